"""Bar the links that lie on no route, and find out whether the rest has a cycle."""

from math import inf

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.exact.kernel.graph import Graph, is_open
from modalshift.solvers.jit import entry, inner
from modalshift.solvers.reference import by_reference

#: Working space of `prepare`. ``level`` is 1 + the fewest legs to the destination, or 0 for a
#: city on no route. ``peers`` is indexed by level instead of by city.
CITY = np.dtype([("reached", "i4"), ("level", "i4"), ("peers", "i4"), ("exits", "i4")])


@entry
def prepare(network: Graph, cities: Records) -> None:
    """Mark the ``useful`` links.

    If they have no cycle, the first ``ordered`` entries of ``order`` list the cities so that
    every link points to an earlier one.
    """
    graph = by_reference(network)
    mark_reachable_links(graph, cities)
    count = level_cities(graph, cities)
    bar_useless_links(graph, cities)
    terms = graph.terms[0]
    terms.ordered = order_cities(graph, cities)
    terms.acyclic = terms.ordered == count


@inner
def mark_reachable_links(graph: Graph, cities: Records) -> None:
    """Search outwards from the origin, over links that carry the shipment."""
    terms, queue = graph.terms[0], graph.order
    queue[0], cities[terms.origin].reached = terms.origin, 1
    done, count = 0, 1
    while done < count:
        city = queue[done]
        done += 1
        for link in range(graph.first_out[city], graph.first_out[city + 1]):
            row = graph.links[link]
            if row.head == terms.origin or not is_open(graph, row):
                continue
            graph.useful[link] = not (len(graph.toll) and graph.toll[link] == inf)
            if not cities[row.head].reached:
                queue[count], cities[row.head].reached = row.head, 1
                count += 1


@inner
def level_cities(graph: Graph, cities: Records) -> int:
    """Search backwards from the destination, and count the cities found."""
    terms, queue = graph.terms[0], graph.order
    queue[0], cities[terms.destination].level = terms.destination, 1
    done, count = 0, 1
    while done < count:
        city = queue[done]
        done += 1
        cities[cities[city].level].peers += 1
        for slot in range(
            graph.first_in[city * terms.modes], graph.first_in[(city + 1) * terms.modes]
        ):
            link = graph.arcs[slot].link
            tail = graph.arcs[slot].tail
            if graph.useful[link] and not cities[tail].level:
                queue[count], cities[tail].level = tail, cities[city].level + 1
                count += 1
    return count


@inner
def bar_useless_links(graph: Graph, cities: Records) -> None:
    """Bar links into dead ends, and links that lead away from a city every route must pass."""
    for link in range(len(graph.links)):
        if graph.useful[link]:
            row = graph.links[link]
            here, there = cities[row.tail].level, cities[row.head].level
            if not there or (there >= here and cities[here].peers == 1):
                graph.useful[link] = False
            else:
                cities[row.tail].exits += 1


@inner
def order_cities(graph: Graph, cities: Records) -> int:
    """Kahn's topological sort from the destination. It stops short if there is a cycle."""
    terms, queue = graph.terms[0], graph.order
    done, count = 0, 1
    while done < count:
        city = queue[done]
        done += 1
        for slot in range(
            graph.first_in[city * terms.modes], graph.first_in[(city + 1) * terms.modes]
        ):
            link = graph.arcs[slot].link
            if graph.useful[link]:
                tail = graph.arcs[slot].tail
                cities[tail].exits -= 1
                if cities[tail].exits == 0:
                    queue[count] = tail
                    count += 1
    return count
