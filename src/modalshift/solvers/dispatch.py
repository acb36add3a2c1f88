"""The solvers, each declared once, and the function that runs any of them."""

import importlib
import math
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import InputError, InputNotice, OwnOptimum, Plan, Problem, Result, Status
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
from modalshift.solvers.parameters import ExactParameters, GaParameters, MilpParameters
from modalshift.solvers.regret import scenario_optima, within_regret
from modalshift.solvers.unsplit import no_worse_than_whole

#: A researcher's own ``function(problem, rng, **settings)``.
Algorithm = Callable[[Problem, np.random.Generator], Plan | Sequence[Plan] | None]

#: Under a limit on regret, the scenarios alone may take this share of the time.
_SHARE_FOR_OPTIMA = 0.7
_NO_PLAN_ALONE = "no plan was found in time for a scenario alone, so regret cannot be measured"


class Solver(NamedTuple):
    """What the command line, the studies and their tables know of a solver.

    Attributes
    ----------
    label
        Its name in headings.
    module
        Its module in this package, which has ``run(problem, limits)``. That returns a `Result`,
        as `conclude` makes one. The module may also have ``warm_up()``, which compiles it.
    proves
        Whether it gives bounds. Under a limit on regret, ``run`` then also gets ``optima``.
    corridors_only
        Whether it takes only what `as_corridor` takes.
    seeded
        Whether ``run`` also gets ``rng``, a NumPy Generator. Studies then repeat it.
    settings
        A class, of which ``run`` also gets an instance as ``settings``.
    """

    label: str
    module: str
    proves: bool = False
    corridors_only: bool = False
    seeded: bool = False
    settings: type | None = None


SOLVERS = {
    "exact": Solver("Exact", "exact", proves=True, settings=ExactParameters),
    "milp": Solver("MILP", "milp.driver", proves=True, settings=MilpParameters),
    "heuristic": Solver("Heuristic", "heuristic", corridors_only=True),
    "ga": Solver(
        "GA", "genetic.algorithm", corridors_only=True, seeded=True, settings=GaParameters
    ),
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
    exact: ExactParameters | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find a plan of least total cost.

    Parameters
    ----------
    problem
        What to carry, on which network, and under which policy.
    solver
        ``exact`` and ``milp`` take any problem and give a proof. ``ga`` and ``heuristic`` are
        the paper's algorithms, for one shipment on a corridor with a hard window. A function of
        your own is called with the problem and a NumPy Generator, and returns a `Plan`, a list of
        plans of which the cheapest valid one counts, or None.
    time_limit_s, memory_limit_mb
        At either limit the search ends with the best plan and bound that it has. A function of
        your own is not stopped.
    seed
        Seeds the GA, or your function. The other solvers are deterministic.
    ga, milp, exact
        Settings for the solver of that name.
    progress
        Called during a long search with the best cost so far and the lower bound.

    Returns
    -------
    Result
        The status and, if there is a plan, its evaluation. Having no plan is not an error.

    Raises
    ------
    InputError
        If the problem has no shipment, or the solver does not support it.

    Examples
    --------
    >>> import modalshift
    >>> problem = modalshift.stand_in(legs=4, seed=0)
    >>> best = modalshift.solve(problem)
    >>> best.status.value
    'optimal'
    >>> modalshift.solve(problem, "ga", seed=1).total_cost >= best.total_cost
    True
    """
    call = SolverCall(solver, time_limit_s, memory_limit_mb, seed, ga, milp, progress, exact)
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
    exact: ExactParameters | None = None

    def solve(self, problem: Problem, own_optima: Sequence[OwnOptimum] = ()) -> Result:
        """`solve`. Under a limit on regret, the scenarios' ``own_optima`` may be known already."""
        self._check(problem)
        result = self._search(problem, own_optima)
        _refuse_doubtful_links(problem, result.plan)
        return result

    def _search(self, problem: Problem, own_optima: Sequence[OwnOptimum]) -> Result:
        progress = self.progress and partial(_report_total_costs, self.progress, problem)
        limits = Limits(self.time_limit_s, self.memory_limit_mb, progress)
        run = self._runner(problem, limits)
        if problem.policy.max_regret is None:
            return run(problem, limits)
        if not own_optima:
            own_optima = self._scenario_optima(problem, limits.portion(_SHARE_FOR_OPTIMA))
        note = limits.why_stopped(_NO_PLAN_ALONE)
        unknown = Result(Status.UNKNOWN, self._name, note=note, problem=problem)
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
            function = getattr(self.solver, "func", self.solver)  # It may be a partial one.
            return getattr(function, "__name__", "custom")
        if self.solver == "milp":
            return (self.milp or MilpParameters()).backend
        return self.solver

    def _check(self, problem: Problem) -> None:
        require_problem(problem, "solve")
        problem.require_freight()
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}")
        for name, settings in (("ga", self.ga), ("milp", self.milp), ("exact", self.exact)):
            if settings is None:
                continue
            kind = SOLVERS[name].settings
            if kind and not isinstance(settings, kind):
                raise TypeError(f"write {name}=modalshift.{kind.__name__}(...)")
            if name != self.solver:
                notice = InputNotice(f"{name}= is not used; add solver='{name}'")
                warnings.warn(notice, stacklevel=4)
        problem.check()

    def _runner(self, problem: Problem, limits: Limits) -> Callable[..., Result]:
        """The solver as ``run(problem, limits)``, which may also take ``optima``."""
        solver = self.solver
        if callable(solver):
            return partial(_run_function, solver, self._name, np.random.default_rng(self.seed))
        require_choice("solver", solver, SOLVERS)
        _refuse_early(solver, problem)
        declared = SOLVERS[solver]
        keywords: dict[str, Any] = {}
        if declared.seeded:
            keywords["rng"] = np.random.default_rng(self.seed)
        if declared.settings:
            keywords["settings"] = getattr(self, solver, None) or _defaults(declared.settings)
        with limits.paused():
            run = partial(load_solver(solver).run, **keywords)
        return partial(no_worse_than_whole, run) if declared.proves else run


