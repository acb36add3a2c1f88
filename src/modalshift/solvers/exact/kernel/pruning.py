"""Bar the links that lie on no route, and find out whether the rest has a cycle."""

from math import inf

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import Graph, is_open, state_by_rank, step_charge
from modalshift.solvers.form.steps import Step
from modalshift.solvers.jit import entry, inner

#: Working space of `prepare`, for each city.
CITY = np.dtype(
    [
        ("reached", "i4"),
        ("level", "i4"),  # 1 + the fewest legs to the destination, or 0 if it is on no route.
        ("level_size", "i4"),  # How many cities have the level that this position stands for.
        ("exits", "i4"),  # Its useful links that the topological sort has not passed yet.
    ]
)


@entry
def prepare(graph: Graph, cities: Records) -> None:
    """Mark the ``useful`` links.

    If they have no cycle, the first ``ordered`` entries of ``order`` list the cities so that
    every link points to an earlier one.
    """
    terms = graph.terms[0]
    mark_reachable_links(graph, cities)
    cities_on_routes = level_cities(graph, cities)
    bar_useless_links(graph, cities)
    terms.ordered = order_cities(graph, cities)
    terms.acyclic = terms.ordered == cities_on_routes


@inner
def mark_reachable_links(graph: Graph, cities: Records) -> None:
    """Breadth-first search from the origin, over links that carry the shipment."""
    origin = graph.terms[0].origin
    queue = graph.order
    queue[0] = origin
    cities[origin].reached = 1
    queued = 1
    done = 0
    while done < queued:
        city = queue[done]
        done += 1
        for link in range(graph.first_out[city], graph.first_out[city + 1]):
            row = graph.links[link]
            if row.head == origin or not is_open(graph, row):
                continue
            graph.useful[link] = step_charge(graph, Step.LINK, link) < inf
            if not cities[row.head].reached:
                cities[row.head].reached = 1
                queue[queued] = row.head
                queued += 1


@inner
def level_cities(graph: Graph, cities: Records) -> int:
    """Breadth-first search backwards from the destination. Returns how many cities it finds."""
    terms = graph.terms[0]
    queue = graph.order
    queue[0] = terms.destination
    cities[terms.destination].level = 1
    queued = 1
    done = 0
    while done < queued:
        city = queue[done]
        done += 1
        level = cities[city].level
        cities[level].level_size += 1
        first_state = city * terms.modes
        for slot in range(graph.first_in[first_state], graph.first_in[first_state + terms.modes]):
            arc = graph.arcs[slot]
            if graph.useful[arc.link] and not cities[arc.tail].level:
                cities[arc.tail].level = level + 1
                queue[queued] = arc.tail
                queued += 1
    return queued


@inner
def bar_useless_links(graph: Graph, cities: Records) -> None:
    """Bar links into dead ends, and links that lead away from a city that every route must pass."""
    for link in range(len(graph.links)):
        if not graph.useful[link]:
            continue
        row = graph.links[link]
        tail_level = cities[row.tail].level
        head_level = cities[row.head].level
        must_come_back = head_level >= tail_level and cities[tail_level].level_size == 1
        if head_level == 0 or must_come_back:
            graph.useful[link] = False
        else:
            cities[row.tail].exits += 1


@inner
def order_cities(graph: Graph, cities: Records) -> int:
    """Kahn's topological sort from the destination. It stops short if there is a cycle."""
    terms = graph.terms[0]
    queue = graph.order
    queue[0] = terms.destination
    queued = 1
    done = 0
    while done < queued:
        city = queue[done]
        done += 1
        for rank in range(terms.modes):
            state = state_by_rank(graph, city, rank)
            for slot in range(graph.first_in[state], graph.first_in[state + 1]):
                arc = graph.arcs[slot]
                if not graph.useful[arc.link]:
                    continue
                cities[arc.tail].exits -= 1
                if cities[arc.tail].exits == 0:
                    queue[queued] = arc.tail
                    queued += 1
    return queued
