"""The pictures of the paper's windows: its Figs 11 and 12, and printed against proven plans."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import split_names
from modalshift.model import Network
from modalshift.model.index import Floats
from modalshift.pages.columns import with_windows
from modalshift.plot.style import GREY, legend_below, marked, mode_colours, plain_numbers
from modalshift.replication.paper import PAPER_TAX, paper_problem, reading_label
from modalshift.replication.savings import both_savings

INVESTMENT: dict[str, Any] = {
    "linestyle": "none",
    "marker": "D",
    "markersize": 4.5,
    "color": "#F0E442",
    "markeredgecolor": "black",
    "label": "investment",
}
_PRINTED = {"color": "white", "edgecolor": "black", "hatch": "////", "linewidth": 0.6}


class _Bars(NamedTuple):
    """One bar in each window. ``missing`` stands in place of a blank value."""

    label: str
    values: "pd.Series[float]"
    missing: str
    look: Mapping[str, Any]


def leg_lengths_km(network: Network) -> Floats:
    """The distance of each leg of the paper's corridor."""
    km: Floats = network.links["distance_km"][network.links["mode"] == 0]
    return km


def _optima(reading: str, values: "pd.Series[float]") -> _Bars:
    """The optima of a reading have one colour, which no mode or solver has."""
    colour = "#33415C" if reading == "uncapacitated" else "#A3ADC2"
    return _Bars(f"Computed, {reading_label(reading)}", values, "no plan", {"color": colour})


def draw_printed_against_proven(figure: Figure, audit: pd.DataFrame) -> None:
    """The printed cost of each window beside the optimum under both readings, with the tax."""
    rows = with_windows(audit[audit["carbon_tax"] == PAPER_TAX])
    series = [_Bars("Printed in the paper", rows["printed_cost"] / 1000, "", _PRINTED)]
    for reading in ("uncapacitated", "table5"):
        bars = _optima(reading, rows[f"optimum_{reading}_cost"] / 1000)
        series.append(bars._replace(label=f"Optimum {reading_label(reading)}"))
    axes = figure.subplots()
    _draw_bars(axes, series, rows["window"], ".0f")
    axes.set(ylabel="Cost with the tax ($1,000)")
    figure.set_size_inches(7.2, 3.0)
    legend_below(figure, 3)


def draw_plans(figure: Figure, table6: pd.DataFrame) -> None:
    """A strip of legs for each plan, coloured by mode: printed above optimal."""
    network, frame = paper_problem().network, with_windows(table6).dropna(subset="printed_modes")
    frame = frame[frame["reading"] == frame["reading"].iloc[0]]
    km = leg_lengths_km(network)
    of_mode = mode_colours(network.modes)
    starts, windows = np.cumsum(km) - km, list(frame["window"].unique())
    taxes = frame.groupby("carbon_tax")
    figure.set_size_inches(7.2, 0.9 + 0.55 * len(windows))
    panels = figure.subplots(1, taxes.ngroups, sharey=True, squeeze=False)[0]
    for axes, (tax, rows) in zip(panels, taxes, strict=True):
        for row in rows.to_dict("records"):
            for offset, prefix, cost in ((0, "printed_", "printed_cost"), (1, "", "total_cost")):
                y = 2.6 * windows.index(row["window"]) + offset
                if not isinstance(plan := row[f"{prefix}modes"], str):
                    axes.text(0, y, "no plan exists", va="center", fontsize=8)
                    continue
                codes = plan.split("-")
                colours = [of_mode[int(code) - 1] for code in codes]
                bars = axes.barh(y, km, 0.86, starts, color=colours, edgecolor="white")
                axes.bar_label(bars, codes, label_type="center", color="white", fontsize=7.5)
                built = [
                    starts[network.position[c]] for c in split_names(row[f"{prefix}investments"])
                ]
                axes.plot(built, [y] * len(built), **INVESTMENT)
                axes.text(km.sum() * 1.02, y, f"${row[cost]:,.0f}", va="center", fontsize=8)
        axes.set(
            xticks=[],
            xlim=(0, km.sum() * 1.28),
            title=f"Tax of ${tax:g} per kg" if tax else "No tax",
        )
        axes.set_frame_on(False)
        axes.tick_params(length=0)
        axes.grid(False)
    places = [2.6 * i + offset for i in range(len(windows)) for offset in (0, 1)]
    panels[0].set_yticks(places, [t for w in windows for t in (f"{w} h, printed", "optimal")])
    panels[0].invert_yaxis()
    for number, mode in enumerate(network.modes):
        panels[-1].plot([], [], "s", color=of_mode[number], label=f"{number + 1} {mode}")
    legend_below(figure, 5)


