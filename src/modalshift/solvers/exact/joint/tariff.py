"""Charges for what shipments share. Under them each can be routed alone, which gives a bound."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.graph import Prices, Tolls, View, view_of
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.rows import ALLOWANCE, CAP, REGRET
from modalshift.solvers.exact.kernel.batch import CHARGE
from modalshift.solvers.exact.kernel.labels import TIE

#: The share of the charges that is given up for rounding, and for the ties of the search.
_ROUNDING = 3 * TIE
_NOTHING = np.zeros(0)


@dataclass(frozen=True)
class Relaxed:
    """A mix of the pool's columns, with a dual price for each of its gates and rows."""

    objective: float = 0.0
    built: Floats = field(default_factory=_NOTHING.copy)
    weights: Floats = field(default_factory=_NOTHING.copy)
    gates: Floats = field(default_factory=_NOTHING.copy)
    prices: Floats = field(default_factory=_NOTHING.copy)


class Tariff:
    """What each job is charged for terminals, scarce departures and CO2.

    The jobs' least costs plus ``constant`` are a lower bound on every plan that respects
    ``decided`` (Lagrangian relaxation). ``weight`` scales the problem's own costs. A job's
    `Prices` are for one of its ``units``, so that jobs in the same scenarios share them.
    """

    def __init__(
        self, pool: Pool, relaxed: Relaxed, decided: Mapping[int, bool], weight: float = 1.0
    ) -> None:
        self._pool, self.decided, rows = pool, decided, pool.rows
        # The last price, of 0, is that of the rows which do not exist.
        prices = np.pad(relaxed.prices, (0, len(rows.limits) + 1 - len(relaxed.prices)))
        regret, allowance = prices[rows.of_policy[:, REGRET]], rows.of_policy[:, ALLOWANCE]
        self._weights = weight * pool.weights + regret
        prices[allowance] = np.minimum(prices[allowance], self._weights * rows.excess_rates)
        self._per_kg = prices[allowance] + prices[rows.of_policy[:, CAP]]
        self.row_prices = prices[:-1]
        self._markets: dict[tuple[int, ...], Prices] = {}
        self._barred: Tolls | None = None
        charged = rows.first_capacity + np.flatnonzero(self.row_prices[rows.first_capacity :])
        #: By scenario: its rows of capacity that have a price.
        self._charged = defaultdict[int, list[int]](list)
        for row, case in zip(charged.tolist(), rows.case_of(charged).tolist(), strict=True):
            self._charged[case].append(row)

        pairs = np.array(list(pool.gates)[: len(relaxed.gates)], np.int64).reshape(-1, 2)
        investment = (weight + regret.sum()) * pool.investment
        left = investment - np.bincount(pairs[:, 1], relaxed.gates, len(investment))
        self._gate, balance = np.maximum(left, 0), np.minimum(left, 0)
        is_free = np.ones(len(investment), bool)
        for city, built in decided.items():
            self._gate[city], balance[city] = (0, investment[city]) if built else (math.inf, 0)
            is_free[city] = False
        self._factors = pool.demand_factors.tolist()
        self._paid = (pool.demand_factors * self._weights).tolist()
        per_ton = {cases: self._units_per_ton(cases) for cases in pool.jobs_of_cases}
        self.units = np.array([per_ton[job.cases] * job.tons for job in pool.jobs])
        # What the duals leave of an investment is spread by weight. That costs the bound
        # nothing, and keeps shipments from trying each unused terminal as if it were free.
        self._gate /= self.units.sum()
        own = np.flatnonzero((relaxed.gates > 0) & is_free[pairs[:, 1]])
        own = own[np.argsort(pairs[own, 0], kind="stable")]
        #: Job j also pays the ``charges[first_gate[j] : first_gate[j + 1]]``.
        self.first_gate: Ints = np.searchsorted(pairs[own, 0], np.arange(len(pool.jobs) + 1))
        self.charges = np.empty(len(own), CHARGE)
        self.charges["city"], self.charges["common"] = pairs[own, 1], self._gate[pairs[own, 1]]
        self.charges["own"] = relaxed.gates[own] / self.units[pairs[own, 0]]

        rent = float(self.row_prices @ rows.limits)
        # The bound is a difference of sums that may be far larger than itself.
        self.constant = float(balance.sum() - rent - _ROUNDING * (np.abs(balance).sum() + rent))

    def keep_off_capacities(self) -> None:
        """Bar every shared link. The routes that follow always fit, and give no bound."""
        self._barred = Tolls(np.where(self._pool.rows.shared, math.inf, 0.0))
        self._markets = {}

    def market(self, cases: tuple[int, ...]) -> Prices:
        """The prices for one unit of a job that is in these scenarios."""
        if cases not in self._markets:
            units = self._units_per_ton(cases)
            is_paid = any(self._paid[case] for case in cases)
            tax = per_kg = 0.0
            for case in cases:
                tax += self._paid[case] / units * self._pool.cases[case].policy.carbon_rate
                per_kg += self._factors[case] / units * self._per_kg.item(case)
            tolls = self._barred or self._tolls(cases, units)
            self._markets[cases] = Prices(float(is_paid), tax + per_kg, tax, self._gate, tolls)
        return self._markets[cases]

    def _units_per_ton(self, cases: tuple[int, ...]) -> float:
        """What a ton weighs in the objective or, if the costs have no weight, in the scenarios."""
        paid: float = sum([self._paid[case] for case in cases])
        return paid or sum([self._factors[case] for case in cases])

    def _tolls(self, cases: tuple[int, ...], units: float) -> Tolls:
        rows = np.array([row for case in cases for row in self._charged.get(case, ())], np.int64)
        if not len(rows):
            return Tolls()
        factors = self._pool.demand_factors[self._pool.rows.case_of(rows)] / units
        return self._pool.rows.tolls(rows, self.row_prices[rows] * factors)

    def view(self, number: int, **changes: Any) -> View:
        """A job's graph under these charges, or with some ``changes`` to its `Prices`."""
        job, gate, own = (
            self._pool.jobs[number],
            self._gate.copy(),
            self.charges[slice(*self.first_gate[number : number + 2])],
        )
        gate[own["city"]] += own["own"]
        prices = self.market(job.cases)._replace(gate=gate)._replace(**changes)
        return view_of(self._pool.problem.network, self._pool.problem.policy, job.heaviest, prices)
