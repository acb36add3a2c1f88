"""Solvers compared: gap and time against size, convergence, fronts, and the performance profile."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from modalshift.plot.style import (
    COLOURS,
    DASHES,
    PAGE_WIDTH,
    as_label,
    legend_below,
    plain_numbers,
    shortened,
)

_GAP = "Gap to the optimum (%)"
#: The instances of one size are spread over this share of the axis.
_SPREAD = 0.04
_PANELS_IN_A_ROW = 3
MOST_FRONTS = 6
_OBJECTIVE_LABELS = {"cost": "Cost without tax", "co2": "CO2 (kg)", "time": "Arrival (h)"}
#: A performance profile runs on to this multiple of its largest value, to show its last step.
_PROFILE_END = 1.3
#: A solver's colour, line and marker, as keywords of a plot.
Look = dict[str, Any]
Columns = Mapping[str, "pd.Series[float]"]

#: By label. An engine keeps its colour, whichever model it solves.
_LOOKS: dict[str, Look] = {
    "Exact": {"color": COLOURS[6], "linestyle": "-", "marker": "o"},
    "Heuristic": {"color": COLOURS[0], "linestyle": "-", "marker": "D"},
    "GA": {"color": COLOURS[1], "linestyle": "-", "marker": "s"},
    "GA variant": {"color": COLOURS[2], "linestyle": "--", "marker": "^"},
    "HiGHS": {"color": COLOURS[4], "linestyle": "-", "marker": "v"},
    "MILP": {"color": COLOURS[4], "linestyle": "-", "marker": "v"},  # On HiGHS.
    "HiGHS, paper model": {"color": COLOURS[4], "linestyle": ":", "marker": "X"},
    "CPLEX": {"color": COLOURS[5], "linestyle": "-", "marker": ">"},
    "CPLEX, paper model": {"color": COLOURS[5], "linestyle": ":", "marker": "P"},
    "cspy": {"color": COLOURS[3], "linestyle": "-", "marker": "<"},
}
_OTHER_COLOURS = ("#7B3294", "#8C510A", "#999933", "#666666")
#: Markers that leave each other in view where two fronts share a point.
_OPEN_MARKERS = ("x", "+", "1", "2", "3", "4")
_OTHER_MARKERS = ("*", "p", "h", "d", "H")


def solver_looks(labels: Iterable[str]) -> dict[str, Look]:
    """The look of each solver, in every picture. A researcher's own get theirs in order of name."""
    known = {label: _LOOKS.get(label.removesuffix(", flow model")) for label in labels}
    looks = {label: look for label, look in known.items() if look}
    for number, label in enumerate(sorted(known.keys() - looks.keys())):
        looks[label] = {
            "color": _OTHER_COLOURS[number % len(_OTHER_COLOURS)],
            "linestyle": DASHES[(number + number // len(_OTHER_COLOURS)) % len(DASHES)],
            "marker": _OTHER_MARKERS[number % len(_OTHER_MARKERS)],
        }
    return {label: look | {"markersize": 4.5} for label, look in looks.items()}


def draw_gaps_and_times(
    figure: Figure, sizes: "pd.Series[int]", gaps: Columns, times: Columns, size_label: str
) -> None:
    """Each solver's gap and time: a marker for each instance, and a line through the means."""
    gap_axes, time_axes = figure.subplots(1, 2, sharex=True)
    looks = solver_looks(times)
    for name in times:
        _draw_against_size(time_axes, sizes, times[name], looks[name])
        if name in gaps:
            _draw_against_size(gap_axes, sizes, gaps[name], looks[name])
        time_axes.plot([], [], label=as_label(name), **looks[name])
    gap_axes.set(ylabel=_GAP, title="Quality of the best run")
    time_axes.set(ylabel="CPU time of one run (s)", title="Time")
    if any((seconds > 0).any() for seconds in times.values()):
        time_axes.set_yscale("log")
    plain_numbers(time_axes)
    for axes in (gap_axes, time_axes):
        axes.set(xlabel=size_label, xticks=sizes.unique())
    legend_below(figure, 4)


def _draw_against_size(
    axes: Axes, sizes: "pd.Series[int]", values: "pd.Series[float]", look: Look
) -> None:
    """Instances of one size stand side by side, centred on that size."""
    same_size = sizes.groupby(sizes)
    count = same_size.transform("size")
    spread = _SPREAD * max(np.ptp(sizes), 1)
    x = sizes + spread * (same_size.cumcount() - (count - 1) / 2) / count
    axes.plot(x, values, **look | {"linestyle": "none"})
    axes.plot(values.groupby(sizes).mean(), lw=1.2, **look | {"marker": ""})


def draw_convergence(figure: Figure, curves: pd.DataFrame, x: str = "generation") -> None:
    """Median and quartiles over the seeds of the best valid plan so far; a panel for each title.

    Most of the fall comes early, so the scale of the column ``x`` is logarithmic.
    """
    panels = curves.groupby("title", sort=False)
    rows = math.ceil(panels.ngroups / _PANELS_IN_A_ROW)
    columns = min(panels.ngroups, _PANELS_IN_A_ROW)
    looks = solver_looks(curves["solver"].unique())
    figure.set_size_inches(PAGE_WIDTH, 0.9 + 1.9 * rows)
    for number, (title, panel) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1)
        _draw_convergence_panel(axes, panel, looks, x)
        axes.set_title(str(title).replace(", against", "\nagainst"), fontsize=8.5)
        is_lowest_in_its_column = number + columns >= panels.ngroups
        if is_lowest_in_its_column:
            axes.set_xlabel(f"{x.capitalize()} (log scale)")
        if number % columns == 0:
            axes.set_ylabel(_GAP)
    legend_below(figure, 2)


def _draw_convergence_panel(
    axes: Axes, panel: pd.DataFrame, looks: Mapping[str, Look], x: str
) -> None:
    for name, curve in panel.groupby("solver", sort=False):
        look = looks[str(name)] | {"marker": ""}
        label = f"{name}: median and quartiles"
        axes.plot(curve[x], curve["median_gap_pct"], label=label, **look)
        axes.fill_between(
            curve[x],
            curve["q1_gap_pct"],
            curve["q3_gap_pct"],
            color=look["color"],
            alpha=0.18,
            linewidth=0,
        )
    axes.set_xscale("symlog", linthresh=1, linscale=0.6)
    # Both axes start just below 0, so that a line at 0 is not hidden by the frame.
    top = max(axes.get_ylim()[1], 0.1)
    axes.set(xlim=(-0.15, panel[x].max() or 1), ylim=(-0.06 * top, top))
    plain_numbers(axes, "x")
    if x == "evaluations":  # Those run from 1 into the millions.
        axes.set_xlim(left=1)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.set_yscale("symlog", linthresh=1, linscale=0.6)
        axes.set_ylim(-0.1, max(1.5 * top, 1))
        plain_numbers(axes, "y")
        _name_the_missing(axes, panel, "median_gap_pct")


def _name_the_missing(axes: Axes, panel: pd.DataFrame, column: str) -> None:
    """Say which solvers have nothing to draw."""
    counts = panel.groupby("solver", sort=False)[column].count()
    if names := [as_label(str(name)) for name in counts.index[counts == 0]]:
        text = "\n".join(["Nothing to draw:", *names])
        axes.text(0.98, 0.98, text, transform=axes.transAxes, ha="right", va="top", fontsize=7)


def draw_fronts(figure: Figure, fronts: pd.DataFrame, objectives: Sequence[str]) -> None:
    """Each solver's points. An instance has a panel for each objective but the first."""
    x, *others = objectives
    panels = list(itertools.product(fronts.groupby("instance"), others))[:MOST_FRONTS]
    columns = min(len(panels), _PANELS_IN_A_ROW if len(others) == 1 else len(others))
    rows = math.ceil(len(panels) / columns)
    looks = solver_looks(fronts["solver"].unique())
    markers = dict(zip(sorted(looks.keys() - {"Exact"}), itertools.cycle(_OPEN_MARKERS)))
    figure.set_size_inches(PAGE_WIDTH, 1.0 + 2.2 * rows)
    for number, ((_, instance), y) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1)
        for name, points in instance.groupby("solver", sort=False):
            look = looks[str(name)] | {"linestyle": "none"}
            if name == "Exact":  # A ring, which leaves a point that matches it in view.
                look |= {"markersize": 9, "markerfacecolor": "none", "markeredgewidth": 0.7}
            else:
                look |= {"marker": markers[str(name)], "markersize": 6}
            axes.plot(points[x], points[y], label=as_label(str(name)), **look)
        _name_the_missing(axes, instance, x)
        axes.set_title(shortened(instance["case"].iloc[0]), fontsize=8.5)
        axes.set(xlabel=_OBJECTIVE_LABELS[x], ylabel=_OBJECTIVE_LABELS[y])
        axes.locator_params(nbins=4)
        plain_numbers(axes, "xy")
    legend_below(figure, 4)


def performance_profile(axes: Axes, values: pd.DataFrame) -> None:
    """For each column, the share of rows on which it is at most x (after Dolan and Moré, 2002).

    A missing value is never within any x.
    """
    largest = float(np.nan_to_num(values.to_numpy(float)).max(initial=0))
    end = _PROFILE_END * largest if largest else 1.0
    looks = solver_looks(values.columns)
    for name in values.columns:
        steps = np.sort(values[name].dropna().to_numpy(float))
        shares = 100 * np.searchsorted(steps, steps, side="right") / len(values)
        x = np.concatenate([steps[:1], steps, [end]])
        y = np.concatenate([np.zeros_like(steps[:1]), shares, [shares.max(initial=0)]])
        look = looks[name] | {"marker": ""}
        label = as_label(name) if len(steps) else f"{as_label(name)} (no plan)"
        axes.plot(x, y, drawstyle="steps-post", label=label, **look)
    axes.set(ylabel="Instances within it (%)", ylim=(-3, 104))
