"""The graph of (city, mode) states, which is never built: steps are priced as they are taken."""

from math import inf, isnan
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import calendar, intervals
from modalshift.model.index import Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.steps import Step
from modalshift.solvers.jit import inner, record_type


class Terms(NamedTuple):
    """All that a search knows of its shipment. Times count from its release."""

    origin: int
    destination: int
    modes: int
    #: One state stands for all of them at the origin.
    origin_state: int
    #: The mode in which the shipment is collected and delivered, or -1 for any.
    door: int
    timetable: bool
    #: Whether a change between two services of one mode is a transfer.
    services: bool
    #: Whether a tree's path may cost more than the tree says, as it does with waits.
    understated: bool
    tons: float
    #: The tons for which a link or a terminal must have room.
    least_load: float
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
    #: Money for an hour under way, and for an hour of waiting.
    time_rate: float
    wait_rate: float
    #: The CO2 cap for the shipment, and for each ton. A search counts CO2 per ton.
    cap_kg: float
    cap_per_t: float
    #: No route is listed that costs more than this, without any duals or vehicles.
    most_own_cost: float = inf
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

#: A repetition's number must fit 32 bits, and a period may have seven.
_MOST_PERIODS = 3e8

delay_h = inner(calendar.delay_h)
first_delayed_by = inner(calendar.first_delayed_by)
slack_after = inner(intervals.slack_after)


