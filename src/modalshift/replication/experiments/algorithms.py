"""Table 8: every solver on corridors of growing length.

It has the paper's columns, computed and printed. The appendix has every solver's figures.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.wording import listing
from modalshift.model.errors import require_choice
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown, cell, with_windows
from modalshift.plot.solvers import draw_convergence, draw_gaps_and_times
from modalshift.replication import bench, paper
from modalshift.replication.bench import INSTANCE_COLUMNS, STAND_IN, NamedInstance
from modalshift.study.config import MOST_REPEATS, between
from modalshift.study.contenders import GA_NAMES, MILPS, in_prose, is_seeded, label, proves
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import (
    HIT_TOLERANCE,
    PROVEN_STATUSES,
    bootstrap_interval,
    cost_summary,
    gap_pct,
    gap_quartiles,
    time_summary,
    with_columns,
    with_prefix,
)

FILES = (
    "table8.csv",
    "convergence.csv",
    "ga_against_heuristic.csv",
    "table8.md",
    "algorithms.png",
    "convergence.png",
    "table8_evaluations.csv",
    "table8_evaluations.png",
)
ORDER = 40
PAPER_ONLY = True
#: A shorter time counts as this, so that a ratio of times is finite.
_SHORTEST_TIME_S = 1e-9
#: The columns on which a computed row and a printed row must agree to stand side by side.
_PRINTED_KEYS = ["instance", "legs"]
#: The paper's three solvers: the prefix of their printed columns, and their headings.
_PRINTED_SOLVERS = {"cplex": "CPLEX", "heuristic": "heuristic", "ga": "GA"}
_INSTANCE_HEADINGS = {"label": "Instance", "legs": "Legs", "network": "Network"}
_CLOCKS = {"cpu": "CPU time, with child processes,", "wall": "wall time"}


@dataclass(frozen=True)
class Settings:
    """Instance 1 is the base case. ``files`` take the places of the first stand-ins."""

    legs: tuple[int, ...]
    files: tuple[str, ...]
    instance_seed: int
    reading: str | None
    timing_repeats: Annotated[int, between(1, MOST_REPEATS)]

    def __post_init__(self) -> None:
        if self.reading is not None:
            require_choice("reading", self.reading, paper.PAPER_READINGS)


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """Run seeded solvers for all repeats, each MILP once, and the others a few times for timing."""
    config = context.config
    files = bench.own_files(context, settings.files)
    named = [NamedInstance(source="paper", name="paper", problem=context.loaded), *files]
    named += bench.stand_ins(context, settings.legs[len(files) :], [settings.instance_seed])
    for labels, problem in bench.numbered_instances(context, named, settings.reading):
        for name, contender in context.contenders.items():
            repeats = 1 if name in MILPS else settings.timing_repeats
            if is_seeded(name):
                repeats = config.repeats
            yield from contender.jobs(problem, labels, repeats, config.seed, case=labels["case"])


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Table 8, the convergence of each GA, and the GA against the heuristic."""
    generations = context.config.solver.ga.generations
    runs = with_columns(runs, ["total_cost"])
    optima = bench.proven_optima(runs)
    bounds = bench.references(runs)["bound"].dropna()
    rows = []
    curves = []
    for instance, instance_runs in runs.groupby("instance"):
        row: Row = {column: instance_runs[column].iloc[0] for column in INSTANCE_COLUMNS}
        row["optimum"] = optima.get(instance, math.nan)
        if "network" in runs:
            row |= {column: instance_runs[column].iloc[0] for column in ("case", "network")}
        if instance in bounds:
            row["bound"] = bounds[instance]
        for name in instance_runs["solver"].unique():
            repeats = instance_runs[instance_runs["solver"] == name]
            row |= with_prefix(name, _solver_cells(name, repeats, row))
            if name in GA_NAMES:
                curve = _convergence(repeats, generations, row["optimum"])
                labels = {column: row[column] for column in ("instance", "source", "legs")}
                curves.append(curve.assign(**labels, solver=name))
        rows.append(row)
    made = {
        "table8": _with_printed_columns(context, pd.DataFrame(rows)),
        "convergence": pd.concat(curves) if curves else pd.DataFrame(),
        "ga_against_heuristic": _ga_against_heuristic(runs),
    }
    if context.config.solver.counts_evaluations:
        titles = "Instance " + runs["instance"].astype(str) + " (" + runs["case"] + ")"
        made["table8_evaluations"] = bench.evaluation_curves(runs, titles)
    return made


