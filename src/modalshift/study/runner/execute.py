"""Run a list of jobs, each at most once, on local processes or a dask cluster.

A job that fails does not affect the others. Finished runs stay on disk until their study has
finished.
"""

import contextlib
import hashlib
import importlib.util
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import joblib

from modalshift.io.output.files import write_atomically
from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure
from modalshift.solvers import SOLVERS
from modalshift.study.provenance import code_digest
from modalshift.study.runner.job import Job, Row, error_text
from modalshift.study.runner.own_runs import exit_with_parent
from modalshift.study.runner.work import solve_once

#: The type of the exception that a backend raises when a worker process dies.
Crash = type[BaseException]
FOLDER = ".modalshift-resume"
#: Called with three counts: the finished runs, all runs, and the runs that were resumed.
OnProgress = Callable[[int, int, int], None]
#: The jobs that are sent ahead, so that no worker waits for its next one.
_JOBS_QUEUED = 64


@dataclass(frozen=True)
class Runner:
    """The config group ``runner``.

    Attributes
    ----------
    name
        ``local`` or ``dask``.
    address
        The address of a dask scheduler. With None, a cluster is started on this machine.
    timeout_s
        How long to wait for that scheduler, and for its first worker.
    """

    name: str
    address: str | None = None
    timeout_s: float = 5.0

    def __post_init__(self) -> None:
        require_choice("runner", self.name, ("local", "dask"))
        require_figure("runner.timeout_s", self.timeout_s, positive=True)


@contextmanager
def workers(runner: Runner, n_jobs: int) -> Iterator[Crash]:
    """Make joblib send its jobs to the runner's workers. Yields the error for a dead worker."""
    if runner.name == "local":
        with joblib.parallel_config(
            "loky",
            n_jobs=n_jobs,
            max_nbytes=None,
            initializer=exit_with_parent,
            initargs=(os.getpid(),),
        ):
            yield BrokenExecutor
        return
    if importlib.util.find_spec("distributed") is None:
        raise InputError("runner=dask needs dask; run pip install '.[dask]'")
    from modalshift.study.runner.cluster import dask_workers

    with dask_workers(runner.address, runner.timeout_s, n_jobs) as crash:
        yield crash


class Checkpoints:
    """A file for each finished run. Its first line is a checksum, and the rest is JSON."""

    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER / code_digest()

    def save(self, key: str, rows: list[Row]) -> None:
        """Keep a run's rows."""
        content = json.dumps(rows).encode()
        write_atomically(self._folder / key, _checksum(key, content) + b"\n" + content)

    def load(self, key: str) -> list[Row] | None:
        """A run's rows, or None if its file is missing or damaged."""
        try:
            checksum, _, content = (self._folder / key).read_bytes().partition(b"\n")
        except OSError:
            return None
        if checksum != _checksum(key, content):
            return None
        rows: list[Row] = json.loads(content)
        return rows

    def discard(self, keys: Iterable[str]) -> None:
        """Delete these runs, any half-written file, and all runs of other versions of the code."""
        for key in keys:
            (self._folder / key).unlink(missing_ok=True)
        for half_written in self._folder.glob(".*.tmp"):
            half_written.unlink(missing_ok=True)
        for version_folder in self._folder.parent.glob("*"):
            if version_folder != self._folder:
                shutil.rmtree(version_folder, ignore_errors=True)
        for folder in (self._folder, self._folder.parent):
            with contextlib.suppress(OSError):  # Another unfinished study has runs here.
                folder.rmdir()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()


@dataclass
class Outcomes:
    """The rows of each finished run, and the error of each failed run, by the job's key."""

    rows: dict[str, list[Row]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    def labelled(self, jobs: Sequence[Job]) -> list[Row]:
        """The rows of these jobs in order, each with its labels. A failed run has a row too."""
        table = []
        for job in jobs:
            error, _, _ = self.errors.get(job.key, "").partition("\n")
            for row in self.rows.get(job.key) or [{"status": "failed", "note": error}]:
                table.append({**job.labels, "repeat": job.repeat, "seed": job.seed, **row})
        return table


def execute(
    jobs: Sequence[Job], checkpoints: Checkpoints, crash: Crash, progress: OnProgress
) -> Outcomes:
    """Run the jobs that have no checkpoint on joblib's current backend, saving each as it ends."""
    distinct_jobs = {job.key: job for job in jobs}
    outcomes = Outcomes()
    for key in distinct_jobs:
        if (rows := checkpoints.load(key)) is not None:
            outcomes.rows[key] = rows
    resumed = len(outcomes.rows)
    progress(resumed, len(distinct_jobs), resumed)
    ordered = _in_starting_order(list(distinct_jobs.values()))
    pending = [job for job in ordered if job.key not in outcomes.rows]
    for key, rows_or_error in _attempts(pending, crash):
        if isinstance(rows_or_error, str):
            outcomes.errors[key] = rows_or_error
        else:
            checkpoints.save(key, rows_or_error)
            outcomes.rows[key] = rows_or_error
        progress(len(outcomes.rows) + len(outcomes.errors), len(distinct_jobs), resumed)
    return outcomes


def run_here(jobs: Sequence[Job]) -> list[Row]:
    """The labelled rows of a few quick jobs, run in this process."""
    return Outcomes(rows={job.key: job.work(job) for job in jobs}).labelled(jobs)


def _attempts(jobs: list[Job], crash: Crash) -> Iterator[tuple[str, list[Row] | str]]:
    """`_attempt` of each job, as it ends. If a worker dies, find the guilty job by bisection."""
    if not jobs:
        return
    # One job to a batch, so that a finished run never waits unsaved for a slow neighbour.
    parallel = joblib.Parallel(
        return_as="generator_unordered", batch_size=1, pre_dispatch=_JOBS_QUEUED
    )
    ended = set()
    try:
        for key, outcome in parallel(joblib.delayed(_attempt)(job, code_digest()) for job in jobs):
            ended.add(key)
            yield key, outcome
    except crash:
        if len(jobs) == 1:
            yield jobs[0].key, "its worker process died"
            return
        middle = len(jobs) // 2
        for half in (jobs[:middle], jobs[middle:]):
            yield from _attempts([job for job in half if job.key not in ended], crash)


def _attempt(job: Job, client_digest: str) -> tuple[str, list[Row] | str]:
    """Run a job on a worker. Returns its key, with its rows or with the text of its error."""
    if client_digest != code_digest():
        return job.key, "the worker runs another version of modalshift"
    try:
        return job.key, job.work(job)
    except (Exception, SystemExit) as error:
        return job.key, error_text(error)


def _in_starting_order(jobs: list[Job]) -> list[Job]:
    """The jobs in an order that keeps the workers busy.

    The first job of each solver comes first, so that the workers compile different solvers.
    The MILPs follow, because they are slow. Single exact solves come last, so that no worker
    waits while another compiles the exact solver.
    """
    first_of_solver = {str(job.options.get("solver")): job for job in reversed(jobs)}

    def rank(job: Job) -> tuple[int, str]:
        solver = str(job.options.get("solver"))
        if solver in SOLVERS and job is first_of_solver[solver]:
            return 0, solver
        if solver == "milp":
            return 1, ""
        return (3, "") if solver == "exact" and job.work is solve_once else (2, "")

    return sorted(jobs, key=rank)
