"""The heading and the number format of each column, wherever it is shown."""

import math
from typing import Any

import numpy as np
import pandas as pd

_HEADINGS = {
    "co2_kg": "CO2 (kg)",
    "time_h": "Time (h)",
    "deadline_h": "Deadline (h)",
    "untaxed_cost": "Untaxed cost",
    "cost_per_ton_avoided": "Cost per t avoided",
    "selected_by_tax": "Tax selects",
}
#: The first of these that a column's name contains decides its format.
_FORMATS = (
    ("untaxed", ",.2f"),
    ("tax_", ",.4f"),
    ("_pct", ".2f"),
    ("co2", ",.1f"),
    ("cost", ",.2f"),
    ("time_h", ",.2f"),
    ("deadline_h", ",.2f"),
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
    if name.startswith("share_"):
        return f"{value:.1f}"
    if name.endswith(("_s", "_ms")):
        return significant(value)
    text = format(value, next((form for part, form in _FORMATS if part in name), ",.10g"))
    return text.removeprefix("-") if not text.strip("-0.") else text


def significant(value: float, digits: int = 3) -> str:
    """A figure to a few significant digits, without an exponent."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def is_text(column: "pd.Series[Any]") -> bool:
    """Whether a column is aligned to the left."""
    return not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column)
