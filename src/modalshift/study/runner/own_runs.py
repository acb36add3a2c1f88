"""Run a user's algorithm in a process of its own, which can be ended whatever it is doing.

That process serves one run after another, so a module keeps what it has loaded or compiled.
"""

import contextlib
import math
import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import psutil
from joblib.externals.loky import ProcessPoolExecutor

from modalshift.model import Plan
from modalshift.solvers.dispatch import returned_plans
from modalshift.solvers.encoding import encode
from modalshift.solvers.priced import Meter, OutOfEvaluations
from modalshift.solvers.smallest import smallest_problem
from modalshift.study.runner.job import Job, Row, RunFailed, error_text

T = TypeVar("T")
#: An algorithm that works up to the time limit needs a moment more to hand in its plan.
_GRACE_S = 0.1
_GRACE_SHARE = 0.02
#: The problem and the plans may take this long on their way between the processes.
_TRANSIT_S = 1.0
#: The longest wait that every system can time.
_LONGEST_WAIT_S = 1e6
_PARENT_CHECK_INTERVAL_S = 0.5
_THIS_THREAD = threading.local()


class OwnRun(NamedTuple):
    """The plans of one run, which are not yet judged, and the cells that measure it."""

    plans: list[Plan]
    cells: Row


def run_own_algorithm(job: Job) -> OwnRun:
    """Run a job's algorithm. Past the time limit it counts as finding no plan.

    Raises `RunFailed` if the algorithm raises an error, returns no plans, or ends its process.
    """
    limit_s = job.options.get("time_limit_s", math.inf)
    allowed_s = limit_s * (1 + _GRACE_SHARE) + _GRACE_S
    _call_apart(_prepare, job, Path.cwd())
    stopwatch = Stopwatch(children=True)
    try:
        run = _call_apart(_run, job, wait_s=allowed_s + _TRANSIT_S)
    except TimeoutError:
        run = OwnRun([], stopwatch.read())
        _end_process()
    if run.cells["wall_s"] > allowed_s:
        note = f"it passed the time limit of {limit_s:g} s"
        return OwnRun([], run.cells | {"over_limit": True, "progress": [], "note": note})
    return OwnRun(run.plans, run.cells | {"over_limit": False})


def _call_apart(function: Callable[..., T], *arguments: Any, wait_s: float = math.inf) -> T:
    if not hasattr(_THIS_THREAD, "executor"):
        multiprocessing.current_process().daemon = False  # Or a dask worker could start none.
        _THIS_THREAD.executor = ProcessPoolExecutor(
            max_workers=1, initializer=exit_with_parent, initargs=(os.getpid(),)
        )
    future: Future[T] = _THIS_THREAD.executor.submit(_with_error_as_text, function, *arguments)
    try:
        return future.result(wait_s if wait_s < _LONGEST_WAIT_S else None)
    except BrokenExecutor:
        _end_process()
        raise RunFailed("its process died") from None
    except KeyboardInterrupt:
        _end_process()
        raise


def _end_process() -> None:
    """End the process and all that it has started. The next run gets a new one."""
    _THIS_THREAD.executor.shutdown(kill_workers=True)
    del _THIS_THREAD.executor


def _with_error_as_text(function: Callable[..., T], *arguments: Any) -> T:
    """The user's error becomes text here, where its traceback is."""
    try:
        return function(*arguments)
    except BaseException as error:
        raise RunFailed(error_text(error)) from None


def _prepare(job: Job, folder: Path) -> None:
    """Import and compile before the clock starts."""
    os.chdir(folder)
    job.options["solver"].function()
    encode(smallest_problem())
    if "objectives" in job.options:
        import moocore  # noqa: F401


def _run(job: Job) -> OwnRun:
    problem = job.problem
    assert problem is not None
    algorithm = job.options["solver"]
    objectives = job.options.get("objectives", ())
    function = algorithm.function(objectives)
    meter = Meter(problem, job.options.get("evaluations", math.inf), objectives)
    rng = np.random.default_rng(job.seed or 0)
    stopwatch = Stopwatch(children=True)
    try:
        with meter.running():
            returned = function(problem, rng)
    except OutOfEvaluations:
        returned = [] if objectives else meter.best_plans()
    cells = stopwatch.read() | {"evaluations": meter.count, "progress": meter.improvements}
    plans = returned_plans(returned, algorithm.target)
    if objectives:  # Or a run that is stopped would have more plans than one that ends in time.
        plans += meter.best_plans()
    # As bare positions, they fit the copy of the network that the other process has.
    return OwnRun([replace(plan.on(problem.network), network=None) for plan in plans], cells)


def exit_with_parent(parent_pid: int) -> None:
    """Make a process end when the study is killed. It would otherwise linger."""

    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_PARENT_CHECK_INTERVAL_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Stopwatch:
    """The CPU time and the wall time since the stopwatch was made.

    With ``children``, the CPU time includes that of the processes started from this one, whether
    they have ended or live on in a pool. Looking for those takes about a millisecond.
    """

    def __init__(self, children: bool) -> None:
        self._counts_children = children
        self._children_start_s = _children_cpu_s() if children else 0.0
        self._cpu_start_s = time.process_time()
        self._wall_start_s = time.perf_counter()

    def read(self) -> Row:
        """The times so far, as ``cpu_s`` and ``wall_s``."""
        wall_s = time.perf_counter() - self._wall_start_s
        cpu_s = time.process_time() - self._cpu_start_s
        if self._counts_children:
            cpu_s += max(_children_cpu_s() - self._children_start_s, 0.0)
        return {"cpu_s": cpu_s, "wall_s": wall_s}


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
