"""Find the links in a long table, a wide table or a matrix, and interpret their cells.

`LinkTables` finds their layout and their names. Then any edits are made, and `LinkReader` reads
the figures.

Some rows can be read, but may not mean what they say. A doubt that matters only if a plan takes
some link is recorded with that link. The fault is raised if a plan does.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.sheet import Sheet
from modalshift.io.figures import values
from modalshift.io.figures.other_tables import read_vehicle_sizes
from modalshift.io.figures.times import read_timetable
from modalshift.io.figures.values import NO_NAME, Names
from modalshift.io.findings import listed
from modalshift.io.limits import MOST_MODES, require_size
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.columns import claim, find_table, missing_column, report_unread_columns
from modalshift.io.roles.signs import Shape
from modalshift.io.roles.survey import Role
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables, find_matrix
from modalshift.io.vocabulary.headers import OTHER_NAME, Match, has_mode_word, mode_named
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.io.vocabulary.units import words
from modalshift.model import LINK, Rates
from modalshift.model.errors import nearest, unknown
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
from modalshift.model.names import name_key

_PLAIN_FIGURES = (DISTANCE.name, "cost_per_t")
#: The mode of links that name none.
_ONLY_MODE = "freight"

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


class Layout(Enum):
    """How a table holds its links."""

    #: A row for each link.
    LONG = auto()
    #: A row for each pair of cities, with a column of distances for each mode.
    WIDE = auto()
    #: A row for each origin, with a column of distances for each destination.
    MATRIX = auto()


@dataclass(eq=False)
class LinkColumn:
    """A column of distances. With the other cells of its row, each of its cells is one link.

    ``field`` is the column's in its ``table``. The columns of a wide table or a matrix share that
    table, until ``--set`` gives one a copy. ``tail``, ``head`` and ``mode`` have the position of
    a name for each row, or `NO_NAME` after a fault.
    """

    table: Table
    field: str
    tail: Ints
    head: Ints
    mode: Ints


@dataclass
class LinkTable:
    """A table of links whose layout is known, and whose figures are still text."""

    layout: Layout
    table: Table
    columns: list[LinkColumn]


class LinkTables:
    """Gathers the tables of links, and the cities and any modes that they name."""

    def __init__(self, tables: Tables, modes: Names) -> None:
        self.modes = modes
        self.cities = Names("city")
        self.findings = tables.findings
        modes_failed = modes.is_open and any(role.table == "modes" for role in tables.roles)
        found = [self._find(role, tables) for role in tables.roles if role.table == "links"]
        self.tables = [link_table for link_table in found if link_table]
        #: False if some table could not be read, so that names may be missing.
        self.is_complete = bool(found) and all(found) and not modes_failed

    def _find(self, role: Role, tables: Tables) -> LinkTable | None:
        """A sheet's links, in whichever layout it has them; None after a fault."""
        if role.sheet is None:
            return None
        mode = None if role.mode is None else self.modes.find(role.mode)
        if role.shape:
            return self._matrix(role.sheet, role.shape, mode, tables.city_labels())
        table = find_table(role.sheet, "links", self.findings)
        if table is None:
            return None
        if mode is None and "mode" not in table.columns:
            mode = None if self._may_be_wide(table) else self._only_mode(role.sheet)
            if mode is None:
                return self._wide(table)
        return self._long(table, mode)

    def _may_be_wide(self, table: Table) -> bool:
        """Whether a header names a mode, and none is a plain distance or cost."""
        modes = self.modes.names
        if "vehicle_cost" in table.columns and table.columns.keys().isdisjoint(_PLAIN_FIGURES):
            return any(mode_named(text, modes) for text in table.unused().values())
        if _has_distances_or_costs(table):
            return False
        return any(has_mode_word(text) or mode_named(text, modes) for text in table.header)

    def _wide(self, table: Table) -> LinkTable:
        mode_of_field = self._claim_mode_columns(table)
        tail = values.read_names(table, "from", self.cities, add=True)
        head = values.read_names(table, "to", self.cities, add=True)
        columns = [
            LinkColumn(table, field, tail=tail, head=head, mode=_for_each_row(table, mode))
            for field, mode in mode_of_field.items()
        ]
        return LinkTable(Layout.WIDE, table, columns)

    def _long(self, table: Table, mode: int | None) -> LinkTable:
        """A list of links. Its column mode, if it has one, comes before the ``mode`` given."""
        tail = values.read_names(table, "from", self.cities, add=True)
        head = values.read_names(table, "to", self.cities, add=True)
        if mode is None or "mode" in table.columns:
            modes = values.read_names(table, "mode", self.modes)
        else:
            modes = _for_each_row(table, mode)
        with self.findings.at(table.label):
            require_size("modes", len(self.modes.names), MOST_MODES)
        column = LinkColumn(table, DISTANCE.name, tail=tail, head=head, mode=modes)
        return LinkTable(Layout.LONG, table, [column])

    def _matrix(
        self, sheet: Sheet, shape: Shape, mode: int | None, labels: Sequence[str]
    ) -> LinkTable | None:
        """Distances with the origins down the side and the destinations along the top.

        ``labels`` are the names in the table of cities, for a bare matrix.
        """
        if mode is None:
            mode = self._only_mode(sheet)
        table = find_matrix(sheet, shape, "links", labels, self.findings)
        if table is None:
            return None
        if mode is None:
            flag = flag_text("table", sheet.name, f"{MODE_ROLE}MODE")
            advice = f"add {flag}, with one of {listed(self.modes.names)}"
            self.findings.fault(sheet.label, f"is a matrix, and so holds one mode; {advice}")
            return None
        side = values.read_names(table, "from", self.cities, add=True)
        table.fault(values.is_repeated(side), "from", "this city already has a row; remove one")
        columns = []
        for field in table.destinations():
            tail = side
            head = _for_each_row(table, self.cities.add(table.header_of(field)))
            if table.is_transposed:
                tail, head = head, tail
            modes = _for_each_row(table, mode)
            columns.append(LinkColumn(table, field, tail=tail, head=head, mode=modes))
        return LinkTable(Layout.MATRIX, table, columns)

    def _only_mode(self, sheet: Sheet) -> int | None:
        """The mode of a table that names none: its format's, or the only one there is."""
        if len(self.modes.names) == 1 and not self.modes.is_open:
            return 0
        name = sheet.mode or _ONLY_MODE
        if self.modes.is_open or (sheet.mode and self.modes.find(name) != NO_NAME):
            return self.modes.find(name)
        return None

    def _claim_mode_columns(self, table: Table) -> dict[str, int]:
        """Claim each column that is named after a mode. Returns the mode of each new field."""
        modes = self.modes.names
        mode_of_field = {}
        for position, text in enumerate(table.header):
            match = mode_named(text, modes)
            if match is None or position in table.ignored:
                continue
            field = f"mode {match.mode}"
            if field in mode_of_field:
                fault = f"{modes[match.mode]} has two columns; remove one"
                self.findings.fault(table.place(None, field), fault)
            claim(table, position, Match(DISTANCE, OTHER_NAME, match.unit), field=field)
            mode_of_field[field] = match.mode
        self._refuse_misspelt_modes(table, set(mode_of_field.values()))
        if mode_of_field:
            fields = (DISTANCE.name, *FIGURES, *RATE_OF.values(), "link_speed", *DESIGN_FIGURES)
            table.drop(fields, "the table has a column for each mode")
        elif not self.findings.fault_count:
            self.findings.fault(table.header_place, self._no_distances(table))
        return mode_of_field

    def _refuse_misspelt_modes(self, table: Table, claimed: set[int]) -> None:
        """Refuse a header whose first word is nearly a mode that has no column."""
        modes = self.modes.names
        missing = [name_key(name) for mode, name in enumerate(modes) if mode not in claimed]
        for text in table.unused().values():
            first_word = next(iter(words(text)), "")
            if nearest(first_word, missing):
                place = f"{table.header_place}, column {text}"
                self.findings.fault(place, unknown("mode", text, modes))

    def _no_distances(self, table: Table) -> str:
        """The fault of a list that has no column mode, and none named after a mode."""
        modes = self.modes.names
        if _has_distances_or_costs(table):
            flag = flag_text("table", table.sheet.name, f"{MODE_ROLE}MODE")
            return (
                f"there is no column mode among {listed(table.header)}; add it, or name its "
                f"header with {flag_text('column', 'HEADER', 'mode')} or, if all are of one mode "
                f"({listed(modes)}), add {flag}"
            )
        if self.modes.is_open:
            return (
                f"there is no column distance_km or cost_per_t among {listed(table.header)}; "
                "columns named after modes need a table modes, with mode and cost_per_tkm"
            )
        return missing_column(table, DISTANCE, f"cost_per_t, nor one for a mode ({listed(modes)})")


