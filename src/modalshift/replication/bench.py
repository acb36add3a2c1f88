"""What the experiments on many instances share: those instances, and the gap of each solver."""

import glob
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.wording import counted, listing
from modalshift.io.load import load_as_given, remembered_policy
from modalshift.model import InputError, Problem
from modalshift.model.doors import with_default_door_mode
from modalshift.plot.solvers import draw_convergence
from modalshift.plot.style import Draw
from modalshift.replication import paper
from modalshift.replication.instances import stand_in
from modalshift.solvers.corridor import as_corridor
from modalshift.study.contenders import (
    OFF_CORRIDORS,
    in_prose,
    is_seeded,
    label,
    proves,
    takes_only_corridors,
)
from modalshift.study.experiment import Context, Results, apply_config, is_line
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import (
    cost_summary,
    gap_quartiles,
    paired_tests,
    time_summary,
    with_columns,
)

INSTANCE_COLUMNS = ["instance", "source", "legs", "earliest_h", "latest_h"]
#: The ``source`` of a generated corridor.
STAND_IN = "stand-in"
#: Table 8 has the stand-ins of seed 0, the comparison those from 1, and tuning those from here.
FIRST_TUNING_SEED = 1_000_000
#: The name of a family stands for its instances of these seeds.
_SEEDS_OF_A_FAMILY = range(1, 11)
#: A curve of the gap against the evaluations is saved at up to so many counts.
_CURVE_POINTS = 40
CURVES_CAPTION = "The gap of the best valid plan so far, against the plans that a run has priced."
#: The columns of `solver_tests`.
TEST_HEADINGS = {
    "first": "First",
    "second": "Second",
    "wins": "Wins",
    "ties": "Ties",
    "losses": "Losses",
    "difference_pct": "Difference in gap: mean",
    "low_pct": "Difference in gap: from",
    "high_pct": "Difference in gap: to",
    "p_value": "p: uncorrected",
    "holm_p_value": "p: Holm",
    "better": "Better",
}
_BY_INSTANCE_COLUMNS = [
    *INSTANCE_COLUMNS,
    "solver",
    "optimum",
    "cost",
    "gap_pct",
    "mean_cost",
    "std_cost",
    "mean_gap_pct",
    "hit_pct",
    "valid_pct",
    "cpu_s",
    "wall_s",
    "over_limit",
    "case",
]
#: A table has these only where some instance or some run needs them.
_OPTIONAL_COLUMNS = ("network", "bound", "evaluations", "failed")


class NamedInstance(NamedTuple):
    """A problem, with where it comes from and the name from which its runs' seeds derive.

    ``policy`` has the fields that are its own, such as those of its settings file.
    """

    source: str
    name: str
    problem: Problem
    policy: Mapping[str, Any] | None = None


class NumberedInstance(NamedTuple):
    """A problem with the config applied.

    Its labels are `INSTANCE_COLUMNS` and ``case``. One that is no corridor has blank legs and a
    blank window, and its size in words as ``network``.
    """

    labels: Row
    problem: Problem


def stand_ins(context: Context, sizes: Iterable[int], seeds: Sequence[int]) -> list[NamedInstance]:
    """A generated corridor for each size and seed. Its window follows the configured rates."""
    return [
        NamedInstance(STAND_IN, f"{legs} legs #{seed}", stand_in(legs, seed, like=context.problem))
        for legs, seed in itertools.product(sizes, seeds)
    ]


def own_files(context: Context, entries: Iterable[str]) -> list[NamedInstance]:
    """The networks that a list names: by path, by a pattern with ``*``, or as generated ones."""
    instances = []
    for entry in entries:
        if generated := _generated(context, entry):
            instances += generated
            continue
        for path in map(Path, _matching_paths(entry)):
            problem = load_as_given(path)
            name = path.resolve().name
            instances.append(NamedInstance("own file", name, problem, remembered_policy(path)))
    return instances


