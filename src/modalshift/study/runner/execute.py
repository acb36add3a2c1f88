"""Run a list of jobs, each at most once. A job that fails does not affect the others."""

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import joblib

from modalshift.solvers import SOLVERS
from modalshift.study.provenance import PACKAGE_FOLDER, code_digest
from modalshift.study.runner.backends import Crash
from modalshift.study.runner.checkpoints import Checkpoints
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import solve_once

#: Called with three counts: the finished runs, all runs, and the runs that were resumed.
OnProgress = Callable[[int, int, int], None]
#: The jobs that are sent ahead, so that no worker waits for its next one.
_JOBS_QUEUED = 64


@dataclass
class Outcomes:
    """The rows of each finished run, and the error of each failed run, by the job's key."""

    rows: dict[str, list[Row]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    def __contains__(self, job: Job) -> bool:
        return job.key in self.rows or job.key in self.errors

    def __len__(self) -> int:
        return len(self.rows) + len(self.errors)

    def labelled(self, jobs: Sequence[Job]) -> list[Row]:
        """The rows of these jobs in order, each with its labels. A failed run has a row too."""
        table = []
        for job in jobs:
            for row in self.rows.get(job.key) or [self._failed_row(job)]:
                table.append({**job.labels, "repeat": job.repeat, "seed": job.seed, **row})
        return table

    def _failed_row(self, job: Job) -> Row:
        first_line, _, _ = self.errors.get(job.key, "").partition("\n")
        return {"status": "failed", "note": first_line}


def execute(
    jobs: Sequence[Job], checkpoints: Checkpoints, crash: Crash, progress: OnProgress
) -> Outcomes:
    """Run the jobs that have no checkpoint on joblib's current backend, saving each as it ends."""
    distinct_jobs = {job.key: job for job in jobs}
    outcomes = Outcomes()
    for key in distinct_jobs:
        rows = checkpoints.load(key)
        if rows is not None:
            outcomes.rows[key] = rows
    resumed = len(outcomes)

    def record(key: str, rows_or_error: list[Row] | str) -> None:
        if isinstance(rows_or_error, str):
            outcomes.errors[key] = rows_or_error
        else:
            checkpoints.save(key, rows_or_error)
            outcomes.rows[key] = rows_or_error
        progress(len(outcomes), len(distinct_jobs), resumed)

    progress(resumed, len(distinct_jobs), resumed)
    _run_pending(_in_starting_order(list(distinct_jobs.values())), outcomes, crash, record)
    return outcomes


def run_here(jobs: Sequence[Job]) -> list[Row]:
    """The labelled rows of a few quick jobs, run in this process."""
    return Outcomes(rows={job.key: job.work(job) for job in jobs}).labelled(jobs)


def _run_pending(
    jobs: list[Job],
    outcomes: Outcomes,
    crash: Crash,
    record: Callable[[str, list[Row] | str], None],
) -> None:
    """Run the jobs that have no outcome yet. If a worker dies, find the guilty job by bisection."""
    pending = [job for job in jobs if job not in outcomes]
    if not pending:
        return
    # One job to a batch, so that a finished run never waits unsaved for a slow neighbour.
    parallel = joblib.Parallel(
        return_as="generator_unordered", batch_size=1, pre_dispatch=_JOBS_QUEUED
    )
    tasks = (joblib.delayed(_attempt)(job, code_digest()) for job in pending)
    try:
        for key, rows_or_error in parallel(tasks):
            record(key, rows_or_error)
    except crash:
        if len(pending) == 1:
            record(pending[0].key, "its worker process died")
        else:
            middle = len(pending) // 2
            _run_pending(pending[:middle], outcomes, crash, record)
            _run_pending(pending[middle:], outcomes, crash, record)


def _attempt(job: Job, client_digest: str) -> tuple[str, list[Row] | str]:
    """Run a job on a worker. Returns its key, with its rows or with the text of its error."""
    if client_digest != code_digest():
        return job.key, "the worker runs another version of modalshift"
    try:
        return job.key, job.work(job)
    except (Exception, SystemExit) as error:
        return job.key, _error_text(error)


def _error_text(error: BaseException) -> str:
    """An error's message, and the part of its traceback that lies outside modalshift."""
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(PACKAGE_FOLDER)]
    if outside:
        text += "\nTraceback:\n" + "".join(traceback.format_list(outside))
    return text.rstrip()


def _in_starting_order(jobs: list[Job]) -> list[Job]:
    """The jobs in an order that keeps the workers busy.

    The first job of each solver comes first, so that the workers compile different solvers.
    The MILPs follow, because they are slow. Single exact solves come last, so that no worker
    waits while another compiles the exact solver.
    """
    first_of_solver: dict[str, Job] = {}
    milps = []
    others = []
    exact_solves = []
    for job in jobs:
        solver = str(job.options.get("solver"))
        if solver in SOLVERS and solver not in first_of_solver:
            first_of_solver[solver] = job
        elif solver == "milp":
            milps.append(job)
        elif solver == "exact" and job.work is solve_once:
            exact_solves.append(job)
        else:
            others.append(job)
    firsts = [first_of_solver[solver] for solver in sorted(first_of_solver)]
    return firsts + milps + others + exact_solves
