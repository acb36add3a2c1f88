"""The heading and the number format of each column of an experiment's tables."""

import math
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
_FORMATS = {
    "_matched": ",.0f",
    "_kg": ",.1f",
    "cost": ",.2f",
    "tax_": ",.4f",
    "plateau_tax": ",.4f",
    "_pct": ".2f",
    "time_h": ",.2f",
    "deadline_h": ",.2f",
    "p_value": ".2g",
    "depart_h": ",.2f",
    "arrive_h": ",.2f",
    "wait_h": ",.2f",
    "transfer_h": ",.2f",
    "difference": ",.2f",
}
_DEFAULT_FORMAT = ",.10g"
_ENDLESS = "any"
#: At a break point itself two plans tie, so the tax that is shown lies at least this far past it.
_PAST_THE_BREAK_POINT = 1e-10


class FormattedNumber(str):
    """A number that is text already, and is still aligned as a number."""

    __slots__ = ()


def heading(name: str) -> str:
    """A column's name in words."""
    if name.startswith("share_"):
        return f"{name.removeprefix('share_').removesuffix('_pct')} %"
    return _HEADINGS.get(name, name.replace("_", " ").capitalize())


def cell(name: str, value: Any) -> str:
    """A value as text, in the format of its column. A missing one is blank."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if math.isinf(value):
        return _ENDLESS
    return _number(name, value)


def _number(name: str, value: float) -> str:
    if name in ("base", "changed", "investment"):
        return f"{value:,.2f}"
    if name.startswith("share_"):
        return f"{value:.1f}"
    if name.startswith("printed_"):  # With the paper's own decimals: none, or two.
        return f"{value:,.0f}" if value == round(value) else f"{value:,.2f}"
    if name.endswith(("_s", "_ms")):
        return significant(value)
    formats = (number_format for part, number_format in _FORMATS.items() if part in name)
    text = format(value, next(formats, _DEFAULT_FORMAT))
    is_rounded_to_0 = not text.strip("-0.")
    return text.removeprefix("-") if is_rounded_to_0 else text


def significant(value: float, digits: int = 3) -> str:
    """A figure to a few significant digits, without an exponent."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def with_safe_limits(curve: pd.DataFrame) -> pd.DataFrame:
    """A curve with its deadlines, taxes and CO2 caps as text, rounded up.

    Each gets enough decimals that, typed back in, it gives the plan of its row.
    """
    texts: dict[str, list[str]] = {}
    if "deadline_h" in curve:
        texts["deadline_h"] = thresholds(curve["deadline_h"].tolist(), 2, TOLERANCE / 2)
    if "selected_by_tax" in curve:  # Only on a frontier is the CO2 a limit.
        texts["co2_kg"] = thresholds(curve["co2_kg"].tolist(), 1, TOLERANCE / 2)
    if "tax_from" in curve:
        texts |= _tax_ranges(curve["tax_from"].tolist(), curve["tax_to"].tolist())
    columns = {
        name: pd.Series(list(map(FormattedNumber, column)), index=curve.index, dtype=object)
        for name, column in texts.items()
    }
    return curve.assign(**columns)


def _tax_ranges(starts: list[float], ends: list[float]) -> dict[str, list[str]]:
    """Both ends of each range. A range that ends where another starts shows the same figure."""
    taxes = [tax for tax in starts + ends if tax < math.inf]
    rounded = dict(zip(taxes, thresholds(taxes, 4, -_PAST_THE_BREAK_POINT), strict=True))
    start_texts = {tax: rounded[tax] for tax in starts}
    return {
        "tax_from": [start_texts[tax] for tax in starts],
        "tax_to": [start_texts.get(tax) or cell("tax_to", tax) for tax in ends],
    }


def is_text(column: "pd.Series[Any]") -> bool:
    """Whether a column is aligned to the left."""
    if len(column) and isinstance(column.iloc[0], FormattedNumber):
        return False
    return not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column)


def window(row: Any) -> str:
    """A row's window, as in [40, 50]."""
    return f"[{row['earliest_h']:g}, {row['latest_h']:g}]"


def with_windows(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with the column ``window`` as text. It is ``own`` where each shipment has its own."""
    rows = frame.to_dict("records")
    return frame.assign(window=["own" if pd.isna(row["latest_h"]) else window(row) for row in rows])
