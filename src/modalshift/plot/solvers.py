"""Solvers compared: gap and time against size, convergence, and the performance profile."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.plot.style import as_label, legend_below, marked, plain_numbers, style

_GAP = "Gap to the optimum (%)"
Columns = Mapping[str, "pd.Series[float]"]


def draw_gaps_and_times(
    figure: Figure, sizes: "pd.Series[int]", gaps: Columns, times: Columns
) -> None:
    """A marker for each instance. Instances of one size stand side by side."""
    gap, time = figure.subplots(1, 2, sharex=True)
    peers, room = sizes.groupby(sizes), 0.04 * max(np.ptp(sizes), 1)
    x = sizes + room * (peers.cumcount() - (peers.transform("size") - 1) / 2) / peers.transform(
        "size"
    )
    for number, name in enumerate(times):
        for axes, values in ((time, times[name]), (gap, gaps.get(name))):
            if values is not None:
                axes.plot(x, values, **marked(number) | {"linestyle": "none", "clip_on": False})
                axes.plot(values.groupby(sizes).mean(), linewidth=1.2, **style(number))
        time.plot([], [], label=as_label(name), **marked(number))
    gap.set(ylabel=_GAP, ylim=(0, None), title="Quality of the best run")
    time.set(ylabel="CPU time of one run (s)", title="Time")
    if any((seconds > 0).any() for seconds in times.values()):
        time.set_yscale("log")
    plain_numbers(time)
    for axes in (gap, time):
        axes.set(xlabel="Legs", xticks=sizes.unique())
    legend_below(figure, 4)


def draw_convergence(figure: Figure, curves: pd.DataFrame) -> None:
    """Median and quartiles over the seeds of the best valid plan so far; a panel for each title."""
    panels = curves.groupby("title", sort=False)
    rows, columns = math.ceil(panels.ngroups / 3), min(panels.ngroups, 3)
    figure.set_size_inches(7.2, 0.9 + 1.9 * rows)
    for place, (title, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        for number, (name, curve) in enumerate(panel.groupby("solver", sort=False)):
            x, look = curve["generation"], style(number)
            axes.plot(x, curve["median_gap_pct"], label=f"{name}: median and quartiles", **look)
            band = curve["q1_gap_pct"], curve["q3_gap_pct"]
            axes.fill_between(x, *band, color=look["color"], alpha=0.18, linewidth=0)
        axes.set_title(str(title), fontsize=8.5)
        axes.set(xlim=(0, panel["generation"].max() or 1), ylim=(0, None))
        axes.set(xlabel="Generation" if place > panels.ngroups - columns else "")
        axes.set(ylabel=_GAP if (place - 1) % columns == 0 else "")
    legend_below(figure, 2)


def performance_profile(axes: Axes, values: pd.DataFrame) -> None:
    """For each column, the share of rows on which it is at most x (after Dolan and Moré, 2002)."""
    end = 1.05 * float(np.nan_to_num(values.to_numpy(float)).max(initial=0)) or 1.0
    for number, name in enumerate(values.columns):
        steps = np.sort(values[name].dropna().to_numpy(float))
        shares = 100 * np.arange(1, len(steps) + 1) / len(values)
        x, y = (
            [*steps[:1], *steps, end],
            [*[0] * min(len(steps), 1), *shares, shares.max(initial=0)],
        )
        axes.plot(x, y, drawstyle="steps-post", label=as_label(str(name)), **style(number))
    axes.set(ylabel="Instances (%)", ylim=(0, 102))
