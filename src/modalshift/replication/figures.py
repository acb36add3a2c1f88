"""The pictures of the paper's corridor, of its plans, and of its Figs 11 and 12."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import KG_PER_TON, split_names
from modalshift.model import Network
from modalshift.model.index import Floats
from modalshift.pages.markup import with_windows
from modalshift.plot import style
from modalshift.plot.style import GREY, PAGE_WIDTH, legend_below, mode_colours
from modalshift.replication import paper

_INVESTMENT_LOOK: dict[str, Any] = {
    "linestyle": "none",
    "marker": "D",
    "markersize": 4.5,
    "color": style.INVESTMENT_COLOUR,
    "markeredgecolor": "black",
    "label": "investment",
}
_CLOSED_DASHES = (0.25, 0.5)
#: The height of one window's two strips and the gap below them. A strip's row is 1 high.
_WINDOW_HEIGHT = 2.6
#: Windows can share a plan. Hollow markers of different shapes show each that lies there.
_HOLLOW_MARKERS = {"linestyle": "-", "mfc": "none", "markersize": 6}
_PRINTED_LOOK = {"color": "white", "edgecolor": "black", "hatch": "////", "linewidth": 0.6}
#: The share of the space between two windows that a group of bars fills.
_GROUP_WIDTH = 0.84
#: With more windows than this, the labels are turned so that they do not overlap.
_MOST_WINDOWS_UPRIGHT = 7


def leg_lengths_km(network: Network) -> Floats:
    """The distance of each leg of the paper's corridor, which is the same for every mode."""
    lengths_km: Floats = network.links["distance_km"][network.links["mode"] == 0]
    return lengths_km


def draw_corridor(figure: Figure, audit: pd.DataFrame) -> None:
    """A lane for each mode, with its closed links, and the printed base plan across the lanes."""
    network = paper.paper_problem().network
    legs_km = leg_lengths_km(network)
    cities_km = _city_positions_km(network)
    figure.set_size_inches(PAGE_WIDTH, 2.9)
    axes = figure.subplots()
    _draw_lanes(axes, network, cities_km)

    base_plan = paper.base_rows(audit).iloc[0]
    lanes = np.array(paper.mode_indices(base_plan["modes"]))
    label = f"the plan {base_plan['modes']}"
    axes.step(cities_km, np.append(lanes, lanes[-1]), where="post", color="black", label=label)
    built = np.array([network.position[city] for city in split_names(base_plan["investments"])])
    between_lanes = (lanes[built - 1] + lanes[built]) / 2
    axes.plot(cities_km[built], between_lanes, **_INVESTMENT_LOOK)

    axes.set_xticks(cities_km, [f"City\n{city}" for city in network.cities])
    for start_km, length_km in zip(cities_km[:-1], legs_km, strict=True):
        text = f"{length_km:,.0f} km"
        axes.text(start_km + length_km / 2, -0.45, text, ha="center", fontsize=7.5)
    axes.set(ylim=(len(network.modes) - 0.6, -0.8), xlim=(-80, cities_km[-1] + 80))
    axes.grid(False, axis="y")
    axes.set_frame_on(False)
    axes.tick_params(length=0)
    legend_below(figure, 3)


def draw_plans(figure: Figure, table6: pd.DataFrame) -> None:
    """A panel for each tax, with each window's printed plan above its optimal plan."""
    network = paper.paper_problem().network
    frame = with_windows(table6).dropna(subset="printed_modes")
    frame = frame[frame["reading"] == frame["reading"].iloc[0]]
    windows = list(frame["window"].unique())
    taxes = frame.groupby("carbon_tax")

    figure.set_size_inches(PAGE_WIDTH, 0.9 + 0.55 * len(windows))
    panels = figure.subplots(1, taxes.ngroups, sharey=True, squeeze=False)[0]
    for axes, (tax, rows) in zip(panels, taxes, strict=True):
        for row in rows.to_dict("records"):
            y = _WINDOW_HEIGHT * windows.index(row["window"])
            _draw_strip(
                axes, y, row["printed_modes"], row["printed_investments"], row["printed_cost"]
            )
            if pd.isna(row["modes"]):
                axes.text(0, y + 1, "no plan exists", va="center", fontsize=8)
            else:
                _draw_strip(axes, y + 1, row["modes"], row["investments"], row["total_cost"])
        axes.set(
            xticks=[],
            xlim=(0, leg_lengths_km(network).sum() * 1.28),  # The costs stand on the right.
            title=f"Tax of ${tax:g} per kg" if tax else "No tax",
        )
        axes.set_frame_on(False)
        axes.tick_params(length=0)
        axes.grid(False)

    tick_labels = {}
    for number, window in enumerate(windows):
        tick_labels[_WINDOW_HEIGHT * number] = f"{window} h, printed"
        tick_labels[_WINDOW_HEIGHT * number + 1] = "optimal"
    panels[0].set_yticks(list(tick_labels), list(tick_labels.values()))
    panels[0].invert_yaxis()
    colours = mode_colours(network.modes)
    for index, mode in enumerate(network.modes):
        panels[-1].plot([], [], "s", color=colours[index], label=f"{index + 1} {mode}")
    legend_below(figure, 5)


