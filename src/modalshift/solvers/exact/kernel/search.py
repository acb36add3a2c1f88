"""Best-first label setting, in slices so that Python can check the clock and hear Ctrl-C."""

from math import inf

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.dominance import settle
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    delivery_charge,
    is_hopeless,
    repetitions,
)
from modalshift.solvers.exact.kernel.labels import INCUMBENT, RELAXED, Search, beats, set_score
from modalshift.solvers.exact.kernel.trees import Forest, lower_bound
from modalshift.solvers.heap import SPARE_PLACES, pop, push
from modalshift.solvers.jit import entry, inner

# Why `advance` returned.
DONE = 0
PAUSED = 1
#: There is no room for more labels.
FULL = 2
#: A label has run longer than any valid route can.
CIRCLING = 3

#: A label is kept while its bound is within this share of the best cost, so that ties are seen.
MARGIN = 1e-9
#: Where the trees understate costs, one label in so many is completed to a plan.
_COMPLETION_INTERVAL = 16
#: In a draft: take the first departure that can be caught.
_ANY_REPETITION = -1
#: In place of a draft's number of legs: it enters a city twice.
_REVISITS = -1


@entry
def advance(graph: Graph, search: Search, forest: Forest, until: int) -> int:
    """Take labels in order of their bounds, until the work counter reaches ``until``."""
    terms = graph.terms[0]
    counters = search.counters[0]
    if not counters.started:
        start(graph, search)
    while counters.queued > 0 and search.heap[0].key <= ceiling(search):
        if counters.work >= until:
            return PAUSED
        index = search.heap[0].item
        places_needed = most_extensions(graph, search, index) + SPARE_PLACES
        if counters.labels + places_needed > len(search.labels):
            return FULL
        pop(search.heap, counters.queued)
        counters.queued -= 1
        counters.work += 1
        if search.labels[index].time > counters.longest:
            counters.walk = index
            return CIRCLING
        if search.labels[index].state // terms.modes == terms.destination:
            offer_arrival(graph, search, index)
        elif settle(graph, search, forest, index):
            try_to_complete(graph, search, forest, index)
            extend(graph, search, forest, index)
    return DONE


@inner
def ceiling(search: Search) -> float:
    """The highest bound that leaves a label a chance."""
    return float(search.scores[RELAXED].cost * (1 + MARGIN))


@inner
def start(graph: Graph, search: Search) -> None:
    """Clear what the last search left, and queue the empty route."""
    counters = search.counters[0]
    for label in search.labels[: counters.labels]:
        search.buckets[label.state].size = 0
    root = search.labels[0]
    root.cost = root.time = root.slack = root.co2 = 0.0
    root.parent = root.link = root.barred = -1
    root.state = graph.terms[0].origin_state
    for word in range(search.memory.shape[1]):
        search.memory[0, word] = 0
    push(search.heap, 0, 0.0, 0.0, 0)
    counters.labels = counters.queued = 1
    counters.settled = 0
    counters.walk = -1
    counters.started = True


@inner
def most_extensions(graph: Graph, search: Search, index: int) -> int:
    """How many labels can follow from one."""
    terms = graph.terms[0]
    label = search.labels[index]
    city = label.state // terms.modes
    if city == terms.destination:
        return 0
    if not terms.timetable:
        return int(graph.first_out[city + 1] - graph.first_out[city])
    count = 0
    for link in range(graph.first_out[city], graph.first_out[city + 1]):
        _, _, ready = approach(graph, label.link, link, label.time)
        first, last = repetitions(graph, link, ready)
        count += last - first + 1
    return count


