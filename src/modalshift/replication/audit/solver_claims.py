"""Tests of the claims about the algorithms."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from modalshift.replication.audit.verdict import (
    FAILS,
    HOLDS,
    NOT_REPRODUCED,
    PARTLY,
    UNTESTED,
    Verdict,
    count,
)
from modalshift.study.saved import Saved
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
    gaps = _by_solver(each, "gap_pct")
    cpu = _by_solver(each, "cpu_s")
    whole = wins_and_losses(each)
    sizes = pd.concat(paired_tests(own) for _, own in gaps.groupby("legs"))
    winners = set(sizes["better"][holm(sizes["p_value"].to_numpy(float)) < SIGNIFICANCE])
    slower = cpu["ga"] > cpu["heuristic"]
    verdict = PARTLY if "ga" in {whole["better"], *winners} else FAILS
    if whole["better"] == "ga" and "heuristic" not in winners and slower.mean() > 0.5:
        verdict = HOLDS
    evidence = (
        f"The GA's best run is cheaper on {whole['wins']} of {len(gaps)} instances and dearer on "
        f"{whole['losses']} (p = {whole['p_value']:.1g}). Its gap to the optimum differs from the "
        f"heuristic's by {whole['difference_pct']:+.1f} points on average (95% interval "
        f"{whole['low_pct']:+.1f} to {whole['high_pct']:+.1f})."
    )
    return Verdict(verdict, evidence, timing=f"It is slower on {count(slower)}.")


def wins_and_losses(each: pd.DataFrame) -> "pd.Series[Any]":
    """The paired test of the GA against the heuristic, over all instances."""
    return paired_tests(_by_solver(each, "gap_pct")).iloc[0]


def population_condition(saved: Saved) -> str:
    """The population at which the GA was judged, and how it does at the smallest one tried."""
    population = saved.meta["comparison"]["config"]["solver"]["ga"]["population"]
    whole = wins_and_losses(saved.tables["comparison_instances"])
    sentences = [f"At a population of {population:,} {_score(whole)}."]
    retrials = saved.tables["comparison_sensitivity"].query("setting == 'population'")
    if len(retrials):
        least = retrials.sort_values("value").iloc[0]
        # The second release saved the verdict without its counts.
        outcome = _score(least) if "wins" in least else f"the claim {least['verdict']}"
        sentences.append(f"At {least['value']:,.0f} {outcome}.")
    return " ".join([*sentences, "The paper gives no population."])


def _score(test: "pd.Series[Any]") -> str:
    return f"it wins on {test['wins']} instances and loses on {test['losses']}"


def _by_solver(each: pd.DataFrame, figure: str) -> pd.DataFrame:
    return each.pivot(index=["legs", "instance"], columns="solver", values=figure)[_PAIR]


def exact_method_fails(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's CPLEX column."""
    runs = tables["runs/algorithms"]
    runs = runs[runs["solver"].str.endswith("_paper") & (runs["legs"] >= FAILS_FROM_LEGS)]
    runs = runs[runs["status"] != "failed"]
    if runs.empty:
        return Verdict(UNTESTED, f"No instance has {FAILS_FROM_LEGS} legs or more.")
    proofs = runs[runs["status"].isin(["optimal", "infeasible"])]
    proven = [instance in set(proofs["instance"]) for instance in runs["instance"].unique()]
    evidence = f"A MILP solver proves the paper's own model on {count(proven)} such instances."
    if not any(proven):
        return Verdict(HOLDS, evidence)
    return Verdict(
        NOT_REPRODUCED if all(proven) else PARTLY,
        evidence,
        condition="Our solver and machine are newer, so this does not refute the paper.",
        timing=f"It takes at most {proofs['cpu_s'].max():.1f} s.",
    )


def _above_pct(cost: float, rival: float) -> float:
    if cost == rival:
        return 0.0
    return round(100 * (cost / rival - 1), 8) if rival else math.inf
