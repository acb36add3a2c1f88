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

from python_calamine import CalamineWorkbook

from modalshift.io.cells.grid import ERROR, UNCALCULATED, Grid, Merge, cell_name
from modalshift.io.cells.sheet import MOST_CELLS, Broken, Row, cell_text, require_size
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
        survey = _Survey(zero_is_no_value)
        survey.parse(archive.open(f"xl/{part}"))
        survey.require_compact()
        grid = Grid(merges=survey.merges, is_hidden=entry.get("state", "visible") != "visible")
        if survey.filled:
            sheet = value_reader().get_sheet_by_name(entry.get("name", ""))
            grid.rows = list(map(_row_text, sheet.to_python(skip_empty_area=False)))
        for (row, column), text in survey.broken.items():
            grid.put(row, column, [text])
        return grid

    entries = book.iterfind("{*}sheets/{*}sheet")
    return {entry.get("name", ""): partial(read, entry) for entry in entries}


def _row_text(values: Sequence[object]) -> Row:
    return () if values.count("") == len(values) else list(map(cell_text, values))


class _Survey:
    """One pass over a sheet: its extent, its merged cells, and its cells without a value.

    Rows and columns are counted from 0. Formatting alone does not fill a cell. In the XML, a
    cell is an element ``c`` of the type ``t``, at the reference ``r``. It holds a value ``v`` or
    an inline text ``is``, and perhaps a formula ``f``.
    """

    def __init__(self, zero_is_no_value: bool) -> None:
        self.filled = 0
        self.merges: list[Merge] = []
        self.broken: dict[tuple[int, int], Broken] = {}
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
            corners = [cell_name(cell.row, cell.column) for cell in farthest]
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
            first, _, last = attributes["ref"].partition(":")
            top, left = _position(first)
            bottom, right = _position(last or first)
            self.merges.append(Merge(top=top, left=left, bottom=bottom, right=right))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        if "r" in attributes:
            self._row, self._column = _position(attributes["r"])
        else:
            self._column += 1
        self._is_counted = False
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


def _position(reference: str) -> tuple[int, int]:
    """The row and the column of a cell such as C7."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters)


@lru_cache(maxsize=20_000)
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
