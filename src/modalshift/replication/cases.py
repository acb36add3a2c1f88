"""What the window and tax experiments share. A case is one reading, one window and one tax."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from modalshift.model import Problem
from modalshift.model.evaluation import COST_FIELDS
from modalshift.pages.markup import Grid, with_windows
from modalshift.replication import paper
from modalshift.study.contenders import GA_NAMES, label
from modalshift.study.experiment import BuiltInInstance, Context, Results
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import solve_once
from modalshift.study.runs import PCT_DECIMALS, cost_summary, with_columns, with_prefix

#: The instance that a study runs on by default.
PAPERS_CORRIDOR = BuiltInInstance(
    name="paper",
    description="the paper's corridor",
    currency="$",
    capacity_reading="table5",
    load=paper.paper_problem,
)
WINDOW_COLUMNS = ["reading", "earliest_h", "latest_h"]
_CASE_COLUMNS = [*WINDOW_COLUMNS, "carbon_tax"]
_PLAN_COLUMNS = [
    "status",
    "modes",
    "investments",
    "total_cost",
    "co2_kg",
    "time_h",
    "transport_cost",
    "transfer_cost",
    "investment_cost",
    "carbon_cost",
    "route",
]
#: What a table shows for a plan that is not optimal, by the run's status.
_PLAN_TEXTS = {
    "feasible": "{} (not proven)",
    "infeasible": "none exists",
    "unknown": "none found",
    "failed": "run failed",
}
_CASE_HEADINGS = {"window": "Window (h)", "carbon_tax": "Tax"}
#: The printed columns whose names are not simply ``printed_`` and the computed column's name.
_PRINTED_COLUMNS = {"plan": "printed_modes", "total_cost": "printed_cost"}
#: The paper quotes its savings to two decimals, and takes them from whole kilograms.
_QUOTE_TOLERANCE_PCT = 0.01


@dataclass(frozen=True)
class CaseSettings:
    """The settings of Tables 6 and 7: whether the GA's variant runs too."""

    ga_variant: bool


def window_problems(context: Context) -> Iterator[tuple[Row, Problem]]:
    """The labels and the problem of each reading and window."""
    for reading in context.config.readings:
        problem = paper.under_reading(reading, context.problem)
        for window in context.windows:
            # Without a window, each shipment keeps its own.
            earliest_h, latest_h = window or (math.nan, math.nan)
            labels = {"reading": reading, "earliest_h": earliest_h, "latest_h": latest_h}
            yield labels, problem.with_window(earliest_h, latest_h) if window else problem


def case_jobs(context: Context, taxes: Sequence[float], ga_variant: bool = False) -> Iterator[Job]:
    """For each reading, window and tax: the optimum, the GAs, and a user's algorithms."""
    config = context.config
    options = config.solver.optimum_options
    names = ["ga", "ga_variant"] if ga_variant and config.solver.variant else ["ga"]
    contenders = [context.contenders[name] for name in [*names, *config.solver.custom]]
    for window_labels, problem in window_problems(context):
        for tax in dict.fromkeys(taxes):
            labels = {**window_labels, "carbon_tax": tax}
            taxed = problem.with_policy(carbon_tax=tax)
            yield Job(solve_once, taxed, options, {**labels, "solver": options["solver"]})
            for contender in contenders:
                yield from contender.jobs(taxed, labels, config.repeats, config.seed)


def plan_columns(runs: pd.DataFrame) -> list[str]:
    """The columns of a case and its plan, with every part of the cost that these runs have."""
    others = [column for column in (*COST_FIELDS, "bound") if column in runs]
    return list(dict.fromkeys(_CASE_COLUMNS + _PLAN_COLUMNS + others))


def case_table(context: Context, runs: pd.DataFrame, printed_table: str) -> pd.DataFrame:
    """A row for each case: the optimum, a summary of each other solver, and the printed plan."""
    rows = []
    runs = with_columns(runs, _PLAN_COLUMNS)
    for _, case_runs in runs.groupby(_CASE_COLUMNS, sort=False, dropna=False):
        optimum_run = case_runs.iloc[0]  # `case_jobs` puts it first.
        row: Row = {column: optimum_run[column] for column in plan_columns(runs)}
        optimum = row["total_cost"] if row["status"] == "optimal" else math.nan
        for name, repeats in case_runs.iloc[1:].groupby("solver", sort=False):
            summary = cost_summary(repeats, optimum, row.get("bound", math.nan))
            row |= with_prefix(str(name), summary)
        rows.append(row)
    return with_printed_columns(context, pd.DataFrame(rows), printed_table)


def with_printed_columns(context: Context, table: pd.DataFrame, printed_table: str) -> pd.DataFrame:
    """Add a printed table's columns. They are filled only in rows with the paper's settings."""
    printed = paper.printed(printed_table).rename(columns={"total_cost": "cost"})
    if not context.is_default_problem:
        printed = printed.head(0)
    keys = [key for key in _CASE_COLUMNS if key in printed]
    printed = printed.set_index(keys).add_prefix("printed_").reset_index()
    return table.merge(printed, on=keys, how="left")


