"""Turn vectors of keys into routes by depth-first search, and price those."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    approach,
    arrival_charge,
    board,
    door_transfer,
    mode_left,
    repetitions,
)
from modalshift.solvers.form.steps import Step
from modalshift.solvers.jit import entry, inner, subroutine

#: What a load's route comes to, without investments, vehicles or a tax. All is 0 if it has none.
TRIP = np.dtype([(name, "f8") for name in ("cost", "co2_kg", "time_h", "missed_h", "arrives")])
#: One step of a route, numbered as `StepNumbers` has it.
TAKEN = np.dtype([(name, "i4") for name in ("vector", "load", "step", "repetition")])
#: What a walk knows of a city: its key's position, and the fewest legs and hours that are left.
SIGNPOST = np.dtype([("key", "i4"), ("legs", "i4"), ("hours", "f8")])
#: When a walk has last reached a city. By which link it came and left, which walk it was, and how
#: often that has been there.
VISIT = np.dtype([("time", "f8"), *((name, "i8") for name in ("link", "onward", "stamp", "count"))])
#: A city that was a dead end is tried again if it can be reached sooner, up to so many visits.
_MOST_VISITS = 4
#: A link that leads nearer to the destination has 16 shares of a key's range. One that leads no
#: nearer has 4, and one that leads away has 1.
_SHARES = (16.0, 4.0, 1.0)


class Walks(NamedTuple):
    """Some loads that have the same links, and working space.

    Attributes
    ----------
    loads, terms, guides
        For each: its number, its `Terms`, and those of the load whose route it takes.
    signposts
        By load and city. The legs are -1 where the destination cannot be reached.
    visits, reach
        By city, and by place in ``out_links``.
    """

    loads: Records
    terms: Records
    guides: Records
    signposts: Records
    visits: Records
    reach: Floats


@entry
def walk_all(graph: Graph, walks: Walks, keys: Floats, trips: Records, taken: Records) -> int:
    """Fill in ``trips`` by vector and load, and list their steps. Returns how many those are."""
    count = 0
    stamp = 0
    for vector in range(len(keys)):
        for number in range(len(walks.loads)):
            stamp += 2
            guide = walks.guides[number]
            graph.terms[0] = guide
            signposts = walks.signposts[number]
            latest = guide.latest + 2 * TOLERANCE if guide.late_rate == inf else inf
            arrives = walk(graph, walks, signposts, keys[vector], stamp, latest)
            if not arrives and latest < inf:  # A late route tells an optimiser more than none.
                arrives = walk(graph, walks, signposts, keys[vector], stamp + 1, inf)
            if not arrives:
                continue
            graph.terms[0] = walks.terms[number]
            load = walks.loads[number]
            first = count
            count = follow(graph, walks.visits, trips[vector, load], taken, count)
            for place in range(first, count):
                taken[place].vector = vector
                taken[place].load = load
    return count


@inner
def walk(
    graph: Graph, walks: Walks, signposts: Records, keys: Floats, stamp: int, latest: float
) -> bool:
    """Leave each city by the link that its key names, and go back from a dead end."""
    terms = graph.terms[0]
    city = terms.origin
    start = walks.visits[city]
    start.link = -1
    start.time = 0.0
    start.stamp = stamp
    if signposts[city].legs < 0:
        return False
    while city != terms.destination:
        here = walks.visits[city]
        link = chosen_link(graph, walks, signposts, city, keys[signposts[city].key], latest)
        if link >= 0:
            here.onward = link
            city = graph.links[link].head
            there = walks.visits[city]
            there.link = link
            there.time = leg(graph, here.link, link, here.time)[2]
            there.count = there.count + 1 if there.stamp == stamp else 1
            there.stamp = stamp
        elif here.link >= 0:
            city = graph.links[here.link].tail
        else:
            return False
    return True


@inner
def chosen_link(
    graph: Graph, walks: Walks, signposts: Records, city: int, key: float, latest: float
) -> int:
    """The links that may arrive by ``latest`` divide the range from 0 to 1. Without any, -1."""
    here = walks.visits[city]
    total = 0.0
    for slot in range(graph.first_out[city], graph.first_out[city + 1]):
        link = graph.out_links[slot]
        head = graph.links[link].head
        there = walks.visits[head]
        before = inf
        if there.stamp == here.stamp:
            before = there.time if there.count < _MOST_VISITS else 0.0
        if signposts[head].legs >= 0 and here.time < before:
            cost, _, arrival, _ = leg(graph, here.link, link, here.time)
            if cost < inf and arrival < before and arrival + signposts[head].hours <= latest:
                total += _SHARES[min(signposts[head].legs + 1 - signposts[city].legs, 2)]
        walks.reach[slot] = total
    if total > 0:
        for slot in range(graph.first_out[city], graph.first_out[city + 1]):
            if walks.reach[slot] > key * total or walks.reach[slot] == total:
                return int(graph.out_links[slot])
    return -1


@subroutine
def leg(graph: Graph, before: int, link: int, time: float) -> tuple[float, float, float, int]:
    """Cost, CO2 per ton, arrival and repetition of a link, with its transfer and any delivery."""
    terms = graph.terms[0]
    cost, co2, ready = approach(graph, before, link, time)
    repetition, _ = repetitions(graph, link, ready)
    wait_cost, arrival, _ = board(graph, link, repetition, ready, 0.0)
    cost += wait_cost
    row = graph.links[link]
    if row.head == terms.destination:
        delivery_cost, hours, delivery_co2 = door_transfer(graph, row.head, row.mode, terms.door)
        cost += delivery_cost
        co2 += delivery_co2
        arrival += hours
    return cost, co2, arrival, repetition


@inner
def follow(graph: Graph, visits: Records, trip: Any, taken: Records, count: int) -> int:
    """Price the route of the last walk, and add its steps to so many that are ``taken``."""
    terms = graph.terms[0]
    city = terms.origin
    before = -1
    time = 0.0
    while city != terms.destination:
        link = visits[city].onward
        cost, co2, time, repetition = leg(graph, before, link, time)
        trip.cost += cost
        trip.co2_kg += terms.tons * co2
        mode_before = mode_left(graph, before, link)
        if mode_before >= 0:
            count = add_change(graph, city, mode_before, graph.links[link].mode, taken, count)
        count = add_step(taken, count, Step.LINK * len(graph.profile) + link, repetition)
        before = link
        city = graph.links[link].head
    if 0 <= terms.door != graph.links[before].mode:
        count = add_change(graph, city, graph.links[before].mode, terms.door, taken, count)

    charge = arrival_charge(terms, time, 0.0, 0.0)
    if charge < inf:
        trip.cost += charge
    else:
        trip.missed_h = max(terms.earliest - time, time - terms.latest)
    trip.time_h = terms.release + time
    trip.arrives = 1.0
    return count


@inner
def add_change(graph: Graph, city: int, before: int, after: int, taken: Records, count: int) -> int:
    """List the handling in a city, and its terminal if the change needs that."""
    if graph.changes[graph.profile[city], before, after].gated:
        count = add_step(taken, count, city, 0)
    return add_step(taken, count, Step.HANDLING * len(graph.profile) + city, 0)


@inner
def add_step(taken: Records, count: int, step: int, repetition: int) -> int:
    """List a step. Returns the new count."""
    taken[count].step = step
    taken[count].repetition = repetition
    return count + 1
