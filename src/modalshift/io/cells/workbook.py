"""Open a workbook of any kind, and read its sheets.

Each kind gives a `CellGrid` for each sheet, whose merged cells are then filled in the same way.
"""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import xlrd
from python_calamine import CalamineWorkbook

from modalshift.io.cells.cell import Broken, Covered, Exact, Measured, Midnight, cell_text
from modalshift.io.cells.sheet import Row, Sheet, Source, cell_at, filled_width, is_blank
from modalshift.io.findings import damage_refused, listed
from modalshift.io.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, require_size
from modalshift.model import InputError

_ERROR = Broken("#ERROR!")
_UNCALCULATED = Broken("a formula that was never calculated")
#: The literal text in a number format, which is in quotes, escaped, or a currency as in [$EUR].
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)')
_DATE = re.compile(r"\d{4}-\d\d-\d\d")

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP_START = b"PK"
_IF_DAMAGED = "save it again as .xlsx, without a password"
#: A workbook's XML is wordier than a text file of the same cells.
_MOST_UNPACKED_BYTES = 2 * MOST_BYTES

#: calamine takes 32 bytes for each empty cell between the filled ones. A sheet may have so many
#: empty cells, or so many for each filled one.
_MOST_EMPTY_CELLS = 8_000_000
_MOST_EMPTY_PER_FILLED = 10

#: A date is a count of days. Up to this many, it is a duration or a time of day.
_LONGEST_DURATION_DAYS = 366

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_DAY_ZERO = datetime(1899, 12, 30)
#: A run of spaces is stored as a count, which a damaged file could make huge.
_MOST_SPACES = 100


class Merge(NamedTuple):
    """A block of merged cells. Its sides are counted from 0, and belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class CellGrid:
    """Rows of any length. A merged cell's value stands in its top left corner alone."""

    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)

    def put(self, row: int, left: int, cells: Row) -> None:
        """Write some cells side by side, and make room for them."""
        self.rows += [()] * (row + 1 - len(self.rows))
        changed = self.rows[row]
        if not isinstance(changed, list):
            changed = list(changed)
            self.rows[row] = changed
        changed += [""] * (left - len(changed))
        changed[left : left + len(cells)] = cells

    def to_sheet(self, name: str, label: str) -> Sheet:
        """These cells, with each merged cell's value in all of its rows."""
        if self.merges:
            self._fill_merges()
        notices = []
        if self.is_hidden:
            notices.append("is hidden, and is read all the same; rename it to leave it out")
        hidden = [row for row in self.hidden_rows if row < len(self.rows)]
        if rows := listed(str(row + 1) for row in hidden if not is_blank(self.rows[row])):
            notices.append(f"the hidden row(s) {rows} are read too; delete any that do not count")
        return Sheet(
            name=name,
            label=label,
            rows=self.rows,
            has_merges=bool(self.merges),
            is_hidden=self.is_hidden,
            notices=tuple(notices),
        )

    def _fill_merges(self) -> None:
        """Fill each merged block, but only within the table: it may reach far beyond."""
        while self.rows and is_blank(self.rows[-1]):
            self.rows.pop()
        width = max(map(filled_width, self.rows), default=0)
        filled = 0
        for merge in self.merges:
            if merge.top >= len(self.rows):
                continue
            value = cell_at(self.rows[merge.top], merge.left)
            if not value:
                continue
            covered = [Covered()] * (min(merge.right, width - 1) - merge.left)
            rows = range(merge.top, min(merge.bottom + 1, len(self.rows)))
            filled += len(rows) * (merge.left + 1 + len(covered))
            require_size("merged cells", filled, MOST_CELLS)
            for row in rows:
                self.put(row, merge.left, [value, *covered])


def _in_format(cell: str, code: str) -> str:
    """A cell with what its number format adds: a unit to a figure, or a time of day to a date."""
    if _DATE.fullmatch(cell):
        return Midnight(cell) if "h" in code.casefold() else str(cell)
    positive, _, _ = code.partition(";")
    if re.search(r"[0#],+[^0#,]", positive):  # A last comma shows the figure in thousands.
        return cell
    return _with_unit(cell, "".join(map("".join, _LITERAL.findall(positive))))


