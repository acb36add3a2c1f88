"""Read links from a long table, a wide table, or one matrix for each mode."""

import difflib
import math
from dataclasses import dataclass

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.schema import DISTANCE, FROM, mode_named, words
from modalshift.io.sheet import HEADER_SEARCH_ROWS, Sheet
from modalshift.io.table import Names, Table, find_table, name_fault, notice_unused, unit_advice
from modalshift.model import LINK
from modalshift.model.errors import unknown
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.names import name_key

FIGURES = ("cost_per_t", "time_h", "co2_kg_per_t")
#: No link on Earth is this long, so such a distance in a grid stands for "no link".
FILLER_KM = 99_999


@dataclass(frozen=True)
class Modes:
    """The modes table."""

    names: Names
    cost_per_tkm: Floats
    co2_kg_per_tkm: Floats
    speed_kmh: Floats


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
        km, mode = links["distance_km"], links["mode"]
        derived = (
            km * self.modes.cost_per_tkm[mode],
            km / self.modes.speed_kmh[mode],
            km * self.modes.co2_kg_per_tkm[mode],
        )
        for column, values in zip(FIGURES, derived, strict=True):
            links[column] = np.where(np.isnan(links[column]), values, links[column])
        return links

    def read_table(self, sheet: Sheet, mode: int | None = None) -> None:
        """Read a long or a wide table; with ``mode``, a list of that mode's links."""
        table = find_table(sheet, "links", self.findings)
        if table is None:
            self.complete = False
            return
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
            self._add_rows(table, links, one_way, ~np.isnan(links["distance_km"]))
        notice_unused(table)

    def read_matrix(self, sheet: Sheet, mode: int) -> None:
        """Read distances with the origins down the side and the destinations along the top."""
        table = self._matrix_table(sheet)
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

    def _matrix_table(self, sheet: Sheet) -> Table | None:
        header_row, side = _matrix_corner(sheet)
        if header_row < 0:
            self.findings.fault(
                sheet.label,
                "is no matrix; it needs the same cities along the top and down the side",
            )
            return None
        titles = [cell for row in sheet.rows[:header_row] for cell in row]
        corner = " ".join([*titles, sheet.rows[header_row][side]])
        if {"mi", "mile", "miles", "nmi", "metres", "meters", "英里", "海里"} & set(words(corner)):
            self.findings.fault(sheet.label, unit_advice(DISTANCE))
        table = Table(sheet, header_row, self.findings)
        table.columns["from"] = side, FROM
        for position, name in table.unused():
            place, column = f"{table.header_place}, column {position + 1}", f"to {name_key(name)}"
            if problem := name_fault(name, "city"):
                self.findings.fault(place, problem)
            elif column in table.columns:
                self.findings.fault(place, f"{name} already has a column; remove one")
            elif position > side or side == len(table.header) - 1:
                table.columns[column] = position, DISTANCE
        down_the_side = set(map(name_key, table.cells("from")))
        for column, (position, _) in list(table.columns.items())[1:]:
            if column[3:] in down_the_side:
                continue
            if any(character.isdigit() for character in "".join(table.cells(column))):
                self.findings.notice(table.label, f"{table.header[position]} has no row of its own")
            else:
                del table.columns[column]
        notice_unused(table)
        return table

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

    def _add_rows(self, table: Table, links: Records, one_way: Bools, present: Bools) -> None:
        present = present & (links["tail"] >= 0) & (links["head"] >= 0) & (links["mode"] >= 0)
        loops = present & (links["tail"] == links["head"])
        if loops.any():
            place = table.place(int(np.argmax(loops)))
            self.findings.notice(place, "a link from a city to itself is never used")
        rows = np.flatnonzero(present & ~loops)
        back = rows[~one_way[rows]]
        both = np.concatenate([links[rows], _reversed(links[back])], dtype=LINK)
        self._parts.append(both)
        _, first = np.unique(_keys(both), return_index=True)
        if len(first) < len(both):
            row = np.delete(np.concatenate([rows, back]), first)[0]
            self.findings.notice(
                table.place(int(row)),
                "another row joins the same cities by the same mode; such rows count as parallel "
                "links, each two-way unless one_way is yes",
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


def _matrix_corner(sheet: Sheet) -> tuple[int, int]:
    """Row and column of the corner whose row and column share the most names."""
    best = (0, 1, 0)
    for top, header in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        last = len(header) - 1
        for side in {*range(min(len(header), 5)), max(last, 0)}:
            beside = header[: min(last, 200)] if side == last else header[side + 1 : side + 200]
            across = {name_key(cell) for cell in beside} - {"", "-"}
            below = sheet.rows[top + 1 : top + 200]
            down = {name_key(row[side]) for row in below if len(row) > side}
            shared = len(across & down)
            if shared and 2 * shared >= len(across):
                best = max(best, (shared, -top, -side))
    return -best[1], -best[2]
