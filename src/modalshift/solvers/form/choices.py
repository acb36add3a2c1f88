"""The design choices of a compiled problem, numbered as the variables of a linear model."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Bools, Floats, Ints, ranges
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.form.design import Design
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.form.resources import Resources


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

    def where(self, is_kept: Bools, by: Ints | None = None) -> "Terms":
        """Some of the terms, sorted ``by`` their rows or their choices if that is given."""
        places = np.flatnonzero(is_kept)
        if by is not None:
            places = places[np.argsort(by[places], kind="stable")]
        return Terms(self.row[places], self.choice[places], self.amount[places])


class Counted(NamedTuple):
    """The choices that are whole numbers, one for each departure that some route takes.

    Attributes
    ----------
    row, case
        The row that each adds room to, and its case.
    size_t, co2_kg, price
        What one unit can carry, what it emits, and what it costs its case with that CO2.
    """

    row: Ints = np.empty(0, np.int64)
    case: Ints = np.empty(0, np.int64)
    size_t: Floats = np.empty(0)
    co2_kg: Floats = np.empty(0)
    price: Floats = np.empty(0)


class Choices:
    """The variables beside the routes, with their costs and their one matrix.

    For every resource, what the routes use plus its ``terms`` is at most its entry in ``amounts``.

    The investments come first, and are 0 or 1. Then, for each limit that may be passed at a
    price, comes its *excess*: any amount, which is added to that limit. Last come the *counts*,
    such as the vehicles of each departure. They are added as routes take new departures.

    Attributes
    ----------
    investments, first_count
        How many of the choices are investments, and how many come before the counts.
    excess_rows
        For each excess, the row of its limit.
    may_build_sooner
        Whether a period's budget may have things built before their need. The routes of a plan
        then do not settle its cost.
    """

    def __init__(self, design: Design, resources: Resources, case_weights: Floats) -> None:
        self._design = design
        self._resources = resources
        self._case_weights = case_weights
        self.investments = len(design)

        limits = resources.limits
        for limit in limits:
            if not limit.is_hard and limit.measure in (Measure.GROSS_COST, Measure.INVESTMENT):
                raise ValueError(f"the rule '{limit.name}' limits money, so it must be hard")
        self.excess_rows = np.flatnonzero([not limit.is_hard for limit in limits])
        prices = np.array([limit.excess_price for limit in limits if not limit.is_hard], float)
        excess_costs = case_weights[resources.limit_case[self.excess_rows]] * prices
        self._cost: Floats = np.concatenate([design.costs, excess_costs])
        self.first_count = len(self._cost)
        self._counts = Counted()
        self._amounts = np.array(resources.amounts[: len(limits)], float)
        self._budget_rows = resources.rows_of(Measure.INVESTMENT)
        self._budgets = self._amounts[self._budget_rows]
        spending = [design.spending(limits[row].period) for row in self._budget_rows]
        self._spending = np.array(spending).reshape(len(spending), self.investments)
        self.may_build_sooner = bool(self._spending.min(initial=0.0) < 0)
        self._designs: dict[bytes, Bools] = {}
        self._terms = self._terms_of_limits(prices)

    def __len__(self) -> int:
        return self.first_count + len(self._resources.counted_rows)

    @property
    def excesses(self) -> slice:
        """The numbers of the excesses."""
        return slice(self.investments, self.first_count)

    @property
    def counts(self) -> Counted:
        """What the counts so far stand for."""
        self._update()
        return self._counts

    @property
    def cost(self) -> Floats:
        """By choice: the expected cost of a unit."""
        self._update()
        return self._cost

    @property
    def terms(self) -> Terms:
        """The matrix. Its entries stay in their places as it grows."""
        self._update()
        return self._terms

    @property
    def amounts(self) -> Floats:
        """By resource: what the routes may use while every choice is 0."""
        self._update()
        return self._amounts

    def priced(self, duals: Floats, cost_weight: float) -> tuple[Floats, Floats]:
        """By choice: what a unit costs at some duals, and what it earns by the room that it adds.

        Its reduced cost is the first less the second.
        """
        row, choice, amount = self.terms
        worth = amount * duals[row]
        paid = np.bincount(choice, np.maximum(worth, 0), len(self))
        earned = np.bincount(choice, np.maximum(-worth, 0), len(self))
        return cost_weight * self.cost + paid, earned.astype(float)

    def room(self, values: Floats) -> Floats:
        """By resource: what the choices leave for the routes, at these values."""
        row, choice, amount = self.terms
        return self.amounts - np.bincount(row, amount * values[choice], len(self.amounts))

    def allows(self, built: Floats | Bools, slack: float = 0.0) -> bool:
        """Whether some investments keep the budgets, or pass them by at most a share."""
        return bool(np.all(self._spending @ built <= self._budgets * (1 + slack)))

    def overspent(self, built: Bools) -> list[Floats]:
        """For each budget that some investments pass: what each investment adds to it."""
        return list(self._spending[self._spending @ built > self._budgets])

    def can_add(self, built: Bools) -> Bools:
        """By investment: whether the budgets leave room for it beside some others."""
        fits = np.ones(self.investments, bool)
        for spending, budget in zip(self._spending, self._budgets, strict=True):
            fits &= self._design.with_later(spending * ~built) <= budget - spending @ built
        return built | fits

    def remember(self, built: Bools) -> None:
        """Keep a design that a search has come by, if it can be of use to `within_budgets`."""
        if self.may_build_sooner and self.allows(built):
            self._designs[built.tobytes()] = built

    def within_budgets(self, needed: Bools) -> Bools:
        """Some investments or, if they pass a budget, the same things with some built sooner.

        Routes do not say which. So this is the cheapest way that a remembered design shows.
        """
        if not self._designs or self.allows(needed):
            return needed
        is_wanted = needed[self._design.last]
        ways = [built & is_wanted for built in self._designs.values() if built[needed].all()]
        return min(ways, key=self._design.costs.dot, default=needed)

    def counts_on(self, rows: Iterable[int]) -> list[int]:
        """The counts that add room to any of some rows."""
        number_of = self._resources.counted_rows
        return [self.first_count + number_of[row] for row in rows if row in number_of]

    def rates_if_full(self, case: int, per_cost: float, per_kg: float, most_t: float) -> Floats:
        """By link: what a ton pays for units that have no row yet, if each carries all it can.

        ``per_cost`` weighs the case's costs, ``per_kg`` is a further price of its CO2, and no unit
        carries more than ``most_t``.
        """
        counts = self._resources.counts_of[case]
        if counts is None:
            return np.zeros(len(self._resources.is_counted))
        prices = counts.cost + self._resources.cases[case].policy.carbon_rate * counts.co2_kg
        sizes = self._resources.unit_sizes(case, np.arange(len(prices)))
        prices = per_cost * prices + per_kg * counts.co2_kg
        return prices / (np.minimum(sizes, most_t) + TOLERANCE)

    def capacity_terms(self, case: Ints, step: Ints) -> tuple[Floats, Terms]:
        """The tons that some steps take without any investment, and the terms that add the rest.

        The terms' rows are places in ``step``.
        """
        resources = self._resources
        group = resources.group_of[case]
        whole = resources.most_tons(case, step)
        amounts = np.minimum(whole, resources.sure_capacity[group, step])
        expansions = []
        for row in np.flatnonzero(amounts < whole).tolist():
            levels = self._design.expansions[group.item(row), step.item(row)]
            tons = np.minimum([*(above_t for above_t, _ in levels), whole[row]], whole[row])
            investments = np.array([investment for _, investment in levels])
            expansions.append(Terms(np.full(len(levels), row), investments, -np.diff(tons)))
        gates = self._design.gates[group, step]
        rows = np.flatnonzero((gates >= 0) & (amounts > TOLERANCE))
        gated = Terms(rows, gates[rows], TOLERANCE - amounts[rows])
        amounts[rows] = TOLERANCE
        return amounts, Terms.joined(gated, *expansions)

    def least_values(self, needed: Iterable[int], used: Mapping[int, float]) -> Floats:
        """The least value of each choice, for routes that need and use so much."""
        resources = self._resources
        built = np.zeros(self.investments, bool)
        built[list(needed)] = True
        if self._design.expansions:
            built[self._expansions_for(used)] = True
        values = np.zeros(len(self))
        values[: self.investments] = self.within_budgets(self._design.with_needs(built))
        for row in used.keys() & resources.counted_rows.keys():
            number = resources.counted_rows[row]
            values[self.first_count + number] = vehicles_needed(used[row], resources.unit_t[number])
        if len(self.excess_rows):
            amounts = [used.get(row, 0.0) for row in self.excess_rows.tolist()]
            values[self.excesses] = np.maximum(amounts - self.room(values)[self.excess_rows], 0)
        return values

    def expected_co2_kg(self, values: Floats) -> float:
        """What the counts emit, at these values."""
        counts = self.counts
        return float(self._case_weights[counts.case] * counts.co2_kg @ values[self.first_count :])

    def passed_rows(self, values: Floats, used: Mapping[int, float]) -> list[int]:
        """The rows of which routes and choices together use too much.

        An excess is paid for, and so are the counts and the expansions that any load needs.
        """
        resources = self._resources
        limits = len(resources.limits)
        passed = [row for row in used if row >= limits and used[row] > resources.amounts[row]]
        passed = [row for row in passed if row not in resources.counted_rows]
        if limits:
            row_of, choice, amount = self.terms
            by_choices = np.bincount(row_of, amount * values[choice], limits)
            for row, limit in enumerate(resources.limits):
                if limit.is_hard and used.get(row, 0.0) + by_choices[row] > limit.amount:
                    passed.append(row)
        return passed

    def _expansions_for(self, used: Mapping[int, float]) -> list[int]:
        resources = self._resources
        rows = [row for row in used if row >= len(resources.limits)]
        case, step, _ = resources.capacity_rows(np.array(rows, int))
        needed = []
        for row, group, place in zip(rows, resources.group_of[case], step, strict=True):
            levels = self._design.expansions.get((group, place), ())
            needed += [investment for above_t, investment in levels if used[row] > above_t]
        return needed

    def _update(self) -> None:
        """Take in the rows that routes have brought in, and the counts of those that have any."""
        resources = self._resources
        rows = np.arange(len(self._amounts), len(resources))
        if len(rows) == 0:
            return
        case, step, _ = resources.capacity_rows(rows)
        is_counted = np.array([row in resources.counted_rows for row in rows.tolist()])
        amounts = np.full(len(rows), TOLERANCE)
        if not is_counted.all():
            amounts[~is_counted], terms = self.capacity_terms(case[~is_counted], step[~is_counted])
            terms = terms._replace(row=rows[~is_counted][terms.row])
            self._terms = Terms.joined(self._terms, terms)
        self._amounts = np.append(self._amounts, amounts)
        if is_counted.any():
            self._add_counts(rows[is_counted], case[is_counted], step[is_counted])

    def _add_counts(self, rows: Ints, case: Ints, step: Ints) -> None:
        """Each unit adds room to its row, and counts towards its case's limits."""
        resources = self._resources
        _, cost, co2_kg = resources.units_on(case, step)
        carbon_rates = np.array([each.policy.carbon_rate for each in resources.cases])
        price = cost + carbon_rates[case] * co2_kg
        size_t = np.array(resources.unit_t[len(self._counts.row) :])
        numbers = len(self._cost) + np.arange(len(rows))
        self._cost = np.append(self._cost, self._case_weights[case] * price)
        new = Counted(rows, case, size_t, co2_kg, price)
        self._counts = Counted._make(map(np.append, self._counts, new))
        self._terms = Terms.joined(
            self._terms,
            Terms(rows, numbers, -size_t),
            self._in_limits(Measure.CO2, numbers, case, co2_kg),
            self._in_limits(Measure.GROSS_COST, numbers, case, price),
        )

    def _terms_of_limits(self, excess_prices: Floats) -> Terms:
        """Investments count towards every limit on money. An excess relieves its own limit.

        What an excess costs also counts towards any limit on the cost of its case.
        """
        excesses = self.investments + np.arange(len(self.excess_rows))
        excess_cases = self._resources.limit_case[self.excess_rows]
        cost_rows = self._resources.rows_of(Measure.GROSS_COST)
        order_rows = self._resources.rows_of(Measure.ORDER)
        pairs = np.array(self._design.order, int).ravel()
        return Terms.joined(
            _of_investments(cost_rows, np.tile(self._design.costs, (len(cost_rows), 1))),
            _of_investments(self._budget_rows, self._spending),
            Terms(np.repeat(order_rows, 2), pairs, np.tile([1.0, -1.0], len(order_rows))),
            Terms(self.excess_rows, excesses, np.full(len(excesses), -1.0)),
            self._in_limits(Measure.GROSS_COST, excesses, excess_cases, excess_prices),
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


def _of_investments(rows: Ints, amounts: Floats) -> Terms:
    """The terms of some rows, each of which has an amount for each investment."""
    place, investment = np.nonzero(amounts)
    return Terms(rows[place], investment, amounts[place, investment])
