"""The exact solver against its peers, and at scale.

What measures is in the repository's folder benchmark/. This only draws the saved runs, so that a
results folder opens wherever the package is installed.
"""

import importlib
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.model import InputError
from modalshift.pages.markup import Grid, significant
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import GREY, PAGE_WIDTH, legend_below, plain_numbers
from modalshift.study.config import build
from modalshift.study.contenders import label
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import PROVEN_STATUSES, with_columns

PAPER_ONLY = True
FILES = ("benchmark.csv", "benchmark.md", "benchmark.png")
TIMED = True
#: The column ``near_s`` is the time at which a search first has at most this gap.
TARGET_GAP = 0.005
_CLONE = Path(__file__).parents[4]
_PEERS = ("highs", "cplex", "cspy")
#: The groups that time a whole process, rather than a solver.
_PROCESS_GROUPS = ("command line", "loading")
#: The columns that only some kinds of run fill.
_OPTIONAL_COLUMNS = ("size", "exact_s", "agrees", "peak_mb", "gap_pct", "near_s", "terminals")
_CASE_HEADINGS = {"case": "Case", "proven": "Proven"}
_ALONE_HEADINGS = {
    **_CASE_HEADINGS,
    "median_s": "Median (s)",
    "slowest_s": "Slowest (s)",
    "peak_mb": "Peak (MB)",
    "largest_gap_pct": "Largest gap (%)",
    "near_s": f"All within {TARGET_GAP:.1%} by (s)",
    "terminals": "Terminals built",
}
_QUERY_HEADINGS = {
    **_CASE_HEADINGS,
    "disagreements": "Wrong",
    "median_ms": "Median (ms)",
    "slowest_ms": "Slowest (ms)",
    "dijkstra_runs": "In runs of Dijkstra",
    "setup_s": "First query (s)",
    "kept_mb": "Kept (MB)",
}
_QUERY_CAPTION = (
    "Queries on one network, each solved once. The ratio is of summed times, against SciPy's "
    "Dijkstra over the whole graph. The first query also makes what is kept."
)
_PROCESS_HEADINGS = {"case": "Case", "median_s": "Time (s)", "peak_mb": "Peak (MB)"}
_PROCESS_CAPTION = "The whole of modalshift solve on the paper's case, and loading a CSV folder."


def harness_jobs(module: str, context: Context, settings: dict[str, Any], key: str) -> list[Job]:
    """The jobs that a module of benchmark/ makes from the settings under ``experiments.KEY``."""
    if not (_CLONE / "benchmark" / f"{module}.py").is_file():
        raise InputError("the benchmark is not installed; run ./reproduce.sh of a clone")
    if str(_CLONE) not in sys.path:  # It stays there, for the processes that the jobs start.
        sys.path.insert(0, str(_CLONE))
    cases = importlib.import_module(f"benchmark.{module}")
    return list(cases.jobs(context, build(cases.Settings, settings, f"experiments.{key}")))


def jobs(context: Context, settings: dict[str, Any]) -> list[Job]:
    """The generated cases, the networks in the folder, and the timings of a whole process."""
    return harness_jobs("cases", context, settings, "benchmark")


def tables(context: Context, settings: object, runs: pd.DataFrame) -> Tables:
    """A row for each size or network."""
    return {"benchmark": summarise(runs)}


def grids(results: Results) -> Grids:
    """The cases with peers, those solved alone, the queries, and the whole-process timings."""
    summary = summarise(results["runs/benchmark"])
    frame = summary.round({"peak_mb": 0, "kept_mb": 0, "dijkstra_runs": 2}).assign(
        case=_case_labels(summary),
        proven=summary["proven"].astype(str) + " of " + summary["runs"].astype(str),
        median_ms=1000 * summary["median_s"],
        slowest_ms=1000 * summary["slowest_s"],
    )
    peers = [peer for peer in _PEERS if f"{peer}_s" in frame]
    has_peer = frame[[f"{peer}_s" for peer in peers]].notna().any(axis=1)
    is_process = frame["group"].isin(_PROCESS_GROUPS)
    is_queries = frame["group"] == "queries"
    is_alone = ~has_peer & ~is_process & ~is_queries
    disagreements = int(frame["disagreements"].sum())
    made = [
        _side_by_side_grid(frame[has_peer], peers, disagreements),
        Grid.of(frame[is_alone], _ALONE_HEADINGS, "The exact solver alone."),
        Grid.of(frame[is_queries], _QUERY_HEADINGS, _QUERY_CAPTION),
        Grid.of(frame[is_process], _PROCESS_HEADINGS, _PROCESS_CAPTION),
    ]
    return {"benchmark": [grid for grid in made if grid.rows]}


def figures(results: Results) -> Figures:
    """The time of each solver on each case."""
    return {"benchmark": results.drawing(draw_benchmark, "runs/benchmark", needs="exact_s")}


