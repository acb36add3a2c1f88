"""One route, priced: its legs, its costs and the rules that it breaks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from modalshift.model.calendar import Calendar
from modalshift.model.errors import InputError
from modalshift.model.intervals import Interval, slack_after, slot_of
from modalshift.model.links import NOT_CARRIED, Link
from modalshift.model.network import Network
from modalshift.model.problem import Problem
from modalshift.model.shipment import Shipment
from modalshift.model.terminals import Transfer
from modalshift.model.tolerance import TOLERANCE

#: In place of a repetition: all departures of a scheduled link, which share one capacity.
ALL_REPETITIONS = -1


class Departure(NamedTuple):
    """When a leg leaves, in which repetition, and after how long a wait.

    The repetitions of a scheduled link are the moments at which the plan's vehicles leave on it.
    """

    time_h: float
    repetition: int
    wait_h: float


@dataclass(frozen=True)
class Leg:
    """One link of a trip.

    Attributes
    ----------
    link
        Its position in the network's links.
    origin, destination, mode, service, distance_km
        The link's own. The distance is None if it is not given.
    transfer, wait_h
        The change made just before the leg, if any, and the wait after that.
    depart_h, arrive_h
        Hours on the network's clock.
    cost, co2_kg
        For the trip's tons on this link, without the transfer or any tax.
    vehicle_cost, vehicle_co2_kg
        The parts of those that are its share of the link's vehicles.
    """

    link: int
    origin: str
    destination: str
    mode: str
    distance_km: float | None
    depart_h: float
    arrive_h: float
    cost: float
    co2_kg: float
    transfer: Transfer | None
    service: str = ""
    wait_h: float = 0.0
    vehicle_cost: float = 0.0
    vehicle_co2_kg: float = 0.0


class VehicleShare(NamedTuple):
    """What a trip bears of the vehicles on one of its legs."""

    cost: float = 0.0
    co2_kg: float = 0.0


@dataclass(frozen=True)
class Trip:
    """The route of one shipment, or of one part of it, priced.

    Attributes
    ----------
    shipment, tons
        What is carried, and how much of it takes this route.
    route
        The positions of its links in the network. Freight that is left behind has none.
    transport_cost, transfer_cost, window_cost, waiting_cost, time_cost, unserved_cost
        For those tons. ``window_cost`` is the charge for arriving early or late.
    co2_kg
        Its emissions, with its share of those of its vehicles.
    time_h
        Its arrival.
    terminals
        The cities whose investment it needs.
    handled_at
        The cities where its mode or its service changes, at a door too.
    departures
        The legs that run to a timetable or are scheduled, by their place in the route.
    """

    shipment: Shipment
    route: tuple[int, ...]
    transport_cost: float
    transfer_cost: float
    window_cost: float
    waiting_cost: float
    co2_kg: float
    time_h: float
    terminals: tuple[str, ...]
    departures: dict[int, Departure] = field(repr=False, compare=False)
    _network: Network = field(repr=False, compare=False)
    _transfers: dict[int, Transfer] = field(repr=False, compare=False)
    tons: float = 0.0
    handled_at: tuple[str, ...] = ()
    time_cost: float = 0.0
    unserved_cost: float = 0.0
    _shares: tuple[VehicleShare, ...] = field(default=(), repr=False)

    def cost(self, carbon_tax: float) -> float:
        """All that its tons pay at this price of a kg, which leaves out the investments."""
        untaxed = self.transport_cost + self.transfer_cost + self.window_cost + self.waiting_cost
        if self.time_cost or self._shares or self.unserved_cost:
            untaxed += self.time_cost + self.vehicle_cost + self.unserved_cost
        return untaxed + carbon_tax * self.co2_kg

    def with_vehicles(self, shares: Sequence[VehicleShare]) -> "Trip":
        """The trip with a share of the vehicles on each leg. It must have none so far."""
        co2_kg = self.co2_kg + sum(share.co2_kg for share in shares)
        return replace(self, co2_kg=co2_kg, _shares=tuple(shares))

    @property
    def vehicle_cost(self) -> float:
        """Its share, by weight, of the vehicles that it travels in."""
        return sum((share.cost for share in self._shares), 0.0)

    @property
    def delivery(self) -> Transfer | None:
        """The change to the door mode at its destination, if it makes one."""
        return self._transfers.get(len(self.route))

    @property
    def repetitions(self) -> tuple[int, ...]:
        """The repetition of each leg; 0 where it has no departure."""
        repetitions = [0] * len(self.route)
        for place, departure in self.departures.items():
            repetitions[place] = departure.repetition
        return tuple(repetitions)

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """The itinerary."""
        network = self._network
        clock_h = self.shipment.release_h
        legs = []
        for place, link in enumerate(network.links_of(self.route, self.shipment.commodity)):
            share = self._shares[place] if self._shares else VehicleShare()
            transfer = self._transfers.get(place)
            if transfer:
                clock_h += transfer.hours(self.shipment.tons)
            departure = self.departures.get(place) or Departure(clock_h, repetition=0, wait_h=0.0)
            clock_h = departure.time_h + link.time_h
            leg = Leg(
                link=self.route[place],
                origin=network.cities[link.tail],
                destination=network.cities[link.head],
                mode=network.modes[link.mode],
                distance_km=None if math.isnan(link.distance_km) else link.distance_km,
                depart_h=departure.time_h,
                arrive_h=clock_h,
                cost=self.tons * link.cost_per_t + share.cost,
                co2_kg=self.tons * link.co2_kg_per_t + share.co2_kg,
                transfer=transfer,
                service=network.services[link.service],
                wait_h=departure.wait_h or 0.0,
                vehicle_cost=share.cost,
                vehicle_co2_kg=share.co2_kg,
            )
            legs.append(leg)
        return tuple(legs)


def departure_loads(trips: Iterable[Trip]) -> dict[tuple[int, int], float]:
    """Tons on each (link, repetition) that is used."""
    loads = defaultdict[tuple[int, int], list[float]](list)
    for trip in trips:
        for departure in zip(trip.route, trip.repetitions, strict=True):
            loads[departure].append(trip.tons)
    # Sums that meet a limit are exact, so that their order cannot decide a plan's validity.
    return {departure: math.fsum(loads[departure]) for departure in sorted(loads)}


def handling_loads(trips: Iterable[Trip]) -> dict[str, float]:
    """Tons that change their mode or their service in each city where any do."""
    loads = defaultdict[str, list[float]](list)
    for trip in trips:
        for city in trip.handled_at:
            loads[city].append(trip.tons)
    return {city: math.fsum(loads[city]) for city in sorted(loads)}


def capacity_loads(case: Problem, trips: Iterable[Trip]) -> dict[tuple[int, int], float]:
    """Tons on each (link, repetition) that has the link's capacity to itself."""
    if not (case.scheduled_links or case.intervals):
        return departure_loads(trips)
    loads = defaultdict[tuple[int, int], list[float]](list)
    for (link, repetition), tons in departure_loads(trips).items():
        owner = capacity_owner(case, link, repetition)
        if owner is not None:
            loads[link, owner].append(tons)
    return {departure: math.fsum(parts) for departure, parts in loads.items()}


