"""Find a sheet's header, and the column that each of its cells names."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.cell import is_figure
from modalshift.io.cells.sheet import Row, Sheet, cell_at, filled_width
from modalshift.io.findings import Findings, shortened
from modalshift.io.limits import HEADER_SEARCH_ROWS, SAMPLE_COLUMNS, SAMPLE_ROWS
from modalshift.io.reading import flag_text
from modalshift.io.vocabulary import headers
from modalshift.io.vocabulary.headers import ASKED, LONGEST_HEADER, WEAK_NAME, Match
from modalshift.io.vocabulary.schema import BOTH_ENDS, ENDS, column_of, names_in
from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.model.names import name_key, split_cells, tidy

#: A weak name counts less than another, as data can be one.
_WEAK_SCORE = 0.4
_LETTER = re.compile(r"[^\W\d]")
#: A row with so many filled cells is no title, however wide the table is.
_CELLS_OF_A_FULL_ROW = 3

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
_CLEAR_HEADERS = {headers.key_of(name) for name in (BOTH_ENDS.name, *names_in(BOTH_ENDS.aliases))}
_USUAL_HEADERS = {headers.key_of(name) for name in names_in(BOTH_ENDS.weak_aliases)}
#: Two names and a separator are never longer.
_LONGEST_PAIR = 500


def match_column(sheet: Sheet, table: str, header: str, findings: Findings) -> Match | None:
    """The column that a header holds: by the user's word, by its format's, or by its name."""
    header = header[:LONGEST_HEADER]
    field = findings.header_answer("column", table, [header]) or sheet.columns.get(header.strip())
    if field is None:
        return headers.match_header(table, header)
    column = column_of(table, field)
    if column is None:
        return None
    if column.quantity is None:
        return Match(column, ASKED)
    if "vehicle" in column.name:
        header = headers.without_vehicle(header)
    return Match(column, ASKED, headers.unit_in_header(header, column.quantity))


def columns_named(
    sheet: Sheet, table: str, row: Sequence[str], findings: Findings
) -> dict[str, int]:
    """The columns of a table that a row names, each with the rank of its best header."""
    ranks: dict[str, int] = {}
    for cell in row[:SAMPLE_COLUMNS]:
        if cell and (match := match_column(sheet, table, cell, findings)):
            ranks[match.column.name] = min(match.rank, ranks.get(match.column.name, WEAK_NAME))
    return ranks


def report_unanswered(findings: Findings, tables: Sequence[str]) -> None:
    """Refuse the first ``--column``, ``--unit`` or ``--set`` that has found nothing.

    After another fault, its table may not have been read, and so nothing is said.
    """
    flags = ["set"] if findings.is_one_of_two else ["column", "unit", "set"]
    if not findings.fault_count and (unanswered := findings.unanswered(*flags)):
        flag, key, value = unanswered[0]
        findings.fault(f"--{flag} {key}={value}", _why_unanswered(flag, key, findings, tables))


def _why_unanswered(flag: str, key: str, findings: Findings, tables: Sequence[str]) -> str:
    if flag == "set":
        table, _, row_and_column = key.partition(".")
        if "." not in row_and_column:
            return "write it as TABLE.ROW.COLUMN=VALUE"
        return unknown("table", table, [*tables, "policy"])
    if headers.key_of(key) not in map(headers.key_of, findings.headers):
        return unknown("header", key, findings.headers)
    if flag == "column":
        return "its table has no such field"
    return "that column is not read as a measure"


# Tell a row of headers from a row of data.


def find_header(sheet: Sheet, table: str, findings: Findings) -> int | None:
    """The row that names the most columns of a table; None if no row names any."""
    if sheet.header_place:
        return 0
    best = None
    best_score = 0.0
    for number, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        ranks = columns_named(sheet, table, row, findings).values()
        score = sum(_WEAK_SCORE if rank == WEAK_NAME else 1 for rank in ranks)
        if score > best_score and not _is_data(sheet, number, is_answered=ASKED in ranks):
            best = number
            best_score = score
    return best


def header_columns(sheet: Sheet, table: str, findings: Findings) -> dict[str, int]:
    """The columns of a table that a sheet's header names, each with its rank."""
    number = find_header(sheet, table, findings)
    return {} if number is None else columns_named(sheet, table, sheet.rows[number], findings)


