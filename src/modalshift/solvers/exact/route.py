"""The best route for one shipment."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.bounds import Bounds, Trees, bounds_of
from modalshift.solvers.exact.graph import View, longest_time
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import (
    BUCKET,
    COUNTERS,
    INCUMBENT,
    LABEL,
    LEG,
    RELAXED,
    SAME_TIME,
    SCORE,
    Counters,
    Search,
)
from modalshift.solvers.exact.kernel.search import CIRCLING, DONE, FULL, MARGIN, PAUSED, advance
from modalshift.solvers.form.compiled import Legs
from modalshift.solvers.heap import ENTRY, SPARE_PLACES
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits

_ONE_MORE_WORD = ((0, 0), (0, 1))
#: Buckets double as they fill, so all their blocks together hold under 4 places a label.
_SETTLED_PLACES = 4
#: Places are numbered in 32 bits.
_MOST_LABELS = 2**31 // _SETTLED_PLACES - 1
_NO_MEMORY = np.zeros((0, 0), np.uint64)
_NO_SCORES = np.full(2, math.inf, SCORE)
#: Work for a probe, which looks for a plan with a coarse dominance.
_PROBE_WORK = 5_000_000
#: Work between two looks at the clock.
_SLICE_WORK = 300_000
#: Room for labels at the start. It doubles when it is full.
_FIRST_LABELS = 2048
_GAVE_UP = "too many detours are nearly as good to finish the proof"
#: Work before sharper bounds are computed. Most searches end sooner than those would.
_QUICK_WORK = 20_000
#: A probe for an earliest time tells about so many arrival times apart.
_PROBE_TIMES = 200
#: After so many cycles through a city, it is remembered everywhere and not just along those.
_LOCAL_CYCLES = 2


class CityMemory:
    """A bit for each troublesome city, and the neighbourhood in which that bit is kept.

    A city is first remembered only along the cycles that returned to it, which leaves dominance
    intact elsewhere (Martinelli, Pecin and Poggi, 2014). After `_LOCAL_CYCLES` of those it is
    remembered everywhere. ``city_bit`` and ``kept_bits`` are as a `Search` holds them.
    """

    def __init__(self, cities: int) -> None:
        self.city_bit: Records = np.zeros((cities, 0), np.uint64)
        self.kept_bits: Records = np.zeros((cities, 0), np.uint64)
        self._bit_of: dict[int, int] = {}
        self._cycles_through = Counter[int]()

    @property
    def words(self) -> int:
        """How many words of 64 bits a label needs."""
        return int(self.city_bit.shape[1])

    def learn(self, walk: list[int]) -> None:
        """Rule out every cycle in a sequence of cities."""
        last_seen: dict[int, int] = {}
        for position, city in enumerate(walk):
            if city in last_seen:
                self._remember(city, cycle=walk[last_seen[city] : position])
            last_seen[city] = position

    def _remember(self, city: int, cycle: list[int]) -> None:
        word, bit = divmod(self._bit_of.setdefault(city, len(self._bit_of)), 64)
        if word == self.words:
            self.city_bit = np.pad(self.city_bit, _ONE_MORE_WORD)
            self.kept_bits = np.pad(self.kept_bits, _ONE_MORE_WORD)
        mask = np.uint64(1 << bit)
        self.city_bit[city, word] = mask
        self._cycles_through[city] += 1
        if self._cycles_through[city] <= _LOCAL_CYCLES:
            self.kept_bits[cycle, word] |= mask
        else:
            self.kept_bits[:, word] |= mask


def new_search(graph: Graph, labels: int) -> Search:
    """The arrays of a search, with room for so many labels."""
    cities = len(graph.profile)
    return Search(
        counters=np.array([Counters()], COUNTERS),
        scores=_NO_SCORES.copy(),
        labels=np.empty(labels, LABEL),
        heap=np.empty(labels, ENTRY),
        settled=np.empty(labels * _SETTLED_PLACES, np.int32),
        buckets=np.zeros(len(graph.first_in), BUCKET),
        memory=_NO_MEMORY,
        city_bit=_NO_MEMORY,
        kept_bits=_NO_MEMORY,
        visit_stamps=np.zeros(cities, np.int64),
        route=np.empty(cities, LEG),
        draft=np.empty(cities, LEG),
    )


def legs_of(records: Records) -> Legs:
    """Records of `LEG` in plain numbers."""
    return tuple(records["link"].tolist()), tuple(records["repetition"].tolist())


class LabelSearch:
    """Searches of one graph, one round after another. The best route and ``bound`` carry over."""

    def __init__(self, trees: Trees, limits: Limits) -> None:
        self._graph = trees.graph
        self._trees = trees
        self._limits = limits
        labels = min(_FIRST_LABELS, self._labels_that_fit(memory_words=0))
        self._search = new_search(trees.graph, max(labels, 1 + SPARE_PLACES))
        self._counters = self._search.counters[0]
        self._earlier_work = 0
        self.bound = trees.bound

    @property
    def cost(self) -> float:
        """The cost of the best valid route; inf if there is none yet."""
        return float(self._search.scores["cost"][INCUMBENT])

    @property
    def legs(self) -> Legs:
        """The best valid route; empty if there is none yet."""
        return legs_of(self._search.route[: self._counters["legs"]])

    @property
    def work(self) -> int:
        """The work of all rounds so far."""
        return self._earlier_work + int(self._counters["work"])

    def walk(self) -> list[int]:
        """The cities of a route that beat the best valid one by visiting a city twice, if any."""
        cities = []
        index = self._counters["walk"]
        while index > 0:
            label = self._search.labels[index]
            cities.append(int(self._graph.links["head"][label["link"]]))
            index = label["parent"]
        return cities[::-1]

    def remember(self, memory: CityMemory) -> None:
        """Make labels remember these cities in the rounds to come."""
        bits = np.empty((len(self._search.labels), memory.words), np.uint64)
        self._search = self._search._replace(
            memory=bits, city_bit=memory.city_bit, kept_bits=memory.kept_bits
        )

    def forbid_u_turns(self) -> None:
        """From now on, no label that is still early goes straight back to where it came from."""
        self._counters["no_u_turns"] = True

    def stop_labels_after(self, hours: float) -> None:
        """From now on, a label that takes longer than this ends its round, as one that circles."""
        self._counters["longest"] = hours

    def probe(self, time_grain: float) -> None:
        """Look for a valid route quickly, by a dominance that may discard the best one."""
        counters = self._counters
        bound = self.bound
        no_u_turns = counters["no_u_turns"]
        counters["no_revisits"] = True
        counters["no_u_turns"] = False
        counters["time_grain"] = max(time_grain, SAME_TIME)
        self.run(_PROBE_WORK, report=False)
        counters["no_revisits"] = False
        counters["no_u_turns"] = no_u_turns
        counters["time_grain"] = SAME_TIME
        self.bound = bound

    def run(self, most_work: float = math.inf, report: bool = True) -> int:
        """Search from the origin. Returns PAUSED if work or time ran out, and FULL for memory."""
        search = self._search
        counters = self._counters
        if counters["started"]:
            self._earlier_work = self.work
            counters["started"] = False
            counters["work"] = 0
            search.scores[RELAXED] = search.scores[INCUMBENT]
        counters["fastest"] = self._trees.fastest
        work = 0
        while True:
            until = int(min(work + _SLICE_WORK, most_work))
            state = advance(self._graph, search, self._trees.forest, until)
            relaxed_cost = search.scores["cost"].item(RELAXED)
            if state == DONE:
                self.bound = max(self.bound, relaxed_cost)
            if state not in (PAUSED, FULL):
                return state
            least_open = search.heap["key"].item(0) * (1 - 2 * MARGIN)
            self.bound = max(self.bound, min(least_open, relaxed_cost))
            work = counters["work"]
            if state == FULL and not self._make_room():
                return FULL
            if work >= most_work or self._limits.expired:
                return PAUSED
            if report and state == PAUSED:
                self._limits.report(self.cost, self.bound)

    def _labels_that_fit(self, memory_words: int) -> int:
        bytes_each = LABEL.itemsize + ENTRY.itemsize + 4 * _SETTLED_PLACES + 8 * memory_words
        labels = (self._limits.memory_bytes - self._trees.bytes_used) / bytes_each
        return int(min(labels, _MOST_LABELS))

    def _make_room(self) -> bool:
        """Double the room for labels, as far as memory allows. Says whether it grew."""
        search = self._search
        words = search.memory.shape[1]
        size = min(2 * len(search.labels), self._labels_that_fit(words))
        if size <= len(search.labels):
            return False
        # Resizing in place lets the system move pages instead of holding two copies.
        search.labels.resize(size, refcheck=False)
        search.heap.resize(size, refcheck=False)
        search.settled.resize(size * _SETTLED_PLACES, refcheck=False)
        if words:
            search.memory.resize((size, words), refcheck=False)
        return True


class Found(NamedTuple):
    """A route (empty if none), its cost, a lower bound on every route, and any reason to stop."""

    legs: Legs
    cost: float
    bound: float
    note: str = ""


def find_route(
    view: View, limits: Limits, break_ties: bool = True, most_work: float = math.inf
) -> Found:
    """Search with revisits allowed, and rule them out one by one as they turn up.

    This is decremental state-space relaxation. A search in which going round can pay gives up
    after ``most_work``.
    """
    with bounds_of(view, limits) as bounds:
        trees = bounds.trees
        if trees.bound == math.inf:
            return Found(((), ()), math.inf, math.inf)
        if not break_ties and (links := trees.cheapest_if_valid()):
            return Found((links, (0,) * len(links)), trees.bound, trees.bound)
        search = LabelSearch(trees, limits)
        # Most searches end in less time than sharper bounds would take to compute.
        state = search.run(_QUICK_WORK + bounds.sharpening_work)
        walk = search.walk() if state == DONE else []
        if state != DONE or walk:
            state = _search_at_length(search, bounds, walk, limits, most_work)
    note = ""
    if state != DONE:
        note = OUT_OF_MEMORY if state == FULL else limits.why_stopped(_GAVE_UP)
    return Found(search.legs, search.cost, search.bound, note)


def _search_at_length(
    search: LabelSearch,
    bounds: Bounds,
    walk: list[int],
    limits: Limits,
    most_work: float,
) -> int:
    """Sharpen the bounds, then search again until the best ``walk`` visits no city twice."""
    graph = bounds.trees.graph
    terms = bounds.trees.terms
    may_circle = (terms.earliest > 0 or terms.wait_rate > 0) and not terms.acyclic
    if may_circle:
        longest_h = longest_time(graph)
        if terms.earliest > longest_h and terms.early_rate == math.inf:
            search.bound = math.inf
            return DONE
        search.stop_labels_after(longest_h)
    bounds.sharpen(search.cost)
    if search.cost == math.inf and (terms.earliest > 0 or not terms.timetable):
        # Arrivals within half the window of each other are nearly as good for finding some plan.
        width_h = min(terms.latest - terms.earliest, terms.earliest)
        search.probe(time_grain=max(width_h / 2, terms.earliest / _PROBE_TIMES))

    memory = CityMemory(len(graph.profile))
    while not limits.expired:
        if walk:
            if may_circle and memory.words == 0:
                search.probe(time_grain=0.0)
                search.forbid_u_turns()
            memory.learn(walk)
            search.remember(memory)
            limits.report(search.cost, search.bound)
        state = search.run(most_work - search.work if may_circle else math.inf)
        walk = search.walk() if state in (DONE, CIRCLING) else []
        if not walk:
            return state
    return PAUSED
