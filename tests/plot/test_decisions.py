"""What the pictures of the investments and of the sensitivity draw."""

import math

import pytest

import modalshift as ms
from tests.analysis.cases import FAR, FUTURES, HUB, problem_of


def widths(axes):
    return [round(bar.get_width(), 6) for bar in axes.patches]


def lines(axes, label):
    return [list(line.get_xdata()) for line in axes.lines if line.get_label() == label]


def test_a_break_even_is_a_bar_and_a_price_is_a_stroke(axes):
    ms.plot.investments(ms.investments(problem_of(FUTURES)), axes)
    assert (widths(axes), lines(axes, "its price")) == ([280], [[300]])
    assert [text.get_text() for text in axes.get_legend().texts] == ["its price", "not built"]


def test_a_range_has_a_bar_only_as_far_as_is_certain(figure):
    table = ms.investments(problem_of(HUB))
    closed, open_ended = figure.subplots(2)
    ms.plot.investments(table.assign(break_even_low=500), closed)
    assert (widths(closed), lines(closed, "not proven: its range")) == ([500], [[500, 800]])
    ms.plot.investments(table.assign(break_even_high=math.inf), open_ended)
    assert [text.get_text() for text in open_ended.texts] == ["not proven"]


def test_the_tornado_marks_where_the_design_changes(axes):
    problem = problem_of(FAR | {"terminals": "city,investment|B,750"}, carbon_tax=0.001)
    table = ms.sensitivity(problem)
    ms.plot.sensitivity(table, axes)
    assert widths(axes) == table["cost_difference"].round(6).tolist()
    assert axes.get_yticklabels()[0].get_text() == "demand"
    marked = [x for (x,) in lines(axes, "the design changes")]
    assert marked == table.loc[table["design_changes"], "cost_difference"].tolist() != []


def test_other_frames_are_refused(axes):
    table = ms.investments(problem_of(HUB))
    with pytest.raises(TypeError, match=r"modalshift\.sensitivity"):
        ms.plot.sensitivity(table, axes)
    with pytest.raises(ms.InputError, match="empty"):
        ms.plot.investments(table.head(0), axes)
