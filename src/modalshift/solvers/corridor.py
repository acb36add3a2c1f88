"""The dense legs x modes view of a corridor, on which the paper's algorithms work."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model import InputError, Network, Plan, Problem
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE


class Priced(NamedTuple):
    """The totals of some mode sequences, each with the investments that it needs.

    ``missed_h`` is the time outside the window, and ``broken`` counts closed links and
    impossible transfers.
    """

    cost: Floats
    time_h: Floats
    co2_kg: Floats
    missed_h: Floats
    broken: Floats

    @property
    def valid(self) -> Bools:
        """Which sequences keep every rule."""
        valid: Bools = (self.missed_h == 0) & (self.broken == 0)
        return valid


class Steps(NamedTuple):
    """Figures by [leg, mode before, mode], each for a leg with the change of mode before it."""

    cost: Floats
    time_h: Floats
    co2_kg: Floats
    broken: Floats
    investment: Floats
    gated: Bools


@dataclass(frozen=True, eq=False, repr=False)
class Corridor:
    """One shipment on a line of cities, as arrays. `as_corridor` makes one.

    ``link_*`` arrays are indexed [leg, mode], and ``change_*`` arrays [city between two legs,
    mode before, mode after]. Costs are for the whole shipment, carbon tax included. ``link`` is
    -1 where the network has none, and ``closed`` also marks links too small for the shipment.
    A change may be ``impossible``, or ``gated`` by its city's ``investment``. The window counts
    from the shipment's release.
    """

    network: Network
    cities: tuple[str, ...]
    link: Ints
    link_cost: Floats
    link_time: Floats
    link_co2: Floats
    closed: Bools
    change_cost: Floats
    change_time: Floats
    change_co2: Floats
    impossible: Bools
    gated: Bools
    investment: Floats
    earliest_h: float
    latest_h: float

    def __repr__(self) -> str:
        return f"<Corridor: {len(self.link)} legs, modes {', '.join(self.network.modes)}>"

    @cached_property
    def steps(self) -> Steps:
        """The links and changes together. The investment is not in the cost."""

        def step(change: Any, link: Any = None) -> Any:
            padded = np.pad(change, ((1, 0), (0, 0), (0, 0)))
            return padded if link is None else padded + link[:, None, :]

        return Steps(
            cost=step(self.change_cost, self.link_cost),
            time_h=step(self.change_time, self.link_time),
            co2_kg=step(self.change_co2, self.link_co2),
            broken=step(self.impossible.astype(float), self.closed),
            investment=step(self.gated * self.investment[:, None, None]),
            gated=step(self.gated),
        )

    def price(self, modes: ArrayLike) -> Priced:
        """Price many sequences at once. The last axis holds each leg's mode, counted from 0."""
        modes, (legs, count) = self._checked(modes), self.link.shape
        step = modes + np.arange(legs) * count**2
        step[..., 1:] += modes[..., :-1] * count
        cost, time, co2, broken, invested = (f.take(step).sum(axis=-1) for f in self.steps[:5])
        missed = np.maximum(self.earliest_h - time, time - self.latest_h)
        return Priced(cost + invested, time, co2, np.where(missed > TOLERANCE, missed, 0.0), broken)

    def plan(self, modes: ArrayLike, invests: Bools | None = None) -> Plan:
        """The plan for a mode on each leg and, if given, a choice at each city in between."""
        modes = self._checked(modes).reshape(len(self.link))
        route = self.link[np.arange(len(modes)), modes]
        for leg in np.flatnonzero(route < 0).tolist():
            raise InputError(f"leg {leg + 1} has no {self.network.modes[modes[leg]]} link")
        cities = None
        if invests is not None:
            offered = invests & (self.investment > 0)
            needed = self.gated[np.arange(len(invests)), modes[:-1], modes[1:]]
            cities = frozenset(itertools.compress(self.cities[1:], offered | needed))
        return Plan((tuple(route.tolist()),), cities).on(self.network)

    def _checked(self, modes: ArrayLike) -> Ints:
        array, (legs, count) = np.asarray(modes), self.link.shape
        whole = array.dtype.kind in "iu" and array.shape[-1:] == (legs,)
        if not whole or (array.size and not 0 <= array.min() <= array.max() < count):
            raise InputError(f"give each of the {legs} legs a whole number from 0 to {count - 1}")
        return array.astype(np.intp)


