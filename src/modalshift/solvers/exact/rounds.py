"""Run the compiled search: own its arrays, grow them, and watch the limits."""

import math

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.bounds import Bounds
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import (
    BUCKET,
    GOAL,
    LABEL,
    PLAN,
    SAME_TIME,
    SCORE,
    TALLY,
    Search,
)
from modalshift.solvers.exact.kernel.search import DONE, FULL, MARGIN, PAUSED, advance
from modalshift.solvers.heap import ENTRY
from modalshift.solvers.limits import Limits

_FIRST_LABELS = 2048
_SLICE = 300_000
#: Buckets double as they fill, so all their blocks together hold under 4 places a label.
_POOL_PLACES = 4
_NO_MEMORY = np.zeros((0, 0), np.uint64)
_NO_SCORES = [(math.inf,) * 3] * 2
_NEW_TALLY = [(*(0,) * (len(TALLY.names or ()) - 2), SAME_TIME, math.inf)]


def new_search(graph: Graph, labels: int) -> Search:
    """The arrays of a search, with room for so many labels."""
    cities = len(graph.profile)
    return Search(
        np.array(_NEW_TALLY, TALLY),
        np.array(_NO_SCORES, SCORE),
        np.empty(labels, LABEL),
        np.empty(labels, ENTRY),
        np.empty(labels * _POOL_PLACES, np.int32),
        np.zeros(len(graph.first_in), BUCKET),
        *(_NO_MEMORY,) * 3,
        np.zeros(cities, np.int64),
        np.empty((cities, 2), np.int32),
        np.empty((cities, 2), np.int32),
    )


class Rounds:
    """Searches of one graph, one after another. The best route and bound carry over."""

    def __init__(self, graph: Graph, bounds: Bounds, limits: Limits) -> None:
        self._graph, self._bounds, self._limits = graph, bounds, limits
        self._size = max(min(_FIRST_LABELS, self._most_labels(0)), 3)
        self._search = new_search(graph, self._size)
        self.tally, self.bound = self._search.tally, bounds.floor
        #: The work of all rounds before the latest.
        self._earlier_work = 0

    @property
    def cost(self) -> float:
        """The cost of the best valid route; inf if there is none yet."""
        return float(self._search.scores.item(PLAN)[0])

    @property
    def spent(self) -> int:
        """The work of all rounds so far."""
        return self._earlier_work + int(self.tally["work"][0])

    @property
    def legs(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The links and the repetitions of the best valid route; empty if there is none yet."""
        links, taken = self._search.route[: self.tally["legs"][0]].T.tolist()
        return tuple(links), tuple(taken)

    def walk(self) -> list[int]:
        """The cities of a route that beat the best valid one by visiting a city twice, if any."""
        labels, index, links = self._search.labels, self.tally["walk"][0], []
        while index > 0:
            links.append(labels["link"][index])
            index = labels["parent"][index]
        return self._graph.links["head"][links[::-1]].tolist() if links else []

    def remember(self, own_bit: Records, kept: Records) -> None:
        """Use these bits in the rounds to come."""
        memory = np.empty((self._size, kept.shape[1]), np.uint64)
        self._search = self._search._replace(memory=memory, own_bit=own_bit, kept=kept)

    def probe(self, work: float, grain: float) -> None:
        """Look for a valid route quickly, by a dominance that may discard the best one."""
        exact = self.tally[["strict", "no_u_turns", "grain"]].item()
        self.tally[["strict", "no_u_turns", "grain"]] = 1, 0, max(grain, SAME_TIME)
        bound = self.bound
        self.run(work, report=False)
        self.tally[["strict", "no_u_turns", "grain"]], self.bound = exact, bound

    def run(self, work: float = math.inf, report: bool = True) -> int:
        """Search from the origin. Returns PAUSED if work or time ran out, and FULL for memory."""
        search, bounds = self._search, self._bounds
        if self.tally["started"][0]:
            self._earlier_work = self.spent
            self.tally[["started", "work"]] = 0, 0
            search.scores[GOAL] = search.scores[PLAN]
        self.tally["fastest"], done = bounds.fastest, 0
        while True:
            until = int(min(done + _SLICE, work))
            state = advance(self._graph, search, bounds.forest, until)
            if state == DONE:
                self.bound = max(self.bound, search.scores.item(GOAL)[0])
                return DONE
            if state not in (PAUSED, FULL):
                return state
            frontier = min(search.heap.item(0)[0] * (1 - 2 * MARGIN), search.scores.item(GOAL)[0])
            self.bound, done = max(self.bound, frontier), self.tally["work"][0]
            if state == FULL and not self._grow():
                return FULL
            if done >= work or self._limits.expired:
                return PAUSED
            if report and state == PAUSED:
                self._limits.report(self.cost, self.bound)

    def _most_labels(self, words: int) -> int:
        each = LABEL.itemsize + ENTRY.itemsize + 4 * _POOL_PLACES + 8 * words
        room = (self._limits.memory_bytes - self._bounds.bytes_used) / each
        return int(min(room, 2**31 // _POOL_PLACES - 1))

    def _grow(self) -> bool:
        search, words = self._search, self._search.memory.shape[1]
        size = min(2 * self._size, self._most_labels(words))
        if size <= self._size:
            return False
        self._size = size
        # Resizing in place lets the system move pages instead of holding two copies.
        search.labels.resize(size, refcheck=False)
        search.heap.resize(size, refcheck=False)
        search.pool.resize(size * _POOL_PLACES, refcheck=False)
        if words:
            search.memory.resize((size, words), refcheck=False)
        return True
