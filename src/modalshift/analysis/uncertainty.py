"""What uncertainty costs: regret, and the value of planning for it and of knowing the future."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from modalshift.analysis.variants import as_built, other_decisions
from modalshift.model import Evaluation, Problem, Result, Shipment, Status
from modalshift.model.plan_tables import built_link_names
from modalshift.model.result import OwnOptimum
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, time_limit

#: The least regret is found to this share of a scenario's optimum.
_REGRET_STEP = 1e-5
#: A limit on regret that rules out only an infinite regret, in practice.
_LOOSEST_REGRET = 1e6
#: The share to which the solvers prove a cost. Costs that lie closer than it are equal.
_PRECISION = 1e-9
#: Each solve for the average's design takes at most this share of the time that is left, so that
#: most of it remains for the scenarios' own optima.
_SHARE_FOR_THE_AVERAGE = 0.25


class Cost(NamedTuple):
    """A cost (None if none was found, inf if no plan exists), and whether it is proven."""

    value: float | None
    proven: bool

    @classmethod
    def of(cls, result: Result) -> "Cost":
        """The total cost of a result."""
        if result.status == Status.INFEASIBLE:
            return cls(math.inf, proven=True)
        return cls(result.total_cost, result.proven)

    def minus(self, other: "Cost") -> "Cost":
        """The difference, which is proven if both costs are."""
        if self.value is None or other.value is None:
            return _NOT_FOUND
        return Cost(_difference(self.value, other.value), self.proven and other.proven)


_NOT_FOUND = Cost(None, proven=False)


@dataclass(frozen=True)
class ScenarioAnalysis:
    """A plan against each scenario's own optimum, and against the design for the average.

    Attributes
    ----------
    optima, regrets
        For each scenario, its optimum alone, and by what share the plan costs more there.
    average_terminals, average_links, average_cost
        The terminals that are best for the average scenario (None if no plan was found for it),
        its new links, and the expected cost with just those.
    value_of_stochastic_solution
        That expected cost, less the plan's.
    value_of_perfect_information
        The plan's cost, less the expected value of the optima.
    """

    optima: list[Cost]
    regrets: list[float | None]
    average_terminals: tuple[str, ...] | None
    average_cost: Cost
    value_of_stochastic_solution: Cost
    value_of_perfect_information: Cost
    average_links: tuple[str, ...] = ()


def analyse_scenarios(
    result: Result, time_limit_s: float = FOLLOW_UP_LIMIT_S, **options: Any
) -> ScenarioAnalysis:
    """Solve each scenario alone and the average scenario, and compare a result's plan with them.

    The result must have a plan. ``options`` go to each `solve`.
    """
    assert result.evaluation is not None
    problem = result.evaluation.problem
    with time_limit(time_limit_s):
        with time_limit(share=_SHARE_FOR_THE_AVERAGE):
            design, average_cost = average_design(problem, result, **options)
        own_optima = result.own_optima or SolverCall(**options).scenario_optima(problem)
    optima = [Cost(optimum.cost, optimum.proven) for optimum in own_optima]
    plan_cost = Cost.of(result)
    return ScenarioAnalysis(
        optima=optima,
        regrets=regrets(result.evaluation, own_optima),
        average_terminals=None if design is None else design.investments,
        average_cost=average_cost,
        value_of_stochastic_solution=average_cost.minus(plan_cost),
        value_of_perfect_information=plan_cost.minus(_expected(optima, problem.probabilities)),
        average_links=() if design is None else tuple(built_link_names(design)),
    )


def regrets(evaluation: Evaluation, own_optima: Sequence[OwnOptimum]) -> list[float | None]:
    """By what share of its own optimum the plan costs more in each scenario; None if unknown."""
    return [
        None if optimum.cost is None else _regret(case.total_cost, optimum.cost)
        for case, optimum in zip(evaluation.scenarios, own_optima, strict=True)
    ]


def worst_regret(result: Result, optima: Sequence[OwnOptimum]) -> float | None:
    """The largest of `regrets`; None if the result has no plan, or if an optimum is unknown."""
    if result.evaluation is None:
        return None
    known = [regret for regret in regrets(result.evaluation, optima) if regret is not None]
    return max(known) if len(known) == len(optima) else None


def least_regret(
    problem: Problem, optima: Sequence[OwnOptimum], too_low: float = 0.0, **options: Any
) -> tuple[float, bool] | None:
    """The least worst regret of any plan, and whether that is proven; None if no plan is found.

    The limit on regret is bisected between ``too_low`` and the best regret so far. Every second
    solve tries a limit just below the best, which ends the search if no plan keeps it.
    """

    def regret_within(limit: float | None) -> tuple[float | None, bool]:
        result = SolverCall(**options).solve(problem.with_policy(max_regret=limit), optima)
        return worst_regret(result, optima), result.proven

    proven = all(optimum.proven for optimum in optima)
    best, _ = regret_within(None)
    if best is None:
        return None
    if best == math.inf:
        best, is_settled = regret_within(_LOOSEST_REGRET)
        if best is None:
            return math.inf, proven and is_settled
    try_just_below = True
    while proven and best - too_low > _REGRET_STEP:
        limit = best - _REGRET_STEP if try_just_below else (best + too_low) / 2
        regret, proven = regret_within(limit)
        if regret is not None:
            best = min(regret, limit)
        elif try_just_below:
            break
        else:
            too_low = limit
        try_just_below = not try_just_below
    return best, proven


def average_design(
    problem: Problem, best: Result | None = None, **options: Any
) -> tuple[Evaluation | None, Cost]:
    """The best plan for the average scenario, and the expected cost with just what that builds.

    If the problem's ``best`` result is the optimum with the same design, it gives that cost.
    """
    average = average_problem(problem)
    if not average.shipments or other_decisions(problem):
        return None, _NOT_FOUND
    result = solve(average, **options)
    design = result.evaluation
    if design is None:
        return None, _NOT_FOUND

    optimum = best.evaluation if best and best.proven else None
    if optimum and problem.policy.max_regret is None and optimum.design == design.design:
        cost = Cost(optimum.total_cost, proven=True)
    else:
        cost = cost_of_design(problem, design.investments, design.built_links, **options)
    return design, Cost(cost.value, cost.proven and result.proven)


def cost_of_design(
    problem: Problem, terminals: Collection[str], links: Collection[int] = (), **options: Any
) -> Cost:
    """The least expected cost if just these terminals and links are built, whatever the regret."""
    routing_cost = Cost.of(solve(as_built(problem, terminals, links), **options))
    if routing_cost.value is None:
        return routing_cost
    invested = sum(problem.network.terminals[city].investment or 0.0 for city in terminals)
    invested += sum(problem.network.links["investment"].item(link) for link in links)
    return Cost(routing_cost.value + invested, routing_cost.proven)


def average_problem(problem: Problem) -> Problem:
    """The problem without scenarios that carries the expected tons under the expected tax.

    Its network and its policy are as the tables give them, whatever the scenarios set.
    Shipments of different scenarios become one if they differ only in their id and their tons.
    Where a scenario has several such shipments, its n-th joins the n-th of the other scenarios.
    """
    expected_tons = defaultdict[tuple[Shipment, int], float](float)
    expected_tax = 0.0
    for probability, case in zip(problem.probabilities, problem.cases, strict=True):
        expected_tax += probability * case.policy.carbon_tax
        count_so_far = Counter[Shipment]()
        for shipment in case.shipments:
            kind = replace(shipment, id="", tons=1.0)
            count_so_far[kind] += 1
            expected_tons[kind, count_so_far[kind]] += probability * shipment.tons

    shipments = []
    for number, ((kind, _), tons) in enumerate(expected_tons.items(), 1):
        if tons:
            shipments.append(replace(kind, id=str(number), tons=tons))
    # Rounding could put the expected tax just below a sell price that equals every tax.
    tax = max(expected_tax, problem.policy.sell_price or 0.0)
    policy = replace(problem.policy, carbon_tax=tax, fixed_routes=False, max_regret=None)
    policy = replace(policy, schedule=problem.cases[0].policy.schedule)
    return Problem(problem.network, tuple(shipments), policy)


def _difference(cost: float, other_cost: float) -> float:
    return 0.0 if math.isclose(cost, other_cost, rel_tol=_PRECISION) else cost - other_cost


def _expected(costs: Sequence[Cost], probabilities: Sequence[float]) -> Cost:
    terms = []
    for cost, probability in zip(costs, probabilities, strict=True):
        if cost.value is None:
            return _NOT_FOUND
        terms.append(probability * cost.value)
    return Cost(sum(terms), all(cost.proven for cost in costs))


def _regret(cost: float, optimum: float) -> float:
    extra_cost = _difference(cost, optimum)
    if optimum == 0:
        return math.inf if extra_cost > 0 else 0.0
    # Selling an allowance can make an optimum negative.
    return max(extra_cost / abs(optimum), 0.0)
