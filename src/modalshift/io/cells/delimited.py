"""Read a text table, whatever its delimiter."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    MOST_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    Row,
    Sheet,
    require_size,
)
from modalshift.io.cells.text import SAMPLE_CHARACTERS, name_and_ending, read_text
from modalshift.io.cells.tntp import tntp_nodes, tntp_sheet, tntp_table
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import count_known_columns
from modalshift.model import InputError

_DELIMITERS = "\t;,|"
#: A first line such as sep=; which Excel knows.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
#: A delimiter is judged by the headers that it gives in the first so many columns.
_COLUMNS_JUDGED = 30
#: Equal cells within so many rows share one string. Names recur, so that saves much memory.
_ROWS_SHARING_CELLS = 500_000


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
    if sheet := tntp_sheet(name, path.name, text):
        return replace(sheet, notices=notices)
    if tntp_table(path.name):  # Its cells are figures, with any white space between them.
        text = _single_spaces(text.replace(";", ""))
    with _long_cells_allowed():
        text = _with_gaps_as_tabs(text)
        delimiter, is_mixed = _choose_delimiter(text[:SAMPLE_CHARACTERS])
        if delimiter == " ":
            text = _single_spaces(text)
        rows = _split(text, delimiter)
    _restore_corner(rows)
    if is_mixed:
        notices += (
            "mixes tabs and spaces, and is split at both; put any name with a space in quotes",
        )
    sheet = Sheet(name, path.name, rows, delimiter=delimiter, notices=notices)
    return tntp_nodes(sheet) if tntp_table(path.name) == "cities" else sheet


def _restore_corner(rows: list[Row]) -> None:
    """Give a matrix its blank corner, which R leaves out and white space cannot show."""
    if len(rows) < 2 or len(rows[1]) != len(rows[0]) + 1:
        return
    if [row[0] for row in rows[1:] if row] == list(rows[0]):
        rows[0] = ("", *rows[0])


def _with_gaps_as_tabs(text: str) -> str:
    """Put tabs in place of runs of spaces, if that makes a file with tabs an even table."""
    sample = text[:SAMPLE_CHARACTERS]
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
    if spaces.known_columns and spaces.rows_of_one_width > best.rows_of_one_width:
        return " ", has_tabs
    if spaces.rows_of_one_width > max(2 * best.split_rows, 1) or (
        has_tabs and spaces.split_rows > best.split_rows
    ):
        return " ", has_tabs
    return delimiter, False


def _fit(sample: str, delimiter: str) -> _Fit:
    lines = io.StringIO(sample, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in itertools.islice(reader, HEADER_SEARCH_ROWS) if len(row) > 1]
    if not rows:
        return _Fit(known_columns=0, split_rows=0, rows_of_one_width=0)
    known = max(count_known_columns(row[:_COLUMNS_JUDGED]) for row in rows)
    widths = Counter(map(len, rows))
    return _Fit(
        known_columns=known if known > 1 else 0,
        split_rows=len(rows),
        rows_of_one_width=max(widths.values()),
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


@contextmanager
def _long_cells_allowed() -> Iterator[None]:
    """Lift the csv module's global limit on a cell for a while, as a geometry can pass it."""
    before = csv.field_size_limit(MOST_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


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
