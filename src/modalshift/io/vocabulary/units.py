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
        "kt kton ktons ktonne ktonnes kiloton kilotons kilotonne kilotonnes": 1e3,
    },
    "container": {"teu teus": 1, "feu feus ffe ffes": 2},
    "money": {
        (
            "usd eur cny rmb gbp nok sek dkk chf jpy inr pln cad aud brl yuan dollar dollars "
            "euro euros money 元"
        ): 1
    },
    "times": {
        "cent cents": 0.01,
        "100 hundred hundreds": 100,
        "k thousand thousands thous ths tsd 000 000s 1000 1000s 千": 1e3,
        "万": 1e4,
        "lakh lakhs": 1e5,
        "million millions mn mio mln 百万": 1e6,
        "crore crores": 1e7,
        "亿": 1e8,
        "billion billions bn": 1e9,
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
    **{"万元": "万 元", "万吨": "万 吨", "千吨": "千 吨", "kteu": "k teu", "per": "over"},
    **{f"{weight}co2{e}": weight for weight in ("g", "kg", "t") for e in ("", "e", "eq")},
}
_IDLE = {"co2", "co2e", "co2eq", "eq", "e", "in", "of", "and", "unit", "units", "metric"}
#: Each may be read in two ways.
_AMBIGUOUS = {
    "megatonne": "Mt may be metric tons or million tonnes",
    "mtpa": "Mtpa may be metric tons or million tonnes a year",
}
#: The flow of such a period is carried as one shipment.
_PERIODS = {"year", "yr", "y", "a", "annum", "month", "mo", "week", "wk", "day", "年", "月"}
_POWERS = {
    r"[xX×](?=\s?(1,?000|10\^|10[³⁴⁶]|1[eE]\d))": " ",
    r"10\^3|10³|\b1[eE]3\b": " thousand ",
    r"10\^4|10⁴|\b1[eE]4\b": " 万 ",
    r"10\^6|10⁶|\b1[eE]6\b|1,?000,?000": " million ",
}
_PER_YEAR = re.compile(r"(?<![^\W_])(k?t)p[ay](?![^\W_])")
#: What freight is counted in, and that has no fixed weight.
_UNWEIGHED = {"m3", "cbm", "bbl", "cwt", "pcs", "veh", "ldm"}
_UNWEIGHED_THINGS = {
    "pallet",
    "container",
    "wagon",
    "carload",
    "truck",
    "truckload",
    "train",
    "vehicle",
    "litre",
    "liter",
    "barrel",
    "gallon",
    "bushel",
    "piece",
}
#: Within a phrase, these are as likely to be something else: min cost, week 12, yard fee.
_EVERYDAY = {"min", "second", "hour", "day", "week", "yard", "foot", "pound", "100", "1000"}
_PAIRS = re.compile(r"(short|long|metric|nautical)[\s_-]*(ton|mile)(?:ne)?s?")


class Quantity(NamedTuple):
    """What a column measures: one kind, per some others. A load is a weight or containers.

    ``words`` is the model's unit, and ``examples`` are some that a user may name.
    """

    top: str
    per: tuple[str, ...]
    words: str
    examples: str


LENGTH = Quantity("length", (), "km", "km, m or mi")
TIME = Quantity("time", (), "hours", "h, min or d")
LOAD = Quantity("load", (), "tons", "t, kg, 'thousand t', TEU or '0.8 t'")
SPEED = Quantity("length", ("time",), "km/h", "km/h or mph")
MONEY = Quantity("money", (), "money", "money or thousands")
COST = Quantity("money", ("load",), "money per ton", "'per t' or 'per kg'")
CO2 = Quantity("co2", ("load",), "kg per ton", "kg/t or g/t")
COST_RATE = Quantity(
    "money", ("load", "length"), "money per ton and km", "'per tkm' or 'per tonne-mile'"
)
CO2_RATE = Quantity("co2", ("load", "length"), "kg per ton and km", "kg/tkm or g/tkm")
HANDLING = Quantity("time", ("load",), "hours per ton", "h/t or min/t")
HOURLY_COST = Quantity(
    "money", ("load", "time"), "money per ton and hour", "'per t and h' or 'per t and day'"
)
TAX = Quantity("money", ("co2",), "money per kg", "'per kg' or 'per t'")


class Unit(NamedTuple):
    """Figures times ``factor`` are in the model's unit. ``load`` is t, TEU or empty."""

    factor: float = 1.0
    load: str = ""


