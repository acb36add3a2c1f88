"""Choose the multipliers of the Lagrangian bounds, and hold a tree for each."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.exact.graph import least_cost_per_hour
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.trees import BRANCH, WEIGHTS, grow_tree
from modalshift.solvers.heap import ENTRY
from modalshift.solvers.limits import Limits

_MOST_TREES, _FEWEST_TREES = 48, 3
_MOST_STEPS = 8
#: Relative steps away from the best price of time. A long corridor needs very fine ones, to see
#: that one more transfer is unavoidable; its trees are cheap, because it has no cycle.
_STEPS_AROUND = (0.5, 0.15, 0.03)
_FINE_STEPS_AROUND = tuple(4.0**-power for power in range(1, 9))


class Line(NamedTuple):
    """A path's Lagrangian value is ``height + price * excess``, where excess is over a limit."""

    height: float
    excess: float
    co2: float


def best_price(near: Line, far: Line, line_at: Callable[[float], Line]) -> tuple[float, Line]:
    """The price that gives the best bound, and the mix of two paths that just meets the limit.

    ``near`` is over the limit and ``far`` is within it. Each step prices the crossing of their
    lines and replaces one of them (Handler and Zang, 1980).
    """
    for _ in range(_MOST_STEPS):
        price = max((far.height - near.height) / (near.excess - far.excess), 0.0)
        new, crossing = line_at(price), near.height + price * near.excess
        if new.height + price * new.excess >= crossing - 1e-9 * abs(crossing):
            break
        near, far = (new, far) if new.excess > 0 else (near, new)
    share = near.excess / (near.excess - far.excess)
    height = near.height + share * (far.height - near.height)
    return price, Line(height, 0.0, near.co2 + share * (far.co2 - near.co2))


