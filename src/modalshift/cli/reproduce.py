"""``modalshift reproduce`` and ``modalshift redraw``."""

import sys
from argparse import Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from modalshift.cli.hydra_config import config_text, configs
from modalshift.cli.terminal import DONE, RUNS_FAILED, say, show
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.replication.report import open_ledger, planned_files, render
from modalshift.study.index import INDEX_FILE
from modalshift.study.ledger import Ledger
from modalshift.study.pipeline import Study, discard_checkpoints, plan_study, run_study
from modalshift.study.runner.backends import Runner, workers
from modalshift.study.runner.execute import OnProgress
from modalshift.study.saved import Saved
from modalshift.study.sweep import SweepPart, join_sweep, sweep_ledger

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
        failure_count += _run(study, ledger)
        # Figures are drawn on this machine, as a cluster's workers may not share its disk.
        with workers(Runner("local"), config.n_jobs if config.runner.name == "local" else 1):
            saved = _render(study.out, just_ran=study.parts)
        sweep_parts.append(SweepPart(values=swept, tables=_tables_of(study, saved)))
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
    _render(results_folder(arguments.out), just_ran=())
    return DONE


def results_folder(word: str) -> Path:
    """The folder that holds results/, named as FOLDER or as out=FOLDER."""
    text = word if Path(word).exists() else word.removeprefix("out=")
    return Path(text).expanduser()


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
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


def _run(study: Study, ledger: Ledger) -> int:
    """Run a study, report its failed runs, and return their number."""
    say(f"Running {', '.join(study.parts)} into {study.out.resolve()}")
    with progress_bar() as progress:
        failures = run_study(study, ledger, progress)
    _say_failures(failures)
    return len(failures)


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


def _tables_of(study: Study, saved: Saved) -> dict[str, pd.DataFrame]:
    """The tables of a study's own experiments, among all that its folder holds."""
    names = {table for experiment in study.parts for table in saved.meta[experiment]["tables"]}
    return {name: table for name, table in saved.tables.items() if name in names}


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
