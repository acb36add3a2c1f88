"""One shipment's route, priced: Eqs 2, 3, 7, 8, 13 and 14 of the paper, and any timetable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from modalshift.model.network import Network, Transfer
from modalshift.model.problem import TOLERANCE, Policy, Shipment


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


def first_repetition(ready_h: float, closes_h: float, every_h: float) -> int:
    """The first repetition of a slot that has not closed; 0 if it does not repeat."""
    return max(math.ceil((ready_h - closes_h - TOLERANCE) / every_h), 0) if every_h else 0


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
        tail, head, mode, cost, hours, kg, capacity, _, opens, closes, every, service, _ = row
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
            taken = repetitions[step] if repetitions else None
            if taken is None:
                taken = first_repetition(clock, closes, every)
            if taken < 0 or (taken and not every):
                broken.append(
                    f"{network.describe(route[step])} has no departure number {taken + 1}"
                )
            elif (missed_h := clock - (closes + taken * every)) > TOLERANCE:
                broken.append(
                    f"misses the departure from {network.describe(route[step])} at "
                    f"{at(closes + taken * every)} by {missed_h:.6g} h"
                )
            wait = max(opens + taken * every - clock, 0.0)
            clock, waited = max(opens + taken * every, clock), waited + wait
            departures[step] = Departure(clock, taken, wait)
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
    row = network.links[link]
    opens = row["depart_from_h"] + repetition * row["every_h"]
    return network.describe(link) + (
        "" if math.isnan(opens) else f" at {network.clock.phrase(opens)}"
    )


def overload(network: Network, link: int, tons: float, repetition: int | None = None) -> str:
    """The sentence for a link, or one departure of it, that carries too much."""
    name = (
        network.describe(link) if repetition is None else departure_text(network, link, repetition)
    )
    capacity, unit = network.links["capacity_t"][link], network.load_unit
    return f"{name} carries {tons:,.10g} {unit}; its capacity is {capacity:,.10g} {unit}"
