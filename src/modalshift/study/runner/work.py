"""The functions that jobs run, and their timing.

Every worker imports this module, so it avoids heavy imports.
"""

import importlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from modalshift import analysis
from modalshift.analysis.summary import join_names
from modalshift.analysis.taxes import tax_steps
from modalshift.model import Evaluation, Problem, Result
from modalshift.model.plan_tables import built_names, cost_parts, routes_text
from modalshift.solvers import GaParameters, solve
from modalshift.solvers.dispatch import load_solver
from modalshift.study.own_code import OwnAlgorithm
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.own_runs import Stopwatch, run_own_algorithm


def solve_once(job: Job) -> list[Row]:
    """Solve a job's problem once, and time the solve without any importing or compiling.

    Parameters
    ----------
    job
        Its options are keyword arguments of `modalshift.solve`, and must name the ``solver``.

    Returns
    -------
    list
        One row, with ``status``, ``cpu_s``, ``wall_s`` and ``note``. If a plan was found, the row
        also has its ``modes``, ``route``, ``investments``, ``total_cost``, ``co2_kg`` and
        ``time_h``, and the parts of its cost. A search without a proof has its ``bound``.

    Raises
    ------
    InputError
        If the solver does not support the problem.

    Examples
    --------
    >>> import modalshift
    >>> from modalshift.study.runner.job import Job
    >>> problem = modalshift.stand_in(legs=3, seed=0)
    >>> (row,) = solve_once(Job(solve_once, problem, {"solver": "exact"}))
    >>> row["status"]
    'optimal'
    """
    assert job.problem is not None
    if isinstance(job.options["solver"], OwnAlgorithm):
        plans, cells = run_own_algorithm(job)
        result = solve(job.problem, lambda *_: plans)
        if result.plan is None:  # What it has priced on the way does not count.
            cells["progress"] = []
    else:
        result, cells = _run_built_in_solver(job.problem, dict(job.options), job.seed or 0)
    row: Row = {"status": result.status.value, **cells}
    if result.evaluation:
        row |= _plan_cells(job.problem, result.evaluation)
    if result.bound is not None and not result.proven:
        row["bound"] = result.bound
    if result.history:
        row["history"] = _improvements(result.history)
    row.setdefault("note", result.note)
    return [row]


def trace_taxes(job: Job) -> list[Row]:
    """The exact tax curve, as a row for each optimal plan at the lowest tax that selects it."""
    assert job.problem is not None
    steps, proven = tax_steps(job.problem, **job.options)
    if not steps:
        return [{"carbon_tax": 0.0, "status": "infeasible" if proven else "unknown"}]
    rows = []
    for step in steps:
        row: Row = {"carbon_tax": step.tax_from, "status": "optimal" if proven else "feasible"}
        row |= _plan_cells(job.problem, step.plan)
        # The plan was found, and priced, at some other tax.
        row["carbon_cost"] = step.tax_from * step.plan.co2_kg
        row["total_cost"] = step.plan.untaxed_cost + row["carbon_cost"]
        rows.append(row)
    return rows


def compute_curve(job: Job) -> list[Row]:
    """The points of the curve of `modalshift.analysis` that the option ``curve`` names."""
    options = dict(job.options)
    curve_function = getattr(analysis, options.pop("curve"))
    rows = []
    for point in curve_function(job.problem, **options).to_dict("records"):
        rows.append({"status": "optimal" if point["proven"] else "feasible", **point})
    return rows or [{"status": "no plan"}]


def _run_built_in_solver(problem: Problem, options: Row, seed: int) -> tuple[Result, Row]:
    load_solver(options["solver"])
    if "milp" in options and options["milp"].backend == "cplex":
        importlib.import_module("cplex")
    evaluations = options.pop("evaluations", None)
    if evaluations is not None:
        options["ga"] = _within(options["ga"], evaluations)
    stopwatch = Stopwatch(children=False)
    result = solve(problem, seed=seed, **options)
    cells = stopwatch.read()
    if evaluations is not None:
        population = options["ga"].population
        cells["evaluations"] = population * len(result.history)
        steps = _improvements(result.history)
        cells["progress"] = [[population * (generation + 1), cost] for generation, cost in steps]
    return result, cells


def _within(ga: GaParameters, evaluations: float) -> GaParameters:
    """The GA, stopped before the generation that would pass so many evaluations."""
    population = int(min(ga.population, evaluations))
    generations = int(min(ga.generations, evaluations / population - 1))
    return replace(ga, population=population, generations=generations)


def _improvements(history: Sequence[float]) -> list[list[float]]:
    """The pair [generation, cost] for each generation in which the best cost fell."""
    steps = enumerate(itertools.pairwise([math.inf, *history]))
    return [[generation, cost] for generation, (previous, cost) in steps if cost < previous]


def _plan_cells(problem: Problem, evaluation: Evaluation) -> Row:
    """A plan's cells in a study's tables. Modes are numbered from 1, in the network's order."""
    cells: Row = {"modes": "", "route": ""}
    if evaluation.is_one_trip:
        mode_numbers = problem.network.links["mode"][list(evaluation.trips[0].route)] + 1
        cells["modes"] = "-".join(map(str, mode_numbers))
    if problem.is_single:
        cells["route"] = routes_text(evaluation.trips)
    cells["investments"] = join_names(built_names(evaluation))
    cells["total_cost"] = evaluation.total_cost
    cells["co2_kg"] = evaluation.co2_kg
    cells["time_h"] = evaluation.time_h
    for part, cost in cost_parts(evaluation).items():
        if part != "window":
            cells[f"{part}_cost"] = cost
    return cells
