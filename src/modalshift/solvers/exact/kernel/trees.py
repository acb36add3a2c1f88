"""Shortest-path trees into the destination, and the lower bounds that they give."""

from math import inf

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import Graph, step
from modalshift.solvers.heap import pop, push
from modalshift.solvers.jit import entry, inner

#: A state's best way on: its weighted length, its three totals, and its first link.
BRANCH = np.dtype(
    [("value", "f8"), ("cost", "f8"), ("time", "f8"), ("co2", "f8"), ("link", "i8")], align=True
)
#: A tree's weights. ``offset`` is minus the weighted limits on time and CO2.
WEIGHTS = np.dtype([("cost", "f8"), ("time", "f8"), ("co2", "f8"), ("offset", "f8")])


@entry
def grow_tree(
    graph: Graph, trees: Records, weights: Records, k: int, heap: Records
) -> tuple[float, float, float, float]:
    """Fill tree k, and return the value, cost, time and CO2 of its path from the origin.

    An acyclic graph is swept in order, which allows negative weights. Any other gets Dijkstra.
    """
    terms, tree = graph.terms[0], trees[k]
    for state in range(len(tree)):
        tree[state].value = inf
    queued = 0
    for state in range(terms.destination * terms.modes, (terms.destination + 1) * terms.modes):
        end = tree[state]
        end.value, end.cost, end.time, end.co2, end.link = 0.0, 0.0, 0.0, 0.0, -1
        push(heap, queued, 0.0, 0.0, state)
        queued += 1
    swept = 0
    while swept < terms.ordered * terms.modes if terms.acyclic else queued > 0:
        if terms.acyclic:
            key, state = 0.0, graph.order[swept // terms.modes] * terms.modes + swept % terms.modes
            swept += 1
        else:
            key, state = heap[0].key, pop(heap, queued)
            queued -= 1
        if tree[state].value < inf and (terms.acyclic or key == tree[state].value):
            queued = relax_into(graph, tree, weights[k], state, heap, queued)
    root = tree[terms.origin * terms.modes]
    return root.value, root.cost, root.time, root.co2


@inner
def relax_into(
    graph: Graph, tree: Records, weight: Records, state: int, heap: Records, queued: int
) -> int:
    """Offer a finished state to every state one link before it. Returns the heap's size."""
    # Read once: the compiler cannot tell that writing to the tree leaves these unchanged.
    terms, after = graph.terms[0], tree[state]
    origin, modes, acyclic, onward = terms.origin, terms.modes, terms.acyclic, after.value
    per_cost, per_hour, per_kg = weight["cost"], weight["time"], weight["co2"]
    for slot in range(graph.first_in[state], graph.first_in[state + 1]):
        link = graph.into[slot]
        row, link_cost = graph.links[link], graph.link_cost[link]
        if link_cost == inf:
            continue
        tail = row.tail
        unchanged = per_cost * link_cost + per_hour * row.time_h + per_kg * row.co2_kg_per_t
        for mode in range(1 if tail == origin else modes):
            earlier = tail * modes + mode
            branch = tree[earlier]
            if per_hour >= 0 and onward + unchanged >= branch.value:  # A transfer only adds.
                continue
            if tail != origin and graph.first_in[earlier] == graph.first_in[earlier + 1]:
                continue
            cost, time, co2 = step(graph, mode, link)
            length = float(per_cost * cost + per_hour * time + per_kg * co2)
            if length < 0 and not acyclic:  # Only ever by rounding.
                length = 0.0
            if cost < inf and onward + length < branch.value:
                branch.value, branch.link = onward + length, link
                branch.cost, branch.time = after.cost + cost, after.time + time
                branch.co2 = after.co2 + co2
                if not acyclic:
                    push(heap, queued, branch.value, 0.0, earlier)
                    queued += 1
    return queued


@inner
def lower_bound(
    trees: Records, weights: Records, state: int, cost: float, time: float, co2: float
) -> float:
    """The least that a route can cost after these totals; inf if it must break a limit.

    A tree that gives cost no weight tests feasibility. Any other is a Lagrangian bound.
    """
    bound = cost
    for k in range(len(weights)):
        weight = weights[k]
        value = trees[k, state].value + weight.time * time + weight.co2 * co2 + weight.offset
        if weight.cost == 0:
            if value > 0:
                return inf
        elif cost + value > bound:
            bound = cost + value
    return bound
