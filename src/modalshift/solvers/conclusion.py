"""Turn what a solver found into a result, with `evaluate` as the judge."""

import math

from modalshift.model import Plan, Problem, Result, Status, evaluate

#: A plan is optimal if a bound comes this close to its cost, relative to that cost.
PROOF_GAP = 1e-9
UNSOUND = "the figures differ too much in size to carry a proof"


def conclude(
    problem: Problem, solver: str, plan: Plan | None, bound: float | None, note: str = ""
) -> Result:
    """The result for a plan and a proven lower bound. A bound of inf proves that no plan exists."""
    if plan is None and bound == math.inf:
        return Result(Status.INFEASIBLE, solver)
    if plan is None:
        return Result(Status.UNKNOWN, solver, bound=bound and max(bound, 0.0), note=note)
    plan = plan.on(problem.network)
    evaluation = evaluate(problem, plan)
    if evaluation.violations:
        note = f"the plan found breaks a rule: {evaluation.violations[0]}"
        return Result(Status.UNKNOWN, solver, note=note)
    cost = evaluation.total_cost
    if bound is not None and bound > cost * (1 + 100 * PROOF_GAP):
        bound, note = None, UNSOUND  # A bound above a valid plan is no bound.
    if bound is not None and closes(bound, cost):
        return Result(Status.OPTIMAL, solver, plan, evaluation, cost)
    return Result(Status.FEASIBLE, solver, plan, evaluation, bound and max(bound, 0.0), note)


def closes(bound: float, cost: float) -> bool:
    """Whether a lower bound proves that nothing is cheaper than this cost."""
    return max(bound, 0.0) >= cost * (1 - PROOF_GAP)
