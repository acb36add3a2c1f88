"""The design choices of a compiled problem, numbered as the variables of a linear model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Trip
from modalshift.model.index import Floats, Ints, ranges
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.form.departures import Departures
from modalshift.solvers.form.parts import Investments, Measure
from modalshift.solvers.form.resources import Resources
from modalshift.solvers.form.steps import Step, StepNumbers


class Terms(NamedTuple):
    """A unit of ``choice[i]`` uses ``amount[i]`` of resource ``row[i]``.

    A negative amount leaves that much more for the routes.
    """

    row: Ints
    choice: Ints
    amount: Floats

    @classmethod
    def joined(cls, *parts: "Terms") -> "Terms":
        """Several sets of terms, one after another."""
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def at(self, places: Ints) -> "Terms":
        """Some of the terms, in this order."""
        return Terms(self.row[places], self.choice[places], self.amount[places])


class Choices:
    """The variables beside the routes. Each has a cost, may open steps, and may use resources.

    The investments come first, and are 0 or 1. Then, for each limit that may be passed at a
    price, comes its *excess*: any amount, which is added to that limit. Last come the vehicles
    of each departure, which are whole numbers. They are added as routes take new departures.

    Attributes
    ----------
    investments, first_vehicles
        How many of the choices are investments, and how many come before the vehicles.
    prices, investment_costs
        What each investment counts towards a budget, and towards the cost.
    opened_steps, opened_by
        The steps that need an investment, and the one that each needs, sorted by investment.
    kinds, needed_by
        The kinds of step that can need an investment. And by step, up to the last of those
        kinds: the investment that it needs, or -1.
    excess_rows, excess_prices
        For each excess, the row of its limit, and what a unit costs its case.
    fixed_terms
        What the investments and the excesses use of the limits, sorted by row.
    """

    def __init__(
        self,
        families: Sequence[Investments],
        resources: Resources,
        departures: Departures,
        case_weights: Floats,
        steps: StepNumbers,
        charges_investments: bool,
    ) -> None:
        self._steps = steps
        self._resources = resources
        self._departures = departures
        self._case_weights = case_weights
        self.kinds = sorted({family.step for family in families})
        self.needed_by = np.full(steps.end(max(self.kinds, default=Step.TERMINAL)), -1)
        self.investments = 0
        self.prices: Floats = np.concatenate([[], *map(self._add_family, families)])
        self.investment_costs = self.prices if charges_investments else np.zeros(self.investments)
        opened = np.flatnonzero(self.needed_by >= 0)
        self.opened_steps = opened[np.argsort(self.needed_by[opened], kind="stable")]
        self.opened_by = self.needed_by[self.opened_steps]

        limits = resources.limits
        for limit in limits:
            if not limit.is_hard and limit.measure in (Measure.GROSS_COST, Measure.INVESTMENT):
                raise ValueError(f"the rule '{limit.name}' limits money, so it must be hard")
        self.excess_rows = np.flatnonzero([not limit.is_hard for limit in limits])
        prices = [limit.excess_price for limit in limits if not limit.is_hard]
        self.excess_prices: Floats = np.array(prices, np.float64)
        excess_costs = case_weights[resources.limit_case[self.excess_rows]] * self.excess_prices
        self._cost: Floats = np.concatenate([self.investment_costs, excess_costs])
        self.first_vehicles = len(self._cost)
        self._terms = self.fixed_terms = self._fixed_terms()

    def __len__(self) -> int:
        return self.first_vehicles + len(self._resources.vehicle_rows)

    @property
    def excesses(self) -> slice:
        """The numbers of the excesses."""
        return slice(self.investments, self.first_vehicles)

    @property
    def departures(self) -> Departures:
        """What the vehicles so far stand for."""
        self._update()
        return self._departures

    @property
    def cost(self) -> Floats:
        """By choice: the expected cost of a unit."""
        self._update()
        return self._cost

    @property
    def terms(self) -> Terms:
        """The ``fixed_terms``, and then those of the vehicles, sorted by choice."""
        self._update()
        return self._terms

    @property
    def cities(self) -> Ints:
        """For each investment, the city of its first step."""
        first = np.searchsorted(self.opened_by, np.arange(self.investments))
        return self._steps.cities_of(self.opened_steps[first])

    def steps_opened_by(self, investments: Ints) -> tuple[Ints, Ints]:
        """The steps of some investments in turn, and for each its place in ``investments``."""
        first = np.searchsorted(self.opened_by, investments)
        count = np.searchsorted(self.opened_by, investments, side="right") - first
        return self.opened_steps[ranges(first, count)], np.repeat(np.arange(len(count)), count)

    def by_step(self, by_investment: Floats) -> Floats:
        """A figure for each investment, as one for each step that it opens. Others get 0."""
        figures = np.zeros(len(self.needed_by))
        figures[self.opened_steps] = by_investment[self.opened_by]
        return figures

    def needed_for(self, trip: Trip) -> tuple[int, ...]:
        """The investments that a trip needs."""
        needed = [self.needed_by.item(step) for step, _ in self._steps.taken_by(trip, self.kinds)]
        return tuple([investment for investment in needed if investment >= 0])

    def vehicles_on(self, rows: Iterable[int]) -> list[int]:
        """The choices that add capacity to any of some rows."""
        number_of = self._resources.vehicle_rows
        return [self.first_vehicles + number_of[row] for row in rows if row in number_of]

    def least_values(self, needed: Iterable[int], used: Mapping[int, float]) -> Floats:
        """The least value of each choice, for routes that need and use so much."""
        values = np.zeros(len(self))
        values[list(needed)] = 1
        by_vehicles = np.zeros(len(self._resources.limits))
        if number_of := self._resources.vehicle_rows:
            sizes = self._resources.vehicle_size_t
            for row in used.keys() & number_of.keys():
                count = vehicles_needed(used[row], sizes[number_of[row]])
                values[self.first_vehicles + number_of[row]] = count
            by_vehicles = self.amounts_used(values)
        for choice, row in enumerate(self.excess_rows.tolist(), self.investments):
            amount = used.get(row, 0.0) + by_vehicles[row]
            values[choice] = max(amount - self._resources.amounts[row], 0.0)
        return values

    def expected_co2_kg(self, values: Floats) -> float:
        """What the vehicles emit, at these values."""
        departures = self.departures
        weights = self._case_weights[departures.case]
        return float(weights * departures.co2_kg @ values[self.first_vehicles :])

    def amounts_used(self, values: Floats) -> Floats:
        """What the choices use of each limit, at these values."""
        row, choice, amount = self.terms
        limits = len(self._resources.limits)
        return np.bincount(row, amount * values[choice], limits)[:limits].astype(float)

    def passed_rows(self, values: Floats, used: Mapping[int, float]) -> list[int]:
        """The rows of which routes and choices together use too much.

        An excess is paid for, and so are the vehicles that any load needs.
        """
        resources = self._resources
        first_capacity = len(resources.limits)
        passed = [
            row
            for row, amount in used.items()
            if row >= first_capacity and amount > resources.amounts[row]
        ]
        passed = [row for row in passed if row not in resources.vehicle_rows]
        by_choices = self.amounts_used(values).tolist()
        for row, limit in enumerate(resources.limits):
            if limit.is_hard and used.get(row, 0.0) + by_choices[row] > limit.amount:
                passed.append(row)
        return passed

    def _add_family(self, family: Investments) -> Floats:
        """Number the choices that cost something and open something, and return their costs."""
        needed_at = np.arange(len(family.cost)) if family.needed_at is None else family.needed_at
        places = np.flatnonzero(needed_at >= 0)
        places = places[family.cost[needed_at[places]] > 0]
        kept, number = np.unique(needed_at[places], return_inverse=True)
        steps = self._steps.first(family.step) + places
        if np.any(self.needed_by[steps] >= 0):
            raise ValueError(f"the rule '{family.name}' opens a step that another rule opens too")
        self.needed_by[steps] = self.investments + number
        self.investments += len(kept)
        costs: Floats = family.cost[kept]
        return costs

    def _update(self) -> None:
        """Take in the new vehicles. Each adds capacity, and counts towards its case's limits."""
        departures = self._departures
        if not departures.update():
            return
        costs = self._case_weights[departures.case] * departures.price
        self._cost = np.append(self._cost[: self.first_vehicles], costs)
        numbers = self.first_vehicles + np.arange(len(departures))
        terms = Terms.joined(
            Terms(departures.row, numbers, -departures.size_t),
            self._in_limits(Measure.CO2, numbers, departures.case, departures.co2_kg),
            self._in_limits(Measure.GROSS_COST, numbers, departures.case, departures.price),
        )
        by_choice = terms.at(np.argsort(terms.choice, kind="stable"))
        self._terms = Terms.joined(self.fixed_terms, by_choice)

    def _fixed_terms(self) -> Terms:
        """Investments count towards every limit on money. An excess relieves its own limit.

        What an excess costs also counts towards any limit on the cost of its case.
        """
        excesses = self.investments + np.arange(len(self.excess_rows))
        excess_cases = self._resources.limit_case[self.excess_rows]
        terms = Terms.joined(
            self._of_investments(Measure.GROSS_COST, self.investment_costs),
            self._of_investments(Measure.INVESTMENT, self.prices),
            Terms(self.excess_rows, excesses, np.full(len(excesses), -1.0)),
            self._in_limits(Measure.GROSS_COST, excesses, excess_cases, self.excess_prices),
        )
        return terms.at(np.argsort(terms.row, kind="stable"))

    def _of_investments(self, measure: Measure, amounts: Floats) -> Terms:
        """The terms of all investments in every limit on a measure."""
        rows = self._resources.rows_of(measure)
        return Terms(
            row=np.repeat(rows, self.investments),
            choice=np.tile(np.arange(self.investments), len(rows)),
            amount=np.tile(amounts, len(rows)),
        )

    def _in_limits(self, measure: Measure, choices: Ints, cases: Ints, amounts: Floats) -> Terms:
        """The terms of some choices in the limits on a measure, each in those of its own case."""
        rows = self._resources.rows_of(measure)
        # The limits are sorted by case, so those of one case are a range.
        limit_cases = self._resources.limit_case[rows]
        first = np.searchsorted(limit_cases, cases)
        count = np.searchsorted(limit_cases, cases, side="right") - first
        return Terms(
            rows[ranges(first, count)], np.repeat(choices, count), np.repeat(amounts, count)
        )
