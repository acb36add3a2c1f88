"""Choose the GA's settings that the paper leaves open, on instances that no other table uses."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import pandas as pd
from matplotlib.figure import Figure

from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot.style import PAGE_WIDTH, legend_below, marked, plain_numbers
from modalshift.replication import bench
from modalshift.replication.bench import FIRST_TUNING_SEED
from modalshift.study.config import between
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runs import HIT_TOLERANCE, NO_PLAN_PCT, PCT_DECIMALS, with_columns

FILES = ("tuning.csv", "tuning_sizes.csv", "tuning.md", "tuning.png")
ORDER = 140
PAPER_ONLY = True
BEYOND = True
#: A larger weight or population is chosen only if it lowers the mean gap by more points than this.
#: Other seeds move such a mean by about 0.1, so the very least gap would be a matter of luck.
_WORTHWHILE_GAIN_PCT = {"penalty": 0.25, "population": 0.9}
_HEADINGS = {
    "varied": "Varied",
    "penalty_form": "Form",
    "penalty": "Weight",
    "population": "Population",
    "gap_pct": "Gap (%): best run",
    "mean_gap_pct": "Gap (%): single run",
    "hit_pct": "Hits (%)",
    "valid_pct": "Valid (%)",
    "cpu_s": "CPU (s)",
    "chosen": "Chosen",
}
_AXIS_LABELS = {"penalty": "Weight of the penalty", "population": "Population"}
#: The labels of a candidate, which is some settings of the GA. It varies penalty or population.
_CANDIDATE_COLUMNS = ["varied", "penalty_form", "penalty", "population"]


@dataclass(frozen=True)
class Settings:
    """The weights are tried at the GA's population, and the populations at its penalty."""

    legs: tuple[int, ...]
    instances: Annotated[int, between(1, 10_000)]
    penalties: dict[str, list[float]]
    populations: tuple[int, ...]


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """The paper's GA with each candidate's settings, and the optima to measure it by."""
    seeds = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + settings.instances)
    stand_ins = bench.stand_ins(context, settings.legs, seeds)
    instances = bench.numbered_instances(context, stand_ins)
    yield from bench.contender_jobs(context, instances, ["exact"])
    ga = context.config.solver.ga
    usual_weight, usual_form = ga.chosen_penalty()
    usual = {"penalty_form": usual_form, "penalty": usual_weight, "population": ga.population}
    ga_jobs = partial(bench.contender_jobs, context, instances, ["ga"])
    for form, weights in settings.penalties.items():
        for weight in weights:
            candidate = usual | {"penalty_form": form, "penalty": weight}
            yield from ga_jobs(varied="penalty", **candidate)
    for population in settings.populations:
        yield from ga_jobs(varied="population", **usual | {"population": population})


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Means over the instances: a row for each candidate, and a row for each candidate and size."""
    optima = bench.proven_optima(runs)
    runs = with_columns(runs, [*_CANDIDATE_COLUMNS, "total_cost", "cpu_s"])
    ga_runs = runs.dropna(subset="varied")
    gaps = 100 * (ga_runs["total_cost"] / ga_runs["instance"].map(optima) - 1)
    gaps = gaps.round(PCT_DECIMALS)
    ga_runs = ga_runs.assign(
        gap_pct=gaps.fillna(NO_PLAN_PCT),
        hit_pct=100.0 * (gaps < 100 * HIT_TOLERANCE),
        valid_pct=100.0 * gaps.notna(),
    )
    by_instance = ga_runs.groupby([*_CANDIDATE_COLUMNS, "legs", "instance"], sort=False).agg(
        gap_pct=("gap_pct", "min"),
        mean_gap_pct=("gap_pct", "mean"),
        hit_pct=("hit_pct", "mean"),
        valid_pct=("valid_pct", "mean"),
        cpu_s=("cpu_s", "median"),
    )
    by_size = by_instance.groupby([*_CANDIDATE_COLUMNS, "legs"], sort=False).mean().reset_index()
    by_candidate = by_instance.groupby(_CANDIDATE_COLUMNS, sort=False).mean().reset_index()
    return {"tuning": with_choice_marked(by_candidate), "tuning_sizes": by_size}


def choose(table: pd.DataFrame) -> list[int]:
    """The rows of the chosen penalty and population, by the mean gap of a single run.

    The chosen form of penalty is the one whose worst weight does best, because a form that needs
    one right weight would fail under other rates. The chosen weight and population are the
    smallest that come near the best gap.
    """
    chosen_rows = []
    for varied, worthwhile_gain_pct in _WORTHWHILE_GAIN_PCT.items():
        rows = table[table["varied"] == varied]
        if rows.empty:
            continue
        worst_gap_of_form = rows.groupby("penalty_form")["mean_gap_pct"].max()
        rows = rows[rows["penalty_form"] == worst_gap_of_form.idxmin()]
        near_best = rows[rows["mean_gap_pct"] <= rows["mean_gap_pct"].min() + worthwhile_gain_pct]
        chosen_rows.append(int(near_best[varied].idxmin()))
    return chosen_rows


def with_choice_marked(table: pd.DataFrame) -> pd.DataFrame:
    """A copy whose column ``chosen`` is true in the rows of `choose`."""
    return table.assign(chosen=table.index.isin(choose(table)))


def grids(results: Results) -> Grids:
    """Every candidate."""
    caption = (
        "Means over the tuning instances. A run without a plan counts as a gap of "
        f"{NO_PLAN_PCT:g}%."
    )
    return {"tuning": [Grid.of(results["tuning"], _HEADINGS, caption)]}


def figures(results: Results) -> Figures:
    """The gap against the weight and against the population."""
    return {"tuning": results.drawing(_draw, "tuning", needs="gap_pct")}


def section(results: Results) -> Section:
    """How much the open settings matter, and which are chosen."""
    table = results["tuning"]
    settings = results.config["experiments"]["tuning"]
    count = len(settings["legs"]) * settings["instances"]
    blocks: list[Block] = []
    if len(table):
        blocks.append(
            "**The GA's population and penalty, which the paper does not give, decide how well it "
            f"does.** Over the choices tried, a single run ends {table['mean_gap_pct'].min():.1f}% "
            f"to {table['mean_gap_pct'].max():.1f}% above the optimum on average. We tried them on "
            f"{count} stand-ins that no other table uses."
        )
    rule = (
        "The rule takes the form of penalty whose worst weight does best. It then takes the "
        f"smallest weight within {_WORTHWHILE_GAIN_PCT['penalty']:g} points of that form's best "
        f"mean gap, and the smallest population within {_WORTHWHILE_GAIN_PCT['population']:g} "
        "points of the best."
    )
    for row in table[table["chosen"]].to_dict("records"):
        if row["varied"] == "penalty":
            choice = f"the {row['penalty_form']} penalty with a weight of {row['penalty']:g}"
        else:
            choice = f"a population of {row['population']:,.0f}"
        rule += (
            f" It chooses {choice}, at which a single run is {row['mean_gap_pct']:.1f}% above the "
            "optimum."
        )
    caption = "The mean gap of a single run (solid) and of the best run (hollow), at each choice."
    blocks += [rule, Picture("tuning", caption)]
    return Section("What the paper leaves open in its GA", blocks, grids(results)["tuning"])


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    forms = list(table["penalty_form"].unique())
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (varied, axis_label) in zip(panels, _AXIS_LABELS.items(), strict=True):
        candidates = table[table["varied"] == varied]
        for form, rows in candidates.groupby("penalty_form", sort=False):
            solid = marked(forms.index(form)) | {"linestyle": "-"}
            hollow = solid | {"linestyle": ":", "mfc": "white"}
            axes.plot(rows[varied], rows["mean_gap_pct"], label=f"{form} penalty", **solid)
            axes.plot(rows[varied], rows["gap_pct"], **hollow)
        chosen = candidates[candidates["chosen"]]
        ring = {"mfc": "none", "mec": "black", "markersize": 11, "label": "chosen"}
        axes.plot(chosen[varied], chosen["mean_gap_pct"], "o", **ring)
        axes.set(xlabel=axis_label, xscale="log")
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(0, 1.3 * NO_PLAN_PCT)
        plain_numbers(axes, "xy")
    panels[0].set_ylabel("Gap to the optimum (%)")
    figure.set_size_inches(PAGE_WIDTH, 3.4)
    legend_below(figure, 5)
