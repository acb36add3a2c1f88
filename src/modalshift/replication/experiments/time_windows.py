"""Table 7: each window, with the carbon tax."""

from dataclasses import dataclass

import pandas as pd

from modalshift.pages.article import Block, Section
from modalshift.pages.markup import Grid
from modalshift.replication import cases
from modalshift.replication.experiment import Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import GAS
from modalshift.study.runner.job import Job

ORDER = 20


@dataclass(frozen=True)
class Settings:
    """Whether the GA's variant runs too."""

    ga_variant: bool


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The configured tax only."""
    return cases.case_jobs(setting, [setting.config.carbon_tax], GAS[: 1 + own.ga_variant])


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """table7."""
    return {"table7": cases.case_table(setting, runs, "table7")}


def grids(results: Results) -> dict[str, list[Grid]]:
    """The optimum of each window, with what it invests."""
    title = "Table 7" if results.on_paper else "The optimum in each window"
    figures = {"total_cost": "cost", "co2_kg": "CO2 (kg)", "investment_cost": "investment"}
    return {"table7": cases.case_grids(results, "table7", title, figures)}


def opening(results: Results) -> Section:
    """What opens a report that has no verdicts."""
    return Section("In short", [_span(results)])


def section(results: Results) -> Section:
    """What a later window changes."""
    main, *rest = grids(results)["table7"]
    if not results.on_paper:
        return Section("Each window", [_span(results), main], rest)
    blocks: list[Block] = [
        "**The paper** finds that cost and CO2 fall as the window moves later.",
        f"**We get** the optimum of each window. {_span(results)}",
    ]
    if len(both := cases.first_reading(results, "table7").dropna(subset="printed_cost")) > 1:
        printed, ours = (
            100 * (1 - both[c].iloc[-1] / both[c].iloc[0]) for c in ("printed_cost", "total_cost")
        )
        blocks.append(
            f"**Side by side.** From {both['window'].iloc[0]} to {both['window'].iloc[-1]} h, the "
            f"printed cost falls by {printed:.0f}% and the optimum's by {ours:.0f}%. The printed "
            "plans are the taxed ones of Table 6, so they too lie above the optima."
        )
    return Section("Table 7: time windows", [*blocks, main], rest)


def _span(results: Results) -> str:
    rows = cases.first_reading(results, "table7").to_dict("records")
    if not rows:
        return "No window has a plan."
    ends = [
        f"costs {results.money(row['total_cost'])} and emits {row['co2_kg']:,.0f} kg of CO2 in "
        + (
            "the shipments' own windows"
            if row["window"] == "own"
            else f"the window {row['window']} h"
        )
        for row in rows[:: max(len(rows) - 1, 1)]
    ]
    return f"The best plan {'. It '.join(ends)}."