def _generated(context: Context, entry: str) -> list[NamedInstance]:
    """The instances that FAMILY or FAMILY-SEED names, unless that is also a path."""
    family = re.sub(r"-\d+$", "", entry)
    if family not in context.built_in.families or Path(entry).exists():
        return []
    seeds = _SEEDS_OF_A_FAMILY if family == entry else [int(entry.rpartition("-")[2])]
    instances = []
    for seed in seeds:
        problem = context.built_in.families[family](seed)
        policy = {"door_mode": problem.policy.door_mode}
        instances.append(NamedInstance("generated", f"{family}-{seed}", problem, policy))
    return instances


def numbered_instances(
    context: Context, named: Iterable[NamedInstance], reading: str | None = "table5"
) -> list[NumberedInstance]:
    """Number the instances from 1, and apply the config and a reading of the capacities.

    Without a reading, a corridor loses its capacities and any other network keeps them.
    """
    instances = []
    for number, instance in enumerate(named, 1):
        try:
            problem, labels = _configured(context, instance, reading)
        except InputError as error:
            raise InputError(f"instance {number} ({instance.name}): {error}") from None
        labels = {"instance": number, "source": instance.source, **labels, "case": instance.name}
        instances.append(NumberedInstance(labels, problem))
    return instances


def _configured(
    context: Context, instance: NamedInstance, reading: str | None
) -> tuple[Problem, Row]:
    """An instance under the config, and the labels of its size. Only changed keys overrule it."""
    problem = apply_config(instance.problem, context.config)
    problem.require_freight()
    own_policy = instance.policy or {}
    if own_policy:
        changed = {key.removeprefix("policy.") for key in context.changed_settings()}
        problem = problem.with_policy(**{k: v for k, v in own_policy.items() if k not in changed})
    size: Row
    if is_line(problem):
        arrays = as_corridor(Problem(problem.network, problem.shipments).without_capacities())
        size = {"legs": len(arrays.link), "earliest_h": arrays.earliest_h}
        size["latest_h"] = arrays.latest_h
        reading = reading or "uncapacitated"
    else:
        size = dict.fromkeys(("legs", "earliest_h", "latest_h"), math.nan)
        shipments = counted(len(problem.shipments), "shipment")
        size["network"] = f"{len(problem.network.cities):,} cities, {shipments}"
        if not (context.config.policy.door_mode or "door_mode" in own_policy):
            problem = with_default_door_mode(problem)
    problem.check()
    return paper.under_reading(reading or "capacitated", problem), size


def sizes(table: pd.DataFrame, legs_format: str = "{:.0f}") -> "pd.Series[str]":
    """For each row, the legs of its corridor or the size of its network, as text."""
    legs = table["legs"].map(legs_format.format)
    return table["network"].fillna(legs) if "network" in table else legs


def contender_jobs(
    context: Context, instances: Sequence[NumberedInstance], names: Iterable[str], **labels: Any
) -> Iterator[Job]:
    """Each contender on each instance: the configured repeats if it is seeded, or else one run.

    A label that is named as one of the GA's parameters also sets that parameter.
    """
    config = context.config
    changes = {name: value for name, value in labels.items() if name in vars(config.solver.ga)}
    for name in names:
        contender = context.contenders[name]
        if changes:
            ga = replace(contender.options["ga"], **changes)
            contender = contender._replace(options={**contender.options, "ga": ga})
        repeats = config.repeats if is_seeded(name) else 1
        for own_labels, problem in instances:
            case = own_labels["case"]
            yield from contender.jobs(problem, own_labels | labels, repeats, config.seed, case)


def proven_optima(runs: pd.DataFrame) -> "pd.Series[float]":
    """The optimum of each instance on which some run proved one."""
    runs = with_columns(runs, ["total_cost"])
    return runs[runs["status"] == "optimal"].groupby("instance")["total_cost"].min()


def references(runs: pd.DataFrame) -> pd.DataFrame:
    """By instance, what gaps are measured from: its ``optimum``, or else its best ``bound``.

    An instance is left out if it has neither, or if that figure is 0.
    """
    optima = proven_optima(runs)
    unproven = with_columns(runs[~runs["instance"].isin(optima.index)], ["bound"])
    bounds = unproven.groupby("instance")["bound"].max().dropna()
    table = pd.DataFrame({"optimum": optima, "bound": bounds}, dtype=float)
    return table[table.sum(axis=1) != 0].assign(either=table.sum(axis=1))


