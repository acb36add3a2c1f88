"""``modalshift reproduce``, ``modalshift redraw`` and ``modalshift verify``."""

import sys
import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from modalshift.analysis.wording import listing
from modalshift.cli.hydra_config import config_text, configs, recorded_config
from modalshift.cli.terminal import DIFFERS, DONE, RUNS_FAILED, say, show
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.model import InputError
from modalshift.replication.migration import REWORDED_TABLES
from modalshift.replication.report import open_ledger, render
from modalshift.study import verify as verifying
from modalshift.study.pipeline import discard_checkpoints, plan_study, run_study
from modalshift.study.report import INDEX_FILE, planned_files
from modalshift.study.runner.execute import OnProgress, Runner, workers
from modalshift.study.saved import LEDGER_FILE, Ledger, Saved, read_saved, record_file, table_file
from modalshift.study.sweep import SweepPart, join_sweep, sweep_ledger
from modalshift.study.verify import Difference

_MOST_FAILURES_SHOWN = 20
#: These have a page of their own, and no section in the report.
_BENCHMARKS = ("benchmark", "benchmark_large")
#: The picture of a sweep shows one of these tables, if the sweep made one.
_BEST_TABLES_TO_DRAW = ("runs/time_windows", "runs/algorithms")


def reproduce(arguments: Namespace) -> int:
    """Check every study of the run or sweep, then run each and report on it."""
    words = arguments.overrides
    config_dir = arguments.config_dir
    if arguments.cfg:
        text = config_text(words, config_dir, arguments.cfg, arguments.package, arguments.resolve)
        print(text, end="")
        return DONE
    composed, sweep_folder = configs(words, arguments.multirun, config_dir)
    studies = [plan_study(config, CATALOGUE) for config, _ in composed]
    ledgers = [open_ledger(study.out, CATALOGUE) for study in studies]
    for study, ledger in zip(studies, ledgers, strict=True):
        ledger.require_free(planned_files(study))
    sweep = sweep_ledger(sweep_folder, studies) if sweep_folder else None

    failure_count = 0
    sweep_parts = []
    for study, ledger, (config, swept) in zip(studies, ledgers, composed, strict=True):
        say(f"Running {', '.join(study.parts)} into {study.out.resolve()}")
        with _progress_bar() as progress:
            failures = run_study(study, ledger, progress)
        _say_failures(failures)
        failure_count += len(failures)
        # Figures are drawn on this machine, as a cluster's workers may not share its disk.
        with workers(Runner("local"), config.n_jobs if config.runner.name == "local" else 1):
            saved = _render(study.out, just_ran=study.parts)
        sweep_parts.append(SweepPart(swept, saved.tables_of(study.parts)))
    if sweep:
        join_sweep(sweep, sweep_parts, preferred=_BEST_TABLES_TO_DRAW)
        show(f"The tables of all runs, joined, and sweep.png: {sweep.out.resolve()}")
    if failure_count:
        say(
            f"{failure_count} run(s) failed. The others are saved; the same command retries only "
            "these."
        )
        return RUNS_FAILED
    # Only now, so that a sweep that is killed does not redo its finished studies.
    for study in studies:
        discard_checkpoints(study)
    return DONE


def redraw(arguments: Namespace) -> int:
    """Write the tables, figures and report again from the saved CSV files."""
    _render(Path(arguments.out).expanduser(), just_ran=())
    return DONE


@contextmanager
def _progress_bar() -> Iterator[OnProgress]:
    """Show progress as a bar on a terminal, and elsewhere as a line at every tenth."""
    is_terminal = sys.stderr.isatty()
    columns = [*Progress.get_default_columns(), MofNCompleteColumn()]
    with Progress(*columns, console=Console(stderr=True), disable=not is_terminal) as bar:
        task = bar.add_task("Runs", total=None)
        tenths_shown = 0

        def update(done: int, total: int, resumed: int) -> None:
            nonlocal tenths_shown
            if resumed and done == resumed:
                say(f"Resuming: {resumed:,} of {total:,} runs are already done.")
            bar.update(task, completed=done, total=total)
            tenths = 10 * done // total
            if not is_terminal and tenths > tenths_shown:
                tenths_shown = tenths
                say(f"[{'#' * tenths:<10}] {done:,}/{total:,} runs")

        yield update


def _say_failures(failures: Sequence[str]) -> None:
    """A line for each of the first failed runs, and each distinct traceback once."""
    tracebacks_shown = set()
    for number, failure in enumerate(failures):
        message, _, traceback = failure.partition("\n")
        is_new = traceback not in tracebacks_shown
        if is_new or number < _MOST_FAILURES_SHOWN:
            say(f"failed: {message}")
        if is_new:
            tracebacks_shown.add(traceback)
            for line in traceback.splitlines():
                say(line)
    if len(failures) > _MOST_FAILURES_SHOWN:
        say("The tables in results/runs/ list every failed run.")


