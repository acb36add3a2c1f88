"""The input tables, their columns, and the other names that people give them."""

from dataclasses import KW_ONLY, dataclass
from functools import partial

from modalshift.io.vocabulary import units
from modalshift.io.vocabulary.units import Quantity


@dataclass(frozen=True, eq=False)
class InputColumn:
    """One column of an input table. Its aliases stand in texts, with a bar between each two.

    Attributes
    ----------
    name
        Its own name, which the manual uses.
    aliases, weak_aliases
        Its other names. A weak one, such as ``u``, counts only if no header has a better one.
    aliases_with_unit
        Names that count only if a unit follows, as in ``vehicle (TEU)``.
    quantity
        What it measures, if its figures have a unit.
    required, unless
        Whether the table must have it, and another column with which it need not.
    by_unit
        Whether a unit alone, such as ``km``, can be its header.
    is_figure
        Whether it holds numbers that have no unit.
    is_time
        Whether its cells may be typed as a day and a time.
    """

    name: str
    _: KW_ONLY
    aliases: str = ""
    weak_aliases: str = ""
    aliases_with_unit: str = ""
    quantity: Quantity | None = None
    required: bool = False
    unless: str = ""
    by_unit: bool = False
    is_figure: bool = False
    is_time: bool = False

    @property
    def may_be_per_period(self) -> bool:
        """Whether its figures may be those of a year, or of another period."""
        return self.name in ("tons", "capacity_t", "investment")

    @property
    def holds_figures(self) -> bool:
        """Whether its cells are numbers, with a unit or without."""
        return self.quantity is not None or self.is_figure


def names_in(text: str) -> list[str]:
    """The names in a text that has a bar between each two."""
    return text.split("|") if text else []


def _with_places(prefixes: str) -> str:
    """Each prefix before each word for a place, as in ``origin port``."""
    return "|".join(f"{prefix} {place}" for prefix in names_in(prefixes) for place in _PLACES)


def _of_a_vehicle(names: str) -> str:
    """Some names after the word vehicle. A header such as ``cost per train`` is read that way."""
    return "|".join(f"vehicle {name}" for name in names_in(names))


_time_column = partial(InputColumn, quantity=units.TIME, is_time=True)


_COST = (
    "cost|unit cost|price|rate|freight rate|tariff|transport cost|unit transport cost|"
    "成本|运价|费用|运费|单价|运输成本|运输费用|单位成本|单位运价|单位运输成本|单位运输费用"
)
_COST_PER_TON = f"{_COST}|transfer cost|转运成本|转运费用|中转费用"
_EMISSION = (
    "co2|co2e|emission|emissions|emission factor|co2 emission|co2 emissions|co2 factor|carbon|"
    "carbon emission|carbon emissions|unit carbon emission factor|"
    "碳排放|碳排放量|排放因子|排放系数|碳排放因子|碳排放系数|单位碳排放|单位碳排放量|转运碳排放"
)
_SPEED = "speed|average speed|avg speed|transport speed|velocity|速度|平均速度|运输速度"
_START = (
    "from|origin|source|start|from city|origin city|from node|起点|出发地|始发地|起点城市|出发城市"
)
_END = (
    "to|destination|dest|target|end|to city|destination city|to node|"
    "终点|目的地|到达地|终点城市|到达城市"
)
_PLACES = names_in(
    "node|id|node id|city|town|name|port|zone|zone id|terminal|location|station|point|code"
)
_WEAK_START = "u|o|i|a|tail|src|orig|ship from|pickup|node 1|node1|node a|von|"
_WEAK_START += _with_places("from|origin|orig|source|start|init|o|departure|loading|pickup")
_WEAK_END = "v|d|j|b|head|dst|sink|ship to|delivery|node 2|node2|node b|nach|"
_WEAK_END += _with_places(
    "to|destination|dest|target|end|term|d|arrival|discharge|unloading|delivery"
)
_CITY = "city|node|place|location|terminal|city name|城市|节点"
_MODE = "mode|transport mode|mode transport|transportation mode|modality|运输方式|方式"
_WEAK_MODE = "travel mode|shipping mode|ship mode|freight mode|mode name|transport type|transport"