def first_full_row(sheet: Sheet) -> int | None:
    """The first row below any titles, which have fewer cells than most rows."""
    counts = [sum(1 for cell in row if cell.strip()) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    of_wide_rows = [count for count in counts if count > 1]
    if not of_wide_rows:
        return None
    least = min(statistics.median_high(of_wide_rows), _CELLS_OF_A_FULL_ROW)
    return next(number for number, count in enumerate(counts) if count >= least)


def with_header(sheet: Sheet, fields: str) -> Sheet:
    """A sheet without a header row, under the one that ``--header`` gives it."""
    flag = flag_text("header", sheet.name, fields)
    header = [field.strip() for field in split_cells(fields)]
    if sheet.header_place:
        raise InputError(f"names its own columns; drop {flag}, and map them with --column")
    if "FIELD" in header:
        raise InputError(f"in {flag}, put a column's name or ignore in place of FIELD")
    first = first_full_row(sheet) or 0
    if sheet.first_row < 0:  # A data frame's columns always have names, if only numbers.
        sheet = replace(sheet, rows=sheet.rows[1:], first_row=0)
        first = 0
    rows = sheet.rows[first:]
    if rows and filled_width(rows[0]) > len(header):
        raise InputError(
            f"has {filled_width(rows[0])} columns, and {flag} names {len(header)}; "
            "name each, if only as ignore"
        )
    titles = [cell for row in sheet.rows[:first] for cell in row if cell.strip()]
    notices = sheet.notices
    if titles:
        notices += (f"the rows above row {first + sheet.first_row} are read as titles",)
    return replace(
        sheet,
        rows=[header, *rows],
        other_names=(*sheet.other_names, *titles),
        first_row=sheet.first_row + first - 1,
        header_place=f"{sheet.label}, {flag}",
        notices=notices,
        columns={**sheet.columns, "ignore": "ignore"},
    )


def has_figure(row: Row) -> bool:
    """Whether some cell of a row is a number."""
    return any(map(is_figure, row[:SAMPLE_COLUMNS]))


def _is_data(sheet: Sheet, number: int, is_answered: bool) -> bool:
    """Whether a row that seems to name columns is a row of data, as ``A,B,10`` is.

    A header may have a year among its names. So where the user has mapped its cells, it is data
    only if one of its names recurs in another row.
    """
    row = sheet.rows[number][:SAMPLE_COLUMNS]
    if not has_figure(row) or any(headers.is_known_header(cell.strip()) for cell in row):
        return False
    if not is_answered:
        return True
    positions = [i for i, cell in enumerate(row) if _LETTER.search(cell)]
    if not positions:  # pandas numbers the columns that have no names.
        numbers = [cell.strip() for cell in row if cell.strip()]
        return numbers != [str(i) for i in range(len(numbers))]
    others = [*sheet.rows[:number], *sheet.rows[number + 1 : number + SAMPLE_ROWS]]
    names = {name_key(cell_at(other, i)) for other in others for i in positions}
    return any(name_key(row[i]) in names for i in positions)


# Split a column that holds both ends in one cell, as A-B does.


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
    spellings = (headers.key_of(header), headers.key_of(table + header))
    for key, field in findings.reading.column.items():
        if field == BOTH_ENDS.name and headers.key_of(key) in spellings:
            findings.answered.add(("column", key))
    return replace(
        sheet,
        rows=rows,
        columns={**sheet.columns, halves[0]: "from", halves[1]: "to"},
        notices=(*sheet.notices, f"column {header} is read as both ends, so {example}"),
    )


def _find_column(sheet: Sheet, table: str, findings: Findings) -> tuple[int, int] | None:
    """The row and the position of the column's header."""
    if table not in ENDS:
        return None
    has_an_end = bool(header_columns(sheet, table, findings).keys() & set(ENDS[table]))
    for top, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        if sum(map(bool, row)) <= 1:  # It is a title.
            continue
        for position, header in enumerate(row[:SAMPLE_COLUMNS]):
            answer = findings.header_answer("column", table, [header[:LONGEST_HEADER]])
            key = headers.key_of(header[:LONGEST_HEADER])
            has_such_a_name = key in _CLEAR_HEADERS or key in _USUAL_HEADERS
            may_be_by_name = has_such_a_name and answer is None and not has_an_end
            if answer != BOTH_ENDS.name and not may_be_by_name:
                continue
            cells = [cell_at(below, position) for below in sheet.rows[top + 1 : top + SAMPLE_ROWS]]
            pairs = _pairs(cells)
            is_clear = answer or key in _CLEAR_HEADERS
            # Codes such as L-1 and L-2 all start alike.
            are_names = len(pairs) == 1 or len({start for start, _ in pairs}) > 1
            is_likely = are_names and not _may_have_ends_elsewhere(row, position)
            if pairs and (is_clear or is_likely):
                return top, position
    return None


def _may_have_ends_elsewhere(header: Row, position: int) -> bool:
    """Beside two unknown columns, a route such as I-95 may be a name."""
    unknown = 0
    for text in map(str.strip, [*header[:position], *header[position + 1 : SAMPLE_COLUMNS]]):
        if text and not headers.is_known_header(text) and not headers.has_mode_word(text):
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
