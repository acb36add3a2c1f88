"""Charges for what shipments share. Under them each can be routed alone, which gives a bound."""

import math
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
        self._markets: dict[tuple[int, ...], tuple[float, Prices]] = {}

        pairs = np.array(list(pool.gates)[: len(relaxed.gates)], np.int64).reshape(-1, 2)
        investment = (weight + regret.sum()) * pool.investment
        left = investment - np.bincount(pairs[:, 1], relaxed.gates, len(investment))
        self._gate, balance = np.maximum(left, 0), np.minimum(left, 0)
        is_free = np.ones(len(investment), bool)
        for city, built in decided.items():
            self._gate[city], balance[city] = (0, investment[city]) if built else (math.inf, 0)
            is_free[city] = False
        self.units = np.array([self.market(job.cases)[0] * job.tons for job in pool.jobs])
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

        charged = float(self.row_prices @ rows.limits)
        # The bound is a difference of sums that may be far larger than itself.
        self.constant = float(
            balance.sum() - charged - _ROUNDING * (np.abs(balance).sum() + charged)
        )

    def keep_off_capacities(self) -> None:
        """Bar every shared link. The routes that follow always fit, and give no bound."""
        barred = Tolls(np.where(np.logical_or.reduce(self._pool.rows.shared), math.inf, 0.0))
        self._markets = {
            cases: (units, own._replace(tolls=barred))
            for cases, (units, own) in self._markets.items()
        }

    def market(self, cases: tuple[int, ...]) -> tuple[float, Prices]:
        """For the jobs in some scenarios: the units in a ton, and the prices for a unit."""
        if cases not in self._markets:
            pool, factors = self._pool, np.zeros(len(self._weights))
            for case in cases:
                factors[case] = (
                    pool.problem.scenarios[case].demand_factor if pool.problem.scenarios else 1
                )
            taxes = np.array([case.policy.carbon_rate for case in pool.cases])
            paid = float(factors @ self._weights)
            factors /= (units := paid or float(factors.sum()))
            tax = (
                float((factors * self._weights) @ taxes)
                if len(cases) > 1
                else taxes.item(cases[0]) * bool(paid)
            )
            tolls = pool.rows.tolls(self.row_prices, factors)
            prices = Prices(
                float(bool(paid)), tax + float(factors @ self._per_kg), tax, self._gate, tolls
            )
            self._markets[cases] = units, prices
        return self._markets[cases]

    def view(self, number: int, **changes: Any) -> View:
        """A job's graph under these charges, or with some ``changes`` to its `Prices`."""
        job, gate, own = (
            self._pool.jobs[number],
            self._gate.copy(),
            self.charges[slice(*self.first_gate[number : number + 2])],
        )
        gate[own["city"]] += own["own"]
        prices = self.market(job.cases)[1]._replace(gate=gate)._replace(**changes)
        return view_of(self._pool.problem.network, self._pool.problem.policy, job.heaviest, prices)
