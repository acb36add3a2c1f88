"""A limit on regret: solve each scenario alone, then all of them within reach of those optima."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from modalshift.model import Problem, Result, Status
from modalshift.solvers.limits import Limits

_UNPROVEN = "the optimum of a scenario alone is not proven, so the limit on regret was tightened"


def within_regret(
    problem: Problem, limits: Limits, run: Callable[[Problem, Limits, Sequence[float]], Result]
) -> Result:
    """Where an optimum is not proven, the plan keeps the strictest limit that could follow."""
    optima, floor, proven, cases = [], 0.0, True, problem.cases
    share = problem.policy.max_regret or 0.0
    for number, (probability, case) in enumerate(zip(problem.probabilities, cases, strict=True)):
        low = high = -case.policy.credit
        if case.shipments:
            alone = run(case, limits.portion(1 / (len(cases) - number + 1)), ())
            if alone.total_cost is None:
                return replace(alone, bound=None)
            low, high, proven = (
                low if alone.bound is None else alone.bound,
                alone.total_cost,
                proven and alone.proven,
            )
        optima.append(
            min((low, high, min(max(0.0, low), high)), key=lambda cost: cost + share * abs(cost))
        )
        floor += probability * low
    result = replace(run(problem, limits, optima), optima=tuple(optima))
    if proven:
        return result
    status = Status.FEASIBLE if result.plan else Status.UNKNOWN
    return replace(result, status=status, bound=floor, note=_UNPROVEN)
