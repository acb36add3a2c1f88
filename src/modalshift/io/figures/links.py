"""Interpret the cells of the tables of links, once any edits have been made."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.figures.timetable import read_timetable
from modalshift.io.problem import doubts
from modalshift.io.roles.columns import missing_column, notice_unused
from modalshift.io.roles.link_tables import Layout, LinkColumn, LinkTable, LinkTables
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.model import LINK, Rates
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.links import FIGURES, FULL_LINK, full_links, link_keys

#: No link on Earth is this long, so such a distance in a grid stands for "no link".
FILLER_KM = 99_999


class Rows(NamedTuple):
    """The links that some rows of a table hold, each in the direction in which it is written.

    ``row`` is each one's place in the table, and ``recurs`` is as in `read_timetable`.
    """

    links: Records
    row: Ints
    one_way: Bools
    recurs: Bools

    def where(self, kept: Bools) -> "Rows":
        """A copy of some of these rows."""
        return Rows(self.links[kept], self.row[kept], self.one_way[kept], self.recurs[kept])

    def only(self, kept: Bools) -> "Rows":
        """`where`, without a copy if all are kept."""
        return self if kept.all() else self.where(kept)


class LinkReader:
    """Turns tables into directed links, and gathers the services that they name."""

    def __init__(self, rates: Sequence[Rates]) -> None:
        self._rates = rates
        self.services = Names("service", [""])
        self._fillers: dict[str, int] = {}

    def read_all(self, tables: LinkTables) -> tuple[Records, Bools]:
        """Every link, and which of them recur."""
        links, recurs = [np.empty(0, FULL_LINK)], [np.empty(0, bool)]
        for found in tables.found:
            if found.layout is Layout.MATRIX:
                parts = [_both_ways(self._matrix_rows(found, tables.cities))]
            else:
                parts = self._table_rows(found)
            links += [part.links for part in parts]
            recurs += [part.recurs for part in parts]
        if self._fillers:
            tables.findings.notice(
                "; ".join(self._fillers),
                f"{sum(self._fillers.values()):,} distance(s) of 0, 9999 or at least "
                f"{FILLER_KM} are read as no link",
            )
        return np.concatenate(links, dtype=FULL_LINK), np.concatenate(recurs)

    def read(self, found: LinkTable) -> list[Rows]:
        """The links in each column of a table, with the figures that follow from distance."""
        shared: Rows | None = None
        read, typed_km = [], [np.empty(0)]
        for column in found.columns:
            if column.table is not found.table:
                rows = self._read_row_cells(column.table, found.layout)
            else:
                rows = shared = shared or self._read_row_cells(found.table, found.layout)
            if found.layout is not Layout.LONG:
                km, typed = self._grid_distances(column)
                rows = rows.where(~np.isnan(km[rows.row]))
                rows.links["distance_km"] = km[rows.row]
                typed_km.append(typed[rows.row])
            read.append(self._completed(column, rows))
        doubts.notice_filler(found.table, np.concatenate(typed_km))
        if found.layout is Layout.MATRIX and _has_reverse(_joined(read).links).any():
            # Some pair of cities is given twice, so each entry is one direction.
            return [rows._replace(one_way=np.ones_like(rows.one_way)) for rows in read]
        return read

    def _read_row_cells(self, table: Table, layout: Layout) -> Rows:
        """All that a table's rows say, but for their ends and any distances in a grid."""
        links = full_links(np.zeros(len(table), LINK))
        links["capacity_t"] = np.nan_to_num(table.figures("capacity_t"), nan=math.inf)
        table.notice_marked_blanks("capacity_t", "unlimited; 0 closes a link")
        one_way = table.flags(
            "one_way", blank=table.sheet.one_way or table.findings.reading.one_way
        )
        present = _read_figures(table, links)
        if "service" in table.columns:
            named = table.names("service", self.services, add=True, blank=True)
            links["service"] = np.maximum(named, 0)
        recurs = read_timetable(table, links)
        if layout is Layout.LONG:
            _require_distances(table, links, present)
        one_way |= ~np.isnan(links["depart_from_h"])
        return Rows(links, np.arange(len(table)), one_way, recurs).only(present)

    def _completed(self, column: LinkColumn, rows: Rows) -> Rows:
        """The same rows with their ends and derived figures, and without those that are no link."""
        links, table = rows.links, column.table
        links["tail"] = column.tail[rows.row]
        links["head"] = column.head[rows.row]
        links["mode"] = column.mode[rows.row]
        speed = table.figures("link_speed")[rows.row]
        by_speed = np.isnan(links["time_h"]) & (speed > 0)
        links["time_h"][by_speed] = links["distance_km"][by_speed] / speed[by_speed]
        for bit, figure in enumerate(FIGURES):
            links["derived"] |= np.isnan(links[figure]) << bit
        for number, rates in enumerate(self._rates):
            if number in links["mode"]:
                rates.derive(links, number)
        is_named = (links["tail"] >= 0) & (links["head"] >= 0) & (links["mode"] >= 0)
        is_loop = is_named & (links["tail"] == links["head"])
        for row in rows.row[is_loop][:1].tolist():
            table.findings.notice(table.place(row), "a link from a city to itself is never used")
        return rows.only(is_named & ~is_loop)

    def _grid_distances(self, column: LinkColumn) -> tuple[Floats, Floats]:
        """A column of a wide table or a matrix in km, with NaN for no link, and as it is typed."""
        table = column.table
        typed = table.typed(column.name)
        typed[np.isin(typed, table.findings.reading.no_link)] = math.nan
        typed[column.tail == column.head] = math.nan
        km = table.checked(column.name, typed, most=math.inf)
        is_filler = np.isin(typed, (0, 9999, 99_999, 999_999)) | (km >= FILLER_KM)
        if is_filler.any():
            self._fillers[table.label] = self._fillers.get(table.label, 0) + int(is_filler.sum())
        return np.where(is_filler, math.nan, km), typed

    def _table_rows(self, found: LinkTable) -> list[Rows]:
        """The links of a long or a wide table in both directions, column by column."""
        parts = []
        for column, rows in zip(found.columns, self.read(found), strict=True):
            both = _both_ways(rows)
            wide_column = column.name if found.layout is Layout.WIDE else ""
            doubts.report_repeats(column.table, both.links, both.row, len(rows.row), wide_column)
            parts.append(both)
        notice_unused(found.table)
        return parts

    def _matrix_rows(self, matrix: LinkTable, cities: Names) -> Rows:
        """All the links of a matrix, with a notice where their direction may surprise."""
        rows = _joined(self.read(matrix))
        links, table = rows.links, matrix.table
        has_reverse = _has_reverse(links)
        side = [cities.find(cell) for cell in table.cells("from")]
        if not rows.one_way.all() and not _is_triangular(links, side):
            table.findings.notice(
                table.label, "no pair is given twice, so all are two-way; --one-way changes that"
            )
        elif has_reverse.any() and not has_reverse.all():
            first = links[~has_reverse][0]
            table.findings.notice(
                table.label,
                f"{np.sum(~has_reverse)} distance(s) have no entry for the way back and are read "
                f"as one-way, such as {cities.names[first['tail']]} to "
                f"{cities.names[first['head']]}",
            )
        return rows


