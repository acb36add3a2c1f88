"""Proofs among round costs, ties and prohibitive prices, with each method made to run."""

import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from modalshift import Problem, Shipment, solve
from modalshift.model import Terminal, Transfer
from modalshift.solvers.exact.joint.candidates import candidates
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import MasterSolution
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.exact.joint.selector import Selector, can_select
from modalshift.solvers.limits import Limits
from tests.files import read, write
from tests.futures import optimum
from tests.solvers.test_joint_parts import pool_of
from tests.support import LONG_SEARCH, network
from tests.tuning import tune

WITHOUT_LISTING = {"listing_steps": 0, "small_flow_model": 0}
METHODS = {
    "default": {},
    "selection or flow model": {"listing_steps": 0},
    "branch and price": WITHOUT_LISTING | {"selection_work": 0, "selection_work_each": 0},
    "first-order master": WITHOUT_LISTING | {"most_demands_for_simplex": 1},
    "sharpened bounds": WITHOUT_LISTING | LONG_SEARCH,
}


@st.composite
def round_problems(draw):
    """Shipments from A and B to D and E, by road or through the terminals X, Y and Z."""
    unit = draw(st.sampled_from([1, 0.1, 0.001, 1000]))
    cost = st.integers(1, 4).map(lambda count: count * unit)
    price = st.one_of(cost.map(lambda value: 3 * value), st.sampled_from([1e6, 1e9, 1e12, 1e15]))
    room = st.sampled_from([math.inf, math.inf, 2, 3])
    links = [(a, b, "road", 3 * draw(cost), 1) for a in "AB" for b in "DE"]
    links += [(a, hub, "road", draw(cost), 1) for a in "AB" for hub in "XYZ"]
    links += [(hub, b, "rail", draw(cost), 1, 0, draw(room)) for hub in "XYZ" for b in "DE"]
    transfers = {(None, "road", "rail"): Transfer(draw(st.sampled_from([0, unit])), 0, 0)}
    terminals = {hub: Terminal(draw(price)) for hub in "XYZ"}
    ends = draw(st.lists(st.sampled_from(["AD", "AE", "BD", "BE"]), min_size=2, max_size=4))
    tons = st.sampled_from([1, 2, 2, 1.5])
    shipments = [Shipment(str(n), *pair, draw(tons)) for n, pair in enumerate(ends)]
    return Problem(network(links, transfers, terminals), tuple(shipments))


@settings(max_examples=60)
@given(round_problems())
def test_every_method_proves_the_enumerated_optimum(problem):
    best = optimum(problem)
    results = [solve(problem, exact=tune(**forced)) for forced in METHODS.values()]
    for result in [*results, solve(problem, "milp")]:
        assert (result.status, result.total_cost) == ("optimal", pytest.approx(best, rel=1e-9))
        assert result.bound <= best * (1 + 1e-12)


@given(problem=round_problems(), above=st.sampled_from([1e-4, 0.003, 0.04, 0.4, 400, math.inf]))
def test_the_selection_beats_a_known_plan_that_is_not_on_its_grid(problem, above):
    pool = pool_of(problem, selection_work=1e12)
    assume(can_select(pool))
    pricer = Pricer(pool)
    pricing = pricer.price(Lagrangian(pool, MasterSolution(), {}), Limits())
    listed = candidates(pricer, pricing, math.inf, Limits(), 10**7, math.inf)
    best = optimum(problem)
    findings = list(Selector(pool, listed, pricing, math.inf, Limits()).findings(best + above))
    assert max(finding.bound for finding in findings) <= best * (1 + 1e-12)
    assert findings[-1].bound == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_a_split_that_cannot_be_proven_still_gets_the_whole_plan(tmp_path, solver):
    links = (
        "from,to,mode,cost_per_t,time_h,capacity_t,vehicle_t,vehicle_cost,depart_from_h,every_h"
        "|A,B,rail,1,1,0.01,0.01,0.001,0,1|A,B,road,50,1,,,,,"
    )
    problem, _ = read(write(tmp_path, links=links, shipments="origin,destination,tons|A,B,2000"))
    split = solve(problem.with_policy(split=True), solver, time_limit_s=2, memory_limit_mb=500)
    cheapest_split = 2000 * 1 + 200_000 * 0.001
    assert split.total_cost <= solve(problem).total_cost
    assert split.bound <= cheapest_split * (1 + 1e-9)
    assert split.status == "feasible" or split.total_cost == pytest.approx(cheapest_split)


def test_no_regret_among_tiny_costs(tmp_path):
    tables = {
        "links": "from,to,mode,cost_per_t,capacity_t|A,B,rail,0.0001,1|A,B,road,0.0003,",
        "shipments": "origin,destination,tons|A,B,2",
        "scenarios": "scenario,probability,demand_factor|low,0.5,1|high,0.5,2",
    }
    problem = read(write(tmp_path, **tables))[0].with_policy(split=True, max_regret=0)
    assert solve(problem, "milp").total_cost == pytest.approx((0.0004 + 0.001) / 2)
