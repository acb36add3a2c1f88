"""The restricted master problem, as a linear program on HiGHS. docs/exact.md writes it out."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.form.choices import Terms
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp import highs

#: The investments that a node of the search has decided: whether each is built.
Decided = Mapping[int, bool]
#: The total cost is scaled to this, where HiGHS's absolute tolerances are harmless.
_SCALED_TOTAL = 1e7
#: A resource's typical amount is scaled to this, so that HiGHS's tolerance is a relative one.
_SCALED_AMOUNT = 1e3
#: HiGHS would take far larger figures for infinite. Capping them only dulls the duals.
_LARGEST_COST = 1e6 * _SCALED_TOTAL
_LARGEST_FACTOR = 1e12
_NO_NUMBERS = np.empty(0, np.int32)
_NO_FACTORS = np.empty(0)


class MasterSolution(NamedTuple):
    """A mix of the pool's columns, and its duals. Those left off the end of an array are 0.

    Attributes
    ----------
    built, weights
        The value of each investment, and of each column.
    linking_duals, resource_duals
        For the pool's linking rows and its resources. All are 0 or more.
    """

    objective: float = 0.0
    built: Floats = np.zeros(0)
    weights: Floats = np.zeros(0)
    linking_duals: Floats = np.zeros(0)
    resource_duals: Floats = np.zeros(0)

    @property
    def doubt(self) -> Floats:
        """How far each investment is from 0 or 1."""
        return np.minimum(self.built, 1 - self.built)


class Master:
    """Variables: the choices, an "unserved" slack for each demand, then counts and columns.

    Rows: a convexity row for each demand, and then linking rows and resources as they turn up.
    """

    def __init__(self, pool: Pool, typical_total: float) -> None:
        self._pool = pool
        self._highs = highs.new_highs(presolve="off", run_crossover="off")
        self._money_scale = _SCALED_TOTAL / typical_total
        self._limit_sizes, self._choice_units = pool.first_scales()
        self._row_sizes: list[float] = []
        self._seeks_feasibility = False
        self._linking_rows: list[int] = []
        self._resource_rows: list[int] = []
        self._column_variables: list[int] = []
        #: By variable: its real cost. It is 0 for a slack.
        self._costs = np.empty(0)
        choices = pool.choices
        demands = len(pool.demands)
        self._investments = np.arange(choices.investments)
        self._add_rows(demands, lower=1.0, upper=1.0)
        upper = np.where(np.arange(choices.first_count) < choices.investments, 1.0, math.inf)
        costs = choices.cost[: choices.first_count] * self._choice_units
        self._choice_variables = list(self._add_variables(costs, upper))
        each = np.arange(demands)
        slacks = self._add_variables(np.zeros(demands), 0.0, each, each, np.ones(demands))
        self._slacks = np.array(slacks)
        self._add_resources()

    def fix(self, decided: Decided) -> None:
        """Build or forbid these investments, and leave the others free."""
        lower = np.zeros(len(self._investments))
        upper = np.ones(len(self._investments))
        for investment, is_built in decided.items():
            lower[investment] = upper[investment] = is_built
        self._highs.changeColsBounds(len(lower), self._investments, lower, upper)

    def seek_feasibility(self, seeking: bool) -> None:
        """Minimise the demands that are unserved instead of the cost, or go back to the cost."""
        self._load_new_columns()
        self._seeks_feasibility = seeking
        demands = len(self._slacks)
        costs = self._scaled(self._costs)
        costs[self._slacks] = 1
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        # A slack never needs more than 1. A limit of 1 could take its dual away from the row.
        upper = np.full(demands, 2.0 if seeking else 0.0)
        self._highs.changeColsBounds(demands, self._slacks, np.zeros(demands), upper)

    def solve(self, limits: Limits, interior: bool = False) -> MasterSolution | None:
        """The optimum over the pool; None if there is none, or no time to find it.

        A vertex charges a whole investment to one of its users, and only that one then looks for
        another route. The duals of an ``interior`` point share it out.
        """
        if limits.expired:
            return None
        self._load_new_columns()
        self._highs.setOptionValue("solver", "ipx" if interior else "simplex")
        if not highs.run(self._highs, limits):
            return None
        if self._highs.getModelStatus() != highs.OPTIMAL:
            return self.solve(limits) if interior else None
        solution = self._highs.getSolution()
        scale = 1.0 if self._seeks_feasibility else self._money_scale
        values = np.array(solution.col_value)
        duals = np.maximum(-np.array(solution.row_dual), 0) / scale
        return MasterSolution(
            objective=self._highs.getObjectiveValue() / scale,
            built=values[self._investments],
            weights=values[self._column_variables],
            linking_duals=duals[self._linking_rows],
            resource_duals=duals[self._resource_rows] * _SCALED_AMOUNT / np.array(self._row_sizes),
        )

    def _scaled(self, costs: Floats) -> Floats:
        if self._seeks_feasibility:
            return np.zeros(len(costs))
        return np.minimum(costs * self._money_scale, _LARGEST_COST)

    def _load_new_columns(self) -> None:
        """Add the columns that the pool has gained, and the rows that only they take part in."""
        pool = self._pool
        columns = pool.columns[len(self._column_variables) :]
        if not columns:
            return
        self._add_resources()
        self._add_counts()
        self._add_linking_rows()

        starts = []
        rows: list[int] = []
        factors: list[float] = []
        for column in columns:
            starts.append(len(rows))
            self._append_terms(column, rows, factors)
        costs = np.array([column.cost for column in columns])
        self._column_variables += self._add_variables(
            costs, math.inf, np.array(starts), np.array(rows), np.array(factors)
        )

    def _add_resources(self) -> None:
        """Add the new resources, with the terms that the known choices have in them."""
        choices = self._pool.choices
        first = len(self._row_sizes)
        self._row_sizes = self._limit_sizes + self._pool.resources.sizes[len(self._limit_sizes) :]
        terms = choices.terms
        is_new = (terms.row >= first) & (terms.choice < len(self._choice_variables))
        terms = terms.where(is_new, by=terms.row)
        rows = np.arange(first, len(self._row_sizes))
        self._resource_rows += self._add_rows(
            len(rows),
            upper=choices.amounts[rows] * _SCALED_AMOUNT / np.array(self._row_sizes)[rows],
            starts=np.searchsorted(terms.row, rows),
            variables=np.array(self._choice_variables, int)[terms.choice],
            factors=self._factors(terms),
        )

    def _add_counts(self) -> None:
        """Add the new choices, with all their terms."""
        choices = self._pool.choices
        first = len(self._choice_variables)
        units = self._pool.count_units()[first - choices.first_count :]
        self._choice_units = np.append(self._choice_units, units)
        terms = choices.terms.where(choices.terms.choice >= first, by=choices.terms.choice)
        self._choice_variables += self._add_variables(
            costs=choices.cost[first:] * units,
            upper=math.inf,
            starts=np.searchsorted(terms.choice, np.arange(first, len(choices))),
            rows=np.array(self._resource_rows, int)[terms.row],
            factors=self._factors(terms),
        )

    def _factors(self, terms: Terms) -> Floats:
        """Some terms, in the scales of their rows and their choices."""
        row_scales = _SCALED_AMOUNT / np.array(self._row_sizes)
        factors = terms.amount * self._choice_units[terms.choice] * row_scales[terms.row]
        return np.clip(factors, -_LARGEST_FACTOR, _LARGEST_FACTOR)

    def _add_linking_rows(self) -> None:
        """Add the pool's new linking rows: a demand's share is at most a choice over its need."""
        known = len(self._linking_rows)
        choice = self._pool.linking_pairs()[1][known:]
        self._linking_rows += self._add_rows(
            len(choice),
            upper=0.0,
            starts=np.arange(len(choice)),
            variables=np.array(self._choice_variables, int)[choice],
            factors=-self._choice_units[choice] / np.array(self._pool.linking_needs[known:]),
        )

    def _append_terms(self, column: Column, rows: list[int], factors: list[float]) -> None:
        rows.append(column.demand)
        factors.append(1.0)
        for linking_row in self._pool.linking_rows_of(column):
            rows.append(self._linking_rows[linking_row])
            factors.append(1.0)
        for row, amount in zip(column.rows, column.amounts, strict=True):
            rows.append(self._resource_rows[row])
            factors.append(min(_SCALED_AMOUNT * amount / self._row_sizes[row], _LARGEST_FACTOR))

    def _add_rows(
        self,
        count: int,
        upper: ArrayLike,
        lower: float = -math.inf,
        starts: Ints = _NO_NUMBERS,
        variables: Ints = _NO_NUMBERS,
        factors: Floats = _NO_FACTORS,
    ) -> range:
        """Add rows, whose terms begin at ``starts``. Returns their numbers."""
        first = self._highs.getNumRow()
        lowers = np.full(count, lower)
        uppers = np.full(count, upper)
        self._highs.addRows(count, lowers, uppers, len(factors), starts, variables, factors)
        return range(first, first + count)

    def _add_variables(
        self,
        costs: Floats,
        upper: ArrayLike,
        starts: Ints = _NO_NUMBERS,
        rows: Ints = _NO_NUMBERS,
        factors: Floats = _NO_FACTORS,
    ) -> range:
        """Add variables of 0 or more, whose terms begin at ``starts``. Returns their numbers."""
        first = len(self._costs)
        count = len(costs)
        self._costs = np.append(self._costs, costs)
        uppers = np.full(count, upper)
        self._highs.addCols(
            count, self._scaled(costs), np.zeros(count), uppers, len(factors), starts, rows, factors
        )
        return range(first, first + count)
