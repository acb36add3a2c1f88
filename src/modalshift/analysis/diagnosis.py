"""Why a problem has no plan, and what would help."""

import math
from collections.abc import Sequence

from modalshift.analysis import obstacles
from modalshift.analysis.extremes import least, least_investment
from modalshift.analysis.many_solves import solve_even_if_empty
from modalshift.analysis.uncertainty import least_regret
from modalshift.analysis.wording import MOST_NAMED, sufficient_limit
from modalshift.model import Problem, Shipment, Status
from modalshift.model.problem import require_problem
from modalshift.model.result import OwnOptimum
from modalshift.model.rounding import rounded_up
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.form import rules
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, time_limit

#: The rules of the compiled form that the search for a cause knows, beside the limit on regret.
_EXPLAINED_RULES = (
    rules.LINK_CAPACITY,
    rules.TERMINAL,
    rules.TERMINAL_CAPACITY,
    rules.NEW_LINK,
    rules.VEHICLES,
    rules.BUDGET,
    rules.CO2_CAP,
    rules.ALLOWANCE,
)


def explain(problem: Problem, time_limit_s: float = FOLLOW_UP_LIMIT_S) -> list[str]:
    """Say why a problem has no plan, and which figure would have to change.

    Each shipment is solved alone, and rules are relaxed until a plan appears. If every shipment
    has a route alone, the cause is sought in what they share: the capacities, the CO2 cap, the
    budget, fixed routes and the limit on regret.

    Parameters
    ----------
    problem
        Usually one for which `solve` has returned ``infeasible``.
    time_limit_s
        The time for all the solves together.

    Returns
    -------
    list of str
        A sentence for each cause. It is empty if there is a plan, or no cause is found in time.

    Raises
    ------
    InputError
        If `solve` refuses the problem, or the time limit is not above 0.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> links = pd.DataFrame([{"from": "A", "to": "B", "cost_per_t": 8, "time_h": 5}])
    >>> problem = ms.from_frames(links=links).with_shipments(ms.Shipment("1", "A", "B", tons=10))
    >>> ms.explain(problem.with_deadline(3))
    ['the fastest route takes 5.0 h; the deadline is 3 h']
    """
    require_problem(problem, "explain")
    return reasons_for_no_plan(problem, time_limit_s)


def reasons_for_no_plan(
    problem: Problem, time_limit_s: float, own_optima: Sequence[OwnOptimum] = ()
) -> list[str]:
    """`explain`, where the scenarios' own optima may be known already."""
    with time_limit(time_limit_s, share=obstacles.SHARE_FOR_EACH_SOLVE) as clock:
        if other_rules := Form(problem.with_policy(max_regret=None)).rules_beyond(_EXPLAINED_RULES):
            return _naming_only(problem, other_rules)
        if problem.policy.budget is not None:
            if reason := _budget_too_low(problem, problem.policy.budget):
                return [reason]
            if solve(problem.with_policy(budget=None, max_regret=None)).status == Status.INFEASIBLE:
                return reasons_for_no_plan(problem.with_policy(budget=None), time_limit_s)
        if problem.periods:
            return _unserved_periods(problem)
        if problem.scenarios:
            own_optima = own_optima or SolverCall().scenario_optima(problem)
            reasons = _unserved_scenarios(problem, own_optima)
            if reasons or not clock.remaining_s:
                return reasons
            reason = _conflict_between_scenarios(problem, own_optima)
        else:
            reasons = _unserved_shipments(problem)
            if reasons or not clock.remaining_s:
                return reasons
            reason = _conflict_between_shipments(problem)
    return [reason] if reason else []


def stranded_shipments(problem: Problem) -> list[Shipment]:
    """The shipments that are proven to have no route even alone, as far as time allows."""
    stranded = []
    with time_limit() as clock:
        for shipment in problem.shipments:
            if not clock.remaining_s:
                break
            if solve(problem.with_only(shipment)).status == Status.INFEASIBLE:
                stranded.append(shipment)
    return stranded


def without_unservable(problem: Problem) -> tuple[Problem, dict[str, str]]:
    """The problem without the shipments that have no route even alone, and why, by their ids.

    The reason is that of the first period and scenario in which a shipment has no route.
    """
    cases = [case.with_policy(co2_cap_kg=None, budget=None) for case in problem.cases]
    labels = ["".join(f"in {k} {name}, " for k, name in each.items()) for each in problem.labels]
    reason_at: dict[int, str] = {}
    for label, positions, case in zip(labels, problem.members, cases, strict=True):
        stranded = set(stranded_shipments(case))
        for position, shipment in zip(positions, case.shipments, strict=True):
            if shipment in stranded and position not in reason_at:
                reason_at[position] = label + obstacles.why_stranded(case.with_only(shipment))

    kept = [each for position, each in enumerate(problem.shipments) if position not in reason_at]
    reasons = {problem.shipments[at].id: reason for at, reason in sorted(reason_at.items())}
    return problem.with_only(kept), reasons


def _naming_only(problem: Problem, names: list[str]) -> list[str]:
    """A rule that cannot be relaxed here may be the cause, so no other is blamed."""
    if solve(problem).status != Status.INFEASIBLE:
        return []
    return [f"no plan keeps all the rules, which include the {' and the '.join(names)}"]


