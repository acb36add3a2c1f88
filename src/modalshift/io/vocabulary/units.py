"""Units in headers and titles: which words they are made of, and what they multiply by.

A general units library would not know TEU-km or a currency, and would slow every start. The
currency that headers and cells name only labels amounts, and is never converted.
"""

import itertools
import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

_CURRENCY_CODES = "usd eur cny gbp nok sek dkk chf jpy inr pln cad aud brl"
#: Each spelling of a currency, and how it is shown. Several currencies share the signs $ and ¥.
_SHOWN_AS = {
    **{code: code.upper() for code in _CURRENCY_CODES.split()},
    **dict.fromkeys(["€", "euro", "euros"], "EUR"),
    **dict.fromkeys(["rmb", "yuan", "元"], "CNY"),
    **dict.fromkeys(["$", "dollar", "dollars"], "$"),
    "£": "GBP",
    "¥": "¥",
}
_CODES_OF_SIGN = {"$": {"USD", "CAD", "AUD", "BRL"}, "¥": {"CNY", "JPY"}}
_WORD_OR_SIGN = re.compile("[a-z]+|[$€£¥元]")

#: For each kind of unit, its spellings and their size in km, hours, tons or TEU.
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
    "money": dict.fromkeys(["money", *filter(str.isalpha, _SHOWN_AS)], 1),
    "scale": {
        "cent cents ct cts": 0.01,
        "100 hundred hundreds": 100,
        "k thousand thousands thous ths tsd 000 000s 1000 1000s 千": 1e3,
        "万": 1e4,
        "lakh lakhs": 1e5,
        "1000000 million millions mn mio mln 百万": 1e6,
        "crore crores": 1e7,
        "亿": 1e8,
        "billion billions bn": 1e9,
    },
}
#: Words that stand for several.
_JOINED_WORDS = {
    "tkm tonkm tonnekm 吨公里": "per t km",
    "teukm": "per teu km",
    "tmi": "per t mi",
    "kmh kph kmph": "km per h",
    "kn knot knots kts 节": "nmi per h",
    "mph": "mi per h",
    "mps": "m per s",
    "万元": "万 元",
    "万吨": "万 吨",
    "千吨": "千 吨",
    "kteu": "k teu",
    "gco2 gco2e gco2eq": "g",
    "kgco2 kgco2e kgco2eq": "kg",
    "tco2 tco2e tco2eq": "t",
}
#: Words that may stand between those of a unit, and have no size.
_BETWEEN = {"per", "co2", "co2e", "co2eq", "eq", "e", "in", "of", "and", "unit", "units", "metric"}
#: Stands before a word that may be a unit or not. No unit has it, so the user is asked.
PERHAPS = "perhaps"
#: Each may be read in two ways.
_AMBIGUOUS = {
    "megatonne": "Mt may be metric tons or million tonnes",
    "mtpa": "Mtpa may be metric tons or million tonnes a year",
}
#: The words for each period. The flow of such a period is carried as one shipment.
_PERIODS = {
    **dict.fromkeys(["year", "yr", "y", "a", "annum", "年", "yearly", "annual"], "year"),
    **dict.fromkeys(["month", "mo", "月", "monthly"], "month"),
    **dict.fromkeys(["week", "wk", "weekly"], "week"),
    **dict.fromkeys(["day", "d", "daily"], "day"),
}
#: Powers of ten as patterns, and the word for each. The x of "x 1000" is dropped.
_POWERS = {
    r"[xX×](?=\s?(1,?000|10\^|10[³⁴⁶]|1[eE]\d))": " ",
    r"10\^3|10³|\b1[eE]3\b": " thousand ",
    r"10\^4|10⁴|\b1[eE]4\b": " 万 ",
    r"10\^6|10⁶|\b1[eE]6\b": " million ",
    "1,000,000": "1000000",
}
#: Tons per annum or per year, as in ktpa.
_PER_YEAR = re.compile(r"(?<![^\W_])(k?t)p[ay](?![^\W_])")
#: Units of two words, which are joined into one.
_TWO_WORDS = re.compile(r"(short|long|metric|nautical)[\s_-]*(ton|mile)(?:ne)?s?")
#: The places in a quantity that a kind of unit can fill, where that is not just its own name.
_FILLS = {"weight": ("co2", "load"), "container": ("load",)}
_KG_PER_TON = 1000
_JOINED = {word: parts for text, parts in _JOINED_WORDS.items() for word in text.split()}


def word_set(text: str) -> frozenset[str]:
    """The words or phrases in a text that has a bar between each two."""
    return frozenset(text.split("|"))


#: What freight is counted in, and that has no fixed weight.
_UNWEIGHED = word_set("m3|cbm|bbl|cwt|pcs|veh|ldm|box|boxes|20ft|40ft|45ft")
_UNWEIGHED_THINGS = word_set(
    "pallet|container|wagon|carload|truck|truckload|train|vehicle|litre|liter|barrel|gallon|"
    "bushel|piece"
)
#: Within a phrase, these are as likely to be something else: min cost, week 12, yard fee.
_EVERYDAY = word_set("min|second|hour|day|week|yard|foot|pound|100|1000|1000000")


