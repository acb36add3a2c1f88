"""The results folder: a CSV file for each table, and a JSON record for each experiment."""

import contextlib
import hashlib
import io
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from modalshift.io.cells.cell import unguard
from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.model import InputError
from modalshift.solvers.parameters import TUNED_FORM, TUNED_PENALTY
from modalshift.study.ledger import Ledger
from modalshift.study.provenance import code_digest, machine, versions
from modalshift.study.typed_config import flatten

FORMAT_VERSION = 2
#: The entry of a record that holds [value, default] for each key that is not at its default.
CHANGED_SETTINGS = "differs_from_paper"
#: The entry of a record that stands in for its table of single runs, where that file is left out.
RUNS_DIGEST = "runs_digest"
#: The line of a CSV file that holds its first row, below the header.
FIRST_ROW_LINE = 2
#: The columns whose names end so are read as text, because a name such as 2 looks like a number.
_TEXT_ENDINGS = ("modes", "investments", "route", "terminal", "case", "solver")
_IN_EVERY_RECORD = {"config", CHANGED_SETTINGS, "versions", "code_digest", "machine"}
#: These config keys change no result, or belong to one experiment.
_KEYS_NOT_SHARED = ("n_jobs", "runner", "experiments")
#: What reading a missing, cut or edited file can raise.
_READ_ERRORS = (OSError, ValueError, KeyError, TypeError, AttributeError)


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

    def disagreements(self, names: Iterable[str]) -> dict[str, dict[str, Any]]:
        """The config keys on which these experiments differ, with each experiment's value.

        The key ``input`` stands for the digest of the input tables.
        """
        settings = {name: self._shared_settings(name) for name in names}
        keys: dict[str, None] = {}
        for shared in settings.values():
            keys |= dict.fromkeys(shared)

        disagreements = {}
        for key in keys:
            values = {name: shared.get(key) for name, shared in settings.items()}
            if key == "input":  # A record without a digest agrees with any other.
                values = {name: digest for name, digest in values.items() if digest}
            if _differ(values.values()):
                disagreements[key] = values
        return disagreements

    def _shared_settings(self, name: str) -> dict[str, Any]:
        record = self.meta[name]
        config = record["config"]
        shared = flatten({key: config[key] for key in config if key not in _KEYS_NOT_SHARED})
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
        **_portable(dict(about)),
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


def recorded_config_tree(record: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a record's config, in which the text ``inf`` is a number again."""
    tree: dict[str, Any] = _with_infinity(record["config"])
    return tree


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
    try:
        frame = _read_csv(path)
    except _READ_ERRORS:
        raise _damaged(path) from None
    if _header(frame) != recorded_header:
        raise _damaged(path)
    return frame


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


def _portable(value: Any) -> Any:
    """A value for a record. Infinity, which JSON lacks, is text. An absolute path is its name."""
    if isinstance(value, dict):
        return {name: _portable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_portable(item) for item in value]
    if isinstance(value, str) and Path(value).is_absolute():
        return Path(value).name
    return "inf" if value == math.inf else value


def _with_infinity(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_infinity(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_infinity(item) for item in value]
    return math.inf if value == "inf" else value
