"""The paper's Algorithm 1, vectorised over the population."""

from modalshift.solvers.genetic.algorithm import solve_genetic

__all__ = ["solve_genetic"]