def _has_distances_or_costs(table: Table) -> bool:
    return not table.columns.keys().isdisjoint([*_PLAIN_FIGURES, "vehicle_cost"])


def _for_each_row(table: Table, position: int) -> Ints:
    return np.broadcast_to(position, len(table))


# Interpret the cells, once any edits have been made.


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
        links["capacity_t"] = np.nan_to_num(values.read_figures(table, "capacity_t"), nan=math.inf)
        values.notice_marked_blanks(table, "capacity_t", "unlimited; 0 closes a link")
        is_directed = table.sheet.one_way or table.findings.reading.one_way
        one_way = values.read_yes_no(table, "one_way", blank=is_directed)
        is_link = _fill_figures(table, links)
        if has_design:
            _fill_design_figures(table, links)
        if "service" in table.columns:
            service = values.read_names(table, "service", self.services, add=True, optional=True)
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
        speed = values.read_figures(table, "link_speed")[rows.row]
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
        typed = values.typed_figures(table, column.field)
        typed[np.isin(typed, table.findings.reading.no_link)] = math.nan
        typed[column.tail == column.head] = math.nan
        km = values.checked_figures(table, column.field, typed, most=math.inf)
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


def preview_rows(
    layout: Layout, columns: list[LinkColumn], rows: Ints, rates: Sequence[Rates]
) -> list[LinkRows]:
    """What some rows of each column mean now. Nothing is reported: they are read later."""
    drafts = {table: table.draft(rows) for table in {column.table for column in columns}}
    excerpts = []
    for column in columns:
        ends = {"tail": column.tail[rows], "head": column.head[rows], "mode": column.mode[rows]}
        excerpts.append(LinkColumn(drafts[column.table], column.field, **ends))
    previews = LinkReader(rates).read(LinkTable(layout, excerpts[0].table, excerpts))
    return [preview._replace(row=rows[preview.row]) for preview in previews]