class Quantity(NamedTuple):
    """What a column measures, as a fraction: a cost rate is money per load and length.

    Attributes
    ----------
    top, per
        What stands above the fraction's bar, and below it. A load is a weight or containers.
    model_unit
        The unit in which the model counts it, in words.
    examples
        Some units that a user may name, for messages.
    """

    top: str
    model_unit: str
    examples: str
    per: tuple[str, ...] = ()

    def model_unit_with(self, load: str) -> str:
        """`model_unit`, with TEU in place of tons if that is the unit of ``load``."""
        if load == "TEU":
            return re.sub(r"\btons?\b", "TEU", self.model_unit)
        return self.model_unit


LENGTH = Quantity(top="length", model_unit="km", examples="km, m or mi")
TIME = Quantity(top="time", model_unit="hours", examples="h, min or d")
LOAD = Quantity(top="load", model_unit="tons", examples="t, kg, 'thousand t', TEU or '0.8 t'")
SPEED = Quantity(top="length", per=("time",), model_unit="km/h", examples="km/h or mph")
MONEY = Quantity(top="money", model_unit="money", examples="money or thousands")
COST = Quantity(
    top="money", per=("load",), model_unit="money per ton", examples="'per t' or 'per kg'"
)
CO2 = Quantity(top="co2", per=("load",), model_unit="kg per ton", examples="kg/t or g/t")
COST_RATE = Quantity(
    top="money",
    per=("load", "length"),
    model_unit="money per ton and km",
    examples="'per tkm' or 'per tonne-mile'",
)
CO2_RATE = Quantity(
    top="co2", per=("load", "length"), model_unit="kg per ton and km", examples="kg/tkm or g/tkm"
)
VEHICLE_CO2 = Quantity(top="co2", model_unit="kg", examples="kg or t")
VEHICLE_COST_RATE = Quantity(
    top="money", per=("length",), model_unit="money per km", examples="'per km' or 'per mile'"
)
VEHICLE_CO2_RATE = Quantity(
    top="co2", per=("length",), model_unit="kg per km", examples="kg/km or g/km"
)
HANDLING = Quantity(top="time", per=("load",), model_unit="hours per ton", examples="h/t or min/t")
HOURLY_COST = Quantity(
    top="money",
    per=("load", "time"),
    model_unit="money per ton and hour",
    examples="'per t and h' or 'per t and day'",
)
TAX = Quantity(top="money", per=("co2",), model_unit="money per kg", examples="'per kg' or 'per t'")


class Unit(NamedTuple):
    """Figures times ``factor`` are in the model's unit. ``load`` is t, TEU or empty."""

    factor: float = 1.0
    load: str = ""


class AmbiguousUnit(ValueError):
    """A unit that people use for two different things."""


class _Simple(NamedTuple):
    """A unit of one word."""

    kind: str
    size: float


_UNITS = {
    word: _Simple(kind, size)
    for kind, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for word in spellings.split()
}


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """A header as lower-case words, with per for a slash and without other punctuation."""
    for spelling, word in _POWERS.items():
        text = re.sub(spelling, word, text)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", text)  # As in fromNodeID.
    text = re.sub(r"\bMt\b", "megatonne", text)  # Only its capital tells it from mt.
    text = text.casefold()
    text = text.replace("¢", " cents ").replace("/", " per ").replace("1,000", "1000")
    text = _TWO_WORDS.sub(r"\1\2", text)
    text = re.sub("[$€£¥]", " money ", text)
    text = _PER_YEAR.sub(r"\1 per year", text)
    text = re.sub("距离|里程|运距", " 距离 ", text)  # Chinese has no spaces between words.
    return tuple(re.findall(r"[^\W_]+", text))


