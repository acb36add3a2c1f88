"""The results folder: a CSV file for each table, and a JSON record for each experiment.

A ledger lists the files that modalshift has written there. It replaces or deletes no others.
"""

import contextlib
import hashlib
import io
import json
import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from modalshift.io.cells.cell import unguard
from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.model import InputError, Policy
from modalshift.solvers.parameters import TUNED_FORM, TUNED_PENALTY
from modalshift.study.config import flatten
from modalshift.study.provenance import code_digest, machine, versions

LEDGER_FILE = "results/meta/written.txt"
_LEDGER_HEADER = "# modalshift wrote these files, and replaces or deletes no others."
FORMAT_VERSION = 2
#: The entry of a record that holds [value, default] for each key that is not at its default.
CHANGED_SETTINGS = "differs_from_paper"
#: The entry of a record that stands in for its table of single runs, where that file is left out.
RUNS_DIGEST = "runs_digest"
#: The line of a CSV file that holds its first row, below the header.
FIRST_ROW_LINE = 2
#: The columns whose names end so are read as text, because a name such as 2 looks like a number.
_TEXT_ENDINGS = ("modes", "investments", "route", "terminal", "case", "solver", "note", "period")
_IN_EVERY_RECORD = {"config", CHANGED_SETTINGS, "versions", "code_digest", "machine"}
#: These config keys change no result, or belong to one experiment.
_KEYS_NOT_SHARED = ("n_jobs", "runner", "experiments")
#: What reading a missing, cut or edited file can raise.
_READ_ERRORS = (OSError, ValueError, KeyError, TypeError, AttributeError)
#: A column holds numbers if its name, or the last word of its name, is one of these.
_NUMBERS = frozenset(
    {"h", "kg", "mb", "pct", "s", "t"}
    | {"avoided", "bound", "cost", "optimum", "penalty", "plan", "speedup", "tax", "value"}
    | {"designs", "disagreements", "instances", "runs", "scenarios", "terminals", "unserved"}
    | {"legs", "losses", "matched", "population", "size", "solved", "stopped", "ties", "wins"}
    | {"draw", "generation", "instance", "number", "rank", "repeat", "seed", "slower"}
    | {"cost_per_ton_against_first", "plans_in_window", "slower_high", "slower_low"}
    | {"evaluations", "failed", "igd_plus", "left_out", "points", "tax_from", "tax_to"}
    | {"built", "tonne", "year", "years"}
)
#: Likewise, a column holds True and False.
_FLAGS = frozenset(
    {"agrees", "chosen", "matches", "sampled", "shown", "traced"}
    | {"break_point", "displaced_if_doubled", "displaced_if_free"}
    | {"selected_by_tax", "slower_than_heuristic", "taxed_is_cheaper"}
)
#: Likewise, a column holds a flag for a single run, and a count in a summary of runs.
_FLAGS_OR_COUNTS = frozenset({"limit", "proven"})
#: This table's column of sizes also holds the word "all".
_MIXED_COLUMN = ("comparison", "legs")


class Ledger:
    """A list of files, each named by its path from ``out``.

    ``recorded`` are files that the folder's records account for, whether or not they are listed.
    ``own_file`` is where the list is kept.
    """

    def __init__(
        self, out: Path, recorded: Iterable[str] = (), own_file: str = LEDGER_FILE
    ) -> None:
        self.out = out
        self._recorded = set(recorded)
        self._own_file = own_file

    @property
    def files(self) -> set[str]:
        """All that may be replaced or deleted."""
        try:
            lines = (self.out / self._own_file).read_text("utf-8", "replace").splitlines()
        except OSError:
            lines = []
        if lines[:1] != [_LEDGER_HEADER]:
            return set(self._recorded)
        return {self._own_file, *lines[1:], *self._recorded}

    def require_free(self, files: Iterable[str]) -> None:
        """Refuse, by name, each of these files that exists and is not ours."""
        paths = [self.out / file for file in sorted({*files, self._own_file} - self.files)]
        if foreign := [str(path) for path in paths if os.path.lexists(path)]:
            raise InputError(
                f"no record in meta/ accounts for {', '.join(foreign)}, which would be replaced; "
                "move or delete what is in the way, or choose another folder with out="
            )

    def claim(self, files: Collection[str]) -> None:
        """List files that are about to be written, so that a killed run still knows its own."""
        self.require_free(files)
        self._save(self.files | set(files))

    def delete(self, files: Iterable[str]) -> None:
        """Delete those of these files that are ours."""
        own_files = self.files & set(files)
        for file in own_files:
            (self.out / file).unlink(missing_ok=True)
        if own_files:
            self._recorded -= own_files
            self._save(self.files - own_files)

    def _save(self, files: set[str]) -> None:
        lines = [_LEDGER_HEADER, *sorted(files - {self._own_file})]
        write_atomically(self.out / self._own_file, "\n".join(lines) + "\n")


