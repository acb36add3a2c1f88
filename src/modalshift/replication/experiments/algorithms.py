"""Table 8: every solver on corridors of growing length."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.wording import listing
from modalshift.model.errors import require_choice, require_within
from modalshift.model.index import Floats
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import draw_convergence, draw_gaps_and_times
from modalshift.replication import corridors, paper
from modalshift.replication.audit.solver_claims import ga_against_heuristic
from modalshift.replication.corridors import INSTANCE_COLUMNS, STAND_IN, NamedCorridor
from modalshift.replication.table8 import (
    PRINTED_KEYS,
    further_grids,
    main_grid,
    printed_table8,
    solver_names,
)
from modalshift.study.config import MOST_REPEATS
from modalshift.study.contenders import GA_NAMES, in_prose, is_seeded, label, proves
from modalshift.study.context import Context
from modalshift.study.experiment import Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import cost_summary, time_summary, with_columns, with_prefix
from modalshift.study.statistics import gap_pct

FILES = (
    "table8.csv",
    "convergence.csv",
    "ga_against_heuristic.csv",
    "table8.md",
    "algorithms.png",
    "convergence.png",
)
ORDER = 40
PAPER_ONLY = True
_QUARTILES = {"q1_gap_pct": 0.25, "median_gap_pct": 0.5, "q3_gap_pct": 0.75}


@dataclass(frozen=True)
class Settings:
    """Instance 1 is the base case. ``files`` take the places of the first stand-ins."""

    legs: tuple[int, ...]
    files: tuple[str, ...]
    instance_seed: int
    reading: str
    timing_repeats: int

    def __post_init__(self) -> None:
        require_within("timing_repeats", [self.timing_repeats], 1, MOST_REPEATS)
        require_choice("reading", self.reading, paper.PAPER_READINGS)


def jobs(context: Context, settings: Settings) -> list[Job]:
    """Run seeded solvers for all repeats, each MILP once, and the others a few times for timing."""
    config = context.config
    base_case = NamedCorridor(source="paper", name="paper", problem=context.loaded)
    files = corridors.own_files(settings.files)
    stand_ins = corridors.stand_ins(context, settings.legs[len(files) :], [settings.instance_seed])
    instances = corridors.numbered_instances(
        context, [base_case, *files, *stand_ins], settings.reading
    )
    all_jobs = []
    for labels, problem in instances:
        for contender in context.contenders.values():
            if contender.seeded:
                repeats = config.repeats
            elif contender.is_milp:
                repeats = 1
            else:
                repeats = settings.timing_repeats
            all_jobs += contender.jobs(problem, labels, repeats, config.seed, case=labels["case"])
    return all_jobs


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Table 8, the convergence of each GA, and the GA against the heuristic."""
    generations = context.config.solver.ga.generations
    runs = with_columns(runs, ["total_cost"])
    optima = corridors.proven_optima(runs)
    rows = []
    curves = []
    for instance, instance_runs in runs.groupby("instance"):
        row: Row = {column: instance_runs[column].iloc[0] for column in INSTANCE_COLUMNS}
        row["optimum"] = optima.get(instance, math.nan)
        for name in instance_runs["solver"].unique():
            repeats = instance_runs[instance_runs["solver"] == name]
            row |= with_prefix(name, _solver_cells(name, repeats, row["optimum"]))
            if name in GA_NAMES:
                curve = _convergence(repeats, generations, row["optimum"])
                labels = {column: row[column] for column in ("instance", "source", "legs")}
                curves.append(curve.assign(**labels, solver=name))
        rows.append(row)
    return {
        "table8": _with_printed_columns(context, pd.DataFrame(rows)),
        "convergence": pd.concat(curves) if curves else pd.DataFrame(),
        "ga_against_heuristic": ga_against_heuristic(runs),
    }


def grids(results: Results) -> Grids:
    """Table 8 in the paper's layout."""
    return {"table8": [main_grid(results["table8"], results.config["repeats"])]}


