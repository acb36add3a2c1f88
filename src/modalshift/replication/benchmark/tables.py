"""The benchmark's results as tables and a figure."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.pages.columns import significant
from modalshift.pages.markup import Grid
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import GREY, legend_below, plain_numbers
from modalshift.replication.benchmark.processes import TARGET_GAP
from modalshift.study.contenders import label, with_columns
from modalshift.study.runner.job import Row

PEERS = ("highs", "cplex", "cspy")
#: The groups that time a whole process, rather than a solver.
PROCESS_GROUPS = ("command line", "loading")


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each size or network. A peer that was stopped counts with the time it had used."""
    optional = ["size", "exact_s", "agrees", "peak_mb", "gap_pct", "near_s", "terminals"]
    rows = []
    for (group, case), same in with_columns(runs, optional).groupby(["group", "case"], sort=False):
        row: Row = {
            "group": group,
            "case": case,
            "size": same["size"].iloc[0],
            "runs": len(same),
            "proven": same["status"].isin(["optimal", "infeasible"]).sum(),
            "disagreements": same["agrees"].eq(False).sum(),
            "median_s": same["exact_s"].median(),
            "slowest_s": same["exact_s"].max(),
            "peak_mb": same["peak_mb"].max(),
            "largest_gap_pct": same["gap_pct"].max(),
            "near_s": same["near_s"].max() if same["near_s"].notna().all() else math.nan,
            "terminals": same["terminals"].median(),
        }
        if group == "queries" and "dijkstra_s" in same:
            row["dijkstra_runs"] = same["exact_s"].sum() / same["dijkstra_s"].sum()
            row |= {name: same[name].iloc[0] for name in ("setup_s", "kept_mb")}
        for peer in PEERS:
            if f"{peer}_s" in same and same[f"{peer}_s"].notna().all():
                ratio = same[f"{peer}_s"] / same["exact_s"]
                row[f"{peer}_s"] = same[f"{peer}_s"].median()
                row[f"{peer}_stopped"] = same[f"{peer}_proven"].eq(False).sum()
                row[f"{peer}_speedup"] = float(np.exp(np.log(ratio.astype(float)).mean()))
                row[f"{peer}_least_speedup"] = ratio.min()
        rows.append(row)
    return pd.DataFrame(rows)


def benchmark_grids(benchmark: pd.DataFrame) -> list[Grid]:
    """The cases with peers, those solved alone, and the whole-process timings."""
    frame = benchmark.assign(
        case=case_labels(benchmark),
        proven=benchmark["proven"].astype(str) + " of " + benchmark["runs"].astype(str),
        median_ms=1000 * benchmark["median_s"],
        slowest_ms=1000 * benchmark["slowest_s"],
        peak_mb=benchmark["peak_mb"].round(),
    )
    peers = [peer for peer in PEERS if f"{peer}_s" in frame]
    compared = frame[[f"{peer}_s" for peer in peers]].notna().any(axis=1)
    process, queried = frame["group"].isin(PROCESS_GROUPS), frame["group"] == "queries"
    first = {"case": "Case", "proven": "Proven"}
    side_by_side = {**first, "median_ms": "Exact (ms)", "slowest_ms": "Slowest (ms)"}
    for peer in peers:
        frame[f"{peer}_ms"] = 1000 * frame[f"{peer}_s"]
        frame[peer] = [_speedup(row, peer) for _, row in frame.iterrows()]
        side_by_side |= {f"{peer}_ms": f"{label(peer)} (ms)", peer: "Speed-up"}
    alone = {
        **first,
        "median_s": "Median (s)",
        "slowest_s": "Slowest (s)",
        "peak_mb": "Peak (MB)",
        "largest_gap_pct": "Largest gap (%)",
        "near_s": f"All within {TARGET_GAP:.1%} by (s)",
        "terminals": "Terminals built",
    }
    grids = [
        Grid.of(
            frame[compared],
            side_by_side,
            "Side by side. Times are medians. A speed-up is the geometric mean over the seeds, "
            "with the least in brackets; * marks runs of the peer that met the time limit. Runs "
            f"in which a peer disagreed: {frame['disagreements'].sum()}.",
        ),
        Grid.of(frame[~compared & ~process & ~queried], alone, "The exact solver alone."),
        Grid.of(
            frame[queried].round({"dijkstra_runs": 2, "kept_mb": 0}),
            {
                **first,
                "disagreements": "Wrong",
                "median_ms": "Median (ms)",
                "slowest_ms": "Slowest (ms)",
                "dijkstra_runs": "In runs of Dijkstra",
                "setup_s": "First query (s)",
                "kept_mb": "Kept (MB)",
            },
            "Queries on one network, each solved once. The ratio is of summed times, against "
            "SciPy's Dijkstra over the whole graph. The first query also makes what is kept.",
        ),
        Grid.of(
            frame[process],
            {"case": "Case", "median_s": "Time (s)", "peak_mb": "Peak (MB)"},
            "The whole of modalshift solve on the paper's case, and loading a CSV folder.",
        ),
    ]
    return [grid for grid in grids if grid.rows]


def _speedup(row: "pd.Series[float]", peer: str) -> str:
    if pd.isna(row[f"{peer}_s"]):
        return ""
    mean, least = (significant(row[f"{peer}_{k}"], 2) for k in ("speedup", "least_speedup"))
    stopped = "*" if row[f"{peer}_stopped"] else ""
    return f"{mean} ({least}){stopped}" if row["runs"] > 1 else mean + stopped


def draw_benchmark(figure: Figure, runs: pd.DataFrame) -> None:
    """The median time of each solver on each case. A hollow marker means that runs were stopped."""
    benchmark = summarise(runs)
    frame = benchmark[~benchmark["group"].isin(PROCESS_GROUPS)].reset_index()
    frame = frame.assign(exact_s=frame["median_s"], exact_stopped=frame["runs"] - frame["proven"])
    axes = figure.subplots()
    figure.set_size_inches(7.2, 1.2 + 0.2 * len(frame))
    looks = solver_looks(map(label, ("exact", *PEERS)))
    for name in ("exact", *PEERS):
        if f"{name}_s" in frame:
            look = looks[label(name)] | {"linestyle": "none"}
            stopped = frame[f"{name}_stopped"] > 0
            seconds = frame[f"{name}_s"]
            axes.plot(seconds.mask(stopped), frame.index, label=label(name), **look)
            axes.plot(seconds.where(stopped), frame.index, markerfacecolor="white", **look)
    axes.plot([], [], "o", color=GREY, mfc="white", label="some runs met the time limit")
    axes.set_yticks(frame.index, case_labels(frame), fontsize=8)
    axes.set(xscale="log", xlabel="Median time (s)", ylim=(len(frame) - 0.3, -0.7))
    plain_numbers(axes, "x")
    legend_below(figure, 5)


def case_labels(benchmark: pd.DataFrame) -> "pd.Series[str]":
    """Each case after its group; a network from the folder by its name alone."""
    case, group = benchmark["case"], benchmark["group"]
    return case.where(group == "folder", group + ", " + case)
