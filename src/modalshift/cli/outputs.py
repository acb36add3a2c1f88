"""The files that a command is asked to write."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from modalshift.analysis import Comparison
from modalshift.cli.question import findings_for
from modalshift.cli.terminal import NOTICES, say
from modalshift.io.load import is_read_from
from modalshift.io.output.files import columns_csv, require_writable, write_atomically
from modalshift.io.vocabulary.headers import mode_named, table_named
from modalshift.model import Evaluation, InputError, Problem, Result
from modalshift.model.display import Columns, columns_of
from modalshift.model.plan_tables import leg_rows

_FORMATS = {"plot": (".png", ".pdf", ".svg"), "report": (".html", ".htm", ".xlsx")}
_NO_SETTINGS = {"handler", "json", "csv", "loads", "plot", "report", "tax", "tax_per_tonne"}


def check_outputs(arguments: Namespace, problem: Problem) -> None:
    """Refuse, before any solving, a file that cannot be written or would replace an input."""
    sources = {
        path.resolve() for flag in ("path", "other") if (path := getattr(arguments, flag, None))
    }
    taken = sources | ({arguments.plan.resolve()} if getattr(arguments, "plan", None) else set())
    for flag in ("csv", "loads", "plot", "report"):
        if (path := getattr(arguments, flag, None)) is None:
            continue
        place, suffix = f"--{flag} {path}", path.suffix.lower()
        if suffix not in _FORMATS.get(flag, [suffix]):
            raise InputError(f"{place}: end the name in {', '.join(_FORMATS[flag])}")
        if path.is_dir():
            raise InputError(f"{place}: this is a folder; name a file")
        if flag not in _FORMATS and suffix in (".xlsx", ".xls"):
            raise InputError(f"{place}: the file is CSV; end the name in .csv")
        may_be_read = path.resolve().parent in sources and (
            flag not in _FORMATS or suffix == ".xlsx"
        )
        if path.resolve() in taken or (may_be_read and _is_a_table(path, arguments, problem)):
            raise InputError(f"{place}: an input or another output has this name; choose another")
        require_writable(path.parent)
        taken.add(path.resolve())


def _is_a_table(path: Path, arguments: Namespace, problem: Problem) -> bool:
    """Whether a file in a network's folder is one of its tables, or would be taken for one."""
    if table_named(path.stem) or mode_named(path.stem, problem.network.modes):
        return True
    return path.exists() and is_read_from(path.parent, path.name, findings_for(arguments))


def save(path: Path, content: str | bytes) -> None:
    """Write a file, and say so."""
    write_atomically(path, content)
    say(f"Saved {path}")


def save_plan(arguments: Namespace, subject: Result | Evaluation) -> None:
    """Write the files that ``--csv`` and ``--plot`` ask for."""
    plan = subject.evaluation if isinstance(subject, Result) else subject
    if plan and arguments.csv:
        save(arguments.csv, columns_csv(columns_of(leg_rows(plan))))
    if plan and arguments.plot:
        save_map(arguments.plot, "plan", plan.problem, subject)


def save_map(path: Path, picture: str, *subject: Any) -> None:
    """Write one of the maps of `modalshift.plot`."""
    from modalshift.plot import network_map, style

    draw = partial(network_map.draw_map, draw=partial(getattr(network_map, picture), *subject))
    save(path, style.figure_files(draw, [path.suffix.lower()])[0])


def save_report(
    arguments: Namespace,
    subject: Result | Evaluation | Comparison,
    lead: Sequence[str],
    more: Mapping[str, Columns],
) -> None:
    """Write the page or the workbook that ``--report`` asks for."""
    if not arguments.report:
        return
    from modalshift.pages.handover import Handover

    def shown(value: Any) -> Any:
        if isinstance(value, list):
            return "; ".join(map(str, value))
        return (
            value.resolve().name if isinstance(value, Path) else "yes" if value is True else value
        )

    given = {
        key: value
        for key, value in vars(arguments).items()
        if value is not None and value is not False
    }
    names = {"path": "network", "time_limit": "time limit (s)", "memory_limit": "memory limit (MB)"}
    settings = {
        names.get(key, key.replace("_", " ")): shown(value)
        for key, value in given.items()
        if key not in _NO_SETTINGS and (value or key not in ("seed", "wait_cost"))
    }
    title = (
        f"{'Comparison' if isinstance(subject, Comparison) else 'Plan'} for {settings['network']}"
    )
    report = Handover(
        title, subject, lead, {**settings, "modalshift": version("modalshift")}, NOTICES, more
    )
    save(
        arguments.report,
        report.workbook() if arguments.report.suffix.lower() == ".xlsx" else report.html(),
    )
