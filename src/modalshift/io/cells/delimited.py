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
from modalshift.io.cells.text import name_and_ending, read_text
from modalshift.io.cells.tntp import tntp_nodes, tntp_sheet, tntp_table
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import count_known_columns
from modalshift.model import InputError

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
_SAMPLE_CHARACTERS = 1_000_000
#: Cells are shared within so many rows. Names recur, and one copy of each saves much memory.
_ROWS_SHARING_CELLS = 500_000


class _Fit(NamedTuple):
    """How well a delimiter splits the first lines. More is better, field by field."""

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
    if tntp_table(path.name):
        text = text.replace(";", "")
    with _long_cells_allowed():
        text = _with_gaps_as_tabs(text)
        delimiter, is_mixed = _choose_delimiter(text[:_SAMPLE_CHARACTERS])
        if delimiter == " ":
            text = _single_spaces(text)
        rows = _split(text, delimiter)
    if is_mixed:
        notices += (
            "mixes tabs and spaces, and is split at both; put any name with a space in quotes",
        )
    sheet = Sheet(name, path.name, rows, delimiter=delimiter, notices=notices)
    return tntp_nodes(sheet) if tntp_table(path.name) == "cities" else sheet


def _with_gaps_as_tabs(text: str) -> str:
    """Some rows of a file with tabs may have two or more spaces in their place."""
    sample = text[:_SAMPLE_CHARACTERS]
    if "\t" not in sample or "  " not in sample:
        return text
    before = _fit(sample, "\t")
    after = _fit(_GAP.sub("\t", sample), "\t")
    is_better = after.is_even and after.rows_of_one_width > before.rows_of_one_width
    return _GAP.sub("\t", text) if is_better and after.known_columns else text


def _choose_delimiter(sample: str) -> tuple[str, bool]:
    """The delimiter, which is a space for any white space, and whether that overrules tabs."""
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
    if spaces.rows_of_one_width > max(2 * best.split_rows, 1):
        return " ", has_tabs
    return delimiter, False


def _fit(sample: str, delimiter: str) -> _Fit:
    lines = io.StringIO(sample, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [row for row in itertools.islice(reader, HEADER_SEARCH_ROWS) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return _Fit(0, 0, 0)
    known = max(count_known_columns(row[:30]) for row in rows)
    widths = Counter(map(len, rows))
    return _Fit(known if known > 1 else 0, len(rows), max(widths.values()))


def _split(text: str, delimiter: str) -> list[Row]:
    require_size("cells", text.count(delimiter), MOST_CELLS)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    seen: dict[str, str] = {}
    try:
        for row in reader:
            rows.append(tuple(map(seen.setdefault, row, row)))
            if len(rows) % _ROWS_SHARING_CELLS == 0:
                seen.clear()
    except csv.Error:
        raise InputError(f"row {len(rows) + 1} never ends; close its quotation mark") from None
    if reader.line_num > len(rows):
        _refuse_open_quote(rows, delimiter)
    return rows


def _single_spaces(text: str) -> str:
    return re.sub(r"(?m)^ | (?=\r?$)", "", re.sub(r"[ \t]+", " ", text))


@contextmanager
def _long_cells_allowed() -> Iterator[None]:
    """A geometry can be longer than the csv module allows. Its limit is global, so it is reset."""
    before = csv.field_size_limit(MOST_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _refuse_open_quote(rows: list[Row], delimiter: str) -> None:
    """An unclosed quote swallows the rows below it into one cell, where they would be lost."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    for number, row in enumerate(rows, 1):
        for cell in row:
            if any(line.count(delimiter) >= max(width - 1, 1) for line in cell.splitlines()[1:]):
                raise InputError(f"row {number} runs on into the next; close its quotation mark")
