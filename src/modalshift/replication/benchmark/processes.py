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
from typing import Any

import numpy as np

from modalshift import data
from modalshift.io import load
from modalshift.replication.benchmark.side_by_side import generate
from modalshift.replication.instances import many_shipments
from modalshift.replication.paper import PAPER
from modalshift.solvers import solve
from modalshift.study.runner.job import Job, Row

TARGET_GAP, _MOST_POINTS = 0.005, 100


def solve_alone(job: Job) -> list[Row]:
    """One solve in a new process, with that process's peak memory."""
    own = job.options
    return [
        _in_new_process(_solve, own["generator"], own["time_limit_s"], own.get("solver", "exact"))
    ]


def load_alone(job: Job) -> list[Row]:
    """Write a links table of this many rows, and load it in a new process."""
    rows, rng = job.options["rows"], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "modes.csv").write_bytes((data.EXAMPLE / "modes.csv").read_bytes())
        ends, km = rng.integers(rows // 10, size=(rows, 2)).tolist(), rng.uniform(5, 900, rows)
        lines = (f"city {a},city {b},rail,{d:.1f}\n" for (a, b), d in zip(ends, km, strict=True))
        (folder / "links.csv").write_text("from,to,mode,distance_km\n" + "".join(lines))
        return [_in_new_process(_load, folder)]


def command_line(job: Job) -> list[Row]:
    """``modalshift solve`` on the paper's case: first with nothing compiled, then five times."""
    command, seconds = [sys.executable, "-m", "modalshift", "solve", str(PAPER)], []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            started = time.perf_counter()
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            subprocess.run(command, check=True, capture_output=True, env=environment)
            seconds.append(time.perf_counter() - started)
    timings = {"first call": seconds[0], "later calls": statistics.median(seconds[1:])}
    return [{"case": case, "status": "optimal", "exact_s": s} for case, s in timings.items()]


def _in_new_process(function: Callable[..., Row], *arguments: Any) -> Row:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _solve(generator: tuple[Any, ...], limit_s: float, solver: str) -> Row:
    problem, course = generate(*generator), list[tuple[float, float | None, float]]()
    solve(many_shipments(9, 4, 0), solver)
    if solver == "exact" and len(problem.shipments) > 1:  # Compile what only many shipments need.
        solve(many_shipments(9, 500, 0, 0.05), time_limit_s=5)
    started = time.perf_counter()

    def watch(best: float, bound: float, always: bool = False) -> None:
        point = best if best < math.inf else None, bound
        if always or not course or point != course[-1][1:]:
            course.append((time.perf_counter() - started, *point))

    result = solve(problem, solver, time_limit_s=limit_s, progress=watch)
    seconds = time.perf_counter() - started
    row: Row = {"status": result.status.value, "total_cost": result.total_cost, "exact_s": seconds}
    if result.evaluation:
        watch(result.evaluation.total_cost, result.bound or 0.0, always=True)
        row["first_plan_s"] = next(s for s, best, _ in course if best is not None)
    if len(problem.shipments) > 1 and result.evaluation:
        row["gap_pct"] = 100 * (result.gap or 0.0)
        row["near_s"] = next(
            (s for s, best, bound in course if best and bound >= best * (1 - TARGET_GAP)), None
        )
        row["terminals"] = len(result.evaluation.investments)
    shown = course[:: len(course) // _MOST_POINTS + 1][:-1] + course[-1:]
    return {**row, "peak_mb": _peak_mb(), "note": result.note, "course": list(map(list, shown))}


def _load(folder: Path) -> Row:
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        load(folder)
    return {"status": "loaded", "exact_s": time.perf_counter() - started, "peak_mb": _peak_mb()}


def _peak_mb() -> float | None:
    """Linux only. getrusage would not do: its peak is inherited from the parent process."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) * 1.024e-3 for line in lines if line[:5] == "VmHWM"), None)
