"""`evaluate` as users call it."""

from collections.abc import Sequence

from modalshift import model
from modalshift.model import Evaluation, InputError, Plan, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.model.result import OwnOptimum
from modalshift.solvers.dispatch import regret_optima
from modalshift.solvers.priced import count_plan


def evaluate(problem: Problem, plan: Plan | Result) -> Evaluation:
    """Price a plan, valid or not, and list the rules that it breaks.

    Under a limit on regret, each scenario is first solved alone. That is skipped for a result
    that already holds the optima of the same scenarios.

    Parameters
    ----------
    problem
        The network, shipments and policy under which the plan is priced. It may differ from the
        problem that the plan was made for, as long as the plan's legs exist.
    plan
        A plan from `plan_from_legs`, or a result of `solve`.

    Returns
    -------
    Evaluation
        The costs by part, the CO2, the trips, and the ``violations``.

    Raises
    ------
    InputError
        If a result has no plan, if the plan does not fit the network or the shipments, or if
        regret is limited and a scenario has no proven optimum.
    TypeError
        If an argument is of another type.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> links = pd.DataFrame([{"from": "A", "to": "B", "cost_per_t": 8, "time_h": 5}])
    >>> problem = ms.from_frames(links=links).with_shipments(ms.Shipment("1", "A", "B", tons=10))
    >>> evaluation = ms.evaluate(problem.with_deadline(3), ms.solve(problem))
    >>> evaluation.total_cost, evaluation.violations
    (80.0, ('arrives at 5 h, 2 h after the deadline',))
    """
    require_problem(problem, "evaluate")
    known_optima: Sequence[OwnOptimum] = ()
    if isinstance(plan, Result) and _has_the_same_scenarios(plan, problem):
        known_optima = plan.own_optima
    evaluation = evaluate_within(problem, _plan_of(plan), known_optima)
    count_plan(problem, evaluation, _plan_of(plan))
    return evaluation


def evaluate_within(problem: Problem, plan: Plan, own_optima: Sequence[OwnOptimum]) -> Evaluation:
    """`evaluate`, where the scenarios' own optima may be known already."""
    return model.evaluate(problem, plan, regret_optima(problem, own_optima))


def _plan_of(given: object) -> Plan:
    plan = given.plan if isinstance(given, Result) else given
    if plan is None:
        raise InputError("there is no plan to evaluate; explain(problem) says why")
    if not isinstance(plan, Plan):
        raise TypeError(
            "evaluate takes a Plan or a Result; plan_from_legs builds a Plan from names"
        )
    return plan


def _has_the_same_scenarios(result: Result, problem: Problem) -> bool:
    return result.evaluation is not None and result.evaluation.problem.cases == problem.cases


def gap_to_optimum(plan: Evaluation, best: Result) -> float | None:
    """The extra cost, as a share of the best plan's cost before any allowance is credited.

    It is None if there is no best plan, or if only broken rules undercut it.
    """
    if best.evaluation is None or not best.evaluation.gross_cost:
        return None
    extra = plan.total_cost - best.evaluation.total_cost
    return None if extra < 0 and not plan.feasible else extra / best.evaluation.gross_cost
