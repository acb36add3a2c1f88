"""Find a list's header in a sheet, and the field that each of its columns holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.numbers import is_nothing
from modalshift.io.cells.sheet import SAMPLE_COLUMNS, Sheet, cell_at, filled_width, listed
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import header_answer, match_column
from modalshift.io.roles.column_units import claim
from modalshift.io.roles.header_row import find_header, first_full_row, has_figure
from modalshift.io.roles.table import Table
from modalshift.io.roles.unread_columns import report_unread_columns
from modalshift.io.vocabulary.headers import LONGEST_HEADER, WEAK_NAME, Match, key_of, match_header
from modalshift.io.vocabulary.schema import COLUMNS, Column, required_columns
from modalshift.io.vocabulary.units import is_scale, is_unit_word, names_a_unit, words

_MOST_CELLS_QUOTED = 6
_MOST_FIELDS_NAMED = 9
#: Only so many characters of a cell in a row of units are looked at.
_LONGEST_UNIT = 40
_NUMBER = re.compile(r"(?<!co)\d", re.IGNORECASE)


class _Rival(NamedTuple):
    """One of the headers that name a column. They sort with the best first."""

    is_misfit: bool
    rank: int
    position: int
    match: Match


def find_table(sheet: Sheet, name: str, findings: Findings) -> Table | None:
    """The named table in a sheet, below any title rows; None if its header will not do."""
    required = required_columns(name)
    header_row = find_header(sheet, name, findings)
    if header_row is None:
        header_row = first_full_row(sheet)
        if header_row is None:
            needs = ", ".join(column.name for column in required)
            findings.fault(sheet.label, f"no header row found; it needs {needs}")
            return None
        if has_figure(sheet.rows[header_row]):
            findings.fault(sheet.label, _no_header(sheet, name, header_row))
            return None

    table = Table(name, sheet, header_row, findings)
    earlier_faults = findings.fault_count
    findings.headers |= dict.fromkeys(filter(None, table.header))
    claim_columns(table)
    for column in required:
        if column.name not in table.columns and column.unless not in table.columns:
            findings.fault(table.header_place, missing_column(table, column))
    if findings.fault_count > earlier_faults:
        report_unread_columns(table)
        return None
    return table


def claim_columns(table: Table) -> None:
    """Give each field its column. The user's header wins, then its own name, then another."""
    findings = table.findings
    below = _row_of_units(table)
    rivals: dict[Column, list[_Rival]] = {}
    for position, text in enumerate(table.header):
        if not text:
            continue
        if match := match_column(table.sheet, table.name, text, findings):
            has_answer = header_answer("unit", table.name, [text], findings) is not None
            rival = _Rival(
                is_misfit=not match.fits and not has_answer,
                rank=match.rank,
                position=position,
                match=match,
            )
            rivals.setdefault(match.column, []).append(rival)
        elif "ignore" in (text, header_answer("column", table.name, [text], findings)):
            table.ignored.add(position)
    for headers in rivals.values():
        best, *others = sorted(headers)
        if best.is_misfit and best.rank == WEAK_NAME:  # As "volume (m3)", it is something else.
            continue
        claim(table, best.position, best.match, words(cell_at(below, best.position)))
        # Cities often have both an id and a name, and the links show which is meant.
        if others and table.name != "cities" and not best.is_misfit:
            _refuse_tie(table, best, others[0])


def missing_column(table: Table, column: Column, other_way: str = "") -> str:
    """The fault of a table that lacks a column. ``other_way`` is what would have done instead.

    No header is suggested, as the cells cannot show which one is meant.
    """
    fault = f"there is no column {column.name} among {listed(table.header)}"
    if other_way:
        fault += f", nor {other_way}"
    return f"{fault}; add it, or name its header with {flag_text('column', 'HEADER', column.name)}"


def _no_header(sheet: Sheet, name: str, first: int) -> str:
    cells = listed(sheet.rows[first], _MOST_CELLS_QUOTED)
    fault = f"no header row found, as row {first + sheet.first_row} ({cells}) looks like data"
    if name == "plan":
        return fault
    width = min(filled_width(sheet.rows[first]), SAMPLE_COLUMNS)
    flag = flag_text("header", sheet.name, ",".join(["FIELD"] * width))
    choices = listed([column.name for column in COLUMNS[name]], _MOST_FIELDS_NAMED)
    return f"{fault}; name its columns, with ignore or one of {choices} for each FIELD, in {flag}"


def _refuse_tie(table: Table, best: _Rival, second: _Rival) -> None:
    """Refuse two headers that name one column equally well."""
    field = best.match.column.name
    chosen = table.header[best.position]
    other = table.header[second.position]
    # A column headed source may cite where the row comes from.
    is_citation = key_of(chosen) == "source" and key_of(other).startswith(("from", "star", "orig"))
    if not is_citation and (second.is_misfit or second.rank != best.rank):
        return
    if is_citation:
        advice = f"remove one, or choose as in {flag_text('column', other, field)}"
    elif key_of(chosen) == key_of(other):
        advice = "remove or rename one"
    else:
        advice = f"remove one, or name the right one with {flag_text('column', 'HEADER', field)}"
    table.findings.fault(table.place(None, field), f"column {other} is also {field}; {advice}")


def _row_of_units(table: Table) -> Sequence[str]:
    """Take a first row that holds only units out of the table, and return it.

    A unit such as 1000 t could be a figure, and so counts only in a row that names nothing.
    """
    row = table.rows[0] if table.rows else ()
    units = []
    has_a_name = False
    for cell, text in zip(row, table.header, strict=False):
        match = match_header(table.name, text[:LONGEST_HEADER])
        if match and match.column.quantity and cell:
            units.append(cell[:_LONGEST_UNIT])
        elif not is_nothing(cell):
            has_a_name = True
    for unit in units:
        is_a_number = all(is_scale(word) for word in words(unit))
        if _NUMBER.search(unit) and (has_a_name or is_a_number):
            return ()
    all_words = [word for unit in units for word in words(unit)]
    if not any(map(names_a_unit, all_words)) or not all(map(is_unit_word, all_words)):
        return ()
    del table.rows[0]
    del table.row_numbers[0]
    return row
