"""List every undominated route of one shipment below a cost, by depth-first search."""

from math import frexp, inf
from typing import Any, NamedTuple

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
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    change_cost,
    delivery_charge,
    is_hopeless,
    link_price,
    mode_left,
    repetitions,
    state_by_rank,
    step_cost,
)
from modalshift.solvers.exact.kernel.labels import beats, set_score
from modalshift.solvers.exact.kernel.trees import Forest, lower_bound, remaining
from modalshift.solvers.form.steps import Step
from modalshift.solvers.jit import entry, inner

#: One city of the route in hand: the totals so far, and the way on that is being tried.
STOP = np.dtype(
    [
        ("city", "i8"),
        ("priced", "f8"),  # The cost with all duals.
        ("cost", "f8"),  # The shipment's own cost.
        ("time", "f8"),
        ("slack", "f8"),
        ("co2", "f8"),
        ("contested", "i8"),  # Its departures of contested links that repeat. No bit names those.
        ("slot", "i8"),  # The place of the link in the graph's out_links.
        ("link", "i8"),
        ("repetition", "i8"),
        ("last_repetition", "i8"),
    ]
)
#: A listed route. It has ``legs[first_leg : first_leg + length]``, and no length once dominated.
ROUTE = np.dtype(
    [
        ("first_leg", "i8"),
        ("length", "i8"),
        ("contested", "i8"),
        ("cost", "f8"),
        ("co2", "f8"),
        ("time", "f8"),
    ]
)
#: What `list_routes` returns when it runs out of steps or of room.
GAVE_UP = -1
#: A stop's repetition before the departures of its link have been looked up.
_UNTRIED = -1
#: Comparing a partial route, or a whole one, with so many listed routes counts as a step.
_PARTIAL_COMPARISONS_PER_STEP = 8
_WHOLE_COMPARISONS_PER_STEP = 4
#: A route cuts a partial one short only if it is cheaper by this share, so that ties are listed.
_CLEARLY = 1e-9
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


class Listing(NamedTuple):
    """The arrays of a listing.

    Attributes
    ----------
    step_bit
        By step: its bit if it uses a resource or needs an undecided investment, or else -1.
    further_departures
        By link: how many more departures to list than a shipment that is alone would need. It
        is -1 unless the link repeats, and can be filled or has vehicles to share.
    stops, stop_bits, visited
        The route in hand, the bits of its steps up to each stop, and its cities.
    routes, route_bits, legs
        The routes that are listed.
    least_cost
        By state: a lower bound on the shipment's own cost from there on.
    is_co2_limited
        Whether a route must emit no more than another, to take its place.
    """

    step_bit: Records
    further_departures: Records
    stops: Records
    stop_bits: Records
    visited: Records
    routes: Records
    route_bits: Records
    legs: Records
    least_cost: Floats
    is_co2_limited: bool


@entry
def list_routes(
    graph: Graph,
    forest: Forest,
    listing: Listing,
    ceiling: float,
    count: int,
    steps: int,
) -> int:
    """Add the routes priced up to ``ceiling`` to the ``count`` that are listed already.

    Returns their number, or `GAVE_UP` after so many ``steps``.
    """
    drop_contested(listing, count)
    terms = graph.terms[0]
    arrive(graph, listing.stops[0], terms.origin)
    depth = 0
    while depth >= 0:
        here = listing.stops[depth]
        steps -= 1
        if not try_next_way(graph, here):
            listing.visited[here.city] = False
            depth -= 1
            continue
        if steps < 0:
            return GAVE_UP
        if has_short_cut(graph, listing, depth):
            continue
        if not take_link(graph, forest, listing, depth, ceiling):
            continue
        there = listing.stops[depth + 1]
        if there.city != terms.destination:
            steps -= count // _PARTIAL_COMPARISONS_PER_STEP
            state = there.city * terms.modes + graph.links[here.link].mode
            if not is_cut_short(listing, depth + 1, count, listing.least_cost[state]):
                listing.visited[there.city] = True
                depth += 1
            continue
        if deliver(graph, listing, depth + 1, ceiling):
            steps -= count // _WHOLE_COMPARISONS_PER_STEP
            count = file_route(listing, depth + 1, count)
            if count == GAVE_UP:
                return GAVE_UP
    return count