def figures(results: Results) -> Figures:
    """Gap and time against size, and the GA's convergence."""
    return {
        "algorithms": results.drawing(_draw_algorithms, "table8", needs="legs"),
        "convergence": results.drawing(_draw_convergence, "convergence", needs="median_gap_pct"),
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

    appendix = further_grids(table8, results.config["repeats"])
    appendix.append(Picture("algorithms", caption))
    appendix.append(Picture("convergence", "The GA's gap in each generation."))
    if "median_pct" in results["ga_against_heuristic"]:
        appendix.append(_ga_against_heuristic_grid(results["ga_against_heuristic"]))
    return Section("Table 8: the algorithms", blocks, appendix)


def _solver_cells(name: str, repeats: pd.DataFrame, optimum: float) -> Row:
    """One solver's figures on one instance. Repeats without a seed differ only in their times."""
    if is_seeded(name):
        cells = cost_summary(repeats, optimum)
    else:
        run = repeats.iloc[0]
        cost = run["total_cost"]
        cells = {"status": run["status"], "cost": cost, "gap_pct": gap_pct(cost, optimum)}
    return cells | time_summary(repeats)


def _with_printed_columns(context: Context, table: pd.DataFrame) -> pd.DataFrame:
    """Add the printed results. They are blank for stand-ins, and under other settings."""
    printed = printed_table8()
    table = table.merge(printed, on=PRINTED_KEYS, how="left")
    printed_columns = printed.columns.drop(PRINTED_KEYS)
    has_papers_tax = context.config.carbon_tax == paper.PAPER_TAX
    is_comparable = (table["source"] != STAND_IN) & (context.is_default_problem and has_papers_tax)
    table.loc[~is_comparable, printed_columns] = math.nan
    return table


def _convergence(repeats: pd.DataFrame, generations: int, optimum: float) -> pd.DataFrame:
    """By generation, the quartiles of the runs' gaps. One is blank until enough runs have plans."""
    best_costs = _best_costs(repeats, generations)
    table = pd.DataFrame({"generation": range(generations + 1)})
    for column, share in _QUARTILES.items():
        costs = np.quantile(best_costs, share, axis=0, method="inverted_cdf")
        gaps = np.where(np.isinf(costs), math.nan, 100 * (costs / (optimum or math.nan) - 1))
        table[column] = gaps.round(4) + 0.0  # The sum turns -0.0 into 0.0.
    return table


def _best_costs(repeats: pd.DataFrame, generations: int) -> Floats:
    """The best cost so far, by run and generation. It is infinite before the first valid plan."""
    best_costs = np.full((len(repeats), generations + 1), math.inf)
    for run, improvements in enumerate(with_columns(repeats, ["history"])["history"]):
        if isinstance(improvements, list):  # A run that failed has a blank instead.
            for generation, cost in improvements:
                best_costs[run, generation:] = cost
    return best_costs


def _what_we_get(table8: pd.DataFrame) -> str:
    """The proofs, and the mean gap of each other solver that has a plan on every instance."""
    mean_gaps = []
    for name in solver_names(table8):
        gaps = table8[f"{name}_gap_pct"]
        if not proves(name) and gaps.notna().all():
            mean_gaps.append(f"{gaps.mean():.1f}% for {as_markdown(in_prose(name))}")
    proven = table8["optimum"].notna().sum()
    text = f"**We get** a proven optimum on {proven} of {len(table8)} instances."
    if mean_gaps:
        text += f" The mean gap to the optimum is {listing(mean_gaps)}."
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
    solvers = sorted(solver_names(table8), key=proves)
    gaps = {label(name): table8[f"{name}_gap_pct"] for name in solvers if not proves(name)}
    seconds = {label(name): table8[f"{name}_cpu_s"] for name in solvers}
    draw_gaps_and_times(figure, table8["legs"], gaps, seconds)


def _draw_convergence(figure: Figure, convergence: pd.DataFrame) -> None:
    titles = [
        f"Instance {row['instance']} ({row['source']}), {row['legs']} legs"
        for row in convergence.to_dict("records")
    ]
    curves = convergence.assign(title=titles, solver=convergence["solver"].map(label))
    draw_convergence(figure, curves)
