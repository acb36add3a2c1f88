"""The rows below a header, read as names, figures and flags."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from modalshift.io.files import unguard
from modalshift.io.findings import Findings, Understood
from modalshift.io.numbers import NOTHING, NumberStyle
from modalshift.io.schema import Column
from modalshift.io.sheet import Broken, Exact, Sheet
from modalshift.io.units import TIME, Unit, read_unit, words
from modalshift.model.clock import read_moment
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.names import CONTROL, name_key, tidy

_YES = {"yes", "y", "true", "t", "1", "x", "✓", "on", "ja", "oui", "si", "sí", "wahr", "vrai", "是"}
_NO = {"no", "n", "false", "f", "0", "-", "off", "nein", "non", "falsch", "faux", "否"}
TOTALS = {"total", "totals", "grand total", "sum", "合计", "总计"}
_REMARK = re.compile(r"\s*(# |#$|(sources?|notes?|注|来源)\s*[:：])", re.IGNORECASE)
_LONGEST_NAME = 200


class Names:
    """A set of names that ignores case and stray spaces, and keeps each first spelling.

    An ``open`` set accepts any name. It stands in for a table that is absent or has a fault.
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


class Claim(NamedTuple):
    """Where a column stands, and its unit. ``said`` is the notice due if it holds figures."""

    position: int
    column: Column
    unit: Unit = Unit()
    said: str = ""


class Edit(NamedTuple):
    """A cell that ``--set`` changed: its flag, and what its figure is multiplied by."""

    flag: str
    factor: float


