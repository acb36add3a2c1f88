"""The linear master problem: mix known routes, and price the resources that they share."""

import math
from collections.abc import Mapping

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.tariff import Relaxed
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp import highs

#: The total cost is scaled to this, where HiGHS's absolute tolerances are harmless.
SCALED_TOTAL = 1e7
#: Limits are rows in parts per thousand, so that HiGHS's tolerance is a relative one.
_FULL, _LARGEST_FACTOR = 1e3, 1e12


class Master:
    """Variables: the pool's extras, a "not served" slack for each job, then columns.

    Rows: each job is served once; it uses a terminal no more than that is built; the pool's rows.
    """

    def __init__(self, pool: Pool, typical_total: float) -> None:
        self._pool, self._scale, rows = pool, SCALED_TOTAL / typical_total, pool.rows
        self._highs = highs.new_highs(presolve="off", run_crossover="off")
        self._cities, self._extras, self._jobs = (
            len(pool.investment),
            len(rows.extra_cost),
            len(pool.jobs),
        )
        self._loaded, self._seeking = 0, False
        self._gate_rows: list[int] = []
        self._limit_rows: list[int] = []
        self._sizes, self._units = pool.sizes()

        count, ones, each = self._extras, np.ones(self._jobs), np.arange(self._jobs, dtype=np.int32)
        self._highs.addRows(self._jobs, ones, ones, 0, [], [], [])
        upper = np.where(np.arange(count) < self._cities, 1.0, math.inf)
        self._highs.addCols(
            count,
            self._scaled(rows.extra_cost * self._units),
            np.zeros(count),
            upper,
            0,
            [],
            [],
            [],
        )
        self._highs.addCols(len(ones), ones, 0 * ones, 0 * ones, len(ones), each, each, ones)
        self._add_rows_of_policy()

    def _add_rows_of_policy(self) -> None:
        rows, count = self._pool.rows, self._pool.rows.first_capacity
        row, extra, amount = rows.extra_terms
        per_unit = _FULL / np.array(self._sizes)
        factors = np.minimum(amount * self._units[extra] * per_unit[row], _LARGEST_FACTOR)
        upper = np.array(rows.limits[:count]) * per_unit
        starts = np.searchsorted(row, np.arange(count))
        self._limit_rows += range(self._jobs, self._jobs + count)
        self._highs.addRows(
            count, np.full(count, -math.inf), upper, len(row), starts, extra, factors
        )

    def fix(self, decided: Mapping[int, bool]) -> None:
        """Build or forbid these terminals, and leave the others free."""
        lower, upper = np.zeros(self._cities), np.ones(self._cities)
        for city, built in decided.items():
            lower[city] = upper[city] = built
        self._highs.changeColsBounds(self._cities, np.arange(self._cities), lower, upper)

    def seek_feasibility(self, seeking: bool) -> None:
        """Minimise the jobs not served instead of the cost, or go back to the cost."""
        self._load_new_columns()
        self._seeking, count, pool = seeking, self._jobs, self._pool
        real = np.array([*pool.rows.extra_cost * self._units, *(c.cost for c in pool.columns)])
        cost = np.insert(self._scaled(real), self._extras, np.ones(count))
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        slacks = np.arange(self._extras, self._extras + count)
        self._highs.changeColsBounds(count, slacks, np.zeros(count), np.full(count, 2.0 * seeking))

    def solve(self, limits: Limits, central: bool = False) -> Relaxed | None:
        """The optimum over the pool; None if there is none, or no time to find it.

        A vertex charges a terminal's whole investment to one of its users, and only that one
        then looks for another route. ``central`` prices, from an interior point, share it out.
        """
        if limits.expired:
            return None
        self._load_new_columns()
        self._highs.setOptionValue("solver", "ipx" if central else "simplex")
        if not highs.run(self._highs, limits):
            return None
        if self._highs.getModelStatus() != highs.OPTIMAL:
            return self.solve(limits) if central else None
        solution, scale = self._highs.getSolution(), 1.0 if self._seeking else self._scale
        values, prices = (
            np.array(solution.col_value),
            np.maximum(-np.array(solution.row_dual), 0) / scale,
        )
        return Relaxed(
            objective=self._highs.getObjectiveValue() / scale,
            built=values[: self._cities],
            weights=values[self._extras + self._jobs :],
            gates=prices[self._gate_rows],
            prices=prices[self._limit_rows] * _FULL / np.array(self._sizes),
        )

    def _scaled(self, cost: Floats) -> Floats:
        """HiGHS would take a far larger cost for infinite. Capping it only dulls the prices."""
        return np.minimum(cost * (0 if self._seeking else self._scale), 1e6 * SCALED_TOTAL)

    def _add_rows(self, numbers: list[int], upper: float, count: int, cities: list[int]) -> None:
        first, used = self._highs.getNumRow(), np.arange(count) * bool(cities)
        numbers += range(first, first + count)
        self._highs.addRows(
            count,
            np.full(count, -math.inf),
            np.full(count, upper),
            len(cities),
            used,
            cities,
            -np.ones(len(cities)),
        )

    def _load_new_columns(self) -> None:
        pool = self._pool
        new, self._loaded = pool.columns[self._loaded :], len(pool.columns)
        if not new:
            return
        cities = [city for _, city in list(pool.gates)[len(self._gate_rows) :]]
        self._add_rows(self._gate_rows, 0.0, len(cities), cities)
        self._sizes += pool.rows.limits[len(self._sizes) :]
        self._add_rows(self._limit_rows, _FULL, len(self._sizes) - len(self._limit_rows), [])
        terms = [
            [
                (column.job, 1.0),
                *(
                    (self._gate_rows[pool.gates[column.job, city]], 1.0)
                    for city in column.terminals
                ),
                *(
                    (self._limit_rows[row], min(_FULL * amount / self._sizes[row], _LARGEST_FACTOR))
                    for row, amount in zip(column.rows, column.amounts, strict=True)
                ),
            ]
            for column in new
        ]
        starts = np.cumsum([0, *map(len, terms)])
        rows, factors = zip(*(term for each in terms for term in each), strict=True)
        cost = self._scaled(np.array([column.cost for column in new]))
        limits = np.zeros(len(new)), np.full(len(new), math.inf)
        self._highs.addCols(len(new), cost, *limits, len(rows), starts[:-1], rows, factors)
