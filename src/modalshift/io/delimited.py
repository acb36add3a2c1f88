"""Read a CSV file, whatever its encoding and delimiter."""

import csv
import io
import itertools
import re
from collections import Counter
from pathlib import Path

from modalshift.io.encoding import decode
from modalshift.io.findings import Findings
from modalshift.io.schema import is_known_header
from modalshift.io.sheet import (
    HEADER_SEARCH_ROWS,
    MOST_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    Sheet,
    require_size,
)
from modalshift.model import InputError

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)


def read_delimited(path: Path, findings: Findings) -> Sheet:
    """The cells of one text file."""
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    text, inferred = decode(path.read_bytes(), findings.encoding)
    if inferred:
        findings.encoding = inferred
        findings.notice(path.name, f"read as {inferred}; if names look wrong, save it as UTF-8")
    require_size("rows", max(text.count("\n"), text.count("\r")), MOST_ROWS)
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(text, d))
    require_size("cells", text.count(delimiter), MOST_CELLS)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise InputError(f"row {len(rows) + 1} never ends; close its quotation mark") from None
    if reader.line_num > len(rows):
        _refuse_open_quote(rows, delimiter)
    return Sheet(path.stem, path.name, rows, delimiter)


def _fit(text: str, delimiter: str) -> tuple[int, int, int]:
    """Rank a delimiter by the headers it reveals, then by how evenly it splits the rows."""
    lines = io.StringIO(text[:1_000_000], newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [row for row in itertools.islice(reader, HEADER_SEARCH_ROWS) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0, 0
    headers = max(sum(map(is_known_header, row[:30])) for row in rows)
    return headers * (headers > 1), len(rows), max(Counter(map(len, rows)).values())


def _refuse_open_quote(rows: list[list[str]], delimiter: str) -> None:
    """An unclosed quote swallows the rows below it into one cell, where they would be lost."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    for number, row in enumerate(rows, 1):
        for cell in row:
            if any(line.count(delimiter) >= max(width - 1, 1) for line in cell.splitlines()[1:]):
                raise InputError(f"row {number} runs on into the next; close its quotation mark")
