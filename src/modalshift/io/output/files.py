"""Write files whole or not at all: texts, tables as CSV, folders of those, and workbooks.

Their text is written so that spreadsheets keep it as text.
"""

import csv
import io
import math
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from modalshift.io.cells.cell import guard
from modalshift.io.cells.workbook import SUFFIXES
from modalshift.io.findings import shortened
from modalshift.model import InputError, Problem
from modalshift.model.display import Columns
from modalshift.model.names import CONTROL
from modalshift.model.problem import require_problem

if TYPE_CHECKING:
    import pandas as pd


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


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that no reader ever sees half of it.

    It keeps its permissions. A link to it stays a link, and a pipe or a device is written to.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if is_a_stream(path):
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def is_a_stream(path: Path) -> bool:
    """Whether a path is a pipe or a device, such as /dev/stdout."""
    return path.is_fifo() or path.is_char_device()


def _replace(file: Path, data: bytes) -> None:
    temporary = file.with_name(f".{uuid.uuid4().hex}.tmp")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with temporary.open("wb") as stream:
            if file.exists():
                shutil.copymode(file, temporary)
            stream.write(data)
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that cannot be made or written to."""
    existing = next(filter(os.path.lexists, (folder, *folder.absolute().parents)))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder; choose another place for the output")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} cannot be written to; choose another place for the output")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], exact: bool = False) -> str:
    """A table as CSV. It starts with a byte-order mark if Excel needs one to read it.

    With ``exact``, figures keep all their digits, and so are read back as they were.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in [header, *rows]:
        writer.writerow([_cell(value, exact) for value in row])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def columns_csv(columns: Columns, exact: bool = False) -> str:
    """`csv_text` for columns by name."""
    return csv_text(list(columns), zip(*columns.values(), strict=True), exact)


def frame_csv(frame: "pd.DataFrame") -> str:
    """`csv_text` for a data frame."""
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_text(list(frame.columns), cells.to_numpy().tolist())


def _cell(value: object, exact: bool) -> str:
    if isinstance(value, float) and exact:
        return repr(float(value)).removesuffix(".0")  # NumPy's own repr names its type.
    if isinstance(value, float):
        # 13 digits drop the noise of binary sums, such as 90968.92800000001.
        return "" if math.isnan(value) else f"{value:.13g}"
    if isinstance(value, str):
        return guard(value)
    return "" if value is None else str(value)


# Tables as a folder of CSV files, or as a workbook.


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
        _require_room_in_excel(name, columns)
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


def _require_room_in_excel(name: str, columns: Columns) -> None:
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
