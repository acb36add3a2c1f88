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
_LENGTHS = {"mi", "mile", "miles", "nmi", "metres", "meters", "英里", "海里"}
#: Words that make a header a different unit of a known column, rather than an extra column.
_OTHER_UNITS = _LENGTHS | set(
    "nm nautical m ft g gram grams gco2 gco2e tco2 lb lbs kg t "  # noqa: SIM905
    "tonnes tons kt teu s sec seconds min mins minute minutes d day days mph knots kn cents "
    "thousand thousands million millions k km tkm 米 克 分钟 天 万元 万吨".split()
)


def words(text: str) -> tuple[str, ...]:
    """A header as lower-case words, without punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("¢", " cents ")
    text = re.sub("距离|里程|运距", " 距离 ", text)  # Chinese has no spaces between words.
    return tuple(word for word in re.findall(r"[^\W_]+", text) if word not in _FILLER_WORDS)


@dataclass(frozen=True)
class Column:
    """A column: its name, its other names (split by ``|``), and the words of its unit."""

    name: str
    aliases: str
    unit: str = ""
    unit_words: str = ""
    required: bool = False

    def says_per_what(self, header: tuple[str, ...]) -> bool:
        """Whether a header has the "per ton" and "and km" of the column's unit, if it has any."""
        parts = {"per ton": _TONS, "and km": _KM}
        needed = [f"{known} tkm 吨公里".split() for p, known in parts.items() if p in self.unit]
        return all(set(known) & set(header) for known in needed)

    def takes_unit(self, name: tuple[str, ...], unit: tuple[str, ...]) -> bool:
        """Whether the words after a name of the column spell its unit."""
        if not set(unit) <= set(self.unit_words.split()):
            return False
        if unit and not self.says_per_what(name + unit):
            return False
        # "t CO2" and "t/t" use only allowed words, but count the CO2 in tons.
        weights = [word for word in unit if word in _TONS.split()]
        in_kg = any(word.startswith(("kg", "千克")) for word in unit)
        in_tons = len(weights) > 1 or (bool(weights) and "co2" in unit[unit.index(weights[0]) :])
        return not (self.unit.startswith("kg") and in_tons and not in_kg)


_COST = (
    "cost|unit cost|price|rate|freight rate|tariff|transport cost|unit transport cost|"
    "成本|运价|费用|运费|单价|"
    "运输成本|运输费用|单位成本|单位运价|单位运输成本|单位运输费用"
)
_EMISSION = (
    "co2|co2e|emission|emissions|emission factor|co2 emission|co2 emissions|co2 factor|carbon|"
    "carbon emission|carbon emissions|unit carbon emission factor|"
    "碳排放|碳排放量|排放因子|排放系数|碳排放因子|碳排放系数|"
    "单位碳排放|单位碳排放量|转运碳排放"
)
_START = (
    "from|origin|source|start|from city|origin city|from node|起点|出发地|始发地|起点城市|出发城市"
)
_END = (
    "to|destination|dest|target|end|to city|destination city|to node|"
    "终点|目的地|到达地|终点城市|到达城市"
)
_CITY = "city|node|place|location|terminal|city name|城市|节点"
_MODE = "mode|transport mode|mode transport|transportation mode|modality|运输方式|方式"
_TIME = "time|duration|hours|travel time|transit time|transfer time|时间|运输时间|转运时间|中转时间"

FROM, TO = Column("from", _START, required=True), Column("to", _END, required=True)
DISTANCE = Column("distance_km", "distance|dist|length|km|距离|运输距离", "km", _KM)
CAPACITY = Column("capacity_t", "capacity|cap|max load|容量|运力|运输能力", "tons", _TONS)
ONE_WAY = Column("one_way", "oneway|directed|单向", unit_words="yes no y n")
_PER_TON = f"{_MONEY} {_TONS}"


def _figures(required: bool) -> tuple[Column, ...]:
    return (
        Column(
            "cost_per_t",
            f"{_COST}|transfer cost|转运成本|转运费用|中转费用",
            "money per ton",
            _PER_TON,
            required,
        ),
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
            "speed|average speed|avg speed|transport speed|velocity|速度|平均速度|运输速度",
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
        Column(
            "investment",
            "investment cost|fixed cost|cost|capex|投资|投资成本|投资额",
            "money",
            _MONEY,
            True,
        ),
        Column("existing", "existing transfers|已有"),
    ),
    "shipments": (
        Column("id", "shipment|shipment id|order|order id|name|编号"),
        Column("origin", _START, required=True),
        Column("destination", _END, required=True),
        Column(
            "tons",
            "tonnes|tonnage|weight|quantity|demand|load|重量|货量|运量|货运量|吨数",
            "tons",
            _TONS,
            True,
        ),
        Column(
            "earliest_h",
            "earliest|earliest time|earliest arrival|最早|最早时间|最早到达|最早到达时间",
            "hours",
            _HOURS,
        ),
        Column(
            "latest_h",
            "latest|latest time|latest arrival|deadline|due|"
            "最晚|最晚时间|最晚到达|最晚到达时间|最迟到达时间|截止时间",
            "hours",
            _HOURS,
        ),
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
        *(Column(name, name) for name in ("parallels", "tons", "distance_km", "depart_h")),
        *(Column(name, name) for name in ("arrive_h", "transport_cost", "transport_co2_kg")),
    ),
}

_TABLE_NAMES = {
    "modes": "modes|mode|transport modes|运输方式",
    "links": "links|link|edges|arcs|distances|distance|距离|线路",
    "transfers": "transfers|transfer|transshipments|transfer costs|转运|中转",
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
        if column.takes_unit(name, rest):
            return column, True
        bracketed = words(re.split(r"[(\[（]", header)[0]) == name
        if bracketed and not column.unit:
            return column, True
        is_unit = set(rest) <= set(column.unit_words.split()) or _OTHER_UNITS.intersection(rest)
        if column.unit and (bracketed or is_unit):
            return column, False
    return None


def is_known_header(header: str) -> bool:
    """Whether any table has a column of this name."""
    return len(header) < 80 and any(match_header(table, header) for table in COLUMNS)


def mode_named(name: str, modes: tuple[str, ...]) -> tuple[int, bool] | None:
    """The mode whose distances a header or sheet holds (``Rail (km)``), and whether in km."""
    found = words(name)
    about_distance = {"distance", "distances", "matrix", "links", "距离", "矩阵", *_KM.split()}
    for number, mode in sorted(enumerate(map(words, modes)), key=lambda pair: -len(pair[1])):
        for start in range(len(found) - len(mode) + 1):
            if found[start : start + len(mode)] == mode:
                rest = {*found[:start], *found[start + len(mode) :]} - about_distance
                if rest <= _OTHER_UNITS | set(_HOURS.split()):
                    return number, not rest
    return None


def is_not_km(title: str) -> bool:
    """Whether the title of a matrix says that it holds something other than kilometres."""
    found = set(words(title))
    if found & {"km", "kilometres", "kilometers", "公里", "千米"} and not found & _LENGTHS:
        return False
    return bool(found & {*_LENGTHS, *_HOURS.split(), "time", "times", "minutes", "cost", "costs"})


@lru_cache
def _spellings(table: str) -> list[tuple[tuple[str, ...], Column]]:
    """Every name of every column, longest first, so that ``from mode`` wins over ``from``."""
    pairs = []
    for column in COLUMNS[table]:
        joined = column.name.replace("_", "")
        pairs += [(words(n), column) for n in (column.name, joined, *column.aliases.split("|"))]
    return sorted(pairs, key=lambda pair: -len(pair[0]))
