"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.cell import unguard
from modalshift.io.cells.folder import read_sheet
from modalshift.io.figures.values import NO_NAME, Names, read_figures, read_names
from modalshift.io.findings import Findings
from modalshift.io.roles.columns import find_table
from modalshift.io.roles.table import Table
from modalshift.model import InputError, Network, Part, Plan, Problem, Shipment, Trip, evaluate
from modalshift.model.index import Floats
from modalshift.model.links import DESIGN_FIGURES, FIGURES, link_column
from modalshift.model.names import name_key
from modalshift.model.plan import best_link, links_named
from modalshift.model.plan_tables import LEFT_BEHIND
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import price_trip

#: Stands in for 0 tons, by which a leg's cost cannot be divided.
_FEWEST_TONS = 1e-300
_MINUTE_H = 1 / 60
#: A file keeps 13 digits, so the parts of a shipment may miss its weight by this share.
_SAVED_DIGITS = 1e-12

#: A typed departure may be rounded to the minute, and so be off by half of one.
_ROUNDING_H = 1 / 120
#: A saved figure is a link's if they differ by no more than this, or by this share.
_FIGURE_TOLERANCE = 1e-9
_COMPARED = (*FIGURES, "distance_km")
#: The figures by which format 1 of the saved files ranks parallel links.
_RANKED_BY = (*FIGURES, "capacity_t", "distance_km")
#: Of the slots that are open at once, a row may mean the last so many.
_MOST_OPEN_SLOTS = 100
#: No slot has so high a number.
_BEYOND_ALL_SLOTS = 2**62

#: How many moves the search makes on one link before its slots are left as they are.
_MOST_MOVES = 100_000


class _SavedLeg(NamedTuple):
    """What a row says of its leg. A figure is NaN where it says nothing.

    Attributes
    ----------
    names
        Its from, to, mode and service.
    may_be_format_1
        Whether the file may be of format 1, which counts each weekday as a parallel link.
    parallel, parallels
        Its link's rank among the parallel links, from 1, and how many of those there were.
    depart_h, slot
        When it leaves, and which of the slots that are then open it takes, from 1.
    is_rounded
        Whether that time is the clock's, and so rounded to the minute.
    cost_per_t, time_h, co2_kg_per_t, distance_km
        The figures that its link had.
    """

    names: Sequence[str]
    may_be_format_1: bool
    is_rounded: bool
    parallel: float
    parallels: float
    depart_h: float
    slot: float
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    distance_km: float


class _SavedStep(NamedTuple):
    """A link of a route, and the slots that its row may mean. With none, it takes the next."""

    link: int
    slots: Sequence[int] = ()
    #: When it leaves, if its link has no timetable.
    depart_h: float | None = None
    #: The minute that its row gives, if it gives no exact time.
    rounded_h: float | None = None

    @property
    def repetition(self) -> int | None:
        """The last of the slots to open, which leaves at the saved time even after a wait."""
        return self.slots[-1] if self.slots else None


class _SavedRoute(NamedTuple):
    """The steps of so many ``tons`` of a shipment, whose ``place`` counts through all cases."""

    shipment: Shipment
    place: int
    tons: float
    rows: list[int]
    steps: list[_SavedStep]


def read_plan(path: Path, problem: Problem) -> Plan:
    """Read legs in travel order, from the columns from, to, mode and (for several) shipment.

    A leg with a ``depart_h`` takes that departure. One without a period or a scenario holds in
    all. Where a column ``part`` numbers several routes of a shipment, each carries its ``tons``.
    """
    findings = Findings()
    routes: list[_SavedRoute] = []
    built_in: dict[str | int, int] = {}
    with findings.at(str(path)):
        if path.suffix.lower() == ".json":
            raise InputError("a plan is a table of legs; save one with solve --csv FILE")
        sheet = read_sheet(path, findings)
        sheet = replace(sheet, rows=[list(map(unguard, row)) for row in sheet.rows])
        if (table := find_table(sheet, "plan", findings)) is not None:
            routes = _read_routes(table, problem)
            built_in = _periods_built(table, problem, routes)
    findings.close()
    links = tuple(tuple(step.link for step in route.steps) for route in routes)
    repetitions = None
    if problem.network.has_timetable:
        repetitions = tuple(tuple(step.repetition for step in route.steps) for route in routes)
    parts = None
    if any(route.tons != route.shipment.tons for route in routes):
        parts = tuple(Part(route.place, route.tons) for route in routes)
    depart_h = None
    if problem.scheduled_links:
        depart_h = tuple(tuple(step.depart_h for step in route.steps) for route in routes)
    plan = Plan(links, None, repetitions, parts, network=problem.network, depart_h=depart_h)
    if not built_in:
        return plan
    needed = evaluate(problem, plan).design
    design = [replace(each, period=built_in.get(each.place, each.period)) for each in needed]
    return replace(plan, design=tuple(design))


