"""What the experiments on many corridors share: their instances, and the gap of each solver."""

import glob
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from modalshift.io.load import load_as_given
from modalshift.model import InputError, Problem
from modalshift.replication import paper
from modalshift.replication.instances import stand_in
from modalshift.solvers.corridor import as_corridor
from modalshift.study.contenders import is_seeded
from modalshift.study.experiment import Context, apply_config
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import cost_summary, time_summary, with_columns

INSTANCE_COLUMNS = ["instance", "source", "legs", "earliest_h", "latest_h"]
#: The ``source`` of a generated corridor.
STAND_IN = "stand-in"
#: Table 8 has the stand-ins of seed 0, the comparison those from 1, and tuning those from here.
FIRST_TUNING_SEED = 1_000_000
_BY_INSTANCE_COLUMNS = [
    *INSTANCE_COLUMNS,
    "solver",
    "optimum",
    "cost",
    "gap_pct",
    "mean_gap_pct",
    "hit_pct",
    "valid_pct",
    "cpu_s",
    "wall_s",
    "over_limit",
    "case",
]


class NamedCorridor(NamedTuple):
    """A corridor, with where it comes from and the name from which its runs' seeds derive."""

    source: str
    name: str
    problem: Problem


class NumberedCorridor(NamedTuple):
    """A corridor with the config applied. Its labels are `INSTANCE_COLUMNS` and ``case``."""

    labels: Row
    problem: Problem


def stand_ins(context: Context, sizes: Iterable[int], seeds: Sequence[int]) -> list[NamedCorridor]:
    """A generated corridor for each size and seed. Its window follows the configured rates."""
    return [
        NamedCorridor(STAND_IN, f"{legs} legs #{seed}", stand_in(legs, seed, like=context.problem))
        for legs, seed in itertools.product(sizes, seeds)
    ]


def own_files(patterns: Iterable[str]) -> list[NamedCorridor]:
    """The user's corridors. A path with ``*`` stands for all that it matches."""
    paths = [path for pattern in patterns for path in _matching_paths(pattern)]
    return [NamedCorridor("own file", Path(p).resolve().name, load_as_given(p)) for p in paths]


def numbered_instances(
    context: Context, corridors: Iterable[NamedCorridor], reading: str = "table5"
) -> list[NumberedCorridor]:
    """Number the corridors from 1, and apply the config and a reading of the capacities."""
    instances = []
    for number, corridor in enumerate(corridors, 1):
        place = f"instance {number} ({corridor.name})"
        if not corridor.problem.shipments:
            raise InputError(f"{place} lists no shipment; add a shipments table")
        problem = paper.under_reading(reading, apply_config(corridor.problem, context.config))
        without_policy = Problem(problem.network, problem.shipments)
        arrays = as_corridor(without_policy, f"{place}: this experiment")
        labels = {
            "instance": number,
            "source": corridor.source,
            "legs": len(arrays.link),
            "earliest_h": arrays.earliest_h,
            "latest_h": arrays.latest_h,
            "case": corridor.name,
        }
        instances.append(NumberedCorridor(labels, problem))
    return instances


def contender_jobs(
    context: Context, instances: Sequence[NumberedCorridor], names: Iterable[str], **labels: Any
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


def by_instance(runs: pd.DataFrame, optima: "pd.Series[float]") -> pd.DataFrame:
    """A row for each solver on each instance that has an optimum: its gaps, hits and times."""
    runs = with_columns(runs, ["total_cost"])
    runs = runs[runs["instance"].isin(optima.index)]
    rows = []
    for _, repeats in runs.groupby(["instance", "solver"], sort=False):
        row = repeats.iloc[0][[*INSTANCE_COLUMNS, "solver", "case"]].to_dict()
        row["optimum"] = optima[row["instance"]]
        rows.append(row | cost_summary(repeats, row["optimum"]) | time_summary(repeats))
    return with_slower_marked(pd.DataFrame(rows, columns=_BY_INSTANCE_COLUMNS))


def with_slower_marked(table: pd.DataFrame) -> pd.DataFrame:
    """Add to `by_instance` whether a seeded solver takes more CPU time than the heuristic."""
    heuristic_s = table[table["solver"] == "heuristic"].set_index("instance")["cpu_s"]
    rivals_s = table["instance"].map(heuristic_s)
    is_compared = rivals_s.notna() & table["solver"].map(is_seeded).astype(bool)
    return table.assign(slower_than_heuristic=(table["cpu_s"] > rivals_s).where(is_compared))


def _matching_paths(pattern: str) -> list[str]:
    """The paths that match. If there are none, the pattern itself, for `load` to report."""
    if "*" not in pattern or Path(pattern).exists():
        return [pattern]
    # Path.glob would refuse an absolute pattern, and would match hidden files.
    return sorted(glob.iglob(pattern)) or [pattern]  # noqa: PTH207
