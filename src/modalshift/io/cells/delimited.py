"""Read a CSV file, whatever its encoding and delimiter."""

import csv
import gzip
import io
import itertools
import re
import zlib
from collections import Counter
from pathlib import Path

from modalshift.io.cells.encoding import decode
from modalshift.io.cells.formats import tntp_sheet, tntp_table
from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    MOST_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    Sheet,
    require_size,
)
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import is_known_header
from modalshift.model import InputError

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)


def read_delimited(path: Path, findings: Findings) -> Sheet:
    """The cells of one text file, which may be gzipped."""
    text, name = _text(path, findings), table_stem(path)
    require_size("rows", max(text.count("\n"), text.count("\r")), MOST_ROWS)
    if sheet := tntp_sheet(name, path.name, text):
        return sheet
    if tntp_table(path.name):
        text = text.replace(";", "")
    declared = _DECLARED.match(text)
    fits = {delimiter: _fit(text, delimiter) for delimiter in _DELIMITERS}
    delimiter = declared[1] if declared else max(fits, key=fits.__getitem__)
    spaced = (
        _fit(_single_spaces(text[:1_000_000]), " ")
        if not declared and not fits[delimiter][0]
        else (0, 0, 0)
    )
    if (spaced[0] > 1 and spaced[2] > fits[delimiter][2]) or spaced[2] > max(
        2 * fits[delimiter][1], 1
    ):
        text, delimiter = _single_spaces(text), " "
    require_size("cells", text.count(delimiter), MOST_CELLS)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise InputError(f"row {len(rows) + 1} never ends; close its quotation mark") from None
    if reader.line_num > len(rows):
        _refuse_open_quote(rows, delimiter)
    return Sheet(name, path.name, rows, delimiter)


def table_stem(path: Path) -> str:
    """A file's name without its suffix, or its two if it is gzipped."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _text(path: Path, findings: Findings) -> str:
    require_size("bytes", path.stat().st_size, MOST_BYTES)
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("is a damaged gzip file; fetch or pack it again") from None
        require_size("bytes or more when unpacked", len(data), MOST_BYTES)
    text, inferred = decode(data, findings.encoding, findings.reading.encoding)
    if inferred:
        findings.encoding = inferred
        sample = re.search(r"[^,;\t\r\n|]{0,30}[^\x00-\x7f][^,;\t\r\n|]{0,30}", text[:1_000_000])
        example = f", which gives '{sample[0]}'" if sample else ""
        findings.notice(
            path.name,
            f"read as {inferred}{example}; if that is wrong, name the encoding as in "
            "--encoding cp1251",
        )
    return text


def _single_spaces(text: str) -> str:
    return re.sub(r"(?m)^ | (?=\r?$)", "", re.sub(r"[ \t]+", " ", text))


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