def _periods_built(
    table: Table, problem: Problem, routes: list[_SavedRoute]
) -> dict[str | int, int]:
    """By place: the first period in which the legs say that a terminal or a link is built."""
    if not problem.periods:
        return {}
    network = problem.network
    names = Names("period", [period.name for period in problem.periods])
    fields = ("terminal_built", "link_built", "delivery_built")
    columns = [read_names(table, field, names, optional=True).tolist() for field in fields]
    built_in: dict[str | int, int] = {}
    for route in routes:
        for row, step in zip(route.rows, route.steps, strict=False):
            tail, head, _ = network.names_of(step.link)
            places: list[str | int] = [tail, network.new_links.get(step.link, -1), head]
            for place, column in zip(places, columns, strict=True):
                if column[row] != NO_NAME:
                    built_in[place] = min(column[row], built_in.get(place, column[row]))
    return built_in


def _read_routes(table: Table, problem: Problem) -> list[_SavedRoute]:
    """The routes of each shipment, case by case."""
    findings = table.findings
    ids = Names("shipment", dict.fromkeys(shipment.id for shipment in problem.shipments))
    rows_of = _rows_by_route(table, ids, problem)
    if rows_of is None:
        return []
    saved = _saved_legs(table, problem.network)
    tons = read_figures(table, "tons")

    routes = []
    places = itertools.count()
    for label, case in zip(problem.labels, problem.cases, strict=True):
        names = list(itertools.product(*([name, None] for name in label.values())))
        routes_of_case = []
        for shipment in case.shipments:
            owner = ids.find(shipment.id)
            rows = next(filter(None, (rows_of.get((owner, *name)) for name in names)), [])
            if not rows:
                where = "".join(f" in {kind} {name}" for kind, name in label.items())
                findings.fault(
                    table.label, f"shipment {shipment.id} has no leg{where}; add its route"
                )
            place = next(places)
            for part_rows, part_t in _parts(table, rows, tons, shipment):
                legs = [row for row in part_rows if name_key(saved[row].names[2]) != LEFT_BEHIND]
                route = _SavedRoute(shipment, place, part_t, legs, steps=[])
                for row in legs:
                    with findings.at(table.place(row)):
                        step = _find_step(case.network, shipment, route.steps, saved[row])
                        route.steps.append(step)
                routes_of_case.append(route)
        while case.scheduled_links and _restore_moments(case, routes_of_case):
            pass
        _share_out_slots(case, routes_of_case)
        routes += routes_of_case
    return routes


def _parts(
    table: Table, rows: list[int], tons: Floats, shipment: Shipment
) -> list[tuple[list[int], float]]:
    """The rows and the tons of each part of a shipment. Without a number, one carries all."""
    rows_of: dict[str, list[int]] = {}
    for row in rows:
        rows_of.setdefault(name_key(table.cells("part")[row]), []).append(row)
    if rows_of.keys() <= {""} or (len(rows_of) == 1 and np.isnan(tons[rows[0]])):
        return [(rows, shipment.tons)]
    weights = [tons.item(part_rows[0]) for part_rows in rows_of.values()]
    for part_rows, weight in zip(rows_of.values(), weights, strict=True):
        if not weight > 0:
            table.findings.fault(table.place(part_rows[0], "tons"), "a part needs its tons")
    total = math.fsum(weights)
    if math.isclose(total, shipment.tons, rel_tol=_SAVED_DIGITS):
        weights = [weight * (shipment.tons / total) for weight in weights]
    return list(zip(rows_of.values(), weights, strict=True))


