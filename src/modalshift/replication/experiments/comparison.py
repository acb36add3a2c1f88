"""Any set of solvers, compared on many instances of each size."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model.errors import require_choice, require_within
from modalshift.pages.article import Picture, Section
from modalshift.pages.columns import listing
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import performance_profile
from modalshift.plot.style import legend_below, plain_numbers
from modalshift.replication import corridors
from modalshift.replication.audit import sensitivity
from modalshift.replication.corridors import FIRST_TUNING_SEED
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import label, proves, with_columns
from modalshift.study.runner.job import Job
from modalshift.study.statistics import NO_PLAN_PCT, SIGNIFICANCE, paired_tests

ORDER, PAPER_ONLY = 50, True


@dataclass(frozen=True)
class Settings:
    """``solvers`` of None is all but the MILPs. The GA is tried again at the last two lists."""

    legs: tuple[int, ...]
    instances: int
    solvers: tuple[str, ...] | None
    populations: tuple[int, ...]
    penalties: tuple[float, ...]

    def __post_init__(self) -> None:
        require_within("instances", [self.instances], 1, FIRST_TUNING_SEED - 1)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The exact solver always runs, for the optima."""
    known = setting.contenders
    for name in own.solvers or ():
        require_choice("solver", name, known)
    names = own.solvers or [name for name, each in known.items() if "milp" not in each.options]
    sources = corridors.stand_ins(setting, own.legs, range(1, own.instances + 1))
    instances = corridors.numbered(setting, sources)
    found = corridors.contest(
        setting, instances, [known[n] for n in dict.fromkeys(["exact", *names])]
    )
    if {"ga", "heuristic"} <= set(names):
        found += sensitivity.retrial_jobs(setting, instances, own.populations, own.penalties)
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """Each instance, each size, the paired tests, and the GA's verdict at other settings."""
    plain = runs[with_columns(runs, ["retrial"])["retrial"].isna()]
    each = corridors.by_instance(plain, corridors.optima(runs))
    gaps = each[~each["solver"].map(proves).astype(bool)].pivot(
        index="instance", columns="solver", values="gap_pct"
    )
    both = pd.concat([each.astype({"legs": str}), each.assign(legs="all")])
    sizes = both.groupby(["legs", "solver"], sort=False).agg(
        instances=("instance", "size"),
        solved=("gap_pct", "count"),
        gap_pct=("gap_pct", "mean"),
        worst_gap_pct=("gap_pct", "max"),
        mean_gap_pct=("mean_gap_pct", "mean"),
        hit_pct=("hit_pct", "mean"),
        valid_pct=("valid_pct", "mean"),
        cpu_s=("cpu_s", "median"),
    )
    order = list(dict.fromkeys(both["legs"]))
    return {
        "comparison": sizes.reset_index().sort_values(
            "legs", key=lambda c: c.map(order.index), kind="stable"
        ),
        "comparison_instances": each,
        "comparison_tests": paired_tests(
            gaps[[name for name in each["solver"].unique() if name in gaps]]
        ),
        "comparison_sensitivity": sensitivity.retrial_verdicts(runs),
    }


def grids(results: Results) -> dict[str, list[Grid]]:
    """Over all instances, the tests, and each size."""
    sizes, tests = results["comparison"].copy(), results["comparison_tests"].copy()
    sizes["solver"] = sizes["solver"].map(label)
    for column in ("first", "second", "better"):
        tests[column] = tests[column].map(label)
    columns = {"solver": "Solver", "instances": "Instances", "solved": "With a plan"}
    columns |= {
        "gap_pct": "Gap of the best run (%): mean",
        "worst_gap_pct": "Gap of the best run (%): worst",
    }
    columns |= {
        f"{k}_pct": f"Single runs (%): {t}"
        for k, t in (("mean_gap", "mean gap"), ("hit", "hits"), ("valid", "valid"))
    }
    columns["cpu_s"] = "CPU (s)"
    whole, runs = sizes["legs"].astype(str) == "all", results.config["repeats"]
    pairs = {name: name.capitalize() for name in ("first", "second", "wins", "ties", "losses")}
    pairs |= {
        f"{k}_pct": f"Difference in gap: {t}"
        for k, t in (("difference", "mean"), ("low", "from"), ("high", "to"))
    }
    pairs |= {"holm_p_value": "p", "better": "Better"}
    test = (
        "Best runs, paired by instance: Wilcoxon's signed-rank test with Holm's correction, at "
        f"{SIGNIFICANCE:.0%}, and a 95% bootstrap interval. No plan counts as a gap of "
        f"{NO_PLAN_PCT:g}%."
    )
    return {
        "comparison": [
            Grid.of(
                sizes[whole],
                columns,
                f"All sizes. A seeded solver has {runs} runs on each instance; times are of one.",
            ),
            Grid.of(tests, pairs, test),
            Grid.of(sizes[~whole], {"legs": "Legs"} | columns, "Each size."),
        ]
    }


def figures(results: Results) -> Figures:
    """The performance profiles."""
    return {"comparison": results.drawn(_draw, "comparison_instances", "gap_pct")}


def section(results: Results) -> Section:
    """Which solver is better, and how surely."""
    each, (whole, tests, sizes) = results["comparison_instances"], grids(results)["comparison"]
    decided = [
        f"{label(row['better'])} beats "
        f"{label(row['second' if row['better'] == row['first'] else 'first'])}"
        for row in results["comparison_tests"].to_dict("records")
        if row["better"] != "neither"
    ]
    text = (
        f"One instance of each size cannot rank solvers. Here are {each['instance'].nunique()} "
        f"stand-ins of {listing(map(str, each['legs'].unique()))} legs, each with a "
        "proven optimum. "
        + (
            f"By a paired test, {as_markdown(listing(decided))}."
            if decided
            else "No paired test is significant."
        )
    )
    caption = (
        "Performance profiles: the share of instances on which a solver is within a gap, or "
        "within a multiple of the quickest time."
    )
    return Section(
        "The algorithms on many instances",
        [text, Picture("comparison", caption), whole, tests],
        [sizes],
    )


def _draw(figure: Figure, each: pd.DataFrame) -> None:
    names = sorted(each["solver"].unique(), key=proves)
    gaps, seconds = (
        each.pivot(index="instance", columns="solver", values=v)[names]
        for v in ("gap_pct", "cpu_s")
    )
    seconds = seconds.clip(lower=1e-6).where(gaps.notna())
    quality, time = figure.subplots(1, 2, sharey=True)
    performance_profile(
        quality, gaps[[name for name in names if not proves(name)] or names].rename(columns=label)
    )
    performance_profile(time, seconds.div(seconds.min(axis=1), axis=0).rename(columns=label))
    quality.set(xlabel="Gap of the best run (%)")
    time.set(xlabel="Time of one run, as a multiple of the quickest", xscale="log", ylabel="")
    plain_numbers(time, "x")
    figure.set_size_inches(7.2, 3.3)
    legend_below(figure, 4)
