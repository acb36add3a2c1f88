import itertools
from dataclasses import replace

import numpy as np
import pytest

from modalshift import GaParameters, InputError, solve
from modalshift.replication.generators import corridor
from modalshift.solvers.genetic import operators

VARIANT = GaParameters(elitism=True, repair=True)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_roulette_draws_by_rank(rng):
    cost, wheel = np.array([30.0, 10.0, 20.0]), operators.rank_wheel(3, 0.5)
    drawn = np.concatenate([operators.rank_roulette(rng, cost, wheel) for _ in range(3000)])
    assert np.bincount(drawn) / len(drawn) == pytest.approx([1 / 7, 4 / 7, 2 / 7], abs=0.02)


def test_crossover_swaps_one_segment_of_the_crossing_pairs(rng):
    part, crossing = np.repeat([1, 2], 50 * 6).reshape(100, 6), np.arange(50) < 40
    operators.two_point_crossover(rng, part, crossing)
    assert (part[:50] + part[50:] == 3).all()
    segments = [[gene for gene, _ in itertools.groupby(row)].count(2) for row in part[:50]]
    assert segments == crossing.tolist()


def test_inversion_flips_one_segment_of_each_mutant(rng):
    invests = np.zeros((30, 5), bool)
    operators.invert_segment(rng, invests, np.arange(20))
    segments = [sum(bit for bit, _ in itertools.groupby(row.tolist())) for row in invests]
    assert segments == [1] * 20 + [0] * 10


def test_mutation_gives_one_leg_another_open_mode(rng):
    allowed = np.array([[1, 0, 1, 1], [0, 1, 1, 0], [1, 1, 1, 1]], bool)
    choices = operators.ModeChoices(allowed)
    before = choices.draw(rng, 200)
    after = before.copy()
    operators.mutate_mode(rng, after, np.arange(200), choices)
    assert ((before != after).sum(axis=1) == 1).all()
    assert allowed[np.arange(3), before].all() and allowed[np.arange(3), after].all()


@pytest.mark.parametrize("ga", [GaParameters(), VARIANT])
def test_the_gas_best_of_many_is_the_optimum_and_it_claims_no_proof(base, ga):
    results = [solve(base, "ga", seed=seed, ga=ga) for seed in range(30)]
    assert {result.status for result in results} == {"feasible"}
    assert min(r.total_cost for r in results) == pytest.approx(solve(base).total_cost)


def test_the_history_falls_to_the_cost_of_the_plan(base):
    result = solve(base, "ga", ga=GaParameters(generations=40))
    assert len(result.history) == 41
    assert list(result.history) == sorted(result.history, reverse=True)
    assert result.history[-1] == pytest.approx(result.total_cost)


def test_the_seed_decides_the_run():
    problem = corridor(15, 0)
    first, again, other = (solve(problem, "ga", seed=seed).history for seed in (0, 0, 1))
    assert first == again != other


def test_repair_invests_only_where_the_modes_change():
    for seed in range(5):
        plan = solve(
            corridor(15, 0), "ga", seed=seed, ga=replace(VARIANT, generations=9)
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
