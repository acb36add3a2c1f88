"""Read links from a long table, a wide table, or one matrix for each mode."""

import difflib
import math
from dataclasses import dataclass

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.matrix import find_matrix
from modalshift.io.schema import DISTANCE, mode_named, words
from modalshift.io.sheet import Sheet
from modalshift.io.table import (
    Names,
    Table,
    find_table,
    notice_unused,
    unit_advice,
)
from modalshift.model import LINK, Rates
from modalshift.model.errors import unknown
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.names import name_key
from modalshift.model.network import FIGURES, full_links

#: No link on Earth is this long, so such a distance in a grid stands for "no link".
FILLER_KM = 99_999


@dataclass(frozen=True)
class Modes:
    """The modes table."""

    names: Names
    rates: list[Rates]


class LinkReader:
    """Gathers directed links, and the cities that they name."""

    def __init__(self, modes: Modes, findings: Findings) -> None:
        self.modes, self.findings = modes, findings
        self.cities = Names("city")
        self.complete = True
        self._parts: list[Records] = [np.empty(0, LINK)]
        self._fillers: dict[str, int] = {}

    def links(self) -> Records:
        """Every link read, with the figures that follow from distance filled in."""
        if self._fillers:
            self.findings.notice(
                "; ".join(self._fillers),
                f"{sum(self._fillers.values()):,} distance(s) of 0, 9999 or at least "
                f"{FILLER_KM} are read as no link",
            )
        links = np.concatenate(self._parts, dtype=LINK)
        if self.findings.count:
            return links
        links = full_links(links)
        for bit, column in enumerate(FIGURES):
            links["derived"] |= np.isnan(links[column]) << bit
        for number, rates in enumerate(self.modes.rates):
            rates.derive(links, number)
        return links

    def read_table(self, sheet: Sheet, mode: int | None = None) -> None:
        """Read a long or a wide table; with ``mode``, a list of that mode's links."""
        table = find_table(sheet, "links", self.findings)
        if table is None:
            self.complete = False
            return
        if mode is None and len(self.modes.names.names) == 1 and DISTANCE.name in table.columns:
            mode = 0
        is_long = "mode" in table.columns or mode is not None
        wide = {} if is_long else self._claim_mode_columns(table)
        tail = table.names("from", self.cities, add=True)
        head = table.names("to", self.cities, add=True)
        links = _blank_links(tail, head)
        links["capacity_t"] = np.nan_to_num(table.figures("capacity_t"), nan=math.inf)
        table.notice_marked_blanks("capacity_t", "unlimited; 0 closes a link")
        one_way = table.flags("one_way")
        if is_long:
            links["mode"] = (
                table.names("mode", self.modes.names) if "mode" in table.columns else mode
            )
            self._read_figures(table, links)
            self._add_rows(table, links, one_way, np.ones(len(table), bool))
        for column, number in wide.items():
            links["mode"] = number
            links["distance_km"] = self._grid_distances(table, column, tail != head)
            self._add_rows(table, links, one_way, ~np.isnan(links["distance_km"]), column)
        notice_unused(table)

    def read_matrix(self, sheet: Sheet, mode: int) -> None:
        """Read distances with the origins down the side and the destinations along the top."""
        table = find_matrix(sheet, self.findings)
        if table is None:
            self.complete = False
            return
        tail = table.names("from", self.cities, add=True)
        _, first = np.unique(tail, return_index=True)
        repeated = ~np.isin(np.arange(len(tail)), first) & (tail >= 0)
        table.fault(repeated, "from", "this city already has a row; remove one")
        parts = [np.empty(0, LINK)]
        for column, (position, _) in list(table.columns.items())[1:]:
            head = self.cities.add(table.header[position])
            links = _blank_links(tail, np.full(len(tail), head))
            links["mode"] = mode
            links["distance_km"] = self._grid_distances(table, column, tail != head)
            parts.append(links[~np.isnan(links["distance_km"])])
        links = np.concatenate(parts, dtype=LINK)
        has_reverse = np.isin(_keys(_reversed(links)), _keys(links))
        if not has_reverse.any():
            self._parts += [links, _reversed(links)]
            if not _is_triangular(links, tail):
                self.findings.notice(table.label, "no pair is given twice, so all are two-way")
            return
        self._parts.append(links)
        if not has_reverse.all():
            tail_city, head_city = links[~has_reverse][0].item()[:2]
            self.findings.notice(
                table.label,
                f"{np.sum(~has_reverse)} distance(s) have no entry for the way back and are read "
                f"as one-way, such as {self.cities.names[tail_city]} to "
                f"{self.cities.names[head_city]}",
            )

    def _claim_mode_columns(self, table: Table) -> dict[str, int]:
        modes, wide = tuple(self.modes.names.names), {}
        for position, text in enumerate(table.header):
            place = f"{table.header_place}, column {text}"
            if found := mode_named(text, modes):
                column = f"mode {found[0]}"
                if not found[1]:
                    self.findings.fault(place, unit_advice(DISTANCE))
                elif column in wide:
                    self.findings.fault(place, f"{modes[found[0]]} has two columns; remove one")
                table.columns[column], wide[column] = (position, DISTANCE), found[0]
        missing = [name_key(mode) for i, mode in enumerate(modes) if i not in wide.values()]
        for _, text in table.unused():
            if difflib.get_close_matches((*words(text), "")[0], missing, cutoff=0.7):
                place = f"{table.header_place}, column {text}"
                self.findings.fault(place, unknown("mode", text, modes))
        if not wide and not self.modes.names.open:
            self.findings.fault(
                table.header_place,
                f"add a column mode, or a distance column for each mode ({', '.join(modes)})",
            )
        for column in (DISTANCE.name, *FIGURES):
            table.columns.pop(column, None)
        return wide

    def _read_figures(self, table: Table, links: Records) -> None:
        links["distance_km"] = km = table.figures("distance_km")
        given = np.ones(len(table), bool)
        for column in FIGURES:
            links[column] = table.figures(column)
            given &= ~np.isnan(links[column])
        advice = f"give distance_km, or all of {', '.join(FIGURES)}"
        if "distance_km" in table.columns or given.any():
            table.fault(np.isnan(km) & ~given, "distance_km", f"the distance is missing; {advice}")
        elif len(table):
            self.findings.fault(table.header_place, f"there is no distance column; {advice}")
        if (long := np.flatnonzero(km >= FILLER_KM)).size:
            self.findings.notice(
                table.place(int(long[0])),
                f"{km[long[0]]:,.0f} km is taken as a real distance; for no link, delete the row",
            )

    def _grid_distances(self, table: Table, column: str, off_diagonal: Bools) -> Floats:
        km = table.figures(column, most=math.inf)
        filler = off_diagonal & ((km == 0) | (km == 9999) | (km >= FILLER_KM))
        if filler.any():
            self._fillers[table.label] = self._fillers.get(table.label, 0) + int(filler.sum())
        return np.where(filler | ~off_diagonal, math.nan, km)

    def _add_rows(
        self, table: Table, links: Records, one_way: Bools, present: Bools, wide_column: str = ""
    ) -> None:
        present = present & (links["tail"] >= 0) & (links["head"] >= 0) & (links["mode"] >= 0)
        loops = present & (links["tail"] == links["head"])
        if loops.any():
            place = table.place(int(np.argmax(loops)))
            self.findings.notice(place, "a link from a city to itself is never used")
        rows = np.flatnonzero(present & ~loops)
        back = rows[~one_way[rows]]
        both = np.concatenate([links[rows], _reversed(links[back])], dtype=LINK)
        self._parts.append(both)
        self._report_repeats(table, both, np.concatenate([rows, back]), len(rows), wide_column)

    def _report_repeats(
        self, table: Table, both: Records, source: Ints, forward: int, wide_column: str
    ) -> None:
        """``both`` has the links as typed, then their reverses; ``source`` has each one's row."""
        _, first, group = np.unique(_keys(both), return_index=True, return_inverse=True)
        twin = first[group]
        repeats = np.flatnonzero(source != source[twin])
        km = both["distance_km"]
        clashes = repeats[(repeats >= forward) & (twin[repeats] < forward)]
        clashes = clashes[
            (km[clashes] != km[twin[clashes]]) & (source[clashes] > source[twin[clashes]])
        ]
        if wide_column and len(clashes):  # There, a row for the way back is no second link.
            for link in clashes.tolist():
                self.findings.fault(
                    table.place(source[link], wide_column),
                    f"contradicts row {table.row_numbers[source[twin[link]]]}, the way back; if "
                    "the two directions differ, add a column one_way with yes in both rows",
                )
        elif len(repeats):
            row, other = sorted(source[[repeats[0], twin[repeats[0]]]].tolist())
            self.findings.notice(
                table.place(row),
                f"row {table.row_numbers[other]} joins the same cities by the same mode, so the "
                "two are parallel links; for a row in each direction, set one_way to yes in both",
            )


def _blank_links(tail: Ints, head: Ints) -> Records:
    links = np.zeros(len(tail), LINK)
    links["tail"], links["head"], links["capacity_t"] = tail, head, math.inf
    for column in FIGURES:
        links[column] = math.nan
    return links


def _reversed(links: Records) -> Records:
    back = links.copy()
    back["tail"], back["head"] = links["head"], links["tail"]
    return back


def _keys(links: Records) -> Ints:
    """One integer for each (tail, head, mode)."""
    keys: Ints = (links["tail"].astype(np.int64) << 34) + (links["head"].astype(np.int64) << 8)
    return keys + links["mode"].astype(np.int64)


def _is_triangular(links: Records, side: Ints) -> bool:
    row = {city: i for i, city in enumerate(side.tolist())}
    pairs = zip(links["tail"].tolist(), links["head"].tolist(), strict=True)
    return len({row[tail] < row[head] for tail, head in pairs if head in row and tail in row}) < 2
