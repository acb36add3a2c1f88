"""Interpret the cells of the tables of links, once any edits have been made.

Some rows can be read, but may not mean what they say. A doubt that matters only if a plan takes
some link is recorded with that link. The fault is raised if a plan does.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.io.figures.link_tables import Layout, LinkColumn, LinkTable, LinkTables
from modalshift.io.figures.network import read_vehicle_sizes
from modalshift.io.figures.timetable import read_timetable
from modalshift.io.figures.values import (
    NO_NAME,
    Names,
    checked_figures,
    notice_marked_blanks,
    read_figures,
    read_names,
    read_prices,
    read_yes_no,
    refuse_endless,
    says_endless,
    typed_figures,
)
from modalshift.io.roles.columns import missing_column, report_unread_columns
from modalshift.io.roles.table import Table
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.model import LINK, Rates
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.links import (
    DESIGN_FIGURES,
    DESIGN_LINK,
    FIGURES,
    FULL_LINK,
    PER_VEHICLE,
    RATE_OF,
    full_links,
    link_column,
    link_keys,
    mark_blanks_as_derived,
)

#: No link on Earth is this long. In a wide table or a matrix, such a distance means "no link".
_FILLER_KM = 99_999
#: There, so do these figures, whatever their unit.
_TYPED_FILLERS = (0, 9999, 99_999, 999_999)
#: A figure and the rate that it follows from may have been rounded by this share.
_ROUNDING_OF_A_RATE = 0.01

#: A filler is a figure such as 999 or 10000, and at least so many times any real one.
_LIKE_A_FILLER = re.compile(r"[15]0{3,}|9{3,}")
_FILLER_OVER_REAL = 2
#: These are real too often for a plan that uses one to be refused.
_EVERYDAY_FIGURES = (1000, 5000)


class LinkRows(NamedTuple):
    """The links that some rows of a table hold, each in the direction in which it is written.

    Attributes
    ----------
    links
        The links.
    row
        The row of the table that each is in.
    one_way
        Whether each has no way back.
    recurs
        Whether each has a timetable that has always run.
    """

    links: Records
    row: Ints
    one_way: Bools
    recurs: Bools

    def where(self, kept: Bools) -> "LinkRows":
        """A copy of some of these rows."""
        return LinkRows(self.links[kept], self.row[kept], self.one_way[kept], self.recurs[kept])

    def only(self, kept: Bools) -> "LinkRows":
        """`where`, without a copy if all are kept."""
        return self if kept.all() else self.where(kept)


class LinkReader:
    """Turns tables into directed links, and gathers the services that they name."""

    def __init__(self, rates: Sequence[Rates]) -> None:
        self._rates = rates
        self.services = Names("service", [""])
        #: How many fillers each table has, by its label.
        self._fillers: Counter[str] = Counter()

    def read_all(self, tables: LinkTables) -> LinkRows:
        """Every link of every table, in each direction in which it leads."""
        parts = []
        for link_table in tables.tables:
            if link_table.layout is Layout.MATRIX:
                parts.append(_both_ways(self._matrix_rows(link_table, tables.cities)))
            else:
                parts += self._list_rows(link_table)
        if self._fillers:
            tables.findings.notice(
                "; ".join(self._fillers),
                f"{self._fillers.total():,} distance(s) of 0, 9999 or at least "
                f"{_FILLER_KM} are read as no link",
            )
        return _joined(parts)

    def read(self, link_table: LinkTable) -> list[LinkRows]:
        """The links in each column of a table, with the figures that follow from distance."""
        layout = link_table.layout
        if layout is Layout.LONG:
            (column,) = link_table.columns
            return [self._completed(column, self._read_row_cells(column, layout))]
        shared: LinkRows | None = None
        parts = []
        distances = [np.empty(0)]
        for column in link_table.columns:
            if column.table is link_table.table:
                shared = shared or self._read_row_cells(column, layout)
                rows = shared
            else:  # --set has given this column a copy of the rows.
                rows = self._read_row_cells(column, layout)
            km, typed = self._grid_distances(column)
            rows = rows.where(~np.isnan(km[rows.row]))
            rows.links["distance_km"] = km[rows.row]
            rows = self._completed(column, rows)
            parts.append(_in_pairs(column.table, rows) if layout is Layout.WIDE else rows)
            distances.append(typed[rows.row])
        typed = np.concatenate(distances)
        if filler := _filler_among(typed):
            _doubt_filler(link_table.table, _joined(parts).links, typed == filler, filler)
        if layout is Layout.MATRIX and _has_reverse(_joined(parts).links).any():
            # Some pair of cities is given twice, so each entry is one direction.
            return [rows._replace(one_way=np.ones_like(rows.one_way)) for rows in parts]
        return parts

    def _read_row_cells(self, column: LinkColumn, layout: Layout) -> LinkRows:
        """All that a table's rows say, but for a wide table's distances."""
        table = column.table
        has_design = not table.columns.keys().isdisjoint(DESIGN_FIGURES)
        links = full_links(np.zeros(len(table), LINK), DESIGN_LINK if has_design else FULL_LINK)
        _fill_ends(links, column, np.arange(len(table)))
        links["capacity_t"] = np.nan_to_num(read_figures(table, "capacity_t"), nan=math.inf)
        notice_marked_blanks(table, "capacity_t", "unlimited; 0 closes a link")
        is_directed = table.sheet.one_way or table.findings.reading.one_way
        one_way = read_yes_no(table, "one_way", blank=is_directed)
        is_link = _fill_figures(table, links)
        if has_design:
            _fill_design_figures(table, links)
        if "service" in table.columns:
            service = read_names(table, "service", self.services, add=True, optional=True)
            links["service"] = np.maximum(service, 0)  # The first service is that without a name.
        recurs = read_timetable(table, links)
        if layout is Layout.LONG:
            _require_distances(table, links, is_link)
        one_way |= ~np.isnan(links["depart_from_h"])
        rows = LinkRows(links=links, row=np.arange(len(table)), one_way=one_way, recurs=recurs)
        return (_in_pairs(table, rows) if layout is Layout.LONG else rows).only(is_link)

    def _completed(self, column: LinkColumn, rows: LinkRows) -> LinkRows:
        """The same rows with their ends and derived figures, and without those that are no link."""
        links = rows.links
        table = column.table
        _fill_ends(links, column, rows.row)
        speed = read_figures(table, "link_speed")[rows.row]
        by_speed = np.isnan(links["time_h"]) & (speed > 0)
        links["time_h"][by_speed] = links["distance_km"][by_speed] / speed[by_speed]
        mark_blanks_as_derived(links)
        for mode, rates in enumerate(self._rates):
            if mode in links["mode"]:
                rates.derive(links, mode)
        has_ends = (links["tail"] != NO_NAME) & (links["head"] != NO_NAME)
        is_named = has_ends & (links["mode"] != NO_NAME)
        is_loop = is_named & (links["tail"] == links["head"])
        if is_loop.any():
            place = table.place(int(rows.row[is_loop][0]))
            table.findings.notice(place, "a link from a city to itself is never used")
        return rows.only(is_named & ~is_loop)

    def _grid_distances(self, column: LinkColumn) -> tuple[Floats, Floats]:
        """A column of a wide table or a matrix in km, with NaN for no link, and as it is typed."""
        table = column.table
        typed = typed_figures(table, column.field)
        typed[np.isin(typed, table.findings.reading.no_link)] = math.nan
        typed[column.tail == column.head] = math.nan
        km = checked_figures(table, column.field, typed, most=math.inf)
        is_filler = np.isin(typed, _TYPED_FILLERS) | (km >= _FILLER_KM)
        if is_filler.any():
            self._fillers[table.label] += int(is_filler.sum())
        return np.where(is_filler, math.nan, km), typed

    def _list_rows(self, link_table: LinkTable) -> list[LinkRows]:
        """The links of a long or a wide table in both directions, column by column."""
        parts = []
        for column, rows in zip(link_table.columns, self.read(link_table), strict=True):
            both = _both_ways(rows)
            _notice_parallel_rows(column.table, both.links, both.row)
            parts.append(both)
        report_unread_columns(link_table.table)
        return parts

    def _matrix_rows(self, matrix: LinkTable, cities: Names) -> LinkRows:
        """All the links of a matrix, with a notice where their direction may surprise."""
        rows = _joined(self.read(matrix))
        table = matrix.table
        has_reverse = _has_reverse(rows.links)
        is_above = np.unique(rows.links["tail"] < rows.links["head"])  # As the rows number them.
        is_triangular = len(is_above) == 1 and rows.links["head"].max() < len(table)
        if not rows.one_way.all() and not is_triangular:
            table.findings.notice(
                table.label, "no pair is given twice, so all are two-way; --one-way changes that"
            )
        elif has_reverse.any() and not has_reverse.all():
            first = rows.links[~has_reverse][0]
            table.findings.notice(
                table.label,
                f"{np.sum(~has_reverse)} distance(s) have no entry for the way back and are read "
                f"as one-way, such as {cities.names[first['tail']]} to "
                f"{cities.names[first['head']]}",
            )
        return rows


def _fill_figures(table: Table, links: Records) -> Bools:
    """Fill in the distance, cost, time and CO2. Returns which rows hold no ``--no-link`` filler."""
    no_link = table.findings.reading.no_link
    typed = {field: typed_figures(table, field) for field in (DISTANCE.name, *FIGURES)}
    is_link = np.ones(len(table), bool)
    for field in (DISTANCE.name, "cost_per_t", "time_h"):
        is_link &= ~np.isin(typed[field], no_link)
        if math.inf in no_link:
            is_link &= ~says_endless(table, field)
    for field, values in typed.items():
        values[~is_link] = math.nan
        links[field] = checked_figures(table, field, values)
        if filler := _filler_among(values):
            _doubt_filler(table, links, values == filler, filler)
    is_too_long = links["distance_km"] >= _FILLER_KM
    if is_too_long.any():
        _doubt_filler(table, links, is_too_long, typed[DISTANCE.name][is_too_long][0])
    for figure in PER_VEHICLE:
        _apply_own_rates(table, links, figure)
    return is_link


def _apply_own_rates(table: Table, links: Records, figure: str) -> None:
    """Work out the cost or the CO2 of the rows that have their own rate per ton and km."""
    by_rate = read_figures(table, RATE_OF[figure]) * links["distance_km"]
    differs = np.abs(by_rate - links[figure]) > _ROUNDING_OF_A_RATE * by_rate
    differs[list(table.edits.get(figure, ()))] = False
    table.fault(differs, figure, f"is not km times {RATE_OF[figure]}; keep one of the two")
    links[figure] = np.where(np.isnan(links[figure]), by_rate, links[figure])


def _fill_ends(links: Records, column: LinkColumn, rows: Ints) -> None:
    links["tail"] = column.tail[rows]
    links["head"] = column.head[rows]
    links["mode"] = column.mode[rows]


def _in_pairs(table: Table, rows: LinkRows) -> LinkRows:
    """Make each row one-way that has a row for its way back, where neither says otherwise.

    Both must be of the same service, and both exist or both be new.
    """
    links = rows.links
    is_blank = np.array([not cell.strip() for cell in table.cells("one_way")], bool)
    is_unsaid = ~rows.one_way & is_blank[rows.row]
    is_unsaid &= links["tail"] != links["head"]
    kind = 2 * links["service"] + (link_column(links, "investment") > 0)
    is_paired = np.zeros(len(links), bool)
    for each in np.unique(kind[is_unsaid]):
        is_alike = is_unsaid & (kind == each)
        is_paired[is_alike] = _has_reverse(links[is_alike])
    if is_paired.any():
        notice = f"{is_paired.sum():,} rows have a row for their way back, so each is one direction"
        table.findings.notice(table.place(rows.row[is_paired][0]), notice)
    is_single = is_unsaid & ~is_paired
    if is_paired.sum() > is_single.sum():
        _doubt_ways_back(table, links[is_single & ~_has_reverse(links)])
    return rows._replace(one_way=rows.one_way | is_paired)


def _require_distances(table: Table, links: Records, is_link: Bools) -> None:
    """A row needs a distance, or else a cost and each other figure that has a column."""
    needed = [figure for figure in FIGURES if table.has_header(figure) or figure == "cost_per_t"]
    advice = f"give distance_km, or {' and '.join(needed)}"
    if not table.columns.keys().isdisjoint([DISTANCE.name, "cost_per_t", "vehicle_cost"]):
        is_given = np.all([_is_given(links, figure) for figure in needed], axis=0)
        is_missing = np.isnan(links["distance_km"]) & ~is_given & is_link
        table.fault(
            is_missing,
            DISTANCE.name,
            f"the distance is missing; {advice}, or add --set links.FROM,TO.distance_km=KM",
        )
    elif len(table):
        table.findings.fault(table.header_place, missing_column(table, DISTANCE, "cost_per_t"))


def _is_given(links: Records, figure: str) -> Bools:
    """Which links give a figure per ton, or the same for their vehicles."""
    is_given: Bools = ~np.isnan(links[figure])
    if figure in PER_VEHICLE:
        is_given |= ~np.isnan(link_column(links, PER_VEHICLE[figure]))
    return is_given


def _both_ways(rows: LinkRows) -> LinkRows:
    """The rows as they are written, and then the reverse of each that is two-way."""
    back = np.flatnonzero(~rows.one_way)
    way_back = rows.where(~rows.one_way)
    both = _joined([rows, way_back._replace(links=_reversed(way_back.links))])
    if both.links.dtype == DESIGN_LINK:  # Both directions of a row are built together.
        both.links["project"] = np.append(np.arange(len(rows.links)), back)
    return both


def _joined(parts: Sequence[LinkRows]) -> LinkRows:
    """Some parts as one. The empty arrays give it its types if there is no part."""
    return LinkRows(
        links=_joined_links([p.links for p in parts]),
        row=np.concatenate([np.empty(0, int)] + [p.row for p in parts]),
        one_way=np.concatenate([np.empty(0, bool)] + [p.one_way for p in parts]),
        recurs=np.concatenate([np.empty(0, bool)] + [p.recurs for p in parts]),
    )


def _reversed(links: Records) -> Records:
    back = links.copy()
    back["tail"] = links["head"]
    back["head"] = links["tail"]
    return back


def _has_reverse(links: Records) -> Bools:
    return np.isin(link_keys(_reversed(links)), link_keys(links))


# The links' investments and vehicles, which most tables do not have.


def _fill_design_figures(table: Table, links: Records) -> None:
    """Fill in each row's investment and the figures of its vehicles."""
    investments = read_prices(table, "investment", advice="to rule the link out, use --close")
    notice_marked_blanks(table, "investment", "'the link exists'")
    links["investment"] = np.nan_to_num(investments)
    links["vehicle_t"] = read_vehicle_sizes(table)
    for per_ton, field in PER_VEHICLE.items():
        links[field] = read_prices(table, field)
        refuse_endless(table, per_ton, where=~np.isnan(links[field]))