@inner
def extend(graph: Graph, search: Search, forest: Forest, index: int) -> None:
    """Queue a label's extensions, by each link and departure, whose bounds leave them a chance."""
    terms = graph.terms[0]
    counters = search.counters[0]
    label = search.labels[index]
    city = label.state // terms.modes
    highest_bound = ceiling(search)
    if counters.no_revisits:
        mark_route(graph, search, index)
    for slot in range(graph.first_out[city], graph.first_out[city + 1]):
        link = graph.out_links[slot]
        row = graph.links[link]
        price, link_co2, ready = approach(graph, label.link, link, label.time)
        if price == inf or not may_enter(search, index, row.head):
            continue
        state = row.head * terms.modes + row.mode
        co2 = label.co2 + link_co2
        first, last = repetitions(graph, link, ready)
        for repetition in range(first, last + 1):
            boarding_cost, time, slack = board(graph, link, repetition, ready, label.slack)
            cost = label.cost + (price + boarding_cost)
            bound = lower_bound(graph, forest, state, cost, time, co2)
            counters.work += 1
            if bound > highest_bound or bound == inf:
                if repetition < last and is_hopeless(graph, link, repetition, bound, highest_bound):
                    break
                continue
            new = search.labels[counters.labels]
            new.cost = cost
            new.time = time
            new.slack = slack
            new.co2 = co2
            new.parent = index
            new.link = link
            new.repetition = repetition
            new.state = state
            new.barred = city if counters.no_u_turns and time < terms.earliest else -1
            inherit_memory(search, index, counters.labels, row.head)
            push(search.heap, counters.queued, coarse(bound), co2, counters.labels)
            counters.labels += 1
            counters.queued += 1


@inner
def inherit_memory(search: Search, parent: int, child: int, city: int) -> None:
    """A label remembers the city that it enters, and what that keeps of its parent's memory."""
    for word in range(search.memory.shape[1]):
        inherited = search.memory[parent, word] & search.kept_bits[city, word]
        search.memory[child, word] = inherited | search.city_bit[city, word]


@inner
def may_enter(search: Search, index: int, city: int) -> bool:
    """Whether a label has no record of having been in a city."""
    counters = search.counters[0]
    if city == search.labels[index].barred:
        return False
    if counters.no_revisits and search.visit_stamps[city] == counters.stamp:
        return False
    for word in range(search.memory.shape[1]):
        if search.memory[index, word] & search.city_bit[city, word]:
            return False
    return True


@inner
def mark_route(graph: Graph, search: Search, index: int) -> None:
    """Stamp every city that a label has entered."""
    counters = search.counters[0]
    counters.stamp += 1
    label = search.labels[index]
    while label.parent >= 0:
        search.visit_stamps[graph.links[label.link].head] = counters.stamp
        counters.work += 1
        label = search.labels[label.parent]


@inner
def coarse(bound: float) -> float:
    """Round to 37 bits (Veltkamp's split), so that equal bounds go in order of CO2."""
    scaled = bound * (2.0**16 + 1)
    return scaled - (scaled - bound)


@inner
def offer_arrival(graph: Graph, search: Search, index: int) -> None:
    """Deliver a label at the destination, and keep it if it is the best route or the best walk.

    A shared tree cannot judge it, as a heavier shipment's delivery takes longer than the tree says.
    """
    label = search.labels[index]
    mode = graph.links[label.link].mode
    charge, time, co2 = delivery_charge(graph, mode, label.time, label.co2, label.slack)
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
    if graph.terms[0].understated and index % _COMPLETION_INTERVAL != 0:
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
        cost = label.cost + onward.cost + arrival_charge(terms, time, co2, label.slack)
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
    cost = time = slack = co2 = 0.0
    before = -1
    for leg in search.draft[:legs]:
        price, link_co2, ready = approach(graph, before, leg.link, time)
        if leg.repetition == _ANY_REPETITION:
            leg.repetition, _ = repetitions(graph, leg.link, ready)
        boarding_cost, time, slack = board(graph, leg.link, leg.repetition, ready, slack)
        cost += price + boarding_cost
        co2 += link_co2
        before = leg.link
    charge, time, co2 = delivery_charge(graph, graph.links[before].mode, time, co2, slack)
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
