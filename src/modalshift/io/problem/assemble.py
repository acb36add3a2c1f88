"""Sort sheets into tables, and build a problem from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modalshift.io.cells.sheet import MOST_STATES, Sheet, require_size
from modalshift.io.figures import records
from modalshift.io.figures.links import LinkReader
from modalshift.io.figures.table import Claim, Names, Table
from modalshift.io.findings import Findings
from modalshift.io.problem.doubts import notice_doubts
from modalshift.io.problem.one_clock import choose_clock, count_links, count_shipments
from modalshift.io.roles.columns import find_table, named_columns, notice_unused
from modalshift.io.roles.edits import changes_to, edit_table, report_unanswered
from modalshift.io.roles.link_edits import LinkEditor
from modalshift.io.roles.link_tables import LinkTables
from modalshift.io.roles.matrix import is_matrix
from modalshift.io.roles.what_if import edited_policy, with_closures
from modalshift.io.vocabulary.headers import mode_named, mode_of_list, table_named
from modalshift.io.vocabulary.schema import COLUMNS
from modalshift.model import InputError, Network, Policy, Problem, Rates
from modalshift.model.index import Records
from modalshift.model.links import FIGURES
from modalshift.model.names import name_order, tidy

_NAMES = "links, modes, transfers, terminals, shipments, scenarios or cities, or after a mode"


@dataclass(frozen=True)
class Source:
    """A file or sheet that is read only if it is needed. ``table`` overrides what its name says."""

    name: str
    label: str
    read: Callable[[], Sheet]
    table: str | None = None


def assemble(
    place: str, sources: list[Source], findings: Findings, policy: Policy | None = None
) -> Problem:
    """Read every table, and raise all the faults together. ``policy`` is that before --set."""
    tables, modes = _Tables(sources, findings), Names("mode")
    modes_table = tables.table("modes")
    if modes_table is not None and not len(modes_table):
        findings.fault(modes_table.label, "lists no mode; add a row for each")
    rates = records.read_modes(modes_table, modes) if modes_table else []
    modes.open = not rates
    link_tables = LinkTables(modes, findings)
    if not tables.find_links(link_tables):
        findings.fault(
            place,
            "there is no table named links, and no list or matrix named after a mode; "
            "add or rename one (modalshift init writes an example)",
        )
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

    transfers, terminals, futures = map(tables.table, ("transfers", "terminals", "scenarios"))
    shipments, has_services = tables.table("shipments"), len(reader.services.names) > 1
    changes = records.read_transfers(transfers, modes, cities, has_services) if transfers else {}
    upgrades = records.read_terminals(terminals, modes, cities) if terminals else {}
    places = records.Places({})
    if tables.places and not cities.open:
        places = records.read_places(tables.places, cities)
        notice_unused(tables.places)
    scenarios = records.read_scenarios(futures) if futures else ()
    known = Names("scenario", (s.name for s in scenarios)) if futures else None
    if known is not None:
        known.open = not scenarios
    carried = records.read_shipments(shipments, cities, known) if shipments else []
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
    report_unanswered(findings, list(tables.named))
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
    table = Table(
        "modes", Sheet("modes", "modes", [["mode"], *([name] for name in modes.names)]), 0, findings
    )
    table.columns["mode"] = Claim(0, COLUMNS["modes"][0])
    edit_table(table)
    return records.read_modes(table, modes)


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
    def __init__(self, sources: list[Source], findings: Findings) -> None:
        self.findings = findings
        self.named: dict[str, Source] = {}
        self.others: list[Source] = []
        self.endpoints_only: frozenset[str] = frozenset()
        # A table's own name wins over its other names: links.csv over distances.csv.
        for source in sorted(sources, key=lambda s: s.name.strip().casefold() not in COLUMNS):
            name = source.table or table_named(source.name)
            if name is None:
                self.others.append(source)
            elif self.named.setdefault(name, source) is not source and name != "about":
                first = self.named[name].label
                findings.fault(source.label, f"{first} is the {name} table too; keep one")

    @cached_property
    def places(self) -> Table | None:
        """The cities table, which the links may need before its turn."""
        return self.table("cities")

    def table(self, name: str) -> Table | None:
        sheet = self._sheet(self.named.get(name))
        if sheet and name != "modes" and not any("".join(row).strip() for row in sheet.rows):
            self.findings.notice(sheet.label, "is empty, and ignored")
            return None
        table = None if sheet is None else find_table(sheet, name, self.findings)
        if table is not None:
            if name != "cities":
                notice_unused(table)
            edit_table(table)
        return table

    def find_links(self, reader: LinkTables) -> bool:
        """Find all the tables that hold links, and say whether there were any."""
        modes, failed = reader.modes, "modes" in self.named and reader.modes.open
        by_mode: dict[int | None, Source] = (
            {None: self.named["links"]} if "links" in self.named else {}
        )
        for source in self.others:
            found = mode_named(source.name, modes.names)
            if (
                found is None
                and modes.open
                and not failed
                and None not in by_mode
                and self._holds_links(source)
            ):
                found = modes.add(mode_of_list(source.name)), ()
            if found is None:
                self.findings.notice(source.label, f"ignored; to have it read, name it {_NAMES}")
            elif by_mode.setdefault(found[0], source) is not source:
                first = by_mode[found[0]].label
                self.findings.fault(source.label, f"{first} holds this mode too; keep one")
        for mode, source in by_mode.items():
            sheet = self._sheet(source)
            if sheet is None:
                reader.complete = False
                continue
            self.endpoints_only |= sheet.endpoints_only
            named = named_columns(sheet, "links", self.findings, weak=False)
            may_be_matrix = mode is not None or len(modes.names) < 2
            if {"from", "to"} <= named or (
                not (may_be_matrix and is_matrix(sheet)) and (mode is None or named)
            ):
                reader.add_table(sheet, mode)
            else:
                labels = [tidy(cell) for cell in self.places.cells("city")] if self.places else []
                reader.add_matrix(sheet, mode, labels)
        reader.complete &= bool(by_mode) and not failed
        return bool(by_mode) or (failed and bool(self.others))

    def _holds_links(self, source: Source) -> bool:
        try:
            sheet = source.read()
        except InputError:
            return False
        found = named_columns(sheet, "links", self.findings)
        return is_matrix(sheet) or (
            {"from", "to"} <= found and bool(found & {"distance_km", "cost_per_t"})
        )

    def _sheet(self, source: Source | None) -> Sheet | None:
        if source is not None:
            with self.findings.at(source.label):
                sheet = source.read()
                if sheet.hidden:
                    self.findings.notice(
                        sheet.label,
                        "is hidden, and is read all the same; rename it to leave it out",
                    )
                return sheet
        return None
