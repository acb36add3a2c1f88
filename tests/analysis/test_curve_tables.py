"""The frontier and the deadline curve, cell by cell."""

import math
from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import curves, extremes, taxes
from modalshift.model.clock import Clock
from tests.analysis.cases import (
    COSTS_ONLY,
    FUTURES,
    HUB,
    doubt,
    finds_nothing,
    parallel,
    problem_of,
    watch,
)

#: Cost, hours and CO2. Each is dearer, faster and cleaner than the one before.
FOUR = (10, 9, 9), (12, 7, 7), (19, 4, 4), (20, 1, 1)


def fault(curve, problem, **options):
    with pytest.raises(ms.InputError) as error:
        curve(problem, **options)
    return str(error.value)


def test_the_frontier_leaves_out_the_tax_and_the_allowance():
    problem = parallel(*FOUR, (13, 1, 8), carbon_tax=9, allowance_kg=5, sell_price=1)
    frame = ms.frontier(problem)
    expected = {
        "untaxed_cost": [10, 12, 19, 20],
        "cost_per_ton_avoided": [-1, 2000 / 2, 7000 / 3, 1000 / 3],
        "selected_by_tax": [True, True, False, True],
        "co2_kg": [9, 7, 4, 1],
        "time_h": [9, 7, 4, 1],
        "investments": [""] * 4,
        "route": ["A –road– B"] * 4,
        "proven": [True] * 4,
        "cost_per_ton_against_first": [-1, 2000 / 2, 9000 / 5, 10_000 / 8],
        "sampled": [False] * 4,
    }
    assert frame.fillna(-1).to_dict("list") == expected
    assert list(frame) == list(expected)


def test_the_deadline_curve_includes_the_tax_and_allows_no_lateness():
    frame = ms.deadline_curve(parallel(*FOUR, window=(0, 2), carbon_tax=0.25, late_cost=0))
    expected = {
        "deadline_h": [1, 4, 7, 9],
        "total_cost": [20.25, 20, 13.75, 12.25],
        "co2_kg": [1, 4, 7, 9],
        "time_h": [1, 4, 7, 9],
        "investments": [""] * 4,
        "route": ["A –road– B"] * 4,
        "proven": [True] * 4,
        "sampled": [False] * 4,
    }
    assert frame.to_dict("list") == expected
    assert list(frame) == list(expected)


@pytest.mark.parametrize("points", [None, 3])
def test_no_deadline_lies_before_the_earliest_time(points):
    # The plan of 4 h pays for one early hour. That of 1 h would pay for four.
    frame = ms.deadline_curve(parallel(*FOUR, window=(5, 99), early_cost=1), points)
    assert frame[["deadline_h", "total_cost"]].to_numpy().tolist() == [[5, 20], [7, 12], [9, 10]]


def test_a_common_deadline_lies_after_every_earliest_time():
    problem = parallel(*FOUR, early_cost=0)
    shipments = [ms.Shipment("", "A", "B", 1, earliest_h=hours) for hours in (2, 8)]
    assert ms.deadline_curve(problem.with_shipments(shipments))["deadline_h"].tolist() == [8, 9]


def test_a_deadline_is_also_given_on_the_networks_clock():
    problem = parallel((1, 30.5), (2, 1 / 7))
    problem = replace(problem, network=replace(problem.network, clock=Clock("week")))
    assert ms.deadline_curve(problem).iloc[:, :1].to_dict("list") == {
        "deadline": ["Mon 00:09", "Tue 06:30"]
    }


def test_plans_that_differ_by_little_are_told_apart():
    problem = parallel((1, 1, 1e-5), (1 + 1e-8, 1, 0))
    assert ms.frontier(problem)["co2_kg"].tolist() == [1e-5, 0]


@pytest.mark.parametrize(
    ("points", "caps", "co2_kg"),
    [(2, [1], [9, 1]), (3, [5, 1], [9, 4, 1]), (9, [8, 6, 3], [9, 7, 4, 1])],
)
def test_a_sampled_frontier_skips_the_caps_that_the_last_plan_keeps(
    monkeypatch, points, caps, co2_kg
):
    solved = watch(monkeypatch, curves)
    assert ms.frontier(parallel(*FOUR), points)["co2_kg"].tolist() == co2_kg
    assert [problem.policy.co2_cap_kg for problem in solved[1:]] == pytest.approx(caps)


@pytest.mark.parametrize("least_kg", [0, 1e9])
def test_the_last_cap_of_a_sample_admits_the_cleanest_plan(monkeypatch, least_kg):
    problem = parallel((1, 1, 2e9), (2, 1, least_kg))
    assert ms.frontier(problem)["co2_kg"].tolist() == [2e9, least_kg]
    solved = watch(monkeypatch, curves)
    assert ms.frontier(problem, 2)["co2_kg"].tolist() == [2e9, least_kg]
    assert [case.policy.co2_cap_kg for case in solved] == [None, pytest.approx(least_kg)]


def test_many_shipments_are_sampled_at_ten_points(monkeypatch):
    solved = watch(monkeypatch, curves)
    problem = parallel((1, 1, 9), (2, 1, 0))
    frame = ms.frontier(problem.with_shipments(problem.shipments * 2))
    assert [problem.policy.co2_cap_kg for problem in solved[1:]] == pytest.approx([16, 8])
    assert frame[["co2_kg", "share_road_pct", "sampled"]].to_numpy().tolist() == [
        [18, 100, True],
        [9, 100, True],
        [0, 100, True],
    ]


