"""Read a table's column as names, figures, times or yes and no, and report each bad cell."""

import math
from collections.abc import Hashable, Iterable
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np

from modalshift.io.cells.cell import NO, NOTHING, YES, Midnight, name_fault, unguard
from modalshift.io.roles.table import Table, read_cell
from modalshift.io.vocabulary.units import currencies_in, period_in, words
from modalshift.model import InputError
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.names import name_key, tidy
from modalshift.model.times import ENDLESS, Form, Moment

#: The position of a name that is blank or unknown.
NO_NAME = -1
_NAMES_IN_A_SUMMARY = 3

#: Stands in for a figure that has a fault, so that the reading can go on to find the others.
AFTER_A_FAULT = 1.0
#: A spreadsheet counts the days from 1900.
_NUMBER_OF_1970 = 25_569
#: No mark for nothing is longer, even with some spaces around it.
_LONGEST_MARK = 8

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


# The names of cities, modes and other things, as the tables spell them.


class Names:
    """A numbered set of names that ignores case and stray spaces, and keeps each first spelling.

    A set that ``is_open`` accepts any name. It stands in for a table that is absent or has a
    fault. ``kind`` is what messages call one of the names.
    """

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind = kind
        self.is_open = False
        self.names = list(names)
        self._positions = {name_key(name): i for i, name in enumerate(self.names)}

    def find(self, name: str) -> int:
        """The position of a name, or `NO_NAME`."""
        if self.is_open:
            return self.add(name)
        return self._positions.get(name_key(name), NO_NAME)

    def add(self, name: str) -> int:
        """The position of a name, which is added if it is new."""
        position = self._positions.setdefault(name_key(name), len(self.names))
        if position == len(self.names):
            self.names.append(tidy(name))
        return position

    def position_of(self, name: str) -> int:
        """The position of a known name. Any other is refused, even by an open set."""
        if name_key(name) not in self._positions:
            raise InputError(unknown(self.kind, name, self.names))
        return self._positions[name_key(name)]

    def at(self, position: int) -> str | None:
        """The name at a position; None for `NO_NAME`."""
        return None if position == NO_NAME else self.names[position]


def read_names(
    table: Table, field: str, known: Names, *, add: bool = False, optional: bool = False
) -> Ints:
    """The position in ``known`` of each row's name; `NO_NAME` for a blank or a fault.

    A new name is a fault unless it is to be added, and a blank is one unless it is ``optional``.
    """
    cells = table.cells(field)
    look_up = known.add if add else known.find
    position_of = {}
    fault_of = {}
    for cell in dict.fromkeys(cells):
        if fault := name_fault(cell, known.kind):
            fault_of[cell] = fault
            position_of[cell] = NO_NAME
        else:
            position_of[cell] = look_up(unguard(cell))
    positions = np.array([position_of[cell] for cell in cells], np.int64)

    allowed_blanks = {cell for cell in fault_of if optional and not tidy(cell)}
    for row in np.flatnonzero(positions == NO_NAME).tolist():
        cell = cells[row]
        if cell not in allowed_blanks:
            message = fault_of.get(cell) or partial(unknown, known.kind, tidy(cell), known.names)
            table.findings.fault(table.place(row, field), message)

    valid = [cell for cell, position in position_of.items() if position != NO_NAME]
    count = len({position_of[cell] for cell in valid})
    examples = ", ".join(map(tidy, valid[:_NAMES_IN_A_SUMMARY]))
    table.record(field, int(np.sum(positions != NO_NAME)), f"{count:,} name(s): {examples}")
    return positions


def is_repeated(positions: Ints) -> Bools:
    """Which rows have the name of an earlier row."""
    _, first_rows = np.unique(positions, return_index=True)
    repeats: Bools = positions != NO_NAME
    repeats[first_rows] = False
    return repeats


# Figures and times, converted to the model's units.


def read_figures(table: Table, field: str, *, needed: bool = False, least: float = 0.0) -> Floats:
    """A column of figures in the model's unit, with NaN for a blank."""
    return checked_figures(table, field, typed_figures(table, field), needed=needed, least=least)