def with_capitals_apart(text: str) -> str:
    """A header such as FFEPerWeek or fromUNLOCODE, with spaces around its run of capitals."""
    return re.sub(r"(?<=[a-z])(?=[A-Z]{2})|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)


def is_unit_word(word: str) -> bool:
    """Whether a word can be part of a unit."""
    return word in _UNITS or word in _JOINED or word in _BETWEEN or word in _AMBIGUOUS


def names_a_unit(word: str) -> bool:
    """Whether a word is a unit, and not just one that stands between units."""
    return is_unit_word(word) and word not in _BETWEEN


def is_scale(word: str) -> bool:
    """Whether a word multiplies a unit, as thousand does."""
    return word in _UNITS and _UNITS[word].kind == "scale"


def is_money(word: str) -> bool:
    """Whether a word is a currency."""
    return word in _UNITS and _UNITS[word].kind == "money"


def is_everyday_word(word: str) -> bool:
    """Whether a unit's word has other common meanings, as a single letter has."""
    return word in _EVERYDAY or (len(word) == 1 and word.isascii())


def looks_like_a_unit(word: str, after_per: bool) -> bool:
    """Whether a word is a unit. One that cannot be converted, such as pallets, counts too."""
    if names_a_unit(word) or word in _UNWEIGHED:
        return True
    if after_per:
        return word in _PERIODS or word in _UNWEIGHED_THINGS
    return word.endswith("s") and word[:-1] in _UNWEIGHED_THINGS


def without_period(unit: Sequence[str]) -> tuple[str, ...]:
    """The words of a flow's unit, without any period such as "per year"."""
    for start in range(len(unit) - 1):
        if unit[start] == "per" and unit[start + 1] in _PERIODS:
            return (*unit[:start], *unit[start + 2 :])
    return tuple(unit)


def period_in(text: Sequence[str]) -> str:
    """The period that some words name, as "per annum" and "daily" do; empty if there is none."""
    for before, word in itertools.pairwise(["", *text]):
        if word in _PERIODS and (before == "per" or word.endswith(("ly", "annual"))):
            return _PERIODS[word]
    return ""


def is_unit_of(unit: Sequence[str], quantity: Quantity) -> bool:
    """Whether some words are a unit of a quantity. An ambiguous unit counts."""
    try:
        return read_unit(unit, quantity) is not None
    except AmbiguousUnit:
        return True


def read_unit(
    unit: Sequence[str], quantity: Quantity, tons_per_teu: float | None = None
) -> Unit | None:
    """The unit that some words spell; None if they are no unit of this quantity.

    The quantity is a fraction with empty places, such as money per load and length. Each word
    must fill one place, and every place must be filled. The sizes of the words above the bar
    multiply the factor, and those below it divide it.

    Raises
    ------
    AmbiguousUnit
        If the words may mean two units.
    """
    if not all(map(is_unit_word, unit)):
        return None
    _refuse_ambiguous(unit, quantity)
    parts = _simple_words(unit, quantity)
    factor = 1.0
    load = ""
    empty_above = [quantity.top]
    empty_below = list(quantity.per)
    for position, word in enumerate(parts):
        if word not in _UNITS or (is_money(word) and quantity.top == "money"):
            continue
        if is_scale(word):
            factor *= _scale_factor(parts, position)
            continue
        simple = _UNITS[word]
        fillable = _FILLS.get(simple.kind, (simple.kind,))
        is_above = quantity.top in fillable and bool(empty_above) and "per" not in parts[:position]
        empty = empty_above if is_above else empty_below
        place = next((place for place in empty if place in fillable), None)
        if place is None:
            return None
        empty.remove(place)
        size = _size_in(place, simple, tons_per_teu)
        factor *= size if is_above else 1 / size
        if place == "load":
            load = "TEU" if simple.kind == "container" and not tons_per_teu else "t"
    # Money needs no name, and CO2 is in kg unless it has one.
    if empty_below or (empty_above and quantity.top not in ("money", "co2")):
        return None
    return Unit(factor, load)


def _simple_words(unit: Sequence[str], quantity: Quantity) -> list[str]:
    """The words of a unit, with each one such as mph taken apart."""
    if quantity is SPEED:
        unit = ["knots" if word == "kt" else word for word in unit]
    return " ".join(_JOINED.get(word, word) for word in unit).split()


def _size_in(place: str, simple: _Simple, tons_per_teu: float | None) -> float:
    """A unit's size as the model counts it: CO2 in kg, and containers in tons where it can."""
    if place == "co2":
        return simple.size * _KG_PER_TON
    if simple.kind == "container" and tons_per_teu:
        return simple.size * tons_per_teu
    return simple.size


def _scale_factor(parts: Sequence[str], position: int) -> float:
    """What a scale multiplies by. The 100 in "per 100 km" divides; "per ton (cents)" does not."""
    size = _UNITS[parts[position]].size
    later_units = [word for word in parts[position + 1 :] if word in _UNITS and not is_scale(word)]
    if "per" in parts[:position] and later_units and not is_money(later_units[0]):
        return 1 / size
    return size


def _refuse_ambiguous(unit: Sequence[str], quantity: Quantity) -> None:
    for word in unit:
        if word in _AMBIGUOUS:
            raise AmbiguousUnit(_AMBIGUOUS[word])
    if quantity is TIME and "m" in unit:
        raise AmbiguousUnit("m may be minutes or months")
    is_ton_mile = {"ton", "tons"} & set(unit) and {"mi", "mile", "miles"} & set(unit)
    if is_ton_mile and "metric" not in unit:
        raise AmbiguousUnit("a ton-mile may be of short or of metric tons")


def currencies_in(text: str) -> set[str]:
    """The currencies that a text names."""
    words = _WORD_OR_SIGN.findall(text.casefold())
    return {_SHOWN_AS[word] for word in words if word in _SHOWN_AS}


def only_currency(named: Collection[str]) -> str:
    """The one currency that all these can mean; empty if there is none."""
    distinct = set(named)
    for sign, codes in _CODES_OF_SIGN.items():
        if distinct & codes:
            distinct.discard(sign)
    return distinct.pop() if len(distinct) == 1 else ""
