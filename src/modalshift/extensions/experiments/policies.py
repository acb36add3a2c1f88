"""Beyond the paper: carbon policies at the same cut in CO2.

The tax curve gives a price of carbon at which the cheapest design cuts CO2 by the wanted share.
A tax, trading and offsetting all use that price, and the cap is that design's CO2.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.taxes import TaxStep, tax_steps
from modalshift.analysis.uncertainty import average_problem
from modalshift.extensions.problems import own_or_example
from modalshift.model import Problem
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot.style import COLOURS, PAGE_WIDTH, legend_below, plain_numbers
from modalshift.solvers import solve
from modalshift.study.config import between
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import with_columns

FILES = ("policies.csv", "policies.md", "policies.png")
ORDER = 100
BEYOND = True
#: The price is at most about this multiple of the lowest one that gives the cut.
_PRICE_MARGIN = 1.1
_HEADINGS = {
    "policy": "Policy",
    "carbon_tax": "Price per kg",
    "limit_kg": "Cap or allowance (kg)",
    "co2_kg": "CO2 (kg)",
    "co2_cut_pct": "Cut (%)",
    "abatement_cost": "The operator pays: for cleaner routes",
    "carbon_cost": "The operator pays: for carbon",
    "extra_cost": "The operator pays: in all",
    "paid_to": "Carbon money goes",
    "status": "Status",
}
_PAID_TO = {
    "tax": "to the state",
    "trading": "to or from other emitters",
    "offsetting": "to offset projects",
}
_Share = Annotated[float, between(0, 1)]


@dataclass(frozen=True)
class Settings:
    """conf/experiment/policies.yaml explains each setting."""

    cut: _Share
    trading_share: _Share
    offset_share: _Share


def jobs(context: Context, settings: Settings) -> list[Job]:
    """One job, because every policy's level follows from one tax curve. Scenarios are averaged."""
    problem = own_or_example(context, "flows").with_policy(
        carbon_tax=0.0, co2_cap_kg=None, allowance_kg=None, sell_price=None
    )
    problem.require("co2_kg_per_t", "experiment=policies")
    if problem.scenarios:  # Their average would bring back any taxes of their own.
        problem = average_problem(problem).with_policy(carbon_tax=0.0)
    options = {**asdict(settings), "solver": context.config.solver.optimum_options}
    return [Job(_compare_policies, problem, options)]


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """A row without any policy, and then a row for each policy."""
    return {"policies": with_columns(runs, _HEADINGS).drop(columns=["repeat", "seed"])}


def grids(results: Results) -> Grids:
    """Who pays what."""
    cut = results.config["experiments"]["policies"]["cut"]
    caption = (
        f"The price is one at which the cheapest design cuts CO2 by {cut:.0%} or more, or else "
        "by as much as any price can. The cap is that design's CO2. Costs are against no policy."
    )
    if not results.on_own_network:
        caption += " The network is the illustrative one of modalshift init --flows."
    return {"policies": [Grid.of(results["policies"], _HEADINGS, caption)]}


def figures(results: Results) -> Figures:
    """The operator's extra cost, by part."""
    return {"policies": results.drawing(_draw, "policies", needs="extra_cost")}


def section(results: Results) -> Section:
    """What the same cut in CO2 costs the operator under each policy."""
    blocks: list[Block] = [
        _finding(results["policies"]),
        Picture("policies", "The operator's extra cost under each policy."),
        *grids(results)["policies"],
    ]
    return Section("Carbon policies at the same cut in CO2", blocks)


def _compare_policies(job: Job) -> list[Row]:
    assert job.problem is not None
    solver_options = job.options["solver"]
    steps, _ = tax_steps(job.problem, **solver_options)
    if not steps:
        return [{"policy": "none", "status": "no plan"}]
    if len(steps) == 1:
        outcome = _outcome(job.problem, solver_options)
        return [{"policy": "none: no carbon price cuts CO2 here", **outcome}]

    baseline = steps[0].plan
    rows = []
    for name, changes in _policies(steps, job.options).items():
        row = {"policy": name, **_outcome(job.problem.with_policy(**changes), solver_options)}
        row["paid_to"] = _PAID_TO.get(name, "")
        row["abatement_cost"] = row["untaxed_cost"] - baseline.untaxed_cost
        row["extra_cost"] = row["abatement_cost"] + row["carbon_cost"]
        row["co2_cut_pct"] = 100 * (1 - row["co2_kg"] / baseline.co2_kg) if baseline.co2_kg else 0.0
        rows.append(row)
    return rows


