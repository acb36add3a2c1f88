"""Beyond the paper: its corridor under assumed timetables."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pydantic import Field

from modalshift.analysis.summary import KG_PER_TON
from modalshift.analysis.wording import listing
from modalshift.extensions.problems import base_case
from modalshift.model import Problem
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.style import PAGE_WIDTH, legend_below, marked, plain_numbers
from modalshift.study.config import Amount, between
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import solve_once
from modalshift.study.runs import PROVEN_STATUSES, with_columns

FILES = ("timetables.csv", "timetables.md", "timetables.png")
ORDER = 110
PAPER_ONLY = True
BEYOND = True
#: A smaller cut in CO2 is noise from summing.
_LEAST_CUT_PCT = 1e-9
_PERIOD_NAMES = {0.0: "at once", 24.0: "daily", 168.0: "weekly"}
_Hours = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=1000)]


@dataclass(frozen=True)
class Settings:
    """conf/experiment/timetables.yaml explains each setting."""

    modes: tuple[str, ...]
    every_h: _Hours
    phases: Annotated[int, between(1, 1000)]
    deadlines_h: _Hours
    high_tax: Amount


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """The optimum for each period, first departure, deadline and tax."""
    base = base_case(context)
    options = context.config.solver.optimum_options
    taxes = sorted({0.0, context.config.carbon_tax, settings.high_tax})
    for every_h in settings.every_h:
        scheduled = _each_phase(base, settings, every_h)
        for problem, deadline_h, tax in itertools.product(scheduled, settings.deadlines_h, taxes):
            case = problem.with_window(0.0, deadline_h).with_policy(carbon_tax=tax)
            labels = {"every_h": every_h, "deadline_h": deadline_h, "carbon_tax": tax}
            yield Job(solve_once, case, options, labels)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Means over the first departures, and the share of the CO2 that each tax cuts."""
    runs = with_columns(runs, ["total_cost", "co2_kg"])
    runs["proven"] = runs["status"].isin(PROVEN_STATUSES)
    table = runs.groupby(["every_h", "deadline_h", "carbon_tax"], as_index=False).agg(
        total_cost=("total_cost", "mean"), co2_kg=("co2_kg", "mean"), proven=("proven", "all")
    )
    untaxed_co2_kg = table.groupby(["every_h", "deadline_h"])["co2_kg"].transform("first")
    table["co2_cut_pct"] = 100 * (1 - table["co2_kg"] / untaxed_co2_kg)
    table["timetable"] = "assumed"
    return {"timetables": table}


def grids(results: Results) -> Grids:
    """The cost at each deadline and period, and the cases in which a tax cuts CO2."""
    return {"timetables": [_costs_grid(results), _cuts_grid(results["timetables"])]}


def figures(results: Results) -> Figures:
    """Cost and CO2 against the deadline."""
    return {"timetables": results.drawing(_draw, "timetables", needs="total_cost")}


def section(results: Results) -> Section:
    """How much a timetable adds to the cost."""
    blocks: list[Block] = [
        _finding(results),
        Picture("timetables", "Cost and CO2 against the deadline, under each timetable."),
        *grids(results)["timetables"],
    ]
    return Section("The corridor with timetables", blocks)


def _each_phase(problem: Problem, settings: Settings, every_h: float) -> list[Problem]:
    """A problem for each first departure. These are spread evenly over one period."""
    modes = [problem.network.find_mode(mode) for mode in settings.modes]
    if every_h == 0:  # Every mode leaves at once, as in the paper.
        return [problem]
    firsts_h = [every_h * (phase + 0.5) / settings.phases for phase in range(settings.phases)]
    return [_with_through_services(problem, modes, every_h, first_h) for first_h in firsts_h]


def _with_through_services(
    problem: Problem, modes: Sequence[str], every_h: float, first_h: float
) -> Problem:
    """Each mode leaves the origin at ``first_h``, and each later city as it arrives there."""
    network = problem.network
    links = network.links
    departure_h = np.full(len(links), math.nan)
    for mode in modes:
        is_onward = (links["mode"] == network.modes.index(mode)) & (links["head"] > links["tail"])
        leg_h = links["time_h"][is_onward]
        departure_h[is_onward] = (first_h + np.cumsum(leg_h) - leg_h) % every_h
    scheduled = network.with_links(
        depart_from_h=departure_h,
        depart_until_h=departure_h,
        every_h=np.where(np.isnan(departure_h), 0.0, every_h),
    )
    return replace(problem, network=scheduled)


