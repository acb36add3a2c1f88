"""The data and the labels of the three curves."""

import math

import pandas as pd
import pytest

from modalshift import InputError, plot
from modalshift.plot.curves import draw_curve

TAXES = pd.DataFrame(
    {
        "tax_from": [0, 1, 4],
        "tax_to": [1, 4, math.inf],
        "untaxed_cost": [100, 1100, 7100],
        "co2_kg": [3000, 2000, 500],
        "investments": ["", "A", "A; B"],
        "share_road_pct": [100, 60, 10],
        "share_rail_pct": [0, 40, 90],
        "proven": True,
    }
)
FRONTIER = pd.DataFrame(
    {
        "untaxed_cost": [10, 18, 20],
        "co2_kg": [3000, 2000, 500],
        "selected_by_tax": [True, False, True],
        "proven": True,
        "sampled": False,
    }
)
DEADLINES = pd.DataFrame(
    {
        "deadline_h": [2, 10],
        "total_cost": [50, 30],
        "co2_kg": [4000, 1500],
        "route": "A –road– B",
        "proven": True,
        "sampled": False,
    }
)


def steps(axes):
    """The heights and the edges of each step line."""
    data = [patch.get_data() for patch in axes.patches]
    return [(step.values.tolist(), step.edges.tolist()) for step in data]


def points(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.lines}


@pytest.mark.parametrize(
    ("show", "label", "heights"),
    [
        ("co2", "CO₂ (t)", [[3, 2, 0.5]]),
        ("cost", "Cost without the tax (€)", [[100, 1100, 7100]]),
        ("terminals", "Terminals built", [[0, 1, 2]]),
        ("split", "Modal split (%)", [[100, 60, 10], [0, 40, 90]]),
    ],
)
def test_the_tax_curve_steps_at_its_break_points(axes, show, label, heights):
    plot.tax_curve(TAXES, axes, show, currency="€")
    assert steps(axes) == [(line, [0, 1, 4, 5]) for line in heights]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Carbon tax (€ per kg CO₂)", label)
    assert (axes.get_title(), axes.get_xlim()) == ("The optimal plan at each carbon tax", (0, 5))
    assert axes.get_legend_handles_labels()[1] == ["road", "rail"] * (show == "split")


@pytest.mark.parametrize(
    ("starts", "end", "last_edge", "scale"),
    [
        ([0], math.inf, 1, "linear"),
        ([0, 1, 2, 3], 60, 60, "linear"),
        ([0, 1, 2, 3], 61, 61, "symlog"),
    ],
)
def test_the_axis_of_taxes(axes, starts, end, last_edge, scale):
    curve = pd.DataFrame({"tax_from": starts, "tax_to": [*starts[1:], end]})
    plot.tax_curve(curve.assign(co2_kg=1, proven=False), axes)
    assert (steps(axes)[0][1], axes.get_xscale()) == ([*starts, last_edge], scale)
    assert axes.get_title().endswith("tax (not proven: a limit was reached)")


def test_the_frontier_sets_apart_the_plans_that_no_tax_selects(axes):
    drawn = points(plot.frontier(FRONTIER, axes))
    assert drawn["selected by some tax"] == [[3, 10], [0.5, 20]]
    assert drawn["selected by no tax"] == [[2, 18]]
    assert (axes.lines[0].get_drawstyle(), axes.get_xlabel()) == ("steps-pre", "CO₂ (t)")


def test_a_sampled_frontier_is_dotted_and_says_so(axes):
    plot.frontier(FRONTIER.assign(sampled=True).drop(columns="selected_by_tax"), axes)
    assert points(axes)["cheapest plan under a CO₂ cap"] == [[3, 10], [2, 18], [0.5, 20]]
    assert axes.lines[0].get_linestyle() == ":"
    assert axes.get_title() == "The cost–CO₂ frontier (sampled: other plans may lie between)"


def test_each_row_of_the_deadline_curve_holds_until_the_next(figure):
    draw_curve(figure, DEADLINES)
    cost, co2 = figure.axes
    assert (steps(cost), steps(co2)) == ([([50, 30], [2, 10, 12])], [([4, 1.5], [2, 10, 12])])
    assert (cost.get_xlabel(), cost.get_ylabel()) == ("Deadline (h)", "Total cost")
    assert (figure.get_suptitle(), cost.get_title()) == ("The optimal plan at each deadline", "")


def test_a_sampled_deadline_curve_has_points_and_no_steps(axes):
    plot.deadline_curve(DEADLINES.assign(sampled=True).drop(columns="route"), axes)
    assert (list(points(axes).values()), steps(axes)) == ([[[2, 50], [10, 30]]], [])
    assert axes.get_xlabel() == "One deadline for all, not their own (h)"


def test_the_tax_curve_of_many_shipments_has_three_panels(figure):
    draw_curve(figure, TAXES)
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["CO₂ (t)", "Modal split (%)", "Terminals built"]


def test_what_cannot_be_drawn():
    with pytest.raises(TypeError, match=r"the frame that modalshift\.tax_curve\(problem\)"):
        plot.tax_curve(FRONTIER)
    with pytest.raises(InputError, match="the curve is empty"):
        plot.frontier(FRONTIER[:0])
    with pytest.raises(InputError, match="unknown figure 'split'"):
        plot.tax_curve(TAXES.drop(columns=["share_road_pct", "share_rail_pct"]), show="split")
