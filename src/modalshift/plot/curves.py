"""The tax curve, the frontier and the deadline curve of one problem."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from modalshift.analysis.summary import KG_PER_TON, split_names
from modalshift.model import InputError
from modalshift.model.errors import require_choice
from modalshift.model.index import Floats
from modalshift.plot.style import (
    COLOURS,
    GREY,
    PAGE_WIDTH,
    as_label,
    drawing_on,
    in_money,
    legend_below,
    mode_series,
    plain_numbers,
    style,
)

_LINE_COLOUR = "#333333"
_STEP_WIDTH = 1.6
#: The axis of taxes turns logarithmic if it has this many steps, and if half of them would
#: otherwise crowd into less than a thirtieth of it.
_LEAST_STEPS_FOR_LOG = 4
_CROWDING_FOR_LOG = 30
_NO_PLAN = "the curve is empty, as there is no plan; explain(problem) says why"


def tax_curve(
    frame: pd.DataFrame,
    ax: Axes | None = None,
    show: str = "co2",
    *,
    currency: str = "",
    per_tonne: bool = False,
) -> Axes:
    """Draw one figure of the optimal plan against the carbon tax, as steps.

    Parameters
    ----------
    frame
        What `modalshift.tax_curve` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    show
        ``co2``, ``cost`` (without the tax), ``terminals`` (their number) or, for many shipments,
        ``split`` (the modal split).
    currency
        Shown in the labels of the axes.
    per_tonne
        Whether the axis gives the tax per tonne, and not per kg.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the curve is empty, or ``show`` is none of the choices.
    TypeError
        If the frame is not a tax curve.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> curve = ms.tax_curve(ms.stand_in(legs=3, seed=0))
    >>> ms.plot.tax_curve(curve, Figure().subplots(), currency="$").get_xlabel()
    'Carbon tax ($ per kg CO₂)'
    """
    require_frame(frame, "tax_from", "tax_curve")
    choices = ["co2", "cost", "terminals"]
    if _modes_of(frame):
        choices.append("split")
    require_choice("figure", show, choices)
    edges = _step_edges(frame["tax_from"], frame["tax_to"].iloc[-1])
    if per_tonne:
        edges = KG_PER_TON * edges
    with drawing_on(ax) as axes:
        if show == "split":
            _draw_modal_split(axes, frame, edges)
        else:
            values = _set_up_y_axis(axes, frame, show, currency)
            axes.stairs(values, edges, baseline=None, linewidth=_STEP_WIDTH, color=_LINE_COLOUR)
        middle_edge = edges[len(edges) // 2]
        if len(frame) >= _LEAST_STEPS_FOR_LOG and edges[-1] > _CROWDING_FOR_LOG * middle_edge:
            first_quartile = edges[len(edges) // 4]
            axes.set_xscale("symlog", linthresh=10 ** math.floor(math.log10(first_quartile)))
        unit = f"{currency} per {'t' if per_tonne else 'kg'} CO₂".strip()
        axes.set(xlabel=f"Carbon tax ({unit})", xlim=(0, edges[-1]))
        axes.set_title(_with_caveats("The optimal plan at each carbon tax", frame))
        plain_numbers(axes, "x")
    return axes


def frontier(frame: pd.DataFrame, ax: Axes | None = None, *, currency: str = "") -> Axes:
    """Draw untaxed cost against CO2, with the plans that no tax selects left hollow.

    Parameters
    ----------
    frame
        What `modalshift.frontier` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    currency
        Shown in the label of the axis of costs.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the frontier is empty.
    TypeError
        If the frame is not a frontier.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> curve = ms.frontier(ms.stand_in(legs=3, seed=0))
    >>> ms.plot.frontier(curve, Figure().subplots(), currency="$").get_ylabel()
    'Cost without tax ($)'
    """
    require_frame(frame, "untaxed_cost", "frontier")
    co2_t = frame["co2_kg"] / KG_PER_TON
    cost = frame["untaxed_cost"]
    with drawing_on(ax) as axes:
        if _is_sampled(frame):
            axes.plot(co2_t, cost, linestyle=":", color=GREY, linewidth=0.8)
        else:
            axes.plot(co2_t, cost, drawstyle="steps-pre", color=GREY, linewidth=0.8)
        if "selected_by_tax" in frame:
            _mark_by_tax(axes, co2_t, cost, frame["selected_by_tax"].astype(bool))
        else:
            axes.plot(co2_t, cost, "o", color=COLOURS[0], label="cheapest plan under a CO₂ cap")
        axes.set(xlabel="CO₂ (t)", ylabel=in_money("Cost without tax", currency))
        axes.set_title(_with_caveats("The cost–CO₂ frontier", frame))
        plain_numbers(axes, "xy")
        # Below the axes, where its markers cannot be taken for plans.
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=True)
    return axes


def deadline_curve(
    frame: pd.DataFrame, ax: Axes | None = None, show: str = "cost", *, currency: str = ""
) -> Axes:
    """Draw the cost or the CO2 of the optimal plan against the deadline.

    A complete curve is drawn as steps, and a sampled one as points.

    Parameters
    ----------
    frame
        What `modalshift.deadline_curve` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    show
        ``cost`` or ``co2``.
    currency
        Shown in the label of the axis of costs.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the curve is empty, or ``show`` is none of the choices.
    TypeError
        If the frame is not a deadline curve.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> curve = ms.deadline_curve(ms.stand_in(legs=3, seed=0))
    >>> ms.plot.deadline_curve(curve, Figure().subplots(), show="co2").get_ylabel()
    'CO₂ (t)'
    """
    require_frame(frame, "deadline_h", "deadline_curve")
    require_choice("figure", show, ("cost", "co2"))
    with drawing_on(ax) as axes:
        values = _set_up_y_axis(axes, frame, show, currency)
        if _is_sampled(frame):
            axes.plot(frame["deadline_h"], values, "o:", linewidth=0.8, color=_LINE_COLOUR)
        else:
            edges = _step_edges(frame["deadline_h"], math.inf)
            axes.stairs(values, edges, baseline=None, linewidth=_STEP_WIDTH, color=_LINE_COLOUR)
        label = "Deadline (h)" if "route" in frame else "One deadline for all, not their own (h)"
        axes.set(xlabel=label, title=_with_caveats("The optimal plan at each deadline", frame))
    return axes


def draw_curve(
    figure: Figure, frame: pd.DataFrame, currency: str = "", per_tonne: bool = False
) -> None:
    """Any of the three curves on a whole figure, with a panel for each figure that it holds."""
    draw: Callable[..., Axes]
    if "tax_from" in frame:
        draw = partial(tax_curve, per_tonne=per_tonne)
        panels = ["co2", "split", "terminals"] if _modes_of(frame) else ["co2", "cost"]
    elif "deadline_h" in frame:
        draw = deadline_curve
        panels = ["cost", "co2"]
    else:
        frontier(frame, figure.subplots(), currency=currency)
        return
    figure.set_size_inches(PAGE_WIDTH, 3.1)
    for axes, show in zip(figure.subplots(1, len(panels), sharex=True), panels, strict=True):
        draw(frame, axes, show, currency=currency)
        figure.suptitle(axes.get_title())
        axes.set_title("")
    legend_below(figure, 6)


def _draw_modal_split(axes: Axes, frame: pd.DataFrame, edges: Floats) -> None:
    modes = _modes_of(frame)
    for mode, series in zip(modes, mode_series(modes), strict=True):
        shares = frame[f"share_{mode}_pct"]
        label = as_label(mode)
        axes.stairs(shares, edges, baseline=None, lw=_STEP_WIDTH, label=label, **style(series))
    axes.set(ylabel="Modal split (%)", ylim=(0, None))
    axes.legend()


def _mark_by_tax(
    axes: Axes, co2_t: "pd.Series[float]", cost: "pd.Series[float]", selected: "pd.Series[bool]"
) -> None:
    axes.plot(co2_t[selected], cost[selected], "o", color=COLOURS[0], label="selected by some tax")
    if not selected.all():
        label = "selected by no tax"
        axes.plot(co2_t[~selected], cost[~selected], "s", c=COLOURS[1], mfc="white", label=label)


def _set_up_y_axis(axes: Axes, frame: pd.DataFrame, show: str, currency: str) -> "pd.Series[float]":
    """Label the axis for one figure of a curve, and return that figure's values."""
    plain_numbers(axes)
    if show == "terminals":
        axes.set_ylabel("Terminals built")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        return frame["investments"].map(split_names).map(len).astype(float)
    if show == "co2":
        axes.set_ylabel("CO₂ (t)")
        return frame["co2_kg"] / KG_PER_TON
    if "total_cost" in frame:
        axes.set_ylabel(in_money("Total cost", currency))
        return frame["total_cost"]
    axes.set_ylabel(in_money("Cost without the tax", currency))
    return frame["untaxed_cost"]


