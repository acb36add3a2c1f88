"""Beyond the paper: its corridor under assumed timetables."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.model import Problem
from modalshift.model.errors import require_figure, require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import listing
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.style import legend_below, marked, plain_numbers
from modalshift.replication import cases
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import solve_once

ORDER = 110
PAPER_ONLY = BEYOND = True
_CASE = ["every_h", "deadline_h", "carbon_tax"]
_NO_CUT_PCT = 1e-9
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
    """The cost at each deadline and period, and the cases in which a tax changes CO2."""
    table = results["timetables"]
    costs = _costs(table)
    by_deadline = {"deadline_h": "Deadline (h)"}
    for every_h in sorted(set(table["every_h"])):
        by_deadline[f"cost_{every_h}"] = f"Cost: {_name(every_h)}"
    caption = (
        f"The optimum's cost in US dollars at a tax of {_usual_tax(table):g}, by how often "
        f"{_services(results)} leave. The timetables are assumed; the paper has none. Each "
        "service runs the whole corridor. Figures are means over its first departures, with no "
        "earliest time."
    )
    if not table["proven"].all():
        caption += " Some runs ended without a proof: see timetables.csv."
    changed = table[table["co2_cut_pct"] > _NO_CUT_PCT]
    columns = {
        "leaves": "Departures",
        "deadline_h": "Deadline (h)",
        "carbon_tax": "Tax",
        "co2_cut_pct": "CO2 cut by the tax (%)",
    }
    cuts = Grid.of(
        changed.assign(leaves=changed["every_h"].map(_name)),
        columns,
        f"The cases in which a tax cuts CO2. timetables.csv has all {len(table)} rows.",
    )
    return {
        "timetables": [Grid.of(costs.add_prefix("cost_").reset_index(), by_deadline, caption), cuts]
    }


def section(results: Results) -> Section:
    """How much a timetable adds to the cost."""
    table = results["timetables"]
    costs = _costs(table).dropna()
    text = "**No deadline has a plan under every timetable.**"
    if len(costs):
        often, seldom = table["every_h"].min(), table["every_h"].max()
        added = costs[seldom] / costs[often] - 1
        taxed = table[table["carbon_tax"] > 0]
        text = (
            f"**If {as_markdown(_services(results))} leave {_name(seldom)} rather than "
            f"{_name(often)}, the best plan costs up to {added.max():.0%} more.** "
            f"That is at a deadline of {added.idxmax():g} h. "
            f"A tax cuts CO2 in {(taxed['co2_cut_pct'] > _NO_CUT_PCT).sum()} of the {len(taxed)} "
            "cases that have one."
        )
    picture = Picture("timetables", "Cost and CO2 against the deadline, under each timetable.")
    blocks: list[Block] = [text, picture, *grids(results)["timetables"]]
    return Section("The corridor with timetables", blocks)


def _services(results: Results) -> str:
    return f"the {listing(results.config['experiments']['timetables']['modes'])} services"


def _usual_tax(table: pd.DataFrame) -> float:
    """The tax between none and the high one."""
    taxes: list[float] = sorted(set(table["carbon_tax"]))
    return taxes[len(taxes) // 2]


def _costs(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each deadline, and a column for each period."""
    rows = table[table["carbon_tax"] == _usual_tax(table)]
    return rows.pivot(index="deadline_h", columns="every_h", values="total_cost")


def figures(results: Results) -> Figures:
    """Cost and CO2 against the deadline."""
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
    tax = _usual_tax(table)
    panels = (
        ("total_cost", 1, f"Cost at a tax of {tax:g} ($)"),
        ("co2_kg", 1000, f"CO₂ at a tax of {tax:g} (t)"),
    )
    for axes, (column, unit, label) in zip(figure.subplots(1, 2), panels, strict=True):
        for number, (_, rows) in enumerate(table[table["carbon_tax"] == tax].groupby("every_h")):
            axes.plot(
                rows["deadline_h"],
                rows[column] / unit,
                label=_name(rows["every_h"].iloc[0]),
                **marked(number),
            )
        axes.set(xlabel="Deadline (h)", ylabel=label)
        plain_numbers(axes)
    figure.suptitle("The paper's corridor under assumed timetables")
    legend_below(figure, 4)
