"""Best-first label setting, in slices so that Python can check the clock and hear Ctrl-C."""

from math import inf

from modalshift.solvers.exact.kernel.dominance import settle
from modalshift.solvers.exact.kernel.graph import Graph, approach, board, repetitions
from modalshift.solvers.exact.kernel.incumbent import (
    best_completion,
    draft_route,
    offer_draft,
    offer_walk,
)
from modalshift.solvers.exact.kernel.labels import GOAL, Search
from modalshift.solvers.exact.kernel.trees import Forest, lower_bound
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import entry, inner
from modalshift.solvers.reference import by_reference

#: Why `advance` returned. CIRCLING: a label has run longer than any valid route can.
DONE, PAUSED, FULL, CIRCLING = range(4)
#: A label is kept while its bound is within this share of the goal, so that ties are seen.
MARGIN = 1e-9


@entry
def advance(network: Graph, arrays: Search, trees: Forest, until: int) -> int:
    """Take labels in order of their bounds, until the work counter reaches ``until``."""
    graph, search, forest = by_reference(network), by_reference(arrays), by_reference(trees)
    terms, tally = graph.terms[0], search.tally[0]
    if not tally.started:
        start(graph, search)
    while tally.queued > 0 and search.heap[0].key <= search.scores[GOAL].cost * (1 + MARGIN):
        if tally.work >= until:
            return PAUSED
        city = search.labels[search.heap[0].item].state // terms.modes
        if tally.labels + most_extensions(graph, search, search.heap[0].item) + 2 > len(
            search.labels
        ):
            return FULL
        index = pop(search.heap, tally.queued)
        tally.queued -= 1
        tally.work += 1
        if search.labels[index].time > tally.longest:
            tally.walk = index
            return CIRCLING
        if city != terms.destination and not settle(graph, search, forest, index):
            continue
        # Rough trees promise a better plan at every label, so only some are tried.
        is_tried = city == terms.destination or not terms.rough or index & 15 == 0
        k = best_completion(graph, search, forest, index) if is_tried else -1
        if k >= 0:
            legs = draft_route(graph, search, forest.trees[k], index)
            if legs:
                offer_draft(graph, search, legs)
            elif city == terms.destination:
                offer_walk(graph, search, index)
        if city != terms.destination:
            extend(graph, search, forest, index)
    return DONE


@inner
def start(graph: Graph, search: Search) -> None:
    """Queue the empty route. The origin's first state stands for all its modes."""
    terms, tally, root = graph.terms[0], search.tally[0], search.labels[0]
    for index in range(tally.labels):
        search.buckets[search.labels[index].state].size = 0
    root.cost, root.time, root.co2 = 0.0, 0.0, 0.0
    root.parent, root.link, root.barred, root.state = -1, -1, -1, terms.origin * terms.modes
    for word in range(search.memory.shape[1]):
        search.memory[0, word] = 0
    first = search.heap[0]
    first.key, first.tie, first.item = 0.0, 0.0, 0
    tally.labels, tally.queued, tally.pooled, tally.walk, tally.started = 1, 1, 0, -1, 1


@inner
def most_extensions(graph: Graph, search: Search, index: int) -> int:
    """How many labels can follow from one."""
    terms, label = graph.terms[0], search.labels[index]
    city, count = label.state // terms.modes, 0
    if city == terms.destination:
        return 0
    if not terms.timetable:
        return int(graph.first_out[city + 1] - graph.first_out[city])
    for link in range(graph.first_out[city], graph.first_out[city + 1]):
        first, last = repetitions(graph, link, approach(graph, label.link, link, label.time)[2])
        count += last - first + 1
    return count


@inner
def extend(graph: Graph, search: Search, forest: Forest, index: int) -> None:
    """Queue the label's extensions whose bounds leave them a chance."""
    terms, tally, label = graph.terms[0], search.tally[0], search.labels[index]
    city, ceiling = label.state // terms.modes, search.scores[GOAL].cost * (1 + MARGIN)
    if tally.strict:
        mark_route(graph, search, index)
    for link in range(graph.first_out[city], graph.first_out[city + 1]):
        row = graph.links[link]
        price, kg, ready = approach(graph, label.link, link, label.time)
        if price == inf or not may_enter(search, index, row.head):
            continue
        state, co2 = row.head * terms.modes + row.mode, label.co2 + kg
        first, last = repetitions(graph, link, ready)
        for repetition in range(first, last + 1):
            extra, time = board(graph, link, repetition, ready)
            cost = label.cost + (price + extra)
            bound = lower_bound(graph, forest, state, cost, time, co2)
            tally.work += 1
            if bound > ceiling or bound == inf:
                continue
            new = search.labels[tally.labels]
            new.cost, new.time, new.co2 = cost, time, co2
            new.parent, new.link, new.repetition, new.state = index, link, repetition, state
            new.barred = city if tally.no_u_turns and time < terms.earliest else -1
            for word in range(search.memory.shape[1]):
                inherited = search.memory[index, word] & search.kept[row.head, word]
                search.memory[tally.labels, word] = inherited | search.own_bit[row.head, word]
            push(search.heap, tally.queued, coarse(bound), co2, tally.labels)
            tally.labels += 1
            tally.queued += 1


@inner
def may_enter(search: Search, index: int, city: int) -> bool:
    """Whether a label has no record of having been in a city."""
    tally = search.tally[0]
    if city == search.labels[index].barred or (tally.strict and search.seen[city] == tally.stamp):
        return False
    for word in range(search.memory.shape[1]):
        if search.memory[index, word] & search.own_bit[city, word]:
            return False
    return True


@inner
def mark_route(graph: Graph, search: Search, index: int) -> None:
    """Stamp every city that a label has entered."""
    tally, label = search.tally[0], search.labels[index]
    tally.stamp += 1
    while label.parent >= 0:
        search.seen[graph.links[label.link].head] = tally.stamp
        tally.work += 1
        label = search.labels[label.parent]


@inner
def coarse(bound: float) -> float:
    """Round to 37 bits (Veltkamp's split), so that equal bounds go in order of CO2."""
    scaled = bound * 65537.0
    return scaled - (scaled - bound)
