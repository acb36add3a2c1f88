"""`evaluate` as users call it."""

from modalshift import model
from modalshift.model import Evaluation, InputError, Plan, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.solvers.dispatch import proven_optima


def evaluate(problem: Problem, plan: Plan | Result) -> Evaluation:
    """Price a plan, or a result's plan, and list the rules that it breaks.

    Under a limit on regret, each scenario is first solved alone.
    """
    require_problem(problem, "evaluate")
    own = plan.plan if isinstance(plan, Result) else plan
    if own is None:
        raise InputError("there is no plan to evaluate; explain(problem) says why")
    if not isinstance(own, Plan):
        raise TypeError(
            "evaluate takes a Plan or a Result; plan_from_legs builds a Plan from names"
        )
    return model.evaluate(problem, own, proven_optima(problem))
