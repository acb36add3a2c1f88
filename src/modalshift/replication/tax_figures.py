"""Figs 11 and 12 of the paper."""

import itertools
import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.model.index import Floats
from modalshift.pages.columns import reading_label, with_windows
from modalshift.plot.canvas import COLOURS, legend_below, marked, plain_numbers, style


def draw_fig11(figure: Figure, fig11: pd.DataFrame, currency: str) -> None:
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
        unit = f"{currency} per kg CO₂".strip()
        axes.set(xlim=(-linear_to / 5, end), xlabel=f"Carbon tax ({unit}, log scale)")
        title = reading_label(str(reading))
        axes.set_title(title[0].upper() + title[1:])
        plain_numbers(axes, "xy")
    panels[0].set(ylabel="CO₂ of the optimal plan (t)", ylim=(0, None))
    if "ga_co2_kg" in frame:
        panels[-1].plot([], [], "x", color="black", markersize=4, label="GA, best run")
    legend_below(figure, 4)


def _draw_windows(axes: Axes, rows: pd.DataFrame, windows: list[str], end: float) -> None:
    curves = [(w, c) for w, c in rows.dropna(subset="co2_kg").groupby("window", sort=False)]
    widths = _widths([curve["co2_kg"].to_numpy() for _, curve in curves])
    for width, (window, curve) in zip(widths, curves, strict=True):
        tax, tons = np.append(curve["carbon_tax"], end), curve["co2_kg"].to_numpy() / 1000
        look = marked(windows.index(str(window))) | {"markersize": 3.5 + width}
        axes.plot(
            tax,
            np.append(tons, tons[-1]),
            drawstyle="steps-post",
            linewidth=width,
            markevery=np.flatnonzero(curve["break_point"]).tolist(),
            label="the shipments' own windows" if window == "own" else f"{window} h",
            **look,
        )
        if "ga_co2_kg" in curve:
            axes.plot(tax[:-1], curve["ga_co2_kg"] / 1000, "x", color="black", markersize=4)
    notes = ["A filled marker is a change of plan."]
    if empty := [w for w in rows["window"].unique() if w not in dict(curves)]:
        notes.append(textwrap.fill(f"No plan in {', '.join(empty)}.", 45))
    axes.text(0.03, 0.03, "\n".join(notes), transform=axes.transAxes, fontsize=8)


def _widths(curves: list[Floats]) -> list[float]:
    """Each curve is wider than the later ones that it touches, so that it shows behind them."""
    widths = [1.4] * len(curves)
    for later, earlier in itertools.combinations(reversed(range(len(curves))), 2):
        if abs(curves[earlier][:, None] - curves[later]).min() <= max(map(max, curves)) / 100:
            widths[earlier] = min(max(widths[earlier], widths[later] + 1.1), 8)
    return widths


def draw_fig12(figure: Figure, fig12: pd.DataFrame) -> None:
    """The most CO2 that any tax saves in each window, beside the savings that the paper quotes."""
    frame, axes = with_windows(fig12), figure.subplots()
    series = [
        (f"Optimum, {reading_label(str(reading))}", rows["saving_pct"], "no plan", style(number))
        for number, (reading, rows) in enumerate(frame.groupby("reading", sort=False))
    ]
    windows = frame.drop_duplicates("window")
    if windows["printed_saving_pct"].notna().any():
        quoted = {"color": "white", "edgecolor": COLOURS[-1], "hatch": "////", "linewidth": 0.6}
        series.append(("Quoted in the paper", windows["printed_saving_pct"], "not quoted", quoted))
    width, places = 0.84 / len(series), np.arange(len(windows))
    for number, (label, values, missing, look) in enumerate(series):
        offset = (number - (len(series) - 1) / 2) * width
        bars = axes.bar(places + offset, values.fillna(0), 0.92 * width, label=label, **look)
        texts = [missing if pd.isna(value) else f"{value:.2f}" for value in values]
        for text in axes.bar_label(bars, texts, padding=2, fontsize=7):
            text.set_rotation(90 if text.get_text() == missing or len(places) > 7 else 0)
    top = max(values.fillna(0).max() for _, values, _, _ in series)
    axes.set_xticks(places, windows["window"], rotation=45 if len(places) > 7 else 0)
    axes.set(xlabel="Arrival window (h)", ylabel="Largest saving of CO₂ from a tax (%)")
    axes.set_ylim(0, 1.12 * top or 1)
    axes.grid(False, axis="x")
    figure.set_size_inches(7.2, 3.6)
    legend_below(figure, 3)
