"""Fig 11: the CO2 of the optimal plan against the carbon tax."""

import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import KG_PER_TON
from modalshift.pages.columns import with_windows
from modalshift.plot.style import GREY, PAGE_WIDTH, legend_below, marked, plain_numbers
from modalshift.replication.paper import PAPER_TAX, reading_label

#: Windows can share a plan. Hollow markers of different shapes show each that lies there.
_HOLLOW_MARKERS = {"linestyle": "-", "mfc": "none", "markersize": 6}


def draw_fig11(figure: Figure, fig11: pd.DataFrame, on_paper: bool) -> None:
    """A panel for each reading, in which each window's CO2 falls in steps as the tax rises."""
    frame = with_windows(fig11)
    windows = list(frame["window"].unique())
    readings = frame.groupby("reading", sort=False)
    last_tax = 1.5 * frame["carbon_tax"].max() or 1.0
    linear_up_to = _end_of_linear_scale(frame["carbon_tax"])
    unit = "$ per kg CO₂" if on_paper else "per kg CO₂"

    figure.set_size_inches(PAGE_WIDTH, 4.4)
    panels = figure.subplots(1, readings.ngroups, sharey=True, squeeze=False)[0]
    for axes, (reading, rows) in zip(panels, readings, strict=True):
        _draw_curves(axes, rows, windows, last_tax)
        axes.set_xscale("symlog", linthresh=linear_up_to, linscale=0.5)
        if on_paper:
            _mark_the_papers_tax(axes)
        axes.set(xlim=(-linear_up_to / 5, last_tax), xlabel=f"Carbon tax ({unit}, log scale)")
        title = reading_label(str(reading))
        axes.set_title(title[0].upper() + title[1:])
        plain_numbers(axes, "xy")
    panels[0].set(ylabel="CO₂ of the optimal plan (t)", ylim=(0, None))
    if "ga_co2_kg" in frame:
        panels[-1].plot([], [], "x", color="black", markersize=4, label="GA, best run")
    legend_below(figure, 4)


def _end_of_linear_scale(taxes: "pd.Series[float]") -> float:
    """The tax up to which the axis is linear, so that it can show 0.

    It is the first decile of the positive taxes, rounded down to a power of ten.
    """
    positive = taxes[taxes > 0]
    if positive.empty:
        return 1.0
    return float(10 ** math.floor(math.log10(positive.quantile(0.1))))


def _mark_the_papers_tax(axes: Axes) -> None:
    axes.axvline(PAPER_TAX, color=GREY, linestyle="--", linewidth=0.9)
    text = f" the paper's tax, ${PAPER_TAX:g}"
    transform = axes.get_xaxis_transform()
    axes.text(PAPER_TAX, 0.2, text, transform=transform, color="#555555", fontsize=8)


def _draw_curves(axes: Axes, rows: pd.DataFrame, windows: list[str], last_tax: float) -> None:
    """The curve of each window that has a plan, and a note that names the other windows."""
    with_plan = rows.dropna(subset="co2_kg")
    for window, curve in with_plan.groupby("window", sort=False):
        tons = curve["co2_kg"].to_numpy() / KG_PER_TON
        look = marked(windows.index(str(window))) | _HOLLOW_MARKERS
        break_points = np.flatnonzero(curve["break_point"]).tolist()
        axes.plot(
            np.append(curve["carbon_tax"], last_tax),
            np.append(tons, tons[-1]),
            drawstyle="steps-post",
            linewidth=1.2,
            markevery=[0, *break_points],
            label="the shipments' own windows" if window == "own" else f"{window} h",
            **look,
        )
        if "ga_co2_kg" in curve:
            ga_tons = curve["ga_co2_kg"] / KG_PER_TON
            axes.plot(curve["carbon_tax"], ga_tons, "x", c="black", markersize=3)

    notes = ["A hollow marker is where a plan begins."]
    without_plan = rows.loc[~rows["window"].isin(with_plan["window"]), "window"].unique()
    if len(without_plan):
        notes.append(textwrap.fill(f"No plan in {', '.join(without_plan)}.", width=45))
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(0.03, 0.03, "\n".join(notes), transform=axes.transAxes, fontsize=8, bbox=backing)