@inner
def drop_contested(listing: Listing, count: int) -> None:
    """A route on a contested departure replaces none, not even itself when it is found again."""
    for route in listing.routes[:count]:
        if route.contested:
            route.length = 0


@inner
def arrive(graph: Graph, stop: Any, city: int) -> None:
    """Put a stop in a city, just before the first way out of it."""
    stop.city = city
    stop.slot = graph.first_out[city] - 1
    stop.repetition = stop.last_repetition = 0


@inner
def try_next_way(graph: Graph, stop: Any) -> bool:
    """Turn to the next departure of a stop's link, or else to its next link, if it has one."""
    stop.repetition += 1
    if stop.repetition <= stop.last_repetition:
        return True
    stop.slot += 1
    if stop.slot == graph.first_out[stop.city + 1]:
        return False
    stop.link = graph.out_links[stop.slot]
    stop.repetition = _UNTRIED
    return True


@inner
def has_short_cut(graph: Graph, listing: Listing, depth: int) -> bool:
    """Whether one link can replace a stop's way on and the link before it, in any route.

    It must be of their mode and service, be no worse in any figure, and use no resource. There
    must be no timetable and no earliest time, under which a slower way may be the better.
    """
    terms = graph.terms[0]
    if depth == 0 or terms.timetable or terms.earliest > 0:
        return False
    first = graph.links[listing.stops[depth - 1].link]
    second = graph.links[listing.stops[depth].link]
    if first.mode != second.mode or first.service != second.service:
        return False
    link = link_between(graph, first.tail, second.head, second.mode)
    if link < 0 or listing.step_bit[Step.LINK * len(graph.profile) + link] >= 0:
        return False
    direct = graph.links[link]
    return bool(
        direct.service == first.service
        and direct.cost_per_t <= first.cost_per_t + second.cost_per_t
        and direct.time_h <= first.time_h + second.time_h
        and direct.co2_kg_per_t <= first.co2_kg_per_t + second.co2_kg_per_t
        and link_price(graph, direct, link) < inf
    )


@inner
def link_between(graph: Graph, tail: int, head: int, mode: int) -> int:
    """The first link of a mode between two cities, or -1, by binary search."""
    low = graph.first_out[tail]
    high = end = graph.first_out[tail + 1]
    while low < high:
        middle = (low + high) >> 1
        if graph.links[graph.out_links[middle]].head < head:
            low = middle + 1
        else:
            high = middle
    for slot in range(low, end):
        row = graph.links[graph.out_links[slot]]
        if row.head != head:
            break
        if row.mode == mode:
            return int(graph.out_links[slot])
    return -1


@inner
def take_link(graph: Graph, forest: Forest, listing: Listing, depth: int, ceiling: float) -> bool:
    """Fill in the next stop from this stop's way on, if that can lead to a listed route."""
    terms = graph.terms[0]
    here = listing.stops[depth]
    there = listing.stops[depth + 1]
    row = graph.links[here.link]
    before = listing.stops[depth - 1].link if depth else -1
    price, co2, ready = approach(graph, before, here.link, here.time)
    is_contested = listing.further_departures[here.link] >= 0
    if here.repetition == _UNTRIED:
        here.repetition, here.last_repetition = repetitions(graph, here.link, ready)
        if is_contested:
            here.last_repetition += listing.further_departures[here.link]
    boarding_cost, there.time, there.slack = board(
        graph, here.link, here.repetition, ready, here.slack
    )
    there.priced = here.priced + (price + boarding_cost)
    there.co2 = here.co2 + co2
    bound = inf
    state = row.head * terms.modes + row.mode
    if there.priced < inf and not listing.visited[row.head]:
        bound = lower_bound(graph, forest, state, there.priced, there.time, there.co2)
    if bound > ceiling or bound == inf:
        if is_hopeless(graph, here.link, here.repetition, bound, ceiling):
            here.last_repetition = here.repetition
        return False

    arrive(graph, there, row.head)
    waiting_cost = terms.wait_rate * max(there.time - row.time_h - ready, 0.0)
    there.cost = here.cost + step_cost(terms, row, terms.tax) + waiting_cost
    if there.cost + listing.least_cost[state] > terms.most_own_cost:
        return False
    there.contested = here.contested + int(is_contested)
    for word in range(listing.stop_bits.shape[1]):
        listing.stop_bits[depth + 1, word] = listing.stop_bits[depth, word]
    note_step(graph, listing, depth + 1, Step.LINK, here.link)
    mode = mode_left(graph, before, here.link)
    if mode >= 0:
        note_change(graph, listing, depth + 1, here.city, mode, row.mode)
    return True


