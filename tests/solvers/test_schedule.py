"""Scheduled vehicles and frequent timetables, against a MILP with a departure at each hour."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.extensions.families import timed_design
from modalshift.extensions.generators import many_shipments, with_services
from modalshift.solvers.schedule.partition import _common_unit
from tests.schedules import fault_of, scheduled_problem, stepwise_optimum, with_times_scaled
from tests.services import best_whole_cost, service_problem
from tests.solvers.test_export import assert_same_optimum
from tests.tuning import tune

SEEDS = st.integers(0, 2**32)
PROBLEMS = SEEDS.map(scheduled_problem)
BOTH = pytest.mark.parametrize("solver", ["exact", "milp"])
#: Each forces one way of searching a relaxation.
METHODS = {
    "regrouping": {"short_list_if_quick": 0},
    "branching": {"short_list_if_quick": 0, "short_list": 0},
    "pricing": {"most_routes_to_keep": 0, "most_demands_for_simplex_with_vehicles": 1},
    "wide intervals": {"few_departures": 0},
}


def share_of_examples(share):
    return settings(max_examples=int(share * settings().max_examples))


def trucks(links, shipments, **policy):
    """One-way links as (from, to, hours) with trucks of 24 t at 100, and orders as dicts."""
    rows = pd.DataFrame(links, columns=["from", "to", "time_h"])
    rows = rows.assign(mode="road", cost_per_t=0, vehicle_t=24, vehicle_cost=100, one_way="yes")
    orders = [ms.Shipment(str(number), **order) for number, order in enumerate(shipments)]
    return ms.from_frames(links=rows).with_shipments(orders).with_policy(**policy)


def order(release_h, latest_h=math.inf, ends="AB", tons=10, **more):
    times = {"release_h": release_h, "latest_h": latest_h}
    return {"origin": ends[0], "destination": ends[1], "tons": tons, **times, **more}


def optimum(problem, solver="exact"):
    result = ms.solve(problem, solver, time_limit_s=60)
    assert result.proven
    return result.total_cost if result.evaluation else math.inf


@share_of_examples(0.4)
@given(PROBLEMS)
def test_both_solvers_match_the_stepwise_model_and_each_other(problem):
    exact = ms.solve(problem, time_limit_s=60)
    assert fault_of(problem, exact) == ""
    assert optimum(problem, "milp") == pytest.approx(exact.total_cost or math.inf, abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
@share_of_examples(0.2)
@given(problem=PROBLEMS)
def test_each_method_leaves_the_optimum_as_it_is(problem, method):
    tune()
    expected = optimum(problem)
    tune(**METHODS[method])
    assert optimum(problem) == pytest.approx(expected, abs=1e-3)


@share_of_examples(0.4)
@given(PROBLEMS, st.sampled_from([1 / 60, math.pi, 1000]))
def test_another_unit_of_time_changes_nothing(problem, factor):
    assert optimum(with_times_scaled(problem, factor)) == pytest.approx(optimum(problem), abs=1e-3)


@share_of_examples(0.4)
@given(SEEDS)
def test_a_schedule_costs_no_more_than_leaving_at_once_at_any_magnitude(seed):
    problem = service_problem(seed).with_policy(schedule=True, max_regret=None, split=False)
    assume(problem.scheduled_links)
    cost = optimum(problem)
    assert optimum(problem, "milp") == pytest.approx(cost, rel=1e-6)
    assert cost <= best_whole_cost(problem) + 1e-8 * problem.before_credit(cost)


@share_of_examples(0.2)
@given(PROBLEMS)
def test_the_exported_model_has_the_optimum(problem):
    assert_same_optimum(problem, ".lp")


@pytest.mark.parametrize("seed", range(2))
def test_orders_with_little_time_to_spare(seed):
    problem = timed_design(nodes=8, arcs=30, shipments=15, seed=seed)
    cost = optimum(problem)
    assert cost == pytest.approx(optimum(problem, "milp"))
    assert cost > optimum(problem.with_policy(schedule=False))


@BOTH
def test_dated_orders_share_a_truck_only_if_they_leave_together(solver):
    apart = trucks([("A", "B", 4)], [order(8, 18), order(104, 114)])
    assert optimum(apart, solver) == 200
    assert optimum(apart.with_policy(schedule=False), solver) == 100
    in_time = trucks([("A", "B", 4)], [order(8, 18), order(14, 114)])
    assert ms.solve(in_time, solver).plan.depart_h == ((14,), (14,))
    # Six hours of waiting cost 10 t more than a truck of their own.
    assert optimum(in_time.with_policy(wait_cost=1.5), solver) == 190
    assert optimum(in_time.with_policy(wait_cost=2), solver) == 200


def test_flows_are_pooled_unless_asked():
    flows = trucks([("A", "B", 4), ("B", "C", 1)], [order(0, 5, "AC"), order(0, 2, "BC")])
    assert optimum(flows) == 200
    assert optimum(flows.with_policy(schedule=True)) == 300


def test_the_default_is_that_of_all_scenarios_together():
    orders = [order(0, 5, "AC"), order(0, 2, "BC"), order(9, scenario="busy")]
    problem = trucks([("A", "B", 4), ("B", "C", 1)], orders)
    futures = ms.Scenario("quiet", 0.5), ms.Scenario("busy", 0.5)
    plan = ms.solve(ms.Problem(problem.network, problem.shipments, scenarios=futures)).evaluation
    assert [case.total_cost for case in plan.scenarios] == [300, 400]


@BOTH
def test_loads_cannot_wait_for_each_other_in_a_circle(solver):
    ring = [("A", "B", 1), ("B", "C", 1), ("C", "A", 1)]
    problem = trucks(ring, [order(0, ends=ends) for ends in ("AC", "BA", "CB")], schedule=True)
    assert optimum(problem, solver) == 400
    assert optimum(problem.with_policy(schedule=False), solver) == 300


@BOTH
def test_a_truck_leaves_late_so_as_not_to_arrive_early(solver):
    problem = trucks([("A", "B", 4)], [order(0, 30, earliest_h=20)], schedule=True, wait_cost=0.5)
    assert ms.solve(problem, solver).plan.depart_h == ((16,),)
    assert optimum(problem, solver) == 180
    assert optimum(problem.with_policy(early_cost=0.25), solver) == 140


@BOTH
def test_an_early_arrival_is_traded_against_the_waiting_of_another_load(solver):
    orders = [order(0, earliest_h=11.5, early_cost=1.5), order(1, tons=12)]
    # An hour of delay saves 15 of earliness and adds 22 of waiting, so the truck leaves at 1.
    problem = trucks([("A", "B", 4)], orders, wait_cost=1)
    assert optimum(problem, solver) == pytest.approx(100 + 10 + 6.5 * 15)
    assert optimum(problem.with_policy(wait_cost=0.5), solver) == pytest.approx(100 + 37.5 + 39)


@BOTH
@pytest.mark.parametrize("late_cost", [None, 4.0])
def test_a_truck_leaves_at_the_last_moment_though_the_times_have_no_common_unit(solver, late_cost):
    links = [("A", "B", 2.123456), ("B", "C", math.e)]
    # The second order is 3 h early if the first is just in time.
    orders = [order(0, 7, late_cost=late_cost), order(1, 20, earliest_h=10, early_cost=3)]
    assert optimum(trucks(links, orders), solver) == pytest.approx(190, rel=1e-12)
    # Here the deadline is that of a third order, which only shares the truck from B.
    orders = [order(0, ends="AC"), order(1, earliest_h=7, early_cost=1), order(0, 7, "BC")]
    assert optimum(trucks(links, orders), solver) == pytest.approx(200 + 10 * math.e, rel=1e-12)


@BOTH
def test_a_capacity_limits_all_departures_of_a_scheduled_link_together(solver):
    problem = trucks([("A", "B", 4)], [order(8, 18), order(104, 114)])
    problem = ms.Problem(problem.network.with_links(capacity_t=15), problem.shipments)
    assert optimum(problem, solver) == math.inf
    (reason,) = ms.explain(problem)
    assert reason.endswith("exceed the link capacities of A to B by road (15 t)")


def test_a_shipment_that_must_wait_is_not_blamed_for_a_low_cap():
    problem = trucks([("A", "B", 4)], [order(0, 30, earliest_h=20), order(50)])
    network = problem.network.with_links(co2_kg_per_t=1.0)
    capped = ms.Problem(network, problem.shipments).with_policy(co2_cap_kg=5)
    assert ms.explain(capped) == ["the least CO2 in these windows is 20.0 kg; the cap is 5 kg"]


def hourly_trains(releases_h, tons, **more):
    rail = {"mode": "rail", "cost_per_t": 1, "time_h": 5, "depart_from_h": 0, "every_h": 1}
    rail |= {"vehicle_cost": 100, "vehicle_t": 30, **more}
    links = [{"from": "A", "to": "B", **rail}, {"from": "B", "to": "C", **rail}]
    links.append({"from": "A", "to": "C", "mode": "rail", "cost_per_t": 50, "time_h": 5})
    shipments = {"origin": "A", "destination": "C", "tons": tons, "release_h": releases_h}
    return ms.from_frames(links=pd.DataFrame(links), shipments=pd.DataFrame(shipments))


@BOTH
def test_hourly_trains_are_not_listed(solver):
    weeks = hourly_trains(range(0, 800, 100), range(10, 18))
    assert optimum(weeks, solver) == 2 * 108 + 8 * 100
    # Only the first two may share, as an hour of waiting costs more than a hundredth of a train.
    dear = hourly_trains([0, 10, 300], [10, 10, 10]).with_policy(wait_cost=0.2)
    assert optimum(dear, solver) == 60 + 400 + 20
    far = hourly_trains([0, 0, 1e7], [10, 11, 5])
    assert ms.solve(far, solver, memory_limit_mb=50).total_cost == 252
    one_train_each = hourly_trains([0, 100, 200, 300], [10, 12, 18, 20], capacity_t=30)
    assert optimum(one_train_each, solver) == 2 * 60 + 4 * 100


def test_evaluate_holds_the_rule():
    problem = trucks([("A", "B", 4)], [order(8, 18), order(10, 18)], wait_cost=1)

    def priced(*moments):
        return ms.evaluate(problem, ms.Plan([[0], [0]], depart_h=[[at] for at in moments]))

    assert priced(None, None).total_cost == 200
    together = priced(10, None)
    assert (together.total_cost, together.waiting_cost) == (120, 20)
    assert [(run.depart_h, run.vehicles, run.tons) for run in together.runs] == [(10, 1, 20)]
    assert priced(10, 10.001).vehicle_cost == 200
    assert priced(9, 9).violations == (
        "shipment 1: misses the departure from A to B by road at 9 h by 1 h",
    )
    assert priced(15, 14).violations == ("shipment 0: arrives at 19 h, 1 h after the deadline",)
    assert stepwise_optimum(problem) == 120


@pytest.mark.parametrize("moments", [[[10]], [[10], []], [[math.nan], [10]], [[math.inf], [10]]])
def test_a_plan_with_unusable_moments_is_refused(moments):
    problem = trucks([("A", "B", 4)], [order(8), order(10)])
    with pytest.raises(ms.InputError, match="depart_h"):
        ms.evaluate(problem, ms.Plan([[0], [0]], depart_h=moments))


@pytest.mark.parametrize(
    ("hours", "unit_h"),
    [([1.6, 1.2, 0, math.inf], 0.4), ([2.5, 1 / 3, 8760], 1 / 6), ([1, math.pi], 0), ([0], 0)],
)
def test_the_common_unit_of_time(hours, unit_h):
    assert _common_unit(np.array(hours, float)) == pytest.approx(unit_h)


def test_a_schedule_has_no_encoding():
    problem = trucks([("A", "B", 4)], [order(8), order(10)])
    with pytest.raises(ms.InputError, match="scheduled vehicles have no encoding"):
        ms.encode(problem)
    assert ms.encode(problem.with_policy(schedule=False)).size == 2


def test_pooling_that_leaves_a_load_too_early_points_to_the_schedule():
    (reason,) = ms.explain(trucks([("A", "B", 4)], [order(0, 30, earliest_h=20)]))
    assert reason.endswith("With --schedule it could wait for its vehicle")


@BOTH
@pytest.mark.parametrize("tons", [(22, 22, 22, 6), (18, 18, 18, 18), (18, 18, 18, 18.01), (47, 25)])
def test_nearly_full_loads_save_a_vehicle_just_when_their_spare_room_adds_up(solver, tons):
    problem = trucks([("A", "B", 4)], [order(hour, tons=each) for hour, each in enumerate(tons)])
    assert optimum(problem, solver) == 100 * math.ceil(sum(tons) / 24)


def test_plans_are_reported_as_they_are_found_where_nothing_is_relaxed():
    problem = with_services(many_shipments(16, 12, seed=0), seed=0).with_policy(schedule=False)
    costs = set()
    result = ms.solve(problem, progress=lambda cost, _: costs.add(round(cost, 4)))
    assert min(costs) == pytest.approx(result.total_cost)
    assert len(costs) > 2  # More than the first plan and the last.
