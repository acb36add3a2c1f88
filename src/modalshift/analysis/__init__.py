"""Questions that take many solves: curves, comparisons, savings, and why there is no plan."""

from modalshift.analysis.break_even import investments
from modalshift.analysis.comparison import Comparison, compare
from modalshift.analysis.curves import deadline_curve, frontier, tax_curve
from modalshift.analysis.diagnosis import explain
from modalshift.analysis.pricing import evaluate
from modalshift.analysis.tornado import sensitivity

__all__ = [
    "Comparison",
    "compare",
    "deadline_curve",
    "evaluate",
    "explain",
    "frontier",
    "investments",
    "sensitivity",
    "tax_curve",
]
