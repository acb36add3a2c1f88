"""Read a text table, whatever its encoding and its delimiter. The file may be gzipped."""

import codecs
import csv
import gzip
import io
import itertools
import re
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import chardet

from modalshift.io.cells.cell import Exact
from modalshift.io.cells.sheet import UNKNOWN_UNIT, Row, Sheet, is_blank
from modalshift.io.findings import Findings
from modalshift.io.limits import HEADER_SEARCH_ROWS, MOST_BYTES, MOST_CELLS, MOST_ROWS, require_size
from modalshift.io.vocabulary.headers import count_known_columns
from modalshift.io.vocabulary.units import LENGTH, TIME, Quantity, is_unit_of, word_set, words
from modalshift.model import InputError

#: A text's delimiter is judged, and an example of its encoding sought, in so many characters.
_SAMPLE_CHARACTERS = 1_000_000
#: On short tables of names, the detector is reliable only if it chooses among few encodings.
_ENCODINGS = word_set("ascii|utf-8|utf-8-sig|utf-16|utf-16-le|utf-16-be|utf-32|cp1252|gb18030")
#: A file that starts with one of these is Unicode, whatever the user says of the others.
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_DOS_END_OF_FILE = b"\x1a"
_GZIP_START = b"\x1f\x8b"
#: A cell with a character that depends on the encoding, for the user to check.
_CELL_BEYOND_ASCII = re.compile(r"[^,;\t\r\n|]{0,30}[^\x00-\x7f][^,;\t\r\n|]{0,30}")

_DELIMITERS = "\t;,|"
#: A first line such as sep=; which Excel knows.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
#: A delimiter is judged by the headers that it gives in the first so many columns.
_COLUMNS_JUDGED = 30
#: Equal cells within so many rows share one string. Names recur, so that saves much memory.
_ROWS_SHARING_CELLS = 500_000

#: The columns of a TNTP net, in their order, and the field of each.
_NET_COLUMNS = {
    "init_node": "from",
    "term_node": "to",
    "capacity": "ignore",
    "length": "distance_km",
    "free_flow_time": "time_h",
    **dict.fromkeys(["b", "power", "speed", "toll", "link_type"], "ignore"),
}
_TNTP_METADATA = re.compile(r"<([^>\n]+)>([^\n]*)")
_TNTP_TABLES = {"net": "links", "trips": "shipments", "node": "cities", "nodes": "cities"}
_TNTP_NAME = re.compile(r"(?:.*[_.-])?(\w+?)\.tntp(?:\.txt|\.gz)?|.*_(net|trips|node)\.txt")
_TNTP_NUMBER = re.compile(r"[0-9]+\.?[0-9]*")
_ORIGIN_LINE = re.compile(r"^[ \t]*origin\b", re.IGNORECASE | re.MULTILINE)
#: A trips file has its first origin within so many characters after the metadata.
_ORIGIN_SEARCH_CHARACTERS = 10_000
#: The comment that names the columns is among the first so many lines after the metadata.
_COMMENT_SEARCH_LINES = 20
#: A line is a comment if it has a ~ within its first so many characters.
_COMMENT_MARK_CHARACTERS = 20
#: No network that can be read has a node with a longer number.
_MOST_NODE_DIGITS = 7


def name_and_ending(path: Path) -> tuple[str, str]:
    """For example ``links`` and ``.csv``, of links.csv or of links.CSV.gz."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, path.suffix.lower()


def read_text(path: Path, findings: Findings) -> tuple[str, tuple[str, ...]]:
    """A file's characters, unpacked and decoded, and a notice if their encoding was inferred."""
    data = path.read_bytes()
    if data.startswith(_GZIP_START):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("is a damaged gzip file; fetch or pack it again") from None
        require_size("bytes or more when unpacked", len(data), MOST_BYTES)
    data = data.removesuffix(_DOS_END_OF_FILE)
    named = None if data.startswith(_BYTE_ORDER_MARKS) else findings.reading.encoding
    detected = chardet.detect(data, max_bytes=MOST_BYTES, include_encodings=_ENCODINGS)
    encoding = named or detected["encoding"]
    if encoding is None:
        raise InputError("is not a text table; save it as 'CSV UTF-8', or give --encoding")
    try:
        characters = data.decode(encoding).lstrip("\ufeff")
    except ValueError:
        raise InputError(f"is not in the encoding {encoding}; give --encoding") from None
    if named or encoding.casefold().startswith(("ascii", "utf")):
        return characters, ()
    sample = _CELL_BEYOND_ASCII.search(characters[:_SAMPLE_CHARACTERS])
    example = f", which gives '{sample[0]}'" if sample else ""
    advice = "if that is wrong, name the encoding as in --encoding cp1251"
    return characters, (f"read as {encoding}{example}; {advice}",)


# From text to cells.