FROM = InputColumn("from", aliases=_START, weak_aliases=_WEAK_START, required=True)
TO = InputColumn("to", aliases=_END, weak_aliases=_WEAK_END, required=True)
DISTANCE = InputColumn(
    "distance_km",
    aliases="distance|dist|length|距离|运输距离",
    quantity=units.LENGTH,
    by_unit=True,
)
TONS = InputColumn(
    "tons",
    aliases="tonnage|weight|quantity|demand|load|重量|货量|运量|货运量|吨数",
    weak_aliases="flow|trips|qty|mass|gross weight|volume",
    quantity=units.LOAD,
    required=True,
    by_unit=True,
)
TRANSFER_COST = InputColumn("cost_per_t", aliases=_COST_PER_TON, quantity=units.COST, required=True)
#: Both ends in one cell, as in A-B. Such a column is split in two before any is read.
BOTH_ENDS = InputColumn(
    "ends",
    aliases="from to|origin destination|od|o d|od pair",
    weak_aliases="lane|route|link|arc|edge|leg|pair|city pair|section|segment|relation|corridor|"
    "connection|transfer|路段|线路",
)
_DURATION = InputColumn(
    "time_h",
    aliases="time|duration|travel time|transit time|transfer time|时间|运输时间|转运时间|中转时间",
    quantity=units.TIME,
    by_unit=True,
)
_CO2_PER_TON = InputColumn("co2_kg_per_t", aliases=_EMISSION, quantity=units.CO2)
_CAPACITY = "capacity|cap|max load|容量|运力|运输能力"
_COMMODITY = InputColumn(
    "commodity",
    aliases="commodity type|commodity group|cargo|cargo type|goods|goods type|product|"
    "product group|货类|货种|品类",
)
_VEHICLE_COST = _of_a_vehicle("cost|fixed cost|operating cost|price|rate|tariff|运价|成本")
_VEHICLE_SIZE = InputColumn(
    "vehicle_t",
    aliases="payload|vehicle capacity|vehicle size|vehicle payload|truck capacity|truck payload|"
    "train capacity|vessel capacity|barge capacity|vehicle load|载重|载重量|额定载重|"
    "车辆容量|车辆载重",
    aliases_with_unit="vehicle",
    quantity=units.LOAD,
)
_CITY_OF_ROW = InputColumn(
    "city",
    aliases=f"{_CITY}|name",
    weak_aliases="id|node id|city id|osmid|fid|node name|port|station|zone",
    required=True,
)
_OF_A_CASE = (
    InputColumn("demand_factor", aliases="demand|factor|demand multiplier", is_figure=True),
    InputColumn("carbon_tax", aliases="carbon tax|tax|carbon price|co2 price", quantity=units.TAX),
    InputColumn("set"),
)