def section(results: Results) -> None:
    """The benchmark is no part of the report."""


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each size or network. A peer that was stopped counts with the time it had used."""
    runs = with_columns(runs, _OPTIONAL_COLUMNS)
    rows = []
    for (group, case), case_runs in runs.groupby(["group", "case"], sort=False):
        row: Row = {"group": group, "case": case, **_exact_cells(case_runs)}
        if group == "queries" and "dijkstra_s" in case_runs:
            row["dijkstra_runs"] = case_runs["exact_s"].sum() / case_runs["dijkstra_s"].sum()
            row["setup_s"] = case_runs["setup_s"].iloc[0]
            row["kept_mb"] = case_runs["kept_mb"].iloc[0]
        for peer in _PEERS:
            if f"{peer}_s" in case_runs and case_runs[f"{peer}_s"].notna().all():
                row |= _peer_cells(case_runs, peer)
        rows.append(row)
    return pd.DataFrame(rows)


def draw_benchmark(figure: Figure, runs: pd.DataFrame) -> None:
    """The median time of each solver on each case. A hollow marker means that runs were stopped."""
    summary = summarise(runs)
    frame = summary[~summary["group"].isin(_PROCESS_GROUPS)].reset_index()
    frame = frame.assign(exact_s=frame["median_s"], exact_stopped=frame["runs"] - frame["proven"])
    axes = figure.subplots()
    figure.set_size_inches(PAGE_WIDTH, 1.2 + 0.2 * len(frame))
    solvers = ["exact", *_PEERS]
    looks = solver_looks(map(label, solvers))
    for name in solvers:
        if f"{name}_s" in frame:
            look = looks[label(name)] | {"linestyle": "none"}
            was_stopped = frame[f"{name}_stopped"] > 0
            seconds = frame[f"{name}_s"]
            axes.plot(seconds.mask(was_stopped), frame.index, label=label(name), **look)
            axes.plot(seconds.where(was_stopped), frame.index, markerfacecolor="white", **look)
    axes.plot([], [], "o", color=GREY, mfc="white", label="some runs met the time limit")
    axes.set_yticks(frame.index, _case_labels(frame), fontsize=8)
    axes.set(xscale="log", xlabel="Median time (s)", ylim=(len(frame) - 0.3, -0.7))
    plain_numbers(axes, "x")
    legend_below(figure, 5)


def _exact_cells(runs: pd.DataFrame) -> Row:
    return {
        "size": runs["size"].iloc[0],
        "runs": len(runs),
        "proven": runs["status"].isin(PROVEN_STATUSES).sum(),
        "disagreements": runs["agrees"].eq(False).sum(),
        "median_s": runs["exact_s"].median(),
        "slowest_s": runs["exact_s"].max(),
        "peak_mb": runs["peak_mb"].max(),
        "largest_gap_pct": runs["gap_pct"].max(),
        "near_s": runs["near_s"].astype(float).max(skipna=False),
        "terminals": runs["terminals"].median(),
    }


def _peer_cells(runs: pd.DataFrame, peer: str) -> Row:
    speedups = (runs[f"{peer}_s"] / runs["exact_s"]).astype(float)
    geometric_mean = float(np.exp(np.log(speedups).mean()))
    return {
        f"{peer}_s": runs[f"{peer}_s"].median(),
        f"{peer}_stopped": runs[f"{peer}_proven"].eq(False).sum(),
        f"{peer}_speedup": geometric_mean,
        f"{peer}_least_speedup": speedups.min(),
    }


def _side_by_side_grid(frame: pd.DataFrame, peers: list[str], disagreements: int) -> Grid:
    frame = frame.copy()
    headings = {**_CASE_HEADINGS, "median_ms": "Exact (ms)", "slowest_ms": "Slowest (ms)"}
    for peer in peers:
        frame[f"{peer}_ms"] = 1000 * frame[f"{peer}_s"]
        frame[peer] = [_speedup_text(row, peer) for _, row in frame.iterrows()]
        headings[f"{peer}_ms"] = f"{label(peer)} (ms)"
        headings[peer] = "Speed-up"
    caption = (
        "Side by side. Times are medians. A speed-up is the geometric mean over the seeds, with "
        "the least in brackets; * marks runs of the peer that met the time limit. Runs in which a "
        f"peer disagreed: {disagreements}."
    )
    return Grid.of(frame, headings, caption)


def _speedup_text(row: "pd.Series[float]", peer: str) -> str:
    """The mean speed-up, the least of several in brackets, and a star if the peer was stopped."""
    if pd.isna(row[f"{peer}_s"]):
        return ""
    text = significant(row[f"{peer}_speedup"], 2)
    if row["runs"] > 1:
        text += f" ({significant(row[f'{peer}_least_speedup'], 2)})"
    if row[f"{peer}_stopped"]:
        text += "*"
    return text


def _case_labels(summary: pd.DataFrame) -> "pd.Series[str]":
    """Each case after the name of its group. A network from the folder has only its own name."""
    after_group = summary["group"] + ", " + summary["case"]
    return summary["case"].where(summary["group"] == "folder", after_group)
