"""The functions that jobs run, and their timing.

Every worker imports this module, so it avoids heavy imports.
"""

import contextlib
import importlib
import math
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import psutil

from modalshift import analysis
from modalshift.analysis.summary import join_names
from modalshift.analysis.taxes import tax_steps
from modalshift.model import Evaluation, Problem, Result, Status
from modalshift.model.plan_tables import built_names, cost_parts, routes_text
from modalshift.solvers import solve
from modalshift.solvers.dispatch import load_solver
from modalshift.study.own_code import OwnAlgorithm, forget_own_modules
from modalshift.study.runner.job import Job, Row

#: An algorithm that works up to the time limit needs a moment more to hand in its plan.
_GRACE_S = 0.1
_GRACE_SHARE = 0.02
#: The longest time for which every system can set an alarm.
_LONGEST_ALARM_S = 1e8
#: The processes that earlier runs have started and left alive, such as a pool.
_LEFT_BY_EARLIER_RUNS: set[psutil.Process] = set()


def solve_once(job: Job) -> list[Row]:
    """Solve a job's problem once, and time the solve without any importing or compiling.

    Parameters
    ----------
    job
        Its options are keyword arguments of `modalshift.solve`, and must name the ``solver``.

    Returns
    -------
    list
        One row, with ``status``, ``cpu_s``, ``wall_s`` and ``note``. If a plan was found, the row
        also has its ``modes``, ``route``, ``investments``, ``total_cost``, ``co2_kg`` and
        ``time_h``, and the parts of its cost.

    Raises
    ------
    InputError
        If the solver does not support the problem.

    Examples
    --------
    >>> import modalshift
    >>> from modalshift.study.runner.job import Job
    >>> problem = modalshift.stand_in(legs=3, seed=0)
    >>> (row,) = solve_once(Job(solve_once, problem, {"solver": "exact"}))
    >>> row["status"]
    'optimal'
    """
    assert job.problem is not None
    is_own = isinstance(job.options["solver"], OwnAlgorithm)
    run = _run_own_algorithm if is_own else _run_built_in_solver
    result, timing = run(job.problem, dict(job.options), job.seed or 0)
    row: Row = {"status": result.status.value, **timing}
    if result.evaluation:
        row |= _plan_cells(job.problem, result.evaluation)
    if result.history:
        row["history"] = _improvements(result.history)
    row["note"] = result.note
    return [row]


def trace_taxes(job: Job) -> list[Row]:
    """The exact tax curve, as a row for each optimal plan at the lowest tax that selects it."""
    assert job.problem is not None
    steps, proven = tax_steps(job.problem, **job.options)
    if not steps:
        return [{"carbon_tax": 0.0, "status": "infeasible" if proven else "unknown"}]
    rows = []
    for step in steps:
        row: Row = {"carbon_tax": step.tax_from, "status": "optimal" if proven else "feasible"}
        row |= _plan_cells(job.problem, step.plan)
        # The plan was found, and priced, at some other tax.
        row["carbon_cost"] = step.tax_from * step.plan.co2_kg
        row["total_cost"] = step.plan.untaxed_cost + row["carbon_cost"]
        rows.append(row)
    return rows


def compute_curve(job: Job) -> list[Row]:
    """The points of the curve of `modalshift.analysis` that the option ``curve`` names."""
    options = dict(job.options)
    curve_function = getattr(analysis, options.pop("curve"))
    rows = []
    for point in curve_function(job.problem, **options).to_dict("records"):
        rows.append({"status": "optimal" if point["proven"] else "feasible", **point})
    return rows or [{"status": "no plan"}]


def _run_built_in_solver(problem: Problem, options: Row, seed: int) -> tuple[Result, Row]:
    load_solver(options["solver"])
    if "milp" in options and options["milp"].backend == "cplex":
        importlib.import_module("cplex")
    stopwatch = _Stopwatch(children=False)
    result = solve(problem, seed=seed, **options)
    return result, stopwatch.read()


def _run_own_algorithm(problem: Problem, options: Row, seed: int) -> tuple[Result, Row]:
    """Run a user's algorithm. Past the time limit it counts as finding no plan, stopped or not."""
    function = options["solver"].function()
    limit_s = options.get("time_limit_s", math.inf)
    allowed_s = limit_s * (1 + _GRACE_SHARE) + _GRACE_S
    result = None
    stopwatch = _Stopwatch(children=True)
    try:
        with _stopped_after(allowed_s):
            stopwatch.restart()  # Setting the alarm is no part of the run.
            result = solve(problem, function, seed=seed)
            timing = stopwatch.read()
    except _OutOfTime:
        timing = stopwatch.read()
        forget_own_modules()  # They may hold a pool that has just been ended.
    if result is None or timing["wall_s"] > allowed_s:
        note = f"it passed the time limit of {limit_s:g} s"
        return Result(Status.UNKNOWN, "custom", note=note), {**timing, "over_limit": True}
    return result, {**timing, "over_limit": False}


def _improvements(history: Sequence[float]) -> list[list[float]]:
    """The pair [generation, cost] for each generation in which the best cost fell."""
    improvements = []
    previous_cost = math.inf
    for generation, cost in enumerate(history):
        if cost < previous_cost:
            improvements.append([generation, cost])
        previous_cost = cost
    return improvements


def _plan_cells(problem: Problem, evaluation: Evaluation) -> Row:
    """A plan's cells in a study's tables. Modes are numbered from 1, in the network's order."""
    cells: Row = {"modes": "", "route": ""}
    if evaluation.is_one_trip:
        mode_numbers = problem.network.links["mode"][list(evaluation.trips[0].route)] + 1
        cells["modes"] = "-".join(map(str, mode_numbers))
    if problem.is_single:
        cells["route"] = routes_text(evaluation.trips)
    cells["investments"] = join_names(built_names(evaluation))
    cells["total_cost"] = evaluation.total_cost
    cells["co2_kg"] = evaluation.co2_kg
    cells["time_h"] = evaluation.time_h
    for part, cost in cost_parts(evaluation).items():
        if part != "window":
            cells[f"{part}_cost"] = cost
    return cells


class _Stopwatch:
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


class _OutOfTime(BaseException):
    """Raised inside a run at its limit. ``except Exception`` in that run does not catch it."""


@contextmanager
def _stopped_after(seconds: float) -> Iterator[None]:
    """Raise `_OutOfTime` in the block once it has run this long.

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
        raise _OutOfTime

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
