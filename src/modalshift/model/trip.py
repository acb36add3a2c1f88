"""One shipment's route, priced: Eqs 2, 3, 7, 8, 13 and 14 of the paper, and any timetable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from modalshift.model.calendar import Calendar
from modalshift.model.network import Network, Transfer
from modalshift.model.problem import Policy, Shipment
from modalshift.model.tolerance import TOLERANCE


class Departure(NamedTuple):
    """When a leg with a timetable leaves, in which repetition, and after how long a wait."""

    time_h: float
    repetition: int
    wait_h: float


@dataclass(frozen=True)
class Leg:
    """One link of a trip. ``transfer`` is the change made just before it, then comes ``wait_h``."""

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

    ``time_h`` is its arrival, and ``terminals`` are the cities whose investment it needs.
    ``departures`` has the legs that run to a timetable, by their place in the route.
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
        """All that the shipment pays, which leaves out the investments."""
        own = self.transport_cost + self.transfer_cost + self.window_cost + self.waiting_cost
        return own + carbon_tax * self.co2_kg

    @property
    def repetitions(self) -> tuple[int, ...]:
        """The repetition of each leg; 0 without a timetable."""
        found = self.departures
        return tuple([found[i].repetition if i in found else 0 for i in range(len(self.route))])

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """The itinerary."""
        network, tons = self._network, self.shipment.tons
        legs, clock = [], self.shipment.release_h
        columns = ["cost_per_t", "time_h", "co2_kg_per_t", "distance_km", "service"]
        rows = network.links[list(self.route)][columns].tolist()
        for step, (link, (cost, hours, co2, km, service)) in enumerate(
            zip(self.route, rows, strict=True)
        ):
            transfer = self._transfers.get(step)
            ready = clock + (transfer.hours(tons) if transfer else 0.0)
            depart, _, wait = self.departures.get(step, (ready, 0, 0.0))
            clock, km = depart + hours, None if math.isnan(km) else km
            figures: tuple[Any, ...] = km, depart, clock, tons * cost, tons * co2, transfer
            leg = Leg(link, *network.names_of(link), *figures)
            legs.append(
                replace(leg, service=network.services[service], wait_h=wait)
                if service or wait
                else leg
            )
        return tuple(legs)


def price_trip(
    network: Network,
    policy: Policy,
    shipment: Shipment,
    route: tuple[int, ...],
    repetitions: Sequence[int | None] | None = None,
) -> tuple[Trip, list[str]]:
    """One shipment's part of `evaluate`: its trip, and the rules that it breaks on its own."""
    cities, modes, tons, at = network.cities, network.modes, shipment.tons, network.clock.phrase
    broken, terminals, transfers, departures = [], [], {}, {}
    transport = handling = co2 = waited = 0.0
    clock, here, before, service_before = (
        shipment.release_h,
        network.position[shipment.origin],
        -1,
        -1,
    )
    visited = {here}
    for step, row in enumerate(network.links.take(route).tolist() if route else []):
        tail, head, mode, cost, hours, kg, capacity, _, opens, closes, every, service, _, days = row
        if tail != here:
            broken.append(f"leg {step + 1} starts at {cities[tail]}, not at {cities[here]}")
        if head in visited:
            broken.append(f"visits {cities[head]} twice")
        if tons > capacity + TOLERANCE:  # Eq 7
            broken.append(overload(network, route[step], tons))
        if step and (mode != before or service != service_before):
            if change := network.transfer(cities[tail], modes[before], modes[mode]):
                transfer = transfers[step] = change[0]
                handling += transfer.cost_per_t
                clock += transfer.hours(tons)
                kg += transfer.co2_kg_per_t  # Eq 14
                terminals += [cities[tail]] * change[1]
            elif mode != before:
                broken.append(f"no {modes[before]}/{modes[mode]} transfer at {cities[tail]}")
        if opens == opens:  # The link has a timetable.
            calendar = Calendar(opens, closes, every, days)
            taken = repetitions[step] if repetitions else None
            if taken is None:
                taken = calendar.first_catchable(clock)
            if not calendar.has(taken):
                broken.append(
                    f"{network.describe(route[step])} has no departure number {taken + 1}"
                )
            elif (missed_h := clock - calendar.closes(taken)) > TOLERANCE:
                broken.append(
                    f"misses the departure from {network.describe(route[step])} at "
                    f"{at(calendar.closes(taken))} by {missed_h:.6g} h"
                )
            depart = max(calendar.opens(taken), clock)
            departures[step] = Departure(depart, taken, depart - clock)
            waited += depart - clock
            clock = depart
        transport += cost
        clock += hours  # Eqs 2 and 3
        co2 += kg  # Eq 13
        visited.add(head)
        here, before, service_before = head, mode, service
    if cities[here] != shipment.destination:
        broken.append(f"ends at {cities[here]}, not at {shipment.destination}")
    if network.endpoints_only:
        passed = {cities[city] for city in visited} - {shipment.origin, shipment.destination}
        broken += [
            f"passes through {city}, which is only an endpoint"
            for city in sorted(passed & network.endpoints_only)
        ]

    charge, (early_cost, late_cost) = 0.0, policy.window_prices(shipment)
    for side, missed_h, price in (  # Eq 8
        ("before the earliest time", shipment.earliest_h - clock, early_cost),
        ("after the deadline", clock - shipment.latest_h, late_cost),
    ):
        if missed_h > TOLERANCE and price is None:
            broken.append(f"arrives at {at(clock)}, {missed_h:.6g} h {side}")
        elif missed_h > TOLERANCE and price is not None:
            charge += price * missed_h
    costs = tons * transport, tons * handling, tons * charge, tons * policy.wait_cost * waited
    trip = Trip(
        shipment, route, *costs, tons * co2, clock, tuple(terminals), departures, network, transfers
    )
    return trip, broken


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
    name = (
        network.describe(link) if repetition is None else departure_text(network, link, repetition)
    )
    capacity, unit = network.links["capacity_t"][link], network.load_unit
    return f"{name} carries {tons:,.10g} {unit}; its capacity is {capacity:,.10g} {unit}"
