"""Tiny networks, random problems, and enumeration as the independent judge of the solvers."""

import itertools
import math
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from modalshift import Plan, Policy, Problem, Shipment, evaluate
from modalshift.model import LINK, Network, Terminal, Transfer

ROOT = Path(__file__).resolve().parents[1]
MODES = ("road", "rail", "water")
#: Parameters under which every search sharpens its bounds, as a long one does.
LONG_SEARCH = {"quick_work": 0, "quick_work_per_link": 0, "quick_work_per_state": 0}


def network(links, transfers=None, terminals=None, two_way=False):
    """Links are (from, to, mode, cost, hours[, co2[, capacity]]), with one-letter cities."""
    cities = tuple(sorted({city for link in links for city in link[:2]}))
    rows = []
    for tail, head, mode, *given in links:
        figures = (*given, *(0, math.inf)[len(given) - 2 :], math.nan)
        for a, b in [(tail, head), (head, tail)][: 1 + two_way]:
            rows.append((cities.index(a), cities.index(b), MODES.index(mode), *figures))
    return Network(cities, MODES, np.array(rows, LINK), transfers or {}, terminals or {})


def one_shipment(net, origin, destination, window=(0, math.inf), tons=1.0, **policy):
    return Problem(net, (Shipment("s", origin, destination, tons, *window),), Policy(**policy))


def path(result, shipment=0):
    legs = result.evaluation.trips[shipment].legs
    return "".join([legs[0].origin, *(leg.destination for leg in legs)])


def simple_routes(net, origin, destination):
    links = net.links.tolist()

    def extend(city, visited, route):
        if net.cities[city] == destination:
            yield route
            return
        for number, (tail, head, *_) in enumerate(links):
            if tail == city and head not in visited:
                yield from extend(head, visited | {head}, (*route, number))

    start = net.cities.index(origin)
    return extend(start, {start}, ())


def valid_plans(problem):
    """The evaluation of every valid plan."""
    options = []
    for s in problem.shipments:
        alone = problem.with_shipments(s)
        routes = simple_routes(problem.network, s.origin, s.destination)
        options.append([r for r in routes if evaluate(alone, Plan((r,))).feasible])
    plans = (evaluate(problem, Plan(routes)) for routes in itertools.product(*options))
    return [plan for plan in plans if plan.feasible]


def rank(evaluation):
    """The order of merit: cost, then CO2, then time."""
    hours = sum(trip.time_h for trip in evaluation.trips)
    return tuple(round(x, 6) for x in (evaluation.total_cost, evaluation.co2_kg, hours))


def best_by_enumeration(problem):
    return min(valid_plans(problem), key=rank, default=None)


@st.composite
def problems(draw, shipments=(1, 1), cities=(3, 7), soft=True):
    """Cyclic, one-way and parallel links, zeros and ties, and narrow windows around real times."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = "ABCDEFGH"[: draw(st.integers(*cities))]
    unit, top = draw(st.sampled_from([(1, 3), (0.1, 9), (0.37, 60)]))
    one_way = draw(st.sampled_from([0.0, 0.3, 1.0]))

    def figures(count):
        return (unit * rng.integers(0, top + 1, count)).tolist()

    pairs = list(itertools.pairwise(names))
    pairs += [sorted(rng.choice(list(names), 2, False).tolist()) for _ in range(len(names) + 1)]
    links = []
    for a, b in pairs:
        capacity = rng.choice([math.inf, math.inf, math.inf, math.inf, 5, 3, 2])
        rest = (MODES[rng.integers(3)], *figures(3), capacity)
        links += [(a, b, *rest), (b, a, *rest)][: 1 + (rng.random() >= one_way)]
    transfers = {
        (city, *modes): Transfer(*figures(3))
        for modes in itertools.permutations(MODES, 2)
        for city in (None, *names)
        if rng.random() < (0.1 if city else 0.7)
    }
    terminals = {
        city: Terminal(
            None if rng.random() < 0.25 else 2 * figures(1)[0],
            frozenset(frozenset(p) for p in itertools.combinations(MODES, 2) if rng.random() < 0.2),
        )
        for city in names
        if rng.random() < 0.8
    }
    net, carried, co2 = network(links, transfers, terminals), [], 0.0
    for number in range(draw(st.integers(*shipments))):
        ends = sorted(rng.choice(list(names), 2, False).tolist())
        if number == 0:
            ends = names[0], names[-1]
        tons = float(rng.integers(1, 4))
        routes = list(simple_routes(net, *ends))
        route = routes[rng.integers(len(routes))]
        sample = evaluate(one_shipment(net, *ends, tons=tons), Plan((route,)))
        before = draw(st.sampled_from([0, 0.05, 1, 4, math.inf]))
        after = draw(st.sampled_from([0, 0.05, 1, 4, math.inf]))
        window = max(sample.time_h - unit * before, 0), sample.time_h + unit * after
        carried.append(Shipment(str(number), *ends, tons, *window))
        co2 += sample.co2_kg
    price = st.sampled_from([None, None, None, 0.0, 0.4, 5.0] if soft else [None])
    cap = draw(st.sampled_from([None, None, co2, 0.7 * co2]))
    policy = Policy(draw(st.sampled_from([0.0, 0.12, 2.0])), cap, draw(price), draw(price))
    return Problem(net, tuple(carried), policy)
