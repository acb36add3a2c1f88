"""The rows below a header, read as names, figures and flags."""

import copy
import itertools
import math
import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.sheet import Covered, Exact, Row, Sheet, cell_at, filled_width, is_blank
from modalshift.io.figures.names import Names, name_fault
from modalshift.io.figures.numbers import NOTHING, NumberStyle
from modalshift.io.findings import Findings, Understood
from modalshift.io.output.files import unguard
from modalshift.io.vocabulary.schema import Column
from modalshift.io.vocabulary.units import TIME, Unit, read_unit, words
from modalshift.model.errors import LARGEST_FIGURE, InputError, unknown
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.names import name_key, tidy
from modalshift.model.times import ENDLESS, Form, Moment, read_moment

_YES = {"yes", "y", "true", "t", "1", "x", "✓", "on", "ja", "oui", "si", "sí", "wahr", "vrai", "是"}
_NO = {"no", "n", "false", "f", "0", "-", "off", "nein", "non", "falsch", "faux", "否"}
TOTALS = {"total", "totals", "grand total", "sum", "合计", "总计"}
_REMARK = re.compile(r"\s*(# |#$|(sources?|notes?|注|来源)\s*[:：])", re.IGNORECASE)
_PLAIN_FIGURE = re.compile(r"[\d.]*")


class Claim(NamedTuple):
    """Where a column stands, and its unit. ``said`` is the notice due if it holds figures."""

    position: int
    column: Column
    unit: Unit = Unit()
    said: str = ""


class Edit(NamedTuple):
    """A cell that ``--set`` changed: its flag, and the size of the unit that its figure is in."""

    flag: str
    unit: float


