"""Turn the master's dual prices into a best route for each shipment, and a true lower bound."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.exact.graph import Prices, shipment_graph
from modalshift.solvers.exact.joint.master import Relaxed
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import TIE
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits

#: The share of the charges that is given up for rounding, and for the ties of the search.
_ROUNDING = 3 * TIE


class Tariff:
    """What each shipment is charged for terminals, scarce links and CO2.

    With such charges the shipments are independent, and their least costs plus ``constant``
    are a lower bound on every plan that respects ``decided`` (Lagrangian relaxation).
    """

    def __init__(
        self, pool: Pool, relaxed: Relaxed, decided: Mapping[int, bool], weight: float = 1.0
    ) -> None:
        self._pool, self._relaxed, self._weight = pool, relaxed, weight
        self.decided = decided
        #: Whether a route that uses no terminal and no scarce link costs just what it really does.
        self.spares_others = weight == 1 and relaxed.per_kg == 0
        investment, charged = weight * pool.investment, np.zeros(len(pool.investment))
        for gates in relaxed.gates:
            for city, price in gates.items():
                charged[city] += price
        # What the duals leave of an investment is spread by weight. That costs the bound
        # nothing, and keeps shipments from trying each unused terminal as if it were free.
        self._spread = np.maximum(investment - charged, 0) / pool.tons.sum()
        balance = np.minimum(investment - charged, 0)
        for city, built in decided.items():
            self._spread[city], balance[city] = (0, investment[city]) if built else (math.inf, 0)
        tolled = relaxed.tolls > 0
        self._tolls = relaxed.tolls if tolled.any() else np.empty(0)
        self.constant = float(balance.sum() - relaxed.tolls[tolled] @ pool.capacity[tolled])
        self.constant -= relaxed.per_kg * (pool.co2_cap or 0.0)
        # The bound is a difference of sums that may be far larger than itself.
        self.constant -= _ROUNDING * float(np.abs(balance).sum() + balance.sum() - self.constant)

    def graph(self, number: int) -> Graph:
        """A shipment's graph under these charges."""
        shipment = self._pool.problem.shipments[number]
        gate = self._spread * shipment.tons
        for city, price in self._relaxed.gates[number].items():
            if city not in self.decided:
                gate[city] += price
        prices = Prices(gate, self._tolls, self._relaxed.per_kg, self._weight)
        return shipment_graph(self._pool.problem, shipment, prices)


@dataclass(frozen=True)
class Sweep:
    """A tariff, a lower bound on each shipment's cost under it, and the bound that they make."""

    tariff: Tariff
    least: Floats
    bound: float
    note: str


def sweep(pool: Pool, tariff: Tariff, limits: Limits) -> Sweep:
    """Add each shipment's best route under a tariff to the pool."""
    least, note, each = np.zeros(len(pool.tons)), "", limits.portion()
    # No one shipment may use up the time, or the others would be left without a route.
    for number in range(len(least)):
        if limits.expired:
            break
        if tariff.spares_others and number in pool.settled:
            least[number] = pool.settled[number]
            continue
        each.deadline = limits.deadline - limits.remaining_s / 2
        found = find_route(tariff.graph(number), each, break_ties=False)
        least[number], note = min(found.bound, found.cost), found.note or note
        if found.route:
            pool.add(number, found.route)
        elif found.bound == math.inf:
            break
    return Sweep(tariff, least, tariff.constant + float(least.sum()), note)


def settle_bystanders(pool: Pool, limits: Limits) -> None:
    """Find the shipments that want nothing shared even when it is free: no tariff moves them."""
    free = Prices(np.zeros(len(pool.investment)))
    for column in list(pool.columns):
        if not (column.terminals or column.links or limits.expired):
            graph = shipment_graph(pool.problem, pool.problem.shipments[column.shipment], free)
            bound = find_route(graph, limits.portion(0.1), break_ties=False).bound
            if bound >= column.cost * (1 - TIE):
                pool.settled[column.shipment] = min(bound, column.cost)


def opening_tariff(pool: Pool) -> Tariff:
    """The charges before any master is solved: every investment spread by weight."""
    nothing = np.zeros(0)
    gates: list[dict[int, float]] = [{} for _ in pool.tons]
    return Tariff(pool, Relaxed(0, nothing, nothing, gates, np.zeros(len(pool.capacity)), 0), {})
