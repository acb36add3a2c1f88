"""The graph of (city, mode) states, which is never built: steps are priced as they are taken."""

from math import inf, isnan
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import calendar
from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.steps import Step
from modalshift.solvers.jit import inner
from modalshift.solvers.records import record_type


class Terms(NamedTuple):
    """All that a search knows of its shipment. Times count from its release."""

    origin: int
    destination: int
    modes: int
    #: A route leaves its origin in any mode, so one state stands for all of them there.
    origin_state: int
    timetable: bool
    #: Whether a change between two services of one mode is a transfer.
    services: bool
    #: Whether a tree's path may cost more than the tree says, as it does with waits.
    understated: bool
    tons: float
    #: These turn a step's cost and CO2 per ton into the search's money.
    per_cost: float
    per_kg: float
    #: The part of ``per_kg`` that the shipment really pays. The rest is a dual.
    tax: float
    release: float
    earliest: float
    latest: float
    #: Money per hour. It is inf on a hard side of the window.
    early_rate: float
    late_rate: float
    wait_rate: float
    #: The CO2 cap for the shipment, and for each ton. A search counts CO2 per ton.
    cap_kg: float
    cap_per_t: float
    #: Filled in by `prepare`: whether the graph has no cycle, and the length of its ``order``.
    acyclic: bool = False
    ordered: int = 0
    #: How many trees are in use, and the stamp of this search's potentials.
    trees: int = 0
    query: int = 0


TERMS = record_type(Terms)
#: What a tree needs of a link. Arcs stand in the order of the states that they lead to.
ARC = np.dtype(
    [
        ("tail", "i4"),
        ("link", "i4"),
        ("cost_per_t", "f8"),
        ("time_h", "f8"),
        ("co2_kg_per_t", "f8"),
        ("capacity_t", "f8"),
        ("wait_h", "f8"),  # The least wait after another link of the same mode.
    ]
)
#: The fixed order of the modes: the mode that has rank i, and the rank of mode i.
MODE_ORDER = np.dtype([("mode", "i8"), ("rank", "i8")])

_HANDLING = int(Step.HANDLING)
_LINK = int(Step.LINK)
#: A repetition's number must fit 32 bits, and a period may have seven.
_MOST_PERIODS = 3e8

delay_h = inner(calendar.delay_h)
first_delayed_by = inner(calendar.first_delayed_by)


class Graph(NamedTuple):
    """A network's index with one shipment's prices.

    Attributes
    ----------
    terms
        One record of `Terms`.
    links, first_out, first_in, profile, changes, through
        As in the network and its `NetworkIndex`.
    out_links, mode_order
        The links and the modes in their fixed order. City c is left by the links
        ``out_links[first_out[c] : first_out[c + 1]]``.
    arcs
        State s is reached by ``arcs[first_in[s] : first_in[s + 1]]``.
    charges
        By step, as `StepNumbers` has them: what it costs on top of its own figures. inf bars it.
    first_slot, slot_charges
        A departure costs ``slot_charges[first_slot[link] + repetition]`` more. Both may be empty.
    useful, order
        What `prepare` finds. Both are empty if it has not run.
    """

    terms: Records
    links: Records
    out_links: Records
    first_out: Records
    first_in: Records
    arcs: Records
    mode_order: Records
    profile: Records
    changes: Records
    through: Records
    charges: Floats
    first_slot: Records
    slot_charges: Floats
    useful: Records
    order: Records


@inner
def state_by_rank(graph: Graph, city: int, rank: int) -> int:
    """The state of a city and the mode of this rank."""
    return int(city * graph.terms[0].modes + graph.mode_order[rank].mode)


@inner
def step_charge(graph: Graph, kind: int, place: int) -> float:
    """The charge for a step. Those beyond the end of the array have none."""
    step = kind * len(graph.profile) + place
    return float(graph.charges[step]) if step < len(graph.charges) else 0.0


@inner
def link_charge(graph: Graph, link: int) -> float:
    """The charge for a link, whichever departure is taken."""
    return step_charge(graph, _LINK, link)