COLUMNS: dict[str, tuple[InputColumn, ...]] = {
    "modes": (
        InputColumn("mode", aliases=f"{_MODE}|name", weak_aliases=_WEAK_MODE, required=True),
        InputColumn("cost_per_tkm", aliases=_COST, quantity=units.COST_RATE),
        InputColumn("co2_kg_per_tkm", aliases=_EMISSION, quantity=units.CO2_RATE),
        InputColumn("speed_kmh", aliases=_SPEED, quantity=units.SPEED, by_unit=True),
        _VEHICLE_SIZE,
        InputColumn(
            "cost_per_vehicle_km",
            aliases_with_unit=_VEHICLE_COST,
            quantity=units.VEHICLE_COST_RATE,
        ),
        InputColumn(
            "co2_kg_per_vehicle_km",
            aliases_with_unit=_of_a_vehicle(_EMISSION),
            quantity=units.VEHICLE_CO2_RATE,
        ),
        _COMMODITY,
    ),
    "links": (
        FROM,
        TO,
        InputColumn("mode", aliases=_MODE, weak_aliases=_WEAK_MODE),
        DISTANCE,
        InputColumn("capacity_t", aliases=_CAPACITY, quantity=units.LOAD),
        InputColumn("one_way", aliases="oneway|directed|单向"),
        InputColumn("cost_per_t", aliases=_COST_PER_TON, quantity=units.COST),
        _DURATION,
        _CO2_PER_TON,
        InputColumn("cost_per_tkm", aliases_with_unit=_COST, quantity=units.COST_RATE),
        InputColumn("co2_kg_per_tkm", aliases_with_unit=_EMISSION, quantity=units.CO2_RATE),
        InputColumn("link_speed", aliases_with_unit=_SPEED, quantity=units.SPEED),
        _time_column(
            "depart_from_h",
            aliases="depart from|departs|departure|departure time|earliest departure",
        ),
        _time_column("depart_until_h", aliases="depart until|latest departure"),
        _time_column(
            "arrive_h", aliases="arrives|arrive at|arrival time", weak_aliases="arrival|arrive"
        ),
        InputColumn("every_h", aliases="every|headway|repeat every", quantity=units.TIME),
        InputColumn("days", aliases="days operation|operating days|weekdays"),
        InputColumn("service", aliases="service id|service name"),
        InputColumn(
            "investment",
            aliases="investment cost|capex|construction cost|build cost|投资|投资额",
            quantity=units.MONEY,
        ),
        _VEHICLE_SIZE,
        InputColumn("vehicle_cost", aliases=_VEHICLE_COST, quantity=units.MONEY),
        InputColumn("vehicle_co2_kg", aliases=_of_a_vehicle(_EMISSION), quantity=units.VEHICLE_CO2),
    ),
    "transfers": (
        InputColumn("from_mode", aliases="from|mode from|mode 1|mode a|原方式", required=True),
        InputColumn("to_mode", aliases="to|mode to|mode 2|mode b|新方式", required=True),
        TRANSFER_COST,
        _DURATION,
        _CO2_PER_TON,
        InputColumn(
            "time_h_per_t",
            aliases="time|handling time",
            aliases_with_unit=_DURATION.aliases,
            quantity=units.HANDLING,
        ),
        InputColumn("city", aliases=_CITY),
    ),
    "terminals": (
        _CITY_OF_ROW,
        InputColumn(
            "investment",
            aliases="investment cost|fixed cost|cost|capex|投资|投资成本|投资额",
            quantity=units.MONEY,
            required=True,
            unless="capacity_t",
        ),
        InputColumn("existing", aliases="existing transfers|已有"),
        InputColumn(
            "capacity_t",
            aliases=f"{_CAPACITY}|handling capacity|throughput|max throughput|吞吐能力",
            quantity=units.LOAD,
        ),
    ),
    "shipments": (
        InputColumn("id", aliases="shipment|shipment id|order|order id|name|编号"),
        InputColumn("origin", aliases=_START, weak_aliases=_WEAK_START, required=True),
        InputColumn("destination", aliases=_END, weak_aliases=_WEAK_END, required=True),
        TONS,
        _time_column(
            "earliest_h",
            aliases="earliest|earliest time|earliest arrival|最早|最早时间|最早到达|最早到达时间",
        ),
        _time_column(
            "latest_h",
            aliases="latest|latest time|latest arrival|deadline|due|due date|due time|"
            "最晚|最晚时间|最晚到达|最晚到达时间|最迟到达时间|截止时间",
        ),
        _time_column("release_h", aliases="release|release time|release date|ready|ready time"),
        InputColumn("early_cost", aliases="early cost", quantity=units.HOURLY_COST),
        InputColumn("late_cost", aliases="late cost", quantity=units.HOURLY_COST),
        InputColumn("scenario"),
        InputColumn("period"),
        InputColumn("unserved_cost", aliases="unserved cost", quantity=units.COST),
        _COMMODITY,
        InputColumn(
            "time_cost",
            aliases="time cost|value time|vot|time value|时间价值",
            quantity=units.HOURLY_COST,
        ),
    ),
    "scenarios": (
        InputColumn("scenario", aliases="name", weak_aliases="id", required=True),
        InputColumn(
            "probability",
            aliases="prob|p|weight|likelihood",
            required=True,
            is_figure=True,
        ),
        *_OF_A_CASE,
    ),
    "periods": (
        InputColumn("period", aliases="name", weak_aliases="id|year|start year", required=True),
        InputColumn(
            "years",
            aliases="duration|duration years|length|length years|number years",
            required=True,
            is_figure=True,
        ),
        *_OF_A_CASE,
        InputColumn("budget", aliases="investment budget", quantity=units.MONEY),
    ),
    "cities": (
        _CITY_OF_ROW,
        InputColumn(
            "latitude",
            aliases="lat|纬度",
            weak_aliases="y|y coord|northing",
            is_figure=True,
        ),
        InputColumn(
            "longitude",
            aliases="lon|lng|long|经度",
            weak_aliases="x|x coord|easting",
            is_figure=True,
        ),
        InputColumn("through"),
    ),
    "plan": (
        InputColumn("shipment", aliases="id|shipment id"),
        FROM,
        TO,
        InputColumn("mode", aliases=_MODE, required=True),
        InputColumn("parallel", aliases="parallel link"),
        InputColumn("scenario"),
        InputColumn("period"),
        InputColumn("terminal_built"),
        InputColumn("link_built"),
        InputColumn("delivery_built"),
        InputColumn("service"),
        _time_column("depart", aliases="departure"),
        _time_column("depart_h"),
        InputColumn("parallels"),
        InputColumn("part"),
        InputColumn("slot"),
        InputColumn("tons"),
        InputColumn("distance_km"),
        InputColumn("arrive_h"),
        InputColumn("transport_cost"),
        InputColumn("transport_co2_kg"),
    ),
}
#: For each table, its columns by their own names.
COLUMN_NAMED = {
    table: {column.name: column for column in columns} for table, columns in COLUMNS.items()
}
#: What each table calls its two ends. The fields from and to name them in all.
ENDS = {
    "links": ("from", "to"),
    "shipments": ("origin", "destination"),
    "transfers": ("from_mode", "to_mode"),
}

