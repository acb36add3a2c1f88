"""Questions that take many solves: tax curve, trade-offs, savings, and why there is no plan."""

from modalshift.analysis.curves import deadline_curve, frontier, tax_curve
from modalshift.analysis.diagnosis import explain

__all__ = ["deadline_curve", "explain", "frontier", "tax_curve"]
