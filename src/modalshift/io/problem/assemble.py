"""Read each table in its turn, raise all the faults together, and build the problem."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from modalshift.io.cells.sheet import DataFile
from modalshift.io.figures.demand import read_demand
from modalshift.io.figures.link_edits import LinkEditor
from modalshift.io.figures.links import LinkReader, LinkTables
from modalshift.io.figures.network import (
    ModeRates,
    read_modes,
    read_places,
    read_terminals,
    read_transfers,
)
from modalshift.io.figures.values import Names
from modalshift.io.findings import Findings
from modalshift.io.limits import MOST_STATES, require_size
from modalshift.io.problem.doubts import report_doubts
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import changes_to, edit_table, edited_policy, new_table
from modalshift.io.roles.header import report_unanswered
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables
from modalshift.io.vocabulary.units import only_currency
from modalshift.model import InputError, Network, Policy, Problem, Rates, Shipment
from modalshift.model.calendar import WEEK_H, Calendar
from modalshift.model.clock import Clock
from modalshift.model.index import Bools, Ints, Records
from modalshift.model.links import CALENDAR, FIGURES
from modalshift.model.names import name_order, split_cells
from modalshift.model.rate_table import RateTable
from modalshift.model.terminals import Transfers
from modalshift.model.times import DATED_H, EPOCH, Form

_SECONDS_PER_HOUR = 3600
#: A time that is this close to a whole second differs from it only by rounding.
_NOISE_S = 1e-6


class _Linked(NamedTuple):
    """The links, and what is read along with them.

    Cities, modes and services are numbered in the order in which the tables first name them.
    ``recurs`` marks the links that have always run.
    """

    cities: Names
    modes: Names
    rates: ModeRates
    services: list[str]
    links: Records
    recurs: Bools


def read_problem(
    place: str, files: Sequence[DataFile], findings: Findings, policy: Policy | None = None
) -> Problem:
    """Read a network's files, apply any closures, and issue the notices of the whole reading.

    ``place`` names the network in messages, and ``--set`` edits ``policy``.
    """
    tables = Tables(decide_roles(place, files, findings), findings)
    linked = _read_links(place, tables)
    cities = linked.cities
    modes = linked.modes

    transfers: Transfers = {}
    if transfer_table := tables.table("transfers", modes.names):
        has_services = len(linked.services) > 1
        transfers = read_transfers(transfer_table, modes, cities, has_services)
    terminals = {}
    if terminal_table := tables.table("terminals"):
        terminals = read_terminals(terminal_table, modes, cities)
    scenarios, shipments = read_demand(tables, cities)
    places = read_places(tables, cities)
    clock = _choose_clock(shipments, findings)
    policy = edited_policy(policy or Policy(), findings)
    _require_one_unit_of_load(findings)
    _require_one_currency(findings)
    _require_one_period(linked.links, findings)
    report_unanswered(findings, [role.table for role in tables.roles])
    if findings.fault_count:
        findings.close()

    _rebase_links(linked.links, linked.recurs, clock)
    city_names = _sort_names(cities.names, name_order, linked.links["tail"], linked.links["head"])
    network = Network(
        cities=city_names,
        modes=tuple(modes.names),
        links=linked.links,
        transfers=transfers,
        terminals=terminals,
        coordinates=places.coordinates,
        rates=dict(zip(modes.names, linked.rates.general, strict=True)),
        services=_sort_names(linked.services, str, linked.links["service"]),
        endpoints_only=places.endpoints_only,
        projected=places.projected,
        load_unit=next(iter(findings.load_units), "t"),
        clock=clock,
        commodity_rates=linked.rates.commodity_rates,
        commodities_only=linked.rates.commodities_only,
        currency=only_currency(findings.currencies),
        doubtful_links={
            (cities.names[tail], cities.names[head], modes.names[mode]): doubt
            for (tail, head, mode), doubt in findings.doubtful_links.items()
        },
        saved_edits=findings.saved_edits,
    )
    shipments = _rebase_shipments(shipments, clock)
    problem = Problem(network, tuple(shipments), policy=policy, scenarios=scenarios)
    if transfer_table:
        _notice_absent_figures(transfer_table, network)
    findings.names_door_mode = policy.door_mode is not None
    report_doubts(problem, findings)
    problem = _with_closures(problem, findings)
    findings.close()
    return problem


def _read_links(place: str, tables: Tables) -> _Linked:
    """Read the modes and the links, which define the names that all other tables use.

    After a fault, the steps that would only report its consequences are left out.
    """
    findings = tables.findings
    modes = Names("mode")
    rates = _read_modes(tables, modes)
    link_tables = LinkTables(tables, modes)
    tables.linked_cities = link_tables.cities.names
    if not rates.general and not findings.fault_count:
        rates = _rates_without_table(modes, findings)
    if not findings.fault_count:
        LinkEditor(link_tables, rates).apply_all()
    reader = LinkReader(rates.general)
    rows = reader.read_all(link_tables)
    links = rows.links
    if len(links) == 0 and not findings.fault_count:
        findings.fault(place, "the network has no link; add a row for each")
    if not findings.fault_count:
        _require_costs(place, links, modes, rates, findings)
    cities = link_tables.cities
    with findings.at(place):
        require_size("pairs of city and mode", len(cities.names) * len(modes.names), MOST_STATES)
    if link_tables.is_complete and len(links):
        modes.is_open = False
    else:  # Otherwise every city in the other tables would be reported as unknown.
        cities.is_open = True
    return _Linked(cities, modes, rates, reader.services.names, links, rows.recurs)


def _read_modes(tables: Tables, modes: Names) -> ModeRates:
    """The rates in the modes table. Without any, the links may name what modes they like."""
    table = tables.table("modes")
    if table is not None and len(table) == 0:
        tables.findings.fault(table.label, "lists no mode; add a row for each")
    rates = read_modes(table, modes) if table else ModeRates(general=[], commodity_rates={})
    modes.is_open = not rates.general
    return rates


def _rates_without_table(modes: Names, findings: Findings) -> ModeRates:
    """The modes that the links name, with any rates that --set gives them."""
    if not changes_to("modes", findings):
        return ModeRates(general=[Rates() for _ in modes.names], commodity_rates={})
    table = new_table("modes", ["mode"], [[name] for name in modes.names], findings)
    edit_table(table)
    return read_modes(table, modes)


def _require_costs(
    place: str, links: Records, modes: Names, rates: ModeRates, findings: Findings
) -> None:
    """Refuse links that have no cost of their own, if their mode has no rate."""
    general = dict(zip(modes.names, rates.general, strict=True))
    rate_table = RateTable(modes.names, general, rates.commodity_rates, rates.commodities_only)
    has_no_rate = rate_table.modes_without("cost_per_t")
    for mode in np.unique(links["mode"][rate_table.lacking(links, "cost_per_t")]).tolist():
        if has_no_rate[mode]:
            findings.fault(
                place,
                f"the {modes.names[mode]} links have no cost; add a table modes with the columns "
                "mode and cost_per_tkm (and speed_kmh, co2_kg_per_tkm), or for the shortest "
                "route add --set 'modes.*.cost_per_tkm=1'",
            )
            return


def _require_one_unit_of_load(findings: Findings) -> None:
    if len(findings.load_units) > 1:
        findings.fault(
            findings.load_units["TEU"],
            f"counts containers, and {findings.load_units['t']} tons; say what a TEU weighs, "
            "as in --tons-per-teu 12",
        )


def _require_one_currency(findings: Findings) -> None:
    if findings.currencies and not only_currency(findings.currencies):
        *others, last = findings.currencies
        findings.fault(
            findings.currencies[last],
            f"is in {last}, and {findings.currencies[others[0]]} in {others[0]}; convert it, or "
            f"give its rate of exchange and any unit in --unit 'HEADER=RATE {others[0]}'",
        )


def _require_one_period(links: Records, findings: Findings) -> None:
    """A capacity or an investment per period needs the demand of that same period."""
    is_limited_by_departure = ~np.isnan(links["depart_from_h"]) & np.isfinite(links["capacity_t"])
    for (field, period), place in findings.periods.items():
        if field == "capacity_t" and is_limited_by_departure.any():
            findings.fault(place, f"is per {period}; with a timetable, give that of one departure")
        elif ("tons", period) not in findings.periods:
            fault = f"is per {period}, and the tons are not; give it for the time that they cover"
            if all(other != "tons" for other, _ in findings.periods):
                fault += f", or if that is a {period}, add --unit 'tons=t/{period}'"
            findings.fault(place, fault)


def _sort_names(names: list[str], key: Callable[[str], Any], *columns: Ints) -> tuple[str, ...]:
    """Sort some names, so that the order of rows is lost. Renumber the ``columns`` in place."""
    ordered = sorted(names, key=key)
    position = {name: number for number, name in enumerate(ordered)}
    new_numbers = np.array([position[name] for name in names])
    for column in columns:
        column[:] = new_numbers[column]
    return tuple(ordered)


def _notice_absent_figures(transfers: Table, network: Network) -> None:
    """Name the figures that the links have, and for which the transfers have no column."""
    absent = [name for name in FIGURES if name not in (*transfers.columns, *network.missing)]
    if absent:
        notice = f"has no column {' or '.join(absent)}, which is read as 0"
        transfers.findings.notice(transfers.label, notice)


def _with_closures(problem: Problem, findings: Findings) -> Problem:
    """A problem without the links and the terminals that are closed."""
    for text in findings.reading.close:
        with findings.at(f"--close {text}"):
            names = split_cells(text)
            if len(names) not in (2, 3):
                raise InputError("write it as FROM,TO or FROM,TO,MODE")
            problem = problem.without_link(*names)
    for city in findings.reading.close_terminal:
        with findings.at(f"--close-terminal {city}"):
            problem = problem.without_terminal(city)
    return problem


# Put the times of all tables on one clock. Until all tables are read, a date is counted in hours
# since EPOCH, and so is above DATED_H.


def _choose_clock(shipments: list[Shipment], findings: Findings) -> Clock:
    """The clock that the typed times call for. With dates, it starts on the day of the first."""
    forms = findings.time_forms
    date_place = forms.get(Form.DATE_AND_TIME) or forms.get(Form.DATE)
    if date_place:
        _report_times_among_dates(date_place, findings)
        clock = Clock("date", start=EPOCH + timedelta(hours=findings.first_date_h))
        if any(shipment.release_h == 0 for shipment in shipments):
            findings.notice(
                "shipments",
                f"one without a release_h is ready at {clock.text(0)}; enter one to change that",
            )
        return clock
    if forms.keys() <= {Form.HOURS}:
        return Clock()
    if Form.HOURS in forms:
        findings.notice(
            forms[Form.HOURS],
            "plain hours count from Monday 00:00, so 48 is Wed 00:00 and 18.30 is "
            "18:18; write Mon 18:30 to be sure",
        )
    return Clock("week")


def _rebase_links(links: Records, recurs: Bools, clock: Clock) -> None:
    """Count the links' calendars from the clock's hour 0, in place."""
    if clock.form == "hours":
        return
    timed = np.flatnonzero(~np.isnan(links["depart_from_h"]))
    calendars = links[list(CALENDAR)]
    rows = list(zip(calendars[timed].tolist(), recurs[timed].tolist(), strict=True))
    rebased = {}
    for cells, does_recur in set(rows):  # Many links share a calendar.
        rebased[cells, does_recur] = _rebased(Calendar(*cells), does_recur, clock)
    calendars[timed] = [rebased[row] for row in rows]


def _rebase_shipments(shipments: list[Shipment], clock: Clock) -> list[Shipment]:
    """The shipments, with their times counted from the clock's hour 0."""
    if clock.start is None:
        return shipments
    return [
        replace(
            shipment,
            release_h=clock.counted(shipment.release_h),
            earliest_h=clock.counted(shipment.earliest_h),
            latest_h=clock.counted(shipment.latest_h),
        )
        for shipment in shipments
    ]


