"""Shortest-path trees into the destination, and the lower bounds that they give."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.solvers.exact.kernel.graph import Graph, link_price, transfer
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import entry, inner
from modalshift.solvers.reference import by_reference

#: A state's best way on: its weighted length, its three totals, and its first link. It is final
#: if it bears its tree's stamp, and a candidate if it bears minus that.
BRANCH = np.dtype(
    [*((name, "f8") for name in ("value", "cost", "time", "co2")), ("link", "i4"), ("stamp", "i4")]
)
#: A tree's weights. ``offset`` is minus the weighted limits on time and CO2. No route through a
#: state outside the tree is shorter than ``radius``. A ``guided`` tree grows towards the origin.
WEIGHTS = np.dtype(
    [
        *((name, "f8") for name in ("cost", "time", "co2", "offset", "radius")),
        *((name, "i8") for name in ("stamp", "guided", "queued", "size")),
    ]
)
#: The least that the way from the origin to a city takes, noted when a query first asks.
LEAD = np.dtype([("cost", "f8"), ("time", "f8"), ("co2", "f8"), ("query", "i8")])


class Forest(NamedTuple):
    """Trees, of which the first ``terms.trees`` are in use. Stamps spare us clearing them.

    ``marks[city, figure, landmark]`` is a distance in whole ``units[figure]``; it may be empty.
    """

    trees: Records
    weights: Records
    heap: Records
    leads: Records
    marks: Records
    units: Floats


@entry
def grow_tree(
    network: Graph, trees: Forest, k: int, reach: float
) -> tuple[float, float, float, float]:
    """Grow tree k past the origin and as far as ``reach``; return its path's value and totals.

    An acyclic graph is swept in order, which allows negative weights. Any other gets A*. The
    tree that grew last can be grown further.
    """
    graph, forest = by_reference(network), by_reference(trees)
    terms, tree, weight, heap = graph.terms[0], forest.trees[k], forest.weights[k], forest.heap
    modes, stamp, queued, swept = terms.modes, weight.stamp, weight.queued, 0
    root = tree[max(terms.origin, 0) * modes]
    for state in range(
        terms.destination * modes, (terms.destination + 1) * modes * (weight.size == 0)
    ):
        end = tree[state]
        end.value, end.cost, end.time, end.co2, end.link, end.stamp = 0.0, 0.0, 0.0, 0.0, -1, -stamp
        push(heap, queued, lead(graph, forest, weight, terms.destination), 0.0, state)
        queued += 1
    weight.radius = inf
    while swept < terms.ordered * modes if terms.acyclic else queued > 0:
        if terms.acyclic:
            state = graph.order[swept // modes] * modes + swept % modes
            swept += 1
        elif heap[0].key > reach and root.stamp == stamp and heap[0].key > root.value * (1 + 1e-8):
            weight.radius = heap[0].key * (1 - 1e-13)
            break
        else:
            state = pop(heap, queued)
            queued -= 1
        if tree[state].stamp == -stamp:
            tree[state].stamp = stamp
            weight.size += 1
            if state != terms.origin * modes:
                queued = relax_into(graph, forest, k, state, queued)
    weight.queued = queued
    return root.value if root.stamp == stamp else inf, root.cost, root.time, root.co2


@inner
def relax_into(graph: Graph, forest: Forest, k: int, state: int, queued: int) -> int:
    """Offer a finished state to every state one link before it. Returns the heap's size."""
    # Read once: the compiler cannot tell that writing to the tree leaves these unchanged.
    terms, tree, weight = graph.terms[0], forest.trees[k], forest.weights[k]
    after, origin, modes, acyclic = tree[state], terms.origin, terms.modes, terms.acyclic
    per_cost, per_hour, per_kg, stamp = weight.cost, weight.time, weight.co2, weight.stamp
    onward, own_mode = after.value, state % modes if modes > 1 else 0
    for slot in range(graph.first_in[state], graph.first_in[state + 1]):
        arc = graph.arcs[slot]
        tail, price = arc.tail, link_price(graph, arc, arc.link)
        if price == inf:
            continue
        unchanged = per_cost * price + per_hour * arc.time_h + per_kg * arc.co2_kg_per_t
        for mode in range(1 if tail == origin else modes):
            earlier = tail * modes + mode
            branch = tree[earlier]
            known = branch.value if branch.stamp == -stamp else inf
            if branch.stamp == stamp or (per_hour >= 0 and onward + unchanged >= known):
                continue  # A transfer only adds.
            cost, time, co2, length = price, arc.time_h, arc.co2_kg_per_t, unchanged
            if mode != own_mode and tail != origin:
                if graph.first_in[earlier] == graph.first_in[earlier + 1]:
                    continue
                more, hours, kg = transfer(graph, tail, mode, own_mode)
                cost, time, co2 = cost + more, time + hours, co2 + kg
                length = per_cost * cost + per_hour * time + per_kg * co2
            elif arc.wait_h > 0 and tail != origin:
                cost, time = cost + terms.wait_rate * arc.wait_h, time + arc.wait_h
                length = per_cost * cost + per_hour * time + per_kg * co2
            if length < 0 and not acyclic:  # Only ever by rounding.
                length = 0.0
            if cost < inf and onward + length < known:
                branch.value, branch.link, branch.stamp = onward + length, arc.link, -stamp
                branch.cost, branch.time = after.cost + cost, after.time + time
                branch.co2 = after.co2 + co2
                if not acyclic:
                    push(
                        forest.heap,
                        queued,
                        branch.value + lead(graph, forest, weight, tail),
                        0.0,
                        earlier,
                    )
                    queued += 1
    return queued