def _rows_by_route(
    table: Table, ids: Names, problem: Problem
) -> dict[tuple[object, ...], list[int]] | None:
    """The rows of each shipment and any period and scenario; None if they do not say whose."""
    if len(ids.names) == 1 and len(set(table.cells("shipment"))) <= 1:
        owner = [0] * len(table)  # The only route is the only shipment's, whatever its id.
    elif "shipment" in table.columns:
        owner = read_names(table, "shipment", ids).tolist()
    else:
        fault = "add a column shipment, with each leg's shipment id"
        table.findings.fault(table.header_place, fault)
        return None
    columns: list[Sequence[object]] = [owner]
    for kind in problem.labels[0]:
        names = Names(kind, dict.fromkeys(label[kind] for label in problem.labels))
        columns.append(list(map(names.at, read_names(table, kind, names, optional=True))))
    rows_of: dict[tuple[object, ...], list[int]] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        rows_of.setdefault(key, []).append(row)
    return rows_of


def _saved_legs(table: Table, network: Network) -> list[_SavedLeg]:
    """What each row says."""
    tons = np.maximum(read_figures(table, "tons"), _FEWEST_TONS)
    depart_h = _read_hours(table, "depart_h", network)
    clock_depart_h = _read_hours(table, "depart", network)
    # The hours are more exact than the clock's time. But they count from the first date in the
    # tables, which may have moved since the plan was saved.
    agree = np.isnan(clock_depart_h) | (np.abs(clock_depart_h - depart_h) < _MINUTE_H)
    figures = {
        "parallel": read_figures(table, "parallel", least=1),
        "parallels": read_figures(table, "parallels", least=1),
        "depart_h": np.where(agree, depart_h, clock_depart_h),
        "slot": read_figures(table, "slot", least=1),
        "cost_per_t": read_figures(table, "transport_cost") / tons,
        "time_h": read_figures(table, "arrive_h") - depart_h,
        "co2_kg_per_t": read_figures(table, "transport_co2_kg") / tons,
        "distance_km": read_figures(table, "distance_km"),
    }
    name_columns = [table.cells(field) for field in ("from", "to", "mode", "service")]
    legs = []
    for row in range(len(table)):
        names = [cells[row] for cells in name_columns]
        of_row = {field: float(values[row]) for field, values in figures.items()}
        may_be_format_1 = "slot" not in table.columns
        legs.append(_SavedLeg(names, may_be_format_1, is_rounded=not agree[row], **of_row))
    return legs


def _read_hours(table: Table, field: str, network: Network) -> Floats:
    """A column of times, as hours on the network's clock."""
    return np.array([network.clock.counted(hours) for hours in read_figures(table, field).tolist()])


# Find the link and the departure that a row of a saved plan means.


class _Parallel(NamedTuple):
    """One of the parallel links, as a saved plan counts them: a link, or some of its slots."""

    link: int
    slots: range = range(_BEYOND_ALL_SLOTS)


def _find_step(
    network: Network, shipment: Shipment, route: list[_SavedStep], saved: _SavedLeg
) -> _SavedStep:
    """The step that a row means, after the ``route`` of the rows before it."""
    named = links_named(network, saved.names)
    slots_of = {link: _open_slots(network, link, saved.depart_h) for link in named}
    links = [link for link in named if slots_of[link] is None or slots_of[link]]
    if not links:
        raise InputError(
            f"{network.describe(named[0])} has no departure at "
            f"{network.clock.phrase(saved.depart_h)}; empty its departure to take the next"
        )
    if math.isnan(saved.parallel):
        meant = _Parallel(best_link(network, shipment, [step.link for step in route], links))
    else:
        meant = _among_parallel(network, shipment, links, saved)
    open_slots = slots_of[meant.link]
    if not open_slots:
        is_given = meant.link in network.links_to_schedule and not math.isnan(saved.depart_h)
        depart_h = saved.depart_h if is_given else None
        return _SavedStep(meant.link, (), depart_h, depart_h if saved.is_rounded else None)
    if not math.isnan(saved.slot):
        rank = min(int(saved.slot), len(open_slots))
        return _SavedStep(meant.link, [open_slots[rank - 1]])
    last_slots = open_slots[-_MOST_OPEN_SLOTS:]
    meant_slots = [slot for slot in last_slots if slot in meant.slots]
    return _SavedStep(meant.link, meant_slots or last_slots)


