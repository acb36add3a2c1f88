"""The solvers, each declared once, and the function that runs any of them."""

import importlib
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import InputError, InputNotice, Plan, Problem, Result, Status
from modalshift.model.errors import require_choice
from modalshift.model.problem import require_problem
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.limits import (
    DEFAULT_MEMORY_LIMIT_MB,
    DEFAULT_TIME_LIMIT_S,
    Limits,
    Progress,
)
from modalshift.solvers.parameters import GaParameters, MilpParameters
from modalshift.solvers.regret import within_regret

#: A researcher's own ``function(problem, rng, **settings)``.
Algorithm = Callable[[Problem, np.random.Generator], Plan | None]


class Solver(NamedTuple):
    """What the command line, the studies and their tables know of a solver.

    ``module`` has ``run(problem, limits)``, which also takes ``rng`` if the solver is ``seeded``
    and ``settings`` if it has a class for those. It may have ``warm_up()``, which compiles it.
    One that ``proves`` takes any problem, with the ``optima`` for a limit on regret. Any
    other takes corridors.
    """

    label: str
    module: str
    proves: bool = False
    seeded: bool = False
    settings: type | None = None


SOLVERS = {
    "exact": Solver("Exact", "exact", proves=True),
    "milp": Solver("MILP", "milp.driver", proves=True, settings=MilpParameters),
    "heuristic": Solver("Heuristic", "heuristic"),
    "ga": Solver("GA", "genetic.algorithm", seeded=True, settings=GaParameters),
}
PROVING = tuple(name for name, solver in SOLVERS.items() if solver.proves)


def solve(
    problem: Problem,
    solver: str | Algorithm = "exact",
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
        the paper's algorithms, for one shipment on a corridor with a hard window. A function of
        your own is called with the problem and a NumPy Generator, and returns a `Plan` or None.
    time_limit_s, memory_limit_mb
        At either limit the search ends with the best plan and bound that it has. A function of
        your own is not stopped.
    seed
        Seeds the GA, or your function. The other solvers are deterministic.
    ga, milp
        Settings for those two solvers.
    progress
        Called during a long search with the best cost so far and the lower bound.

    Raises
    ------
    InputError
        If the problem has no shipment, or the solver does not support it.
    """
    require_problem(problem, "solve")
    if not problem.shipments:
        raise InputError("there is nothing to carry; add a shipments table, or name a shipment")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    given: dict[str, Any] = {"ga": ga, "milp": milp}
    for name, settings in given.items():
        kind = SOLVERS[name].settings
        if settings is not None and kind and not isinstance(settings, kind):
            raise TypeError(f"write {name}=modalshift.{kind.__name__}(...)")
        if settings is not None and name != solver:
            warnings.warn(InputNotice(f"{name}= is not used; add solver='{name}'"), stacklevel=2)
    problem.check()
    limits = Limits(time_limit_s, memory_limit_mb, progress)
    if progress and (credit := problem.credit):
        limits.progress = lambda best, bound: progress(best - credit, bound - credit)
    if callable(solver):
        return _run_own(problem, solver, np.random.default_rng(seed))
    require_choice("solver", solver, SOLVERS)
    declared, more = SOLVERS[solver], dict[str, Any]()
    if declared.seeded:
        more["rng"] = np.random.default_rng(seed)
    if declared.settings:
        more["settings"] = given.get(solver) or declared.settings()
    if not (declared.proves or solver in _LOADED):  # Refuse before a long wait for the compiler.
        as_corridor(problem, f"the {declared.label if declared.label.isupper() else solver}")
    with limits.paused():
        module = load_solver(solver)
    if problem.policy.max_regret is not None and declared.proves:
        return within_regret(
            problem, limits, lambda case, own, optima: module.run(case, own, optima=optima, **more)
        )
    result: Result = module.run(problem, limits, **more)
    return result


_LOADED: dict[str, ModuleType] = {}


def load_solver(name: str) -> ModuleType:
    """Import and compile a solver, on demand: numba and HiGHS are slow to load."""
    if name not in _LOADED:
        module = importlib.import_module(f"modalshift.solvers.{SOLVERS[name].module}")
        if hasattr(module, "warm_up"):
            module.warm_up()
        _LOADED[name] = module
    return _LOADED[name]


def _run_own(problem: Problem, function: Algorithm, rng: np.random.Generator) -> Result:
    name = getattr(getattr(function, "func", function), "__name__", "custom")
    plan = function(problem, rng)
    if plan is not None and not isinstance(plan, Plan):
        raise TypeError(
            f"{name} returned a {type(plan).__name__}; return a Plan, such as "
            "as_corridor(problem).plan(modes), or None"
        )
    return conclude(
        problem, name, plan, None, "" if plan else "it returned no plan", proven_optima(problem)
    )


def proven_optima(problem: Problem) -> list[float]:
    """What a limit on regret is measured from; empty without one."""
    optima = []
    for scenario, case in (
        zip(problem.scenarios, problem.cases, strict=True)
        if problem.policy.max_regret is not None
        else ()
    ):
        result = solve(case) if case.shipments else None
        if result and result.status != Status.OPTIMAL:
            raise InputError(
                f"regret cannot be measured: scenario {scenario.name} has no proven optimum"
            )
        optima.append(-case.policy.credit if result is None else result.total_cost or 0.0)
    return optima
