"""The limits that shipments share, as rows: in each scenario, its policy and its capacities."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem, Trip
from modalshift.model.evaluate import cost_limits
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.graph import Tolls

#: A scenario's rows of policy: the CO2 cap, the allowance, and the limit on regret.
CAP, ALLOWANCE, REGRET = range(3)


class ExtraTerms(NamedTuple):
    """A unit of ``extra[i]`` adds ``amount[i]`` to ``row[i]``. The terms are sorted by row."""

    row: Ints
    extra: Ints
    amount: Floats


class Rows:
    """Rows of policy come first. One for a departure's capacity is added when a route takes it.

    Beside the routes there are extras: each city's investment, then each scenario's CO2 above
    its allowance. ``extra_terms`` are what they add to the rows of policy.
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
        self.extra_terms = self._extra_terms(network.index.investment)

        self._capacity = network.links["capacity_t"] + TOLERANCE
        tons = [[shipment.tons for shipment in case.shipments] for case in cases]
        self._all_tons = [math.fsum(own) for own in tons]
        #: The links that, in some scenario, one shipment fits on but not all together.
        self.shared = _shared(
            self._capacity, [min(own, default=0.0) for own in tons], self._all_tons
        )
        self.has_capacities = bool(self.shared.any())
        self.has_limits = self.has_capacities or bool(self.limits)
        #: The row of each (scenario, link, repetition).
        self.departures: dict[tuple[int, int, int], int] = {}
        self._keys = np.empty((0, 3), np.int64)

    def _extra_terms(self, investment: Floats) -> ExtraTerms:
        """An excess relieves its allowance. It counts towards regret, as each investment does."""
        priced = np.flatnonzero(investment).tolist()
        terms: list[tuple[int, int, float]] = []
        for case, (_, allowance, regret) in enumerate(self._policy_rows):
            excess = self._cities + case
            if allowance >= 0:
                terms.append((allowance, excess, -1.0))
            if regret >= 0:
                terms += [(regret, city, investment[city]) for city in priced]
            if regret >= 0 and self.excess_rates[case]:
                terms.append((regret, excess, self.excess_rates[case]))
        row, extra, amount = np.array(terms).reshape(-1, 3).T
        return ExtraTerms(row.astype(np.int64), extra.astype(np.int64), amount)

    def extra_loads(self, extras: Floats) -> Floats:
        """What some extras add to each row of policy."""
        row, extra, amount = self.extra_terms
        return np.bincount(row, amount * extras[extra], self.first_capacity).astype(float)

    def uses(self, case: int, trip: Trip, cost: float) -> list[tuple[int, float]]:
        """The rows that a trip takes part in, and with how much."""
        amounts = zip(self._policy_rows[case], (trip.co2_kg, trip.co2_kg, cost), strict=True)
        uses = [(row, amount) for row, amount in amounts if row >= 0]
        if self.has_capacities:
            all_tons = self._all_tons[case]
            for link, repetition in zip(trip.route, trip.repetitions, strict=True):
                if self._capacity.item(link) < all_tons:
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
        added = self.extra_loads(extras)
        for row in self.of_policy[:, [CAP, REGRET]].ravel().tolist():
            if row >= 0 and loads.get(row, 0.0) + added[row] > self.limits[row]:
                over.append(row)
        return over

    def case_of(self, rows: Ints) -> Ints:
        """The scenario of each of some rows of capacity."""
        cases: Ints = self._departure_of(rows)[:, 0]
        return cases

    def _departure_of(self, rows: Ints) -> Ints:
        if len(rows) and rows.max() - self.first_capacity >= len(self._keys):
            self._keys = np.concatenate([self._keys, list(self.departures)[len(self._keys) :]])
        keys: Ints = self._keys[rows - self.first_capacity]
        return keys

    def tolls(self, rows: Ints, toll: Floats) -> Tolls:
        """A charge for each of some rows of capacity, added up over their scenarios."""
        if not len(rows):
            return Tolls()
        _, link, repetition = self._departure_of(rows).T
        count = len(self._links)
        repeats = self._links["every_h"][link] > 0
        plain = np.bincount(link[~repeats], toll[~repeats], count).astype(float)
        if not repeats.any():
            return Tolls(plain)
        slots = np.zeros(count + 1, np.int64)
        np.maximum.at(slots, link[repeats] + 1, repetition[repeats] + 1)
        starts = np.cumsum(slots)
        places = starts[link[repeats]] + repetition[repeats]
        return Tolls(plain, starts, np.bincount(places, toll[repeats], starts[-1]).astype(float))


def _shared(capacity: Floats, lightest: Sequence[float], all_tons: Sequence[float]) -> Bools:
    """Which capacities lie, for some scenario, between its lightest shipment and all its tons."""
    order = np.argsort(lightest)
    most_tons = np.maximum.accumulate(np.r_[0.0, np.array(all_tons)[order]])
    scenarios_that_fit = np.searchsorted(np.array(lightest)[order], capacity, side="right")
    shared: Bools = capacity < most_tons[scenarios_that_fit]
    return shared
