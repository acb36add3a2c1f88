"""The sheets of an Excel 97 workbook."""

import io
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from modalshift.io.cells.grid import ERROR, Grid, Merge, in_format
from modalshift.io.cells.sheet import Broken, cell_text

#: A date is a count of days. Up to this many, it is a duration or a time of day.
_LONGEST_DURATION_DAYS = 366


def xls_sheets(data: bytes) -> dict[str, Callable[[], Grid]]:
    """A reader for each sheet."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: partial(_grid, sheet) for sheet in book.sheets()}


def _grid(sheet: Any) -> Grid:
    return Grid(
        rows=[[_formatted(cell, sheet.book) for cell in row] for row in sheet.get_rows()],
        merges=[
            Merge(top=top, left=left, bottom=below - 1, right=beyond - 1)
            for top, below, left, beyond in sheet.merged_cells
        ],
        is_hidden=bool(sheet.visibility),
        hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden],
    )


def _formatted(cell: Any, book: Any) -> str:
    text = _text(cell, book.datemode)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return text
    return in_format(text, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")


def _text(cell: Any, date_mode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # A blank cell has another type.
        return Broken("a formula without a value")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ERROR
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell_text(cell.value)
    if cell.value <= _LONGEST_DURATION_DAYS:
        return cell_text(timedelta(days=cell.value))
    return cell_text(xlrd.xldate_as_datetime(cell.value, date_mode))