class Table:
    """Reading a column converts its unit, and reports each bad cell with its place."""

    def __init__(self, name: str, sheet: Sheet, header_row: int, findings: Findings) -> None:
        self.name, self.sheet, self.label, self.findings = name, sheet, sheet.label, findings
        self.header = [cell.strip() for cell in sheet.rows[header_row]]
        self.header_place = f"{sheet.label}, row {header_row + sheet.first_row}"
        self.titles = [
            sheet.name,
            *(cell for row in sheet.rows[:header_row] for cell in row if cell.strip()),
        ]
        self.columns: dict[str, Claim] = {}
        self.ignored: set[int] = set()
        self.edits: dict[str, dict[int, Edit]] = {}
        #: For each column of times, the rows that are no plain number, and their form.
        self.forms: dict[str, dict[int, str]] = {}
        self.row_numbers: list[int] = []
        self.rows: list[Sequence[str]] = []
        self._cells: dict[str, list[str]] = {}
        self._take_rows(sheet, header_row)

    def __len__(self) -> int:
        return len(self.rows)

    def header_of(self, column: str) -> str:
        """A column's header as typed."""
        position = self.columns[column].position
        return column if position < 0 else self.header[position] or str(position + 1)

    def place(self, row: int | None, column: str | None = None) -> str:
        """File, row (None for the header) and column of a cell, as the user sees them."""
        if row is not None and (edit := self.edits.get(column or "", {}).get(row)):
            return edit.flag
        place = self.header_place if row is None else f"{self.label}, row {self.row_numbers[row]}"
        return (
            f"{place}, column {self.header_of(column)}"
            if column and column in self.columns
            else place
        )

    def fault(self, rows: Bools, column: str | None, message: str) -> None:
        """Report the same fault for each marked row."""
        for row in np.flatnonzero(rows).tolist():
            self.findings.fault(self.place(row, column), message)

    def cells(self, column: str) -> list[str]:
        """The text of a column, blank if the table lacks it."""
        if column not in self._cells:
            position = self.columns[column].position if column in self.columns else -1
            if position < 0:
                return self._cells.setdefault(column, [""] * len(self))
            self._cells[column] = [row[position] for row in self.rows]
        return self._cells[column]

    def unused(self) -> list[tuple[int, str]]:
        """Position and text of each header that no column has claimed."""
        taken = {claim.position for claim in self.columns.values()} | self.ignored
        return [(i, text) for i, text in enumerate(self.header) if text and i not in taken]

    def names(self, column: str, known: Names, *, add: bool = False, blank: bool = False) -> Ints:
        """Positions in ``known``; -1 for a blank or a fault."""
        cells = self.cells(column)
        numbers, problems = {}, {}
        for cell in dict.fromkeys(cells):
            problems[cell] = name_fault(cell, known.kind)
            numbers[cell] = (
                -1 if problems[cell] else (known.add if add else known.find)(unguard(cell))
            )
        found = np.array([numbers[cell] for cell in cells], np.int64)
        may_be_blank = {cell for cell in problems if blank and not tidy(cell)}
        for row in np.flatnonzero(found < 0).tolist():
            if (cell := cells[row]) not in may_be_blank:
                message = problems[cell] or partial(unknown, known.kind, tidy(cell), known.names)
                self.findings.fault(self.place(row, column), message)
        sample = [tidy(cell) for cell, number in numbers.items() if number >= 0][:3]
        self.note(
            column,
            int(np.sum(found >= 0)),
            f"{len(set(numbers.values()) - {-1}):,} name(s): {', '.join(sample)}",
        )
        return found

    def figures(
        self, column: str, *, needed: bool = False, least: float = 0.0, most: float = LARGEST_FIGURE
    ) -> Floats:
        """A column of numbers, with NaN for a blank, and 1 in place of a reported fault."""
        return self.checked(column, self.typed(column), needed=needed, least=least, most=most)

    def typed(self, column: str) -> Floats:
        """A column's numbers as they are typed, in its own unit."""
        if column not in self.columns:
            return np.full(len(self), math.nan)
        values = self._style.read_simple(self.cells(column))
        return self._read_each(column) if values is None else values

    def checked(
        self,
        column: str,
        typed: Floats,
        *,
        needed: bool = False,
        least: float = 0.0,
        most: float = LARGEST_FIGURE,
    ) -> Floats:
        """`figures` for numbers that `typed` has given."""
        if column not in self.columns:
            return typed
        claim, forms = self.columns[column], self.forms.get(column, {})
        factors = np.full(len(self), claim.unit.factor)
        for row, edit in self.edits.get(column, {}).items():
            factors[row] = edit.factor
        factors[list(forms)] = 1
        with np.errstate(over="ignore", invalid="ignore"):
            values = typed * factors
        if needed:
            self.fault(np.isnan(values), column, "the figure is missing; enter one")
        advice = "is negative; enter 0 or more" if least == 0 else f"is below {least:g}; correct it"
        if column == "capacity_t":
            advice = "is negative; for no limit, leave it blank"
        self.fault(values < least, column, f"the figure {advice}")
        self.fault(values > most, column, f"the figure is above {most:g}; correct it")
        given = values[~np.isnan(values)]
        if given.any() and len(forms) < len(given):
            if claim.said:
                self.findings.notice(self.place(None, column), claim.said)
            if claim.unit.load:
                self.findings.loads.setdefault(claim.unit.load, self.place(None, column))
            if claim.column.is_time:
                self.findings.time_forms.setdefault("hours", self.place(None, column))
        span = f"{given.min():,.6g} to {given.max():,.6g}" if len(given) else ""
        self.note(
            column, len(given), f"such as {self.cells(column)[min(forms)]}" if forms else span
        )
        return np.where((values < least) | (values > most) | (needed & np.isnan(values)), 1, values)

    def flags(self, column: str, blank: bool = False) -> Bools:
        """A column of yes and no."""
        if column not in self.columns:
            return np.full(len(self), blank)
        cells = self.cells(column)
        keys = {cell: name_key(cell) or ("yes" if blank else "no") for cell in set(cells)}
        if not set(keys.values()) <= _YES | _NO:
            odd = np.array([keys[cell] not in _YES | _NO for cell in cells])
            self.fault(odd, column, "is neither yes nor no; write one of them")
        found = np.array([keys[cell] in _YES for cell in cells], bool)
        self.note(column, len(cells) - cells.count(""), f"{found.sum():,} yes")
        return found

    def note(self, column: str, filled: int, values: str) -> None:
        """Record how a column was understood."""
        if claim := self.columns.get(column):
            quantity = claim.column.quantity
            unit = quantity.words if quantity and not self.forms.get(column) else ""
            unit = re.sub(r"\btons?\b", "TEU", unit) if claim.unit.load == "TEU" else unit
            unit += f" (x {claim.unit.factor:.6g})" * (claim.unit.factor != 1)
            cells = self.header_of(column), claim.column.name, unit, filled, len(self), values
            self.findings.understood.append(Understood(self.label, self.name, *cells))

    def notice_marked_blanks(self, column: str, meaning: str) -> None:
        """Say how a dash or N/A was read, in a column where it could also mean zero."""
        marks = {name_key(cell) for cell in set(self.cells(column)) if len(cell) < 9} & NOTHING
        if doubtful := sorted(marks - {"", "inf", "+inf", "infinity", "∞", "unlimited"}):
            self.findings.notice(self.label, f"'{doubtful[0]}' in {column} is read as {meaning}")

    @cached_property
    def _style(self) -> NumberStyle:
        numeric = [
            name for name, c in self.columns.items() if c.column.quantity or c.column.is_figure
        ]
        style = NumberStyle(
            map(self.cells, numeric), self.sheet.delimiter == ";" or self.findings.commas
        )
        self.findings.commas |= style.has_decimal_commas()
        return style

    def _read_each(self, column: str) -> Floats:
        values, forms = [], {}
        seen: dict[tuple[type, str], tuple[float, str]] = {}
        for row, cell in enumerate(self.cells(column)):
            key = type(cell), cell
            try:
                if key not in seen:
                    seen[key] = self._read_cell(column, cell)
                value, form = seen[key]
            except ValueError as error:
                self.findings.fault(self.place(row, column), str(error))
                value, form = math.nan if self.columns[column].column.is_time else 1.0, ""
            values.append(value)
            if form:
                forms[row] = form
                if self.columns[column].column.is_time and form not in self.findings.time_forms:
                    self.findings.time_forms[form] = self.place(row, column)
        self.forms[column] = forms
        for reading in self._style.readings.values():
            self.findings.notice(self.label, reading)
        return np.array(values, float)

    def _read_cell(self, column: str, cell: str) -> tuple[float, str]:
        """A number, and the form of time that it was written in, if any."""
        _, own, unit, _ = self.columns[column]
        may_be_time = own.quantity is TIME and not isinstance(cell, Exact)
        moment = read_moment(cell[:80]) if may_be_time else None
        if moment and (own.is_time or moment.form == "time"):
            return moment
        if own.name == "probability" and cell.rstrip().endswith("%"):
            return self._style.read(cell.rstrip()[:-1]) / 100, "percent"

        if own.name == "probability" and (
            parts := re.fullmatch(r"\s*(\d{1,9})\s*/\s*([1-9]\d{0,8})\s*", cell)
        ):
            return int(parts[1]) / int(parts[2]), ""

        def is_own_unit(word: str) -> bool:
            found = own.quantity and read_unit(
                words(word), own.quantity, self.findings.reading.tons_per_teu
            )
            is_money = (
                own.quantity
                and own.quantity.top == "money"
                and read_unit(words(word), own.quantity._replace(per=())) == Unit()
            )
            return bool(
                is_money
                or (
                    found
                    and found.factor == unit.factor
                    and found.load == (unit.load or (found.load and "t"))
                )
            )

        try:
            return self._style.read(cell, is_own_unit), ""
        except ValueError as error:
            if own.is_time and "is not a number" in str(error):
                raise ValueError(
                    f"{error}, or a time such as Mon 18:00 or 2026-03-31 18:00"
                ) from None
            raise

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
            self.rows.append(row)
            self.row_numbers.append(number)


def name_fault(cell: str, kind: str) -> str | None:
    """Why a cell cannot be a name, if it cannot."""
    name = tidy(cell)
    if not name:
        return f"the {kind} is missing; enter one"
    if isinstance(cell, Broken):
        return f"'{cell}' is no {kind}; enter one"
    if CONTROL.search(name) or len(name) > _LONGEST_NAME:
        return f"a {kind} needs a name of at most {_LONGEST_NAME} printable characters"
    return None
