"""List the routes of many shipments in one call, each under trees that have its own charges."""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.kernel.batch import (
    SHARED_TREES,
    Batch,
    add_own_charges,
    add_tree,
    remove_own_charges,
    share_trees,
    take_terms,
)
from modalshift.solvers.exact.kernel.graph import Graph, state_by_rank
from modalshift.solvers.exact.kernel.labels import set_score
from modalshift.solvers.exact.kernel.listing import GAVE_UP, Listing, list_routes
from modalshift.solvers.exact.kernel.trees import Forest, remaining
from modalshift.solvers.jit import entry, inner

#: A route with its cost for one unit, without duals. The ends are places in `Listed`'s arrays.
LISTED_ROUTE = np.dtype(
    [
        ("request", "i8"),
        ("cost", "f8"),
        ("co2", "f8"),
        ("time", "f8"),
        ("end_leg", "i8"),
        ("end_bit", "i8"),
    ]
)
#: Each shipment takes so many stamps: for its trees, and for that without duals.
STAMPS_EACH = SHARED_TREES + 1
#: A first try at the whole gap gets so many steps.
_FIRST_TRY = 100_000


class Listed(NamedTuple):
    """The routes, their legs and their bits. ``used`` counts how much of each is filled.

    A route's legs and bits start where those of the one before it end.
    """

    routes: Records
    legs: Records
    bits: Ints
    used: Ints


@entry
def list_all(
    graph: Graph,
    without_duals: Graph,
    forest: Forest,
    batch: Batch,
    listing: Listing,
    ceilings: Floats,
    listed: Listed,
) -> int:
    """List each shipment's routes up to the last of its ``ceilings``, until there is no room.

    Returns how many shipments are done, or `GAVE_UP`. The graph's ways out are overwritten.
    """
    for number in range(len(batch.requests)):
        request = batch.requests[number]
        find_least_costs(without_duals, forest, batch, listing, number)
        add_own_charges(graph, batch, request)
        share_trees(graph, forest, batch, number, number + 1)
        keep_ways_that_arrive(graph, forest)
        take_terms(graph, forest, batch.terms, number)
        count = list_in_stages(graph, forest, listing, ceilings[number], batch.work)
        remove_own_charges(graph, batch, request)
        if count == GAVE_UP:
            return GAVE_UP
        if not copy_out(listing, count, number, listed):
            return number
    return len(batch.requests)


@inner
def find_least_costs(
    graph: Graph, forest: Forest, batch: Batch, listing: Listing, number: int
) -> None:
    """A shipment's least own cost from each state, on a graph without charges."""
    graph.terms[0] = batch.terms[number]
    terms = graph.terms[0]
    terms.per_kg = terms.tax
    terms.origin = terms.origin_state = -1
    terms.trees = 0
    add_tree(graph, forest, 1.0, 0.0, batch.first_stamp + SHARED_TREES * len(batch.terms) + number)
    for state in range(len(listing.least_cost)):
        listing.least_cost[state] = remaining(graph, forest, 0, state)


@inner
def keep_ways_that_arrive(graph: Graph, forest: Forest) -> None:
    """Leave each city only the links into states of the first tree, by a counting sort."""
    modes = graph.terms[0].modes
    first_out = graph.first_out
    for city in range(len(first_out)):
        first_out[city] = 0
    for state in range(len(graph.first_in) - 1):
        if remaining(graph, forest, 0, state) < inf:
            for slot in range(graph.first_in[state], graph.first_in[state + 1]):
                first_out[graph.arcs[slot].tail] += 1
    for city in range(1, len(first_out)):
        first_out[city] += first_out[city - 1]
    # Each city's links are written from the last backwards, so they keep their fixed order.
    for place in range(len(graph.first_in) - 2, -1, -1):
        state = state_by_rank(graph, place // modes, place % modes)
        if remaining(graph, forest, 0, state) < inf:
            for slot in range(graph.first_in[state + 1] - 1, graph.first_in[state] - 1, -1):
                arc = graph.arcs[slot]
                first_out[arc.tail] -= 1
                graph.out_links[first_out[arc.tail]] = arc.link


@inner
def list_in_stages(
    graph: Graph, forest: Forest, listing: Listing, ceilings: Floats, steps: int
) -> int:
    """Try the last ceiling at once. If that takes long, go through them all in turn.

    The best routes are then listed first, and cut the others short.
    """
    count = 0
    for stage in range(-1, len(ceilings)):
        if stage > 0 and ceilings[stage] == ceilings[stage - 1]:
            continue
        is_first_try = stage < 0
        most_steps = min(steps, _FIRST_TRY) if is_first_try else steps
        count = list_routes(graph, forest, listing, ceilings[stage], count, most_steps)
        if is_first_try and count != GAVE_UP:
            break
        if count == GAVE_UP and not is_first_try:
            break
        if is_first_try:
            count = 0
            for city in range(len(listing.visited)):
                listing.visited[city] = False
    return count


@inner
def copy_out(listing: Listing, count: int, request: int, listed: Listed) -> bool:
    """Append the routes that are not dominated. Says whether there was room for all."""
    routes = listed.used[0]
    legs = listed.used[1]
    bits = listed.used[2]
    for number in range(count):
        route = listing.routes[number]
        if route.length == 0:
            continue
        # A leg has at most three bits, and a delivery two.
        has_room = bits + 3 * route.length + 2 <= len(listed.bits)
        if not has_room or routes == len(listed.routes) or legs + route.length > len(listed.legs):
            return False
        for place in range(route.first_leg, route.first_leg + route.length):
            listed.legs[legs] = listing.legs[place]
            legs += 1
        for word in range(listing.route_bits.shape[1]):
            rest = listing.route_bits[number, word]
            while rest:
                listed.bits[bits] = 64 * word + lowest_bit(rest)
                bits += 1
                rest &= rest - 1
        copy = listed.routes[routes]
        set_score(copy, route.cost, route.co2, route.time)
        copy.request = request
        copy.end_leg = legs
        copy.end_bit = bits
        routes += 1
    listed.used[0] = routes
    listed.used[1] = legs
    listed.used[2] = bits
    return True


@inner
def lowest_bit(word: int) -> int:
    """The place of a word's lowest bit that is set, by bisection."""
    place = 0
    width = 32
    while width:
        if word >> place & ((1 << width) - 1) == 0:
            place += width
        width >>= 1
    return place