def as_corridor(problem: Problem, user: str = "a corridor") -> Corridor:
    """The legs x modes view of a problem, or an `InputError` on what ``user`` does not support."""
    network, policy = problem.network, problem.policy

    def refuse(what: str) -> InputError:
        return InputError(f"{user} does not support {what}; use the solver exact or milp")

    if len(problem.shipments) != 1:
        raise refuse("more than one shipment")
    shipment = problem.shipments[0]
    for what, is_there in (
        ("a timetable", network.has_timetable),
        ("scenarios", problem.scenarios),
        ("soft windows", policy.window_prices(shipment) != (None, None)),
        ("a CO2 cap", policy.co2_cap_kg is not None),
        ("an allowance", policy.allowance_kg is not None),
        ("changes between services", network.charges_service_changes),
        ("cities that are only endpoints", network.endpoints_only),
    ):
        if is_there:
            raise refuse(what)
    line = only_route(network, shipment.origin, shipment.destination)
    if line is None:
        raise refuse("this network, which is not a single line of cities to the destination")
    names = tuple(network.cities[city] for city in line)
    link = np.full((len(line) - 1, len(network.modes)), -1)
    for leg, (tail, head) in enumerate(itertools.pairwise(names)):
        for found in network.links_between(tail, head):
            mode = network.links["mode"][found]
            if link[leg, mode] >= 0:
                raise refuse(f"parallel links ({network.describe(found)})")
            link[leg, mode] = found

    links, tax, tons = network.links[link], policy.carbon_tax, shipment.tons
    changes = network.index.changes[network.index.profile[line[1:-1]]]
    exists, same = link >= 0, np.arange(len(network.modes))
    changes[:, same, same] = (0, 0, 0, 0, True, False)
    return Corridor(
        network=network,
        cities=names,
        link=link,
        link_cost=exists * tons * (links["cost_per_t"] + tax * links["co2_kg_per_t"]),
        link_time=exists * links["time_h"],
        link_co2=exists * tons * links["co2_kg_per_t"],
        closed=~exists | (links["capacity_t"] + TOLERANCE < tons),
        change_cost=tons * (changes["cost_per_t"] + tax * changes["co2_kg_per_t"]),
        change_time=changes["time_h"] + tons * changes["time_h_per_t"],
        change_co2=tons * changes["co2_kg_per_t"],
        impossible=~changes["possible"],
        gated=changes["gated"],
        investment=network.index.investment[line[1:-1]],
        earliest_h=shipment.earliest_h - shipment.release_h,
        latest_h=shipment.latest_h - shipment.release_h,
    )


def is_corridor(problem: Problem) -> bool:
    """Whether `as_corridor` takes a problem."""
    try:
        return bool(as_corridor(problem))
    except InputError:
        return False


def only_route(network: Network, origin: str, destination: str) -> list[int] | None:
    """The cities from origin to destination, if exactly one sequence of cities joins them."""
    first_out, heads = network.index.first_out.tolist(), network.links["head"].tolist()
    start, end = network.position[origin], network.position[destination]
    reached_from, queue = {start: start}, [start]
    for city in queue:
        for head in heads[first_out[city] : first_out[city + 1]]:
            if head not in reached_from:
                reached_from[head] = city
                queue.append(head)
    if end not in reached_from:
        return None
    line = [end]
    while line[-1] != start:
        line.append(reached_from[line[-1]])
    line.reverse()

    # Any other route leaves the line somewhere and rejoins it further on.
    place, seen = {city: i for i, city in enumerate(line)}, set(line)
    for i, source in enumerate(line[:-1]):
        queue = [source]
        for city in queue:
            for head in heads[first_out[city] : first_out[city + 1]]:
                if place.get(head, 0) > i + (city == source):
                    return None
                if head not in seen:
                    seen.add(head)
                    queue.append(head)
    return line
