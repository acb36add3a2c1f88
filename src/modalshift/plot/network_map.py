"""A plan drawn on its network: one route, the flows of many shipments, or what has moved."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, offset_copy

from modalshift.analysis.comparison import Comparison
from modalshift.model import Evaluation, InputError, Network, Problem, Result
from modalshift.model.index import Floats
from modalshift.model.problem import require_problem
from modalshift.plot.layout import positions
from modalshift.plot.style import GREY, as_label, drawing_on, legend_below, mode_series, style

_MOST_NAMED = 60
_WIDEST, _LOST, _WHOLE_FIGURE = 7.0, (0, (0.5, 0.5)), "map"
#: By two cities and a mode.
Tons = dict[tuple[int, int, int], float]
#: By label: cities, their marker and its colour.
Marks = dict[str, tuple[Sequence[str], str, str]]
_CORNERS: list[dict[str, Any]] = [
    {"position": (x, y), "ha": across, "va": up}
    for y, up in ((3, "bottom"), (-4, "top"))
    for x, across in ((5, "left"), (-5, "right"))
]


def plan(problem: Problem, result: Result | Evaluation, ax: Axes | None = None) -> Axes:
    """Grey links, with the used ones coloured by mode and, for many shipments, sized by tons."""
    require_problem(problem, "plot.plan")
    own, network = _plan_of(result), problem.network
    if isinstance(result, Result):
        title = "Optimal plan" if result.proven else "Unproven plan"
    else:
        title = "Your plan" if own.feasible else "Your plan (not valid)"
    title += f": {'expected ' * bool(own.scenarios)}cost {own.total_cost:,.0f}"
    title += f", CO₂ {own.co2_kg:,.0f} kg" * ("co2_kg_per_t" not in network.missing)
    if own.problem.is_single and "time_h" not in network.missing:
        title += (
            f", {own.time_h:,.1f} h"
            if network.clock.form == "hours"
            else f", arrives {network.clock.text(own.time_h)}"
        )
    marks: Marks = {"investment": (own.investments, "D", "#F0E442")}
    if own.problem.is_single:
        trip = own.trips[0]
        changes = [leg.origin for leg in trip.legs if leg.transfer]
        marks["existing transfer"] = tuple(set(changes) - set(own.investments)), "D", "white"
        marks["origin"] = (trip.shipment.origin,), "o", "white"
        marks["destination"] = (trip.shipment.destination,), "s", "black"
    with drawing_on(ax, (7.2, 6)) as axes:
        _draw(
            axes,
            network,
            title,
            _tons(own, network),
            marks,
            None if own.problem.is_single else "both ways",
        )
    return axes


def comparison(compared: Comparison, ax: Axes | None = None) -> Axes:
    """What moved: the tons that each link gains (solid) or loses (dotted), and the terminals."""
    if not isinstance(compared, Comparison):
        raise TypeError("plot.comparison takes what modalshift.compare(base, changed) returns")
    before, after = _plan_of(compared.base), _plan_of(compared.changed)
    network = _joined(before.problem.network, after.problem.network)
    one, other = _tons(before, network), _tons(after, network)
    moved = {key: other.get(key, 0.0) - one.get(key, 0.0) for key in {**one, **other}}
    moved = {
        key: tons for key, tons in moved.items() if abs(tons) > 1e-9 * max(one.values(), default=0)
    }
    old, new = set(before.investments), set(after.investments)
    marks: Marks = {
        "terminal kept": (sorted(old & new), "D", "white"),
        "opened": (sorted(new - old), "D", "#F0E442"),
        "closed": (sorted(old - new), "X", "black"),
    }
    title = (
        f"{'What moved' if moved else 'No freight moved'}: cost "
        f"{after.total_cost - before.total_cost:+,.0f}"
    )
    title += f", CO₂ {after.co2_kg - before.co2_kg:+,.0f} kg" * (compared.base.co2_kg is not None)
    with drawing_on(ax, (7.2, 6)) as axes:
        _draw(axes, network, title, moved, marks, "more")
    return axes


def draw_map(figure: Figure, draw: Callable[[Axes], Axes]) -> None:
    """One of these pictures on a whole figure, whose height follows the network's shape."""
    axes = figure.subplots()
    axes.set_gid(_WHOLE_FIGURE)
    draw(axes)
    legend_below(figure, 4)


def _plan_of(result: Result | Evaluation) -> Evaluation:
    own = result.evaluation if isinstance(result, Result) else result
    if own is None:
        raise InputError("there is no plan to draw; explain(problem) says why")
    if not isinstance(own, Evaluation):
        raise TypeError("plot.plan takes what solve(problem) or evaluate(problem, plan) returns")
    return own


