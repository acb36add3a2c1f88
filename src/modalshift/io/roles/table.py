"""The rows below a header, and the field that each of its columns holds."""

import copy
import itertools
import re
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.cell import Covered, NumberStyle, is_figure
from modalshift.io.cells.sheet import Row, Sheet, cell_at, filled_width, is_blank
from modalshift.io.findings import Findings, Understood, shortened
from modalshift.io.vocabulary.schema import COLUMN_NAMED, InputColumn
from modalshift.io.vocabulary.units import TIME, Unit, read_unit, words
from modalshift.model.index import Bools, Ints
from modalshift.model.times import Form, Moment, read_moment

#: What a row of totals is called.
TOTALS = {"total", "totals", "grand total", "sum", "合计", "总计"}
#: The position of a column that only ``--set`` has made.
_NOT_IN_FILE = -1
_REMARK = re.compile(r"\s*(# |#$|(sources?|notes?|注|来源)\s*[:：])", re.IGNORECASE)
_PLAIN_FIGURE = re.compile(r"\d*\.?\d*")
_FRACTION = re.compile(r"\s*(\d{1,9})\s*/\s*([1-9]\d{0,8})\s*")


class Claim(NamedTuple):
    """Says that the cells at a position hold a column, in some unit.

    The ``notice`` about that unit is given only if the cells turn out to hold figures. ``stated``
    is the text that the unit comes from, which may also name a currency or a period.
    """

    position: int
    column: InputColumn
    unit: Unit = Unit()
    notice: str = ""
    stated: str = ""


class Edit(NamedTuple):
    """The new text of a cell, the size of its figure's unit, and the ``--set`` that made it."""

    text: str
    unit_factor: float
    flag: str


