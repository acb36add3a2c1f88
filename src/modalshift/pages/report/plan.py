"""The report on one plan, or on why there is none."""

import math
from collections.abc import Sequence

from modalshift.analysis.comparison import carry_the_same
from modalshift.analysis.foresight import CaseAnalysis, Foresight
from modalshift.analysis.pricing import gap_to_optimum
from modalshift.analysis.uncertainty import ScenarioAnalysis
from modalshift.analysis.wording import HALF_A_CENT, Units, co2_text, first_of, listing
from modalshift.model import Evaluation, Problem, Result, Status
from modalshift.model.doors import ends_without_terminal, road_modes
from modalshift.model.plan_tables import carbon_text
from modalshift.pages.report.content import Circumstances, MapView, Report
from modalshift.pages.report.overview import Overview, design_text, freight_text, status_line
from modalshift.pages.report.plan_tables import cost_text, tables_of_a_plan


def plan_report(
    result: Result,
    circumstances: Circumstances,
    road: Result | None,
    analysis: CaseAnalysis = None,
) -> Report:
    """The report on a result that has a plan. ``road`` is the result by road alone."""
    plan = result.evaluation
    assert plan is not None
    overview = _overview(plan, circumstances, road)
    if not result.proven:
        opening = f"The best plan found, which is not proven to be the cheapest,{_builds(plan)}"
    elif plan.problem.network.has_candidates:
        opening = f"Build {design_text(plan)}: the plan"
    else:
        opening = "The plan"
    question = _question(plan.problem, overview.units)
    answer = f"{opening} {overview.outcome()}"
    return _on_a_plan(overview, circumstances, question, answer, status_line(result), analysis)


def priced_report(
    plan: Evaluation, circumstances: Circumstances, road: Result | None, best: Result | None = None
) -> Report:
    """The report on a plan of the user's own, beside the ``best`` if that was sought."""
    overview = _overview(plan, circumstances, road)
    question = f"What does this plan for {freight_text(plan.problem, overview.units)} cost?"
    validity = "keeps every rule" if plan.feasible else "is not valid"
    answer = f"The plan {validity}; it{_builds(plan)} {overview.outcome()}"
    if best:
        answer += f" {_against_optimum(plan, best, overview.units)}"
    status = "Your plan is valid." if plan.feasible else "Your plan is not valid."
    return _on_a_plan(overview, circumstances, question, answer, status)


def no_plan_report(
    problem: Problem, result: Result, reasons: Sequence[str], circumstances: Circumstances
) -> Report:
    """The report on a result without a plan."""
    units = Units.of(problem.network, circumstances.currency)
    answer = "No plan was found, but there may be one."
    remarks = []
    if result.status == Status.INFEASIBLE:
        answer = "No plan can carry this freight within the rules."
        remarks = [f"Why: {why}." for why in reasons or ["the cause was not found in time"]]
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=_question(problem, units),
        answer=answer,
        status=status_line(result),
        remarks=remarks + rules(problem, units)[1:],
    )


def rules(problem: Problem, units: Units) -> list[str]:
    """The carbon tax, and then the other rules in force that are no part of the tables."""
    policy = problem.policy
    tax = carbon_text(problem)
    currency = f", in {units.currency}" if units.currency and tax != "none" else ""
    remarks = [f"Carbon tax{currency}: {tax}."]
    if policy.door_mode:
        remarks.append(f"Freight is collected and delivered by {policy.door_mode}.")
    if policy.co2_cap_kg is not None:
        yearly = " a year" if problem.periods else ""
        remarks.append(f"CO2 is capped at {co2_text(policy.co2_cap_kg)}{yearly}.")
    if policy.budget is not None:
        remarks.append(f"The budget for investments is {units.money(policy.budget)}.")
    if policy.max_regret is not None:
        remarks.append(f"The regret in each scenario is at most {100 * policy.max_regret:.4g}%.")
    if policy.fixed_routes:
        remarks.append("Each shipment takes the same route in every scenario.")
    if problem.scheduled_links:
        remarks.append("Vehicles are scheduled: only loads that leave together share them.")
    elif problem.network.links_to_schedule and len(problem.shipments) > 1:
        remarks.append("Vehicles without a timetable are pooled: all loads on a link share them.")
    if policy.split:
        remarks.append("A shipment may be divided over several routes.")
    return remarks + _rules_of_the_cases(problem, units)


def _rules_of_the_cases(problem: Problem, units: Units) -> list[str]:
    policy = problem.policy
    remarks = []
    if problem.periods:
        rate = f"at {100 * policy.discount_rate:.6g}% a year" if policy.discount_rate else ""
        remarks.append(f"Costs are discounted {rate}." if rate else "Costs are not discounted.")
    if policy.unserved_cost is not None:
        price = units.money(policy.unserved_cost)
        remarks.append(f"Freight may be left behind at {price} per {units.load}.")
    if changed := [each.name for each in problem.periods + problem.scenarios if each.changes]:
        names = first_of(changed, ", ")
        remarks.append(f"Some figures differ in {names}, as the column 'set' says.")
    return remarks


def _overview(plan: Evaluation, circumstances: Circumstances, road: Result | None) -> Overview:
    units = Units.of(plan.problem.network, circumstances.currency)
    return Overview.of(plan, units, road) if circumstances.is_saved else Overview(plan, units)


