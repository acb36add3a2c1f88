"""Give the time that is left to the arc-flow MILP, when a search cannot finish its proof."""

import math
from collections.abc import Sequence

from modalshift.model import Plan, Problem, Result
from modalshift.solvers.conclusion import closes, conclude
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import MilpParameters


def finish(
    problem: Problem,
    plan: Plan | None,
    cost: float,
    bound: float,
    note: str,
    limits: Limits,
    optima: Sequence[float] = (),
) -> Result:
    """The result of a search, or the better plan and bound of the search and the MILP."""
    if not (closes(bound, cost) or limits.expired):
        with limits.paused():
            from modalshift.solvers.milp import driver
        rest = limits.portion(progress=lambda best, least: limits.report(best, max(least, bound)))
        # A known route changes the model's scale, which on a detour costs as often as it helps.
        other = driver.run(
            problem, rest, MilpParameters(), optima, None if problem.is_single else plan
        )
        if other.evaluation and not closes(other.evaluation.gross_cost, cost):
            plan, cost = other.plan, other.evaluation.gross_cost
        if other.proven:
            bound = other.evaluation.gross_cost if other.evaluation else math.inf
        elif other.bound is not None:
            bound = max(bound, other.bound + problem.credit)
    return conclude(problem, "exact", plan, min(bound, cost), limits.why_stopped(note), optima)
