"""A plan drawn on its network: one route, or the flows of many shipments."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, offset_copy

from modalshift.model import Evaluation, Network
from modalshift.model.index import Floats
from modalshift.plot.layout import positions
from modalshift.plot.style import GREY, as_label, legend_below, style

_MOST_NAMED = 60
_WIDEST = 7.0
_CORNERS: list[dict[str, Any]] = [
    {"position": (x, y), "ha": across, "va": up}
    for y, up in ((3, "bottom"), (-4, "top"))
    for x, across in ((5, "left"), (-5, "right"))
]


def draw_plan(figure: Figure, network: Network, plan: Evaluation, title: str) -> None:
    """Grey links, with the used ones coloured by mode and, for many shipments, sized by tons."""
    place, is_map = positions(network)
    axes = figure.subplots()
    stretch = 1 / max(math.cos(math.radians(place[:, 1].mean())), 0.2) if is_map else 1.0
    width, height = np.maximum(np.ptp(place, axis=0), 1e-9)
    figure.set_size_inches(7.2, np.clip(6.4 * stretch * height / width, 1.2, 7.5) + 1.3)
    axes.set_aspect(stretch, adjustable="datalim")
    axes.margins(0.1)
    axes.grid(False)
    if is_map:
        axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    else:
        axes.set_axis_off()
    axes.set_title(
        title if is_map else f"{title}\n(a diagram: no coordinates were given)", wrap=True
    )

    pairs = np.unique(np.sort(np.c_[network.links["tail"], network.links["head"]]), axis=0)
    unused = LineCollection(list(place[pairs]), colors="#cfcfcf", linewidths=0.7, zorder=1)
    axes.add_collection(unused)
    _draw_flows(axes, network, plan, place)
    _draw_cities(axes, network, plan, place)
    legend_below(figure, 4)


def _draw_flows(axes: Axes, network: Network, plan: Evaluation, place: Floats) -> None:
    tons: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for link, load in plan.loads_t.items():
        tail, head, mode = network.links[link].item()[:3]
        tons[min(tail, head), max(tail, head)][mode] += load
    most, several = max(max(by.values()) for by in tons.values()), len(plan.trips) > 1
    for pair, by_mode in tons.items():
        ends = place[list(pair)]
        along = (ends[1] - ends[0]) * (1, float(axes.get_aspect()))
        across = np.array([-along[1], along[0]]) / max(float(np.linalg.norm(along)), 1e-12)
        widths = {
            m: 0.7 + (_WIDEST - 0.7) * t / most if several else 2.6 for m, t in by_mode.items()
        }
        edge = -sum(widths.values()) / 2
        for mode, width in sorted(widths.items()):  # Side by side, so that none hides another.
            x, y = across * (edge + width / 2)
            shifted = offset_copy(axes.transData, axes.get_figure(root=True), x, y, "points")
            look = {**style(mode), **({"linestyle": "-"} if several else {})}
            axes.add_line(Line2D(*ends.T, linewidth=width, transform=shifted, zorder=2, **look))
            edge += width
    for mode in sorted({mode for by_mode in tons.values() for mode in by_mode}):
        look = {**style(mode), **({"linestyle": "-"} if several else {})}
        axes.plot([], [], linewidth=2.6, label=as_label(network.modes[mode]), **look)
    if several:
        axes.plot([], [], color=GREY, linewidth=_WIDEST, label=f"{most:,.0f} t, both ways")


def _draw_cities(axes: Axes, network: Network, plan: Evaluation, place: Floats) -> None:
    count = len(network.cities)
    axes.scatter(
        place[:, 0], place[:, 1], s=min(14, 3000 / count), color=GREY, linewidths=0, zorder=3
    )
    marks = {"investment": (plan.investments, "D", "#F0E442")}
    if len(plan.trips) == 1:
        trip = plan.trips[0]
        changes = [leg.origin for leg in trip.legs if leg.transfer]
        marks["existing transfer"] = tuple(set(changes) - set(plan.investments)), "D", "white"
        marks["origin"] = (trip.shipment.origin,), "o", "white"
        marks["destination"] = (trip.shipment.destination,), "s", "black"
    notable = set[str]()
    for label, (cities, marker, colour) in marks.items():
        if cities:
            x, y = place[[network.position[city] for city in cities]].T
            axes.scatter(x, y, 48, colour, marker=marker, edgecolors="k", zorder=4, label=label)
            notable.update(cities)
    named = network.cities if count <= _MOST_NAMED else sorted(notable)[:_MOST_NAMED]
    _name_cities(axes, {city: place[network.position[city]] for city in named}, notable)


def _name_cities(axes: Axes, spots: dict[str, Floats], notable: set[str]) -> None:
    """Put each name in the corner of its city where it overlaps the fewest earlier names."""
    axes.autoscale_view()
    axes.apply_aspect()
    halo, taken = [withStroke(linewidth=2, foreground="white")], list[Bbox]()
    for city, spot in spots.items():
        name = axes.annotate(
            city if len(city) <= 30 else f"{city[:29]}…",
            tuple(spot),
            (0, 0),
            textcoords="offset points",
            fontsize=8,
            color="black" if city in notable else "#444444",
            path_effects=halo,
            zorder=5,
        )
        boxes = []
        for corner in _CORNERS:
            name.set(**corner)
            boxes.append(name.get_window_extent())
        best = min(range(len(boxes)), key=lambda i: boxes[i].count_overlaps(taken))
        name.set(**_CORNERS[best])
        taken.append(boxes[best])