def _read_figures(table: Table, links: Records) -> Bools:
    """Fill in the distance, cost, time and CO2, and say which rows hold no filler."""
    no_link = table.findings.reading.no_link
    typed = {column: table.typed(column) for column in (DISTANCE.name, *FIGURES)}
    present = np.ones(len(table), bool)
    for column in (DISTANCE.name, "cost_per_t", "time_h"):
        present &= ~np.isin(typed[column], no_link)
        if math.inf in no_link:
            present &= ~table.is_endless(column)
    for column, values in typed.items():
        values[~present] = math.nan
        doubts.notice_filler(table, values)
        links[column] = table.checked(column, values)
    for row in np.flatnonzero(links["distance_km"] >= FILLER_KM)[:1].tolist():
        table.findings.notice(
            table.place(row),
            f"{links['distance_km'][row]:,.0f} km is taken as a real distance; if it means no "
            f"link, add --no-link {typed[DISTANCE.name][row]:.15g}",
        )
    return present


def _require_distances(table: Table, links: Records, present: Bools) -> None:
    """A row needs a distance, or else a cost and each other figure that has a column."""
    needed = [figure for figure in FIGURES if table.has_header(figure) or figure == "cost_per_t"]
    advice = f"give distance_km, or {' and '.join(needed)}"
    if DISTANCE.name in table.columns or "cost_per_t" in table.columns:
        is_given = np.all([~np.isnan(links[figure]) for figure in needed], axis=0)
        is_missing = np.isnan(links["distance_km"]) & ~is_given & present
        table.fault(
            is_missing,
            DISTANCE.name,
            f"the distance is missing; {advice}, or add --set links.FROM,TO.distance_km=KM",
        )
    elif len(table):
        table.findings.fault(table.header_place, missing_column(table, DISTANCE, "cost_per_t"))


def _both_ways(rows: Rows) -> Rows:
    """The rows as they are written, and then the reverse of each that is two-way."""
    back = rows.where(~rows.one_way)
    return _joined([rows, back._replace(links=_reversed(back.links))])


def _joined(parts: Sequence[Rows]) -> Rows:
    nothing = Rows(np.empty(0, FULL_LINK), np.empty(0, int), np.empty(0, bool), np.empty(0, bool))
    links, *others = zip(nothing, *parts, strict=True)
    return Rows(np.concatenate(links, dtype=FULL_LINK), *map(np.concatenate, others))


def _reversed(links: Records) -> Records:
    back = links.copy()
    back["tail"] = links["head"]
    back["head"] = links["tail"]
    return back


def _has_reverse(links: Records) -> Bools:
    return np.isin(link_keys(_reversed(links)), link_keys(links))


def _is_triangular(links: Records, side: Sequence[int]) -> bool:
    row = {city: i for i, city in enumerate(side)}
    pairs = zip(links["tail"].tolist(), links["head"].tolist(), strict=True)
    return len({row[tail] < row[head] for tail, head in pairs if head in row and tail in row}) == 1
