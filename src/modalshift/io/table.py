"""Find the header in a sheet, and read its columns as names, figures and flags."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from modalshift.io.findings import Findings
from modalshift.io.numbers import NOTHING, NumberStyle
from modalshift.io.schema import COLUMNS, Column, match_header, words
from modalshift.io.sheet import HEADER_SEARCH_ROWS, Sheet
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.names import CONTROL, name_key, tidy

_YES = {"yes", "y", "true", "t", "1", "x", "✓", "on", "ja", "oui", "si", "sí", "wahr", "vrai", "是"}
_NO = {"no", "n", "false", "f", "0", "", "-", "off", "nein", "non", "falsch", "faux", "否"}
TOTALS = {"total", "totals", "grand total", "sum", "合计", "总计"}
_REMARK = re.compile(r"\s*(# |#$|(sources?|notes?|注|来源)\s*[:：])", re.IGNORECASE)
_LONGEST_NAME = 200


class Names:
    """A set of names that ignores case and stray spaces, and keeps each first spelling.

    An ``open`` set accepts any name. It stands in for one whose own table has a fault.
    """

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind, self.open = kind, False
        self.names = list(names)
        self._numbers = {name_key(name): i for i, name in enumerate(self.names)}

    def find(self, name: str) -> int:
        """The position of a name, or -1."""
        return self.add(name) if self.open else self._numbers.get(name_key(name), -1)

    def add(self, name: str) -> int:
        """The position of a name, which is added if it is new."""
        number = self._numbers.setdefault(name_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(tidy(name))
        return number


class Table:
    """The rows below a header. Reading a column reports each bad cell with its place."""

    def __init__(self, sheet: Sheet, header_row: int, findings: Findings) -> None:
        self.label, self.findings, self._delimiter = sheet.label, findings, sheet.delimiter
        self.header = [cell.strip() for cell in sheet.rows[header_row]]
        self.header_place = f"{sheet.label}, row {header_row + sheet.first_row}"
        self.columns: dict[str, tuple[int, Column]] = {}
        self.row_numbers: list[int] = []
        self._rows: list[Sequence[str]] = []
        self._cells: dict[int, list[str]] = {}
        self._take_rows(sheet, header_row)

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, row: int, column: str | None = None) -> str:
        """File, row and column of a cell, as the user sees them."""
        place = f"{self.label}, row {self.row_numbers[row]}"
        if column not in self.columns:
            return place
        position = self.columns[column][0]
        return f"{place}, column {self.header[position] or position + 1}"

    def fault(self, rows: Bools, column: str | None, message: str) -> None:
        """Report the same fault for each marked row."""
        for row in np.flatnonzero(rows).tolist():
            self.findings.fault(self.place(row, column), message)

    def cells(self, column: str) -> list[str]:
        """The text of a column, blank if the table lacks it."""
        if column not in self.columns:
            return [""] * len(self)
        position = self.columns[column][0]
        if position not in self._cells:
            self._cells[position] = [row[position] for row in self._rows]
        return self._cells[position]

    def unused(self) -> list[tuple[int, str]]:
        """Position and text of each header that no column has claimed."""
        taken = {position for position, _ in self.columns.values()}
        return [(i, text) for i, text in enumerate(self.header) if text and i not in taken]

    def names(self, column: str, known: Names, *, add: bool = False, blank: bool = False) -> Ints:
        """Positions in ``known``; -1 for a blank or a fault."""
        cells = self.cells(column)
        numbers, problems = {}, {}
        for cell in dict.fromkeys(cells):
            problems[cell] = name_fault(cell, known.kind)
            numbers[cell] = -1 if problems[cell] else known.add(cell) if add else known.find(cell)
        found = np.array([numbers[cell] for cell in cells], np.int64)
        for row in np.flatnonzero(found < 0).tolist():
            cell = cells[row]
            if tidy(cell) or not blank:
                message = problems[cell] or partial(unknown, known.kind, tidy(cell), known.names)
                self.findings.fault(self.place(row, column), message)
        return found

    def figures(
        self, column: str, *, needed: bool = False, least: float = 0.0, most: float = LARGEST_FIGURE
    ) -> Floats:
        """A column of numbers, with NaN for a blank, and 1 in place of a reported fault."""
        if column not in self.columns:
            return np.full(len(self), math.nan)
        values = self._style.read_simple(self.cells(column))
        if values is None:
            values = self._read_each(column)
        if needed:
            self.fault(np.isnan(values), column, "the figure is missing; enter one")
        advice = "is negative; enter 0 or more" if least == 0 else f"is below {least:g}; correct it"
        self.fault(values < least, column, f"the figure {advice}")
        self.fault(values > most, column, f"the figure is above {most:g}; correct it")
        return np.where((values < least) | (values > most) | (needed & np.isnan(values)), 1, values)

    def flags(self, column: str) -> Bools:
        """A column of yes and no, where a blank is no."""
        cells = self.cells(column)
        keys = {cell: name_key(cell) for cell in set(cells)}
        if not set(keys.values()) <= _YES | _NO:
            odd = np.array([keys[cell] not in _YES | _NO for cell in cells])
            self.fault(odd, column, "is neither yes nor no; write one of them")
        return np.array([keys[cell] in _YES for cell in cells], bool)

    def notice_marked_blanks(self, column: str, meaning: str) -> None:
        """Say how a dash or N/A was read, in a column where it could also mean zero."""
        marks = {name_key(cell) for cell in set(self.cells(column)) if len(cell) < 9} & NOTHING
        if doubtful := sorted(marks - {"", "inf", "+inf", "infinity", "∞", "unlimited"}):
            self.findings.notice(self.label, f"'{doubtful[0]}' in {column} is read as {meaning}")

    @cached_property
    def _style(self) -> NumberStyle:
        numeric = [name for name, (_, column) in self.columns.items() if column.unit]
        style = NumberStyle(
            map(self.cells, numeric), self._delimiter == ";" or self.findings.commas
        )
        self.findings.commas |= style.has_decimal_commas()
        return style

    def _read_each(self, column: str) -> Floats:
        values, unit_words = [], self.columns[column][1].unit_words
        seen: dict[tuple[type, str], float] = {}
        for row, cell in enumerate(self.cells(column)):
            key = type(cell), cell
            try:
                if key not in seen:
                    seen[key] = self._style.read(cell, unit_words)
                values.append(seen[key])
            except ValueError as error:
                self.findings.fault(self.place(row, column), str(error))
                values.append(1.0)
        for reading in self._style.readings.values():
            self.findings.notice(self.label, reading)
        return np.array(values, float)

    def _take_rows(self, sheet: Sheet, header_row: int) -> None:
        width, header = len(self.header), sheet.rows[header_row]
        below = itertools.islice(sheet.rows, header_row + 1, None)
        for number, row in enumerate(below, header_row + 1 + sheet.first_row):
            if not "".join(row).strip() or row == header:
                continue
            if _REMARK.match(row[0]) and not "".join(row[1:]).strip():
                self.findings.notice(f"{self.label}, row {number}", "skipped as a remark")
                continue
            if row[0].strip().casefold() in TOTALS and not any(map(str.isalpha, "".join(row[1:]))):
                self.findings.notice(f"{self.label}, row {number}", "skipped as a total")
                continue
            if len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            elif len(row) > width and sheet.delimiter and "".join(row[width:]).strip():
                self.findings.fault(
                    f"{self.label}, row {number}",
                    f"has {len(row)} cells under {width} headers; put quotation marks around "
                    f"any name or figure that contains '{sheet.delimiter}'",
                )
                continue
            self._rows.append(row)
            self.row_numbers.append(number)


def name_fault(cell: str, kind: str) -> str | None:
    """Why a cell cannot be a name, if it cannot."""
    name = tidy(cell)
    if not name:
        return f"the {kind} is missing; enter one"
    if CONTROL.search(name) or len(name) > _LONGEST_NAME:
        return f"a {kind} needs a name of at most {_LONGEST_NAME} printable characters"
    return None


def find_table(sheet: Sheet, name: str, findings: Findings) -> Table | None:
    """The named table in a sheet, below any title rows; None if its header will not do."""
    scores = [
        len({found[0] for cell in row[:200] if (found := match_header(name, cell[:200]))})
        for row in sheet.rows[:HEADER_SEARCH_ROWS]
    ]
    required = [column.name for column in COLUMNS[name] if column.required]
    if max(scores, default=0) == 0:
        hint = "; if it is a matrix, name it after its mode" * (name == "links")
        findings.fault(sheet.label, f"no header row found; it needs {', '.join(required)}{hint}")
        return None
    table = Table(sheet, scores.index(max(scores)), findings)
    faults = findings.count
    _claim_columns(table, name)
    for column in required:
        if column not in table.columns:
            others = ", ".join(text for _, text in table.unused()[:8])
            advice = f"add it, or give that name to one of: {others}" if others else "add it"
            findings.fault(table.header_place, f"there is no column {column}; {advice}")
    return table if findings.count == faults else None


def _claim_columns(table: Table, name: str) -> None:
    """Give each column its header. A column's own name wins over its other names."""
    claims: dict[Column, list[tuple[bool, bool, int]]] = {}
    for position, text in enumerate(table.header):
        if found := match_header(name, text[:200]):
            column, in_unit = found
            is_alias = name_key(text).replace(" ", "_") != column.name
            claims.setdefault(column, []).append((not in_unit, is_alias, position))
    for column, rivals in claims.items():
        (other_unit, is_alias, position), *others = sorted(rivals)
        table.columns[column.name] = position, column
        place = f"{table.header_place}, column {table.header[position]}"
        if other_unit:
            table.findings.fault(place, unit_advice(column))
        elif others and others[0][:2] == (False, is_alias):
            rival = table.header[others[0][2]]
            table.findings.fault(place, f"column {rival} is also {column.name}; remove one")
        elif not column.says_per_what(words(table.header[position])):
            table.findings.notice(place, f"names no unit, and is read as {column.unit}")


def unit_advice(column: Column) -> str:
    """What to do about a header in another unit."""
    return f"this unit is not converted; give the figures in {column.unit}, and say so in the name"


def notice_unused(table: Table) -> None:
    """Name the columns that were not read, since one may be a mistyped optional column."""
    if unused := [text for _, text in table.unused()]:
        table.findings.notice(table.label, f"ignored column(s): {', '.join(unused[:12])}")
