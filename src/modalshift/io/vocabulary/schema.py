"""The input tables, their columns, and the other names that people give them."""

from dataclasses import dataclass

from modalshift.io.vocabulary import units
from modalshift.io.vocabulary.units import Quantity


@dataclass(frozen=True)
class Column:
    """A column and its other names, split by ``|``. Those in ``weak`` yield to any other header.

    ``by_unit`` lets a unit alone name it. ``is_figure`` marks numbers, and ``is_time`` those
    that may be typed as a day and a time.
    """

    name: str
    aliases: str = ""
    quantity: Quantity | None = None
    required: bool = False
    weak: str = ""
    by_unit: bool = False
    is_figure: bool = False
    is_time: bool = False


_COST = (
    "cost|unit cost|price|rate|freight rate|tariff|transport cost|unit transport cost|"
    "成本|运价|费用|运费|单价|运输成本|运输费用|单位成本|单位运价|单位运输成本|单位运输费用"
)
_EMISSION = (
    "co2|co2e|emission|emissions|emission factor|co2 emission|co2 emissions|co2 factor|carbon|"
    "carbon emission|carbon emissions|unit carbon emission factor|"
    "碳排放|碳排放量|排放因子|排放系数|碳排放因子|碳排放系数|单位碳排放|单位碳排放量|转运碳排放"
)
_START = (
    "from|origin|source|start|from city|origin city|from node|起点|出发地|始发地|起点城市|出发城市"
)
_END = "to|destination|dest|target|end|to city|destination city|to node"
_END += "|终点|目的地|到达地|终点城市|到达城市"
_KINDS = "node|id|node id|city|name|port|zone|zone id|terminal|location|station|point|code"


def _ends(plain: str, prefixes: str) -> str:
    return "|".join([plain, *(f"{a} {b}" for a in prefixes.split("|") for b in _KINDS.split("|"))])


_WEAK_START = _ends(
    "u|o|i|a|tail|src|orig|ship from|pickup|node 1|node1|node a|von",
    "from|origin|orig|source|start|init|o|departure|loading|pickup",
)
_WEAK_END = _ends(
    "v|d|j|b|head|dst|sink|ship to|delivery|node 2|node2|node b|nach",
    "to|destination|dest|target|end|term|d|arrival|discharge|unloading|delivery",
)
_CITY = "city|node|place|location|terminal|city name|城市|节点"
_WEAK_CITY = "id|node id|city id|osmid|fid|node name|port|station|zone"
_MODE = "mode|transport mode|mode transport|transportation mode|modality|运输方式|方式"
_WEAK_MODE = "travel mode|shipping mode|ship mode|freight mode|mode name|transport type|transport"
_TIME = "time|duration|travel time|transit time|transfer time|时间|运输时间|转运时间|中转时间"
_SPEED = "speed|average speed|avg speed|transport speed|velocity|速度|平均速度|运输速度"

FROM = Column("from", _START, required=True, weak=_WEAK_START)
TO = Column("to", _END, required=True, weak=_WEAK_END)
MODE = Column("mode", _MODE, weak=_WEAK_MODE)
DISTANCE = Column("distance_km", "distance|dist|length|距离|运输距离", units.LENGTH, by_unit=True)
_TRANSFER_COST = f"{_COST}|transfer cost|转运成本|转运费用|中转费用"
TONS = Column(
    "tons",
    "tonnage|weight|quantity|demand|load|重量|货量|运量|货运量|吨数",
    units.LOAD,
    required=True,
    weak="flow|trips|qty|mass|gross weight|volume",
    by_unit=True,
)
#: Both ends in one cell, as in A-B. Such a column is split in two before any is read.
BOTH_ENDS = Column(
    "ends",
    "from to|origin destination|od|o d|od pair",
    weak="lane|route|link|arc|edge|leg|pair|city pair|section|segment|relation|corridor|"
    "connection|transfer|路段|线路",
)
_COMMON = (
    Column("time_h", _TIME, units.TIME, by_unit=True),
    Column("co2_kg_per_t", _EMISSION, units.CO2),
)


def _moment(name: str, aliases: str, weak: str = "") -> Column:
    return Column(name, aliases, units.TIME, weak=weak, is_time=True)


