"""The compiled selection alone, against enumeration and against the MILP."""

import itertools
import math

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from modalshift import Problem, Shipment, solve
from modalshift.extensions.families import facility_location, fixed_charge, hub_location
from modalshift.model import Terminal, Transfer
from modalshift.solvers.exact.joint.branching import Branch, Pseudocosts
from modalshift.solvers.exact.joint.candidates import candidates
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import MasterSolution
from modalshift.solvers.exact.joint.pool import Standing
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.exact.joint.selector import Selector, can_select
from modalshift.solvers.exact.selection.knapsack import new_knapsack, pack, put
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits
from tests.futures import optimum
from tests.solvers.test_joint_parts import joint_problems, pool_of, with_every_route
from tests.support import network
from tests.tuning import tune

FAMILIES = {
    "sites": lambda seed: facility_location(20, 8, seed),
    "full sites": lambda seed: facility_location(14, 6, seed, spare=1.4),
    "hubs": lambda seed: hub_location(6, 2, seed),
    "links": lambda seed: fixed_charge(7, 24, 10, seed, loads=4),
}


@numba.njit
def packed(knapsack, profits, weights, room):
    for number in range(len(profits)):
        put(knapsack, number, number, profits[number], weights[number])
    return pack(knapsack, len(profits), room)


@pytest.mark.parametrize("states", [1, 256])
@given(seed=st.integers(0, 2**32), count=st.integers(1, 11), is_correlated=st.booleans())
def test_a_knapsack_against_enumeration(states, seed, count, is_correlated):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 30, count).astype(float)
    profits = weights + 3 if is_correlated else rng.uniform(0.1, 30, count)
    room = float(rng.integers(0, weights.sum() + 2))
    subsets = np.array(list(itertools.product([0, 1], repeat=count)))
    best = (subsets @ profits)[subsets @ weights <= room].max()
    knapsack = new_knapsack(count, states)
    bound, linear, price = packed(knapsack, profits, weights, room)
    pieces = knapsack.pieces[:count]
    taken = pieces["number"][pieces["is_taken"]]
    assert weights[taken].sum() <= room
    assert best - 1e-9 <= bound <= linear + 1e-9
    assert linear == pytest.approx(price * room + np.maximum(profits - price * weights, 0).sum())
    if states > 1:
        assert [bound, profits[taken].sum()] == pytest.approx([best, best])


def selected(problem):
    """Where the selection among all routes ends, with no plan and no duals to start from."""
    pool = pool_of(problem, selection_work=1e12)
    pricer = Pricer(pool)
    pricing = pricer.price(Lagrangian(pool, MasterSolution(), {}), Limits())
    if not (can_select(pool) and pool.demands and pricing.bound < math.inf):
        return None
    listed = candidates(pricer, pricing, math.inf, Limits(), 10**7, math.inf)
    standing = Standing(pool, Limits())
    standing.follow(Selector(pool, listed, pricing, math.inf, Limits()).findings(math.inf))
    return standing


@given(problem=joint_problems, budget=st.sampled_from([None, None, 0, 4, 7]))
def test_the_selection_against_enumeration(problem, budget):
    problem = problem.with_policy(
        co2_cap_kg=None, allowance_kg=None, sell_price=None, budget=budget
    )
    standing = selected(problem)
    assume(standing)
    best = optimum(problem)
    best = math.inf if best is None else best
    assert [standing.cost, standing.bound] == pytest.approx([best, best], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_families_against_the_milp(family, seed):
    problem = FAMILIES[family](seed)
    best = solve(problem, "milp").total_cost
    alone = selected(problem)
    assert [alone.cost, alone.bound] == pytest.approx([best, best], rel=1e-8)
    for parameters in ({}, {"listing_steps": 0, "small_flow_model": 0}):
        result = solve(problem, exact=tune(**parameters))
        assert (result.status, result.total_cost) == ("optimal", pytest.approx(best, rel=1e-8))


@pytest.mark.parametrize("family", ["full sites", "links"])
def test_split_families_against_the_milp(family):
    problem = FAMILIES[family](3).with_policy(split=True)
    result = solve(problem)
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(solve(problem, "milp").total_cost, rel=1e-7)


def test_of_two_designs_that_tie_the_cleaner_is_selected():
    for cleaner in "BC":
        links = [("A", site, "road", 1, 1, 0) for site in "BC"]
        links += [(site, "Z", "rail", 1, 1, 1 if site == cleaner else 2, 9) for site in "BC"]
        terminals = dict.fromkeys("BC", Terminal(5))
        net = network(links, {(None, "road", "rail"): Transfer(0, 0, 0)}, terminals)
        result = solve(Problem(net, [Shipment(name, "A", "Z", 3) for name in "xy"]))
        assert (result.total_cost, result.evaluation.co2_kg) == (17, 6)


@settings(max_examples=settings().max_examples // 2)
@given(problem=joint_problems)
def test_no_route_takes_a_step_without_its_gate(problem):
    pool = with_every_route(problem)
    gates = pool.design.gates[0]
    gates = pool.form.steps.part(gates, Step.LINK)
    for column in pool.columns:
        assert set(gates[list(column.legs[0])]) - {-1} <= set(column.investments)


def test_a_gate_is_found_along_a_chain_until_a_route_can_start_behind_it():
    links = [("A", "B", "road", 1, 1), ("B", "C", "rail", 1, 1), ("C", "D", "rail", 1, 1)]
    net = network(links, {(None, "road", "rail"): Transfer(0, 0, 0)}, {"B": Terminal(5)})
    through = Shipment("through", "A", "D", 1)

    def is_gated(*shipments):
        form = Form(Problem(net, shipments))
        gates = form.design.gates[0]
        gates = form.steps.part(gates, Step.LINK)
        return [gates[net.links_between(*ends)[0]] >= 0 for ends in ("AB", "BC", "CD")]

    assert is_gated(through) == [True, True, True]
    assert is_gated(through, Shipment("late", "C", "D", 1)) == [True, True, False]
    assert is_gated(through, Shipment("short", "A", "B", 1)) == [False, True, True]


def test_pseudocosts_on_paper():
    pseudocosts = Pseudocosts(np.array([10.0, 30.0, 30.0]))
    built = np.array([0.5, 0.8, 0.5])
    free = np.array([True, True, False])
    # 30 x 0.8 x 30 x 0.2 is more than 10 x 0.5 x 10 x 0.5.
    nearer, further = pseudocosts.branches(built, free)
    assert (nearer, further) == ((1, True, pytest.approx(0.2)), (1, False, 0.8))
    for is_built in (True, False):
        pseudocosts.learn(Branch(0, is_built, 1.0), gain=100)
        pseudocosts.learn(Branch(1, is_built, 1.0), gain=1)
    assert pseudocosts.branches(built, free)[0].investment == 0


def test_a_proof_comes_with_the_same_plan_on_every_run():
    problem = fixed_charge(8, 24, 14, 0, loads=20, charge=4)
    first, *others = (solve(problem) for _ in range(4))
    assert first.status == "optimal"
    assert all(other.plan == first.plan for other in others)
