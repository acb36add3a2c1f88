import math
from dataclasses import replace
from typing import NamedTuple

import pytest

import modalshift as ms
from modalshift.analysis import extremes, taxes
from tests.analysis.cases import COSTS_ONLY, doubt, finds_nothing, parallel, problem_of, watch

#: Cost, hours and CO2. The lines cross at the taxes 2 / 4, 4 / 4 and 8 / 2.
FOUR = (10, 1, 10), (12, 2, 6), (16, 3, 2), (24, 4, 0)


class Line(NamedTuple):
    untaxed_cost: float
    co2_kg: float


def ranges(steps):
    return [(step.tax_from, step.tax_to, step.plan.untaxed_cost) for step in steps]


@pytest.mark.parametrize("policy", [{}, {"carbon_tax": 3, "allowance_kg": 50}])
def test_the_tax_curve_of_four_plans(policy):
    assert ms.tax_curve(parallel(*FOUR, (15, 1, 5), **policy)).to_dict("list") == {
        "tax_from": [0, 0.5, 1, 4],
        "tax_to": [0.5, 1, 4, math.inf],
        "untaxed_cost": [10, 12, 16, 24],
        "co2_kg": [10, 6, 2, 0],
        "time_h": [1, 2, 3, 4],
        "investments": [""] * 4,
        "route": ["A –road– B"] * 4,
        "proven": [True] * 4,
    }


@pytest.mark.parametrize(
    ("max_tax", "expected"),
    [
        (0.25, [(0, 0.25, 10)]),
        (1, [(0, 0.5, 10), (0.5, 1, 12)]),
        (2, [(0, 0.5, 10), (0.5, 1, 12), (1, 2, 16)]),
    ],
)
def test_the_last_step_ends_at_the_highest_tax(max_tax, expected):
    assert ranges(taxes.tax_steps(parallel(*FOUR), max_tax)[0]) == expected


def test_the_search_solves_where_known_plans_cross(monkeypatch):
    solved = watch(monkeypatch, taxes)
    taxes.tax_steps(parallel(*FOUR))
    assert sorted(problem.policy.carbon_tax for problem in solved) == [0, 0.5, 0.75, 1, 1.4, 4]


@pytest.mark.parametrize("plans", [[(1, 1, 1)], [(1, 1, 1), (1, 1, 0)]])
def test_one_plan_for_all_taxes_needs_no_search(monkeypatch, plans):
    solved = watch(monkeypatch, taxes)
    assert ranges(taxes.tax_steps(parallel(*plans))[0]) == [(0, math.inf, 1)]
    assert len(solved) == 1


def test_the_search_goes_on_past_a_cleanest_plan_that_is_needlessly_dear():
    steps, _ = taxes.tax_steps(parallel((10, 1, 10), (12, 1, 6), (20, 2, 0), (30, 1, 0)))
    assert ranges(steps) == [(0, 0.5, 10), (0.5, 8 / 6, 12), (8 / 6, math.inf, 20)]


def test_a_plan_that_is_cheaper_by_a_hair_is_found():
    steps, _ = taxes.tax_steps(parallel((0, 1, 2), (1 - 1e-7, 1, 1), (2, 1, 0)))
    assert [step.plan.co2_kg for step in steps] == [2, 1, 0]


@pytest.mark.parametrize(("module", "call"), [(taxes, 1), (taxes, 3), (extremes, 1)])
def test_one_unproven_solve_leaves_the_whole_curve_unproven(monkeypatch, module, call):
    doubt(monkeypatch, module, call)
    assert ms.tax_curve(parallel(*FOUR))["proven"].tolist() == [False] * 4


def test_with_scenarios_the_curve_is_of_the_expected_cost():
    scenarios = ms.Scenario("low", 0.5), ms.Scenario("high", 0.5, demand_factor=3)
    steps, _ = taxes.tax_steps(replace(parallel(*FOUR[:2]), scenarios=scenarios))
    assert ranges(steps) == [(0, 0.5, 2 * 10), (0.5, math.inf, 2 * 12)]


def test_with_no_plan_there_is_no_step():
    assert taxes.tax_steps(parallel(*FOUR, window=(0, 0.5))) == ([], True)
    assert taxes.tax_steps(parallel(*FOUR), solver=finds_nothing) == ([], False)