@inner
def deliver(graph: Graph, listing: Listing, depth: int, ceiling: float) -> bool:
    """End the route in hand at the destination's door, if it then belongs on the list."""
    terms = graph.terms[0]
    stop = listing.stops[depth]
    mode = graph.links[listing.stops[depth - 1].link].mode
    charge, stop.time, stop.co2 = delivery_charge(graph, mode, stop.time, stop.co2, stop.slack)
    if charge == inf or stop.priced + charge > ceiling:
        return False
    if terms.door >= 0 and terms.door != mode:
        note_change(graph, listing, depth, stop.city, mode, terms.door)
    stop.cost += arrival_charge(terms, stop.time, stop.co2, stop.slack)
    return True


@inner
def note_change(
    graph: Graph, listing: Listing, depth: int, city: int, before: int, after: int
) -> None:
    """Add a change of mode or of service to a stop's own cost and to its bits."""
    terms = graph.terms[0]
    change = graph.changes[graph.profile[city], before, after]
    listing.stops[depth].cost += change_cost(terms, change, terms.tax)
    note_step(graph, listing, depth, Step.HANDLING, city)
    if change.gated:
        note_step(graph, listing, depth, Step.TERMINAL, city)


@inner
def note_step(graph: Graph, listing: Listing, depth: int, kind: Step, place: int) -> None:
    """Set a step's bit at a stop, if it has one."""
    bit = listing.step_bit[kind * len(graph.profile) + place]
    if bit >= 0:
        listing.stop_bits[depth, bit // 64] |= 1 << (bit % 64)


@inner
def is_cut_short(listing: Listing, depth: int, count: int, onward_cost: float) -> bool:
    """Whether a listed route can replace every way to finish the route in hand."""
    stop = listing.stops[depth]
    least_cost = (stop.cost + onward_cost) * (1 - _CLEARLY)
    for number in range(count - 1, -1, -1):
        route = listing.routes[number]
        if route.length == 0 or route.cost >= least_cost:
            continue
        if uses_no_more(listing, route, listing.route_bits[number], stop, listing.stop_bits[depth]):
            return True
    return False


@inner
def file_route(listing: Listing, length: int, count: int) -> int:
    """List the route in hand unless one can replace it, and drop those that it can replace."""
    new = listing.stops[length]
    new_bits = listing.stop_bits[length]
    for number in range(count):
        old = listing.routes[number]
        if old.length == 0:
            continue
        if not beats(new.cost, new.co2, new.time, old):
            if uses_no_more(listing, old, listing.route_bits[number], new, new_bits):
                return count
        elif uses_no_more(listing, new, new_bits, old, listing.route_bits[number]):
            old.length = 0

    route = listing.routes[count]
    if count + 1 == len(listing.routes) or route.first_leg + length > len(listing.legs):
        return GAVE_UP
    set_score(route, new.cost, new.co2, new.time)
    route.length = length
    route.contested = new.contested
    listing.routes[count + 1].first_leg = route.first_leg + length
    for word in range(len(new_bits)):
        listing.route_bits[count, word] = new_bits[word]
    for place in range(length):
        leg = listing.legs[route.first_leg + place]
        leg.link = listing.stops[place].link
        leg.repetition = listing.stops[place].repetition
    return count + 1


@inner
def uses_no_more(
    listing: Listing, route: Any, bits: Records, other: Any, other_bits: Records
) -> bool:
    """Whether a route takes nothing from the other shipments that another route does not."""
    if route.contested or (listing.is_co2_limited and route.co2 > other.co2):
        return False
    word = 0
    while word < len(bits) and not bits[word] & ~other_bits[word]:
        word += 1
    return word == len(bits)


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
    for number, request in enumerate(batch.requests):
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
    first_out.fill(0)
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
    listing.visited.fill(False)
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
                _, exponent = frexp(float(rest & -rest))  # The lowest bit is 2 ** (exponent - 1).
                listed.bits[bits] = 64 * word + exponent - 1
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