def capacity_owner(case: Problem, link: int, repetition: int) -> int | None:
    """The repetition whose capacity a departure uses: its own, `ALL_REPETITIONS`, or none."""
    if link in case.scheduled_links:
        return ALL_REPETITIONS
    intervals = case.intervals and case.intervals.of(link)
    return None if intervals and intervals[repetition].is_wide else repetition


def price_trip(
    case: Problem,
    shipment: Shipment,
    route: tuple[int, ...],
    repetitions: Sequence[int | None] | None = None,
    tons: float | None = None,
    depart_h: Sequence[float | None] | None = None,
) -> tuple[Trip, list[str]]:
    """One shipment's part of `evaluate`: its trip, and the rules that it breaks on its own.

    A leg without a repetition takes the first departure that it can catch, and a scheduled one
    without a ``depart_h`` leaves at once. The trip carries so many ``tons`` of the shipment, or
    else all. It bears no vehicles, as those depend on the others.
    """
    journey = _Journey(case, shipment, route)
    journey.follow(repetitions, depart_h)
    unserved_price = None if route else case.policy.unserved_price(shipment)
    window_charge = 0.0
    if unserved_price is None:
        journey.check_ends()
        window_charge = journey.window_charge()
    if tons is None:
        tons = shipment.tons
    trip = Trip(
        shipment=shipment,
        route=route,
        transport_cost=tons * journey.transport_cost,
        transfer_cost=tons * journey.transfer_cost,
        window_cost=tons * window_charge,
        waiting_cost=tons * case.policy.wait_cost * journey.waited_h,
        co2_kg=tons * journey.co2_kg,
        time_h=journey.clock_h,
        terminals=tuple(journey.terminals),
        departures=journey.departures,
        _network=case.network,
        _transfers=journey.transfers,
        tons=tons,
        handled_at=tuple(journey.handled_at),
        time_cost=tons * shipment.time_cost * (journey.clock_h - shipment.release_h),
        unserved_cost=tons * (unserved_price or 0.0),
    )
    return trip, journey.violations


