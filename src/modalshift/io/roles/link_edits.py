"""``--set links.FROM,TO,MODE.COLUMN=VALUE``: find a link's cells in any layout, and edit them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from modalshift.io.figures.links import LinkReader, Rows
from modalshift.io.figures.names import Names
from modalshift.io.roles.edits import (
    Change,
    Target,
    changes_to,
    edit_cells,
    named_column,
    report_blanks,
)
from modalshift.io.roles.link_tables import Layout, LinkColumn, LinkTable, LinkTables
from modalshift.io.vocabulary.headers import match_header
from modalshift.io.vocabulary.schema import DISTANCE, Column
from modalshift.model import InputError, Rates
from modalshift.model.errors import unknown
from modalshift.model.index import Bools, Ints
from modalshift.model.links import FIGURES, RATE_OF
from modalshift.model.names import name_key, split_cells


class _Name(NamedTuple):
    """The links that a change names. None is any."""

    tail: int | None
    head: int | None
    mode: int | None
    service: str | None


class _Found(NamedTuple):
    """Some rows in one column of one table, and those of them that are two-way."""

    source: LinkTable
    column: LinkColumn
    rows: list[int]
    two_way: list[int]


class LinkEditor:
    """Applies the changes to links. A change to a two-way row may name it in either direction."""

    def __init__(self, tables: LinkTables, rates: Sequence[Rates]) -> None:
        self._tables = tables
        self._rates = rates
        #: The rows of each column that were two-way before a departure made them one-way.
        self._were_two_way: dict[LinkColumn, set[int]] = {}

    def apply_all(self) -> None:
        """Make each change, in the order given."""
        findings = self._tables.findings
        for change in changes_to("links", findings):
            with findings.at(change.flag):
                self._apply(change)

    def _apply(self, change: Change) -> None:
        name = self._read_name(change.row)
        found = self._find_links(name)
        match = match_header("links", change.column)
        may_add_link = match and match.column is DISTANCE and change.factor is None
        if not found and may_add_link and None not in (name.tail, name.head):
            found = self._find_empty_cell(name)
        if not found:
            raise InputError(f"there is no link {change.row}")
        blanks = 0
        for place in found:
            column, is_header = named_column(place.source.table, "links", change.column)
            if column.name in ("from", "to", "mode"):
                raise InputError(f"{column.name} says which link is meant, and cannot be set")
            blanks += self._edit(place, change, column, is_header)
        cells = sum(len(place.rows) for place in found)
        report_blanks(self._tables.findings, change, column, blanks, cells)

    def _edit(self, place: _Found, change: Change, column: Column, is_header: bool) -> int:
        if column.name == "depart_from_h" and change.value and place.two_way:
            self._notice_lost_direction(place, change)
        if place.source.layout is not Layout.LONG and place.column.table is place.source.table:
            place.column.table = place.source.table.copy()  # Other links share these rows.
        name = place.column.name if column is DISTANCE else column.name
        target = Target(place.column.table, name, column, place.rows, is_header)
        return edit_cells(target, change, partial(self._implied, place, column.name))

    def _read_name(self, text: str) -> _Name:
        names = split_cells(text)
        if len(names) == 1:  # A mode alone, or *.
            names = ["*", "*", *names]
        if not 2 <= len(names) <= 4:
            raise InputError(
                "name a link as FROM,TO[,MODE[,SERVICE]], or all links of a mode by that mode"
            )
        tail, head, mode, service = [*names, "*", "*"][:4]
        if service != "*":
            services = Names("service", [""])
            for source in self._tables.found:
                for table in dict.fromkeys(column.table for column in source.columns):
                    for cell in dict.fromkeys(table.cells("service")):
                        services.add(cell)
            _position(service, services)
        return _Name(
            tail=_position(tail, self._tables.cities),
            head=_position(head, self._tables.cities),
            mode=_position(mode, self._tables.modes),
            service=None if service == "*" else name_key(service),
        )

    def _find_links(self, name: _Name) -> list[_Found]:
        """The rows that hold the named links."""
        found = []
        for source in self._tables.found:
            of_matrix: list[Rows] = []
            for number, column in enumerate(source.columns):
                forward = _matches(column, name, column.tail, column.head)
                rows = np.flatnonzero(forward | _matches(column, name, column.head, column.tail))
                if not len(rows):
                    continue
                if source.layout is Layout.MATRIX:  # Its direction is a matter of all its cells.
                    of_matrix = of_matrix or self._preview_matrix(source)
                    links = of_matrix[number]
                else:
                    links = self._preview(source, column, rows)
                rows = np.intersect1d(rows, links.row)
                is_two_way = np.isin(rows, links.row[~links.one_way])
                was_two_way = np.isin(rows, list(self._were_two_way.get(column, ())))
                named = rows[forward[rows] | is_two_way | was_two_way].tolist()
                if named:
                    found.append(_Found(source, column, named, rows[is_two_way].tolist()))
        return found

    def _find_empty_cell(self, name: _Name) -> list[_Found]:
        """The one place that says "no link" where the named link would be, if there is one."""
        found = [
            _Found(source, column, [row], [])
            for source in self._tables.found
            for column in source.columns
            for row in np.flatnonzero(_matches(column, name, column.tail, column.head)).tolist()
        ]
        return found if len(found) == 1 else []

    def _preview(self, source: LinkTable, column: LinkColumn, rows: Ints) -> Rows:
        """What some rows mean as they stand. Nothing is reported: they are read later."""
        excerpt = LinkColumn(
            column.table.draft(rows),
            column.name,
            column.tail[rows],
            column.head[rows],
            column.mode[rows],
        )
        (links,) = LinkReader(self._rates).read(LinkTable(source.layout, excerpt.table, [excerpt]))
        return links._replace(row=rows[links.row])

    def _preview_matrix(self, matrix: LinkTable) -> list[Rows]:
        rows = np.arange(len(matrix.table))
        tables = {matrix.table, *(column.table for column in matrix.columns)}
        drafts = {table: table.draft(rows) for table in tables}
        columns = [replace(column, table=drafts[column.table]) for column in matrix.columns]
        return LinkReader(self._rates).read(LinkTable(matrix.layout, drafts[matrix.table], columns))

    def _implied(self, place: _Found, field: str, rows: list[int]) -> list[float]:
        """The figures that blank cells stand for, such as a cost that follows from a distance."""
        figures = dict.fromkeys(rows, math.nan)
        if field not in (*FIGURES, "every_h"):
            return list(figures.values())
        read = self._preview(place.source, place.column, np.array(rows))
        links = read.links
        if field == "every_h":
            is_known = (links["every_h"] > 0) & (links["days"] == 0)
        else:
            has_rate = np.array([getattr(r, RATE_OF[field]) is not None for r in self._rates])
            is_known = links["derived"] >> FIGURES.index(field) & 1 == 0
            is_known |= has_rate[links["mode"]] & ~np.isnan(links["distance_km"])
        figures.update(
            zip(read.row[is_known].tolist(), links[field][is_known].tolist(), strict=True)
        )
        return list(figures.values())

    def _notice_lost_direction(self, place: _Found, change: Change) -> None:
        self._were_two_way.setdefault(place.column, set()).update(place.two_way)
        cities = self._tables.cities.names
        tail = cities[place.column.tail[place.two_way[0]]]
        head = cities[place.column.head[place.two_way[0]]]
        self._tables.findings.notice(
            change.flag,
            "a link with a departure is one-way, in the direction of its row, so this one no "
            f"longer leads from {head} to {tail}",
        )


def _position(name: str, known: Names) -> int | None:
    """The position of a name, which must be known already; None for *."""
    if name == "*":
        return None
    keys = [name_key(each) for each in known.names]
    if name_key(name) not in keys:
        raise InputError(unknown(known.kind, name, known.names))
    return keys.index(name_key(name))


def _matches(column: LinkColumn, name: _Name, tail: Ints, head: Ints) -> Bools:
    """Which rows have the name, if they lead from ``tail`` to ``head``."""
    found = np.ones(len(tail), bool)
    for wanted, positions in ((name.tail, tail), (name.head, head), (name.mode, column.mode)):
        if wanted is not None:
            found &= positions == wanted
    if name.service is not None:
        cells = column.table.cells("service")
        found[found] = [name_key(cells[row]) == name.service for row in np.flatnonzero(found)]
    return found
