"""Run the same models on CPLEX, from the optional ``cplex`` extra."""

import itertools
import math
import signal
import time
from typing import Any

import numpy as np

from modalshift.model import InputError
from modalshift.model.index import Floats
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import Arrays, Domain, Solution
from modalshift.solvers.milp.scaling import ENGINE_TOLERANCE

_SIZE_LIMIT_ERROR = 1016


def solve_cplex(model: Arrays, limits: Limits, start: Floats | None = None) -> Solution:
    """Solve on one thread, to a gap of 0."""
    try:
        with limits.paused():
            import cplex
    except ImportError:
        raise InputError("CPLEX is not installed; run pip install '.[cplex]'") from None

    with cplex.Cplex() as engine:
        _configure(engine, limits)
        _load(engine, model, cplex.infinity)
        started = time.perf_counter()
        try:
            engine.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != _SIZE_LIMIT_ERROR:
                raise
            raise InputError(
                f"the model has {len(model.cost):,} variables and {len(model.row_lower):,} rows, "
                "and CPLEX Community Edition takes 1,000 of each; use HiGHS"
            ) from None
        return _read(engine.solution, time.perf_counter() - started)


def _configure(engine: Any, limits: Limits) -> None:
    for stream in ("log", "results", "warning", "error"):
        getattr(engine, f"set_{stream}_stream")(None)
    parameters = engine.parameters
    parameters.threads.set(1)
    parameters.mip.tolerances.mipgap.set(0)
    parameters.mip.tolerances.absmipgap.set(0)
    parameters.timelimit.set(min(limits.remaining_s, parameters.timelimit.max()))
    parameters.mip.tolerances.integrality.set(ENGINE_TOLERANCE)
    parameters.simplex.tolerances.feasibility.set(ENGINE_TOLERANCE)


def _load(engine: Any, model: Arrays, infinity: float) -> None:
    engine.variables.add(
        obj=model.cost.tolist(),
        ub=model.upper.tolist(),
        types="".join("I" if kind == Domain.WHOLE else "C" for kind in model.kind),
    )
    engine.set_problem_type(engine.problem_type.MILP)  # Without variables it would be an LP.
    lower = model.row_lower
    upper = model.row_upper
    # A row is an equation, has one side (less or greater), or is a range.
    senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
    engine.linear_constraints.add(
        lin_expr=[
            [model.variable[first:end].tolist(), model.factor[first:end].tolist()]
            for first, end in itertools.pairwise(model.starts)
        ],
        senses="".join(senses),
        rhs=np.minimum(np.where(np.isinf(lower), upper, lower), infinity).tolist(),
        range_values=np.where(senses == "R", upper - lower, 0.0).tolist(),
    )


def _read(answer: Any, seconds: float) -> Solution:
    codes = answer.status
    status = answer.get_status()
    if status in (codes.MIP_infeasible, codes.MIP_infeasible_or_unbounded):
        return Solution(None, bound=math.inf, finished=True, seconds=seconds)
    aborted = status in (codes.MIP_abort_feasible, codes.MIP_abort_infeasible)
    if aborted:  # CPLEX took the Ctrl-C for itself.
        signal.raise_signal(signal.SIGINT)
    # "Optimal with unscaled infeasibilities" and the failures carry no bound.
    finished = status in (codes.MIP_optimal, codes.optimal_tolerance)
    stopped = status in (codes.MIP_time_limit_feasible, codes.MIP_time_limit_infeasible)
    bound = answer.MIP.get_best_objective() if finished or stopped or aborted else 0.0
    values = np.array(answer.get_values()) if answer.is_primal_feasible() else None
    return Solution(values, bound, finished, seconds)
