"""Give the time that is left to the arc-flow MILP, when a search cannot finish its proof."""

import math

from modalshift.model import Plan, Problem, Result
from modalshift.solvers.conclusion import closes, conclude
from modalshift.solvers.limits import OUT_OF_TIME, Limits
from modalshift.solvers.parameters import MilpParameters


def finish(
    problem: Problem, plan: Plan | None, cost: float, bound: float, note: str, limits: Limits
) -> Result:
    """The result of a search, or the better plan and bound of the search and the MILP."""
    if closes(bound, cost) or limits.expired:
        return conclude(problem, "exact", plan, bound, OUT_OF_TIME)
    from modalshift.solvers.milp import solve_milp

    rest, known = limits.portion(), bound
    rest.progress = lambda best, least: limits.report(min(best, cost), max(least, known))
    other = solve_milp(problem, MilpParameters(), rest)
    if other.proven and not plan and not other.plan:
        bound = math.inf
    if other.total_cost is not None and not closes(other.total_cost, cost):
        plan = other.plan
    bound = max(bound, other.bound or 0.0)
    return conclude(problem, "exact", plan, bound, OUT_OF_TIME if limits.expired else note)
