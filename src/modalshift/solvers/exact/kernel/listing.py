"""List every route of one shipment below a cost, for the proof with many shipments."""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    departure_toll,
    is_change,
    repetitions,
)
from modalshift.solvers.exact.kernel.labels import beats
from modalshift.solvers.exact.kernel.trees import Forest, lower_bound
from modalshift.solvers.jit import entry, inner
from modalshift.solvers.reference import by_reference

#: A partial route. ``priced`` includes the charges for shared resources, and ``cost`` does not.
#: It goes on by ``link``, in each ``repetition`` up to the ``last``. ``departures`` counts the
#: shared links that repeat: which of their departures a route takes is not among its bits.
STOP = np.dtype(
    [
        *((name, "f8") for name in ("priced", "cost", "time", "co2")),
        *((name, "i8") for name in ("city", "link", "repetition", "last", "departures")),
    ]
)
#: A listed route, whose links are ``links[start : start + legs]``. 0 legs: since dominated.
ROUTE = np.dtype(
    [
        *((name, "i8") for name in ("start", "legs", "departures")),
        *((name, "f8") for name in ("cost", "co2", "time")),
    ]
)


class Listing(NamedTuple):
    """The arrays of a listing. Each shared link and terminal has a bit, or -1.

    ``least_cost`` is a lower bound on the way on from each state, without any charges.
    """

    link_bit: Records
    city_bit: Records
    stops: Records
    stop_uses: Records
    visited: Records
    routes: Records
    route_uses: Records
    links: Records
    least_cost: Floats


@entry
def list_routes(
    network: Graph,
    trees: Forest,
    listing: Listing,
    ceiling: float,
    co2_is_shared: bool,
    rivals: int,
    count: int,
    steps: int,
) -> int:
    """Add to ``count`` listed routes, depth first. Returns their number, or -1 at a limit.

    Each of the shipment's ``rivals`` can fill one departure of a shared link.
    """
    graph, forest, out = by_reference(network), by_reference(trees), by_reference(listing)
    terms, depth = graph.terms[0], 0
    first = out.stops[0]
    first.city, first.link = terms.origin, graph.first_out[terms.origin] - 1
    first.repetition = first.last = 0
    while depth >= 0:
        here = out.stops[depth]
        here.repetition += 1
        if here.repetition > here.last:
            here.link, here.repetition = here.link + 1, -1
        steps -= 1
        if here.link == graph.first_out[here.city + 1]:
            out.visited[here.city] = False
            depth -= 1
        elif steps < 0:
            return -1
        elif take_link(graph, forest, out, depth, ceiling, rivals):
            there = out.stops[depth + 1]
            charge = arrival_charge(terms, there.time, there.co2)
            if there.city != terms.destination:
                state = there.city * terms.modes + graph.links[here.link].mode
                steps -= count >> 3
                if not is_outdone(out, depth + 1, count, out.least_cost[state], co2_is_shared):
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
    graph: Graph, forest: Forest, out: Listing, depth: int, ceiling: float, rivals: int
) -> bool:
    """Fill the next stop from this stop's current link, if it can lead to a listed route."""
    terms, here, there = graph.terms[0], out.stops[depth], out.stops[depth + 1]
    row, before = graph.links[here.link], out.stops[depth - 1].link if depth else -1
    price, co2, ready = approach(graph, before, here.link, here.time)
    is_contested = row.every_h > 0 and out.link_bit[here.link] >= 0
    if here.repetition < 0:
        here.repetition, here.last = repetitions(graph, here.link, ready)
        here.last += rivals * is_contested
    extra, there.time = board(graph, here.link, here.repetition, ready)
    toll, state = (
        departure_toll(graph, here.link, here.repetition),
        row.head * terms.modes + row.mode,
    )
    there.priced, there.co2, bound = here.priced + (price + extra), here.co2 + co2, inf
    if there.priced < inf and not out.visited[row.head]:
        bound = lower_bound(graph, forest, state, there.priced, there.time, there.co2)
    if bound > ceiling or bound == inf:
        if toll == 0:  # A later departure is no better.
            here.last = here.repetition
        return False
    there.city, there.link, there.repetition, there.last = (
        row.head,
        graph.first_out[row.head] - 1,
        0,
        0,
    )
    waiting = terms.wait_rate * max(there.time - row.time_h - ready, 0.0)
    there.cost = here.cost + terms.per_cost * row.cost_per_t + terms.tax * co2 + waiting
    there.departures = here.departures + is_contested
    for word in range(out.stop_uses.shape[1]):
        out.stop_uses[depth + 1, word] = out.stop_uses[depth, word]
    set_bit(out.stop_uses[depth + 1], out.link_bit[here.link])
    if is_change(graph, before, here.link):
        change = graph.changes[graph.profile[here.city], graph.links[before].mode, row.mode]
        there.cost += terms.per_cost * change.cost_per_t
        set_bit(out.stop_uses[depth + 1], out.city_bit[here.city] if change.gated else -1)
    return True


@inner
def is_outdone(out: Listing, legs: int, count: int, onward: float, co2_is_shared: bool) -> bool:
    """Whether a listed route beats every way to finish a stop, and shares nothing else."""
    stop = out.stops[legs]
    for i in range(count - 1, -1, -1):
        old = out.routes[i]
        is_cheaper = old.legs > 0 and old.cost < (stop.cost + onward) * (1 - 1e-9)
        is_cleaner = not co2_is_shared or old.co2 <= stop.co2
        if (
            is_cheaper
            and is_cleaner
            and not old.departures
            and within(out.route_uses[i], out.stop_uses[legs])
        ):
            return True
    return False


@inner
def file_route(out: Listing, legs: int, count: int, co2_is_shared: bool) -> int:
    """List a route unless one that is no worse uses no other shared resource."""
    new, uses = out.stops[legs], out.stop_uses[legs]
    for i in range(count):
        old = out.routes[i]
        if old.legs == 0:
            continue
        if beats(new.cost, new.co2, new.time, old):
            if (
                within(uses, out.route_uses[i])
                and not new.departures
                and not (co2_is_shared and new.co2 > old.co2)
            ):
                old.legs = 0
        elif (
            within(out.route_uses[i], uses)
            and not old.departures
            and not (co2_is_shared and old.co2 > new.co2)
        ):
            return count
    start = out.routes[count].start
    if count + 1 == len(out.routes) or start + legs > len(out.links):
        return -1
    route = out.routes[count]
    route.cost, route.co2, route.time, route.legs = new.cost, new.co2, new.time, legs
    route.departures, out.routes[count + 1].start = new.departures, start + legs
    for word in range(len(uses)):
        out.route_uses[count, word] = uses[word]
    for leg in range(legs):
        out.links[start + leg, 0] = out.stops[leg].link
        out.links[start + leg, 1] = out.stops[leg].repetition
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
