import itertools
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

from modalshift import deadline_curve, frontier, load, solve, tax_curve
from modalshift.analysis.savings import terminal_savings
from modalshift.analysis.summary import join_names, split_names, terminal_ranges
from modalshift.pages.markup import with_safe_limits
from tests.support import network, one_shipment, problems, valid_plans


def undominated(points):
    points = {tuple(round(x, 6) for x in point) for point in points}
    return sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )


def pairs(frame, first, second):
    return [] if frame.empty else [tuple(row) for row in frame[[first, second]].round(6).to_numpy()]


@pytest.mark.parametrize(
    ("earliest", "breaks"),
    [(20, []), (30, [8.1716]), (40, [1.1708, 10.3569]), (50, [11.4353]), (60, []), (70, [6.767])],
)
def test_the_break_points_of_the_papers_windows(base, earliest, breaks):
    curve = tax_curve(base.with_window(earliest, earliest + 10))
    assert curve["tax_from"].round(4).tolist() == [0, *breaks]


@settings(max_examples=80)
@given(problems(shipments=(1, 2), cities=(3, 6)))
def test_the_tax_curve_is_the_cheapest_plan_at_every_tax(problem):
    plans, steps = valid_plans(problem), tax_curve(problem).to_dict("records")
    assert bool(steps) == bool(plans)
    for step in steps:
        for tax in (step["tax_from"], min(step["tax_to"], 1e5)):
            least = min(plan.untaxed_cost + tax * plan.co2_kg for plan in plans)
            assert step["untaxed_cost"] + tax * step["co2_kg"] == pytest.approx(least)
    for step, after in itertools.pairwise(steps):
        assert step["tax_from"] < step["tax_to"] == after["tax_from"]


@given(problems())
def test_the_frontier_holds_every_undominated_plan(problem):
    expected = undominated((plan.untaxed_cost, plan.co2_kg) for plan in valid_plans(problem))
    assert pairs(frontier(problem), "untaxed_cost", "co2_kg") == expected


@given(problems(soft=False))
def test_the_deadline_curve_holds_every_plan_that_some_deadline_selects(problem):
    problem = problem.with_window(problem.shipments[0].earliest_h, math.inf)
    expected = undominated((plan.time_h, plan.total_cost) for plan in valid_plans(problem))
    assert pairs(deadline_curve(problem), "deadline_h", "total_cost") == expected


def test_a_plan_that_no_tax_selects_is_marked():
    net = network([("A", "B", "road", cost, 1, co2) for cost, co2 in [(0, 10), (8, 5), (10, 0)]])
    curve = frontier(one_shipment(net, "A", "B"))
    assert curve["selected_by_tax"].tolist() == [True, False, True]
    assert curve["cost_per_ton_avoided"].tolist()[1:] == [1600, 400]


def test_a_frontier_at_a_number_of_points_runs_from_cheapest_to_cleanest(flows):
    problem = load(flows)
    problem = problem.with_shipments(*problem.shipments[:6])
    curve, ends = frontier(problem, points=4), tax_curve(problem).iloc[[0, -1]]
    assert 2 < len(curve) <= 4
    assert curve["co2_kg"].iloc[[0, -1]].tolist() == pytest.approx(ends["co2_kg"].tolist())


def test_a_terminal_starts_to_pay_at_the_tax_that_the_curve_names(flows):
    problem = load(flows)
    city, tax, _ = terminal_ranges(tax_curve(problem, max_tax=0.4)).iloc[0]
    assert solve(problem.with_policy(carbon_tax=tax - 1e-4)).evaluation.investments == ()
    at_the_break = problem.with_policy(carbon_tax=tax + 1e-7)
    (saving,) = terminal_savings(at_the_break, solve(at_the_break).evaluation)
    assert saving.city == city
    assert 0 < saving.net_saving < 0.01


def test_names_in_one_cell_come_back_whole():
    names = ["A; B", '"C"', "D, E"]
    assert split_names(join_names(names)) == names


@settings(max_examples=60)
@given(problems(shipments=(2, 2), cities=(3, 5), soft=False))
def test_a_sampled_deadline_curve_starts_at_the_tightest_deadline(problem):
    problem = problem.with_window(0, math.inf)
    tightest = min((plan.time_h for plan in valid_plans(problem)), default=None)
    assert next(iter(deadline_curve(problem, 2)["deadline_h"]), None) == pytest.approx(tightest)


def test_a_sampled_frontier_marks_a_plan_that_an_unsampled_one_undercuts():
    plans = [(0, 10), (1, 5.5), (4, 5), (10, 0)]
    net = network([("A", "B", "road", cost, 1, co2) for cost, co2 in plans])
    curve = frontier(one_shipment(net, "A", "B"), points=3)
    assert curve["co2_kg"].tolist() == [10, 5, 0] and curve["sampled"].all()
    assert curve["selected_by_tax"].tolist() == [True, False, True]
    assert curve["cost_per_ton_against_first"].tolist()[1:] == [800, 1000]


@settings(max_examples=40)
@given(problems(soft=False))
def test_a_printed_limit_gives_its_row_when_typed_back_in(problem):
    problem = problem.with_window(0, math.inf).with_policy(co2_cap_kg=None, carbon_tax=0)
    hours = problem.network.links["time_h"] / 7
    problem = replace(problem, network=problem.network.with_links(time_h=hours))
    for curve, column, typed in (
        (deadline_curve, "deadline_h", problem.with_deadline),
        (tax_curve, "tax_from", lambda tax: problem.with_policy(carbon_tax=tax)),
        (frontier, "co2_kg", lambda cap: problem.with_policy(co2_cap_kg=cap)),
    ):
        frame = curve(problem)
        for text, kg in zip(with_safe_limits(frame)[column], frame["co2_kg"], strict=True):
            assert solve(typed(float(text.replace(",", "")))).co2_kg == pytest.approx(kg)
