"""Figures and lists in sentences."""

from collections.abc import Iterable
from typing import Any


def window(row: Any) -> str:
    """A row's window, as the paper writes it."""
    return f"[{row['earliest_h']:g}, {row['latest_h']:g}]"


def listing(items: Iterable[str]) -> str:
    """``a, b and c``, or ``none``."""
    *first, last = list(items) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last
