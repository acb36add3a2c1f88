"""The solvers, each declared once, and the function that runs any of them."""

import importlib
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import InputError, InputNotice, Plan, Problem, Result, Status
from modalshift.model.errors import require_choice
from modalshift.model.problem import require_problem
from modalshift.model.result import OwnOptimum
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.limits import (
    DEFAULT_MEMORY_LIMIT_MB,
    DEFAULT_TIME_LIMIT_S,
    Limits,
    Progress,
)
from modalshift.solvers.parameters import GaParameters, MilpParameters
from modalshift.solvers.regret import scenario_optima, within_regret

#: A researcher's own ``function(problem, rng, **settings)``.
Algorithm = Callable[[Problem, np.random.Generator], Plan | None]

#: Under a limit on regret, the scenarios alone may take this share of the time.
_SHARE_FOR_OPTIMA = 0.7
_NO_PLAN_ALONE = "no plan was found in time for a scenario alone, so regret cannot be measured"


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
    call = SolverCall(solver, time_limit_s, memory_limit_mb, seed, ga, milp, progress)
    return call.solve(problem)


class SolverCall(NamedTuple):
    """The options of `solve`, for a question that takes several solves of one problem."""

    solver: str | Algorithm = "exact"
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    memory_limit_mb: float = DEFAULT_MEMORY_LIMIT_MB
    seed: int = 0
    ga: GaParameters | None = None
    milp: MilpParameters | None = None
    progress: Progress | None = None

    def solve(self, problem: Problem, own_optima: Sequence[OwnOptimum] = ()) -> Result:
        """`solve`. Under a limit on regret, the scenarios' ``own_optima`` may be known already."""
        self._check(problem)
        limits = Limits(self.time_limit_s, self.memory_limit_mb, self.progress)
        if (progress := self.progress) and (credit := problem.credit):
            limits.progress = lambda best, bound: progress(best - credit, bound - credit)
        run = self._runner(problem, limits)
        if problem.policy.max_regret is None:
            return run(problem, limits)
        own_optima = own_optima or self._scenario_optima(problem, limits.portion(_SHARE_FOR_OPTIMA))
        unknown = Result(Status.UNKNOWN, self._name, note=limits.why_stopped(_NO_PLAN_ALONE))
        return within_regret(
            problem, own_optima, lambda optima: run(problem, limits, optima=optima), unknown
        )

    def scenario_optima(self, problem: Problem) -> tuple[OwnOptimum, ...]:
        """The optimum of each scenario alone, all within one time limit."""
        problem.check()
        return self._scenario_optima(problem, Limits(self.time_limit_s, self.memory_limit_mb))

    def _scenario_optima(self, problem: Problem, limits: Limits) -> tuple[OwnOptimum, ...]:
        prover = self if self.solver in PROVING else SolverCall()
        return scenario_optima(problem, limits, prover._runner(problem, limits))

    @property
    def _name(self) -> str:
        """The solver as a `Result` names it."""
        if callable(self.solver):
            return getattr(getattr(self.solver, "func", self.solver), "__name__", "custom")
        return (self.milp or MilpParameters()).backend if self.solver == "milp" else self.solver

    def _check(self, problem: Problem) -> None:
        require_problem(problem, "solve")
        if not problem.shipments:
            raise InputError("there is nothing to carry; add a shipments table, or name a shipment")
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}")
        for name, settings in (("ga", self.ga), ("milp", self.milp)):
            kind = SOLVERS[name].settings
            if settings is not None and kind and not isinstance(settings, kind):
                raise TypeError(f"write {name}=modalshift.{kind.__name__}(...)")
            if settings is not None and name != self.solver:
                notice = InputNotice(f"{name}= is not used; add solver='{name}'")
                warnings.warn(notice, stacklevel=4)
        problem.check()

    def _runner(self, problem: Problem, limits: Limits) -> Callable[..., Result]:
        """The solver as ``run(problem, limits)``. One that proves also takes ``optima``."""
        solver = self.solver
        if callable(solver):
            return partial(_run_own, solver, self._name, np.random.default_rng(self.seed))
        require_choice("solver", solver, SOLVERS)
        declared, more = SOLVERS[solver], dict[str, Any]()
        if declared.seeded:
            more["rng"] = np.random.default_rng(self.seed)
        if declared.settings:
            more["settings"] = getattr(self, solver, None) or declared.settings()
        if not declared.proves and (problem.scenarios or solver not in _LOADED):
            # Refuse before a long wait for the compiler, or for the scenarios' optima.
            as_corridor(problem, f"the {declared.label if declared.label.isupper() else solver}")
        with limits.paused():
            return partial(load_solver(solver).run, **more)


_LOADED: dict[str, ModuleType] = {}


def load_solver(name: str) -> ModuleType:
    """Import and compile a solver, on demand: numba and HiGHS are slow to load."""
    if name not in _LOADED:
        module = importlib.import_module(f"modalshift.solvers.{SOLVERS[name].module}")
        if hasattr(module, "warm_up"):
            module.warm_up()
        _LOADED[name] = module
    return _LOADED[name]


def _run_own(
    function: Algorithm,
    name: str,
    rng: np.random.Generator,
    problem: Problem,
    limits: Limits,
    optima: Sequence[float] = (),
) -> Result:
    plan = function(problem, rng)
    if plan is not None and not isinstance(plan, Plan):
        raise TypeError(
            f"{name} returned a {type(plan).__name__}; return a Plan, such as "
            "as_corridor(problem).plan(modes), or None"
        )
    return conclude(problem, name, plan, None, "" if plan else "it returned no plan", optima)