class _Journey:
    """A shipment on its way along a route. Its costs and its CO2 are per ton."""

    def __init__(self, case: Problem, shipment: Shipment, route: tuple[int, ...]) -> None:
        self._case = case
        self._network = network = case.network
        policy = case.policy
        #: The tons that must fit everywhere. What fits of a split shipment depends on its parts.
        self._whole_t = 0.0 if policy.split else shipment.tons
        self._door = network.mode_number(policy.door_mode) if policy.door_mode else None
        self._shipment = shipment
        self._route = route
        self._city = network.position[shipment.origin]
        self._visited = {self._city}
        self.clock_h = shipment.release_h
        #: How much later it could be by now, had it stayed longer in its last wide interval.
        self._slack_h = 0.0
        self._last_wide_place = -1
        self.transport_cost = 0.0
        self.transfer_cost = 0.0
        self.co2_kg = 0.0
        self.waited_h = 0.0
        self.terminals: list[str] = []
        self.handled_at: list[str] = []
        self.transfers: dict[int, Transfer] = {}
        self.departures: dict[int, Departure] = {}
        self.violations: list[str] = []

    def follow(
        self, repetitions: Sequence[int | None] | None, depart_h: Sequence[float | None] | None
    ) -> None:
        """Take each leg in turn: any transfer, any wait for its departure, and the link."""
        door = self._door
        has_departures = self._case.has_departures
        before = None
        for place, link in enumerate(self._network.links_of(self._route, self._shipment.commodity)):
            if link.tail != self._city or link.head in self._visited:
                self._report_break(place, link)
            if self._whole_t > link.capacity_t + TOLERANCE:  # Eq 7
                self._report_misfit(place, link)
            co2_kg = link.co2_kg_per_t  # Eq 13
            if before is None:
                if door is not None and door != link.mode:
                    co2_kg += self._transfer(place, link.tail, door, link.mode)
            elif before.mode != link.mode or before.service != link.service:
                co2_kg += self._transfer(place, link.tail, before.mode, link.mode)  # Eq 14
            if has_departures:
                repetition = repetitions[place] if repetitions else None
                self._depart(place, link, repetition, depart_h[place] if depart_h else None)
            self.transport_cost += link.cost_per_t
            self.clock_h += link.time_h  # Eqs 2 and 3
            self.co2_kg += co2_kg
            self._city = link.head
            self._visited.add(link.head)
            before = link
        if before and door is not None and door != before.mode:
            self.co2_kg += self._transfer(len(self._route), before.head, before.mode, door)
        if self._slack_h:
            self._hold_back()

    def check_ends(self) -> None:
        """The route ends at the destination, and passes through no city that is only an end."""
        network = self._network
        shipment = self._shipment
        last_city = network.cities[self._city]
        if last_city != shipment.destination:
            self.violations.append(f"ends at {last_city}, not at {shipment.destination}")
        if network.endpoints_only:
            visited = {network.cities[city] for city in self._visited}
            passed = visited - {shipment.origin, shipment.destination}
            for city in sorted(passed & network.endpoints_only):
                self.violations.append(f"passes through {city}, which is only an endpoint")

    def window_charge(self) -> float:
        """Eq 8: the charge per ton for missing the window, on a side that has a price."""
        early_cost, late_cost = self._case.policy.window_prices(self._shipment)
        early_h = self._shipment.earliest_h - self.clock_h
        late_h = self.clock_h - self._shipment.latest_h
        if early_h > TOLERANCE:
            return self._miss_window(early_h, early_cost, "before the earliest time")
        if late_h > TOLERANCE:
            return self._miss_window(late_h, late_cost, "after the deadline")
        return 0.0

    def _miss_window(self, hours: float, price: float | None, side: str) -> float:
        if price is not None:
            return price * hours
        arrival = self._network.clock.phrase(self.clock_h)
        self.violations.append(f"arrives at {arrival}, {hours:.6g} h {side}")
        return 0.0

    def _report_break(self, place: int, link: Link) -> None:
        cities = self._network.cities
        if link.tail != self._city:
            self.violations.append(
                f"leg {place + 1} starts at {cities[link.tail]}, not at {cities[self._city]}"
            )
        if link.head in self._visited:
            self.violations.append(f"visits {cities[link.head]} twice")

    def _report_misfit(self, place: int, link: Link) -> None:
        if link.capacity_t == NOT_CARRIED:
            freight = self._shipment.commodity or "freight without a commodity"
            self.violations.append(f"{self._network.modes[link.mode]} does not carry {freight}")
        else:
            self.violations.append(overload(self._network, self._route[place], self._whole_t))

    def _transfer(self, place: int, at: int, before: int, after: int) -> float:
        """Make a change of mode or of service in a city, and return its CO2."""
        city = self._network.cities[at]
        mode_before = self._network.modes[before]
        mode_after = self._network.modes[after]
        self.handled_at.append(city)
        if self._whole_t > self._network.index.capacity_t.item(at) + TOLERANCE:
            self.violations.append(terminal_overload(self._network, city, self._whole_t))
        found = self._network.transfer(city, mode_before, mode_after)
        if found is None:
            if mode_before != mode_after:  # A change of service is free unless a row prices it.
                self.violations.append(f"no {mode_before}/{mode_after} transfer at {city}")
            return 0.0
        transfer, needs_investment = found
        self.transfers[place] = transfer
        self.transfer_cost += transfer.cost_per_t
        self.clock_h += transfer.hours(self._shipment.tons)
        if needs_investment:
            self.terminals.append(city)
        return transfer.co2_kg_per_t

    def _depart(
        self, place: int, link: Link, repetition: int | None, moment_h: float | None
    ) -> None:
        """Wait for a link's interval, its timetable or its scheduled vehicle, if it has any."""
        intervals = self._case.intervals and self._case.intervals.of(self._route[place])
        if intervals:
            interval = intervals[repetition or 0]
            self._check_in(place, interval.closes_h)
            if link.every_h:
                interval = interval.from_first_departure(link.calendar, self.clock_h)
            self._wait(place, repetition or 0, interval)
        elif not math.isnan(link.depart_from_h):
            self._board(place, link.calendar, repetition)
        elif self._route[place] in self._case.scheduled_links:
            self._leave_at(place, moment_h)

    def _board(self, place: int, calendar: Calendar, repetition: int | None) -> None:
        """Wait for a departure of a timetable."""
        if repetition is None:
            repetition = calendar.first_catchable(self.clock_h)
        if calendar.has(repetition):
            self._check_in(place, calendar.closes(repetition))
        else:
            name = self._network.describe(self._route[place])
            self.violations.append(f"{name} has no departure number {repetition + 1}")
        self._wait(place, repetition, slot_of(calendar, repetition))

    def _leave_at(self, place: int, moment_h: float | None) -> None:
        """Wait for a scheduled vehicle. `evaluate` numbers its repetition afterwards."""
        if moment_h is None:
            moment_h = self.clock_h
        elif not math.isfinite(moment_h):
            raise InputError(f"a leg's depart_h must be a number of hours or None, not {moment_h}")
        elif self._check_in(place, moment_h):
            self.clock_h = min(self.clock_h, moment_h)
        self._wait(place, 0, Interval(moment_h, moment_h, is_wide=False))

    def _check_in(self, place: int, closes_h: float) -> bool:
        """Say whether the shipment is there before a departure closes."""
        missed_h = self.clock_h - closes_h
        if missed_h > TOLERANCE:
            self.violations.append(
                f"misses the departure from {self._network.describe(self._route[place])} at "
                f"{self._network.clock.phrase(closes_h)} by {missed_h:.6g} h"
            )
        return missed_h <= TOLERANCE

    def _wait(self, place: int, repetition: int, slot: Interval) -> None:
        depart_h = max(slot.opens_h, self.clock_h)
        wait_h = depart_h - self.clock_h
        self._slack_h = slack_after(self._slack_h, wait_h, slot.closes_h - depart_h, slot.is_wide)
        if slot.is_wide:
            self._last_wide_place = place
        self.departures[place] = Departure(depart_h, repetition, wait_h)
        self.waited_h += wait_h
        self.clock_h = depart_h

    def _hold_back(self) -> None:
        """Stay longer in the last wide interval, if waiting costs less than arriving early."""
        shipment = self._shipment
        early_h = shipment.earliest_h - self.clock_h
        if early_h <= TOLERANCE or not self._case.policy.would_rather_wait(shipment):
            return
        delay_h = min(early_h, self._slack_h)
        self.clock_h += delay_h
        self.waited_h += delay_h
        for place, (time_h, repetition, wait_h) in reversed(self.departures.items()):
            if place == self._last_wide_place:
                self.departures[place] = Departure(time_h + delay_h, repetition, wait_h + delay_h)
                return
            self.departures[place] = Departure(time_h + delay_h, repetition, wait_h=0.0)
            delay_h += wait_h