def _finding(results: Results) -> str:
    table = results["timetables"]
    costs = _costs(table).dropna()
    if len(costs) == 0:
        return "**No deadline has a plan under every timetable.**"
    shortest_period = table["every_h"].min()
    longest_period = table["every_h"].max()
    extra_share = costs[longest_period] / costs[shortest_period] - 1
    taxed = table[table["carbon_tax"] > 0]
    return (
        f"**If {as_markdown(_services(results))} leave {_period_name(longest_period)} rather than "
        f"{_period_name(shortest_period)}, the best plan costs up to {extra_share.max():.0%} "
        f"more.** That is at a deadline of {extra_share.idxmax():g} h. A tax cuts CO2 in "
        f"{(taxed['co2_cut_pct'] > _LEAST_CUT_PCT).sum()} of the {len(taxed)} cases that have one."
    )


def _costs_grid(results: Results) -> Grid:
    table = results["timetables"]
    headings = {"deadline_h": "Deadline (h)"}
    for every_h in sorted(set(table["every_h"])):
        headings[f"cost_{every_h}"] = f"Cost: {_period_name(every_h)}"
    caption = (
        f"The optimum's cost in US dollars at a tax of {_middle_tax(table):g}, by how often "
        f"{_services(results)} leave. The timetables are assumed; the paper has none. Each "
        "service runs the whole corridor. Figures are means over its first departures, with no "
        "earliest time."
    )
    if not table["proven"].all():
        caption += " Some runs ended without a proof: see timetables.csv."
    return Grid.of(_costs(table).add_prefix("cost_").reset_index(), headings, caption)


def _cuts_grid(table: pd.DataFrame) -> Grid:
    cuts = table[table["co2_cut_pct"] > _LEAST_CUT_PCT]
    headings = {
        "leaves": "Departures",
        "deadline_h": "Deadline (h)",
        "carbon_tax": "Tax",
        "co2_cut_pct": "CO2 cut by the tax (%)",
    }
    caption = f"The cases in which a tax cuts CO2. timetables.csv has all {len(table)} rows."
    return Grid.of(cuts.assign(leaves=cuts["every_h"].map(_period_name)), headings, caption)


def _services(results: Results) -> str:
    return f"the {listing(results.config['experiments']['timetables']['modes'])} services"


def _middle_tax(table: pd.DataFrame) -> float:
    """The tax between none and the high one, which is usually the configured tax."""
    taxes: list[float] = sorted(set(table["carbon_tax"]))
    return taxes[len(taxes) // 2]


def _costs(table: pd.DataFrame) -> pd.DataFrame:
    """The cost at the middle tax, with a row for each deadline and a column for each period."""
    rows = table[table["carbon_tax"] == _middle_tax(table)]
    return rows.pivot(index="deadline_h", columns="every_h", values="total_cost")


def _period_name(every_h: float) -> str:
    return _PERIOD_NAMES.get(every_h, f"every {every_h:g} h")


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    tax = _middle_tax(table)
    figure.set_size_inches(PAGE_WIDTH, 3.1)
    cost_axes, co2_axes = figure.subplots(1, 2)
    for number, (_, rows) in enumerate(table[table["carbon_tax"] == tax].groupby("every_h")):
        name = _period_name(rows["every_h"].iloc[0])
        cost_axes.plot(rows["deadline_h"], rows["total_cost"], label=name, **marked(number))
        co2_axes.plot(rows["deadline_h"], rows["co2_kg"] / KG_PER_TON, label=name, **marked(number))
    cost_axes.set(xlabel="Deadline (h)", ylabel=f"Cost at a tax of {tax:g} ($)")
    co2_axes.set(xlabel="Deadline (h)", ylabel=f"CO₂ at a tax of {tax:g} (t)")
    plain_numbers(cost_axes)
    plain_numbers(co2_axes)
    figure.suptitle("The paper's corridor under assumed timetables")
    legend_below(figure, 4)
