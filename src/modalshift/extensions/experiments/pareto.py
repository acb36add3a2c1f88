"""Beyond the paper: the fronts of a user's algorithms, scored against the exact one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import moocore
import numpy as np
import pandas as pd

from modalshift.analysis.curves import MOST_POINTS, efficient_plans, require_front, untaxed
from modalshift.analysis.wording import listing
from modalshift.model import Evaluation, InputError, evaluate
from modalshift.model.errors import require_choice
from modalshift.model.index import Floats
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import MOST_FRONTS, draw_fronts
from modalshift.replication import bench
from modalshift.solvers.priced import OBJECTIVES
from modalshift.study.config import between
from modalshift.study.contenders import label
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.own_runs import Stopwatch, run_own_algorithm
from modalshift.study.runs import FEWEST_PAIRS, SIGNIFICANCE, first_note, time_summary, with_columns

FILES = (
    "pareto.csv",
    "pareto_runs.csv",
    "pareto_fronts.csv",
    "pareto_tests.csv",
    "pareto.md",
    "pareto.png",
)
ORDER = 85
BEYOND = True
#: Each coordinate of the reference point, where the exact front runs from 0 to 1.
REFERENCE_POINT = 1.1
#: Figures that differ by less than this share differ only by rounding.
_ROUNDING = 1e-9
_DECIMALS = 6
_INDICATORS = {"hypervolume_pct": "Hypervolume (%)", "igd_plus": "IGD+"}
_HEADINGS = {
    "case": "Instance",
    "solver": "Solver",
    "points": "Points",
    "hypervolume_pct": "Hypervolume (%): median",
    "worst_hypervolume_pct": "Hypervolume (%): worst",
    "best_hypervolume_pct": "Hypervolume (%): best",
    "igd_plus": "IGD+",
    "evaluations": "Evaluations",
    "cpu_s": "CPU (s)",
    "note": "Note",
}
_TEST_HEADINGS = {"indicator": "Indicator", **bench.TEST_HEADINGS}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/pareto.yaml explains each setting."""

    files: tuple[str, ...]
    objectives: tuple[str, ...]
    points: Annotated[int, between(2, MOST_POINTS)] | None

    def __post_init__(self) -> None:
        for name in self.objectives:
            require_choice("objective", name, OBJECTIVES)
        if len(set(self.objectives)) != len(self.objectives) or len(self.objectives) < 2:
            raise InputError("experiments.pareto.objectives needs two or three, and none twice")


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """On each instance without its tax: the exact front, and the runs of each own algorithm."""
    config = context.config
    if settings.files and config.instance.path:
        raise InputError("name the networks as instance or as experiments.pareto.files, not both")
    named = bench.own_files(context, settings.files or [config.instance.path or "grid-small"])
    shared = {"objectives": settings.objectives}
    for about, taxed in bench.numbered_instances(context, named):
        try:
            require_front(taxed, with_time="time" in settings.objectives)
        except InputError as error:
            raise InputError(f"{about['case']}: {error}") from None
        problem = untaxed(taxed)
        labels = {"instance": about["instance"], "case": about["case"]}
        options = config.solver.optimum_options | shared | {"points": settings.points}
        yield Job(exact_front, problem, options, labels | {"solver": "exact"})
        for name in config.solver.custom:
            options = dict(context.contenders[name].options) | shared
            for repeat in range(config.repeats):
                job = Job(own_front, problem, options, labels | {"solver": name}, repeat)
                yield job.seeded(config.seed, labels["case"])


def exact_front(job: Job) -> list[Row]:
    """One row, whose ``note`` says if the front is not certain to be the whole true one."""
    problem = job.problem
    assert problem is not None
    options = dict(job.options)
    objectives = options.pop("objectives")
    points = options.pop("points")
    if problem.is_single and not problem.policy.split:
        points = None
    elif problem.policy.split:  # Its front is a line.
        points = points or MOST_POINTS
    stopwatch = Stopwatch(children=False)
    plans, is_proven = efficient_plans(problem, "time" in objectives, points, **options)
    notes = [f"sampled at {points} caps on CO2"] if points and plans else []
    notes += [] if is_proven else ["not proven within the time limit"]
    notes += [] if plans else ["there is no plan"]
    status = "feasible" if notes else "optimal"
    front = _front(plans, objectives)
    return [{"status": status, "front": front, "note": "; ".join(notes), **stopwatch.read()}]


