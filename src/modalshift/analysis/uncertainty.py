"""What uncertainty costs: regret, and the value of planning for it and of knowing the future."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from modalshift.model import Evaluation, Problem, Result, Shipment, Status, Terminal
from modalshift.model.result import OwnOptimum
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.limits import budget

#: The least regret is found to this share of a scenario's optimum.
_REGRET_STEP = 1e-5


class Figure(NamedTuple):
    """A cost (None if none was found, inf if no plan exists), and whether it is proven."""

    value: float | None
    proven: bool

    @classmethod
    def of(cls, result: Result) -> "Figure":
        """The cost of a result."""
        return cls(
            math.inf if result.status == Status.INFEASIBLE else result.total_cost, result.proven
        )

    def less(self, other: "Figure") -> "Figure":
        """The difference."""
        if self.value is None or other.value is None:
            return Figure(None, False)
        same = math.isclose(self.value, other.value, rel_tol=1e-9)
        return Figure(0.0 if same else self.value - other.value, self.proven and other.proven)


@dataclass(frozen=True)
class Outlook:
    """A plan against each scenario's own optimum, and against the design for the average."""

    optima: list[Figure]
    regrets: list[float | None]
    average_terminals: tuple[str, ...] | None
    average_cost: Figure
    value_of_stochastic_solution: Figure
    value_of_perfect_information: Figure


def outlook(result: Result, time_limit_s: float = 60.0, **options: Any) -> Outlook:
    """For a result that has a plan. ``options`` go to each `solve`."""
    assert result.evaluation is not None
    plan, own = result.evaluation, Figure.of(result)
    with budget(time_limit_s):
        with budget(share=0.25):
            terminals, average = average_design(plan.problem, result, **options)
        own_optima = result.own_optima or SolverCall(**options).scenario_optima(plan.problem)
    optima = [Figure(each.cost, each.proven) for each in own_optima]
    values = [
        p * o.value
        for p, o in zip(plan.problem.probabilities, optima, strict=True)
        if o.value is not None
    ]
    informed = Figure(
        sum(values) if len(values) == len(optima) else None, all(o.proven for o in optima)
    )
    return Outlook(
        optima, regrets(plan, own_optima), terminals, average, average.less(own), own.less(informed)
    )


def regrets(plan: Evaluation, own_optima: Sequence[OwnOptimum]) -> list[float | None]:
    """By what share of its own optimum the plan costs more in each scenario; None if unknown."""
    shares: list[float | None] = []
    for case, own in zip(plan.scenarios, own_optima, strict=True):
        extra = Figure(case.total_cost, True).less(Figure(own.cost, own.proven)).value
        if extra is None:
            shares.append(None)
        elif own.cost:
            shares.append(max(extra / abs(own.cost), 0.0))
        else:
            shares.append(math.inf if extra > 0 else 0.0)
    return shares


def least_regret(
    problem: Problem, optima: Sequence[OwnOptimum], too_low: float = 0.0, **options: Any
) -> tuple[float, bool] | None:
    """The least worst regret of any plan, by halving, and whether that is proven."""

    def worst(limit: float | None) -> tuple[float | None, bool]:
        result = SolverCall(**options).solve(problem.with_policy(max_regret=limit), optima)
        found = regrets(result.evaluation, optima) if result.evaluation else [None]
        return None if None in found else max(each or 0.0 for each in found), result.proven

    best, proven = worst(None)[0], all(each.proven for each in optima)
    if best is None:
        return None
    if best == math.inf and (best := worst(1e6)[0]) is None:
        return math.inf, proven
    just_below = True
    while proven and best - too_low > _REGRET_STEP:
        limit = best - _REGRET_STEP if just_below else (best + too_low) / 2
        found, proven = worst(limit)
        if found is None and just_below:
            break
        best, too_low = (best, limit) if found is None else (min(found, limit), too_low)
        just_below = not just_below
    return best, proven


def average_design(
    problem: Problem, best: Result | None = None, **options: Any
) -> tuple[tuple[str, ...] | None, Figure]:
    """The terminals that are best for the average scenario, and their expected cost.

    If the problem's ``best`` result has the same terminals, it gives that cost.
    """
    mean = average_problem(problem)
    average = solve(mean, **options) if mean.shipments else None
    if average is None or average.evaluation is None:
        return None, Figure(None, False)
    terminals = average.evaluation.investments
    is_same = best and best.evaluation and best.evaluation.investments == terminals
    if best and is_same and best.proven and problem.policy.max_regret is None:
        cost = Figure.of(best)
    else:
        cost = cost_of_design(problem, terminals, **options)
    return terminals, cost._replace(proven=cost.proven and average.proven)


def cost_of_design(problem: Problem, terminals: Collection[str], **options: Any) -> Figure:
    """The expected cost if just these terminals are built, and routes are then chosen well."""
    network = problem.network
    fixed = {
        city: Terminal(0.0 if city in terminals or own.investment == 0 else None, own.existing)
        for city, own in network.terminals.items()
    }
    built = replace(problem, network=replace(network, terminals=fixed)).with_policy(max_regret=None)
    value, proven = Figure.of(solve(built, **options))
    paid = sum(network.terminals[city].investment or 0.0 for city in terminals)
    return Figure(None if value is None else value + paid, proven)


def average_problem(problem: Problem) -> Problem:
    """Expected tons under the expected tax. Like shipments of different scenarios become one."""
    tons, tax = defaultdict[tuple[Shipment, int], float](float), 0.0
    for probability, case in zip(problem.probabilities, problem.cases, strict=True):
        seen, tax = Counter[Shipment](), tax + probability * case.policy.carbon_tax
        for shipment in case.shipments:
            seen[kind := replace(shipment, id="", tons=1.0)] += 1
            tons[kind, seen[kind]] += probability * shipment.tons
    carried = [
        replace(kind, id=str(n), tons=t) for n, ((kind, _), t) in enumerate(tons.items(), 1) if t
    ]
    policy = replace(problem.cases[0].policy, carbon_tax=max(tax, problem.policy.sell_price or 0.0))
    return Problem(problem.network, tuple(carried), policy)
