"""Tell a row of headers from a row of data."""

import re
import statistics
from dataclasses import replace

from modalshift.io.cells.numbers import is_figure
from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    Row,
    Sheet,
    cell_at,
    filled_width,
)
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import columns_named
from modalshift.io.vocabulary.headers import ASKED, WEAK_NAME, is_known_header
from modalshift.model import InputError
from modalshift.model.names import name_key, split_cells

#: A weak name counts less than another, as data can be one.
_WEAK_SCORE = 0.4
_LETTER = re.compile(r"[^\W\d]")
#: A row with so many filled cells is no title, however wide the table is.
_CELLS_OF_A_FULL_ROW = 3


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
    if not has_figure(row) or any(is_known_header(cell.strip()) for cell in row):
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