class Table:
    """The cells of a list or a matrix, still as text, with the place of each for messages.

    Rows are counted from 0, without those that hold no data. A *field* is the name under which
    a column is claimed. That is the column's own name, except in a wide table or a matrix, which
    have a field for each mode or destination.

    Attributes
    ----------
    name
        The table that it is, such as ``links``; or ``matrix``.
    titles
        The sheet's names, and the texts above its header.
    columns
        The claim of each field.
    ignored
        The positions of the columns that the user has said to ignore.
    dropped
        The fields that a header names but that this table cannot use, each with the reason.
    rows, row_numbers
        The rows as in the file, and the number that the user sees for each. A row may end
        before the header does.
    edits, added
        What ``--set`` has done: the edits by field and row, and the flag behind each new row.
    moments
        For each field that has been read, the rows that hold a time and no plain number.
    """

    def __init__(self, name: str, sheet: Sheet, header_row: int, findings: Findings) -> None:
        self.name = name
        self.sheet = sheet
        self.label = sheet.label
        self.findings = findings
        header = sheet.rows[header_row]
        # One blank is kept, as it may be the corner of a matrix with its origins on the right.
        self.header = [cell.strip() for cell in header[: filled_width(header) + 1]]
        header_number = header_row + sheet.first_row
        self.header_place = sheet.header_place or f"{sheet.label}, row {header_number}"
        above = [cell for row in sheet.rows[:header_row] for cell in row if cell.strip()]
        self.titles = [sheet.name, *sheet.other_names, *itertools.filterfalse(is_figure, above)]
        self.columns: dict[str, Claim] = {}
        self.ignored: set[int] = set()
        self.dropped: dict[str, str] = {}
        self.rows: list[Row] = []
        self.row_numbers: list[int] = []
        self.edits: dict[str, dict[int, Edit]] = {}
        self.added: dict[int, str] = {}
        self.moments: dict[str, dict[int, Moment]] = {}
        self._cells: dict[str, list[str]] = {}
        self._noticed: set[str] = set()
        self._take_rows(sheet, header_row)

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, field: str) -> list[str]:
        """The text of a field in each row; blank if the table lacks it."""
        if field not in self._cells:
            self._cells[field] = self._cells_in_file(field)
        return self._cells[field]

    def has_header(self, field: str) -> bool:
        """Whether a field is in the file, and not just made by ``--set``."""
        return field in self.columns and self.columns[field].position != _NOT_IN_FILE

    def header_of(self, field: str) -> str:
        """A field's header as typed or, if that is blank, the number of its column."""
        position = self.columns[field].position
        if position == _NOT_IN_FILE:
            return field
        return self.header[position] or str(position + 1)

    def drop(self, fields: Iterable[str], reason: str) -> None:
        """Give up the claims of any of these fields, so that their columns are not read."""
        for field in fields:
            if self.columns.pop(field, None):
                self.dropped[field] = reason

    def unused(self) -> dict[int, str]:
        """The headers that no field has claimed, by their positions."""
        taken = {claim.position for claim in self.columns.values()} | self.ignored
        return {i: text for i, text in enumerate(self.header) if text and i not in taken}

    def unread(self) -> dict[int, str]:
        """`unused`, without the headers that the format's reader has acted on."""
        return {i: text for i, text in self.unused().items() if text not in self.sheet.used}

    def unheaded(self) -> list[int]:
        """The positions of the columns that hold something, and have no header."""
        headed = {i for i, text in enumerate(self.header) if text}
        headed |= {claim.position for claim in self.columns.values()}
        first = next(i for i in itertools.count() if i not in headed)
        filled: set[int] = set()
        for row in self.rows:
            if len(row) > first:
                filled.update(i for i in range(first, len(row)) if row[i].strip())
        return sorted(filled - headed)

    @cached_property
    def number_style(self) -> NumberStyle:
        """How the table writes its figures, as all its columns of figures show."""
        fields = [field for field, claim in self.columns.items() if claim.column.holds_figures]
        expect_commas = self.sheet.delimiter == ";" or self.findings.has_decimal_commas
        style = NumberStyle(map(self.cells, fields), expect_commas)
        self.findings.has_decimal_commas |= style.has_decimal_commas()
        return style

    def place(self, row: int | None, field: str | None = None) -> str:
        """The file, row and column of a cell, or the flag that set it. Row None is the header."""
        if row is None:
            place = self.header_place
        elif edit := self.edits.get(field or "", {}).get(row):
            return edit.flag
        elif row in self.added:
            return self.added[row]
        else:
            place = f"{self.label}, row {self.row_numbers[row]}"
        if field and field in self.columns:
            return f"{place}, column {self.header_of(field)}"
        return place

    def fault(self, rows: Bools, field: str, message: str) -> None:
        """Report the same fault for each marked row."""
        for row in np.flatnonzero(rows).tolist():
            self.findings.fault(self.place(row, field), message)

    def notice_once(self, topic: str, place: str, message: str) -> None:
        """Give a notice for the first row on a topic, and none for the others."""
        if topic not in self._noticed:
            self._noticed.add(topic)
            self.findings.notice(place, message)

    def record(self, field: str, filled: int, values: str, are_times: bool = False) -> None:
        """Record for ``modalshift check`` how a field was read, with a summary of its values."""
        if field not in self.columns:
            return
        claim = self.columns[field]
        unit = ""
        if claim.column.quantity and not are_times:
            unit = claim.column.quantity.model_unit_with(claim.unit.load)
        if claim.unit.factor != 1:
            unit += f" (x {claim.unit.factor:.6g})"
        understood = Understood(
            source=self.label,
            table=self.name,
            header=self.header_of(field),
            field=claim.column.name,
            unit=unit,
            filled=filled,
            rows=len(self),
            values=values,
        )
        self.findings.understood[understood] = None

    def unit_factor(self, field: str, row: int) -> float:
        """The size of the unit that a cell's figure is in."""
        edit = self.edits.get(field, {}).get(row)
        return edit.unit_factor if edit else self.columns[field].unit.factor

    def edit(self, field: str, edits: Mapping[int, Edit]) -> None:
        """Put new text into some rows of a field. Copies of the table keep the old."""
        cells = list(self.cells(field))
        for row, edit in edits.items():
            cells[row] = edit.text
        self._settle_number_style()
        self._cells[field] = cells
        self.edits[field] = {**self.edits.get(field, {}), **edits}

    def add_column(self, field: str, column: InputColumn) -> None:
        """Give the table a field that ``--set`` needs, unless it has that already."""
        self.columns.setdefault(field, Claim(_NOT_IN_FILE, column))

    def add_row(self, cells: Mapping[str, str], flag: str) -> int:
        """Add a row that a flag makes, with its cells by field, and return its position."""
        for field in cells:
            self.add_column(field, COLUMN_NAMED[self.name][field])
        self._settle_number_style()
        row = len(self)
        self._cells = {field: [*self.cells(field), cells.get(field, "")] for field in self.columns}
        self.rows.append(())
        self.row_numbers.append(0)
        self.added[row] = flag
        return row

    def copy(self) -> "Table":
        """The same table, to be edited on its own."""
        self._settle_number_style()
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict):
                setattr(twin, name, value.copy())
        twin.moments = {}
        return twin

    def draft(self, rows: Ints) -> "Table":
        """A copy of some rows, which can be read without any fault or notice being reported."""
        kept = rows.tolist()
        draft = self.copy()
        draft.findings = self.findings.muted()
        draft._noticed = set()
        draft.rows = [self.rows[row] for row in kept]
        draft.row_numbers = [self.row_numbers[row] for row in kept]
        draft._cells = {}
        for field, edits in self.edits.items():
            cells = self.cells(field)
            draft._cells[field] = [cells[row] for row in kept]
            draft.edits[field] = {new: edits[row] for new, row in enumerate(kept) if row in edits}
        return draft

    def _settle_number_style(self) -> None:
        """Settle the decimal mark on the file's own cells, before any is edited or left out."""
        _ = self.number_style

    def _cells_in_file(self, field: str) -> list[str]:
        if not self.has_header(field):
            return [""] * len(self)
        position = self.columns[field].position
        cells = [row[position] if position < len(row) else "" for row in self.rows]
        if self.sheet.has_merges:
            self._fill_merged(field, cells)
        return cells

    def _fill_merged(self, field: str, cells: list[str]) -> None:
        """Fill each covered cell from the merged one to its left, if both hold one quantity."""
        position = self.columns[field].position
        quantity_at = {claim.position: claim.column.quantity for claim in self.columns.values()}
        for number, row in enumerate(self.rows):
            source = position
            while isinstance(cell_at(row, source), Covered):
                source -= 1
            if source == position:
                continue
            if source in quantity_at and quantity_at[source] is self.columns[field].column.quantity:
                cells[number] = row[source]
            else:
                notice = "is merged with a column of another kind, and is read as blank"
                self.notice_once(f"merged {field}", self.place(number, field), notice)

    def _take_rows(self, sheet: Sheet, header_row: int) -> None:
        """Keep the rows of data: not blanks, repeated headers, remarks or totals."""
        header = sheet.rows[header_row]
        below = itertools.islice(sheet.rows, header_row + 1, None)
        for number, row in enumerate(below, header_row + 1 + sheet.first_row):
            if is_blank(row) or row == header:
                continue
            if _REMARK.match(row[0]) and is_blank(row[1:]):
                self.findings.notice(f"{self.label}, row {number}", "skipped as a remark")
            elif row[0].strip().casefold() in TOTALS and not _has_letters(row[1:]):
                self.findings.notice(f"{self.label}, row {number}", "skipped as a total")
            elif len(row) > len(header) and sheet.delimiter and not is_blank(row[len(header) :]):
                self.findings.fault(
                    f"{self.label}, row {number}",
                    f"has {len(row)} cells under {len(header)} headers; put quotation marks around "
                    f"any name or figure that contains '{sheet.delimiter}'",
                )
            else:
                self.rows.append(row)
                self.row_numbers.append(number)


