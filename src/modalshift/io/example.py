"""The example networks: as problems, and as tables for a user to edit."""

import csv
import re
from functools import cache
from pathlib import Path

from modalshift import data
from modalshift.io.load import load_files
from modalshift.io.output.export import write_tables
from modalshift.model import Problem
from modalshift.model.display import Columns

_FIRST = ("modes", "links", "transfers", "terminals", "shipments")


def example_files(kind: str = "") -> list[Path]:
    """The example, with the files of a folder beside it, such as flows, in place of its own."""
    folders = [data.EXAMPLE, *([data.EXAMPLE.with_name(kind)] if kind else [])]
    return list(
        {path.name: path for folder in folders for path in sorted(folder.iterdir())}.values()
    )


@cache
def example(kind: str = "") -> Problem:
    """The problem that `example_files` hold."""
    return load_files(example_files(kind))


def copy_tables(files: list[Path], path: Path) -> None:
    """Write the CSV files and about.txt of a network to a new folder or workbook."""
    ordered = sorted(files, key=lambda file: (*_FIRST, file.stem).index(file.stem))
    tables = {file.stem: _columns(file) for file in ordered if file.suffix == ".csv"}
    about = "".join(file.read_text(encoding="utf-8") for file in files if file.suffix == ".txt")
    write_tables(path, tables, about)


def _columns(file: Path) -> Columns:
    rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
    return {
        header: [float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in cells]
        for header, *cells in zip(*rows, strict=True)
    }
