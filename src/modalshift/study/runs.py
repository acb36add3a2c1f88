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

from modalshift.model.index import Floats, Ints
from modalshift.study.runner.job import Row

#: The statuses of a run that ended with a proof.
PROVEN_STATUSES = ("optimal", "infeasible")
#: Costs that agree to this many decimals are equal. Further digits are noise from summing.
_COST_DECIMALS = 6
#: A cost this close to the optimum, relative to it, has hit it.
HIT_TOLERANCE = 1e-9
SIGNIFICANCE = 0.05
#: With fewer pairs than this, the signed-rank test can never be significant.
FEWEST_PAIRS = 6
#: The gap that stands for finding no plan, where gaps are averaged or ranked.
NO_PLAN_PCT = 100.0
#: Percentages are rounded to this many decimals. Further digits are noise from summing.
PCT_DECIMALS = 8
#: Two gaps that agree to this many decimals are a tie.
_TIE_DECIMALS = 6
_QUARTILES = {"q1_gap_pct": 0.25, "median_gap_pct": 0.5, "q3_gap_pct": 0.75}
_RESAMPLES = 2000
_INTERVAL_QUANTILES = (0.025, 0.975)
_TEST_COLUMNS = "first second wins ties losses difference_pct low_pct high_pct p_value better"


def with_columns(runs: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """A copy that has these columns. One that no run has filled is added as blanks."""
    return runs.reindex(columns=list(dict.fromkeys([*runs.columns, *names])))


def time_summary(repeats: pd.DataFrame) -> Row:
    """The median times of one run, and any count of evaluations, and of late or failed runs."""
    repeats = with_columns(repeats, ["cpu_s", "wall_s", "over_limit", "evaluations"])
    cells: Row = {"cpu_s": repeats["cpu_s"].median(), "wall_s": repeats["wall_s"].median()}
    if repeats["over_limit"].notna().any():
        cells["over_limit"] = int(repeats["over_limit"].eq(True).sum())
    if repeats["evaluations"].notna().any():
        cells["evaluations"] = repeats["evaluations"].median()
    if failed := int(repeats["status"].eq("failed").sum()):
        cells["failed"] = failed
    return cells


def first_note(repeats: pd.DataFrame) -> str:
    """What went wrong in the first run in which anything did, and in how many runs."""
    notes = repeats["note"][repeats["note"].fillna("") != ""]
    if len(notes) == 0 or len(repeats) == 1:
        return "".join(notes)
    return f"{len(notes)} of {len(repeats)} runs, such as: {notes.iloc[0]}"


def cost_summary(repeats: pd.DataFrame, optimum: float, bound: float = math.nan) -> Row:
    """The best run's plan and cost, and statistics of all the runs.

    The mean and the standard deviation are over the runs that found a valid plan. The shares of
    hits and of valid plans are over all runs. If the optimum is NaN, the hits are blank, and the
    gaps are to the ``bound``.
    """
    costs = repeats["total_cost"].dropna().astype(float)
    best_run = {}
    if len(costs):
        runs_with_plan = repeats.loc[costs.index]
        best_run = runs_with_plan.iloc[int(costs.round(_COST_DECIMALS).argmin())].to_dict()
    hits = math.nan
    if not math.isnan(optimum):
        hits = (costs <= optimum + HIT_TOLERANCE * abs(optimum)).sum()
    reference = bound if math.isnan(optimum) else optimum
    return {
        "modes": best_run.get("modes"),
        "investments": best_run.get("investments"),
        "cost": costs.min(),
        "co2_kg": best_run.get("co2_kg", math.nan),
        "gap_pct": gap_pct(costs.min(), reference),
        "mean_cost": costs.mean(),
        "std_cost": round(costs.std(), _COST_DECIMALS),
        "mean_gap_pct": gap_pct(costs.mean(), reference),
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
    percent = math.copysign(100, optimum)  # An allowance can make the optimum negative.
    return round(percent * (cost / optimum - 1), PCT_DECIMALS) + 0.0  # This turns -0.0 into 0.0.


def gap_quartiles(histories: Iterable[Any], at: Ints, references: Floats) -> pd.DataFrame:
    """The quartiles of some runs' gaps at each of some counts. Each run has its own reference.

    A history has the pair [count, cost] for each fall in the best cost. A quartile is blank until
    enough runs have a plan.
    """
    costs = np.full((len(references), len(at)), math.inf)
    for run, improvements in enumerate(histories):
        if isinstance(improvements, list):  # A run that failed has a blank instead.
            for count, cost in improvements:
                costs[run, at >= count] = cost
    references = np.where(references == 0, math.nan, references)[:, None]
    gaps = 100 * (costs - references) / np.abs(references)
    quartiles = {
        column: np.quantile(gaps, share, axis=0, method="inverted_cdf").round(4) + 0.0
        for column, share in _QUARTILES.items()
    }
    return pd.DataFrame(quartiles).replace(math.inf, math.nan)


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


def paired_tests(gaps: pd.DataFrame, has_run: pd.DataFrame | None = None) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of solvers, with Holm's correction.

    ``gaps`` has a row for each instance and a column for each solver. The interval is for the
    mean difference of the gaps. ``better`` is ``neither`` unless the difference is significant.
    A blank is no plan, unless ``has_run`` says that the solver was left out there.
    """
    # No plan is worse than any plan: it is the next multiple of 100 above the instance's gaps.
    no_plan = NO_PLAN_PCT * (gaps.max(axis=1).fillna(0).clip(lower=0) // NO_PLAN_PCT + 1)
    gaps = gaps.mask(gaps.isna(), no_plan, axis=0)
    if has_run is not None:
        gaps = gaps.where(has_run)
    pairs = [gaps[list(pair)].dropna() for pair in itertools.combinations(gaps.columns, 2)]
    rows = [_paired_test(pair, *pair.columns) for pair in pairs if len(pair)]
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