def _step_edges(starts: "pd.Series[float]", end: float) -> Floats:
    """The edges of a step plot. An endless last step is a quarter as long as the rest together."""
    if end == math.inf:
        span = starts.iloc[-1] - starts.iloc[0]
        end = starts.iloc[-1] + (span / 4 if span else 1.0)
    return np.append(starts, end)


def _modes_of(frame: pd.DataFrame) -> list[str]:
    """The modes whose shares a curve holds. A curve of one shipment holds none."""
    columns = [name for name in frame.columns if name.startswith("share_")]
    return [name.removeprefix("share_").removesuffix("_pct") for name in columns]


def _is_sampled(frame: pd.DataFrame) -> bool:
    if "sampled" in frame:
        return bool(frame["sampled"].any())
    # A tax curve is never sampled. Any other curve is sampled by default for many shipments.
    return "tax_from" not in frame and bool(_modes_of(frame))


def require_frame(frame: object, column: str, name: str, if_empty: str = _NO_PLAN) -> None:
    """Refuse all but a frame with rows from the function ``name``, which is known by a column."""
    if not isinstance(frame, pd.DataFrame) or column not in frame:
        raise TypeError(f"plot.{name} takes the frame that modalshift.{name}(problem) returns")
    if frame.empty:
        raise InputError(if_empty)


def _with_caveats(title: str, frame: pd.DataFrame) -> str:
    if _is_sampled(frame):
        title += " (sampled: other plans may lie between)"
    if not frame["proven"].all():
        title += " (not proven: a limit was reached)"
    return title
