"""A report's tables with headings in words, and with times in the form of the user's own."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from modalshift.model import Network, Shipment
from modalshift.model.clock import Clock
from modalshift.model.display import Columns, columns_of
from modalshift.model.rows import Row
from modalshift.pages.report.content import Place, Report, Table
from modalshift.pages.report.units import Kind, Units

#: What the name of a user's own column starts with.
_OWN = "own:"
#: So many of those fit beside the results. Any further ones get a table of their own.
_MOST_OWN_COLUMNS = 3
#: Each column's heading, without its unit, and what it holds. Any other column holds text.
COLUMNS = {
    "leg": ("Leg", Kind.COUNT),
    "part": ("Part", Kind.COUNT),
    "shipments": ("Shipments", Kind.COUNT),
    "vehicles": ("Vehicles", Kind.COUNT),
    "base_vehicles": ("Vehicles before", Kind.COUNT),
    "changed_vehicles": ("Vehicles after", Kind.COUNT),
    "tons": ("Load", Kind.LOAD),
    "base_tons": ("Load before", Kind.LOAD),
    "changed_tons": ("Load after", Kind.LOAD),
    "capacity_t": ("Capacity", Kind.LOAD),
    "vehicle_t": ("Size", Kind.LOAD),
    "distance_km": ("Distance", Kind.KM),
    "release_h": ("Ready", Kind.TIME),
    "earliest_h": ("Not before", Kind.TIME),
    "latest_h": ("Due", Kind.TIME),
    "depart_h": ("Departs", Kind.TIME),
    "arrive_h": ("Arrives", Kind.TIME),
    "wait_h": ("Wait", Kind.HOURS),
    "transfer_h": ("Transfer", Kind.HOURS),
    "delivery_h": ("Delivery", Kind.HOURS),
    "co2_kg": ("CO2", Kind.KG),
    "transport_co2_kg": ("Transport CO2", Kind.KG),
    "transfer_co2_kg": ("Transfer CO2", Kind.KG),
    "vehicle_co2_kg": ("Vehicle CO2", Kind.KG),
    "delivery_co2_kg": ("Delivery CO2", Kind.KG),
    "co2_kg_difference": ("Change in CO2", Kind.KG),
    "cost": ("Cost", Kind.MONEY),
    "total_cost": ("Total cost", Kind.MONEY),
    "untaxed_cost": ("Cost before carbon", Kind.MONEY),
    "transport_cost": ("Transport cost", Kind.MONEY),
    "transfer_cost": ("Transfer cost", Kind.MONEY),
    "vehicle_cost": ("Vehicle cost", Kind.MONEY),
    "delivery_cost": ("Delivery cost", Kind.MONEY),
    "cost_alone": ("Its own optimum", Kind.MONEY),
    "cost_difference": ("Change in cost", Kind.MONEY),
    "cost_of_keeping": ("Extra cost of keeping today's design", Kind.MONEY),
    "investment": ("Investment", Kind.MONEY),
    "break_even": ("Break-even", Kind.MONEY),
    "margin": ("Margin", Kind.MONEY),
    "tax_from": ("From, per tonne", Kind.MONEY),
    "tax_to": ("Up to", Kind.MONEY),
    "full_pct": ("Full", Kind.PERCENT),
    "regret_pct": ("Regret", Kind.PERCENT),
    "probability_pct": ("Probability", Kind.PERCENT),
    "base": ("Before", Kind.NUMBER),
    "changed": ("After", Kind.NUMBER),
    "difference": ("Difference", Kind.NUMBER),
    "base_route": ("Route before", Kind.TEXT),
    "changed_route": ("Route after", Kind.TEXT),
    "base_departures": ("Departures before", Kind.TEXT),
    "changed_departures": ("Departures after", Kind.TEXT),
}
DECIMALS = {Kind.COUNT: 0, Kind.KG: 1, Kind.KM: 1, Kind.PERCENT: 1}
USUAL_DECIMALS = 2
_LONGEST_WORD = 18
#: The first two repeat times as text. The others matter only to ``price --plan``.
_NOT_SHOWN = {"depart", "arrive", "parallel", "parallels", "slot"}


class Column(NamedTuple):
    """A column to lay out. A cell is None, text, or a figure of the column's kind.

    One that ``is_own`` is the user's, as text from the table of shipments.
    """

    heading: str
    kind: Kind
    cells: Sequence[Any]
    is_own: bool = False


class Cell(NamedTuple):
    """The text of a cell, and any figure by which it sorts in place of that text."""

    text: str
    key: float | None = None

    @property
    def has_a_long_word(self) -> bool:
        """Whether it must be broken within a word, for its table to fit the page."""
        return any(len(word) > _LONGEST_WORD for word in self.text.split())


def all_tables(report: Report) -> list[Table]:
    """What was left out, then a report's own tables, the settings and the notices."""
    circumstances = report.circumstances
    tables = list(report.tables)
    if circumstances.left_out:
        tables.insert(0, Table("left out", columns_of(circumstances.left_out)))
    values = list(map(str, circumstances.settings.values()))
    settings = {"setting": list(circumstances.settings), "value": values}
    tables.append(Table("settings", settings, Place.FOLDED))
    place = Place.OPEN if circumstances.notices else Place.NOWHERE
    return [*tables, Table("notices", {"notice": list(circumstances.notices)}, place)]


