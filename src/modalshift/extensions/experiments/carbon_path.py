"""Beyond the paper: how the path of the carbon price moves what is built when, and the CO2.

The paths that are compared have the same mean over the years.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pydantic import Field

from modalshift.analysis.summary import KG_PER_TON
from modalshift.analysis.wording import counted
from modalshift.extensions.problems import own_or_example
from modalshift.model import InputError, Problem
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot.style import PAGE_WIDTH, legend_below, marked, plain_numbers, style
from modalshift.solvers import solve
from modalshift.study.config import Amount
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row

FILES = ("carbon_path.csv", "carbon_path.md", "carbon_path.png")
ORDER = 110
BEYOND = True
TAKES_PERIODS = True
_KEYS = ["mean_per_tonne", "path"]
_HEADINGS = {
    "mean_per_tonne": "Mean price per tonne",
    "path": "Path",
    "status": "Status",
    "built": "Investments",
    "mean_year": "Their mean year",
    "co2_t": "CO2 in all years (t)",
    "untaxed_cost": "Present value before carbon",
}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/carbon_path.yaml explains each setting."""

    mean_per_tonne: Annotated[tuple[Amount, ...], Field(min_length=1)]
    shown_per_tonne: Amount
    steepness: Annotated[dict[str, Annotated[float, Field(ge=0, le=20)]], Field(min_length=1)]
    discount_rate: Amount


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """A programme for each path and each mean price."""
    problem = own_or_example(context, "periods")
    if len(problem.periods) < 2 or problem.may_leave_behind:
        raise InputError("experiment=carbon_path needs several periods, and all freight carried")
    rate = problem.policy.discount_rate or settings.discount_rate
    problem = problem.with_policy(discount_rate=rate)
    for mean in sorted({*settings.mean_per_tonne, settings.shown_per_tonne}):
        for path, power in settings.steepness.items():
            priced = _on_a_path(problem, mean / KG_PER_TON, power)
            priced.check()
            labels = {"mean_per_tonne": mean, "path": path}
            labels["is_shown"] = mean == settings.shown_per_tonne
            yield Job(_programme, priced, context.config.solver.optimum_options, labels)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """A row for each period of each programme."""
    return {"carbon_path": runs.drop(columns=["repeat", "seed"])}


def grids(results: Results) -> Grids:
    """A row for each programme."""
    caption = "Years count from 0, at the start of the first period."
    if not results.on_own_network:
        caption += " The network is the illustrative one of modalshift init --periods."
    totals = _totals(results["carbon_path"]).round({"mean_year": 1, "co2_t": 0, "untaxed_cost": 0})
    return {"carbon_path": [Grid.of(totals, _HEADINGS, caption)]}


def figures(results: Results) -> Figures:
    """The paths, what stands under each, and the CO2 against the mean price."""
    return {"carbon_path": results.drawing(_draw, "carbon_path", needs="co2_t")}


def section(results: Results) -> Section:
    """What the first path and the last one do at the same mean prices."""
    blocks: list[Block] = [
        _finding(results["carbon_path"]),
        Picture("carbon_path", "Paths of the carbon price, and what they lead to."),
    ]
    return Section("When the carbon price comes", blocks, appendix=grids(results)["carbon_path"])


def _on_a_path(problem: Problem, mean_tax: float, power: float) -> Problem:
    """Each period's tax grows with its middle year to some power."""
    years = np.array([period.years for period in problem.periods])
    shape = ((years.cumsum() - years / 2) / years.sum()) ** power
    taxes = (mean_tax * shape / np.average(shape, weights=years)).tolist()
    periods = [
        replace(each, carbon_tax=tax) for each, tax in zip(problem.periods, taxes, strict=True)
    ]
    return replace(problem, periods=tuple(periods))


def _programme(job: Job) -> list[Row]:
    assert job.problem is not None
    result = solve(job.problem, **job.options)
    plan = result.evaluation
    if plan is None:
        return [{"status": result.status.value}]
    rows = []
    first_year = 0.0
    for number, (period, year) in enumerate(zip(job.problem.periods, plan.periods, strict=True)):
        row: Row = {"status": result.status.value, "untaxed_cost": plan.untaxed_cost}
        row |= {"period": period.name, "first_year": first_year, "years": period.years}
        row["per_tonne"] = KG_PER_TON * year.problem.policy.carbon_tax
        row["built"] = sum(decision.period == number for decision in plan.design)
        row["co2_t"] = period.years * year.co2_kg / KG_PER_TON
        rows.append(row)
        first_year += period.years
    return rows


def _totals(table: pd.DataFrame) -> pd.DataFrame:
    rows = table.reindex(columns=[*_HEADINGS, "first_year", "is_shown"])
    rows["mean_year"] = rows["built"] * rows["first_year"]
    by_programme = rows.groupby(_KEYS, sort=False)
    totals = by_programme.first()
    summed = ["built", "mean_year", "co2_t"]
    totals[summed] = by_programme[summed].sum(min_count=1)
    totals["mean_year"] /= totals["built"].where(totals["built"] > 0)
    return totals.reset_index()


def _finding(table: pd.DataFrame) -> str:
    totals = _totals(table)
    co2_t = totals.pivot(index="mean_per_tonne", columns="path", values="co2_t")
    first, last = totals["path"].iloc[[0, -1]]
    change = (co2_t[last] / co2_t[first] - 1).dropna().round(6)
    if change.empty:
        return "**No plan that emits anything was found.**"
    sentences = [
        f"**At the same mean, a price that is {last} gives more CO2 than one that is {first} at "
        f"{(change > 0).sum()} of {counted(len(change), 'mean')}, and less at "
        f"{(change < 0).sum()}.** The difference runs from {change.min():+.1%} to "
        f"{change.max():+.1%}."
    ]
    for row in totals[totals["is_shown"] & (totals["co2_t"] > 0)].to_dict("records"):
        when = f", on average in year {row['mean_year']:.1f}," if row["built"] else ""
        sentences.append(
            f"At {row['mean_per_tonne']:g} per tonne, {row['path']}, the plan makes "
            f"{counted(int(row['built']), 'investment')}{when} and emits {row['co2_t']:,.0f} t."
        )
    if (totals["status"] != "optimal").any():
        sentences.append("Some of the programmes are not proven to be optimal.")
    return " ".join([*sentences, "The planner knows the whole path from the start."])


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(PAGE_WIDTH, 3.2)
    price, standing, co2 = figure.subplots(1, 3)
    totals = _totals(table)
    planned = table.dropna(subset="co2_t")
    for number, (path, rows) in enumerate(planned.groupby("path", sort=False)):
        shown = rows[rows["is_shown"]]
        edges = np.append(0, shown["years"].cumsum())
        for axes, heights in ((price, shown["per_tonne"]), (standing, shown["built"].cumsum())):
            axes.stairs(heights, edges, baseline=None, linewidth=1.6, **style(number))
        of_path = totals[totals["path"] == path]
        co2.plot(of_path["mean_per_tonne"], of_path["co2_t"], label=path, **marked(number))
    mean = table.loc[table["is_shown"], "mean_per_tonne"].max()
    price.set(
        title=f"Paths with a mean of {mean:g}", xlabel="Year", ylabel="Price per tonne of CO₂"
    )
    standing.set(title="What stands under each", xlabel="Year", ylabel="Terminals and links built")
    standing.yaxis.set_major_locator(MaxNLocator(integer=True))
    co2.set(title="CO₂ in all years", xlabel="Mean price per tonne", ylabel="Tonnes")
    plain_numbers(co2, "y")
    legend_below(figure, 3)