def grids(results: Results) -> Grids:
    """Table 8 in the paper's layout."""
    return {"table8": [_main_grid(results["table8"], results.config["repeats"])]}


def figures(results: Results) -> Figures:
    """Gap and time against size, and the GA's convergence."""
    return {
        "algorithms": results.drawing(_draw_algorithms, "table8", needs="instance"),
        "convergence": results.drawing(_draw_convergence, "convergence", needs="median_gap_pct"),
        "table8_evaluations": bench.curves_drawing(results, "table8_evaluations"),
    }


def section(results: Results) -> Section:
    """The solvers on one instance of each size."""
    table8 = results["table8"]
    blocks: list[Block] = [
        "**The paper** runs three methods on corridors of 6 to 30 legs. It finds that its GA "
        "is better than its heuristic but slower, and that the MILP solver CPLEX "
        "finds no solution from 25 legs on.",
        _what_we_get(table8),
    ]
    if (table8["source"] == STAND_IN).any():
        blocks.append(
            "**Why they differ.** We did not obtain the paper's S1 File, which has instances 2-6. "
            "Our stand-ins cannot refute their printed figures. The machines and the MILP "
            "solvers are also years apart."
        )
    caption = (
        "Gap to the optimum, and CPU time. The GA variant adds elitism and repair, which are not "
        "in the paper. Exact is modalshift's own solver."
    )
    blocks += grids(results)["table8"]

    appendix = _further_grids(table8, results.config["repeats"])
    appendix.append(Picture("algorithms", caption))
    appendix.append(Picture("convergence", "The GA's gap in each generation."))
    appendix.append(Picture("table8_evaluations", bench.CURVES_CAPTION))
    if "median_pct" in results["ga_against_heuristic"]:
        appendix.append(_ga_against_heuristic_grid(results["ga_against_heuristic"]))
    return Section("Table 8: the algorithms", blocks, appendix)


def _solver_cells(name: str, repeats: pd.DataFrame, instance: Row) -> Row:
    """One solver's figures on one instance. Repeats without a seed differ only in their times."""
    cells = cost_summary(repeats, instance["optimum"], instance.get("bound", math.nan))
    if not is_seeded(name):
        status = repeats["status"].iloc[0]
        cells = {"status": status, "cost": cells["cost"], "gap_pct": cells["gap_pct"]}
    return cells | time_summary(repeats)


def _with_printed_columns(context: Context, table: pd.DataFrame) -> pd.DataFrame:
    """Add the printed results. They are blank for stand-ins, and under other settings."""
    printed = _printed_table8()
    table = table.merge(printed, on=_PRINTED_KEYS, how="left")
    has_papers_tax = context.config.carbon_tax == paper.PAPER_TAX
    is_comparable = (table["source"] != STAND_IN) & (context.is_default_problem and has_papers_tax)
    table.loc[~is_comparable, printed.columns.drop(_PRINTED_KEYS)] = math.nan
    return table


def _convergence(repeats: pd.DataFrame, generations: int, optimum: float) -> pd.DataFrame:
    """By generation, the quartiles of the runs' gaps. One is blank until enough runs have plans."""
    at = np.arange(generations + 1)
    histories = with_columns(repeats, ["history"])["history"]
    table = gap_quartiles(histories, at, np.full(len(repeats), optimum))
    table.insert(0, "generation", at)
    return table


