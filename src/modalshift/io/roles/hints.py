"""The flag that mends a table whose columns are not understood.

A hint names a header only if it is a slip for the column's name. The cells cannot show which
column is meant, so otherwise it has HEADER or FIELD, for the user to fill in.
"""

from modalshift.io.cells.sheet import SAMPLE_COLUMNS, Sheet, filled_width, listed, shortened
from modalshift.io.figures.table import Table
from modalshift.io.reading import flag_text
from modalshift.io.vocabulary.headers import near_miss
from modalshift.io.vocabulary.schema import COLUMNS, Column

_MOST_FIELDS_NAMED = 9


def column_hint(table: Table, column: Column) -> str:
    """How to name the header that holds a column, as the end of a sentence."""
    headers = list(table.unused().values())[:SAMPLE_COLUMNS]
    slips = [header for header in headers if near_miss(shortened(header), [column])]
    if len(slips) == 1:
        return (
            f"if '{shortened(slips[0])}' holds it, add {flag_text('column', slips[0], column.name)}"
        )
    return f"add it, or name its header with {flag_text('column', 'HEADER', column.name)}"


def header_hint(sheet: Sheet, table: str, first: int) -> str:
    """How to name the columns of a table whose ``first`` row is data."""
    width = min(filled_width(sheet.rows[first]), SAMPLE_COLUMNS)
    flag = flag_text("header", sheet.name, ",".join(["FIELD"] * width))
    choices = listed([column.name for column in COLUMNS[table]], _MOST_FIELDS_NAMED)
    return f"name its columns, with ignore or one of {choices} for each FIELD, in {flag}"
