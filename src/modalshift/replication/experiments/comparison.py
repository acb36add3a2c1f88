"""Any set of solvers, compared on many instances of each size."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.wording import listing
from modalshift.model.errors import require_choice
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import performance_profile
from modalshift.plot.style import PAGE_WIDTH, legend_below, plain_numbers
from modalshift.replication import bench
from modalshift.replication.audit import sensitivity
from modalshift.replication.audit.claims import retrial_text
from modalshift.replication.bench import FIRST_TUNING_SEED, STAND_IN
from modalshift.solvers.corridor import is_corridor
from modalshift.study.config import between
from modalshift.study.contenders import GA_NAMES, MILPS, in_prose, label, proves
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runs import FEWEST_PAIRS, NO_PLAN_PCT, SIGNIFICANCE, gap_pct, with_columns

FILES = (
    "comparison.csv",
    "comparison_instances.csv",
    "comparison_tests.csv",
    "comparison_times.csv",
    "comparison_sensitivity.csv",
    "comparison.md",
    "comparison.png",
    "comparison_evaluations.csv",
    "comparison_evaluations.png",
)
ORDER = 50
PAPER_ONLY = True
#: The ``legs`` of the rows that sum up every size.
_ALL_SIZES = "all"
#: Shorter times count as this, so that a ratio of times is finite.
_SHORTEST_TIME_S = 1e-6
#: The shares of the instances at which the profile of the times is saved.
_SHARES_PCT = range(10, 101, 10)
_SUMMARY_HEADINGS = {
    "solver": "Solver",
    "instances": "Instances",
    "solved": "With a plan",
    "gap_pct": "Gap of the best run (%): mean",
    "worst_gap_pct": "Gap of the best run (%): worst",
    "mean_gap_pct": "Single runs (%): mean gap",
    "hit_pct": "Single runs (%): hits",
    "valid_pct": "Single runs (%): valid",
}
_INSTANCE_HEADINGS = {
    "case": "Network",
    "least_cost": "Optimum",
    "bound_cost": "Bound",
    "solver": "Solver",
    "cost": "Cost: best",
    "mean_cost": "Cost: mean",
    "std_cost": "Cost: SD",
    "gap_pct": "Gap (%): best",
    "mean_gap_pct": "Gap (%): mean",
    "hit_pct": "Runs (%): hits",
    "valid_pct": "Runs (%): valid",
    "failed": "Failed runs",
}
_TIME_HEADINGS = {"cpu_s": "One run (s): CPU", "wall_s": "One run (s): wall"}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/comparison.yaml explains each setting."""

    legs: tuple[int, ...]
    instances: Annotated[int, between(1, FIRST_TUNING_SEED - 1)]
    solvers: tuple[str, ...] | None
    populations: tuple[int, ...]
    penalties: tuple[float, ...]
    fixed_penalty: float
    fixed_forms: tuple[str, ...]
    files: tuple[str, ...]


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """Each solver on each instance. The exact solver always runs, as it gives the optima."""
    contenders = context.contenders
    names = settings.solvers or [name for name in contenders if name not in MILPS]
    for name in names:
        require_choice("solver", name, contenders)
    if settings.files:
        named = bench.own_files(context, settings.files)
    else:
        seeds = range(1, settings.instances + 1)
        named = bench.stand_ins(context, settings.legs, seeds)
    instances = bench.numbered_instances(context, named)

    yield from bench.contender_jobs(context, instances, dict.fromkeys(["exact", *names]))
    if "ga" in names and "heuristic" in names:
        _, usual_form = context.config.solver.ga.chosen_penalty()
        penalties = [(weight, usual_form) for weight in settings.penalties]
        penalties += [(settings.fixed_penalty, form) for form in settings.fixed_forms]
        corridors = [each for each in instances if is_corridor(each.problem)]
        yield from sensitivity.retrial_jobs(context, corridors, settings.populations, penalties)


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Each size, each instance, the paired tests, and the GA's verdict at other settings."""
    is_retrial = with_columns(runs, ["retrial"])["retrial"].notna()
    main_runs = runs[~is_retrial]
    references = bench.references(runs)
    by_instance = bench.by_instance(main_runs, references)
    tests = bench.solver_tests(by_instance, ["instance"])
    if settings.files and len(references) < FEWEST_PAIRS:
        by_run = _by_run(main_runs, references["either"])
        tests = bench.solver_tests(by_run, ["instance", "repeat"]).assign(paired_by="repeat")
    # Times differ on every run, so they are kept out of the long table.
    made = {
        "comparison": with_left_out(_by_size(by_instance), runs),
        "comparison_instances": by_instance.drop(columns=["cpu_s", "wall_s"]),
        "comparison_tests": tests,
        "comparison_times": time_profile(by_instance),
        "comparison_sensitivity": sensitivity.retrial_verdicts(runs),
    }
    if context.config.solver.counts_evaluations:
        titles = bench.sizes(main_runs, "{:.0f} legs")
        made["comparison_evaluations"] = bench.evaluation_curves(main_runs, titles)
    return made


