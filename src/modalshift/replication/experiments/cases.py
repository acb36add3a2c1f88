"""What the window and tax experiments share: a case's optimum, GA runs and printed value."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from modalshift.model import Problem
from modalshift.replication import paper
from modalshift.replication.setting import Setting
from modalshift.solvers import GaParameters
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import solve_once

WINDOW = ["reading", "earliest_h", "latest_h"]
CASE = [*WINDOW, "carbon_tax"]
PLAN = [
    *("status", "modes", "investments", "total_cost", "co2_kg", "time_h"),
    *("transport_cost", "transfer_cost", "investment_cost", "carbon_cost", "route"),
]
#: A cost this close to the optimum, relative to it, has hit it.
HIT = 1e-9


def windowed(setting: Setting) -> Iterator[tuple[Row, Problem]]:
    """The labels and the problem of each reading and window."""
    for reading in setting.config.readings:
        problem = paper.under(reading, setting.problem)
        for window in setting.windows:
            labels = dict(zip(WINDOW, (reading, *(window or (math.nan, math.nan))), strict=True))
            yield labels, problem.with_window(*window) if window else problem


def optimum_options(setting: Setting) -> dict[str, Any]:
    """The solver options that produce the optima."""
    solver = setting.config.solver
    return {"solver": solver.optimum, "time_limit_s": solver.time_limit_s}


def ga_jobs(setting: Setting, problem: Problem, labels: Row, ga: GaParameters) -> list[Job]:
    """The seeded repeats of the GA on one problem."""
    options = {"solver": "ga", "ga": ga, "time_limit_s": setting.config.solver.time_limit_s}
    return [
        Job(solve_once, problem, options, labels, repeat).seeded(setting.config.seed)
        for repeat in range(setting.config.repeats if setting.with_ga else 0)
    ]


def both_gas(setting: Setting, problem: Problem, labels: Row, variant: bool) -> list[Job]:
    """`ga_jobs` for the configured GA and, if wanted, for its variant."""
    solver = setting.config.solver
    gas = {"ga": solver.ga, "ga_variant": replace(solver.ga, **asdict(solver.variant))}
    return [
        job
        for name, ga in list(gas.items())[: 1 + variant]
        for job in ga_jobs(setting, problem, {**labels, "solver": name}, ga)
    ]


def case_jobs(setting: Setting, taxes: Sequence[float], variant: bool) -> list[Job]:
    """The optimum and the GA, for each reading, window and tax."""
    jobs = []
    for labels, problem in windowed(setting):
        for tax in dict.fromkeys(taxes):
            case, taxed = {**labels, "carbon_tax": tax}, problem.with_policy(carbon_tax=tax)
            options = optimum_options(setting)
            jobs.append(Job(solve_once, taxed, options, {**case, "solver": options["solver"]}))
            jobs += both_gas(setting, taxed, case, variant)
    return jobs


def with_columns(runs: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Add, as blanks, those of these columns that no run has filled."""
    return runs.reindex(columns=list(dict.fromkeys([*runs.columns, *names])))


def case_table(setting: Setting, runs: pd.DataFrame, printed: str) -> pd.DataFrame:
    """A row for each case: the optimum, then the best GA run, then the printed plan."""
    rows = []
    runs = with_columns(runs, PLAN)
    for _, case in runs.groupby(CASE, sort=False, dropna=False):
        row: Row = case.iloc[0][CASE + PLAN].to_dict()  # type: ignore[assignment]
        optimum = row["total_cost"] if row["status"] == "optimal" else math.nan
        for name in ("ga", "ga_variant"):
            if len(repeats := case[case["solver"] == name]):
                row |= {f"{name}_{k}": v for k, v in ga_summary(repeats, optimum).items()}
        rows.append(row)
    return beside_printed(setting, pd.DataFrame(rows), printed)


def ga_summary(repeats: pd.DataFrame, optimum: float) -> Row:
    """The best of the repeats, and how the others did. Mean and spread are of the valid runs."""
    costs = repeats["total_cost"].dropna().astype(float)
    best = (
        repeats.loc[costs.index].iloc[int(costs.round(6).argmin())] if len(costs) else pd.Series()
    )
    hits = (costs <= optimum * (1 + HIT)).sum() if optimum == optimum else math.nan
    return {
        "modes": best.get("modes"),
        "investments": best.get("investments"),
        "cost": costs.min(),
        "co2_kg": best.get("co2_kg", math.nan),
        "gap_pct": gap_pct(costs.min(), optimum),
        "mean_cost": costs.mean(),
        "std_cost": round(costs.std(), 6),
        "mean_gap_pct": gap_pct(costs.mean(), optimum),
        "hit_pct": 100 * hits / len(repeats),
        "valid_pct": 100 * len(costs) / len(repeats),
    }


def gap_pct(cost: float, optimum: float) -> float:
    """How far a cost is above the optimum, in percent."""
    return round(100 * (cost / optimum - 1), 8) + 0.0 if optimum else math.nan


def beside_printed(setting: Setting, table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Add the printed columns, filled only in rows whose settings are the paper's."""
    printed = paper.printed(name)
    keys = [key for key in CASE[1:] if key in printed]
    printed = printed.rename(columns={"total_cost": "cost"}).set_index(keys).add_prefix("printed_")
    printed = printed.iloc[: len(printed) if setting.is_papers_problem else 0].reset_index()
    return table.merge(printed, on=keys, how="left")
