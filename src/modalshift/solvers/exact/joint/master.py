"""The linear master problem: mix known routes, and price the resources that they share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp import highs

#: The total cost is scaled to this, where HiGHS's absolute tolerances are harmless.
SCALED_TOTAL = 1e7


@dataclass(frozen=True)
class Relaxed:
    """A solution of the master, and its dual prices in the problem's own money.

    ``gates[s]`` is shipment s's price for each terminal that it has a row for.
    """

    objective: float
    built: Floats
    weights: Floats
    gates: list[dict[int, float]]
    tolls: Floats
    per_kg: float


class Master:
    """Variables: each city's investment, a "not served" slack for each shipment, then columns.

    Rows: each shipment is served once; it uses a terminal no more than that is built; the
    shared capacities; the CO2 cap. A row is added with the first column that needs it.
    """

    def __init__(self, pool: Pool, typical_total: float) -> None:
        self._pool, self._scale = pool, SCALED_TOTAL / typical_total
        self._highs = highs.new_highs(presolve="off", run_crossover="off")
        self._cities, self._shipments = len(pool.investment), len(pool.tons)
        self._rows, self._loaded, self._seeking = self._shipments, 0, False
        self._gate_rows: dict[tuple[int, int], int] = {}
        self._link_rows: dict[int, int] = {}

        count, ones = self._cities, np.ones(self._shipments)
        each = np.arange(self._shipments, dtype=np.int32)
        self._highs.addRows(self._shipments, ones, ones, 0, [], [], [])
        cost = self._scaled(pool.investment)
        self._highs.addCols(count, cost, np.zeros(count), np.ones(count), 0, [], [], [])
        self._highs.addCols(len(ones), ones, 0 * ones, 0 * ones, len(ones), each, each, ones)
        # Limits are rows in parts per thousand, so that HiGHS's tolerance is a relative one.
        self._cap_row = -1 if pool.co2_cap is None else self._add_row(1e3)

    def fix(self, decided: Mapping[int, bool]) -> None:
        """Build or forbid these terminals, and leave the others free."""
        lower, upper = np.zeros(self._cities), np.ones(self._cities)
        for city, built in decided.items():
            lower[city] = upper[city] = built
        self._highs.changeColsBounds(self._cities, np.arange(self._cities), lower, upper)

    def seek_feasibility(self, seeking: bool) -> None:
        """Minimise the shipments not served instead of the cost, or go back to the cost."""
        self._load_new_columns()
        self._seeking, count = seeking, self._shipments
        real = np.array([*self._pool.investment, *(c.cost for c in self._pool.columns)])
        cost = np.insert(self._scaled(real), self._cities, np.ones(count))
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        slacks = np.arange(self._cities, self._cities + count)
        self._highs.changeColsBounds(count, slacks, np.zeros(count), np.full(count, 2.0 * seeking))

    def solve(self, limits: Limits, central: bool = False) -> Relaxed | None:
        """The optimum over the pool; None if there is none, or no time to find it.

        A vertex charges a terminal's whole investment to one of its users, and only that one
        then looks for another route. ``central`` prices, from an interior point, share it out.
        """
        self._load_new_columns()
        self._highs.setOptionValue("solver", "ipx" if central else "simplex")
        if limits.expired or not highs.run(self._highs, limits):
            return None
        if self._highs.getModelStatus() != highs.OPTIMAL:
            return self.solve(limits) if central else None
        pool, solution = self._pool, self._highs.getSolution()
        scale = 1.0 if self._seeking else self._scale
        values, price = np.array(solution.col_value), np.maximum(-np.array(solution.row_dual), 0)
        prices = (price / scale).tolist()
        gates: list[dict[int, float]] = [{} for _ in range(self._shipments)]
        for (shipment, city), row in self._gate_rows.items():
            if prices[row]:
                gates[shipment][city] = prices[row]
        tolls = np.zeros(len(pool.capacity))
        for link, row in self._link_rows.items():
            tolls[link] = prices[row] * 1e3 / pool.capacity[link]
        return Relaxed(
            objective=self._highs.getObjectiveValue() / scale,
            built=values[: self._cities],
            weights=values[self._cities + self._shipments :],
            gates=gates,
            tolls=tolls,
            per_kg=0.0 if pool.co2_cap is None else prices[self._cap_row] / self._cap_unit,
        )

    @property
    def _cap_unit(self) -> float:
        return (self._pool.co2_cap or 1.0) / 1e3

    def _scaled(self, cost: Floats) -> Floats:
        """HiGHS would take a far larger cost for infinite. Capping it only dulls the prices."""
        return np.minimum(cost * (0 if self._seeking else self._scale), 1e6 * SCALED_TOTAL)

    def _add_row(self, upper: float, city: int | None = None) -> int:
        terms = (0, [], []) if city is None else (1, [city], [-1.0])
        self._highs.addRow(-math.inf, upper, *terms)
        self._rows += 1
        return self._rows - 1

    def _terms(self, column: Column) -> list[tuple[int, float]]:
        pool, terms = self._pool, [(column.shipment, 1.0)]
        for city in column.terminals:
            if (column.shipment, city) not in self._gate_rows:
                self._gate_rows[column.shipment, city] = self._add_row(0.0, city)
            terms.append((self._gate_rows[column.shipment, city], 1.0))
        for link in column.links:
            if link not in self._link_rows:
                self._link_rows[link] = self._add_row(1e3)
            share = pool.tons[column.shipment] / pool.capacity[link]
            terms.append((self._link_rows[link], 1e3 * share))
        if self._cap_row >= 0:
            terms.append((self._cap_row, min(column.co2_kg / self._cap_unit, 1e12)))
        return terms

    def _load_new_columns(self) -> None:
        new, self._loaded = self._pool.columns[self._loaded :], len(self._pool.columns)
        if not new:
            return
        terms = [self._terms(column) for column in new]
        starts = np.cumsum([0, *map(len, terms)])
        rows, factors = zip(*(term for each in terms for term in each), strict=True)
        cost = self._scaled(np.array([column.cost for column in new]))
        limits = np.zeros(len(new)), np.full(len(new), math.inf)
        self._highs.addCols(len(new), cost, *limits, len(rows), starts[:-1], rows, factors)