def regret_optima(problem: Problem, known: Sequence[OwnOptimum] = ()) -> list[float]:
    """The proven optimum of each scenario alone, if a limit on regret needs those."""
    if problem.policy.max_regret is None:
        return []
    costs = []
    own_optima = known or SolverCall().scenario_optima(problem)
    for scenario, optimum in zip(problem.scenarios, own_optima, strict=True):
        if optimum.cost is None or optimum.cost == math.inf or not optimum.proven:
            raise InputError(
                f"regret cannot be measured: scenario {scenario.name} has no proven optimum"
            )
        costs.append(optimum.cost)
    return costs


def _refuse_doubtful_links(problem: Problem, plan: Plan | None) -> None:
    """An optimum that avoids them is right whether they are meant or not."""
    network = problem.network
    if plan is None or not network.doubtful_links:
        return
    for link in sorted({link for route in plan.routes for link in route}):
        if doubt := network.doubtful_links.get(network.names_of(link)):
            raise InputError(f"the plan would take {network.describe(link)}, which {doubt}")


_LOADED: dict[str, ModuleType] = {}


def load_solver(name: str) -> ModuleType:
    """Import and compile a solver, on demand: numba and HiGHS are slow to load."""
    if name not in _LOADED:
        module = importlib.import_module(f"modalshift.solvers.{SOLVERS[name].module}")
        if hasattr(module, "warm_up"):
            module.warm_up()
        _LOADED[name] = module
    return _LOADED[name]


def _refuse_early(name: str, problem: Problem) -> None:
    """Refuse a problem before a long wait for the compiler, or for the scenarios' optima."""
    declared = SOLVERS[name]
    if declared.proves:
        return
    user = f"the {declared.label if declared.label.isupper() else name}"
    if declared.corridors_only and (problem.has_cases or name not in _LOADED):
        as_corridor(problem, user)
    if problem.policy.max_regret is not None:
        raise InputError(f"{user} does not support a limit on regret; use the solver exact or milp")


@cache
def _defaults(settings: type) -> object:
    """Settings check themselves, which takes as long as a small solve."""
    return settings()


def _report_total_costs(progress: Progress, problem: Problem, best: float, bound: float) -> None:
    progress(problem.net_of_credit(best), problem.net_of_credit(bound))


def _run_function(
    function: Algorithm,
    name: str,
    rng: np.random.Generator,
    problem: Problem,
    limits: Limits,
    optima: Sequence[float] = (),
) -> Result:
    """Run a researcher's own function, and judge its plans."""
    plans = returned_plans(function(problem, rng), name)
    if not plans:
        return conclude(problem, name, None, note="it returned no plan")
    results = [conclude(problem, name, plan, optima=optima) for plan in plans]
    valid = [result for result in results if result.evaluation]
    return min(valid, key=lambda result: result.total_cost or 0.0, default=results[0])


def returned_plans(returned: object, name: str) -> list[Plan]:
    """What a researcher's function has returned, as a list. None is no plan, in a list too."""
    items = returned if isinstance(returned, list | tuple) else [returned]
    for item in items:
        if not isinstance(item, Plan | None):
            what = type(item).__name__ if item is returned else f"list of {type(item).__name__}"
            raise TypeError(
                f"{name} returned a {what}; return a Plan, such as encode(problem).plan(keys), a "
                "list of plans, or None"
            )
    return [item for item in items if isinstance(item, Plan)]
