"""What looking ahead is worth: against building all at once, and deciding each period alone."""

from dataclasses import replace
from typing import Any, NamedTuple

from modalshift.analysis.many_solves import solve_even_if_empty
from modalshift.analysis.uncertainty import Cost, ScenarioAnalysis, analyse_scenarios
from modalshift.analysis.variants import with_investment
from modalshift.model import Problem, Result
from modalshift.solvers import solve
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, time_limit


class Alternative(NamedTuple):
    """The present value of another way to plan, and how much the best programme saves on it.

    Its cost includes that of any ``unserved_t``, which it leaves behind in all years.
    """

    cost: Cost
    saving: Cost
    unserved_t: float


class Foresight(NamedTuple):
    """A programme beside two simpler ways to plan.

    Attributes
    ----------
    all_at_the_start
        The best plan that builds only in the first period, within its budget.
    each_period_alone
        Each period builds what is cheapest for its own years, given what stands already.
    """

    all_at_the_start: Alternative
    each_period_alone: Alternative


#: What an answer says of a plan's periods or, if it has none, of its scenarios.
CaseAnalysis = Foresight | ScenarioAnalysis | None


def analyse_cases(result: Result, time_limit_s: float = FOLLOW_UP_LIMIT_S) -> CaseAnalysis:
    """The analysis that suits a result with a plan. One period has nothing to look ahead to."""
    assert result.evaluation is not None
    problem = result.evaluation.problem
    if len(problem.periods) > 1 and problem.network.has_candidates:
        return analyse_periods(result, time_limit_s)
    return analyse_scenarios(result, time_limit_s) if result.evaluation.scenarios else None


def analyse_periods(
    result: Result, time_limit_s: float = FOLLOW_UP_LIMIT_S, **options: Any
) -> Foresight:
    """Compare a result's programme with the simpler ones. ``options`` go to each `solve`."""
    assert result.evaluation is not None
    problem = result.evaluation.problem
    with time_limit(time_limit_s):
        with time_limit(share=0.5):
            at_once = solve(building_only_at_the_start(problem), **options)
        alone = _each_period_alone(problem, options)
    left_t = at_once.evaluation.unserved_t if at_once.evaluation else 0.0
    best = Cost.of(result)
    ways = [(Cost.of(at_once), left_t), alone]
    return Foresight(*(Alternative(cost, cost.minus(best), tons) for cost, tons in ways))


def building_only_at_the_start(problem: Problem) -> Problem:
    """The problem in which no later period has any budget."""
    first, *later = problem.periods
    return replace(problem, periods=(first, *(replace(each, budget=0.0) for each in later)))


def _each_period_alone(problem: Problem, options: dict[str, Any]) -> tuple[Cost, float]:
    """The cost, and the tons left behind.

    What is built is free to the later periods, and leaves them less of any overall budget.
    """
    network = problem.network
    budget = problem.policy.budget
    total = 0.0
    unserved_t = 0.0
    is_proven = True
    for number, period in enumerate(problem.periods):
        shipments = [each for each in problem.shipments if each.period in (None, period.name)]
        alone = replace(problem.with_only(shipments), network=network, periods=(period,))
        with time_limit(share=1 / (len(problem.periods) - number)):
            result = solve_even_if_empty(alone.with_policy(budget=budget), **options)
        is_proven &= result.proven
        if result.evaluation is None:
            return Cost(Cost.of(result).value, is_proven), 0.0
        total += problem.discounts[number] * result.evaluation.total_cost
        unserved_t += result.evaluation.unserved_t
        if budget is not None:
            budget = max(budget - result.evaluation.invested, 0.0)
        network = with_investment(network, [each.place for each in result.evaluation.design], 0.0)
    return Cost(total, is_proven), unserved_t
