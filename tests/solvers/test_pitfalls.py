"""Cases that shortest-path solvers are known to get wrong, and the limits on a search."""

import math

import pytest

from modalshift import load, solve
from modalshift.extensions.generators import detour, many_shipments
from modalshift.model import Terminal, Transfer
from tests.support import network, one_shipment, path

both = pytest.mark.parametrize("solver", ["exact", "milp"])


@both
def test_cheaper_and_faster_does_not_dominate_before_the_earliest_time(solver):
    net = network([("A", "B", "road", 1, 1), ("A", "B", "road", 5, 4), ("B", "C", "road", 1, 1)])
    assert solve(one_shipment(net, "A", "C", (5, 6)), solver).total_cost == 6


@both
def test_a_route_may_not_burn_time_in_a_cycle(solver):
    links = [("A", "B", "road", 1, 1), ("B", "C", "road", 1, 1), ("B", "D", "road", 0, 2)]
    net = network([*links, ("D", "E", "road", 0, 1), ("E", "B", "road", 0, 1)], two_way=True)
    assert solve(one_shipment(net, "A", "C", (6, 6)), solver).status == "infeasible"


@both
def test_a_route_may_not_pass_a_city_twice_to_reach_a_transfer(solver):
    links = [("A", "B", "road", 1, 1), ("B", "D", "road", 1, 1), ("D", "B", "rail", 1, 1)]
    change = {(None, "road", "rail"): Transfer(0, 0, 0)}
    net = network([*links, ("B", "C", "rail", 1, 1)], change, {"B": Terminal(50)})
    result = solve(one_shipment(net, "A", "C"), solver)
    assert (path(result), result.total_cost) == ("ABC", 52)


@both
def test_tiny_differences_are_not_rounded_away(solver):
    net = network([("A", "B", "road", 1, 10.00001), ("A", "B", "rail", 1.00001, 10)])
    assert solve(one_shipment(net, "A", "B", (0, 10)), solver).total_cost == 1.00001


def test_ties_go_to_least_co2_then_least_time():
    ways = {"B": (1, 1, 3), "C": (1, 3, 2), "D": (1, 2, 2)}
    links = [(*ends, "road", *f) for c, f in ways.items() for ends in (("A", c), (c, "E"))]
    for order in (links, links[::-1]):
        assert path(solve(one_shipment(network(order), "A", "E"))) == "ADE"


@pytest.fixture(scope="module")
def hard():
    return detour(400, 0, 5)


@pytest.mark.parametrize(
    ("solver", "limit", "note"),
    [
        ("exact", {"time_limit_s": 0.05}, "time limit"),
        ("exact", {"memory_limit_mb": 1}, "memory limit"),
        ("milp", {"time_limit_s": 0.05}, "time limit"),
        ("milp", {"memory_limit_mb": 1}, "memory limit"),
    ],
)
def test_a_limit_ends_the_search_without_a_claim(hard, solver, limit, note):
    result = solve(hard, solver, **limit)
    assert result.status in ("feasible", "unknown")
    assert note in result.note
    assert (result.bound or 0) < (result.total_cost or math.inf)


@pytest.mark.parametrize("problem", [detour(100, 3, 2), many_shipments(36, 30, 0, 0.2)])
def test_every_bound_on_the_way_is_true(problem):
    reports = []
    best = solve(problem, progress=lambda *report: reports.append(report))
    assert best.status == "optimal" and reports
    stopped = [solve(problem, time_limit_s=limit) for limit in (1e-6, 1e-3, 1e-2, 0.1)]
    assert "infeasible" not in [result.status for result in stopped]
    reports += [(result.total_cost or math.inf, result.bound or 0) for result in stopped]
    assert all(bound - 1e-6 <= best.total_cost <= cost + 1e-6 for cost, bound in reports)


def test_the_examples_flows_share_terminals(flows):
    # The MILP proves the same optimum, but too slowly for every run of the tests.
    result = solve(load(flows).with_policy(carbon_tax=1.5, door_mode=None))
    assert result.total_cost == pytest.approx(776_348.6)
    assert result.evaluation.investments == ("Guiyang", "Hefei", "Nanchang", "Wuhan")
