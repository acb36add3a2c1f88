"""The tax curve, the frontier and the deadline curve of one problem."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from modalshift.analysis.summary import split_names
from modalshift.model import InputError
from modalshift.model.errors import require_choice
from modalshift.model.index import Floats
from modalshift.plot.style import (
    COLOURS,
    GREY,
    as_label,
    drawing_on,
    in_money,
    legend_below,
    mode_series,
    plain_numbers,
    style,
)

_LINE = "#333333"


def tax_curve(
    frame: pd.DataFrame, ax: Axes | None = None, show: str = "co2", *, currency: str = ""
) -> Axes:
    """Draw a frame of `modalshift.tax_curve`. ``show`` is co2, cost, split or terminals."""
    _require(frame, "tax_from", "tax_curve")
    require_choice("figure", show, ("co2", "cost", "terminals", *["split"] * bool(_shares(frame))))
    edges = _edges(frame["tax_from"], frame["tax_to"].iloc[-1])
    with drawing_on(ax) as axes:
        if show == "split":
            modes = [name.removeprefix("share_").removesuffix("_pct") for name in _shares(frame)]
            for mode, series in zip(modes, mode_series(modes), strict=True):
                share = frame[f"share_{mode}_pct"]
                axes.stairs(
                    share, edges, baseline=None, lw=1.6, label=as_label(mode), **style(series)
                )
            axes.set(ylabel="Modal split (%)", ylim=(0, None))
            axes.legend()
        else:
            values = _values(axes, frame, show, currency)
            axes.stairs(values, edges, baseline=None, linewidth=1.6, color=_LINE)
        if len(edges) > 4 and edges[-1] > 30 * edges[len(edges) // 2]:
            axes.set_xscale(
                "symlog", linthresh=10 ** math.floor(math.log10(edges[len(edges) // 4]))
            )
        unit = f"{currency} per kg CO₂".strip()
        axes.set(xlabel=f"Carbon tax ({unit})", xlim=(0, edges[-1]))
        axes.set_title(_title("The optimal plan at each carbon tax", frame))
        plain_numbers(axes, "x")
    return axes


def frontier(frame: pd.DataFrame, ax: Axes | None = None, *, currency: str = "") -> Axes:
    """Draw a frame of `modalshift.frontier`, with the plans that no tax selects left hollow."""
    _require(frame, "untaxed_cost", "frontier")
    co2, cost = frame["co2_kg"] / 1000, frame["untaxed_cost"]
    with drawing_on(ax) as axes:
        line = {"linestyle": ":"} if _is_sampled(frame) else {"drawstyle": "steps-pre"}
        axes.plot(co2, cost, **line, color=GREY, linewidth=0.8)  # type: ignore[arg-type]
        if "selected_by_tax" in frame:
            taxed = frame["selected_by_tax"].astype(bool)
            axes.plot(co2[taxed], cost[taxed], "o", color=COLOURS[0], label="selected by some tax")
            if not taxed.all():
                label = "selected by no tax"
                axes.plot(co2[~taxed], cost[~taxed], "s", c=COLOURS[1], mfc="white", label=label)
        else:
            axes.plot(co2, cost, "o", color=COLOURS[0], label="cheapest plan under a CO₂ cap")
        axes.set(xlabel="CO₂ (t)", ylabel=in_money("Cost without tax", currency))
        axes.set_title(_title("The cost–CO₂ frontier", frame))
        plain_numbers(axes, "xy")
        # Below the axes, where its markers cannot be taken for plans.
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=True)
    return axes


def deadline_curve(
    frame: pd.DataFrame, ax: Axes | None = None, show: str = "cost", *, currency: str = ""
) -> Axes:
    """Draw a frame of `modalshift.deadline_curve`. ``show`` is cost or co2."""
    _require(frame, "deadline_h", "deadline_curve")
    require_choice("figure", show, ("cost", "co2"))
    with drawing_on(ax) as axes:
        values = _values(axes, frame, show, currency)
        if _is_sampled(frame):
            axes.plot(frame["deadline_h"], values, "o:", linewidth=0.8, color=_LINE)
        else:
            edges = _edges(frame["deadline_h"], math.inf)
            axes.stairs(values, edges, baseline=None, linewidth=1.6, color=_LINE)
        label = "Deadline (h)" if "route" in frame else "One deadline for all, not their own (h)"
        axes.set(xlabel=label, title=_title("The optimal plan at each deadline", frame))
    return axes


def draw_curve(figure: Figure, frame: pd.DataFrame, currency: str = "") -> None:
    """Any of the three curves on a whole figure, with a panel for each figure that it holds."""
    if "tax_from" in frame:
        draw, shown = tax_curve, ["co2", *(("split", "terminals") if _shares(frame) else ["cost"])]
    elif "deadline_h" in frame:
        draw, shown = deadline_curve, ["cost", "co2"]
    else:
        frontier(frame, figure.subplots(), currency=currency)
        return
    figure.set_size_inches(7.2, 3.1)
    for axes, show in zip(figure.subplots(1, len(shown), sharex=True), shown, strict=True):
        figure.suptitle(draw(frame, axes, show, currency=currency).get_title())
        axes.set_title("")
    legend_below(figure, 6)


def _values(axes: Axes, frame: pd.DataFrame, show: str, currency: str) -> "pd.Series[float]":
    """One figure of a curve, with the axis set up for it."""
    plain_numbers(axes)
    if show == "terminals":
        axes.set_ylabel("Terminals built")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        return frame["investments"].map(split_names).map(len).astype(float)
    if show == "co2":
        axes.set_ylabel("CO₂ (t)")
        return frame["co2_kg"] / 1000
    label = "Total cost" if "total_cost" in frame else "Cost without the tax"
    axes.set_ylabel(in_money(label, currency))
    return frame["total_cost" if "total_cost" in frame else "untaxed_cost"]


def _edges(starts: "pd.Series[float]", end: float) -> Floats:
    """The edges of a step plot. An open last step is drawn a quarter beyond the last break."""
    first, last = starts.iloc[0], starts.iloc[-1]
    return np.append(starts, end if end < math.inf else last + ((last - first) / 4 or 1.0))


def _shares(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame.columns if name.startswith("share_")]


def _is_sampled(frame: pd.DataFrame) -> bool:
    if "sampled" in frame:
        return bool(frame["sampled"].any())
    return "tax_from" not in frame and bool(_shares(frame))


def _require(frame: object, column: str, source: str) -> None:
    if not isinstance(frame, pd.DataFrame) or column not in frame:
        raise TypeError(f"plot.{source} takes the frame that modalshift.{source}(problem) returns")
    if frame.empty:
        raise InputError("the curve is empty, as there is no plan; explain(problem) says why")


def _title(title: str, frame: pd.DataFrame) -> str:
    title += " (sampled: other plans may lie between)" * _is_sampled(frame)
    return title if frame["proven"].all() else f"{title} (not proven: a limit was reached)"
