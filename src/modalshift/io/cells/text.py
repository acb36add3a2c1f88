"""The text of a file, which may be gzipped."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path
from typing import NamedTuple

import chardet

from modalshift.io.cells.sheet import MOST_BYTES, require_size
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.units import word_set
from modalshift.model import InputError

#: A text's delimiter is judged, and an example of its encoding sought, in so many characters.
SAMPLE_CHARACTERS = 1_000_000
#: On short tables of names, the detector is reliable only if it chooses among few encodings.
_ENCODINGS = word_set("ascii|utf-8|utf-8-sig|utf-16|utf-16-le|utf-16-be|utf-32|cp1252|gb18030")
#: A file that starts with one of these is Unicode, whatever the user says of the others.
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_DOS_END_OF_FILE = b"\x1a"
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
    """Unpack and decode a file."""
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
        return Text(characters)
    sample = _CELL_BEYOND_ASCII.search(characters[:SAMPLE_CHARACTERS])
    example = f", which gives '{sample[0]}'" if sample else ""
    advice = "if that is wrong, name the encoding as in --encoding cp1251"
    return Text(characters, (f"read as {encoding}{example}; {advice}",))
