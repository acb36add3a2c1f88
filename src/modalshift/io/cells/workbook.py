"""Open a workbook of any kind, and list its sheets."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from modalshift.io.cells.grid import Grid
from modalshift.io.cells.ods import ods_sheets
from modalshift.io.cells.sheet import MOST_BYTES, Sheet, require_size
from modalshift.io.cells.source import Source
from modalshift.io.cells.xls import xls_sheets
from modalshift.model import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP_START = b"PK"
#: A workbook's XML is wordier than a text file of the same cells.
_MOST_UNPACKED_BYTES = 2 * MOST_BYTES


def worksheets(path: Path) -> list[Source]:
    """The sheets of a workbook. Its kind is known by its content, as endings are often wrong."""
    data = path.read_bytes()
    with _damage_refused():
        readers = _sheet_readers(data)
    sources = []
    for name, reader in readers.items():
        label = f"{path.name}, sheet {name}"
        sources.append(Source(name, label, partial(_read, name, label, reader)))
    return sources


def _sheet_readers(data: bytes) -> dict[str, Callable[[], Grid]]:
    if not data.startswith(_ZIP_START):
        return xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    require_size("bytes when unpacked", unpacked, _MOST_UNPACKED_BYTES)
    if "xl/workbook.xml" in archive.namelist():
        from modalshift.io.cells.xlsx import xlsx_sheets  # It needs openpyxl, which is slow.

        return xlsx_sheets(archive, data)
    return ods_sheets(archive)


def _read(name: str, label: str, reader: Callable[[], Grid]) -> Sheet:
    with _damage_refused():
        return reader().to_sheet(name, label)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # Damage surfaces as any exception, and from Rust as a panic.
        raise InputError(
            "cannot be opened as a workbook; save it again as .xlsx, without a password"
        ) from None
