"""Measurements that need a process of their own: peak memory, start-up and compilation."""

import math
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmark.recipes import Recipe, warm_up
from modalshift import data
from modalshift.extensions.experiments.benchmark import TARGET_GAP
from modalshift.io import load
from modalshift.replication.paper import PAPER
from modalshift.solvers import solve
from modalshift.study.runner.job import Job, Row

_MOST_POINTS_SAVED = 100
#: The calls of the command line that are timed after the first one.
_LATER_CALLS = 5
#: A generated links table has one city for this many rows.
_ROWS_PER_CITY = 10
_MB_PER_KIB = 1.024e-3


class _Point(NamedTuple):
    """The state of a search. ``cost`` is None until it has a plan."""

    time_s: float
    cost: float | None
    bound: float


class _Course:
    """The best cost and the bound of a search over time, from when this object is made."""

    def __init__(self) -> None:
        self.points: list[_Point] = []
        self._started = time.perf_counter()

    def elapsed_s(self) -> float:
        return time.perf_counter() - self._started

    def add(self, cost: float | None, bound: float) -> None:
        self.points.append(_Point(self.elapsed_s(), cost, bound))

    def add_if_changed(self, best_cost: float, bound: float) -> None:
        """The ``progress`` function of `solve`, whose best cost is infinite without a plan."""
        cost = best_cost if best_cost < math.inf else None
        if not self.points or self.points[-1].cost != cost or self.points[-1].bound != bound:
            self.add(cost, bound)

    def first_plan_s(self) -> float:
        return next(point.time_s for point in self.points if point.cost is not None)

    def target_gap_s(self) -> float | None:
        for point in self.points:
            if point.cost and point.bound >= point.cost * (1 - TARGET_GAP):
                return point.time_s
        return None

    def thinned(self) -> list[list[float | None]]:
        """At most `_MOST_POINTS_SAVED` evenly spaced points, of which the last is the final one."""
        step = len(self.points) // _MOST_POINTS_SAVED + 1
        kept = self.points[::step]
        if kept:
            kept[-1] = self.points[-1]
        return [list(point) for point in kept]


def solve_alone(job: Job) -> list[Row]:
    """One solve of the job's ``recipe`` in a new process, with that process's peak memory."""
    options = job.options
    solver = options.get("solver", "exact")
    return [_in_new_process(_timed_solve, options["recipe"], options["time_limit_s"], solver)]


def load_alone(job: Job) -> list[Row]:
    """Write a random links table of so many ``rows``, and time its loading in a new process."""
    rows = job.options["rows"]
    rng = np.random.default_rng(0)
    ends = rng.integers(rows // _ROWS_PER_CITY, size=(rows, 2)).tolist()
    distances_km = rng.uniform(5, 900, rows)
    lines = ["from,to,mode,distance_km\n"]
    for (tail, head), distance_km in zip(ends, distances_km, strict=True):
        lines.append(f"city {tail},city {head},rail,{distance_km:.1f}\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "modes.csv").write_bytes((data.EXAMPLE / "modes.csv").read_bytes())
        (folder / "links.csv").write_text("".join(lines))
        return [_in_new_process(_timed_load, folder)]


def command_line(job: Job) -> list[Row]:
    """Time ``modalshift solve`` on the paper's case: first with nothing compiled, then again."""
    with tempfile.TemporaryDirectory() as empty_cache:
        first_s = _command_seconds(empty_cache)
        later_s = statistics.median(_command_seconds(empty_cache) for _ in range(_LATER_CALLS))
    return [
        {"case": "first call", "status": "optimal", "exact_s": first_s},
        {"case": "later calls", "status": "optimal", "exact_s": later_s},
    ]


def _command_seconds(numba_cache: str) -> float:
    command = [sys.executable, "-m", "modalshift", "solve", str(PAPER)]
    environment = {**os.environ, "NUMBA_CACHE_DIR": numba_cache}
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - started


def _in_new_process(function: Callable[..., Row], *arguments: Any) -> Row:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _timed_solve(recipe: Recipe, limit_s: float, solver: str) -> Row:
    problem = recipe.generate()
    has_many_shipments = len(problem.shipments) > 1
    warm_up(solver, has_many_shipments)

    course = _Course()
    result = solve(problem, solver, time_limit_s=limit_s, progress=course.add_if_changed)
    seconds = course.elapsed_s()
    row: Row = {"status": result.status.value, "total_cost": result.total_cost, "exact_s": seconds}
    if result.evaluation:
        course.add(result.evaluation.total_cost, result.bound or 0.0)
        row["first_plan_s"] = course.first_plan_s()
        if has_many_shipments:
            row["gap_pct"] = 100 * (result.gap or 0.0)
            row["near_s"] = course.target_gap_s()
            row["terminals"] = len(result.evaluation.investments)
    return {**row, "peak_mb": _peak_mb(), "note": result.note, "course": course.thinned()}


def _timed_load(folder: Path) -> Row:
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        load(folder)
    return {"status": "loaded", "exact_s": time.perf_counter() - started, "peak_mb": _peak_mb()}


def _peak_mb() -> float | None:
    """The peak memory of this process, on Linux only. getrusage would give its parent's peak."""
    status = Path("/proc/self/status")
    if not status.exists():
        return None
    for line in status.read_text().splitlines():
        if line.startswith("VmHWM"):
            _, kibibytes, _ = line.split()
            return int(kibibytes) * _MB_PER_KIB
    return None
