"""A report's tables with headings in words, and with times in the form of the user's own."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from modalshift.analysis.wording import Units
from modalshift.model import Network, Shipment
from modalshift.model.clock import Clock
from modalshift.model.display import Columns
from modalshift.model.plan_tables import Row


class Kind(Enum):
    """What a column holds. ``HOURS`` is a duration, and ``TIME`` a moment.

    A ``LIMIT`` is shown with all its decimals, so that it can be typed back in. ``OWN`` is text
    from a column of the user's shipments that the model does not read.
    """

    TEXT = auto()
    OWN = auto()
    COUNT = auto()
    NUMBER = auto()
    LIMIT = auto()
    MONEY = auto()
    LOAD = auto()
    KM = auto()
    KG = auto()
    HOURS = auto()
    TIME = auto()
    PERCENT = auto()


#: What the name of a user's own column starts with.
_OWN = "own:"
#: So many of those fit beside the results. Any further ones get a table of their own.
_MOST_OWN_COLUMNS = 3
#: Each column's heading, without its unit, and what it holds. Any other column holds text.
COLUMNS = {
    "leg": ("Leg", Kind.COUNT),
    "part": ("Part", Kind.COUNT),
    "plan": ("Plan", Kind.COUNT),
    "terminals": ("Terminals built", Kind.COUNT),
    "shipments": ("Shipments", Kind.COUNT),
    "vehicles": ("Vehicles", Kind.COUNT),
    "base_vehicles": ("Vehicles before", Kind.COUNT),
    "changed_vehicles": ("Vehicles after", Kind.COUNT),
    "tons": ("Load", Kind.LOAD),
    "needing_t": ("Load that needs it", Kind.LOAD),
    "handled_t": ("Load handled", Kind.LOAD),
    "free_t": ("Load if it were free", Kind.LOAD),
    "base_tons": ("Load before", Kind.LOAD),
    "changed_tons": ("Load after", Kind.LOAD),
    "unserved_t": ("Left behind", Kind.LOAD),
    "yearly_unserved_t": ("Left behind a year", Kind.LOAD),
    "years": ("Years", Kind.LIMIT),
    "yearly_cost": ("Cost a year", Kind.MONEY),
    "yearly_co2_kg": ("CO2 a year", Kind.KG),
    "capacity_t": ("Capacity", Kind.LOAD),
    "vehicle_t": ("Size", Kind.LOAD),
    "distance_km": ("Distance", Kind.KM),
    "km": ("", Kind.KM),
    "release_h": ("Ready", Kind.TIME),
    "earliest_h": ("Not before", Kind.TIME),
    "latest_h": ("Due", Kind.TIME),
    "depart_h": ("Departs", Kind.TIME),
    "arrive_h": ("Arrives", Kind.TIME),
    "start_h": ("Start", Kind.TIME),
    "end_h": ("End", Kind.TIME),
    "time_h": ("Last arrival", Kind.TIME),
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
    "leg_cost": ("Cost before carbon and time", Kind.MONEY),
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
    "cost_per_ton_avoided": ("Per tonne avoided", Kind.MONEY),
    "cost_per_ton_against_first": ("Against the first", Kind.MONEY),
    "tax_from": ("From ({currency} per tonne)", Kind.LIMIT),
    "tax_to": ("Up to ({currency} per tonne)", Kind.LIMIT),
    "tax_per_kg": ("From ({currency} per kg)", Kind.LIMIT),
    "cap_kg": ("CO2 (kg)", Kind.LIMIT),
    "deadline_h": ("Deadline (h)", Kind.LIMIT),
    "full_pct": ("Full", Kind.PERCENT),
    "regret_pct": ("Regret", Kind.PERCENT),
    "probability_pct": ("Probability", Kind.PERCENT),
    "base": ("Before", Kind.NUMBER),
    "changed": ("After", Kind.NUMBER),
    "difference": ("Difference", Kind.NUMBER),
    "selected_by_tax": ("Some tax selects it", Kind.TEXT),
    "base_route": ("Route before", Kind.TEXT),
    "changed_route": ("Route after", Kind.TEXT),
    "base_departures": ("Departures before", Kind.TEXT),
    "changed_departures": ("Departures after", Kind.TEXT),
}
_DECIMALS = {Kind.COUNT: 0, Kind.KG: 1, Kind.KM: 1, Kind.PERCENT: 1, Kind.LIMIT: 12}
_USUAL_DECIMALS = 2
#: The first two repeat times as text. The others matter only to ``price --plan``.
_NOT_SHOWN = {"depart", "arrive", "parallel", "parallels", "slot"}
_NOT_SHOWN |= {"terminal_built", "link_built", "delivery_built"}


class ShownColumn(NamedTuple):
    """A column to lay out. A cell is None, text, or a figure of the column's kind.

    The times of a column that has a ``clock`` are weekdays or dates.
    """

    heading: str
    cells: Sequence[Any]
    kind: Kind = Kind.TEXT
    clock: Clock | None = None

    @property
    def is_text(self) -> bool:
        """Whether it is aligned to the left."""
        return self.kind in (Kind.TEXT, Kind.OWN)

    @property
    def decimals(self) -> int:
        """Those of its figures. Loads, distances and limits have no more than they need."""
        most = _DECIMALS.get(self.kind, _USUAL_DECIMALS)
        if self.kind not in (Kind.LOAD, Kind.KM, Kind.LIMIT):
            return most
        figures = [cell for cell in self.cells if isinstance(cell, int | float)]
        if any(0 < figure < 10**-most for figure in figures):
            most += _USUAL_DECIMALS + 2  # A small load must not read as none.
        rounded = [round(figure, most) for figure in figures]
        return next(n for n in range(most + 1) if all(each == round(each, n) for each in rounded))

    def texts(self) -> list[str]:
        """Its cells as text."""
        decimals = self.decimals
        texts = []
        for cell in self.cells:
            if cell is None or isinstance(cell, str):
                texts.append(cell or "")
            else:
                texts.append(self.clock.text(cell) if self.clock else f"{cell:z,.{decimals}f}")
        return texts


def own_cells(shipment: Shipment, further: bool = False) -> Row:
    """The user's own cells of a shipment: those that fit beside the results, or the further."""
    labels = shipment.labels[_MOST_OWN_COLUMNS:] if further else shipment.labels[:_MOST_OWN_COLUMNS]
    return {_OWN + header: text for header, text in labels}


