"""Beyond the paper: designs under uncertain demand.

One part traces the least expected cost as the limit on regret tightens. The other is sample
average approximation: it chooses a design on a sample of scenarios, and prices it on fresh ones.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Annotated

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pydantic import Field

from modalshift.analysis import uncertainty
from modalshift.analysis.summary import join_names
from modalshift.analysis.wording import listing
from modalshift.extensions.generators import many_shipments, with_futures
from modalshift.extensions.problems import with_doors
from modalshift.model.plan_tables import built_names
from modalshift.pages.article import Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot import style
from modalshift.plot.style import GREY, marked
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.study.config import between
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import with_columns

FILES = (
    "uncertainty.csv",
    "uncertainty_regret.csv",
    "uncertainty_designs.csv",
    "uncertainty.md",
    "uncertainty.png",
)
ORDER = 120
BEYOND = True
#: Each use of random scenarios has its own stream, so that the three are independent.
_REGRET_STREAM = 0
_SAMPLE_STREAM = 1
_FRESH_STREAM = 2
#: The size of the grid that is used if the user names no network.
_GRID_CITIES = 100
_GRID_SHIPMENTS = 30
#: The tightest limit lies this much above the least regret, so that rounding cannot break it.
_REGRET_MARGIN = 1e-9
_DESIGN_COLUMNS = ["scenarios", "draw", "investments", "planned_cost", "fresh_cost", "status"]
_REGRET_HEADINGS = {
    "worst_regret_pct": "Worst regret (%)",
    "expected_cost": "Expected cost",
    "investments": "Terminals",
    "status": "Status",
}
_SUMMARY_HEADINGS = {
    "scenarios": "Scenarios",
    "designs": "Different designs",
    "unserved": "Not serving all fresh ones",
    "fresh_cost": "Cost on fresh scenarios",
    "mean_above_best_pct": "Above the best design (%): mean",
    "worst_above_best_pct": "Above the best design (%): worst",
    "proven": "Proven",
}
_Count = Annotated[int, between(1, 10_000)]


@dataclass(frozen=True)
class Settings:
    """conf/experiment/uncertainty.yaml explains each setting."""

    spread: Annotated[float, between(0, 3)]
    scenarios: _Count
    points: Annotated[int, between(2, 100)]
    counts: Annotated[tuple[_Count, ...], Field(min_length=1, max_length=10_000)]
    draws: _Count
    fresh: _Count


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """One job for cost against regret, and one for the designs of each draw."""
    seed = context.config.seed
    problem = with_doors(context, context.problem).with_policy(max_regret=None)
    if not context.config.instance.path:
        grid = many_shipments(_GRID_CITIES, _GRID_SHIPMENTS, seed)
        problem = replace(grid, policy=problem.policy)
    if problem.scenarios:
        average = uncertainty.average_problem(problem)
        uncertain = problem
    else:
        average = problem
        stream = [seed, _REGRET_STREAM]
        uncertain = with_futures(problem, settings.scenarios, stream, settings.spread)

    options = {**asdict(settings), "solver": context.config.solver.optimum_options, "seed": seed}
    yield Job(_cost_against_regret, uncertain, options, {"part": "regret"})
    for draw in range(settings.draws):
        yield Job(_designs_of_one_draw, average, options | {"draw": draw}, {"part": "designs"})


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Cost against regret, every design, and a summary of the designs by size of sample."""
    runs = with_columns(runs, [*_REGRET_HEADINGS, *_DESIGN_COLUMNS])
    regret = runs.loc[runs["part"] == "regret", list(_REGRET_HEADINGS)]
    designs = runs.loc[runs["part"] == "designs", _DESIGN_COLUMNS].reset_index(drop=True)
    best_cost = designs["fresh_cost"].min()
    # A cost can be negative where an allowance is sold.
    designs["above_best_pct"] = 100 * (designs["fresh_cost"] - best_cost) / abs(best_cost)
    summary = designs.groupby("scenarios", as_index=False).agg(
        designs=("investments", "nunique"),
        unserved=("fresh_cost", lambda costs: int(costs.isna().sum())),
        fresh_cost=("fresh_cost", "mean"),
        mean_above_best_pct=("above_best_pct", "mean"),
        worst_above_best_pct=("above_best_pct", "max"),
        proven=("status", lambda statuses: bool((statuses == "optimal").all())),
    )
    return {"uncertainty_regret": regret, "uncertainty_designs": designs, "uncertainty": summary}


def grids(results: Results) -> Grids:
    """Cost against regret, and the summary of the designs."""
    regret_caption = "The least expected cost as the worst regret is pushed down."
    if not results.on_own_network:
        regret_caption += " The network is a generated grid."
    regret_caption += (
        f" The carbon tax is {results.config['carbon_tax']:g} per kg, where no scenario has "
        "its own."
    )
    summary_caption = "Designs chosen from seeded scenarios, all judged on the same fresh ones."
    return {
        "uncertainty": [
            Grid.of(results["uncertainty_regret"], _REGRET_HEADINGS, regret_caption),
            Grid.of(results["uncertainty"], _SUMMARY_HEADINGS, summary_caption),
        ]
    }


def figures(results: Results) -> Figures:
    """Both parts, side by side."""
    draw = partial(_draw, results=results)
    return {"uncertainty": results.drawing(draw, "uncertainty_designs", needs="planned_cost")}


