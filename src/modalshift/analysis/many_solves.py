"""Run the solves behind one table side by side, on one clock, and say what each has shown."""

import contextvars
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol, TypeVar

from modalshift.model import InputError, Plan, Problem, Result, Status
from modalshift.model.errors import require_within
from modalshift.solvers import PROVING, solve
from modalshift.solvers.conclusion import PROOF_GAP, conclude
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S, Progress, TimeLimit, time_limit

#: Called after each solve, with how many are done and how many are planned so far.
Tally = Callable[[int, int], None]

#: The solve on which all others build may take this share of the time.
_SHARE_FOR_THE_BASE = 1 / 3
#: A second try must have at least this multiple of the time of the first.
_LEAST_LONGER = 2
#: Among very many solves, an even share of the time would be too short for any.
_LEAST_SECONDS_EACH = 0.2
_MOST_DEFAULT_JOBS = 8
_MOST_JOBS = 256


class CostRange(NamedTuple):
    """An optimum lies from ``low`` to ``high``. Both are inf if it is proven that there is no plan.

    ``high`` is the cost of a plan, and inf if none is known.
    """

    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def of(cls, result: Result) -> "CostRange":
        """What a solve has shown."""
        if result.status == Status.INFEASIBLE:
            return cls(math.inf, math.inf)
        low = -math.inf if result.bound is None else result.bound
        return cls(low, math.inf if result.total_cost is None else result.total_cost)

    @property
    def is_proven(self) -> bool:
        """Whether the two ends meet."""
        if math.isinf(self.high):
            return self.low == self.high
        return self.high - self.low <= PROOF_GAP * abs(self.high)

    def narrowed(self, low: float = -math.inf, high: float = math.inf) -> "CostRange":
        """The range with a further bound or plan. A proven one stays as it is."""
        if self.is_proven:
            return self
        high = min(self.high, high)
        return CostRange(min(max(self.low, low), high), high)

    def minus(self, other: "CostRange") -> "CostRange":
        """The range of the difference: one point if both are, and endless if one has no plan."""
        if self.low == math.inf:
            return self
        if not (self.is_proven and other.is_proven):
            return CostRange(self.low - other.high, self.high - other.low)
        difference = self.high - other.high
        if abs(difference) <= PROOF_GAP * abs(self.high):
            difference = 0.0
        return CostRange(difference, difference)

    def cells(self, name: str) -> dict[str, float]:
        """The columns NAME, NAME_low and NAME_high. The first is NaN unless proven and finite."""
        value = self.high if self.is_proven and math.isfinite(self.high) else math.nan
        return {name: value, f"{name}_low": self.low, f"{name}_high": self.high}


def solve_even_if_empty(problem: Problem, **options: Any) -> Result:
    """`solve`, for a part of a problem that may have no freight."""
    if problem.shipments:
        return solve(problem, **options)
    return conclude(problem, "exact", Plan(()), bound=0.0)


class Answer(Protocol):
    """What a task makes of its solves."""

    @property
    def is_proven(self) -> bool:
        """Whether more time could not improve it."""


AnswerT = TypeVar("AnswerT", bound=Answer)
QuestionT = TypeVar("QuestionT")
#: Answers a question, under some keywords of `solve`.
_Task = Callable[[QuestionT, dict[str, Any]], AnswerT]


class ManySolves:
    """The solves behind one table. Each takes the ``options``, which are keywords of `solve`."""

    def __init__(self, clock: TimeLimit, jobs: int, tally: Tally | None, **options: Any) -> None:
        self._options = options
        self._clock = clock
        self._jobs = jobs
        self._tally = tally
        self._done = 0
        self._planned = 0

    def base(self, problem: Problem, progress: Progress | None = None) -> Result:
        """Solve the problem as it stands."""
        with time_limit(share=_SHARE_FOR_THE_BASE):
            return solve(problem, progress=progress, **self._options)

    def run(
        self, task: _Task[QuestionT, AnswerT], questions: Sequence[QuestionT], share: float = 1.0
    ) -> dict[QuestionT, list[AnswerT]]:
        """A task's answers to each question, within a share of the time that is left.

        That time is shared evenly. What the quick ones leave of it goes to a second try at those
        without a proof, which then have two answers. A question that found no time has none.
        """
        answers: dict[QuestionT, list[AnswerT]] = {question: [] for question in questions}
        seconds = share * self._clock.remaining_s
        if not seconds:
            return answers
        with time_limit(seconds) as clock:
            first_s = self._even_share_s(clock, len(answers))
            self._run_each(task, answers, clock)
            unproven = {q: its for q, its in answers.items() if its and not its[0].is_proven}
            if unproven and self._even_share_s(clock, len(unproven)) > _LEAST_LONGER * first_s:
                self._run_each(task, unproven, clock)
        return answers

    def _even_share_s(self, clock: TimeLimit, tasks: int) -> float:
        rounds = math.ceil(tasks / self._jobs)
        return max(clock.remaining_s / max(rounds, 1), _LEAST_SECONDS_EACH)

    def _run_each(
        self,
        task: _Task[QuestionT, AnswerT],
        answers: dict[QuestionT, list[AnswerT]],
        clock: TimeLimit,
    ) -> None:
        """Add an answer to each list. Threads suffice, as a long solve runs in compiled code."""
        self._planned += len(answers)
        waiting = len(answers)
        lock = threading.Lock()

        def run_one(question: QuestionT) -> None:
            nonlocal waiting
            with lock:
                seconds = self._even_share_s(clock, waiting)
                waiting -= 1
            if clock.remaining_s:
                with time_limit(seconds):
                    answers[question].append(task(question, self._options))

        with ThreadPoolExecutor(self._jobs) as threads:
            # A thread finds the running clock only in a copy of this one's context.
            runs = [threads.submit(contextvars.copy_context().run, run_one, q) for q in answers]
            try:
                for run in as_completed(runs):
                    run.result()
                    self._done += 1
                    if self._tally:
                        self._tally(self._done, self._planned)
            except BaseException:
                clock.interrupt()
                raise


@contextmanager
def many_solves(
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    jobs: int | None = None,
    progress: Tally | None = None,
    **options: Any,
) -> Iterator[ManySolves]:
    """One time limit for all the solves in the block, of which ``jobs`` run at once."""
    if options.get("solver", "exact") not in PROVING:
        raise InputError("this question needs bounds; use the solver exact or milp")
    if jobs is None:
        from joblib import cpu_count  # It heeds the limits of a container, and is slow to import.

        jobs = min(cpu_count(), _MOST_DEFAULT_JOBS)
    require_within("the number of jobs", [jobs], 1, _MOST_JOBS)
    with time_limit(time_limit_s) as clock:
        yield ManySolves(clock, jobs, progress, time_limit_s=time_limit_s, **options)