class _Fit(NamedTuple):
    """How well a delimiter splits the first lines. Fits are compared field by field.

    Attributes
    ----------
    known_columns
        The most columns of one table that any line then names; 0 unless that is two or more.
    split_rows
        The lines that it splits at all.
    rows_of_one_width
        The most lines that it splits into the same number of cells.
    """

    known_columns: int
    split_rows: int
    rows_of_one_width: int

    @property
    def is_even(self) -> bool:
        """Whether all the rows that it splits have the same number of cells."""
        return self.rows_of_one_width == self.split_rows


def read_delimited(path: Path, findings: Findings) -> Sheet:
    """The cells of one text file."""
    name, _ = name_and_ending(path)
    text, notices = read_text(path, findings)
    require_size("rows", max(text.count("\n"), text.count("\r")), MOST_ROWS)
    if sheet := _tntp_sheet(name, path.name, text):
        return replace(sheet, notices=notices)
    if tntp_table(path.name):  # Its cells are figures, with any white space between them.
        text = _single_spaces(text.replace(";", ""))
    usual_limit = csv.field_size_limit(MOST_BYTES)  # A cell with a geometry can pass the usual one.
    try:
        text = _with_gaps_as_tabs(text)
        delimiter, is_mixed = _choose_delimiter(text[:_SAMPLE_CHARACTERS])
        if delimiter == " ":
            text = _single_spaces(text)
        rows = _split(text, delimiter)
    finally:
        csv.field_size_limit(usual_limit)  # It is global.
    _restore_corner(rows)
    if is_mixed:
        notices += (
            "mixes tabs and spaces, and is split at both; put any name with a space in quotes",
        )
    sheet = Sheet(name, path.name, rows, delimiter=delimiter, notices=notices)
    return _tntp_nodes(sheet) if tntp_table(path.name) == "cities" else sheet


def _restore_corner(rows: list[Row]) -> None:
    """Give a matrix its blank corner, which R leaves out and white space cannot show."""
    if len(rows) < 2 or len(rows[1]) != len(rows[0]) + 1:
        return
    if [row[0] for row in rows[1:] if row] == list(rows[0]):
        rows[0] = ("", *rows[0])


def _with_gaps_as_tabs(text: str) -> str:
    """Put tabs in place of runs of spaces, if that makes a file with tabs an even table."""
    sample = text[:_SAMPLE_CHARACTERS]
    if "\t" not in sample or "  " not in sample:
        return text
    before = _fit(sample, "\t")
    after = _fit(_GAP.sub("\t", sample), "\t")
    is_better = after.is_even and after.rows_of_one_width > before.rows_of_one_width
    return _GAP.sub("\t", text) if is_better and after.known_columns else text


def _choose_delimiter(sample: str) -> tuple[str, bool]:
    """The delimiter, and whether the file mixes tabs and spaces.

    A space stands for any white space. Names hold spaces too, so it must fit clearly better
    than the best of the other delimiters.
    """
    if declared := _DECLARED.match(sample):
        return declared[1], False
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__)
    best = fits[delimiter]
    spaces = _fit(_single_spaces(sample), " ")

    has_tabs = delimiter == "\t" and best.split_rows > 0
    if has_tabs and spaces.is_even and spaces.known_columns >= best.known_columns:
        tabs_fall_short = not best.is_even or best.split_rows < spaces.split_rows
        if tabs_fall_short or spaces.known_columns > best.known_columns:
            return " ", True
    if best.known_columns:
        return delimiter, False
    names_columns = spaces.known_columns and spaces.rows_of_one_width > best.rows_of_one_width
    splits_far_more = spaces.rows_of_one_width > max(2 * best.split_rows, 1)
    if names_columns or splits_far_more or (has_tabs and spaces.split_rows > best.split_rows):
        return " ", has_tabs
    return delimiter, False


def _fit(sample: str, delimiter: str) -> _Fit:
    lines = io.StringIO(sample, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in itertools.islice(reader, HEADER_SEARCH_ROWS) if len(row) > 1]
    known = max((count_known_columns(row[:_COLUMNS_JUDGED]) for row in rows), default=0)
    widths = Counter(map(len, rows))
    return _Fit(
        known_columns=known if known > 1 else 0,
        split_rows=len(rows),
        rows_of_one_width=max(widths.values(), default=0),
    )


def _split(text: str, delimiter: str) -> list[Row]:
    require_size("cells", text.count(delimiter), MOST_CELLS)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    shared_cells: dict[str, str] = {}
    for row in reader:
        rows.append(tuple(map(shared_cells.setdefault, row, row)))
        if len(rows) % _ROWS_SHARING_CELLS == 0:
            shared_cells.clear()
    if reader.line_num > len(rows):  # Some cell has several lines.
        _refuse_open_quote(rows, delimiter)
    return rows


