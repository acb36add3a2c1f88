"""Write tables as a folder of CSV files, or as a workbook."""

import io
import math
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from modalshift.io.cells.workbook import SUFFIXES
from modalshift.io.output.files import columns_csv, require_writable, write_atomically
from modalshift.model import InputError, Problem
from modalshift.model.display import Columns
from modalshift.model.names import CONTROL
from modalshift.model.problem import require_problem

_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the network and shipments to a new folder of CSV files, or a new .xlsx workbook.

    `load` reads them back. The policy is no part of the tables.
    """
    require_problem(problem, "save")
    write_tables(Path(path), problem.to_tables())


def write_tables(path: Path, tables: Mapping[str, Columns], about: str = "") -> None:
    """Write to a new workbook, or to a new or empty folder."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and path.suffix.lower() in (*SUFFIXES, ".csv"):
        raise InputError(f"{path}: name a folder, or a workbook that ends in .xlsx")
    require_writable(path.absolute().parent)
    if os.path.lexists(path) and (is_workbook or not path.is_dir() or any(path.iterdir())):
        raise InputError(
            f"{path} already exists, and modalshift overwrites nothing; choose a new name"
        )
    if is_workbook:
        first, *rest = about.splitlines() or [""]
        write_atomically(path, workbook({**tables, **({"about": {first: rest}} if about else {})}))
        return
    files = {f"{name}.csv": columns_csv(t, exact=True) for name, t in tables.items()}
    # A new folder is filled under another name, then renamed. An existing one is filled in place.
    staging = path if path.exists() else path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        for name, text in (files | ({"about.txt": about} if about else {})).items():
            write_atomically(staging / name, text)
        if staging != path:
            staging.rename(path)
    finally:
        if staging != path:
            shutil.rmtree(staging, ignore_errors=True)


def workbook(tables: Mapping[str, Columns]) -> bytes:
    """An .xlsx file with a sheet for each table. Text is never a formula.

    Raises
    ------
    InputError
        If a table has more rows, or a longer text, than Excel can hold.
    """
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for name, columns in tables.items():
        _require_room(name, columns)
    book = Workbook(write_only=True)
    for name, columns in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, (header, values) in enumerate(columns.items(), 1):
            longest = max(len(v) if isinstance(v, str) else 12 for v in [header, *values[:200]])
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 90)

        def cell(value: Any, bold: bool = False, sheet: Any = sheet) -> Any:
            if not isinstance(value, str):
                return None if isinstance(value, float) and not math.isfinite(value) else value
            text = WriteOnlyCell(sheet, _escaped(value))
            text.data_type = "s"
            if bold:
                text.font = Font(bold=True)
            return text

        sheet.append([cell(header, bold=True) for header in columns])
        for row in zip(*columns.values(), strict=True):
            sheet.append(list(map(cell, row)))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _escaped(text: str) -> str:
    """Excel reads _x0041_ as A, unless its first underscore is written as _x005F_."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", CONTROL.sub(" ", text))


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
                    f"sheet {name}, row {row}, column {header[:80]} would have {len(value):,} "
                    f"characters, and a cell holds {_EXCEL_CHARACTERS:,}; {advice}"
                )
