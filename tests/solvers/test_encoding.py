"""Vectors of keys are priced as `evaluate` prices their plans, and reach every valid route."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from modalshift import InputError, Plan, Shipment, as_corridor, encode, evaluate, load, model, solve
from modalshift.solvers.dispatch import regret_optima
from modalshift.solvers.priced import Meter, OutOfEvaluations
from tests.futures import timetabled, uncertain
from tests.services import service_problem, with_windows_on_the_edge
from tests.support import network, one_shipment, problems, simple_routes

SEEDS = st.integers(0, 2**32)
EVERY_KIND = st.one_of(
    problems((1, 3), (3, 6)),
    timetabled((1, 2)),
    uncertain(),
    uncertain(timetable=True),
    SEEDS.map(service_problem),
    SEEDS.map(service_problem),
    SEEDS.map(with_windows_on_the_edge),
).map(lambda problem: problem.with_policy(split=False))


def optima_of(problem):
    try:
        return regret_optima(problem)
    except InputError:  # A scenario has no plan.
        assume(False)


def random_keys(encoding, count, seed=0):
    """With the ends of the range among them."""
    keys = np.random.default_rng(seed).uniform(-0.05, 1.05, (count, encoding.size))
    return keys.clip(0, 1)


def vector_of(encoding, routes):
    """A vector with these routes, by changing one key at a time while they agree no less."""
    rng = np.random.default_rng(0)

    def agreement(keys):
        plan = encoding.plan(keys)
        pairs = zip(plan.routes, routes, strict=True) if plan else ()
        return sum(sum(np.cumprod([a == b for a, b in zip(*pair, strict=False)])) for pair in pairs)

    keys = rng.random(encoding.size)
    best = agreement(keys)
    for _ in range(20_000):
        if best == sum(map(len, routes)):
            return keys
        trial = np.where(
            rng.random(encoding.size) < 1.5 / encoding.size, rng.random(encoding.size), keys
        )
        if (score := agreement(trial)) >= best:
            keys, best = trial, score
    pytest.fail(f"no vector has the routes {routes}")


@given(problem=EVERY_KIND)
def test_prices_are_those_of_evaluate(problem):
    optima = optima_of(problem)
    encoding = encode(problem)
    keys = random_keys(encoding, 25)
    priced = encoding.price(keys)
    assert priced.violations.shape == (25, len(encoding.rules)) and priced.violations.min() >= 0
    for row, vector in enumerate(keys):
        plan = encoding.plan(vector)
        assert (plan is None) == (priced.broken[row] > 0)
        if plan is None:
            continue
        judged = model.evaluate(problem, plan, optima)
        close = {"rel": 1e-9, "abs": 1e-9 * (1 + judged.gross_cost + problem.credit)}
        assert priced.cost[row] == pytest.approx(judged.total_cost, **close)
        assert priced.untaxed_cost[row] == pytest.approx(judged.untaxed_cost, **close)
        assert priced.co2_kg[row] == pytest.approx(judged.co2_kg)
        assert priced.time_h[row] == pytest.approx(judged.time_h)
        assert priced.valid[row] == judged.feasible, judged.violations


@given(problem=EVERY_KIND.filter(lambda problem: not problem.network.links["every_h"].any()))
def test_the_optimum_has_a_vector(problem):
    result = solve(problem)
    assume(result.plan)
    encoding = encode(problem)
    priced = encoding.price(vector_of(encoding, result.plan.routes))
    assert priced.valid and priced.cost == pytest.approx(result.total_cost, abs=1e-6)


@given(problem=timetabled((1, 1), (3, 4)) | problems((1, 1), (3, 4)))
def test_every_valid_route_has_a_vector(problem):
    (shipment,) = problem.shipments
    encoding = encode(problem)
    routes = simple_routes(problem.network, shipment.origin, shipment.destination)
    for route in [r for r in routes if evaluate(problem, Plan([r])).feasible][-4:]:
        assert encoding.price(vector_of(encoding, [route])).valid


def test_each_violation_has_its_size():
    net = network([("A", "B", "road", 1, 5, 2, 15)], terminals={})
    shipments = [Shipment(name, "A", "B", 10, latest_h=3) for name in "xy"]
    problem = one_shipment(net, "A", "B", co2_cap_kg=25).with_shipments(shipments)
    encoding = encode(problem.with_shipments(*shipments, Shipment("lost", "B", "A", 1)))
    sizes = dict(zip(encoding.rules, encoding.price([0.5, 0.5]).violations, strict=True))
    assert sizes == pytest.approx({"missed_h": 4, "broken": 1, "link capacity": 5, "CO2 cap": 15})


def test_a_walk_turns_back_from_a_dead_end():
    links = [("A", "B", "road", 1, 1), ("B", "C", "road", 1, 1), ("B", "D", "road", 1, 1)]
    encoding = encode(one_shipment(network(links, two_way=True), "A", "D"))
    assert encoding.price(random_keys(encoding, 200)).valid.all()


def test_a_walk_passes_over_a_link_that_would_make_it_late():
    links = [(a, b, "road", cost, 3 - cost) for a, b in ("AB", "BC") for cost in (1, 2)]
    encoding = encode(one_shipment(network(links), "A", "C").with_window(0, 3))
    assert set(encoding.price(random_keys(encoding, 200)).cost) == {3, 4}


def test_on_a_corridor_a_key_is_the_mode_of_a_leg(base):
    base = base.with_window(40, math.inf)  # A deadline would rule out some links.
    corridor, encoding = as_corridor(base), encode(base)
    modes = np.random.default_rng(0).integers(4, size=(3, 50, 6))
    by_key = np.argsort(base.network.modes)  # Their fixed order is by name here.
    ours, theirs = encoding.price((modes + 0.5) / 4), corridor.price(by_key[modes])
    for figure in ("cost", "untaxed_cost", "co2_kg", "time_h", "violations"):
        assert getattr(ours, figure) == pytest.approx(getattr(theirs, figure))


def test_threads_can_share_an_encoding(flows):
    encoding = encode(load(flows))
    batches = [random_keys(encoding, 200, seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as threads:
        for keys, priced in zip(batches, threads.map(encoding.price, batches), strict=True):
            assert np.array_equal(priced.cost, encoding.price(keys).cost)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([0.5] * 5, r"6 numbers, but the keys have the shape \(5,\)"),
        (["a"] * 6, "6 numbers"),
        ([0.5] * 5 + [math.nan], "from 0 to 1, not nan"),
        ([0.5] * 5 + [1.5], "from 0 to 1, not 1.5"),
    ],
)
def test_bad_keys_are_refused(base, keys, message):
    for method in (encode(base).price, encode(base).plan):
        with pytest.raises(InputError, match=message):
            method(keys)


def test_what_has_no_encoding_is_refused_by_name(base):
    with pytest.raises(InputError, match="split shipments have no encoding"):
        encode(base.with_policy(split=True))
    with pytest.raises(InputError, match="nothing to carry"):
        encode(base.with_shipments())


def test_a_meter_counts_every_way_to_price_and_stops_within_a_batch(base):
    encoding = encode(base)
    keys = random_keys(encoding, 5000)
    priced = encoding.price(keys)
    costs = np.where(priced.valid, priced.cost, np.inf)
    meter = Meter(base, most=3003)
    with meter.running():
        cheaper = base.with_tons(1)
        evaluate(cheaper, solve(cheaper))
        as_corridor(base).price([[3] * 6] * 2)  # Both are too late.
        with pytest.raises(OutOfEvaluations):
            encoding.price(keys)
    keys[:] = 0
    assert meter.count == 3003
    assert meter.improvements[-1] == [4 + costs[:3000].argmin(), costs[:3000].min()]
    assert [evaluate(base, plan).total_cost for plan in meter.best_plans()] == pytest.approx(
        [costs[:3000].min()]
    )
