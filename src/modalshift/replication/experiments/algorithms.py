"""Table 8: every solver on corridors of growing length."""

import importlib.util
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from modalshift.io import load
from modalshift.model import InputError, Problem
from modalshift.replication import paper
from modalshift.replication.audit.solver_claims import ga_against_heuristic
from modalshift.replication.experiments.cases import both_gas, ga_summary, gap_pct, with_columns
from modalshift.replication.generators import corridor
from modalshift.replication.setting import Setting, adjusted
from modalshift.solvers import MilpParameters
from modalshift.solvers.corridor import as_corridor
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import solve_once

INSTANCE = ["instance", "source", "legs", "earliest_h", "latest_h"]
STAND_IN = "stand-in"


def instances(setting: Setting) -> Iterator[tuple[Row, Problem]]:
    """The base case, then the user's files, then stand-ins for the sizes that are left."""
    own = setting.config.experiments.algorithms
    if own is None:
        return
    found = [("paper", paper.paper_problem()), *(("own file", load(path)) for path in own.files)]
    found += [(STAND_IN, corridor(legs, own.instance_seed)) for legs in own.legs[len(own.files) :]]
    for number, (source, problem) in enumerate(found, 1):
        problem = paper.under(own.reading, adjusted(problem, setting.config))
        if not problem.shipments:
            raise InputError(f"instance {number} lists no shipment; add a shipments table")
        line = as_corridor(problem, f"instance {number}: the experiment algorithms")
        labels = number, source, len(line.link), line.earliest_h, line.latest_h
        yield dict(zip(INSTANCE, labels, strict=True)), problem


def jobs(setting: Setting) -> list[Job]:
    """Each deterministic solver a few times for its timing, and both GAs for all repeats."""
    own, solver, found = setting.config.experiments.algorithms, setting.config.solver, []
    if "cplex" in solver.backends and importlib.util.find_spec("cplex") is None:
        raise InputError("CPLEX is not installed; run pip install '.[cplex]'")
    timed = own.timing_repeats if own else 1
    runs: list[tuple[str, Row, int]] = [("exact", {"solver": "exact"}, timed)]
    for backend in dict.fromkeys(solver.backends):
        for form in ("paper", "flow"):
            milp = MilpParameters(form, backend)
            runs.append((f"{backend}_{form}", {"solver": "milp", "milp": milp}, 1))
    runs.append(("heuristic", {"solver": "heuristic"}, timed))
    for labels, problem in instances(setting):
        for name, options, count in runs:
            options = {**options, "time_limit_s": solver.time_limit_s}
            named = {**labels, "solver": name}
            found += [Job(solve_once, problem, options, named, repeat) for repeat in range(count)]
        found += both_gas(setting, problem, labels, variant=True)
    return found


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """table8, with a group of columns for each solver, and the GA's convergence."""
    rows, curves = [], []
    runs = with_columns(runs, ["total_cost", "cpu_s"])
    for _, instance in runs.groupby("instance"):
        labels: Row = instance.iloc[0][INSTANCE].to_dict()  # type: ignore[assignment]
        optimum = instance.loc[instance["status"] == "optimal", "total_cost"].min()
        row = {**labels, "optimum": optimum}
        for name, own in instance.groupby("solver", sort=False):
            if name in ("ga", "ga_variant"):
                cells = ga_summary(own, optimum)
                curves.append(_convergence(setting, own, optimum).assign(**labels, solver=name))
            else:
                cost = own["total_cost"].iloc[0]
                cells = {"status": own["status"].iloc[0], "cost": cost}
                cells["gap_pct"] = gap_pct(cost, optimum)
            cells["cpu_s"] = own["cpu_s"].median()
            row |= {f"{name!s}_{key}": value for key, value in cells.items()}
        rows.append(row)

    table = pd.DataFrame(rows)
    printed = paper.printed("table8").set_index(["instance", "legs"]).add_prefix("printed_")
    table = table.merge(printed.reset_index(), on=["instance", "legs"], how="left")
    same_settings = setting.is_papers_problem and setting.config.carbon_tax == paper.PAPER_TAX
    table.loc[(table["source"] == STAND_IN) | (not same_settings), printed.columns] = math.nan
    convergence = pd.concat(curves).drop(columns=INSTANCE[3:]) if curves else pd.DataFrame()
    compared = ga_against_heuristic(runs)
    return {"table8": table, "convergence": convergence, "ga_against_heuristic": compared}


def _convergence(setting: Setting, repeats: pd.DataFrame, optimum: float) -> pd.DataFrame:
    """Quartiles of the gap of the best valid plan, blank while too few runs have one."""
    generations = setting.config.solver.ga.generations + 1
    cost = np.full((len(repeats), generations), math.inf)
    for run, history in zip(cost, repeats.get("history", [None] * len(cost)), strict=True):
        for generation, best in history if isinstance(history, list) else ():
            run[generation:] = best
    quartiles = np.quantile(cost, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
    gaps = np.where(np.isinf(quartiles), math.nan, 100 * (quartiles / (optimum or math.nan) - 1))
    columns = dict(
        zip(("q1_gap_pct", "median_gap_pct", "q3_gap_pct"), gaps.round(4) + 0, strict=True)
    )
    return pd.DataFrame({"generation": range(generations), **columns})