class Graph(NamedTuple):
    """A network's index with one shipment's prices.

    Attributes
    ----------
    terms
        One record of `Terms`.
    links, first_out, first_in, profile, changes, through, capacity_t
        As in the network, for the shipment's commodity, and in its `NetworkIndex`.
    out_links, mode_order
        The links and the modes in their fixed order. City c is left by the links
        ``out_links[first_out[c] : first_out[c + 1]]``.
    arcs
        State s is reached by ``arcs[first_in[s] : first_in[s + 1]]``.
    charges
        By step, as `StepNumbers` has them: what it costs on top of its own figures. inf bars it.
    first_slot
        A link's departures cost ``charges[first_slot[link] : first_slot[link + 1]]`` more. The
        last of those stands for all later departures too. It is empty if no departure has a charge.
    first_interval, intervals
        As `Intervals` has them. Both are empty if the problem has none.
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
    capacity_t: Floats
    charges: Floats
    first_slot: Records
    first_interval: Records
    intervals: Records
    useful: Records = np.empty(0, bool)
    order: Records = np.empty(0, np.int32)


@inner
def state_by_rank(graph: Graph, city: int, rank: int) -> int:
    """The state of a city and the mode of this rank."""
    return int(city * graph.terms[0].modes + graph.mode_order[rank].mode)


@inner
def step_charge(graph: Graph, kind: Step, place: int) -> float:
    """The charge for a step. Those beyond the end of the array have none."""
    step = kind * len(graph.profile) + place
    return float(graph.charges[step]) if step < len(graph.charges) else 0.0


@inner
def step_cost(terms: Any, step: Any, per_kg: float) -> float:
    """What a link or an arc costs, with its CO2 at this price and without charges."""
    cost = terms.per_cost * step.cost_per_t + per_kg * step.co2_kg_per_t
    return float(cost + terms.time_rate * step.time_h)


@inner
def change_cost(terms: Any, change: Any, per_kg: float) -> float:
    """The same for a change, whose time may grow with the shipment."""
    return step_cost(terms, change, per_kg) + float(
        terms.time_rate * terms.tons * change.time_h_per_t
    )


@inner
def is_open(graph: Graph, row: Any) -> bool:
    """Whether a link or an arc carries the shipment, from a city that it may leave."""
    terms = graph.terms[0]
    if terms.least_load > row.capacity_t + TOLERANCE or row.tail == terms.destination:
        return False
    return bool(graph.through[row.tail] or row.tail == terms.origin)


@inner
def link_price(graph: Graph, row: Any, link: int) -> float:
    """What a link or an arc costs by itself; inf if it is barred."""
    is_usable = graph.useful[link] if len(graph.useful) else is_open(graph, row)
    if not is_usable:
        return inf
    terms = graph.terms[0]
    return step_cost(terms, row, terms.per_kg) + step_charge(graph, Step.LINK, link)


@inner
def transfer(graph: Graph, city: int, before: int, after: int) -> tuple[float, float, float]:
    """Cost, hours and CO2 of a change from one mode to another, or between two services."""
    terms = graph.terms[0]
    change = graph.changes[graph.profile[city], before, after]
    cost = change_cost(terms, change, terms.per_kg) + step_charge(graph, Step.HANDLING, city)
    if change.gated:
        cost += graph.charges[city]
    if not change.possible or terms.least_load > graph.capacity_t[city] + TOLERANCE:
        cost = inf
    hours = change.time_h + terms.tons * change.time_h_per_t
    return cost, hours, change.co2_kg_per_t


@inner
def door_transfer(graph: Graph, city: int, before: int, after: int) -> tuple[float, float, float]:
    """`transfer` at a door, where one of the modes is the door mode. There may be none to make."""
    if graph.terms[0].door < 0 or before == after:
        return 0.0, 0.0, 0.0
    return transfer(graph, city, before, after)


@inner
def mode_left(graph: Graph, before: int, link: int) -> int:
    """The mode that is left to enter a link, or -1 if no transfer comes before it.

    ``before`` is the link before it, or -1 at the origin.
    """
    terms = graph.terms[0]
    row = graph.links[link]
    if before < 0:
        return int(terms.door) if terms.door != row.mode else -1
    last = graph.links[before]
    is_change = last.mode != row.mode or (terms.services and last.service != row.service)
    return int(last.mode) if is_change else -1


@inner
def approach(graph: Graph, before: int, link: int, time: float) -> tuple[float, float, float]:
    """Cost and CO2 of a link with any transfer before it, and when that transfer ends."""
    row = graph.links[link]
    cost = inf if row.head == graph.terms[0].origin else link_price(graph, row, link)
    mode = -1 if cost == inf else mode_left(graph, before, link)
    if mode < 0:
        return cost, row.co2_kg_per_t, time
    transfer_cost, hours, co2 = transfer(graph, row.tail, mode, row.mode)
    return cost + transfer_cost, row.co2_kg_per_t + co2, time + hours


@inner
def repetitions(graph: Graph, link: int, ready: float) -> tuple[int, int]:
    """The first departure that can be caught, and the last that can be worth waiting for.

    That is the first which no later one undercuts in its charge and which, if waiting is cheaper
    than arriving early, cannot be too early.
    """
    terms = graph.terms[0]
    row = graph.links[link]
    if not terms.timetable:
        return 0, 0
    if interval_count(graph, link):
        return intervals_to_try(graph, link, ready)
    if row.every_h == 0:
        return 0, 0
    first = last = first_catchable(row, ready + terms.release)
    if terms.early_rate > terms.wait_rate:
        early_h = terms.earliest + terms.release - row.depart_from_h - row.time_h
        early_h = min(early_h, _MOST_PERIODS * row.every_h)
        last = max(first_delayed_by(row.every_h, row.days, early_h), first)
    while may_be_undercut(graph, link, last):
        last += 1
    return first, last


@inner
def first_catchable(row: Any, hour: float) -> int:
    """The first repetition of a link's timetable that has not closed by an hour of the clock."""
    missed_h = min(hour - row.depart_until_h - TOLERANCE, _MOST_PERIODS * row.every_h)
    return first_delayed_by(row.every_h, row.days, missed_h)


@inner
def interval_count(graph: Graph, link: int) -> int:
    """How many intervals a link has."""
    if len(graph.intervals) == 0:
        return 0
    return int(graph.first_interval[link + 1] - graph.first_interval[link])


@inner
def intervals_to_try(graph: Graph, link: int, ready: float) -> tuple[int, int]:
    """`repetitions` for a link that has intervals."""
    terms = graph.terms[0]
    own = graph.intervals[graph.first_interval[link] : graph.first_interval[link + 1]]
    first = 0
    while first + 1 < len(own) and own[first].closes_h - terms.release < ready - TOLERANCE:
        first += 1
    early_until_h = -inf
    if terms.early_rate > terms.wait_rate:
        early_until_h = terms.earliest + terms.release - graph.links[link].time_h
    last = first
    while last + 1 < len(own):
        if own[last].opens_h >= early_until_h and not may_be_undercut(graph, link, last):
            break
        last += 1
    return first, last


