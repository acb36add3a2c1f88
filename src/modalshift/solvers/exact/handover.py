"""Give the time that is left to the arc-flow MILP, when a search cannot finish its proof."""

import math

from modalshift.model import Plan, Problem, Result, Status
from modalshift.solvers.conclusion import closes, conclude
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import MilpParameters


def finish(
    problem: Problem, plan: Plan | None, cost: float, bound: float, note: str, limits: Limits
) -> Result:
    """The result of a search, or the better plan and bound of the search and the MILP."""
    if closes(bound, cost) or limits.expired:
        return conclude(problem, "exact", plan, min(bound, cost), limits.why_stopped())
    with limits.paused():
        from modalshift.solvers.milp import driver

    rest = limits.portion(progress=lambda best, least: limits.report(best, max(least, bound)))
    other = driver.run(problem, rest, MilpParameters(), plan)
    if other.total_cost is not None and not closes(other.total_cost, cost):
        plan, cost = other.plan, other.total_cost
    theirs = math.inf if other.status == Status.INFEASIBLE else other.bound or 0.0
    return conclude(problem, "exact", plan, min(max(bound, theirs), cost), limits.why_stopped(note))
