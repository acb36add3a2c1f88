"""Units in headers and titles: which words they are made of, and what they multiply by.

A general units library would not know TEU-km or a currency, and would slow every start.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

#: Each kind's words, and their size in km, hours and tons. A container counts in TEU.
_SIZES: dict[str, dict[str, float]] = {
    "length": {
        "km kms kilometre kilometres kilometer kilometers 公里 千米": 1,
        "m metre metres meter meters 米": 1e-3,
        "mi mile miles 英里": 1.609344,
        "nmi nm nauticalmile 海里": 1.852,
        "ft foot feet": 0.0003048,
        "yd yard yards": 0.0009144,
    },
    "time": {
        "h hr hrs hour hours 小时": 1,
        "s sec secs second seconds 秒": 1 / 3600,
        "min mins minute minutes 分钟": 1 / 60,
        "d day days 天": 24,
        "wk week weeks": 168,
    },
    "weight": {
        "t ton tons tonne tonnes mt metricton 吨": 1,
        "kg kgs kilo kilos kilogram kilograms 千克 公斤": 1e-3,
        "g gram grams 克": 1e-6,
        "lb lbs pound pounds": 0.00045359237,
        "shortton": 0.90718474,
        "longton": 1.0160469088,
        "kt kilotonne kilotonnes": 1e3,
    },
    "container": {"teu teus": 1, "feu feus": 2},
    "money": {
        (
            "usd eur cny rmb gbp nok sek dkk chf jpy inr pln cad aud brl yuan dollar dollars "
            "euro euros money 元"
        ): 1
    },
    "times": {
        "cent cents": 0.01,
        "100": 100,
        "k thousand thousands 000 000s 1000 千": 1e3,
        "万": 1e4,
        "million millions mn mio": 1e6,
    },
}
_UNITS = {
    word: (kind, size)
    for kind, own in _SIZES.items()
    for names, size in own.items()
    for word in names.split()
}
#: Words that stand for several. After "over", units are in the denominator.
_JOINED = {
    **dict.fromkeys(("tkm", "tonkm", "tonnekm", "吨公里"), "over t km"),
    **dict.fromkeys(("kmh", "kph", "kmph"), "km over h"),
    **dict.fromkeys(("kn", "knot", "knots", "kts", "节"), "nmi over h"),
    **{"mph": "mi over h", "mps": "m over s", "teukm": "over teu km", "tmi": "over t mi"},
    **{"万元": "万 元", "万吨": "万 吨", "per": "over"},
    **{f"{weight}co2{e}": weight for weight in ("g", "kg", "t") for e in ("", "e", "eq")},
}
_IDLE = {"co2", "co2e", "co2eq", "eq", "e", "in", "of", "and", "unit", "units", "metric"}
_PAIRS = re.compile(r"(short|long|metric|nautical)[\s_-]*(ton|mile)(?:ne)?s?")


class Quantity(NamedTuple):
    """What a column measures: one kind, per some others. A load is a weight or containers."""

    top: str
    per: tuple[str, ...]
    words: str
    example: str


LENGTH = Quantity("length", (), "km", "m")
TIME = Quantity("time", (), "hours", "min")
LOAD = Quantity("load", (), "tons", "kg")
SPEED = Quantity("length", ("time",), "km/h", "mph")
MONEY = Quantity("money", (), "money", "thousands")
COST = Quantity("money", ("load",), "money per ton", "per kg")
CO2 = Quantity("co2", ("load",), "kg per ton", "g/t")
COST_RATE = Quantity("money", ("load", "length"), "money per ton and km", "per tonne-mile")
CO2_RATE = Quantity("co2", ("load", "length"), "kg per ton and km", "g/tkm")
HANDLING = Quantity("time", ("load",), "hours per ton", "min/t")
HOURLY_COST = Quantity("money", ("load", "time"), "money per ton and hour", "per t and day")
TAX = Quantity("money", ("co2",), "money per kg", "per t")


class Unit(NamedTuple):
    """Figures times ``factor`` are in the model's unit. ``load`` is t, TEU or empty."""

    factor: float = 1.0
    load: str = ""


class AmbiguousUnit(ValueError):
    """A unit that people use for two different things."""


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """A header as lower-case words, with per for a slash and without other punctuation."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", unicodedata.normalize("NFKC", text))
    text = (
        re.sub(r"\bMt\b", "megatonne", text)
        .casefold()
        .replace("¢", " cents ")
        .replace("/", " per ")
    )
    text = re.sub("[$€£¥]", " money ", _PAIRS.sub(r"\1\2", text.replace("1,000", "1000")))
    text = re.sub("距离|里程|运距", " 距离 ", text)  # Chinese has no spaces between words.
    return tuple(re.findall(r"[^\W_]+", text))


def is_unit_word(word: str) -> bool:
    """Whether a word can be part of a unit."""
    return word in _UNITS or word in _JOINED or word in _IDLE or word == "megatonne"


def names_a_unit(word: str) -> bool:
    """Whether a word is a unit, and not just one that stands between units."""
    return is_unit_word(word) and word not in _IDLE and word != "per"


def read_unit(
    found: Sequence[str], quantity: Quantity, tons_per_teu: float | None = None
) -> Unit | None:
    """The unit that some words spell, if it is one of this quantity."""
    if not all(map(is_unit_word, found)):
        return None
    if "megatonne" in found:
        raise AmbiguousUnit("Mt may be metric tons or million tonnes")
    if quantity is TIME and "m" in found:
        raise AmbiguousUnit("m may be minutes or months")
    if (
        {"ton", "tons"} & set(found)
        and {"mi", "mile", "miles"} & set(found)
        and "metric" not in found
    ):
        raise AmbiguousUnit("a ton-mile may be of short or of metric tons")
    spelt = " ".join(
        "nmi over h" if w == "kt" and quantity is SPEED else _JOINED.get(w, w) for w in found
    )
    factor, load, below = 1.0, "", False
    top, per = [quantity.top], list(quantity.per)
    for word in spelt.split():
        below |= word == "over"
        if word not in _UNITS:
            continue
        kind, size = _UNITS[word]
        fits = {"weight": ("co2", "load"), "container": ("load",)}.get(kind, (kind,))
        if kind == "times" or (kind == quantity.top == "money"):
            factor *= 1 / size if below else size
            continue
        side = top if top and top[0] in fits and not below else per
        if not (slots := [slot for slot in side if slot in fits]):
            return None
        side.remove(slots[0])
        if slots[0] == "co2":
            size *= 1000
        elif slots[0] == "load":
            load = "TEU" if kind == "container" and not tons_per_teu else "t"
            size *= tons_per_teu or 1 if kind == "container" else 1
        factor *= size if side is top else 1 / size
    # Money needs no name, and CO2 is in kg unless it has one.
    return None if per or (top and quantity.top not in ("money", "co2")) else Unit(factor, load)
