"""Read a table's column as figures or times: convert its unit, and report each bad cell."""

import math

import numpy as np

from modalshift.io.cells.numbers import NOTHING
from modalshift.io.cells.sheet import Midnight
from modalshift.io.roles.table import Table, read_cell
from modalshift.io.vocabulary.currencies import currencies_in
from modalshift.io.vocabulary.units import period_in, words
from modalshift.model.errors import LARGEST_FIGURE
from modalshift.model.index import Bools, Floats
from modalshift.model.names import name_key
from modalshift.model.times import ENDLESS, Form, Moment

#: Stands in for a figure that has a fault, so that the reading can go on to find the others.
AFTER_A_FAULT = 1.0
#: A spreadsheet counts the days from 1900.
_NUMBER_OF_1970 = 25_569
#: No mark for nothing is longer, even with some spaces around it.
_LONGEST_MARK = 8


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
    known: dict[tuple[type, str], float | Moment] = {}
    for row, cell in enumerate(table.cells(field)):
        key = (type(cell), cell)  # The number 1.200 is certain, and the same text may not be.
        try:
            if key not in known:
                known[key] = read_cell(table, field, cell)
            value = known[key]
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
