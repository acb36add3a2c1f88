"""The heading and the number format of each column, wherever it is shown."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from modalshift.model.rounding import thresholds
from modalshift.model.tolerance import TOLERANCE

_HEADINGS = {
    "co2_kg": "CO2 (kg)",
    "time_h": "Time (h)",
    "deadline_h": "Deadline (h)",
    "untaxed_cost": "Untaxed cost",
    "cost_per_ton_avoided": "Per t avoided, against the plan above",
    "cost_per_ton_against_first": "Against the first",
    "selected_by_tax": "Some tax selects it",
}
#: The first of these that a column's name contains decides its format.
_FORMATS = (
    ("_matched", ",.0f"),
    ("_kg", ",.1f"),
    ("cost", ",.2f"),
    ("tax_", ",.4f"),
    ("plateau_tax", ",.4f"),
    ("_pct", ".2f"),
    ("time_h", ",.2f"),
    ("deadline_h", ",.2f"),
    ("p_value", ".2g"),
    *((name, ",.2f") for name in ("depart_h", "arrive_h", "wait_h", "transfer_h", "difference")),
)


def heading(name: str) -> str:
    """A column's name in words."""
    if name.startswith("share_"):
        return f"{name.removeprefix('share_').removesuffix('_pct')} %"
    return _HEADINGS.get(name, name.replace("_", " ").capitalize())


def cell(name: str, value: Any) -> str:
    """A value as text. A missing one is blank."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if math.isinf(value):
        return "any"
    if name in ("base", "changed", "investment"):
        return f"{value:,.2f}"
    if name.startswith("share_"):
        return f"{value:.1f}"
    if name.startswith("printed_"):  # With the paper's own decimals: none, or two.
        return f"{value:,.0f}" if value == round(value) else f"{value:,.2f}"
    if name.endswith(("_s", "_ms")):
        return significant(value)
    text = format(value, next((form for part, form in _FORMATS if part in name), ",.10g"))
    return text.removeprefix("-") if not text.strip("-0.") else text


def significant(value: float, digits: int = 3) -> str:
    """A figure to a few significant digits, without an exponent."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def with_safe_limits(curve: pd.DataFrame) -> pd.DataFrame:
    """A curve with its deadlines, taxes and caps as text that, typed back in, gives each row."""
    texts: dict[str, list[str]] = {}
    if "deadline_h" in curve:
        texts["deadline_h"] = thresholds(curve["deadline_h"].tolist(), 2, TOLERANCE / 2)
    if "selected_by_tax" in curve:
        texts["co2_kg"] = thresholds(curve["co2_kg"].tolist(), 1, TOLERANCE / 2)
    if "tax_from" in curve:
        # At a break point itself two plans tie, so the figure shown lies just past it.
        taxes = [tax for tax in (*curve["tax_from"], *curve["tax_to"]) if tax < math.inf]
        shown = dict(zip(taxes, thresholds(taxes, 4, -1e-10), strict=True))
        texts["tax_from"] = [shown[tax] for tax in curve["tax_from"]]
        starts = set(curve["tax_from"])
        texts["tax_to"] = [shown[t] if t in starts else cell("tax_to", t) for t in curve["tax_to"]]
    figures = {name: [Figure(text) for text in column] for name, column in texts.items()}
    return curve.assign(**{n: pd.Series(f, curve.index, object) for n, f in figures.items()})


class Figure(str):
    """A number that is text already, and is still aligned as a number."""

    __slots__ = ()


def is_text(column: "pd.Series[Any]") -> bool:
    """Whether a column is aligned to the left."""
    if len(column) and isinstance(column.iloc[0], Figure):
        return False
    return not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column)


def window(row: Any) -> str:
    """A row's window, as in [40, 50]."""
    return f"[{row['earliest_h']:g}, {row['latest_h']:g}]"


def listing(items: Iterable[str]) -> str:
    """``a, b and c``, or ``none``."""
    *first, last = list(items) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def with_windows(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with the column ``window``, in words."""
    rows = frame.to_dict("records")
    return frame.assign(window=["own" if pd.isna(r["latest_h"]) else window(r) for r in rows])
