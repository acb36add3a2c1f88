"""A plan drawn on its network: one route, the flows of many shipments, or what has moved."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from modalshift.analysis.comparison import Comparison
from modalshift.model import Evaluation, InputError, Network, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.plot.map_drawing import Mark, draw_network
from modalshift.plot.scene import Connection, Scene
from modalshift.plot.style import INVESTMENT_COLOUR, PAGE_WIDTH, drawing_on

_SIZE = (PAGE_WIDTH, 6)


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
    if evaluation.is_one_trip:
        marks = _marks_of_a_route(evaluation) + marks  # An end must not hide its investment.
    title = f"{_standing(result)}: {_totals(evaluation, problem.network)}"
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
    cost = "expected cost" if evaluation.scenarios else "cost"
    text = f"{cost} {evaluation.total_cost:,.0f}"
    if evaluation.carbon_cost:
        text += " with carbon"
    if network.has_co2:
        text += f", CO₂ {evaluation.co2_kg:,.0f} kg"
    if not evaluation.is_one_trip or not network.has_times:
        return text
    if network.clock.form == "hours":
        return f"{text}, {evaluation.time_h:,.1f} h"
    return f"{text}, arrives {network.clock.text(evaluation.time_h)}"


def _mark_of_links(label: str, links: Sequence[Connection], colour: str) -> Mark:
    other_ends = [link.other_city for link in links]
    return Mark(label, [link.city for link in links], "s", colour, other_ends)


def _marks_of_a_route(evaluation: Evaluation) -> list[Mark]:
    (trip,) = evaluation.trips
    transfers = [leg.origin for leg in trip.legs[1:] if leg.transfer]
    existing = [city for city in transfers if city not in evaluation.investments]
    return [
        Mark("existing transfer", existing, marker="D", colour="white"),
        Mark("origin", [trip.shipment.origin], marker="o", colour="white"),
        Mark("destination", [trip.shipment.destination], marker="s", colour="black"),
    ]
