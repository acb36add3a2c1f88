"""Tests of the claims about the algorithms."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from modalshift.replication.audit.verdict import (
    FAILS,
    HOLDS,
    PARTLY,
    UNTESTED,
    Verdict,
    by_all,
    count,
)
from modalshift.study.statistics import HIT, SIGNIFICANCE, holm, interval, paired_tests, resampled

FAILS_FROM_LEGS = 25
_PAIR = ["ga", "heuristic"]


def ga_against_heuristic(runs: pd.DataFrame) -> pd.DataFrame:
    """For each instance: the GA's cost and CPU time, relative to the heuristic's.

    The intervals are 95% bootstrap intervals over the GA's seeds, for its median run and its
    mean time. A solver that finds no plan counts as infinitely dear.
    """
    rows = []
    for _, instance in runs[runs["status"] != "failed"].groupby("instance"):
        ga, heuristic = (instance[instance["solver"] == name] for name in _PAIR)
        if ga.empty or heuristic.empty:
            continue
        costs, cpu = ga["total_cost"].fillna(math.inf).to_numpy(float), ga["cpu_s"].to_numpy(float)
        rival = float(heuristic["total_cost"].fillna(math.inf).min())
        rival_cpu = max(float(heuristic["cpu_s"].median()), 1e-9)
        low, high = interval(np.median(resampled(costs), axis=1))
        slow_low, slow_high = interval(resampled(cpu).mean(axis=1) / rival_cpu)
        better = (
            "GA" if high < rival * (1 - HIT) else "heuristic" if rival < low * (1 - HIT) else ""
        )
        figures = {"best": costs.min(), "low": low, "high": high}
        rows.append(
            {
                **{key: instance[key].iloc[0] for key in ("instance", "source", "legs")},
                **{f"{k}_pct": _above_pct(cost, rival) for k, cost in figures.items()},
                "better": better or "neither",
                "slower": cpu.mean() / rival_cpu,
                "slower_low": slow_low,
                "slower_high": slow_high,
                "median_pct": _above_pct(float(np.median(costs)), rival),
            }
        )
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["instance"])


def ga_beats_heuristic(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's last columns, tested across instances."""
    each = tables["comparison_instances"]
    if not set(_PAIR) <= set(each["solver"]):
        return Verdict(UNTESTED, "The comparison did not run both the GA and the heuristic.")
    gaps, cpu = (
        each.pivot(index=["legs", "instance"], columns="solver", values=figure)[_PAIR]
        for figure in ("gap_pct", "cpu_s")
    )
    whole = paired_tests(gaps).iloc[0]
    sizes = pd.concat(paired_tests(own) for _, own in gaps.groupby("legs"))
    winners = set(sizes["better"][holm(sizes["p_value"].to_numpy(float)) < SIGNIFICANCE])
    slower = cpu["ga"] > cpu["heuristic"]
    verdict = PARTLY if "ga" in {whole["better"], *winners} else FAILS
    if whole["better"] == "ga" and "heuristic" not in winners and slower.mean() > 0.5:
        verdict = HOLDS
    return Verdict(
        verdict,
        f"The GA's best run is cheaper on {whole['wins']} of {len(gaps)} instances and dearer on "
        f"{whole['losses']} (p = {whole['p_value']:.1g}). Its gap to the optimum differs by "
        f"{whole['difference_pct']:+.1f} points on average (95% interval {whole['low_pct']:+.1f} "
        f"to {whole['high_pct']:+.1f}). It is slower on {count(slower)}.",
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


def _above_pct(cost: float, rival: float) -> float:
    if cost == rival:
        return 0.0
    return round(100 * (cost / rival - 1), 8) if rival else math.inf