def departure_text(network: Network, link: int, repetition: int) -> str:
    """A link in words, with the time of one departure if it has a timetable."""
    opens_h = shown_opening(network, link, repetition)
    if opens_h is None:
        return network.describe(link)
    return f"{network.describe(link)} at {network.clock.phrase(opens_h)}"


def shown_opening(network: Network, link: int, repetition: int) -> float | None:
    """When a slot opens; None without a timetable. Only a date can name a time before hour 0."""
    if not network.is_timed(link):
        return None
    opens_h = network.calendar(link).opens(repetition)
    return opens_h if network.clock.start else max(opens_h, 0.0)


def overload(network: Network, link: int, tons: float, repetition: int | None = None) -> str:
    """The sentence for a link, or one departure of it, that carries too much."""
    name = network.describe(link)
    if repetition is not None:
        name = departure_text(network, link, repetition)
    capacity = network.links["capacity_t"][link]
    unit = network.load_unit
    return f"{name} carries {tons:,.10g} {unit}; its capacity is {capacity:,.10g} {unit}"


def terminal_overload(network: Network, city: str, tons: float) -> str:
    """The sentence for a terminal that handles too much."""
    capacity = network.terminals[city].capacity_t
    unit = network.load_unit
    limit = f"its capacity is {capacity:,.10g} {unit}" if capacity else "it is closed"
    return f"the terminal at {city} handles {tons:,.10g} {unit}; {limit}"
