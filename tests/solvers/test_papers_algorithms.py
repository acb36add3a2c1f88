import functools
import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest

from modalshift import GaParameters, InputError, Shipment, as_corridor, solve
from modalshift.model import Terminal, Transfer
from modalshift.replication.instances import stand_in
from modalshift.solvers import heap
from modalshift.solvers.genetic import operators
from modalshift.solvers.genetic.fitness import empty_population, landscape
from tests.support import network, one_shipment

VARIANT = GaParameters(elitism=True, repair=True)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@functools.cache
def compiled(operator):
    """An operator in a form that Python can call."""

    def call(*arguments):
        return operator(*arguments)

    return numba.njit(call)


def test_the_roulette_draws_by_rank(rng):
    cost, parents = np.array([30.0, 10.0, 20.0]), np.zeros(9000, int)
    space = np.zeros(5, heap.ENTRY), np.zeros(3, int)
    compiled(operators.rank_roulette)(rng, cost, operators.rank_wheel(3, 0.5), *space, parents)
    assert np.bincount(parents) / len(parents) == pytest.approx([1 / 7, 4 / 7, 2 / 7], abs=0.02)


def test_only_the_best_are_sorted_and_ties_keep_their_order(rng):
    cost, order = rng.integers(20, size=200).astype(float), np.zeros(30, int)
    compiled(operators.sort_best)(cost, np.zeros(40, heap.ENTRY), order, 30)
    assert order.tolist() == cost.argsort(kind="stable")[:30].tolist()


def test_crossover_swaps_one_segment_of_each_part(rng):
    for _ in range(50):
        pair = empty_population(2, 11)
        pair.modes[0], pair.invests[0], pair.scores["stale"] = 3, 1, False
        compiled(operators.two_point_crossover)(rng, pair, operators.prefix_masks(11), 0, 1)
        for part, gene in ((pair.modes, 3), (pair.invests, 1)):
            assert (part.sum(axis=0) == gene).all()
            assert [own for own, _ in itertools.groupby(part[1])].count(gene) == 1
        assert pair.scores["stale"].all()


def test_inversion_flips_one_segment(rng):
    invests = np.zeros((30, 5), np.uint8)
    for mutant in range(20):
        compiled(operators.invert_segment)(rng, invests, mutant)
    segments = [sum(bit for bit, _ in itertools.groupby(row.tolist())) for row in invests]
    assert segments == [1] * 20 + [0] * 10


def test_mutation_gives_one_leg_another_open_mode(rng):
    allowed = np.array([[1, 0, 1, 1], [0, 1, 1, 0], [1, 1, 1, 1]], bool)
    choices = operators.mode_choices(allowed)
    before = operators.random_population(rng, 200, choices).modes
    after = before.copy()
    for mutant in range(200):
        compiled(operators.mutate_mode)(rng, after, mutant, choices)
    assert ((before != after).sum(axis=1) == 1).all()
    assert allowed[np.arange(3), before].all() and allowed[np.arange(3), after].all()


def test_each_chromosome_mutates_with_the_stated_chance(rng):
    row, count = -1, 0
    while (row := compiled(operators.next_chosen)(rng, row, 0.1, 10_000)) < 10_000:
        count += 1
    assert count == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize("ga", [GaParameters(), VARIANT])
def test_the_ga_mostly_finds_the_base_cases_optimum_and_claims_no_proof(base, ga):
    results = [solve(base, "ga", seed=seed, ga=ga) for seed in range(30)]
    assert {result.status for result in results} == {"feasible"}
    assert sum(r.total_cost == pytest.approx(90968.928) for r in results) >= 24


@pytest.mark.parametrize("form", ["flat", "dearest", "scaled", "adaptive"])
@pytest.mark.parametrize("chance", [0, 1])
def test_every_form_and_extreme_chance_gives_a_valid_plan(base, form, chance):
    ga = GaParameters(300, 10, chance, chance, max(chance, 1e-9), penalty_form=form)
    result = solve(base, "ga", ga=ga)
    assert result.evaluation.feasible and result.history[-1] == pytest.approx(result.total_cost)


def test_a_weight_given_alone_keeps_the_default_form():
    assert GaParameters(penalty=0.02).chosen_penalty() == (0.02, "adaptive")


def test_a_corridor_of_one_leg(base):
    problem = base.with_shipments(Shipment("1", "1", "2", 20))
    assert solve(problem, "ga").total_cost == solve(problem).total_cost


def test_the_history_falls_to_the_cost_of_the_plan(base):
    result = solve(base, "ga", ga=GaParameters(generations=40))
    assert len(result.history) == 41
    assert list(result.history) == sorted(result.history, reverse=True)
    assert result.history[-1] == pytest.approx(result.total_cost)


def test_the_seed_decides_the_run():
    problem = stand_in(15, 0)
    first, again, other = (solve(problem, "ga", seed=seed).history for seed in (0, 0, 1))
    assert first == again != other


