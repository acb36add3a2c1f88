"""Seeded instances with the paper's modes and transfers. docs/algorithms.md describes them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from modalshift.analysis.extremes import least
from modalshift.model import (
    LINK,
    Network,
    Plan,
    Policy,
    Problem,
    Rates,
    Scenario,
    Shipment,
    Terminal,
    evaluate,
)
from modalshift.model.errors import require_within
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.links import FULLY_DERIVED, full_links
from modalshift.replication.paper import PAPER_TAX, paper_problem
from modalshift.solvers import solve

_WINDOW_H = 10
_GRID_KM, _WAIT_COST = 40, 0.05


def stand_in(legs: int, seed: int, *, step_km: int = 100, like: Problem | None = None) -> Problem:
    """A line of cities like the paper's, with a window that binds and can be met.

    The window is the 10 h slot in which a random plan arrives that flies 30-60% of the legs and
    drives the rest. Any plan that ignores the window goes by rail or water, and is too late.
    ``like`` is the paper's case with other rates or transfers, which the corridor then has too.
    """
    require_within("the number of legs", [legs], 2, 100_000)
    require_within("the instance's seed", [seed], 0, 2**63)
    rng, paper = np.random.default_rng([legs, seed, step_km]), (like or paper_problem()).network
    km = rng.integers(500 // step_km, 1500 // step_km + 1, legs) * step_km
    leg, mode = np.divmod(np.arange(legs * len(paper.modes)), len(paper.modes))
    cities = tuple(str(city + 1) for city in range(legs + 1))
    terminals = dict.fromkeys(cities[1:-1], paper.terminals["2"])
    links = _links(leg, leg + 1, mode, km[leg].astype(float), paper.rates)
    network = Network(cities, paper.modes, links, paper.transfers, terminals, {}, paper.rates)
    problem = Problem(network, (Shipment("1", cities[0], cities[-1], 20.0),), Policy(PAPER_TAX))

    drives = rng.permutation(legs) >= max(round(rng.uniform(0.3, 0.6) * legs), 1)
    witness = Plan((tuple((np.arange(legs) * len(paper.modes) + drives).tolist()),))
    earliest = _WINDOW_H * (evaluate(problem, witness).time_h // _WINDOW_H)
    return problem.with_window(earliest, earliest + _WINDOW_H)


def road_like(cities: int, seed: int) -> Problem:
    """One shipment across a grid, due between the fastest and the cheapest route's arrival."""
    rng = np.random.default_rng([cities, seed])
    network = _grid(rng, cities, investment=(200, 2000))
    shipment = Shipment("1", network.cities[0], network.cities[-1], 20.0)
    problem = Problem(network, (shipment,), Policy(PAPER_TAX))
    fastest, cheapest = least(problem, "time_h").evaluation, solve(problem).evaluation
    assert fastest and cheapest, "the grid's roads are connected"
    slack = rng.uniform(0.2, 0.8) * (cheapest.time_h - fastest.time_h)
    return problem.with_window(0.0, round(fastest.time_h + slack, 2))


def detour(cities: int, seed: int, factor: float) -> Problem:
    """`road_like`, but due within an hour of ``factor`` times the cheapest route's time."""
    problem = road_like(cities, seed).with_window(0.0, math.inf)
    cheapest = solve(problem).evaluation
    assert cheapest, "the grid's roads are connected"
    earliest = round(factor * cheapest.time_h, 1)
    return problem.with_window(earliest, earliest + 1)


def many_shipments(cities: int, shipments: int, seed: int, capacity_share: float = 0.0) -> Problem:
    """Flows between random cities of a grid, each due in 1.2-2.5 times its fastest time.

    With ``capacity_share``, each rail and water link carries that share of all the tons.
    """
    rng = np.random.default_rng([cities, shipments, seed])
    typical = 500 * shipments / cities
    network = _grid(rng, cities, investment=(typical / 2, typical * 2))
    flows = []
    for number in range(shipments):
        origin, destination = (network.cities[i] for i in rng.choice(cities, 2, replace=False))
        flow = Shipment(str(number + 1), origin, destination, math.ceil(rng.lognormal(2.7, 0.8)))
        fastest = least(Problem(network, (flow,)), "time_h").evaluation
        assert fastest, "the grid's roads are connected"
        flows.append(replace(flow, latest_h=round(fastest.time_h * rng.uniform(1.2, 2.5), 1)))
    if capacity_share:
        limit = round(capacity_share * sum(flow.tons for flow in flows))
        network = network.with_links(capacity_t=np.where(network.links["mode"], limit, math.inf))
    return Problem(network, tuple(flows), Policy(PAPER_TAX))


