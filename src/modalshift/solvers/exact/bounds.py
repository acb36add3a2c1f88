"""Choose the multipliers of the Lagrangian bounds, and hold a tree for each."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.graph import View, least_cost_per_hour
from modalshift.solvers.exact.kernel.trees import BRANCH, Forest, grow_tree
from modalshift.solvers.limits import Limits

_MOST_TREES, _FEWEST_TREES = 48, 3
_MOST_STEPS = 8
#: Waits, which the trees understate, make an hour worth more than they suggest.
_FACTORS_WITH_WAITS = (0.5, 1.5, 2.5, 5.0)
#: On a large network, a bound this close to the best costs less search than a further tree.
_CLOSE_ENOUGH = 0.03
#: Relative steps away from the best price of time. A long corridor needs very fine ones, to see
#: that one more transfer is unavoidable; its trees are cheap, because it has no cycle.
_STEPS_AROUND = (0.5, 0.15, 0.03)
_FINE_STEPS_AROUND = tuple(4.0**-power for power in range(1, 9))

#: The weights of cost, time and CO2.
Multipliers = tuple[float, float, float]
_BY_COST, _BY_TIME = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)


class Line(NamedTuple):
    """A path's Lagrangian value is ``height + price * excess``, where excess is over a limit."""

    height: float
    excess: float
    co2: float


def best_price(
    near: Line, far: Line, line_at: Callable[[float], Line], close: float = 1e-9
) -> tuple[float, Line]:
    """The price that gives the best bound, and the mix of two paths that just meets the limit.

    ``near`` is over the limit and ``far`` is within it. Each step prices the crossing of their
    lines and replaces one of them (Handler and Zang, 1980).
    """
    for _ in range(_MOST_STEPS):
        price = max((far.height - near.height) / (near.excess - far.excess), 0.0)
        new, crossing = line_at(price), near.height + price * near.excess
        if new.height + price * new.excess >= crossing - close * abs(crossing):
            break
        near, far = (new, far) if new.excess > 0 else (near, new)
    share = near.excess / (near.excess - far.excess)
    height = near.height + share * (far.height - near.height)
    return price, Line(height, 0.0, near.co2 + share * (far.co2 - near.co2))


@contextmanager
def bounds_of(view: View, limits: Limits, whole: bool = False) -> Iterator["Bounds"]:
    """Bounds in borrowed working space. On a large network, only ``whole`` trees span it."""
    room = int(limits.memory_bytes / 2 / (view.atlas.states * BRANCH.itemsize))
    with view.atlas.forest(room := max(min(room, _MOST_TREES), _FEWEST_TREES)) as forest:
        yield Bounds(
            view,
            forest,
            room,
            limits,
            whole or len(view.graph.useful) > 0 or view.graph.terms["rough"][0],
        )


