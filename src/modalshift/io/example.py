"""Write the example network for a user to edit, as a CSV folder or a workbook."""

import csv
import io
import os
import re
import shutil
import uuid
from pathlib import Path

from modalshift import data
from modalshift.io.files import require_writable, write_atomically
from modalshift.io.workbook import SUFFIXES
from modalshift.model import InputError

_TABLES = ("modes", "links", "transfers", "terminals", "shipments", "cities")


def write_example(path: Path, flows: bool = False) -> None:
    """Write to a new workbook, or a new or empty folder. ``flows`` gives it many shipments."""
    files = {name: data.EXAMPLE / f"{name}.csv" for name in _TABLES}
    files["about"] = data.EXAMPLE / "about.txt"
    if flows:
        files["shipments"] = data.EXAMPLE_FLOWS
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and path.suffix.lower() in (*SUFFIXES, ".csv"):
        raise InputError(f"{path}: name a folder, or a workbook that ends in .xlsx")
    require_writable(path.absolute().parent)
    if os.path.lexists(path) and (is_workbook or not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} already exists, and init overwrites nothing; choose a new name")
    if is_workbook:
        write_atomically(path, _workbook(files))
    else:
        _write_folder(path, files)


def _write_folder(path: Path, files: dict[str, Path]) -> None:
    """Fill a folder under another name, then rename it. An existing folder is filled in place."""
    staging = path if path.exists() else path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        for name, source in files.items():
            write_atomically(staging / f"{name}{source.suffix}", source.read_bytes())
        if staging != path:
            staging.rename(path)
    finally:
        if staging != path:
            shutil.rmtree(staging, ignore_errors=True)


def _workbook(files: dict[str, Path]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, source in files.items():
        sheet, lines = book.create_sheet(name), source.read_text(encoding="utf-8").splitlines()
        if name == "about":
            for line in lines:
                sheet.append([line])
            continue
        for row in csv.reader(lines):
            sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row])
        sheet.freeze_panes = "A2"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 18
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
