"""Split a column that holds both ends in one cell, as ``A-B`` does."""

import re
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.numbers import is_figure
from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    Row,
    Sheet,
    cell_at,
    shortened,
)
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import header_answer
from modalshift.io.roles.header_row import header_columns
from modalshift.io.vocabulary.headers import LONGEST_HEADER, has_mode_word, is_known_header, key_of
from modalshift.io.vocabulary.schema import BOTH_ENDS, ENDS
from modalshift.model import InputError
from modalshift.model.names import tidy

#: A cell is split at the first of these that it has, as a name may hold a later one.
_SEPARATORS = (
    r"\s*(?:<?-+>|<?=>|[→↔⇄])\s*",
    r"\s+[-–—]\s+",
    r"\s+to\s+",
    r"\s*[–—>]\s*",
    r"\s*-+\s*",
    r"\s*[/,_]\s*",
)
#: Under these headers a pair is two ends. Under a usual one, such as Route, it may be a code.
_CLEAR_HEADERS = {key_of(name) for name in (BOTH_ENDS.name, *BOTH_ENDS.aliases)}
_USUAL_HEADERS = {key_of(name) for name in BOTH_ENDS.weak_aliases}
#: Two names and a separator are never longer.
_LONGEST_PAIR = 500


def with_ends_apart(sheet: Sheet, table: str, findings: Findings) -> Sheet:
    """The sheet with a column for each end, if it has one for both and none for either."""
    header_cell = _find_column(sheet, table, findings)
    if header_cell is None:
        return sheet
    top, position = header_cell
    header = sheet.rows[top][position].strip()
    halves = [f"{header} (from)", f"{header} (to)"]
    rows = [*sheet.rows[:top], _replaced(sheet.rows[top], position, halves)]
    example = ""
    for number, row in enumerate(sheet.rows[top + 1 :], top + 1 + sheet.first_row):
        cell = cell_at(row, position)
        parts = _parts(cell)
        if len(parts) > 2 and any(map(is_figure, row)):  # A row without figures is a remark.
            raise InputError(
                f"row {number}, column {header}: '{shortened(cell.strip())}' can be split in "
                "several ways; write it as 'A -> B'"
            )
        if len(parts) != 2:
            parts = [cell, ""]
        elif not example:
            start, end = map(shortened, parts)
            example = f"'{shortened(cell.strip())}' is from {start} to {end}"
        rows.append(_replaced(row, position, parts))
    for key, field in findings.reading.column.items():
        if field == BOTH_ENDS.name and key_of(key) in (key_of(header), key_of(table + header)):
            findings.answered.add(("column", key))
    return replace(
        sheet,
        rows=rows,
        columns={**sheet.columns, halves[0]: "from", halves[1]: "to"},
        notices=(*sheet.notices, f"column {header} is read as both ends, so {example}"),
    )


def _holds_both_ends(cells: Sequence[str]) -> bool:
    """Whether most cells are two names. Codes such as L-1 and L-2 all start alike, and are not."""
    pairs = _pairs(cells)
    return bool(pairs) and (len(pairs) == 1 or len({start for start, _ in pairs}) > 1)


def _find_column(sheet: Sheet, table: str, findings: Findings) -> tuple[int, int] | None:
    """The row and the position of the column's header."""
    if table not in ENDS:
        return None
    has_an_end = bool(header_columns(sheet, table, findings).keys() & set(ENDS[table]))
    for top, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        if sum(map(bool, row)) <= 1:  # It is a title.
            continue
        for position, header in enumerate(row[:SAMPLE_COLUMNS]):
            answer = header_answer("column", table, [header[:LONGEST_HEADER]], findings)
            key = key_of(header[:LONGEST_HEADER])
            has_such_a_name = key in _CLEAR_HEADERS or key in _USUAL_HEADERS
            may_be_by_name = has_such_a_name and answer is None and not has_an_end
            if answer != BOTH_ENDS.name and not may_be_by_name:
                continue
            cells = [cell_at(below, position) for below in sheet.rows[top + 1 : top + SAMPLE_ROWS]]
            is_clear = answer or key in _CLEAR_HEADERS
            if is_clear and _pairs(cells):
                return top, position
            if _holds_both_ends(cells) and not _may_have_ends_elsewhere(row, position):
                return top, position
    return None


def _may_have_ends_elsewhere(header: Row, position: int) -> bool:
    """Beside two unknown columns, a route such as I-95 may be a name."""
    unknown = 0
    for text in map(str.strip, [*header[:position], *header[position + 1 : SAMPLE_COLUMNS]]):
        if text and not is_known_header(text) and not has_mode_word(text):
            unknown += 1
    return unknown > 1


def _pairs(cells: Sequence[str]) -> list[list[str]]:
    """The cells that are two names, if at least half of those with any text are."""
    filled = [cell for cell in cells if cell.strip()]
    pairs = [parts for parts in map(_parts, filled) if len(parts) == 2]
    return pairs if len(pairs) >= len(filled) / 2 else []


def _parts(cell: str) -> list[str]:
    """The names in a cell such as ``A-B``, ``(A, B)`` or ``from A to B``."""
    text = tidy(cell[:_LONGEST_PAIR])
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    text = re.sub(r"(?i)^from (?=.* to )", "", text)
    for separator in _SEPARATORS:
        parts = re.split(separator, text)
        if len(parts) > 1:
            return parts if all(parts) else [text]
    return [text]


def _replaced(row: Row, position: int, cells: Sequence[str]) -> Row:
    """A row with some cells in place of one."""
    if len(row) <= position:
        return row
    return [*row[:position], *cells, *row[position + 1 :]]
