"""What the window and tax experiments share: a case's optimum, GA runs and printed value."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from modalshift.io.example import example
from modalshift.model import Problem
from modalshift.pages.columns import with_windows
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.experiment import Results
from modalshift.replication.setting import Setting
from modalshift.study.contenders import GAS, label, summary, with_columns
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import solve_once

WINDOW = ["reading", "earliest_h", "latest_h"]
CASE = [*WINDOW, "carbon_tax"]
PLAN = [
    *("status", "modes", "investments", "total_cost", "co2_kg", "time_h"),
    *("transport_cost", "transfer_cost", "investment_cost", "carbon_cost", "route"),
]
EXAMPLE_NOTE = (
    "The network is the one that `modalshift init --flows` writes. Its places are real, and its "
    "other figures are illustrative, in no stated currency."
)
_NO_PLAN = {"infeasible": "none exists", "unknown": "none found", "failed": "run failed"}


def windowed(setting: Setting) -> Iterator[tuple[Row, Problem]]:
    """The labels and the problem of each reading and window."""
    for reading in setting.config.readings:
        problem = paper.under(reading, setting.problem)
        for window in setting.windows:
            labels = dict(zip(WINDOW, (reading, *(window or (math.nan, math.nan))), strict=True))
            yield labels, problem.with_window(*window) if window else problem


def base_case(setting: Setting) -> Problem:
    """Under the first reading, the shipment's own window or, if that is left out, the first."""
    config = setting.config
    problem = paper.under(config.readings[0], setting.problem)
    window = problem.shipments[0].earliest_h, problem.shipments[0].latest_h
    if config.windows and window not in config.windows:
        return problem.with_window(*config.windows[0])
    return problem


def many_flows(setting: Setting) -> Problem:
    """A user's own network, or else what ``init --flows`` writes, under the configured policy."""
    if setting.config.instance.path:
        return setting.problem
    return replace(example("flows"), policy=setting.problem.policy)


def case_jobs(setting: Setting, taxes: Sequence[float], gas: Sequence[str]) -> list[Job]:
    """The optimum and the named GAs, for each reading, window and tax."""
    config, jobs = setting.config, []
    contenders = [setting.contenders[name] for name in gas if name in setting.contenders]
    for labels, problem in windowed(setting):
        for tax in dict.fromkeys(taxes):
            case, taxed = {**labels, "carbon_tax": tax}, problem.with_policy(carbon_tax=tax)
            options = config.solver.optimum_options
            jobs.append(Job(solve_once, taxed, options, {**case, "solver": options["solver"]}))
            for contender in contenders:
                jobs += contender.jobs(taxed, case, config.repeats, config.seed)
    return jobs


def case_table(setting: Setting, runs: pd.DataFrame, printed: str) -> pd.DataFrame:
    """A row for each case: the optimum, then the best GA run, then the printed plan."""
    rows = []
    runs = with_columns(runs, PLAN)
    for _, case in runs.groupby(CASE, sort=False, dropna=False):
        row: Row = case.iloc[0][CASE + PLAN].to_dict()  # type: ignore[assignment]
        optimum = row["total_cost"] if row["status"] == "optimal" else math.nan
        for name in GAS:
            if len(repeats := case[case["solver"] == name]):
                row |= {f"{name}_{k}": v for k, v in summary(repeats, optimum).items()}
        rows.append(row)
    return beside_printed(setting, pd.DataFrame(rows), printed)


def beside_printed(setting: Setting, table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Add the printed columns, filled only in rows whose settings are the paper's."""
    printed = paper.printed(name)
    keys = [key for key in CASE[1:] if key in printed]
    printed = printed.rename(columns={"total_cost": "cost"}).set_index(keys).add_prefix("printed_")
    printed = printed.iloc[: len(printed) if setting.is_papers_problem else 0].reset_index()
    return table.merge(printed, on=keys, how="left")


def case_grids(results: Results, table: str, title: str, figures: dict[str, str]) -> list[Grid]:
    """For each reading, the paper's rows and columns, printed and then proven. Then the GAs."""
    frame = with_windows(results[table])
    plan = "modes" if results.on_paper else "route"
    frame["plan"] = frame[plan].astype(object)
    frame.loc[frame["status"].isin(_NO_PLAN), "plan"] = frame["status"].map(_NO_PLAN)
    unproven = frame["status"] == "feasible"
    frame.loc[unproven, "plan"] = frame["plan"].fillna("").astype(str) + " (not proven)"
    first = {"window": "Window (h)", "carbon_tax": "Tax"}
    own = {"plan": plan, "investments": "invests in", **figures}
    as_printed = {"plan": "modes", "total_cost": "cost"}
    columns = first | {f"printed_{as_printed.get(k, k)}": f"Printed: {v}" for k, v in own.items()}
    columns |= {name: f"Optimum: {text}" for name, text in own.items()}
    key = ""
    if results.on_paper:
        modes = enumerate(paper.paper_problem().network.modes, 1)
        key = f" Modes: {', '.join(f'{n} {mode}' for n, mode in modes)}. Costs in US dollars."
    grids = [
        Grid.of(rows, columns, f"{title}, {paper.reading_label(str(reading))}.{key}")
        for reading, rows in frame.groupby("reading", sort=False)
    ]
    if "ga_cost" in frame:
        columns = {"reading": "Reading", **first, "total_cost": "Optimum"}
        for name in GAS:
            columns |= {
                f"{name}_cost": f"{label(name)}: best",
                f"{name}_hit_pct": f"{label(name)}: hits (%)",
            }
        caption = (
            f"The GA's {results.config['repeats']} runs on the same cases. A hit reaches the "
            "optimum, and a blank means that no run found a valid plan."
        )
        grids.append(Grid.of(frame, columns, caption, keep=["ga_cost"]))
    return grids


def first_reading(results: Results, table: str) -> pd.DataFrame:
    """The rows of a table's first reading that have a plan, with their windows in words."""
    frame = with_windows(results[table])
    first: pd.DataFrame = frame[frame["reading"] == frame["reading"].iloc[0]]
    return first.dropna(subset="total_cost")
