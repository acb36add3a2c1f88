"""`evaluate` as users call it."""

import math
from collections.abc import Sequence

from modalshift import model
from modalshift.model import Evaluation, InputError, Plan, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.model.result import OwnOptimum
from modalshift.solvers.dispatch import SolverCall


def evaluate(problem: Problem, plan: Plan | Result) -> Evaluation:
    """Price a plan, or a result's plan, and list the rules that it breaks.

    Under a limit on regret, each scenario is first solved alone, unless the result has done so.
    """
    require_problem(problem, "evaluate")
    own = plan.plan if isinstance(plan, Result) else plan
    if own is None:
        raise InputError("there is no plan to evaluate; explain(problem) says why")
    if not isinstance(own, Plan):
        raise TypeError(
            "evaluate takes a Plan or a Result; plan_from_legs builds a Plan from names"
        )
    known = plan.own_optima if isinstance(plan, Result) and _is_for(plan, problem) else ()
    return evaluate_within(problem, own, known)


def evaluate_within(problem: Problem, plan: Plan, own_optima: Sequence[OwnOptimum]) -> Evaluation:
    """`evaluate`, where the scenarios' own optima may be known already."""
    if problem.policy.max_regret is None:
        return model.evaluate(problem, plan)
    optima = []
    own_optima = own_optima or SolverCall().scenario_optima(problem)
    for scenario, own in zip(problem.scenarios, own_optima, strict=True):
        if own.cost is None or own.cost == math.inf or not own.proven:
            raise InputError(
                f"regret cannot be measured: scenario {scenario.name} has no proven optimum"
            )
        optima.append(own.cost)
    return model.evaluate(problem, plan, optima)


def _is_for(result: Result, problem: Problem) -> bool:
    """Whether a result was found for the same scenarios."""
    return result.evaluation is not None and result.evaluation.problem.cases == problem.cases
