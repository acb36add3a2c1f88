"""The tax curve, the frontier and the deadline curve of one problem."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from modalshift.analysis.summary import split_names
from modalshift.model.index import Floats
from modalshift.plot.canvas import (
    COLOURS,
    GREY,
    as_label,
    legend_below,
    plain_numbers,
    style,
)

_TAX = "Carbon tax (per kg CO₂)"


def step_edges(starts: "pd.Series[float]", end: float) -> Floats:
    """The edges of a step plot. An open last step is drawn a quarter beyond the last break."""
    first, last = starts.iloc[0], starts.iloc[-1]
    return np.append(starts, end if end < math.inf else last + ((last - first) / 4 or 1.0))


def draw_tax_curve(figure: Figure, curve: pd.DataFrame) -> None:
    """CO2 against the tax; then cost, or for many shipments the modal split and terminals."""
    edges = step_edges(curve["tax_from"], curve["tax_to"].iloc[-1])
    shares = [name for name in curve.columns if name.startswith("share_")]
    figure.set_size_inches(7.2, 3.1)
    panels = figure.subplots(1, 3 if shares else 2, sharex=True)
    _steps(panels[0], edges, curve["co2_kg"] / 1000, "CO₂ (t)")
    if shares:
        for number, name in enumerate(shares):
            label = as_label(name.removeprefix("share_").removesuffix("_pct"))
            panels[1].stairs(
                curve[name], edges, baseline=None, lw=1.6, label=label, **style(number)
            )
        panels[1].set(ylabel="Modal split (%)", ylim=(0, None))
        built = curve["investments"].map(split_names).map(len)
        _steps(panels[2], edges, built, "Terminals built")
        panels[2].yaxis.set_major_locator(MaxNLocator(integer=True))
        legend_below(figure, 6)
    else:
        _steps(panels[1], edges, curve["untaxed_cost"], "Cost without the tax")
    if len(edges) > 4 and edges[-1] > 30 * edges[len(edges) // 2]:
        panels[0].set_xscale(
            "symlog", linthresh=10 ** math.floor(math.log10(edges[len(edges) // 4]))
        )
    for axes in panels:
        axes.set(xlabel=_TAX, xlim=(0, edges[-1]))
        plain_numbers(axes, "x")
    figure.suptitle(_title("The optimal plan at each carbon tax", curve))


def draw_frontier(figure: Figure, frontier: pd.DataFrame) -> None:
    """Cost against CO2, with the plans that no tax selects left hollow."""
    axes = figure.subplots()
    co2, cost = frontier["co2_kg"] / 1000, frontier["untaxed_cost"]
    if "selected_by_tax" in frontier:
        taxed = frontier["selected_by_tax"]
        axes.plot(co2, cost, color=GREY, linewidth=0.8, drawstyle="steps-pre")
        axes.plot(co2[taxed], cost[taxed], "o", color=COLOURS[0], label="selected by some tax")
        if not taxed.all():
            label = "selected by no tax"
            axes.plot(co2[~taxed], cost[~taxed], "s", color=COLOURS[1], mfc="white", label=label)
    else:
        axes.plot(co2, cost, "o:", color=COLOURS[0], label="cheapest plan under a CO₂ cap")
    axes.set(xlabel="CO₂ (t)", ylabel="Cost without tax")
    axes.set_title(_title("The cost–CO₂ frontier", frontier))
    plain_numbers(axes, "xy")
    axes.legend()


def draw_deadline_curve(figure: Figure, curve: pd.DataFrame) -> None:
    """Cost and CO2 of the optimal plan against the deadline."""
    edges = step_edges(curve["deadline_h"], math.inf)
    figure.set_size_inches(7.2, 3.1)
    cost, co2 = figure.subplots(1, 2, sharex=True)
    _steps(cost, edges, curve["total_cost"], "Total cost")
    _steps(co2, edges, curve["co2_kg"] / 1000, "CO₂ (t)")
    for axes in (cost, co2):
        axes.set_xlabel("Deadline (h)")
    figure.suptitle(_title("The optimal plan at each deadline", curve))


def _steps(axes: Axes, edges: Floats, values: "pd.Series[float]", label: str) -> None:
    axes.stairs(values, edges, baseline=None, linewidth=1.6, color="#333333")
    axes.set_ylabel(label)
    plain_numbers(axes)


def _title(title: str, frame: pd.DataFrame) -> str:
    return title if frame["proven"].all() else f"{title} (not proven: a limit was reached)"
