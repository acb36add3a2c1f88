"""Rule out a plan that breaks a limit by a hair, and with it those that must break it too."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Evaluation, Problem, Trip
from modalshift.model.evaluate import cost_limits
from modalshift.model.index import Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import price_trip
from modalshift.solvers.milp.linear import Cut
from modalshift.solvers.milp.proof import fewest_over


class Taken(NamedTuple):
    """A trip's variables: one for each of its ``legs``, and all departures of its ``links``."""

    legs: Ints
    links: Ints

    @property
    def as_it_is(self) -> Cut:
        """Rules out this route with these departures."""
        return Cut(self.legs, len(self.legs))

    @property
    def at_any_time(self) -> Cut:
        """Rules out this route, whichever departures it takes."""
        return Cut(self.links, len(self.legs))


def cuts_for(plan: Evaluation, taken: Sequence[Taken], optima: Sequence[float]) -> list[Cut]:
    """For each limit that a plan breaks, a few of its variables that break it by themselves."""
    cuts: list[Cut] = []
    first = 0
    for (_, case), most in zip(plan.cases, cost_limits(plan.problem, optima), strict=True):
        own = taken[first : first + len(case.trips)]
        first += len(case.trips)
        if case.violations:
            cuts += _broken_by_routes(case, own)
        if case.total_cost > most:
            trips = zip(case.trips, own, strict=True)
            costly = [_as_dear(case.problem, trip, variables) for trip, variables in trips]
            cuts.append(Cut.together(costly + _other_investors(plan, case, taken)))
    return cuts or [Cut.together([variables.as_it_is for variables in taken])]


def _broken_by_routes(case: Evaluation, taken: Sequence[Taken]) -> Iterator[Cut]:
    """A trip's own rules, a departure's capacity, and the CO2 cap."""
    network, policy = case.problem.network, case.problem.policy
    users = defaultdict[tuple[int, int], list[tuple[int, float]]](list)
    for trip, variables in zip(case.trips, taken, strict=True):
        _, broken = price_trip(network, policy, trip.shipment, trip.route, trip.repetitions)
        if broken:
            yield variables.as_it_is
        for link, repetition, leg in zip(trip.route, trip.repetitions, variables.legs, strict=True):
            users[link, repetition].append((leg, trip.shipment.tons))
    for (link, _), loads in users.items():
        if over := fewest_over(loads, network.links["capacity_t"][link] + TOLERANCE):
            yield Cut(np.array(over), len(over))
    cap = math.inf if policy.co2_cap_kg is None else policy.co2_cap_kg + TOLERANCE
    if over := fewest_over(enumerate(trip.co2_kg for trip in case.trips), cap):
        yield Cut.together([taken[number].at_any_time for number in over])


def _as_dear(case: Problem, trip: Trip, variables: Taken) -> Cut:
    """A trip with every choice of departures, if none of those can make it cheaper."""
    timing_cost = trip.window_cost + trip.waiting_cost
    soonest, _ = price_trip(case.network, case.policy, trip.shipment, trip.route)
    least_cost = soonest.waiting_cost  # Arriving later adds to the waiting, and to any lateness.
    if soonest.time_h >= trip.shipment.earliest_h:
        least_cost += soonest.window_cost
    return variables.at_any_time if timing_cost <= least_cost else variables.as_it_is


def _other_investors(plan: Evaluation, case: Evaluation, taken: Sequence[Taken]) -> list[Cut]:
    """A trip for each investment that a scenario pays for, and only other scenarios use."""
    needed = {city for trip in case.trips for city in trip.terminals}
    investors = []
    for trip, variables in zip(plan.trips, taken, strict=True):
        if not needed.issuperset(trip.terminals):
            needed.update(trip.terminals)
            investors.append(variables.at_any_time)
    return investors
