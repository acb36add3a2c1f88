"""Read each table in its turn, and raise all the faults together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modalshift.io.cells.sheet import MOST_STATES, require_size
from modalshift.io.cells.source import DataFile
from modalshift.io.figures import other_tables
from modalshift.io.figures.links import LinkReader
from modalshift.io.figures.names import Names
from modalshift.io.figures.other_tables import Places
from modalshift.io.findings import Findings
from modalshift.io.problem.one_clock import choose_clock
from modalshift.io.roles.columns import notice_unused
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import changes_to, edit_table, new_table, report_unanswered
from modalshift.io.roles.link_edits import LinkEditor
from modalshift.io.roles.tables import Tables
from modalshift.io.roles.what_if import edited_policy
from modalshift.model import Policy, Rates, Scenario, Shipment, Terminal
from modalshift.model.clock import Clock
from modalshift.model.index import Bools, Records
from modalshift.model.links import FIGURES
from modalshift.model.network import Transfers


@dataclass
class Contents:
    """What the tables say. It holds none of their text, which can be large.

    Cities, modes and services are numbered in the order in which the tables first name them.
    ``recurs`` marks the links that have always run. ``transfer_gaps`` are the figures for which
    the table ``transfers_label`` has no column.
    """

    cities: list[str]
    rates: dict[str, Rates]
    services: list[str]
    links: Records
    recurs: Bools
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
    """Read a network's files. ``policy`` is that before ``--set``."""
    tables = Tables(decide_roles(place, files, findings), findings)
    modes = Names("mode")
    rates = _read_modes(tables, modes)
    link_tables = tables.links(modes)
    if not rates and not findings.count:
        rates = _rates_without_table(modes, findings)
    if not findings.count:
        LinkEditor(link_tables, rates).apply_all()
    reader = LinkReader(rates)
    links, recurs = reader.read_all(link_tables)
    if not len(links) and not findings.count:
        findings.fault(place, "the network has no link; add a row for each")
    if not findings.count:
        _require_costs(place, links, modes, rates, findings)
    cities = link_tables.cities
    with findings.at(place):
        require_size("pairs of city and mode", len(cities.names) * len(modes.names), MOST_STATES)
    # With the links unread, every city elsewhere would be reported as unknown.
    cities.open = not (link_tables.complete and len(links))
    modes.open &= cities.open

    transfers: Transfers = {}
    transfer_table = tables.transfers(modes)
    if transfer_table:
        has_services = len(reader.services.names) > 1
        transfers = other_tables.read_transfers(transfer_table, modes, cities, has_services)
    terminal_table = tables.table("terminals")
    terminals = other_tables.read_terminals(terminal_table, modes, cities) if terminal_table else {}
    scenarios, shipments = _read_demand(tables, cities)
    places = _read_places(tables, cities)
    clock = choose_clock(links, shipments, findings)
    policy = edited_policy(policy or Policy(), findings)
    _require_one_unit_of_load(findings)
    report_unanswered(findings, [role.table for role in tables.roles])
    if findings.count:
        findings.close()
    return Contents(
        cities=cities.names,
        rates=dict(zip(modes.names, rates, strict=True)),
        services=reader.services.names,
        links=links,
        recurs=recurs,
        transfers=transfers,
        transfers_label=transfer_table.label if transfer_table else "",
        transfer_gaps=[f for f in FIGURES if transfer_table and f not in transfer_table.columns],
        terminals=terminals,
        places=places,
        scenarios=scenarios,
        shipments=shipments,
        clock=clock,
        policy=policy,
    )


def _read_modes(tables: Tables, modes: Names) -> list[Rates]:
    """The rates in the modes table. Without any, the links may name what modes they like."""
    table = tables.table("modes")
    if table is not None and not len(table):
        tables.findings.fault(table.label, "lists no mode; add a row for each")
    rates = other_tables.read_modes(table, modes) if table else []
    modes.open = not rates
    return rates


def _rates_without_table(modes: Names, findings: Findings) -> list[Rates]:
    """The modes that the links name, with any rates that --set gives them."""
    if not any(changes_to("modes", findings)):
        return [Rates() for _ in modes.names]
    table = new_table("modes", ["mode"], [[name] for name in modes.names], findings)
    edit_table(table)
    return other_tables.read_modes(table, modes)


def _require_costs(
    place: str, links: Records, modes: Names, rates: list[Rates], findings: Findings
) -> None:
    uncosted = links[links["derived"] & 1 > 0]
    for number in np.unique(uncosted["mode"]).tolist():
        if rates[number].cost_per_tkm is None:
            findings.fault(
                place,
                f"the {modes.names[number]} links have no cost; add a table modes with "
                "the columns mode and "
                "cost_per_tkm (and speed_kmh, co2_kg_per_tkm), or for the shortest route add "
                "--set 'modes.*.cost_per_tkm=1'",
            )
            return
    if np.isnan(uncosted["distance_km"]).any():
        findings.fault(place, "a link has neither a distance nor a cost; give it one")


def _read_demand(tables: Tables, cities: Names) -> tuple[tuple[Scenario, ...], list[Shipment]]:
    scenarios: tuple[Scenario, ...] = ()
    names = None
    if scenario_table := tables.table("scenarios"):
        scenarios = other_tables.read_scenarios(scenario_table)
        names = Names("scenario", (scenario.name for scenario in scenarios))
        names.open = not scenarios
    table = tables.table("shipments")
    return scenarios, other_tables.read_shipments(table, cities, names) if table else []


def _read_places(tables: Tables, cities: Names) -> Places:
    places = Places({})
    if tables.places and not cities.open:
        places = other_tables.read_places(tables.places, cities)
        notice_unused(tables.places)
    by_format = tables.endpoints_only & set(cities.names)
    return places._replace(endpoints_only=places.endpoints_only | by_format)


def _require_one_unit_of_load(findings: Findings) -> None:
    if len(findings.loads) > 1:
        findings.fault(
            findings.loads["TEU"],
            f"counts containers, and {findings.loads['t']} tons; say what a TEU weighs, "
            "as in --tons-per-teu 12",
        )