@dataclass(frozen=True)
class Saved:
    """All that a results folder holds.

    Attributes
    ----------
    tables
        Each table by its file's name in results/, without ``.csv``.
    meta
        The record of each experiment, by the experiment's name.
    """

    tables: dict[str, pd.DataFrame]
    meta: dict[str, dict[str, Any]]

    def only(self, names: Iterable[str]) -> "Saved":
        """The same tables, with the records of only these experiments."""
        return Saved(self.tables, {name: self.meta[name] for name in names})

    def tables_of(self, names: Iterable[str]) -> dict[str, pd.DataFrame]:
        """The tables of these experiments, among all that the folder holds."""
        own = {table for name in names for table in self.meta[name]["tables"]}
        return {table: frame for table, frame in self.tables.items() if table in own}

    def config_of(self, name: str) -> Any:
        """A copy of an experiment's config, in which the text ``inf`` is a number again."""
        config = self.meta[name]["config"]
        return _with_leaves(lambda value: math.inf if value == "inf" else value, config)

    @property
    def files(self) -> list[str]:
        """The records and the tables, by their paths from the folder that holds results/."""
        return [*map(record_file, self.meta), *map(table_file, self.tables)]

    def disagreements(self, names: Iterable[str]) -> dict[str, dict[str, Any]]:
        """The config keys on which these experiments differ, with each experiment's value.

        The key ``input`` stands for the digest of the input tables.
        """
        settings = {name: self._shared_settings(name) for name in names}
        disagreements = {}
        for key in dict.fromkeys(key for shared in settings.values() for key in shared):
            values = {name: shared.get(key) for name, shared in settings.items()}
            if key == "input":  # A record without a digest agrees with any other.
                values = {name: digest for name, digest in values.items() if digest}
            if _differ(values.values()):
                disagreements[key] = values
        return disagreements

    def _shared_settings(self, name: str) -> dict[str, Any]:
        record = self.meta[name]
        config = record["config"]
        shared = flatten({"policy": vars(Policy())})  # An older record lacks the newer fields.
        shared |= flatten({key: config[key] for key in config if key not in _KEYS_NOT_SHARED})
        shared["input"] = record.get("input_digest")
        return shared


def table_file(table: str) -> str:
    """The path of a table's CSV file, from the folder that holds results/."""
    return f"results/{table}.csv"


def record_file(experiment: str) -> str:
    """The path of an experiment's record, from the folder that holds results/."""
    return f"results/meta/{experiment}.json"


def runs_table(experiment: str) -> str:
    """The name of an experiment's table of single runs."""
    return f"runs/{experiment}"


def is_timing(column: str) -> bool:
    """Whether a column holds measured times, their ratios, or sentences about them."""
    is_measured = column.endswith(("_s", "_ms")) and not column.startswith("printed_")
    return is_measured or column.startswith("slower") or column == "timing"


