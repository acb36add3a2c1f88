"""Give the time that is left to the arc-flow MILP, when a search cannot finish its proof."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from modalshift.model import Plan, Problem
from modalshift.solvers.conclusion import closes
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import MilpParameters


class Outcome(NamedTuple):
    """Where a search stands: its best plan and that plan's cost, a bound, and why it stopped."""

    plan: Plan | None
    cost: float
    bound: float
    note: str


def finish(
    problem: Problem, search: Outcome, limits: Limits, optima: Sequence[float] = ()
) -> Outcome:
    """The outcome of a search, or the better plan and bound of the search and the MILP."""
    plan, cost, bound, note = search
    if not (closes(bound, cost) or limits.expired):
        with limits.paused():
            from modalshift.solvers.milp import driver
        rest = limits.portion(progress=lambda best, least: limits.report(best, max(least, bound)))
        # A known route changes the model's scale, which on a detour costs as often as it helps.
        known = None if problem.is_single else plan
        other = driver.run(problem, rest, MilpParameters(), optima, known)
        if other.evaluation and not closes(other.evaluation.gross_cost, cost):
            plan = other.plan
            cost = other.evaluation.gross_cost
        if other.proven:
            bound = other.evaluation.gross_cost if other.evaluation else math.inf
        elif other.bound is not None:
            bound = max(bound, other.bound + problem.credit)
    return Outcome(plan, cost, min(bound, cost), limits.why_stopped(note))
