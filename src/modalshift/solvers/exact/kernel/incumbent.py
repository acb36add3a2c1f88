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


@inner
def try_to_complete(
    graph: Graph, search: Search, forest: Forest, index: int, has_arrived: bool
) -> None:
    """Follow a label with its most promising tree, and offer the route that results."""
    # Trees that understate costs promise a better route at every label, so only some are tried.
    is_skipped = graph.terms[0].understated and index % search.counters[0].completion_interval != 0
    if is_skipped and not has_arrived:
        return
    tree = best_completion(graph, search, forest, index)
    if tree < 0:
        return
    legs = draft_route(graph, search, forest.trees[tree], index)
    if legs:
        offer_draft(graph, search, legs)
    elif has_arrived:
        offer_walk(graph, search, index)


@inner
def best_completion(graph: Graph, search: Search, forest: Forest, index: int) -> int:
    """The tree whose path makes the best route of a label, if that beats the incumbent; or -1."""
    terms = graph.terms[0]
    label = search.labels[index]
    best_tree = -1
    least_cost = inf
    for tree in range(terms.trees):
        onward = forest.trees[tree, label.state]
        stamp = forest.weights[tree].stamp
        # A tree may stop short of a dear delivery, which is known all the same.
        is_delivery = onward.stamp == -stamp and onward.link < 0
        if onward.stamp != stamp and not is_delivery:
            continue
        time = label.time + onward.time
        co2 = label.co2 + onward.co2
        cost = label.cost + onward.cost + arrival_charge(terms, time, co2)
        if cost < least_cost and beats(cost, co2, time, search.scores[INCUMBENT]):
            best_tree = tree
            least_cost = cost
    return best_tree


@inner
def draft_route(graph: Graph, search: Search, tree: Records, index: int) -> int:
    """Write a label's legs, then the tree's path. Returns their number, or 0 on a revisit."""
    counters = search.counters[0]
    counters.stamp += 1
    legs = 0
    label = search.labels[index]
    while label.parent >= 0:
        if not add_leg(graph, search, legs, label.link, label.repetition):
            return 0
        legs += 1
        counters.work += 1
        label = search.labels[label.parent]
    for place in range(legs // 2):  # They were written from the last to the first.
        early = search.draft[place]
        late = search.draft[legs - 1 - place]
        early.link, late.link = late.link, early.link
        early.repetition, late.repetition = late.repetition, early.repetition

    link = tree[search.labels[index].state].link
    while link >= 0:
        if not add_leg(graph, search, legs, link, _ANY_REPETITION):
            return 0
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


@inner
def offer_walk(graph: Graph, search: Search, index: int) -> None:
    """Keep an arrived label that visits a city twice, if it is the best of the relaxation."""
    label = search.labels[index]
    relaxed = search.scores[RELAXED]
    charge, time, co2 = delivery_charge(graph, graph.links[label.link].mode, label.time, label.co2)
    cost = label.cost + charge
    if cost < inf and beats(cost, co2, time, relaxed):
        set_score(relaxed, cost, co2, time)
        search.counters[0].walk = index