def own_front(job: Job) -> list[Row]:
    """One row, with those of an algorithm's plans that are valid and that no other beats."""
    assert job.problem is not None
    plans, cells = run_own_algorithm(job)
    evaluations = [evaluate(job.problem, plan) for plan in plans]
    valid = [each for each in evaluations if each.feasible]
    note = "" if plans else "it returned no plan"
    if faults := [each.violations[0] for each in evaluations if each.violations]:
        note = f"{len(faults)} of its {len(plans)} plan(s) break a rule: {faults[0]}"
    front = _front(valid, job.options["objectives"])
    return [{"status": "feasible" if valid else "unknown", "front": front, "note": note, **cells}]


def _front(plans: Sequence[Evaluation], objectives: Sequence[str]) -> list[list[float]]:
    """The distinct points that no other beats. Digits that are only rounding are dropped."""
    points = [[float(f"{getattr(p, OBJECTIVES[name]):.12g}") for name in objectives] for p in plans]
    return sorted(moocore.filter_dominated(np.array(points)).tolist()) if points else []


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """The scores by instance and by run, the fronts to draw, and the paired tests."""
    runs = with_columns(runs, ["front", "evaluations"])
    runs["front"] = [front if isinstance(front, list) else [] for front in runs["front"]]
    exact = runs[runs["solver"] == "exact"].set_index("instance")["front"]
    scores = map(_scores, runs["front"], runs["instance"].map(exact))
    runs = runs.join(pd.DataFrame(list(scores), runs.index))

    rows = []
    fronts = []
    for _, repeats in runs.groupby(["instance", "solver"], sort=False):
        row = {column: repeats[column].iloc[0] for column in ("instance", "case", "solver")}
        # The lower of two middle runs, so that it is a run that exists.
        middle = repeats.sort_values("hypervolume_pct", kind="stable").iloc[(len(repeats) - 1) // 2]
        no_point = [math.nan] * len(settings.objectives)
        for point in middle["front"] or [no_point]:
            fronts.append(row | dict(zip(settings.objectives, point, strict=True)))
        rows.append(row | _summary(repeats))
    summary = pd.DataFrame(rows)
    by_run = runs[["instance", "case", "solver", "repeat", "seed", "points", *_INDICATORS]]
    is_by_run = exact.map(len).gt(0).sum() < FEWEST_PAIRS
    return {
        "pareto": summary,
        "pareto_runs": by_run,
        "pareto_fronts": pd.DataFrame(fronts),
        "pareto_tests": _tests(by_run if is_by_run else summary),
    }


def _scores(front: list[list[float]], exact_front: list[list[float]]) -> Row:
    """A front's points, hypervolume and IGD+. Without a plan, it covers nothing and has no IGD+."""
    scores = {"points": len(front), "hypervolume_pct": math.nan, "igd_plus": math.nan}
    if exact_front and not front:
        scores["hypervolume_pct"] = 0.0
    elif exact_front:
        exact = np.array(exact_front)
        ours = _scaled(exact, exact)
        theirs = _scaled(np.array(front), exact)
        volume = partial(moocore.hypervolume, ref=REFERENCE_POINT)
        scores["hypervolume_pct"] = round(100 * volume(theirs) / volume(ours), _DECIMALS)
        scores["igd_plus"] = round(moocore.igd_plus(theirs, ref=ours), _DECIMALS)
    return scores


def _scaled(points: Floats, exact: Floats) -> Floats:
    """0 is the exact front's best value of an objective, and 1 its worst or else twice the best."""
    best = exact.min(axis=0)
    extent = exact.max(axis=0) - best
    extent = np.where(extent > _ROUNDING * best, extent, best)
    scaled: Floats = (points - best) / np.where(extent > 0, extent, 1.0)
    return scaled


def _summary(repeats: pd.DataFrame) -> Row:
    """Medians over the runs. One without a plan has the worst IGD+."""
    igd_plus = repeats["igd_plus"].fillna(math.inf).median()
    return {
        "points": repeats["points"].median(),
        "hypervolume_pct": repeats["hypervolume_pct"].median(),
        "igd_plus": igd_plus if igd_plus < math.inf else math.nan,
        "worst_hypervolume_pct": repeats["hypervolume_pct"].min(),
        "best_hypervolume_pct": repeats["hypervolume_pct"].max(),
        "valid_pct": 100 * repeats["points"].gt(0).mean(),
        **time_summary(repeats),
        "note": first_note(repeats),
    }


def _tests(scores: pd.DataFrame) -> pd.DataFrame:
    """The algorithms against each other, paired by instance and, if it has those, by repeat."""
    scores = scores.dropna(subset="hypervolume_pct")
    scores = scores.assign(hypervolume_pct=100 - scores["hypervolume_pct"])  # Less is better.
    pairs = ["instance", "repeat"] if "repeat" in scores else ["instance"]
    tests = []
    for indicator in _INDICATORS:
        test = bench.solver_tests(scores, pairs, indicator)
        tests.append(test.assign(indicator=indicator, paired_by=pairs[-1]))
    table = pd.concat(tests)[[*_TEST_HEADINGS, "paired_by"]]
    return table.drop(columns=["difference_pct", "low_pct", "high_pct"])  # These are for gaps.


def grids(results: Results) -> Grids:
    """The scores, and the tests if there are two algorithms to compare."""
    table = results["pareto"]
    objectives = results.config["experiments"]["pareto"]["objectives"]
    caption = (
        f"Fronts in {listing(objectives).replace('co2', 'CO2')}, without any tax: medians of "
        f"{results.config['repeats']} runs. Each objective is scaled from 0 to 1 over the exact "
        f"front, and the reference point is {REFERENCE_POINT:g} in each. The hypervolume is a "
        f"percentage of the exact front's.{_caveats(table)}"
    )
    made = [Grid.of(table.assign(solver=table["solver"].map(label)), _HEADINGS, caption)]
    tests = results["pareto_tests"]
    if len(tests):
        pairs = "The medians, paired by instance"
        if tests["paired_by"].iloc[0] == "repeat":
            pairs = "Single runs, paired by instance and seed, which speak for these instances only"
        caption = (
            f"{pairs}: Wilcoxon's signed-rank test. An algorithm is better if p is below "
            f"{SIGNIFICANCE:g} after Holm's correction within an indicator."
        )
        tests = tests.assign(indicator=tests["indicator"].map(_INDICATORS))
        made.append(Grid.of(tests, _TEST_HEADINGS, caption))
    return {"pareto": made}


def _caveats(table: pd.DataFrame) -> str:
    """Sentences on the exact fronts that may lack points, and on the runs that beat them."""
    exact = table[(table["solver"] == "exact") & (table["points"] > 0)]
    text = ""
    if count := exact["note"].notna().sum():
        text += (
            f" On {count} of {len(exact)} instance(s), our own front is only sampled or is not "
            "proven, so the scores there are against a part of the true front."
        )
    above = table[table["best_hypervolume_pct"] > 100]
    if len(above):
        names = listing(above["solver"].unique())
        text += f" Some runs of {names} pass 100%: they found points that our front lacks."
    return text


def figures(results: Results) -> Figures:
    """The exact fronts, and those of the median runs."""
    objectives = results.config["experiments"]["pareto"]["objectives"]
    fronts = results["pareto_fronts"]
    fronts = fronts.assign(solver=fronts["solver"].map(label))
    draw = partial(draw_fronts, fronts=fronts, objectives=objectives)
    return {"pareto": draw if fronts[objectives[0]].notna().any() else None}


def section(results: Results) -> Section:
    """How much of the exact front each algorithm covers."""
    table = results["pareto"]
    own = table[table["solver"] != "exact"].dropna(subset="hypervolume_pct")
    means = own.groupby("solver", sort=False)["hypervolume_pct"].mean()
    text = "No algorithm of your own was scored. Name one in `solver.custom`."
    if len(means):
        shares = listing(f"{share:.1f}% for {name}" for name, share in means.items())
        text = as_markdown(
            f"Averaged over {own['instance'].nunique()} instance(s), the median run's hypervolume "
            f"is {shares}, of that of the exact front.{_caveats(table)}"
        )
    caption = f"The exact front and each algorithm's median run, in up to {MOST_FRONTS} panels."
    blocks: list[Block] = [text, Picture("pareto", caption), *grids(results)["pareto"]]
    return Section("Fronts against the exact one", blocks)
