"""Run the same models on CPLEX, from the optional ``cplex`` extra."""

import itertools
import math
import time

import numpy as np

from modalshift.model import InputError
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.linear import LinearModel, Solution

_SIZE_LIMIT_ERROR = 1016


def solve_cplex(model: LinearModel, limits: Limits) -> Solution:
    """Solve on one thread, to a gap of 0."""
    try:
        import cplex
    except ImportError:
        raise InputError("CPLEX is not installed; run pip install '.[cplex]'") from None

    with cplex.Cplex() as engine:
        for stream in ("log", "results", "warning", "error"):
            getattr(engine, f"set_{stream}_stream")(None)
        engine.parameters.threads.set(1)
        engine.parameters.mip.tolerances.mipgap.set(0)
        engine.parameters.mip.tolerances.absmipgap.set(0)
        engine.parameters.timelimit.set(min(limits.remaining_s, 1e75))
        cost, upper, integer = model.columns()
        engine.variables.add(
            obj=cost.tolist(),
            ub=np.minimum(upper, cplex.infinity).tolist(),
            types="".join("I" if whole else "C" for whole in integer),
        )
        starts, variables, factors = model.matrix()
        low, high = model.limits()
        sense = np.select([low == high, np.isinf(low), np.isinf(high)], ["E", "L", "G"], "R")
        engine.linear_constraints.add(
            lin_expr=[
                [variables[a:b].tolist(), factors[a:b].tolist()]
                for a, b in itertools.pairwise(starts)
            ],
            senses="".join(sense),
            rhs=np.minimum(np.where(np.isinf(low), high, low), cplex.infinity).tolist(),
            range_values=np.where(sense == "R", high - low, 0.0).tolist(),
        )
        started = time.perf_counter()
        try:
            engine.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != _SIZE_LIMIT_ERROR:
                raise
            raise InputError(
                f"the model has {model.variables:,} variables and {model.rows:,} rows, and CPLEX "
                "Community Edition takes 1,000 of each; use HiGHS"
            ) from None
        seconds = time.perf_counter() - started

        answer, codes = engine.solution, engine.solution.status
        if answer.get_status() in (codes.MIP_infeasible, codes.MIP_infeasible_or_unbounded):
            return Solution(None, math.inf, True, seconds)
        if answer.get_status() in (codes.MIP_abort_feasible, codes.MIP_abort_infeasible):
            raise KeyboardInterrupt
        values = np.array(answer.get_values()) if answer.is_primal_feasible() else None
        finished = answer.get_status() in (codes.MIP_optimal, codes.optimal_tolerance)
        return Solution(values, max(answer.MIP.get_best_objective(), 0.0), finished, seconds)
