"""Choose the multipliers of the Lagrangian bounds. Any are true, and good ones are tight."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.graph import View, least_cost_per_hour
from modalshift.solvers.exact.kernel.graph import Terms
from modalshift.solvers.exact.kernel.trees import (
    BRANCH,
    CO2,
    COST,
    OVERSHOOT,
    ROUNDING,
    TIME,
    Forest,
    Weights,
    grow_tree,
)
from modalshift.solvers.limits import Limits

#: A search to this relative gap finds the best multiplier itself.
EXACTLY = 1e-9
#: The sign of the multiplier of time, for the side of the window that a path misses.
_LATE = 1.0
_EARLY = -1.0
#: Sharper bounds take so much work for each link or, on a large network, each state of its trees.
_QUICK_WORK_PER_LINK = 4
_QUICK_WORK_PER_STATE = 8
#: Trees that a search may hold, if they fit into half its memory.
_MOST_TREES = 48
_FEWEST_TREES = 3
#: Steps of the line search for one multiplier.
_LINE_SEARCH_STEPS = 8
#: The price of CO2 rises by this factor until the cap is met.
_CO2_PRICE_GROWTH = 8
#: Further trees stand at these relative distances from the best price of time.
_PRICE_DISTANCES: tuple[float, ...] = (0.5, 0.15, 0.03)
#: A long corridor needs finer ones, to see that one more transfer is unavoidable.
_ACYCLIC_PRICE_DISTANCES = tuple(4.0**-power for power in range(1, 9))
#: Waits, which the trees understate, make an hour worth more than they suggest.
_TIMETABLE_PRICE_FACTORS = (0.5, 1.5, 2.5, 5.0)
#: On a large network, the first price of an hour is this multiple of the cheapest path's own.
_FIRST_TIME_PRICE = 2.0
#: There, a bound this close to the best costs less search than a further tree.
_LARGE_NETWORK_GAP = 0.05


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


class Line(NamedTuple):
    """A path's Lagrangian value at a price: ``height + price * excess``.

    ``excess`` is what it uses above the limit, and ``co2`` what it emits.
    """

    height: float
    excess: float
    co2: float

    def at(self, price: float) -> float:
        """Its value at a price."""
        return self.height + price * self.excess


def best_price(
    over: Line, within: Line, line_at: Callable[[float], Line], steps: int, gap: float = EXACTLY
) -> tuple[float, Line]:
    """The price that gives the best bound, and the mix of two paths that just meets the limit.

    It starts from a path that is ``over`` the limit and one ``within`` it. Each step finds the
    best path at the price where their lines cross, and puts it in the place of one of them.
    """
    price = 0.0
    for _ in range(steps):
        price = max((within.height - over.height) / (over.excess - within.excess), 0.0)
        crossing = over.at(price)
        best = line_at(price)
        if best.at(price) >= crossing - gap * abs(crossing):
            break
        if best.excess > 0:
            over = best
        else:
            within = best
    share = over.excess / (over.excess - within.excess)
    mix = Line(
        height=over.height + share * (within.height - over.height),
        excess=0.0,
        co2=over.co2 + share * (within.co2 - over.co2),
    )
    return price, mix


@contextmanager
def bounds_of(view: View, limits: Limits) -> Iterator["Bounds"]:
    """Bounds in borrowed working space. On a large network, the trees may cover only a part."""
    trees_that_fit = int(limits.memory_bytes / 2 / (view.cache.states * BRANCH.itemsize))
    room = max(min(trees_that_fit, _MOST_TREES), _FEWEST_TREES)
    whole = len(view.graph.useful) > 0 or view.graph.terms["understated"][0]
    with view.cache.forest(room) as forest:
        yield Bounds(Trees(view, forest, room, whole), limits)


class Bounds:
    """The ``trees`` at the best prices of time and CO2, and at those tried on the way to them."""

    def __init__(self, trees: Trees, limits: Limits) -> None:
        self.trees = trees
        self._terms = trees.terms
        self._limits = limits
        self._time_price = 0.0
        self._co2_price = 0.0
        if trees.path(BY_COST).length < math.inf:
            if self._terms.understated and self._terms.latest < math.inf:
                trees.path(BY_TIME)
            self._price_time_and_co2()
        if not trees.whole and trees.bound < math.inf:
            # This cost is only a guide: a search beyond the trees is slower, and still right.
            trees.widen([trees.best], trees.cheapest_cost_in_limits())

    @property
    def sharpening_work(self) -> int:
        """About the work that `sharpen` takes."""
        if self.trees.whole:
            return _QUICK_WORK_PER_LINK * len(self.trees.graph.links)
        return _QUICK_WORK_PER_STATE * self.trees.states

    def sharpen(self, ceiling: float) -> None:
        """Add the trees that pay off only in a long search: multipliers around the best."""
        trees = self.trees
        terms = self._terms
        if not trees.whole:
            of_limits = [multipliers for multipliers in trees.grown if not multipliers.cost]
            trees.widen([trees.best, *of_limits], ceiling)
        if terms.earliest > 0 or terms.latest < math.inf:
            trees.path(BY_TIME)
        has_hard_start = terms.earliest > 0 and terms.early_rate == math.inf
        if has_hard_start and terms.acyclic and not terms.understated:
            trees.path(BY_MOST_TIME)

        side = math.copysign(1.0, self._time_price)
        highest = self._highest_time_price(side, 1.0, self._co2_price) if self._time_price else 0.0
        for factor in self._factors_around_best():
            if len(trees.grown) < trees.room - 1 and not self._limits.expired:
                price = side * min(factor * abs(self._time_price), highest)
                trees.path(Multipliers(1.0, price, self._co2_price))

    def _factors_around_best(self) -> list[float]:
        if self._terms.timetable:
            return list(_TIMETABLE_PRICE_FACTORS)
        distances = _PRICE_DISTANCES
        if self._terms.acyclic:
            distances = _ACYCLIC_PRICE_DISTANCES
        return [1 + side * distance for distance in distances for side in (1, -1)]

    def _price_time_and_co2(self) -> None:
        """Price time. Under a CO2 cap, price CO2 too, and time afresh at each price of CO2."""
        cap = self._terms.cap_per_t
        cheapest = self._price_time(cost_weight=1.0, co2_price=0.0)
        if cheapest.co2 <= cap or self.trees.bound == math.inf:
            return
        self.trees.path(BY_CO2)
        cleanest = self._price_time(cost_weight=0.0, co2_price=1.0)
        if cleanest.co2 > cap or self.trees.bound == math.inf:
            return

        def line_at(price: float) -> Line:
            mix = self._price_time(cost_weight=1.0, co2_price=price)
            return Line(height=mix.height - price * mix.co2, excess=mix.co2 - cap, co2=mix.co2)

        # Raise the price until the cap is met, starting from the average cost of a kg.
        over = cheapest._replace(excess=cheapest.co2 - cap)
        price = max(cheapest.height / cheapest.co2, 1e-9)
        for _ in range(_LINE_SEARCH_STEPS):
            line = line_at(price)
            if line.excess <= 0:
                self._co2_price, _ = best_price(over, line, line_at, _LINE_SEARCH_STEPS)
                return
            over = line
            price *= _CO2_PRICE_GROWTH

    def _price_time(self, cost_weight: float, co2_price: float) -> Line:
        """Search the price of an hour on whichever side of the window the best path misses.

        Returns the line of the best mix of paths that keeps the window.
        """
        terms = self._terms
        trees = self.trees
        unpriced = trees.path(Multipliers(cost_weight, 0.0, co2_price))
        side = _LATE if unpriced.time > terms.latest else _EARLY
        limit = terms.latest + TOLERANCE if side == _LATE else terms.earliest - TOLERANCE

        def line_of(path: Path) -> Line:
            height = cost_weight * path.cost + co2_price * path.co2
            return Line(height, side * (path.time - limit), path.co2)

        over = line_of(unpriced)
        if over.excess <= 0:
            return Line(over.height, 0.0, over.co2)
        highest = self._highest_time_price(side, cost_weight, co2_price)

        def line_at(price: float) -> Line:
            return line_of(
                trees.path(Multipliers(cost_weight, side * min(price, highest), co2_price))
            )

        extreme = over
        if side == _LATE and not trees.whole:
            # A guess that keeps the deadline saves the tree of least time, and starts nearer.
            cost_per_hour = over.height / unpriced.time
            extreme = line_at(_FIRST_TIME_PRICE * cost_per_hour)
        if extreme.excess > 0:
            over = extreme
            if highest == math.inf:
                extreme = line_of(trees.path(BY_TIME if side == _LATE else BY_MOST_TIME))
            else:
                extreme = line_at(highest)
        if extreme.excess > 0 or self._limits.expired:
            price = highest if highest < math.inf else 0.0
            mix = extreme._replace(height=extreme.at(price))
        else:
            gap = EXACTLY if trees.whole else _LARGE_NETWORK_GAP
            price, mix = best_price(over, extreme, line_at, _LINE_SEARCH_STEPS, gap)
        self._time_price = side * price
        return mix

    def _highest_time_price(self, side: float, cost_weight: float, co2_price: float) -> float:
        """An hour is never worth more than its charge, nor so much that a cycle would pay."""
        terms = self._terms
        rate = terms.late_rate if side == _LATE else terms.early_rate
        highest = rate if rate == math.inf else rate * cost_weight
        if side == _EARLY and terms.understated:  # The trees miss waits and changes of service.
            return 0.0
        if side == _EARLY and not terms.acyclic:
            return min(highest, least_cost_per_hour(self.trees.graph, cost_weight, co2_price))
        return highest
