import math

import numpy as np
import pandas as pd
import pytest

from modalshift.study.runs import bootstrap_interval, cost_summary, holm, paired_tests


def test_the_paired_test_and_its_correction():
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])
    gaps = pd.DataFrame({"a": np.arange(10.0), "b": 2 * np.arange(10.0) + 1, "c": np.arange(10.0)})
    tests = paired_tests(gaps)
    assert tests["better"].tolist() == ["a", "neither", "c"]
    assert tests["holm_p_value"].tolist() == pytest.approx([3 * 2 / 2**10, 1, 3 * 2 / 2**10])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "statistic", "ends"),
    [
        # A resample of two values has the mean 0, 5 or 10, each in a quarter of the draws or more.
        ([0, 10], np.mean, (0, 10)),
        # The 0 is drawn three times or more in 5.8% of the resamples, and four or more in 0.7%.
        ([0, 5, 5, 5, 5], np.mean, (2, 5)),
        ([7], np.median, (7, 7)),
        ([1, 1, math.inf], np.median, (1, math.inf)),
    ],
)
def test_the_bootstrap_interval(values, statistic, ends):
    assert bootstrap_interval(np.array(values, float), statistic) == ends


def test_runs_without_a_plan_count_in_the_shares_and_not_in_the_mean():
    runs = pd.DataFrame({"total_cost": [120, None, 100, 110], "modes": ["a", None, "b", "c"]})
    summary = cost_summary(runs, optimum=100)
    assert (summary["modes"], summary["cost"], summary["gap_pct"]) == ("b", 100, 0)
    assert (summary["mean_cost"], summary["std_cost"], summary["mean_gap_pct"]) == (110, 10, 10)
    assert (summary["hit_pct"], summary["valid_pct"]) == (25, 75)
