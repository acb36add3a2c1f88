"""What the experiments on many corridors share: their instances, and the gap of each solver."""

import glob
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from modalshift.io import load
from modalshift.model import InputError, Problem
from modalshift.replication import paper
from modalshift.replication.instances import stand_in
from modalshift.replication.setting import Setting, adjusted
from modalshift.solvers.corridor import as_corridor
from modalshift.study.contenders import Contender, summary, timings, with_columns
from modalshift.study.runner.job import Job, Row

INSTANCE = ["instance", "source", "legs", "earliest_h", "latest_h"]
STAND_IN = "stand-in"
#: Table 8 has the stand-ins of seed 0, comparisons those from 1, and tuning those from here.
FIRST_TUNING_SEED = 1_000_000
_SUMMED = ("cost", "gap_pct", "mean_gap_pct", "hit_pct", "valid_pct")
Instances = list[tuple[Row, Problem]]


class Source(NamedTuple):
    """An instance, with its kind and the name from which its seeds follow."""

    kind: str
    name: str
    problem: Problem


def stand_ins(setting: Setting, sizes: Iterable[int], seeds: Iterable[int]) -> Iterator[Source]:
    """Generated corridors with the configured rates, from which their windows follow too."""
    seeds = list(seeds)
    for legs in sizes:
        for seed in seeds:
            problem = stand_in(legs, seed, like=setting.problem)
            yield Source(STAND_IN, f"{legs} legs #{seed}", problem)


def own_files(paths: Iterable[str]) -> Iterator[Source]:
    """The user's corridors. A path with ``*`` stands for all that it matches."""
    for pattern in paths:
        is_pattern = "*" in pattern and not Path(pattern).exists()
        matches = sorted(glob.glob(pattern)) if is_pattern else []  # noqa: PTH207
        for path in matches or [pattern]:
            yield Source("own file", Path(path).resolve().name, load(path))


def numbered(setting: Setting, sources: Iterable[Source], reading: str = "table5") -> Instances:
    """Corridors with the config applied, each with the labels of `INSTANCE` and its ``case``."""
    instances = []
    for number, source in enumerate(sources, 1):
        place = f"instance {number} ({source.name})"
        if not source.problem.shipments:
            raise InputError(f"{place} lists no shipment; add a shipments table")
        problem = paper.under(reading, adjusted(source.problem, setting.config))
        plain = Problem(problem.network, problem.shipments)
        line = as_corridor(plain, f"{place}: this experiment")
        labels = {
            "instance": number,
            "source": source.kind,
            "legs": len(line.link),
            "earliest_h": line.earliest_h,
            "latest_h": line.latest_h,
            "case": source.name,
        }
        instances.append((labels, problem))
    return instances


def contest(
    setting: Setting, instances: Instances, contenders: Iterable[Contender], **more: object
) -> list[Job]:
    """Each contender on each instance: the configured repeats if it is seeded, or else one run."""
    config = setting.config
    jobs = []
    for each in contenders:
        repeats = config.repeats if each.seeded else 1
        for labels, problem in instances:
            jobs += each.jobs(problem, labels | more, repeats, config.seed, labels["case"])
    return jobs


def optima(runs: pd.DataFrame) -> "pd.Series[float]":
    """The proven optimum of each instance that has one."""
    runs = with_columns(runs, ["total_cost"])
    return runs[runs["status"] == "optimal"].groupby("instance")["total_cost"].min()


def by_instance(runs: pd.DataFrame, optimum: "pd.Series[float]") -> pd.DataFrame:
    """A row for each solver on each instance with an optimum: its best run, hits and time."""
    runs = with_columns(runs, ["total_cost"])
    runs = runs[runs["instance"].isin(optimum.index)]
    rows = []
    for _, repeats in runs.groupby(["instance", "solver"], sort=False):
        row = repeats.iloc[0][[*INSTANCE, "solver", "case"]].to_dict()
        row["optimum"] = optimum[row["instance"]]
        rows.append(row | summary(repeats, row["optimum"]) | timings(repeats))
    columns = [*INSTANCE, "solver", "optimum", *_SUMMED, "cpu_s", "wall_s", "over_limit", "case"]
    return pd.DataFrame(rows, columns=columns)
