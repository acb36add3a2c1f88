"""Every solver behind one function."""

from modalshift.solvers.dispatch import PROVING, SOLVERS, solve
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.parameters import GaParameters, MilpParameters

__all__ = ["PROVING", "SOLVERS", "ExactParameters", "GaParameters", "MilpParameters", "solve"]