def _by_run(runs: pd.DataFrame, references: "pd.Series[float]") -> pd.DataFrame:
    """The gap of each run. The one run of a solver without a seed stands for every repeat."""
    runs = with_columns(runs[runs["instance"].isin(references.index)], ["total_cost"])
    gaps = map(gap_pct, runs["total_cost"], runs["instance"].map(references))
    runs = runs.assign(gap_pct=list(gaps))
    unseeded = runs[runs["seed"].isna()]
    copies = [unseeded.assign(repeat=repeat) for repeat in runs["repeat"].unique() if repeat]
    return pd.concat([runs, *copies])


def with_left_out(by_size: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Add the number of instances without an optimum or a bound to the rows over all sizes."""
    left_out = runs["instance"].nunique() - by_size["instances"]
    return by_size.assign(left_out=left_out.where(by_size["legs"] == _ALL_SIZES))


def time_profile(by_instance: pd.DataFrame) -> pd.DataFrame:
    """The multiple of the quickest CPU time within which each solver ends a share of instances.

    It is blank where the solver has a plan on fewer instances than that.
    """
    gaps = by_instance.pivot(index="instance", columns="solver", values="gap_pct")
    seconds = by_instance.pivot(index="instance", columns="solver", values="cpu_s").astype(float)
    seconds = seconds.clip(lower=_SHORTEST_TIME_S).where(gaps.notna())  # No plan, so no time.
    ratios = seconds.div(seconds.min(axis=1), axis=0).fillna(math.inf)
    profile = pd.DataFrame({"share_pct": _SHARES_PCT})
    for name in by_instance["solver"].unique():
        multiples = np.percentile(ratios[name], _SHARES_PCT, method="inverted_cdf")
        profile[f"slower_{name}"] = np.where(np.isinf(multiples), math.nan, multiples)
    return profile


def grids(results: Results) -> Grids:
    """Three tables: the solvers over all sizes, the paired tests, and each size or network."""
    by_size = results["comparison"].copy()
    by_size["solver"] = by_size["solver"].map(label)
    headings = dict(_SUMMARY_HEADINGS)
    if by_size["over_limit"].any():
        headings["over_limit"] = "Runs past the time limit"
    headings["failed"] = "Failed runs"
    headings["evaluations"] = "Evaluations of one run"
    is_total = by_size["legs"].astype(str) == _ALL_SIZES
    total_caption = (
        f"All instances. A seeded solver has {results.config['repeats']} runs on each, and its "
        f"gaps are over those that found a valid plan.{_caveats(results)}"
    )
    in_detail = Grid.of(by_size[~is_total], {"legs": "Legs"} | headings, "Each size.")
    if results.config["experiments"]["comparison"].get("files"):
        rows = results["comparison_instances"].sort_values("instance", kind="stable")
        rows = rows.assign(solver=rows["solver"].map(label))
        rows = rows.rename(columns={"optimum": "least_cost", "bound": "bound_cost"})
        caption = "Each network. Means and standard deviations are over the runs with a valid plan."
        in_detail = Grid.of(rows, _INSTANCE_HEADINGS, caption)

    tests = results["comparison_tests"].copy()
    for column in ("first", "second", "better"):
        tests[column] = tests[column].map(label)
    pairs = "Best runs, paired by instance"
    if "paired_by" in tests:
        pairs = "Single runs, paired by instance and seed, which speak for these instances only"
    no_plan = f"No plan counts as a gap of {NO_PLAN_PCT:g}%"
    if "network" in results["comparison_instances"]:
        no_plan += ", or as the next multiple of that above every other gap"
    tests_caption = (
        f"{pairs}: Wilcoxon's signed-rank test, and a 95% bootstrap interval. "
        f"A solver is better if p is below {SIGNIFICANCE:g} after Holm's correction for these "
        f"pairs. {no_plan}."
    )
    return {
        "comparison": [
            Grid.of(by_size[is_total], headings | _TIME_HEADINGS, total_caption),
            Grid.of(tests, bench.TEST_HEADINGS, tests_caption),
            in_detail,
        ]
    }


def _caveats(results: Results) -> str:
    """Sentences on the gaps that are to a bound, and on the solvers that were left out."""
    by_instance = results["comparison_instances"]
    text = ""
    if "bound" in by_instance:
        count = by_instance.dropna(subset="bound")["instance"].nunique()
        text += (
            f" On {count} instance(s) no optimum is proven. Gaps there are to the bound, and so "
            "overstate the distance to the optimum."
        )
    if "failed" in by_instance:
        text += (
            f" {by_instance['failed'].sum():.0f} run(s) failed with an error, and count as finding "
            "no plan."
        )
    if "network" in by_instance:
        chosen = results.config["experiments"]["comparison"]["solvers"]
        text += bench.left_out_solvers(chosen or ["heuristic", *GA_NAMES])
    return text


def figures(results: Results) -> Figures:
    """The performance profiles, and the gap against the evaluations."""
    draw = partial(_draw, times=results["comparison_times"])
    return {
        "comparison": results.drawing(draw, "comparison_instances", needs="gap_pct"),
        "comparison_evaluations": bench.curves_drawing(results, "comparison_evaluations"),
    }


def section(results: Results) -> Section:
    """Which solver is better, and how surely."""
    by_instance = results["comparison_instances"]
    title = "The algorithms on many instances"
    if by_instance.empty:
        return Section(title, ["No instance has an optimum or a bound to measure the solvers by."])
    count = by_instance["instance"].nunique()
    kind = "stand-ins" if STAND_IN in set(by_instance["source"]) else "given corridors"
    if "network" in by_instance:
        text = f"We ran the solvers on {count} given network(s)."
    else:
        sizes = listing(str(legs) for legs in sorted(set(by_instance["legs"])))
        proof = "" if "bound" in by_instance else ", each with a proven optimum"
        text = (
            f"One instance of each size cannot rank solvers. So we ran them on {count} {kind} of "
            f"{sizes} legs{proof}."
        )
    text += _caveats(results)
    left_out = results["comparison"]["left_out"].max()
    if left_out:
        text += f" Another {left_out:.0f} have no optimum, and are left out."
    tests = results["comparison_tests"].to_dict("records")
    wins = [_who_beats_whom(test) for test in tests if test["better"] != "neither"]
    if wins:
        text += f" By a paired test, {as_markdown(listing(wins))}."
    else:
        text += " No solver beats another by a paired test."
    appendix: list[Block] = list(grids(results)["comparison"])
    if len(results["comparison_sensitivity"]):
        ga = results.config["solver"]["ga"]
        text += (
            f" This GA has a population of {ga['population']:,} and the {ga['penalty_form']} "
            "penalty; the appendix tries others."
        )
        appendix.insert(0, _retrials_grid(results["comparison_sensitivity"]))
    caption = (
        "Performance profiles. They show the share of instances solved within a gap, or within a "
        "multiple of the quickest time (in steps of 10%). Higher is better."
    )
    appendix.append(Picture("comparison", caption))
    appendix.append(Picture("comparison_evaluations", bench.CURVES_CAPTION))
    return Section(title, [text], appendix)


def _retrials_grid(retrials: pd.DataFrame) -> Grid:
    frame = retrials.assign(change=list(map(retrial_text, retrials.to_dict("records"))))
    headings = {"change": "The GA with", "wins": "Wins", "losses": "Losses", "verdict": "Verdict"}
    caption = (
        "The GA against the heuristic, with one setting changed. The form dearest charges for each "
        "hour outside the window. The form flat charges the same for any miss. The claim "
        "partly holds if the GA is cheaper at some size, though not over all sizes."
    )
    return Grid.of(frame, headings, caption)


def _by_size(by_instance: pd.DataFrame) -> pd.DataFrame:
    """A row for each solver at each size, followed by its row over all sizes."""
    sized = by_instance.assign(legs=bench.sizes(by_instance))
    rows = pd.concat([sized, by_instance.assign(legs=_ALL_SIZES)])
    optional = {"evaluations": "median", "failed": "sum"}
    counted = {name: (name, how) for name, how in optional.items() if name in rows}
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
        **counted,
    )
    sizes = list(rows["legs"].unique())
    return table.sort_values("legs", key=lambda legs: legs.map(sizes.index), kind="stable")


def _who_beats_whom(test: Mapping[Any, Any]) -> str:
    first = in_prose(test["first"])
    second = in_prose(test["second"])
    if test["better"] == test["first"]:
        return f"{first} beats {second} ({test['wins']} wins to {test['losses']})"
    return f"{second} beats {first} ({test['losses']} wins to {test['wins']})"


def _draw(figure: Figure, by_instance: pd.DataFrame, times: pd.DataFrame) -> None:
    """Performance profiles (Dolan and Moré, 2002) of the gap and of the CPU time."""
    names = sorted(by_instance["solver"].unique(), key=proves)
    heuristics = [name for name in names if not proves(name)] or names
    gaps = by_instance.pivot(index="instance", columns="solver", values="gap_pct")[names]
    time_ratios = pd.DataFrame({name: times[f"slower_{name}"] for name in names})

    gap_axes, time_axes = figure.subplots(1, 2, sharey=True)
    performance_profile(gap_axes, gaps[heuristics].rename(columns=label))
    performance_profile(time_axes, time_ratios.rename(columns=label))
    # The GAs stay below a few percent, and the heuristic reaches tens.
    gap_axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    gap_axes.set_xlim(left=-0.02)
    gap_axes.set(xlabel="Gap of the best run (%, log scale)")
    time_axes.set(xlabel="CPU time, as a multiple of the quickest", xscale="log", ylabel="")
    time_axes.set_xlim(0.9, max(time_axes.get_xlim()[1], 10))
    plain_numbers(gap_axes, "x")
    plain_numbers(time_axes, "x")
    figure.set_size_inches(PAGE_WIDTH, 3.3)
    legend_below(figure, 4)