def runs_digest(runs: pd.DataFrame) -> str:
    """A digest of the single runs, without their times, and with each figure to nine digits."""
    untimed = runs.drop(columns=[column for column in runs if is_timing(str(column))])
    # The saved text has fewer digits than a float, so noise cannot tip the rounding of a 5.
    as_saved = pd.read_csv(io.StringIO(frame_csv(untimed)), low_memory=False)
    text = as_saved.to_csv(index=False, float_format="%.9g", lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def save_experiment(
    ledger: Ledger, name: str, about: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]
) -> None:
    """Write an experiment's tables, and a record of ``about`` and of what produced them."""
    record = {
        "format_version": FORMAT_VERSION,
        "experiment": name,
        "tables": {table: _header(frame) for table, frame in tables.items()},
        **_with_leaves(_portable, dict(about)),
        "versions": versions(),
        "code_digest": code_digest(),
        "machine": machine(),
    }
    csv_texts = {table_file(table): frame_csv(frame) for table, frame in tables.items()}
    ledger.claim([record_file(name), *csv_texts])
    # A table is read only through its record. With the old record gone first, a study that is
    # killed here leaves no record beside tables of another run.
    record_path = ledger.out / record_file(name)
    record_path.unlink(missing_ok=True)
    for file, text in csv_texts.items():
        write_atomically(ledger.out / file, text)
    write_atomically(record_path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def read_saved(out: Path) -> Saved:
    """Read every experiment that has a record in ``out``. Its tables are as they were saved."""
    saved = Saved(tables={}, meta={})
    for path in sorted((out / "results/meta").glob("*.json")):
        record = _read_record(path)
        saved.meta[path.stem] = record
        for table, header in record["tables"].items():
            table_path = out / table_file(table)
            has_digest = table == runs_table(path.stem) and RUNS_DIGEST in record
            if table_path.exists() or not has_digest:
                saved.tables[table] = _read_table(table_path, header)
    return saved


def recorded_tables(out: Path) -> dict[str, list[str]]:
    """The names of the tables of each experiment whose record in ``out`` can be read."""
    tables = {}
    for path in (out / "results/meta").glob("*.json"):
        with contextlib.suppress(InputError):
            tables[path.stem] = list(_read_record(path)["tables"])
    return tables


def _read_record(path: Path) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        is_newer = record["format_version"] > FORMAT_VERSION
        if record["format_version"] == 1:
            _migrate_format_1(record)
    except _READ_ERRORS:
        raise _damaged(path) from None
    if is_newer:
        raise InputError(f"{path} was written by a newer modalshift; upgrade to read it")
    if not record.keys() >= _IN_EVERY_RECORD or not isinstance(record.get("tables"), dict):
        raise _damaged(path)
    return record


def _migrate_format_1(record: dict[str, Any]) -> None:
    """Spell out the penalties that the GA ran with. A weight alone had the form dearest."""
    ga = record["config"]["solver"]["ga"]
    if not ga.get("penalty_form"):
        ga["penalty_form"] = TUNED_FORM if ga["penalty"] is None else "dearest"
    if ga["penalty"] is None:
        ga["penalty"] = TUNED_PENALTY
    if ga["penalty_form"] != TUNED_FORM:
        record[CHANGED_SETTINGS]["solver.ga.penalty_form"] = [ga["penalty_form"], TUNED_FORM]
    if "comparison" in record["config"]["experiments"]:
        record["config"]["experiments"]["comparison"]["fixed_forms"] = []


def _read_table(path: Path, recorded_header: str) -> pd.DataFrame:
    with contextlib.suppress(*_READ_ERRORS):
        frame = _read_csv(path)
        if _header(frame) == recorded_header:
            return frame
    raise _damaged(path)


def _read_csv(path: Path) -> pd.DataFrame:
    if not path.read_bytes().strip():
        return pd.DataFrame()
    columns = pd.read_csv(path, nrows=0).columns
    text_columns = [name for name in columns if name.endswith(_TEXT_ENDINGS)]
    frame = pd.read_csv(
        path, dtype=dict.fromkeys(text_columns, str), keep_default_na=False, na_values=[""]
    )
    for name in text_columns:
        frame[name] = frame[name].map(unguard, na_action="ignore")
    return frame


def _header(frame: pd.DataFrame) -> str:
    return ",".join(frame.columns)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is missing or damaged; run its experiment again")


def _differ(values: Iterable[Any]) -> bool:
    """Whether the values are not all the same. A switch that a record lacks counts as off."""
    return len({repr(None if value is False else value) for value in values}) > 1


def _with_leaves(change: Callable[[Any], Any], tree: Any) -> Any:
    """A copy of nested dictionaries and lists, with a change made to each value in them."""
    if isinstance(tree, dict):
        return {name: _with_leaves(change, item) for name, item in tree.items()}
    if isinstance(tree, list | tuple):
        return [_with_leaves(change, item) for item in tree]
    return change(tree)


def _portable(value: Any) -> Any:
    """A value for a record. Infinity, which JSON lacks, is text. An absolute path is its name."""
    if isinstance(value, str) and Path(value).is_absolute():
        return Path(value).name
    return "inf" if value == math.inf else value


def require_figures(table: str, frame: pd.DataFrame) -> None:
    """Refuse a table of a built-in experiment if a column of numbers or flags holds other text.

    A CSV file does not record the types of its columns, so they follow from the columns' names.
    """
    for column in frame.columns:
        if pd.api.types.is_numeric_dtype(frame[column]) or (table, column) == _MIXED_COLUMN:
            continue
        cells = frame[column].dropna().astype(str)
        is_flag = cells.str.lower().isin(["true", "false"])
        is_number = pd.to_numeric(cells, errors="coerce").notna()
        names = {column, column.split("_")[-1]}
        if names & _FLAGS:
            wrong = cells[~is_flag]
            expected = "True or False"
        elif names & _FLAGS_OR_COUNTS:
            wrong = cells[~is_flag & ~is_number]
            expected = "True, False or a count"
        elif names & _NUMBERS or column.startswith("slower_"):
            wrong = cells[~is_number]
            expected = "a number"
        else:
            continue
        if len(wrong):
            raise InputError(
                f"{table_file(table)}: line {wrong.index[0] + FIRST_ROW_LINE}, {column}: "
                f"{wrong.iloc[0]!r} is not {expected}; correct it, or run its experiment again"
            )
