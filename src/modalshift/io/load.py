"""Load a problem from a folder, a workbook or data frames."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.io.cells.folder import data_file, network_files
from modalshift.io.cells.records import frame_sheet
from modalshift.io.cells.source import DataFile, Source
from modalshift.io.findings import Findings
from modalshift.io.problem.assemble import assemble
from modalshift.io.problem.contents import read_contents
from modalshift.io.reading import MODE_ROLE, Pairs, Reading
from modalshift.io.roles.decide import decide_roles
from modalshift.io.settings_file import remembered
from modalshift.model import InputError, Policy, Problem
from modalshift.model.errors import unknown

if TYPE_CHECKING:
    import pandas as pd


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
    table: Pairs = None,
    header: Pairs = None,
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
    table
        What a file or a sheet is, as in ``{"Order list": "shipments", "km": "mode:rail"}``.
        The role ``ignore`` leaves it out.
    header
        The columns of a table without a header row, as in ``{"links": "from,to,distance_km"}``.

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
        table=table,
        header=header,
    )
    return read_network(Path(path), Findings(reading))


def read_network(path: Path, findings: Findings, policy: Policy | None = None) -> Problem:
    """`load`, for a caller that has a policy, or wants to see how each column was understood."""
    with _reading(path), _without_garbage_collection():
        findings.reading = remembered(path, findings).then(findings.reading)
        contents = read_contents(str(path), network_files(path, findings), findings, policy)
        return assemble(contents, findings)


def is_read_from(folder: Path, file_name: str, findings: Findings) -> bool:
    """Whether a file in a network's folder holds one of its tables."""
    findings.reading = remembered(folder, findings).then(findings.reading)
    decide_roles(str(folder), network_files(folder, findings), findings)
    labels = [each.source for each in findings.decided if each.role != "ignore"]
    return any(f"{label}, ".startswith(f"{file_name}, ") for label in labels)


def load_files(files: list[Path]) -> Problem:
    """`load` for tables that lie in several folders."""
    findings = Findings()
    tables = [data_file(file, findings) for file in files]
    return assemble(read_contents(str(files[0].parent), tables, findings), findings)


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
    files = [_frame_file(name, frame, name) for name, frame in tables.items() if frame is not None]
    files += [_frame_file(name, frame, MODE_ROLE) for name, frame in by_mode.items()]
    findings = Findings(Reading.of(**reading))
    with _without_garbage_collection():
        return assemble(read_contents("the data frames", files, findings), findings)


def _frame_file(name: str, frame: "pd.DataFrame", role: str) -> DataFile:
    source = Source(name, name, partial(frame_sheet, name, frame, role == MODE_ROLE))
    return DataFile.of(source, role=role, reason="it was passed as that")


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
