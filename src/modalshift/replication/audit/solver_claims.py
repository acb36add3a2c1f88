"""Tests of the claims about the algorithms."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from modalshift.replication import paper
from modalshift.replication.audit.verdict import (
    FAILS,
    HOLDS,
    NOT_REPRODUCED,
    PARTLY,
    UNTESTED,
    Verdict,
    how_many,
    under_all,
)
from modalshift.study.runner.job import Row
from modalshift.study.runs import PROVEN_STATUSES
from modalshift.study.saved import Saved
from modalshift.study.statistics import (
    HIT_TOLERANCE,
    SIGNIFICANCE,
    bootstrap_interval,
    gap_pct,
    holm,
    paired_tests,
)

#: The size from which the paper reports no solution by CPLEX.
FAILS_FROM_LEGS = 25
_GA_AND_HEURISTIC = ["ga", "heuristic"]
#: A shorter time counts as this, so that a ratio of times is finite.
_SHORTEST_TIME_S = 1e-9


def ga_against_heuristic(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance, with the GA's cost and CPU time relative to the heuristic's.

    The intervals are 95% bootstrap intervals over the GA's seeds, for the cost of its median run
    and for its mean time. A run that finds no plan counts as infinitely dear.
    """
    rows = []
    for _, instance_runs in runs[runs["status"] != "failed"].groupby("instance"):
        ga_runs = instance_runs[instance_runs["solver"] == "ga"]
        heuristic_runs = instance_runs[instance_runs["solver"] == "heuristic"]
        if len(ga_runs) and len(heuristic_runs):
            labels = {key: instance_runs[key].iloc[0] for key in ("instance", "source", "legs")}
            rows.append(labels | _compare_runs(ga_runs, heuristic_runs))
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["instance"])


