"""The time and memory that a solver may use, and how it reports while it works."""

import math
import time
from collections.abc import Callable

from modalshift.model.errors import require_figure

DEFAULT_TIME_LIMIT_S = 300.0
DEFAULT_MEMORY_LIMIT_MB = 1000.0
OUT_OF_TIME = "the time limit was reached"
OUT_OF_MEMORY = "the memory limit was reached"

#: Called now and then with the best cost so far (inf if none) and the lower bound.
Progress = Callable[[float, float], None]


class Limits:
    """A running clock, a memory allowance and a progress callback."""

    __slots__ = ("deadline", "memory_bytes", "progress")

    def __init__(
        self,
        time_s: float = DEFAULT_TIME_LIMIT_S,
        memory_mb: float = DEFAULT_MEMORY_LIMIT_MB,
        progress: Progress | None = None,
    ) -> None:
        if time_s != math.inf:
            require_figure("the time limit", time_s, positive=True)
        require_figure("the memory limit", memory_mb, positive=True)
        self.deadline = time.monotonic() + time_s
        self.memory_bytes = memory_mb * 1e6
        self.progress = progress

    @property
    def remaining_s(self) -> float:
        """Seconds left, never below 0."""
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def expired(self) -> bool:
        """Whether the time is up."""
        return time.monotonic() >= self.deadline

    def portion(self, share: float = 1.0) -> "Limits":
        """Limits for a step of the work: a share of the time left, and no reports."""
        return Limits(max(share * self.remaining_s, 1e-9), self.memory_bytes / 1e6)

    def report(self, best: float, bound: float) -> None:
        """Pass the state of the search to the callback, if there is one."""
        if self.progress:
            self.progress(best, bound)
