"""A plan drawn on its network: one route, the flows of many shipments, or what has moved."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.analysis.comparison import Comparison, terminals_of
from modalshift.model import Evaluation, InputError, Network, Problem, Result
from modalshift.model.links import full_links
from modalshift.model.problem import require_problem
from modalshift.plot.map_drawing import WHOLE_FIGURE, Connection, Mark, draw_network
from modalshift.plot.style import INVESTMENT_COLOUR, PAGE_WIDTH, drawing_on, legend_below

_SIZE = (PAGE_WIDTH, 6)
#: A change below this share of the largest flow is only rounding.
_ROUNDING = 1e-9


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
    evaluation = _evaluation_of(result)
    network = problem.network
    marks = [
        Mark("investment", evaluation.investments, marker="D", colour=INVESTMENT_COLOUR),
        _mark_of_links("new link", _built_links(evaluation), INVESTMENT_COLOUR),
    ]
    if evaluation.is_one_trip:
        marks = _marks_of_a_route(evaluation) + marks  # An end must not hide its investment.
    with drawing_on(ax, _SIZE) as axes:
        draw_network(
            axes,
            network,
            title=f"{_standing(result)}: {_totals(evaluation, network)}",
            flows=_flows(evaluation, network),
            marks=marks,
            width_means=None if evaluation.is_one_trip else "both ways",
        )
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
    before = _evaluation_of(compared.base)
    after = _evaluation_of(compared.changed)
    network = joint_network(before.problem.network, after.problem.network)
    moved = _changes(_flows(before, network), _flows(after, network))
    old = set(terminals_of(before, after))
    new = set(terminals_of(after, before))
    marks = [
        Mark("terminal kept", sorted(old & new), marker="D", colour="white"),
        Mark("opened", sorted(new - old), marker="D", colour=INVESTMENT_COLOUR),
        Mark("closed", sorted(old - new), marker="X", colour="black"),
        _mark_of_links("link built", _built_links(after) - _built_links(before), INVESTMENT_COLOUR),
        _mark_of_links("not built", _built_links(before) - _built_links(after), "black"),
    ]
    title = "What moved" if moved else "No freight moved"
    title += f": cost {compared.cost_difference:+,.0f}"
    if compared.co2_difference_kg is not None:
        title += f", CO₂ {compared.co2_difference_kg:+,.0f} kg"
    with drawing_on(ax, _SIZE) as axes:
        draw_network(axes, network, title, moved, marks, width_means="more")
    return axes


def draw_map(figure: Figure, draw: Callable[[Axes], Axes]) -> None:
    """One of these pictures on a whole figure, whose height follows the network's shape."""
    axes = figure.subplots()
    axes.set_gid(WHOLE_FIGURE)
    draw(axes)
    legend_below(figure, 4)


def _evaluation_of(result: Result | Evaluation) -> Evaluation:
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
    cost = "expected cost" if evaluation.scenarios else "cost"
    text = f"{cost} {evaluation.total_cost:,.0f}"
    if network.has_co2:
        text += f", CO₂ {evaluation.co2_kg:,.0f} kg"
    if not evaluation.is_one_trip or not network.has_times:
        return text
    if network.clock.form == "hours":
        return f"{text}, {evaluation.time_h:,.1f} h"
    return f"{text}, arrives {network.clock.text(evaluation.time_h)}"


def _built_links(evaluation: Evaluation) -> set[tuple[str, str, str]]:
    return set(map(evaluation.problem.network.names_of, evaluation.built_links))


def _mark_of_links(label: str, links: set[tuple[str, str, str]], colour: str) -> Mark:
    tails = [tail for tail, _, _ in sorted(links)]
    heads = [head for _, head, _ in sorted(links)]
    return Mark(label, tails, marker="s", colour=colour, other_ends=heads)


def _marks_of_a_route(evaluation: Evaluation) -> list[Mark]:
    (trip,) = evaluation.trips
    transfers = [leg.origin for leg in trip.legs[1:] if leg.transfer]
    existing = [city for city in transfers if city not in evaluation.investments]
    return [
        Mark("existing transfer", existing, marker="D", colour="white"),
        Mark("origin", [trip.shipment.origin], marker="o", colour="white"),
        Mark("destination", [trip.shipment.destination], marker="s", colour="black"),
    ]


def _flows(evaluation: Evaluation, network: Network) -> dict[Connection, float]:
    """A plan's tons on the connections of the network that is drawn, found by their names."""
    flows = defaultdict[Connection, float](float)
    for link, tons in evaluation.loads_t.items():
        tail, head, mode = evaluation.problem.network.names_of(link)
        low, high = sorted(network.position[network.find_city(city)] for city in (tail, head))
        mode_number = network.modes.index(network.find_mode(mode))
        flows[Connection(city=low, other_city=high, mode=mode_number)] += tons
    return dict(flows)


def _changes(
    before: dict[Connection, float], after: dict[Connection, float]
) -> dict[Connection, float]:
    """The tons that each connection gains. Those that stay the same are left out."""
    smallest_t = _ROUNDING * max(before.values(), default=0)
    changes = {}
    for connection in before | after:
        gain_t = after.get(connection, 0.0) - before.get(connection, 0.0)
        if abs(gain_t) > smallest_t:
            changes[connection] = gain_t
    return changes


def joint_network(first: Network, second: Network) -> Network:
    """A network to draw on, with the cities, modes and links of both."""
    cities = tuple(dict.fromkeys(first.cities + second.cities))
    position = {city: number for number, city in enumerate(cities)}
    renumbered = np.array([position[city] for city in second.cities])
    second_links = full_links(second.links)
    for end in ("tail", "head"):
        second_links[end] = renumbered[second_links[end]]
    return Network(
        cities=cities,
        modes=tuple(dict.fromkeys(first.modes + second.modes)),
        links=np.concatenate([full_links(first.links), second_links]),
        coordinates={**second.coordinates, **first.coordinates},
        projected=first.projected,
        load_unit=first.load_unit,
    )
