"""Periods, changed figures and freight left behind, on paper and against enumeration."""

import math
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.extensions.generators import many_shipments, with_futures, with_periods
from modalshift.model.plan_tables import built_names
from modalshift.solvers.exact import cache
from tests import schedules, services
from tests.analysis.cases import problem_of
from tests.periods import (
    GROWTH,
    STORM,
    TWO_LINES,
    best_programme_cost,
    budgeted_lines,
    scheduled_periods,
    service_periods,
)
from tests.solvers.test_export import assert_same_optimum
from tests.tuning import tune

SEEDS = st.integers(0, 2**32)
BOTH = pytest.mark.parametrize("solver", ["exact", "milp"])


def share_of_examples(share):
    return settings(max_examples=int(share * settings().max_examples))


def optimum(problem, solver="exact"):
    result = ms.solve(problem, solver, time_limit_s=60)
    assert result.status == "optimal"
    return result.evaluation


def assert_best(problem, result):
    if not problem.periods:
        assert services.fault_of(problem.with_policy(split=False), result) == ""
        return
    assert result.proven
    best = best_programme_cost(problem)
    if result.evaluation is None:
        assert best == math.inf
    elif problem.policy.split:  # The enumeration has whole shipments.
        assert result.total_cost <= best + 1e-6 * result.evaluation.gross_cost
    else:
        assert result.total_cost == pytest.approx(best, 1e-12, 1e-8 * result.evaluation.gross_cost)


@given(SEEDS)
def test_both_solvers_match_enumeration_with_all_rules_mixed_in(seed):
    problem = service_periods(seed)
    exact = ms.solve(problem, time_limit_s=60)
    assert_best(problem, exact)
    milp = ms.solve(problem, "milp", time_limit_s=60)
    assert milp.status == exact.status
    if exact.evaluation:
        size = exact.evaluation.gross_cost
        assert milp.total_cost == pytest.approx(exact.total_cost, abs=2e-6 * size)


@given(SEEDS, st.sampled_from(["exact", "head start", "milp"]))
def test_budgets_have_the_cheapest_things_built_before_their_need(seed, method):
    problem = budgeted_lines(seed)
    tune(**{"most_demands_for_simplex": 0} if method == "head start" else {})
    assert_best(problem, ms.solve(problem, "milp" if method == "milp" else "exact"))


@share_of_examples(0.3)
@given(SEEDS)
def test_so_does_the_head_start(seed):
    problem = service_periods(seed)
    forced = tune(most_demands_for_simplex=0, most_demands_for_simplex_with_vehicles=0)
    assert_best(problem, ms.solve(problem, time_limit_s=60, exact=forced))


def test_the_random_problems_reach_each_feature():
    seen = Counter()
    for seed in range(150):
        problem = service_periods(seed)
        if plan := ms.solve(problem).evaluation:
            seen["built later"] += any(decision.period for decision in plan.design)
            seen["left behind"] += plan.unserved_t > 0
            seen["changed"] += bool(problem.changes)
            seen["periods of scenarios"] += bool(problem.periods and problem.scenarios)
    assert min(seen.values()) >= 3, seen


@share_of_examples(0.2)
@given(SEEDS)
def test_scheduled_vehicles_match_the_stepwise_model(seed):
    problem = scheduled_periods(seed)
    assert schedules.fault_of(problem, ms.solve(problem, time_limit_s=60)) == ""


@share_of_examples(0.4)
@given(SEEDS, st.sampled_from([0, 0.2]))
def test_one_period_of_one_year_changes_nothing(seed, rate):
    problem = services.service_problem(seed).with_policy(max_regret=None)
    one_year = replace(problem, periods=[ms.Period("now", 1)]).with_policy(discount_rate=rate)
    before, after = ms.solve(problem), ms.solve(one_year)
    assert after.status == before.status
    if before.evaluation:
        share = 2e-6 if problem.policy.split else 3e-9
        size = before.evaluation.gross_cost
        assert after.total_cost == pytest.approx(before.total_cost, abs=share * size)


@share_of_examples(0.2)
@given(SEEDS)
def test_the_exported_model_has_the_optimum(seed):
    problem = service_periods(seed)
    assume(max(shipment.tons for shipment in problem.shipments) < 1e4)
    assert_same_optimum(problem, ".lp")


