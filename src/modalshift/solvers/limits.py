"""The time and memory that a solver may use, and how it reports while it works."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from modalshift.model.errors import require_figure

DEFAULT_TIME_LIMIT_S = 300.0
DEFAULT_MEMORY_LIMIT_MB = 1000.0
#: The most time for each question that follows a search, such as why there is no plan.
FOLLOW_UP_LIMIT_S = 60.0
OUT_OF_TIME = "the time limit was reached"
OUT_OF_MEMORY = "the memory limit was reached"
INTERRUPTED = "the search was interrupted"

#: Called now and then with the best cost so far (inf if none) and the lower bound.
Progress = Callable[[float, float], None]


class TimeLimit:
    """One clock for many solves. No solve takes more than ``share`` of the time that is left.

    Attributes
    ----------
    memory_mb
        If it is set, every solve on this clock has this memory in place of its own.
    """

    def __init__(self, time_s: float, outer: "TimeLimit | None" = None, share: float = 1.0) -> None:
        if time_s != math.inf:
            require_figure("the time limit", time_s, positive=True)
        self.share = share
        self.memory_mb: float | None = outer.memory_mb if outer else None
        self._outer = outer
        self._interrupted = False
        self.deadline = time.monotonic() + time_s

    @property
    def interrupted(self) -> bool:
        """Whether `interrupt` was called, on this limit or on one that it is part of."""
        return self._interrupted or bool(self._outer and self._outer.interrupted)

    @property
    def remaining_s(self) -> float:
        """Seconds left, never below 0."""
        if self._interrupted:
            return 0.0
        seconds = max(self.deadline - time.monotonic(), 0.0)
        return min(seconds, self._outer.remaining_s) if self._outer else seconds

    def interrupt(self) -> None:
        """End every search under this limit, with what it has."""
        self._interrupted = True

    def extend(self, seconds: float) -> None:
        """Move the end later, here and in the limits that this is part of."""
        self.deadline += seconds
        if self._outer:
            self._outer.extend(seconds)

    def grant(self, seconds: float) -> None:
        """Leave at least this long from now."""
        self.extend(max(time.monotonic() + seconds - self.deadline, 0.0))


_RUNNING = ContextVar[TimeLimit | None]("limit", default=None)


@contextmanager
def time_limit(
    time_s: float = math.inf, share: float = 1.0, alone: bool = False
) -> Iterator[TimeLimit]:
    """Put every solve in the block on one clock, within any running one unless ``alone``."""
    outer = None if alone else _RUNNING.get()
    inner = TimeLimit(time_s, outer, share)
    token = _RUNNING.set(inner)
    try:
        yield inner
    finally:
        _RUNNING.reset(token)


class Limits(TimeLimit):
    """The clock of one search, within any running one. It also has its memory and its progress.

    Attributes
    ----------
    is_quick
        Whether a good plan will do, so that a search leaves out the steps that only prove it.
    """

    def __init__(
        self,
        time_s: float = DEFAULT_TIME_LIMIT_S,
        memory_mb: float = DEFAULT_MEMORY_LIMIT_MB,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(time_s, _RUNNING.get())
        memory_mb = self.memory_mb or memory_mb
        require_figure("the memory limit", memory_mb, positive=True)
        if outer := self._outer:
            self.deadline = time.monotonic() + min(time_s, outer.share * outer.remaining_s)
        self.memory_bytes = memory_mb * 1e6
        self.progress = progress
        self.is_quick = False

    @property
    def expired(self) -> bool:
        """Whether the search must end."""
        return time.monotonic() >= self.deadline or self.interrupted

    def why_stopped(self, otherwise: str = "") -> str:
        """The note for a result without a proof."""
        if self.interrupted:
            return INTERRUPTED
        return OUT_OF_TIME if self.expired else otherwise

    def portion(self, share: float = 1.0, progress: Progress | None = None) -> "Limits":
        """Limits for a step of the work: a share of the time left, and reports of its own."""
        part = copy.copy(self)
        part._outer = self
        part.deadline = time.monotonic() + share * self.remaining_s
        part.progress = progress
        return part

    def quick_portion(self, share: float) -> "Limits":
        """A `portion` in which searches are quick."""
        part = self.portion(share)
        part.is_quick = True
        return part

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, while a solver is imported or compiled."""
        started = time.monotonic()
        try:
            yield
        finally:
            self.extend(time.monotonic() - started)

    def report(self, best: float, bound: float) -> None:
        """Pass the state of the search to the callback, if there is one."""
        if self.progress:
            self.progress(best, bound)
