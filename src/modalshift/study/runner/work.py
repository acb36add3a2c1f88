"""What a worker does with a job. This module stays light: workers import it."""

import importlib
import math
import time

from modalshift.analysis.summary import join_names
from modalshift.analysis.taxes import tax_steps
from modalshift.model import Evaluation, Problem
from modalshift.model.plan_tables import cost_parts, route_text
from modalshift.solvers import solve
from modalshift.solvers.dispatch import load_solver
from modalshift.study.own_code import OwnAlgorithm
from modalshift.study.runner.job import Job, Row


def solve_once(job: Job) -> list[Row]:
    """One solver on one problem, with its CPU time. Importing and compiling are no part of that."""
    assert job.problem is not None
    options = dict(job.options)
    if isinstance(options["solver"], OwnAlgorithm):
        options["solver"] = options["solver"].function()
    else:
        load_solver(options["solver"])
    if "milp" in options and options["milp"].backend == "cplex":
        importlib.import_module("cplex")
    started = time.process_time()
    result = solve(job.problem, seed=job.seed or 0, **options)
    row: Row = {"status": result.status.value, "cpu_s": time.process_time() - started}
    if result.evaluation:
        row |= plan_row(job.problem, result.evaluation)
    if result.history:
        before = [math.inf, *result.history]
        row["history"] = [[i, cost] for i, cost in enumerate(result.history) if cost < before[i]]
    return [{**row, "note": result.note}]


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
