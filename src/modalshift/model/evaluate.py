"""Price a plan and list the rules it breaks: Eqs 1-14 of the paper, on any network."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from modalshift.model.network import Network, Transfer
from modalshift.model.plan import Plan, require_route_count
from modalshift.model.problem import TOLERANCE, Policy, Problem, Shipment


@dataclass(frozen=True)
class Leg:
    """One link of a trip. ``transfer`` is the change of mode made just before it, if any."""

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


@dataclass(frozen=True)
class Trip:
    """One shipment's route, priced. ``terminals`` are the cities whose investment it needs."""

    shipment: Shipment
    route: tuple[int, ...]
    transport_cost: float
    transfer_cost: float
    window_cost: float
    co2_kg: float
    time_h: float
    terminals: tuple[str, ...]
    _network: Network = field(repr=False, compare=False)
    _transfers: dict[int, Transfer] = field(repr=False, compare=False)

    def cost(self, carbon_tax: float) -> float:
        """All that the shipment pays, which leaves out the investments."""
        own = self.transport_cost + self.transfer_cost + self.window_cost
        return own + carbon_tax * self.co2_kg

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """The itinerary, with clock times counted from departure."""
        cities, modes, tons = self._network.cities, self._network.modes, self.shipment.tons
        legs, clock = [], 0.0
        for step, link in enumerate(self.route):
            tail, head, mode, cost, hours, co2, _, km, *_ = self._network.links[link].item()
            transfer = self._transfers.get(step)
            depart = clock + (transfer.time_h if transfer else 0.0)
            clock = depart + hours
            names = cities[tail], cities[head], modes[mode]
            km = None if math.isnan(km) else km
            legs.append(Leg(link, *names, km, depart, clock, tons * cost, tons * co2, transfer))
        return tuple(legs)


@dataclass(frozen=True)
class Evaluation:
    """A plan's costs, emissions and broken rules."""

    trips: tuple[Trip, ...]
    investments: tuple[str, ...]
    transport_cost: float
    transfer_cost: float
    investment_cost: float
    carbon_cost: float
    window_cost: float
    co2_kg: float
    violations: tuple[str, ...]

    @property
    def untaxed_cost(self) -> float:
        """The total cost without the carbon tax."""
        return self.transport_cost + self.transfer_cost + self.investment_cost + self.window_cost

    @property
    def total_cost(self) -> float:
        """Eq 1, plus any charges for early and late arrival."""
        return self.untaxed_cost + self.carbon_cost

    @property
    def time_h(self) -> float:
        """The last arrival."""
        return max((trip.time_h for trip in self.trips), default=0.0)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @cached_property
    def loads_t(self) -> dict[int, float]:
        """Tons on each link that is used."""
        return _loads(self.trips)


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """Price a plan, valid or not.

    Returns
    -------
    Evaluation
        The cost by part, the CO2, each shipment's trip, and a sentence for each broken rule.
    """
    require_route_count(problem, len(plan.routes))
    network, policy, plan = problem.network, problem.policy, plan.on(problem.network)
    violations: list[str] = []
    trips, needed = [], set[str]()
    transport = transfer = window = investment = 0.0
    for shipment, route in zip(problem.shipments, plan.routes, strict=True):
        trip, broken = price_trip(network, policy, shipment, route)
        if len(plan.routes) > 1:
            broken = [f"shipment {shipment.id}: {rule}" for rule in broken]
        violations += broken
        trips.append(trip)
        needed.update(trip.terminals)
        transport += trip.transport_cost
        transfer += trip.transfer_cost
        window += trip.window_cost
    # Sums that meet a limit are exact, so that their order cannot decide a plan's validity.
    co2_kg = math.fsum([trip.co2_kg for trip in trips])

    invested = needed if plan.investments is None else plan.investments
    cities = sorted(needed | invested, key=network.position.__getitem__)
    for city in cities:
        terminal = network.terminals.get(city)
        if city not in invested:  # Eqs 9 and 10
            violations.append(f"the transfer at {city} needs an investment")
        elif terminal is None or terminal.investment is None:
            violations.append(f"{city} offers no investment")
        else:
            investment += terminal.investment
    if len(trips) > 1:
        violations += _shared_overloads(network, trips)
    if policy.co2_cap_kg is not None and co2_kg > policy.co2_cap_kg + TOLERANCE:
        violations.append(f"emits {co2_kg:,.1f} kg of CO2; the cap is {policy.co2_cap_kg:,.1f} kg")
    return Evaluation(
        trips=tuple(trips),
        investments=tuple([city for city in cities if city in invested]),
        transport_cost=transport,
        transfer_cost=transfer,
        investment_cost=investment,
        carbon_cost=policy.carbon_tax * co2_kg,
        window_cost=window,
        co2_kg=co2_kg,
        violations=tuple(violations),
    )