def _budget_too_low(problem: Problem, in_force: float) -> str | None:
    """The least budget under which there is a plan, if that is more than the one in force."""
    leanest = least_investment(problem)
    if leanest.evaluation is None:
        return None
    needed = leanest.evaluation.invested
    if needed <= in_force + TOLERANCE:
        return None
    which = "that serves all shipments" if leanest.proven else "found to serve all shipments"
    return f"the least budget {which} is {sufficient_limit(needed)}; the budget is {in_force:,.12g}"


def _unserved_shipments(problem: Problem) -> list[str]:
    """A reason for each shipment that has no route even alone, without the cap and the budget."""
    uncapped = problem.with_policy(co2_cap_kg=None, budget=None)
    stranded = stranded_shipments(uncapped)
    reasons = []
    for shipment in stranded[:MOST_NAMED]:
        reason = obstacles.why_stranded(uncapped.with_only(shipment))
        if len(problem.shipments) > 1:
            reason = f"shipment {shipment.id} cannot be served alone: {reason}"
        reasons.append(reason)
    if more := [shipment.id for shipment in stranded[MOST_NAMED:]]:
        reasons.append(f"nor can {len(more)} more shipments: {', '.join(more)}")
    return reasons


def _conflict_between_shipments(problem: Problem) -> str | None:
    """Every shipment has a route, so the cause is the capacities or the CO2 cap."""
    uncapped = problem.with_policy(co2_cap_kg=None)
    cleanest = least(uncapped, "co2_kg_per_t")
    if cleanest.status == Status.INFEASIBLE:
        if uncapped.policy.budget is not None:
            return None  # The budget may be the cause, but its least was not found in time.
        capacities = obstacles.full_capacities(uncapped) + obstacles.advice_to_split(problem)
        return f"each shipment has a route alone, but together they exceed the {capacities}"
    cap_kg = problem.policy.co2_cap_kg
    least_kg = cleanest.co2_kg or 0.0
    if not cleanest.proven or cap_kg is None or least_kg <= cap_kg + TOLERANCE:
        return None
    windows = "these windows" if len(problem.shipments) > 1 else "this window"
    return (
        f"the least CO2 in {windows} is {sufficient_limit(least_kg)} kg; "
        f"the cap is {cap_kg:,.12g} kg"
    )


def _unserved_periods(problem: Problem) -> list[str]:
    """The reasons of each period that has no plan even alone, or else the periods' budgets."""
    reasons = []
    statuses = []
    years = problem.with_policy(budget=None).by_period
    for period, year in zip(problem.periods, years, strict=True):
        statuses.append(solve_even_if_empty(year).status)
        if statuses[-1] == Status.INFEASIBLE:
            for reason in explain(year) or ["the cause was not found in time"]:
                reasons.append(f"period {period.name} cannot be served: {reason}")
    if reasons or Status.UNKNOWN in statuses or solve(problem).status != Status.INFEASIBLE:
        return reasons[:MOST_NAMED]
    return ["each period can be served, but the budgets do not let enough be built in time"]


def _unserved_scenarios(problem: Problem, optima: Sequence[OwnOptimum]) -> list[str]:
    """The reasons of each scenario that has no plan even alone."""
    unserved = []
    for scenario, case, optimum in zip(problem.scenarios, problem.cases, optima, strict=True):
        if optimum.cost == math.inf:
            unserved.append((scenario.name, case))
    reasons = []
    for name, case in unserved[:MOST_NAMED]:
        for reason in explain(case) or ["the cause was not found in time"]:
            reasons.append(f"scenario {name} cannot be served: {reason}")
    if more := [name for name, _ in unserved[MOST_NAMED:]]:
        reasons.append(f"nor can {len(more):,} more scenarios: {', '.join(more[:MOST_NAMED])}")
    return reasons


def _conflict_between_scenarios(problem: Problem, optima: Sequence[OwnOptimum]) -> str | None:
    """Every scenario has a plan, so the cause is the fixed routes or the limit on regret."""
    if solve(problem.with_policy(max_regret=None)).status != Status.INFEASIBLE:
        return _regret_too_low(problem, optima)
    if not problem.policy.fixed_routes:
        return None
    return "each scenario can be served, but not with the same routes in all; let the routes vary"


def _regret_too_low(problem: Problem, optima: Sequence[OwnOptimum]) -> str | None:
    limit = problem.policy.max_regret
    if limit is None:
        return None
    regret_and_proof = least_regret(problem, optima, too_low=limit)
    if regret_and_proof is None:
        return None
    regret, proven = regret_and_proof
    if regret <= limit:
        return None
    if regret == math.inf:
        reason = "a scenario's own optimum costs 0, and no plan for all scenarios matches it"
        return reason if proven else None
    which = "can be had" if proven else "was found"
    typed_limit = rounded_up(regret, 4)
    rounded_regret = float(typed_limit.replace(",", ""))
    return (
        f"the least regret that {which} is {rounded_regret:.2%} (--max-regret {typed_limit}); "
        f"the limit is {limit:.2%}"
    )