def ga_beats_heuristic(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's last columns, by paired tests overall and at each size."""
    by_instance = tables["comparison_instances"]
    if not set(_GA_AND_HEURISTIC) <= set(by_instance["solver"]):
        return Verdict(UNTESTED, "The comparison did not run both the GA and the heuristic.")
    gaps = _side_by_side(by_instance, "gap_pct")
    is_slower = _side_by_side(by_instance, "slower_than_heuristic")["ga"].eq(True)
    overall = overall_test(by_instance)
    size_tests = pd.concat(paired_tests(size_gaps) for _, size_gaps in gaps.groupby("legs"))
    is_significant = holm(size_tests["p_value"].to_numpy(float)) < SIGNIFICANCE
    winners_at_a_size = set(size_tests["better"][is_significant])

    wins_overall = overall["better"] == "ga"
    if wins_overall and "heuristic" not in winners_at_a_size and is_slower.mean() > 0.5:
        verdict = HOLDS
    elif wins_overall or "ga" in winners_at_a_size:
        verdict = PARTLY
    else:
        verdict = FAILS
    evidence = (
        f"The GA's best run is cheaper on {overall['wins']} of {len(gaps)} instances and dearer on "
        f"{overall['losses']} (Wilcoxon's p = {overall['p_value']:.2g}, uncorrected). Its gap to "
        f"the optimum differs from the heuristic's by {overall['difference_pct']:+.1f} points on "
        f"average (95% interval {overall['low_pct']:+.1f} to {overall['high_pct']:+.1f})."
    )
    return Verdict(verdict, evidence, timing=f"It is slower on {how_many(is_slower)}.")


def overall_test(by_instance: pd.DataFrame) -> "pd.Series[Any]":
    """The paired test of the GA against the heuristic, over all instances."""
    return paired_tests(_side_by_side(by_instance, "gap_pct")).iloc[0]


def with_retrials(tuned: Verdict, saved: Saved) -> Verdict:
    """The verdict on the GA under all the settings that were tried, from that under our own."""
    ga = saved.meta["comparison"]["config"]["solver"]["ga"]
    by_instance = saved.tables["comparison_instances"]
    overall = overall_test(by_instance)
    setting = f"our {ga['penalty_form']} penalty and a population of {ga['population']:,}"
    condition = (
        f"With {setting} it wins on {overall['wins']} instances and loses on {overall['losses']}."
    )
    retrials = saved.tables["comparison_sensitivity"]
    others = retrials[~retrials["verdict"].isin([tuned.verdict, UNTESTED])]
    if len(others):
        outcomes = "; ".join(_outcome(retrial) for retrial in others.to_dict("records"))
        condition += f" But it {outcomes}."
    if not retrials["penalty_form"].ne("adaptive").any():
        condition += " It was not tried under a fixed penalty."
    heuristic_gap_pct = _side_by_side(by_instance, "gap_pct")["heuristic"].mean()
    condition += (
        " The paper gives no population, and lists an infinitely large penalty. Our heuristic is "
        f"{heuristic_gap_pct:.0f}% above the optimum on average, where the paper's is within "
        f"{_printed_heuristic_gap_pct()}% of its best result."
    )
    verdict = under_all([tuned.verdict, *retrials["verdict"]])
    evidence = tuned.evidence.replace("The GA's", "The tuned GA's")
    return tuned._replace(verdict=verdict, evidence=evidence, condition=condition)


def retrial_text(retrial: Mapping[Any, Any]) -> str:
    """The setting in which a retrial differs from the GA of the other tables."""
    if retrial["setting"] == "population":
        return f"a population of {retrial['value']:,.0f}"
    weight = f"{retrial['value']:g}".replace("e+0", "e")
    if retrial["penalty_form"] == "adaptive":
        return f"an adaptive penalty that starts at {weight}"
    return f"a fixed penalty of {weight} (form {retrial['penalty_form']})"


def exact_method_fails(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's CPLEX column: count the large instances that are proven."""
    large = tables["table8"].query(f"legs >= {FAILS_FROM_LEGS}")
    statuses = large.filter(regex="_paper_status$")
    statuses = statuses[statuses.ne("failed").any(axis=1)]
    if statuses.empty:
        return Verdict(UNTESTED, f"No instance has {FAILS_FROM_LEGS} legs or more.")
    is_proven = statuses.isin(PROVEN_STATUSES).any(axis=1)
    longest_s = large.filter(regex="_paper_cpu_s$").max().max()
    evidence = (
        f"A MILP solver proves the paper's own model on {how_many(is_proven)} such instances."
    )
    if not is_proven.any():
        return Verdict(HOLDS, evidence)
    return Verdict(
        NOT_REPRODUCED if is_proven.all() else PARTLY,
        evidence,
        condition="Our solver and machine are newer, so this does not refute the paper.",
        timing=f"Its longest run takes {longest_s:.1f} s.",
    )


def _compare_runs(ga_runs: pd.DataFrame, heuristic_runs: pd.DataFrame) -> Row:
    ga_costs = ga_runs["total_cost"].fillna(math.inf).to_numpy(float)
    heuristic_cost = float(heuristic_runs["total_cost"].fillna(math.inf).min())
    median_cost = bootstrap_interval(ga_costs, np.median)
    if median_cost.high < heuristic_cost * (1 - HIT_TOLERANCE):
        better = "GA"
    elif heuristic_cost < median_cost.low * (1 - HIT_TOLERANCE):
        better = "heuristic"
    else:
        better = "neither"

    heuristic_s = max(float(heuristic_runs["cpu_s"].median()), _SHORTEST_TIME_S)
    ga_seconds = ga_runs["cpu_s"].to_numpy(float)
    mean_seconds = bootstrap_interval(ga_seconds, np.mean)
    return {
        "best_pct": _above_pct(ga_costs.min(), heuristic_cost),
        "low_pct": _above_pct(median_cost.low, heuristic_cost),
        "high_pct": _above_pct(median_cost.high, heuristic_cost),
        "better": better,
        "slower": ga_seconds.mean() / heuristic_s,
        "slower_low": mean_seconds.low / heuristic_s,
        "slower_high": mean_seconds.high / heuristic_s,
        "median_pct": _above_pct(float(np.median(ga_costs)), heuristic_cost),
    }


def _above_pct(cost: float, heuristic_cost: float) -> float:
    """`gap_pct`, extended to costs that are 0 or infinite."""
    if cost == heuristic_cost:
        return 0.0
    if heuristic_cost == 0:
        return math.inf
    return gap_pct(cost, heuristic_cost)


def _side_by_side(by_instance: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each instance, with the GA's figure and the heuristic's."""
    table = by_instance.pivot(index=["legs", "instance"], columns="solver", values=column)
    return table[_GA_AND_HEURISTIC]


def _outcome(retrial: Mapping[Any, Any]) -> str:
    """A retrial's wins to losses. Some folders of format 1 have only its verdict."""
    if pd.isna(retrial["wins"]):
        return f"gets '{retrial['verdict']}' with {retrial_text(retrial)}"
    score = f"wins {retrial['wins']:.0f} and loses {retrial['losses']:.0f}"
    return f"{score} with {retrial_text(retrial)}"


def _printed_heuristic_gap_pct() -> int:
    """The most by which the paper's heuristic misses the best result of a row of Table 8."""
    printed = paper.printed("table8")
    best_costs = printed.filter(like="_cost").min(axis=1)
    return math.ceil(100 * float((printed["heuristic_cost"] / best_costs - 1).max()))