def section(results: Results) -> Section:
    """What planning for more scenarios gains, and what less regret costs."""
    text = _sampling_finding(results["uncertainty"])
    regret = results["uncertainty_regret"].dropna(subset="expected_cost")
    if len(regret) > 1:
        text += f" {_regret_finding(regret)}"
    picture = Picture("uncertainty", "The price of less regret, and the gain from more scenarios.")
    return Section("Designs under uncertain demand", [text, picture], grids(results)["uncertainty"])


def _cost_against_regret(job: Job) -> list[Row]:
    """The optimum at evenly spaced limits, from its regret without a limit to the least regret."""
    assert job.problem is not None
    solver_options = job.options["solver"]
    call = SolverCall(**solver_options)
    optima = call.scenario_optima(job.problem)
    least = uncertainty.least_regret(job.problem, optima, **solver_options)
    if least is None:
        return [{"status": "no plan"}]
    least_worst_regret, _ = least

    unlimited = call.solve(job.problem.with_policy(max_regret=None), optima)
    solves = [unlimited]
    loosest = uncertainty.worst_regret(unlimited, optima)
    if loosest is not None and least_worst_regret < loosest < math.inf:
        limits = np.linspace(loosest, least_worst_regret + _REGRET_MARGIN, job.options["points"])
        for limit in limits[1:].tolist():
            solves.append(call.solve(job.problem.with_policy(max_regret=limit), optima))

    rows: dict[tuple[float, float], Row] = {}  # Several limits can give the same point.
    for result in solves:
        if evaluation := result.evaluation:
            row: Row = {
                "worst_regret_pct": 100 * (uncertainty.worst_regret(result, optima) or 0.0),
                "expected_cost": evaluation.total_cost,
                "investments": join_names(built_names(evaluation)) or "none",
                "status": result.status.value,
            }
            rows.setdefault((row["worst_regret_pct"], row["expected_cost"]), row)
    return list(rows.values()) or [{"status": "no plan"}]


def _designs_of_one_draw(job: Job) -> list[Row]:
    """The best design for a sample of each size, and its cost on the fresh scenarios.

    Within a draw, each larger sample contains the smaller ones.
    """
    assert job.problem is not None
    options = job.options
    fresh_seed = [options["seed"], _FRESH_STREAM]
    sample_seed = [options["seed"], _SAMPLE_STREAM, options["draw"]]
    fresh = with_futures(job.problem, options["fresh"], fresh_seed, options["spread"])
    # Several samples often give the same design, which is priced once.
    cost_on_fresh = cache(partial(uncertainty.cost_of_design, fresh, **options["solver"]))
    rows = []
    for count in options["counts"]:
        sample = with_futures(job.problem, count, sample_seed, options["spread"])
        result = solve(sample, **options["solver"])
        row: Row = {"scenarios": count, "draw": options["draw"], "status": result.status.value}
        if plan := result.evaluation:
            fresh_cost, is_proven = cost_on_fresh(plan.investments, plan.built_links)
            row["investments"] = join_names(built_names(plan)) or "none"
            row["planned_cost"] = plan.total_cost
            row["fresh_cost"] = None if fresh_cost == math.inf else fresh_cost
            if not is_proven:
                row["status"] = "feasible"
        rows.append(row)
    return rows


def _sampling_finding(summary: pd.DataFrame) -> str:
    served = summary.dropna(subset="mean_above_best_pct")
    if served.empty:
        return "**No design serves all the fresh scenarios.**"
    smallest_and_largest = served.iloc[[0, -1]].drop_duplicates("scenarios")
    costs = []
    for row in smallest_and_largest.to_dict("records"):
        sample = "one scenario" if row["scenarios"] == 1 else f"{row['scenarios']:g} scenarios"
        costs.append(f"{row['mean_above_best_pct']:.2f}% more if it is planned for {sample}")
    return (
        f"**Against the best design found, a design costs {listing(costs)}.** We draw scenarios of "
        "demand, choose the design that is best for them, and judge it on fresh ones. Each "
        "figure is the mean over the draws."
    )


def _regret_finding(regret: pd.DataFrame) -> str:
    cheapest = regret.iloc[0]
    safest = regret.iloc[-1]
    return (
        "A design's regret in a scenario is its cost above that scenario's own optimum. "
        f"Lowering the worst regret from {cheapest['worst_regret_pct']:.2f}% to "
        f"{safest['worst_regret_pct']:.2f}% adds "
        f"{safest['expected_cost'] - cheapest['expected_cost']:,.0f} to an expected cost of "
        f"{cheapest['expected_cost']:,.0f}."
    )


def _draw(figure: Figure, designs: pd.DataFrame, results: Results) -> None:
    regret = results["uncertainty_regret"]
    summary = results["uncertainty"]
    figure.set_size_inches(style.PAGE_WIDTH, 3.3)
    left, right = figure.subplots(1, 2)
    left.plot(regret["worst_regret_pct"], regret["expected_cost"], "o:", color=style.COLOURS[1])
    left.set(
        xlabel="Worst regret (%)",
        ylabel=style.in_money("Expected cost", results.currency),
        title="Expected cost against worst regret",
    )
    right.plot(designs["scenarios"], designs["above_best_pct"], ".", color=GREY, label="one draw")
    right.plot(summary["scenarios"], summary["mean_above_best_pct"], label="mean", **marked(0))
    right.set(
        xscale="log",
        xlabel="Scenarios planned for",
        ylabel="Cost above the best design (%)",
        title="Designs judged on fresh scenarios",
    )
    right.set_xticks(summary["scenarios"])
    style.plain_numbers(left)
    style.plain_numbers(right, "x")
    style.legend_below(figure, 2)
