"""The best route for one shipment."""

import math
from typing import NamedTuple

from modalshift.solvers.exact.bounds import Bounds, bounds_of
from modalshift.solvers.exact.graph import View, longest_time
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.search import CIRCLING, DONE, FULL, PAUSED
from modalshift.solvers.exact.memory import CityMemory
from modalshift.solvers.exact.rounds import Rounds
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits

_QUICK_WORK = 20_000
_PROBE_WORK = 5_000_000
_GAVE_UP = "too many detours are nearly as good to finish the proof"


class Found(NamedTuple):
    """A route (empty if none), its cost, a lower bound on every route, and any reason to stop."""

    route: tuple[int, ...]
    repetitions: tuple[int, ...]
    cost: float
    bound: float
    note: str = ""


def find_route(
    view: View, limits: Limits, break_ties: bool = True, patience: float = math.inf
) -> Found:
    """Search with revisits allowed, and rule them out one by one as they turn up.

    A search in which going round can pay gives up after ``patience`` units of work.
    """
    with bounds_of(view, limits) as bounds:
        if bounds.floor == math.inf:
            return Found((), (), math.inf, math.inf)
        if not break_ties and (route := bounds.cheapest_if_valid()):
            return Found(route, (0,) * len(route), bounds.floor, bounds.floor)
        rounds = Rounds(view.graph, bounds, limits)
        # Most searches end in less time than sharper bounds would take to compute.
        state = rounds.run(work=_QUICK_WORK + bounds.effort)
        if state != DONE or rounds.walk():
            state = _long_search(view.graph, bounds, rounds, limits, state, patience)
    note = {DONE: "", FULL: OUT_OF_MEMORY}.get(state, limits.why_stopped(_GAVE_UP))
    return Found(*rounds.legs, rounds.cost, rounds.bound, note)


def _long_search(
    graph: Graph, bounds: Bounds, rounds: Rounds, limits: Limits, state: int, patience: float
) -> int:
    memory, walk = CityMemory(len(graph.profile)), rounds.walk() if state == DONE else []
    may_circle = (bounds.earliest > 0 or bounds.wait_rate > 0) and not bounds.acyclic
    if may_circle:
        rounds.tally["longest"] = longest = longest_time(graph)
        if bounds.earliest > longest and bounds.early_rate == math.inf:
            rounds.bound = math.inf
            return DONE
    bounds.sharpen(rounds.cost)
    if rounds.cost == math.inf and not (bounds.earliest <= 0 and graph.terms["timetable"][0]):
        width = min(bounds.latest - bounds.earliest, bounds.earliest)
        rounds.probe(_PROBE_WORK, grain=max(width / 2, bounds.earliest / 200))
    probed = False
    while not limits.expired:
        if walk:
            if may_circle and not probed:
                rounds.probe(_PROBE_WORK, grain=0.0)
                rounds.tally["no_u_turns"] = probed = True
            memory.learn(walk)
            rounds.remember(memory.own_bit, memory.kept)
            limits.report(rounds.cost, rounds.bound)
        state = rounds.run(patience - rounds.spent if may_circle else math.inf)
        if state not in (DONE, CIRCLING) or not (walk := rounds.walk()):
            return state
    return PAUSED
