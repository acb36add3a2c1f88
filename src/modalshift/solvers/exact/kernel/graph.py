"""The graph of (city, mode) states, which is never built: steps are priced as they are taken."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.jit import entry, inner

#: One shipment's terms. ``per_cost`` and ``per_kg`` turn figures per ton into its money, and
#: ``tax`` is the part of ``per_kg`` that it really pays. The rates are its money per hour, inf on
#: a hard side. CO2 is per ton throughout, but for ``cap_kg``.
TERMS = np.dtype(
    [
        *((name, "i8") for name in ("origin", "destination", "modes", "ordered")),
        ("acyclic", "?"),
        *((name, "f8") for name in ("tons", "per_cost", "per_kg", "tax", "earliest", "latest")),
        *((name, "f8") for name in ("early_rate", "late_rate", "cap_kg", "co2_cap")),
    ],
    align=True,
)

#: Working space of `prepare`. ``level`` is 1 + the fewest legs to the destination, or 0 for a
#: city on no route. ``peers`` is indexed by level instead of by city.
CITY = np.dtype([("reached", "i4"), ("level", "i4"), ("peers", "i4"), ("exits", "i4")])


class Graph(NamedTuple):
    """A network's index with one shipment's prices.

    ``link_cost`` is inf for a barred link. If the rest has no cycle, the first ``ordered``
    entries of ``order`` list the cities so that every link points to an earlier one.
    """

    terms: Records
    links: Records
    first_out: Records
    first_in: Records
    into: Records
    profile: Records
    changes: Records
    gate: Floats
    link_cost: Floats
    order: Records


@inner
def step(graph: Graph, before: int, link: int) -> tuple[float, float, float]:
    """Cost, hours and CO2 of a link, with the change from the mode before it."""
    terms, row = graph.terms[0], graph.links[link]
    cost, time, co2 = graph.link_cost[link], row.time_h, row.co2_kg_per_t
    if row.mode == before or row.tail == terms.origin:
        return cost, time, co2
    change = graph.changes[graph.profile[row.tail], before, row.mode]
    cost += terms.per_cost * change.cost_per_t + terms.per_kg * change.co2_kg_per_t
    if change.gated:
        cost += graph.gate[row.tail]
    return cost if change.possible else inf, time + change.time_h, co2 + change.co2_kg_per_t


@inner
def arrival_charge(terms: Any, time: float, co2: float) -> float:
    """What arriving at this time costs; inf if it breaks a hard window or the CO2 cap."""
    charge = inf if terms.tons * co2 > terms.cap_kg else 0.0
    if terms.earliest - time > TOLERANCE:
        charge += terms.early_rate * (terms.earliest - time)
    if time - terms.latest > TOLERANCE:
        charge += terms.late_rate * (time - terms.latest)
    return charge


@entry
def prepare(graph: Graph, toll: Floats, cities: Records) -> None:
    """Fill ``link_cost`` and ``order``, barring links that lie on no route."""
    price_reachable_links(graph, toll, cities)
    count = level_cities(graph, cities)
    bar_useless_links(graph, cities)
    terms = graph.terms[0]
    terms.ordered = order_cities(graph, cities)
    terms.acyclic = terms.ordered == count


@inner
def price_reachable_links(graph: Graph, toll: Floats, cities: Records) -> None:
    """Search outwards from the origin, over links that carry the shipment."""
    terms, queue = graph.terms[0], graph.order
    for link in range(len(graph.links)):
        graph.link_cost[link] = inf
    queue[0], cities[terms.origin].reached = terms.origin, 1
    done, count = 0, 1
    while done < count:
        city = queue[done]
        done += 1
        if city == terms.destination:
            continue
        for link in range(graph.first_out[city], graph.first_out[city + 1]):
            row = graph.links[link]
            if terms.tons > row.capacity_t + TOLERANCE or row.head == terms.origin:
                continue
            cost = terms.per_cost * row.cost_per_t + terms.per_kg * row.co2_kg_per_t
            graph.link_cost[link] = cost + terms.tons * toll[link] if len(toll) else cost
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
            link = graph.into[slot]
            tail = graph.links[link].tail
            if graph.link_cost[link] < inf and not cities[tail].level:
                queue[count], cities[tail].level = tail, cities[city].level + 1
                count += 1
    return count


@inner
def bar_useless_links(graph: Graph, cities: Records) -> None:
    """Bar links into dead ends, and links that lead away from a city every route must pass."""
    for link in range(len(graph.links)):
        if graph.link_cost[link] < inf:
            row = graph.links[link]
            here, there = cities[row.tail].level, cities[row.head].level
            if not there or (there >= here and cities[here].peers == 1):
                graph.link_cost[link] = inf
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
            link = graph.into[slot]
            if graph.link_cost[link] < inf:
                tail = graph.links[link].tail
                cities[tail].exits -= 1
                if cities[tail].exits == 0:
                    queue[count] = tail
                    count += 1
    return count
