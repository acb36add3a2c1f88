import math
from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis.pricing import evaluate_within
from modalshift.model.result import OwnOptimum
from tests.analysis.cases import FAR, FUTURES, problem_of

BY_ROAD = [("A", "C", "road")]


def test_a_plan_and_a_result_are_priced_under_the_problem_given():
    result = ms.solve(problem_of(FAR))
    taxed = problem_of(FAR, carbon_tax=1)
    assert ms.evaluate(taxed, result).total_cost == 20 * (40 + 20) + 300
    assert ms.evaluate(taxed, ms.plan_from_legs(taxed, BY_ROAD)).total_cost == 20 * (80 + 40)


def test_regret_is_measured_from_each_scenarios_optimum():
    problem = problem_of(FUTURES, max_regret=0.3)
    assert ms.evaluate(problem, ms.plan_from_legs(problem, BY_ROAD)).violations == (
        "scenario mid: costs 1,600.00; the limit on regret allows 1,430.00",
    )


def test_the_optima_of_a_result_serve_only_the_same_scenarios():
    problem = problem_of(FUTURES, max_regret=0.5)
    result = replace(ms.solve(problem), own_optima=(OwnOptimum(1, 1, True),) * 3)
    assert len(ms.evaluate(problem, result).violations) == 3
    assert ms.evaluate(problem.with_tons(19), result).violations == ()
    assert ms.evaluate(problem, replace(result, evaluation=None)).violations == ()


@pytest.mark.parametrize(
    "optimum", [(None, None, True), (math.inf, None, True), (1100, 1000, False)]
)
def test_regret_needs_proven_optima(optimum):
    problem = problem_of(FUTURES, max_regret=0.3)
    optima = OwnOptimum(400, 400, True), OwnOptimum(*optimum), OwnOptimum(4800, 4800, True)
    message = "^regret cannot be measured: scenario mid has no proven optimum$"
    with pytest.raises(ms.InputError, match=message):
        evaluate_within(problem, ms.plan_from_legs(problem, BY_ROAD), optima)


def test_what_cannot_be_priced():
    problem = problem_of(FAR)
    with pytest.raises(ms.InputError) as no_plan:
        ms.evaluate(problem, ms.solve(problem.with_deadline(1)))
    with pytest.raises(TypeError) as names:
        ms.evaluate(problem, BY_ROAD)
    assert str(no_plan.value) == "there is no plan to evaluate; explain(problem) says why"
    assert str(names.value) == (
        "evaluate takes a Plan or a Result; plan_from_legs builds a Plan from names"
    )


@pytest.mark.parametrize("name", ["evaluate", "explain", "tax_curve", "frontier", "deadline_curve"])
def test_a_path_is_no_problem(name):
    with pytest.raises(TypeError, match=f"^{name} takes a Problem"):
        getattr(ms, name)("network.xlsx", 2)