@inner
def step_cost(terms: Any, step: Any, per_kg: float) -> float:
    """What a link, an arc or a change costs, with its CO2 at this price and without charges."""
    return float(terms.per_cost * step.cost_per_t + per_kg * step.co2_kg_per_t)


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
    is_usable = graph.useful[link] if len(graph.useful) else is_open(graph, row)
    if not is_usable:
        return inf
    terms = graph.terms[0]
    return step_cost(terms, row, terms.per_kg) + link_charge(graph, link)


@inner
def transfer(graph: Graph, city: int, before: int, after: int) -> tuple[float, float, float]:
    """Cost, hours and CO2 of a change from one mode to another, or between two services."""
    terms = graph.terms[0]
    change = graph.changes[graph.profile[city], before, after]
    cost = step_cost(terms, change, terms.per_kg) + step_charge(graph, _HANDLING, city)
    if change.gated:
        cost += graph.charges[city]
    if not change.possible:
        cost = inf
    hours = change.time_h + terms.tons * change.time_h_per_t
    return cost, hours, change.co2_kg_per_t


@inner
def is_change(graph: Graph, before: int, link: int) -> bool:
    """Whether a transfer lies between two links. ``before`` is -1 at the origin."""
    if before < 0:
        return False
    last = graph.links[before]
    row = graph.links[link]
    return bool(last.mode != row.mode or (graph.terms[0].services and last.service != row.service))


@inner
def approach(graph: Graph, before: int, link: int, time: float) -> tuple[float, float, float]:
    """Cost and CO2 of a link with any transfer before it, and when that transfer ends."""
    row = graph.links[link]
    cost = inf if row.head == graph.terms[0].origin else link_price(graph, row, link)
    if cost == inf or not is_change(graph, before, link):
        return cost, row.co2_kg_per_t, time
    transfer_cost, hours, co2 = transfer(graph, row.tail, graph.links[before].mode, row.mode)
    return cost + transfer_cost, row.co2_kg_per_t + co2, time + hours


@inner
def repetitions(graph: Graph, link: int, ready: float) -> tuple[int, int]:
    """The first departure that can be caught, and the last that can be worth waiting for.

    That is the first which is free of charges and, if waiting is cheaper than arriving early,
    cannot be too early.
    """
    terms = graph.terms[0]
    row = graph.links[link]
    if not terms.timetable or row.every_h == 0:
        return 0, 0
    horizon_h = _MOST_PERIODS * row.every_h
    missed_h = ready + terms.release - row.depart_until_h - TOLERANCE
    first = first_delayed_by(row.every_h, row.days, min(missed_h, horizon_h))
    last = first
    if terms.early_rate > terms.wait_rate:
        early_h = terms.earliest + terms.release - row.depart_from_h - row.time_h
        last = max(first_delayed_by(row.every_h, row.days, min(early_h, horizon_h)), first)
    while departure_charge(graph, link, last) > 0:
        last += 1
    return first, last


@inner
def board(graph: Graph, link: int, repetition: int, ready: float) -> tuple[float, float]:
    """What taking one departure costs (inf if it has closed), and when it arrives."""
    terms = graph.terms[0]
    row = graph.links[link]
    if not terms.timetable or isnan(row.depart_from_h):
        return 0.0, ready + row.time_h
    shift_h = delay_h(row.every_h, row.days, repetition) - terms.release
    if ready - (row.depart_until_h + shift_h) > TOLERANCE:
        return inf, ready
    depart = max(row.depart_from_h + shift_h, ready)
    cost = terms.wait_rate * (depart - ready) + departure_charge(graph, link, repetition)
    return cost, depart + row.time_h


@inner
def departure_charge(graph: Graph, link: int, repetition: int) -> float:
    """The charge for one departure of a link that repeats."""
    if len(graph.slot_charges) == 0:
        return 0.0
    slot = graph.first_slot[link] + repetition
    return float(graph.slot_charges[slot]) if slot < graph.first_slot[link + 1] else 0.0


@inner
def arrival_charge(terms: Any, time: float, co2: float) -> float:
    """What arriving at this time costs; inf if it breaks a hard window or the CO2 cap."""
    charge = inf if terms.tons * co2 > terms.cap_kg else 0.0
    if terms.earliest - time > TOLERANCE:
        charge += terms.early_rate * (terms.earliest - time)
    if time - terms.latest > TOLERANCE:
        charge += terms.late_rate * (time - terms.latest)
    return charge