def price_trip(
    network: Network, policy: Policy, shipment: Shipment, route: tuple[int, ...]
) -> tuple[Trip, list[str]]:
    """One shipment's part of `evaluate`: its trip, and the rules that it breaks on its own."""
    cities, modes, tons = network.cities, network.modes, shipment.tons
    broken, terminals, transfers = [], [], {}
    transport = handling = co2 = clock = 0.0
    here, before = network.position[shipment.origin], -1
    visited = {here}
    rows = network.links.take(route).tolist() if route else []
    for step, (tail, head, mode, cost, hours, kg, capacity, *_) in enumerate(rows):
        if tail != here:
            broken.append(f"leg {step + 1} starts at {cities[tail]}, not at {cities[here]}")
        if head in visited:
            broken.append(f"visits {cities[head]} twice")
        if tons > capacity + TOLERANCE:  # Eq 7
            broken.append(_overload(network, route[step], tons))
        if mode != before and step:
            change = network.transfer(cities[tail], modes[before], modes[mode])
            if change is None:
                broken.append(f"no {modes[before]}/{modes[mode]} transfer at {cities[tail]}")
            else:
                transfer = transfers[step] = change[0]
                handling += transfer.cost_per_t
                hours += transfer.time_h
                kg += transfer.co2_kg_per_t  # Eq 14
                if change[1]:
                    terminals.append(cities[tail])
        transport += cost
        clock += hours  # Eqs 2 and 3
        co2 += kg  # Eq 13
        visited.add(head)
        here, before = head, mode
    if cities[here] != shipment.destination:
        broken.append(f"ends at {cities[here]}, not at {shipment.destination}")

    charge = 0.0
    for side, missed_h, price in (  # Eq 8
        ("before the earliest time", shipment.earliest_h - clock, policy.early_cost),
        ("after the deadline", clock - shipment.latest_h, policy.late_cost),
    ):
        if missed_h > TOLERANCE and price is None:
            broken.append(f"arrives at {clock:.6g} h, {missed_h:.6g} h {side}")
        elif missed_h > TOLERANCE and price is not None:
            charge += price * missed_h
    totals = tons * transport, tons * handling, tons * charge, tons * co2, clock
    return Trip(shipment, route, *totals, tuple(terminals), network, transfers), broken


def _loads(trips: list[Trip] | tuple[Trip, ...]) -> dict[int, float]:
    loads = defaultdict[int, list[float]](list)
    for trip in trips:
        for link in trip.route:
            loads[link].append(trip.shipment.tons)
    return {link: math.fsum(loads[link]) for link in sorted(loads)}


def _shared_overloads(network: Network, trips: list[Trip]) -> list[str]:
    capacity = network.links["capacity_t"]
    return [
        _overload(network, link, tons)
        for link, tons in _loads(trips).items()
        if tons > capacity[link] + TOLERANCE
    ]


def _overload(network: Network, link: int, tons: float) -> str:
    capacity = network.links["capacity_t"][link]
    return f"{network.describe(link)} carries {tons:,.10g} t; its capacity is {capacity:,.10g} t"
