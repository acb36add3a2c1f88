"""Load a problem from a folder, a workbook or data frames."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.data import PAPER
from modalshift.io.cells.folder import data_file, network_files
from modalshift.io.cells.records import frame_sheet
from modalshift.io.cells.sheet import DataFile, FileKind, Source
from modalshift.io.findings import Findings, unreadable
from modalshift.io.problem.assemble import read_problem
from modalshift.io.reading import MODE_ROLE, Pairs, Reading
from modalshift.io.roles.decide import decide_roles
from modalshift.io.roles.edits import edited_policy
from modalshift.io.roles.signs import likely_table
from modalshift.io.roles.survey import is_a_report
from modalshift.io.settings_file import SETTINGS, remembered, settings_path
from modalshift.io.vocabulary.headers import table_named
from modalshift.io.vocabulary.schema import TABLES
from modalshift.model import InputError, Policy, Problem
from modalshift.model.doors import with_default_door_mode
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
    close_terminal: str | Iterable[str] | None = None,
) -> Problem:
    r"""Read a problem from a folder of tables, one workbook, or one file of links.

    The keywords are applied after those that a modalshift.toml beside the tables holds. Where
    one takes a mapping, it also takes texts as the flags do, such as ``["length=m"]``.

    Parameters
    ----------
    path
        The folder or the file. ``paper`` is the paper's case, unless a path of that name exists.
    column
        The field that a header holds, as in ``{"SLA": "latest_h"}``.
    unit
        The unit of the column under a header, as in ``{"length": "m"}``.
    tons_per_teu
        What a container weighs. It is needed only where the tables mix containers and tons.
    encoding
        The codec of the text files. By default it is inferred.
    one_way
        Whether each row of links is one direction.
    no_link
        The figures that stand for "no link".
    set
        Cells to read otherwise, as in ``{"modes.rail.cost_per_tkm": "-10%"}``, and fields of
        the policy, as in ``{"policy.carbon_tax": 0.1}``. No file is changed.
    close
        Links to leave out in both directions, each as ``"FROM,TO"`` or ``"FROM,TO,MODE"``.
    table
        What a file or a sheet is, as in ``{"Order list": "shipments", "km": "mode:rail"}``.
        The role ``ignore`` leaves it out.
    header
        The columns of a table without a header row, as in ``{"links": "from,to,distance_km"}``.
    close_terminal
        Cities in which no freight may change its mode or its service.

    Returns
    -------
    Problem
        The network, with any shipments, scenarios and periods. Its policy is the default one, but
        for what ``set`` changes. If a shipment starts or ends at a terminal that is closed or not
        built, its door mode is the road; ``set={"policy.door_mode": "any"}`` lifts that.

    Raises
    ------
    InputError
        With every fault found, each with its file, row and column.

    Warns
    -----
    InputNotice
        For each unit that was converted, and each doubt that was settled by an assumption.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import modalshift
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("from,to,cost_per_t\nBonn,Ulm,10\nUlm,Linz,20\n")
    ...     problem = modalshift.load(path, one_way=True, set={"links.Bonn,Ulm.cost_per_t": "+50%"})
    >>> problem.network.cities
    ('Bonn', 'Linz', 'Ulm')
    >>> problem.network.links["cost_per_t"].tolist()
    [15.0, 20.0]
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
        close_terminal=close_terminal,
    )
    findings = Findings(reading)
    return with_doors(read_network(network_path(Path(path)), findings), findings)


def load_as_given(path: str | os.PathLike[str]) -> Problem:
    """`load` under the paper's rule, by which a route may start and end in any mode."""
    return read_network(network_path(Path(path)), Findings())


def with_doors(problem: Problem, findings: Findings) -> Problem:
    """A problem that has been read, under its default door mode unless the user has named one."""
    return problem if findings.names_door_mode else with_default_door_mode(problem)


def network_path(path: Path) -> Path:
    """``paper`` is the paper's case, unless a path of that name exists."""
    return PAPER if str(path) == "paper" and not path.exists() else path


def read_network(
    path: Path, findings: Findings, policy: Policy | None = None, overruled: Iterable[str] = ()
) -> Problem:
    """Read a network under a policy. Saved changes to the ``overruled`` keys are left out."""
    try:
        findings.reading = remembered(path, findings, overruled).then(findings.reading)
        with _without_garbage_collection():
            return read_problem(str(path), network_files(path, findings), findings, policy)
    except OSError as error:
        raise InputError(f"{path}: {unreadable(error)}") from None


