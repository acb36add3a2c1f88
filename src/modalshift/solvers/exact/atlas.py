"""What the searches of one network share: made on first use, and kept while the network lives."""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from modalshift.model import Network
from modalshift.model.index import Ints
from modalshift.model.links import FIGURES
from modalshift.solvers.exact.connections import least_waits
from modalshift.solvers.exact.kernel.graph import ARC
from modalshift.solvers.exact.kernel.landmarks import FAR, measure_from
from modalshift.solvers.exact.kernel.trees import BRANCH, LEAD, WEIGHTS, Forest
from modalshift.solvers.heap import ENTRY

#: Above this many links, a search touches only the part of the network that it needs.
LARGE = 10_000
_LANDMARKS, _STEPS_PER_LINK, _MOST_STEPS = 8, 1024, 2**22
_NO_MARKS = np.zeros((0, 3, _LANDMARKS), np.int32)
_MOST_KEPT_BYTES = 100e6


class Atlas:
    """A network's arcs, its landmarks, and working space for its trees."""

    def __init__(self, network: Network) -> None:
        links, into = network.links, network.index.into
        self._links, self._cities, self._modes = links, len(network.cities), len(network.modes)
        self.states = self._cities * self._modes
        self.arcs = np.empty(len(links), ARC)
        self.arcs["link"] = into
        self.arcs["wait_h"] = least_waits(network)[into] if network.has_timetable else 0
        for name in ("tail", "capacity_t", *FIGURES):
            self.arcs[name] = links[name][into]
        #: A line or a tree never is: its routes are better found by one sweep in order.
        self.is_large = len(links) > LARGE and self._joined_pairs() > self._cities
        self._stamp = 1
        self.marks = (
            np.zeros((self._cities, 3, _LANDMARKS), np.int32) if self.is_large else _NO_MARKS
        )
        self._units: dict[int, float] = {}
        self._lock = threading.Lock()
        self._spare: list[Forest] = []

    @property
    def bytes_kept(self) -> int:
        """The memory of the arcs, the landmarks and the parts of the spare trees in use."""
        used = sum(_bytes_grown(forest) + forest.leads.nbytes for forest in self._spare)
        return self.arcs.nbytes + self.marks.nbytes + used

    @contextmanager
    def forest(self, trees: int) -> Iterator[Forest]:
        """Lend room for some trees. Pages that no tree has touched take no memory."""
        try:
            forest = self._spare.pop()
        except IndexError:
            forest = None
        if forest is None or len(forest.trees) < trees:
            heap = np.empty(self._modes * (len(self.arcs) + 1) + 2, ENTRY)
            room = np.zeros((trees, self.states), BRANCH), np.zeros(trees, WEIGHTS), heap
            forest = Forest(*room, np.zeros(len(self.marks), LEAD), self.marks, np.zeros(3))
        yield forest
        if not self.is_large or _bytes_grown(forest) < _MOST_KEPT_BYTES:
            self._spare.append(forest)

    def stamp(self, count: int = 1) -> int:
        """The first of some new stamps. Each tree and each query takes one."""
        with self._lock:
            self._stamp += count
            return self._stamp - count

    def unit(self, figure: int) -> float:
        """What one step of the landmarks' distances is worth in one of `FIGURES`."""
        with self._lock:
            if figure not in self._units:
                self._units[figure] = self._measure(figure)
            return self._units[figure]

    def _joined_pairs(self) -> int:
        keys = np.sort(self._pairs(np.minimum, np.maximum))
        return int(np.count_nonzero(np.diff(keys))) + 1

    def _pairs(self, one: np.ufunc, other: np.ufunc) -> Ints:
        ends = self._links["tail"].astype(np.int64), self._links["head"]
        keys: Ints = one(*ends) * self._cities + other(*ends)
        return keys

    def _measure(self, figure: int) -> float:
        """Round lengths down to whole steps and ignore directions, so that bounds stay true."""
        values = self._links[FIGURES[figure]]
        if not values.any():
            return 0.0
        unit = float(np.median(values[values > 0])) / _STEPS_PER_LINK
        steps = np.minimum(values, _MOST_STEPS * unit) // unit
        pairs = np.concatenate(
            [self._pairs(np.minimum, np.maximum), self._pairs(np.maximum, np.minimum)]
        )
        # One sort brings each pair of cities together, its shortest link first.
        order = np.argsort(pairs)
        starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
        lengths = np.minimum.reduceat(np.tile(steps, 2)[order], starts).astype(np.int32)
        tails, heads = np.divmod(pairs[order[starts]], self._cities)
        first, heap = (
            np.searchsorted(tails, np.arange(self._cities + 1)),
            np.empty(len(heads) + 3, ENTRY),
        )
        city, nearest = int(tails[len(tails) // 2]), np.full(self._cities, FAR)
        for mark in range(-1, _LANDMARKS):  # Each is the city furthest from those before it.
            distance = np.full(self._cities, FAR, np.int32)
            measure_from(city, first, heads.astype(np.int32), lengths, distance, heap)
            self.marks[:, figure, mark] = distance
            nearest = np.minimum(nearest, distance) if mark > 0 else distance
            city = int(np.argmax(np.where(nearest < FAR, nearest, -1)))
        return unit * (1 - 1e-9)


def _bytes_grown(forest: Forest) -> int:
    return int(np.count_nonzero(forest.weights["stamp"]) * forest.trees[0].nbytes)


_ATLASES = weakref.WeakKeyDictionary[Network, Atlas]()


def atlas_of(network: Network) -> Atlas:
    """The network's atlas. It is made afresh before its stamps could overflow."""
    atlas = _ATLASES.get(network)
    if atlas is None or atlas.stamp(0) > 2**30:
        atlas = _ATLASES[network] = Atlas(network)
    return atlas