def with_timetable(
    problem: Problem, seed: int, days: float = 0.0, capacity_t: float = math.inf
) -> Problem:
    """A grid's rail and water leave daily, at one hour a link. Deadlines allow three days more.

    The shipments are released over so many ``days``, and each departure has the capacity.
    """
    rng, links = np.random.default_rng(seed), problem.network.links
    is_timed = links["mode"] > 0
    hour = np.where(is_timed, rng.integers(24, size=len(links)), math.nan)
    slots = {"depart_from_h": hour, "depart_until_h": hour, "every_h": 24 * is_timed}
    network = problem.network.with_links(
        **slots, capacity_t=np.where(is_timed, capacity_t, math.inf)
    )
    releases = np.round(rng.uniform(0, 24 * days, len(problem.shipments))).tolist()
    carried = (
        replace(s, release_h=h, latest_h=s.latest_h + h + 72)
        for s, h in zip(problem.shipments, releases, strict=True)
    )
    return (
        replace(problem, network=network).with_shipments(carried).with_policy(wait_cost=_WAIT_COST)
    )


def with_futures(
    problem: Problem, count: int, seed: int | Sequence[int], spread: float = 0.4
) -> Problem:
    """Equally likely scenarios. Each shipment's tons vary by a common and by an own factor.

    Both are lognormal with a mean of 1, and ``spread`` is the deviation of their logarithms.
    The first scenarios of a seed are the same for every ``count``.
    """
    rng, scenarios, carried = np.random.default_rng(seed), [], []
    for number in range(1, count + 1):
        common, *own = rng.lognormal(-(spread**2) / 2, spread, len(problem.shipments) + 1).tolist()
        scenarios.append(Scenario(str(number), 1 / count, common))
        carried += [
            replace(s, tons=s.tons * f, scenario=str(number))
            for s, f in zip(problem.shipments, own, strict=True)
        ]
    return Problem(problem.network, tuple(carried), problem.policy, tuple(scenarios))


def _grid(rng: Generator, count: int, investment: tuple[float, float]) -> Network:
    """Jittered rows of cities: roads nearly everywhere, rail on every third line, some rivers."""
    paper, side = paper_problem().network, math.ceil(math.sqrt(count))
    row, column = np.divmod(np.arange(count), side)
    place = (np.column_stack([row, column]) + rng.uniform(-0.35, 0.35, (count, 2))) * _GRID_KM
    across = np.flatnonzero(column[:-1] < side - 1)
    down = np.arange(count - side)
    slant = down[column[down] < side - 1]
    slant = slant[slant + side + 1 < count]
    chosen = (
        (0, across, 1),
        (0, down[(column[down] == 0) | (rng.random(len(down)) < 0.8)], side),
        (0, slant[rng.random(len(slant)) < 0.2], side + 1),
        (1, across[row[across] % 3 == 1], 1),
        (1, down[column[down] % 3 == 1], side),
        (2, across[row[across] % 8 == 3], 1),
        (2, down[column[down] % 8 == 5], side),
    )
    tail = np.concatenate([starts for _, starts, _ in chosen])
    head = np.concatenate([starts + offset for _, starts, offset in chosen])
    mode = np.concatenate([np.full(len(starts), number) for number, starts, _ in chosen])
    km = np.linalg.norm(place[tail] - place[head], axis=1) * rng.uniform(1.05, 1.4, len(tail))
    modes, names = paper.modes[1:], tuple(str(city + 1) for city in range(count))
    rates = {name: paper.rates[name] for name in modes}
    links = _links(
        np.r_[tail, head], np.r_[head, tail], np.r_[mode, mode], np.r_[km, km].round(1), rates
    )
    prices = np.round(rng.uniform(*investment, count)).tolist()
    terminals = {city: Terminal(price) for city, price in zip(names, prices, strict=True)}
    transfers = {key: each for key, each in paper.transfers.items() if {*key[1:]} <= {*modes}}
    return Network(names, modes, links, transfers, terminals, {}, rates)


def _links(tail: Ints, head: Ints, mode: Ints, km: Floats, rates: Mapping[str, Rates]) -> Records:
    links = full_links(np.zeros(len(tail), LINK))
    links["tail"], links["head"], links["mode"] = tail, head, mode
    links["distance_km"], links["capacity_t"], links["derived"] = km, math.inf, FULLY_DERIVED
    for number, own in enumerate(rates.values()):
        own.derive(links, number)
    return links
