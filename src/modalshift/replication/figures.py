"""The pictures of the paper's windows: its Figs 11 and 12, and printed against proven plans."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import split_names
from modalshift.pages.columns import with_windows
from modalshift.plot.style import COLOURS, legend_below, marked, plain_numbers, style
from modalshift.replication.paper import PAPER_TAX, paper_problem, reading_label

_PRINTED = {"color": "white", "edgecolor": COLOURS[-1], "hatch": "////", "linewidth": 0.6}


def draw_printed_against_proven(figure: Figure, audit: pd.DataFrame) -> None:
    """The printed cost of each window beside the optimum under both readings, with the tax."""
    rows, axes = with_windows(audit[audit["carbon_tax"] == PAPER_TAX]), figure.subplots()
    series = [("Printed", rows["printed_cost"] / 1000, "", _PRINTED)]
    for number, (reading, text) in enumerate(
        (("uncapacitated", "Proven, no capacities"), ("table5", "Proven, Table 5"))
    ):
        series.append((text, rows[f"optimum_{reading}_cost"] / 1000, "no plan", style(number)))
    _draw_bars(axes, series, rows["window"], ".0f")
    axes.set(ylabel="Cost with the tax ($1,000)")
    figure.set_size_inches(4.7, 2.9)
    legend_below(figure, 3)


def draw_plans(figure: Figure, table6: pd.DataFrame) -> None:
    """A strip of legs for each plan, coloured by mode: printed above optimal."""
    network, frame = paper_problem().network, with_windows(table6).dropna(subset="printed_modes")
    frame = frame[frame["reading"] == frame["reading"].iloc[0]]
    km = network.links["distance_km"][network.links["mode"] == 0]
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
                colours = [COLOURS[int(code) - 1] for code in codes]
                bars = axes.barh(y, km, 0.86, starts, color=colours, edgecolor="white")
                axes.bar_label(bars, codes, label_type="center", color="white", fontsize=7.5)
                built = [
                    starts[network.position[c]] for c in split_names(row[f"{prefix}investments"])
                ]
                axes.plot(
                    built, [y] * len(built), "D", color="#F0E442", mec="k", ms=4, label="investment"
                )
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
        panels[-1].plot([], [], "s", color=COLOURS[number], label=f"{number + 1} {mode}")
    legend_below(figure, 5)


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
    for window, curve in curves:
        number, tons = windows.index(str(window)), curve["co2_kg"].to_numpy() / 1000
        # Windows can share a plan. Hollow markers of growing size show each one that lies there.
        look = marked(number) | {
            "linestyle": "-",
            "mfc": "none",
            "markersize": 4 + 0.9 * (number % 7),
        }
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
    axes.text(0.03, 0.03, "\n".join(notes), transform=axes.transAxes, fontsize=8)


def draw_fig12(figure: Figure, fig12: pd.DataFrame) -> None:
    """The most CO2 that any tax saves in each window, beside the savings that the paper quotes."""
    frame, axes = with_windows(fig12), figure.subplots()
    series = [
        (f"Optimum, {reading_label(str(reading))}", rows["saving_pct"], "no plan", style(number))
        for number, (reading, rows) in enumerate(frame.groupby("reading", sort=False))
    ]
    windows = frame.drop_duplicates("window")
    if windows["printed_saving_pct"].notna().any():
        series.append(
            ("Quoted in the paper", windows["printed_saving_pct"], "not quoted", _PRINTED)
        )
    _draw_bars(axes, series, windows["window"], ".2f")
    axes.set(ylabel="Largest saving of CO₂ from a tax (%)")
    figure.set_size_inches(7.2, 3.6)
    legend_below(figure, 3)


def _draw_bars(
    axes: Axes,
    series: Sequence[tuple[str, "pd.Series[float]", str, Mapping[str, Any]]],
    windows: "pd.Series[str]",
    form: str,
) -> None:
    """A group of bars for each window. A series is its label, values, word for a blank and look."""
    width, places = 0.84 / len(series), np.arange(len(windows))
    for number, (label, values, missing, look) in enumerate(series):
        offset = (number - (len(series) - 1) / 2) * width
        bars = axes.bar(places + offset, values.fillna(0), 0.92 * width, label=label, **look)
        texts = [missing if pd.isna(value) else format(value, form) for value in values]
        for text in axes.bar_label(bars, texts, padding=2, fontsize=7):
            text.set_rotation(90 if text.get_text() == missing or len(places) > 7 else 0)
    top = max(values.fillna(0).max() for _, values, _, _ in series)
    axes.set_xticks(places, windows, rotation=45 if len(places) > 7 else 0)
    axes.set(xlabel="Arrival window (h)", ylim=(0, 1.12 * top or 1))
    axes.grid(False, axis="x")