@pytest.mark.parametrize(("max_tax", "costs"), [(math.inf, [10]), (9, [10, 24])])
def test_the_plans_that_were_found_stay_where_later_solves_find_none(max_tax, costs):
    def only_at_the_ends(problem, rng):
        is_end = problem.network is network and problem.policy.carbon_tax in (0, 9)
        return ms.solve(problem).plan if is_end else None

    problem = parallel(*FOUR)
    network = problem.network
    curve = ms.tax_curve(problem, max_tax, solver=only_at_the_ends)
    assert curve["untaxed_cost"].tolist() == costs


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([(4, 0), (0, 2)], [(0, 2, 0), (2, math.inf, 4)]),
        ([(0, 2), (3, 1), (4, 0)], [(0, 2, 0), (2, math.inf, 4)]),  # Never the cheapest.
        ([(0, 2), (2, 1), (4, 0)], [(0, 2, 0), (2, math.inf, 4)]),  # At one tax only.
        ([(0, 2), (2 - 1e-12, 1), (4, 0)], [(0, 2, 0), (2, math.inf, 4)]),
        ([(5, 2), (3, 2)], [(0, math.inf, 3)]),
        ([(5, 2), (3, 2 - 1e-13)], [(0, math.inf, 3)]),
        ([(3, 2), (5, 2 - 1e-13)], [(0, math.inf, 3)]),
        ([(5, 2), (3, 1)], [(0, math.inf, 3)]),
        ([(5, 2), (5 + 1e-13, 1)], [(0, math.inf, 5 + 1e-13)]),
        ([(0, 0), (0, 0)], [(0, math.inf, 0)]),
        ([(1, 0), (2, 0)], [(0, math.inf, 1)]),
        ([(3, 2), (5, 2), (7, 0)], [(0, 2, 3), (2, math.inf, 7)]),
        ([], []),
    ],
)
def test_the_lower_envelope_of_some_lines(lines, expected):
    assert ranges(taxes.envelope(Line(*line) for line in lines)) == expected


def sampled(problem, *links):
    return [ms.evaluate(problem, ms.Plan(((link,),))) for link in links]


def test_a_sampled_plan_is_confirmed_in_the_middle_of_its_range(monkeypatch):
    solved = doubt(monkeypatch, taxes)
    problem = parallel(*FOUR)
    steps, proven = taxes.confirmed_steps(problem, sampled(problem, 0, 2, 3))
    assert (ranges(steps), proven) == ([(0, 0.75, 10), (0.75, 4, 16), (4, math.inf, 24)], False)
    assert [problem.policy.carbon_tax for problem in solved] == [(0.75 + 4) / 2]


def test_a_sampled_plan_that_is_the_last_step_is_confirmed_at_twice_its_tax(monkeypatch):
    solved = watch(monkeypatch, taxes)
    problem = parallel((10, 1, 10), (16, 1, 2), (17, 1, 2))
    assert taxes.confirmed_steps(problem, sampled(problem, 0, 1, 2))[1]
    assert [problem.policy.carbon_tax for problem in solved] == [2 * 0.75]


def test_an_unsampled_plan_narrows_the_range_of_a_sampled_one():
    problem = parallel(*FOUR)
    steps, proven = taxes.confirmed_steps(problem, sampled(problem, 0, 1, 3))
    assert (ranges(steps), proven) == ([(0, 0.5, 10), (0.5, 1, 12), (4, math.inf, 24)], True)


def test_what_the_tax_curve_refuses():
    def fault(problem, max_tax=math.inf):
        with pytest.raises(ms.InputError) as error:
            ms.tax_curve(problem, max_tax)
        return str(error.value)

    problem = parallel(*FOUR)
    scenarios = ms.Scenario("free", 0.5, carbon_tax=0), ms.Scenario("usual", 0.5)
    no_meaning = "the tax curve has no meaning with {}; leave that out".format
    assert fault(replace(problem, scenarios=scenarios)) == no_meaning(
        "scenarios that have a tax of their own"
    )
    assert fault(problem.with_policy(max_regret=0)) == no_meaning("a limit on regret")
    assert fault(problem.with_policy(sell_price=0)) == no_meaning("a sell price")
    assert fault(problem, 0) == "the highest tax must be above 0, not 0"
    assert fault(problem_of(COSTS_ONLY)).startswith("the tax curve needs emissions")
