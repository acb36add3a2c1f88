"""What each investment is worth, and the tornado chart of a sensitivity analysis."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from modalshift.plot.curves import require_frame
from modalshift.plot.style import (
    COLOURS,
    INVESTMENT_COLOUR,
    PAGE_WIDTH,
    drawing_on,
    in_money,
    legend_below,
    plain_numbers,
    shortened,
)

_MOST_ROWS = 30
#: In inches: each row, and what the title, the axis and the legend add.
_ROW_HEIGHT = 0.27
_SURROUNDINGS = 1.5
_NOT_BUILT_COLOUR = "#b5b5b5"
_NOTHING_TO_DRAW = "the table is empty, as there is no plan or nothing to build"


def investments(frame: pd.DataFrame, ax: Axes | None = None, *, currency: str = "") -> Axes:
    """Draw each candidate's break-even investment as a bar, and its price as a stroke.

    Of more than 30 candidates, it draws those with the largest margins.

    Parameters
    ----------
    frame
        What `modalshift.investments` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    currency
        Shown in the label of the axis.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the frame is empty.
    TypeError
        If it is not one of investments.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> table = ms.investments(ms.stand_in(legs=3, seed=0))
    >>> ms.plot.investments(table, Figure().subplots(), currency="$").get_xlabel()
    'Break-even investment ($)'
    """
    require_frame(frame, "break_even", "investments", _NOTHING_TO_DRAW)
    rows = frame.head(_MOST_ROWS).to_dict("records")
    with drawing_on(ax, _size(len(rows))) as axes:
        for place, row in enumerate(rows):
            look = {"color": _NOT_BUILT_COLOUR, "label": "not built"}
            if row["built"]:
                look = {"color": COLOURS[0], "label": "built"}
            if row["break_even_low"] == math.inf:
                _note(axes, place, row["investment"], "no plan does without it")
            elif row["break_even_high"] == -math.inf:
                _note(axes, place, row["investment"], "no plan if it is free")
            else:
                _draw_range(axes, place, row["break_even_low"], row["break_even_high"], look)
        prices = [row["investment"] for row in rows]
        axes.plot(prices, range(len(rows)), "k|", markersize=13, mew=2, label="its price")
        title = "What each investment is worth"
        if len(frame) > len(rows):
            title += f" (the first {len(rows)} of {len(frame):,})"
        axes.set(title=title, xlabel=in_money("Break-even investment", currency))
        _finish(axes, [row["name"] for row in rows])
    return axes


def sensitivity(frame: pd.DataFrame, ax: Axes | None = None, *, currency: str = "") -> Axes:
    """Draw a tornado chart: how the least cost moves with each figure, the widest swing first.

    Parameters
    ----------
    frame
        What `modalshift.sensitivity` returned.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    currency
        Shown in the label of the axis.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If the frame is empty.
    TypeError
        If it is not one of a sensitivity analysis.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import modalshift as ms
    >>> table = ms.sensitivity(ms.load("paper").with_policy(carbon_tax=0.12))
    >>> ms.plot.sensitivity(table, Figure().subplots(), currency="$").get_xlabel()
    'Change in the least cost ($)'
    """
    require_frame(frame, "cost_of_keeping", "sensitivity", _NOTHING_TO_DRAW)
    factors = list(dict.fromkeys(frame["factor"]))
    with drawing_on(ax, _size(len(factors))) as axes:
        for row in frame.to_dict("records"):
            _draw_change(axes, factors.index(row["factor"]), row)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(
            title="How the least cost moves with each figure",
            xlabel=in_money("Change in the least cost", currency),
        )
        _finish(axes, factors)
    return axes


def draw_decisions(figure: Figure, frame: pd.DataFrame, currency: str = "") -> None:
    """Either picture on a whole figure, whose height follows its number of rows."""
    draw = investments if "break_even" in frame else sensitivity
    axes = draw(frame, figure.subplots(), currency=currency)
    figure.set_size_inches(*_size(len(axes.get_yticks())))
    legend_below(figure, 4)


def _size(rows: int) -> tuple[float, float]:
    return PAGE_WIDTH, _SURROUNDINGS + _ROW_HEIGHT * rows


def _draw_change(axes: Axes, factor: int, row: dict[Any, Any]) -> None:
    """The fall of a figure takes the upper half of its row, and its rise the lower."""
    is_rise = row["by"] > 0
    place = factor + (0.19 if is_rise else -0.19)
    label = f"{100 * abs(row['by']):.4g}% {'more' if is_rise else 'less'}"
    if row["status"] == "infeasible":
        _note(axes, place, 0, f"no plan with {label}")
        return
    look = {"color": COLOURS[is_rise], "label": label, "height": 0.38}
    end = _draw_range(axes, place, row["cost_difference_low"], row["cost_difference_high"], look)
    if row["design_changes"]:
        axes.plot(end, place, "kD", mfc=INVESTMENT_COLOUR, ms=4.5, label="the design changes")


def _draw_range(axes: Axes, place: float, low: float, high: float, look: dict[str, Any]) -> float:
    """A bar as long as is certain, and a line over any range that is not. Returns the bar's end."""
    certain = min(max(low, 0.0), high)
    axes.barh(place, certain, **({"height": 0.62} | look))
    if math.isinf(high - low):
        _note(axes, place, certain, "not proven")
    elif low < high:
        axes.plot([low, high], [place, place], "k", linewidth=1, label="not proven: its range")
    return certain


def _note(axes: Axes, place: float, x: float, text: str) -> None:
    axes.annotate(text, (x, place), (5, 0), textcoords="offset points", va="center", fontsize=7)


def _finish(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows from the top down, and list each label in the legend once."""
    axes.set_yticks(range(len(names)), [shortened(name, 44) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    plain_numbers(axes, "x")
    handles, labels = axes.get_legend_handles_labels()
    handle_of = dict(zip(labels, handles, strict=True))
    axes.legend(handle_of.values(), handle_of, loc="lower right")