def own_cells(shipment: Shipment, further: bool = False) -> Row:
    """The user's own cells of a shipment: those that fit beside the results, or the further."""
    labels = shipment.labels[_MOST_OWN_COLUMNS:] if further else shipment.labels[:_MOST_OWN_COLUMNS]
    return {_OWN + header: text for header, text in labels}


def shown_columns(table: Columns, network: Network, units: Units) -> list[Column]:
    """A table's columns, without those that are blank or that the network does not give."""
    columns = []
    for name, cells in table.items():
        heading, kind = _heading_and_kind(name)
        is_blank = bool(cells) and all(cell is None or cell == "" for cell in cells)
        if name in _NOT_SHOWN or is_blank or _is_not_given(kind, network):
            continue
        if unit := units.of_kind(kind):
            heading += f" ({unit})"
        columns.append(Column(heading, kind, list(map(_yes_or_no, cells)), name.startswith(_OWN)))
    return columns


def as_text(column: Column, clock: Clock) -> list[Cell]:
    """A column's cells as text. Loads and distances have no more decimals than they need."""
    decimals = DECIMALS.get(column.kind, USUAL_DECIMALS)
    if column.kind in (Kind.LOAD, Kind.KM):
        figures = [round(cell, decimals) for cell in column.cells if cell is not None]
        decimals = next(n for n in range(decimals + 1) if all(f == round(f, n) for f in figures))
    return [_cell(value, column.kind, decimals, clock) for value in column.cells]


def as_date(clock: Clock, hours: float) -> datetime | None:
    """A time as a date, to the second; None if the clock has no dates, or none that late."""
    if clock.form != "date" or clock.start is None or not clock.can_name(hours):
        return None
    return clock.start + timedelta(seconds=round(3600 * hours))


def _heading_and_kind(name: str) -> tuple[str, Kind]:
    if name.startswith(_OWN):
        return name.removeprefix(_OWN), Kind.TEXT
    if name.startswith("share_"):
        return name.removeprefix("share_").removesuffix("_pct"), Kind.PERCENT
    return COLUMNS.get(name, (name.replace("_", " ").capitalize(), Kind.TEXT))


def _is_not_given(kind: Kind, network: Network) -> bool:
    if kind in (Kind.HOURS, Kind.TIME):
        return not network.has_times
    return kind is Kind.KG and not network.has_co2


def _yes_or_no(cell: Any) -> Any:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return cell


def _cell(value: Any, kind: Kind, decimals: int, clock: Clock) -> Cell:
    if value is None or isinstance(value, str):
        return Cell(value or "")
    if kind is Kind.TIME and clock.form != "hours":
        return Cell(clock.text(value), key=round(value, 4))
    return Cell(f"{value:z,.{decimals}f}")