def _with_unit(cell: str, unit: str) -> str:
    """A stored number, with any text that is shown beside it."""
    if not isinstance(cell, Exact) or not unit.strip():
        return cell
    measured = Measured(cell)
    measured.unit = unit.strip()
    return measured


def worksheets(path: Path) -> list[Source]:
    """The sheets of a workbook. Its kind is known by its content, as endings are often wrong."""
    data = path.read_bytes()
    with damage_refused("a workbook", _IF_DAMAGED):
        readers = _sheet_readers(data)
    sources = []
    for name, reader in readers.items():
        label = f"{path.name}, sheet {name}"
        sources.append(Source(name, label, partial(_read, name, label, reader)))
    return sources


def _sheet_readers(data: bytes) -> dict[str, Callable[[], CellGrid]]:
    if not data.startswith(_ZIP_START):
        return _xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    require_size("bytes when unpacked", unpacked, _MOST_UNPACKED_BYTES)
    if "xl/workbook.xml" in archive.namelist():
        return _xlsx_sheets(archive, data)
    return _ods_sheets(archive)


def _read(name: str, label: str, reader: Callable[[], CellGrid]) -> Sheet:
    with damage_refused("a workbook", _IF_DAMAGED):
        return reader().to_sheet(name, label)


# Excel workbooks.


class _Position(NamedTuple):
    """A cell's row and column, counted from 0."""

    row: int
    column: int


def _xlsx_sheets(archive: zipfile.ZipFile, data: bytes) -> dict[str, Callable[[], CellGrid]]:
    """A reader for each sheet. ``archive`` is ``data``, opened.

    calamine reads the values and the merged cells. It returns an error, or a formula without a
    value, as a blank or a 0, and both have a meaning in most columns. It also lays out every cell
    up to the farthest, and knows no number formats or hidden rows. So each sheet's XML is
    scanned first.
    """
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {entry.get("Id"): entry.get("Target", "") for entry in relations}
    # A program that cannot calculate writes 0, and asks for a calculation on opening.
    zero_is_no_value = any(
        entry.get("fullCalcOnLoad") in ("1", "true") for entry in book.iterfind("{*}calcPr")
    )

    @cache
    def value_reader() -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(entry: Element) -> CellGrid:
        relation = next(value for key, value in entry.items() if key.endswith("}id"))
        part = targets[relation].removeprefix("/").removeprefix("xl/")
        scan = _XlsxScan(zero_is_no_value, _telling_formats(archive))
        with archive.open(f"xl/{part}") as xml:
            scan.read(xml)
        scan.require_compact()
        is_hidden = entry.get("state", "visible") != "visible"
        grid = CellGrid(is_hidden=is_hidden, hidden_rows=scan.hidden_rows)
        if scan.filled:
            sheet = value_reader().get_sheet_by_name(entry.get("name", ""))
            grid.rows = list(map(_row_text, sheet.to_python(skip_empty_area=False)))
            grid.merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        for (row, column), code in scan.formatted.items():
            if row < len(grid.rows) and (cell := cell_at(grid.rows[row], column)):
                grid.put(row, column, [_in_format(cell, code)])
        for (row, column), text in scan.broken.items():
            grid.put(row, column, [text])
        return grid

    entries = book.iterfind("{*}sheets/{*}sheet")
    return {entry.get("name", ""): partial(read, entry) for entry in entries}


def _row_text(values: Sequence[object]) -> Row:
    return () if values.count("") == len(values) else list(map(cell_text, values))


def _telling_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of its style, each number format that has text or a time of day."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS  # It is slow to import.

    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[entry.attrib["numFmtId"]] = entry.attrib["formatCode"]
    of_styles = [
        codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")
    ]
    return {str(style): code for style, code in enumerate(of_styles) if set(code) & set('hH"\\[')}


