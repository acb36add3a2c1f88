from dataclasses import replace

import pytest

import modalshift as ms
from modalshift.analysis import extremes
from modalshift.analysis.extremes import fastest, least
from modalshift.model import Terminal, Transfer
from tests.analysis.cases import FUTURES, TRAIN, finds_nothing, parallel, problem_of, watch
from tests.support import network, one_shipment

#: Cost, hours and CO2: the cheapest, the fastest and the cleanest.
THREE = (1, 5, 9), (7, 2, 6), (4, 8, 3)


def via_b(transfer, investment=1000, tons=1):
    """Via B takes 2 h and 2 kg before the transfer. The direct link takes 5 h and 5 kg."""
    links = [("A", "B", "road", 9, 1, 1), ("B", "C", "rail", 9, 1, 1), ("A", "C", "road", 1, 5, 5)]
    net = network(links, {(None, "road", "rail"): transfer}, {"B": Terminal(investment)})
    return one_shipment(net, "A", "C", tons=tons)


@pytest.mark.parametrize(("figure", "cost"), [("time_h", 7 + 2 * 6), ("co2_kg_per_t", 4 + 2 * 3)])
def test_the_extreme_plan_is_priced_by_the_true_costs(figure, cost):
    problem = parallel(*THREE, carbon_tax=2)
    result = least(problem, figure)
    assert (result.status, result.total_cost, result.bound) == ("optimal", cost, None)
    assert result.plan.routes == (result.evaluation.trips[0].route,)


def test_the_cleanest_plan_keeps_its_departures():
    """The train takes 40 t a day, so the second 30 t leave a day later."""
    shipment = ms.Shipment("s", "A", "C", 30)
    evaluation = least(
        problem_of(TRAIN).with_shipments(shipment, shipment), "co2_kg_per_t"
    ).evaluation
    assert (evaluation.violations, evaluation.co2_kg) == ((), 60 * 20)


@pytest.mark.parametrize(("tons", "hours"), [(1, 2 + 1 + 0.5), (3.5, 2 + 1 + 1.75), (5, 5)])
def test_the_fastest_route_counts_handling_by_the_ton(tons, hours):
    problem = via_b(Transfer(50, 1, 50, time_h_per_t=0.5), tons=tons)
    assert least(problem, "time_h").evaluation.time_h == hours


@pytest.mark.parametrize(("transfer_kg", "co2_kg"), [(2.5, 4.5), (4, 5)])
def test_the_cleanest_route_counts_the_co2_of_transfers_and_not_their_time(transfer_kg, co2_kg):
    problem = via_b(Transfer(50, 50, transfer_kg, time_h_per_t=50))
    assert least(problem, "co2_kg_per_t").co2_kg == co2_kg


def test_a_city_that_cannot_be_upgraded_stays_closed():
    assert least(via_b(Transfer(0, 0, 0), investment=None), "time_h").evaluation.time_h == 5


@pytest.mark.parametrize(("departure_h", "hours"), [(2.5, 4.5), (3.5, 5)])
def test_waiting_counts_as_time_and_not_as_co2(departure_h, hours):
    problem = parallel((1, 5, 2), (2, 2, 1), wait_cost=100)
    departures = [float("nan"), departure_h]
    net = problem.network.with_links(depart_from_h=departures, depart_until_h=departures)
    problem = replace(problem, network=net)
    assert least(problem, "time_h").evaluation.time_h == hours
    assert least(problem, "co2_kg_per_t").co2_kg == 1


@pytest.mark.parametrize(
    ("rules", "figure", "cost"),
    [
        ({"window": (0, 5)}, "co2_kg_per_t", 7),
        ({"window": (0, 2), "late_cost": 100}, "co2_kg_per_t", 4 + 100 * 6),
        ({"window": (5, 9)}, "time_h", 1),
        ({"window": (8, 9), "early_cost": 100}, "time_h", 7 + 100 * 6),
        ({"co2_cap_kg": 3}, "time_h", 4),
    ],
)
def test_hard_limits_are_kept_and_priced_ones_are_not(rules, figure, cost):
    assert least(parallel(*THREE, **rules), figure).total_cost == cost


def test_the_tax_of_a_scenario_does_not_sway_the_fastest_route():
    problem = replace(parallel(*THREE), scenarios=(ms.Scenario("dear", 1, carbon_tax=100),))
    assert least(problem, "time_h").evaluation.time_h == 2


@pytest.mark.parametrize(("is_fixed", "co2_kg"), [(False, 7 * 20 + 12 * 40), (True, 19 * 40)])
def test_the_cleanest_plan_keeps_fixed_routes(is_fixed, co2_kg):
    problem = problem_of(FUTURES, fixed_routes=is_fixed)
    assert least(problem, "co2_kg_per_t").co2_kg == pytest.approx(co2_kg)


def test_with_no_plan_there_is_no_bound(monkeypatch):
    assert least(parallel(*THREE, window=(0, 1)), "time_h").status == "infeasible"
    assert fastest(parallel(*THREE), solver=finds_nothing).status == "unknown"
    stopped = ms.Result(ms.Status.UNKNOWN, "exact", bound=2)
    monkeypatch.setattr(extremes, "solve", lambda problem: stopped)
    assert least(parallel(*THREE), "time_h").bound is None


def test_the_slowest_of_the_fastest_routes_limits_the_deadline():
    problem = parallel((1, 0.5, 0, 1), (1, 6, 0, 9))
    light, heavy = ms.Shipment("light", "A", "B", 1), ms.Shipment("heavy", "A", "B", 2)
    assert fastest(problem.with_shipments(light, heavy, light)).evaluation.time_h == 6


def test_the_search_for_it_ends_at_a_shipment_with_no_route(monkeypatch):
    solved = watch(monkeypatch, extremes)
    light, heavy = ms.Shipment("light", "A", "B", 1), ms.Shipment("heavy", "A", "B", 2)
    result = fastest(parallel((1, 0.5, 0, 1)).with_shipments(light, heavy, light))
    assert (result.evaluation.time_h, len(solved)) == (0.5, 2)
