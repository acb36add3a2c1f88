"""The report on one plan, or on why there is none."""

from collections.abc import Sequence

from modalshift.analysis.uncertainty import ScenarioAnalysis
from modalshift.model import Evaluation, Problem, Result, Status
from modalshift.model.display import Columns, columns_of
from modalshift.model.doors import ends_without_terminal, road_modes
from modalshift.model.plan_tables import carbon_text, cost_parts, plan_tables
from modalshift.pages.plan_words import analysis_lines, cost_name, scenario_rows
from modalshift.pages.report.content import Circumstances, Place, Report, Table, View
from modalshift.pages.report.overview import (
    Overview,
    design_text,
    freight_text,
    has_candidates,
    standing,
)
from modalshift.pages.report.tables import own_cells
from modalshift.pages.report.units import Units

#: The tables of a plan after its costs and its scenarios, from the overview to the details.
_PLACES = {
    "terminals": Place.OPEN,
    "built_links": Place.OPEN,
    "shipments": Place.OPEN,
    "vehicles": Place.OPEN,
    "terminal_loads": Place.FOLDED,
    "legs": Place.FOLDED,
    "loads": Place.FOLDED,
}
_NOTES = {
    "terminals": "The terminals to build, and the freight that needs each.",
    "shipments": "A shipment's cost leaves out the investments.",
    "terminal_loads": "The freight that changes its mode or its service in each city.",
    "legs": "A leg's cost and CO2 include its transfer and its share of the vehicles.",
    "loads": "The freight on each link or departure in use.",
}
_NAMING_COLUMNS = ("scenario", "shipment", "part")
_FIRST_LEG_COLUMNS = (*_NAMING_COLUMNS, "leg", "from", "to", "mode", "service")
_SHIPMENT_COLUMNS = (
    "commodity origin destination tons release_h earliest_h latest_h arrive_h wait_h cost co2_kg "
    "route"
)


def plan_report(
    subject: Result | Evaluation,
    circumstances: Circumstances,
    analysis: ScenarioAnalysis | None = None,
) -> Report:
    """The report on a result that has a plan, or on a plan of the user's own."""
    plan = subject.evaluation if isinstance(subject, Result) else subject
    assert plan is not None
    problem = plan.problem
    overview = Overview.of(plan, circumstances)
    if isinstance(subject, Result):
        question = plan_question(problem, overview.units)
        answer = plan_answer(overview)
        remarks = [standing(subject, overview.units)]
    else:
        question = f"What does this plan for {freight_text(problem, overview.units)} cost?"
        validity = "keeps every rule" if plan.feasible else "is not valid"
        answer = f"It {validity}; it {overview.outcome()}."
        remarks = [f"Broken rule: {violation}." for violation in plan.violations]
    remarks += policy_remarks(plan, overview.units)
    if analysis:
        remarks += analysis_lines(analysis)
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=question,
        answer=answer,
        remarks=remarks,
        summaries=[overview.summary()],
        views=[View("The plan", plan)],
        tables=tables_of_a_plan(plan, analysis),
        timeline=plan,
    )


def no_plan_report(
    problem: Problem, result: Result, reasons: Sequence[str], circumstances: Circumstances
) -> Report:
    """The report on a result without a plan."""
    units = Units.of(problem.network, circumstances.currency)
    answer = "No plan was found, but it is not proven that there is none."
    remarks = [result.note] if result.note else []
    if result.status == Status.INFEASIBLE:
        answer = "It is proven that no plan can carry this freight within the rules."
        remarks = list(reasons) or ["the cause was not found in time"]
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=plan_question(problem, units),
        answer=answer,
        remarks=[f"Why: {remark}." for remark in remarks],
    )


def plan_question(problem: Problem, units: Units) -> str:
    """What `solve` asks."""
    question = f"What is the cheapest way to carry {freight_text(problem, units)}"
    return f"{question}, and what should be built?" if has_candidates(problem) else f"{question}?"


def plan_answer(overview: Overview) -> str:
    """What to build, and what the freight then costs and emits."""
    if has_candidates(overview.plan.problem):
        return f"Build {design_text(overview.plan)}: the plan {overview.outcome()}."
    return f"The plan {overview.outcome()}."