class _XlsxScan:
    """One pass over a sheet: its extent, its hidden rows, its formats and its cells without value.

    Rows and columns are counted from 0. Formatting alone does not fill a cell. In the XML, a
    cell is an element ``c`` of the type ``t`` and the style ``s``, at the reference ``r``.
    It holds a value ``v`` or an inline text ``is``, and perhaps a formula ``f``.
    """

    def __init__(self, zero_is_no_value: bool, formats: dict[str, str]) -> None:
        self.filled = 0
        self.broken: dict[tuple[int, int], Broken] = {}
        self.hidden_rows: list[int] = []
        #: By row and column, the code of each cell that has one of the ``formats``.
        self.formatted: dict[tuple[int, int], str] = {}
        self._formats = formats
        self._no_values = ("", "0") if zero_is_no_value else ("",)
        self._lowest = _Position(0, 0)
        self._rightmost = _Position(0, 0)

    def read(self, xml: IO[bytes]) -> None:
        """Go through a sheet's XML. Only one row of it is kept at a time."""
        from openpyxl.utils import coordinate_to_tuple

        row = -1
        for _, element in ElementTree.iterparse(xml):
            if not element.tag.endswith("row"):
                continue
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in ("1", "true"):
                self.hidden_rows.append(row)
            namespace = element.tag.removesuffix("row")
            column = -1
            for cell in element.findall(f"{namespace}c"):
                column += 1
                if reference := cell.get("r"):
                    row_number, column_number = coordinate_to_tuple(reference)
                    row = row_number - 1
                    column = column_number - 1
                self._add_cell(cell, namespace, row, column)
            element.clear()

    def require_compact(self) -> None:
        """Refuse a sheet that is too large, or that a stray cell makes so."""
        from openpyxl.utils import get_column_letter

        extent = (self._lowest.row + 1) * (self._rightmost.column + 1)
        if extent - self.filled > max(_MOST_EMPTY_CELLS, _MOST_EMPTY_PER_FILLED * self.filled):
            farthest = dict.fromkeys([self._lowest, self._rightmost])
            corners = [f"{get_column_letter(cell.column + 1)}{cell.row + 1}" for cell in farthest]
            raise InputError(
                f"reaches as far as cell {' and '.join(corners)}, with only {self.filled:,} "
                "cell(s) filled; delete what lies far from the table"
            )
        require_size("cells", extent, MOST_CELLS)

    def _add_cell(self, cell: Element, namespace: str, row: int, column: int) -> None:
        value = cell.findtext(f"{namespace}v")
        has_formula = cell.find(f"{namespace}f") is not None
        if cell.get("t") == "e":
            self.broken[row, column] = _ERROR
        elif has_formula and not self._is_calculated(cell.get("t"), value):
            self.broken[row, column] = _UNCALCULATED
        elif value is None and not has_formula and cell.find(f"{namespace}is") is None:
            return
        if code := self._formats.get(cell.get("s", "")):
            self.formatted[row, column] = code
        self.filled += 1
        if row > self._lowest.row:
            self._lowest = _Position(row, column)
        if column > self._rightmost.column:
            self._rightmost = _Position(row, column)

    def _is_calculated(self, cell_type: str | None, value: str | None) -> bool:
        """Whether a formula has a stored value. If that is a text, it may well be empty."""
        if value is None:
            return cell_type == "inlineStr"
        return cell_type in ("str", "inlineStr") or value.strip() not in self._no_values


# Excel 97 workbooks.


