"""The parts of the label search, each alone. The search as a whole hides a weak or a lucky part."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from modalshift import Plan, evaluate, solve, stand_in
from modalshift.extensions.generators import road_like
from modalshift.model import Terminal, Transfer
from modalshift.solvers.exact.bounds import (
    BY_CO2,
    BY_COST,
    BY_MOST_TIME,
    BY_TIME,
    Line,
    best_price,
    bounds_of,
)
from modalshift.solvers.exact.cache import FAR, cache_of, count_joined_pairs, measure_landmarks
from modalshift.solvers.exact.graph import least_cost_per_hour, longest_time, view_of_only_shipment
from modalshift.solvers.exact.route import CityMemory, find_route
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from tests.futures import optimum, timetabled
from tests.support import LONG_SEARCH, network, one_shipment, problems, simple_routes
from tests.tuning import tune

fewer = settings(max_examples=settings().max_examples // 3)


def view_of(problem, **parameters):
    tune(**parameters)
    return view_of_only_shipment(Form(problem))


def two_legs(**options):
    """2 t by road (6 a ton, 2 h, 1 kg), a change (1, 1 + 2 x 0.5 h, 3 kg), and rail (2, 4 h)."""
    links = [("A", "B", "road", 6, 2, 1), ("B", "C", "rail", 2, 4, 0)]
    net = network(links, {(None, "road", "rail"): Transfer(1, 1, 3, 0.5)}, {"B": Terminal(0)})
    return one_shipment(net, "A", "C", tons=2, **options)


def test_the_cheapest_hour_and_the_longest_trip():
    graph = view_of(two_legs()).graph
    assert least_cost_per_hour(graph, 1, 0) == 2 * 2 / 4  # On rail, after rail.
    slow_change = two_legs().network.with_transfer("road", "rail", time_h=7)
    graph = view_of(one_shipment(slow_change, "A", "C", tons=2, carbon_tax=0.5)).graph
    assert least_cost_per_hour(graph, 1, 0) == 2 * (2 + 1 + 0.5 * 3) / (4 + 8)
    assert least_cost_per_hour(graph, 0, 1) == 0
    assert longest_time(view_of(two_legs()).graph) == pytest.approx((2 + 2) + (4 + 2))


def test_the_longest_trip_under_a_timetable():
    daily = two_legs().network.with_links(
        depart_from_h=[math.nan, 30], depart_until_h=[math.nan, 30], every_h=24
    )
    for earliest_h, start_h in ((0, 30), (50, 50)):
        graph = view_of(one_shipment(daily, "A", "C", (earliest_h, 99), tons=2)).graph
        assert longest_time(graph) == pytest.approx(start_h + (2 + 2) + (4 + 24 + 2))


def test_the_line_search_finds_where_the_best_two_lines_cross():
    lines = [Line(10, 6, 1), Line(14, 2, 2), Line(22, -2, 4), Line(50, -6, 8)]

    def line_at(price):
        return min(lines, key=lambda line: line.at(price))

    assert best_price(lines[0], lines[3], line_at, steps=8) == (2, Line(18, 0, 3))
    assert best_price(lines[0], lines[3], line_at, steps=1) == (40 / 12, Line(19, 0, 3.25))


def best_mix(problem):
    """The cheapest mix of routes that keeps the window and the cap on average, or None."""
    shipment = problem.shipments[0]
    routes = simple_routes(problem.network, shipment.origin, shipment.destination)
    plans = [evaluate(problem, Plan((route,))) for route in routes]
    cost, hours, co2 = np.array([(p.total_cost, p.time_h, p.co2_kg) for p in plans]).T
    most = [shipment.latest_h, -shipment.earliest_h, problem.policy.co2_cap_kg or co2.max()]
    return linprog(cost, [hours, -hours, co2], most, [np.ones(len(cost))], [1]).fun


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("window", "cap_kg"),
    [
        ((0, 30), None),
        ((150, 160), None),
        ((0, 999), 9e3),
        ((0, 30), 3.5e4),
        ((0, 1), None),
        ((0, 30), 1),
    ],
)
def test_the_lagrangian_bound_is_that_of_the_best_mix_of_routes(seed, window, cap_kg):
    corridor = stand_in(4, seed).with_window(*window).with_policy(co2_cap_kg=cap_kg, carbon_tax=0)
    with bounds_of(view_of(corridor, line_search_steps=30), Limits()) as bounds:
        bound = bounds.trees.bound
    best = best_mix(corridor)
    assert bound == (math.inf if best is None else pytest.approx(best, rel=1e-6))


def test_sharpening_adds_trees_around_the_best_price():
    view = view_of(stand_in(6, 0), acyclic_price_distances=(0.5,))
    with bounds_of(view, Limits()) as bounds:
        trees = bounds.trees
        before = set(trees.grown)
        bounds.sharpen(math.inf)
        price = trees.best.time
        assert {tree.time / price for tree in set(trees.grown) - before if tree.cost} == {0.5, 1.5}
        assert {BY_COST, BY_TIME, BY_MOST_TIME} <= set(trees.grown) and BY_CO2 not in trees.grown
        assert trees.grown[trees.fastest] == BY_TIME


def test_trees_give_way_where_memory_is_short():
    with bounds_of(view_of(stand_in(12, 0)), Limits(memory_mb=1e-3)) as bounds:
        assert len(bounds.trees.grown) == 3
        assert 0 < bounds.trees.bound <= solve(stand_in(12, 0)).total_cost


def test_landmarks_lie_far_apart_and_round_down():
    lengths = [("A", "B", 2), ("B", "C", 2), ("B", "C", 9), ("C", "D", 3.999), ("E", "D", 1)]
    lengths += [("Y", "Z", 2)]
    links = network([(a, b, "road", cost, 0) for a, b, cost in lengths]).links
    assert count_joined_pairs(links, 7) == 5
    distances = np.zeros((7, 3), np.int32)
    unit = measure_landmarks(links, "cost_per_t", distances)
    assert unit == pytest.approx(2 / 1024) and unit < 2 / 1024
    assert distances[:5].T.tolist() == [
        [0, 1024, 2048, 4095, 4607],
        [4607, 3583, 2559, 512, 0],
        [2048, 1024, 0, 2047, 2559],
    ]
    assert (distances[5:] == FAR).all()
    assert measure_landmarks(links, "time_h", distances) == 0


def test_a_link_without_length_still_joins_its_cities():
    lengths = [("A", "B", 2), ("B", "C", 0), ("C", "D", 2)]
    links = network([(a, b, "road", cost, 0) for a, b, cost in lengths]).links
    distances = np.zeros((4, 1), np.int32)
    measure_landmarks(links, "cost_per_t", distances)
    assert distances[:, 0].tolist() == [0, 1024, 1024, 2048]


@pytest.mark.parametrize("tree", [BY_COST, BY_TIME, BY_CO2])
def test_on_a_large_network_each_tree_heads_for_the_origin(tree):
    problem = road_like(900, 0).with_policy(co2_cap_kg=1e9)
    near = problem.network.cities[310], problem.network.cities[320]
    short = one_shipment(problem.network, *near, (0, 999), carbon_tax=0.1, co2_cap_kg=1e9)
    sizes = []
    for landmarks in (0, 8):
        view = view_of(short, large_network_links=0, landmarks=landmarks)
        with bounds_of(view, Limits()) as bounds:
            bounds.trees.ceiling = -math.inf
            bounds.trees.path(tree)
            sizes.append(bounds.trees.forest.weights["size"][bounds.trees.grown.index(tree)])
    assert 2 * sizes[1] < sizes[0] < view.cache.states


def test_a_network_keeps_its_cache_and_working_space():
    net = stand_in(3, 0).network
    tune(large_network_links=0)
    cache = cache_of(net)
    assert cache is cache_of(net) and not cache.is_large
    assert [cache.stamp(3), cache.stamp()] == [1, 4]
    with cache.forest(2) as first, cache.forest(2) as second:
        assert first is not second
    with cache.forest(2) as again:
        assert again is first
    with cache.forest(3) as larger:
        assert len(larger.trees) == 3
    cache.stamp(2**30)
    assert cache_of(net).stamp() == 1


def test_a_city_is_remembered_along_its_cycles_and_then_everywhere():
    memory = CityMemory(cities=70)
    memory.learn([5, 1, 2, 3, 1, 4])
    assert np.flatnonzero(memory.city_bit).tolist() == [1]
    assert np.flatnonzero(memory.kept_bits).tolist() == [1, 2, 3]
    memory.learn([1, 6, 1])
    assert np.flatnonzero(memory.kept_bits).tolist() == [1, 2, 3, 6]
    memory.learn([1, 6, 1])
    assert memory.kept_bits.all()
    memory.learn([city for city in range(2, 66) for _ in range(2)])
    assert memory.city_bit[[1, 64, 65]].tolist() == [[1, 0], [2**63, 0], [0, 1]]


@fewer
@given(problem=st.one_of(problems(cities=(6, 8)), timetabled()), long=st.booleans())
def test_the_search_needs_no_help_from_the_milp(problem, long):
    best = optimum(problem)
    parameters = {"first_labels": 3, "slice_work": 5, **(LONG_SEARCH if long else {})}
    reports = []
    found = find_route(
        view_of(problem, **parameters), Limits(progress=lambda *r: reports.append(r))
    )
    assert found.note == ""
    assert (found.cost, found.bound) == pytest.approx([math.inf if best is None else best] * 2)
    assert all(bound - 1e-6 <= found.cost <= cost + 1e-6 for cost, bound in reports)


@fewer
@given(problem=problems(cities=(4, 6), soft=False))
def test_any_cheapest_route_will_do_where_ties_do_not_matter(problem):
    best = optimum(problem)
    assume(best is not None)
    links, _ = find_route(view_of(problem), Limits(), break_ties=False).legs
    priced = evaluate(problem, Plan((links,)))
    assert (priced.feasible, priced.total_cost) == (True, pytest.approx(best))


def test_without_hours_or_a_timetable_time_has_no_price():
    instant = one_shipment(network([("A", "B", "road", 1, 0)]), "A", "B", wait_cost=5)
    graph = view_of(instant).graph
    assert (least_cost_per_hour(graph, 1, 0), graph.terms[0]["wait_rate"]) == (0, 0)
