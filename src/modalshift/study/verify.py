"""Run again what a results folder records, and list what comes out differently."""

import json
import shutil
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from modalshift.model.policy import ANY_MODE
from modalshift.study.differences import (
    Difference,
    picture_differences,
    table_differences,
    text_differences,
)
from modalshift.study.index import INDEX_FILE
from modalshift.study.ledger import LEDGER_FILE, Ledger
from modalshift.study.pipeline import Study, run_study
from modalshift.study.provenance import versions
from modalshift.study.runner.execute import OnProgress
from modalshift.study.saved import (
    RUNS_DIGEST,
    Saved,
    read_saved,
    record_file,
    recorded_config_tree,
    table_file,
)

#: What drawing a table can raise if someone has edited it.
_DRAWING_ERRORS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
_REPORTS = ("results/report.", "results/beyond.", INDEX_FILE)


def recorded_studies(saved: Saved, names: Collection[str], folder: Path) -> list[dict[str, Any]]:
    """The configs that run these experiments again, on all local cores.

    Experiments that differ only in their own settings share a config, and so share their runs.
    """
    configs: dict[str, dict[str, Any]] = {}
    for name in names:
        config = recorded_config_tree(saved.meta[name])
        config["n_jobs"] = -1
        config["runner"] = {"name": "local"}
        if saved.meta[name]["format_version"] == 1:  # No door mode was then the paper's rule.
            policy = config.setdefault("policy", {})
            policy["door_mode"] = policy.get("door_mode") or ANY_MODE
        if config["instance"]["path"]:
            config["instance"]["path"] = _locate(config["instance"]["path"], folder)
        experiments = config.pop("experiments")
        for settings in experiments.values():
            if settings and isinstance(settings.get("files"), list):
                settings["files"] = [_locate(path, folder) for path in settings["files"]]
        shared_keys = json.dumps(config, sort_keys=True)
        if shared_keys not in configs:
            configs[shared_keys] = {**config, "experiments": {}}
        configs[shared_keys]["experiments"] |= experiments
    return list(configs.values())


def rerun_differences(saved: Saved, study: Study, progress: OnProgress) -> list[Difference]:
    """Run a study into its own folder, and compare each of its tables with the saved one."""
    # A run that fails shows as a difference in its row.
    run_study(study, Ledger(study.out), progress)
    now = read_saved(study.out)
    differences = []
    for name in study.context.config.experiments:
        saved_digest = saved.meta[name].get("input_digest")
        if saved_digest is not None and saved_digest != now.meta[name]["input_digest"]:
            differences.append(Difference(record_file(name), "the input tables have changed"))
        for table in saved.meta[name]["tables"]:
            file = table_file(table)
            if table not in now.meta[name]["tables"]:
                differences.append(Difference(file, "it is no longer made"))
            elif table in saved.tables:
                differences += table_differences(file, saved.tables[table], now.tables[table])
            elif saved.meta[name][RUNS_DIGEST] != now.meta[name][RUNS_DIGEST]:
                differences.append(Difference(record_file(name), "the single runs have changed"))
    return differences


def drawn_differences(
    saved: Saved, folder: Path, scratch: Path, render: Callable[[Path], Saved]
) -> Iterator[Difference]:
    """Draw the saved tables in ``scratch``, and compare the pages and pictures with the folder's.

    ``render`` draws a folder, and returns the experiments that its reports cover. The drawing
    uses the saved timings too, so every line must agree.
    """
    sources = [record_file(name) for name in saved.meta]
    sources += [table_file(table) for table in saved.tables]
    for file in sources:
        (scratch / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / file, scratch / file)
    try:
        reported = render(scratch)
    except _DRAWING_ERRORS as error:
        yield Difference("results", f"the saved tables cannot be drawn: {error}")
        return
    # The reports show the network that ran last. The dates of the files tell which that was, and
    # copying a folder changes them. So the reports are not compared if there are several networks.
    has_several_networks = reported.meta.keys() != saved.meta.keys()
    for drawn in sorted(path for path in scratch.rglob("*") if path.is_file()):
        file = drawn.relative_to(scratch).as_posix()
        if file in (*sources, LEDGER_FILE) or (has_several_networks and file.startswith(_REPORTS)):
            continue
        if not (folder / file).is_file():
            yield Difference(file, "it is missing")
        elif file.startswith("results/"):
            yield from text_differences(file, folder / file, drawn)
        elif drawn.suffix == ".png" and has_same_matplotlib(saved):
            yield from picture_differences(file, folder / file, drawn)


def has_same_matplotlib(saved: Saved) -> bool:
    """Whether the installed version of matplotlib drew the pictures, so that they compare."""
    recorded = {record["versions"].get("matplotlib") for record in saved.meta.values()}
    return recorded == {versions()["matplotlib"]}


def _locate(path: str, folder: Path) -> str:
    """A recorded input's path from the current folder, or else from the folder of the results."""
    if not Path(path).exists() and (folder / path).exists():
        return str(folder / path)
    return path
