"""One function for each picture. Each draws on the caller's axes, or on new ones."""

from modalshift.plot.curves import deadline_curve, frontier, tax_curve
from modalshift.plot.decisions import investments, sensitivity
from modalshift.plot.network_map import comparison, plan

__all__ = [
    "comparison",
    "deadline_curve",
    "frontier",
    "investments",
    "plan",
    "sensitivity",
    "tax_curve",
]
