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
from modalshift.plot.style import PAGE_WIDTH, legend_below, plain_numbers
from modalshift.replication import corridors
from modalshift.replication.audit import sensitivity
from modalshift.replication.corridors import FIRST_TUNING_SEED, STAND_IN
from modalshift.study.contenders import in_prose, label, proves
from modalshift.study.context import Context
from modalshift.study.experiment import Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runs import with_columns
from modalshift.study.statistics import NO_PLAN_PCT, SIGNIFICANCE, paired_tests

ORDER = 50
PAPER_ONLY = True
#: The ``legs`` of the rows that sum up every size.
_ALL_SIZES = "all"
#: Shorter times count as this, so that a ratio of times is finite.
_SHORTEST_TIME_S = 1e-6
_SUMMARY_HEADINGS = {
    "solver": "Solver",
    "instances": "Instances",
    "solved": "With a plan",
    "gap_pct": "Gap of the best run (%): mean",
    "worst_gap_pct": "Gap of the best run (%): worst",
    "mean_gap_pct": "Single runs (%): mean gap",
    "hit_pct": "Single runs (%): hits",
    "valid_pct": "Single runs (%): valid",
    "cpu_s": "One run (s): CPU",
    "wall_s": "One run (s): wall",
}
_TEST_HEADINGS = {
    "first": "First",
    "second": "Second",
    "wins": "Wins",
    "ties": "Ties",
    "losses": "Losses",
    "difference_pct": "Difference in gap: mean",
    "low_pct": "Difference in gap: from",
    "high_pct": "Difference in gap: to",
    "holm_p_value": "p",
    "better": "Better",
}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/comparison.yaml explains each setting."""

    legs: tuple[int, ...]
    instances: int
    solvers: tuple[str, ...] | None
    populations: tuple[int, ...]
    penalties: tuple[float, ...]
    files: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_within("instances", [self.instances], 1, FIRST_TUNING_SEED - 1)


def jobs(context: Context, settings: Settings) -> list[Job]:
    """Each solver on each instance. The exact solver always runs, as it gives the optima."""
    contenders = context.contenders
    names = settings.solvers or [name for name in contenders if not contenders[name].is_milp]
    for name in names:
        require_choice("solver", name, contenders)
    if settings.files:
        named_corridors = corridors.own_files(settings.files)
    else:
        seeds = range(1, settings.instances + 1)
        named_corridors = corridors.stand_ins(context, settings.legs, seeds)
    instances = corridors.numbered_instances(context, named_corridors)

    compared = [contenders[name] for name in dict.fromkeys(["exact", *names])]
    all_jobs = corridors.contender_jobs(context, instances, compared)
    if "ga" in names and "heuristic" in names:
        all_jobs += sensitivity.retrial_jobs(
            context, instances, settings.populations, settings.penalties
        )
    return all_jobs


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Each size, each instance, the paired tests, and the GA's verdict at other settings."""
    is_retrial = with_columns(runs, ["retrial"])["retrial"].notna()
    by_instance = corridors.by_instance(runs[~is_retrial], corridors.proven_optima(runs))
    gaps = by_instance.pivot(index="instance", columns="solver", values="gap_pct")
    heuristics = [name for name in by_instance["solver"].unique() if not proves(name)]
    return {
        "comparison": _by_size(by_instance),
        "comparison_instances": by_instance,
        "comparison_tests": paired_tests(gaps[heuristics]),
        "comparison_sensitivity": sensitivity.retrial_verdicts(runs),
    }


def grids(results: Results) -> Grids:
    """Three tables: the solvers over all sizes, the paired tests, and the solvers at each size."""
    by_size = results["comparison"].copy()
    by_size["solver"] = by_size["solver"].map(label)
    headings = dict(_SUMMARY_HEADINGS)
    if by_size["over_limit"].any():
        headings["over_limit"] = "Runs past the time limit"
    is_total = by_size["legs"].astype(str) == _ALL_SIZES
    total_caption = (
        f"All sizes. A seeded solver has {results.config['repeats']} runs on each instance."
    )

    tests = results["comparison_tests"].copy()
    for column in ("first", "second", "better"):
        tests[column] = tests[column].map(label)
    tests_caption = (
        "Best runs, paired by instance: Wilcoxon's signed-rank test with Holm's correction, at "
        f"{SIGNIFICANCE:.0%}, and a 95% bootstrap interval. No plan counts as a gap of "
        f"{NO_PLAN_PCT:g}%."
    )
    return {
        "comparison": [
            Grid.of(by_size[is_total], headings, total_caption),
            Grid.of(tests, _TEST_HEADINGS, tests_caption),
            Grid.of(by_size[~is_total], {"legs": "Legs"} | headings, "Each size."),
        ]
    }


