"""Read the sheets of a workbook."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from modalshift.io.sheet import MOST_BYTES, MOST_CELLS, Sheet, cell_text, require_size
from modalshift.model import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
#: RuntimeError is what zipfile raises for encryption and for unknown compression.
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError),
    *(KeyError, EOFError, RuntimeError, UnicodeError),
)

# The reader returns both kinds of cell as blanks, and a blank has a meaning in most columns.
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]*? t="e"')
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]* t="str")[^>]*><f[ >][^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_CELL_COLUMN = re.compile(rb'<c r="([A-Z]+)')
_ROW_NUMBER = re.compile(rb'<row r="(\d+)"')


def read_workbook(path: Path) -> list[Sheet]:
    """Every worksheet of a workbook, as text."""
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    try:
        broken = {name: _inspect(xml) for name, xml in _sheet_sources(path)}
        with CalamineWorkbook.from_path(path) as book:
            return [
                _to_sheet(path, book.get_sheet_by_name(name), broken.get(name, {}))
                for name in book.sheet_names
            ]
    except _DAMAGE:
        raise InputError(
            "cannot be opened as a workbook; save it again as .xlsx, without a password"
        ) from None


def _sheet_sources(path: Path) -> Iterator[tuple[str, bytes]]:
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        require_size("bytes when unpacked", unpacked, 2 * MOST_BYTES)
        if "xl/workbook.xml" not in archive.namelist():
            return
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {entry.get("Id"): entry.get("Target", "") for entry in relations}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            relation = next(value for key, value in sheet.items() if key.endswith("}id"))
            target = targets[relation].removeprefix("/").removeprefix("xl/")
            yield sheet.get("name", ""), archive.read(f"xl/{target}")


def _inspect(xml: bytes) -> dict[tuple[int, int], str]:
    """Check a sheet's extent before it is unpacked, and find its cells that hold no value."""
    last_row = _ROW_NUMBER.match(xml, max(xml.rfind(b"<row r="), 0))
    width = max(map(_column_number, set(_CELL_COLUMN.findall(xml))), default=0)
    require_size("cells", width * int(last_row[1]) if last_row else 0, MOST_CELLS)
    broken = {}
    for marker, pattern, text in (
        (b't="e"', _ERROR_CELL, "#ERROR!"),
        (b"<f", _UNCALCULATED, "a formula that was never calculated"),
    ):
        for reference in pattern.findall(xml) if marker in xml else ():
            letters = reference.rstrip(b"0123456789")
            broken[int(reference[len(letters) :]) - 1, _column_number(letters) - 1] = text
    return broken


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _to_sheet(path: Path, sheet: CalamineSheet, broken: dict[tuple[int, int], str]) -> Sheet:
    rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), text in broken.items():
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in rows[top + 1 : bottom + 1]:
            if column < len(below):
                below[column] = rows[top][column]
    return Sheet(sheet.name, f"{path.name}, sheet {sheet.name}", rows)