def _xls_sheets(data: bytes) -> dict[str, Callable[[], CellGrid]]:
    """A reader for each sheet."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: partial(_xls_grid, sheet) for sheet in book.sheets()}


def _xls_grid(sheet: Any) -> CellGrid:
    return CellGrid(
        rows=[[_xls_cell(cell, sheet.book) for cell in row] for row in sheet.get_rows()],
        merges=[
            Merge(top=top, left=left, bottom=below - 1, right=beyond - 1)
            for top, below, left, beyond in sheet.merged_cells
        ],
        is_hidden=bool(sheet.visibility),
        hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden],
    )


def _xls_cell(cell: Any, book: Any) -> str:
    text = _xls_value(cell, book.datemode)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return text
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key]
    return _in_format(text, number_format.format_str or "")


def _xls_value(cell: Any, date_mode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # A blank cell has another type.
        return Broken("a formula without a value")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return _ERROR
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell_text(cell.value)
    if cell.value <= _LONGEST_DURATION_DAYS:
        return cell_text(timedelta(days=cell.value))
    return cell_text(xlrd.xldate_as_datetime(cell.value, date_mode))


# OpenDocument workbooks.


def _ods_sheets(archive: zipfile.ZipFile) -> dict[str, Callable[[], CellGrid]]:
    """A reader for each sheet.

    They are read from the XML itself. calamine would lose the errors, the merged cells and any
    duration of a day or more, and would lay out every cell up to the farthest, on all sheets at
    once.
    """
    content = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in content.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    readers: dict[str, Callable[[], CellGrid]] = {}
    for sheet in content.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        is_hidden = sheet.get(f"{_TABLE}style-name") in hidden_styles
        readers[sheet.get(f"{_TABLE}name", "")] = partial(_ods_grid, sheet, is_hidden)
    return readers


def _ods_grid(sheet: Element, is_hidden: bool) -> CellGrid:
    """The cells of a sheet. The file stores a run of equal rows or cells once, with a count."""
    grid = CellGrid(is_hidden=is_hidden)
    top = 0
    size = 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        height = _count(row, "number-rows-repeated")
        cells: list[str] = []
        left = 0
        for cell in row:
            width = _count(cell, "number-columns-repeated")
            is_covered = cell.tag == f"{_TABLE}covered-table-cell"
            # Blanks are laid out only before a filled cell, as a million may follow the last.
            if not is_covered and (text := _ods_cell(cell)):
                require_size("cells", size + (left + width) * height, MOST_CELLS)
                cells += [""] * (left - len(cells))
                cells += [text] * width
                bottom = top + _count(cell, "number-rows-spanned") - 1
                right = left + _count(cell, "number-columns-spanned") - 1
                if (bottom, right) != (top, left):
                    grid.merges.append(Merge(top=top, left=left, bottom=bottom, right=right))
            left += width
        if cells:
            size += len(cells) * height
            require_size("rows", top + height, MOST_ROWS)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                grid.hidden_rows += range(top, top + height)
            grid.rows += [()] * (top - len(grid.rows))
            grid.rows += [tuple(cells)] * height
        top += height
    return grid


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(f"{_TABLE}{attribute}", 1)), 1)


def _ods_cell(cell: Element) -> str:
    """A cell's stored value as text. What it shows is used only where it stores none."""
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_paragraph, cell.iterfind(f"{_TEXT}p")))
    has_formula = f"{_TABLE}formula" in cell.attrib
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")):
        return _ERROR
    if has_formula and re.match(r"#[A-Z]|Err:", shown):
        return _ERROR
    if has_formula and kind is None and cell.find(f"{_TEXT}p") is None:
        return _UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        figure = cell_text(float(cell.attrib[f"{_OFFICE}value"]))
        return _with_unit(figure, re.sub(r"^.*\d", "", shown))
    if kind == "date":
        moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        if moment.year <= _DAY_ZERO.year + 1:  # It is a duration.
            return cell_text(moment - _DAY_ZERO)
        return _in_format(cell_text(moment), "h" if ":" in shown else "")
    if kind == "time":
        return _duration(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return str(cell.get(f"{_OFFICE}boolean-value", "").casefold() in ("true", "1"))
    return cell.get(f"{_OFFICE}string-value") or shown


def _paragraph(element: Element) -> str:
    """The text in an element, where runs of white space are elements of their own."""
    parts = [element.text or ""]
    for child in element:
        if child.tag == f"{_TEXT}s":
            parts.append(" " * min(int(child.get(f"{_TEXT}c", 1)), _MOST_SPACES))
        elif child.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
            parts.append(" ")
        elif child.tag != f"{_OFFICE}annotation":
            parts.append(_paragraph(child))
        parts.append(child.tail or "")
    return "".join(parts)


def _duration(text: str) -> str:
    """An ISO 8601 duration such as PT30H00M00S, as 30:00:00."""
    match = _DURATION.fullmatch(text)
    if match is None:
        return text
    sign, *parts = match.groups()
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return f"{sign}{cell_text(length)}"