class Bounds:
    """Trees into the destination. Any multipliers give true bounds; good ones give tight ones."""

    def __init__(self, view: View, forest: Forest, room: int, limits: Limits, whole: bool) -> None:
        self._graph = graph = view.graph
        self._stamp, self._newest = view.atlas.stamp, -1
        self.forest, self._room, self._limits, self._whole = forest, room, limits, whole
        self._terms, terms = graph.terms[0], graph.terms.item(0)
        self._origin, self._modes, self.acyclic, self._rough = (
            terms[0],
            terms[2],
            terms[6],
            terms[9],
        )
        (
            self.earliest,
            self.latest,
            self.early_rate,
            self._late_rate,
            self.wait_rate,
            _,
            self._cap,
        ) = terms[-7:]
        self._paths: dict[Multipliers, tuple[float, float, float, float]] = {}
        self._grown: list[Multipliers] = []
        #: A lower bound on the cost of every route; inf if there is none.
        self.floor = 0.0
        self._best, self._time_price, self._co2_price, self._sharpened = _BY_COST, 0.0, 0.0, False
        #: The dearest route that new trees must cover. They always reach the origin.
        self._ceiling = math.inf if whole else -math.inf
        if not whole:
            self._terms["query"] = self._stamp()
            needed = True, self.latest < math.inf, self._terms["per_kg"] > 0 or self._cap < math.inf
            forest.units[:] = [view.atlas.unit(i) if need else 0 for i, need in enumerate(needed)]
        if self._path(*_BY_COST)[0] < math.inf:
            if self._rough and self.latest < math.inf:
                self._path(*_BY_TIME)
            self._balance_all()
        if not whole and self.floor < math.inf:
            # The paths are only a guide: a search beyond the trees is slower, and still right.
            valid = (
                cost
                for _, cost, time, co2 in self._paths.values()
                if time <= self.latest + TOLERANCE and co2 <= self._cap
            )
            self._ceiling = min(valid, default=self.floor)
            self._widen([self._best])

    @property
    def fastest(self) -> int:
        """The tree of least time, or -1."""
        return self._grown.index(_BY_TIME) if _BY_TIME in self._grown else -1

    @property
    def bytes_used(self) -> int:
        """The memory that the trees in use take."""
        return int(self.forest.trees[: len(self._grown)].nbytes)

    @property
    def effort(self) -> int:
        """About the work that sharper trees would take."""
        if self._whole:
            return 4 * len(self._graph.links)
        return 8 * int(self.forest.weights["size"][: len(self._grown)].sum())

    def least_costs(self) -> Floats:
        """The least cost from each state, whatever the limits, if the trees are whole."""
        tree = self.forest.trees[0]
        return np.where(tree["stamp"] == self.forest.weights["stamp"][0], tree["value"], 0.0)

    def cheapest_if_valid(self) -> tuple[int, ...]:
        """The cheapest path of all, if it keeps every limit and visits no city twice."""
        in_time = self.earliest <= self._paths[_BY_COST][2] <= self.latest
        if len(self._grown) > 1 or self._rough or not in_time:
            return ()
        onward, links = self.forest.trees[0]["link"], self._graph.links
        route, visited, link = [], set(), onward.item(self._origin * self._modes)
        while link >= 0:
            _, head, mode = links.item(link)[:3]
            route.append(link)
            visited.add(head)
            link = onward.item(head * self._modes + mode)
        return tuple(route) if len(visited) == len(route) else ()

    def sharpen(self, ceiling: float) -> None:
        """Add the trees that pay off only in a long search: multipliers around the best."""
        if self._sharpened:
            return
        self._sharpened = True
        if not self._whole:
            self._ceiling = ceiling
            self._widen(
                [
                    own
                    for own in dict.fromkeys([self._best, *self._grown])
                    if own == self._best or not own[0]
                ]
            )
        if self.earliest > 0 or self.latest < math.inf:
            self._path(*_BY_TIME)
        if self.earliest > 0 and self.acyclic and self.early_rate == math.inf and not self._rough:
            self._path(0.0, -1.0, 0.0)
        sign = math.copysign(1.0, self._time_price)
        most = self._most_time_price(sign, 1.0, self._co2_price) if self._time_price else 0.0
        steps = _FINE_STEPS_AROUND if self.acyclic else _STEPS_AROUND
        factors = [1 + side * step for step in steps for side in (1, -1)]
        for factor in _FACTORS_WITH_WAITS if self._terms["timetable"] else factors:
            if len(self._grown) < self._room - 1 and not self._limits.expired:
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
            price, mix = best_price(near, far, line_at, 1e-9 if self._whole else _CLOSE_ENOUGH)
        self._time_price = sign * price
        return mix

    def _most_time_price(self, sign: float, cost_weight: float, co2_price: float) -> float:
        """An hour is never worth more than its charge, nor so much that a cycle would pay."""
        rate: float = self._late_rate if sign > 0 else self.early_rate
        most = rate if rate == math.inf else rate * cost_weight
        if sign < 0 and self._rough:  # The trees know of neither waits nor changes of service.
            return 0.0
        if sign < 0 and not self.acyclic:
            return min(most, least_cost_per_hour(self._graph, cost_weight, co2_price))
        return most

    def _path(self, cost: float, time: float, co2: float) -> tuple[float, float, float, float]:
        """Grow the tree for these weights, and return its path's value, cost, time and CO2."""
        if (key := (cost, time, co2)) in self._paths:
            return self._paths[key]
        # With no room left, the newest tree gives way: later multipliers are better ones.
        self._grown[self._room - 1 :] = []
        self._grown.append(key)
        self._terms["trees"], offset = len(self._grown), self._offset(*key)
        path = self._paths[key] = self._grow(len(self._grown) - 1, offset)
        if cost and path[0] + offset >= self.floor:
            self.floor, self._best = path[0] + offset, key
        elif not cost and path[0] + offset > 0:
            self.floor = math.inf
        return path

    def _offset(self, cost: float, time: float, co2: float) -> float:
        offset = -co2 * self._cap if co2 else 0.0
        if time > 0:
            is_limit = cost or self._late_rate == math.inf
            offset -= time * (self.latest + TOLERANCE) if is_limit else math.inf
        elif time < 0:
            offset -= time * (self.earliest - TOLERANCE)
        return float(offset - 1e-13 * (abs(offset) + (2 * co2 * self._cap if co2 else 0.0)))

    def _grow(
        self, k: int, offset: float, afresh: bool = True
    ) -> tuple[float, float, float, float]:
        key, reach = self._grown[k], self._ceiling
        if afresh:
            guided = not self._whole and key[1] >= 0
            self.forest.weights[k] = (*key, offset, 0.0, self._stamp(), guided, 0, 0)
        if math.isfinite(reach):
            reach = (key[0] * reach - offset) * (1 + 1e-8)
        self._newest = k
        return grow_tree(self._graph, self.forest, k, reach)

    def _widen(self, keys: list[Multipliers]) -> None:
        for k in [self._grown.index(key) for key in keys if key in self._grown]:
            self._grow(k, self._offset(*self._grown[k]), afresh=k != self._newest)
