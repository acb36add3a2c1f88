"""Turn what a solver found into a result, with `evaluate` as the judge.

Solvers count gross costs, before any allowance is credited. Results hold total costs.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from modalshift.model import Plan, Problem, Result, Status, evaluate

#: A plan is optimal if a bound comes this close to its cost, relative to that cost.
PROOF_GAP = 1e-9
#: A bound that passes a valid plan's cost by more than this share is no bound.
_UNSOUND_EXCESS = 100 * PROOF_GAP
UNSOUND = "the figures differ too much in size to carry a proof"


class Outcome(NamedTuple):
    """Where a search stands: its best plan and that plan's cost, a bound, and why it stopped."""

    plan: Plan | None
    cost: float
    bound: float
    note: str = ""


def conclude(
    problem: Problem,
    solver: str,
    plan: Plan | None,
    bound: float | None = None,
    note: str = "",
    optima: Sequence[float] = (),
) -> Result:
    """The result for a plan and a proven lower bound. A bound of inf proves that no plan exists."""
    result = partial(Result, solver=solver, problem=problem)
    if plan is None and bound == math.inf:
        return result(Status.INFEASIBLE)
    total_bound = None if bound is None else problem.net_of_credit(max(bound, 0.0))
    if plan is None:
        return result(Status.UNKNOWN, bound=total_bound, note=note)

    plan = plan.on(problem.network)
    evaluation = evaluate(problem, plan, optima)
    if evaluation.violations:
        note = f"the plan found breaks a rule: {evaluation.violations[0]}"
        return result(Status.UNKNOWN, note=note)
    result = partial(result, plan=plan, evaluation=evaluation)
    if bound is not None:
        cost = evaluation.gross_cost
        if bound > cost * (1 + _UNSOUND_EXCESS) + 1e-15:
            return result(Status.FEASIBLE, note=UNSOUND)
        if closes(bound, cost):
            return result(Status.OPTIMAL, bound=evaluation.total_cost)
    return result(Status.FEASIBLE, bound=total_bound, note=note)


def closes(bound: float, cost: float) -> bool:
    """Whether a lower bound proves that nothing is cheaper than this cost."""
    return max(bound, 0.0) >= cost * (1 - PROOF_GAP)
