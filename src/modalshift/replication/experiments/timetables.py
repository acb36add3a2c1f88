"""Beyond the paper: its corridor under assumed timetables."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.model import Problem
from modalshift.model.errors import require_figure, require_within
from modalshift.pages.markup import Grid
from modalshift.plot.style import legend_below, marked, plain_numbers
from modalshift.replication import cases
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import solve_once

PAPER_ONLY = True
_CASE = ["every_h", "deadline_h", "carbon_tax"]
_NAMES = {0: "at once", 24: "daily", 168: "weekly"}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/timetables.yaml explains each."""

    modes: tuple[str, ...]
    every_h: tuple[float, ...]
    phases: int
    deadlines_h: tuple[float, ...]
    high_tax: float

    def __post_init__(self) -> None:
        require_within("phases", [self.phases], 1, 1000)
        require_within(
            "the number of periods and of deadlines",
            map(len, (self.every_h, self.deadlines_h)),
            1,
            1000,
        )
        for figure in (*self.every_h, *self.deadlines_h, self.high_tax):
            require_figure("each period, deadline and tax", figure)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The optimum for each period, first departure, deadline and tax."""
    base, found = cases.base_case(setting), []
    taxes = sorted({0.0, setting.config.carbon_tax, own.high_tax})
    for every in own.every_h:
        for phase in range(own.phases if every else 1):
            timed = _through_services(base, own.modes, every, every * (phase + 0.5) / own.phases)
            for deadline, tax in itertools.product(own.deadlines_h, taxes):
                problem = timed.with_window(0.0, deadline).with_policy(carbon_tax=tax)
                labels = dict(zip(_CASE, (every, deadline, tax), strict=True))
                found.append(
                    Job(solve_once, problem, setting.config.solver.optimum_options, labels)
                )
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """Means over the first departures, and the CO2 that each tax cuts."""
    runs = with_columns(runs, ["total_cost", "co2_kg"]).assign(
        proven=runs["status"].isin(["optimal", "infeasible"])
    )
    table = runs.groupby(_CASE, as_index=False).agg(
        total_cost=("total_cost", "mean"), co2_kg=("co2_kg", "mean"), proven=("proven", "all")
    )
    untaxed = table.groupby(_CASE[:2])["co2_kg"].transform("first")
    return {
        "timetables": table.assign(
            co2_cut_pct=100 * (1 - table["co2_kg"] / untaxed), timetable="assumed"
        )
    }


def grids(results: Results) -> dict[str, list[Grid]]:
    """One row for each period, deadline and tax."""
    frame = results["timetables"].assign(leaves=results["timetables"]["every_h"].map(_name))
    columns = {
        "leaves": "Rail and water leave",
        "deadline_h": "Deadline (h)",
        "carbon_tax": "Tax",
        "total_cost": "Cost",
    }
    columns |= {"co2_kg": "CO2 (kg)", "co2_cut_pct": "CO2 cut by the tax (%)", "proven": "Proven"}
    caption = (
        "The timetables are assumed; the paper has none. Each service runs the whole corridor "
        "without stopping. Figures are means over its first departures, with no earliest time."
    )
    return {"timetables": [Grid.of(frame, columns, caption)]}


def figures(results: Results) -> Figures:
    """Cost, CO2 and the highest tax's effect against the deadline."""
    return {"timetables": results.drawn(_draw, "timetables", "total_cost")}


def _through_services(
    problem: Problem, modes: tuple[str, ...], every_h: float, first_h: float
) -> Problem:
    """Each mode leaves the origin at ``first_h``, and each later city as it arrives there."""
    network, links = problem.network, problem.network.links
    opens = np.full(len(links), math.nan)
    for mode in map(network.find_mode, modes):
        onward = (links["mode"] == network.modes.index(mode)) & (links["head"] > links["tail"])
        hours = links["time_h"][onward]
        opens[onward] = (first_h + np.cumsum(hours) - hours) % (every_h or 1)
    slots = {"depart_from_h": opens, "depart_until_h": opens, "every_h": every_h * ~np.isnan(opens)}
    return replace(problem, network=network.with_links(**slots)) if every_h else problem


def _name(every_h: float) -> str:
    return _NAMES.get(int(every_h) if every_h % 1 == 0 else -1, f"every {every_h:g} h")


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(7.2, 3.1)
    taxes = sorted(set(table["carbon_tax"]))
    usual, high = taxes[len(taxes) // 2], taxes[-1]
    panels = (
        (usual, "total_cost", 1, f"Cost at a tax of {usual:g}"),
        (usual, "co2_kg", 1000, f"CO₂ (t) at a tax of {usual:g}"),
        (high, "co2_cut_pct", 1, f"CO₂ cut by a tax of {high:g} (%)"),
    )
    for axes, (tax, column, unit, label) in zip(figure.subplots(1, 3), panels, strict=True):
        for number, (_, rows) in enumerate(table[table["carbon_tax"] == tax].groupby("every_h")):
            axes.plot(
                rows["deadline_h"],
                rows[column] / unit,
                label=_name(rows["every_h"].iloc[0]),
                **marked(number),
            )
        axes.set(xlabel="Deadline (h)", ylabel=label)
        plain_numbers(axes)
    figure.suptitle(
        "The paper's corridor when rail and water leave at set times (timetables assumed)"
    )
    legend_below(figure, 4)
