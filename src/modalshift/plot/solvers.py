"""Solvers compared: gap and time against size, convergence, and the performance profile."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.plot.style import COLOURS, DASHES, as_label, legend_below, plain_numbers

_GAP = "Gap to the optimum (%)"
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
_OTHER_MARKERS = ("*", "p", "h", "d", "H")


def solver_looks(labels: Iterable[str]) -> dict[str, Look]:
    """The look of each solver, in every picture. A researcher's own get theirs in order of name."""
    known = {label: _LOOKS.get(label.removesuffix(", flow model")) for label in labels}
    others = sorted(label for label, look in known.items() if look is None)
    looks = {label: look for label, look in known.items() if look is not None}
    for number, label in enumerate(others):
        looks[label] = {
            "color": _OTHER_COLOURS[number % len(_OTHER_COLOURS)],
            "linestyle": DASHES[number % len(DASHES)],
            "marker": _OTHER_MARKERS[number % len(_OTHER_MARKERS)],
        }
    return {label: look | {"markersize": 4.5} for label, look in looks.items()}


def draw_gaps_and_times(
    figure: Figure, sizes: "pd.Series[int]", gaps: Columns, times: Columns
) -> None:
    """A marker for each instance. Instances of one size stand side by side."""
    gap, time = figure.subplots(1, 2, sharex=True)
    peers = sizes.groupby(sizes)
    count = peers.transform("size")
    room = 0.04 * max(np.ptp(sizes), 1)
    x = sizes + room * (peers.cumcount() - (count - 1) / 2) / count
    looks = solver_looks(times)
    for name in times:
        for axes, values in ((time, times[name]), (gap, gaps.get(name))):
            if values is not None:
                axes.plot(x, values, **looks[name] | {"linestyle": "none"})
                axes.plot(values.groupby(sizes).mean(), lw=1.2, **looks[name] | {"marker": ""})
        time.plot([], [], label=as_label(name), **looks[name])
    gap.set(ylabel=_GAP, title="Quality of the best run")
    time.set(ylabel="CPU time of one run (s)", title="Time")
    if any((seconds > 0).any() for seconds in times.values()):
        time.set_yscale("log")
    plain_numbers(time)
    for axes in (gap, time):
        axes.set(xlabel="Legs", xticks=sizes.unique())
    legend_below(figure, 4)


def draw_convergence(figure: Figure, curves: pd.DataFrame) -> None:
    """Median and quartiles over the seeds of the best valid plan so far; a panel for each title.

    Most of the fall comes in the first few generations, so their scale is logarithmic.
    """
    panels = curves.groupby("title", sort=False)
    rows = math.ceil(panels.ngroups / 3)
    columns = min(panels.ngroups, 3)
    looks = solver_looks(curves["solver"].unique())
    figure.set_size_inches(7.2, 0.9 + 1.9 * rows)
    for place, (title, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        for name, curve in panel.groupby("solver", sort=False):
            x = curve["generation"]
            look = looks[str(name)] | {"marker": ""}
            axes.plot(x, curve["median_gap_pct"], label=f"{name}: median and quartiles", **look)
            band = curve["q1_gap_pct"], curve["q3_gap_pct"]
            axes.fill_between(x, *band, color=look["color"], alpha=0.18, linewidth=0)
        axes.set_title(str(title), fontsize=8.5)
        axes.set_xscale("symlog", linthresh=1, linscale=0.6)
        top = max(axes.get_ylim()[1], 0.1)
        axes.set(xlim=(-0.15, panel["generation"].max() or 1), ylim=(-0.06 * top, top))
        plain_numbers(axes, "x")
        if place > panels.ngroups - columns:
            axes.set_xlabel("Generation (log scale)")
        if (place - 1) % columns == 0:
            axes.set_ylabel(_GAP)
    legend_below(figure, 2)


def performance_profile(axes: Axes, values: pd.DataFrame) -> None:
    """For each column, the share of rows on which it is at most x (after Dolan and Moré, 2002)."""
    end = 1.3 * float(np.nan_to_num(values.to_numpy(float)).max(initial=0)) or 1.0
    looks = solver_looks(values.columns)
    for name in values.columns:
        steps = np.sort(values[name].dropna().to_numpy(float))
        shares = 100 * np.searchsorted(steps, steps, side="right") / len(values)
        x = np.append(steps, end)
        y = np.append(shares, shares.max(initial=0))
        look = looks[name] | {"marker": ""}
        axes.plot(x, y, drawstyle="steps-post", label=as_label(name), **look)
    axes.set(ylabel="Instances within it (%)", ylim=(-3, 104))