#: The names of files and sheets that stand for each table.
TABLE_NAMES = {
    "modes": names_in("modes|mode|transport modes|运输方式"),
    "links": names_in("links|link|edges|edge|edge list|edgelist|arcs|distances|distance|距离|线路"),
    "transfers": names_in("transfers|transfer|transshipments|transfer costs|转运|中转"),
    "terminals": names_in("terminals|terminal|枢纽"),
    "shipments": names_in("shipments|shipment|orders|demand|货物|订单"),
    "scenarios": names_in("scenarios|情景"),
    "periods": names_in("periods"),
    "cities": names_in("cities|city|nodes|node|coordinates|城市"),
    "about": names_in("about|readme|read me|notes|license|licence|说明"),
}
#: Unrelated tables have these names too, so they count only over the right columns.
USUAL_NAMES = {
    "links": names_in("lanes|lane"),
    "transfers": names_in("handling|handling costs|transshipment|transhipment|transhipments"),
    "shipments": names_in("order|demands"),
}
#: The tables that a network may have, in the order in which they need each other.
TABLES = ("modes", "links", "transfers", "terminals", "scenarios", "periods", "shipments", "cities")


def required_fields(table: str) -> set[str]:
    """The names of the columns that a table must have."""
    return {column.name for column in COLUMNS[table] if column.required}


def column_of(table: str, field: str) -> InputColumn | None:
    """A table's column with this name. From and to stand for the ends of any table."""
    if table in ENDS:
        start, end = ENDS[table]
        field = {"from": start, "to": end}.get(field, field)
    return COLUMN_NAMED.get(table, {}).get(field)
