"""Run a list of jobs, each at most once, and lose none to another's failure."""

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import joblib

from modalshift.solvers import SOLVERS
from modalshift.study.runner.backends import Crashes
from modalshift.study.runner.checkpoints import Checkpoints
from modalshift.study.runner.job import Job, Row, code_digest
from modalshift.study.runner.work import solve_once

_PACKAGE = Path(__file__).parents[2]
#: Called with the runs finished, of how many, and how many of them were resumed.
OnProgress = Callable[[int, int, int], None]


@dataclass
class Outcomes:
    """The rows of each finished run, and the error of each failed one, by key."""

    rows: dict[str, list[Row]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    def labelled(self, jobs: Sequence[Job]) -> list[Row]:
        """The rows of these jobs in order, each with its labels. A failed run has a row too."""
        return [
            {**job.labels, "repeat": job.repeat, "seed": job.seed, **row}
            for job in jobs
            for row in self.rows.get(job.key) or [self._missing(job)]
        ]

    def _missing(self, job: Job) -> Row:
        return {"status": "failed", "note": self.errors.get(job.key, "").partition("\n")[0]}


def execute(
    jobs: Sequence[Job], saved: Checkpoints, crashes: Crashes, progress: OnProgress
) -> Outcomes:
    """Run the jobs that are not saved, on joblib's current backend, and save each as it ends."""
    unique, outcomes = {job.key: job for job in jobs}, Outcomes()
    for key in unique:
        if (rows := saved.load(key)) is not None:
            outcomes.rows[key] = rows
    resumed = len(outcomes.rows)

    def record(key: str, result: list[Row] | str) -> None:
        if isinstance(result, str):
            outcomes.errors[key] = result
        else:
            saved.save(key, result)
            outcomes.rows[key] = result
        progress(len(outcomes.rows) + len(outcomes.errors), len(unique), resumed)

    def run(batch: list[Job]) -> None:
        batch = [j for j in batch if j.key not in outcomes.rows and j.key not in outcomes.errors]
        if not batch:
            return
        # One job to a batch, so that a finished run never waits unsaved for a slow neighbour.
        parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch=64)
        try:
            for key, result in parallel(joblib.delayed(_attempt)(j, code_digest()) for j in batch):
                record(key, result)
        except crashes:
            # A worker died. Halving the rest finds the run that kills it, if there is one.
            if len(batch) == 1:
                record(batch[0].key, "its worker process died")
            else:
                run(batch[: len(batch) // 2])
                run(batch[len(batch) // 2 :])

    progress(resumed, len(unique), resumed)
    run(_in_order(list(unique.values())))
    return outcomes


def run_here(jobs: Sequence[Job]) -> list[Row]:
    """The labelled rows of a few quick jobs, run in this process."""
    return Outcomes({job.key: job.work(job) for job in jobs}).labelled(jobs)


def _attempt(job: Job, code: str) -> tuple[str, list[Row] | str]:
    if code != code_digest():
        return job.key, "the worker runs another version of modalshift"
    try:
        return job.key, job.work(job)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not Path(frame.filename).is_relative_to(_PACKAGE)]
        trace = "".join(["\nTraceback:\n", *traceback.format_list(own)]) if own else ""
        return job.key, f"{type(error).__name__}: {error}{trace}".rstrip()


def _in_order(jobs: list[Job]) -> list[Job]:
    """One run of each solver leads, so that workers compile different ones. Slow runs follow."""
    leaders = {str(job.options.get("solver")): job for job in reversed(jobs)}
    first = [job for name, job in sorted(leaders.items()) if name in SOLVERS]

    def place(job: Job) -> tuple[bool, bool]:
        solver, is_single = job.options.get("solver"), job.work is solve_once
        # While the exact solver compiles, the other workers have runs that do not need it.
        return solver != "milp", is_single and solver == "exact"

    return first + sorted((job for job in jobs if all(job is not j for j in first)), key=place)
