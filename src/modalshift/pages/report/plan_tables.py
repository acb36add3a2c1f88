"""The tables of a report on a plan, from the overview to the details."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from modalshift.analysis.summary import modal_split
from modalshift.analysis.uncertainty import Cost, ScenarioAnalysis
from modalshift.analysis.wording import Units
from modalshift.model import Evaluation, Transfer, Trip
from modalshift.model.display import Columns, columns_of
from modalshift.model.evaluation import COST_PARTS
from modalshift.model.plan_tables import (
    Row,
    cost_parts,
    leg_rows,
    load_rows,
    period_totals,
    scenario_totals,
    service_rows,
    shipment_rows,
    terminal_rows,
)
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import handling_loads
from modalshift.pages.report.content import Place, Table
from modalshift.pages.report.tables import own_cells

#: Of a table that grows with the freight, the terminal shows so many rows.
FEW_ROWS = 15
_NOTES = {
    "itinerary": "Its costs leave out investments, carbon tax, and any price on the arrival.",
    "terminals": "Those to build. A transfer that a city has already does not need the new one.",
    "built links": "The load is that of both directions together.",
    "shipments": "Each cost includes the carbon tax and time, but no investment or allowance.",
    "vehicles": "The dearest come first. Their cost leaves out the rates per load, and carbon.",
    "terminal loads": "The freight that changes its mode or its service in each city.",
    "legs": (
        "A leg's cost and CO2 include its transfer and its share of the vehicles. Its cost leaves "
        "out the carbon tax, and the costs of time, of waiting and of early or late arrival. Those "
        "are in the shipment's cost."
    ),
    "loads": "The freight on each link in use, or each departure of a timetable, busiest first.",
}
_NOTES_WITH_PERIODS = {
    "periods": "Each investment is made at the start. No figure here is discounted.",
    "costs": "These are the present values of all years.",
    "scenarios": "The figures are those of one year, without investments.",
    "terminals": "Loads are those of an average year, once it is built.",
    "built links": "It is that of an average year, once the link is built.",
}
_NAMING_COLUMNS = ("shipment", "period", "scenario", "part")
_FIRST_LEG_COLUMNS = (*_NAMING_COLUMNS, "leg", "from", "to", "mode", "service")
_SHIPMENT_COLUMNS = (
    "commodity origin destination tons release_h earliest_h latest_h arrive_h wait_h cost co2_kg "
    "route"
)


def tables_of_a_plan(
    plan: Evaluation, with_details: bool = True, analysis: ScenarioAnalysis | None = None
) -> list[Table]:
    """The tables that have rows. The details are those that only a file shows."""

    def table(name: str, rows: Sequence[Row], **layout: Any) -> Table:
        note = _NOTES.get(name, "")
        if plan.periods:
            note = f"{note} {_NOTES_WITH_PERIODS.get(name, '')}".strip()
        return Table(name, columns_of(rows), note, terminal_rows=len(rows))._replace(**layout)

    services = service_rows(plan)
    vehicles = _largest_first(services.get("vehicles", []), "cost")
    handled = _largest_first(services.get("terminal_loads", []), "tons")
    loads = _largest_first(load_rows(plan), "tons")
    legs = columns_of(leg_rows(plan) if with_details else [], _FIRST_LEG_COLUMNS)
    further = _further_own_rows(plan) if with_details else []
    freight_rows = 0 if plan.is_one_trip else FEW_ROWS
    tables = [
        table("itinerary", _itinerary(plan) if plan.is_one_trip else []),
        table("periods", _period_rows(plan)),
        table("costs", _cost_rows(plan), ends_in_a_total=True),
        table("scenarios", _scenario_rows(plan, analysis)),
        table("terminals", _terminal_rows(plan)),
        table("built links", services.get("built_links", [])),
        table("shipments", _shipment_rows(plan), terminal_rows=freight_rows),
        table("vehicles", vehicles, terminal_rows=FEW_ROWS),
        table("terminal loads", handled, place=Place.FOLDED, terminal_rows=FEW_ROWS),
        Table("legs", legs, _NOTES["legs"], Place.FOLDED, terminal_rows=0, brief=_brief(legs)),
        table("loads", loads, place=Place.FOLDED, terminal_rows=freight_rows),
        table("more on the shipments", further, place=Place.FOLDED, terminal_rows=0),
    ]
    return [each for each in tables if each.length]


def cost_text(cost: Cost, units: Units) -> str:
    """A cost, and whether it is unproven."""
    if cost.value is None:
        return "not found in time"
    return units.money(cost.value) + ("" if cost.proven else " (unproven)")


def _largest_first(rows: Sequence[Row], column: str) -> list[Row]:
    return sorted(rows, key=lambda row: -row[column])


def _cost_rows(plan: Evaluation) -> list[Row]:
    names = {name: part.words for name, part in COST_PARTS.items()}
    if plan.problem.policy.allowance_kg is None:
        names["carbon"] = "carbon tax"
    costs = {part: cost for part, cost in cost_parts(plan).items() if cost or part != "window"}
    costs["expected total" if plan.problem.scenarios else "total"] = plan.total_cost
    return [{"item": names.get(part, part), "cost": cost} for part, cost in costs.items()]


def _period_rows(plan: Evaluation) -> list[Row]:
    rows = period_totals(plan)
    for row, year in zip(rows, plan.periods, strict=True):
        row |= {f"share_{mode}_pct": share for mode, share in modal_split(year).shares.items()}
    return rows


def _scenario_rows(plan: Evaluation, analysis: ScenarioAnalysis | None) -> list[Row]:
    """Each scenario's cost and CO2 and, with an analysis, its own optimum and the regret."""
    rows = []
    for row in scenario_totals(plan):
        percent = 100 * row.pop("probability")
        names = {name: row[name] for name in plan.problem.labels[0]}
        rows.append(names | {"probability_pct": percent} | row)
    if analysis:
        for row, optimum, regret in zip(rows, analysis.optima, analysis.regrets, strict=True):
            row["cost_alone"] = optimum.value
            row["regret_pct"] = None if regret is None else 100 * regret
            row["proven"] = optimum.proven
    return rows


