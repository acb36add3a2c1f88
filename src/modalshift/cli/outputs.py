"""The files that a command is asked to write.

The plots and the report are imported only where they are asked for, as matplotlib is slow to load.
"""

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalshift.analysis import Comparison
from modalshift.cli.question import findings_for
from modalshift.cli.terminal import NOTICES, say
from modalshift.io.load import files_read, network_path, refuse_to_replace_input
from modalshift.io.output.files import columns_csv, is_a_stream, require_writable, write_atomically
from modalshift.io.vocabulary.headers import mode_named, table_named
from modalshift.model import Evaluation, InputError, Problem, Result
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import leg_rows
from modalshift.model.rows import Row
from modalshift.pages.report.saving import REPORT_SUFFIXES, report_file
from modalshift.solvers.limits import Budget

if TYPE_CHECKING:
    import pandas as pd

    from modalshift.pages.report.content import Circumstances, Report
    from modalshift.plot.style import Draw

#: The solves that follow a search get the time that it has left, but at least so many seconds.
LEAST_FOLLOW_UP_S = 0.7
_CSV_FLAGS = ("csv", "loads")
#: The endings that each other flag allows.
_SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "report": REPORT_SUFFIXES}
_OUTPUT_FLAGS = (*_CSV_FLAGS, *_SUFFIXES)
#: Arguments that a report does not list. It states the tax in force in words.
_NOT_SETTINGS = {
    "handler",
    "json",
    "tax",
    "tax_per_tonne",
    "takes_a_tax",
    "currency",
    "jobs",
    *_OUTPUT_FLAGS,
}
_SETTINGS_UNLESS_0 = {"seed", "wait_cost"}
_SETTING_NAMES = {
    "path": "network",
    "time_limit": "time limit (s)",
    "memory_limit": "memory limit (MB)",
}


def check_outputs(arguments: Namespace, problem: Problem) -> None:
    """Refuse, before any solving, a file that cannot be written or would replace an input."""
    networks = [network_path(path) for path in _paths(arguments, ("path", "other")).values()]
    folders = [network.resolve() for network in networks if network.is_dir()]
    taken = {path.resolve() for path in [*networks, *_paths(arguments, ("plan",)).values()]}
    outputs = _paths(arguments, _OUTPUT_FLAGS)
    if any(path.is_file() for path in outputs.values()):
        for folder in folders:
            taken |= {file.resolve() for file in files_read(folder, findings_for(arguments))}
    for flag, path in outputs.items():
        _check_name(flag, path)
        target = path.resolve()
        holds_tables = flag in _CSV_FLAGS or path.suffix.lower() == ".xlsx"
        is_named_as_a_table = table_named(target.stem) or mode_named(
            target.stem, problem.network.modes
        )
        if target in taken or (holds_tables and target.parent in folders and is_named_as_a_table):
            raise InputError(
                f"--{flag} {path}: an input or another output has this name; choose another"
            )
        refuse_to_replace_input(path)
        if not is_a_stream(path):
            require_writable(target.parent)
        taken.add(target)


def _paths(arguments: Namespace, names: Sequence[str]) -> dict[str, Path]:
    """Those of some arguments that the command has and that were given."""
    given = vars(arguments)
    return {name: given[name] for name in names if given.get(name) is not None}


def _check_name(flag: str, path: Path) -> None:
    place = f"--{flag} {path}"
    suffix = path.suffix.lower()
    if flag in _SUFFIXES and suffix not in _SUFFIXES[flag]:
        raise InputError(f"{place}: end the name in {', '.join(_SUFFIXES[flag])}")
    if path.is_dir():
        raise InputError(f"{place}: this is a folder; name a file")
    if flag in _CSV_FLAGS and suffix in (".xlsx", ".xls"):
        raise InputError(f"{place}: the file is CSV; end the name in .csv")


def save(path: Path, content: str | bytes) -> None:
    """Write a file, and say so."""
    write_atomically(path, content)
    say(f"Saved {path}")


def save_plan(arguments: Namespace, subject: Result | Evaluation) -> None:
    """Write the legs and the map of a plan, if ``--csv`` and ``--plot`` ask for them."""
    evaluation = subject.evaluation if isinstance(subject, Result) else subject
    assert evaluation is not None
    if arguments.csv:
        save(arguments.csv, columns_csv(columns_of(leg_rows(evaluation))))
    if arguments.plot:
        from modalshift.plot.network_map import draw_map, plan

        draw_plan = partial(plan, evaluation.problem, subject)
        _save_picture(arguments.plot, partial(draw_map, draw=draw_plan))


def save_comparison_map(path: Path, compared: Comparison) -> None:
    """Write the map of what has moved."""
    from modalshift.plot.network_map import comparison, draw_map

    _save_picture(path, partial(draw_map, draw=partial(comparison, compared)))


def save_curve_picture(path: Path, curve: "pd.DataFrame", currency: str) -> None:
    """Write the picture of any of the three curves."""
    from modalshift.plot.curves import draw_curve

    _save_picture(path, partial(draw_curve, frame=curve, currency=currency))


def save_decisions_picture(path: Path, table: "pd.DataFrame", currency: str) -> None:
    """Write the picture of the investments, or the tornado chart."""
    from modalshift.plot.decisions import draw_decisions

    _save_picture(path, partial(draw_decisions, frame=table, currency=currency))


def _save_picture(path: Path, draw: "Draw") -> None:
    from modalshift.plot.style import figure_files

    (content,) = figure_files(draw, [path.suffix.lower()])
    save(path, content)


def circumstances(
    arguments: Namespace, clock: Budget, left_out: Sequence[Row] = (), remarks: Sequence[str] = ()
) -> "Circumstances":
    """What a report says of the command. The clock gets a moment for the report's own solve."""
    from modalshift.pages.report.content import Circumstances

    clock.grant(LEAST_FOLLOW_UP_S)
    settings = _settings(arguments)
    return Circumstances(
        title=" against ".join(settings[name] for name in ("other", "network") if name in settings),
        currency=arguments.currency,
        remarks=remarks,
        settings=settings,
        notices=NOTICES,
        left_out=left_out,
        options={"solver": arguments.solver, "memory_limit_mb": arguments.memory_limit},
    )


def save_report(arguments: Namespace, report: "Report") -> None:
    """Write the page or the workbook that ``--report`` names."""
    save(arguments.report, report_file(report, arguments.report))


def _settings(arguments: Namespace) -> dict[str, Any]:
    """The arguments that bear on the answer, and the version, as a report lists them."""
    settings = {}
    for key, value in vars(arguments).items():
        is_unset = value is None or value is False or (key in _SETTINGS_UNLESS_0 and value == 0)
        if not is_unset and key not in _NOT_SETTINGS:
            name = _SETTING_NAMES.get(key, key.replace("_", " "))
            settings[name] = _setting_value(value)
    settings["modalshift"] = version("modalshift")
    return settings


def _setting_value(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, Path):
        return value.resolve().name  # The folders on the writer's machine are of no use to others.
    return "yes" if value is True else value
