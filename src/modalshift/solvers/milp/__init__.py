"""Mixed-integer models, solved by HiGHS or CPLEX."""

from modalshift.solvers.milp.driver import solve_milp

__all__ = ["solve_milp"]
