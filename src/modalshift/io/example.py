"""The example networks: as problems, and as tables for a user to edit."""

import csv
import re
from functools import cache
from pathlib import Path

from modalshift import data
from modalshift.io.load import load_files
from modalshift.io.output.files import write_tables
from modalshift.model import Problem
from modalshift.model.display import Columns

#: A workbook has these sheets first, in this order.
_FIRST_TABLES = ("modes", "links", "transfers", "terminals", "shipments")


def example_files(kind: str = "") -> list[Path]:
    """The files of the example. A ``kind``, such as flows, replaces some and may add others."""
    files = {path.name: path for path in sorted(data.EXAMPLE.iterdir())}
    if kind:
        files |= {path.name: path for path in sorted(data.EXAMPLE.with_name(kind).iterdir())}
    return list(files.values())


@cache
def example(kind: str = "") -> Problem:
    """The problem that `example_files` hold."""
    return load_files(example_files(kind))


def copy_tables(files: list[Path], path: Path) -> None:
    """Write the CSV files and about.txt of a network to a new folder or workbook."""
    rank = {name: number for number, name in enumerate(_FIRST_TABLES)}
    ordered = sorted(files, key=lambda file: rank.get(file.stem, len(rank)))
    tables = {file.stem: _columns(file) for file in ordered if file.suffix == ".csv"}
    about = "".join(file.read_text(encoding="utf-8") for file in files if file.suffix == ".txt")
    write_tables(path, tables, about)


def _columns(file: Path) -> Columns:
    rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
    return {header: list(map(_typed, cells)) for header, *cells in zip(*rows, strict=True)}


def _typed(cell: str) -> float | str | None:
    """A cell as a workbook should store it: a number, a text or nothing."""
    if re.fullmatch(r"[\d.]+", cell):
        return float(cell)
    return cell or None
