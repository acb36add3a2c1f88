"""Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline."""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd

from modalshift.model.errors import require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import with_safe_limits
from modalshift.pages.markup import Grid
from modalshift.plot.curves import draw_curve
from modalshift.replication import cases, paper
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve

ORDER = 80
BEYOND = True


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
    draw = partial(draw_curve, currency=results.currency)
    return {name: results.drawn(draw, name, "co2_kg") for name in ("frontier", "deadline_curve")}


def section(results: Results) -> Section:
    """What cleaner and faster plans cost."""
    frontier = results["frontier"]
    label = paper.reading_label(results.config["readings"][0])
    text = f"**There is no plan in the window {label}.**"
    if "co2_kg" in frontier:
        text = _frontier_finding(results, label)
        frontier = with_safe_limits(frontier)
    columns = {"status": "Status", "untaxed_cost": "Cost without tax", "co2_kg": "CO2 (kg)"}
    columns["cost_per_ton_avoided"] = "Cost per t of CO2 avoided: against the row above"
    columns["cost_per_ton_against_first"] = "Cost per t of CO2 avoided: against the first row"
    columns |= {"selected_by_tax": "Some tax selects it", "route": "Route"}
    blocks: list[Block] = [
        text,
        Picture("frontier", "Cost against CO2, in the shipment's window or else the first one."),
    ]
    if "total_cost" in results["deadline_curve"]:
        blocks.append(_deadline_finding(results))
    caption = "The optimal plan with a deadline in place of the window."
    blocks.append(Picture("deadline_curve", caption))
    appendix = [Grid.of(frontier, columns, "The frontier.")]
    return Section("Cost, CO2 and the deadline", blocks, appendix)


def _frontier_finding(results: Results, label: str) -> str:
    frontier = results["frontier"]
    cheapest, cleanest = frontier.iloc[0], frontier.iloc[-1]
    if len(frontier) == 1:
        return f"**The cheapest plan is also the cleanest**, {label}."
    extra = cleanest["untaxed_cost"] - cheapest["untaxed_cost"]
    saved_kg = cheapest["co2_kg"] - cleanest["co2_kg"]
    return (
        f"**Inside the window, a cleaner plan saves at most {saved_kg / cheapest['co2_kg']:.1%} of "
        f"the CO2.** That is {saved_kg:,.0f} kg, for "
        f"{results.money(extra)} more. The frontier holds the "
        f"plans that no other beats on both cost and CO2. It has {len(frontier)} here, {label}."
    )


def _deadline_finding(results: Results) -> str:
    fastest, slowest = results["deadline_curve"].iloc[0], results["deadline_curve"].iloc[-1]
    return (
        f"The fastest plan needs {fastest['deadline_h']:,.1f} h. It costs "
        f"{results.money(fastest['total_cost'])} and emits {fastest['co2_kg']:,.0f} kg. Given "
        f"{slowest['deadline_h']:,.1f} h, the best plan costs "
        f"{results.money(slowest['total_cost'])} and emits {slowest['co2_kg']:,.0f} kg."
    )