def shown_columns(table: Columns, network: Network, currency: str | None) -> list[ShownColumn]:
    """A table's columns, without those that are blank or that the network does not give."""
    units = Units.of(network, currency)
    is_in_hours = network.clock.form == "hours"
    unit_of = {
        Kind.MONEY: units.currency,
        Kind.LOAD: units.load,
        Kind.KM: "km",
        Kind.KG: "kg",
        Kind.HOURS: "h",
        Kind.TIME: "h" if is_in_hours else "",
        Kind.PERCENT: "%",
    }
    columns = []
    for name, cells in table.items():
        heading, kind = _heading_and_kind(name, units)
        is_blank = bool(cells) and all(cell is None or cell == "" for cell in cells)
        if name in _NOT_SHOWN or is_blank or _is_not_given(kind, network):
            continue
        if unit := unit_of.get(kind):
            heading = f"{heading} ({unit})" if heading else unit
        clock = network.clock if kind is Kind.TIME and not is_in_hours else None
        columns.append(ShownColumn(heading, list(map(_yes_or_no, cells)), kind, clock))
    return columns


def _heading_and_kind(name: str, units: Units) -> tuple[str, Kind]:
    if name.startswith(_OWN):
        return name.removeprefix(_OWN), Kind.OWN
    if name.startswith("share_"):
        return name.removeprefix("share_").removesuffix("_pct"), Kind.PERCENT
    heading, kind = COLUMNS.get(name, (name.replace("_", " ").capitalize(), Kind.TEXT))
    return heading.format(currency=units.currency).replace("( ", "("), kind


def _is_not_given(kind: Kind, network: Network) -> bool:
    if kind in (Kind.HOURS, Kind.TIME):
        return not network.has_times
    return kind is Kind.KG and not network.has_co2


def _yes_or_no(cell: Any) -> Any:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return cell
