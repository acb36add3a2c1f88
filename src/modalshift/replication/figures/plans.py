"""The paper's corridor, and plans along it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import split_names
from modalshift.model import Network
from modalshift.model.index import Floats
from modalshift.pages.columns import with_windows
from modalshift.plot.style import GREY, INVESTMENT_COLOUR, PAGE_WIDTH, legend_below, mode_colours
from modalshift.replication import paper

_INVESTMENT_LOOK: dict[str, Any] = {
    "linestyle": "none",
    "marker": "D",
    "markersize": 4.5,
    "color": INVESTMENT_COLOUR,
    "markeredgecolor": "black",
    "label": "investment",
}
_CLOSED_DASHES = (0.25, 0.5)
#: The height of one window's two strips and the gap below them. A strip's row is 1 high.
_WINDOW_HEIGHT = 2.6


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
    axes.plot(
        [], [], color=GREY, lw=7, dashes=_CLOSED_DASHES, label="closed by the paper's Table 5"
    )
    labels = []
    for code, (mode, rates) in enumerate(network.rates.items(), 1):
        labels.append(
            f"{code} {mode}: {rates.speed_kmh:g} km/h\n"
            f"${rates.cost_per_tkm:.2f}, {rates.co2_kg_per_tkm:g} kg CO₂ per t·km"
        )
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
