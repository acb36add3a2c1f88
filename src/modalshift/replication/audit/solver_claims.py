"""Tests of the claims about the algorithms, from the single runs of Table 8."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from modalshift.model.index import Floats
from modalshift.replication.audit.verdict import (
    FAILS,
    HOLDS,
    PARTLY,
    UNTESTED,
    Verdict,
    by_all,
    count,
)
from modalshift.replication.experiments.cases import HIT

FAILS_FROM_LEGS = 25
_RESAMPLES = 2000


def ga_against_heuristic(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance: the GA's best cost, and its CPU time, relative to the heuristic's.

    The intervals are 95% bootstrap intervals over the GA's seeds. A solver that finds no plan
    counts as infinitely dear. The resampled best is never below the observed best, so the lower
    end of its interval says nothing of seeds that were not run.
    """
    rows = []
    for _, instance in runs[runs["status"] != "failed"].groupby("instance"):
        ga, heuristic = (instance[instance["solver"] == name] for name in ("ga", "heuristic"))
        if ga.empty or heuristic.empty:
            continue
        costs, cpu = ga["total_cost"].fillna(math.inf).to_numpy(float), ga["cpu_s"].to_numpy(float)
        rival = float(heuristic["total_cost"].fillna(math.inf).min())
        rival_cpu = max(float(heuristic["cpu_s"].median()), 1e-9)
        draws = np.random.default_rng(0).integers(len(ga), size=(_RESAMPLES, len(ga)))
        low, high = _interval(costs[draws].min(axis=1))
        slow_low, slow_high = _interval(cpu[draws].mean(axis=1) / rival_cpu)
        better = (
            "GA" if high < rival * (1 - HIT) else "heuristic" if rival < low * (1 - HIT) else ""
        )
        bests = {"best": costs.min(), "low": low, "high": high}
        rows.append(
            {
                **{key: instance[key].iloc[0] for key in ("instance", "source", "legs")},
                **{f"{k}_pct": _above_pct(cost, rival) for k, cost in bests.items()},
                "better": better or "neither",
                "slower": cpu.mean() / rival_cpu,
                "slower_low": slow_low,
                "slower_high": slow_high,
            }
        )
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["instance"])


def ga_beats_heuristic(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's last columns."""
    rows = ga_against_heuristic(tables["runs/algorithms"])
    if rows.empty:
        return Verdict(UNTESTED, "The GA and the heuristic have no instance in common.")
    wins, losses, slower = (
        rows["better"] == "GA",
        rows["better"] == "heuristic",
        rows["slower_low"] > 1,
    )
    verdict = FAILS if not wins.any() else HOLDS if slower.all() and not losses.any() else PARTLY
    last = rows.sort_values("legs").iloc[-1]
    return Verdict(
        verdict,
        f"The GA's best is cheaper on {count(wins)} instances and dearer on {losses.sum()}; at "
        f"{last['legs']} legs it costs {last['best_pct']:+.1f}% (95% interval "
        f"{last['low_pct']:+.1f} to {last['high_pct']:+.1f}%). It is slower on {count(slower)}.",
    )


def exact_method_fails(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's CPLEX column."""
    runs = tables["runs/algorithms"]
    runs = runs[runs["solver"].str.endswith("_paper") & (runs["legs"] >= FAILS_FROM_LEGS)]
    runs = runs[runs["status"] != "failed"]
    if runs.empty:
        return Verdict(UNTESTED, f"No instance has {FAILS_FROM_LEGS} legs or more.")
    proofs = runs[runs["status"].isin(["optimal", "infeasible"])]
    proven = [instance in set(proofs["instance"]) for instance in runs["instance"].unique()]
    evidence = f"The paper's formulation is solved to a proof on {count(proven)} such instances"
    if len(proofs):
        evidence += f", in at most {proofs['cpu_s'].max():.1f} s"
    return Verdict(by_all(not each for each in proven), f"{evidence}.")


def _interval(samples: Floats) -> tuple[float, float]:
    low, high = np.quantile(samples, [0.025, 0.975], method="inverted_cdf")
    return float(low), float(high)


def _above_pct(cost: float, rival: float) -> float:
    if cost == rival:
        return 0.0
    return round(100 * (cost / rival - 1), 8) if rival else math.inf
