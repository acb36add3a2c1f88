"""Read links from a long table, a wide table, or one matrix for each mode."""

import math
from collections.abc import Sequence

import numpy as np

from modalshift.io import doubts
from modalshift.io.columns import claim, find_table, notice_unused
from modalshift.io.edits import edit_links
from modalshift.io.findings import Findings
from modalshift.io.headers import OTHER_NAME, Match, mode_named
from modalshift.io.matrix import find_matrix
from modalshift.io.schema import DISTANCE
from modalshift.io.sheet import MOST_MODES, Sheet, require_size
from modalshift.io.table import Names, Table
from modalshift.io.timetable import read_departures
from modalshift.io.units import words
from modalshift.model import LINK, Rates
from modalshift.model.errors import nearest, unknown
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.links import FIGURES, FULL_LINK, full_links, link_keys
from modalshift.model.names import name_key

#: No link on Earth is this long, so such a distance in a grid stands for "no link".
FILLER_KM = 99_999
#: The mode of links that name none.
ONLY_MODE = "freight"


class LinkReader:
    """Gathers directed links, and the cities, services and any modes that they name."""

    def __init__(self, modes: Names, findings: Findings) -> None:
        self.modes, self.findings = modes, findings
        self.cities, self.services = Names("city"), Names("service", [""])
        self.complete = True
        self._parts: list[tuple[Records, Bools]] = [(np.empty(0, FULL_LINK), np.empty(0, bool))]
        self._fillers: dict[str, int] = {}

    def links(self, rates: Sequence[Rates]) -> Records:
        """Every link read, with the figures that follow from distance filled in."""
        if self._fillers:
            self.findings.notice(
                "; ".join(self._fillers),
                f"{sum(self._fillers.values()):,} distance(s) of 0, 9999 or at least "
                f"{FILLER_KM} are read as no link",
            )
        links = np.concatenate([part for part, _ in self._parts], dtype=FULL_LINK)
        if self.findings.count:
            return links
        for bit, column in enumerate(FIGURES):
            links["derived"] |= np.isnan(links[column]) << bit
        for number, own in enumerate(rates):
            own.derive(links, number)
        two_way = np.concatenate([flags for _, flags in self._parts])
        names = self.cities, self.cities, self.modes, self.services
        edit_links(links, two_way, names, rates, self.findings)
        untimed = np.isnan(links["depart_from_h"])
        links["depart_until_h"] = np.where(
            untimed, math.nan, np.fmax(links["depart_until_h"], links["depart_from_h"])
        )
        return links

    def read_table(self, sheet: Sheet, mode: int | None = None) -> None:
        """Read a long or a wide table; with ``mode``, a list of that mode's links."""
        table = find_table(sheet, "links", self.findings)
        if table is None:
            self.complete = False
            return
        is_listed = any(column in table.columns for column in (DISTANCE.name, "cost_per_t"))
        if mode is None and "mode" not in table.columns and is_listed:
            mode = self._only_mode(sheet)
        is_long = "mode" in table.columns or mode is not None
        wide = {} if is_long else self._claim_mode_columns(table)
        tail = table.names("from", self.cities, add=True)
        head = table.names("to", self.cities, add=True)
        links = _blank_links(tail, head)
        links["capacity_t"] = np.nan_to_num(table.figures("capacity_t"), nan=math.inf)
        table.notice_marked_blanks("capacity_t", "unlimited; 0 closes a link")
        one_way = table.flags("one_way", blank=sheet.one_way or self.findings.reading.one_way)
        present = np.ones(len(table), bool)
        if is_long:
            links["mode"] = table.names("mode", self.modes) if "mode" in table.columns else mode
            with self.findings.at(table.label):
                require_size("modes", len(self.modes.names), MOST_MODES)
            present = self._read_figures(table, links)
        links, rows = read_departures(table, links, self.services)
        one_way = one_way[rows] | ~np.isnan(links["depart_from_h"])
        if is_long:
            self._add_rows(table, links, rows, one_way, present[rows])
        grid = self._grid_distances(table, dict.fromkeys(wide, tail != head))
        for column, number in wide.items():
            links["mode"], links["distance_km"] = number, grid[column][rows]
            self._add_rows(table, links, rows, one_way, ~np.isnan(links["distance_km"]), column)
        notice_unused(table)

    def read_matrix(self, sheet: Sheet, mode: int | None, labels: Sequence[str]) -> None:
        """Read distances with the origins down the side and the destinations along the top."""
        mode = self._only_mode(sheet) if mode is None else mode
        table = find_matrix(sheet, labels, self.findings)
        if table is None or mode is None:
            self.complete = False
            return
        tail = table.names("from", self.cities, add=True)
        _, first = np.unique(tail, return_index=True)
        repeated = ~np.isin(np.arange(len(tail)), first) & (tail >= 0)
        table.fault(repeated, "from", "this city already has a row; remove one")
        heads = {
            column: self.cities.add(table.header_of(column)) for column in list(table.columns)[1:]
        }
        parts = [np.empty(0, FULL_LINK)]
        for column, km in self._grid_distances(
            table, {c: tail != head for c, head in heads.items()}
        ).items():
            given = ~np.isnan(km)
            parts.append(_blank_links(tail[given], np.full(given.sum(), heads[column])))
            parts[-1]["mode"], parts[-1]["distance_km"] = mode, km[given]
        links = np.concatenate(parts, dtype=FULL_LINK)
        has_reverse = np.isin(link_keys(_reversed(links)), link_keys(links))
        two_way = not has_reverse.any() and not self.findings.reading.one_way
        self._parts += [
            (each, np.full(len(links), two_way))
            for each in (links, _reversed(links))[: 1 + two_way]
        ]
        if two_way and not _is_triangular(links, tail):
            self.findings.notice(
                table.label, "no pair is given twice, so all are two-way; --one-way changes that"
            )
        elif has_reverse.any() and not has_reverse.all():
            first = links[~has_reverse][0]
            self.findings.notice(
                table.label,
                f"{np.sum(~has_reverse)} distance(s) have no entry for the way back and are read "
                f"as one-way, such as {self.cities.names[first['tail']]} to "
                f"{self.cities.names[first['head']]}",
            )

    def _only_mode(self, sheet: Sheet) -> int | None:
        """The mode of a table that names none: its format's, or the only one there is."""
        if len(self.modes.names) == 1 and not self.modes.open:
            return 0
        name = sheet.mode or ONLY_MODE
        if self.modes.open or (sheet.mode and self.modes.find(name) >= 0):
            return self.modes.find(name)
        return None

    def _claim_mode_columns(self, table: Table) -> dict[str, int]:
        modes, wide = tuple(self.modes.names), {}
        for position, text in enumerate(table.header):
            if position not in table.ignored and (found := mode_named(text, modes)):
                if (column := f"mode {found[0]}") in wide:
                    self.findings.fault(
                        table.place(None, column), f"{modes[found[0]]} has two columns; remove one"
                    )
                claim(table, position, Match(DISTANCE, OTHER_NAME, found[1]), field=column)
                wide[column] = found[0]
        missing = [name_key(mode) for i, mode in enumerate(modes) if i not in wide.values()]
        for _, text in table.unused():
            if nearest((*words(text), "")[0], missing):
                self.findings.fault(
                    f"{table.header_place}, column {text}", unknown("mode", text, modes)
                )
        if not wide and not self.findings.count:
            advice = f"add a column mode, or a distance column for each mode ({', '.join(modes)})"
            if self.modes.open:
                advice = (
                    "add a column distance_km or cost_per_t; columns named after modes need "
                    "a modes table"
                )
            found_headers = ", ".join(text[:40] for text in table.header if text)
            self.findings.fault(
                table.header_place,
                f"{advice}. The headers are {found_headers}; --column HEADER=FIELD maps one",
            )
        for column in (DISTANCE.name, *FIGURES):
            table.columns.pop(column, None)
        return wide

    def _read_figures(self, table: Table, links: Records) -> Bools:
        """Fill in the figures, and say which rows hold no filler."""
        present, columns = (
            np.ones(len(table), bool),
            [c for c in (DISTANCE.name, *FIGURES) if c in table.columns],
        )
        typed = {column: table.typed(column) for column in columns}
        for column in set(columns) - {"co2_kg_per_t"}:
            present &= ~np.isin(typed[column], self.findings.reading.no_link)
        for column, values in typed.items():
            values[~present] = math.nan
            doubts.notice_filler(table, values)
            links[column] = table.checked(column, values)
        km, speed = links["distance_km"], table.figures("link_speed")
        links["time_h"] = np.where(
            np.isnan(links["time_h"]), km / np.where(speed > 0, speed, math.nan), links["time_h"]
        )
        given = np.all(
            [~np.isnan(links[c]) for c in FIGURES if c in columns or c == "cost_per_t"], axis=0
        )
        advice = (
            "give distance_km, or "
            f"{' and '.join(c for c in FIGURES if c in columns or c == 'cost_per_t')}"
        )
        if DISTANCE.name in columns or "cost_per_t" in columns:
            table.fault(
                np.isnan(km) & ~given & present, DISTANCE.name, f"the distance is missing; {advice}"
            )
        elif len(table):
            found = ", ".join(text[:40] for text in table.header if text)
            self.findings.fault(
                table.header_place,
                f"there is no distance column among {found}; {advice}, or map one with "
                "--column HEADER=distance_km",
            )
        if (long := np.flatnonzero(km >= FILLER_KM)).size:
            self.findings.notice(
                table.place(int(long[0])),
                f"{km[long[0]]:,.0f} km is taken as a real distance; if it means no link, add "
                f"--no-link {typed[DISTANCE.name][long[0]]:.15g}",
            )
        return present

    def _grid_distances(self, table: Table, off_diagonal: dict[str, Bools]) -> dict[str, Floats]:
        """The km in some columns of a wide table or a matrix, with NaN for no link."""
        typed, grid = {column: table.typed(column) for column in off_diagonal}, {}
        for column, values in typed.items():
            values[np.isin(values, self.findings.reading.no_link) | ~off_diagonal[column]] = (
                math.nan
            )
            km = table.checked(column, values, most=math.inf)
            filler = np.isin(values, (0, 9999, 99_999, 999_999)) | (km >= FILLER_KM)
            if filler.any():
                self._fillers[table.label] = self._fillers.get(table.label, 0) + int(filler.sum())
            grid[column], values[filler] = np.where(filler, math.nan, km), math.nan
        doubts.notice_filler(table, np.concatenate([np.empty(0), *typed.values()]))
        return grid

    def _add_rows(
        self,
        table: Table,
        links: Records,
        rows: Ints,
        one_way: Bools,
        present: Bools,
        wide_column: str = "",
    ) -> None:
        """``rows`` has each link's row of the table."""
        present = present & (links["tail"] >= 0) & (links["head"] >= 0) & (links["mode"] >= 0)
        loops = present & (links["tail"] == links["head"])
        if loops.any():
            self.findings.notice(
                table.place(int(rows[np.argmax(loops)])),
                "a link from a city to itself is never used",
            )
        kept = np.flatnonzero(present & ~loops)
        back = kept[~one_way[kept]]
        both, source = (
            np.concatenate([links[kept], _reversed(links[back])], dtype=FULL_LINK),
            np.r_[kept, back],
        )
        self._parts.append((both, ~one_way[source]))
        doubts.report_repeats(table, both, rows[source], len(kept), wide_column)


def _blank_links(tail: Ints, head: Ints) -> Records:
    links = full_links(np.zeros(len(tail), LINK))
    links["tail"], links["head"], links["capacity_t"] = tail, head, math.inf
    for column in (DISTANCE.name, *FIGURES):
        links[column] = math.nan
    return links


def _reversed(links: Records) -> Records:
    back = links.copy()
    back["tail"], back["head"] = links["head"], links["tail"]
    return back


def _is_triangular(links: Records, side: Ints) -> bool:
    row = {city: i for i, city in enumerate(side.tolist())}
    pairs = zip(links["tail"].tolist(), links["head"].tolist(), strict=True)
    return len({row[tail] < row[head] for tail, head in pairs if head in row and tail in row}) < 2
