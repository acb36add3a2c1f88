"""The files that a command is asked to write."""

from argparse import Namespace
from pathlib import Path

from modalshift.cli.question import findings_for
from modalshift.cli.terminal import say
from modalshift.io.load import files_read, network_path, refuse_to_replace_input
from modalshift.io.output.files import is_a_stream, require_writable, write_atomically
from modalshift.io.vocabulary.headers import mode_named, table_named
from modalshift.model import InputError, Problem
from modalshift.reports import REPORT_SUFFIXES

_CSV_FLAGS = ("csv", "loads")
#: The endings that each other flag allows.
_SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "report": REPORT_SUFFIXES}
_OUTPUT_FLAGS = (*_CSV_FLAGS, *_SUFFIXES)


def check_outputs(arguments: Namespace, problem: Problem) -> None:
    """Refuse, before any solving, a file that cannot be written or would replace an input."""
    given = vars(arguments)
    networks = [network_path(given[name]) for name in ("path", "other") if given.get(name)]
    folders = [network.resolve() for network in networks if network.is_dir()]
    taken = {path.resolve() for path in (*networks, given.get("plan")) if path}
    outputs = [(flag, path) for flag in _OUTPUT_FLAGS for path in given.get(flag, ())]
    if any(path.is_file() for _, path in outputs):
        for folder in folders:
            taken |= {file.resolve() for file in files_read(folder, findings_for(arguments))}
    for flag, path in outputs:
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
