"""The limits that shipments share, as rows: in each scenario, its policy and its capacities."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modalshift.model import Problem, Trip
from modalshift.model.evaluate import cost_limits
from modalshift.model.index import Bools, Floats
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.exact.graph import Tolls

#: A scenario's rows of policy: the CO2 cap, the allowance, and the limit on regret.
CAP, ALLOWANCE, REGRET = range(3)


class Rows:
    """Rows of policy come first. One for a departure's capacity is added when a route takes it.

    Beside the routes there are extras: each city's investment, then each scenario's CO2 above
    its allowance. ``extra_use[row, extra]`` is what they add to the rows of policy.
    """

    def __init__(self, problem: Problem, optima: Sequence[float], weights: Floats) -> None:
        cases, network = problem.cases, problem.network
        self._links, self._cities = network.links, len(network.cities)
        self.limits: list[float] = []
        #: By scenario and kind: the row, or -1.
        self.of_policy = np.full((len(cases), 3), -1)
        self.excess_rates = np.array([case.policy.excess_rate for case in cases])
        for number, (case, most) in enumerate(
            zip(cases, cost_limits(problem, optima), strict=True)
        ):
            policy = case.policy
            cap = None if policy.co2_cap_kg is None else policy.co2_cap_kg + TOLERANCE
            regret = None if most == math.inf else most + policy.credit
            for kind, limit in enumerate(
                (cap, policy.allowance_kg if policy.excess_rate else None, regret)
            ):
                if limit is not None:
                    self.of_policy[number, kind] = len(self.limits)
                    self.limits.append(limit)
        self.first_capacity, self.has_excess = len(self.limits), bool(self.excess_rates.any())
        self._policy_rows = self.of_policy.tolist()
        self.extra_cost = np.concatenate([network.index.investment, weights * self.excess_rates])
        self.extra_use = np.zeros((self.first_capacity, len(self.extra_cost)))
        for number, (_, allowance, row) in enumerate(self._policy_rows):
            if allowance >= 0:
                self.extra_use[allowance, self._cities + number] = -1
            if row >= 0:
                self.extra_use[row, : self._cities] = network.index.investment
                self.extra_use[row, self._cities + number] = self.excess_rates[number]

        self._capacity = network.links["capacity_t"] + TOLERANCE
        #: By scenario: the links that some shipment fits on, but not all together.
        self.shared: Bools = np.array(
            [
                (self._capacity < math.fsum(tons)) & (self._capacity >= min(tons, default=0))
                for tons in ([s.tons for s in case.shipments] for case in cases)
            ]
        )
        self.has_capacities = bool(self.shared.any())
        self.has_limits = self.has_capacities or bool(self.limits)
        #: The row of each (scenario, link, repetition).
        self.departures: dict[tuple[int, int, int], int] = {}
        self._keys = np.empty((0, 3), np.int64)

    def uses(self, case: int, trip: Trip, cost: float) -> list[tuple[int, float]]:
        """The rows that a trip takes part in, and with how much."""
        amounts = zip(self._policy_rows[case], (trip.co2_kg, trip.co2_kg, cost), strict=True)
        uses = [(row, amount) for row, amount in amounts if row >= 0]
        if self.has_capacities:
            shared = self.shared[case]
            for link, repetition in zip(trip.route, trip.repetitions, strict=True):
                if shared[link]:
                    row = self.departures.setdefault((case, link, repetition), len(self.limits))
                    if row == len(self.limits):
                        self.limits.append(self._capacity.item(link))
                    uses.append((row, trip.shipment.tons))
        return uses

    def extras(self, built: Bools, loads: Mapping[int, float]) -> Floats:
        """The least extras for some terminals and some loads on the rows."""
        rows = self.of_policy[:, ALLOWANCE].tolist()
        excess = [max(loads[row] - self.limits[row], 0.0) if row in loads else 0.0 for row in rows]
        return np.concatenate([built, excess])

    def passed(self, loads: Mapping[int, float], extras: Floats) -> list[int]:
        """The rows that hold too much. An allowance never does: its excess is paid for."""
        over = [
            row
            for row, load in loads.items()
            if row >= self.first_capacity and load > self.limits[row]
        ]
        for row in self.of_policy[:, [CAP, REGRET]].ravel().tolist():
            if row >= 0 and loads.get(row, 0.0) + self.extra_use[row] @ extras > self.limits[row]:
                over.append(row)
        return over

    def by_row(self, by_case: Floats, count: int) -> Floats:
        """For the first rows, a figure of their scenario; 0 for rows of policy."""
        if len(self._keys) < count - self.first_capacity:
            self._keys = np.concatenate([self._keys, list(self.departures)[len(self._keys) :]])
        cases = self._keys[: max(count - self.first_capacity, 0), 0]
        return np.concatenate([np.zeros(count - len(cases)), by_case[cases]])

    def tolls(self, per_ton: Floats, factors: Floats) -> Tolls:
        """Charges for each row of capacity, added up over the scenarios with a factor for each."""
        first = self.first_capacity
        charged = np.flatnonzero((per_ton > 0) & (self.by_row(factors, len(per_ton)) > 0)) - first
        per_ton = per_ton[first:]
        if not len(charged):
            return Tolls()
        (case, link, repetition), count = self._keys[charged].T, len(self._links)
        toll, repeats = per_ton[charged] * factors[case], self._links["every_h"][link] > 0
        plain = np.bincount(link[~repeats], toll[~repeats], count).astype(float)
        if not repeats.any():
            return Tolls(plain)
        slots = np.zeros(count + 1, np.int64)
        np.maximum.at(slots, link[repeats] + 1, repetition[repeats] + 1)
        starts = np.cumsum(slots)
        places = starts[link[repeats]] + repetition[repeats]
        return Tolls(plain, starts, np.bincount(places, toll[repeats], starts[-1]).astype(float))
