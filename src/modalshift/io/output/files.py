"""Write files whole or not at all, with text that spreadsheets keep as text."""

import csv
import io
import math
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from modalshift.io.cells.cell import guard
from modalshift.model import InputError
from modalshift.model.display import Columns

if TYPE_CHECKING:
    import pandas as pd


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that no reader ever sees half of it.

    It keeps its permissions. A link to it stays a link, and a pipe or a device is written to.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if is_a_stream(path):
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def is_a_stream(path: Path) -> bool:
    """Whether a path is a pipe or a device, such as /dev/stdout."""
    return path.is_fifo() or path.is_char_device()


def _replace(file: Path, data: bytes) -> None:
    temporary = file.with_name(f".{uuid.uuid4().hex}.tmp")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with temporary.open("wb") as stream:
            if file.exists():
                shutil.copymode(file, temporary)
            stream.write(data)
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that cannot be made or written to."""
    existing = next(filter(os.path.lexists, (folder, *folder.absolute().parents)))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder; choose another place for the output")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} cannot be written to; choose another place for the output")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], exact: bool = False) -> str:
    """A table as CSV. It starts with a byte-order mark if Excel needs one to read it.

    With ``exact``, figures keep all their digits, and so are read back as they were.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in [header, *rows]:
        writer.writerow([_cell(value, exact) for value in row])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def columns_csv(columns: Columns, exact: bool = False) -> str:
    """`csv_text` for columns by name."""
    return csv_text(list(columns), zip(*columns.values(), strict=True), exact)


def frame_csv(frame: "pd.DataFrame") -> str:
    """`csv_text` for a data frame."""
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_text(list(frame.columns), cells.to_numpy().tolist())


def _cell(value: object, exact: bool) -> str:
    if isinstance(value, float) and exact:
        return repr(float(value)).removesuffix(".0")  # NumPy's own repr names its type.
    if isinstance(value, float):
        # 13 digits drop the noise of binary sums, such as 90968.92800000001.
        return "" if math.isnan(value) else f"{value:.13g}"
    if isinstance(value, str):
        return guard(value)
    return "" if value is None else str(value)
