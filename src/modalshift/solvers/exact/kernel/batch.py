"""Route many shipments in one call. Those with the same destination and tax share trees."""

from math import inf
from typing import Any

import numpy as np

from modalshift.model.index import Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import Graph
from modalshift.solvers.exact.kernel.labels import GOAL, PLAN, Search
from modalshift.solvers.exact.kernel.search import DONE, advance
from modalshift.solvers.exact.kernel.trees import Forest, grow_tree
from modalshift.solvers.jit import entry, inner

#: A shipment's own charges are ``charges[first:last]``. ``cost`` stays NaN unless the search ends
#: quickly. Its route is then ``legs[start:stop]``.
ORDER = np.dtype([("cost", "f8"), *((name, "i8") for name in ("first", "last", "start", "stop"))])
CHARGE = np.dtype([("city", "i8"), ("own", "f8"), ("common", "f8")])
#: Trees of cost and of time, and two that weigh both.
SHARED_TREES = 4
_MOST_WORK = 100_000


@entry
def route_all(
    graph: Graph,
    search: Search,
    forest: Forest,
    terms: Records,
    orders: Records,
    charges: Records,
    legs: Records,
    stamp: int,
) -> None:
    """Fill in the orders, which are sorted by tax and destination. The trees take new stamps."""
    tally, used = search.tally[0], 0
    for i in range(len(orders)):
        if i == 0 or not have_same_trees(terms[i], terms[i - 1]):
            share_trees(graph, forest, terms, i, stamp + SHARED_TREES * i)
        order, trees = orders[i], graph.terms[0].trees
        graph.terms[0] = terms[i]
        own = graph.terms[0]
        own.trees, own.rough = trees, True
        for k in range(1, trees):
            weight = forest.weights[k]
            is_valid = own.late_rate >= (weight.time if weight.cost else inf)
            limit = weight.time * (own.latest + TOLERANCE)
            weight.offset = -limit - 1e-13 * abs(limit) if is_valid else -inf
        for slot in range(order.first, order.last):
            graph.gate[charges[slot].city] = charges[slot].common + charges[slot].own
        for score in range(2):
            search.scores[score].cost = search.scores[score].co2 = search.scores[score].time = inf
        tally.started, tally.work, tally.legs, tally.fastest = 0, 0, 0, 1 if trees > 1 else -1
        state = advance(graph, search, forest, _MOST_WORK)
        for slot in range(order.first, order.last):
            graph.gate[charges[slot].city] = charges[slot].common
        is_proven = state == DONE and search.scores[GOAL].cost == search.scores[PLAN].cost
        if is_proven and used + tally.legs <= len(legs):
            order.cost, order.start, order.stop = search.scores[PLAN].cost, used, used + tally.legs
            for leg in range(tally.legs):
                legs[used, 0], legs[used, 1] = search.route[leg, 0], search.route[leg, 1]
                used += 1


@inner
def have_same_trees(one: Any, other: Any) -> bool:
    """Whether two shipments go to one destination, and pay the same for each link."""
    is_same_price = one.per_cost == other.per_cost and one.per_kg == other.per_kg
    return bool(is_same_price and one.destination == other.destination)


@inner
def share_trees(graph: Graph, forest: Forest, terms: Records, first: int, stamp: int) -> None:
    """Grow trees that hold for every shipment to one destination: as if for the lightest."""
    graph.terms[0] = terms[first]
    shared, last, has_deadline = graph.terms[0], first, False
    while last < len(terms) and have_same_trees(terms[last], terms[first]):
        shared.tons = min(shared.tons, terms[last].tons)
        has_deadline |= terms[last].latest < inf
        last += 1
    shared.origin, shared.trees, price = -1, 0, 0.0
    for k in range(SHARED_TREES if has_deadline else 1):
        if k == 2:
            price = typical_time_price(forest, terms, first, last)
            if price <= 0:
                break
        weight = forest.weights[k]
        weight.cost, weight.time = k != 1, k if k < 2 else price * (0.5 if k == 2 else 1.25)
        weight.co2, weight.offset, weight.stamp = 0.0, 0.0, stamp + k
        weight.guided = weight.queued = weight.size = 0
        grow_tree(graph, forest, k, inf)
        shared.trees += 1


@inner
def typical_time_price(forest: Forest, terms: Records, first: int, last: int) -> float:
    """What an hour less costs those shipments whose cheapest path is late; 0 if none is."""
    dearer, sooner = 0.0, 1e-9
    for i in range(first, last):
        for state in range(
            terms[i].origin * terms[i].modes, (terms[i].origin + 1) * terms[i].modes
        ):
            cheap, fast = forest.trees[0, state], forest.trees[1, state]
            if cheap.stamp == forest.weights[0].stamp and cheap.time > terms[i].latest:
                dearer, sooner = dearer + fast.cost - cheap.cost, sooner + cheap.time - fast.time
    return dearer / sooner if sooner > TOLERANCE else 0.0
