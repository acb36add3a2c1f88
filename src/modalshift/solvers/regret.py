"""Each scenario's own optimum, and a limit on regret, which is measured from those."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from modalshift.model import OwnOptimum, Problem, Result, Status
from modalshift.model.evaluate import with_regret
from modalshift.solvers.limits import Limits

_UNPROVEN = "the optimum of a scenario alone is not proven, so the limit on regret was tightened"
#: Among very many scenarios, an even share of the time would be too short to solve any.
_LEAST_SECONDS_EACH = 0.05


def scenario_optima(
    problem: Problem, limits: Limits, run: Callable[[Problem, Limits], Result]
) -> tuple[OwnOptimum, ...]:
    """Solve each scenario alone. Each may take twice its even share of the time that is left."""
    optima = []
    for done, case in enumerate(problem.cases):
        left_s = limits.remaining_s
        if not case.shipments:
            cost = case.net_of_credit(0.0)
            optima.append(OwnOptimum(cost, bound=cost, proven=True))
        elif left_s == 0:
            optima.append(OwnOptimum(None, bound=None, proven=False))
        else:
            share = max(2 / (len(problem.cases) - done), _LEAST_SECONDS_EACH / left_s)
            alone = run(case, limits.portion(min(share, 1.0)))
            found = math.inf if alone.status == Status.INFEASIBLE else alone.total_cost
            optima.append(OwnOptimum(found, alone.bound, alone.proven))
    return tuple(optima)


def within_regret(
    problem: Problem,
    own_optima: Sequence[OwnOptimum],
    run: Callable[[Sequence[float]], Result],
    without_plan: Result,
) -> Result:
    """Solve under the limit on regret. ``run`` is given the optima that it is measured from.

    Where an optimum is not proven, the plan keeps the strictest limit that could follow. Where a
    scenario has no plan, the result is ``without_plan``, with the status that this proves.
    """
    own_optima = tuple(own_optima)
    if any(optimum.cost == math.inf for optimum in own_optima):
        return replace(without_plan, status=Status.INFEASIBLE, note="", own_optima=own_optima)
    share = problem.policy.max_regret or 0.0
    strictest = []
    expected_bound = 0.0
    for probability, case, optimum in zip(
        problem.probabilities, problem.cases, own_optima, strict=True
    ):
        if optimum.cost is None:
            return replace(without_plan, own_optima=own_optima)
        bound = case.net_of_credit(0.0) if optimum.bound is None else optimum.bound
        strictest.append(strictest_optimum(bound, optimum.cost, share))
        expected_bound += probability * bound

    result = replace(run(strictest), own_optima=own_optima)
    if all(optimum.proven for optimum in own_optima):
        return result
    status = Status.FEASIBLE if result.plan else Status.UNKNOWN
    return replace(result, status=status, bound=expected_bound, note=_UNPROVEN)


def strictest_optimum(least: float, most: float, share: float) -> float:
    """The optimum between two costs that would give the lowest limit on regret.

    The limit is a line on each side of 0, so it is lowest at 0 or at an end of the range.
    """
    nearest_to_zero = min(max(0.0, least), most)
    return min(least, most, nearest_to_zero, key=lambda optimum: with_regret(optimum, share))
