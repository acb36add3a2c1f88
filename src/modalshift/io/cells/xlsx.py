"""The sheets of an Excel workbook.

calamine reads the values. It returns an error, or a formula without a value, as a blank or a 0,
and both have a meaning in most columns. It also lays out every cell up to the farthest. So each
sheet's XML is surveyed first.
"""

import io
import zipfile
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from typing import IO, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries
from python_calamine import CalamineWorkbook

from modalshift.io.cells.grid import ERROR, UNCALCULATED, Grid, Merge, in_format
from modalshift.io.cells.sheet import MOST_CELLS, Broken, Row, cell_at, cell_text, require_size
from modalshift.model import InputError

#: calamine takes 32 bytes for each empty cell between the filled ones. A sheet may have so many
#: empty cells, or so many for each filled one.
_MOST_EMPTY_CELLS = 8_000_000
_MOST_EMPTY_PER_FILLED = 10


class _Position(NamedTuple):
    """A cell's row and column, counted from 0."""

    row: int
    column: int


def xlsx_sheets(archive: zipfile.ZipFile, data: bytes) -> dict[str, Callable[[], Grid]]:
    """A reader for each sheet. ``archive`` is ``data``, opened."""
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

    def read(entry: ElementTree.Element) -> Grid:
        relation = next(value for key, value in entry.items() if key.endswith("}id"))
        part = targets[relation].removeprefix("/").removeprefix("xl/")
        survey = _Survey(zero_is_no_value, _telling_formats(archive))
        survey.parse(archive.open(f"xl/{part}"))
        survey.require_compact()
        is_hidden = entry.get("state", "visible") != "visible"
        grid = Grid(merges=survey.merges, is_hidden=is_hidden, hidden_rows=survey.hidden_rows)
        if survey.filled:
            sheet = value_reader().get_sheet_by_name(entry.get("name", ""))
            grid.rows = list(map(_row_text, sheet.to_python(skip_empty_area=False)))
        for row, column, code in survey.formatted:
            if row < len(grid.rows) and (cell := cell_at(grid.rows[row], column)):
                grid.put(row, column, [in_format(cell, code)])
        for (row, column), text in survey.broken.items():
            grid.put(row, column, [text])
        return grid

    entries = book.iterfind("{*}sheets/{*}sheet")
    return {entry.get("name", ""): partial(read, entry) for entry in entries}


def _telling_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of its style, each number format that has text or a time of day."""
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


def _row_text(values: Sequence[object]) -> Row:
    return () if values.count("") == len(values) else list(map(cell_text, values))


class _Survey:
    """One pass over a sheet: its extent, its merged cells, and its cells without a value.

    Rows and columns are counted from 0. Formatting alone does not fill a cell. In the XML, a
    cell is an element ``c`` of the type ``t`` and the style ``s``, at the reference ``r``.
    It holds a value ``v`` or an inline text ``is``, and perhaps a formula ``f``.
    """

    def __init__(self, zero_is_no_value: bool, formats: dict[str, str]) -> None:
        self.filled = 0
        self.merges: list[Merge] = []
        self.broken: dict[tuple[int, int], Broken] = {}
        self.hidden_rows: list[int] = []
        #: The row, the column and the code of each cell that has one of the ``formats``.
        self.formatted: list[tuple[int, int, str]] = []
        self._formats = formats
        self._no_values = ("", "0") if zero_is_no_value else ("",)
        self._lowest = _Position(0, 0)
        self._rightmost = _Position(0, 0)
        self._row = -1
        self._column = -1
        self._type = ""
        self._is_counted = False
        #: The parts of a formula's stored value; None until its element is met.
        self._value: list[str] | None = None
        self._in_formula_cell = False
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._start

    def parse(self, xml: IO[bytes]) -> None:
        """Go through a sheet's XML."""
        with xml:
            self._parser.ParseFile(xml)

    def require_compact(self) -> None:
        """Refuse a sheet that is too large, or that a stray cell makes so."""
        extent = (self._lowest.row + 1) * (self._rightmost.column + 1)
        if extent - self.filled > max(_MOST_EMPTY_CELLS, _MOST_EMPTY_PER_FILLED * self.filled):
            farthest = dict.fromkeys([self._lowest, self._rightmost])
            corners = [f"{get_column_letter(cell.column + 1)}{cell.row + 1}" for cell in farthest]
            raise InputError(
                f"reaches as far as cell {' and '.join(corners)}, with only {self.filled:,} "
                "cell(s) filled; delete what lies far from the table"
            )
        require_size("cells", extent, MOST_CELLS)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = _local_name(tag)
        if name == "c":
            self._start_cell(attributes)
        elif name == "row":
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            self._column = -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.append(self._row)
        elif name == "v" and self._in_formula_cell:
            self._value = []
            self._parser.CharacterDataHandler = self._value.append
        elif name in ("v", "is"):
            self._count_cell()
        elif name == "f":
            self._count_cell()
            self._in_formula_cell = True
            self._value = None
            self._parser.EndElementHandler = self._end_within_formula_cell
        elif name == "mergeCell":
            left, top, right, bottom = (
                (side or 1) - 1 for side in range_boundaries(attributes["ref"])
            )
            self.merges.append(Merge(top=top, left=left, bottom=bottom, right=right))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        if "r" in attributes:
            row, column = coordinate_to_tuple(attributes["r"])
            self._row = row - 1
            self._column = column - 1
        else:
            self._column += 1
        self._is_counted = False
        if code := self._formats.get(attributes.get("s", "")):
            self.formatted.append((self._row, self._column, code))
        self._type = attributes.get("t", "")
        if self._type == "e":
            self._count_cell()
            self.broken[self._row, self._column] = ERROR

    def _count_cell(self) -> None:
        if self._is_counted:
            return
        self._is_counted = True
        self.filled += 1
        if self._row > self._lowest.row:
            self._lowest = _Position(self._row, self._column)
        if self._column > self._rightmost.column:
            self._rightmost = _Position(self._row, self._column)

    def _end_within_formula_cell(self, tag: str) -> None:
        self._parser.CharacterDataHandler = None
        if _local_name(tag) != "c":
            return
        self._parser.EndElementHandler = None
        self._in_formula_cell = False
        if not self._has_stored_value():
            self.broken.setdefault((self._row, self._column), UNCALCULATED)

    def _has_stored_value(self) -> bool:
        """Whether the formula in the current cell has been calculated."""
        if self._type == "inlineStr":
            return True
        if self._value is None:
            return False
        is_text = self._type == "str"  # A formula's text may well be empty.
        return is_text or "".join(self._value).strip() not in self._no_values


@lru_cache(maxsize=256)
def _local_name(tag: str) -> str:
    """An element's name; empty in Microsoft's extensions, whose ``f`` is no cell's formula."""
    namespace, _, name = tag.rpartition(" ")
    return "" if "schemas.microsoft.com" in namespace else name
