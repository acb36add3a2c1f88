"""Any set of solvers, compared on many instances of each size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model.errors import require_choice, require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import listing
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import performance_profile
from modalshift.plot.style import legend_below, plain_numbers
from modalshift.replication import corridors
from modalshift.replication.audit import sensitivity
from modalshift.replication.corridors import FIRST_TUNING_SEED, STAND_IN
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import in_prose, label, proves, with_columns
from modalshift.study.runner.job import Job
from modalshift.study.statistics import NO_PLAN_PCT, SIGNIFICANCE, paired_tests

ORDER, PAPER_ONLY = 50, True


@dataclass(frozen=True)
class Settings:
    """conf/experiment/comparison.yaml explains each."""

    legs: tuple[int, ...]
    instances: int
    solvers: tuple[str, ...] | None
    populations: tuple[int, ...]
    penalties: tuple[float, ...]
    files: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_within("instances", [self.instances], 1, FIRST_TUNING_SEED - 1)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The exact solver always runs, for the optima."""
    known = setting.contenders
    for name in own.solvers or ():
        require_choice("solver", name, known)
    names = own.solvers or [name for name, each in known.items() if "milp" not in each.options]
    sources = corridors.stand_ins(setting, own.legs, range(1, own.instances + 1))
    if own.files:
        sources = corridors.own_files(own.files)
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
        wall_s=("wall_s", "median"),
        over_limit=("over_limit", "sum"),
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
    columns |= {"cpu_s": "One run (s): CPU", "wall_s": "One run (s): wall"}
    if "over_limit" in sizes and sizes["over_limit"].any():
        columns["over_limit"] = "Runs past the time limit"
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
                f"All sizes. A seeded solver has {runs} runs on each instance.",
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
    each = results["comparison_instances"]
    title = "The algorithms on many instances"
    if each.empty:
        return Section(title, ["No instance has a proven optimum to measure the solvers by."])
    whole, tests, sizes = grids(results)["comparison"]
    kind = "stand-ins" if STAND_IN in set(each["source"]) else "given corridors"
    sentences = [
        "One instance of each size cannot rank solvers. So we ran them on "
        f"{each['instance'].nunique()} {kind} of {listing(map(str, sorted(set(each['legs']))))} "
        "legs, each with a proven optimum."
    ]
    if left_out := results["runs/comparison"]["instance"].nunique() - each["instance"].nunique():
        sentences.append(f"Another {left_out} have no optimum, and are left out.")
    tested = results["comparison_tests"].to_dict("records")
    decided = [_who_beats_whom(test) for test in tested if test["better"] != "neither"]
    if decided:
        sentences.append(f"By a paired test, {as_markdown(listing(decided))}.")
    else:
        sentences.append("No solver beats another by a paired test.")
    caption = (
        "Performance profiles: the share of instances that a solver solves within a gap, or "
        "within a multiple of the quickest time. Higher is better."
    )
    blocks: list[Block] = [" ".join(sentences), Picture("comparison", caption)]
    return Section(title, blocks, [whole, tests, sizes])


def _who_beats_whom(test: Mapping[Any, Any]) -> str:
    worse, wins, losses = test["second"], test["wins"], test["losses"]
    if test["better"] != test["first"]:
        worse, wins, losses = test["first"], test["losses"], test["wins"]
    return f"{in_prose(test['better'])} beats {in_prose(worse)} ({wins} wins to {losses})"


def _draw(figure: Figure, each: pd.DataFrame) -> None:
    names = sorted(each["solver"].unique(), key=proves)
    gaps = each.pivot(index="instance", columns="solver", values="gap_pct")[names]
    seconds = each.pivot(index="instance", columns="solver", values="cpu_s")[names]
    seconds = seconds.clip(lower=1e-6).where(gaps.notna())
    heuristics = [name for name in names if not proves(name)] or names
    quality, time = figure.subplots(1, 2, sharey=True)
    performance_profile(quality, gaps[heuristics].rename(columns=label))
    performance_profile(time, seconds.div(seconds.min(axis=1), axis=0).rename(columns=label))
    # The GAs stay below a few percent, and the heuristic reaches tens.
    quality.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    quality.set_xlim(left=-0.02)
    quality.set(xlabel="Gap of the best run (%, log scale)")
    time.set(xlabel="CPU time, as a multiple of the quickest", xscale="log", ylabel="")
    plain_numbers(quality, "x")
    plain_numbers(time, "x")
    figure.set_size_inches(7.2, 3.3)
    legend_below(figure, 4)