def _fill_figures(table: Table, links: Records) -> Bools:
    """Fill in the distance, cost, time and CO2. Returns which rows hold no ``--no-link`` filler."""
    no_link = table.findings.reading.no_link
    typed = {field: values.typed_figures(table, field) for field in (DISTANCE.name, *FIGURES)}
    is_link = np.ones(len(table), bool)
    for field in (DISTANCE.name, "cost_per_t", "time_h"):
        is_link &= ~np.isin(typed[field], no_link)
        if math.inf in no_link:
            is_link &= ~values.says_endless(table, field)
    for field, figures in typed.items():
        figures[~is_link] = math.nan
        links[field] = values.checked_figures(table, field, figures)
        if filler := _filler_among(figures):
            _doubt_filler(table, links, figures == filler, filler)
    is_too_long = links["distance_km"] >= _FILLER_KM
    if is_too_long.any():
        _doubt_filler(table, links, is_too_long, typed[DISTANCE.name][is_too_long][0])
    for figure in PER_VEHICLE:
        _apply_own_rates(table, links, figure)
    return is_link


def _apply_own_rates(table: Table, links: Records, figure: str) -> None:
    """Work out the cost or the CO2 of the rows that have their own rate per ton and km."""
    by_rate = values.read_figures(table, RATE_OF[figure]) * links["distance_km"]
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
    if _has_distances_or_costs(table):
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
    investments = values.read_prices(table, "investment", "to rule the link out, use --close")
    values.notice_marked_blanks(table, "investment", "'the link exists'")
    links["investment"] = np.nan_to_num(investments)
    links["vehicle_t"] = read_vehicle_sizes(table)
    for per_ton, field in PER_VEHICLE.items():
        links[field] = values.read_prices(table, field)
        values.refuse_endless(table, per_ton, where=~np.isnan(links[field]))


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
    figures = typed[np.isfinite(typed)]
    largest = figures.max(initial=0.0)
    others = figures[figures < largest]
    stands_out = len(others) > 0 and largest >= _FILLER_OVER_REAL * others.max()
    occurs_again = len(figures) - len(others) > 1
    if occurs_again and stands_out and _LIKE_A_FILLER.fullmatch(f"{largest:.15g}"):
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
