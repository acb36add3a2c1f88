"""``modalshift reproduce`` and ``modalshift redraw``."""

import sys
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from modalshift.cli.hydra_config import configs
from modalshift.cli.terminal import DONE, RUNS_FAILED, say, show
from modalshift.replication.pipeline import judge_saved, plan_study, run_study
from modalshift.study.runner.execute import OnProgress


def reproduce(arguments: Namespace) -> int:
    """Check every config of the run or sweep, then run each and report on it."""
    studies = [plan_study(config) for config in configs(arguments.overrides, arguments.multirun)]
    finished, failed = [], 0
    for study in studies:
        say(f"Running {', '.join(study.jobs)} into {study.out.resolve()}")
        with _progress_bar() as progress:
            failures, forget_runs = run_study(study, progress)
        for failure in failures:
            say(f"failed: {failure}")
        failed += len(failures)
        _render(study.out, study.jobs)
        finished.append(forget_runs)
    if failed:
        say(f"{failed} run(s) failed. The others are saved; the same command retries only these.")
        return RUNS_FAILED
    # Only now, so that a sweep that is killed does not redo its finished parts.
    for forget_runs in finished:
        forget_runs()
    return DONE


def redraw(arguments: Namespace) -> int:
    """Write the tables, figures and report again from the saved CSV files."""
    _render(arguments.out, None)
    return DONE


def _render(out: Path, ran: Collection[str] | None) -> None:
    """Draw the results of the experiments that ran, or else of all, and sum them up."""
    from modalshift.replication.render import render

    saved = judge_saved(out)
    ran = ran or saved.meta.keys()
    render(saved, out, ran)
    if "audit" in ran:
        claims = saved.tables["claims"]
        show("Verdicts on the paper's claims:")
        for row in claims[claims["applies"]].to_dict("records"):
            caveat = " (on stand-in instances)" if "stand-in" in row["rests_on"] else ""
            show(f"  {row['verdict']:<16}  {row['claim']}{caveat}")
        if dropped := len(claims) - claims["applies"].sum():
            show(f"  {dropped} verdict(s) dropped; the report says why.")
    if "benchmark" in ran:
        show(f"Benchmark: {out.resolve() / 'results/benchmark.md'}")
    if set(ran) - {"benchmark"}:
        show(f"Report: {out.resolve() / 'results/report.html'} (and report.md)")


@contextmanager
def _progress_bar() -> Iterator[OnProgress]:
    """A bar on a terminal, and a line at every tenth elsewhere."""
    columns, live = (*Progress.get_default_columns(), MofNCompleteColumn()), sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), disable=not live) as bar:
        task, tenths = bar.add_task("Runs", total=None), 0

        def update(done: int, total: int, resumed: int) -> None:
            nonlocal tenths
            if done == resumed > 0:
                say(f"Resuming: {resumed:,} of {total:,} runs are already done.")
            bar.update(task, completed=done, total=total)
            if not live and 10 * done // total > tenths:
                tenths = 10 * done // total
                say(f"[{'#' * tenths:<10}] {done:,}/{total:,} runs")

        yield update
