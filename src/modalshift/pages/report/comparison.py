"""The report on a change: what it is, what it costs, and only what differs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from modalshift.analysis.comparison import Comparison
from modalshift.analysis.differences import differences
from modalshift.analysis.wording import HALF_A_CENT, Units
from modalshift.model import Evaluation, Problem, Result
from modalshift.model.display import Columns, columns_of, rows_of
from modalshift.model.evaluation import COST_PARTS
from modalshift.model.plan_tables import Row, labelled_cases, load_rows, vehicle_rows
from modalshift.pages.report.content import (
    Circumstances,
    MapView,
    Place,
    Report,
    Summary,
    Table,
    Total,
)
from modalshift.pages.report.overview import Overview, split_of, status_line
from modalshift.pages.report.plan import rules
from modalshift.pages.report.plan_tables import FEW_ROWS, tables_of_a_plan
from modalshift.pages.report.tables import own_cells

_MOST_IN_THE_QUESTION = 3
_MOST_CHANGES_LISTED = 10
_LOAD_DECIMALS = 6
_WHEN = {"base": "Before", "changed": "After"}
_NAMES_A_LOAD = ("period", "scenario", "from", "to", "mode", "service")


def comparison_report(
    comparison: Comparison,
    circumstances: Circumstances,
    reasons: Mapping[str, Sequence[str]],
    asked: tuple[Problem, Problem],
    road: Result | None,
) -> Report:
    """The report on two results.

    ``reasons`` says why the ``base`` or the ``changed`` case has no plan, if one has none.
    ``asked`` has both problems as they were before any shipment was left out. ``road`` is the
    result of the changed case by road alone.
    """
    sides = {"base": comparison.base, "changed": comparison.changed}
    base, changed = asked
    if base.network.currency not in ("", changed.network.currency):
        circumstances = replace(circumstances, currency=circumstances.currency or "")
    units = Units.of(changed.network, circumstances.currency)
    question = ""
    answer, *remarks = comparison.summary(units.currency)
    if circumstances.is_saved:  # To name the change takes long on a large network.
        question, changes = _question(differences(base, changed))
        remarks += changes
    if circumstances.left_out:
        remarks.append("Both cases are planned afresh without the freight that is left out.")
    for name in sides:
        remarks += [f"Why the {name} case has no plan: {why}." for why in reasons[name]]
    before = [status_line(comparison.base), *rules(base, units)]
    after = [status_line(comparison.changed), *rules(changed, units)]
    remarks += [line for line in before if line in after]
    remarks += [f"Before the change. {line}" for line in before if line not in after]
    remarks += [f"After the change. {line}" for line in after if line not in before]

    plans = {name: side.evaluation for name, side in sides.items() if side.evaluation}
    views = [MapView(_WHEN[name], plan) for name, plan in plans.items()]
    summary = _summary(plans, Overview.of(plans["changed"], units, road) if road else None)
    if len(plans) == len(sides):
        views.insert(0, MapView("What moved", plans["changed"], less=plans["base"]))
    tables = _what_changed(comparison, units)
    if circumstances.is_saved:
        tables += _of_each_plan(plans)
    return Report(
        circumstances=circumstances,
        network=changed.network,
        question=question,
        answer=answer,
        remarks=remarks,
        summaries=[summary] if plans else [],
        views=views,
        tables=tables,
    )


def _of_each_plan(plans: Mapping[str, Evaluation]) -> list[Table]:
    """The tables that only the workbook has."""
    tables = []
    for name, plan in plans.items():
        for table in tables_of_a_plan(plan):
            named = table._replace(name=f"{name} {table.name}", network=plan.problem.network)
            tables.append(named._replace(note="", place=Place.NOWHERE, terminal_rows=0))
    return tables


def _question(clauses: list[str]) -> tuple[str, list[str]]:
    """A question that names a few changes, or else a plain one and a remark on each change."""
    if len(clauses) <= _MOST_IN_THE_QUESTION:
        return f"What if {', and '.join(clauses) or 'nothing changes'}?", []
    remarks = [f"Change: {clause}." for clause in clauses[:_MOST_CHANGES_LISTED]]
    if len(clauses) > len(remarks):
        remarks.append(f"The other {len(clauses) - len(remarks):,} changes are not listed.")
    return f"What do these {len(clauses):,} changes do together?", remarks


def _summary(plans: Mapping[str, Evaluation], after: Overview | None) -> Summary:
    """The totals and the modal split of each side that has a plan."""
    when = {f" {_WHEN[name].lower()}": plan for name, plan in plans.items()}
    totals = [Total(f"Cost{time}", plan.total_cost) for time, plan in when.items()]
    splits: dict[str, dict[str, float]] = {}
    for time, plan in when.items():
        splits |= split_of(plan, time)
        if plan.problem.network.has_co2:
            totals.append(Total(f"CO2{time}", plan.co2_kg, is_co2=True))
    if after is None:
        return Summary(totals, splits)
    totals += [
        each._replace(name=f"{each.name}, after the change") for each in after.against_road()
    ]
    return Summary(totals, splits, after.remark)


def comparable_tables(comparison: Comparison) -> dict[str, Columns]:
    """Its tables. Where the two cases carry different freight, the differences are blank."""
    tables = comparison.tables()
    if comparison.has_same_freight:
        return tables
    for name, columns in tables.items():
        blank = {key: [None] * len(columns[key]) for key in columns if key.endswith("difference")}
        tables[name] = {**columns, **blank}
    return tables


def _what_changed(comparison: Comparison, units: Units) -> list[Table]:
    """The tables of a comparison, with only the rows that differ."""
    columns = comparable_tables(comparison)
    totals = []
    for row in rows_of(columns["totals"]):
        figures = (row["base"], row["changed"])
        is_same = None not in figures and abs(row["changed"] - row["base"]) < HALF_A_CENT
        is_a_share = row["figure"].endswith("(%)")  # The summary has those, each with its measure.
        if row["figure"] == "total cost" or not (is_same or is_a_share):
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
    note = "A change in cost includes the carbon tax, and leaves out the investments."
    tables.append(Table("routes that change", routes, note, terminal_rows=FEW_ROWS))
    note = "The freight on each link or departure where it differs."
    loads = _changed_loads(before, after)
    return [*tables, Table("loads that change", loads, note, terminal_rows=0)]


def _with_own_columns(routes: Columns, before: Evaluation, after: Evaluation) -> Columns:
    shipments = {}
    for label, case in (*labelled_cases(before), *labelled_cases(after)):
        for each in case.problem.shipments:
            shipments[each.id, label.get("period"), label.get("scenario")] = each
    rows = []
    for row in rows_of(routes):
        of_its_case = shipments.get((row["shipment"], row.get("period"), row.get("scenario")))
        shipment = of_its_case or shipments[row["shipment"], None, None]
        names = {name: row[name] for name in ("shipment", "period", "scenario") if name in row}
        freight = {"commodity": shipment.commodity, "tons": shipment.tons}
        rows.append(names | own_cells(shipment) | freight | row)
    return columns_of(rows) if rows else routes


def _changed_loads(before: Evaluation, after: Evaluation) -> Columns:
    """Departures are paired by the text of their times, as each side may have its own hour 0."""
    rows: dict[tuple[Any, ...], Row] = {}
    has_vehicles = any(COST_PARTS["vehicle"].can_arise(plan.problem) for plan in (before, after))
    for side, plan in (("base", before), ("changed", after)):
        network = plan.problem.network
        vehicles = vehicle_rows(plan)
        runs = [run for _, case in plan.cases for run in case.runs]
        for vehicle, run in zip(vehicles, runs, strict=True):
            if run.depart_h is not None:  # A scheduled link has one load for all its departures.
                vehicle["depart_h"] = None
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