def carbon_remark(problem: Problem, units: Units) -> str:
    """The carbon price in force."""
    text = carbon_text(problem)
    currency = f", in {units.currency}" if units.currency and text != "none" else ""
    return f"Carbon price{currency}: {text}."


def policy_remarks(plan: Evaluation, units: Units) -> list[str]:
    """The carbon price, how routes start and end, and what is spent of a budget."""
    remarks = [carbon_remark(plan.problem, units)]
    if door_mode := plan.problem.policy.door_mode:
        remarks.append(f"Freight is collected and delivered by {door_mode}.")
    elif _uses_a_missing_terminal(plan):
        remarks.append(
            "Some routes start or end by another mode than road, at a terminal that is closed or "
            "not built. The plan assumes that the freight can be handled there for free."
        )
    if (budget := plan.problem.policy.budget) is not None:
        spent = units.money(plan.invested)
        remarks.append(f"It spends {spent} of a budget of {units.money(budget)}.")
    return remarks


def tables_of_a_plan(plan: Evaluation, analysis: ScenarioAnalysis | None = None) -> list[Table]:
    """The costs with their total, any scenarios, and the other tables that the plan has."""
    costs = {cost_name(part, plan.problem): cost for part, cost in cost_parts(plan).items()}
    costs["total"] = plan.total_cost
    cost_columns: Columns = {"item": list(costs), "cost": list(costs.values())}
    tables = [Table("costs", cost_columns, ends_in_a_total=True)]
    if plan.scenarios:
        rows = []
        for row in scenario_rows(plan, analysis):
            percent = 100 * row.pop("probability")
            rows.append({"scenario": row["scenario"], "probability_pct": percent} | row)
        tables.append(Table("scenarios", columns_of(rows)))
    columns_by_name = plan_tables(plan)
    columns_by_name["shipments"] = _with_own_columns(plan, columns_by_name["shipments"])
    columns_by_name["legs"] = _with_first(columns_by_name["legs"], _FIRST_LEG_COLUMNS)
    for name, place in _PLACES.items():
        if name in columns_by_name:
            columns = columns_by_name[name]
            table = Table(name.replace("_", " "), columns, place, _NOTES.get(name, ""))
            tables.append(table._replace(brief=_brief(columns)) if name == "legs" else table)
    further = []
    for shipment in plan.problem.shipments:
        if cells := own_cells(shipment, further=True):
            further.append({"shipment": shipment.id} | cells)
    if further:
        tables.append(Table("more on the shipments", columns_of(further), Place.FOLDED))
    return tables


def _brief(legs: Columns) -> Columns:
    """The legs with one cost and one figure of CO2 each, in place of the parts of those."""
    brief = dict(legs)
    for total in ("cost", "co2_kg"):
        parts = [brief.pop(name) for name in legs if name.endswith(f"_{total}")]
        brief[total] = [sum(filter(None, cells)) for cells in zip(*parts, strict=True)]
    return brief


def _with_own_columns(plan: Evaluation, columns: Columns) -> Columns:
    """The table of shipments with the user's own columns, and without the times that are unset."""
    shipments = [trip.shipment for trip in plan.trips]
    own = columns_of([own_cells(shipment) for shipment in shipments])
    is_dated = plan.problem.network.clock.form == "date"
    has_releases = is_dated or any(shipment.release_h for shipment in shipments)
    columns = {
        **columns,
        "release_h": [shipment.release_h if has_releases else None for shipment in shipments],
        "earliest_h": [shipment.earliest_h or None for shipment in shipments],
    }
    order = [*_NAMING_COLUMNS, *own, *_SHIPMENT_COLUMNS.split()]
    return _with_first({**columns, **own}, order)


def _with_first(columns: Columns, names: Sequence[str]) -> Columns:
    """A table in which those of some columns that it has come first."""
    return {name: columns[name] for name in names if name in columns} | dict(columns)


def _uses_a_missing_terminal(plan: Evaluation) -> bool:
    missing = set(ends_without_terminal(plan.problem)) - set(plan.investments)
    if not missing:
        return False
    roads = road_modes(plan.problem.network)
    ends = [(trip.legs[0].origin, trip.legs[0].mode) for trip in plan.trips]
    ends += [(trip.legs[-1].destination, trip.legs[-1].mode) for trip in plan.trips]
    return any(city in missing and mode not in roads for city, mode in ends)