def read_prices(table: Table, field: str, advice: str = "enter a figure") -> Floats:
    """`read_figures` for a column in which a blank costs nothing, so that inf cannot be one."""
    table.fault(says_endless(table, field), field, f"this cannot be endless; {advice}")
    return read_figures(table, field)


def refuse_endless(table: Table, field: str, where: Bools) -> None:
    """Refuse inf in some rows, in which it would be taken for a blank that costs nothing."""
    table.fault(where & says_endless(table, field), field, "this cannot be endless; enter a figure")


def read_times(table: Table, field: str) -> list[Moment | None]:
    """A column of times, with None for a blank or for a cell that is no time."""
    figures = read_figures(table, field).tolist()
    times = [None if math.isnan(hours) else Moment.plain(hours) for hours in figures]
    moments = table.moments.get(field, {})
    if not moments and field in table.columns and "date" in words(table.columns[field].stated):
        fault = "may be a spreadsheet's number for a date; write it as 2026-03-31"
        table.fault(np.array(figures) > _NUMBER_OF_1970, field, fault)
    has_times_of_day = any(moment.form is Form.DATE_AND_TIME for moment in moments.values())
    for row, moment in moments.items():
        is_a_time = has_times_of_day and isinstance(table.cells(field)[row], Midnight)
        times[row] = moment._replace(names_no_time=False) if is_a_time else moment
    return times


def typed_figures(table: Table, field: str) -> Floats:
    """The first half of `read_figures`: the numbers as they are typed, in their own unit."""
    if field not in table.columns:
        return np.full(len(table), math.nan)
    values = table.number_style.read_simple(table.cells(field))
    if values is None:
        return _read_cell_by_cell(table, field)
    return values


def checked_figures(
    table: Table,
    field: str,
    typed: Floats,
    *,
    needed: bool | Bools = False,
    least: float = 0.0,
    most: float = LARGEST_FIGURE,
) -> Floats:
    """The second half of `read_figures`: convert the numbers, and check their range.

    Where they are ``needed``, a blank is a fault.
    """
    if field not in table.columns:
        return typed
    moments = table.moments.get(field, {})
    time_rows = [row for row, moment in moments.items() if moment.hours < math.inf]
    factors = np.full(len(table), table.columns[field].unit.factor)
    for row, edit in table.edits.get(field, {}).items():
        factors[row] = edit.unit_factor
    factors[time_rows] = 1  # A time such as 1:30 is in hours, whatever the column's unit.
    with np.errstate(over="ignore", invalid="ignore"):
        values = typed * factors

    is_missing = np.isnan(values) & needed
    is_too_low = values < least
    is_too_high = values > most
    table.fault(is_missing, field, "the figure is missing; enter one")
    table.fault(is_too_low, field, _too_low_fault(field, least))
    table.fault(is_too_high, field, f"the figure is above {most:g}; correct it")
    _report_reading(table, field, values[~np.isnan(values)], time_rows)
    return np.where(is_missing | is_too_low | is_too_high, AFTER_A_FAULT, values)


def says_endless(table: Table, field: str) -> Bools:
    """Which cells say inf. `read_figures` gives them as blanks."""
    cells = table.cells(field)
    endless = {cell for cell in set(cells) if cell.strip().casefold() in ENDLESS}
    return np.array([cell in endless for cell in cells], bool)


def notice_marked_blanks(table: Table, field: str, meaning: str) -> None:
    """Say how a dash or N/A was read, in a column where it could also mean zero."""
    short_cells = {name_key(cell) for cell in set(table.cells(field)) if len(cell) <= _LONGEST_MARK}
    if "x" in short_cells:
        table.findings.fault(table.place(None, field), "'x' may mean yes or no; enter a figure")
    elif marks := (short_cells & NOTHING) - ENDLESS - {""}:
        table.findings.notice(table.label, f"'{min(marks)}' in {field} is read as {meaning}")


