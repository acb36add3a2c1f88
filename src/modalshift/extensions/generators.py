"""Seeded problems on grids, and the features added to them. docs/development.md lists them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modalshift.analysis.extremes import least
from modalshift.extensions.grid import ROAD, grid_network
from modalshift.model import Change, Period, Policy, Problem, Result, Scenario, Shipment
from modalshift.model.calendar import DAY_H
from modalshift.model.changes import ANY
from modalshift.model.errors import require_choice, require_within
from modalshift.replication.instances import PAPER_TONS
from modalshift.replication.paper import PAPER_TAX
from modalshift.solvers import solve

#: A timetable makes routes slower, so it moves each deadline this much later.
_TIMETABLE_SLACK_H = 3 * DAY_H
#: Per ton and hour.
_WAIT_COST = 0.05
#: The mean and deviation of the logarithm of a shipment's tons. The mean weight is about 20 t.
_LOG_TONS_MEAN = 2.7
_LOG_TONS_DEVIATION = 0.8
#: Investments grow with the traffic, so that some terminals pay and others do not at every size.
_INVESTMENT_PER_SHIPMENT_AND_CITY = 500
_TRUCK_T = 24.0
_TRAIN_T = 120.0
#: Vehicles make a change of mode pay less often, so terminals are made cheaper.
_SHARE_OF_INVESTMENT = 0.1
#: Of what a ton pays and emits in a full vehicle, this share is the vehicle's.
_SHARE_OF_VEHICLES = 0.5

#: The cities, the shipments and the share of all tons that a rail or water link takes, by size.
GRID_SIZES = {"small": (64, 1, 0.0), "medium": (64, 10, 0.0), "large": (100, 50, 0.1)}


def grid_instance(size: str, seed: int) -> Problem:
    """A general network that others can generate too. Its name is ``grid-SIZE-SEED``.

    Parameters
    ----------
    size
        ``small``, ``medium`` or ``large``. docs/bench.md describes each.
    seed
        The same arguments give the same problem in every release.

    Returns
    -------
    Problem
        Under the paper's tax, with freight that is collected and delivered by road.

    Raises
    ------
    InputError
        If the size is unknown, or the seed is out of range.

    Examples
    --------
    >>> import modalshift
    >>> len(modalshift.grid_instance("medium", seed=1).shipments)
    10
    """
    require_choice("size", size, GRID_SIZES)
    require_within("the instance's seed", [seed], 0, 2**63)
    cities, shipments, capacity_share = GRID_SIZES[size]
    if shipments == 1:  # A random pair of cities could be neighbours.
        problem = road_like(cities, seed)
    else:
        problem = many_shipments(cities, shipments, seed, capacity_share)
    # At the paper's rates the cheapest route is the cleanest too, and a front would be one point.
    links = problem.network.links
    markups = np.random.default_rng([seed, cities]).uniform(-0.5, 0.5, len(links))
    network = problem.network.with_links(
        cost_per_t=np.round((1 + markups) * links["cost_per_t"], 2),
        co2_kg_per_t=np.round((1 - markups) * links["co2_kg_per_t"], 2),
    )
    return replace(problem, network=network).with_policy(door_mode=network.modes[ROAD])


def road_like(cities: int, seed: int) -> Problem:
    """One shipment across a grid, with a deadline that binds.

    The deadline lies 20-80% of the way from the fastest route's arrival to the cheapest route's.
    """
    rng = np.random.default_rng([cities, seed])
    network = grid_network(rng, cities, least_investment=200, most_investment=2000)
    shipment = Shipment("1", network.cities[0], network.cities[-1], PAPER_TONS)
    problem = Problem(network, (shipment,), Policy(carbon_tax=PAPER_TAX))
    fastest_h = _arrival_h(least(problem, "time_h"))
    cheapest_h = _arrival_h(solve(problem))
    deadline_h = fastest_h + rng.uniform(0.2, 0.8) * (cheapest_h - fastest_h)
    return problem.with_window(0.0, round(deadline_h, 2))


def detour(cities: int, seed: int, factor: float) -> Problem:
    """`road_like`, but due in the hour after ``factor`` times the cheapest route's time."""
    problem = road_like(cities, seed).with_window(0.0, math.inf)
    earliest_h = round(factor * _arrival_h(solve(problem)), 1)
    return problem.with_window(earliest_h, earliest_h + 1)


def many_shipments(cities: int, shipments: int, seed: int, capacity_share: float = 0.0) -> Problem:
    """Shipments between random cities of a grid, each due in 1.2-2.5 times its fastest time.

    With a ``capacity_share``, each rail and water link can carry that share of all the tons.
    """
    rng = np.random.default_rng([cities, shipments, seed])
    typical = _INVESTMENT_PER_SHIPMENT_AND_CITY * shipments / cities
    network = grid_network(rng, cities, least_investment=typical / 2, most_investment=typical * 2)
    flows = []
    for number in range(1, shipments + 1):
        origin, destination = rng.choice(cities, 2, replace=False)
        tons = math.ceil(rng.lognormal(_LOG_TONS_MEAN, _LOG_TONS_DEVIATION))
        flow = Shipment(str(number), network.cities[origin], network.cities[destination], tons)
        fastest_h = _arrival_h(least(Problem(network, (flow,)), "time_h"))
        flows.append(replace(flow, latest_h=round(fastest_h * rng.uniform(1.2, 2.5), 1)))
    if capacity_share:
        capacity_t = round(capacity_share * sum(flow.tons for flow in flows))
        is_road = network.links["mode"] == ROAD
        network = network.with_links(capacity_t=np.where(is_road, math.inf, capacity_t))
    return Problem(network, tuple(flows), Policy(carbon_tax=PAPER_TAX))