class AmbiguousUnit(ValueError):
    """A unit that people use for two different things."""


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """A header as lower-case words, with per for a slash and without other punctuation."""
    for spelling, word in _POWERS.items():
        text = re.sub(spelling, word, text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", unicodedata.normalize("NFKC", text))
    text = (
        re.sub(r"\bMt\b", "megatonne", text)
        .casefold()
        .replace("¢", " cents ")
        .replace("/", " per ")
    )
    text = re.sub("[$€£¥]", " money ", _PAIRS.sub(r"\1\2", text.replace("1,000", "1000")))
    text = _PER_YEAR.sub(r"\1 per year", text)
    text = re.sub("距离|里程|运距", " 距离 ", text)  # Chinese has no spaces between words.
    return tuple(re.findall(r"[^\W_]+", text))


def with_capitals_apart(text: str) -> str:
    """A header such as FFEPerWeek or fromUNLOCODE, with spaces around its run of capitals."""
    return re.sub(r"(?<=[a-z])(?=[A-Z]{2})|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)


def is_unit_word(word: str) -> bool:
    """Whether a word can be part of a unit."""
    return word in _UNITS or word in _JOINED or word in _IDLE or word in _AMBIGUOUS


def names_a_unit(word: str) -> bool:
    """Whether a word is a unit, and not just one that stands between units."""
    return is_unit_word(word) and word not in _IDLE and word != "per"


def is_scale(word: str) -> bool:
    """Whether a word multiplies a unit, as thousand does."""
    return word in _UNITS and _UNITS[word][0] == "times"


def is_money(word: str) -> bool:
    """Whether a word is a currency."""
    return word in _UNITS and _UNITS[word][0] == "money"


def is_everyday_word(word: str) -> bool:
    """Whether a unit's word has other common meanings, as a single letter has."""
    return word in _EVERYDAY or (len(word) == 1 and word.isascii())


def looks_like_a_unit(word: str, after_per: bool) -> bool:
    """Whether a word is a unit, be it one that cannot be converted, such as pallets."""
    if names_a_unit(word) or word in _UNWEIGHED:
        return True
    if after_per:
        return word in _PERIODS or word in _UNWEIGHED_THINGS
    return word.endswith("s") and word[:-1] in _UNWEIGHED_THINGS


def without_period(found: Sequence[str]) -> tuple[str, ...]:
    """The words of a flow's unit, without any period such as "per year"."""
    for start in range(len(found) - 1):
        if found[start] == "per" and found[start + 1] in _PERIODS:
            return (*found[:start], *found[start + 2 :])
    return tuple(found)


def is_unit_of(found: Sequence[str], quantity: Quantity) -> bool:
    """Whether some words are a unit of a quantity, be it an ambiguous one."""
    try:
        return read_unit(found, quantity) is not None
    except AmbiguousUnit:
        return True


def read_unit(
    found: Sequence[str], quantity: Quantity, tons_per_teu: float | None = None
) -> Unit | None:
    """The unit that some words spell, if it is one of this quantity.

    Each word must fill one of the quantity's slots, above or below the fraction's bar.

    Raises
    ------
    AmbiguousUnit
        If the words may mean two units.
    """
    if not all(map(is_unit_word, found)):
        return None
    _refuse_ambiguous(found, quantity)
    if quantity is SPEED:
        found = ["knots" if word == "kt" else word for word in found]
    spelt = " ".join(_JOINED.get(word, word) for word in found).split()
    factor = 1.0
    load = ""
    is_below = False
    above = [quantity.top]
    below = list(quantity.per)
    for position, word in enumerate(spelt):
        is_below |= word == "over"
        if word not in _UNITS or (is_money(word) and quantity.top == "money"):
            continue
        kind, size = _UNITS[word]
        if kind == "times":
            factor *= 1 / size if is_below and _scales_divisor(spelt, position) else size
            continue
        fits = {"weight": ("co2", "load"), "container": ("load",)}.get(kind, (kind,))
        side = above if above and above[0] in fits and not is_below else below
        slot = next((slot for slot in side if slot in fits), None)
        if slot is None:
            return None
        side.remove(slot)
        if slot == "co2":
            size *= 1000
        elif slot == "load" and kind == "container":
            load = "t" if tons_per_teu else "TEU"
            size *= tons_per_teu or 1
        elif slot == "load":
            load = "t"
        factor *= size if side is above else 1 / size
    # Money needs no name, and CO2 is in kg unless it has one.
    if below or (above and quantity.top not in ("money", "co2")):
        return None
    return Unit(factor, load)


def _scales_divisor(spelt: Sequence[str], position: int) -> bool:
    """True for the 100 in "per 100 km", and false for the cents in "per ton (cents)"."""
    later = [word for word in spelt[position + 1 :] if word in _UNITS and not is_scale(word)]
    return bool(later) and not is_money(later[0])


def _refuse_ambiguous(found: Sequence[str], quantity: Quantity) -> None:
    for word in found:
        if word in _AMBIGUOUS:
            raise AmbiguousUnit(_AMBIGUOUS[word])
    if quantity is TIME and "m" in found:
        raise AmbiguousUnit("m may be minutes or months")
    is_ton_mile = {"ton", "tons"} & set(found) and {"mi", "mile", "miles"} & set(found)
    if is_ton_mile and "metric" not in found:
        raise AmbiguousUnit("a ton-mile may be of short or of metric tons")
