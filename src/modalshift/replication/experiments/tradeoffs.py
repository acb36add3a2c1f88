"""Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline."""

import math

import pandas as pd

from modalshift.replication import paper
from modalshift.replication.experiments.cases import optimum_options
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve


def jobs(setting: Setting) -> list[Job]:
    """Under the first reading: the frontier in one window, and deadlines with no earliest time."""
    own, reading = setting.config.experiments.tradeoffs, setting.config.readings[0]
    problem = paper.under(reading, setting.problem)
    window = problem.shipments[0].earliest_h, problem.shipments[0].latest_h
    if setting.config.windows and window not in setting.config.windows:
        problem = problem.with_window(*setting.config.windows[0])
    options = {**optimum_options(setting), "points": own and own.points}
    problems = {"frontier": problem, "deadline_curve": problem.with_window(0.0, math.inf)}
    return [
        Job(compute_curve, each, {**options, "curve": name}, {"reading": reading, "curve": name})
        for name, each in problems.items()
    ]


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """frontier and deadline_curve."""
    return {
        str(name): rows.drop(columns=["curve", "repeat", "seed"]).dropna(axis=1, how="all")
        for name, rows in runs.groupby("curve", sort=False)
    }