def draw_fig11(figure: Figure, fig11: pd.DataFrame, on_paper: bool) -> None:
    """The optimum's CO2 as steps, with a marker at each break point; a panel for each reading."""
    frame = with_windows(fig11)
    windows, readings = list(frame["window"].unique()), frame.groupby("reading", sort=False)
    end = 1.5 * frame["carbon_tax"].max() or 1.0
    taxes = frame.loc[frame["carbon_tax"] > 0, "carbon_tax"]
    linear_to = 10 ** math.floor(math.log10(taxes.quantile(0.1))) if len(taxes) else 1.0
    figure.set_size_inches(7.2, 4.4)
    panels = figure.subplots(1, readings.ngroups, sharey=True, squeeze=False)[0]
    for axes, (reading, rows) in zip(panels, readings, strict=True):
        _draw_windows(axes, rows, windows, end)
        axes.set_xscale("symlog", linthresh=linear_to, linscale=0.5)
        unit = "$ per kg CO₂" if on_paper else "per kg CO₂"
        if on_paper:
            _mark_the_papers_tax(axes)
        axes.set(xlim=(-linear_to / 5, end), xlabel=f"Carbon tax ({unit}, log scale)")
        title = reading_label(str(reading))
        axes.set_title(title[0].upper() + title[1:])
        plain_numbers(axes, "xy")
    panels[0].set(ylabel="CO₂ of the optimal plan (t)", ylim=(0, None))
    if "ga_co2_kg" in frame:
        panels[-1].plot([], [], "x", color="black", markersize=4, label="GA, best run")
    legend_below(figure, 4)


def _mark_the_papers_tax(axes: Axes) -> None:
    axes.axvline(PAPER_TAX, color=GREY, linestyle="--", linewidth=0.9)
    text = f" the paper's tax, ${PAPER_TAX:g}"
    place = axes.get_xaxis_transform()
    axes.text(PAPER_TAX, 0.2, text, transform=place, color="#555555", fontsize=8)


def _draw_windows(axes: Axes, rows: pd.DataFrame, windows: list[str], end: float) -> None:
    curves = [(w, c) for w, c in rows.dropna(subset="co2_kg").groupby("window", sort=False)]
    for window, curve in curves:
        number, tons = windows.index(str(window)), curve["co2_kg"].to_numpy() / 1000
        # Windows can share a plan. Hollow markers of different shapes show each that lies there.
        look = marked(number) | {"linestyle": "-", "mfc": "none", "markersize": 6}
        changes = np.flatnonzero(curve["break_point"]).tolist()
        axes.plot(
            np.append(curve["carbon_tax"], end),
            np.append(tons, tons[-1]),
            drawstyle="steps-post",
            linewidth=1.2,
            markevery=[0, *changes],
            label="the shipments' own windows" if window == "own" else f"{window} h",
            **look,
        )
        if "ga_co2_kg" in curve:
            axes.plot(curve["carbon_tax"], curve["ga_co2_kg"] / 1000, "x", c="black", markersize=3)
    notes = ["A hollow marker is where a plan begins."]
    if empty := [w for w in rows["window"].unique() if w not in dict(curves)]:
        notes.append(textwrap.fill(f"No plan in {', '.join(empty)}.", 45))
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(0.03, 0.03, "\n".join(notes), transform=axes.transAxes, fontsize=8, bbox=backing)


def draw_fig12(figure: Figure, fig12: pd.DataFrame) -> None:
    """The most CO2 that a tax saves in each window: a panel for each plan that it starts from."""
    frame = with_windows(both_savings(fig12))
    printed = frame.dropna(subset="printed_co2_no_tax_kg")
    panels = figure.subplots(2 if len(printed) else 1, squeeze=False)[:, 0]
    if len(printed):
        series = [
            _Bars("Quoted in the paper", printed["printed_saving_pct"], "not quoted", _PRINTED),
            _optima("uncapacitated", printed["saving_from_printed_pct"]),
        ]
        _draw_bars(panels[0], series, printed["window"], ".2f")
        panels[0].set(title="From the paper's own untaxed plans (its Table 6)", xlabel="")
    readings = frame.groupby("reading", sort=False)
    series = [_optima(str(reading), rows["saving_pct"]) for reading, rows in readings]
    _draw_bars(panels[-1], series, frame["window"].drop_duplicates(), ".2f")
    panels[-1].set_title("From the true optimum without a tax")
    for axes in panels:
        axes.set_ylabel("Largest saving of CO₂ (%)")
    figure.set_size_inches(7.2, 1.2 + 2.1 * len(panels))
    legend_below(figure, 3)


def _draw_bars(axes: Axes, series: Sequence[_Bars], windows: "pd.Series[str]", form: str) -> None:
    """A group of bars for each window, with each value above its bar in this format."""
    width = 0.84 / len(series)
    places = np.arange(len(windows))
    crowded = len(places) > 7
    for number, each in enumerate(series):
        offset = (number - (len(series) - 1) / 2) * width
        heights = each.values.fillna(0)
        bars = axes.bar(places + offset, heights, 0.92 * width, label=each.label, **each.look)
        texts = [each.missing if pd.isna(value) else format(value, form) for value in each.values]
        for text in axes.bar_label(bars, texts, padding=2, fontsize=7.5):
            text.set_rotation(90 if text.get_text() == each.missing or crowded else 0)
    top = max(each.values.fillna(0).max() for each in series)
    axes.set_xticks(places, windows, rotation=45 if crowded else 0)
    axes.set(xlabel="Arrival window (h)", ylim=(0, 1.12 * top or 1))
    axes.grid(False, axis="x")
