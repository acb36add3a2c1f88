"""One run: what it computes, its seed, and the key under which it is saved."""

import hashlib
import inspect
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from modalshift.model import Problem
from modalshift.study.provenance import PACKAGE_FOLDER, code_digest, file_digest, versions

#: One row of a table, by column name.
Row = dict[str, Any]
_SEED_BYTES = 4


@dataclass(frozen=True)
class Job:
    """One run of an experiment.

    Jobs that differ only in their labels are the same run. It is computed once, even if two
    experiments ask for it.

    Parameters
    ----------
    work
        The function that a worker calls with this job. It returns rows that JSON can hold.
    problem
        The problem to work on, or None if ``work`` makes its own.
    options
        The settings that ``work`` reads.
    labels
        Columns that are added to each row, to say which case it belongs to.
    repeat
        The number of this run among the runs of its case, from 0.
    seed
        The seed of a random algorithm. `seeded` derives one.

    Examples
    --------
    >>> import modalshift
    >>> from modalshift.study.runner.work import solve_once
    >>> problem = modalshift.stand_in(legs=10, seed=0)
    >>> job = Job(solve_once, problem, {"solver": "ga"}, labels={"legs": 10})
    >>> job.seeded(study_seed=0, case="10 legs #0").seed
    2688392924
    """

    work: Callable[["Job"], list[Row]]
    problem: Problem | None
    options: Mapping[str, Any]
    labels: Mapping[str, Any] = field(default_factory=dict)
    repeat: int = 0
    seed: int | None = None

    def seeded(self, study_seed: int, case: str = "") -> "Job":
        """A copy whose seed is a hash of the study's seed, the name of the case and the repeat.

        Nothing else enters the hash, so a change to the model, the solver or the other runs
        moves no seed. If no ``case`` is given, the labels name it.
        """
        name = f"{study_seed}|{case or case_name(self.labels)}|{self.repeat}"
        digest = hashlib.sha256(name.encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:_SEED_BYTES]))

    @cached_property
    def key(self) -> str:
        """A digest of all that decides the rows: inputs, seed, source and library versions."""
        inputs = (
            self.work.__module__,
            self.work.__qualname__,
            _source_digest(self.work),
            None if self.problem is None else self.problem.fingerprint,
            sorted(self.options.items()),
            self.repeat,
            self.seed,
            code_digest(),
            versions(),
        )
        return hashlib.sha256(repr(inputs).encode()).hexdigest()[:32]

    def describe(self) -> str:
        """The options, labels and seed, which are what is needed to repeat the run."""
        parts = {**self.options, **self.labels, "repeat": self.repeat, "seed": self.seed}
        if "solver" in self.options and not isinstance(self.options["solver"], str):
            parts["function"] = self.options["solver"]
        return ", ".join(f"{name}={value}" for name, value in parts.items())


class RunFailed(Exception):
    """A run has failed in another process. The message is the text of its error."""


def error_text(error: BaseException) -> str:
    """An error's message, and the part of its traceback that lies outside modalshift."""
    if isinstance(error, RunFailed):
        return str(error)
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(PACKAGE_FOLDER)]
    if outside:
        text += "\nTraceback:\n" + "".join(traceback.format_list(outside))
    return text.rstrip()


def case_name(labels: Mapping[str, Any]) -> str:
    """Labels as one text. Their order makes no difference, and 40 is the same as 40.0."""
    parts = []
    for name, value in sorted(labels.items()):
        if isinstance(value, float):
            parts.append(f"{name}={value:.12g}")
        else:
            parts.append(f"{name}={value}")
    return ",".join(parts)


@cache
def _source_digest(work: Callable[..., Any]) -> str:
    """A digest of the function's file. `code_digest` does not cover a user's experiment."""
    return file_digest(Path(inspect.getsourcefile(work) or ""))