class Table:
    """Reading a column converts its unit, and reports each bad cell with its place."""

    def __init__(self, name: str, sheet: Sheet, header_row: int, findings: Findings) -> None:
        self.name, self.sheet, self.label, self.findings = name, sheet, sheet.label, findings
        header = sheet.rows[header_row]
        self.header = [cell.strip() for cell in header[: filled_width(header) + 1]]
        self.header_place = (
            sheet.header_place or f"{sheet.label}, row {header_row + sheet.first_row}"
        )
        self.titles = [
            sheet.name,
            *sheet.other_names,
            *(cell for row in sheet.rows[:header_row] for cell in row if cell.strip()),
        ]
        self.columns: dict[str, Claim] = {}
        self.ignored: set[int] = set()
        self.edits: dict[str, dict[int, Edit]] = {}
        #: For each column that has been read, the rows that hold a time and no plain number.
        self.moments: dict[str, dict[int, Moment]] = {}
        self.row_numbers: list[int] = []
        #: A row may end before the header does.
        self.rows: list[Row] = []
        self._cells: dict[str, list[str]] = {}
        self._noticed: set[str] = set()
        #: The flag that made each row that the file does not have.
        self.added: dict[int, str] = {}
        self._take_rows(sheet, header_row)

    def __len__(self) -> int:
        return len(self.rows)

    def header_of(self, column: str) -> str:
        """A column's header as typed."""
        position = self.columns[column].position
        return column if position < 0 else self.header[position] or str(position + 1)

    def has_header(self, column: str) -> bool:
        """Whether a column is in the file, and not just made by ``--set``."""
        return column in self.columns and self.columns[column].position >= 0

    def place(self, row: int | None, column: str | None = None) -> str:
        """File, row (None for the header) and column of a cell, as the user sees them."""
        if row is not None and (edit := self.edits.get(column or "", {}).get(row)):
            return edit.flag
        if row in self.added:
            return self.added[row]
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

    def notice_once(self, topic: str, place: str, message: str) -> None:
        """Give a notice for the first row of a kind, and none for the others."""
        if topic not in self._noticed:
            self._noticed.add(topic)
            self.findings.notice(place, message)

    def cells(self, column: str) -> list[str]:
        """The text of a column, blank if the table lacks it."""
        if column not in self._cells:
            position = self.columns[column].position if column in self.columns else -1
            if position < 0:
                return self._cells.setdefault(column, [""] * len(self))
            self._cells[column] = [
                row[position] if position < len(row) else "" for row in self.rows
            ]
            if self.sheet.has_merges:
                self._uncover(column)
        return self._cells[column]

    def is_blank(self, row: int, column: str) -> bool:
        """Whether a cell is empty, or holds a mark for nothing."""
        return name_key(self.cells(column)[row]) in NOTHING

    def is_endless(self, column: str) -> Bools:
        """Which cells say inf. Among figures they are blanks."""
        cells = self.cells(column)
        endless = {cell for cell in set(cells) if cell.strip().casefold() in ENDLESS}
        return np.array([cell in endless for cell in cells], bool)

    def edit(self, column: str, edits: Mapping[int, tuple[str, Edit]]) -> None:
        """Put new text into some rows of a column."""
        cells = list(self.cells(column))
        made = dict(self.edits.get(column, {}))
        for row, (cell, edit) in edits.items():
            cells[row] = cell
            made[row] = edit
        self._keep_style()
        self._cells[column] = cells
        self.edits[column] = made

    def add_row(self, cells: Mapping[str, str], flag: str) -> int:
        """Add a row that a flag makes, with its cells by column, and return its position."""
        self._keep_style()
        self._cells = {name: [*self.cells(name), cells.get(name, "")] for name in self.columns}
        self.rows.append(())
        self.row_numbers.append(0)
        self.added[len(self) - 1] = flag
        return len(self) - 1

    def scaled(self, column: str, row: int, factor: float) -> tuple[str, float] | None:
        """A cell times a factor: its new text, and the size of that text's unit. None if blank."""
        cell = self.cells(column)[row]
        try:
            value = self._read_cell(column, cell)
        except ValueError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None
        if not isinstance(value, Moment):
            edit = self.edits.get(column, {}).get(row)
            unit = edit.unit if edit else self.columns[column].unit.factor
            return None if math.isnan(value) else (Exact(repr(value * factor)), unit)
        if value.hours == math.inf:
            return cell, 1.0
        if value.form is not Form.TIME:
            raise InputError("a day or a date cannot change by a share; give the new time")
        hours = value.hours * factor
        if hours < 0 or not self.columns[column].column.is_time:
            return Exact(repr(hours)), 1.0
        minutes, seconds = divmod(round(3600 * hours, 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}", 1.0

    def copy(self) -> "Table":
        """The same table, to be edited on its own."""
        self._keep_style()
        twin = copy.copy(self)
        twin.columns = dict(self.columns)
        twin.edits = dict(self.edits)
        twin.moments = {}
        twin._cells = dict(self._cells)
        return twin

    def draft(self, rows: Ints) -> "Table":
        """A copy of some rows, which can be read without any fault or notice being reported."""
        draft, kept = self.copy(), rows.tolist()
        draft.findings = Findings(self.findings.reading)
        draft._noticed = set()
        draft.rows = [self.rows[row] for row in kept]
        draft.row_numbers = [self.row_numbers[row] for row in kept]
        draft._cells = {name: [self.cells(name)[row] for row in kept] for name in self.edits}
        draft.edits = {
            name: {new: edits[row] for new, row in enumerate(kept) if row in edits}
            for name, edits in self.edits.items()
        }
        return draft

    def unused(self) -> list[tuple[int, str]]:
        """Position and text of each header that no column has claimed."""
        taken = {claim.position for claim in self.columns.values()} | self.ignored
        return [(i, text) for i, text in enumerate(self.header) if text and i not in taken]

    def unheaded(self) -> list[int]:
        """The positions of the columns that hold something, and have no header."""
        taken = {claim.position for claim in self.columns.values()}
        headed = {i for i, text in enumerate(self.header) if text} | taken
        first = next(i for i in itertools.count() if i not in headed)
        filled: set[int] = set()
        for row in self.rows:
            if len(row) > first:
                filled.update(i for i in range(first, len(row)) if row[i].strip())
        return sorted(filled - headed)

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

    def times(self, column: str) -> list[Moment | None]:
        """A column of times, with None for a blank or a fault."""
        hours = self.figures(column).tolist()
        times = [None if math.isnan(each) else Moment.plain(each) for each in hours]
        for row, moment in self.moments.get(column, {}).items():
            times[row] = moment
        return times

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
        claim = self.columns[column]
        moments = [
            row for row, time in self.moments.get(column, {}).items() if time.hours < math.inf
        ]
        factors = np.full(len(self), claim.unit.factor)
        for row, edit in self.edits.get(column, {}).items():
            factors[row] = edit.unit
        factors[moments] = 1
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
        if given.any() and len(moments) < len(given):
            if claim.said:
                self.findings.notice(self.place(None, column), claim.said)
            if claim.unit.load:
                self.findings.loads.setdefault(claim.unit.load, self.place(None, column))
            if claim.column.is_time:
                self.findings.time_forms.setdefault(Form.HOURS, self.place(None, column))
        span = f"{given.min():,.6g} to {given.max():,.6g}" if len(given) else ""
        example = f"such as {self.cells(column)[moments[0]]}" if moments else ""
        self.note(column, len(given), example or span)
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
            unit = quantity.words if quantity and not values.startswith("such as") else ""
            unit = re.sub(r"\btons?\b", "TEU", unit) if claim.unit.load == "TEU" else unit
            unit += f" (x {claim.unit.factor:.6g})" * (claim.unit.factor != 1)
            cells = self.header_of(column), claim.column.name, unit, filled, len(self), values
            self.findings.understood[Understood(self.label, self.name, *cells)] = None

    def notice_marked_blanks(self, column: str, meaning: str) -> None:
        """Say how a dash or N/A was read, in a column where it could also mean zero."""
        marks = {name_key(cell) for cell in set(self.cells(column)) if len(cell) < 9} & NOTHING
        if doubtful := sorted(marks - ENDLESS - {""}):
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

    def _uncover(self, column: str) -> None:
        """A cell that is merged across columns fills those that hold the same quantity."""
        own = self.columns[column]
        quantities = {claim.position: claim.column.quantity for claim in self.columns.values()}
        cells = self._cells[column]
        for number, row in enumerate(self.rows):
            source = own.position
            while isinstance(cell_at(row, source), Covered):
                source -= 1
            if source == own.position:
                continue
            if source in quantities and quantities[source] is own.column.quantity:
                cells[number] = row[source]
            else:
                notice = "is merged with a column of another kind, and is read as blank"
                self.notice_once(f"merged {column}", self.place(number, column), notice)

    def _keep_style(self) -> None:
        """Settle the decimal mark on the file's own cells, before any is edited or left out."""
        _ = self._style

    def _read_each(self, column: str) -> Floats:
        is_time = self.columns[column].column.is_time
        values = []
        moments = self.moments[column] = {}
        seen: dict[tuple[type, str], float | Moment] = {}
        for row, cell in enumerate(self.cells(column)):
            key = type(cell), cell
            try:
                if key not in seen:
                    seen[key] = self._read_cell(column, cell)
                value = seen[key]
            except ValueError as error:
                self.findings.fault(self.place(row, column), str(error))
                value = math.nan if is_time else 1.0
            if cell.startswith("#N/A") and self.name != "matrix":
                self.notice_once(
                    f"#N/A in {column}",
                    self.place(row, column),
                    "#N/A marks a lookup that failed, and is read as a blank; correct or empty it",
                )
            if isinstance(value, Moment):
                moments[row] = value
                if is_time and value.form not in (Form.HOURS, *self.findings.time_forms):
                    self.findings.time_forms[value.form] = self.place(row, column)
                value = value.hours if value.hours < math.inf else math.nan
            values.append(value)
        for reading in self._style.readings.values():
            self.findings.notice(self.label, reading)
        return np.array(values, float)

    def _read_cell(self, column: str, cell: str) -> float | Moment:
        """A number in the cell's own unit, or a time. Raises ValueError with advice."""
        _, own, unit, _ = self.columns[column]
        may_be_time = own.quantity is TIME and not _PLAIN_FIGURE.fullmatch(cell)
        moment = read_moment(cell[:80]) if may_be_time else None
        if moment and (own.is_time or moment.form is Form.TIME):
            return moment
        if own.name == "probability":
            if cell.rstrip().endswith("%"):
                return self._style.read(cell.rstrip()[:-1]) / 100
            if fraction := re.fullmatch(r"\s*(\d{1,9})\s*/\s*([1-9]\d{0,8})\s*", cell):
                return int(fraction[1]) / int(fraction[2])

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
            return self._style.read(cell, is_own_unit)
        except ValueError as error:
            if own.is_time and "is not a number" in str(error):
                raise ValueError(
                    f"{error}, or a time such as Mon 18:00 or 2026-03-31 18:00"
                ) from None
            raise

    def _take_rows(self, sheet: Sheet, header_row: int) -> None:
        header = sheet.rows[header_row]
        below = itertools.islice(sheet.rows, header_row + 1, None)
        for number, row in enumerate(below, header_row + 1 + sheet.first_row):
            if is_blank(row) or row == header:
                continue
            if _REMARK.match(row[0]) and is_blank(row[1:]):
                self.findings.notice(f"{self.label}, row {number}", "skipped as a remark")
                continue
            if row[0].strip().casefold() in TOTALS and not any(map(str.isalpha, "".join(row[1:]))):
                self.findings.notice(f"{self.label}, row {number}", "skipped as a total")
                continue
            if len(row) > len(header) and sheet.delimiter and not is_blank(row[len(header) :]):
                self.findings.fault(
                    f"{self.label}, row {number}",
                    f"has {len(row)} cells under {len(header)} headers; put quotation marks around "
                    f"any name or figure that contains '{sheet.delimiter}'",
                )
                continue
            self.rows.append(row)
            self.row_numbers.append(number)
