"""The best route for one shipment."""

import math
from typing import NamedTuple

from modalshift.solvers.exact.bounds import Bounds, bounds_of
from modalshift.solvers.exact.graph import View, longest_time
from modalshift.solvers.exact.kernel.search import CIRCLING, DONE, FULL, PAUSED
from modalshift.solvers.exact.label_search import CityMemory, LabelSearch
from modalshift.solvers.form.compiled import Legs
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits

_GAVE_UP = "too many detours are nearly as good to finish the proof"
#: Work before sharper bounds are computed. Most searches end sooner than those would.
_QUICK_WORK = 20_000
#: A probe for an earliest time tells about so many arrival times apart.
_PROBE_TIMES = 200
#: After so many cycles through a city, it is remembered everywhere and not just along those.
_LOCAL_CYCLES = 2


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

    memory = CityMemory(len(graph.profile), _LOCAL_CYCLES)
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