def none_for_blanks(values: Floats) -> list[float | None]:
    """Some figures, with None in place of NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def _too_low_fault(field: str, least: float) -> str:
    if field == "capacity_t":  # Some programs write -1 for no limit.
        return "the figure is negative; for no limit, leave it blank"
    if least == 0:
        return "the figure is negative; enter 0 or more"
    return f"the figure is below {least:g}; correct it"


def _report_reading(table: Table, field: str, filled: Floats, time_rows: list[int]) -> None:
    """Record what a column holds. Its unit matters only if it has plain numbers, not all 0."""
    findings = table.findings
    claim = table.columns[field]
    if filled.any() and len(time_rows) < len(filled):
        place = table.place(None, field)
        if claim.notice:
            findings.notice(place, claim.notice)
        if claim.unit.load:
            findings.load_units.setdefault(claim.unit.load, place)
        if claim.column.is_time:
            findings.time_forms.setdefault(Form.HOURS, place)
        if claim.column.may_be_per_period and (period := period_in(words(claim.stated))):
            findings.periods.setdefault((claim.column.name, period), place)
        if claim.column.quantity and claim.column.quantity.top == "money":
            texts = {getattr(cell, "unit", cell) for cell in table.cells(field)}  # See `Measured`.
            for currency in sorted(currencies_in(" ".join([claim.stated, *texts]))):
                findings.currencies.setdefault(currency, place)
    if time_rows:
        summary = f"such as {table.cells(field)[time_rows[0]]}"
    elif len(filled):
        summary = f"{filled.min():,.6g} to {filled.max():,.6g}"
    else:
        summary = ""
    table.record(field, len(filled), summary, are_times=bool(time_rows))


def _read_cell_by_cell(table: Table, field: str) -> Floats:
    """`typed_figures` for a column that holds more than digits. Times go to ``table.moments``."""
    findings = table.findings
    is_time = table.columns[field].column.is_time
    values = []
    moments: dict[int, Moment] = {}
    # Cells are told apart by type too: the number 1.200 is certain, and the same text may not be.
    read = lru_cache(maxsize=None, typed=True)(partial(read_cell, table, field))
    for row, cell in enumerate(table.cells(field)):
        try:
            value = read(cell)
        except ValueError as error:
            findings.fault(table.place(row, field), str(error))
            value = math.nan if is_time else AFTER_A_FAULT
        if isinstance(value, Moment):
            moments[row] = value
            if value.is_dated:
                findings.first_date_h = min(findings.first_date_h, value.day_h)
            if is_time and value.form is not Form.HOURS and value.form not in findings.time_forms:
                findings.time_forms[value.form] = table.place(row, field)
            value = value.hours if value.hours < math.inf else math.nan
        values.append(value)
    table.moments[field] = moments
    for notice in table.number_style.notices.values():
        findings.notice(table.label, notice)
    return np.array(values, float)


# Yes and no.


def read_yes_no(table: Table, field: str, *, blank: bool) -> Bools:
    """Which rows say yes. ``blank`` is what an empty cell, or an absent column, says."""
    if field not in table.columns:
        return np.full(len(table), blank)
    cells = table.cells(field)
    blank_word = "yes" if blank else "no"
    word_of = {cell: name_key(cell) or blank_word for cell in set(cells)}
    unclear = set(word_of.values()) - YES - NO
    if unclear:
        is_unclear = np.array([word_of[cell] in unclear for cell in cells])
        table.fault(is_unclear, field, "is neither yes nor no; write one of them")
    is_yes = np.array([word_of[cell] in YES for cell in cells], bool)
    table.record(field, len(cells) - cells.count(""), f"{is_yes.sum():,} yes")
    return is_yes


# Rows that say something about the same mode, transfer or city must agree.


def agreed_values(
    table: Table, field: str, entries: dict[int, tuple[Key, Value]]
) -> dict[Key, Value]:
    """One value for each key, from the key and the value of each row.

    A row that repeats a key with another value is a fault, which is reported at ``field``.
    """
    values: dict[Key, Value] = {}
    first_rows: dict[Key, int] = {}
    for row, (key, value) in entries.items():
        first_row = first_rows.setdefault(key, row)
        if value != values.setdefault(key, value):
            message = f"contradicts row {table.row_numbers[first_row]}; keep one of the two"
            table.findings.fault(table.place(row, field), message)
    return values
