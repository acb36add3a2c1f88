"""Every solver behind one function."""

from modalshift.solvers.dispatch import PROVING, SOLVERS, solve
from modalshift.solvers.parameters import ExactParameters, GaParameters, MilpParameters

__all__ = ["PROVING", "SOLVERS", "ExactParameters", "GaParameters", "MilpParameters", "solve"]