def with_timetable(
    problem: Problem, seed: int, days: float = 0.0, capacity_t: float = math.inf
) -> Problem:
    """A grid's problem in which each rail and water link leaves daily, at a random hour.

    Each departure has the given capacity. The shipments are released at random over so many
    ``days``, and each has three days more to arrive.
    """
    rng = np.random.default_rng(seed)
    is_scheduled = problem.network.links["mode"] != ROAD
    departure_h = np.where(is_scheduled, rng.integers(DAY_H, size=len(is_scheduled)), math.nan)
    network = problem.network.with_links(
        depart_from_h=departure_h,
        depart_until_h=departure_h,
        every_h=np.where(is_scheduled, DAY_H, 0),
        capacity_t=np.where(is_scheduled, capacity_t, math.inf),
    )
    releases_h = np.round(rng.uniform(0, DAY_H * days, len(problem.shipments))).tolist()
    shipments = []
    for shipment, release_h in zip(problem.shipments, releases_h, strict=True):
        latest_h = shipment.latest_h + release_h + _TIMETABLE_SLACK_H
        shipments.append(replace(shipment, release_h=release_h, latest_h=latest_h))
    problem = replace(problem, network=network).with_shipments(shipments)
    return problem.with_policy(wait_cost=_WAIT_COST)


def with_services(problem: Problem, seed: int, days: float = 2.0) -> Problem:
    """A grid's problem with trucks, with daily trains and ships, and with terminals that fill.

    A full vehicle bears part of each rate per ton. Each departure is one train or ship. Each
    terminal can handle about as much as starts in an average city.
    """
    problem = with_timetable(problem, seed, days, capacity_t=_TRAIN_T)
    network = problem.network
    links = network.links
    size_t = np.where(links["mode"] == ROAD, _TRUCK_T, _TRAIN_T)
    network = network.with_links(
        vehicle_t=size_t,
        vehicle_cost=_SHARE_OF_VEHICLES * size_t * links["cost_per_t"],
        vehicle_co2_kg=_SHARE_OF_VEHICLES * size_t * links["co2_kg_per_t"],
        cost_per_t=(1 - _SHARE_OF_VEHICLES) * links["cost_per_t"],
        co2_kg_per_t=(1 - _SHARE_OF_VEHICLES) * links["co2_kg_per_t"],
    )
    handled_t = round(sum(shipment.tons for shipment in problem.shipments) / len(network.cities))
    terminals = {
        city: replace(
            terminal,
            investment=_SHARE_OF_INVESTMENT * (terminal.investment or 0.0),
            capacity_t=handled_t,
        )
        for city, terminal in network.terminals.items()
    }
    return replace(problem, network=replace(network, terminals=terminals))


def with_futures(
    problem: Problem, count: int, seed: int | Sequence[int], spread: float = 0.4
) -> Problem:
    """A problem with ``count`` equally likely scenarios of demand.

    In each, a shipment's tons are multiplied by the scenario's factor and by a factor of their
    own. Both are log-normal with a mean of 1, and ``spread`` is the deviation of their
    logarithms. The first scenarios of a seed are the same for every ``count``.
    """
    rng = np.random.default_rng(seed)
    log_mean = -(spread**2) / 2  # This gives the factors a mean of 1.
    scenarios = []
    shipments = []
    for number in range(1, count + 1):
        name = str(number)
        common_factor = float(rng.lognormal(log_mean, spread))
        scenarios.append(Scenario(name, probability=1 / count, demand_factor=common_factor))
        factors = rng.lognormal(log_mean, spread, len(problem.shipments)).tolist()
        for shipment, factor in zip(problem.shipments, factors, strict=True):
            shipments.append(replace(shipment, tons=shipment.tons * factor, scenario=name))
    return Problem(problem.network, tuple(shipments), problem.policy, tuple(scenarios))


def with_periods(problem: Problem, count: int) -> Problem:
    """A problem over so many periods of five years, discounted at 4%.

    From each to the next, demand grows by a third and the tax doubles. The investments are ten
    times as high, as they are no longer those of one year.
    """
    tax = problem.policy.carbon_tax
    periods = [Period(str(n + 1), 5, (4 / 3) ** (n - 1), 2**n * tax) for n in range(count)]
    dearer = [
        Change("terminals", (city,), "investment", factor=10) for city in problem.network.terminals
    ]
    dearer.append(Change("links", (ANY,) * 4, "investment", factor=10))
    problem = problem.with_changes(*dearer).with_policy(discount_rate=0.04)
    return replace(problem, periods=tuple(periods))


def _arrival_h(result: Result) -> float:
    assert result.evaluation, "the grid's roads connect all cities"
    return result.evaluation.time_h