def read_cell(table: Table, field: str, cell: str) -> float | Moment:
    """One cell, as a number in its own unit or as a time. A blank is NaN.

    Raises
    ------
    ValueError
        With advice, if the cell is neither.
    """
    claim = table.columns[field]
    column = claim.column
    if column.quantity is TIME and not _PLAIN_FIGURE.fullmatch(cell):
        moment = read_moment(shortened(cell))
        # A duration may be written as 1:30, but has no day.
        if moment and (column.is_time or moment.form is Form.TIME):
            return moment
    if column.name == "probability":
        if cell.rstrip().endswith("%"):
            return table.number_style.read(cell.rstrip().removesuffix("%")) / 100
        if fraction := _FRACTION.fullmatch(cell):
            return int(fraction[1]) / int(fraction[2])
    is_own_unit = partial(_is_own_unit, claim, table.findings.reading.tons_per_teu)
    try:
        return table.number_style.read(cell, is_own_unit)
    except ValueError as error:
        if column.is_time and "is not a number" in str(error):
            raise ValueError(f"{error}, or a time such as Mon 18:00 or 2026-03-31 18:00") from None
        raise


def _is_own_unit(claim: Claim, tons_per_teu: float | None, text: str) -> bool:
    """Whether the text after a figure, as in 500 kg, only repeats the unit of its column."""
    quantity = claim.column.quantity
    if quantity is None:
        return False
    unit = read_unit(words(text), quantity, tons_per_teu)
    if quantity.top == "money" and read_unit(words(text), quantity._replace(per=())) == Unit():
        return True  # It is a currency.
    if unit is None or unit.factor != claim.unit.factor:
        return False
    if claim.unit.load:
        return unit.load == claim.unit.load
    return unit.load != "TEU"


def _has_letters(cells: Row) -> bool:
    return any(map(str.isalpha, "".join(cells)))
