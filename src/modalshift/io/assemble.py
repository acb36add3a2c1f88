"""Sort sheets into tables, and build a problem from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from modalshift.io import records
from modalshift.io.findings import Findings
from modalshift.io.links import LinkReader
from modalshift.io.schema import COLUMNS, DISTANCE, match_header, mode_named, table_named
from modalshift.io.sheet import HEADER_SEARCH_ROWS, MOST_STATES, Sheet, require_size
from modalshift.io.spelling import likely_slips
from modalshift.io.table import Table, find_table, notice_unused, unit_advice
from modalshift.model import Network, Problem
from modalshift.model.names import name_order

_NAMES = "links, modes, transfers, terminals, shipments or cities, or after a mode"


@dataclass(frozen=True)
class Source:
    """A file or sheet that is read only if its name shows that it is needed."""

    name: str
    label: str
    read: Callable[[], Sheet]


def assemble(place: str, sources: list[Source], findings: Findings) -> Problem:
    """Read every table, and raise all the faults together."""
    tables = _Tables(sources, findings)
    if "modes" not in tables.named:
        columns = ", ".join(column.name for column in COLUMNS["modes"])
        findings.fault(place, f"there is no table named modes; add one with the columns {columns}")
    modes_table = tables.table("modes")
    if modes_table is not None and not len(modes_table):
        findings.fault(modes_table.label, "lists no mode; add a row for each")
        modes_table = None
    modes = records.read_modes(modes_table)
    reader = LinkReader(modes, findings)
    if not tables.read_links(reader):
        findings.fault(
            place,
            "there is no table named links, and no distance matrix named after a mode; "
            "add or rename one (modalshift init writes an example)",
        )
    links, cities = reader.links(), reader.cities
    if not len(links) and not findings.count:
        findings.fault(place, "the network has no link; add a row for each")
    # With the links unread, every city elsewhere would be reported as unknown.
    cities.open = not (reader.complete and len(links))

    transfers, terminals = tables.table("transfers"), tables.table("terminals")
    shipments, places = tables.table("shipments"), tables.table("cities")
    parts = (
        records.read_transfers(transfers, modes.names, cities) if transfers else {},
        records.read_terminals(terminals, modes.names, cities) if terminals else {},
        records.read_coordinates(places, cities) if places and not cities.open else {},
    )
    carried = records.read_shipments(shipments, cities) if shipments else ()
    ends = (city for shipment in carried for city in (shipment.origin, shipment.destination))
    for slip, other in likely_slips(cities.names, links, {*ends, *parts[1], *parts[2]}):
        findings.notice("links", f"'{slip}' is a dead end, and a city of its own; is it '{other}'?")
    with findings.at(place):
        states = len(cities.names) * len(modes.names.names)
        require_size("pairs of city and mode", states, MOST_STATES)
    findings.close()

    order = sorted(range(len(cities.names)), key=lambda i: name_order(cities.names[i]))
    rank = np.argsort(order)
    links["tail"], links["head"] = rank[links["tail"]], rank[links["head"]]
    names = tuple(cities.names[i] for i in order)
    rates = dict(zip(modes.names.names, modes.rates, strict=True))
    return Problem(Network(names, tuple(rates), links, *parts, rates), carried)


class _Tables:
    def __init__(self, sources: list[Source], findings: Findings) -> None:
        self.findings = findings
        self.named: dict[str, Source] = {}
        self.others: list[Source] = []
        # A table's own name wins over its other names: links.csv over distances.csv.
        for source in sorted(sources, key=lambda s: s.name.strip().casefold() not in COLUMNS):
            name = table_named(source.name)
            if name is None:
                self.others.append(source)
            elif self.named.setdefault(name, source) is not source and name != "about":
                first = self.named[name].label
                findings.fault(source.label, f"{first} is the {name} table too; keep one")

    def table(self, name: str) -> Table | None:
        sheet = self._sheet(self.named.get(name))
        if sheet and name != "modes" and not any("".join(row).strip() for row in sheet.rows):
            self.findings.notice(sheet.label, "is empty, and ignored")
            return None
        table = None if sheet is None else find_table(sheet, name, self.findings)
        if table is not None:
            notice_unused(table)
        return table

    def read_links(self, reader: LinkReader) -> bool:
        """Read all the tables that hold links, and say whether there were any."""
        modes = tuple(reader.modes.names.names)
        by_mode: dict[int | None, Source] = {}
        if "links" in self.named:
            by_mode[None] = self.named["links"]
        for source in self.others:
            found = mode_named(source.name, modes)
            if found is None:
                self.findings.notice(source.label, f"ignored; to have it read, name it {_NAMES}")
            elif not found[1]:
                self.findings.fault(source.label, unit_advice(DISTANCE))
            elif by_mode.setdefault(found[0], source) is not source:
                first = by_mode[found[0]].label
                self.findings.fault(source.label, f"{first} holds this mode too; keep one")
        for mode, source in by_mode.items():
            sheet = self._sheet(source)
            if sheet is None:
                reader.complete = False
            elif mode is None or _has_from_and_to(sheet):
                reader.read_table(sheet, mode)
            else:
                reader.read_matrix(sheet, mode)
        return bool(by_mode) or (reader.modes.names.open and bool(self.others))

    def _sheet(self, source: Source | None) -> Sheet | None:
        if source is not None:
            with self.findings.at(source.label):
                return source.read()
        return None


def _has_from_and_to(sheet: Sheet) -> bool:
    for row in sheet.rows[:HEADER_SEARCH_ROWS]:
        named = {found[0].name for cell in row[:30] if (found := match_header("links", cell[:200]))}
        if {"from", "to"} <= named:
            return True
    return False