class Bounds:
    """Trees into the destination. Any multipliers give true bounds; good ones give tight ones."""

    def __init__(self, graph: Graph, limits: Limits) -> None:
        self._graph, self._limits = graph, limits
        terms = graph.terms.item(0)
        self._origin, _, self._modes, _, self.acyclic = terms[:5]
        self.earliest, self.latest, self.early_rate, self._late_rate, _, self._cap = terms[-6:]
        states = len(graph.first_in) - 1
        room = int(limits.memory_bytes / 2 / (states * BRANCH.itemsize))
        self.trees = np.empty((max(min(room, _MOST_TREES), _FEWEST_TREES), states), BRANCH)
        self._weights = np.empty(len(self.trees), WEIGHTS)
        entries = self._modes * (1 if self.acyclic else len(graph.links) + 1)
        self._heap = np.empty(entries + 2, ENTRY)
        self._paths: dict[tuple[float, float, float], tuple[float, float, float, float]] = {}
        self.count, self.fastest = 0, -1
        #: A lower bound on the cost of every route; inf if there is none.
        self.floor = 0.0
        self._time_price = self._co2_price = 0.0
        self._sharpened = False

        if self._path(1.0, 0.0, 0.0)[0] < math.inf:
            self._balance_all()

    @property
    def weights(self) -> Records:
        """The weights of the trees in use."""
        return self._weights[: self.count]

    @property
    def bytes_used(self) -> int:
        """The memory that the trees in use take."""
        return self.count * self.trees.shape[1] * BRANCH.itemsize

    def cheapest_if_valid(self) -> tuple[int, ...]:
        """The cheapest path of all, if it keeps every limit and visits no city twice."""
        if self.count > 1 or not self.earliest <= self._paths[1.0, 0.0, 0.0][2] <= self.latest:
            return ()
        onward, links = self.trees[0]["link"], self._graph.links
        route, visited, link = [], set(), onward.item(self._origin * self._modes)
        while link >= 0:
            _, head, mode = links.item(link)[:3]
            route.append(link)
            visited.add(head)
            link = onward.item(head * self._modes + mode)
        return tuple(route) if len(visited) == len(route) else ()

    def sharpen(self) -> None:
        """Add the trees that pay off only in a long search: multipliers around the best."""
        if self._sharpened:
            return
        self._sharpened = True
        if self.earliest > 0 or self.latest < math.inf:
            self._path(0.0, 1.0, 0.0)
        if self.earliest > 0 and self.acyclic and self.early_rate == math.inf:
            self._path(0.0, -1.0, 0.0)
        sign = math.copysign(1.0, self._time_price)
        most = self._most_time_price(sign, 1.0, self._co2_price)
        steps = _FINE_STEPS_AROUND if self.acyclic else _STEPS_AROUND
        for factor in (1 + side * step for step in steps for side in (1, -1)):
            if self.count < len(self.trees) - 1 and not self._limits.expired:
                price = sign * min(factor * abs(self._time_price), most)
                self._path(1.0, price, self._co2_price)

    def _balance_all(self) -> None:
        """Price time; under a CO2 cap, price CO2 too, and time afresh at each price of CO2."""
        near = self._balance_time(1.0, 0.0)
        if near.co2 <= self._cap or self.floor == math.inf:
            return
        self._path(0.0, 0.0, 1.0)
        if self._balance_time(0.0, 1.0).co2 > self._cap or self.floor == math.inf:
            return

        def line_at(price: float) -> Line:
            mix = self._balance_time(1.0, price)
            return Line(mix.height - price * mix.co2, mix.co2 - self._cap, mix.co2)

        # Raise the price until the cap is met, starting from the average cost of a kg.
        near = near._replace(excess=near.co2 - self._cap)
        price = max(near.height / near.co2, 1e-9)
        for _ in range(_MOST_STEPS):
            far = line_at(price)
            if far.excess <= 0:
                self._co2_price = best_price(near, far, line_at)[0]
                return
            near, price = far, 8 * price

    def _balance_time(self, cost_weight: float, co2_price: float) -> Line:
        """Search the price of an hour on whichever side of the window the best path misses."""
        _, cost, time, co2 = self._path(cost_weight, 0.0, co2_price)
        if self.earliest - TOLERANCE <= time <= self.latest + TOLERANCE:
            return Line(cost_weight * cost + co2_price * co2, 0.0, co2)
        sign = 1.0 if time > self.latest else -1.0
        limit = self.latest + TOLERANCE if sign > 0 else self.earliest - TOLERANCE

        def line(path: tuple[float, float, float, float]) -> Line:
            _, cost, time, co2 = path
            return Line(cost_weight * cost + co2_price * co2, sign * (time - limit), co2)

        def line_at(price: float) -> Line:
            return line(self._path(cost_weight, sign * min(price, most), co2_price))

        most = self._most_time_price(sign, cost_weight, co2_price)
        near = line_at(0.0)
        far = line(self._path(0.0, sign, 0.0)) if most == math.inf else line_at(most)
        if far.excess > 0 or self._limits.expired:
            price = most if most < math.inf else 0.0
            mix = far._replace(height=far.height + price * far.excess)
        else:
            price, mix = best_price(near, far, line_at)
        self._time_price = sign * price
        return mix

    def _most_time_price(self, sign: float, cost_weight: float, co2_price: float) -> float:
        """An hour is never worth more than its charge, nor so much that a cycle would pay."""
        rate: float = self._late_rate if sign > 0 else self.early_rate
        most = rate if rate == math.inf else rate * cost_weight
        if sign < 0 and not self.acyclic:
            return min(most, least_cost_per_hour(self._graph, cost_weight, co2_price))
        return most

    def _path(self, cost: float, time: float, co2: float) -> tuple[float, float, float, float]:
        """Grow the tree for these weights, and return its path's value, cost, time and CO2."""
        if (cost, time, co2) in self._paths:
            return self._paths[cost, time, co2]
        offset = -co2 * self._cap if co2 else 0.0
        if time > 0:
            is_limit = cost or self._late_rate == math.inf
            offset -= time * (self.latest + TOLERANCE) if is_limit else math.inf
        elif time < 0:
            offset -= time * (self.earliest - TOLERANCE)
        offset -= 1e-13 * (abs(offset) + (2 * co2 * self._cap if co2 else 0.0))
        # With no room left, the newest tree gives way: later multipliers are better ones.
        k = min(self.count, len(self.trees) - 1)
        self.count, self._weights[k] = k + 1, (cost, time, co2, offset)
        if (cost, time, co2) == (0.0, 1.0, 0.0):
            self.fastest = k
        elif self.fastest == k:
            self.fastest = -1
        path = self._paths[cost, time, co2] = grow_tree(
            self._graph, self.trees, self._weights, k, self._heap
        )
        if cost:
            self.floor = max(self.floor, path[0] + offset)
        elif path[0] + offset > 0:
            self.floor = math.inf
        return path