def remembered_policy(network: Path) -> dict[str, Any]:
    """The fields of the policy that a network's settings file sets. `load` reports any fault."""
    findings = Findings(remembered(network, Findings()))
    policy = edited_policy(Policy(), findings)
    named = {key.partition(".")[2] for _, key in findings.answered}
    return {name: value for name, value in vars(policy).items() if name in named}


def files_read(folder: Path, findings: Findings) -> list[Path]:
    """The files in a network's folder that hold its tables."""
    findings.reading = remembered(folder, findings).then(findings.reading)
    decide_roles(str(folder), network_files(folder, findings), findings)
    labels = [decided.source for decided in findings.decided if decided.role != "ignore"]
    # The label of a sheet is as in "data.xlsx, sheet links".
    names = {*labels, *(label.rpartition(", ")[0] for label in labels)}
    return [file for file in folder.iterdir() if file.name in names]


def refuse_to_replace_input(path: Path) -> None:
    """Refuse to write over a settings file, or over a table of any network."""
    findings = Findings()
    path = path.resolve() if path.is_file() else path
    is_input = path.name.endswith(SETTINGS) or settings_path(path).exists()
    if path.is_file() and settings_path(path.parent).exists():
        is_input |= path in files_read(path.parent, Findings())
    if path.is_file() and not is_a_report(file := data_file(path, findings)):
        for source in file.sources:
            sign = likely_table(source.content, (), findings)
            is_named = table_named(source.name) in TABLES and len(source.content.rows) > 1
            is_input |= bool(sign.table) if sign else is_named
    if is_input:
        raise InputError(f"{path} holds a network's tables or settings; choose another name")


def load_files(files: list[Path]) -> Problem:
    """`load` for tables that lie in several folders."""
    findings = Findings()
    tables = [data_file(file, findings) for file in files]
    return read_problem(str(files[0].parent), tables, findings)


def from_frames(
    *,
    modes: "pd.DataFrame | None" = None,
    links: "pd.DataFrame | Mapping[str, pd.DataFrame]",
    transfers: "pd.DataFrame | None" = None,
    terminals: "pd.DataFrame | None" = None,
    shipments: "pd.DataFrame | None" = None,
    cities: "pd.DataFrame | None" = None,
    scenarios: "pd.DataFrame | None" = None,
    periods: "pd.DataFrame | None" = None,
    about: object = None,
    **reading: Any,
) -> Problem:
    """Build a problem from pandas data frames with the columns of the input tables.

    Parameters
    ----------
    links
        A long or a wide table. Or, for each mode, a list of its links or a matrix of distances
        that is indexed by city.
    modes, transfers, terminals, shipments, cities, scenarios, periods
        The other tables, each of which may be left out.
    about
        Not read. It is accepted so that all the sheets of a workbook can be passed.
    **reading
        The keywords of `load`.

    Returns
    -------
    Problem
        As `load` would read it from files.

    Raises
    ------
    InputError
        With every fault found, each with its table, row and column. Rows count from 0.

    Warns
    -----
    InputNotice
        As `load` does.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift
    >>> problem = modalshift.from_frames(
    ...     modes=pd.DataFrame({"mode": ["road"], "cost_per_tkm": [0.25]}),
    ...     links=pd.DataFrame({"from": ["Bonn"], "to": ["Ulm"], "distance_km": [400]}),
    ...     shipments=pd.DataFrame({"origin": ["Ulm"], "destination": ["Bonn"], "tons": [3]}),
    ... )
    >>> modalshift.solve(problem).total_cost
    300.0
    """
    tables = {
        "modes": modes,
        "transfers": transfers,
        "terminals": terminals,
        "shipments": shipments,
        "cities": cities,
        "scenarios": scenarios,
        "periods": periods,
        "links": None if isinstance(links, Mapping) else links,
    }
    for name, value in reading.items():
        if hasattr(value, "columns"):
            raise InputError(
                f"{unknown('table', name, tables)} The links of one mode go in "
                f"links={{'{name}': frame}}"
            )
    files = [_frame_file(name, frame, name) for name, frame in tables.items() if frame is not None]
    if isinstance(links, Mapping):
        files += [_frame_file(mode, frame, MODE_ROLE) for mode, frame in links.items()]
    findings = Findings(Reading.of(**reading))
    with _without_garbage_collection():
        problem = read_problem("the data frames", files, findings)
    return with_doors(problem, findings)


def _frame_file(name: str, frame: "pd.DataFrame", role: str) -> DataFile:
    reader = partial(frame_sheet, name, frame, may_be_a_matrix=role == MODE_ROLE)
    source = Source(name=name, label=name, reader=reader)
    return source.as_file(FileKind.PLAIN, role=role, reason="it was passed as that")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would scan millions of new rows many times and free none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