def _city_positions_km(network: Network) -> Floats:
    """The distance of each city from the origin."""
    return np.append(0, np.cumsum(leg_lengths_km(network)))


def _draw_strip(axes: Axes, y: float, modes: str, investments: str, cost: float) -> None:
    """One plan as a strip of legs that are coloured by mode, with its investments and its cost."""
    network = paper.paper_problem().network
    cities_km = _city_positions_km(network)
    colours = mode_colours(network.modes)
    bars = axes.barh(
        y,
        width=leg_lengths_km(network),
        height=0.86,
        left=cities_km[:-1],
        color=[colours[index] for index in paper.mode_indices(modes)],
        edgecolor="white",
    )
    axes.bar_label(bars, modes.split("-"), label_type="center", color="white", fontsize=7.5)
    built_km = [cities_km[network.position[city]] for city in split_names(investments)]
    axes.plot(built_km, [y] * len(built_km), **_INVESTMENT_LOOK)
    axes.text(cities_km[-1] * 1.02, y, f"${cost:,.0f}", va="center", fontsize=8)


def _draw_lanes(axes: Axes, network: Network, cities_km: Floats) -> None:
    colours = mode_colours(network.modes)
    for link in network.links:
        ends_km = cities_km[[link["tail"], link["head"]]]
        lane = [link["mode"], link["mode"]]
        if link["capacity_t"] > 0:
            axes.plot(ends_km, lane, color=colours[link["mode"]], lw=7, solid_capstyle="butt")
        else:
            axes.plot(ends_km, lane, color=colours[link["mode"]], lw=7, dashes=_CLOSED_DASHES)
    label = "closed by the paper's Table 5"
    axes.plot([], [], color=GREY, lw=7, dashes=_CLOSED_DASHES, label=label)
    labels = []
    for code, (mode, rates) in enumerate(network.rates.items(), 1):
        labels.append(
            f"{code} {mode}: {rates.speed_kmh:g} km/h\n"
            f"${rates.cost_per_tkm:.2f}, {rates.co2_kg_per_tkm:g} kg CO₂ per t·km"
        )
    axes.set_yticks(range(len(labels)), labels, fontsize=8)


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
        title = paper.reading_label(str(reading))
        axes.set_title(title[0].upper() + title[1:])
        style.plain_numbers(axes, "xy")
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
    axes.axvline(paper.PAPER_TAX, color=GREY, linestyle="--", linewidth=0.9)
    text = f" the paper's tax, ${paper.PAPER_TAX:g}"
    transform = axes.get_xaxis_transform()
    axes.text(paper.PAPER_TAX, 0.2, text, transform=transform, color="#555555", fontsize=8)


def _draw_curves(axes: Axes, rows: pd.DataFrame, windows: list[str], last_tax: float) -> None:
    """The curve of each window that has a plan, and a note that names the other windows."""
    with_plan = rows.dropna(subset="co2_kg")
    for window, curve in with_plan.groupby("window", sort=False):
        tons = curve["co2_kg"].to_numpy() / KG_PER_TON
        look = style.marked(windows.index(str(window))) | _HOLLOW_MARKERS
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


class _Series(NamedTuple):
    """One bar in each window. ``blank_text`` stands in place of a blank value."""

    label: str
    values: "pd.Series[float]"
    look: Mapping[str, Any]
    blank_text: str = ""


def draw_printed_against_proven(figure: Figure, audit: pd.DataFrame) -> None:
    """The printed cost of each window beside the optimum under both readings, with the tax."""
    rows = with_windows(audit[audit["carbon_tax"] == paper.PAPER_TAX])
    series = [_Series("Printed in the paper", rows["printed_cost"] / 1000, _PRINTED_LOOK)]
    for reading in paper.PAPER_READINGS:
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
    label = f"{label_start} {paper.reading_label(reading)}"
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
