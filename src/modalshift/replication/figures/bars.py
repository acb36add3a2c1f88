"""Printed beside computed figures, as a group of bars for each window."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.pages.columns import with_windows
from modalshift.plot.style import PAGE_WIDTH, legend_below
from modalshift.replication.paper import PAPER_READINGS, PAPER_TAX, reading_label

_PRINTED_LOOK = {"color": "white", "edgecolor": "black", "hatch": "////", "linewidth": 0.6}
#: The share of the space between two windows that a group of bars fills.
_GROUP_WIDTH = 0.84
#: With more windows than this, the labels are turned so that they do not overlap.
_MOST_WINDOWS_UPRIGHT = 7


class _Series(NamedTuple):
    """One bar in each window. ``blank_text`` stands in place of a blank value."""

    label: str
    values: "pd.Series[float]"
    look: Mapping[str, Any]
    blank_text: str = ""


def draw_printed_against_proven(figure: Figure, audit: pd.DataFrame) -> None:
    """The printed cost of each window beside the optimum under both readings, with the tax."""
    rows = with_windows(audit[audit["carbon_tax"] == PAPER_TAX])
    series = [_Series("Printed in the paper", rows["printed_cost"] / 1000, _PRINTED_LOOK)]
    for reading in PAPER_READINGS:
        series.append(_computed("Optimum", reading, rows[f"optimum_{reading}_cost"] / 1000))
    axes = figure.subplots()
    _draw_bars(axes, series, rows["window"], ".0f")
    axes.set(ylabel="Cost with the tax ($1,000)")
    figure.set_size_inches(PAGE_WIDTH, 3.0)
    legend_below(figure, 3)


def draw_fig12(figure: Figure, fig12: pd.DataFrame) -> None:
    """The most CO2 that a tax saves in each window, from the printed plan and from the optimum."""
    frame = with_windows(fig12)
    printed = frame.dropna(subset="printed_co2_no_tax_kg")
    panels = figure.subplots(2 if len(printed) else 1, squeeze=False)[:, 0]
    if len(printed):
        quoted = printed["printed_saving_pct"]
        series = [
            _Series("Quoted in the paper", quoted, _PRINTED_LOOK, blank_text="not quoted"),
            _computed("Computed,", "uncapacitated", printed["saving_from_printed_pct"]),
        ]
        _draw_bars(panels[0], series, printed["window"], ".2f")
        panels[0].set(title="From the paper's own untaxed plans (its Table 6)", xlabel="")

    series = []
    for reading, rows in frame.groupby("reading", sort=False):
        series.append(_computed("Computed,", str(reading), rows["saving_pct"]))
    _draw_bars(panels[-1], series, frame["window"].drop_duplicates(), ".2f")
    panels[-1].set_title("From the true optimum without a tax")
    for axes in panels:
        axes.set_ylabel("Largest saving of CO₂ (%)")
    figure.set_size_inches(PAGE_WIDTH, 1.2 + 2.1 * len(panels))
    legend_below(figure, 3)


def _computed(label_start: str, reading: str, values: "pd.Series[float]") -> _Series:
    """Our figures under a reading. Each reading has one colour, which no mode or solver has."""
    colour = "#33415C" if reading == "uncapacitated" else "#A3ADC2"
    label = f"{label_start} {reading_label(reading)}"
    return _Series(label, values, look={"color": colour}, blank_text="no plan")


def _draw_bars(
    axes: Axes, all_series: Sequence[_Series], windows: "pd.Series[str]", number_format: str
) -> None:
    """A group of bars for each window, with each value written above its bar."""
    width = _GROUP_WIDTH / len(all_series)
    centres = np.arange(len(windows))
    is_crowded = len(windows) > _MOST_WINDOWS_UPRIGHT
    for number, series in enumerate(all_series):
        offset = (number - (len(all_series) - 1) / 2) * width
        heights = series.values.fillna(0)
        bars = axes.bar(centres + offset, heights, 0.92 * width, label=series.label, **series.look)
        texts = [
            series.blank_text if pd.isna(value) else format(value, number_format)
            for value in series.values
        ]
        for text in axes.bar_label(bars, texts, padding=2, fontsize=7.5):
            if is_crowded or text.get_text() == series.blank_text:
                text.set_rotation(90)
    tallest = max(series.values.fillna(0).max() for series in all_series)
    axes.set_xticks(centres, windows, rotation=45 if is_crowded else 0)
    axes.set(xlabel="Arrival window (h)", ylim=(0, 1.12 * tallest or 1))
    axes.grid(False, axis="x")
