"""Give the time that is left to the arc-flow MILP, when a search cannot finish its proof."""

from collections.abc import Sequence

from modalshift.model import Problem
from modalshift.solvers.conclusion import Outcome, closes
from modalshift.solvers.limits import Limits
from modalshift.solvers.parameters import MilpParameters


def finish_by_milp(
    problem: Problem, search: Outcome, limits: Limits, optima: Sequence[float] = ()
) -> Outcome:
    """The outcome of a search, or the better plan and bound of the search and the MILP."""
    plan, cost, bound, note = search
    if not (closes(bound, cost) or limits.expired):
        with limits.paused():
            from modalshift.solvers.milp import driver

        def report(milp_cost: float, milp_bound: float) -> None:
            limits.report(milp_cost, max(milp_bound, search.bound))

        # A known route changes the model's scale, which on a detour costs as often as it helps.
        known = None if problem.is_single else plan
        rest = limits.portion(progress=report)
        milp, _ = driver.search(problem, rest, MilpParameters(), optima, known)
        if milp.plan and not closes(milp.cost, cost):
            plan = milp.plan
            cost = milp.cost
        bound = max(bound, milp.cost if closes(milp.bound, milp.cost) else milp.bound)
    return Outcome(plan, cost, min(bound, cost), limits.why_stopped(note))
