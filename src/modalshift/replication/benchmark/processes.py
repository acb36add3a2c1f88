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

TARGET_GAP = 0.005


def solve_alone(job: Job) -> list[Row]:
    """One solve in a new process, with that process's peak memory."""
    return [_in_new_process(_solve, job.options["generator"], job.options["time_limit_s"])]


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


def _solve(generator: tuple[Any, ...], limit_s: float) -> Row:
    problem, within_target = generate(*generator), []
    solve(many_shipments(9, 4, 0))
    started = time.perf_counter()

    def watch(best: float, bound: float) -> None:
        if bound >= best * (1 - TARGET_GAP):
            within_target.append(time.perf_counter() - started)

    result = solve(problem, time_limit_s=limit_s, progress=watch)
    seconds = time.perf_counter() - started
    watch(result.total_cost or math.inf, result.bound or 0.0)
    row = {"status": result.status.value, "total_cost": result.total_cost, "exact_s": seconds}
    if len(problem.shipments) > 1 and result.evaluation:
        row["gap_pct"] = 100 * (result.gap or 0.0)
        row["near_s"] = within_target[0] if within_target else None
        row["terminals"] = len(result.evaluation.investments)
    return {**row, "peak_mb": _peak_mb()}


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
