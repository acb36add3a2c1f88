"""Small problems whose tons, money and CO2 each run from 1e-3 to 1e9, with limits on the edge."""

import itertools
import math

import numpy as np

from modalshift import Plan, Policy, Problem, Shipment, evaluate
from modalshift.model import Terminal, Transfer
from tests.support import MODES, network, one_shipment, simple_routes


def near(rng, figure):
    """A limit at a plan's own figure, or just to either side of it."""
    relative = figure * rng.choice([1e-12, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-3])
    step = rng.choice([0, 0, relative, relative, relative, 5e-7, 2e-6, 1e-3, 1])
    return max(float(figure + step * rng.choice([-1, -1, 1])), 0.0)


def extreme_problem(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([1, 1, 2, 3]))
    names = "ABCDEFG"[: rng.integers(3, 8 if count == 1 else 6)]
    digits = rng.choice([0, 2])

    def magnitude():
        return 10 ** rng.uniform(-3, 9)

    def figures():
        return tuple((np.round(rng.uniform(0, 30, 3), digits) * (money, 1, kg)).tolist())

    # Half of the problems have freight's own rates, and some mix all sizes in one table.
    money, kg = (magnitude() / 30, magnitude() / 30) if rng.random() < 0.5 else (1, 1)
    size, mixed = magnitude(), rng.random() < 0.3
    tons = [magnitude() if mixed else size * rng.integers(1, 20) / 20 for _ in range(count)]
    pairs = list(itertools.pairwise(names))
    pairs += [rng.choice(list(names), 2, False).tolist() for _ in range(len(names) + 2)]
    links = []
    for a, b in pairs:
        some = sum(t for t in tons if rng.random() < 0.7)
        rest = (
            MODES[rng.integers(3)],
            *figures(),
            near(rng, some) if rng.random() < 0.3 else math.inf,
        )
        links += [(a, b, *rest), (b, a, *rest)][: rng.integers(1, 3)]
    transfers = {
        (None, *modes): Transfer(*(figure / 8 for figure in figures()))
        for modes in itertools.combinations(MODES, 2)
        if rng.random() < 0.9
    }
    terminals = {
        city: Terminal(magnitude() if mixed else min(size * money * rng.uniform(0, 20), 1e15))
        for city in names
        if rng.random() < 0.6
    }
    net, carried, co2 = network(links, transfers, terminals), [], 0.0
    for number, weight in enumerate(tons):
        ends = sorted(rng.choice(list(names), 2, False).tolist()) if number else ("A", names[-1])
        routes = list(simple_routes(net, *ends))
        route = routes[rng.integers(len(routes))]
        sample = evaluate(one_shipment(net, *ends, tons=weight), Plan((route,)))
        earliest, latest = sorted(near(rng, sample.time_h) for _ in range(2))
        window = earliest * (rng.random() < 0.3), latest if rng.random() < 0.5 else math.inf
        carried.append(Shipment(str(number), *ends, float(weight), *window))
        co2 += sample.co2_kg
    early, late = (rng.choice([None, None, money, magnitude()]) for _ in range(2))
    cap = near(rng, co2) if rng.random() < 0.6 and co2 < 9e14 else None
    tax = float(rng.choice([0, 0.12 * money / kg]))
    return Problem(net, tuple(carried), Policy(tax, cap, early, late))
