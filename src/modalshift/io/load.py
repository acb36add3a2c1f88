"""Load a problem from a folder, a workbook or data frames."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from modalshift.io.assemble import Source, assemble
from modalshift.io.delimited import read_delimited
from modalshift.io.findings import Findings
from modalshift.io.schema import table_named
from modalshift.io.sheet import MOST_ROWS, Sheet, cell_text, require_size
from modalshift.io.workbook import SUFFIXES, read_workbook
from modalshift.model import InputError, Problem

if TYPE_CHECKING:
    import pandas as pd

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a folder of CSV files, or one workbook.

    Raises
    ------
    InputError
        With every fault found, each with its file, row and column.

    Warns
    -----
    InputNotice
        Where a doubtful entry was read in a stated way.
    """
    path, findings = Path(path), Findings()
    with _reading(path), _without_garbage_collection():
        return assemble(str(path), _sources(path, findings), findings)


def load_files(files: list[Path]) -> Problem:
    """`load` for tables that lie in several folders."""
    findings = Findings()
    sources = [Source(file.stem, file.name, partial(read_sheet, file, findings)) for file in files]
    return assemble(str(files[0].parent), sources, findings)


def from_frames(
    *,
    modes: "pd.DataFrame",
    links: "pd.DataFrame | Mapping[str, pd.DataFrame]",
    transfers: "pd.DataFrame | None" = None,
    terminals: "pd.DataFrame | None" = None,
    shipments: "pd.DataFrame | None" = None,
    cities: "pd.DataFrame | None" = None,
) -> Problem:
    """Build a problem from pandas data frames with the columns of the input tables.

    ``links`` is a long or a wide table, or a distance matrix for each mode, indexed by city.
    Faults and notices are those of `load`, with rows counted from 0.
    """
    tables = {
        "modes": modes,
        "transfers": transfers,
        "terminals": terminals,
        "shipments": shipments,
        "cities": cities,
    }
    matrices = links if isinstance(links, Mapping) else {}
    if not isinstance(links, Mapping):
        tables["links"] = links
    sources = [
        Source(name, name, partial(_frame_sheet, name, frame, name in matrices))
        for name, frame in {**tables, **matrices}.items()
        if frame is not None
    ]
    with _without_garbage_collection():
        return assemble("the data frames", sources, Findings())


def read_sheet(path: Path, findings: Findings) -> Sheet:
    """One table from a file of its own: a text file, or the first sheet of a workbook."""
    try:
        if path.suffix.lower() in SUFFIXES:
            return read_workbook(path)[0]
        return read_delimited(path, findings)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _sources(path: Path, findings: Findings) -> list[Source]:
    if path.is_dir():
        files = [
            file
            for file in sorted(path.iterdir())
            if file.suffix.lower() in (*_TEXT_SUFFIXES, *SUFFIXES)
            and not file.name.startswith((".", "~$"))
        ]
        books = [file for file in files if file.suffix.lower() in SUFFIXES]
        if books and not any(table_named(file.stem) == "modes" for file in files):
            raise InputError(f"{path}: has no table named modes; did you mean {books[0]}?")
        return [Source(file.stem, file.name, partial(read_sheet, file, findings)) for file in files]
    if not path.exists():
        raise InputError(f"{path}: no such folder or file")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: give the folder that holds the CSV tables, or an .xlsx workbook")
    sheets = []
    with findings.at(str(path)):
        sheets = read_workbook(path)
    findings.close()
    return [Source(s.name, s.label, partial(lambda sheet: sheet, s)) for s in sheets if s.rows]


def _frame_sheet(name: str, frame: "pd.DataFrame", is_matrix: bool) -> Sheet:
    if not hasattr(frame, "columns"):
        raise InputError(f"is a {type(frame).__name__}; pass a pandas DataFrame")
    require_size("rows", len(frame), MOST_ROWS)
    keep_index = (is_matrix and len(frame) == len(frame.columns)) or any(frame.index.names)
    if keep_index:
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [list(map(cell_text, row)) for row in [list(frame.columns), *cells]]
    return Sheet(name, name, rows, first_row=-1)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would scan millions of new row lists again and again, and free none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
