"""Table 6: each window with and without the carbon tax."""

from collections.abc import Iterator

import pandas as pd

from modalshift.pages.article import Block, Picture, Section
from modalshift.replication import cases, paper
from modalshift.replication.figures import draw_plans
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job

FILES = ("table6.csv", "table6.md", "plans.png")
ORDER = 10
#: A fall in CO2 by less than this share is noise from summing.
_CO2_TOLERANCE = 1e-9
_AIRWAY_CODE = "1"
Settings = cases.CaseSettings


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """Each window without a tax, and with the configured tax."""
    return cases.case_jobs(context, [0.0, context.config.carbon_tax], settings.ga_variant)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Table 6, with a row for each reading, window and tax."""
    return {"table6": cases.case_table(context, runs, "table6")}


def grids(results: Results) -> Grids:
    """The optimum with and without the tax."""
    title = "The optimum with and without the tax" if results.on_own_network else "Table 6"
    headings = {"total_cost": "cost", "co2_kg": "CO2 (kg)"}
    return {"table6": cases.case_grids(results, "table6", title, headings)}


def figures(results: Results) -> Figures:
    """The printed plans above the optimal ones."""
    return {"plans": results.drawing(draw_plans, "table6", needs="printed_modes")}


def section(results: Results) -> Section:
    """What the tax changes."""
    rows = cases.first_reading(results, "table6")
    main_grid, *other_grids = grids(results)["table6"]
    effect = _effect_of_the_tax(results, rows)
    if results.on_own_network:
        return Section("With and without the tax", [effect, main_grid], other_grids)
    blocks: list[Block] = [
        "**The paper** prints a plan for each of six windows, with and without its tax. It finds "
        "that the tax always selects a cleaner plan.",
        f"**We get** the proven optimum of each. {effect}",
    ]
    with_printed_plan = rows.dropna(subset="printed_cost")
    if len(with_printed_plan):
        blocks.append(_why_they_differ(with_printed_plan))
    caption = "Each printed plan above the optimum. A leg's width is its distance."
    blocks += [Picture("plans", caption), main_grid]
    return Section("Table 6: the carbon tax", blocks, other_grids)


def _effect_of_the_tax(results: Results, rows: pd.DataFrame) -> str:
    co2_by_window = rows.sort_values("carbon_tax").groupby("window", sort=False)["co2_kg"]
    is_lowered = co2_by_window.last() < co2_by_window.first() * (1 - _CO2_TOLERANCE)
    return (
        f"A tax of {results.money(results.config['carbon_tax'], 'g')} per kg lowers the optimum's "
        f"CO2 in {is_lowered.sum() or 'none'} of the {len(is_lowered)} windows that have a plan, "
        f"{paper.reading_label(results.config['readings'][0])}."
    )


def _why_they_differ(rows: pd.DataFrame) -> str:
    gaps_pct = 100 * (rows["printed_cost"] / rows["total_cost"] - 1)
    printed_flights = rows["printed_modes"].str.count(_AIRWAY_CODE).mean()
    optimal_flights = rows["modes"].str.count(_AIRWAY_CODE).mean()
    return (
        f"**Why they differ.** The printed plans cost {gaps_pct.min():.0f}% to "
        f"{gaps_pct.max():.0f}% more than the optima. They fly {printed_flights:.1f} of the six "
        f"legs on average, where the optima fly {optimal_flights:.1f}. That leaves a tax less CO2 "
        "to remove."
    )
