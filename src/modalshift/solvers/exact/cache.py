"""What the searches for one commodity share: made on first use, and kept with the network.

Choose landmarks, and measure how far each city is from them (Goldberg and Harrelson, 2005).

Lengths are rounded down to whole units and directions are ignored, so that every bound is true.
"""

import itertools
import math
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.lib.recfunctions import repack_fields

from modalshift.model import Network
from modalshift.model.calendar import DAY_H
from modalshift.model.index import Bools, Floats, Ints, Records, ranges
from modalshift.model.links import CALENDAR, FIGURES
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import ARC, MODE_ORDER
from modalshift.solvers.exact.kernel.trees import BRANCH, POTENTIAL, WEIGHTS, Forest
from modalshift.solvers.form.order import links_in_order, mode_ranks
from modalshift.solvers.heap import ENTRY, SPARE_PLACES

#: A cache is made afresh after so many stamps, well before their 32 bits could overflow.
_MOST_STAMPS = 2**30
#: Above so many links, a search touches only the part of the network that it needs.
_LARGE_NETWORK_LINKS = 10_000
_LANDMARKS = 8
#: A landmark's distance from a city that is further, or cannot be reached.
FAR = 2**31 - 1
#: Working space above this size is not kept for the next search.
_MOST_KEPT_BYTES = 100e6
#: The median link has this length, and none counts for more than `_LONGEST_LINK`.
_MEDIAN_LINK = 1024
_LONGEST_LINK = 2**22
#: With more pairs of an arriving and a leaving link, no wait is counted.
_MOST_PAIRS = 5_000_000


class NetworkCache:
    """A network's arcs and fixed orders, its landmarks, and working space for its trees.

    Attributes
    ----------
    links, arcs, out_links, mode_order, first_mode
        As a `Graph` holds them, and the mode that comes first in that order.
    is_large
        Whether searches touch only a part of the network. A line or a tree never is large: its
        routes are better found by one sweep in order.
    """

    def __init__(self, network: Network, commodity: str | None) -> None:
        # The network itself is not held, or it could never be freed.
        self.links = network.links_for(commodity)
        self._cities = len(network.cities)
        self._modes = len(network.modes)
        self.states = self._cities * self._modes
        self.arcs = _arcs_of(network, self.links)
        ranks = mode_ranks(network)
        self.out_links = links_in_order(network, ranks).astype(np.int32)
        self.mode_order = np.empty(self._modes, MODE_ORDER)
        self.mode_order["mode"] = np.argsort(ranks)
        self.mode_order["rank"] = ranks
        self.first_mode = int(self.mode_order["mode"][0])
        self.is_large = (
            len(network.links) > _LARGE_NETWORK_LINKS
            and count_joined_pairs(network.links, self._cities) > self._cities
        )
        guided_cities = self._cities if self.is_large else 0
        self._landmarks = np.zeros((guided_cities, len(FIGURES), _LANDMARKS), np.int32)
        self._units: dict[int, float] = {}
        self._next_stamp = 1
        self._lock = threading.Lock()
        self._spare_forests: list[Forest] = []

    @property
    def bytes_kept(self) -> int:
        """The memory of the arcs, the landmarks and the parts of the spare trees in use."""
        total = self.arcs.nbytes + self.out_links.nbytes + self._landmarks.nbytes
        for forest in self._spare_forests:
            total += _bytes_grown(forest) + forest.potentials.nbytes
        return total

    @contextmanager
    def forest(self, trees: int) -> Iterator[Forest]:
        """Lend room for some trees. Pages that no tree has touched take no memory."""
        try:
            forest = self._spare_forests.pop()
        except IndexError:  # Testing first would race with the other threads.
            forest = None
        if forest is None or len(forest.trees) < trees:
            forest = Forest(
                trees=np.zeros((trees, self.states), BRANCH),
                weights=np.zeros(trees, WEIGHTS),
                heap=np.empty(self._modes * (len(self.arcs) + 1) + SPARE_PLACES, ENTRY),
                potentials=np.zeros(len(self._landmarks), POTENTIAL),
                landmarks=self._landmarks,
                units=np.zeros(len(FIGURES)),
            )
        yield forest
        if not self.is_large or _bytes_grown(forest) < _MOST_KEPT_BYTES:
            self._spare_forests.append(forest)

    def stamp(self, count: int = 1) -> int:
        """The first of some new stamps. Each tree and each query takes one."""
        with self._lock:
            first = self._next_stamp
            self._next_stamp += count
            return first

    def landmark_unit(self, figure: int) -> float:
        """The unit of the landmarks' distances in one of `FIGURES`. The first use measures them."""
        with self._lock:
            if figure not in self._units:
                distances = self._landmarks[:, figure]
                self._units[figure] = measure_landmarks(self.links, FIGURES[figure], distances)
            return self._units[figure]

    @property
    def is_worn_out(self) -> bool:
        """Whether it has given out too many stamps."""
        return self._next_stamp > _MOST_STAMPS


_CACHES = weakref.WeakKeyDictionary[Network, dict[str | None, NetworkCache]]()


def cache_of(network: Network, commodity: str | None = None) -> NetworkCache:
    """The network's cache for a commodity. Those that have the general rates share one."""
    rated = network.rate_table.rated(commodity)
    caches = _CACHES.setdefault(network, {})
    if rated not in caches or caches[rated].is_worn_out:
        caches[rated] = NetworkCache(network, rated)
    return caches[rated]


