"""Beyond the paper: designs under uncertain demand."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.summary import join_names
from modalshift.analysis.uncertainty import (
    average_problem,
    cost_of_design,
    least_regret,
    regrets,
)
from modalshift.model.errors import require_figure, require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import listing
from modalshift.pages.markup import Grid
from modalshift.plot.style import COLOURS, GREY, in_money, legend_below, marked, plain_numbers
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.instances import many_shipments, with_futures
from modalshift.replication.setting import Setting
from modalshift.solvers import solve
from modalshift.solvers.dispatch import SolverCall
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job, Row

ORDER = 120
BEYOND = True
_REGRET = {
    "worst_regret_pct": "Worst regret (%)",
    "expected_cost": "Expected cost",
    "investments": "Terminals",
    "status": "Status",
}
_DESIGN = ["scenarios", "draw", "investments", "planned_cost", "fresh_cost", "status"]
#: The streams of random numbers: for regret, for choosing designs, and for judging them.
_FOR_REGRET, _FOR_DESIGNS, _FOR_JUDGING = range(3)
#: The size of the grid that stands in for a network of the user's own.
_CITIES, _SHIPMENTS = 100, 30


@dataclass(frozen=True)
class Settings:
    """conf/experiment/uncertainty.yaml explains each."""

    spread: float
    scenarios: int
    points: int
    counts: tuple[int, ...]
    draws: int
    fresh: int

    def __post_init__(self) -> None:
        require_figure("spread", self.spread)
        require_within("spread, rounded up,", [int(np.ceil(self.spread))], 0, 3)
        require_within(
            "each count",
            [self.scenarios, self.draws, self.fresh, len(self.counts), *self.counts],
            1,
            10_000,
        )
        require_within("points", [self.points], 2, 100)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """Cost against regret, then a design for each count and draw. Counts of one draw nest."""
    problem, seed = setting.problem.with_policy(max_regret=None), setting.config.seed
    if not setting.config.instance.path:
        problem = replace(many_shipments(_CITIES, _SHIPMENTS, seed), policy=problem.policy)
    solver = {"solver": setting.config.solver.optimum_options}
    mean = average_problem(problem) if problem.scenarios else problem
    futures = (
        problem
        if problem.scenarios
        else with_futures(mean, own.scenarios, [seed, _FOR_REGRET], own.spread)
    )
    shared = {
        **solver,
        "seed": seed,
        "spread": own.spread,
        "fresh": own.fresh,
        "counts": own.counts,
    }
    return [
        Job(_cost_against_regret, futures, {**solver, "points": own.points}, {"part": "regret"}),
        *(
            Job(_designs, mean, {**shared, "draw": draw}, {"part": "designs"})
            for draw in range(own.draws)
        ),
    ]


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """The trade-off, every design, and their summary by count."""
    runs = with_columns(runs, [*_REGRET, *_DESIGN])
    designs = runs.loc[runs["part"] == "designs", _DESIGN].reset_index(drop=True)
    designs["above_best_pct"] = (
        100
        * (designs["fresh_cost"] - designs["fresh_cost"].min())
        / abs(designs["fresh_cost"].min())
    )
    summary = designs.groupby("scenarios", as_index=False).agg(
        designs=("investments", "nunique"),
        unserved=("fresh_cost", lambda costs: int(costs.isna().sum())),
        fresh_cost=("fresh_cost", "mean"),
        mean_above_best_pct=("above_best_pct", "mean"),
        worst_above_best_pct=("above_best_pct", "max"),
        proven=("status", lambda statuses: bool((statuses == "optimal").all())),
    )
    regret = runs.loc[runs["part"] == "regret", list(_REGRET)]
    return {"uncertainty_regret": regret, "uncertainty_designs": designs, "uncertainty": summary}


def grids(results: Results) -> dict[str, list[Grid]]:
    """Both questions."""
    note = " The network is a generated grid." * results.on_paper
    note += (
        f" The carbon tax is {results.config['carbon_tax']:g} per kg, where no scenario has "
        "its own."
    )
    columns = {
        "scenarios": "Scenarios",
        "designs": "Different designs",
        "unserved": "Not serving all fresh ones",
        "fresh_cost": "Cost on fresh scenarios",
        "mean_above_best_pct": "Above the best design (%): mean",
    }
    columns |= {"worst_above_best_pct": "Above the best design (%): worst", "proven": "Proven"}
    return {
        "uncertainty": [
            Grid.of(
                results["uncertainty_regret"],
                _REGRET,
                f"The least expected cost as the worst regret is pushed down.{note}",
            ),
            Grid.of(
                results["uncertainty"],
                columns,
                "Designs chosen from seeded scenarios, all judged on the same fresh ones.",
            ),
        ]
    }


def figures(results: Results) -> Figures:
    """Both questions, side by side."""

    def draw(figure: Figure, designs: pd.DataFrame) -> None:
        figure.set_size_inches(7.2, 3.3)
        (left, right), regret, summary = (
            figure.subplots(1, 2),
            results["uncertainty_regret"],
            results["uncertainty"],
        )
        left.plot(regret["worst_regret_pct"], regret["expected_cost"], "o:", color=COLOURS[1])
        left.set(
            xlabel="Worst regret (%)",
            ylabel=in_money("Expected cost", results.currency),
            title="Expected cost against worst regret",
        )
        right.plot(
            designs["scenarios"], designs["above_best_pct"], ".", color=GREY, label="one draw"
        )
        right.plot(summary["scenarios"], summary["mean_above_best_pct"], label="mean", **marked(0))
        right.set(
            xscale="log",
            xlabel="Scenarios planned for",
            ylabel="Cost above the best design (%)",
            title="Designs judged on fresh scenarios",
        )
        right.set_xticks(summary["scenarios"])
        plain_numbers(left)
        plain_numbers(right, "x")
        legend_below(figure, 2)

    return {"uncertainty": results.drawn(draw, "uncertainty_designs", "planned_cost")}


def section(results: Results) -> Section:
    """What planning for more scenarios gains, and what less regret costs."""
    counts = results["uncertainty"].dropna(subset="mean_above_best_pct")
    text = "**No design serves all the fresh scenarios.**"
    if len(counts):
        ends = counts.iloc[[0, -1]].drop_duplicates("scenarios").to_dict("records")
        costs = listing(
            f"{row['mean_above_best_pct']:.2f}% more if it is planned for "
            + ("one scenario" if row["scenarios"] == 1 else f"{row['scenarios']:g} scenarios")
            for row in ends
        )
        text = (
            f"**Against the best design found, a design costs {costs}.** We draw scenarios of "
            "demand, choose the design that is best for them, and judge it on fresh ones. Each "
            "figure is the mean over the draws."
        )
    regret = results["uncertainty_regret"].dropna(subset="expected_cost")
    if len(regret) > 1:
        cheapest, safest = regret.iloc[0], regret.iloc[-1]
        text += (
            " A design's regret in a scenario is its cost above that scenario's own optimum. "
            f"Lowering the worst regret from {cheapest['worst_regret_pct']:.2f}% to "
            f"{safest['worst_regret_pct']:.2f}% adds "
            f"{safest['expected_cost'] - cheapest['expected_cost']:,.0f} to an expected cost of "
            f"{cheapest['expected_cost']:,.0f}."
        )
    picture = Picture("uncertainty", "The price of less regret, and the gain from more scenarios.")
    blocks: list[Block] = [text, picture]
    return Section("Designs under uncertain demand", blocks, grids(results)["uncertainty"])


def _cost_against_regret(job: Job) -> list[Row]:
    assert job.problem is not None
    problem, options, rows = job.problem, job.options["solver"], dict[object, Row]()
    call = SolverCall(**options)
    optima = call.scenario_optima(problem)
    least = least_regret(problem, optima, **options)

    def add(limit: float | None) -> float:
        result = call.solve(problem.with_policy(max_regret=limit), optima)
        if not (plan := result.evaluation):
            return 0.0
        worst = max(regret or 0.0 for regret in regrets(plan, optima))
        cells = (
            100 * worst,
            plan.total_cost,
            join_names(plan.investments) or "none",
            result.status.value,
        )
        rows.setdefault(cells[:2], dict(zip(_REGRET, cells, strict=True)))
        return worst

    if least and least[0] < (worst := add(None)) < np.inf:
        for limit in np.linspace(worst, least[0] + 1e-9, job.options["points"])[1:].tolist():
            add(limit)
    return list(rows.values()) or [{"status": "no plan"}]


def _designs(job: Job) -> list[Row]:
    assert job.problem is not None
    own, rows, judged = job.options, list[Row](), {}
    fresh = with_futures(job.problem, own["fresh"], [own["seed"], _FOR_JUDGING], own["spread"])
    for count in own["counts"]:
        sample = with_futures(
            job.problem, count, [own["seed"], _FOR_DESIGNS, own["draw"]], own["spread"]
        )
        result = solve(sample, **own["solver"])
        rows.append({"scenarios": count, "draw": own["draw"], "status": result.status.value})
        if plan := result.evaluation:
            if plan.investments not in judged:
                judged[plan.investments] = cost_of_design(fresh, plan.investments, **own["solver"])
            cost, proven = judged[plan.investments]
            rows[-1] |= {
                "investments": join_names(plan.investments) or "none",
                "planned_cost": plan.total_cost,
            }
            rows[-1] |= {"fresh_cost": None if cost == np.inf else cost} | (
                {} if proven else {"status": "feasible"}
            )
    return rows
