"""Write tables as a folder of CSV files, or as a workbook."""

import io
import math
import os
import re
import shutil
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from modalshift.io.cells.workbook import SUFFIXES
from modalshift.io.findings import shortened
from modalshift.io.output.files import columns_csv, require_writable, write_atomically
from modalshift.model import InputError, Problem
from modalshift.model.display import Columns
from modalshift.model.names import CONTROL
from modalshift.model.problem import require_problem

_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
#: A column is as wide as the longest of its first cells. All widths are in characters.
_CELLS_MEASURED = 200
_FIGURE_WIDTH = 12
_FORMATTED_WIDTH = 16
_MARGIN_WIDTH = 3
_WIDEST_COLUMN = 90
#: In points. The second is the most that Excel allows.
_LINE_HEIGHT = 15
_MOST_ROW_HEIGHT = 409
_NOT_IN_XML = re.compile(r"[\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class Formatted(NamedTuple):
    """A figure or a date for a cell of a workbook, and Excel's code for how to show it."""

    value: Any
    number_format: str


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the network and shipments to a new folder of CSV files, or a new .xlsx workbook.

    `load` reads them back. The policy is no part of the tables, and is not saved.

    Parameters
    ----------
    problem
        The problem to save.
    path
        A folder that is new or empty, or a new file whose name ends in .xlsx.

    Raises
    ------
    InputError
        If the path is taken or cannot be written, or a table is too large for a workbook.
    TypeError
        If ``problem`` is no `Problem`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pandas as pd
    >>> import modalshift
    >>> links = pd.DataFrame({"from": ["Bonn"], "to": ["Ulm"], "cost_per_t": [10]})
    >>> problem = modalshift.from_frames(links=links)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     modalshift.save(problem, pathlib.Path(folder, "network.xlsx"))
    ...     saved = modalshift.load(pathlib.Path(folder, "network.xlsx"))
    >>> saved.network.cities
    ('Bonn', 'Ulm')
    """
    require_problem(problem, "save")
    write_tables(Path(path), problem.to_tables())


def write_tables(path: Path, tables: Mapping[str, Columns], about: str = "") -> None:
    """Write some tables, and any text ``about`` them, to a new workbook or an empty folder."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and path.suffix.lower() in (*SUFFIXES, ".csv"):
        raise InputError(f"{path}: name a folder, or a workbook that ends in .xlsx")
    require_writable(path.absolute().parent)
    if os.path.lexists(path) and (is_workbook or not path.is_dir() or any(path.iterdir())):
        raise InputError(
            f"{path} already exists, and modalshift overwrites nothing; choose a new name"
        )
    if is_workbook:
        sheets = dict(tables)
        if about:
            title, *lines = about.splitlines()
            sheets["about"] = {title: lines}
        write_atomically(path, workbook(sheets))
    else:
        texts = {f"{name}.csv": columns_csv(table, exact=True) for name, table in tables.items()}
        if about:
            texts["about.txt"] = about
        _write_folder(path, texts)


def workbook(tables: Mapping[str, Columns]) -> bytes:
    """An .xlsx file with a sheet for each table. Text is never a formula.

    Raises
    ------
    InputError
        If a table has more rows, or a longer text, than Excel can hold.
    """
    from openpyxl import Workbook  # It is slow to import, and most commands do without it.

    for name, columns in tables.items():
        _require_room(name, columns)
    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:  # Each sheet is kept in a temporary file.
        for name, columns in tables.items():
            _fill_sheet(book.create_sheet(name), columns)
        book.save(buffer)
    except OSError as error:
        raise InputError(f"the workbook cannot be made: {error.strerror or error}") from None
    return buffer.getvalue()


def _write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """Fill an existing folder in place. A new one appears only when it is complete."""
    if folder.exists():
        for name, text in texts.items():
            write_atomically(folder / name, text)
        return
    staging = folder.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        for name, text in texts.items():
            write_atomically(staging / name, text)
        staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _fill_sheet(sheet: Any, columns: Columns) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if isinstance(value, Formatted):
            formatted_cell = WriteOnlyCell(sheet, cell(value.value))
            formatted_cell.number_format = value.number_format
            return formatted_cell
        if isinstance(value, float) and not math.isfinite(value):
            return None
        if not isinstance(value, str):
            return value
        text_cell = WriteOnlyCell(sheet, _escaped(value))
        text_cell.data_type = "s"
        if len(value) > _WIDEST_COLUMN:
            text_cell.alignment = Alignment(wrap_text=True)
        return text_cell

    sheet.freeze_panes = "A2"
    header_cells = []
    for number, (header, values) in enumerate(columns.items(), 1):
        sheet.column_dimensions[get_column_letter(number)].width = _width(header, values)
        header_cell = cell(header)
        header_cell.font = Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.size, bold=True)
        if any(isinstance(value, Formatted) for value in values):
            header_cell.alignment = Alignment(horizontal="right")
        header_cells.append(header_cell)
    sheet.append(header_cells)
    for number, row in enumerate(zip(*columns.values(), strict=True), 2):
        # Not every program makes room for wrapped text by itself.
        if (lines := math.ceil(max(map(_length, row)) / _WIDEST_COLUMN)) > 1:
            sheet.row_dimensions[number].height = min(lines * _LINE_HEIGHT, _MOST_ROW_HEIGHT)
        sheet.append(list(map(cell, row)))


def _width(header: str, values: Sequence[object]) -> int:
    cells = [header, *values[:_CELLS_MEASURED]]
    return min(max(map(_length, cells)) + _MARGIN_WIDTH, _WIDEST_COLUMN)


def _length(cell: object) -> int:
    if isinstance(cell, str):
        return len(cell)
    return _FORMATTED_WIDTH if isinstance(cell, Formatted) else _FIGURE_WIDTH


def _escaped(text: str) -> str:
    """Excel reads _x0041_ as A, unless its first underscore is written as _x005F_."""
    text = _LIKE_AN_ESCAPE.sub("_x005F_", CONTROL.sub(" ", text))
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _require_room(name: str, columns: Columns) -> None:
    advice = "use CSV files, or an .html report, in place of the workbook"
    for header, values in columns.items():
        if len(values) + 1 > _EXCEL_ROWS:
            raise InputError(
                f"sheet {name} would have {len(values) + 1:,} rows, and Excel holds "
                f"{_EXCEL_ROWS:,}; {advice}"
            )
        for row, value in enumerate([header, *values], 1):
            if isinstance(value, str) and len(_escaped(value)) > _EXCEL_CHARACTERS:
                raise InputError(
                    f"sheet {name}, row {row}, column {shortened(header)} would have "
                    f"{len(value):,} characters, and a cell holds {_EXCEL_CHARACTERS:,}; {advice}"
                )
