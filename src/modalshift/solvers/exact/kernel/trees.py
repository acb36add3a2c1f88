"""Shortest-path trees into the destination, and the lower bounds that they give."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.solvers.exact.kernel.graph import (
    Graph,
    door_transfer,
    link_price,
    state_by_rank,
    transfer,
)
from modalshift.solvers.exact.kernel.labels import set_score
from modalshift.solvers.exact.kernel.prefetch import prefetch
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import entry, inner, record_type

#: A state's shortest path to the destination.
BRANCH = np.dtype(
    [
        ("length", "f8"),  # Its cost, time and CO2, each times the tree's weight.
        ("cost", "f8"),
        ("time", "f8"),
        ("co2", "f8"),
        ("link", "i4"),  # Its first link, or -1 at the destination.
        ("stamp", "i4"),  # Its tree's stamp if it is final, and minus that if it is tentative.
    ]
)


class Weights(NamedTuple):
    """What one tree minimises, and how far it has grown."""

    cost: float
    time: float
    co2: float
    #: Minus the limits on time and CO2, each times its weight.
    offset: float
    #: Branches with another stamp are left over from other trees, so none need be cleared.
    stamp: int
    #: Whether it grows towards the origin, by A*.
    guided: bool = False
    #: No path from the origin through a state outside the tree is shorter than this.
    radius: float = 0.0
    #: The states in its heap, and those that are final.
    queued: int = 0
    size: int = 0


WEIGHTS = record_type(Weights)
#: The least that the way from the origin to a city takes. It is noted when a query first asks.
POTENTIAL = np.dtype([("cost", "f8"), ("time", "f8"), ("co2", "f8"), ("query", "i8")])
#: The positions of a link's figures among the landmarks' distances.
COST = 0
TIME = 1
CO2 = 2
#: A tree grows this much further than it must, so that it holds every path that ties.
OVERSHOOT = 1e-8
#: A bound is lowered by this share, for the rounding in its sums.
ROUNDING = 1e-13


class Forest(NamedTuple):
    """Room for trees, of which the first ``terms.trees`` are in use.

    ``landmarks[city, figure, landmark]`` is a distance in whole ``units[figure]``. It is empty
    unless the network is large.
    """

    trees: Records
    weights: Records
    heap: Records
    potentials: Records
    landmarks: Records
    units: Floats


@entry
def grow_tree(
    graph: Graph, forest: Forest, number: int, reach: float
) -> tuple[float, float, float, float]:
    """Grow a tree past the origin and as far as ``reach``.

    An acyclic graph is swept in order, which allows negative weights. Any other gets A*. The
    tree that grew last can be grown further. Returns the length, cost, time and CO2 of the
    origin's path.
    """
    terms = graph.terms[0]
    tree = forest.trees[number]
    weights = forest.weights[number]
    heap = forest.heap
    modes = terms.modes
    stamp = weights.stamp
    origin = tree[max(terms.origin_state, 0)]
    queued = weights.queued if weights.size else plant(graph, forest, number)
    weights.radius = inf
    swept = 0
    while (swept < terms.ordered * modes) if terms.acyclic else (queued > 0):
        if terms.acyclic:
            state = state_by_rank(graph, graph.order[swept // modes], swept % modes)
            swept += 1
        elif origin.stamp == stamp and heap[0].key > max(reach, origin.length * (1 + OVERSHOOT)):
            weights.radius = heap[0].key * (1 - ROUNDING)
            break
        else:
            state = pop(heap, queued)
            queued -= 1
        if tree[state].stamp == -stamp:
            tree[state].stamp = stamp
            weights.size += 1
            if weights.guided:
                fetch_neighbours(graph, forest, number, state)
            if state != terms.origin_state:
                queued = relax_into(graph, forest, number, state, queued)
    weights.queued = queued
    length = origin.length if origin.stamp == stamp else inf
    return length, origin.cost, origin.time, origin.co2


@inner
def plant(graph: Graph, forest: Forest, number: int) -> int:
    """Start a tree at each state of the destination, with its delivery. Returns the heap's size."""
    terms = graph.terms[0]
    weights = forest.weights[number]
    queued = 0
    for mode in range(terms.modes):
        cost, time, co2 = door_transfer(graph, terms.destination, mode, terms.door)
        if cost == inf:
            continue
        root = forest.trees[number, terms.destination * terms.modes + mode]
        root.length = weights.cost * cost + weights.time * time + weights.co2 * co2
        set_score(root, cost, co2, time)
        root.link = -1
        root.stamp = -weights.stamp
        queued = enqueue(graph, forest, number, terms.destination, mode, queued)
    return queued


@inner
def fetch_neighbours(graph: Graph, forest: Forest, number: int, state: int) -> None:
    """Fetch all that `relax_into` will read at once. On a large network, it waits for memory."""
    tree = forest.trees[number]
    for slot in range(graph.first_in[state], graph.first_in[state + 1]):
        tail = graph.arcs[slot].tail
        first_state = tail * graph.terms[0].modes
        prefetch(tree, first_state)
        prefetch(graph.first_in, first_state)
        prefetch(forest.potentials, tail)
        prefetch(forest.landmarks, tail)