def figures(results: Results) -> Figures:
    """The performance profiles."""
    return {"comparison": results.drawing(_draw, "comparison_instances", needs="gap_pct")}


def section(results: Results) -> Section:
    """Which solver is better, and how surely."""
    by_instance = results["comparison_instances"]
    title = "The algorithms on many instances"
    if by_instance.empty:
        return Section(title, ["No instance has a proven optimum to measure the solvers by."])
    count = by_instance["instance"].nunique()
    kind = "stand-ins" if STAND_IN in set(by_instance["source"]) else "given corridors"
    sizes = listing(str(legs) for legs in sorted(set(by_instance["legs"])))
    text = (
        f"One instance of each size cannot rank solvers. So we ran them on {count} {kind} of "
        f"{sizes} legs, each with a proven optimum."
    )
    left_out = results["runs/comparison"]["instance"].nunique() - count
    if left_out:
        text += f" Another {left_out} have no optimum, and are left out."
    tests = results["comparison_tests"].to_dict("records")
    wins = [_who_beats_whom(test) for test in tests if test["better"] != "neither"]
    if wins:
        text += f" By a paired test, {as_markdown(listing(wins))}."
    else:
        text += " No solver beats another by a paired test."
    caption = (
        "Performance profiles: the share of instances that a solver solves within a gap, or "
        "within a multiple of the quickest time. Higher is better."
    )
    blocks: list[Block] = [text, Picture("comparison", caption)]
    return Section(title, blocks, grids(results)["comparison"])


def _by_size(by_instance: pd.DataFrame) -> pd.DataFrame:
    """A row for each solver at each size, followed by its row over all sizes."""
    rows = pd.concat([by_instance.astype({"legs": str}), by_instance.assign(legs=_ALL_SIZES)])
    table = rows.groupby(["legs", "solver"], sort=False, as_index=False).agg(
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
    sizes = list(rows["legs"].unique())
    return table.sort_values("legs", key=lambda legs: legs.map(sizes.index), kind="stable")


def _who_beats_whom(test: Mapping[Any, Any]) -> str:
    first = in_prose(test["first"])
    second = in_prose(test["second"])
    if test["better"] == test["first"]:
        return f"{first} beats {second} ({test['wins']} wins to {test['losses']})"
    return f"{second} beats {first} ({test['losses']} wins to {test['wins']})"


def _draw(figure: Figure, by_instance: pd.DataFrame) -> None:
    """Performance profiles (Dolan and Moré, 2002) of the gap and of the CPU time."""
    names = sorted(by_instance["solver"].unique(), key=proves)
    heuristics = [name for name in names if not proves(name)] or names
    gaps = by_instance.pivot(index="instance", columns="solver", values="gap_pct")[names]
    seconds = by_instance.pivot(index="instance", columns="solver", values="cpu_s")[names]
    seconds = seconds.clip(lower=_SHORTEST_TIME_S).where(gaps.notna())  # No plan, so no time.
    time_ratios = seconds.div(seconds.min(axis=1), axis=0)

    gap_axes, time_axes = figure.subplots(1, 2, sharey=True)
    performance_profile(gap_axes, gaps[heuristics].rename(columns=label))
    performance_profile(time_axes, time_ratios.rename(columns=label))
    # The GAs stay below a few percent, and the heuristic reaches tens.
    gap_axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    gap_axes.set_xlim(left=-0.02)
    gap_axes.set(xlabel="Gap of the best run (%, log scale)")
    time_axes.set(xlabel="CPU time, as a multiple of the quickest", xscale="log", ylabel="")
    plain_numbers(gap_axes, "x")
    plain_numbers(time_axes, "x")
    figure.set_size_inches(PAGE_WIDTH, 3.3)
    legend_below(figure, 4)
