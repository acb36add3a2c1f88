"""The paper's problem, in a paragraph and a picture, for a reader who has not read the paper."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.summary import split_names
from modalshift.model import Network
from modalshift.model.index import Floats
from modalshift.pages.article import Block, Picture, Section
from modalshift.plot.style import GREY, legend_below, mode_colours
from modalshift.replication import paper
from modalshift.replication.figures import INVESTMENT, leg_lengths_km


def the_problem() -> Section:
    """What is to be chosen, and at what cost."""
    problem = paper.paper_problem()
    network = problem.network
    shipment = problem.shipments[0]
    text = (
        f"A shipment of {shipment.tons:g} t crosses a line of {len(network.cities)} cities, "
        f"{leg_lengths_km(network).sum():,.0f} km in all. Each leg goes by air (1), highway (2), "
        "rail (3) or water (4), so a plan is a sequence such as 2-2-1-1-2-2. Changing mode takes "
        f"time and money, and needs an investment of ${network.terminals['2'].investment:,.0f} in "
        "that city. The shipment must arrive inside a time window, neither early nor late. The "
        "task is to find the plan of least cost, including a carbon tax of "
        f"${paper.PAPER_TAX:g} per kg of CO2. Air is fast but dear and dirty, so the window "
        f"decides much. The *base case* has the window [{shipment.earliest_h:g}, "
        f"{shipment.latest_h:g}] h."
    )
    methods = (
        "The paper solves this with a genetic algorithm (GA). It compares the GA with a heuristic, "
        "and with an exact method: a solver for its mixed-integer linear program (MILP)."
    )
    caption = "The corridor, with the plan that the paper prints for its base case."
    blocks: list[Block] = [text.replace("$", r"\$"), Picture("corridor", caption), methods]
    return Section("The problem", blocks)


def draw_corridor(figure: Figure, audit: pd.DataFrame) -> None:
    """A lane for each mode, with its closed links, and the printed base plan across the lanes."""
    network = paper.paper_problem().network
    km = leg_lengths_km(network)
    cities_km = np.append(0, np.cumsum(km))
    figure.set_size_inches(7.2, 2.9)
    axes = figure.subplots()
    _draw_lanes(axes, network, cities_km)

    plan = paper.base_rows(audit).iloc[0]
    lanes = np.array([int(code) - 1 for code in plan["modes"].split("-")])
    steps = np.append(lanes, lanes[-1])
    axes.step(cities_km, steps, where="post", color="black", label=f"the plan {plan['modes']}")
    built = np.array([network.position[city] for city in split_names(plan["investments"])])
    axes.plot(cities_km[built], (lanes[built - 1] + lanes[built]) / 2, **INVESTMENT)

    axes.set_xticks(cities_km, [f"City\n{city}" for city in network.cities])
    for start, length in zip(cities_km, km, strict=False):
        axes.text(start + length / 2, -0.45, f"{length:,.0f} km", ha="center", fontsize=7.5)
    axes.set(ylim=(len(network.modes) - 0.6, -0.8), xlim=(-80, cities_km[-1] + 80))
    axes.grid(False, axis="y")
    axes.set_frame_on(False)
    axes.tick_params(length=0)
    legend_below(figure, 3)


def _draw_lanes(axes: Axes, network: Network, cities_km: Floats) -> None:
    colours = mode_colours(network.modes)
    for link in network.links:
        ends = cities_km[[link["tail"], link["head"]]]
        lane = [link["mode"], link["mode"]]
        if link["capacity_t"] > 0:
            axes.plot(ends, lane, color=colours[link["mode"]], lw=7, solid_capstyle="butt")
        else:
            axes.plot(ends, lane, color=colours[link["mode"]], lw=7, dashes=(0.25, 0.5))
    axes.plot([], [], color=GREY, lw=7, dashes=(0.25, 0.5), label="closed by the paper's Table 5")
    labels = [
        f"{number} {mode}: {rates.speed_kmh:g} km/h\n"
        f"${rates.cost_per_tkm:.2f}, {rates.co2_kg_per_tkm:g} kg CO₂ per t·km"
        for number, (mode, rates) in enumerate(network.rates.items(), 1)
    ]
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