COLUMNS: dict[str, tuple[Column, ...]] = {
    "modes": (
        Column("mode", f"{_MODE}|name", required=True, weak=_WEAK_MODE),
        Column("cost_per_tkm", _COST, units.COST_RATE),
        Column("co2_kg_per_tkm", _EMISSION, units.CO2_RATE),
        Column("speed_kmh", _SPEED, units.SPEED, by_unit=True),
    ),
    "links": (
        *(FROM, TO, MODE, DISTANCE),
        Column("capacity_t", "capacity|cap|max load|容量|运力|运输能力", units.LOAD),
        Column("one_way", "oneway|directed|单向"),
        Column("cost_per_t", _TRANSFER_COST, units.COST),
        *_COMMON,
        Column("link_speed", quantity=units.SPEED),
        _moment("depart_from_h", "depart from|departs|departure|departure time|earliest departure"),
        _moment("depart_until_h", "depart until|latest departure"),
        _moment("arrive_h", "arrives|arrive at|arrival time", weak="arrival|arrive"),
        Column("every_h", "every|headway|repeat every", units.TIME),
        Column("days", "days operation|operating days|weekdays"),
        Column("service", "service id|service name"),
    ),
    "transfers": (
        Column("from_mode", "from|mode from|mode 1|mode a|原方式", required=True),
        Column("to_mode", "to|mode to|mode 2|mode b|新方式", required=True),
        Column("cost_per_t", _TRANSFER_COST, units.COST, required=True),
        *_COMMON,
        Column("time_h_per_t", "time|handling time", units.HANDLING),
        Column("city", _CITY),
    ),
    "terminals": (
        Column("city", f"{_CITY}|name", required=True, weak=_WEAK_CITY),
        Column(
            "investment",
            "investment cost|fixed cost|cost|capex|投资|投资成本|投资额",
            units.MONEY,
            True,
        ),
        Column("existing", "existing transfers|已有"),
    ),
    "shipments": (
        Column("id", "shipment|shipment id|order|order id|name|编号"),
        Column("origin", _START, required=True, weak=_WEAK_START),
        Column("destination", _END, required=True, weak=_WEAK_END),
        TONS,
        _moment(
            "earliest_h",
            "earliest|earliest time|earliest arrival|最早|最早时间|最早到达|最早到达时间",
        ),
        _moment(
            "latest_h",
            "latest|latest time|latest arrival|deadline|due|due date|due time|"
            "最晚|最晚时间|最晚到达|最晚到达时间|最迟到达时间|截止时间",
        ),
        _moment("release_h", "release|release time|release date|ready|ready time"),
        Column("early_cost", "early cost", units.HOURLY_COST),
        Column("late_cost", "late cost", units.HOURLY_COST),
        Column("scenario"),
    ),
    "scenarios": (
        Column("scenario", "name", required=True, weak="id"),
        Column("probability", "prob|p|weight|likelihood", required=True, is_figure=True),
        Column("demand_factor", "demand|factor|demand multiplier", is_figure=True),
        Column("carbon_tax", "carbon tax|tax|carbon price", units.TAX),
    ),
    "cities": (
        Column("city", f"{_CITY}|name", required=True, weak=_WEAK_CITY),
        Column("latitude", "lat|纬度", weak="y|y coord|northing", is_figure=True),
        Column("longitude", "lon|lng|long|经度", weak="x|x coord|easting", is_figure=True),
        Column("through"),
    ),
    "plan": (
        *(Column("shipment", "id|shipment id"), FROM, TO, Column("mode", _MODE, required=True)),
        *(Column("parallel", "parallel link"), Column("scenario"), Column("service")),
        _moment("depart", "departure"),
        _moment("depart_h", ""),
        *(Column(name) for name in ("parallels", "slot", "tons", "distance_km", "arrive_h")),
        *(Column(name) for name in ("transport_cost", "transport_co2_kg")),
    ),
}

TABLE_NAMES = {
    "modes": "modes|mode|transport modes|运输方式",
    "links": "links|link|edges|edge|edge list|edgelist|arcs|distances|distance|距离|线路",
    "transfers": "transfers|transfer|transshipments|transfer costs|转运|中转",
    "terminals": "terminals|terminal|枢纽",
    "shipments": "shipments|shipment|orders|demand|货物|订单",
    "scenarios": "scenarios|情景",
    "cities": "cities|city|nodes|node|coordinates|城市",
    "about": "about|readme|read me|notes|license|licence|说明",
}
#: Other tables have these names too, so they count only over the right columns.
USUAL_NAMES = {
    "links": "lanes|lane",
    "transfers": "handling|handling costs|transshipment|transhipment|transhipments",
    "shipments": "order|demands",
}
#: The tables that a network may have.
TABLES = ("modes", "links", "transfers", "terminals", "scenarios", "shipments", "cities")
