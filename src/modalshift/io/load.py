"""Load a problem from a folder, a workbook or data frames."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.io.cells.delimited import read_delimited, table_stem
from modalshift.io.cells.formats import tntp_table, with_format
from modalshift.io.cells.sheet import MOST_ROWS, Sheet, cell_text, require_size
from modalshift.io.cells.workbook import SUFFIXES, read_workbook
from modalshift.io.findings import Findings
from modalshift.io.problem.assemble import Source, assemble
from modalshift.io.reading import Pairs, Reading
from modalshift.io.settings_file import remembered
from modalshift.io.vocabulary.headers import table_named
from modalshift.model import InputError, Policy, Problem
from modalshift.model.errors import unknown

if TYPE_CHECKING:
    import pandas as pd

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tntp", ".gz")


def load(
    path: str | os.PathLike[str],
    *,
    column: Pairs = None,
    unit: Pairs = None,
    tons_per_teu: float | None = None,
    encoding: str | None = None,
    one_way: bool = False,
    no_link: float | Iterable[float] | None = None,
    set: Pairs = None,
    close: str | Iterable[str] | None = None,
) -> Problem:
    """Read a folder of tables, one workbook, or one file of links.

    The keywords add to those of a modalshift.toml beside the tables.

    Parameters
    ----------
    column, unit
        The field that a header holds (``{"SLA": "latest_h"}``), and its unit (``{"length": "m"}``).
    tons_per_teu
        Needed only where the tables mix containers and tons.
    encoding, one_way, no_link
        The codec of text files; whether each row of links is one direction; fillers for no link.
    set
        Cells to read otherwise, as in ``{"modes.rail.cost_per_tkm": "-10%"}``, and fields of
        the policy, as in ``{"policy.carbon_tax": 0.1}``.
    close
        Links to leave out in both directions, each as ``"FROM,TO"`` or ``"FROM,TO,MODE"``.

    Raises
    ------
    InputError
        With every fault found, each with its file, row and column.

    Warns
    -----
    InputNotice
        Where a doubtful entry was read in a stated way.
    """
    reading = Reading.of(
        column=column,
        unit=unit,
        tons_per_teu=tons_per_teu,
        encoding=encoding,
        one_way=one_way,
        no_link=no_link,
        set=set,
        close=close,
    )
    return read_network(Path(path), Findings(reading))


def read_network(path: Path, findings: Findings, policy: Policy | None = None) -> Problem:
    """`load`, for a caller that has a policy, or wants to see how each column was understood."""
    with _reading(path), _without_garbage_collection():
        findings.reading = remembered(path, findings).then(findings.reading)
        return assemble(str(path), _sources(path, findings), findings, policy)


def load_files(files: list[Path]) -> Problem:
    """`load` for tables that lie in several folders."""
    findings = Findings()
    return assemble(str(files[0].parent), _file_sources(files, findings), findings)


def from_frames(
    *,
    modes: "pd.DataFrame | None" = None,
    links: "pd.DataFrame | Mapping[str, pd.DataFrame]",
    transfers: "pd.DataFrame | None" = None,
    terminals: "pd.DataFrame | None" = None,
    shipments: "pd.DataFrame | None" = None,
    cities: "pd.DataFrame | None" = None,
    scenarios: "pd.DataFrame | None" = None,
    about: object = None,
    **reading: Any,
) -> Problem:
    """Build a problem from pandas data frames with the columns of the input tables.

    ``links`` is a long or a wide table, or for each mode a list or a matrix indexed by city.
    ``about`` is not read, so that all sheets of a workbook can be passed. The other keywords,
    the faults and the notices are those of `load`, with rows counted from 0.
    """
    tables = {"modes": modes, "transfers": transfers, "terminals": terminals}
    tables |= {"shipments": shipments, "cities": cities, "scenarios": scenarios}
    by_mode = links if isinstance(links, Mapping) else {}
    if not isinstance(links, Mapping):
        tables["links"] = links
    for name in (name for name, value in reading.items() if hasattr(value, "columns")):
        raise InputError(
            f"{unknown('table', name, [*tables, 'links'])} The links of one mode go in "
            f"links={{'{name}': frame}}"
        )
    sources = [
        Source(name, name, cache(partial(_frame_sheet, name, frame, name in by_mode)))
        for name, frame in {**tables, **by_mode}.items()
        if frame is not None
    ]
    with _without_garbage_collection():
        return assemble("the data frames", sources, Findings(Reading.of(**reading)))


def read_sheet(path: Path, findings: Findings) -> Sheet:
    """One table from a file of its own: a text file, or the first sheet of a workbook."""
    try:
        if path.suffix.lower() in SUFFIXES:
            return next(iter(read_workbook(path)), Sheet(path.stem, path.name, []))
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
        if books and not any(table_named(table_stem(file)) in ("modes", "links") for file in files):
            raise InputError(f"{path}: has no table named links or modes; did you mean {books[0]}?")
        return _file_sources(files, findings)
    if not path.exists():
        raise InputError(f"{path}: no such folder or file")
    if path.suffix.lower() not in SUFFIXES:
        if table_named(table_stem(path)) not in (None, "links"):
            raise InputError(f"{path}: give the folder that holds this table, or a file of links")
        return [replace(source, table="links") for source in _file_sources([path], findings)]
    sheets = []
    with findings.at(str(path)):
        sheets = [sheet for sheet in read_workbook(path) if sheet.rows]
    findings.close()
    only = "links" if len(sheets) == 1 and not table_named(sheets[0].name) else None
    return [Source(s.name, s.label, partial(with_format, s, {}), only) for s in sheets]


def _file_sources(files: list[Path], findings: Findings) -> list[Source]:
    """A GMNS config table is no table of ours: it gives the units of link.csv."""
    config: dict[str, str] = {}
    is_gmns = any(file.stem == "link" for file in files)
    configs = [file for file in files if file.stem == "config" and is_gmns]
    for file in [
        *configs,
        *(f.with_name("config.csv") for f in files if len(files) == 1 and is_gmns),
    ]:
        with suppress(InputError):
            config = dict(zip(*[*read_sheet(file, findings).rows, (), ()][:2], strict=False))

    def read(file: Path) -> Sheet:
        return with_format(read_sheet(file, findings), config)

    return [
        Source(table_stem(file), file.name, cache(partial(read, file)), tntp_table(file.name))
        for file in files
        if file not in configs
    ]


def _frame_sheet(name: str, frame: "pd.DataFrame", is_matrix: bool) -> Sheet:
    if not hasattr(frame, "columns"):
        raise InputError(f"is a {type(frame).__name__}; pass a pandas DataFrame")
    require_size("rows", len(frame), MOST_ROWS)
    keep_index = (is_matrix and len(frame) == len(frame.columns)) or any(frame.index.names)
    if keep_index:
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [list(map(cell_text, row)) for row in [list(frame.columns), *cells]]
    return with_format(Sheet(name, name, rows, first_row=-1), {})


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