def by_instance(runs: pd.DataFrame, measures: pd.DataFrame) -> pd.DataFrame:
    """A row for each solver on each instance of some `references`: its gaps, hits and times."""
    runs = with_columns(runs, ["total_cost"])
    runs = runs[runs["instance"].isin(measures.index)]
    rows = []
    for _, repeats in runs.groupby(["instance", "solver"], sort=False):
        row = repeats.iloc[0].to_dict()
        measure = measures.loc[row["instance"]]
        summary = cost_summary(repeats, measure["optimum"], measure["bound"])
        rows.append({**row, **measure, **summary, **time_summary(repeats)})
    table = pd.DataFrame(rows, columns=[*_BY_INSTANCE_COLUMNS, *_OPTIONAL_COLUMNS])
    unused = [column for column in _OPTIONAL_COLUMNS if table[column].isna().all()]
    return with_slower_marked(table.drop(columns=unused))


def with_slower_marked(table: pd.DataFrame) -> pd.DataFrame:
    """Add to `by_instance` whether a seeded solver takes more CPU time than the heuristic."""
    heuristic_s = table[table["solver"] == "heuristic"].set_index("instance")["cpu_s"]
    rivals_s = table["instance"].map(heuristic_s)
    is_compared = rivals_s.notna() & table["solver"].map(is_seeded).astype(bool)
    return table.assign(slower_than_heuristic=(table["cpu_s"] > rivals_s).where(is_compared))


def solver_tests(rows: pd.DataFrame, paired_by: list[str], column: str = "gap_pct") -> pd.DataFrame:
    """The solvers that prove nothing against each other, each pair where both have run.

    Less is better in the ``column`` that is compared, and a blank there is no plan.
    """
    names = [name for name in rows["solver"].unique() if not proves(name)]
    gaps = rows.pivot(index=paired_by, columns="solver", values=column)
    has_run = rows.assign(has_run=1).pivot(index=paired_by, columns="solver", values="has_run")
    return paired_tests(gaps[names], has_run[names].notna())


def evaluation_curves(runs: pd.DataFrame, titles: "pd.Series[str]") -> pd.DataFrame:
    """The quartiles of the runs' gaps after each of some counts of evaluations.

    Each solver has a curve for each of the ``titles``, which are by run. A run that has ended
    keeps its last gap.
    """
    reference = references(runs).reindex(runs["instance"]).set_axis(runs.index)
    titles = titles.where(reference["optimum"].notna(), titles + ", against the bound")
    runs = with_columns(runs, ["evaluations", "progress"]).assign(either=reference["either"])
    curves = []
    measured = runs[runs["either"].notna() & runs["solver"].map(is_seeded)]
    for (title, solver), repeats in measured.groupby([titles, "solver"], sort=False):
        most = repeats["evaluations"].fillna(1).clip(lower=1).max()
        counts = np.unique(np.geomspace(1, most, _CURVE_POINTS).round()).astype(int)
        quartiles = gap_quartiles(repeats["progress"], counts, repeats["either"].to_numpy())
        curves.append(quartiles.assign(evaluations=counts, title=str(title), solver=str(solver)))
    return pd.concat(curves) if curves else pd.DataFrame(columns=["evaluations"])


def curves_drawing(results: Results, table: str) -> Draw | None:
    """What draws a saved table of `evaluation_curves`, if the experiment made one."""

    def draw(figure: Figure, curves: pd.DataFrame) -> None:
        draw_convergence(figure, curves.assign(solver=curves["solver"].map(label)), "evaluations")

    return results.drawing(draw, table, needs="q1_gap_pct")


def left_out_solvers(names: Iterable[str]) -> str:
    """The sentence on those of some solvers that did not run on the networks, if there are any."""
    left_out = [in_prose(name) for name in names if takes_only_corridors(name)]
    if not left_out:
        return ""
    return f" Left out {OFF_CORRIDORS}: {listing(left_out)}."


def _matching_paths(pattern: str) -> list[str]:
    """The paths that match. If there are none, the pattern itself, for `load` to report."""
    if "*" not in pattern or Path(pattern).exists():
        return [pattern]
    # Path.glob would refuse an absolute pattern, and would match hidden files.
    return sorted(glob.iglob(pattern)) or [pattern]  # noqa: PTH207
