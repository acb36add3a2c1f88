"""Draw a network, with flows on its links and marks on its cities."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, offset_copy

from modalshift.model import Network
from modalshift.model.index import Floats
from modalshift.plot.layout import aspect_on_globe, positions
from modalshift.plot.scene import Scene
from modalshift.plot.style import GREY, PAGE_WIDTH, as_label, mode_series, shortened, style

#: The id of axes that fill their figure, whose height may then follow the network's shape.
WHOLE_FIGURE = "map"
#: In inches: the map itself, and what the title and the legend add to its height.
_MAP_WIDTH = 6.4
_LEAST_MAP_HEIGHT = 1.2
_MOST_MAP_HEIGHT = 7.5
_TITLE_AND_LEGEND = 1.3
#: Line widths, in points.
_LINK_WIDTH = 0.7
_ROUTE_WIDTH = 2.6
_WIDEST_FLOW = 7.0
_DOTTED = (0, (0.5, 0.5))
#: Areas of markers, in square points. The dots of many cities shrink to share a total area.
_MARK_AREA = 48
_DOT_AREA = 14
_AREA_OF_ALL_DOTS = 3000
_MOST_NAMED = 60
#: Where a name may stand, in points from its city and in order of preference.
_CORNERS: list[dict[str, Any]] = [
    {"position": (5, 3), "ha": "left", "va": "bottom"},
    {"position": (-5, 3), "ha": "right", "va": "bottom"},
    {"position": (5, -4), "ha": "left", "va": "top"},
    {"position": (-5, -4), "ha": "right", "va": "top"},
]


class Mark(NamedTuple):
    """One entry of the legend, and the cities that get its marker.

    With ``other_ends``, it marks links instead: each midway from a city to its other end.
    """

    label: str
    cities: Sequence[str]
    marker: str
    colour: str
    other_ends: Sequence[str] = ()


def draw_network(
    axes: Axes, scene: Scene, title: str, marks: Sequence[Mark], width_means: str | None
) -> None:
    """Draw the links in grey, the flows in the colours of their modes, and the cities on top.

    With ``width_means``, which the legend shows, a flow's width follows its tons and a negative
    flow is dotted. Without it, all flows are equally wide.
    """
    network = scene.network
    places, is_map = positions(network)
    _set_up_axes(axes, places, is_on_globe=is_map and not network.projected)
    if not is_map:
        title += "\n(a diagram: no coordinates were given)"
    axes.set_title(title, wrap=True)

    ends = np.column_stack([network.links["tail"], network.links["head"]])
    segments = places[np.unique(np.sort(ends), axis=0)]
    links = LineCollection(list(segments), colors="#cfcfcf", linewidths=_LINK_WIDTH, zorder=1)
    axes.add_collection(links)
    if scene.flows:
        _draw_flows(axes, scene, places, is_sized=width_means is not None)
        _add_flows_to_legend(axes, scene, width_means)
    _draw_cities(axes, network, marks, places)
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)


def _set_up_axes(axes: Axes, places: Floats, is_on_globe: bool) -> None:
    aspect = aspect_on_globe(places) if is_on_globe else 1.0
    figure = axes.get_figure(root=True)
    if figure and axes.get_gid() == WHOLE_FIGURE:
        width, height = np.maximum(np.ptp(places, axis=0), 1e-9)
        inches = np.clip(_MAP_WIDTH * aspect * height / width, _LEAST_MAP_HEIGHT, _MOST_MAP_HEIGHT)
        figure.set_size_inches(PAGE_WIDTH, inches + _TITLE_AND_LEGEND)
    axes.set_aspect(aspect, adjustable="datalim")
    axes.margins(0.1)
    axes.grid(False)
    if is_on_globe:
        axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    else:
        axes.set_axis_off()


def _draw_flows(axes: Axes, scene: Scene, places: Floats, is_sized: bool) -> None:
    """The modes between two cities lie side by side, so that none hides another."""
    network = scene.network
    series = mode_series(network.modes)
    largest_t = scene.largest_t
    looks: dict[tuple[int, ...], dict[int, dict[str, Any]]] = defaultdict(dict)
    for (*names, mode_name), tons in scene.flows.items():
        mode = network.modes.index(network.find_mode(mode_name))
        look = style(series[mode]) | {"linewidth": _ROUTE_WIDTH}
        if is_sized:
            look["linewidth"] = _LINK_WIDTH + (_WIDEST_FLOW - _LINK_WIDTH) * abs(tons) / largest_t
            look["linestyle"] = "-" if tons > 0 else _DOTTED
        looks[tuple(network.position[network.find_city(name)] for name in names)][mode] = look

    for cities, look_by_mode in looks.items():
        ends = places[list(cities)]
        sideways = _at_right_angles(axes, ends)
        edge = -sum(look["linewidth"] for look in look_by_mode.values()) / 2
        for _, look in sorted(look_by_mode.items()):
            x, y = sideways * (edge + look["linewidth"] / 2)
            shifted = offset_copy(axes.transData, axes.get_figure(root=True), x, y, "points")
            axes.add_line(Line2D(ends[:, 0], ends[:, 1], transform=shifted, zorder=2, **look))
            edge += look["linewidth"]


def _at_right_angles(axes: Axes, ends: Floats) -> Floats:
    """The unit vector that is at right angles to a line, as both appear on the page."""
    along = (ends[1] - ends[0]) * (1, float(axes.get_aspect()))
    length = max(float(np.linalg.norm(along)), 1e-12)  # Two cities may lie on one spot.
    return np.array([-along[1], along[0]]) / length


def _add_flows_to_legend(axes: Axes, scene: Scene, width_means: str | None) -> None:
    """Lines without points, for each mode in use and for what width and dots mean."""
    network = scene.network
    series = mode_series(network.modes)
    for mode in sorted({network.modes.index(network.find_mode(each.mode)) for each in scene.flows}):
        look = style(series[mode])
        if width_means is not None:
            look["linestyle"] = "-"
        axes.plot([], [], linewidth=_ROUTE_WIDTH, label=as_label(network.modes[mode]), **look)
    if width_means is not None:
        label = f"{scene.largest_t:,.0f} {network.load_unit}, {width_means}"
        axes.plot([], [], color=GREY, linewidth=_WIDEST_FLOW, label=label)
    if min(scene.flows.values()) < 0:
        axes.plot([], [], color=GREY, linewidth=_WIDEST_FLOW, linestyle=_DOTTED, label="less")


def _draw_cities(axes: Axes, network: Network, marks: Sequence[Mark], places: Floats) -> None:
    """A dot and a name for each city. Of many cities, only the marked ones are named."""
    count = len(network.cities)
    area = min(_DOT_AREA, _AREA_OF_ALL_DOTS / count)
    axes.scatter(places[:, 0], places[:, 1], s=area, color=GREY, linewidths=0, zorder=3)
    marked = set[str]()
    for label, cities, marker, colour, other_ends in marks:
        if not cities:
            continue
        here = places[[network.position[city] for city in cities]]
        there = places[[network.position[city] for city in other_ends or cities]]
        x, y = (here + there).T / 2
        axes.scatter(x, y, _MARK_AREA, colour, marker=marker, edgecolors="k", zorder=4, label=label)
        marked.update(cities, other_ends)
    named = network.cities if count <= _MOST_NAMED else sorted(marked)[:_MOST_NAMED]
    _name_cities(axes, {city: places[network.position[city]] for city in named}, marked)


def _name_cities(axes: Axes, places: dict[str, Floats], marked: set[str]) -> None:
    """Put each name in the corner of its city where it overlaps the fewest earlier names."""
    axes.autoscale_view()
    axes.apply_aspect()
    halo = [withStroke(linewidth=2, foreground="white")]
    taken: list[Bbox] = []
    for city, place in places.items():
        name = axes.annotate(
            shortened(city),
            xy=tuple(place),
            xytext=(0, 0),
            textcoords="offset points",
            fontsize=8,
            color="black" if city in marked else "#444444",
            path_effects=halo,
            zorder=5,
        )
        boxes = []
        for corner in _CORNERS:
            name.set(**corner)
            boxes.append(name.get_window_extent())
        best = int(np.argmin([box.count_overlaps(taken) for box in boxes]))
        name.set(**_CORNERS[best])
        taken.append(boxes[best])
