"""A plan drawn on its network: one route, the flows of many shipments, or what has moved."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, offset_copy

from modalshift.analysis.comparison import Comparison
from modalshift.analysis.wording import Units, cost_name
from modalshift.model import Evaluation, InputError, Network, Problem, Result
from modalshift.model.design import LINK, TERMINAL, places_of
from modalshift.model.index import Floats
from modalshift.model.problem import require_problem
from modalshift.plot.layout import aspect_on_globe, positions
from modalshift.plot.scene import Connection, Scene
from modalshift.plot.style import (
    GREY,
    INVESTMENT_COLOUR,
    PAGE_WIDTH,
    as_label,
    drawing_on,
    mode_series,
    shortened,
    style,
)

_SIZE = (PAGE_WIDTH, 6)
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


def plan(problem: Problem, result: Result | Evaluation, ax: Axes | None = None) -> Axes:
    """Draw a plan on its network.

    The links in use are coloured by mode. For many shipments, their width follows their tons. A
    network without coordinates is drawn as a diagram.

    Parameters
    ----------
    problem
        Its network is drawn.
    result
        What `solve` or `evaluate` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the result has no plan.
    TypeError
        If an argument is of another type.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> problem = ms.stand_in(legs=3, seed=0)
    >>> axes = ms.plot.plan(problem, ms.solve(problem), ax=Figure().subplots())
    >>> axes.get_title().startswith("Optimal plan: cost")
    True
    """
    require_problem(problem, "plot.plan")
    evaluation = evaluation_of(result)
    scene = Scene.of(evaluation)._replace(network=problem.network)
    marks = [
        Mark("investment", scene.opened, marker="D", colour=INVESTMENT_COLOUR),
        _mark_of_links("new link", scene.built_links, INVESTMENT_COLOUR),
    ]
    if evaluation.periods:
        marks = _marks_by_period(evaluation)
    if evaluation.is_one_trip:
        marks = _marks_of_a_route(evaluation) + marks  # An end must not hide its investment.
    title = f"{_standing(result)}: {_totals(evaluation, problem.network)}"
    if evaluation.periods:
        title += "\nLoads are those of an average year"
    with drawing_on(ax, _SIZE) as axes:
        draw_network(axes, scene, title, marks, None if evaluation.is_one_trip else "both ways")
    return axes


def comparison(compared: Comparison, ax: Axes | None = None) -> Axes:
    """Draw the tons that each link gains (solid) or loses (dotted), and the terminals.

    Parameters
    ----------
    compared
        What `compare` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If a side has no plan.
    TypeError
        If ``compared`` is no `Comparison`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> problem = ms.stand_in(legs=3, seed=0)
    >>> axes = ms.plot.comparison(ms.compare(problem, problem), ax=Figure().subplots())
    >>> axes.get_title().splitlines()[0]
    'No freight moved: cost +0, CO₂ +0 kg'
    """
    if not isinstance(compared, Comparison):
        raise TypeError("plot.comparison takes what modalshift.compare(base, changed) returns")
    scene = Scene.of(evaluation_of(compared.changed), evaluation_of(compared.base))
    marks = [
        Mark("terminal kept", scene.kept, marker="D", colour="white"),
        Mark("opened", scene.opened, marker="D", colour=INVESTMENT_COLOUR),
        Mark("closed", scene.closed, marker="X", colour="black"),
        _mark_of_links("link built", scene.built_links, INVESTMENT_COLOUR),
        _mark_of_links("not built", scene.dropped_links, "black"),
    ]
    title = "What moved" if scene.flows else "No freight moved"
    if compared.has_same_freight:
        title += f": cost {compared.cost_difference:+z,.0f}"
        if compared.co2_difference_kg is not None:
            title += f", CO₂ {compared.co2_difference_kg:+z,.0f} kg"
    else:
        title += ": the two cases carry different freight"
    if not (compared.base.proven and compared.changed.proven):
        title += " (not proven)"
    with drawing_on(ax, _SIZE) as axes:
        draw_network(axes, scene, title, marks, width_means="more")
    return axes


def evaluation_of(result: Result | Evaluation) -> Evaluation:
    """The plan to draw."""
    evaluation = result.evaluation if isinstance(result, Result) else result
    if evaluation is None:
        raise InputError("there is no plan to draw; explain(problem) says why")
    if not isinstance(evaluation, Evaluation):
        raise TypeError("plot.plan takes what solve(problem) or evaluate(problem, plan) returns")
    return evaluation


def _standing(result: Result | Evaluation) -> str:
    if isinstance(result, Result):
        return "Optimal plan" if result.proven else "Unproven plan"
    return "Your plan" if result.feasible else "Your plan (not valid)"


def _totals(evaluation: Evaluation, network: Network) -> str:
    """The cost and, where the network gives them, the CO2 and a single shipment's arrival."""
    cost = cost_name(evaluation.problem).removeprefix("total ")
    text = f"{cost} {evaluation.total_cost:,.0f}"
    if evaluation.carbon_cost:
        text += " with carbon"
    if network.has_co2:
        text += f", CO₂ {evaluation.co2_kg:,.0f} kg"
    if evaluation.periods:
        text += f" in {evaluation.problem.years:g} years"
    if evaluation.unserved_t:
        text += f"; {Units.of(network).weight(evaluation.unserved_t)} left behind"
    if not evaluation.is_one_trip or not network.has_times:
        return text
    if network.clock.form == "hours":
        return f"{text}, {evaluation.time_h:,.1f} h"
    return f"{text}, arrives {network.clock.text(evaluation.time_h)}"


def _mark_of_links(label: str, links: Sequence[Connection], colour: str) -> Mark:
    other_ends = [link.other_city for link in links]
    return Mark(label, [link.city for link in links], "s", colour, other_ends)


def _marks_by_period(evaluation: Evaluation) -> list[Mark]:
    """What is built later is paler."""
    problem = evaluation.problem
    paling = LinearSegmentedColormap.from_list("periods", ["#403800", INVESTMENT_COLOUR, "white"])
    shades = list(map(to_hex, paling(np.linspace(0, 1, len(problem.periods)))))
    marks = []
    for number, period in enumerate(problem.periods):
        made = [decision for decision in evaluation.design if decision.period == number]
        links = [Connection.of(problem.network, link) for link in places_of(made, LINK)]
        cities = places_of(made, TERMINAL)
        marks.append(Mark(f"terminal in {period.name}", cities, "D", shades[number]))
        marks.append(_mark_of_links(f"link in {period.name}", links, shades[number]))
    return marks


def _marks_of_a_route(evaluation: Evaluation) -> list[Mark]:
    (trip,) = evaluation.trips
    transfers = [leg.origin for leg in trip.legs[1:] if leg.transfer]
    existing = [city for city in transfers if city not in evaluation.investments]
    return [
        Mark("existing transfer", existing, marker="D", colour="white"),
        Mark("origin", [trip.shipment.origin], marker="o", colour="white"),
        Mark("destination", [trip.shipment.destination], marker="s", colour="black"),
    ]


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
