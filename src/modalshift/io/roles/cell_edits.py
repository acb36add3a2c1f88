"""``--set TABLE.ROW.COLUMN=VALUE``: parse a change, and make it to the cells that it names."""

import math
import re
import shlex
from collections.abc import Callable, Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import Exact, time_text
from modalshift.io.findings import Findings
from modalshift.io.roles.table import NOT_IN_FILE, Claim, Edit, Table, read_cell
from modalshift.io.vocabulary.headers import key_of, match_header, table_named
from modalshift.io.vocabulary.schema import COLUMN_NAMED, COLUMNS, Column
from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.model.times import Form, Moment

#: In place of a name, this means every row.
ANY = "*"
#: The size of the model's own unit.
_MODEL_UNIT = 1.0
_RELATIVE = re.compile(r"([+-]\d*\.?\d+)\s*%")
_PLAIN_NUMBER = re.compile(r"-?\d+\.?\d*")


class Change(NamedTuple):
    """One ``--set KEY=VALUE``, whose key is TABLE.ROW.COLUMN.

    ``factor`` is None unless the value is relative, as -10% is.
    """

    key: str
    row: str
    column: str
    value: str
    factor: float | None

    @property
    def flag(self) -> str:
        """The change as it was typed."""
        return f"--set {self.key}={self.value}"


class NamedColumn(NamedTuple):
    """The column that a change names. If it does so ``by_header``, it uses that header's unit."""

    column: Column
    by_header: bool


class Target(NamedTuple):
    """The cells that a change names: some rows of one field of a table."""

    table: Table
    field: str
    rows: list[int]
    column: Column
    by_header: bool


#: For some rows whose cells are blank, the figure that each stands for; NaN if it is none.
ImpliedFigures = Callable[[list[int]], Sequence[float]]


def relative_factor(value: str) -> float | None:
    """0.9 for -10%; None for a value that is not relative."""
    match = _RELATIVE.fullmatch(value)
    return 1 + float(match[1]) / 100 if match else None


def changes_to(table: str, findings: Findings) -> list[Change]:
    """The changes that name a table, in the order given. They are marked as answered."""
    changes = []
    for key, value in findings.reading.set:
        name, _, row_and_column = key.partition(".")
        row, _, column = row_and_column.rpartition(".")
        if table_named(name) == table and row:
            findings.answered.add(("set", key))
            factor = relative_factor(value)
            changes.append(Change(key=key, row=row, column=column, value=value, factor=factor))
    return changes


def named_column(table: Table, kind: str, name: str) -> NamedColumn:
    """The column of a kind of table that a name means: as its own name, a header or an alias."""
    for column in COLUMNS[kind]:
        if key_of(column.name) == key_of(name):
            return NamedColumn(column, by_header=False)
    match = match_header(kind, name)
    by_alias = match.column if match and not match.unit else None
    # Links have many layouts, so a usual name for one of their columns means the same in all.
    if by_alias and kind == "links":
        return NamedColumn(by_alias, by_header=False)
    for field, claim in table.columns.items():
        if field == claim.column.name and key_of(table.header_of(field)) == key_of(name):
            return NamedColumn(claim.column, by_header=True)
    if by_alias:
        return NamedColumn(by_alias, by_header=False)
    raise InputError(unknown("column", name, COLUMN_NAMED[kind]))


def edit_cells(target: Target, change: Change, implied: ImpliedFigures) -> int:
    """Make a change to some cells. Returns how many of them had no figure to change by a share."""
    target.table.columns.setdefault(target.field, Claim(NOT_IN_FILE, target.column))
    if change.factor is None:
        _replace_cells(target, change)
        return 0
    return _scale_cells(target, change.factor, change.flag, implied)


def scaled_cell(table: Table, field: str, row: int, factor: float, flag: str) -> Edit | None:
    """The edit that multiplies a cell by a factor; None if the cell is blank."""
    cell = table.cells(field)[row]
    try:
        value = read_cell(table, field, cell)
    except ValueError as error:
        raise InputError(f"{table.place(row, field)}: {error}") from None
    if not isinstance(value, Moment):
        if math.isnan(value):
            return None
        return Edit(Exact(repr(value * factor)), table.unit_factor(field, row), flag)
    if value.hours == math.inf:
        return Edit(cell, _MODEL_UNIT, flag)
    if value.form is not Form.TIME:
        raise InputError("a day or a date cannot change by a share; give the new time")
    hours = value.hours * factor
    if hours < 0 or not table.columns[field].column.is_time:
        return Edit(Exact(repr(hours)), _MODEL_UNIT, flag)
    # It stays a time of day, as that repeats daily and a number of hours does not.
    return Edit(time_text(3600 * hours, decimals=6), _MODEL_UNIT, flag)


def report_blanks(
    findings: Findings, change: Change, column: Column, blanks: int, cells: int
) -> None:
    """Say that a change by a share has passed over some of its cells, or refuse it if over all."""
    if not blanks:
        return
    if column.name == "capacity_t":
        findings.notice(change.flag, f"{blanks:,} unlimited capacity(s) stay unlimited")
    elif blanks < cells:
        findings.notice(change.flag, f"{blanks:,} blank cell(s) stay blank")
    else:
        raise InputError("the cell is blank, so it cannot change by a share")


def _replace_cells(target: Target, change: Change) -> None:
    table = target.table
    is_number = target.column.holds_figures and _PLAIN_NUMBER.fullmatch(change.value)
    text = Exact(change.value) if is_number else change.value
    unit_factor = table.columns[target.field].unit.factor if target.by_header else _MODEL_UNIT
    table.edit(target.field, dict.fromkeys(target.rows, Edit(text, unit_factor, change.flag)))
    if is_number and not target.by_header:
        _notice_other_unit(target, change)


def _scale_cells(target: Target, factor: float, flag: str, implied: ImpliedFigures) -> int:
    if not target.column.holds_figures:
        raise InputError(f"{target.column.name} holds no figures, so it cannot change by a share")
    edits = {}
    blank_rows = []
    for row in target.rows:
        if edit := scaled_cell(target.table, target.field, row, factor, flag):
            edits[row] = edit
        else:
            blank_rows.append(row)
    if blank_rows:
        for row, figure in zip(blank_rows, implied(blank_rows), strict=True):
            if math.isfinite(figure):
                edits[row] = Edit(Exact(repr(figure * factor)), _MODEL_UNIT, flag)
    target.table.edit(target.field, edits)
    return len(target.rows) - len(edits)


def _notice_other_unit(target: Target, change: Change) -> None:
    """Say that a new figure is in the model's unit, if the cells around it are in another."""
    table = target.table
    column = target.column
    if column.quantity is None or table.columns[target.field].unit.factor == _MODEL_UNIT:
        return
    notice = (
        f"{change.value} is in the unit of {column.name} ({column.quantity.model_unit}), and the "
        f"cells of {table.label} are in another"
    )
    header = table.header_of(target.field)
    if target.field == column.name and named_column(table, table.name, header).by_header:
        table_and_row, _, _ = change.key.rpartition(".")
        by_header = shlex.quote(f"{table_and_row}.{header}={change.value}")
        notice += f"; for theirs, write --set {by_header}"
    table.findings.notice(change.flag, notice)
