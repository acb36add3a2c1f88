"""Summaries of single runs: gaps to the optimum, bootstrap intervals, and paired tests.

SciPy does the resampling and Wilcoxon's test. It has no Holm's correction, which is written here.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalshift.model.index import Floats
from modalshift.study.runner.job import Row

#: The statuses of a run that ended with a proof.
PROVEN_STATUSES = ("optimal", "infeasible")
#: Costs that agree to this many decimals are equal. Further digits are noise from summing.
_COST_DECIMALS = 6
#: A cost this close to the optimum, relative to it, has hit it.
HIT_TOLERANCE = 1e-9
SIGNIFICANCE = 0.05
#: The gap that stands for finding no plan, where gaps are averaged or ranked.
NO_PLAN_PCT = 100.0
#: Percentages are rounded to this many decimals. Further digits are noise from summing.
PCT_DECIMALS = 8
#: Two gaps that agree to this many decimals are a tie.
_TIE_DECIMALS = 6
_RESAMPLES = 2000
_INTERVAL_QUANTILES = (0.025, 0.975)
_TEST_COLUMNS = "first second wins ties losses difference_pct low_pct high_pct p_value better"


def with_columns(runs: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """A copy that has these columns. One that no run has filled is added as blanks."""
    return runs.reindex(columns=list(dict.fromkeys([*runs.columns, *names])))


def time_summary(repeats: pd.DataFrame) -> Row:
    """The median times of one run. For a user's algorithm, also the runs that passed the limit."""
    repeats = with_columns(repeats, ["cpu_s", "wall_s", "over_limit"])
    cells: Row = {"cpu_s": repeats["cpu_s"].median(), "wall_s": repeats["wall_s"].median()}
    if repeats["over_limit"].notna().any():
        cells["over_limit"] = int(repeats["over_limit"].eq(True).sum())
    return cells


def cost_summary(repeats: pd.DataFrame, optimum: float) -> Row:
    """The best run's plan and cost, and statistics of all the runs.

    The mean and the standard deviation are over the runs that found a valid plan. The shares of
    hits and of valid plans are over all runs. Gaps and hits are blank if the optimum is NaN.
    """
    costs = repeats["total_cost"].dropna().astype(float)
    best_run = {}
    if len(costs):
        runs_with_plan = repeats.loc[costs.index]
        best_run = runs_with_plan.iloc[int(costs.round(_COST_DECIMALS).argmin())].to_dict()
    hits = math.nan
    if not math.isnan(optimum):
        hits = (costs <= optimum * (1 + HIT_TOLERANCE)).sum()
    return {
        "modes": best_run.get("modes"),
        "investments": best_run.get("investments"),
        "cost": costs.min(),
        "co2_kg": best_run.get("co2_kg", math.nan),
        "gap_pct": gap_pct(costs.min(), optimum),
        "mean_cost": costs.mean(),
        "std_cost": round(costs.std(), _COST_DECIMALS),
        "mean_gap_pct": gap_pct(costs.mean(), optimum),
        "hit_pct": 100 * hits / len(repeats),
        "valid_pct": 100 * len(costs) / len(repeats),
    }


def with_prefix(prefix: str, cells: Row) -> Row:
    """Cells named for their solver, as ``ga_cost`` for ``cost``."""
    return {f"{prefix}_{name}": value for name, value in cells.items()}


class Interval(NamedTuple):
    """The ends of a confidence interval."""

    low: float
    high: float


def gap_pct(cost: float, optimum: float) -> float:
    """How far a cost is above the optimum, in percent. It is NaN if the optimum is 0."""
    if not optimum:
        return math.nan
    return round(100 * (cost / optimum - 1), PCT_DECIMALS) + 0.0  # The sum turns -0.0 into 0.0.


def bootstrap_interval(values: Floats, statistic: Callable[..., Any]) -> Interval:
    """The 95% percentile bootstrap interval of a NumPy statistic, always from the same seed.

    Each end is a value that the statistic took in some resample. SciPy's own interval
    interpolates between two such values, so it fails where a run has an infinite cost, and
    elsewhere differs from the saved results.
    """
    from scipy import stats

    if len(values) == 1:  # SciPy refuses a single value.
        return Interval(low=float(values[0]), high=float(values[0]))
    # Infinite costs make SciPy warn about its own interval and standard error, which are unused.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        resampled = stats.bootstrap(
            (values,),
            statistic,
            n_resamples=_RESAMPLES,
            method="percentile",
            random_state=np.random.default_rng(0),
        ).bootstrap_distribution
    low, high = np.quantile(resampled, _INTERVAL_QUANTILES, method="inverted_cdf")
    return Interval(low=float(low), high=float(high))


def paired_tests(gaps: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of solvers, with Holm's correction.

    ``gaps`` has a row for each instance and a column for each solver. The interval is for the
    mean difference of the gaps. ``better`` is ``neither`` unless the difference is significant.
    """
    gaps = gaps.fillna(NO_PLAN_PCT)
    pairs = itertools.combinations(gaps.columns, 2)
    rows = [_paired_test(gaps, first, second) for first, second in pairs]
    tests = pd.DataFrame(rows, columns=_TEST_COLUMNS.split())
    leaders = tests.pop("better")
    tests["holm_p_value"] = holm(tests["p_value"].to_numpy(float))
    tests["better"] = leaders.where(tests["holm_p_value"] < SIGNIFICANCE, "neither")
    return tests


def holm(p_values: Floats) -> Floats:
    """P-values corrected for making all the comparisons together (Holm, 1979).

    Of n values, the smallest is multiplied by n, the next by n - 1, and so on. A corrected value
    is then raised to the one before it if that is larger, and capped at 1.
    """
    ascending = np.argsort(p_values, kind="stable")
    multiplied = p_values[ascending] * np.arange(len(p_values), 0, -1)
    corrected = np.empty(len(p_values))
    corrected[ascending] = np.minimum(np.maximum.accumulate(multiplied), 1)
    return corrected


def _paired_test(gaps: pd.DataFrame, first: str, second: str) -> Row:
    """The test of one pair. ``better`` names the solver that the signed ranks favour.

    Wins, losses and the difference are those of ``first``.
    """
    from scipy import stats

    differences = (gaps[first] - gaps[second]).round(_TIE_DECIMALS).to_numpy(float)
    untied = differences[differences != 0]
    p_value = float(stats.wilcoxon(untied).pvalue) if len(untied) else 1.0
    signed_rank_sum = np.sign(untied) @ stats.rankdata(np.abs(untied))
    interval = bootstrap_interval(differences, np.mean)
    return {
        "first": first,
        "second": second,
        "wins": int(np.sum(differences < 0)),
        "ties": int(np.sum(differences == 0)),
        "losses": int(np.sum(differences > 0)),
        "difference_pct": differences.mean(),
        "low_pct": interval.low,
        "high_pct": interval.high,
        "p_value": p_value,
        "better": first if signed_rank_sum < 0 else second,
    }
