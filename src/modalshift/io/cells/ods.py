"""The sheets of an OpenDocument workbook.

They are read from the XML itself. calamine would lose the errors and any duration of a day or
more, and would lay out every cell up to the farthest, on all sheets at once.
"""

import re
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from modalshift.io.cells.grid import ERROR, UNCALCULATED, Grid, Merge, in_format, with_unit
from modalshift.io.cells.sheet import MOST_CELLS, MOST_ROWS, cell_text, require_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_DAY_ZERO = datetime(1899, 12, 30)
#: A run of spaces is stored as a count, which a damaged file could make huge.
_MOST_SPACES = 100


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, Callable[[], Grid]]:
    """A reader for each sheet."""
    content = ElementTree.fromstring(archive.read("content.xml"))
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in content.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    readers: dict[str, Callable[[], Grid]] = {}
    for sheet in content.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        is_hidden = sheet.get(f"{_TABLE}style-name") in hidden_styles
        readers[sheet.get(f"{_TABLE}name", "")] = partial(_grid, sheet, is_hidden)
    return readers


def _grid(sheet: Element, is_hidden: bool) -> Grid:
    """The cells of a sheet. The file stores a run of equal rows or cells once, with a count."""
    grid = Grid(is_hidden=is_hidden)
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
            if not is_covered and (text := _cell(cell)):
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


def _cell(cell: Element) -> str:
    """A cell's stored value as text. What it shows is used only where it stores none."""
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_paragraph, cell.iterfind(f"{_TEXT}p")))
    has_formula = f"{_TABLE}formula" in cell.attrib
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")):
        return ERROR
    if has_formula and re.match(r"#[A-Z]|Err:", shown):
        return ERROR
    if has_formula and kind is None and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        figure = cell_text(float(cell.attrib[f"{_OFFICE}value"]))
        return with_unit(figure, re.sub(r"^.*\d", "", shown))
    if kind == "date":
        moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        if moment.year <= _DAY_ZERO.year + 1:  # It is a duration.
            return cell_text(moment - _DAY_ZERO)
        return in_format(cell_text(moment), "h" if ":" in shown else "")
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
