"""The data of the pictures that compare solvers."""

import math

import pandas as pd
import pytest

from modalshift.plot.solvers import draw_convergence, draw_gaps_and_times, performance_profile


def lines(axes):
    return [line.get_xydata().tolist() for line in axes.lines]


def test_a_performance_profile_counts_a_missing_value_as_never_reached(axes):
    performance_profile(axes, pd.DataFrame({"GA": [10, 0, 0, math.nan]}))
    assert lines(axes) == [[[0, 0], [0, 50], [0, 50], [10, 75], [13, 75]]]


def test_each_instance_has_a_marker_and_each_size_a_mean(figure):
    gaps = {"GA": pd.Series([1, 3, 8])}
    times = {"GA": pd.Series([2, 4, 9]), "Exact": pd.Series([1, 1, 1])}
    draw_gaps_and_times(figure, pd.Series([10, 10, 110]), gaps, times, "Legs")
    gap, time = figure.axes
    assert lines(gap) == [[[9, 1], [11, 3], [110, 8]], [[10, 2], [110, 8]]]
    assert lines(time)[:2] == [[[9, 2], [11, 4], [110, 9]], [[10, 3], [110, 9]]]
    assert (time.get_legend_handles_labels()[1], time.get_yscale()) == (["GA", "Exact"], "log")


def test_convergence_is_the_median_within_its_quartiles(figure):
    columns = ["title", "generation", "q1_gap_pct", "median_gap_pct", "q3_gap_pct"]
    rows = [(title, *row) for title in "ab" for row in [(0, 4, 5, 7), (9, 0, 1, 2)]]
    draw_convergence(figure, pd.DataFrame(rows, columns=columns).assign(solver="GA"))
    first, second = figure.axes
    assert lines(first) == lines(second) == [[[0, 5], [9, 1]]]
    band = {tuple(corner) for corner in first.collections[0].get_paths()[0].vertices}
    assert band == {(0, 4), (0, 7), (9, 0), (9, 2)}
    assert (first.get_title(), first.get_xlim()) == ("a", pytest.approx((-0.15, 9)))
    assert (first.get_ylabel(), second.get_ylabel()) == ("Gap to the optimum (%)", "")
