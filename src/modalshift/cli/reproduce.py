"""``modalshift reproduce`` and ``modalshift redraw``."""

import sys
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from modalshift.cli.hydra_config import config_text, configs
from modalshift.cli.overrides import Override
from modalshift.cli.terminal import DONE, RUNS_FAILED, say, show
from modalshift.replication.pipeline import plan_study, run_study
from modalshift.replication.report import render
from modalshift.study.runner.backends import Runner, workers
from modalshift.study.runner.execute import OnProgress
from modalshift.study.saved import Saved
from modalshift.study.sweep import join_sweep

_MOST_FAILURES_SHOWN = 20


def reproduce(arguments: Namespace) -> int:
    """Check every config of the run or sweep, then run each and report on it."""
    words, folder = arguments.overrides, arguments.config_dir
    if arguments.cfg:
        print(
            config_text(words, folder, arguments.cfg, arguments.package, arguments.resolve), end=""
        )
        return DONE
    composed, is_sweep = configs(words, arguments.multirun, folder)
    studies, finished, parts, failed = [plan_study(c.config) for c in composed], [], [], 0
    for study, (config, swept) in zip(studies, composed, strict=True):
        say(f"Running {', '.join(study.parts)} into {study.out.resolve()}")
        with progress_bar() as progress:
            failures, forget_runs = run_study(study, progress)
        _say_failures(failures)
        failed += len(failures)
        with workers(Runner("local"), config.n_jobs if config.runner.name == "local" else 1):
            saved = _render(study.out, study.parts)
        own = {table for name in study.parts for table in saved.meta[name]["tables"]}
        parts.append((swept, Saved({n: t for n, t in saved.tables.items() if n in own}, {})))
        finished.append(forget_runs)
    if is_sweep:
        join_sweep(studies[0].out.parent, parts)
        show(f"The tables of all runs, joined, and sweep.png: {studies[0].out.parent.resolve()}")
    if failed:
        say(f"{failed} run(s) failed. The others are saved; the same command retries only these.")
        return RUNS_FAILED
    # Only now, so that a sweep that is killed does not redo its finished parts.
    for forget_runs in finished:
        forget_runs()
    return DONE


def redraw(arguments: Namespace) -> int:
    """Write the tables, figures and report again from the saved CSV files."""
    _render(results_folder(arguments.out), ())
    return DONE


def results_folder(word: str) -> Path:
    """The folder that holds results/, named as FOLDER or as out=FOLDER."""
    text = word if Path(word).exists() else word.removeprefix("out=")
    return Path(Override("", "out", text).parsed())


def _say_failures(failures: list[str]) -> None:
    """A line for each run, and each traceback once."""
    seen = set[str]()
    for number, failure in enumerate(failures):
        first, _, trace = failure.partition("\n")
        if number < _MOST_FAILURES_SHOWN or trace not in seen:
            say(f"failed: {first}")
        for line in trace.splitlines() * (trace not in seen):
            say(line)
        seen.add(trace)
    if len(failures) > _MOST_FAILURES_SHOWN:
        say("The tables in results/runs/ list every failed run.")


def _render(out: Path, ran: Collection[str]) -> Saved:
    """Draw the results of the experiments that ran, or else of all, and sum them up."""
    saved = render(out, ran)
    ran = ran or saved.meta.keys()
    if "audit" in ran:
        show("Verdicts on the paper's claims:")
        claims = saved.tables["claims"]
        for row in claims[claims["applies"]].to_dict("records"):
            caveat = " (on stand-in instances)" if "stand-in" in row["rests_on"] else ""
            show(f"  {row['verdict']:<16}  {row['claim']}{caveat}")
            if row["condition"]:
                show(f"  {'':<16}    {row['condition']}")
        if dropped := len(claims) - claims["applies"].sum():
            show(f"  {dropped} verdict(s) dropped; the report says why.")
    results = out.resolve() / "results"
    timed = [name for name in ran if name in ("benchmark", "benchmark_large")]
    for name in timed:
        show(f"Benchmark: {results / name}.md")
    if len(ran) > len(timed):
        show(f"Report: {results / 'report.html'} (and report.md)")
        if (results / "beyond.html").exists():
            show(f"Beyond the paper: {results / 'beyond.html'}")
    return saved


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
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