@BOTH
@pytest.mark.parametrize(("rate", "cost", "period"), [(0, 1300, "now"), (0.2, 732.88, "later")])
def test_discounting_puts_off_an_investment(solver, rate, cost, period):
    plan = optimum(problem_of(GROWTH, discount_rate=rate), solver)
    assert plan.total_cost == pytest.approx(cost, abs=0.005)
    assert built_names(plan) == [f"A to B by rail in {period}"]
    assert plan.co2_kg == (200 if period == "now" else 300)
    assert plan.invested == 500


@BOTH
def test_a_budget_has_a_line_built_before_its_freight_comes(solver):
    problem = problem_of(TWO_LINES, discount_rate=1)
    plan = optimum(problem, solver)
    assert built_names(plan) == ["A to C by rail in now", "A to B by rail in later"]
    assert plan.total_cost == 80 + (100 + 2 * 400) / 2
    assert optimum(problem.with_policy(budget=100), solver).total_cost == (80 + 400 + 1000) / 2


def test_a_plan_that_builds_too_late_or_too_much_is_not_valid():
    problem = problem_of(TWO_LINES)
    plan = ms.solve(problem).plan
    assert ms.evaluate(problem, replace(plan, design=None)).violations == (
        "invests 180.00 in later; the budget is 100.00",
    )
    problem = problem_of(GROWTH)
    result = ms.solve(problem)
    late = tuple(replace(decision, period=1) for decision in result.evaluation.design)
    assert ms.evaluate(problem, replace(result.plan, design=late)).violations == (
        "A to B by rail is needed in now, and built later",
    )


@BOTH
def test_a_line_that_fails_in_one_scenario(solver):
    problem = problem_of(STORM)
    assert optimum(problem, solver).total_cost == 0.75 * 40 + 0.25 * 100
    assert optimum(problem.with_policy(fixed_routes=True), solver).total_cost == 100


@BOTH
def test_freight_left_behind_pays_its_price_and_emits_nothing(solver):
    problem = problem_of(STORM, unserved_cost=6)
    plan = optimum(problem, solver)
    assert (plan.total_cost, plan.unserved_cost) == (0.75 * 40 + 0.25 * 60, 15)
    assert (plan.unserved_t, plan.co2_kg) == (2.5, 7.5)
    assert optimum(problem.with_policy(fixed_routes=True), solver).unserved_t == 10
    must_go = problem.with_shipments(replace(problem.shipments[0], unserved_cost=math.inf))
    assert optimum(must_go, solver).unserved_t == 0


@BOTH
def test_a_part_of_a_split_may_be_left_behind(solver):
    tables = {
        "links": "from,to,mode,cost_per_t,capacity_t|A,B,rail,4,7",
        "shipments": "origin,destination,tons,unserved_cost|A,B,10,50",
    }
    assert optimum(problem_of(tables), solver).total_cost == 500
    plan = optimum(problem_of(tables, split=True), solver)
    assert (plan.total_cost, plan.unserved_t) == pytest.approx((28 + 150, 3))


def test_cases_with_the_same_figures_share_their_prepared_network(monkeypatch):
    prepared = []
    prepare = cache.NetworkCache.__init__
    problem = with_periods(with_futures(many_shipments(16, 5, seed=0), 3, seed=0), 3)
    ms.solve(problem_of(GROWTH))  # The solver warms up on networks of its own.
    monkeypatch.setattr(
        cache.NetworkCache, "__init__", lambda *given: prepared.append(prepare(*given))
    )
    optimum(problem)
    assert len(prepared) == 1
    slow = (ms.model.Change("modes", (problem.network.modes[0],), "speed_kmh", factor=0.9),)
    storm = replace(problem.scenarios[0], changes=slow)
    optimum(replace(problem, scenarios=(storm, *problem.scenarios[1:])))
    assert len(prepared) == 2


@pytest.mark.parametrize("solver", ["ga", "heuristic"])
def test_the_papers_algorithms_refuse_them_by_name(base, solver):
    with pytest.raises(ms.InputError, match="periods"):
        ms.solve(replace(base, periods=[ms.Period("now", 1)]), solver)
    with pytest.raises(ms.InputError, match="freight left behind"):
        ms.solve(base.with_policy(unserved_cost=5), solver)
