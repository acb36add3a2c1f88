"""Choose a solver by name."""

from modalshift.model import InputError, Problem, Result
from modalshift.model.errors import require_choice
from modalshift.solvers.limits import (
    DEFAULT_MEMORY_LIMIT_MB,
    DEFAULT_TIME_LIMIT_S,
    Limits,
    Progress,
)
from modalshift.solvers.parameters import GaParameters, MilpParameters

SOLVERS = ("exact", "milp", "ga", "heuristic")


def solve(
    problem: Problem,
    solver: str = "exact",
    *,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mb: float = DEFAULT_MEMORY_LIMIT_MB,
    seed: int = 0,
    ga: GaParameters | None = None,
    milp: MilpParameters | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find a plan of least total cost.

    Parameters
    ----------
    solver
        ``exact`` and ``milp`` take any problem and give a proof. ``ga`` and ``heuristic`` are
        the paper's algorithms, for one shipment on a corridor with a hard window.
    time_limit_s, memory_limit_mb
        At either limit the search ends with the best plan and bound that it has.
    seed
        Seeds the GA. The other solvers are deterministic.
    ga, milp
        Settings for those two solvers.
    progress
        Called during a long search with the best cost so far and the lower bound.

    Raises
    ------
    InputError
        If the problem has no shipment, or the solver does not support it.
    """
    require_choice("solver", solver, SOLVERS)
    if not isinstance(problem, Problem):
        raise TypeError("solve takes a Problem; modalshift.load(path) reads one from files")
    if not problem.shipments:
        raise InputError("there is nothing to carry; add a shipments table, or name a shipment")
    limits = Limits(time_limit_s, memory_limit_mb, progress)
    # Each solver is imported on demand: numba and HiGHS are slow to load.
    if solver == "exact":
        with limits.paused():
            from modalshift.solvers.exact import solve_exact

        return solve_exact(problem, limits)
    if solver == "milp":
        with limits.paused():
            from modalshift.solvers.milp import solve_milp

        return solve_milp(problem, milp or MilpParameters(), limits)
    if solver == "ga":
        from modalshift.solvers.genetic import solve_genetic

        return solve_genetic(problem, ga or GaParameters(), seed, limits)
    from modalshift.solvers.heuristic import solve_heuristic

    return solve_heuristic(problem, limits)
