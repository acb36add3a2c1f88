"""Read each table in its turn, and raise all the faults together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.sheet import MOST_STATES, require_size
from modalshift.io.cells.source import DataFile
from modalshift.io.figures.link_edits import LinkEditor
from modalshift.io.figures.link_tables import LinkTables
from modalshift.io.figures.links import LinkReader
from modalshift.io.figures.modes import ModeRates, read_modes, read_terminals, read_transfers
from modalshift.io.figures.names import Names
from modalshift.io.figures.places import Places, read_places
from modalshift.io.figures.scenarios import read_scenarios
from modalshift.io.figures.shipments import read_shipments
from modalshift.io.findings import Findings
from modalshift.io.problem.one_clock import choose_clock
from modalshift.io.roles.answers import report_unanswered
from modalshift.io.roles.cell_edits import changes_to
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import edit_table, new_table
from modalshift.io.roles.tables import Tables
from modalshift.io.roles.unread_columns import report_unread_columns
from modalshift.io.roles.what_if import edited_policy
from modalshift.io.vocabulary.currencies import only_currency
from modalshift.model import Policy, Rates, Scenario, Shipment, Terminal
from modalshift.model.clock import Clock
from modalshift.model.index import Bools, Records
from modalshift.model.links import FIGURES
from modalshift.model.rate_table import RateTable
from modalshift.model.terminals import Transfers


class Linked(NamedTuple):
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


@dataclass
class Contents:
    """What the tables say. It holds none of their text, which can be large.

    ``transfer_gaps`` are the figures for which the table ``transfers_label`` has no column.
    """

    linked: Linked
    transfers: Transfers
    transfers_label: str
    transfer_gaps: list[str]
    terminals: dict[str, Terminal]
    places: Places
    scenarios: tuple[Scenario, ...]
    shipments: list[Shipment]
    clock: Clock
    policy: Policy


def read_contents(
    place: str, files: Sequence[DataFile], findings: Findings, policy: Policy | None = None
) -> Contents:
    """Read a network's files. ``place`` names it in messages, and ``--set`` edits ``policy``."""
    tables = Tables(decide_roles(place, files, findings), findings)
    linked = _read_links(place, tables)
    cities = linked.cities
    modes = linked.modes

    transfers: Transfers = {}
    transfer_gaps = []
    if transfer_table := tables.transfers(modes.names):
        has_services = len(linked.services) > 1
        transfers = read_transfers(transfer_table, modes, cities, has_services)
        transfer_gaps = [figure for figure in FIGURES if figure not in transfer_table.columns]
    terminals = {}
    if terminal_table := tables.table("terminals"):
        terminals = read_terminals(terminal_table, modes, cities)
    scenarios, shipments = _read_demand(tables, cities)
    places = _read_places(tables, cities)
    clock = choose_clock(shipments, findings)
    policy = edited_policy(policy or Policy(), findings)
    _require_one_unit_of_load(findings)
    _require_one_currency(findings)
    _require_one_period(linked.links, findings)
    report_unanswered(findings, [role.table for role in tables.roles])
    if findings.fault_count:
        findings.close()
    return Contents(
        linked=linked,
        transfers=transfers,
        transfers_label=transfer_table.label if transfer_table else "",
        transfer_gaps=transfer_gaps,
        terminals=terminals,
        places=places,
        scenarios=scenarios,
        shipments=shipments,
        clock=clock,
        policy=policy,
    )


def _read_links(place: str, tables: Tables) -> Linked:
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
    links, recurs = reader.read_all(link_tables)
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
    return Linked(cities, modes, rates, reader.services.names, links, recurs)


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


def _read_demand(tables: Tables, cities: Names) -> tuple[tuple[Scenario, ...], list[Shipment]]:
    scenarios: tuple[Scenario, ...] = ()
    names = None
    if scenario_table := tables.table("scenarios"):
        scenarios = read_scenarios(scenario_table)
        names = Names("scenario", (scenario.name for scenario in scenarios))
        names.is_open = not scenarios
    shipments = []
    if shipment_table := tables.table("shipments"):
        shipments = read_shipments(shipment_table, cities, names)
    return scenarios, shipments


def _read_places(tables: Tables, cities: Names) -> Places:
    places = Places(coordinates={})
    if tables.places and not cities.is_open:
        places = read_places(tables.places, cities)
        report_unread_columns(tables.places)
    by_format = tables.endpoints_only & set(cities.names)
    return places._replace(endpoints_only=places.endpoints_only | by_format)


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
