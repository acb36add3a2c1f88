"""Four solvers behind one function: exact, milp, ga and heuristic."""

from modalshift.solvers.dispatch import SOLVERS, solve
from modalshift.solvers.parameters import GaParameters, MilpParameters

__all__ = ["SOLVERS", "GaParameters", "MilpParameters", "solve"]
