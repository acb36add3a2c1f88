"""A split load's network, unfolded so that every path through it is a valid route.

A flow cannot tell which of its parts is late, or has been in a city before. So a state holds the
clock and the cities visited, as far as those matter, and only equal states are joined.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Ints, Records
from modalshift.model.intervals import Interval, intervals_between, slack_after, slot_of
from modalshift.model.links import Link
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import change_hours, least_hours, step_costs
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.parts import Load
from modalshift.solvers.jit import record_type
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.arcs import usable_links

#: The states in which every path starts and ends.
SOURCE = 0
SINK = 1


class TooLarge(Exception):
    """The model would not fit into the memory."""


class Transition(NamedTuple):
    """One departure from a state, with the change before it and any delivery after it."""

    link: int
    repetition: int
    #: Per ton. The cost includes that of CO2, of time and of missing the window.
    cost: float
    co2_kg: float
    #: Whether there is a change before it, and whether that needs its city's terminal.
    is_handled: bool
    is_gated: bool
    #: The same for a delivery.
    is_delivered: bool = False
    is_delivery_gated: bool = False
    #: The numbers of the state that it leaves, and of the one that it leads to.
    tail: int = SOURCE
    head: int = SINK


class _State(NamedTuple):
    """A mode of -1 may go on in any. Only cities that can be reached again count as visited."""

    city: int
    mode: int
    service: int
    clock_h: float
    slack_h: float
    visited: frozenset[int]


class _Change(NamedTuple):
    cost: float = 0.0
    hours: float = 0.0
    co2_kg: float = 0.0
    is_made: bool = False
    is_gated: bool = False


class Unfolding:
    """Finds the states of one load by depth-first search."""

    def __init__(self, form: Form, horizon: Horizon, load: Load) -> None:
        self._network = network = load.network
        self._form = form
        self._shipment = shipment = load.shipment
        self._policy = form.cases[load.case].policy
        self._destination = network.position[shipment.destination]
        usable = usable_links(form, horizon, load)
        links = network.links_for(shipment.commodity)[usable.link]
        self._links_from: dict[int, list[tuple[int, Link]]] = {}
        for number, cells in zip(usable.link.tolist(), links.tolist(), strict=True):
            link = Link._make(cells)
            self._links_from.setdefault(link.tail, []).append((number, link))

        has_window = shipment.earliest_h > shipment.release_h or shipment.latest_h < math.inf
        self._keeps_time = has_window or form.problem.has_departures
        self._would_rather_wait = self._policy.would_rather_wait(shipment)
        self._last_h = float(shipment.release_h + usable.horizon_h)
        if self._policy.window_prices(shipment)[1] is None:
            self._last_h = float(min(self._last_h, shipment.latest_h + 2 * TOLERANCE))
        self._least_h = least_hours(links, len(network.cities), self._destination).tolist()
        # Without time and changes, a flow gains nothing by coming back to a city.
        has_changes = len(np.unique(links["mode"])) > 1 or form.tells_services_apart
        self._component = list(range(len(network.cities)))
        if self._keeps_time or has_changes:
            self._component = _strong_components(links, len(network.cities)).tolist()
        self._changes: dict[tuple[int, int, int], _Change | None] = {}

    def transitions(self, most: float, limits: Limits) -> Records:
        """Every `Transition` that lies on a path. Raises `TooLarge` or TimeoutError."""
        origin = self._network.position[self._shipment.origin]
        start = _State(origin, self._form.door, -1, self._shipment.release_h, 0.0, frozenset())
        number_of: dict[_State | None, int] = {start: SOURCE, None: SINK}
        unexplored = [start]
        found = []
        while unexplored:
            state = unexplored.pop()
            for onward, transition in self._ways_on(state):
                if onward and onward not in number_of:
                    number_of[onward] = len(number_of)
                    unexplored.append(onward)
                found.append(transition._replace(tail=number_of[state], head=number_of[onward]))
            if len(found) > most:
                raise TooLarge
            if limits.expired:
                raise TimeoutError
        return _without_dead_ends(np.array(found, record_type(Transition)), len(number_of))

    def _ways_on(self, state: _State) -> Iterator[tuple[_State | None, Transition]]:
        """Each transition from a state, and the state that it leads to; None is the sink."""
        time_cost = self._shipment.time_cost
        for number, link in self._links_from.get(state.city, ()):
            is_other_service = state.service not in (-1, link.service)
            change = self._change(state.city, state.mode, link.mode, is_other_service)
            if change is None or link.head in state.visited:
                continue
            ready_h = state.clock_h + change.hours
            for repetition, (opens_h, closes_h, is_wide) in self._slots(number, link, ready_h):
                depart_h = max(opens_h, ready_h)
                arrive_h = depart_h + link.time_h
                room_h = closes_h - depart_h if self._would_rather_wait else 0.0
                slack_h = slack_after(state.slack_h, depart_h - ready_h, room_h, is_wide)
                cost = change.cost + link.cost_per_t + self._policy.carbon_rate * link.co2_kg_per_t
                cost += self._policy.wait_cost * (depart_h - ready_h)
                cost += time_cost * (change.hours + (depart_h - ready_h) + link.time_h)
                transition = Transition(
                    link=number,
                    repetition=repetition,
                    cost=cost,
                    co2_kg=change.co2_kg + link.co2_kg_per_t,
                    is_handled=change.is_made,
                    is_gated=change.is_gated,
                )
                if link.head != self._destination:
                    yield self._state_after(state, link, arrive_h, slack_h), transition
                elif delivered := self._delivered(transition, link.mode, arrive_h, slack_h):
                    yield None, delivered

    def _slots(self, number: int, link: Link, ready_h: float) -> list[tuple[int, Interval]]:
        """The repetitions that can still lead to an arrival in time, and when each is open."""
        latest_h = self._last_h - link.time_h - self._least_h[link.head]
        if not ready_h <= latest_h * (1 + 1e-12):  # It is NaN if there is no way on.
            return []
        calendar = link.calendar
        intervals = self._form.problem.intervals
        if own := intervals and intervals.of(number):
            slots = intervals_between(own, ready_h, latest_h)
            return [(slot, own[slot].from_first_departure(calendar, ready_h)) for slot in slots]
        if math.isnan(link.depart_from_h):
            return [(0, Interval(ready_h, math.inf, is_wide=False))]
        return [(slot, slot_of(calendar, slot)) for slot in calendar.catchable(ready_h, latest_h)]

    def _state_after(self, state: _State, link: Link, arrive_h: float, slack_h: float) -> _State:
        can_come_back = self._component[link.tail] == self._component[link.head]
        return _State(
            city=link.head,
            mode=link.mode,
            service=link.service if self._form.tells_services_apart else -1,
            clock_h=arrive_h if self._keeps_time else 0.0,
            slack_h=min(slack_h, max(self._shipment.earliest_h - arrive_h, 0.0)),
            visited=state.visited | {link.tail} if can_come_back else frozenset(),
        )

    def _delivered(
        self, transition: Transition, mode: int, arrive_h: float, slack_h: float
    ) -> Transition | None:
        """A last transition with its delivery and its window; None if either rules it out."""
        delivery = self._change(self._destination, mode, self._form.door, is_other_service=False)
        if delivery is None:
            return None
        shipment = self._shipment
        cost = transition.cost + delivery.cost + shipment.time_cost * delivery.hours
        arrive_h += delivery.hours
        if shipment.earliest_h - arrive_h > TOLERANCE:
            held_h = min(slack_h, shipment.earliest_h - arrive_h)
            cost += (self._policy.wait_cost + shipment.time_cost) * held_h
            arrive_h += held_h
        missed_h = (shipment.earliest_h - arrive_h, arrive_h - shipment.latest_h)
        for hours, price in zip(missed_h, self._policy.window_prices(shipment), strict=True):
            if self._keeps_time and hours > TOLERANCE:
                if price is None:
                    return None
                cost += price * hours
        return transition._replace(
            cost=cost,
            co2_kg=transition.co2_kg + delivery.co2_kg,
            is_delivered=delivery.is_made,
            is_delivery_gated=delivery.is_gated,
        )

    def _change(self, city: int, before: int, after: int, is_other_service: bool) -> _Change | None:
        """What lies between two modes, of which -1 is any; None if the change cannot be made."""
        if before < 0 or after < 0 or (before == after and not is_other_service):
            return _Change()
        if (city, before, after) not in self._changes:
            index = self._network.index
            change = index.changes[index.profile[city], before, after]
            self._changes[city, before, after] = None
            if change["possible"] and index.capacity_t[city] > 0:
                self._changes[city, before, after] = _Change(
                    cost=float(step_costs(change, self._policy.carbon_rate)),
                    hours=float(change_hours(change, self._shipment.tons)),
                    co2_kg=float(change["co2_kg_per_t"]),
                    is_made=True,
                    is_gated=bool(change["gated"]),
                )
        return self._changes[city, before, after]


def _strong_components(links: Records, cities: int) -> Ints:
    """A number for each city, which is the same for two that can reach each other."""
    from scipy.sparse import coo_array, csgraph  # It is slow to import.

    graph = coo_array((np.ones(len(links)), (links["tail"], links["head"])), (cities, cities))
    components: Ints = csgraph.connected_components(graph, connection="strong")[1]
    return components


def _without_dead_ends(transitions: Records, states: int) -> Records:
    reaches_sink = np.zeros(states, bool)
    reaches_sink[SINK] = True
    while True:
        is_useful = reaches_sink[transitions["head"]]
        if reaches_sink[transitions["tail"][is_useful]].all():
            useful: Records = transitions[is_useful]
            return useful
        reaches_sink[transitions["tail"][is_useful]] = True