def _report_times_among_dates(date_place: str, findings: Findings) -> None:
    """Refuse the times that have no meaning beside the date at some place."""
    forms = findings.time_forms
    if Form.HOURS in forms:
        findings.fault(forms[Form.HOURS], f"has plain hours, and {date_place} a date; use one form")
        return
    for place in findings.undated:
        findings.fault(
            place,
            f"{date_place} is a date, so this needs one too; only a departure that is the same "
            "every day or week can do without",
        )


def _rebased(calendar: Calendar, recurs: bool, clock: Clock) -> Calendar:
    if calendar.opens_h > DATED_H and clock.start:
        return _with_slot_moved(calendar, clock.counted)
    if clock.start:  # A weekday counts from the Monday before the start.
        calendar = _with_slot_moved(calendar, lambda hours: hours - clock.start_h % WEEK_H)
    if recurs or clock.start:
        calendar = calendar.already_running()
    return _with_slot_moved(calendar, _without_noise)


def _with_slot_moved(calendar: Calendar, move: Callable[[float], float]) -> Calendar:
    return calendar._replace(opens_h=move(calendar.opens_h), closes_h=move(calendar.closes_h))


def _without_noise(hours: float) -> float:
    """A whole number of seconds gets one value, however it was added up."""
    seconds = _SECONDS_PER_HOUR * hours
    if hours < math.inf and abs(seconds - round(seconds)) < _NOISE_S:
        return round(seconds) / _SECONDS_PER_HOUR
    return hours