def _terminal_rows(plan: Evaluation) -> list[Row]:
    """The loads are expected ones, with scenarios."""
    handled_t = defaultdict[str, float](float)
    for probability, case in plan.cases:
        for city, tons in handling_loads(case.trips).items():
            handled_t[city] += probability * tons
    rows = terminal_rows(plan)
    for row in rows:
        row["needing_t"] = row.pop("tons")
    if plan.periods:  # What a terminal handles is then in its loads, period by period.
        return rows
    if any(handled_t[row["city"]] > row["needing_t"] + TOLERANCE for row in rows):
        return [row | {"handled_t": handled_t[row["city"]]} for row in rows]
    return rows


def _shipment_rows(plan: Evaluation) -> list[Row]:
    """With the user's own columns, and without the times that are unset."""
    is_dated = plan.problem.network.clock.form == "date"
    has_releases = is_dated or any(trip.shipment.release_h for trip in plan.trips)
    rows = []
    for row, trip in zip(shipment_rows(plan), plan.trips, strict=True):
        row["release_h"] = trip.shipment.release_h if has_releases else None
        row["earliest_h"] = trip.shipment.earliest_h or None
        names = {name: row.get(name) for name in _NAMING_COLUMNS}
        figures = {name: row.get(name) for name in _SHIPMENT_COLUMNS.split()}
        rows.append(names | own_cells(trip.shipment) | figures)
    return rows


def _further_own_rows(plan: Evaluation) -> list[Row]:
    further = {each.id: own_cells(each, further=True) for each in plan.problem.shipments}
    return [{"shipment": name} | cells for name, cells in further.items() if cells]


def _brief(legs: Columns) -> Columns:
    """The legs with one cost and one figure of CO2 each, in place of the parts of those."""
    brief = dict(legs)
    for total, ending in (("leg_cost", "_cost"), ("co2_kg", "_co2_kg")):
        parts = [brief.pop(name) for name in legs if name.endswith(ending)]
        if parts:  # Freight that is left behind has neither.
            brief[total] = [sum(filter(None, cells)) for cells in zip(*parts, strict=True)]
    return brief


def _itinerary(plan: Evaluation) -> list[Row]:
    """Each leg, after any transfer and wait before it. The waits share the cost of waiting."""
    (trip,) = plan.trips
    door_mode = plan.problem.policy.door_mode
    door = plan.problem.network.find_mode(door_mode) if door_mode else ""
    total_wait_h = sum(leg.wait_h for leg in trip.legs)
    rows = []
    previous_mode = door
    for leg in trip.legs:
        if leg.transfer:
            modes = f"{previous_mode}/{leg.mode}"
            rows.append(_transfer(trip, leg.transfer, leg.origin, modes, leg.depart_h - leg.wait_h))
        if leg.wait_h > TOLERANCE:
            cost = trip.waiting_cost * leg.wait_h / total_wait_h
            wait = f"(wait {leg.wait_h:.3g} h)"
            rows.append({"from": leg.origin, "to": wait, "end_h": leg.depart_h, "cost": cost})
        ride: Row = {"from": leg.origin, "to": leg.destination, "end_h": leg.arrive_h}
        ride |= {"mode": f"{leg.mode} {leg.service}".strip(), "km": leg.distance_km}
        rows.append(ride | {"cost": leg.cost, "co2_kg": leg.co2_kg})
        previous_mode = leg.mode
    if trip.delivery:
        modes = f"{previous_mode}/{door}"
        rows.append(_transfer(trip, trip.delivery, trip.shipment.destination, modes, trip.time_h))
    starts_h = [trip.shipment.release_h, *(row["end_h"] for row in rows)]
    order = dict.fromkeys(("from", "to", "mode", "km", "start_h", "end_h"))
    return [order | row | {"start_h": start} for row, start in zip(rows, starts_h, strict=False)]


def _transfer(trip: Trip, transfer: Transfer, city: str, modes: str, end_h: float) -> Row:
    row: Row = {"from": city, "to": "(transfer)", "mode": modes, "end_h": end_h}
    row["cost"] = trip.tons * transfer.cost_per_t
    row["co2_kg"] = trip.tons * transfer.co2_kg_per_t
    return row
