"""Why a problem has no plan, and what would help."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modalshift.analysis.extremes import least
from modalshift.analysis.obstacles import MOST_NAMED, enough, listed_links, why_stranded
from modalshift.analysis.uncertainty import least_regret
from modalshift.model import Problem, Result, Shipment, Status
from modalshift.model.evaluate import departure_loads
from modalshift.model.index import Ints
from modalshift.model.links import link_order
from modalshift.model.problem import require_problem
from modalshift.model.result import OwnOptimum
from modalshift.model.rounding import rounded_up
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.limits import Budget, budget


def explain(problem: Problem, time_limit_s: float = 60.0) -> list[str]:
    """Sentences on why no plan exists. Empty if there is a plan, or no cause is found in time."""
    require_problem(problem, "explain")
    return reasons_for_no_plan(problem, time_limit_s)


def reasons_for_no_plan(
    problem: Problem, time_limit_s: float, own_optima: Sequence[OwnOptimum] = ()
) -> list[str]:
    """`explain`, where the scenarios' own optima may be known already."""
    with budget(time_limit_s, share=0.5) as clock:
        if problem.scenarios:
            return _explain_scenarios(problem, own_optima, clock)
        uncapped, several = problem.with_policy(co2_cap_kg=None), len(problem.shipments) > 1
        stranded = stranded_shipments(uncapped)
        reasons = [
            (f"shipment {shipment.id} cannot be served alone: " if several else "") + reason
            for shipment in stranded[:MOST_NAMED]
            for reason in [why_stranded(uncapped.with_shipments(shipment))]
        ]
        if rest := [shipment.id for shipment in stranded[MOST_NAMED:]]:
            reasons.append(f"nor can {len(rest)} more shipments: {', '.join(rest)}")
        if stranded or not clock.remaining_s:
            return reasons
        cleanest, cap = least(uncapped, "co2_kg_per_t"), problem.policy.co2_cap_kg
        if cleanest.status == Status.INFEASIBLE:
            return [_blocking_links(uncapped, clock)]
        co2 = cleanest.co2_kg or 0.0
        if cleanest.proven and cap is not None and co2 > cap + TOLERANCE:
            where = "these windows" if several else "this window"
            return [f"the least CO2 in {where} is {enough(co2)} kg; the cap is {cap:,.12g} kg"]
        return []


def stranded_shipments(problem: Problem) -> list[Shipment]:
    """The shipments that are proven to have no route even alone, as far as time allows."""
    with budget() as clock:
        return [
            shipment
            for shipment in problem.shipments
            if clock.remaining_s
            and solve(problem.with_shipments(shipment)).status == Status.INFEASIBLE
        ]


def without_unservable(problem: Problem) -> tuple[Problem, dict[str, str]]:
    """The problem without the shipments that have no route even alone, and why, by their ids."""
    uncapped, reasons = problem.with_policy(co2_cap_kg=None), dict[int, str]()
    labels = [f"in scenario {s.name}, " for s in problem.scenarios] or [""]
    for label, members, case in zip(labels, problem.members, uncapped.cases, strict=True):
        stranded = set(map(id, stranded_shipments(case)))
        for number, shipment in zip(members, case.shipments, strict=True):
            if id(shipment) in stranded and number not in reasons:
                reasons[number] = label + why_stranded(case.with_shipments(shipment))
    kept = (s for number, s in enumerate(problem.shipments) if number not in reasons)
    return problem.with_shipments(kept), {
        problem.shipments[n].id: reasons[n] for n in sorted(reasons)
    }


def _explain_scenarios(problem: Problem, optima: Sequence[OwnOptimum], clock: Budget) -> list[str]:
    optima = optima or SolverCall().scenario_optima(problem)
    unserved = [
        (scenario, case)
        for scenario, case, own in zip(problem.scenarios, problem.cases, optima, strict=True)
        if own.cost == math.inf
    ]
    reasons = [
        f"scenario {scenario.name} cannot be served: {reason}"
        for scenario, case in unserved[:MOST_NAMED]
        for reason in explain(case) or ["the cause was not found in time"]
    ]
    if rest := [scenario.name for scenario, _ in unserved[MOST_NAMED:]]:
        reasons.append(f"nor can {len(rest):,} more scenarios: {', '.join(rest[:MOST_NAMED])}")
    if reasons or not clock.remaining_s:
        return reasons
    if solve(problem.with_policy(max_regret=None)).status == Status.INFEASIBLE:
        return [
            "each scenario can be served, but not with the same routes in all; let the routes vary"
        ] * problem.policy.fixed_routes
    if (limit := problem.policy.max_regret) is None or (
        found := least_regret(problem, optima, limit)
    ) is None:
        return []
    regret, proven = found
    if regret == math.inf:
        return ["a scenario's own optimum costs 0, and no plan for all scenarios matches it"]
    share = rounded_up(regret, 4)
    return [
        f"the least regret that {'can be had' if proven else 'was found'} is "
        f"{float(share.replace(',', '')):.2%} (--max-regret {share}); the limit is {limit:.2%}"
    ] * (regret > limit)


def _blocking_links(problem: Problem, clock: Budget) -> str:
    """Find capacities that together rule out every plan, and drop those not needed for it."""
    network, blocking, taken = problem.network, set[int](), dict[int, int]()
    capacity = network.links["capacity_t"]
    too_small_for_all = capacity < min(shipment.tons for shipment in problem.shipments)

    def solve_with(kept: set[int]) -> tuple[Result, Ints]:
        links = network.links.copy()
        links["capacity_t"][~(np.isin(np.arange(len(links)), list(kept)) | too_small_for_all)] = (
            math.inf
        )
        return solve(replace(problem, network=replace(network, links=links))), link_order(links)

    while clock.remaining_s:
        result, original = solve_with(blocking)
        loads = departure_loads(result.evaluation.trips if result.evaluation else ())
        over = {
            int(original[i]): r
            for (i, r), t in loads.items()
            if t > capacity[original[i]] + TOLERANCE
        }
        if not over:
            break
        blocking, taken = blocking | set(over), taken | over
    for link in sorted(blocking):
        if clock.remaining_s and solve_with(blocking - {link})[0].status == Status.INFEASIBLE:
            blocking.remove(link)
    full = ", and no other departure with room is in time" * network.has_timetable
    reason = "each shipment has a route alone, but together they exceed the link capacities"
    return (
        f"{reason} of {listed_links(network, sorted(blocking), taken)}{full}"
        if blocking
        else reason
    )