def _single_spaces(text: str) -> str:
    """The text with one space between its cells, and none at the ends of its lines."""
    text = re.sub(r"[ \t]+", " ", text)
    return re.sub(r"(?m)^ | (?=\r?$)", "", text)


def _refuse_open_quote(rows: list[Row], delimiter: str) -> None:
    """Refuse a cell whose later lines look like rows, which an unclosed quote has swallowed."""
    widths = Counter(len(row) for row in rows if row)
    [(usual_width, _)] = widths.most_common(1)
    delimiters_in_a_row = max(usual_width - 1, 1)
    for number, row in enumerate(rows, 1):
        for cell in row:
            later_lines = cell.splitlines()[1:]
            if any(line.count(delimiter) >= delimiters_in_a_row for line in later_lines):
                raise InputError(f"row {number} runs on into the next; close its quotation mark")


# The TNTP format, in which traffic assignment keeps its test networks.


def tntp_table(file_name: str) -> str | None:
    """The table that a file such as SiouxFalls_net.tntp holds."""
    match = _TNTP_NAME.fullmatch(file_name.casefold())
    return _TNTP_TABLES.get(match[1] or match[2]) if match else None


def _tntp_sheet(name: str, label: str, text: str) -> Sheet | None:
    """A net or trips file; None for any other text.

    Each row of a net is one direction. Its capacity counts vehicles an hour, and its units are
    whatever its author chose.
    """
    head, marker, body = text.partition("<END OF METADATA>")
    if not marker or not head.lstrip().startswith(("<", "~")):
        return None
    lines = body.splitlines()
    if _ORIGIN_LINE.search(body[:_ORIGIN_SEARCH_CHARACTERS]):
        return Sheet(name, label, _trip_rows(lines))

    metadata = {key.strip().upper(): value.strip() for key, value in _TNTP_METADATA.findall(head)}
    comment_lines = [line for line in lines[:_COMMENT_SEARCH_LINES] if "~" in line]
    comments = " ".join([metadata.get("ORIGINAL HEADER", ""), *comment_lines])
    return Sheet(
        name=name,
        label=label,
        rows=[tuple(_NET_COLUMNS), *map(_net_row, lines[1:])],
        first_row=head.count("\n") + 1,
        columns=_NET_COLUMNS,
        units={
            "length": _stated_unit(comments, "length|distance", LENGTH),
            "free_flow_time": _stated_unit(comments, "time|fftt?", TIME),
        },
        one_way=True,
        mode="road",
        endpoints_only=_zones(metadata.get("FIRST THRU NODE", "")),
    )


def _tntp_nodes(sheet: Sheet) -> Sheet:
    """A node file, with the format's header if it has none of its own."""
    first = next((row for row in sheet.rows if not is_blank(row)), ())
    if not first or not first[0].strip().isdecimal():
        return sheet
    rows = [("node", "x", "y"), *sheet.rows]
    return replace(sheet, rows=rows, first_row=0, header_place=sheet.label)


def _zones(first_through_node: str) -> frozenset[str]:
    """The nodes below the first through node, at which routes may only start or end."""
    if not first_through_node.isdecimal() or len(first_through_node) > _MOST_NODE_DIGITS:
        return frozenset()
    return frozenset(map(str, range(1, int(first_through_node))))


def _stated_unit(comments: str, names: str, quantity: Quantity) -> str:
    """The unit after a column's name, as in ``fftt (min)`` or ``length_ft``."""
    if bracketed := re.search(rf"(?:{names})\s*[(\[]([^)\]]+)", comments, re.IGNORECASE):
        return bracketed[1]
    joined = re.search(rf"(?:{names})[_ ](\w+)", comments, re.IGNORECASE)
    return joined[1] if joined and is_unit_of(words(joined[1]), quantity) else UNKNOWN_UNIT


def _net_row(line: str) -> Row:
    if "~" in line[:_COMMENT_MARK_CHARACTERS]:
        return ()
    return [_tntp_number(cell) for cell in line.replace(";", " ").split()[: len(_NET_COLUMNS)]]


def _trip_rows(lines: list[str]) -> list[Row]:
    """A row for each flow above 0. "Origin 1" is followed by entries such as "2 : 10.0;"."""
    rows: list[Row] = [["origin", "destination", "trips"]]
    origin = ""
    for line in map(str.strip, lines):
        if line.casefold().startswith("origin"):
            origin = line[len("origin") :].strip()
        elif not line.startswith("~"):
            for entry in filter(str.strip, line.split(";")):
                destination, _, flow = map(str.strip, entry.partition(":"))
                is_zero = flow != "" and not flow.strip("0.")
                if not is_zero:
                    rows.append([origin, destination, _tntp_number(flow)])
    return rows


def _tntp_number(text: str) -> str:
    """TNTP always has a decimal point, so 1.500 is not in doubt."""
    return Exact(text) if _TNTP_NUMBER.fullmatch(text) else text
