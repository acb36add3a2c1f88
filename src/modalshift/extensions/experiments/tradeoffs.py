"""Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import pandas as pd

from modalshift.extensions.problems import base_case
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, with_safe_limits
from modalshift.plot.curves import draw_curve
from modalshift.replication.paper import reading_label
from modalshift.study.config import between
from modalshift.study.experiment import Context, Figures, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve

FILES = ("frontier.csv", "deadline_curve.csv", "frontier.png", "deadline_curve.png")
ORDER = 80
BEYOND = True
_FRONTIER_HEADINGS = {
    "status": "Status",
    "untaxed_cost": "Cost without tax",
    "co2_kg": "CO2 (kg)",
    "cost_per_ton_avoided": "Cost per t of CO2 avoided: against the row above",
    "cost_per_ton_against_first": "Cost per t of CO2 avoided: against the first row",
    "selected_by_tax": "Some tax selects it",
    "route": "Route",
}


@dataclass(frozen=True)
class Settings:
    """The number of evenly spaced points on each curve. With None, every plan is found."""

    points: Annotated[int, between(2, 2000)] | None


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """The base case's frontier, and its deadline curve without an earliest time."""
    config = context.config
    base = base_case(context)
    problems = {"frontier": base, "deadline_curve": base.with_window(0.0, math.inf)}
    for curve, problem in problems.items():
        options = {**config.solver.optimum_options, "points": settings.points, "curve": curve}
        labels = {"reading": config.readings[0], "curve": curve}
        yield Job(compute_curve, problem, options, labels)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """A table for each curve, without the columns that only the other curve fills."""
    curves = {}
    for name, rows in runs.groupby("curve", sort=False):
        curves[str(name)] = rows.drop(columns=["curve", "repeat", "seed"]).dropna(axis=1, how="all")
    return curves


def figures(results: Results) -> Figures:
    """Both curves."""
    draw = partial(draw_curve, currency=results.currency)
    return {
        "frontier": results.drawing(draw, "frontier", needs="co2_kg"),
        "deadline_curve": results.drawing(draw, "deadline_curve", needs="co2_kg"),
    }


def section(results: Results) -> Section:
    """What cleaner and faster plans cost."""
    blocks: list[Block] = [
        _frontier_finding(results),
        Picture("frontier", "Cost against CO2, in the shipment's window or else the first one."),
    ]
    if "total_cost" in results["deadline_curve"]:
        blocks.append(_deadline_finding(results))
    caption = "The optimal plan with a deadline in place of the window."
    blocks.append(Picture("deadline_curve", caption))

    frontier = results["frontier"]
    if "co2_kg" in frontier:
        frontier = with_safe_limits(frontier)
    appendix = [Grid.of(frontier, _FRONTIER_HEADINGS, "The frontier.")]
    return Section("Cost, CO2 and the deadline", blocks, appendix)


def _frontier_finding(results: Results) -> str:
    frontier = results["frontier"]
    reading = reading_label(results.config["readings"][0])
    if "co2_kg" not in frontier:
        return f"**There is no plan in the window {reading}.**"
    if len(frontier) == 1:
        return f"**The cheapest plan is also the cleanest**, {reading}."
    cheapest = frontier.iloc[0]
    cleanest = frontier.iloc[-1]
    extra_cost = cleanest["untaxed_cost"] - cheapest["untaxed_cost"]
    saved_kg = cheapest["co2_kg"] - cleanest["co2_kg"]
    return (
        f"**Inside the window, a cleaner plan saves at most {saved_kg / cheapest['co2_kg']:.1%} of "
        f"the CO2.** That is {saved_kg:,.0f} kg, for {results.money(extra_cost)} more. The "
        "frontier holds the plans that no other beats on both cost and CO2. It has "
        f"{len(frontier)} here, {reading}."
    )


def _deadline_finding(results: Results) -> str:
    fastest = results["deadline_curve"].iloc[0]
    slowest = results["deadline_curve"].iloc[-1]
    return (
        f"The fastest plan needs {fastest['deadline_h']:,.1f} h. It costs "
        f"{results.money(fastest['total_cost'])} and emits {fastest['co2_kg']:,.0f} kg. Given "
        f"{slowest['deadline_h']:,.1f} h, the best plan costs "
        f"{results.money(slowest['total_cost'])} and emits {slowest['co2_kg']:,.0f} kg."
    )
