"""The graph of (city, mode) states, which is never built: steps are priced as they are taken."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import calendar
from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.jit import inner

#: One shipment's terms. ``per_cost`` and ``per_kg`` turn figures per ton into its money, and
#: ``tax`` is the part of ``per_kg`` that it really pays. The rates are its money per hour, inf on
#: a hard side. Times count from its ``release``. CO2 is per ton throughout, but for ``cap_kg``.
#: ``rough`` says that a tree's path may cost more than the tree holds.
TERMS = np.dtype(
    [
        *((name, "i8") for name in ("origin", "destination", "modes", "ordered", "trees", "query")),
        *((name, "?") for name in ("acyclic", "timetable", "services", "rough")),
        *(
            (name, "f8")
            for name in ("tons", "per_cost", "per_kg", "tax", "release", "earliest", "latest")
        ),
        *((name, "f8") for name in ("early_rate", "late_rate", "wait_rate", "cap_kg", "co2_cap")),
    ],
    align=True,
)
#: What a tree needs of a link. Arcs stand in the order of the states that they lead to.
#: ``wait_h`` is the least wait after another link of the same mode.
ARC = np.dtype(
    [
        ("tail", "i4"),
        ("link", "i4"),
        *(
            (name, "f8")
            for name in ("cost_per_t", "time_h", "co2_kg_per_t", "capacity_t", "wait_h")
        ),
    ]
)

#: A repetition's number must fit 32 bits, and a period may have seven.
_MOST_PERIODS = 3e8

delay_h = inner(calendar.delay_h)
first_delayed_by = inner(calendar.first_delayed_by)


class Graph(NamedTuple):
    """A network's index with one shipment's prices.

    ``toll`` is for each link, and ``slot_toll[first_slot[link] + repetition]`` for each departure
    of one that repeats. Both may be empty. So are ``useful`` and ``order``, until `prepare`.
    """

    terms: Records
    links: Records
    first_out: Records
    first_in: Records
    arcs: Records
    profile: Records
    changes: Records
    through: Records
    gate: Floats
    toll: Floats
    first_slot: Records
    slot_toll: Floats
    useful: Records
    order: Records


@inner
def is_open(graph: Graph, row: Any) -> bool:
    """Whether a link or an arc carries the shipment, from a city that it may leave."""
    terms = graph.terms[0]
    if terms.tons > row.capacity_t + TOLERANCE or row.tail == terms.destination:
        return False
    return bool(graph.through[row.tail] or row.tail == terms.origin)


@inner
def link_price(graph: Graph, row: Any, link: int) -> float:
    """What a link or an arc costs by itself; inf if it is barred."""
    if not (graph.useful[link] if len(graph.useful) else is_open(graph, row)):
        return inf
    terms = graph.terms[0]
    cost = float(terms.per_cost * row.cost_per_t + terms.per_kg * row.co2_kg_per_t)
    return cost + float(graph.toll[link]) if len(graph.toll) else cost


@inner
def transfer(graph: Graph, city: int, before: int, after: int) -> tuple[float, float, float]:
    """Cost, hours and CO2 of a change from one mode to another, or between two services."""
    terms, change = graph.terms[0], graph.changes[graph.profile[city], before, after]
    cost = terms.per_cost * change.cost_per_t + terms.per_kg * change.co2_kg_per_t
    if change.gated:
        cost += graph.gate[city]
    hours = change.time_h + terms.tons * change.time_h_per_t
    return cost if change.possible else inf, hours, change.co2_kg_per_t


@inner
def is_change(graph: Graph, before: int, link: int) -> bool:
    """Whether a transfer lies between two links. ``before`` is -1 at the origin."""
    if before < 0:
        return False
    last, row = graph.links[before], graph.links[link]
    return bool(last.mode != row.mode or (graph.terms[0].services and last.service != row.service))


@inner
def approach(graph: Graph, before: int, link: int, time: float) -> tuple[float, float, float]:
    """Cost and CO2 of a link with any transfer before it, and when that transfer ends."""
    row = graph.links[link]
    cost = link_price(graph, row, link) if row.head != graph.terms[0].origin else inf
    if cost == inf or not is_change(graph, before, link):
        return cost, row.co2_kg_per_t, time
    more, hours, co2 = transfer(graph, row.tail, graph.links[before].mode, row.mode)
    return cost + more, row.co2_kg_per_t + co2, time + hours


@inner
def repetitions(graph: Graph, link: int, ready: float) -> tuple[int, int]:
    """The first departure that can be caught, and the last that can be worth waiting for."""
    terms, row = graph.terms[0], graph.links[link]
    if not terms.timetable or row.every_h == 0:
        return 0, 0
    missed_h = ready + terms.release - row.depart_until_h - TOLERANCE
    horizon_h = _MOST_PERIODS * row.every_h
    first = last = first_delayed_by(row.every_h, row.days, min(missed_h, horizon_h))
    if terms.early_rate > terms.wait_rate:
        early_h = terms.earliest + terms.release - row.depart_from_h - row.time_h
        last = max(first_delayed_by(row.every_h, row.days, min(early_h, horizon_h)), first)
    while departure_toll(graph, link, last) > 0:
        last += 1
    return first, last


@inner
def board(graph: Graph, link: int, repetition: int, ready: float) -> tuple[float, float]:
    """What taking one departure costs (inf if it has closed), and when it arrives."""
    terms, row = graph.terms[0], graph.links[link]
    if not terms.timetable or row.depart_from_h != row.depart_from_h:
        return 0.0, ready + row.time_h
    shift = delay_h(row.every_h, row.days, repetition) - terms.release
    if ready - (row.depart_until_h + shift) > TOLERANCE:
        return inf, ready
    depart = max(row.depart_from_h + shift, ready)
    cost = terms.wait_rate * (depart - ready) + departure_toll(graph, link, repetition)
    return cost, depart + row.time_h


@inner
def departure_toll(graph: Graph, link: int, repetition: int) -> float:
    """The charge for one departure of a link that repeats."""
    if len(graph.slot_toll) and graph.first_slot[link] + repetition < graph.first_slot[link + 1]:
        return float(graph.slot_toll[graph.first_slot[link] + repetition])
    return 0.0


@inner
def arrival_charge(terms: Any, time: float, co2: float) -> float:
    """What arriving at this time costs; inf if it breaks a hard window or the CO2 cap."""
    charge = inf if terms.tons * co2 > terms.cap_kg else 0.0
    if terms.earliest - time > TOLERANCE:
        charge += terms.early_rate * (terms.earliest - time)
    if time - terms.latest > TOLERANCE:
        charge += terms.late_rate * (time - terms.latest)
    return charge