@inner
def lead(graph: Graph, forest: Forest, weight: Any, city: int) -> float:
    """A lower bound on the weighted way from the origin to a city, from the landmarks."""
    if not weight.guided:
        return 0.0
    terms, own = graph.terms[0], forest.leads[city]
    if own.query != terms.query:
        marks, origin, cost, time, co2 = forest.marks, terms.origin, 0, 0, 0
        for mark in range(marks.shape[2]):
            cost = max(cost, abs(marks[city, 0, mark] - marks[origin, 0, mark]))
            time = max(time, abs(marks[city, 1, mark] - marks[origin, 1, mark]))
            co2 = max(co2, abs(marks[city, 2, mark] - marks[origin, 2, mark]))
        own.time, own.co2, own.query = time * forest.units[1], co2 * forest.units[2], terms.query
        own.cost = terms.per_cost * cost * forest.units[0] + terms.per_kg * own.co2
    return float(weight.cost * own.cost + weight.time * own.time + weight.co2 * own.co2)


@inner
def remaining(graph: Graph, forest: Forest, k: int, state: int) -> float:
    """A lower bound on a state's value in a tree, which may not have reached it."""
    weight, branch = forest.weights[k], forest.trees[k, state]
    if branch.stamp == weight.stamp:
        return float(branch.value)
    if weight.radius == inf:
        return inf
    return max(
        float(weight.radius) - lead(graph, forest, weight, state // graph.terms[0].modes), 0.0
    )


@inner
def lower_bound(
    graph: Graph, forest: Forest, state: int, cost: float, time: float, co2: float
) -> float:
    """The least that a route can cost after these totals; inf if it must break a limit.

    A tree that gives cost no weight tests feasibility. Any other is a Lagrangian bound.
    """
    bound = cost
    for k in range(graph.terms[0].trees):
        weight = forest.weights[k]
        value = (
            remaining(graph, forest, k, state)
            + weight.time * time
            + weight.co2 * co2
            + weight.offset
        )
        if weight.cost == 0:
            if value > 0:
                return inf
        elif cost + value > bound:
            bound = cost + value
    return bound
