"""Route many shipments in one call. Those with the same destination and prices share trees."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import Graph, state_by_rank
from modalshift.solvers.exact.kernel.labels import INCUMBENT, RELAXED, Search, set_score
from modalshift.solvers.exact.kernel.search import DONE, advance
from modalshift.solvers.exact.kernel.trees import ROUNDING, Forest, grow_tree
from modalshift.solvers.jit import entry, inner

#: What is asked for one shipment, and the answer.
REQUEST = np.dtype(
    [
        ("first_charge", "i8"),  # Its own charges are charges[first_charge:end_charge].
        ("end_charge", "i8"),
        ("cost", "f8"),  # It stays NaN unless the search ends within its work.
        ("first_leg", "i8"),  # Its route is legs[first_leg:end_leg].
        ("end_leg", "i8"),
    ]
)
#: What one shipment pays for a step or a departure, on top of what all pay. That is kept in
#: ``common``.
OWN_CHARGE = np.dtype([("step", "i8"), ("amount", "f8"), ("common", "f8")])
#: The trees of least cost and of least time come first. Two more weigh both.
_CHEAPEST = 0
_FASTEST = 1
SHARED_TREES = 4
#: Their prices of time are these multiples of the typical price.
_PRICE_FACTORS = (0.5, 1.25)


class Batch(NamedTuple):
    """Shipments in order of their prices and destinations, and room for their routes.

    The trees take stamps from ``first_stamp`` on. Each shipment gets so much ``work``.
    """

    terms: Records
    requests: Records
    charges: Records
    legs: Records
    first_stamp: int
    work: int


@entry
def route_all(graph: Graph, search: Search, forest: Forest, batch: Batch) -> None:
    """Answer each request by a search of its own, under the trees that it shares."""
    counters = search.counters[0]
    legs_used = 0
    for number, request in enumerate(batch.requests):
        if number == 0 or not have_same_trees(batch.terms[number], batch.terms[number - 1]):
            end = number + 1
            while end < len(batch.terms) and have_same_trees(batch.terms[end], batch.terms[number]):
                end += 1
            share_trees(graph, forest, batch, number, end)
        take_terms(graph, forest, batch.terms, number)
        start_search(graph, search)
        add_own_charges(graph, batch, request)
        outcome = advance(graph, search, forest, batch.work)
        remove_own_charges(graph, batch, request)

        cost = search.scores[INCUMBENT].cost
        is_proven = outcome == DONE and search.scores[RELAXED].cost == cost
        if is_proven and legs_used + counters.legs <= len(batch.legs):
            request.cost = cost
            request.first_leg = legs_used
            for place in range(counters.legs):
                batch.legs[legs_used] = search.route[place]
                legs_used += 1
            request.end_leg = legs_used


@inner
def add_own_charges(graph: Graph, batch: Batch, request: Any) -> None:
    """Make the graph's charges those of one shipment."""
    for charge in batch.charges[request.first_charge : request.end_charge]:
        charge.common = graph.charges[charge.step]
        graph.charges[charge.step] += charge.amount


@inner
def remove_own_charges(graph: Graph, batch: Batch, request: Any) -> None:
    """A step may have two charges of its own, so they are taken back in reverse."""
    for slot in range(request.end_charge - 1, request.first_charge - 1, -1):
        graph.charges[batch.charges[slot].step] = batch.charges[slot].common


@inner
def take_terms(graph: Graph, forest: Forest, terms: Records, number: int) -> None:
    """Give the graph one shipment's terms, and the shared trees its deadline."""
    trees = graph.terms[0].trees
    graph.terms[0] = terms[number]
    shipment = graph.terms[0]
    shipment.trees = trees
    shipment.understated = True
    for weights in forest.weights[_FASTEST:trees]:
        # A tree bounds the cost only if lateness costs at least its price of time.
        least_late_rate = weights.time if weights.cost else inf
        weighted_limit = weights.time * (shipment.latest + TOLERANCE)
        weights.offset = -inf
        if shipment.late_rate >= least_late_rate:
            weights.offset = -weighted_limit - ROUNDING * abs(weighted_limit)


