"""Split a column that holds both ends in one cell, as ``A-B`` does."""

import re
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.sheet import HEADER_SEARCH_ROWS, Row, Sheet, cell_at
from modalshift.io.figures.numbers import is_figure
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import ENDS, header_answer
from modalshift.io.roles.header_row import SAMPLE_ROWS, header_columns
from modalshift.io.vocabulary.headers import has_mode_word, is_known_header, key_of
from modalshift.io.vocabulary.schema import BOTH_ENDS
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
_CLEAR_HEADERS = {key_of(name) for name in (BOTH_ENDS.name, *BOTH_ENDS.aliases.split("|"))}
_USUAL_HEADERS = {key_of(name) for name in BOTH_ENDS.weak.split("|")}


def with_ends_apart(sheet: Sheet, table: str, findings: Findings) -> Sheet:
    """The sheet with a column for each end, if it has one for both and none for either."""
    found = _find_column(sheet, table, findings)
    if found is None:
        return sheet
    top, position = found
    header = sheet.rows[top][position].strip()
    halves = [f"{header} (from)", f"{header} (to)"]
    rows = [*sheet.rows[:top], _replaced(sheet.rows[top], position, halves)]
    example = ""
    for number, row in enumerate(sheet.rows[top + 1 :], top + 1 + sheet.first_row):
        cell = cell_at(row, position)
        parts = _parts(cell)
        if len(parts) > 2 and any(map(is_figure, row)):
            raise InputError(
                f"row {number}, column {header}: '{cell.strip()[:80]}' can be split in several "
                "ways; write it as 'A -> B'"
            )
        if len(parts) == 2:
            example = example or f"'{cell.strip()[:80]}' is from {parts[0][:80]} to {parts[1][:80]}"
        rows.append(_replaced(row, position, parts if len(parts) == 2 else [cell, ""]))
    for key, field in findings.reading.column.items():
        if field == BOTH_ENDS.name and key_of(key) in (key_of(header), key_of(table + header)):
            findings.answered.add(("column", key))
    return replace(
        sheet,
        rows=rows,
        columns={**sheet.columns, halves[0]: "from", halves[1]: "to"},
        notices=(*sheet.notices, f"column {header} is read as both ends, so {example}"),
    )


def holds_both_ends(cells: Sequence[str]) -> bool:
    """Whether most cells are two names. Codes such as L-1 and L-2 all start alike, and are not."""
    pairs = _pairs(cells)
    return bool(pairs) and (len(pairs) == 1 or len({start for start, _ in pairs}) > 1)


def _find_column(sheet: Sheet, table: str, findings: Findings) -> tuple[int, int] | None:
    """The row and the position of the column's header."""
    if table not in ENDS:
        return None
    has_an_end = bool(header_columns(sheet, table, findings).keys() & set(ENDS[table]))
    for top, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        if sum(map(bool, row)) < 2:
            continue
        for position, header in enumerate(row[:SAMPLE_ROWS]):
            answer = header_answer("column", table, [header[:200]], findings)
            key = key_of(header[:200])
            is_usual = answer is None and not has_an_end and key in _CLEAR_HEADERS | _USUAL_HEADERS
            if answer != BOTH_ENDS.name and not is_usual:
                continue
            cells = [cell_at(below, position) for below in sheet.rows[top + 1 : top + SAMPLE_ROWS]]
            is_said = answer or key in _CLEAR_HEADERS
            if is_said and _pairs(cells):
                return top, position
            if holds_both_ends(cells) and not _may_have_ends_elsewhere(row, position):
                return top, position
    return None


def _may_have_ends_elsewhere(header: Row, position: int) -> bool:
    """Beside two unknown columns, a route such as I-95 may be a name."""
    others = [text.strip() for text in [*header[:position], *header[position + 1 : SAMPLE_ROWS]]]
    return (
        sum(1 for text in others if text and not (is_known_header(text) or has_mode_word(text))) > 1
    )


def _pairs(cells: Sequence[str]) -> list[list[str]]:
    """The cells that are two names, if at least half of those with any text are."""
    filled = [cell for cell in cells if cell.strip()]
    pairs = [parts for parts in map(_parts, filled) if len(parts) == 2]
    return pairs if 2 * len(pairs) >= len(filled) else []


def _parts(cell: str) -> list[str]:
    text = tidy(cell[:500])
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    text = re.sub(r"(?i)^from (?=.* to )", "", text)
    for separator in _SEPARATORS:
        parts = re.split(separator, text)
        if len(parts) > 1:
            return parts if all(parts) else [text]
    return [text]


def _replaced(row: Row, position: int, cells: Sequence[str]) -> Row:
    return row if len(row) <= position else [*row[:position], *cells, *row[position + 1 :]]
