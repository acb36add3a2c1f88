import math
from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import uncertainty
from modalshift.analysis.uncertainty import (
    Cost,
    analyse_scenarios,
    average_design,
    average_problem,
    cost_of_design,
    least_regret,
    regrets,
)
from modalshift.model import Terminal
from modalshift.model.result import OwnOptimum
from modalshift.solvers.dispatch import SolverCall
from tests.analysis.cases import (
    FUTURES,
    doubt,
    finds_nothing,
    never_proves,
    parallel,
    problem_of,
    watch,
    without_proof,
)


def proven(*costs):
    return tuple(OwnOptimum(cost, cost, True) for cost in costs)


def two_taxes(*links, **policy):
    """One route for two scenarios: no tax, which is likely, and a tax of 1."""
    scenarios = ms.Scenario("free", 0.99, carbon_tax=0), ms.Scenario("taxed", 0.01, carbon_tax=1)
    return replace(parallel(*links, fixed_routes=True, **policy), scenarios=scenarios)


def test_what_uncertainty_costs():
    analysis = analyse_scenarios(ms.solve(problem_of(FUTURES)))
    assert analysis.optima == [(400, True), (1100, True), (4800, True)]
    assert analysis.regrets == [0, 500 / 1100, 0]
    assert (analysis.average_terminals, analysis.average_cost) == (("B",), (1540, True))
    assert analysis.value_of_stochastic_solution == (1540 - 1520, True)
    assert analysis.value_of_perfect_information == (1520 - (240 + 220 + 960), True)


def test_a_limit_on_regret_can_make_the_stochastic_solution_the_dearer():
    """The average is 5.6 t, and the terminal pays from 7.5 t. Only the limit builds it."""
    scenarios = ms.Scenario("low", 0.96, 0.25), ms.Scenario("mid", 0.04)
    problem = replace(problem_of(FUTURES, max_regret=0.3), scenarios=scenarios)
    analysis = analyse_scenarios(ms.solve(problem))
    without, with_b = 0.96 * 400 + 0.04 * 1600, 0.96 * 500 + 0.04 * 1100
    assert analysis.average_terminals == ()
    assert analysis.value_of_stochastic_solution.value == pytest.approx(without - with_b)


@pytest.mark.parametrize(
    ("optimum", "value", "regret"),
    [((1000, 900, False), 1520 - 1400, 0.6), ((None, None, False), None, None)],
)
def test_an_unproven_optimum_leaves_perfect_information_unproven(optimum, value, regret):
    optima = (*proven(400), OwnOptimum(*optimum), *proven(4800))
    analysis = analyse_scenarios(replace(ms.solve(problem_of(FUTURES)), own_optima=optima))
    assert (analysis.value_of_perfect_information, analysis.regrets[1]) == ((value, False), regret)


@pytest.mark.parametrize(
    ("one", "other", "difference"),
    [
        ((5, True), (3, True), (2, True)),
        ((5, False), (3, True), (2, False)),
        ((5, True), (3, False), (2, False)),
        ((None, True), (3, True), (None, False)),
        ((5, True), (None, True), (None, False)),
        ((1e12 + 1, True), (1e12, True), (0, True)),
        ((1e8 + 1, True), (1e8, True), (1, True)),
    ],
)
def test_a_difference_is_proven_if_both_costs_are(one, other, difference):
    assert Cost(*one).minus(Cost(*other)) == difference


@pytest.mark.parametrize(
    ("cost", "optimum", "regret"),
    [(5, 4, 0.25), (5, 6, 0), (5, -10, 1.5), (0.5, 0, math.inf), (0, 0, 0), (5, 5 - 1e-12, 0)],
)
def test_regret_is_a_share_of_the_size_of_the_optimum(cost, optimum, regret):
    evaluation = ms.solve(two_taxes((cost, 1))).evaluation
    assert regrets(evaluation, proven(optimum, optimum)) == [regret, regret]


#: Costs in the two scenarios, and the worst regret against the optima of 100 and 150.
#: (100, 300) has 1, (105, 270) has 0.8, (110, 210) 0.4, (120, 195) 0.3 and (150, 150) 0.5.
FIVE = (100, 1, 200), (105, 1, 165), (110, 1, 100), (120, 1, 75), (150, 1, 0)


def test_the_least_regret_is_found_by_halving(monkeypatch):
    def solve(call, problem, optima):
        limits.append(problem.policy.max_regret)
        return real_solve(call, problem, optima)

    limits, real_solve = [], SolverCall.solve
    monkeypatch.setattr(SolverCall, "solve", solve)
    assert least_regret(two_taxes(*FIVE), proven(100, 150), 0.02) == (0.3, True)
    assert limits == pytest.approx([None, 1 - 1e-5, (0.8 + 0.02) / 2, 0.4 - 1e-5, 0.16, 0.3 - 1e-5])


def test_the_least_regret_without_a_plan_or_a_proof():
    problem, optima = two_taxes(*FIVE), proven(100, 150)
    assert least_regret(problem.with_deadline(0.5), optima) is None
    assert least_regret(problem, (*proven(100), OwnOptimum(None, None, False))) is None
    assert least_regret(problem, (*proven(100), OwnOptimum(150, 0, False))) == (1, False)
    assert least_regret(problem, optima, solver=never_proves) == (0.8, False)
    assert least_regret(problem, optima, too_low=1) == (1, True)
    assert least_regret(problem, (*proven(100), OwnOptimum(150, 0, False)), too_low=1) == (1, False)


