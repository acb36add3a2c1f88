"""Time a run, and stop a user's algorithm at the time limit."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

#: The longest time for which every system can set an alarm.
_LONGEST_ALARM_S = 1e8
#: The processes that earlier runs have started and left alive, such as a pool.
_LEFT_BY_EARLIER_RUNS: set[psutil.Process] = set()


class Stopwatch:
    """The CPU time and the wall time since the stopwatch was made.

    With ``children``, the CPU time includes that of the processes started from this one, whether
    they have ended or live on in a pool. Looking for those takes about a millisecond.
    """

    def __init__(self, children: bool) -> None:
        self._counts_children = children
        self._children_start_s = _children_cpu_s() if children else 0.0
        self.restart()

    def restart(self) -> None:
        """Start the wall time and this process's CPU time again from zero."""
        self._cpu_start_s = time.process_time()
        self._wall_start_s = time.perf_counter()

    def read(self) -> dict[str, float]:
        """The times so far, as ``cpu_s`` and ``wall_s``."""
        wall_s = time.perf_counter() - self._wall_start_s
        cpu_s = time.process_time() - self._cpu_start_s
        if self._counts_children:
            cpu_s += max(_children_cpu_s() - self._children_start_s, 0.0)
        return {"cpu_s": cpu_s, "wall_s": wall_s}


class OutOfTime(BaseException):
    """Raised inside a run at its limit. ``except Exception`` in that run does not catch it."""


@contextmanager
def stopped_after(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block once it has run this long.

    The processes that this block or an earlier one has started are then ended too. Only the main
    thread can be interrupted. On any other, as on a dask worker, the block runs to its end.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not (is_main_thread and hasattr(signal, "SIGALRM") and seconds < _LONGEST_ALARM_S):
        yield
        return
    unrelated = _descendants() - _LEFT_BY_EARLIER_RUNS

    def stop(*_: object) -> None:
        for process in _descendants() - unrelated:
            with contextlib.suppress(psutil.Error):  # It has just ended.
                process.terminate()
        raise OutOfTime

    previous_handler = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous_handler)
        _LEFT_BY_EARLIER_RUNS.clear()
        _LEFT_BY_EARLIER_RUNS.update(_descendants() - unrelated)


def _descendants() -> set[psutil.Process]:
    return set(psutil.Process().children(recursive=True))


def _children_cpu_s() -> float:
    """The CPU time of all descendants of this process, living or ended."""
    # When a process ends, the system adds its time to the ``children_`` times of its parent.
    times = psutil.Process().cpu_times()
    seconds = times.children_user + times.children_system
    # In this order parents come before their children, so that none is counted twice.
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):  # It has just ended.
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds
