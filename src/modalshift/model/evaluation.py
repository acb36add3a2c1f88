"""A plan's figures, as `evaluate` returns them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from modalshift.model.problem import Problem
from modalshift.model.trip import Trip
from modalshift.model.vehicles import Run


@dataclass(frozen=True, repr=False)
class Evaluation:
    """A plan's costs, emissions and broken rules.

    Attributes
    ----------
    trips
        The route of each shipment, or of each part of one, priced. With scenarios, those of one
        follow those of another.
    investments, built_links
        The cities invested in, and the position of one direction of each link that is built.
    transport_cost, transfer_cost, investment_cost, carbon_cost, window_cost, waiting_cost
        Parts of `total_cost`. With scenarios, they are the expected ones.
    link_investment_cost, vehicle_cost, time_cost
        Its other parts. ``investment_cost`` is that of the terminals alone.
    runs
        The vehicles on each link or departure in use. With scenarios, each has its own.
    shipment_numbers
        For each trip, the position of its shipment in the problem.
    co2_kg
        The emissions, or the expected ones.
    violations
        A sentence for each rule that the plan breaks.
    problem
        What the plan was priced on.
    scenarios
        The evaluation of each scenario, in which it pays all the investment.
    """

    trips: tuple[Trip, ...]
    investments: tuple[str, ...]
    transport_cost: float
    transfer_cost: float
    investment_cost: float
    carbon_cost: float
    window_cost: float
    co2_kg: float
    violations: tuple[str, ...]
    waiting_cost: float
    problem: Problem = field(compare=False)
    scenarios: tuple["Evaluation", ...] = ()
    built_links: tuple[int, ...] = ()
    link_investment_cost: float = 0.0
    vehicle_cost: float = 0.0
    time_cost: float = 0.0
    runs: tuple[Run, ...] = ()
    shipment_numbers: tuple[int, ...] = ()

    def __repr__(self) -> str:
        state = "valid" if self.feasible else f"{len(self.violations)} broken rule(s)"
        return f"<Evaluation: cost {self.total_cost:,.2f}, CO2 {self.co2_kg:,.1f} kg, {state}>"

    @property
    def invested(self) -> float:
        """What the terminals and the new links cost together."""
        return self.investment_cost + self.link_investment_cost

    @property
    def untaxed_cost(self) -> float:
        """The total cost without that of carbon."""
        without_timing = self.transport_cost + self.transfer_cost + self.investment_cost
        of_services = self.link_investment_cost + self.vehicle_cost + self.time_cost
        return without_timing + self.window_cost + self.waiting_cost + of_services

    @property
    def total_cost(self) -> float:
        """Eq 1, plus any costs of time, of vehicles and of new links."""
        return self.untaxed_cost + self.carbon_cost

    @property
    def gross_cost(self) -> float:
        """The total cost before an allowance is credited. It is never negative.

        It is added up afresh, as adding a large credit back would lose its last digits.
        """
        if self.scenarios:
            return sum(probability * case.gross_cost for probability, case in self.cases)
        policy = self.problem.policy
        excess_kg = max(self.co2_kg - (policy.allowance_kg or 0.0), 0.0)
        return self.untaxed_cost + policy.carbon_rate * self.co2_kg + policy.excess_rate * excess_kg

    @property
    def cases(self) -> list[tuple[float, "Evaluation"]]:
        """Each scenario's probability and evaluation. Without scenarios, just this one."""
        return list(zip(self.problem.probabilities, self.scenarios or [self], strict=True))

    @property
    def is_one_trip(self) -> bool:
        """Whether the plan is a single route."""
        return len(self.trips) == 1 and not self.scenarios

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
        """Tons on each link that is used, over all its departures; expected ones with scenarios."""
        loads = defaultdict[int, float](float)
        for probability, case in self.cases:
            for (link, _), tons in departure_loads(case.trips).items():
                loads[link] += probability * tons
        return dict(sorted(loads.items()))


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
