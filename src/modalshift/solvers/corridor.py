"""The dense legs x modes view of a corridor, on which the paper's algorithms work."""

import itertools
from dataclasses import dataclass

import numpy as np

from modalshift.model import InputError, Network, Plan, Problem
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.problem import TOLERANCE


@dataclass(frozen=True)
class Corridor:
    """One shipment on a line of cities.

    ``link_*`` arrays are indexed [leg, mode], and ``change_*`` arrays [city between two legs,
    mode before, mode after]. Costs are for the whole shipment, carbon tax included. ``link`` is
    -1 where the network has none, and ``closed`` also marks links too small for the shipment.
    """

    cities: tuple[str, ...]
    link: Ints
    link_cost: Floats
    link_time: Floats
    closed: Bools
    change_cost: Floats
    change_time: Floats
    impossible: Bools
    gated: Bools
    investment: Floats
    earliest_h: float
    latest_h: float

    def steps(self) -> tuple[Floats, Floats, Floats, Bools]:
        """Cost, hours, broken rules and need for investment, by [leg, mode before, mode].

        A step is a leg with the change of mode before it. The investment is not in the cost.
        """
        first = (1, 0), (0, 0), (0, 0)
        cost, time = np.pad(self.change_cost, first), np.pad(self.change_time, first)
        impossible, gated = np.pad(self.impossible, first), np.pad(self.gated, first)
        return (
            cost + self.link_cost[:, None, :],
            time + self.link_time[:, None, :],
            impossible.astype(float) + self.closed[:, None, :],
            gated,
        )

    def plan(self, modes: Ints, invests: Bools | None = None) -> Plan:
        """The plan for a mode on each leg and, if given, a choice at each city in between."""
        route = tuple(self.link[np.arange(len(modes)), modes].tolist())
        if invests is None:
            return Plan((route,))
        offered = invests & (self.investment > 0)
        needed = self.gated[np.arange(len(invests)), modes[:-1], modes[1:]]
        return Plan((route,), frozenset(itertools.compress(self.cities[1:], offered | needed)))


def as_corridor(problem: Problem, user: str) -> Corridor:
    """The dense view, or an `InputError` that says what ``user`` does not support."""
    network, policy = problem.network, problem.policy

    def refuse(what: str) -> InputError:
        return InputError(f"{user} does not support {what}; use the solver exact or milp")

    if len(problem.shipments) != 1:
        raise refuse("more than one shipment")
    if policy.early_cost is not None or policy.late_cost is not None:
        raise refuse("soft windows")
    if policy.co2_cap_kg is not None:
        raise refuse("a CO2 cap")
    shipment = problem.shipments[0]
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

    links, tax = network.links[link], policy.carbon_tax
    changes = network.index.changes[network.index.profile[line[1:-1]]]
    exists = link >= 0
    return Corridor(
        cities=names,
        link=link,
        link_cost=exists * shipment.tons * (links["cost_per_t"] + tax * links["co2_kg_per_t"]),
        link_time=exists * links["time_h"],
        closed=~exists | (links["capacity_t"] + TOLERANCE < shipment.tons),
        change_cost=shipment.tons * (changes["cost_per_t"] + tax * changes["co2_kg_per_t"]),
        change_time=changes["time_h"],
        impossible=~changes["possible"],
        gated=changes["gated"],
        investment=network.index.investment[line[1:-1]],
        earliest_h=shipment.earliest_h,
        latest_h=shipment.latest_h,
    )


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