def _render(out: Path, just_ran: Collection[str]) -> Saved:
    """Draw the results, and sum up the experiments that just ran, or else all of them."""
    saved = render(out, CATALOGUE, just_ran)
    names = just_ran or list(saved.meta)
    if "audit" in names:
        _show_verdicts(saved.tables["claims"])
    results = out.resolve() / "results"
    benchmarks = [name for name in names if name in _BENCHMARKS]
    for name in benchmarks:
        show(f"Benchmark: {results / name}.md")
    if len(names) > len(benchmarks):
        own_files = Ledger(out).files
        show(f"Index of the tables and figures: {out.resolve() / INDEX_FILE}")
        if "results/report.html" in own_files:
            show(f"Report: {results / 'report.html'} (and report.md)")
        if "results/beyond.html" in own_files:
            show(f"Beyond the paper: {results / 'beyond.html'} (and beyond.md)")
    return saved


def _show_verdicts(claims: pd.DataFrame) -> None:
    show("Verdicts on the paper's claims:")
    tested = claims[claims["applies"]]
    for row in tested.to_dict("records"):
        caveat = " (on stand-in instances)" if "stand-in" in row["rests_on"] else ""
        show(f"  {row['verdict']:<16}  {row['claim']}{caveat}")
        if row["condition"]:
            show(f"  {'':<16}    {row['condition']}")
    if len(tested) < len(claims):
        show(f"  {len(claims) - len(tested)} verdict(s) dropped; the report says why.")


def verify(arguments: Namespace) -> int:
    """Run a folder's experiments again in a temporary place, and name all that differs."""
    folder = Path(arguments.out).expanduser()
    try:
        saved = read_saved(folder)
    except InputError as error:  # A missing or damaged file is a difference too.
        show(str(error))
        return DIFFERS
    names = _experiments_to_rerun(saved, folder, arguments.experiment)
    differences: list[Difference] = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, tree in enumerate(verifying.recorded_studies(saved, names, folder)):
            differences += _rerun(saved, tree, Path(scratch, str(number)))
        if (folder / LEDGER_FILE).exists():
            with workers(Runner("local"), n_jobs=-1):
                draw = partial(render, catalogue=CATALOGUE)
                differences += verifying.drawn_differences(
                    saved, folder, Path(scratch, "drawn"), draw
                )
        else:
            say("An earlier release drew the pages and pictures; to have them compared, redraw.")
    if reworded := _reworded_files(saved, names):
        say(f"Not compared, as an earlier release worded them: {listing(reworded)}.")
        differences = [each for each in differences if each.file not in reworded]
    if not verifying.has_same_matplotlib(saved):
        say("The pictures come from another version of matplotlib, and are not compared.")
    if not differences:
        show(f"Verified: {listing(names)} came out as saved, apart from timings.")
        return DONE
    _show_differences(differences)
    for cause in verifying.likely_causes(saved, names):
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
    # An experiment whose module is missing counts as not timed, and running it will report that.
    timed = [experiment.name for experiment in CATALOGUE.find(names) if experiment.timed]
    if len(timed) == len(names):
        raise InputError(f"{listing(timed)} measured times, which no second run gives again")
    if timed:
        say(f"Not run again, as it measures times: {listing(timed)}.")
    return [name for name in names if name not in timed]


def _reworded_files(saved: Saved, names: Sequence[str]) -> list[str]:
    old = [saved.meta[name] for name in names if saved.meta[name]["format_version"] == 1]
    tables = [table for record in old for table in record["tables"]]
    return [table_file(table) for table in tables if table in REWORDED_TABLES]


def _rerun(saved: Saved, tree: dict[str, Any], out: Path) -> list[Difference]:
    say(f"Running {', '.join(tree['experiments'])} again")
    try:
        with _progress_bar() as progress:
            study = plan_study(recorded_config(tree, out), CATALOGUE)
            return verifying.rerun_differences(saved, study, progress)
    except InputError as error:
        text = f"it cannot be run again: {error}"
        return [Difference(record_file(name), text) for name in tree["experiments"]]


def _show_differences(differences: Sequence[Difference]) -> None:
    for difference in differences:
        show(f"{difference.file}: {difference.text}")
    count_by_file = Counter(difference.file for difference in differences)
    counts = listing(f"{count:,} in {file}" for file, count in count_by_file.items())
    show(f"{len(differences):,} difference(s): {counts}.")
