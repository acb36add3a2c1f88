"""The input tables, their columns, and the other names and units that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_MONEY = "usd eur cny rmb gbp nok sek chf jpy inr yuan dollars euros 元"
_TONS = "t ton tons tonne tonnes mt metric 吨"
_KM = "km kms kilometre kilometres kilometer kilometers 公里 千米"
_HOURS = "h hr hrs hour hours 小时"
_TKM = f"{_TONS} {_KM} tkm 吨公里"
_CO2 = "kg co2 co2e kgco2 kgco2e eq 千克"
_FILLER_WORDS = {"per", "in", "of"}
#: Words that make a header a different unit of a known column, rather than an extra column.
_OTHER_UNITS = set(
    "mi mile miles nm nmi nautical m metres meters ft g gram grams gco2 gco2e tco2 lb lbs kg t "  # noqa: SIM905
    "tonnes tons kt teu s sec seconds min mins minute minutes d day days mph knots kn cents "
    "thousand thousands million millions k km tkm 英里 海里 米 克 分钟 天 万元 万吨".split()
)


def words(text: str) -> tuple[str, ...]:
    """A header as lower-case words, without punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return tuple(word for word in re.findall(r"[^\W_]+", text) if word not in _FILLER_WORDS)


@dataclass(frozen=True)
class Column:
    """A column: its name, its other names (split by ``|``), and the words of its unit."""

    name: str
    aliases: str
    unit: str = ""
    unit_words: str = ""
    required: bool = False

    def takes_unit(self, unit: tuple[str, ...]) -> bool:
        """Whether these words spell the column's unit."""
        if not set(unit) <= set(self.unit_words.split()):
            return False
        # "t CO2" and "t/t" use only allowed words, but count the CO2 in tons.
        weights = [word for word in unit if word in _TONS.split()]
        in_kg = any(word.startswith(("kg", "千克")) for word in unit)
        in_tons = len(weights) > 1 or (bool(weights) and "co2" in unit[unit.index(weights[0]) :])
        return not (self.unit.startswith("kg") and in_tons and not in_kg)


_COST = "cost|unit cost|price|rate|freight rate|tariff|transport cost|unit transport cost|成本|运价"
_EMISSION = (
    "co2|co2e|emission|emissions|emission factor|co2 emission|co2 emissions|co2 factor|carbon|"
    "carbon emission|carbon emissions|unit carbon emission factor|碳排放|排放因子"
)
_START = "from|origin|source|start|from city|origin city|from node|起点|出发地"
_END = "to|destination|dest|target|end|to city|destination city|to node|终点|目的地"
_CITY = "city|node|place|location|terminal|city name|城市|节点"
_MODE = "mode|transport mode|mode transport|transportation mode|modality|运输方式|方式"
_TIME = "time|duration|hours|travel time|transit time|transfer time|时间"

FROM, TO = Column("from", _START, required=True), Column("to", _END, required=True)
DISTANCE = Column("distance_km", "distance|dist|length|km|距离|里程", "km", _KM)
CAPACITY = Column("capacity_t", "capacity|cap|max load|容量|运力", "tons", _TONS)
ONE_WAY = Column("one_way", "oneway|directed|单向", unit_words="yes no y n")
_PER_TON = f"{_MONEY} {_TONS}"


def _figures(required: bool) -> tuple[Column, ...]:
    return (
        Column("cost_per_t", f"{_COST}|transfer cost", "money per ton", _PER_TON, required),
        Column("time_h", _TIME, "hours", _HOURS, required),
        Column("co2_kg_per_t", _EMISSION, "kg per ton", f"{_CO2} {_TONS}", required),
    )