def _policies(steps: Sequence[TaxStep], shares: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """By name, the fields of `Policy` that each policy sets."""
    baseline_kg = steps[0].plan.co2_kg
    clean_enough = [step for step in steps if step.plan.co2_kg <= (1 - shares["cut"]) * baseline_kg]
    target = clean_enough[0] if clean_enough else steps[-1]
    price = _round_price_within(target)
    trading_kg = shares["trading_share"] * baseline_kg
    # Unused offsets earn nothing, so a larger allowance would stop the cut short of the target.
    offset_kg = min(shares["offset_share"] * baseline_kg, target.plan.co2_kg)
    return {
        "none": {},
        "tax": {"carbon_tax": price},
        "cap": {"co2_cap_kg": target.plan.co2_kg},
        "trading": {"carbon_tax": price, "allowance_kg": trading_kg},
        "offsetting": {"carbon_tax": price, "allowance_kg": offset_kg, "sell_price": 0.0},
    }


def _round_price_within(step: TaxStep) -> float:
    """A price of few digits near the start of a step. It avoids the ends, where two plans tie."""
    price = min((step.tax_from + step.tax_to) / 2, _PRICE_MARGIN * step.tax_from)
    for digits in range(2, 13):
        rounded = float(f"{price:.{digits}g}")
        if step.tax_from < rounded < step.tax_to:
            return rounded
    return price


def _outcome(problem: Problem, solver_options: Mapping[str, Any]) -> Row:
    """The problem's policy, and the CO2 and costs of its optimum."""
    policy = problem.policy
    result = solve(problem, **solver_options)
    evaluation = result.evaluation
    return {
        "status": result.status.value,
        "carbon_tax": policy.carbon_tax or None,
        "limit_kg": policy.allowance_kg if policy.co2_cap_kg is None else policy.co2_cap_kg,
        "co2_kg": evaluation.co2_kg if evaluation else math.nan,
        "untaxed_cost": evaluation.untaxed_cost if evaluation else math.nan,
        "carbon_cost": evaluation.carbon_cost if evaluation else math.nan,
    }


def _finding(table: pd.DataFrame) -> str:
    ranked = table.iloc[1:].dropna(subset="extra_cost").sort_values("extra_cost")
    if ranked.empty:
        return "**There is no plan, or no carbon price that cuts its CO2.**"
    cheapest = ranked.iloc[0]
    dearest = ranked.iloc[-1]
    return (
        f"**For a cut in CO2 of {dearest['co2_cut_pct']:.0f}%, the operator's cost changes by "
        f"{dearest['extra_cost']:+,.0f} under the dearest policy ({dearest['policy']}) and by "
        f"{cheapest['extra_cost']:+,.0f} under the cheapest ({cheapest['policy']}).** The cleaner "
        f"routes themselves cost {dearest['abatement_cost']:,.0f}. The rest is money for carbon, "
        "which only changes hands."
    )


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    rows = table.iloc[1:]  # The first row is without any policy.
    labels = [f"{row.policy}\n(CO₂ −{row.co2_cut_pct:.1f}%)" for row in rows.itertuples()]
    figure.set_size_inches(PAGE_WIDTH, 3.2)
    axes = figure.subplots()
    axes.barh(
        labels, rows["abatement_cost"], color=COLOURS[0], label="cleaner routes and terminals"
    )
    # Money paid for carbon is stacked on the first bar. Money earned goes left from zero.
    carbon_start = rows["abatement_cost"].where(rows["carbon_cost"] > 0, 0)
    axes.barh(
        labels,
        rows["carbon_cost"],
        left=carbon_start,
        color=COLOURS[4],
        hatch="//",
        label="carbon (below 0: sold)",
    )
    axes.plot(rows["extra_cost"], labels, "D", color="black", label="in all")
    axes.use_sticky_edges = False
    axes.invert_yaxis()
    axes.set(
        xlabel="The operator's extra cost (in the network's money)",
        title="Who pays for the same cut in CO₂",
    )
    plain_numbers(axes, "x")
    legend_below(figure, 3)