def _what_we_get(table8: pd.DataFrame) -> str:
    """The proofs, and the mean gap of each other solver that has a plan on every instance."""
    mean_gaps = []
    for name in _solver_names(table8):
        gaps = table8[f"{name}_gap_pct"]
        if not proves(name) and gaps.notna().all():
            mean_gaps.append(f"{gaps.mean():.1f}% for {as_markdown(in_prose(name))}")
    proven = table8["optimum"].notna().sum()
    text = f"**We get** a proven optimum on {proven} of {len(table8)} instances."
    if mean_gaps:
        reference = "optimum, or else to the bound," if "bound" in table8 else "optimum"
        text += f" The mean gap to the {reference} is {listing(mean_gaps)}."
    return text


def _ga_against_heuristic_grid(table: pd.DataFrame) -> Grid:
    headings = {
        "instance": "Instance",
        "legs": "Legs",
        "better": "Cheaper",
        "best_pct": "GA above the heuristic (%): best run",
        "median_pct": "GA above the heuristic (%): median run",
        "low_pct": "GA above the heuristic (%): from",
        "high_pct": "GA above the heuristic (%): to",
    }
    caption = "The GA against the heuristic, with a 95% bootstrap interval for the median run."
    return Grid.of(table, headings, caption)


def _draw_algorithms(figure: Figure, table8: pd.DataFrame) -> None:
    solvers = sorted(_solver_names(table8), key=proves)
    gaps = {label(name): table8[f"{name}_gap_pct"] for name in solvers if not proves(name)}
    seconds = {label(name): table8[f"{name}_cpu_s"] for name in solvers}
    size = "instance" if "network" in table8 else "legs"
    draw_gaps_and_times(figure, table8[size], gaps, seconds, size.capitalize())


def _draw_convergence(figure: Figure, convergence: pd.DataFrame) -> None:
    titles = [
        f"Instance {row['instance']} ({row['source']}), {row['legs']:.0f} legs"
        for row in convergence.to_dict("records")
    ]
    curves = convergence.assign(title=titles, solver=convergence["solver"].map(label))
    draw_convergence(figure, curves)


def _printed_table8() -> pd.DataFrame:
    """The printed Table 8, with ``printed_`` before the name of each column of results."""
    return paper.printed("table8").set_index(_PRINTED_KEYS).add_prefix("printed_").reset_index()


def _solver_names(table8: pd.DataFrame) -> list[str]:
    """The solvers that have columns in a computed table."""
    return [name.removesuffix("_cpu_s") for name in table8.columns if name.endswith("_cpu_s")]


def _main_grid(table8: pd.DataFrame, repeats: int) -> Grid:
    """Table 8 in the paper's layout. Below an instance stands its printed row, if that compares."""
    frame = _labelled(table8)
    solvers = _solver_names(table8)
    on_papers_model = [name for name in solvers if name.endswith("_paper")]
    exact_method = on_papers_model[-1] if on_papers_model and "network" not in frame else solvers[0]
    heuristics = [name for name in solvers if not proves(name) and name != "ga_variant"]
    headings = dict(_INSTANCE_HEADINGS)
    for name in [exact_method, *heuristics]:
        group = "Exact method" if name == exact_method else label(name)
        headings[f"{name}_cpu_s"] = f"{group}: CPU (s)"
        headings[f"{name}_cost"] = f"{group}: {'best' if is_seeded(name) else 'objective'}"

    caption = (
        f"Table 8. Our exact method is {in_prose(exact_method)}. The GA's cost is the best of "
        f"{repeats} runs, and its CPU time is for one run.{_caveats(frame, solvers)}"
    )
    printed = _printed_rows(frame, exact_method)
    if len(printed):
        caption += " In a printed row, the exact method is CPLEX."
        frame = pd.concat([frame, printed]).sort_values("instance", kind="stable")
    grid = Grid.of(frame, headings, caption, keep=[f"{name}_cost" for name in solvers])
    return replace(grid, left=[heading == "Instance" for heading in grid.header])


