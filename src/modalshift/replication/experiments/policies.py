"""Beyond the paper: carbon policies at the same cut in CO2."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.taxes import tax_steps
from modalshift.analysis.uncertainty import average_problem
from modalshift.model import InputError, Problem
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot.style import COLOURS, legend_below, plain_numbers
from modalshift.replication import cases
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.solvers import solve
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job, Row

ORDER = 100
BEYOND = True
_COLUMNS = {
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


@dataclass(frozen=True)
class Settings:
    """conf/experiment/policies.yaml explains each."""

    cut: float
    trading_share: float
    offset_share: float

    def __post_init__(self) -> None:
        for name, share in vars(self).items():
            if not 0 <= share <= 1:
                raise InputError(f"{name} is a share from 0 to 1, not {share:g}")


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """One job, as each policy's level follows from the tax curve. Scenarios are averaged."""
    problem = cases.many_flows(setting).with_policy(
        carbon_tax=0.0, co2_cap_kg=None, allowance_kg=None, sell_price=None
    )
    problem.require("co2_kg_per_t", "experiment=policies")
    problem = average_problem(problem) if problem.scenarios else problem
    options = {**vars(own), "solver": setting.config.solver.optimum_options}
    return [Job(_compare, problem.with_policy(carbon_tax=0.0), options)]


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """A row for each policy."""
    return {"policies": with_columns(runs, list(_COLUMNS)).drop(columns=["repeat", "seed"])}


def grids(results: Results) -> dict[str, list[Grid]]:
    """Who pays what."""
    cut = results.config["experiments"]["policies"]["cut"]
    caption = (
        f"The price is one at which the cheapest design cuts CO2 by {cut:.0%} or more, or else "
        "by as much as any price can. The cap is that design's CO2. Costs are against no policy."
    )
    note = " The network is the illustrative one of modalshift init --flows." * results.on_paper
    return {"policies": [Grid.of(results["policies"], _COLUMNS, caption + note)]}


def figures(results: Results) -> Figures:
    """The operator's extra cost, by part."""
    return {"policies": results.drawn(_draw, "policies", "extra_cost")}


def section(results: Results) -> Section:
    """What the same cut in CO2 costs the operator under each policy."""
    policies = results["policies"].iloc[1:].dropna(subset="extra_cost")
    text = "**There is no plan, or no carbon price that cuts its CO2.**"
    if len(policies):
        ranked = policies.sort_values("extra_cost")
        least, most = ranked.iloc[0], ranked.iloc[-1]
        text = (
            f"**For a cut in CO2 of {most['co2_cut_pct']:.0f}%, the operator's cost changes by "
            f"{most['extra_cost']:+,.0f} under the dearest policy ({most['policy']}) and by "
            f"{least['extra_cost']:+,.0f} under the cheapest ({least['policy']}).** The cleaner "
            f"routes themselves cost {most['abatement_cost']:,.0f}. The rest is money for carbon, "
            "which only changes hands."
        )
    blocks: list[Block] = [
        text,
        Picture("policies", "The operator's extra cost under each policy."),
        *grids(results)["policies"],
    ]
    return Section("Carbon policies at the same cut in CO2", blocks)


def _compare(job: Job) -> list[Row]:
    assert job.problem is not None
    steps, _ = tax_steps(job.problem, **job.options["solver"])
    if not steps:
        return [{"policy": "none", "status": "no plan"}]
    free = steps[0].plan
    if len(steps) == 1:
        return [
            {
                "policy": "none: no carbon price cuts CO2 here",
                **_outcome(job.problem, job.options["solver"]),
            }
        ]
    low, high, plan = next(
        (s for s in steps if s.plan.co2_kg <= (1 - job.options["cut"]) * free.co2_kg), steps[-1]
    )
    aim = min((low + high) / 2, 1.1 * low)
    price = next(
        (short for digits in range(2, 13) if low < (short := float(f"{aim:.{digits}g}")) < high),
        aim,
    )
    offset_kg = min(job.options["offset_share"] * free.co2_kg, plan.co2_kg)
    policies: dict[str, tuple[dict[str, Any], str]] = {
        "none": ({}, ""),
        "tax": ({"carbon_tax": price}, "to the state"),
        "cap": ({"co2_cap_kg": plan.co2_kg}, ""),
        "trading": (
            {"carbon_tax": price, "allowance_kg": job.options["trading_share"] * free.co2_kg},
            "to or from other emitters",
        ),
        "offsetting": (
            {"carbon_tax": price, "allowance_kg": offset_kg, "sell_price": 0.0},
            "to offset projects",
        ),
    }
    rows = [
        {
            "policy": name,
            **_outcome(job.problem.with_policy(**policy), job.options["solver"]),
            "paid_to": payee,
        }
        for name, (policy, payee) in policies.items()
    ]
    for row in rows:
        row["abatement_cost"] = row["untaxed_cost"] - free.untaxed_cost
        row["extra_cost"] = row["abatement_cost"] + row["carbon_cost"]
        row["co2_cut_pct"] = 100 * (1 - row["co2_kg"] / free.co2_kg) if free.co2_kg else 0.0
    return rows


def _outcome(problem: Problem, options: dict[str, Any]) -> Row:
    result, policy = solve(problem, **options), problem.policy
    figures = {
        name: getattr(result.evaluation, name, math.nan)
        for name in ("co2_kg", "untaxed_cost", "carbon_cost")
    }
    limit = policy.allowance_kg if policy.co2_cap_kg is None else policy.co2_cap_kg
    return {
        "status": result.status.value,
        "carbon_tax": policy.carbon_tax or None,
        "limit_kg": limit,
        **figures,
    }


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(7.2, 3.2)
    axes, rows = figure.subplots(), table.iloc[1:]
    labels = [f"{row.policy}\n(CO₂ −{row.co2_cut_pct:.1f}%)" for row in rows.itertuples()]
    axes.barh(
        labels, rows["abatement_cost"], color=COLOURS[0], label="cleaner routes and terminals"
    )
    start = rows["abatement_cost"].where(rows["carbon_cost"] > 0, 0)
    axes.barh(
        labels,
        rows["carbon_cost"],
        left=start,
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
