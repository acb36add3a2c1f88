"""A plan's figures, as `evaluate` returns them."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from modalshift.model.design import LINK, TERMINAL, Decision, places_of
from modalshift.model.problem import Problem
from modalshift.model.trip import Trip, departure_loads
from modalshift.model.vehicles import Run


class CostPart(NamedTuple):
    """A part of the total cost: its name on a page, and whether a problem can have it."""

    words: str
    can_arise: Callable[[Problem], object] = lambda problem: True


def _has_a_value_of_time(problem: Problem) -> bool:
    return any(shipment.time_cost for case in problem.cases for shipment in case.shipments)


#: By name. An `Evaluation` has a field ``<name>_cost`` for each.
COST_PARTS = {
    "transport": CostPart("transport"),
    "transfer": CostPart("transfer"),
    "investment": CostPart("investment"),
    "carbon": CostPart("carbon"),
    "window": CostPart("early or late arrival"),
    "waiting": CostPart("waiting", lambda problem: problem.has_departures),
    "vehicle": CostPart("vehicles", lambda problem: any(c.network.fleet for c in problem.cases)),
    "link_investment": CostPart("new links", lambda problem: problem.network.new_links),
    "time": CostPart("value of time", _has_a_value_of_time),
    "unserved": CostPart("freight left behind", lambda problem: problem.may_leave_behind),
}
COST_FIELDS = tuple(f"{part}_cost" for part in COST_PARTS)


@dataclass(frozen=True, repr=False)
class Evaluation:
    """A plan's costs, emissions and broken rules.

    Attributes
    ----------
    trips
        The route of each shipment, or of each part of one, priced. Those of one period or scenario
        follow those of another.
    design
        What is built. `investments` and `built_links` are views of it.
    transport_cost, transfer_cost, investment_cost, carbon_cost, window_cost, waiting_cost
        Parts of `total_cost`. With scenarios, they are the expected ones, and with periods their
        present values.
    link_investment_cost, vehicle_cost, time_cost, unserved_cost
        Its other parts. ``investment_cost`` is that of the terminals alone.
    runs
        The vehicles on each link or departure in use. Each period and scenario has its own.
    shipment_numbers
        For each trip, the position of its shipment in the problem.
    co2_kg
        The emissions, or the expected ones. With periods, their sum over all years.
    violations
        A sentence for each rule that the plan breaks.
    problem
        What the plan was priced on.
    scenarios
        The evaluation of each scenario, in which it pays all the investment.
    periods
        The evaluation of one year of each period, with any scenarios. Its design is all that has
        been built by then, and costs it nothing.
    """

    trips: tuple[Trip, ...]
    design: tuple[Decision, ...]
    co2_kg: float
    violations: tuple[str, ...]
    problem: Problem = field(compare=False)
    transport_cost: float
    transfer_cost: float
    investment_cost: float
    carbon_cost: float
    window_cost: float
    waiting_cost: float
    vehicle_cost: float
    link_investment_cost: float
    time_cost: float
    scenarios: tuple["Evaluation", ...] = ()
    runs: tuple[Run, ...] = ()
    shipment_numbers: tuple[int, ...] = ()
    unserved_cost: float = 0.0
    periods: tuple["Evaluation", ...] = ()

    def __repr__(self) -> str:
        state = "valid" if self.feasible else f"{len(self.violations)} broken rule(s)"
        return f"<Evaluation: cost {self.total_cost:,.2f}, CO2 {self.co2_kg:,.1f} kg, {state}>"

    @property
    def investments(self) -> tuple[str, ...]:
        """The cities invested in."""
        return places_of(self.design, TERMINAL)

    @property
    def built_links(self) -> tuple[int, ...]:
        """The position of one direction of each link that is built."""
        return places_of(self.design, LINK)

    @property
    def invested(self) -> float:
        """What all of its design costs, before discounting."""
        return math.fsum(each.price(self.problem.network) or 0.0 for each in self.design)

    @property
    def unserved_t(self) -> float:
        """The tons that are left behind. They are averaged and summed as `co2_kg` is."""
        tons = [p * trip.tons for p, case in self.cases for trip in case.trips if not trip.route]
        return self.problem.years * math.fsum(tons)

    @cached_property
    def untaxed_cost(self) -> float:
        """The total cost without that of carbon."""
        return sum([getattr(self, part) for part in COST_FIELDS if part != "carbon_cost"], 0.0)

    @property
    def total_cost(self) -> float:
        """Eq 1, plus any costs of time, of vehicles and of new links."""
        return self.untaxed_cost + self.carbon_cost

    @property
    def gross_cost(self) -> float:
        """The total cost before an allowance is credited. It is never negative.

        It is added up afresh, as adding a large credit back would lose its last digits.
        """
        if self.periods:
            years = zip(self.problem.annuities, self.periods, strict=True)
            running = sum(annuity * year.gross_cost for annuity, year in years)
            return running + self.investment_cost + self.link_investment_cost
        if self.scenarios:
            return sum(probability * case.gross_cost for probability, case in self.cases)
        policy = self.problem.policy
        excess_kg = max(self.co2_kg - (policy.allowance_kg or 0.0), 0.0)
        return self.untaxed_cost + policy.carbon_rate * self.co2_kg + policy.excess_rate * excess_kg

    @property
    def cases(self) -> list[tuple[float, "Evaluation"]]:
        """The probability and the evaluation of each of the problem's ``cases``."""
        cases = [case for year in self.periods or [self] for case in year.scenarios or [year]]
        return list(zip(self.problem.probabilities, cases, strict=True))

    @property
    def is_one_trip(self) -> bool:
        """Whether the plan is a single route."""
        return len(self.trips) == 1 and self.problem.is_single and bool(self.trips[0].route)

    @property
    def time_h(self) -> float:
        """The last arrival."""
        return max((trip.time_h for trip in self.trips if trip.route), default=0.0)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @cached_property
    def loads_t(self) -> dict[int, float]:
        """Tons on each link in use, over all its departures, and on average over the cases."""
        loads = defaultdict[int, float](float)
        for probability, case in self.cases:
            for (link, _), tons in departure_loads(case.trips).items():
                loads[link] += probability * tons
        return dict(sorted(loads.items()))