def _further_grids(table8: pd.DataFrame, repeats: int) -> list[Block]:
    """The printed table, then each solver's gaps, costs, times and spread, with what each shows."""
    frame = _labelled(table8)
    solvers = _solver_names(table8)
    seeded = [name for name in solvers if is_seeded(name)]
    blocks: list[Block] = []
    if frame["printed_ga_cost"].notna().any():
        blocks.append(_printed_grid())
    gap_headings = _INSTANCE_HEADINGS | _best_run_headings(solvers, "gap_pct")
    cost_headings = _INSTANCE_HEADINGS | {"window": "Window (h)"}
    cost_headings |= _best_run_headings(solvers, "cost")
    reference = (
        "optimum or, where none is proven, the bound" if "bound" in frame else "proven optimum"
    )
    proof = "Where an optimum" if "bound" in frame else "As each optimum"
    blocks += [
        "The next tables add the solvers that the paper does not have: our own exact solver, a "
        f"tighter flow model for the MILP, and the GA's variant. {proof} is proven, they "
        "can say how far every solver is from it. `table8.csv` has all their figures.",
        Grid.of(frame, gap_headings, f"Gap to the {reference} (%)."),
        Grid.of(frame, cost_headings, "Objective.", keep=[f"{name}_cost" for name in solvers]),
    ]
    for clock in _CLOCKS:
        if f"{solvers[0]}_{clock}_s" in frame:  # Some folders of format 1 have no wall time.
            blocks.append(_time_grid(frame, solvers, clock))
    if seeded:
        blocks += [
            "The paper reports the best of a solver's runs. A single run often does worse.",
            _spread_grid(frame, seeded, repeats),
        ]
    return blocks


def _labelled(table8: pd.DataFrame) -> pd.DataFrame:
    frame = with_windows(table8)
    return frame.assign(label=frame["instance"].astype(str) + " (" + frame["source"] + ")")


def _printed_rows(frame: pd.DataFrame, exact_method: str) -> pd.DataFrame:
    """The printed figures that compare, with all their digits, in our solvers' columns."""
    frame = frame.dropna(subset="printed_ga_cost")
    rows = frame[_PRINTED_KEYS].assign(label=frame["instance"].astype(str) + ", printed")
    for printed_name in _PRINTED_SOLVERS:
        name = exact_method if printed_name == "cplex" else printed_name
        for ours, theirs in (("cpu_s", "s"), ("cost", "cost")):
            column = f"printed_{printed_name}_{theirs}"
            rows[f"{name}_{ours}"] = [cell(column, value) for value in frame[column]]
    return rows


def _caveats(frame: pd.DataFrame, solvers: Sequence[str]) -> str:
    """Sentences on the stand-ins, and on each run that did not end as its solver should."""
    text = ""
    if (frame["source"] == STAND_IN).any():
        text += " Stand-ins do not compare with the printed objectives."
    if "network" in frame:
        text += bench.left_out_solvers(solvers)
    if "bound" in frame:
        unproven = listing(frame["label"][frame["bound"].notna()])
        text += f" No optimum is proven on {unproven}, so gaps there are to the bound."
    for name in solvers:
        if f"{name}_status" in frame:
            expected = PROVEN_STATUSES if proves(name) else ("feasible",)
            for instance, status in zip(frame["label"], frame[f"{name}_status"], strict=True):
                if pd.notna(status) and status not in expected:
                    text += f" {label(name)} ended {status} on {instance}."
        if f"{name}_over_limit" in frame and (late := frame[f"{name}_over_limit"].sum()):
            text += f" {late} run(s) of {label(name)} passed the time limit, and count as no plan."
    return text


def _printed_grid() -> Grid:
    headings = {"instance": "Instance", "legs": "Legs"}
    for name, text in _PRINTED_SOLVERS.items():
        headings[f"printed_{name}_s"] = f"Printed, {text}: CPU (s)"
        headings[f"printed_{name}_cost"] = f"Printed, {text}: objective"
    caption = (
        "Table 8 as printed, on the authors' instances and machine. A blank means that the "
        "paper reports no solution."
    )
    return Grid.of(_printed_table8(), headings, caption)


