"""Seeded corridors that stand in for the instances of the paper's S1 File."""

import math
from collections.abc import Mapping

import numpy as np

from modalshift.model import LINK, Network, Plan, Policy, Problem, Rates, Shipment, evaluate
from modalshift.model.errors import require_within
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.links import FULLY_DERIVED, full_links
from modalshift.replication.paper import PAPER_TAX, paper_problem

#: The weight of the shipment and the width of its window, as in the paper.
PAPER_TONS = 20.0
_WINDOW_H = 10
_SHORTEST_LEG_KM = 500
_LONGEST_LEG_KM = 1500
#: The share of the legs that the plan behind the window flies.
_LEAST_FLOWN_SHARE = 0.3
_MOST_FLOWN_SHARE = 0.6
#: Positions in the paper's modes.
_AIRWAY = 0
_HIGHWAY = 1


def stand_in(legs: int, seed: int, *, step_km: int = 100, like: Problem | None = None) -> Problem:
    """Generate a corridor like the paper's, with a window that binds and can be met.

    The legs are 500 to 1,500 km long, and each has all of the paper's modes, without capacities.
    A random plan flies 30-60% of the legs and drives the others, and the window is the 10 h slot
    in which that plan arrives. The cheapest plan without a window goes by rail or water, and is
    too late.

    Parameters
    ----------
    legs
        The number of legs, from 2 to 100,000.
    seed
        The same arguments always give the same corridor.
    step_km
        Each leg's length is a multiple of this.
    like
        The paper's problem with other rates, transfers or investment, which the corridor then
        has too.

    Returns
    -------
    Problem
        One shipment of 20 t from the first city to the last, under the paper's carbon tax. The
        cities are named by their numbers, from 1.

    Raises
    ------
    InputError
        If the number of legs or the seed is out of range.

    Examples
    --------
    >>> import modalshift
    >>> problem = modalshift.stand_in(legs=3, seed=0)
    >>> problem.network.cities
    ('1', '2', '3', '4')
    >>> modalshift.solve(problem).status.value
    'optimal'
    """
    require_within("the number of legs", [legs], 2, 100_000)
    require_within("the instance's seed", [seed], 0, 2**63)
    rng = np.random.default_rng([legs, seed, step_km])
    template = (like or paper_problem()).network
    steps = rng.integers(_SHORTEST_LEG_KM // step_km, _LONGEST_LEG_KM // step_km + 1, legs)
    network = _corridor(template, leg_km=(steps * step_km).astype(float))
    shipment = Shipment("1", network.cities[0], network.cities[-1], PAPER_TONS)
    problem = Problem(network, (shipment,), Policy(carbon_tax=PAPER_TAX))

    leg_ranks = rng.permutation(legs)
    flown_legs = max(round(rng.uniform(_LEAST_FLOWN_SHARE, _MOST_FLOWN_SHARE) * legs), 1)
    modes = np.where(leg_ranks < flown_legs, _AIRWAY, _HIGHWAY)
    route = np.arange(legs) * len(network.modes) + modes
    arrival_h = evaluate(problem, Plan((tuple(route.tolist()),))).time_h
    earliest_h = _WINDOW_H * (arrival_h // _WINDOW_H)
    return problem.with_window(earliest_h, earliest_h + _WINDOW_H)


def links_at_rates(
    tail: Ints, head: Ints, mode: Ints, distance_km: Floats, rates: Mapping[str, Rates]
) -> Records:
    """Links without capacities, whose cost, time and CO2 follow from their modes' rates."""
    links = full_links(np.zeros(len(tail), LINK))
    links["tail"] = tail
    links["head"] = head
    links["mode"] = mode
    links["distance_km"] = distance_km
    links["capacity_t"] = math.inf
    links["derived"] = FULLY_DERIVED
    for mode_index, mode_rates in enumerate(rates.values()):
        mode_rates.derive(links, mode_index)
    return links


def _corridor(template: Network, leg_km: Floats) -> Network:
    """A line of cities with the template's modes. The links are ordered by leg, then by mode."""
    legs = len(leg_km)
    leg, mode = np.divmod(np.arange(legs * len(template.modes)), len(template.modes))
    cities = tuple(str(number) for number in range(1, legs + 2))
    return Network(
        cities=cities,
        modes=template.modes,
        links=links_at_rates(leg, leg + 1, mode, leg_km[leg], template.rates),
        transfers=template.transfers,
        terminals=dict.fromkeys(cities[1:-1], template.terminals["2"]),
        rates=template.rates,
    )
