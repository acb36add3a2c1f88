"""Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline."""

import math
from dataclasses import dataclass

import pandas as pd

from modalshift.model.errors import require_within
from modalshift.pages.article import Picture, Section
from modalshift.pages.columns import with_safe_limits
from modalshift.pages.markup import Grid
from modalshift.plot.curves import draw_curve
from modalshift.replication import cases, paper
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve

ORDER = 80


@dataclass(frozen=True)
class Settings:
    """Even steps of the curves; None finds every plan."""

    points: int | None

    def __post_init__(self) -> None:
        require_within("points", [] if self.points is None else [self.points], 2, 2000)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """Under the first reading: the frontier in one window, and deadlines with no earliest time."""
    reading, problem = setting.config.readings[0], cases.base_case(setting)
    options = {**setting.config.solver.optimum_options, "points": own.points}
    problems = {"frontier": problem, "deadline_curve": problem.with_window(0.0, math.inf)}
    return [
        Job(compute_curve, each, {**options, "curve": name}, {"reading": reading, "curve": name})
        for name, each in problems.items()
    ]


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """frontier and deadline_curve."""
    return {
        str(name): rows.drop(columns=["curve", "repeat", "seed"]).dropna(axis=1, how="all")
        for name, rows in runs.groupby("curve", sort=False)
    }


def figures(results: Results) -> Figures:
    """Both curves."""
    return {n: results.drawn(draw_curve, n, "co2_kg") for n in ("frontier", "deadline_curve")}


def section(results: Results) -> Section:
    """What cleaner and faster plans cost."""
    frontier, label = results["frontier"], paper.reading_label(results.config["readings"][0])
    text = f"There is no plan {label}."
    if "co2_kg" in frontier:
        first, last = frontier.iloc[0], frontier.iloc[-1]
        text = (
            f"The frontier holds the plans that no other beats on both cost and CO2: here "
            f"{len(frontier)}, {label}. From the cheapest to the cleanest, CO2 falls by "
            f"{first['co2_kg'] - last['co2_kg']:,.0f} kg and the cost rises by "
            f"{last['untaxed_cost'] - first['untaxed_cost']:,.0f}."
        )
        frontier = with_safe_limits(frontier)
    columns = {"status": "Status", "untaxed_cost": "Cost without tax", "co2_kg": "CO2 (kg)"}
    columns["cost_per_ton_avoided"] = "Cost per t of CO2 avoided: against the row above"
    columns["cost_per_ton_against_first"] = "Cost per t of CO2 avoided: against the first row"
    columns |= {"selected_by_tax": "Some tax selects it", "route": "Route"}
    pictures = [
        Picture(
            "frontier", "Cost against CO2, in the shipment's own window or else the first one."
        ),
        Picture("deadline_curve", "The optimal plan with a deadline in place of the window."),
    ]
    title = (
        "Beyond the paper: cost, CO2 and the deadline"
        if results.on_paper
        else "Cost, CO2 and the deadline"
    )
    return Section(title, [text, *pictures], [Grid.of(frontier, columns, "The frontier.")])
