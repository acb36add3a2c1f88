"""Choose what the paper leaves open in its GA, on instances that no table reports."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model.errors import require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.plot.style import legend_below, marked, plain_numbers
from modalshift.replication import corridors
from modalshift.replication.corridors import FIRST_TUNING_SEED
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job
from modalshift.study.statistics import NO_PLAN_PCT

ORDER = 140
PAPER_ONLY = BEYOND = True
_CHOICE = ["varied", "penalty_form", "penalty", "population"]
#: A larger weight or population is chosen only if it lowers the mean gap by more points than this.
#: Other seeds move such a mean by about 0.1, so the very least gap would be a matter of luck.
_WORTH_PCT = {"penalty": 0.25, "population": 0.9}


@dataclass(frozen=True)
class Settings:
    """The weights are tried at the GA's population, and the populations at its penalty."""

    legs: tuple[int, ...]
    instances: int
    penalties: dict[str, list[float]]
    populations: tuple[int, ...]

    def __post_init__(self) -> None:
        require_within("instances", [self.instances], 1, 10_000)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The paper's GA at each choice, and the optima to measure it by."""
    seeds = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + own.instances)
    instances = corridors.numbered(setting, corridors.stand_ins(setting, own.legs, seeds))
    weight, form = setting.config.solver.ga.chosen_penalty()
    choices = [
        ("penalty", f, w, setting.config.solver.ga.population)
        for f, weights in own.penalties.items()
        for w in weights
    ]
    choices += [("population", form, weight, size) for size in own.populations]
    found = corridors.contest(setting, instances, [setting.contenders["exact"]])
    for choice in choices:
        labels, (_, form, weight, size) = dict(zip(_CHOICE, choice, strict=True)), choice
        ga = setting.contenders["ga"].with_ga(population=size, penalty=weight, penalty_form=form)
        found += corridors.contest(setting, instances, [ga], **labels)
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """A row for each choice and size, and one for each choice, with the best marked."""
    optima, runs = (
        corridors.optima(runs),
        with_columns(runs, [*_CHOICE, "total_cost"]).dropna(subset="varied"),
    )
    gap = (100 * (runs["total_cost"] / runs["instance"].map(optima) - 1)).round(8)
    runs = runs.assign(
        gap=gap.fillna(NO_PLAN_PCT), hit=100.0 * (gap < 1e-7), valid=100.0 * gap.notna()
    )
    figures = {
        "mean_gap_pct": ("gap", "mean"),
        "hit_pct": ("hit", "mean"),
        "valid_pct": ("valid", "mean"),
    }
    each = runs.groupby([*_CHOICE, "legs", "instance"], sort=False).agg(
        gap_pct=("gap", "min"), **figures, cpu_s=("cpu_s", "median")
    )
    sizes, table = (
        each.groupby(keys, sort=False).mean().reset_index()
        for keys in ([*_CHOICE, "legs"], _CHOICE)
    )
    chosen = table.index.isin(choose(table))
    return {"tuning": table.assign(chosen=chosen), "tuning_sizes": sizes}


def choose(table: pd.DataFrame) -> list[int]:
    """The rows of the chosen penalty and population, by the mean gap of a single run.

    The form is the one whose worst weight does best: a form that needs one right weight would
    fail under other rates. The weight and the population are the smallest that come near the best.
    """
    chosen = []
    for varied, worth_pct in _WORTH_PCT.items():
        rows = table[table["varied"] == varied]
        if rows.empty:
            continue
        form = rows.groupby("penalty_form")["mean_gap_pct"].max().idxmin()
        rows = rows[rows["penalty_form"] == form]
        near = rows[rows["mean_gap_pct"] <= rows["mean_gap_pct"].min() + worth_pct]
        chosen.append(int(near[varied].idxmin()))
    return chosen


def grids(results: Results) -> dict[str, list[Grid]]:
    """Every choice."""
    columns = {
        "varied": "Varied",
        "penalty_form": "Form",
        "penalty": "Weight",
        "population": "Population",
    }
    columns |= {
        "gap_pct": "Gap (%): best run",
        "mean_gap_pct": "Gap (%): single run",
        "hit_pct": "Hits (%)",
    }
    columns |= {"valid_pct": "Valid (%)", "cpu_s": "CPU (s)", "chosen": "Chosen"}
    caption = (
        "Means over the tuning instances. A run without a plan counts as a gap of "
        f"{NO_PLAN_PCT:g}%."
    )
    table = results["tuning"]
    table = table.assign(chosen=table.index.isin(choose(table)))  # As the report's text has it.
    return {"tuning": [Grid.of(table, columns, caption)]}


def figures(results: Results) -> Figures:
    """The gap against each choice."""
    return {"tuning": results.drawn(_draw, "tuning", "gap_pct")}


def section(results: Results) -> Section:
    """How much the open settings matter."""
    table = results["tuning"]
    count = results["runs/tuning"]["instance"].nunique()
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
        f"smallest weight within {_WORTH_PCT['penalty']:g} points of that form's best mean gap, "
        f"and the smallest population within {_WORTH_PCT['population']:g} points of the best."
    )
    for row in table.loc[choose(table)].to_dict("records"):
        penalty = f"the {row['penalty_form']} penalty with a weight of {row['penalty']:g}"
        population = f"a population of {row['population']:,.0f}"
        rule += (
            f" It chooses {penalty if row['varied'] == 'penalty' else population}, at which a "
            f"single run is {row['mean_gap_pct']:.1f}% above the optimum."
        )
    caption = "The mean gap of a single run (solid) and of the best run (hollow), at each choice."
    blocks += [rule, Picture("tuning", caption)]
    return Section("What the paper leaves open in its GA", blocks, grids(results)["tuning"])


def _draw(figure: Figure, table: pd.DataFrame) -> None:
    forms = list(table["penalty_form"].unique())
    panels = (
        ("penalty", "penalty", "Weight of the penalty"),
        ("population", "population", "Population"),
    )
    for axes, (varied, x, title) in zip(figure.subplots(1, 2, sharey=True), panels, strict=True):
        for form, rows in table[table["varied"] == varied].groupby("penalty_form", sort=False):
            look = marked(forms.index(form)) | {"linestyle": "-"}
            axes.plot(rows[x], rows["mean_gap_pct"], label=f"{form} penalty", **look)
            axes.plot(rows[x], rows["gap_pct"], **look | {"linestyle": ":", "mfc": "white"})
        chosen = table.loc[choose(table)].query(f"varied == '{varied}'")
        ring = {"mfc": "none", "mec": "black", "markersize": 11, "label": "chosen"}
        axes.plot(chosen[x], chosen["mean_gap_pct"], "o", **ring)
        axes.set(xlabel=title, xscale="log")
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(0, 1.3 * NO_PLAN_PCT)
        plain_numbers(axes, "xy")
    figure.axes[0].set_ylabel("Gap to the optimum (%)")
    figure.set_size_inches(7.2, 3.4)
    legend_below(figure, 5)