def case_grids(
    results: Results, table: str, title: str, figure_headings: Mapping[str, str]
) -> list[Grid]:
    """For each reading, a table of the printed and the optimal plans. Then one of the runs."""
    frame = with_windows(results[table])
    plan_column = "route" if results.on_own_network else "modes"
    plans = zip(frame["status"], frame[plan_column].fillna(""), strict=True)
    frame["plan"] = [_PLAN_TEXTS.get(status, "{}").format(plan) for status, plan in plans]

    plan_headings = {"plan": plan_column, "investments": "invests in", **figure_headings}
    headings = dict(_CASE_HEADINGS)
    for column, text in plan_headings.items():
        headings[_PRINTED_COLUMNS.get(column, f"printed_{column}")] = f"Printed: {text}"
    for column, text in plan_headings.items():
        headings[column] = f"Optimum: {text}"

    grids = []
    for reading, rows in frame.groupby("reading", sort=False):
        caption = f"{title}, {paper.reading_label(str(reading))}."
        if not results.on_own_network:
            modes = enumerate(paper.paper_problem().network.modes, 1)
            codes = ", ".join(f"{code} {mode}" for code, mode in modes)
            caption += f" Modes: {codes}. Costs in US dollars."
        grids.append(Grid.of(rows, headings, caption))
    hits = [column for column in frame.columns if column.endswith("_hit_pct")]
    if hits:
        names = [column.removesuffix("_hit_pct") for column in hits]
        grids.append(_runs_grid(frame, names, results.config["repeats"]))
    return grids


def first_reading(results: Results, table: str) -> pd.DataFrame:
    """The rows of a table's first reading that have a plan, with their windows in words."""
    frame = with_windows(results[table])
    rows: pd.DataFrame = frame[frame["reading"] == frame["reading"].iloc[0]]
    return rows.dropna(subset="total_cost")


def _runs_grid(frame: pd.DataFrame, names: Sequence[str], repeats: int) -> Grid:
    headings = {"reading": "Reading", **_CASE_HEADINGS, "total_cost": "Optimum", "bound": "Bound"}
    for name in names:
        headings[f"{name}_cost"] = f"{label(name)}: best"
        headings[f"{name}_hit_pct"] = f"{label(name)}: hits (%)"
    whose = "The GA's" if set(names) <= set(GA_NAMES) else "Each algorithm's"
    caption = (
        f"{whose} {repeats} runs on the same cases. A hit reaches the optimum, and a blank means "
        "that no run found a valid plan."
    )
    if "bound" in frame:
        caption += " Where a bound is given, the optimum is not proven, and gaps are to that bound."
    return Grid.of(frame, headings, caption, keep=[f"{name}_cost" for name in names])


def saving_pct(before_kg: float, after_kg: float) -> float:
    """The percentage of the CO2 that is saved."""
    if not before_kg:
        return 0.0
    return round(100 * (1 - after_kg / before_kg), PCT_DECIMALS)


def with_papers_baseline(fig12: pd.DataFrame, is_papers_problem: bool) -> pd.DataFrame:
    """Add the CO2 of Table 6's untaxed plan, and the saving from it to the plan of least CO2.

    The printed plans break Table 5, so they are a baseline only without capacities. On another
    problem than the paper's, both columns are blank.
    """
    untaxed = paper.printed("table6").query("carbon_tax == 0")
    baseline = untaxed[["earliest_h", "latest_h"]].assign(
        printed_co2_no_tax_kg=untaxed["co2_kg"], reading="uncapacitated"
    )
    if not is_papers_problem:
        baseline = baseline.head(0)
    table = fig12.astype({"earliest_h": float, "latest_h": float})
    table = table.merge(baseline, on=["reading", "earliest_h", "latest_h"], how="left")
    return table.assign(saving_from_printed_pct=_saving_from_printed_pct(table, "co2_least_kg"))


def quoted_optima(fig12: pd.DataFrame) -> pd.DataFrame:
    """The windows whose quoted saving leads from the printed plan to the untaxed optimum."""
    saving_to_optimum = _saving_from_printed_pct(fig12, "co2_no_tax_kg")
    return fig12[(saving_to_optimum - fig12["printed_saving_pct"]).abs() <= _QUOTE_TOLERANCE_PCT]


def _saving_from_printed_pct(fig12: pd.DataFrame, column: str) -> "pd.Series[float]":
    """The saving from each window's printed plan to the CO2 in a column. Blanks stay blank."""
    savings = map(saving_pct, fig12["printed_co2_no_tax_kg"], fig12[column])
    return pd.Series(list(savings), fig12.index, dtype=float)
