"""``modalshift verify``."""

import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from modalshift.analysis.wording import listing
from modalshift.cli.hydra_config import configs, recorded_config
from modalshift.cli.reproduce import progress_bar, results_folder
from modalshift.cli.terminal import DIFFERS, DONE, say, show
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.model import InputError
from modalshift.replication.migration import REWORDED_TABLES
from modalshift.replication.report import render
from modalshift.study.differences import Difference
from modalshift.study.ledger import LEDGER_FILE
from modalshift.study.pipeline import plan_study
from modalshift.study.provenance import code_digest, versions
from modalshift.study.runner.backends import Runner, workers
from modalshift.study.saved import (
    RUNS_DIGEST,
    Saved,
    read_saved,
    record_file,
    runs_digest,
    runs_table,
    table_file,
)
from modalshift.study.verify import (
    drawn_differences,
    has_same_matplotlib,
    recorded_studies,
    rerun_differences,
)


def verify(arguments: Namespace) -> int:
    """Run a folder's experiments again in a temporary place, and name all that differs."""
    folder = results_folder(arguments.out)
    try:
        saved = read_saved(folder)
    except InputError as error:  # A missing or damaged file is a difference too.
        show(str(error))
        return DIFFERS
    names = _experiments_to_rerun(saved, folder, arguments.experiment)
    differences: list[Difference] = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, tree in enumerate(recorded_studies(saved, names, folder)):
            differences += _rerun(saved, tree, Path(scratch, str(number)))
        if (folder / LEDGER_FILE).exists():
            with workers(Runner("local"), n_jobs=-1):
                draw = partial(render, catalogue=CATALOGUE)
                differences += drawn_differences(saved, folder, Path(scratch, "drawn"), draw)
        else:
            say("An earlier release drew the pages and pictures; to have them compared, redraw.")
    if reworded := _reworded_files(saved, names):
        say(f"Not compared, as an earlier release worded them: {listing(reworded)}.")
        differences = [each for each in differences if each.file not in reworded]
    if not has_same_matplotlib(saved):
        say("The pictures come from another version of matplotlib, and are not compared.")
    if not differences:
        show(f"Verified: {listing(names)} came out as saved, apart from timings.")
        return DONE
    _show_differences(differences)
    for cause in _likely_causes(saved, names):
        show(cause)
    return DIFFERS


def _experiments_to_rerun(saved: Saved, folder: Path, option: str | None) -> list[str]:
    """Those that ``--experiment`` names, or else all in the folder, but for any that are timed."""
    if not saved.meta and (folder / "multirun").is_dir():
        raise InputError(f"{folder} holds a sweep; verify each folder in {folder / 'multirun'}")
    if not saved.meta:
        raise InputError(f"{folder / 'results'} holds no results; run modalshift reproduce first")
    if option is None:
        names = list(saved.meta)
    elif option in saved.meta:
        names = [option]
    else:  # It may be a group of experiments, such as all.
        (composed,), _ = configs([f"experiment={option}"])
        names = list(composed.config.experiments)
    missing = [name for name in names if name not in saved.meta]
    if missing:
        raise InputError(f"{folder / 'results'} holds no run of {listing(missing)}")
    timed = [name for name in names if _is_timed(name)]
    if timed == names:
        raise InputError(f"{listing(timed)} measured times, which no second run gives again")
    if timed:
        say(f"Not run again, as it measures times: {listing(timed)}.")
    return [name for name in names if name not in timed]


def _reworded_files(saved: Saved, names: Sequence[str]) -> list[str]:
    files = []
    for record in map(saved.meta.__getitem__, names):
        if record["format_version"] == 1:
            files += [table_file(table) for table in record["tables"] if table in REWORDED_TABLES]
    return files


def _is_timed(name: str) -> bool:
    try:
        return CATALOGUE.experiment(name).timed
    except InputError:  # Its module is missing, which running it will report.
        return False


def _rerun(saved: Saved, tree: dict[str, Any], out: Path) -> list[Difference]:
    say(f"Running {', '.join(tree['experiments'])} again")
    try:
        with progress_bar() as progress:
            study = plan_study(recorded_config(tree, out), CATALOGUE)
            return rerun_differences(saved, study, progress)
    except InputError as error:
        text = f"it cannot be run again: {error}"
        return [Difference(record_file(name), text) for name in tree["experiments"]]


def _show_differences(differences: Sequence[Difference]) -> None:
    for difference in differences:
        show(f"{difference.file}: {difference.text}")
    count_by_file = Counter(difference.file for difference in differences)
    counts = listing(f"{count:,} in {file}" for file, count in count_by_file.items())
    show(f"{len(differences):,} difference(s): {counts}.")


def _likely_causes(saved: Saved, names: Sequence[str]) -> list[str]:
    """What has changed in the source and the libraries since these experiments ran."""
    causes = []
    for name in names:
        record = saved.meta[name]
        runs = saved.tables.get(runs_table(name))
        if runs is not None and record.get(RUNS_DIGEST) not in (None, runs_digest(runs)):
            file = table_file(runs_table(name))
            causes.append(f"{file} was edited, or is left from another run; if so, delete it.")
        if record["code_digest"] != code_digest():
            causes.append("The source of modalshift has changed since these results were made.")
        for library, recorded in record["versions"].items():
            installed = versions().get(library, recorded)
            if installed != recorded:
                causes.append(f"They were made with {library} {recorded}, not {installed}.")
    return list(dict.fromkeys(causes))