def _open_slots(network: Network, link: int, hours: float) -> range | None:
    """The slots of a link that are open at a time; None if the time does not matter."""
    if math.isnan(hours) or not network.is_timed(link):
        return None
    calendar = network.calendar(link)
    return calendar.catchable(hours, hours) or calendar.catchable(hours, hours, _ROUNDING_H)


def _among_parallel(
    network: Network, shipment: Shipment, links: list[int], saved: _SavedLeg
) -> _Parallel:
    """Which of some parallel links a row means, in a network that may have changed since.

    The saved rank counts only while no parallel link has come or gone, and no other link shares
    more of the saved figures. Otherwise the figures must single one out.
    """
    all_links = network.parallel_links(*network.names_of(links[0]))
    parallels = [_Parallel(link) for link in all_links]
    if saved.may_be_format_1 and saved.parallels != len(parallels):
        parallels = _parallels_of_format_1(network, all_links)
    rank = int(saved.parallel)
    by_rank = parallels[rank - 1] if rank <= len(parallels) else None
    if math.isnan(saved.parallels):
        is_unchanged = by_rank is not None
    else:
        is_unchanged = saved.parallels == len(parallels)

    given = [figure for figure in _COMPARED if not math.isnan(getattr(saved, figure))]
    shared = np.zeros(len(links), int)
    for figure in given:
        shared += np.isclose(
            network.links_for(shipment.commodity)[figure][links],
            getattr(saved, figure),
            rtol=_FIGURE_TOLERANCE,
            atol=_FIGURE_TOLERANCE,
        )
    closest = [link for link, count in zip(links, shared, strict=True) if count == shared.max()]
    if is_unchanged and by_rank and by_rank.link in closest:
        return by_rank
    shares_all = len(given) > 0 and shared.max() == len(given)
    if (shares_all and _have_one_design(network, closest)) or (is_unchanged and len(closest) == 1):
        return _Parallel(closest[0])
    raise InputError(
        f"{network.describe(links[0])} no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    )


def _have_one_design(network: Network, links: list[int]) -> bool:
    """Whether some links agree in their vehicles and investments, which no saved row gives."""
    figures = [np.nan_to_num(link_column(network.links[links], name)) for name in DESIGN_FIGURES]
    return not np.ptp(figures, axis=1).any()


def _parallels_of_format_1(network: Network, links: list[int]) -> list[_Parallel]:
    """The parallel links as format 1 ranks them: by figures, then times, then service.

    It counts each weekday of a link, and a slot that is open when the week starts, on its own.
    """
    sort_keys: dict[_Parallel, tuple[float, ...]] = {}
    for link in links:
        row = network.links[link]
        figures = [math.inf if math.isnan(row[name]) else row[name] for name in _RANKED_BY]
        if not network.is_timed(link):
            sort_keys[_Parallel(link)] = (*figures, math.inf)
            continue
        calendar = network.calendar(link)
        first = 0
        if calendar.opens_h < 0 and network.clock.start is None:
            times = (0.0, calendar.closes_h, 0.0)
            sort_keys[_Parallel(link, range(1))] = (*figures, *times, row["service"])
            first = 1
        weekdays = calendar.slots_per_period
        for slot in range(first, first + weekdays):
            times = (calendar.opens(slot), calendar.closes(slot), calendar.every_h)
            same_weekday = range(slot, _BEYOND_ALL_SLOTS, weekdays)
            sort_keys[_Parallel(link, same_weekday)] = (*figures, *times, row["service"])
    return sorted(sort_keys, key=sort_keys.__getitem__)


def _trip_of(case: Problem, route: _SavedRoute) -> Trip:
    links = tuple(step.link for step in route.steps)
    repetitions = [step.repetition for step in route.steps]
    depart_h = [step.depart_h for step in route.steps]
    return price_trip(case, route.shipment, links, repetitions, depart_h=depart_h)[0]


def _restore_moments(case: Problem, routes: list[_SavedRoute]) -> bool:
    """Let loads with one rounded time leave as the last is ready, if that is in the same minute.

    That is done in place, for those whose earlier legs are all settled. Says if there were any.
    """
    ready_h = defaultdict[tuple[int, float], float](float)
    for route in routes:
        is_settled = True
        for place, (time_h, _, wait_h) in _trip_of(case, route).departures.items():
            link, _, _, rounded_h = route.steps[place]
            if rounded_h is not None:
                own_h = time_h - wait_h if is_settled else math.inf
                ready_h[link, rounded_h] = max(ready_h[link, rounded_h], own_h)
                is_settled = False
    for route in routes:
        for place, (link, _, _, rounded_h) in enumerate(route.steps):
            if rounded_h is not None and (last_h := ready_h[link, rounded_h]) < math.inf:
                is_that_minute = abs(last_h - rounded_h) <= _ROUNDING_H + TOLERANCE
                route.steps[place] = _SavedStep(link, (), last_h if is_that_minute else rounded_h)
    return min(ready_h.values(), default=math.inf) < math.inf


# Where a saved plan leaves a choice of slots, choose so that none is over its capacity.


class _Load(NamedTuple):
    """A shipment on one link: its tons, the slots that it may take, and its step in its route."""

    tons: float
    slots: Sequence[int]
    route: list[_SavedStep]
    position: int


def _share_out_slots(case: Problem, routes: list[_SavedRoute]) -> None:
    """Give the steps of one scenario's routes a single slot each, in place, where they fit."""
    if all(len(step.slots) <= 1 for route in routes for step in route.steps):
        return
    for link, loads in _loads_by_link(case, routes).items():
        # Loads without a choice go first, and then the heaviest.
        loads.sort(key=lambda load: (len(load.slots) > 1, -load.tons))
        slots = _pack(loads, case.network.links["capacity_t"][link] + TOLERANCE)
        if slots is not None:
            for load, slot in zip(loads, slots, strict=True):
                load.route[load.position] = _SavedStep(link, [slot])


def _loads_by_link(case: Problem, routes: list[_SavedRoute]) -> dict[int, list[_Load]]:
    """The loads on each link that has a timetable, each with its latest slot first."""
    loads = defaultdict[int, list[_Load]](list)
    for saved in routes:
        route = saved.steps
        for position, departure in _trip_of(case, saved).departures.items():
            step = route[position]
            if step.link in case.scheduled_links:
                continue
            # After a wait, an earlier slot would leave at another time.
            has_choice = step.slots and departure.wait_h <= TOLERANCE
            slots = step.slots[::-1] if has_choice else [departure.repetition]
            load = _Load(tons=saved.tons, slots=slots, route=route, position=position)
            loads[step.link].append(load)
    return loads


def _pack(loads: list[_Load], capacity: float) -> list[int] | None:
    """A slot for each load within the capacity; None if none is found.

    This is bin packing by depth-first search. ``choices`` has, for each load that is placed, the
    position of its slot among those that it may take.
    """
    tons_in = defaultdict[int, float](float)
    choices: list[int] = []
    choice = 0
    for _ in range(_MOST_MOVES + len(loads)):
        if len(choices) == len(loads):
            return [load.slots[choice] for load, choice in zip(loads, choices, strict=True)]
        load = loads[len(choices)]
        if choice == len(load.slots):  # It fits nowhere, so the load before it must move on.
            if not choices:
                break
            choice = choices.pop()
            load = loads[len(choices)]
            tons_in[load.slots[choice]] -= load.tons
            choice += 1
        elif tons_in[load.slots[choice]] + load.tons <= capacity:
            tons_in[load.slots[choice]] += load.tons
            choices.append(choice)
            choice = 0
        else:
            choice += 1
    return None
