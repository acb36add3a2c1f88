"""Time a run, and stop one of a researcher's own that passes the limit."""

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
_KEPT: set[psutil.Process] = set()


class Stopwatch:
    """The CPU and wall time since it was made.

    With ``children``, the CPU time includes that of the processes started from this one, whether
    they have ended or live on in a pool. Looking for those takes a millisecond or so.
    """

    def __init__(self, children: bool) -> None:
        self._children = children
        self._children_cpu_s = _children_cpu_s() if children else 0.0
        self.skip_own_time()

    def skip_own_time(self) -> None:
        """Leave out what this process has done so far."""
        self._own_cpu_s = time.process_time()
        self._wall_s = time.perf_counter()

    def read(self) -> dict[str, float]:
        """``cpu_s`` and ``wall_s``."""
        wall_s = time.perf_counter() - self._wall_s
        cpu_s = time.process_time() - self._own_cpu_s
        if self._children:
            cpu_s += max(_children_cpu_s() - self._children_cpu_s, 0.0)
        return {"cpu_s": cpu_s, "wall_s": wall_s}


class OutOfTime(BaseException):
    """Raised inside a run at its limit. ``except Exception`` in that run does not catch it."""


@contextmanager
def stopped_after(seconds: float) -> Iterator[None]:
    """At the limit, end the processes that such blocks have started, and raise `OutOfTime` in it.

    Only a main thread can be interrupted. On any other, as on a dask worker, the block runs on.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and hasattr(signal, "SIGALRM") and seconds < _LONGEST_ALARM_S):
        yield
        return
    not_ours = set(_descendants()) - _KEPT

    def stop(*_: object) -> None:
        for process in set(_descendants()) - not_ours:
            with contextlib.suppress(psutil.Error):
                process.terminate()
        raise OutOfTime

    handler = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        _KEPT.clear()
        _KEPT.update(set(_descendants()) - not_ours)


def _descendants() -> list[psutil.Process]:
    return psutil.Process().children(recursive=True)


def _children_cpu_s() -> float:
    """When a process ends, the system adds its time to its parent's ``children_`` times."""
    own = psutil.Process().cpu_times()
    seconds = own.children_user + own.children_system
    for process in _descendants():
        with contextlib.suppress(psutil.Error):  # It has just ended.
            used = process.cpu_times()
            seconds += used.user + used.system + used.children_user + used.children_system
    return seconds