COLUMNS: dict[str, tuple[Column, ...]] = {
    "modes": (
        Column("mode", f"{_MODE}|name", required=True),
        Column("cost_per_tkm", _COST, "money per ton and km", f"{_MONEY} {_TKM}", True),
        Column("co2_kg_per_tkm", _EMISSION, "kg per ton and km", f"{_CO2} {_TKM}", True),
        Column(
            "speed_kmh",
            "speed|average speed|avg speed|transport speed|velocity|速度",
            "km/h",
            f"{_KM} {_HOURS} kmh kph kmph",
            True,
        ),
    ),
    "links": (FROM, TO, Column("mode", _MODE), DISTANCE, CAPACITY, ONE_WAY, *_figures(False)),
    "transfers": (
        Column("from_mode", "from|mode from|mode 1|mode a|原方式", required=True),
        Column("to_mode", "to|mode to|mode 2|mode b|新方式", required=True),
        *_figures(True),
        Column("city", _CITY),
    ),
    "terminals": (
        Column("city", f"{_CITY}|name", required=True),
        Column("investment", "investment cost|fixed cost|cost|capex|投资", "money", _MONEY, True),
        Column("existing", "existing transfers|已有"),
    ),
    "shipments": (
        Column("id", "shipment|shipment id|order|order id|name|编号"),
        Column("origin", _START, required=True),
        Column("destination", _END, required=True),
        Column("tons", "tonnes|tonnage|weight|quantity|demand|load|重量|货量", "tons", _TONS, True),
        Column("earliest_h", "earliest|earliest time|earliest arrival|最早", "hours", _HOURS),
        Column("latest_h", "latest|latest time|latest arrival|deadline|due|最晚", "hours", _HOURS),
    ),
    "cities": (
        Column("city", f"{_CITY}|name", required=True),
        Column("latitude", "lat|纬度", "degrees", "deg degrees n", True),
        Column("longitude", "lon|lng|long|经度", "degrees", "deg degrees e", True),
    ),
    "plan": (
        Column("shipment", "id|shipment id"),
        FROM,
        TO,
        Column("mode", _MODE, required=True),
        Column("parallel", "parallel link"),
    ),
}

_TABLE_NAMES = {
    "modes": "modes|mode|transport modes|运输方式",
    "links": "links|link|edges|arcs|distances|distance|距离|线路",
    "transfers": "transfers|transfer|transshipments|转运",
    "terminals": "terminals|terminal|枢纽",
    "shipments": "shipments|shipment|orders|demand|货物|订单",
    "cities": "cities|city|nodes|coordinates|城市",
    "about": "about|readme|read me|notes|license|licence|说明",
}


def table_named(name: str) -> str | None:
    """The table that a file or sheet name stands for."""
    key = " ".join(words(name))
    return next((t for t, names in _TABLE_NAMES.items() if key in names.split("|")), None)


@lru_cache(maxsize=4096)
def match_header(table: str, header: str) -> tuple[Column, bool] | None:
    """The column that a header names, and whether it is in that column's unit."""
    found = words(header)
    for name, column in _spellings(table):
        if found[: len(name)] != name:
            continue
        rest = found[len(name) :]
        if column.takes_unit(rest):
            return column, True
        bracketed = words(re.split(r"[(\[（]", header)[0]) == name
        if bracketed and not column.unit:
            return column, True
        if column.unit and (bracketed or _OTHER_UNITS.intersection(rest)):
            return column, False
    return None


def is_known_header(header: str) -> bool:
    """Whether any table has a column of this name."""
    return len(header) < 80 and any(match_header(table, header) for table in COLUMNS)


def mode_named(name: str, modes: tuple[str, ...]) -> tuple[int, bool] | None:
    """The mode whose distances a header or sheet holds (``Rail (km)``), and whether in km."""
    found = words(name)
    about_distance = {"distance", "distances", "matrix", "links", "距离", *_KM.split()}
    for number, mode in sorted(enumerate(map(words, modes)), key=lambda pair: -len(pair[1])):
        for start in range(len(found) - len(mode) + 1):
            if found[start : start + len(mode)] == mode:
                rest = {*found[:start], *found[start + len(mode) :]} - about_distance
                if rest <= _OTHER_UNITS | set(_HOURS.split()):
                    return number, not rest
    return None


@lru_cache
def _spellings(table: str) -> list[tuple[tuple[str, ...], Column]]:
    """Every name of every column, longest first, so that ``from mode`` wins over ``from``."""
    pairs = []
    for column in COLUMNS[table]:
        joined = column.name.replace("_", "")
        pairs += [(words(n), column) for n in (column.name, joined, *column.aliases.split("|"))]
    return sorted(pairs, key=lambda pair: -len(pair[0]))
