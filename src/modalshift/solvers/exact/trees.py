"""The shortest-path trees of one search, each for one choice of multipliers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.graph import View
from modalshift.solvers.exact.kernel.graph import Terms
from modalshift.solvers.exact.kernel.trees import (
    CO2,
    COST,
    OVERSHOOT,
    ROUNDING,
    TIME,
    Forest,
    Weights,
    grow_tree,
)


class Multipliers(NamedTuple):
    """The weights that a tree gives to cost, time and CO2. That of cost is 1 or 0."""

    cost: float
    time: float
    co2: float


BY_COST = Multipliers(cost=1.0, time=0.0, co2=0.0)
BY_TIME = Multipliers(cost=0.0, time=1.0, co2=0.0)
BY_MOST_TIME = Multipliers(cost=0.0, time=-1.0, co2=0.0)
BY_CO2 = Multipliers(cost=0.0, time=0.0, co2=1.0)


class Path(NamedTuple):
    """A tree's path from the origin: its weighted length, which is inf if there is none."""

    length: float
    cost: float
    time: float
    co2: float


class Trees:
    """Trees into the destination. They span the network if ``whole``, and else grow by A*.

    Attributes
    ----------
    terms
        The graph's terms, as they were at the start.
    grown
        The multipliers of each tree in the ``forest``, which has ``room`` for so many.
    bound, best
        A lower bound on every route's cost (inf if there is no route), and the tree that gives it.
    ceiling
        The dearest route that new trees must cover. They always reach the origin.
    """

    def __init__(self, view: View, forest: Forest, room: int, whole: bool) -> None:
        self.graph = view.graph
        self.terms = Terms._make(view.graph.terms.item(0))
        self.forest = forest
        self.room = room
        self.whole = whole
        self.grown: list[Multipliers] = []
        self.bound = 0.0
        self.best = BY_COST
        self.ceiling = math.inf if whole else -math.inf
        self._cache = view.cache
        self._record = view.graph.terms[0]
        self._paths: dict[Multipliers, Path] = {}
        self._newest = -1
        if not whole:
            self._ready_landmarks()

    @property
    def fastest(self) -> int:
        """The number of the tree of least time, or -1."""
        return self.grown.index(BY_TIME) if BY_TIME in self.grown else -1

    @property
    def bytes_used(self) -> int:
        """The memory that the trees take."""
        return int(self.forest.trees[: len(self.grown)].nbytes)

    @property
    def states(self) -> int:
        """How many states the trees hold together."""
        return int(self.forest.weights["size"][: len(self.grown)].sum())

    def path(self, multipliers: Multipliers) -> Path:
        """The shortest path at some multipliers. Its tree is kept, and may raise the bound."""
        if multipliers in self._paths:
            return self._paths[multipliers]
        # With no room left, the newest tree gives way: later multipliers are better ones.
        del self.grown[self.room - 1 :]
        self.grown.append(multipliers)
        self._record["trees"] = len(self.grown)
        offset = self._offset(multipliers)
        path = self._paths[multipliers] = self._grow(len(self.grown) - 1, offset, afresh=True)
        value = path.length + offset
        if multipliers.cost and value >= self.bound:
            self.bound = value
            self.best = multipliers
        elif not multipliers.cost and value > 0:  # Every path passes a hard limit.
            self.bound = math.inf
        return path

    def widen(self, trees: Iterable[Multipliers], ceiling: float) -> None:
        """Grow some trees until they cover every route up to a cost."""
        self.ceiling = ceiling
        for multipliers in trees:
            if multipliers in self.grown:
                number = self.grown.index(multipliers)
                # The trees share one heap, so only the newest can go on from where it stopped.
                self._grow(number, self._offset(multipliers), afresh=number != self._newest)

    def cheapest_cost_in_limits(self) -> float:
        """The least cost of the paths so far that keep the deadline and the cap; else the bound."""
        terms = self.terms
        costs = [
            path.cost
            for path in self._paths.values()
            if path.time <= terms.latest + TOLERANCE and path.co2 <= terms.cap_per_t
        ]
        return min(costs, default=self.bound)

    def cheapest_if_valid(self) -> tuple[int, ...]:
        """The links of the cheapest path of all, if it keeps every limit and has no cycle."""
        terms = self.terms
        is_in_time = terms.earliest <= self._paths[BY_COST].time <= terms.latest
        if len(self.grown) > 1 or terms.understated or not is_in_time:
            return ()
        next_link = self.forest.trees[0]["link"]
        heads = self.graph.links["head"]
        modes = self.graph.links["mode"]
        route = []
        visited = set()
        link = next_link.item(terms.origin_state)
        while link >= 0:
            city = heads.item(link)
            route.append(link)
            visited.add(city)
            link = next_link.item(city * terms.modes + modes.item(link))
        return tuple(route) if len(visited) == len(route) else ()

    def _ready_landmarks(self) -> None:
        """Start a query, with the landmarks of just those figures that it can weigh."""
        terms = self.terms
        self._record["query"] = self._cache.stamp()
        is_weighed = {
            COST: True,
            TIME: terms.latest < math.inf or terms.time_rate > 0,
            CO2: terms.per_kg > 0 or terms.cap_per_t < math.inf,
        }
        for figure, is_needed in is_weighed.items():
            self.forest.units[figure] = self._cache.landmark_unit(figure) if is_needed else 0.0

    def _offset(self, multipliers: Multipliers) -> float:
        """Minus the limits, each times its multiplier, and lowered a little for rounding."""
        terms = self.terms
        weighted_cap = multipliers.co2 * terms.cap_per_t if multipliers.co2 else 0.0
        offset = -weighted_cap
        if multipliers.time > 0:
            if not multipliers.cost and terms.late_rate < math.inf:
                return -math.inf  # A soft deadline rules out no route.
            offset -= multipliers.time * (terms.latest + TOLERANCE)
        elif multipliers.time < 0:
            offset -= multipliers.time * (terms.earliest - TOLERANCE)
        return offset - ROUNDING * (abs(offset) + 2 * weighted_cap)

    def _grow(self, number: int, offset: float, afresh: bool) -> Path:
        multipliers = self.grown[number]
        if afresh:
            self.forest.weights[number] = Weights(
                cost=multipliers.cost,
                time=multipliers.time,
                co2=multipliers.co2,
                offset=offset,
                stamp=self._cache.stamp(),
                guided=not self.whole and multipliers.time >= 0,
            )
        reach = self.ceiling
        if math.isfinite(reach):
            reach = (multipliers.cost * reach - offset) * (1 + OVERSHOOT)
        self._newest = number
        return Path._make(grow_tree(self.graph, self.forest, number, reach))