def test_the_least_regret_where_an_optimum_costs_nothing():
    assert least_regret(two_taxes((0, 1, 300), (1, 1, 0)), proven(0, 1)) == (299, True)
    both_free = two_taxes((0, 1, 3), (1, 1, 0), allowance_kg=1)
    assert least_regret(both_free, proven(0, 0)) == (math.inf, True)
    assert least_regret(both_free, proven(0, 0), solver=never_proves) == (math.inf, False)


def test_the_average_problem_has_the_expected_tons_and_tax():
    scenarios = (
        ms.Scenario("a", 0.25, demand_factor=2, carbon_tax=6),
        ms.Scenario("b", 0.75),
        ms.Scenario("never", 0),
    )
    shipments = [
        ms.Shipment("always", "A", "B", 8),
        ms.Shipment("in a", "A", "B", 2, scenario="a"),
        ms.Shipment("in b", "A", "B", 4, scenario="b"),
        ms.Shipment("urgent", "A", "B", 4, latest_h=3, scenario="b"),
        ms.Shipment("unlikely", "A", "B", 4, latest_h=7, scenario="never"),
    ]
    problem = parallel((1, 1), carbon_tax=2, co2_cap_kg=9, fixed_routes=True, max_regret=1)
    average = average_problem(replace(problem, shipments=shipments, scenarios=scenarios))
    assert average.shipments == (
        ms.Shipment("1", "A", "B", 0.25 * 16 + 0.75 * 8),
        ms.Shipment("2", "A", "B", 0.25 * 4 + 0.75 * 4),
        ms.Shipment("3", "A", "B", 0.75 * 4, latest_h=3),
    )
    assert (average.policy, average.scenarios) == (ms.Policy(0.25 * 6 + 0.75 * 2, 9), ())


def test_the_average_of_one_scenario_is_that_scenario():
    problem = replace(parallel((1, 1)), scenarios=[ms.Scenario("only", 1, 3, carbon_tax=2)])
    average = average_problem(problem)
    assert (average.shipments, average.policy) == ((ms.Shipment("1", "A", "B", 3),), ms.Policy(2))


def test_rounding_does_not_put_the_average_tax_below_the_sell_price():
    problem = parallel((1, 1), carbon_tax=0.1, allowance_kg=1, sell_price=0.1)
    problem = replace(problem, scenarios=[ms.Scenario("a", 0.3), ms.Scenario("b", 0.7)])
    assert 0.3 * 0.1 + 0.7 * 0.1 < 0.1 == average_problem(problem).policy.carbon_tax
    assert average_problem(problem_of(FUTURES)).policy.carbon_tax == 0


def test_the_cost_of_a_design_includes_its_investment_and_no_limit_on_regret():
    problem = problem_of(FUTURES, max_regret=0)
    assert cost_of_design(problem, ["B"]) == (1540, True)
    assert cost_of_design(problem, []) == (1520, True)
    assert cost_of_design(two_taxes(*FIVE, max_regret=0), []) == (0.99 * 100 + 0.01 * 300, True)
    assert cost_of_design(problem, [], solver=finds_nothing) == (None, False)
    assert cost_of_design(problem.without_link("A", "C"), ["B"]) == (math.inf, True)


@pytest.mark.parametrize(
    ("terminal", "built", "cost"),
    [
        (Terminal(0), [], 1540 - 300),
        (Terminal(0), ["B"], 1540 - 300),
        (Terminal(1), [], 1520),
        (Terminal(None, frozenset({frozenset({"road", "rail"})})), [], 1540 - 300),
    ],
)
def test_a_design_may_use_terminals_that_cost_nothing(terminal, built, cost):
    problem = problem_of(FUTURES)
    problem = replace(problem, network=replace(problem.network, terminals={"B": terminal}))
    assert cost_of_design(problem, built) == (cost, True)


def test_a_proven_plan_with_the_averages_terminals_saves_a_solve(monkeypatch):
    solved = watch(monkeypatch, uncertainty)
    problem = problem_of(FUTURES).without_capacities()
    limited = problem.with_policy(max_regret=1)
    best = ms.solve(problem)

    def solves(problem, result):
        solved.clear()
        design, cost = average_design(problem, result)
        assert (design.investments, cost) == (("B",), (19 * 40 + 300, True))
        return len(solved)

    assert solves(problem, best) == 1
    assert solves(problem, None) == solves(problem, without_proof(best)) == 2
    assert solves(limited, ms.solve(limited)) == 2


@pytest.mark.parametrize("call", [1, 2])
def test_the_averages_design_is_proven_only_if_both_solves_are(monkeypatch, call):
    doubt(monkeypatch, uncertainty, call)
    design, cost = average_design(problem_of(FUTURES))
    assert (design.investments, cost) == (("B",), (1540, False))


def test_the_average_scenario_may_have_no_plan_or_no_freight():
    problem = problem_of(FUTURES)
    assert average_design(problem.with_deadline(1)) == (None, (None, False))
    assert average_design(problem.with_shipments()) == (None, (None, False))
