"""What a worker does with a job. This module stays light: workers import it."""

import importlib
import math

from modalshift.analysis.summary import join_names
from modalshift.analysis.taxes import tax_steps
from modalshift.model import Evaluation, Problem, Result, Status
from modalshift.model.plan_tables import cost_parts, route_text
from modalshift.solvers import solve
from modalshift.solvers.dispatch import load_solver
from modalshift.study.own_code import OwnAlgorithm, forget_own_modules
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.stopwatch import OutOfTime, Stopwatch, stopped_after

#: An algorithm that works up to the time limit needs a moment more to hand in its plan.
_GRACE_S = 0.1
_GRACE_SHARE = 0.02


def solve_once(job: Job) -> list[Row]:
    """One solver on one problem, with its times. Importing and compiling are no part of those."""
    assert job.problem is not None
    if isinstance(job.options["solver"], OwnAlgorithm):
        result, timing = _run_own(job)
    else:
        result, timing = _run_built_in(job)
    row: Row = {"status": result.status.value, **timing}
    if result.evaluation:
        row |= plan_row(job.problem, result.evaluation)
    if result.history:
        before = [math.inf, *result.history]
        row["history"] = [[i, cost] for i, cost in enumerate(result.history) if cost < before[i]]
    return [{**row, "note": result.note}]


def _run_built_in(job: Job) -> tuple[Result, Row]:
    assert job.problem is not None
    load_solver(job.options["solver"])
    if "milp" in job.options and job.options["milp"].backend == "cplex":
        importlib.import_module("cplex")
    stopwatch = Stopwatch(children=False)
    result = solve(job.problem, seed=job.seed or 0, **job.options)
    return result, stopwatch.read()


def _run_own(job: Job) -> tuple[Result, Row]:
    """A run that passes the time limit counts as finding no plan, even if it was not stopped."""
    assert job.problem is not None
    function = job.options["solver"].function()
    limit_s = job.options.get("time_limit_s", math.inf)
    allowed_s = limit_s * (1 + _GRACE_SHARE) + _GRACE_S
    result = None
    stopwatch = Stopwatch(children=True)
    try:
        with stopped_after(allowed_s):
            stopwatch.skip_own_time()
            result = solve(job.problem, function, seed=job.seed or 0)
            timing = stopwatch.read()
    except OutOfTime:
        timing = stopwatch.read()
        forget_own_modules()  # They may hold a pool that has just been ended.
    if result is None or timing["wall_s"] > allowed_s:
        late = Result(Status.UNKNOWN, "custom", note=f"it passed the time limit of {limit_s:g} s")
        return late, {**timing, "over_limit": True}
    return result, {**timing, "over_limit": False}


def trace_taxes(job: Job) -> list[Row]:
    """The exact tax curve: a row for each step, at the tax where it begins."""
    assert job.problem is not None
    steps, proven = tax_steps(job.problem, **job.options)
    if not steps:
        return [{"carbon_tax": 0.0, "status": "infeasible" if proven else "unknown"}]
    return [
        {
            "carbon_tax": tax,
            "status": "optimal" if proven else "feasible",
            **plan_row(job.problem, plan),
            "total_cost": plan.untaxed_cost + tax * plan.co2_kg,
            "carbon_cost": tax * plan.co2_kg,
        }
        for tax, _, plan in steps
    ]


def compute_curve(job: Job) -> list[Row]:
    """The curve of `modalshift.analysis` that the option ``curve`` names."""
    options = dict(job.options)
    compute = getattr(importlib.import_module("modalshift.analysis"), options.pop("curve"))
    rows: list[Row] = compute(job.problem, **options).to_dict("records")
    return [{"status": "optimal" if r["proven"] else "feasible", **r} for r in rows] or [
        {"status": "no plan"}
    ]


def plan_row(problem: Problem, plan: Evaluation) -> Row:
    """A plan's cells in a study's tables. Modes are numbered in the order of their table."""
    row: Row = {"modes": "", "route": ""}
    if problem.is_single:
        numbers = problem.network.links["mode"][list(plan.trips[0].route)] + 1
        row = {"modes": "-".join(map(str, numbers)), "route": route_text(plan.trips[0])}
    return {
        **row,
        "investments": join_names(plan.investments),
        "total_cost": plan.total_cost,
        "co2_kg": plan.co2_kg,
        "time_h": plan.time_h,
        **{f"{part}_cost": cost for part, cost in cost_parts(plan).items() if part != "window"},
    }
