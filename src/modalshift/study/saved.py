"""The results folder: a CSV for each table, the single runs, and each experiment's record."""

import json
import os
import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from modalshift.io.output.files import frame_csv, unguard, write_atomically
from modalshift.model import InputError
from modalshift.study.runner.job import code_digest, versions
from modalshift.study.typed_config import flat

FORMAT_VERSION = 1
_TEXT_ENDINGS = ("modes", "investments", "route", "terminal", "case", "solver")
_IN_EVERY_RECORD = {"config", "differs_from_paper", "versions", "code_digest", "machine"}
#: These change no result, or belong to one experiment.
_NOT_SHARED = ("n_jobs", "runner", "experiments")


@dataclass(frozen=True)
class Saved:
    """All that a results folder holds: ``tables`` by file name, and ``meta`` by experiment."""

    tables: dict[str, pd.DataFrame]
    meta: dict[str, dict[str, Any]]

    def disagreements(self, names: Iterable[str]) -> dict[str, dict[str, Any]]:
        """Each setting, or the input's digest, on which some experiments differ: their values."""
        configs = {}
        for name in names:
            shared = {k: v for k, v in self.meta[name]["config"].items() if k not in _NOT_SHARED}
            configs[name] = flat(shared) | {"input": self.meta[name].get("input_digest")}
        keys = dict.fromkeys(key for config in configs.values() for key in config)
        values = {key: {name: config.get(key) for name, config in configs.items()} for key in keys}
        # The first release recorded no digest.
        values["input"] = {name: each for name, each in values.get("input", {}).items() if each}
        return {key: each for key, each in values.items() if _differ(each.values())}


def save_experiment(
    out: Path, name: str, about: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]
) -> None:
    """Write an experiment's tables, and a record of ``about`` and the library versions."""
    record = {
        "format_version": FORMAT_VERSION,
        "experiment": name,
        "tables": {table: ",".join(frame.columns) for table, frame in tables.items()},
        **_portable(dict(about)),
        "versions": versions(),
        "code_digest": code_digest(),
        "machine": {"system": platform.system(), "cpu": _cpu(), "cores": os.cpu_count()},
    }
    # Without its record a table is not read, so a kill in between leaves no mismatched pair.
    path = out / "results/meta" / f"{name}.json"
    texts = {table: frame_csv(frame) for table, frame in tables.items()}
    path.unlink(missing_ok=True)
    for table, text in texts.items():
        write_atomically(out / "results" / f"{table}.csv", text)
    write_atomically(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def read_saved(out: Path) -> Saved:
    """Read back every experiment that has a record in ``out``."""
    saved = Saved({}, {})
    for path in sorted((out / "results/meta").glob("*.json")):
        try:
            record = saved.meta[path.stem] = json.loads(path.read_text(encoding="utf-8"))
            if record["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was written by a newer modalshift; upgrade to read it")
            if not record.keys() >= _IN_EVERY_RECORD:
                raise KeyError(path)
            for name, header in record["tables"].items():
                path = out / "results" / f"{name}.csv"
                saved.tables[name] = read_table(path)
                if ",".join(saved.tables[name].columns) != header:
                    raise KeyError(header)
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{path} is missing or damaged; run its experiment again") from None
    return saved


def read_table(path: Path) -> pd.DataFrame:
    """One saved table, with names kept as text."""
    if not path.read_bytes().strip():
        return pd.DataFrame()
    texts = {name: str for name in pd.read_csv(path, nrows=0) if str(name).endswith(_TEXT_ENDINGS)}
    frame = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
    for name in texts:
        frame[name] = frame[name].map(unguard, na_action="ignore")
    return frame


def _differ(values: Iterable[Any]) -> bool:
    """A switch that an earlier release did not have was off."""
    return len({repr(None if value is False else value) for value in values}) > 1


def _portable(value: Any) -> Any:
    """Plain JSON: infinity as text, and absolute paths cut down to their last name."""
    if isinstance(value, dict):
        return {name: _portable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_portable(item) for item in value]
    if isinstance(value, str) and Path(value).is_absolute():
        return Path(value).name
    return "inf" if value == float("inf") else value


def _cpu() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
