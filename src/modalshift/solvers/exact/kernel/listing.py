"""List every route of one shipment below a cost, for the proof with many shipments."""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import Graph, arrival_charge, step
from modalshift.solvers.exact.kernel.labels import beats
from modalshift.solvers.exact.kernel.trees import lower_bound
from modalshift.solvers.jit import entry, inner

#: A partial route. ``priced`` includes the charges for shared resources, and ``cost`` does not.
STOP = np.dtype(
    [
        *((name, "f8") for name in ("priced", "cost", "time", "co2")),
        *((name, "i8") for name in ("city", "mode", "link")),
    ]
)
#: A listed route, whose links are ``links[start : start + legs]``. 0 legs: since dominated.
ROUTE = np.dtype([("start", "i8"), ("legs", "i8"), ("cost", "f8"), ("co2", "f8"), ("time", "f8")])


class Listing(NamedTuple):
    """The arrays of a listing. Each shared link and terminal has a bit, or -1."""

    link_bit: Records
    city_bit: Records
    stops: Records
    stop_uses: Records
    visited: Records
    routes: Records
    route_uses: Records
    links: Records


@entry
def list_routes(
    graph: Graph,
    trees: Records,
    weights: Records,
    out: Listing,
    ceiling: float,
    co2_is_shared: bool,
    steps: int,
) -> int:
    """Depth-first search. Returns the number of routes, or -1 if steps or room run out."""
    terms, depth, count = graph.terms[0], 0, 0
    first = out.stops[0]
    first.city, first.link = terms.origin, graph.first_out[terms.origin] - 1
    while depth >= 0:
        here = out.stops[depth]
        here.link += 1
        steps -= 1
        if here.link == graph.first_out[here.city + 1]:
            out.visited[here.city] = False
            depth -= 1
        elif steps < 0:
            return -1
        elif take_link(graph, trees, weights, out, depth, ceiling):
            there = out.stops[depth + 1]
            charge = arrival_charge(terms, there.time, there.co2)
            if there.city != terms.destination:
                out.visited[there.city] = True
                depth += 1
            elif charge < inf and there.priced + charge <= ceiling:
                there.cost += charge
                steps -= count >> 2
                count = file_route(out, depth + 1, count, co2_is_shared)
                if count < 0:
                    return -1
    return count


@inner
def take_link(
    graph: Graph, trees: Records, weights: Records, out: Listing, depth: int, ceiling: float
) -> bool:
    """Fill the next stop from this stop's current link, if it can lead to a listed route."""
    terms, here, there = graph.terms[0], out.stops[depth], out.stops[depth + 1]
    row = graph.links[here.link]
    if graph.link_cost[here.link] == inf or out.visited[row.head]:
        return False
    priced, time, co2 = step(graph, here.mode, here.link)
    there.priced, there.time, there.co2 = here.priced + priced, here.time + time, here.co2 + co2
    state = row.head * terms.modes + row.mode
    bound = lower_bound(trees, weights, state, there.priced, there.time, there.co2)
    if bound > ceiling or bound == inf:
        return False
    there.city, there.mode, there.link = row.head, row.mode, graph.first_out[row.head] - 1
    there.cost = here.cost + terms.per_cost * row.cost_per_t + terms.tax * co2
    for word in range(out.stop_uses.shape[1]):
        out.stop_uses[depth + 1, word] = out.stop_uses[depth, word]
    set_bit(out.stop_uses[depth + 1], out.link_bit[here.link])
    if depth > 0:
        change = graph.changes[graph.profile[here.city], here.mode, row.mode]
        there.cost += terms.per_cost * change.cost_per_t
        set_bit(out.stop_uses[depth + 1], out.city_bit[here.city] if change.gated else -1)
    return True


@inner
def file_route(out: Listing, legs: int, count: int, co2_is_shared: bool) -> int:
    """List a route unless one that is no worse uses no other shared resource."""
    new, uses = out.stops[legs], out.stop_uses[legs]
    for i in range(count):
        old = out.routes[i]
        if old.legs == 0:
            continue
        if beats(new.cost, new.co2, new.time, old):
            if within(uses, out.route_uses[i]) and not (co2_is_shared and new.co2 > old.co2):
                old.legs = 0
        elif within(out.route_uses[i], uses) and not (co2_is_shared and old.co2 > new.co2):
            return count
    start = out.routes[count].start
    if count + 1 == len(out.routes) or start + legs > len(out.links):
        return -1
    route = out.routes[count]
    route.cost, route.co2, route.time, route.legs = new.cost, new.co2, new.time, legs
    out.routes[count + 1].start = start + legs
    for word in range(len(uses)):
        out.route_uses[count, word] = uses[word]
    for leg in range(legs):
        out.links[start + leg] = out.stops[leg].link
    return count + 1


@inner
def set_bit(words: Records, bit: int) -> None:
    """Set a bit, unless it is -1."""
    if bit >= 0:
        words[bit >> 6] |= 1 << (bit & 63)


@inner
def within(some: Records, others: Records) -> bool:
    """Whether one set of bits is a subset of another."""
    for word in range(len(some)):  # noqa: SIM110 (numba has no generators here)
        if some[word] & ~others[word]:
            return False
    return True
