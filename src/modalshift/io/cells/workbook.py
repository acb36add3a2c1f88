"""Read the sheets of a workbook.

The libraries return a cell that holds an error, or a formula without a value, as a blank or a 0.
Both have a meaning in most columns, so such cells are looked for in the file itself.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from modalshift.io.cells.sheet import MOST_BYTES, MOST_CELLS, Broken, Sheet, cell_text, require_size
from modalshift.model import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ERROR, _UNCALCULATED = Broken("#ERROR!"), Broken("a formula that was never calculated")
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]*? t="e"')
_FORMULA = rb'<c r="(\w+)"(?![^>]* t="str")[^>]*><f[ >][^<]*(?:</f>)?(?:<v ?/>|<v>%s</v>)?</c>'
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*[^/>]>(?!</c>)|<c r="([A-Z]+)(\d+)">(?!</c>)')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class _Marks:
    """By (row, column) from 0: cells without a value, and the last row that a merged cell fills."""

    broken: dict[tuple[int, int], Broken] = field(default_factory=dict)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)


def read_workbook(path: Path) -> list[Sheet]:
    """Every worksheet of a workbook, as text."""
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    data = path.read_bytes()
    try:
        found = list(_zipped_sheets(data) if data.startswith(b"PK") else _old_excel_sheets(data))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # Damage surfaces as any exception, and from Rust as a panic.
        raise InputError(
            "cannot be opened as a workbook; save it again as .xlsx, without a password"
        ) from None
    sheets = []
    for name, rows, marks, hidden in found:
        for (row, column), text in marks.broken.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        for (top, column), bottom in marks.merged.items():
            for below in rows[top + 1 : bottom + 1]:
                if column < min(len(below), len(rows[top])):
                    below[column] = rows[top][column]
        sheets.append(Sheet(name, f"{path.name}, sheet {name}", rows, hidden=hidden))
    return sheets


_Found = Iterator[tuple[str, list[list[str]], _Marks, bool]]


def _zipped_sheets(data: bytes) -> _Found:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_size(
            "bytes when unpacked", sum(e.file_size for e in archive.infolist()), 2 * MOST_BYTES
        )
        marks = dict(
            (_excel_marks if "xl/workbook.xml" in archive.namelist() else _ods_marks)(archive)
        )
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            sheet, own = book.get_sheet_by_name(about.name), marks.get(about.name, _Marks())
            own.merged |= {first: bottom for first, (bottom, _) in sheet.merged_cell_ranges or ()}
            rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            yield about.name, rows, own, about.visible != SheetVisibleEnum.Visible


def _old_excel_sheets(data: bytes) -> _Found:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            as_date = cell.value > 366
            return cell_text(
                xlrd.xldate_as_datetime(cell.value, book.datemode)
                if as_date
                else timedelta(cell.value)
            )
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return _ERROR if cell.ctype == xlrd.XL_CELL_ERROR else cell_text(cell.value)

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        merged = {(top, left): below - 1 for top, below, left, _ in sheet.merged_cells}
        yield (
            sheet.name,
            [list(map(text, row)) for row in sheet.get_rows()],
            _Marks({}, merged),
            bool(sheet.visibility),
        )


def _excel_marks(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Marks]]:
    """Each sheet's extent is checked before it is unpacked. Formatting alone does not count."""
    book = archive.read("xl/workbook.xml")
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {entry.get("Id"): entry.get("Target", "") for entry in relations}
    # A program that cannot calculate writes 0, and asks for a calculation on opening.
    unknown = re.compile(
        _FORMULA % (b"0?" if re.search(rb'fullCalcOnLoad="(1|true)"', book) else b"")
    )
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(f"xl/{targets[relation].removeprefix('/').removeprefix('xl/')}")
        filled, marks = _FILLED_CELL.findall(xml), _Marks()
        width = max(map(_column_number, {a or c for a, _, c, _ in filled}), default=0)
        require_size(
            "cells", width * max((int(b or d) for _, b, _, d in filled), default=0), MOST_CELLS
        )
        for marker, pattern, text in (
            (b't="e"', _ERROR_CELL, _ERROR),
            (b"<f", unknown, _UNCALCULATED),
        ):
            for reference in pattern.findall(xml) if marker in xml else ():
                letters = reference.rstrip(b"0123456789")
                marks.broken[int(reference[len(letters) :]) - 1, _column_number(letters) - 1] = text
        yield sheet.get("name", ""), marks


def _ods_marks(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Marks]]:
    for sheet in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        marks, top, width = _Marks(), 0, 0
        for row in sheet.iter(f"{_TABLE}table-row"):
            left, height = 0, int(row.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in row:
                span = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                given = {key.rpartition("}")[2]: value for key, value in cell.items()}
                text, has_formula = "".join(cell.itertext()).strip(), "formula" in given
                if text or has_formula or "value-type" in given:
                    width = max(width, left + span)
                    require_size("cells", width * (top + height), MOST_CELLS)
                broken = (
                    _UNCALCULATED
                    if has_formula and not text and "value-type" not in given
                    else None
                )
                if given.get("value-type") == "error" or (
                    has_formula and text.startswith(("#", "Err:"))
                ):
                    broken = _ERROR
                places = (
                    [(top + i, left + j) for i in range(height) for j in range(span)]
                    if broken
                    else []
                )
                marks.broken |= dict.fromkeys(places, broken or _ERROR)
                if (down := int(given.get("number-rows-spanned", 1))) > 1:
                    marks.merged[top, left] = top + down - 1
                left += span
            top += height
        yield sheet.get(f"{_TABLE}name", ""), marks


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