def _best_run_headings(solvers: Sequence[str], figure: str) -> dict[str, str]:
    """A heading for each solver's column of a figure. That of a seeded solver is its best run's."""
    headings = {}
    for name in solvers:
        headings[f"{name}_{figure}"] = f"{label(name)}, best" if is_seeded(name) else label(name)
    return headings


def _time_grid(frame: pd.DataFrame, solvers: Sequence[str], clock: str) -> Grid:
    frame = frame.copy()
    headings = dict(_INSTANCE_HEADINGS)
    for name in solvers:
        frame[f"{name}_{clock}_ms"] = 1000 * frame[f"{name}_{clock}_s"]
        headings[f"{name}_{clock}_ms"] = label(name)
    return Grid.of(frame, headings, f"Median {_CLOCKS[clock]} of one run (ms).")


def _spread_grid(frame: pd.DataFrame, seeded: Sequence[str], repeats: int) -> Grid:
    headings = dict(_INSTANCE_HEADINGS)
    for name in seeded:
        headings[f"{name}_mean_cost"] = f"{label(name)}: mean"
        headings[f"{name}_std_cost"] = f"{label(name)}: deviation"
        headings[f"{name}_hit_pct"] = f"{label(name)}: hits (%)"
        headings[f"{name}_valid_pct"] = f"{label(name)}: valid (%)"
    caption = (
        f"The {repeats} runs. A hit reaches the optimum. Mean and deviation are of the valid runs."
    )
    return Grid.of(frame, headings, caption)


def _ga_against_heuristic(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance, with the GA's cost and CPU time relative to the heuristic's.

    The intervals are 95% bootstrap intervals over the GA's seeds, for the cost of its median run
    and for its mean time. A run that finds no plan counts as infinitely dear.
    """
    rows = []
    for _, instance_runs in runs[runs["status"] != "failed"].groupby("instance"):
        ga_runs = instance_runs[instance_runs["solver"] == "ga"]
        heuristic_runs = instance_runs[instance_runs["solver"] == "heuristic"]
        if len(ga_runs) and len(heuristic_runs):
            labels = {key: instance_runs[key].iloc[0] for key in ("instance", "source", "legs")}
            rows.append(labels | _compare_runs(ga_runs, heuristic_runs))
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["instance"])


def _compare_runs(ga_runs: pd.DataFrame, heuristic_runs: pd.DataFrame) -> Row:
    ga_costs = ga_runs["total_cost"].fillna(math.inf).to_numpy(float)
    heuristic_cost = float(heuristic_runs["total_cost"].fillna(math.inf).min())
    median_cost = bootstrap_interval(ga_costs, np.median)
    if median_cost.high < heuristic_cost * (1 - HIT_TOLERANCE):
        better = "GA"
    elif heuristic_cost < median_cost.low * (1 - HIT_TOLERANCE):
        better = "heuristic"
    else:
        better = "neither"

    heuristic_s = max(float(heuristic_runs["cpu_s"].median()), _SHORTEST_TIME_S)
    ga_seconds = ga_runs["cpu_s"].to_numpy(float)
    mean_seconds = bootstrap_interval(ga_seconds, np.mean)
    return {
        "best_pct": _above_pct(ga_costs.min(), heuristic_cost),
        "low_pct": _above_pct(median_cost.low, heuristic_cost),
        "high_pct": _above_pct(median_cost.high, heuristic_cost),
        "better": better,
        "slower": ga_seconds.mean() / heuristic_s,
        "slower_low": mean_seconds.low / heuristic_s,
        "slower_high": mean_seconds.high / heuristic_s,
        "median_pct": _above_pct(float(np.median(ga_costs)), heuristic_cost),
    }


def _above_pct(cost: float, heuristic_cost: float) -> float:
    """`gap_pct`, extended to costs that are 0 or infinite."""
    if cost == heuristic_cost:
        return 0.0
    if heuristic_cost == 0:
        return math.inf
    return gap_pct(cost, heuristic_cost)