def _joined_links(parts: Sequence[Records]) -> Records:
    """Some arrays of links as one, in which the projects of each stay apart from the others'."""
    if all(part.dtype == FULL_LINK for part in parts):
        return np.concatenate([np.empty(0, FULL_LINK), *parts], dtype=FULL_LINK)
    widened = [full_links(part, DESIGN_LINK) for part in parts]
    projects = 0
    for links in widened:
        links["project"][links["project"] >= 0] += projects
        projects += len(links)
    return np.concatenate(widened, dtype=DESIGN_LINK)


# Doubts about rows.


def _filler_among(typed: Floats) -> float | None:
    """The figure that may stand for "no link": round, repeated, and far above all others."""
    values = typed[np.isfinite(typed)]
    largest = values.max(initial=0.0)
    others = values[values < largest]
    stands_out = len(others) > 0 and largest >= _FILLER_OVER_REAL * others.max()
    is_repeated = len(values) - len(others) > 1
    if is_repeated and stands_out and _LIKE_A_FILLER.fullmatch(f"{largest:.15g}"):
        return float(largest)
    return None


def _doubt_filler(table: Table, links: Records, is_filler: Bools, filler: float) -> None:
    """Doubt some links both ways, unless the user names the fillers or a real link is beside."""
    if table.findings.reading.no_link:
        return
    flag = f"--no-link {filler:.15g}"
    table.findings.notice(table.label, f"{filler:.15g} may mean no link; if so, add {flag}")
    if filler in _EVERYDAY_FIGURES:
        return
    doubt = (
        f"has the figure {filler:.15g} in {table.label}; if that means no link, add {flag}, and "
        "if it is real, --no-link inf"
    )
    real = set(_ends(links[~is_filler]))
    for tail, head, mode in set(_ends(links[is_filler])) - real:
        for ends in {(tail, head, mode), (head, tail, mode)} - real:
            table.findings.doubtful_links[ends] = doubt


def _doubt_ways_back(table: Table, links: Records) -> None:
    """Doubt the way back of some two-way rows, in a table whose other rows are one direction."""
    doubt = (
        f"has no row in {table.label}, where most links have a row for each direction; add "
        "--one-way, or write no under one_way in the row that holds both"
    )
    for tail, head, mode in _ends(links):
        table.findings.doubtful_links[head, tail, mode] = doubt


def _notice_parallel_rows(table: Table, links: Records, row_of: Ints) -> None:
    """Name the first two rows that join the same cities by the same mode.

    A link with a timetable or a service is meant to be one of several.
    """
    plain = np.flatnonzero(np.isnan(links["depart_from_h"]) & (links["service"] == 0))
    _, first, group = np.unique(link_keys(links)[plain], return_index=True, return_inverse=True)
    rows = row_of[plain]
    twins = rows[first[group]]
    if (is_repeat := rows != twins).any():
        row, later_row = sorted([rows[is_repeat][0], twins[is_repeat][0]])
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[later_row]} joins the same cities by the same mode, so "
            "the two are parallel links",
        )


def _ends(links: Records) -> list[tuple[int, int, int]]:
    return list(links[["tail", "head", "mode"]].tolist())
