"""Complete labels along the trees, and keep the best route found so far."""

from math import inf

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    delivery_charge,
    repetitions,
)
from modalshift.solvers.exact.kernel.labels import INCUMBENT, RELAXED, Search, beats, set_score
from modalshift.solvers.exact.kernel.trees import Forest
from modalshift.solvers.jit import inner

#: In a draft: take the first departure that can be caught.
_ANY_REPETITION = -1
#: In place of a draft's number of legs: it enters a city twice.
_REVISITS = -1


@inner
def offer_arrival(graph: Graph, search: Search, index: int) -> None:
    """Deliver a label at the destination, and keep it if it is the best route or the best walk.

    A shared tree cannot judge it, as a heavier shipment's delivery takes longer than the tree says.
    """
    label = search.labels[index]
    charge, time, co2 = delivery_charge(graph, graph.links[label.link].mode, label.time, label.co2)
    cost = label.cost + charge
    if cost == inf or not beats(cost, co2, time, search.scores[INCUMBENT]):
        return
    legs = draft_label(graph, search, index)
    if legs != _REVISITS:
        offer_draft(graph, search, legs)
    elif beats(cost, co2, time, search.scores[RELAXED]):
        set_score(search.scores[RELAXED], cost, co2, time)
        search.counters[0].walk = index


@inner
def try_to_complete(graph: Graph, search: Search, forest: Forest, index: int) -> None:
    """Follow a label with its most promising tree, and offer the route that results."""
    # Trees that understate costs promise a better route at every label, so only some are tried.
    if graph.terms[0].understated and index % search.counters[0].completion_interval != 0:
        return
    tree = best_completion(graph, search, forest, index)
    if tree < 0:
        return
    legs = draft_label(graph, search, index)
    if legs == _REVISITS:
        return
    legs = draft_onward(graph, search, forest.trees[tree], search.labels[index].state, legs)
    if legs != _REVISITS:
        offer_draft(graph, search, legs)


@inner
def best_completion(graph: Graph, search: Search, forest: Forest, index: int) -> int:
    """The tree whose path makes the best route of a label, if that beats the incumbent; or -1."""
    terms = graph.terms[0]
    label = search.labels[index]
    best_tree = -1
    least_cost = inf
    for tree in range(terms.trees):
        onward = forest.trees[tree, label.state]
        if onward.stamp != forest.weights[tree].stamp:
            continue
        time = label.time + onward.time
        co2 = label.co2 + onward.co2
        cost = label.cost + onward.cost + arrival_charge(terms, time, co2)
        if cost < least_cost and beats(cost, co2, time, search.scores[INCUMBENT]):
            best_tree = tree
            least_cost = cost
    return best_tree


@inner
def draft_label(graph: Graph, search: Search, index: int) -> int:
    """Start a draft with a label's legs. Returns their number, or `_REVISITS`."""
    counters = search.counters[0]
    counters.stamp += 1
    legs = 0
    label = search.labels[index]
    while label.parent >= 0:
        if not add_leg(graph, search, legs, label.link, label.repetition):
            return _REVISITS
        legs += 1
        counters.work += 1
        label = search.labels[label.parent]
    for place in range(legs // 2):  # They were written from the last to the first.
        early = search.draft[place]
        late = search.draft[legs - 1 - place]
        early.link, late.link = late.link, early.link
        early.repetition, late.repetition = late.repetition, early.repetition
    return legs


@inner
def draft_onward(graph: Graph, search: Search, tree: Records, state: int, legs: int) -> int:
    """Add a state's path in a tree to so many legs. Returns their new number, or `_REVISITS`."""
    link = tree[state].link
    while link >= 0:
        if not add_leg(graph, search, legs, link, _ANY_REPETITION):
            return _REVISITS
        legs += 1
        row = graph.links[link]
        link = tree[row.head * graph.terms[0].modes + row.mode].link
    return legs


@inner
def add_leg(graph: Graph, search: Search, place: int, link: int, repetition: int) -> bool:
    """Write one leg of the draft, unless the draft already enters its city."""
    city = graph.links[link].head
    stamp = search.counters[0].stamp
    if search.visit_stamps[city] == stamp:
        return False
    search.visit_stamps[city] = stamp
    search.draft[place].link = link
    search.draft[place].repetition = repetition
    return True


@inner
def offer_draft(graph: Graph, search: Search, legs: int) -> None:
    """Price the draft from its start, as `evaluate` will, and keep it if it is the best."""
    cost = time = co2 = 0.0
    before = -1
    for place in range(legs):
        leg = search.draft[place]
        price, link_co2, ready = approach(graph, before, leg.link, time)
        if leg.repetition == _ANY_REPETITION:
            first, _ = repetitions(graph, leg.link, ready)
            leg.repetition = first
        boarding_cost, time = board(graph, leg.link, leg.repetition, ready)
        cost += price + boarding_cost
        co2 += link_co2
        before = leg.link
    charge, time, co2 = delivery_charge(graph, graph.links[before].mode, time, co2)
    cost += charge
    incumbent = search.scores[INCUMBENT]
    if cost == inf or not beats(cost, co2, time, incumbent):
        return

    counters = search.counters[0]
    set_score(incumbent, cost, co2, time)
    counters.legs = legs
    for place in range(legs):
        search.route[place] = search.draft[place]
    relaxed = search.scores[RELAXED]
    if not beats(relaxed.cost, relaxed.co2, relaxed.time, incumbent):
        set_score(relaxed, cost, co2, time)
        counters.walk = -1
