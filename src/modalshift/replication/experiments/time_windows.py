"""Table 7: each window, with the carbon tax."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from modalshift.pages.article import Block, Section
from modalshift.replication import cases
from modalshift.study.experiment import Context, Grids, Results, Tables
from modalshift.study.runner.job import Job

FILES = ("table7.csv", "table7.md")
ORDER = 20
Settings = cases.CaseSettings


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """Each window, with the configured tax."""
    return cases.case_jobs(context, [context.config.carbon_tax], settings.ga_variant)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Table 7, with a row for each reading and window."""
    return {"table7": cases.case_table(context, runs, "table7")}


def grids(results: Results) -> Grids:
    """The optimum of each window, with what it invests."""
    title = "The optimum in each window" if results.on_own_network else "Table 7"
    headings = {"total_cost": "cost", "co2_kg": "CO2 (kg)", "investment_cost": "investment"}
    return {"table7": cases.case_grids(results, "table7", title, headings)}


def opening(results: Results) -> Section:
    """The opening of a report that has no audit."""
    return Section("In short", [_first_and_last_window(results)])


def section(results: Results) -> Section:
    """What a later window changes."""
    main_grid, *other_grids = grids(results)["table7"]
    optima = _first_and_last_window(results)
    if results.on_own_network:
        return Section("Each window", [optima, main_grid], other_grids)
    blocks: list[Block] = [
        "**The paper** finds that cost and CO2 fall as the window moves later.",
        f"**We get** the optimum of each window. {optima}",
    ]
    with_printed_plan = cases.first_reading(results, "table7").dropna(subset="printed_cost")
    if len(with_printed_plan) > 1:
        blocks.append(_side_by_side(with_printed_plan))
    blocks.append(main_grid)
    return Section("Table 7: time windows", blocks, other_grids)


def _first_and_last_window(results: Results) -> str:
    rows = cases.first_reading(results, "table7")
    if rows.empty:
        return "No window has a plan."
    text = f"The best plan {_cost_and_co2(results, rows.iloc[0])}."
    if len(rows) > 1:
        text += f" It {_cost_and_co2(results, rows.iloc[-1])}."
    return text


def _cost_and_co2(results: Results, row: "pd.Series[Any]") -> str:
    if row["window"] == "own":
        window = "the shipments' own windows"
    else:
        window = f"the window {row['window']} h"
    cost = results.money(row["total_cost"])
    return f"costs {cost} and emits {row['co2_kg']:,.0f} kg of CO2 in {window}"


def _side_by_side(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    last = rows.iloc[-1]
    printed_fall_pct = 100 * (1 - last["printed_cost"] / first["printed_cost"])
    optimal_fall_pct = 100 * (1 - last["total_cost"] / first["total_cost"])
    return (
        f"**Side by side.** From {first['window']} to {last['window']} h, the printed cost falls "
        f"by {printed_fall_pct:.0f}% and the optimum's by {optimal_fall_pct:.0f}%. The printed "
        "plans are the taxed ones of Table 6, so they too lie above the optima."
    )
