"""Each scenario's own optimum, and a limit on regret, which is measured from those."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from modalshift.model import Problem, Result, Status
from modalshift.model.result import OwnOptimum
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
        if not case.shipments:
            optima.append(OwnOptimum(-case.policy.credit, -case.policy.credit, proven=True))
        elif not (left_s := limits.remaining_s):
            optima.append(OwnOptimum(None, None, proven=False))
        else:
            share = max(2 / (len(problem.cases) - done), _LEAST_SECONDS_EACH / left_s)
            alone = run(case, limits.portion(min(share, 1.0)))
            cost = math.inf if alone.status == Status.INFEASIBLE else alone.total_cost
            optima.append(OwnOptimum(cost, alone.bound, alone.proven))
    return tuple(optima)


def within_regret(
    problem: Problem,
    own_optima: Sequence[OwnOptimum],
    run: Callable[[Sequence[float]], Result],
    without_plan: Result,
) -> Result:
    """Solve within reach of the scenarios' own optima, which ``run`` is given.

    Where an optimum is not proven, the plan keeps the strictest limit that could follow. Where a
    scenario has no plan, the result is ``without_plan``, with the status that this proves.
    """
    own_optima = tuple(own_optima)
    if any(own.cost == math.inf for own in own_optima):
        return replace(without_plan, status=Status.INFEASIBLE, note="", own_optima=own_optima)
    share = problem.policy.max_regret or 0.0
    strictest = []
    floor = 0.0
    for probability, case, own in zip(
        problem.probabilities, problem.cases, own_optima, strict=True
    ):
        if own.cost is None:
            return replace(without_plan, own_optima=own_optima)
        low = -case.policy.credit if own.bound is None else own.bound
        # The limit is a line on each side of 0, so it is least at 0 or at an end of the range.
        nearest_to_0 = min(max(0.0, low), own.cost)
        strictest.append(min((low, own.cost, nearest_to_0), key=lambda c: c + share * abs(c)))
        floor += probability * low
    result = replace(run(strictest), optima=tuple(strictest), own_optima=own_optima)
    if all(own.proven for own in own_optima):
        return result
    status = Status.FEASIBLE if result.plan else Status.UNKNOWN
    return replace(result, status=status, bound=floor, note=_UNPROVEN)