def test_repair_invests_only_where_the_modes_change():
    for seed in range(5):
        plan = solve(
            stand_in(15, 0), "ga", seed=seed, ga=replace(VARIANT, generations=9)
        ).evaluation
        assert plan.investments == plan.trips[0].terminals


def test_without_a_window_the_heuristic_is_a_shortest_path(base):
    free = base.with_window(0, np.inf)
    assert solve(free, "heuristic").total_cost == pytest.approx(solve(free).total_cost)


@pytest.mark.parametrize("window", [(20, 30), (40, 50), (70, 80)])
def test_the_heuristic_repairs_lateness(base, window):
    plan = solve(base.with_window(*window), "heuristic").evaluation
    assert window[0] <= plan.time_h <= window[1]


def test_the_heuristic_repairs_earliness(base):
    free = base.with_policy(carbon_tax=0).with_tons(0.1).with_window(0, np.inf)
    fast = replace(free, network=free.network.with_links(cost_per_t=free.network.links["time_h"]))
    assert solve(fast, "heuristic").evaluation.time_h < 10
    assert solve(fast.with_window(40, 200), "heuristic").evaluation.time_h >= 40


@pytest.mark.parametrize("solver", ["ga", "heuristic"])
def test_finding_nothing_is_unknown_and_never_infeasible(paper, solver):
    assert solve(paper.with_window(20, 30)).status == "infeasible"
    assert solve(paper.with_window(20, 30), solver).status == "unknown"


@pytest.mark.parametrize("solver", ["ga", "heuristic"])
def test_what_is_not_supported_is_named(base, example, solver):
    for problem, what in (
        (base.with_policy(late_cost=1), "soft windows"),
        (base.with_policy(co2_cap_kg=1e6), "a CO2 cap"),
        (base.with_shipments(*base.shipments * 2), "more than one shipment"),
        (example, "not a single line"),
    ):
        with pytest.raises(InputError, match=f"does not support .*{what}"):
            solve(problem, solver)


def two_legs(*window):
    """Road costs 10 and takes 2 h a leg, and rail 4 and 6 h. A change costs 1, and 20 to open."""
    modes = ("road", 10, 2), ("rail", 4, 6)
    links = [(*ends, *mode) for ends in ("AB", "BC") for mode in modes]
    net = network(links, {(None, "road", "rail"): Transfer(1, 0, 0)}, {"B": Terminal(20)})
    return one_shipment(net, "A", "C", window)


def test_a_corridor_prices_sequences_as_evaluate_does():
    corridor = as_corridor(two_legs(5, 10))
    priced = corridor.price([[0, 0], [0, 1], [1, 1], [1, 2]])
    assert priced.cost[:3].tolist() == [20, 35, 8]
    assert (priced.time_h.tolist(), priced.missed_h.tolist()) == ([4, 8, 12, 6], [1, 0, 2, 0])
    assert (priced.broken.tolist(), priced.valid.tolist()) == ([0, 0, 0, 2], [0, 1, 0, 0])
    assert corridor.plan([0, 0], np.array([True])).investments == {"B"}
    assert corridor.plan([0, 0], np.array([False])).investments == set()
    assert corridor.plan([0, 1], np.array([False])).investments == {"B"}
    for modes, message in (([0, 2], "leg 2 has no water"), ([0, 3], "0 to 2"), ([0], "the 2 legs")):
        with pytest.raises(InputError, match=message):
            corridor.plan(modes)


@pytest.mark.parametrize(
    ("form", "rule", "unpaid", "hour", "miss"),
    [("flat", 41, 41, 0, 41), ("dearest", 41, 41, 41, 0), ("scaled", 20.5, 20, 20.5 / 6, 0)],
)
def test_what_each_form_of_the_penalty_charges(form, rule, unpaid, hour, miss):
    land = landscape(as_corridor(two_legs(0, 10)), form)  # The dearest plan costs 10 + 11 + 20.
    assert (land.hour_charge, land.miss_charge) == (hour, miss)
    assert land.steps[1, 0, 1].tolist() == (5, 6, 0, unpaid, 20)
    assert land.steps[0, 0, 2]["charge"] == rule


def test_only_the_adaptive_penalty_recovers_from_a_weight_that_is_far_too_low():
    def cost(form):
        ga = GaParameters(population=200, penalty=1e-4, penalty_form=form)
        return solve(stand_in(15, 0), "ga", ga=ga).total_cost or np.inf

    assert cost("adaptive") < cost("scaled")


@pytest.mark.parametrize(
    ("options", "taken"),
    [
        ([("road", 9, 1), ("water", 3, 7)], "water"),  # 3 h for 2 beats 9 h for 8.
        ([("road", 5, 6), ("water", 3, 8)], "water"),  # The ratios tie, and it is cheaper.
        ([("road", 3, 6), ("water", 3, 8)], "road"),
    ],
)
def test_the_repair_takes_the_most_hours_for_its_money(options, taken):
    net = network([("A", "B", *link) for link in [("rail", 1, 10), *options]])
    (leg,) = solve(one_shipment(net, "A", "B", (0, 8)), "heuristic").evaluation.trips[0].legs
    assert leg.mode == taken