@inner
def start_search(graph: Graph, search: Search) -> None:
    """Clear what the last shipment's search found."""
    set_score(search.scores[INCUMBENT], inf, inf, inf)
    set_score(search.scores[RELAXED], inf, inf, inf)
    counters = search.counters[0]
    counters.started = False
    counters.work = counters.legs = 0
    counters.fastest = _FASTEST if graph.terms[0].trees > _FASTEST else -1


@inner
def have_same_trees(one: Any, other: Any) -> bool:
    """Whether two shipments go to one destination, and pay the same for each link."""
    is_same_price = one.per_cost == other.per_cost and one.per_kg == other.per_kg
    return bool(is_same_price and one.destination == other.destination)


@inner
def take_shared_terms(graph: Graph, batch: Batch, first: int, end: int) -> bool:
    """Terms whose trees bound the shipments from ``first`` up to ``end``, which must be alike.

    They are those of the lightest, and of the one whose time is worth least. Returns whether any
    of the shipments has a deadline.
    """
    graph.terms[0] = batch.terms[first]
    shared = graph.terms[0]
    has_deadline = False
    for shipment in batch.terms[first:end]:
        shared.tons = min(shared.tons, shipment.tons)
        shared.least_load = min(shared.least_load, shipment.least_load)
        shared.time_rate = min(shared.time_rate, shipment.time_rate)
        shared.wait_rate = min(shared.wait_rate, shipment.wait_rate)
        shared.tax = min(shared.tax, shipment.tax)
        has_deadline |= shipment.latest < inf
    shared.origin = shared.origin_state = -1
    shared.trees = 0
    return has_deadline


@inner
def share_trees(graph: Graph, forest: Forest, batch: Batch, first: int, end: int) -> None:
    """Grow trees for the shipments from ``first`` up to ``end``."""
    has_deadline = take_shared_terms(graph, batch, first, end)
    stamp = batch.first_stamp + SHARED_TREES * first
    add_tree(graph, forest, 1.0, 0.0, stamp)
    if not has_deadline:
        return
    add_tree(graph, forest, 0.0, 1.0, stamp)
    price = typical_time_price(graph, forest, batch.terms[first:end])
    if price > 0:
        for factor in _PRICE_FACTORS:
            add_tree(graph, forest, 1.0, price * factor, stamp)


@inner
def add_tree(graph: Graph, forest: Forest, cost: float, time: float, first_stamp: int) -> None:
    """Grow one more whole tree, with these weights."""
    number = graph.terms[0].trees
    weights = forest.weights[number]
    weights.cost = cost
    weights.time = time
    weights.co2 = weights.offset = 0.0
    weights.stamp = first_stamp + number
    weights.guided = False
    weights.queued = weights.size = 0
    grow_tree(graph, forest, number, inf)
    graph.terms[0].trees += 1


@inner
def typical_time_price(graph: Graph, forest: Forest, terms: Records) -> float:
    """What an hour less costs those shipments whose cheapest path is late; 0 if none is."""
    extra_cost = 0.0
    hours_saved = 1e-9
    for shipment in terms:
        for rank in range(shipment.modes):
            state = state_by_rank(graph, shipment.origin, rank)
            cheapest = forest.trees[_CHEAPEST, state]
            fastest = forest.trees[_FASTEST, state]
            is_reached = cheapest.stamp == forest.weights[_CHEAPEST].stamp
            if is_reached and cheapest.time > shipment.latest:
                extra_cost = extra_cost + fastest.cost - cheapest.cost
                hours_saved = hours_saved + cheapest.time - fastest.time
    return extra_cost / hours_saved if hours_saved > TOLERANCE else 0.0