def _arcs_of(network: Network, links: Records) -> Records:
    into = network.index.into
    arcs = np.empty(len(links), ARC)
    arcs["link"] = into
    arcs["wait_h"] = least_waits(network, links)[into] if network.has_timetable else 0
    for name in ("tail", "capacity_t", *FIGURES):
        arcs[name] = links[name][into]
    return arcs


def _bytes_grown(forest: Forest) -> int:
    return int(np.count_nonzero(forest.weights["stamp"]) * forest.trees[0].nbytes)


def count_joined_pairs(links: Records, cities: int) -> int:
    """How many pairs of cities have a link between them, either way."""
    lower, higher = _ordered_ends(links)
    return int(np.count_nonzero(np.diff(np.sort(lower * cities + higher)))) + 1


def measure_landmarks(links: Records, figure: str, distances: Ints) -> float:
    """Fill in ``distances[city, landmark]`` for one figure of the links, and return their unit.

    Each landmark is the city that is furthest from those before it.
    """
    from scipy.sparse import csgraph, csr_matrix  # Only a large network needs it.

    cities, landmarks = distances.shape
    values = links[figure]
    if not values.any():
        return 0.0
    unit = float(np.median(values[values > 0])) / _MEDIAN_LINK
    lengths = np.minimum(values, _LONGEST_LINK * unit) // unit
    lower, higher, shortest = _shortest_by_pair(links, cities, lengths)
    both_ways = (np.append(lower, higher), np.append(higher, lower))
    graph = csr_matrix((np.tile(shortest, 2), both_ways), (cities, cities))

    def distances_from(city: int) -> Floats:
        distance: Floats = csgraph.dijkstra(graph, indices=city)
        return np.minimum(distance, FAR)

    # The search for the first starts from the city of the middle link, which is in a large part.
    middle = np.searchsorted(graph.indptr, graph.nnz // 2, side="right") - 1
    to_nearest = distances_from(int(middle))
    for landmark in range(landmarks):
        furthest = int(np.argmax(np.where(to_nearest < FAR, to_nearest, -1)))
        distance = distances[:, landmark] = distances_from(furthest)
        to_nearest = np.minimum(to_nearest, distance) if landmark > 0 else distance
    return unit * (1 - 1e-9)


def _ordered_ends(links: Records) -> tuple[Ints, Ints]:
    tails = links["tail"].astype(np.int64)
    return np.minimum(tails, links["head"]), np.maximum(tails, links["head"])


def _shortest_by_pair(links: Records, cities: int, lengths: Floats) -> tuple[Ints, Ints, Floats]:
    """The two cities of each pair that is joined, and the length of their shortest link."""
    lower, higher = _ordered_ends(links)
    pairs = lower * cities + higher
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    first_links = order[starts]
    return lower[first_links], higher[first_links], np.minimum.reduceat(lengths[order], starts)


def least_waits(network: Network, links: Records) -> Floats:
    """For each of the network's links, with one commodity's times: a lower bound on that wait.

    It is 0 unless both links repeat with one period.
    """
    waits = np.zeros(len(links))
    repeating = np.flatnonzero(links["every_h"] > 0)
    tails = links["tail"][repeating].astype(np.int64)
    states = tails * len(network.modes) + links["mode"][repeating]
    arriving = np.diff(network.index.first_in)[states]
    if network.charges_service_changes or not 0 < arriving.sum() <= _MOST_PAIRS:
        return waits
    # Each repeating link is paired with every link of its mode that arrives where it starts.
    after = np.repeat(repeating, arriving)
    before = network.index.into[ranges(network.index.first_in[states], arriving)]
    slots = repack_fields(links[[*CALENDAR, "time_h"]])
    wait = _wait_between(slots[before], slots[after])
    wait[links["tail"][before] == links["head"][after]] = math.inf  # No route turns back.
    waits[repeating] = math.inf
    np.minimum.at(waits, after, wait)
    return np.where(np.isinf(waits), 0.0, waits)


def _wait_between(before: Records, after: Records) -> Floats:
    """For pairs of links, the least time from an arrival by one to a slot of the other."""
    period = after["every_h"]
    # Leaving later within either slot narrows the gap, and may close it.
    slack = _width(before) + _width(after) + 3 * TOLERANCE
    is_comparable = (before["every_h"] == period) & (slack < period)
    last_arrival = np.where(is_comparable, before["depart_until_h"] + before["time_h"], 0.0)
    least = np.full(len(after), math.inf)
    for day_before, day_after in itertools.product(_days_of(before), _days_of(after)):
        gap = (after["depart_from_h"] + DAY_H * (day_after - day_before) - last_arrival) % period
        wait = np.where(gap < period - slack, np.maximum(gap - 2 * TOLERANCE, 0), 0.0)
        both_run = _runs_on(before, day_before) & _runs_on(after, day_after)
        least = np.where(both_run, np.minimum(least, wait), least)
    return np.where(is_comparable, least, 0.0)


def _width(links: Records) -> Floats:
    width: Floats = links["depart_until_h"] - links["depart_from_h"]
    return width


def _days_of(links: Records) -> list[int]:
    """The days, counted from a link's first slot, on which any of these links has one."""
    return [day for day in range(7) if _runs_on(links, day).any()]


def _runs_on(links: Records, day: int) -> Bools:
    days = links["days"] | 1  # Every link runs on the day of its first slot.
    runs: Bools = days & (1 << day) > 0
    return runs
