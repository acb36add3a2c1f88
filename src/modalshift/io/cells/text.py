"""The text of a file, which may be gzipped."""

import gzip
import io
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from modalshift.io.cells.encoding import decode
from modalshift.io.cells.sheet import MOST_BYTES, require_size
from modalshift.io.findings import Findings
from modalshift.model import InputError

#: A text's delimiter is judged, and an example of its encoding sought, in so many characters.
SAMPLE_CHARACTERS = 1_000_000
_GZIP_START = b"\x1f\x8b"
#: A cell with a character that depends on the encoding, for the user to check.
_CELL_BEYOND_ASCII = re.compile(r"[^,;\t\r\n|]{0,30}[^\x00-\x7f][^,;\t\r\n|]{0,30}")


class Text(NamedTuple):
    """A file's characters, and a notice if their encoding had to be inferred."""

    characters: str
    notices: tuple[str, ...] = ()


def name_and_ending(path: Path) -> tuple[str, str]:
    """For example ``links`` and ``.csv``, of links.csv or of links.CSV.gz."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, path.suffix.lower()


def read_text(path: Path, findings: Findings) -> Text:
    """Unpack and decode a file. An encoding that is inferred is a clue for the next file."""
    data = path.read_bytes()
    if data.startswith(_GZIP_START):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("is a damaged gzip file; fetch or pack it again") from None
        require_size("bytes or more when unpacked", len(data), MOST_BYTES)
    characters, inferred = decode(data, findings.encoding, findings.reading.encoding)
    if not inferred:
        return Text(characters)
    findings.encoding = inferred
    sample = _CELL_BEYOND_ASCII.search(characters[:SAMPLE_CHARACTERS])
    example = f", which gives '{sample[0]}'" if sample else ""
    advice = "if that is wrong, name the encoding as in --encoding cp1251"
    return Text(characters, (f"read as {inferred}{example}; {advice}",))
