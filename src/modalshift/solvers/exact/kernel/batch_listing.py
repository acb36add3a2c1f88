"""List the routes of many shipments in one call, under trees that have their own charges."""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.kernel.batch import (
    SHARED_TREES,
    Batch,
    add_own_charges,
    add_tree,
    have_same_trees,
    remove_own_charges,
    share_trees,
    take_shared_terms,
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
    end = 0
    for number in range(len(batch.requests)):
        request = batch.requests[number]
        add_own_charges(graph, batch, request)
        if number == end:
            end = end_of_group(batch, number)
            find_least_costs(without_duals, forest, batch, listing, number, end)
            share_trees(graph, forest, batch, number, end)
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
def end_of_group(batch: Batch, first: int) -> int:
    """Where the shipments end that can use this one's trees. One with own charges stands alone."""
    end = first
    while end < len(batch.requests) and have_same_trees(batch.terms[first], batch.terms[end]):
        if batch.requests[end].first_charge < batch.requests[end].end_charge:
            break
        end += 1
    return max(end, first + 1)


@inner
def find_least_costs(
    graph: Graph, forest: Forest, batch: Batch, listing: Listing, first: int, end: int
) -> None:
    """A group's least own cost from each state, on a graph without charges."""
    take_shared_terms(graph, batch, first, end)
    graph.terms[0].per_kg = graph.terms[0].tax
    add_tree(graph, forest, 1.0, 0.0, batch.first_stamp + SHARED_TREES * len(batch.terms) + first)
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
    """List the best routes first, as those cut the others short. Then try the last ceiling.

    If that takes long, go through all the ceilings in turn.
    """
    count = list_routes(graph, forest, listing, ceilings[0], 0, steps)
    if count == GAVE_UP or ceilings[0] == ceilings[-1]:
        return count
    count = list_routes(graph, forest, listing, ceilings[-1], count, min(steps, _FIRST_TRY))
    if count != GAVE_UP:
        return count
    for city in range(len(listing.visited)):
        listing.visited[city] = False
    count = 0
    for stage in range(len(ceilings)):
        if count != GAVE_UP and (stage == 0 or ceilings[stage] > ceilings[stage - 1]):
            count = list_routes(graph, forest, listing, ceilings[stage], count, steps)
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
