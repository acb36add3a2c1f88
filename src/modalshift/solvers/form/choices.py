"""The design choices of a compiled problem, numbered as the variables of a linear model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Trip
from modalshift.model.index import Floats, Ints, ranges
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


class Choices:
    """The variables beside the routes. Each has a cost, may open steps, and may use resources.

    The investments come first, and are 0 or 1. Then, for each limit that may be passed at a
    price, comes its *excess*: any amount, which is added to that limit.

    Attributes
    ----------
    investments
        How many of the choices are investments.
    cost
        By choice: the expected cost of a unit.
    opened_steps, opened_by
        The steps that need an investment, and the one that each needs, sorted by investment.
    kinds, needed_by
        The kinds of step that can need an investment. And by step, up to the last of those
        kinds: the investment that it needs, or -1.
    excess_rows, excess_prices
        For each excess, the row of its limit, and what a unit costs its case.
    terms
        What the choices use of the limits, sorted by row.
    """

    def __init__(
        self,
        families: Sequence[Investments],
        resources: Resources,
        case_weights: Floats,
        steps: StepNumbers,
    ) -> None:
        self._steps = steps
        self._resources = resources
        self.kinds = sorted({family.step for family in families})
        self.needed_by = np.full(steps.end(max(self.kinds, default=Step.TERMINAL)), -1)
        self.investments = 0
        investment_costs = np.concatenate([[], *map(self._add_family, families)])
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
        self.cost = np.concatenate([investment_costs, excess_costs])
        self.terms = self._terms()

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def investment_costs(self) -> Floats:
        """The cost of each investment."""
        return self.cost[: self.investments]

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

    def least_values(self, needed: Iterable[int], used: Mapping[int, float]) -> Floats:
        """The least value of each choice, for routes that need and use so much."""
        values = np.zeros(len(self))
        values[list(needed)] = 1
        for choice, row in enumerate(self.excess_rows.tolist(), self.investments):
            values[choice] = max(used.get(row, 0.0) - self._resources.amounts[row], 0.0)
        return values

    def amounts_used(self, values: Floats) -> Floats:
        """What the choices use of each limit, at these values."""
        amounts = self.terms.amount * values[self.terms.choice]
        return np.bincount(self.terms.row, amounts, len(self._resources.limits)).astype(float)

    def passed_rows(self, values: Floats, used: Mapping[int, float]) -> list[int]:
        """The rows of which routes and choices together use too much. An excess is paid for."""
        resources = self._resources
        first_capacity = len(resources.limits)
        passed = [
            row
            for row, amount in used.items()
            if row >= first_capacity and amount > resources.amounts[row]
        ]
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

    def _terms(self) -> Terms:
        """Investments count towards every limit on money. An excess relieves its own limit.

        What an excess costs also counts towards any limit on the cost of its case.
        """
        resources = self._resources
        cost_rows = resources.rows_of(Measure.GROSS_COST)
        money_rows = np.concatenate([cost_rows, resources.rows_of(Measure.INVESTMENT)])
        excesses = self.investments + np.arange(len(self.excess_rows))
        by_investments = Terms(
            row=np.repeat(money_rows, self.investments),
            choice=np.tile(np.arange(self.investments), len(money_rows)),
            amount=np.tile(self.investment_costs, len(money_rows)),
        )
        by_relief = Terms(self.excess_rows, excesses, np.full(len(excesses), -1.0))

        # The limits are sorted by case, so those of one case are a range.
        cost_cases = resources.limit_case[cost_rows]
        excess_cases = resources.limit_case[self.excess_rows]
        first = np.searchsorted(cost_cases, excess_cases)
        count = np.searchsorted(cost_cases, excess_cases, side="right") - first
        by_payments = Terms(
            row=cost_rows[ranges(first, count)],
            choice=np.repeat(excesses, count),
            amount=np.repeat(self.excess_prices, count),
        )
        parts = zip(by_investments, by_relief, by_payments, strict=True)
        terms = Terms._make(map(np.concatenate, parts))
        order = np.argsort(terms.row, kind="stable")
        return Terms(terms.row[order], terms.choice[order], terms.amount[order])
