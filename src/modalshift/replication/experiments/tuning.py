"""Choose what the paper leaves open in its GA, on instances that no table reports."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model.errors import require_within
from modalshift.pages.article import Picture, Section
from modalshift.pages.columns import listing
from modalshift.pages.markup import Grid
from modalshift.plot.style import legend_below, marked, plain_numbers
from modalshift.replication import corridors
from modalshift.replication.corridors import FIRST_TUNING_SEED
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import with_columns
from modalshift.study.runner.job import Job
from modalshift.study.statistics import NO_PLAN_PCT

ORDER, PAPER_ONLY = 60, True
_CHOICE = ["varied", "penalty_form", "penalty", "population"]
#: A larger population is chosen only while it lowers the mean gap of a run by more points.
_WORTH_PCT = 0.5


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
    penalties, populations = (table[table["varied"] == name] for name in ("penalty", "population"))
    enough = populations[
        populations["mean_gap_pct"] <= populations["mean_gap_pct"].min() + _WORTH_PCT
    ]
    # A weight next to one that fails would fail too under slightly other rates.
    by_form = penalties.sort_values("penalty").groupby("penalty_form")["mean_gap_pct"]
    around = by_form.transform(lambda gaps: gaps.rolling(3, min_periods=1, center=True).mean())
    chosen = [*around.nsmallest(1).index, *enough.nsmallest(1, "population").index]
    return {"tuning": table.assign(chosen=table.index.isin(chosen)), "tuning_sizes": sizes}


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
    return {"tuning": [Grid.of(results["tuning"], columns, caption)]}


def figures(results: Results) -> Figures:
    """The gap against each choice."""
    return {"tuning": results.drawn(_draw, "tuning", "gap_pct")}


def section(results: Results) -> Section:
    """How much the open settings matter."""
    table, count = results["tuning"], results["runs/tuning"]["instance"].nunique()
    chosen = [
        f"the {row['penalty_form']} penalty with a weight of {row['penalty']:g}"
        if row["varied"] == "penalty"
        else f"a population of {row['population']:,.0f}"
        for row in table[table["chosen"]].to_dict("records")
    ]
    text = (
        "The paper gives neither the GA's population nor its penalty, and they decide the outcome: "
        f"over the choices tried, the best run lies {table['gap_pct'].min():.1f}% to "
        f"{table['gap_pct'].max():.1f}% above the optimum. On {count} stand-ins that no "
        "other table "
        f"uses, the choice falls on {listing(chosen)}. The penalty is the one with the least mean "
        "gap over its own and the neighbouring weights, and the population the smallest "
        f"within {_WORTH_PCT:g} points of the least."
    )
    ga = results.config["solver"]["ga"]
    own = table.loc[(table["varied"] == "population") & (table["population"] == ga["population"])]
    for row in own.to_dict("records"):
        text += (
            " Choices that lie close trade places with the seeds. The GA runs with a weight of "
            f"{row['penalty']:g} and a population of {row['population']:,.0f}, at which a single "
            f"run is {row['mean_gap_pct']:.1f}% above the optimum, against "
            f"{table['mean_gap_pct'].min():.1f}% at the best choice."
        )
    caption = "The mean gap of a single run, and of the best run (hollow), against each choice."
    return Section(
        "What the paper leaves open in its GA",
        [text, Picture("tuning", caption)],
        grids(results)["tuning"],
    )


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
        axes.set(xlabel=title, xscale="log")
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(0, 1.3 * NO_PLAN_PCT)
        plain_numbers(axes, "xy")
    figure.axes[0].set_ylabel("Gap to the optimum (%)")
    figure.set_size_inches(7.2, 3.4)
    legend_below(figure, 4)