def _builds(plan: Evaluation) -> str:
    return f" builds {design_text(plan)}," if plan.problem.network.has_candidates else ""


def _on_a_plan(
    overview: Overview,
    circumstances: Circumstances,
    question: str,
    answer: str,
    status: str,
    analysis: CaseAnalysis = None,
) -> Report:
    """What any plan costs and does."""
    plan = overview.plan
    problem = plan.problem
    remarks = [f"Broken rule: {rule}." for rule in plan.violations] + rules(problem, overview.units)
    if not problem.policy.door_mode and _uses_a_missing_terminal(plan):
        remarks.append(
            "Some routes start or end by another mode than road, at a terminal that is closed or "
            "not built. The plan assumes that the freight can be handled there for free."
        )
    scenarios = analysis if isinstance(analysis, ScenarioAnalysis) else None
    if scenarios:
        remarks += _on_uncertainty(problem, scenarios, overview.units)
    if isinstance(analysis, Foresight):
        remarks += _on_looking_ahead(plan, analysis, overview.units)
    years = zip(problem.periods, plan.periods, strict=True)
    return Report(
        circumstances=circumstances,
        network=problem.network,
        question=question,
        answer=answer,
        status=status,
        remarks=remarks,
        summaries=[overview.summary()],
        views=[MapView(f"A year of {period.name}", year) for period, year in years]
        or [MapView("The plan", plan)],
        tables=tables_of_a_plan(plan, circumstances.is_saved, scenarios),
        plan=plan,
    )


def _question(problem: Problem, units: Units) -> str:
    """What `solve` asks."""
    question = f"What is the cheapest way to carry {freight_text(problem, units)}"
    if len(problem.shipments) == 1:
        (shipment,) = problem.shipments
        phrase = problem.network.clock.phrase
        if shipment.release_h:
            question += f", ready at {phrase(shipment.release_h)}"
        if shipment.earliest_h:
            question += f", to arrive from {phrase(shipment.earliest_h)}"
        if shipment.latest_h < math.inf:
            question += f", due by {phrase(shipment.latest_h)}"
    if not problem.network.has_candidates:
        return f"{question}?"
    return f"{question}, and what should be built{' when' if problem.periods else ''}?"


def _against_optimum(plan: Evaluation, best: Result, units: Units) -> str:
    if best.evaluation is None:
        return status_line(best)
    name = "The proven optimum" if best.proven else "The best plan found (not proven)"
    left_t = best.evaluation.unserved_t
    left = f", with {units.weight(left_t)} left behind" if left_t else ""
    optimum = f"{name} costs {units.money(best.evaluation.total_cost)}{left}."
    if not (plan.feasible and carry_the_same(plan, best.evaluation)):
        return optimum
    extra = plan.total_cost - best.evaluation.total_cost
    if abs(extra) < HALF_A_CENT:
        return f"{optimum} Your plan costs the same."
    amount = units.money(abs(extra))
    if (gap := gap_to_optimum(plan, best)) is not None:
        amount += f" ({abs(gap):.2%})"
    return f"{optimum} Your plan costs {amount} {'more' if extra > 0 else 'less'}."


def _on_looking_ahead(plan: Evaluation, foresight: Foresight, units: Units) -> list[str]:
    """What the two simpler ways to plan would cost on top."""
    ways = ("Building only at the start", "Deciding each period alone, for its own years,")
    remarks = []
    for way, (cost, saving, unserved_t) in zip(ways, foresight, strict=True):
        outcome = f"would cost {cost_text(saving, units)} more"
        if cost.value is None:
            outcome = "was not solved in time"
        elif cost.value == math.inf:
            outcome = "would leave no plan"
        elif saving.value == 0 and saving.proven:
            outcome = "would cost the same"
        if cost.value not in (None, math.inf) and (unserved_t or plan.unserved_t):
            outcome += f", with {units.weight(unserved_t)} left behind"
        remarks.append(f"{way} {outcome}.")
    return remarks


def _on_uncertainty(problem: Problem, analysis: ScenarioAnalysis, units: Units) -> list[str]:
    """What planning for the average would have cost, and what knowing the scenario is worth."""
    foresight = cost_text(analysis.value_of_perfect_information, units)
    information = f"Expected saving if the scenario were known (perfect information): {foresight}."
    if analysis.average_terminals is None:
        return ["No plan was found for the average scenario.", information]
    built = analysis.average_terminals + analysis.average_links
    figures = ", on the figures of the tables," if problem.changes else ""
    design = (
        f"Planning for the average{figures} would build {listing(built) if built else 'nothing'}"
    )
    if analysis.average_cost.value == math.inf:
        return [f"{design}, which cannot serve every scenario.", information]
    extra = cost_text(analysis.value_of_stochastic_solution, units)
    return [
        f"{design}, at an expected cost of {cost_text(analysis.average_cost, units)}. "
        f"Its extra cost (the value of the stochastic solution): {extra}.",
        information,
    ]


def _uses_a_missing_terminal(plan: Evaluation) -> bool:
    missing = set(ends_without_terminal(plan.problem)) - set(plan.investments)
    if not missing:
        return False
    roads = road_modes(plan.problem.network)
    ends = [(leg.origin, leg.mode) for trip in plan.trips for leg in trip.legs[:1]]
    ends += [(leg.destination, leg.mode) for trip in plan.trips for leg in trip.legs[-1:]]
    return any(city in missing and mode not in roads for city, mode in ends)
