"""The benchmark's results as tables."""

import pandas as pd

from modalshift.pages.columns import case_labels, significant, solver_label
from modalshift.pages.markup import Grid
from modalshift.replication.benchmark.processes import TARGET_GAP
from modalshift.replication.experiments.benchmark import PEERS, PROCESS_GROUPS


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
    process = frame["group"].isin(PROCESS_GROUPS)
    first = {"case": "Case", "proven": "Proven"}
    side_by_side = {**first, "median_ms": "Exact (ms)", "slowest_ms": "Slowest (ms)"}
    for peer in peers:
        frame[f"{peer}_ms"] = 1000 * frame[f"{peer}_s"]
        frame[peer] = [_speedup(row, peer) for _, row in frame.iterrows()]
        side_by_side |= {f"{peer}_ms": f"{solver_label(peer)} (ms)", peer: "Speed-up"}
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
        Grid.of(frame[~compared & ~process], alone, "The exact solver alone."),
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