def test_shared_capacity_puts_the_tightest_deadline_above_each_shipments_own(monkeypatch):
    """Each link takes one of the two shipments, so the second cannot arrive before 2 h."""
    solved = watch(monkeypatch, curves)
    problem = parallel(*[(20 - hours, hours, 0, 1) for hours in (1, 2, 3, 5, 6, 10, 11)])
    frame = ms.deadline_curve(problem.with_shipments(problem.shipments * 2), 2)
    assert frame[["deadline_h", "total_cost", "sampled"]].to_numpy().tolist() == [
        [2, 19 + 18, True],
        [11, 10 + 9, True],
    ]
    # Just below the best plan so far, then halfway to the deadline that failed, in turn.
    deadlines = [problem.shipments[0].latest_h for problem in solved[1:]]
    assert deadlines == pytest.approx([1, 11, 5.5, 5, 2, 2], abs=1e-4)


def test_halving_goes_on_from_a_deadline_that_failed(monkeypatch):
    solved = watch(monkeypatch, curves)
    problem = parallel(*[(20 - hours, hours, 0, 1) for hours in (1, 8, 9, 10)])
    frame = ms.deadline_curve(problem.with_shipments(problem.shipments * 2), 2)
    assert frame["deadline_h"].tolist() == [8, 10]
    deadlines = [problem.shipments[0].latest_h for problem in solved[1:]]
    assert deadlines == pytest.approx([1, 10, 5, 9, 6.5, 8], abs=1e-4)


def test_a_plan_gives_way_to_a_tighter_one_that_is_no_dearer():
    def slowest(problem, rng):
        plans = (ms.Plan(((link,),)) for link in range(4))
        valid = [plan for plan in plans if ms.evaluate(problem, plan).feasible]
        return max(valid, key=lambda plan: ms.evaluate(problem, plan).time_h, default=None)

    frame = ms.deadline_curve(parallel((1, 9), (5, 7), (3, 5), (3, 2)), solver=slowest)
    assert frame[["deadline_h", "total_cost"]].to_numpy().tolist() == [[2, 3], [9, 1]]


@pytest.mark.parametrize(
    ("module", "call", "points"),
    [(curves, 1, None), (curves, 2, None), (curves, 5, None), (extremes, 1, 5), (taxes, 1, 5)],
)
def test_one_unproven_solve_leaves_the_whole_frontier_unproven(monkeypatch, module, call, points):
    assert ms.frontier(parallel(*FOUR), points)["proven"].all()
    doubt(monkeypatch, module, call)
    assert not ms.frontier(parallel(*FOUR), points)["proven"].any()


@pytest.mark.parametrize("points", [None, 2])
@pytest.mark.parametrize("curve", [ms.frontier, ms.deadline_curve])
def test_with_no_plan_a_curve_has_its_columns_and_no_row(curve, points):
    empty = curve(parallel(*FOUR), points, solver=finds_nothing)
    assert (len(empty), list(empty)) == (0, list(curve(parallel(*FOUR), points)))


def test_many_shipments_are_told_that_they_share_one_deadline():
    far, near = problem_of(HUB).shipments
    problem = problem_of(HUB).with_shipments(replace(far, latest_h=8), near)
    with pytest.warns(ms.InputNotice) as notices:
        frame = ms.deadline_curve(problem, 2)
    assert frame["total_cost"].tolist() == [1600 + 200, 1100 + 200]
    assert [(str(notice.message), notice.filename) for notice in notices] == [
        (
            "each row gives all shipments one common deadline, in place of the own deadline that "
            "1 of them have, so its cost may be below the optimum of solve",
            __file__,
        )
    ]
    assert curves.replaced_deadlines(problem.with_deadline(math.inf)) is None
    assert curves.replaced_deadlines(problem.with_shipments(problem.shipments[0])) is None


def test_what_the_curves_refuse():
    assert fault(ms.deadline_curve, parallel(*FOUR).with_shipments()).startswith("there is nothing")
    assert fault(ms.frontier, problem_of(FUTURES)) == (
        "the frontier has no meaning with scenarios, as each has its own CO2; use the tax curve, "
        "or leave that table out"
    )
    assert fault(ms.deadline_curve, problem_of(FUTURES, max_regret=0)) == (
        "the deadline curve has no meaning under a limit on regret, which moves with the "
        "deadline; leave it out"
    )
    assert fault(ms.frontier, problem_of(COSTS_ONLY)).startswith("the frontier needs emissions")
    assert fault(ms.deadline_curve, problem_of(COSTS_ONLY)).startswith("the deadline curve needs")


@pytest.mark.parametrize("points", [0, 1, 2001])
def test_the_number_of_points_is_limited(points):
    message = f"the number of points must be from 2 to 2000, not {points}"
    assert fault(ms.frontier, parallel(*FOUR), points=points) == message
    assert len(ms.frontier(parallel(*FOUR), 2000)) == 4


def test_a_complete_curve_of_too_many_plans_is_refused(monkeypatch):
    monkeypatch.setattr(curves, "MOST_POINTS", 3)
    assert len(ms.frontier(parallel(*FOUR[:3]))) == 3
    message = "the curve has over 3 plans; give a number of points"
    assert fault(ms.frontier, parallel(*FOUR)) == message