def _joined(one: Network, other: Network) -> Network:
    """A network to draw on, with the cities, modes and links of both."""
    cities, modes = (
        tuple(dict.fromkeys(getattr(one, n) + getattr(other, n))) for n in ("cities", "modes")
    )
    position, links = {city: i for i, city in enumerate(cities)}, other.links.copy()
    for end in ("tail", "head"):
        links[end] = np.array([position[city] for city in other.cities])[links[end]]
    places = {**other.coordinates, **one.coordinates}
    return Network(
        cities,
        modes,
        np.concatenate([one.links, links]),
        coordinates=places,
        projected=one.projected,
        load_unit=one.load_unit,
    )


def _tons(own: Evaluation, network: Network) -> Tons:
    tons: Tons = defaultdict(float)
    for link, load in own.loads_t.items():
        *ends, mode = own.problem.network.names_of(link)
        low, high = sorted(network.position[network.find_city(city)] for city in ends)
        tons[low, high, network.modes.index(network.find_mode(mode))] += load
    return tons


def _draw(
    axes: Axes, network: Network, title: str, tons: Tons, marks: Marks, sized: str | None
) -> None:
    place, is_map = positions(network)
    on_globe = is_map and not network.projected
    stretch = 1 / max(math.cos(math.radians(place[:, 1].mean())), 0.2) if on_globe else 1.0
    if axes.get_gid() == _WHOLE_FIGURE and (figure := axes.get_figure(root=True)):
        width, height = np.maximum(np.ptp(place, axis=0), 1e-9)
        figure.set_size_inches(7.2, np.clip(6.4 * stretch * height / width, 1.2, 7.5) + 1.3)
    axes.set_aspect(stretch, adjustable="datalim")
    axes.margins(0.1)
    axes.grid(False)
    if on_globe:
        axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    else:
        axes.set_axis_off()
    axes.set_title(
        title if is_map else f"{title}\n(a diagram: no coordinates were given)", wrap=True
    )

    pairs = np.unique(np.sort(np.c_[network.links["tail"], network.links["head"]]), axis=0)
    axes.add_collection(
        LineCollection(list(place[pairs]), colors="#cfcfcf", linewidths=0.7, zorder=1)
    )
    if tons:
        _draw_flows(axes, network, tons, place, sized)
    _draw_cities(axes, network, marks, place)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)


def _draw_flows(
    axes: Axes, network: Network, flows: Tons, place: Floats, sized: str | None
) -> None:
    tons: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for (low, high, mode), load in flows.items():
        tons[low, high][mode] = load
    series = mode_series(network.modes)
    most, several = max(map(abs, flows.values())) or 1.0, sized is not None
    for pair, by_mode in tons.items():
        ends = place[list(pair)]
        along = (ends[1] - ends[0]) * (1, float(axes.get_aspect()))
        across = np.array([-along[1], along[0]]) / max(float(np.linalg.norm(along)), 1e-12)
        widths = {
            m: 0.7 + (_WIDEST - 0.7) * abs(t) / most if several else 2.6 for m, t in by_mode.items()
        }
        edge = -sum(widths.values()) / 2
        for mode, width in sorted(widths.items()):  # Side by side, so that none hides another.
            x, y = across * (edge + width / 2)
            shifted = offset_copy(axes.transData, axes.get_figure(root=True), x, y, "points")
            look = {
                **style(series[mode]),
                **({"linestyle": "-" if by_mode[mode] > 0 else _LOST} if several else {}),
            }
            axes.add_line(Line2D(*ends.T, linewidth=width, transform=shifted, zorder=2, **look))
            edge += width
    for mode in sorted({mode for by_mode in tons.values() for mode in by_mode}):
        look = {**style(series[mode]), **({"linestyle": "-"} if several else {})}
        axes.plot([], [], linewidth=2.6, label=as_label(network.modes[mode]), **look)
    if several:
        axes.plot(
            [], [], color=GREY, linewidth=_WIDEST, label=f"{most:,.0f} {network.load_unit}, {sized}"
        )
    if min(flows.values()) < 0:
        axes.plot([], [], color=GREY, linewidth=_WIDEST, linestyle=_LOST, label="less")


def _draw_cities(axes: Axes, network: Network, marks: Marks, place: Floats) -> None:
    count = len(network.cities)
    axes.scatter(
        place[:, 0], place[:, 1], s=min(14, 3000 / count), color=GREY, linewidths=0, zorder=3
    )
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
