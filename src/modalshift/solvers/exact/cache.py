"""What the searches for one commodity share: made on first use, and kept with the network."""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from modalshift.model import Network
from modalshift.model.index import Records
from modalshift.model.links import FIGURES
from modalshift.solvers.exact.connections import least_waits
from modalshift.solvers.exact.kernel.graph import ARC, MODE_ORDER
from modalshift.solvers.exact.kernel.trees import BRANCH, POTENTIAL, WEIGHTS, Forest
from modalshift.solvers.exact.landmarks import count_joined_pairs, measure_landmarks
from modalshift.solvers.form.order import links_in_order, mode_ranks
from modalshift.solvers.heap import ENTRY, SPARE_PLACES

#: A cache is made afresh after so many stamps, well before their 32 bits could overflow.
_MOST_STAMPS = 2**30
#: Above so many links, a search touches only the part of the network that it needs.
_LARGE_NETWORK_LINKS = 10_000
_LANDMARKS = 8
#: Working space above this size is not kept for the next search.
_MOST_KEPT_BYTES = 100e6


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
