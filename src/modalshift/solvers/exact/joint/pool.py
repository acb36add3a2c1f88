"""The routes known so far, and the shared resources that each of them uses."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem
from modalshift.model.problem import TOLERANCE
from modalshift.model.trip import price_trip
from modalshift.solvers.exact.kernel.labels import TIE


class Column(NamedTuple):
    """One shipment's route. ``cost`` leaves out the investments in its ``terminals``."""

    shipment: int
    route: tuple[int, ...]
    cost: float
    co2_kg: float
    time_h: float
    terminals: tuple[int, ...]
    links: tuple[int, ...]


class Pool:
    """Columns, numbered in the order in which they were found."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tons = np.array([shipment.tons for shipment in problem.shipments])
        self.investment = problem.network.index.investment
        self.capacity = problem.network.links["capacity_t"] + TOLERANCE
        #: Links that some shipment fits on, but not all together.
        self.shared = (self.capacity < math.fsum(self.tons)) & (self.capacity >= self.tons.min())
        cap = problem.policy.co2_cap_kg
        self.co2_cap = None if cap is None else cap + TOLERANCE
        self.has_limits = bool(self.shared.any()) or cap is not None
        self.columns: list[Column] = []
        self.of_shipment: list[dict[tuple[int, ...], int]] = [{} for _ in problem.shipments]
        #: The least cost of each shipment whose best route uses nothing that is shared.
        self.settled: dict[int, float] = {}

    def add(self, shipment: int, route: tuple[int, ...]) -> int:
        """The number of a route's column, which is added if it is new."""
        known = self.of_shipment[shipment]
        if route not in known:
            known[route] = len(self.columns)
            self.columns.append(self.column(shipment, route))
        return known[route]

    def column(self, shipment: int, route: tuple[int, ...]) -> Column:
        """Price a route."""
        network, policy = self.problem.network, self.problem.policy
        trip, _ = price_trip(network, policy, self.problem.shipments[shipment], route)
        cities = [network.position[city] for city in trip.terminals]
        return Column(
            *(shipment, route, trip.cost(policy.carbon_tax), trip.co2_kg, trip.time_h),
            terminals=tuple([city for city in cities if self.investment[city] > 0]),
            links=tuple([link for link in route if self.shared[link]]) if self.has_limits else (),
        )

    def total(self, chosen: Sequence[Column]) -> tuple[float, float, float]:
        """Cost, CO2 and summed time of one column for each shipment."""
        built = sorted({city for column in chosen for city in column.terminals})
        cost = sum(column.cost for column in chosen) + float(self.investment[built].sum())
        return cost, sum(c.co2_kg for c in chosen), sum(c.time_h for c in chosen)

    def prefers(self, these: Sequence[Column], those: Sequence[Column]) -> bool:
        """Whether one plan beats another: by cost, then CO2, then summed time."""
        for own, other in zip(self.total(these), self.total(those), strict=True):
            if not math.isclose(own, other, rel_tol=TIE):
                return own < other
        return False

    def fits(self, chosen: Sequence[Column]) -> bool:
        """Whether the columns keep within the shared capacities and the CO2 cap."""
        if self.co2_cap is not None and math.fsum(c.co2_kg for c in chosen) > self.co2_cap:
            return False
        return not self.overloaded(chosen)

    def overloaded(self, chosen: Sequence[Column]) -> list[int]:
        """The links that the columns put too many tons on."""
        loads, tons = defaultdict[int, list[float]](list), self.tons.tolist()
        for column in chosen:
            for link in column.links:
                loads[link].append(tons[column.shipment])
        return [link for link, each in loads.items() if math.fsum(each) > self.capacity[link]]