@inner
def slot(graph: Graph, link: int, repetition: int, ready: float) -> tuple[float, float, bool]:
    """When a repetition opens for a load that is ready, when it closes, and whether it is wide."""
    release = graph.terms[0].release
    row = graph.links[link]
    if interval_count(graph, link) == 0:
        if isnan(row.depart_from_h):
            return -inf, inf, False
        shift_h = delay_h(row.every_h, row.days, repetition) - release
        return row.depart_from_h + shift_h, row.depart_until_h + shift_h, False
    if repetition >= interval_count(graph, link):
        return -inf, -inf, False
    interval = graph.intervals[graph.first_interval[link] + repetition]
    opens = interval.opens_h
    if interval.is_wide and row.every_h > 0:
        first = first_catchable(row, ready + release)
        opens = max(opens, row.depart_from_h + delay_h(row.every_h, row.days, first))
    return opens - release, interval.closes_h - release, interval.is_wide


@inner
def board(
    graph: Graph, link: int, repetition: int, ready: float, slack: float
) -> tuple[float, float, float]:
    """What taking one departure costs (inf if it has closed), when it arrives, and the slack then.

    The *slack* is how much later a load that is early could be, had it stayed in a wide interval.
    """
    terms = graph.terms[0]
    row = graph.links[link]
    if not terms.timetable:
        return 0.0, ready + row.time_h, 0.0
    opens, closes, is_wide = slot(graph, link, repetition, ready)
    depart = max(opens, ready)
    if ready - closes > TOLERANCE:
        return inf, ready, 0.0
    cost = terms.wait_rate * (depart - ready) + departure_charge(graph, link, repetition)
    arrival = depart + row.time_h
    if terms.early_rate <= terms.wait_rate or arrival >= terms.earliest:
        return cost, arrival, 0.0
    slack = slack_after(slack, depart - ready, closes - depart, is_wide)
    return cost, arrival, min(slack, terms.earliest - arrival)


@inner
def departure_charge(graph: Graph, link: int, repetition: int) -> float:
    """The charge for one departure of a link that repeats."""
    if len(graph.first_slot) == 0 or graph.first_slot[link] == graph.first_slot[link + 1]:
        return 0.0
    slot = min(graph.first_slot[link] + repetition, graph.first_slot[link + 1] - 1)
    return float(graph.charges[slot])


@inner
def may_be_undercut(graph: Graph, link: int, repetition: int) -> bool:
    """Whether a later departure of a link may have a lower charge than this one."""
    if departure_charge(graph, link, repetition) == 0:
        return False
    return bool(graph.first_slot[link] + repetition < graph.first_slot[link + 1] - 1)


@inner
def is_hopeless(graph: Graph, link: int, repetition: int, bound: float, ceiling: float) -> bool:
    """Whether a departure's bound passes a ceiling even without its charge. Later ones then do."""
    charge = departure_charge(graph, link, repetition)
    return charge < inf and (bound == inf or bound - charge > ceiling)


@inner
def delivery_charge(
    graph: Graph, mode: int, time: float, co2: float, slack: float
) -> tuple[float, float, float]:
    """What it costs to reach the destination in a mode at this time, and the final time and CO2."""
    terms = graph.terms[0]
    cost, hours, more_co2 = door_transfer(graph, terms.destination, mode, terms.door)
    time += hours
    co2 += more_co2
    return cost + arrival_charge(terms, time, co2, slack), time, co2


@inner
def arrival_charge(terms: Any, time: float, co2: float, slack: float) -> float:
    """What arriving at this time costs; inf if it breaks a hard window or the CO2 cap."""
    charge = inf if terms.tons * co2 > terms.cap_kg else 0.0
    if slack > 0 and terms.earliest - time > TOLERANCE:
        held = min(slack, terms.earliest - time)
        charge += terms.wait_rate * held
        time += held
    if terms.earliest - time > TOLERANCE:
        charge += terms.early_rate * (terms.earliest - time)
    if time - terms.latest > TOLERANCE:
        charge += terms.late_rate * (time - terms.latest)
    return charge
