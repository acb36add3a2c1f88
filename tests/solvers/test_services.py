"""Both solvers on problems that draw every feature together."""

import math
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.extensions.generators import many_shipments, with_services
from modalshift.solvers.exact import joint
from tests.services import fault_of, service_problem, with_windows_on_the_edge
from tests.tuning import tune
from tests.worked_services import RAIL_BETWEEN, problem_of

PROBLEMS = st.integers(0, 2**32).map(service_problem)
#: Under these, even two demands get the head start and its regrouping.
HEAD_START = {"most_demands_for_simplex": 1, "most_demands_for_simplex_with_vehicles": 1}


def optimum(problem):
    result = ms.solve(problem)
    assert result.proven
    return result.evaluation.gross_cost if result.evaluation else math.inf


@given(PROBLEMS)
def test_both_solvers_match_enumeration_and_each_other(problem):
    exact, milp = ms.solve(problem), ms.solve(problem, "milp")
    assert fault_of(problem, exact) == fault_of(problem, milp) == ""
    assert exact.status == milp.status
    if exact.evaluation:
        assert exact.evaluation.gross_cost == pytest.approx(milp.evaluation.gross_cost, rel=1e-6)


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 2**32).map(with_windows_on_the_edge))
def test_windows_that_open_or_close_on_arrival_keep_the_optimum(problem):
    assert fault_of(problem, ms.solve(problem)) == ""


@settings(max_examples=settings().max_examples // 4)
@given(PROBLEMS)
def test_the_head_start_leaves_the_optimum_as_it_is(problem):
    assert fault_of(problem, ms.solve(problem, exact=tune(**HEAD_START))) == ""


@settings(max_examples=settings().max_examples // 3)
@given(PROBLEMS)
def test_a_split_never_costs_more(problem):
    whole = problem.with_policy(split=False, fixed_routes=False, max_regret=None)
    assert optimum(whole.with_policy(split=True)) <= optimum(whole) * (1 + 1e-6)


@settings(max_examples=settings().max_examples // 4)
@given(PROBLEMS, st.sampled_from([0, 0.5, 0.999]))
def test_a_tighter_budget_never_costs_less(problem, share):
    problem = problem.with_policy(budget=None, max_regret=None)
    best = ms.solve(problem).evaluation
    assume(best and best.investment_cost + best.link_investment_cost)
    spent = best.investment_cost + best.link_investment_cost
    assert optimum(problem.with_policy(budget=spent)) == pytest.approx(best.gross_cost, rel=1e-6)
    assert optimum(problem.with_policy(budget=share * spent)) >= best.gross_cost * (1 - 1e-6)


@settings(max_examples=settings().max_examples // 3)
@given(PROBLEMS)
def test_the_shipments_shares_and_the_investments_add_up(problem):
    best = ms.solve(problem).evaluation
    assume(best)
    for _, case in best.cases:
        shares = sum(trip.cost(0.0) for trip in case.trips)
        built = case.investment_cost + case.link_investment_cost
        assert shares + built == pytest.approx(case.untaxed_cost)
        assert sum(trip.co2_kg for trip in case.trips) == pytest.approx(case.co2_kg)


@pytest.mark.parametrize("solver", ["exact", "milp"])
@pytest.mark.parametrize("seed", range(3))
def test_tiny_vehicles_tend_to_the_cost_per_ton(solver, seed):
    per_ton = many_shipments(cities=9, shipments=4, seed=seed)
    network = per_ton.network
    cost = ms.solve(per_ton).total_cost
    lightest_t = min(shipment.tons for shipment in per_ton.shipments)
    for size_t in (0.7, 0.007, 0.00007):
        vehicle_cost = size_t * network.links["cost_per_t"]
        by_vehicle = network.with_links(cost_per_t=0, vehicle_t=size_t, vehicle_cost=vehicle_cost)
        result = ms.solve(replace(per_ton, network=by_vehicle), solver)
        assert result.proven
        # Each link in use wastes less than one vehicle.
        assert cost * (1 - 1e-6) <= result.total_cost <= cost * (1 + size_t / lightest_t)


def test_one_shipment_is_a_single_label_search(tmp_path, monkeypatch):
    monkeypatch.setattr(joint, "solve_jointly", None)
    changes = {
        "links.road.vehicle_t": 8,
        "links.road.vehicle_cost": 1,
        "terminals.B.capacity_t": 20,
        "shipments.1.time_cost": 0.25,
    }
    problem = problem_of(tmp_path, RAIL_BETWEEN, set=changes)
    problem = problem.with_shipments(problem.shipments[0]).with_policy(door_mode="road", budget=100)
    assert ms.solve(problem).total_cost == 400 + 100 + 2 * 3 + 20 * 0.25 * 10


def test_a_heavy_shipment_is_on_time_by_its_own_slow_delivery(tmp_path):
    """By rail, 20 t take 2 + 5 + 2 hours. A search that shares trees with 1 t must see that."""
    tables = {
        "links": "from,to,mode,cost_per_t,time_h|A,B,rail,1,5|A,B,road,2,8",
        "transfers": "from_mode,to_mode,cost_per_t,time_h,time_h_per_t|road,rail,0,0,0.1",
        "terminals": "city,investment,existing|A,,all|B,,all",
        "shipments": "id,origin,destination,tons,earliest_h|light,A,B,1,0|heavy,A,B,20,9",
    }
    result = ms.solve(problem_of(tmp_path, tables).with_policy(door_mode="road"))
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(1 + 20)


def test_the_head_start_agrees_with_the_milp_on_daily_trains_and_full_terminals():
    problem = with_services(many_shipments(cities=9, shipments=12, seed=1), seed=1)
    exact, milp = ms.solve(problem), ms.solve(problem, "milp")
    assert exact.proven
    assert exact.total_cost == pytest.approx(milp.total_cost, rel=1e-8)


@pytest.mark.parametrize("solver", ["exact", "milp"])
@pytest.mark.parametrize("seed", [10349, 11208, 13834, 16662, 19139])
def test_empty_models_and_limits_that_many_plans_pass_by_a_hair(solver, seed):
    problem = service_problem(seed)
    assert fault_of(problem, ms.solve(problem, solver, time_limit_s=60)) == ""


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_a_change_of_service_uses_the_room_of_a_terminal_that_is_not_built(solver):
    ends = {"from": ["A", "B", "A"], "to": ["B", "C", "C"], "mode": ["rail", "rail", "road"]}
    problem = ms.from_frames(
        links=pd.DataFrame(ends | {"service": ["a", "b", None], "cost_per_t": [1, 1, 9]}),
        terminals=pd.DataFrame([{"city": "B", "investment": 1000, "capacity_t": 15}]),
        shipments=pd.DataFrame({"origin": "A", "destination": "C", "tons": [10, 8]}),
    )
    result = ms.solve(problem, solver)
    assert (result.status, result.total_cost) == ("optimal", 10 * 2 + 8 * 9)


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_the_budget_holds_where_investments_are_not_charged(solver):
    links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], "cost_per_t": [10, 6]})
    shipments = pd.DataFrame({"origin": "A", "destination": "B", "tons": [10, 10]})
    problem = ms.from_frames(links=links.assign(investment=[None, 50]), shipments=shipments)
    problem = replace(problem, network=replace(problem.network, charges_investments=False))
    costs = [ms.solve(problem.with_policy(budget=each), solver).total_cost for each in (49, 50)]
    assert costs == [200, 120]
