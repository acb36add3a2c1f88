"""The report on a change: what it is, what it costs, and only what differs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from modalshift.analysis.comparison import HALF_A_CENT, Comparison
from modalshift.analysis.differences import differences
from modalshift.model import Evaluation, Problem, Result, Status
from modalshift.model.display import Columns, columns_of, rows_of
from modalshift.model.plan_tables import carbon_text, load_rows
from modalshift.model.rows import Row
from modalshift.model.service_tables import vehicle_rows
from modalshift.pages.report.content import (
    Circumstances,
    Place,
    Report,
    Summary,
    Table,
    Total,
    View,
)
from modalshift.pages.report.overview import (
    Overview,
    against_road,
    split_name,
    split_of,
    standing,
    with_share,
)
from modalshift.pages.report.plan import carbon_remark, tables_of_a_plan
from modalshift.pages.report.tables import own_cells
from modalshift.pages.report.units import Kind, Units, co2_text

_MOST_IN_THE_QUESTION = 3
_MOST_CHANGES_LISTED = 10
#: A smaller difference would be shown as 0.0.
_LEAST_KG = 0.05
_LOAD_DECIMALS = 6
_NAMES_A_LOAD = ("scenario", "from", "to", "mode", "service")


def comparison_report(
    comparison: Comparison,
    circumstances: Circumstances,
    reasons: Mapping[str, Sequence[str]],
    asked: tuple[Problem, Problem],
) -> Report:
    """The report on two results.

    ``reasons`` says why the ``base`` or the ``changed`` case has no plan, if one has none.
    ``asked`` has both problems as they were before any shipment was left out.
    """
    sides = {"base": comparison.base, "changed": comparison.changed}
    base, changed = asked
    if base.network.currency not in ("", changed.network.currency):
        circumstances = replace(circumstances, currency=circumstances.currency or "")
    units = Units.of(changed.network, circumstances.currency)
    question, remarks = _question(differences(base, changed))
    remarks += _standings(comparison, units)
    remarks += [
        f"Why the {name} case has no plan: {why}." for name in reasons for why in reasons[name]
    ]
    if carbon_text(base) == carbon_text(changed):
        remarks.append(carbon_remark(base, units))

    plans = {name: side.evaluation for name, side in sides.items() if side.evaluation}
    views = [View("Before" if name == "base" else "After", plan) for name, plan in plans.items()]
    summaries = []
    if len(plans) == len(sides):
        views.insert(0, View("What moved", plans["changed"], less=plans["base"]))
        summaries.append(_summary(comparison, plans["base"], plans["changed"], circumstances))
    else:
        summaries += [Overview.of(plan, circumstances).summary() for plan in plans.values()]
    tables = _what_changed(comparison, units)
    for name, plan in plans.items():
        for table in tables_of_a_plan(plan):
            network = plan.problem.network
            tables.append(
                table._replace(name=f"{name} {table.name}", place=Place.NOWHERE, network=network)
            )
    return Report(
        circumstances=circumstances,
        network=changed.network,
        question=question,
        answer=_answer(comparison, units),
        remarks=remarks,
        summaries=summaries,
        views=views,
        tables=tables,
    )


def _question(clauses: list[str]) -> tuple[str, list[str]]:
    """A question that names a few changes, or else a plain one and a remark on each change."""
    if len(clauses) <= _MOST_IN_THE_QUESTION:
        return f"What if {', and '.join(clauses) or 'nothing changes'}?", []
    remarks = [f"Change: {clause}." for clause in clauses[:_MOST_CHANGES_LISTED]]
    if len(clauses) > len(remarks):
        remarks.append(f"The other {len(clauses) - len(remarks):,} changes are not listed.")
    return f"What do these {len(clauses):,} changes do together?", remarks


def _answer(comparison: Comparison, units: Units) -> str:
    difference = comparison.cost_difference
    if difference is None or comparison.base.total_cost is None:
        before = _cost_or_no_plan(comparison.base, units)
        after = _cost_or_no_plan(comparison.changed, units)
        return f"Before the change {before}, and after it {after}."
    cost = "stays the same"
    if abs(difference) >= HALF_A_CENT:
        amount = with_share(units.money(abs(difference)), difference, comparison.base.total_cost)
        cost = f"{'rises' if difference > 0 else 'falls'} by {amount}"
    after_change = comparison.changed.evaluation
    name = "expected cost" if after_change and after_change.scenarios else "total cost"
    co2_kg = comparison.co2_difference_kg
    if co2_kg is None or comparison.base.co2_kg is None:
        return f"The {name} {cost}."
    co2 = "stays the same"
    if abs(co2_kg) >= _LEAST_KG:
        amount = with_share(co2_text(abs(co2_kg)), co2_kg, comparison.base.co2_kg)
        co2 = f"{'rises' if co2_kg > 0 else 'falls'} by {amount}"
    return f"The {name} {cost}, and CO2 {co2}."


def _cost_or_no_plan(result: Result, units: Units) -> str:
    if result.total_cost is not None:
        return f"the freight costs {units.money(result.total_cost)}"
    return "there is no plan" if result.status == Status.INFEASIBLE else "no plan was found"


def _standings(comparison: Comparison, units: Units) -> list[str]:
    """How sure both plans are, and what a tonne of CO2 avoided costs."""
    sides = {"the plan before": comparison.base, "the plan after": comparison.changed}
    if all(side.status == Status.OPTIMAL for side in sides.values()):
        remarks = ["Both plans are proven to be the cheapest."]
    else:
        remarks = [standing(side, units, name) for name, side in sides.items() if side.plan]
        if comparison.certain_range:
            least, most = map(units.money, comparison.certain_range)
            remarks.append(f"The change in the least cost lies between {least} and {most}.")
    if (cost := comparison.cost_per_ton_avoided) is not None:
        verb = "costs" if cost >= 0 else "also saves"
        remarks.append(
            f"Each tonne of CO2 avoided {verb} {units.money(abs(cost))}, before carbon costs."
        )
    return remarks


def _summary(
    comparison: Comparison, before: Evaluation, after: Evaluation, circumstances: Circumstances
) -> Summary:
    totals = [
        Total("Cost before", before.total_cost, Kind.MONEY),
        Total("Cost after", after.total_cost, Kind.MONEY),
    ]
    if comparison.co2_difference_kg is not None:
        totals.append(Total("CO2 before", before.co2_kg, Kind.KG))
        totals.append(Total("CO2 after", after.co2_kg, Kind.KG))
    overview = Overview.of(after, circumstances)
    for total in against_road(overview.road, after.total_cost, after):
        totals.append(total._replace(name=f"{total.name}, after"))
    splits = {f"{split_name(before)}, before": split_of(before), "After": split_of(after)}
    return Summary(totals, splits, overview.no_road)


def _what_changed(comparison: Comparison, units: Units) -> list[Table]:
    """The tables of a comparison, with only the rows that differ."""
    columns = comparison.tables()
    totals = []
    for row in rows_of(columns["totals"]):
        is_same = row["difference"] is not None and abs(row["difference"]) < HALF_A_CENT
        if row["figure"] == "total cost" or not is_same:
            if row["figure"].endswith(" cost") and units.currency:
                row["figure"] += f" ({units.currency})"
            totals.append(row)
    tables = [Table("totals", columns_of(totals))]
    before = comparison.base.evaluation
    after = comparison.changed.evaluation
    if before is None or after is None:
        return tables
    tables.append(Table("terminals opened and closed", columns["terminals"]))
    if "links" in columns:
        tables.append(Table("links opened and closed", columns["links"]))
    routes = _with_own_columns(columns["shipments"], before, after)
    tables.append(Table("routes that change", routes))
    note = "The freight on each link or departure where it differs."
    return [*tables, Table("loads that change", _changed_loads(before, after), note=note)]


def _with_own_columns(routes: Columns, before: Evaluation, after: Evaluation) -> Columns:
    shipments = {each.id: each for plan in (before, after) for each in plan.problem.shipments}
    rows = []
    for row in rows_of(routes):
        shipment = shipments[row["shipment"]]
        names = {name: row[name] for name in ("scenario", "shipment") if name in row}
        freight = {"commodity": shipment.commodity, "tons": shipment.tons}
        rows.append(names | own_cells(shipment) | freight | row)
    return columns_of(rows) if rows else routes


def _changed_loads(before: Evaluation, after: Evaluation) -> Columns:
    """Departures are paired by the text of their times, as each side may have its own hour 0."""
    rows: dict[tuple[Any, ...], Row] = {}
    has_vehicles = any(plan.problem.network.fleet for plan in (before, after))
    for side, plan in (("base", before), ("changed", after)):
        network = plan.problem.network
        vehicles = vehicle_rows(plan) if network.fleet else []
        for figure, loads in (("tons", load_rows(plan)), ("vehicles", vehicles)):
            for load in loads:
                names = {name: load.get(name) for name in _NAMES_A_LOAD}
                if not network.has_timetable:
                    names["service"] = None
                hours = load.get("depart_h")
                names["departs"] = None if hours is None else network.clock.phrase(hours)
                row = rows.setdefault(tuple(names.values()), names | _no_load(has_vehicles))
                row[f"{side}_{figure}"] += load[figure]
    return columns_of([row for row in rows.values() if _differs(row)])


def _no_load(has_vehicles: bool) -> Row:
    row: Row = {"base_tons": 0.0, "changed_tons": 0.0}
    return row | {"base_vehicles": 0, "changed_vehicles": 0} if has_vehicles else row


def _differs(row: Row) -> bool:
    has_moved = round(row["changed_tons"] - row["base_tons"], _LOAD_DECIMALS) != 0
    return has_moved or row.get("base_vehicles") != row.get("changed_vehicles")