@inner
def relax_into(graph: Graph, forest: Forest, number: int, state: int, queued: int) -> int:
    """Offer a final state's path to every state one link before it. Returns the heap's size."""
    terms = graph.terms[0]
    tree = forest.trees[number]
    weights = forest.weights[number]
    onward = tree[state]
    # These are read once: the compiler cannot tell that writing to the tree leaves them unchanged.
    origin = terms.origin
    modes = terms.modes
    acyclic = terms.acyclic
    stamp = weights.stamp
    cost_weight = weights.cost
    time_weight = weights.time
    co2_weight = weights.co2
    onward_length = onward.length
    next_mode = state % modes if modes > 1 else 0
    # In a graph with cycles, a length is negative only by rounding.
    shortest = -inf if acyclic else 0.0

    for slot in range(graph.first_in[state], graph.first_in[state + 1]):
        arc = graph.arcs[slot]
        tail = arc.tail
        price = link_price(graph, arc, arc.link)
        if price == inf:
            continue
        arc_length = cost_weight * price + time_weight * arc.time_h + co2_weight * arc.co2_kg_per_t
        first_state = terms.origin_state if tail == origin else tail * modes
        for before in range(first_state, first_state + (1 if tail == origin else modes)):
            branch = tree[before]
            known = branch.length if branch.stamp == -stamp else inf
            # A transfer or a wait can only add to the arc's length.
            is_longer = time_weight >= 0 and onward_length + arc_length >= known
            if branch.stamp == stamp or is_longer or is_dead_end(graph, weights, before, state):
                continue
            mode = before - tail * modes
            cost = price
            time = arc.time_h
            co2 = arc.co2_kg_per_t
            carried_by = terms.door if tail == origin else mode
            if carried_by >= 0 and carried_by != next_mode:
                if tail != origin and graph.first_in[before] == graph.first_in[before + 1]:
                    continue  # No link arrives in that mode.
                transfer_cost, transfer_hours, transfer_co2 = transfer(
                    graph, tail, carried_by, next_mode
                )
                cost += transfer_cost
                time += transfer_hours
                co2 += transfer_co2
            elif arc.wait_h > 0 and tail != origin:
                cost += terms.wait_rate * arc.wait_h
                time += arc.wait_h
            length = max(cost_weight * cost + time_weight * time + co2_weight * co2, shortest)
            if cost < inf and onward_length + length < known:
                branch.length = onward_length + length
                set_score(branch, onward.cost + cost, onward.co2 + co2, onward.time + time)
                branch.link = arc.link
                branch.stamp = -stamp
                if not acyclic:
                    queued = enqueue(graph, forest, number, tail, mode, queued)
    return queued


@inner
def is_dead_end(graph: Graph, weights: Any, state: int, onward_state: int) -> bool:
    """Whether the only way into a state is from the onward city, to which no route may go back.

    Only a tree that grows by A* passes over such a state. The others span the whole network.
    """
    terms = graph.terms[0]
    if not weights.guided or state == terms.origin_state:
        return False
    first = graph.first_in[state]
    has_one_way_in = graph.first_in[state + 1] == first + 1
    return bool(has_one_way_in and graph.arcs[first].tail == onward_state // terms.modes)


@inner
def enqueue(graph: Graph, forest: Forest, number: int, city: int, mode: int, queued: int) -> int:
    """Put a state on the heap, by its length and its potential. Returns the heap's size."""
    state = city * graph.terms[0].modes + mode
    weights = forest.weights[number]
    if weights.guided:  # Its arcs are needed when it leaves the heap.
        prefetch(graph.arcs, graph.first_in[state])
        prefetch(graph.arcs, graph.first_in[state + 1] - 1)
    key = forest.trees[number, state].length + potential(graph, forest, weights, city)
    push(forest.heap, queued, key, tie_breaker(graph, city, mode), state)
    return queued + 1


@inner
def tie_breaker(graph: Graph, city: int, mode: int) -> float:
    """Among states of one length, cities come in their order, and modes in their fixed one."""
    return float(city * graph.terms[0].modes + graph.mode_order[mode].rank)


@inner
def potential(graph: Graph, forest: Forest, weights: Any, city: int) -> float:
    """A lower bound on the length from the origin to a city, by the triangle inequality."""
    if not weights.guided:
        return 0.0
    terms = graph.terms[0]
    least = forest.potentials[city]
    if least.query != terms.query:
        cost = time = co2 = 0
        here = forest.landmarks[city]
        start = forest.landmarks[terms.origin]
        for landmark in range(forest.landmarks.shape[2]):
            cost = max(cost, abs(here[COST, landmark] - start[COST, landmark]))
            time = max(time, abs(here[TIME, landmark] - start[TIME, landmark]))
            co2 = max(co2, abs(here[CO2, landmark] - start[CO2, landmark]))
        least.time = time * forest.units[TIME]
        least.co2 = co2 * forest.units[CO2]
        least.cost = terms.per_cost * cost * forest.units[COST] + terms.per_kg * least.co2
        least.cost += terms.time_rate * least.time
        least.query = terms.query
    return float(weights.cost * least.cost + weights.time * least.time + weights.co2 * least.co2)


@inner
def remaining(graph: Graph, forest: Forest, number: int, state: int) -> float:
    """A lower bound on the length of a state's path in a tree, which may not have reached it."""
    weights = forest.weights[number]
    branch = forest.trees[number, state]
    if branch.stamp == weights.stamp:
        return float(branch.length)
    if weights.radius == inf:
        return inf
    city = state // graph.terms[0].modes
    return max(float(weights.radius) - potential(graph, forest, weights, city), 0.0)


@inner
def lower_bound(
    graph: Graph, forest: Forest, state: int, cost: float, time: float, co2: float
) -> float:
    """The least that a route can cost after these totals; inf if it must break a limit.

    A tree that gives cost no weight tests feasibility. Any other is a Lagrangian bound.
    """
    bound = cost
    for number in range(graph.terms[0].trees):
        weights = forest.weights[number]
        onward = remaining(graph, forest, number, state)
        surplus = onward + weights.time * time + weights.co2 * co2 + weights.offset
        if weights.cost == 0:
            if surplus > 0:
                return inf
        elif cost + surplus > bound:
            bound = cost + surplus
    return bound
