"""Gaps, and tests and intervals across instances."""

import itertools
import math

import numpy as np
import pandas as pd

from modalshift.model.index import Floats

#: A cost this close to the optimum, relative to it, has hit it.
HIT = 1e-9
SIGNIFICANCE = 0.05
#: The gap that stands for finding no plan, where gaps are averaged or ranked.
NO_PLAN_PCT = 100.0
_RESAMPLES = 2000


def gap_pct(cost: float, optimum: float) -> float:
    """How far a cost is above the optimum, in percent."""
    return round(100 * (cost / optimum - 1), 8) + 0.0 if optimum else math.nan


def resampled(values: Floats) -> Floats:
    """Bootstrap samples, one in each row, always from the same seed."""
    return values[np.random.default_rng(0).integers(len(values), size=(_RESAMPLES, len(values)))]


def interval(samples: Floats) -> tuple[float, float]:
    """The middle 95% of a resampled statistic."""
    low, high = np.quantile(samples, [0.025, 0.975], method="inverted_cdf")
    return float(low), float(high)


def paired_tests(gaps: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of columns, with Holm's correction.

    A row of ``gaps`` is an instance. The interval is for the mean difference, over instances.
    """
    from scipy import stats

    rows, gaps = [], gaps.fillna(NO_PLAN_PCT)
    for first, second in itertools.combinations(gaps.columns, 2):
        difference = (gaps[first] - gaps[second]).round(6).to_numpy(float)
        differs = difference[difference != 0]
        p_value = float(stats.wilcoxon(differs).pvalue) if len(differs) else 1.0
        leads = np.sign(differs) @ stats.rankdata(np.abs(differs)) < 0
        counts = (int(np.sum(side)) for side in (difference < 0, difference == 0, difference > 0))
        mean = difference.mean(), *interval(resampled(difference).mean(axis=1))
        rows.append((first, second, *counts, *mean, p_value, first if leads else second))
    columns = ["first", "second", "wins", "ties", "losses", "difference_pct", "low_pct", "high_pct"]
    tests = pd.DataFrame(rows, columns=[*columns, "p_value", "better"])
    tests.insert(len(columns) + 1, "holm_p_value", holm(tests["p_value"].to_numpy(float)))
    return tests.assign(
        better=tests["better"].where(tests["holm_p_value"] < SIGNIFICANCE, "neither")
    )


def holm(p_values: Floats) -> Floats:
    """P-values corrected for making all the comparisons together (Holm, 1979)."""
    order, corrected = np.argsort(p_values, kind="stable"), np.empty(len(p_values))
    stepped = p_values[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(stepped), 1)
    return corrected
