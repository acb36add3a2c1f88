"""A priced route, and its legs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from modalshift.model.network import Network
from modalshift.model.shipment import Shipment
from modalshift.model.terminals import Transfer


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
        The positions of its links in the network.
    transport_cost, transfer_cost, window_cost, waiting_cost, time_cost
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
    tons: float = 0.0
    handled_at: tuple[str, ...] = ()
    time_cost: float = 0.0
    _shares: tuple[VehicleShare, ...] = field(default=(), repr=False)

    def cost(self, carbon_tax: float) -> float:
        """All that its tons pay at this price of a kg, which leaves out the investments."""
        untaxed = self.transport_cost + self.transfer_cost + self.window_cost + self.waiting_cost
        if self.time_cost or self._shares:
            untaxed += self.time_cost + self.vehicle_cost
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
        """The repetition of each leg; 0 without a timetable."""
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
