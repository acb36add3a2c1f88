"""``modalshift verify``."""

import tempfile
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from modalshift.cli.hydra_config import configs, recorded_config
from modalshift.cli.reproduce import progress_bar, results_folder
from modalshift.cli.terminal import DIFFERS, DONE, say, show
from modalshift.model import InputError
from modalshift.pages.columns import listing
from modalshift.replication.experiment import Experiment
from modalshift.replication.verify import (
    drawn_differences,
    draws_alike,
    recorded_runs,
    rerun_differences,
)
from modalshift.study.differences import Difference
from modalshift.study.runner.backends import Runner, workers
from modalshift.study.runner.job import code_digest, versions
from modalshift.study.saved import Saved, read_saved


def verify(arguments: Namespace) -> int:
    """Run a folder's experiments again in a temporary place, and name all that differs."""
    folder = results_folder(arguments.out)
    try:
        saved = read_saved(folder)
    except InputError as error:  # A missing or damaged file is a difference too.
        show(str(error))
        return DIFFERS
    names = _chosen(saved, folder, arguments.experiment)
    found: list[Difference] = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, tree in enumerate(recorded_runs(saved, names, folder)):
            found += _rerun(saved, tree, Path(scratch, str(number)))
        with workers(Runner("local"), -1):
            found += drawn_differences(saved, folder, Path(scratch, "drawn"))
    if not draws_alike(saved):
        say("The pictures come from another version of matplotlib, and are not compared.")
    if not found:
        show(f"Verified: {listing(names)} came out as saved, apart from timings.")
        return DONE
    for difference in found:
        show(f"{difference.file}: {difference.text}")
    files = Counter(difference.file for difference in found)
    show(f"{len(found):,} difference(s): {listing(f'{n:,} in {f}' for f, n in files.items())}.")
    for cause in _likely_causes(saved, names):
        show(cause)
    return DIFFERS


def _chosen(saved: Saved, folder: Path, option: str | None) -> list[str]:
    """The experiments to run again: those of ``--experiment``, or else all that the folder has."""
    if not saved.meta and (folder / "multirun").is_dir():
        raise InputError(f"{folder} holds a sweep; verify each folder in {folder / 'multirun'}")
    if not saved.meta:
        raise InputError(f"{folder / 'results'} holds no results; run modalshift reproduce first")
    names = list(saved.meta)
    if option in saved.meta:
        names = [option]
    elif option is not None:
        (composed,), _ = configs([f"experiment={option}"])
        names = list(composed.config.experiments)
    if missing := [name for name in names if name not in saved.meta]:
        raise InputError(f"{folder / 'results'} holds no run of {listing(missing)}")
    timed = [name for name in names if _is_timed(name)]
    if timed == names:
        raise InputError(f"{listing(timed)} measured times, which no second run gives again")
    if timed:
        say(f"Not run again, as it measures times: {listing(timed)}.")
    return [name for name in names if name not in timed]


def _is_timed(name: str) -> bool:
    try:
        return Experiment(name).timed
    except InputError:  # Its module is missing, which running it will report.
        return False


def _rerun(saved: Saved, tree: dict[str, Any], out: Path) -> list[Difference]:
    say(f"Running {', '.join(tree['experiments'])} again")
    try:
        with progress_bar() as progress:
            return rerun_differences(saved, recorded_config(tree, out), progress)
    except InputError as error:
        files = [f"results/meta/{name}.json" for name in tree["experiments"]]
        return [Difference(file, f"it cannot be run again: {error}") for file in files]


def _likely_causes(saved: Saved, names: list[str]) -> list[str]:
    causes = []
    for name in names:
        record = saved.meta[name]
        if record["code_digest"] != code_digest():
            causes.append("The source of modalshift has changed since these results were made.")
        for library, then in record["versions"].items():
            now = versions().get(library, then)
            if now != then:
                causes.append(f"They were made with {library} {then}, not {now}.")
    return list(dict.fromkeys(causes))
