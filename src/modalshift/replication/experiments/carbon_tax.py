"""Table 6: each window with and without the carbon tax."""

from dataclasses import dataclass

import pandas as pd

from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.replication import cases, paper
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.figures import draw_plans
from modalshift.replication.setting import Setting
from modalshift.study.contenders import GAS
from modalshift.study.runner.job import Job

ORDER = 10


@dataclass(frozen=True)
class Settings:
    """Whether the GA's variant runs too."""

    ga_variant: bool


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """No tax, and the configured tax."""
    return cases.case_jobs(setting, [0.0, setting.config.carbon_tax], GAS[: 1 + own.ga_variant])


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """table6."""
    return {"table6": cases.case_table(setting, runs, "table6")}


def grids(results: Results) -> dict[str, list[Grid]]:
    """The optimum with and without the tax."""
    title = "Table 6" if results.on_paper else "The optimum with and without the tax"
    figures = {"total_cost": "cost", "co2_kg": "CO2 (kg)"}
    return {"table6": cases.case_grids(results, "table6", title, figures)}


def figures(results: Results) -> Figures:
    """The printed plans above the optimal ones."""
    return {"plans": results.drawn(draw_plans, "table6", "printed_modes")}


def section(results: Results) -> Section:
    """What the tax changes."""
    rows, (main, *rest) = cases.first_reading(results, "table6"), grids(results)["table6"]
    emitted = rows.sort_values("carbon_tax").groupby("window", sort=False)["co2_kg"]
    cut = emitted.last() < emitted.first() * (1 - 1e-9)
    ours = (
        f"A tax of {results.money(results.config['carbon_tax'], 'g')} per kg lowers the optimum's "
        f"CO2 in {cut.sum() or 'none'} of the {len(cut)} windows that have a plan, "
        f"{paper.reading_label(results.config['readings'][0])}."
    )
    if not results.on_paper:
        return Section("With and without the tax", [ours, main], rest)
    blocks: list[Block] = [
        "**The paper** prints a plan for each of six windows, with and without its tax. It finds "
        "that the tax always selects a cleaner plan.",
        f"**We get** the proven optimum of each. {ours}",
    ]
    if len(both := rows.dropna(subset="printed_cost")):
        above = 100 * (both["printed_cost"] / both["total_cost"] - 1)
        flown = [both[name].str.count("1").mean() for name in ("printed_modes", "modes")]
        blocks.append(
            f"**Why they differ.** The printed plans cost {above.min():.0f}% to {above.max():.0f}% "
            f"more than the optima. They fly {flown[0]:.1f} of the six legs on average, where the "
            f"optima fly {flown[1]:.1f}. That leaves a tax less CO2 to remove."
        )
    caption = "Each printed plan above the optimum. A leg's width is its distance."
    return Section("Table 6: the carbon tax", [*blocks, Picture("plans", caption), main], rest)
