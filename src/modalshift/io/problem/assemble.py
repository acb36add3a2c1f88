"""Read each table in its turn, and build a problem from them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from modalshift.io.cells.sheet import MOST_STATES, require_size
from modalshift.io.cells.source import DataFile
from modalshift.io.figures import other_tables
from modalshift.io.figures.links import LinkReader
from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.io.problem.doubts import notice_doubts
from modalshift.io.problem.one_clock import choose_clock, count_links, count_shipments
from modalshift.io.roles.candidate import Role
from modalshift.io.roles.columns import find_table, notice_unused
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import changes_to, edit_table, new_table, report_unanswered
from modalshift.io.roles.link_edits import LinkEditor
from modalshift.io.roles.link_tables import LinkTables
from modalshift.io.roles.matrix import Entries, find_matrix
from modalshift.io.roles.what_if import edited_policy, with_closures
from modalshift.model import Network, Policy, Problem, Rates
from modalshift.model.index import Records
from modalshift.model.links import FIGURES
from modalshift.model.names import name_order, tidy


def assemble(
    place: str, files: Sequence[DataFile], findings: Findings, policy: Policy | None = None
) -> Problem:
    """Read every table, and raise all the faults together. ``policy`` is that before --set."""
    tables = _Tables(decide_roles(place, files, findings), findings)
    modes = Names("mode")
    modes_table = tables.table("modes")
    if modes_table is not None and not len(modes_table):
        findings.fault(modes_table.label, "lists no mode; add a row for each")
    rates = other_tables.read_modes(modes_table, modes) if modes_table else []
    modes.open = not rates
    link_tables = tables.links(modes)
    if not rates and not findings.count:
        rates = _rates_without_table(modes, findings)
    if not findings.count:
        LinkEditor(link_tables, rates).apply_all()
    reader = LinkReader(rates)
    links, recurs = reader.read_all(link_tables)
    cities = link_tables.cities
    linked = len(modes.names)
    if not len(links) and not findings.count:
        findings.fault(place, "the network has no link; add a row for each")
    if not findings.count:
        _require_costs(place, links, modes, rates, findings)
    # With the links unread, every city elsewhere would be reported as unknown.
    cities.open = not (link_tables.complete and len(links))
    modes.open &= cities.open

    transfers = tables.transfers(modes)
    terminals = tables.table("terminals")
    futures = tables.table("scenarios")
    shipments = tables.table("shipments")
    has_services = len(reader.services.names) > 1
    changes = (
        other_tables.read_transfers(transfers, modes, cities, has_services) if transfers else {}
    )
    upgrades = other_tables.read_terminals(terminals, modes, cities) if terminals else {}
    places = other_tables.Places({})
    if tables.places and not cities.open:
        places = other_tables.read_places(tables.places, cities)
        notice_unused(tables.places)
    scenarios = other_tables.read_scenarios(futures) if futures else ()
    known = Names("scenario", (s.name for s in scenarios)) if futures else None
    if known is not None:
        known.open = not scenarios
    carried = other_tables.read_shipments(shipments, cities, known) if shipments else []
    clock = choose_clock(links, carried, findings)
    policy = edited_policy(policy or Policy(), findings)
    with findings.at(place):
        require_size("pairs of city and mode", len(cities.names) * linked, MOST_STATES)
    if len(findings.loads) > 1:
        findings.fault(
            findings.loads["TEU"],
            f"counts containers, and {findings.loads['t']} tons; say what a TEU weighs, "
            "as in --tons-per-teu 12",
        )
    report_unanswered(findings, [role.table for role in tables.roles])
    if findings.count:
        findings.close()

    count_links(links, recurs, clock)
    order = sorted(range(len(cities.names)), key=lambda i: name_order(cities.names[i]))
    rank, services = np.argsort(order), sorted(reader.services.names)
    links["tail"], links["head"] = rank[links["tail"]], rank[links["head"]]
    links["service"] = np.argsort(np.argsort(np.array(reader.services.names, object)))[
        links["service"]
    ]
    network = Network(
        *(tuple(cities.names[i] for i in order), tuple(modes.names), links, changes, upgrades),
        coordinates=places.coordinates,
        rates=dict(zip(modes.names, rates, strict=True)),
        services=tuple(services),
        endpoints_only=places.endpoints_only | tables.endpoints_only & set(cities.names),
        projected=places.projected,
        load_unit=next(iter(findings.loads), "t"),
        clock=clock,
    )
    problem = Problem(network, tuple(count_shipments(carried, clock)), policy, scenarios)
    if transfers and (
        absent := [c for c in FIGURES if c not in {*transfers.columns, *network.missing}]
    ):
        findings.notice(transfers.label, f"has no column {' or '.join(absent)}, which is read as 0")
    notice_doubts(problem, findings)
    problem = with_closures(problem, findings)
    findings.close()
    return problem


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


class _Tables:
    """Finds the columns of each table that has a role, and applies ``--set`` to its cells."""

    def __init__(self, roles: Sequence[Role], findings: Findings) -> None:
        self.roles = roles
        self.findings = findings

    @cached_property
    def places(self) -> Table | None:
        """The cities table, which a matrix may need before its turn."""
        return self.table("cities")

    @property
    def endpoints_only(self) -> frozenset[str]:
        """The cities that the format of the links lets no route pass through."""
        return frozenset().union(*(role.sheet.endpoints_only for role in self.roles if role.sheet))

    def table(self, name: str) -> Table | None:
        """Any table but the links and the transfers; None if it is absent or has a fault."""
        table = self._find(name)
        if table is not None:
            edit_table(table)
        return table

    def transfers(self, modes: Names) -> Table | None:
        """The transfers, which ``--set`` can add to, or make."""
        faults = self.findings.count
        table = self._find("transfers")
        is_absent = table is None and self.findings.count == faults
        if is_absent and any(changes_to("transfers", self.findings)):
            table = new_table("transfers", ["from_mode", "to_mode"], [], self.findings)
        if table is not None:
            edit_table(table, modes.names)
        return table

    def links(self, modes: Names) -> LinkTables:
        """All the tables of links."""
        tables = LinkTables(modes, self.findings)
        roles = [role for role in self.roles if role.table == "links"]
        for role in roles:
            tables.add(role, self._labels(role))
        modes_failed = modes.open and any(role.table == "modes" for role in self.roles)
        if not roles or modes_failed:
            tables.complete = False
        return tables

    def _find(self, name: str) -> Table | None:
        role = next((role for role in self.roles if role.table == name), None)
        if role is None or role.sheet is None:
            return None
        if name != "modes" and role.sheet.is_empty:
            self.findings.notice(role.sheet.label, "is empty, and ignored")
            return None
        if role.shape:
            matrix = find_matrix(role.sheet, role.shape, name, self._labels(role), self.findings)
            return None if matrix is None else Entries(matrix, name)
        table = find_table(role.sheet, name, self.findings)
        if table is not None and name != "cities":
            notice_unused(table)
        return table

    def _labels(self, role: Role) -> list[str]:
        if role.shape is None or self.places is None:
            return []
        return [tidy(cell) for cell in self.places.cells("city")]
