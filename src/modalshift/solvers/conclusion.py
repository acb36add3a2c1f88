"""Turn what a solver found into a result, with `evaluate` as the judge."""

import math
from collections.abc import Sequence

from modalshift.model import Plan, Problem, Result, Status, evaluate

#: A plan is optimal if a bound comes this close to its cost, relative to that cost.
PROOF_GAP = 1e-9
UNSOUND = "the figures differ too much in size to carry a proof"


def conclude(
    problem: Problem,
    solver: str,
    plan: Plan | None,
    bound: float | None,
    note: str = "",
    optima: Sequence[float] = (),
) -> Result:
    """The result for a plan and a proven lower bound. A bound of inf proves that no plan exists.

    Solvers count costs before an allowance is credited, and so does their bound.
    """
    least = None if bound is None else max(bound, 0.0) - problem.credit
    if plan is None and bound == math.inf:
        return Result(Status.INFEASIBLE, solver)
    if plan is None:
        return Result(Status.UNKNOWN, solver, bound=least, note=note)
    plan = plan.on(problem.network)
    evaluation = evaluate(problem, plan, optima)
    if evaluation.violations:
        note = f"the plan found breaks a rule: {evaluation.violations[0]}"
        return Result(Status.UNKNOWN, solver, note=note)
    cost = evaluation.gross_cost
    if bound is not None and bound > cost * (1 + 100 * PROOF_GAP) + 1e-15:
        bound, least, note = None, None, UNSOUND  # A bound above a valid plan is no bound.
    if bound is not None and closes(bound, cost):
        return Result(Status.OPTIMAL, solver, plan, evaluation, evaluation.total_cost)
    return Result(Status.FEASIBLE, solver, plan, evaluation, least, note)


def closes(bound: float, cost: float) -> bool:
    """Whether a lower bound proves that nothing is cheaper than this cost."""
    return max(bound, 0.0) >= cost * (1 - PROOF_GAP)
