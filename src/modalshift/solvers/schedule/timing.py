"""Give a plan on intervals real times, and find the cuts that show the intervals what went wrong.

The loads of one interval are a *group*. Time is simulated: each waits for the rest of its group, as
long as that saves a vehicle and it can afford to. So every trip keeps its own window.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from modalshift.model import Evaluation, Plan, Problem, Trip
from modalshift.model.intervals import Interval, slot_of
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.schedule.partition import LEAST_GAP_H, Cut

#: What happens to a load at some time. Of two events at one time, an arrival comes first.
_ARRIVES = 0
_CAN_WAIT_NO_LONGER = 1


class Timed(NamedTuple):
    """A plan with real times, and the ``cuts`` at the times that made it dearer or later."""

    plan: Plan
    cuts: list[Cut]


class _Stop(NamedTuple):
    """A leg that has a departure.

    Attributes
    ----------
    place, link, repetition, planned_h
        Its place in the route, and its link, its interval and its time in the plan on intervals.
    fixed
        Its departure of a timetable, unless that is still to be chosen.
    lead_h, latest_h
        The hours from the last departure or the release until it is ready, and by when it must be.
    """

    place: int
    link: int
    repetition: int
    planned_h: float
    fixed: Interval | None
    lead_h: float
    latest_h: float


class _Delay(NamedTuple):
    """A load could not leave on a link before some hour, perhaps for an earlier delay.

    If it was held back, it may as well have chosen any hour of its interval. So that is halved, at
    ``half_way_h``. For any other load, the two hours are the same.
    """

    link: int
    hour: float
    half_way_h: float
    cause: "_Delay | None"


@dataclass(eq=False)
class _Rider:
    """A trip under way. Its ``clock_h`` is when it is ready at its next stop, or last left."""

    trip: Trip
    stops: list[_Stop]
    clock_h: float
    depart_h: list[float | None]
    repetitions: list[int | None]
    stops_passed: int = 0
    cause: _Delay | None = None

    @property
    def stop(self) -> _Stop:
        return self.stops[self.stops_passed]

    @property
    def wanted_h(self) -> float:
        """When it would leave. One that could be early keeps to its planned times."""
        shipment = self.trip.shipment
        can_be_early = shipment.earliest_h > shipment.release_h
        return max(self.clock_h, self.stop.planned_h) if can_be_early else self.clock_h


@dataclass
class _Group:
    """The loads of one interval that are ``waiting``, and the tons of those ``to_come``.

    If some have left without the rest, they could wait only until ``waited_until_h``.
    """

    size_t: float
    waiting: list[_Rider] = field(default_factory=list)
    to_come: dict[_Rider, float] = field(default_factory=dict)
    waited_until_h: float | None = None

    @property
    def gains_by_waiting(self) -> bool:
        """Whether those that wait would save a vehicle together with the rest."""
        if not self.to_come:
            return False
        here_t = math.fsum(rider.trip.tons for rider in self.waiting)
        rest_t = math.fsum(self.to_come.values())
        apart = vehicles_needed(here_t, self.size_t) + vehicles_needed(rest_t, self.size_t)
        return vehicles_needed(here_t + rest_t, self.size_t) < apart


def with_real_times(plan: Plan, priced: Evaluation) -> Timed:
    """A plan of a relaxation or a restriction, which is ``priced`` there, as a real plan."""
    riders = []
    cuts = []
    for _, case in priced.cases:
        simulation = _Simulation(case)
        simulation.run()
        riders += simulation.riders
        cuts += simulation.cuts
    repetitions = tuple(tuple(rider.repetitions) for rider in riders)
    depart_h = tuple(tuple(rider.depart_h) for rider in riders)
    problem = priced.problem
    timed = replace(
        plan,
        repetitions=repetitions if problem.network.has_timetable else None,
        depart_h=depart_h if problem.scheduled_links else None,
    )
    return Timed(timed, cuts)


def further_cuts(priced: Evaluation) -> Iterator[Cut]:
    """Cuts that rule a plan out of its relaxation, unless its intervals hide nothing.

    They part the loads that share an interval at different times, and halve the time between them.
    Each departure that is taken in a timetable's wide interval becomes an interval of its own.
    """
    for _, case in priced.cases:
        times_in = defaultdict[tuple[int, int], list[float]](list)
        for trip in case.trips:
            for stop in _stops(case.problem, trip):
                if stop.fixed is None:
                    times_in[stop.link, stop.repetition].append(stop.planned_h)
        for (link, _), planned_h in times_in.items():
            times_h = planned_h
            if link not in case.problem.scheduled_links:
                calendar = case.problem.network.calendar(link)
                taken = [
                    *map(calendar.first_catchable, times_h),
                    calendar.last_opened_by(max(times_h)),
                ]
                times_h = [calendar.opens(each + later) for each in taken for later in (0, 1)]
            if max(times_h) > min(times_h):
                middle_h = (min(times_h) + max(times_h)) / 2
                yield from ((link, hour) for hour in [*times_h, middle_h])


class _Simulation:
    """The trips of one case, from event to event."""

    def __init__(self, priced: Evaluation) -> None:
        self._case = priced.problem
        self._network = network = priced.problem.network
        fleet = priced.problem.fleet
        assert fleet is not None
        self.cuts: list[Cut] = []
        self.riders: list[_Rider] = []
        self._groups: dict[tuple[int, int], _Group] = {}
        #: By link and real repetition of a timetable.
        self._booked_t = defaultdict[tuple[int, int], float](float)
        self._events: list[tuple[float, int, int, int, _Rider]] = []
        self._serials = itertools.count()
        for trip in priced.trips:
            no_legs = [None] * len(trip.route)
            stops = _stops(self._case, trip)
            rider = _Rider(trip, stops, trip.shipment.release_h, [*no_legs], [*no_legs])
            self.riders.append(rider)
            for stop in stops:
                if stop.fixed:
                    calendar = network.calendar(stop.link)
                    self._book(rider, stop, calendar.last_opened_by(stop.fixed.opens_h))
                    continue
                group = _Group(fleet.size_t.item(stop.link))
                group = self._groups.setdefault((stop.link, stop.repetition), group)
                group.to_come[rider] = trip.tons

    def run(self) -> None:
        """Give every rider its departures."""
        for rider in self.riders:
            self._travel(rider)
        while self._events:
            _, event, _, stops_passed, rider = heapq.heappop(self._events)
            if stops_passed < rider.stops_passed:  # It has left since.
                continue
            stop = rider.stop
            group = self._groups[stop.link, stop.repetition]
            if event == _ARRIVES:
                self._arrive(rider, group)
            else:
                group.waited_until_h = stop.latest_h - TOLERANCE / 2
                self._leave(group)

    def _expect(self, rider: _Rider, event: int, hour: float) -> None:
        heapq.heappush(self._events, (hour, event, next(self._serials), rider.stops_passed, rider))

    def _travel(self, rider: _Rider) -> None:
        """Go on to the next group, or to the end. A delay that costs money is a fault there."""
        for stop in rider.stops[rider.stops_passed :]:
            rider.clock_h += stop.lead_h
            if stop.fixed is None:
                self._expect(rider, _ARRIVES, rider.wanted_h)
                return
            rider.clock_h = max(rider.clock_h, stop.fixed.opens_h)
            rider.stops_passed += 1
        delay_h = rider.clock_h - rider.stops[-1].planned_h if rider.stops else 0.0
        shipment = rider.trip.shipment
        late_h = rider.trip.time_h + delay_h - shipment.latest_h
        is_late = late_h > TOLERANCE
        if delay_h > TOLERANCE and (is_late or self._case.policy.wait_cost or shipment.time_cost):
            self._blame(rider.cause, late_h if is_late else 0.0)

    def _arrive(self, rider: _Rider, group: _Group) -> None:
        if group.waited_until_h is not None:
            self._blame(self._delay_of(rider), rider.wanted_h - group.waited_until_h)
            group.waited_until_h = None
        del group.to_come[rider]
        group.waiting.append(rider)
        if group.gains_by_waiting:
            self._expect(rider, _CAN_WAIT_NO_LONGER, rider.stop.latest_h)
        else:
            self._leave(group)

    def _leave(self, group: _Group) -> None:
        """Those that wait leave as soon as the last of them can."""
        last = max(group.waiting, key=lambda rider: rider.wanted_h)
        last_wanted_h = last.wanted_h
        delay = self._delay_of(last)
        for rider in sorted(group.waiting, key=lambda rider: -rider.trip.tons):
            if delay.link in self._case.scheduled_links:
                rider.clock_h = rider.depart_h[rider.stop.place] = delay.hour
            else:
                rider.clock_h = max(rider.clock_h, self._board(rider, last_wanted_h))
            rider.cause = delay
            rider.stops_passed += 1
            self._travel(rider)
        group.waiting = []

    def _board(self, rider: _Rider, from_h: float) -> float:
        """Book the first departure of a timetable that has room, and say when it opens."""
        link = rider.stop.link
        calendar = self._network.calendar(link)
        room_t = self._network.links["capacity_t"].item(link) + TOLERANCE - rider.trip.tons
        repetition = calendar.first_catchable(from_h)
        while self._booked_t[link, repetition] > max(room_t, 0.0):
            repetition += 1
        self._book(rider, rider.stop, repetition)
        return calendar.opens(repetition)

    def _book(self, rider: _Rider, stop: _Stop, repetition: int) -> None:
        rider.repetitions[stop.place] = repetition
        self._booked_t[stop.link, repetition] += rider.trip.tons

    def _delay_of(self, rider: _Rider) -> _Delay:
        assert self._case.intervals is not None
        stop = rider.stop
        hour = rider.wanted_h
        if stop.link not in self._case.scheduled_links:
            calendar = self._network.calendar(stop.link)
            hour = calendar.opens(calendar.first_catchable(hour))
        opens_h = self._case.intervals.of(stop.link)[stop.repetition].opens_h
        is_held = rider.wanted_h > max(rider.clock_h, opens_h) + TOLERANCE
        return _Delay(stop.link, hour, (opens_h + hour) / 2 if is_held else hour, rider.cause)

    def _blame(self, delay: _Delay | None, excess_h: float) -> None:
        """Cut at each delay of a chain, which has ended so many hours too late.

        If a load was held back, intervals also end where the chain would just have been in time.
        """
        chain = []
        while delay:
            chain.append(delay)
            delay = delay.cause
        if excess_h and any(each.half_way_h < each.hour for each in chain):
            self.cuts += [(each.link, each.hour - excess_h + LEAST_GAP_H) for each in chain]
        for each in chain:
            self.cuts += [(each.link, each.hour), (each.link, each.half_way_h)]


def _stops(case: Problem, trip: Trip) -> list[_Stop]:
    """The legs of a trip on intervals that have departures."""
    assert case.intervals is not None
    departures = list(trip.departures.items())
    if not departures:
        return []
    left_h = [trip.shipment.release_h, *(departure.time_h for _, departure in departures)]
    latest_h = left_h[-1] + _affordable_delay_h(case, trip)
    stops = []
    for number, (place, (planned_h, repetition, wait_h)) in reversed(list(enumerate(departures))):
        link = trip.route[place]
        fixed = None
        if link not in case.scheduled_links:
            calendar = case.network.calendar(link)
            intervals = case.intervals.of(link)
            slot = intervals[repetition] if intervals else slot_of(calendar, repetition)
            fixed = None if slot.is_wide else slot
            if slot.is_wide and latest_h < math.inf:
                slot = slot_of(calendar, calendar.last_opened_by(latest_h))
            if fixed or latest_h < math.inf:
                latest_h = min(latest_h, slot.closes_h + TOLERANCE / 2)
        lead_h = planned_h - wait_h - left_h[number]
        stops.append(_Stop(place, link, repetition, planned_h, fixed, lead_h, latest_h))
        latest_h -= lead_h
    return stops[::-1]


def _affordable_delay_h(case: Problem, trip: Trip) -> float:
    """How much later a trip may arrive: in time, and at less than the price of one vehicle."""
    fleet = case.network.fleet
    assert fleet is not None
    shipment = trip.shipment
    rate = case.policy.carbon_rate
    price = max(fleet.cost.item(link) + rate * fleet.co2_kg.item(link) for link in trip.route)
    _, late_cost = case.policy.window_prices(shipment)
    delay_h = shipment.latest_h - trip.time_h + TOLERANCE / 2
    if late_cost is not None:
        delay_h = max(delay_h, 0.0) + (price / (trip.tons * late_cost) if late_cost else math.inf)
    if wait_cost := case.policy.wait_cost + shipment.time_cost:
        delay_h = min(delay_h, price / (trip.tons * wait_cost))
    return max(delay_h, TOLERANCE / 1000)
