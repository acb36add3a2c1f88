"""Run again what a results folder records, and list what comes out differently."""

import json
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from modalshift.replication.config import Config
from modalshift.replication.pipeline import plan_study, run_study
from modalshift.replication.report import render
from modalshift.study.differences import (
    Difference,
    picture_differences,
    table_differences,
    text_differences,
)
from modalshift.study.runner.execute import OnProgress
from modalshift.study.runner.job import versions
from modalshift.study.saved import Saved, read_saved


def recorded_runs(saved: Saved, names: Collection[str], folder: Path) -> list[dict[str, Any]]:
    """The config of each run to repeat. Experiments with the same shared keys run together."""
    runs: dict[str, dict[str, Any]] = {}
    for name in names:
        config = _restored(saved.meta[name]["config"])
        own = config.pop("experiments")
        config |= {"n_jobs": -1, "runner": {"name": "local"}}
        if config["instance"]["path"]:
            config["instance"]["path"] = _located(config["instance"]["path"], folder)
        for settings in own.values():
            if isinstance(settings.get("files"), list):
                settings["files"] = [_located(path, folder) for path in settings["files"]]
        key = json.dumps(config, sort_keys=True)
        runs.setdefault(key, {**config, "experiments": {}})["experiments"] |= own
    return list(runs.values())


def rerun_differences(saved: Saved, config: Config, progress: OnProgress) -> list[Difference]:
    """Run a config into its ``out``, and compare each of its tables with the saved one."""
    run_study(plan_study(config), progress)  # A run that fails shows in its row.
    now = read_saved(Path(config.out))
    found = []
    for name in config.experiments:
        if saved.meta[name].get("input_digest") not in (None, now.meta[name]["input_digest"]):
            found.append(Difference(f"results/meta/{name}.json", "the input tables have changed"))
        for table in saved.meta[name]["tables"]:
            file = f"results/{table}.csv"
            if table in now.meta[name]["tables"]:
                found += table_differences(file, saved.tables[table], now.tables[table])
            else:
                found.append(Difference(file, "it is no longer made"))
    return found


def drawn_differences(saved: Saved, folder: Path, scratch: Path) -> Iterator[Difference]:
    """Draw the saved tables in ``scratch``, and compare the pages and pictures with the folder's.

    The saved timings are drawn too, so every line must agree.
    """
    sources = [f"results/meta/{name}.json" for name in saved.meta]
    sources += [f"results/{table}.csv" for table in saved.tables]
    for file in sources:
        (scratch / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / file, scratch / file)
    try:
        covered = render(scratch)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        yield Difference("results", f"the saved tables cannot be drawn: {error}")
        return
    # Of several networks, the reports show the one that ran last, which a copy no longer tells.
    unsure = ("report", "beyond") if covered.meta.keys() != saved.meta.keys() else ()
    for drawn in sorted(path for path in scratch.rglob("*") if path.is_file()):
        file = drawn.relative_to(scratch).as_posix()
        if file in sources or drawn.stem in unsure:
            continue
        if not (folder / file).is_file():
            yield Difference(file, "it is missing")
        elif file.startswith("results/"):
            yield from text_differences(file, folder / file, drawn)
        elif drawn.suffix == ".png" and draws_alike(saved):
            yield from picture_differences(file, folder / file, drawn)


def draws_alike(saved: Saved) -> bool:
    """Whether the pictures were drawn by this version of matplotlib, and so compare."""
    recorded = {record["versions"].get("matplotlib") for record in saved.meta.values()}
    return recorded == {versions()["matplotlib"]}


def _restored(value: Any) -> Any:
    """A copy of a recorded value. JSON has no infinity, so the record holds that as text."""
    if isinstance(value, dict):
        return {name: _restored(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_restored(item) for item in value]
    return float("inf") if value == "inf" else value


def _located(path: str, folder: Path) -> str:
    """A recorded input: from the current folder, as it was given, or else from the results'."""
    return str(folder / path) if not Path(path).exists() and (folder / path).exists() else path
