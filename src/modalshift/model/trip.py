"""One shipment's route, priced: Eqs 2, 3, 7, 8, 13 and 14 of the paper, and any timetable."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from modalshift.model.calendar import Calendar
from modalshift.model.links import Link
from modalshift.model.network import Network, Transfer
from modalshift.model.policy import Policy
from modalshift.model.shipment import Shipment
from modalshift.model.tolerance import TOLERANCE


class Departure(NamedTuple):
    """When a leg with a timetable leaves, in which repetition, and after how long a wait."""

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
        For the whole shipment on this link, without the transfer or any tax.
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


@dataclass(frozen=True)
class Trip:
    """One shipment's route, priced.

    Attributes
    ----------
    shipment, route
        What is carried, and the positions of its links in the network.
    transport_cost, transfer_cost, window_cost, waiting_cost, co2_kg
        For the whole shipment. ``window_cost`` is the charge for arriving early or late.
    time_h
        Its arrival.
    terminals
        The cities whose investment it needs.
    departures
        The legs that run to a timetable, by their place in the route.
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

    def cost(self, carbon_tax: float) -> float:
        """All that the shipment pays at this price of a kg, which leaves out the investments."""
        untaxed = self.transport_cost + self.transfer_cost + self.window_cost + self.waiting_cost
        return untaxed + carbon_tax * self.co2_kg

    @property
    def repetitions(self) -> tuple[int, ...]:
        """The repetition of each leg; 0 without a timetable."""
        repetitions = [0] * len(self.route)
        for place, departure in self.departures.items():
            repetitions[place] = departure.repetition
        return tuple(repetitions)

    @property
    def handled_at(self) -> tuple[str, ...]:
        """The cities where its mode or its service changes."""
        pairs = itertools.pairwise(self._network.links_of(self.route))
        changes = [after for before, after in pairs if _is_a_change(before, after)]
        return tuple(self._network.cities[link.tail] for link in changes)

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """The itinerary."""
        network = self._network
        tons = self.shipment.tons
        clock_h = self.shipment.release_h
        legs = []
        for place, link in enumerate(network.links_of(self.route)):
            transfer = self._transfers.get(place)
            if transfer:
                clock_h += transfer.hours(tons)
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
                cost=tons * link.cost_per_t,
                co2_kg=tons * link.co2_kg_per_t,
                transfer=transfer,
                service=network.services[link.service],
                wait_h=departure.wait_h or 0.0,
            )
            legs.append(leg)
        return tuple(legs)


def price_trip(
    network: Network,
    policy: Policy,
    shipment: Shipment,
    route: tuple[int, ...],
    repetitions: Sequence[int | None] | None = None,
) -> tuple[Trip, list[str]]:
    """One shipment's part of `evaluate`: its trip, and the rules that it breaks on its own.

    A leg without a repetition takes the first departure that it can catch.
    """
    journey = _Journey(network, shipment, route)
    journey.follow(repetitions)
    journey.check_ends()
    window_charge = journey.window_charge(policy)
    tons = shipment.tons
    trip = Trip(
        shipment=shipment,
        route=route,
        transport_cost=tons * journey.transport_cost,
        transfer_cost=tons * journey.transfer_cost,
        window_cost=tons * window_charge,
        waiting_cost=tons * policy.wait_cost * journey.waited_h,
        co2_kg=tons * journey.co2_kg,
        time_h=journey.clock_h,
        terminals=tuple(journey.terminals),
        departures=journey.departures,
        _network=network,
        _transfers=journey.transfers,
    )
    return trip, journey.violations


class _Journey:
    """A shipment on its way along a route. Its costs and its CO2 are per ton."""

    def __init__(self, network: Network, shipment: Shipment, route: tuple[int, ...]) -> None:
        self._network = network
        self._shipment = shipment
        self._route = route
        self._city = network.position[shipment.origin]
        self._visited = {self._city}
        self.clock_h = shipment.release_h
        self.transport_cost = 0.0
        self.transfer_cost = 0.0
        self.co2_kg = 0.0
        self.waited_h = 0.0
        self.terminals: list[str] = []
        self.transfers: dict[int, Transfer] = {}
        self.departures: dict[int, Departure] = {}
        self.violations: list[str] = []

    def follow(self, repetitions: Sequence[int | None] | None) -> None:
        """Take each leg in turn: any transfer, any wait for its departure, and the link."""
        network = self._network
        tons = self._shipment.tons
        before = None
        for place, link in enumerate(network.links_of(self._route)):
            if link.tail != self._city or link.head in self._visited:
                self._report_break(place, link)
            if tons > link.capacity_t + TOLERANCE:  # Eq 7
                self.violations.append(overload(network, self._route[place], tons))
            co2_kg = link.co2_kg_per_t  # Eq 13
            if before and _is_a_change(before, link):
                co2_kg += self._transfer(place, before, link)  # Eq 14
            if not math.isnan(link.depart_from_h):
                self._board(place, link.calendar, repetitions[place] if repetitions else None)
            self.transport_cost += link.cost_per_t
            self.clock_h += link.time_h  # Eqs 2 and 3
            self.co2_kg += co2_kg
            self._city = link.head
            self._visited.add(link.head)
            before = link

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

    def window_charge(self, policy: Policy) -> float:
        """Eq 8: the charge per ton for missing the window, on a side that has a price."""
        early_cost, late_cost = policy.window_prices(self._shipment)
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

    def _transfer(self, place: int, before: Link, after: Link) -> float:
        """Make the change between two links, and return its CO2."""
        city = self._network.cities[after.tail]
        mode_before = self._network.modes[before.mode]
        mode_after = self._network.modes[after.mode]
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

    def _board(self, place: int, calendar: Calendar, repetition: int | None) -> None:
        """Wait for a departure."""
        network = self._network
        if repetition is None:
            repetition = calendar.first_catchable(self.clock_h)
        closes_h = calendar.closes(repetition)
        if not calendar.has(repetition):
            name = network.describe(self._route[place])
            self.violations.append(f"{name} has no departure number {repetition + 1}")
        elif self.clock_h - closes_h > TOLERANCE:
            self.violations.append(
                f"misses the departure from {network.describe(self._route[place])} at "
                f"{network.clock.phrase(closes_h)} by {self.clock_h - closes_h:.6g} h"
            )
        depart_h = max(calendar.opens(repetition), self.clock_h)
        wait_h = depart_h - self.clock_h
        self.departures[place] = Departure(depart_h, repetition, wait_h)
        self.waited_h += wait_h
        self.clock_h = depart_h


def _is_a_change(before: Link, after: Link) -> bool:
    return before.mode != after.mode or before.service != after.service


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
