"""What the experiments on many corridors share: their instances, and the gap of each solver."""

from collections.abc import Iterable, Iterator

import pandas as pd

from modalshift.model import InputError, Problem
from modalshift.replication import paper
from modalshift.replication.instances import stand_in
from modalshift.replication.setting import Setting, adjusted
from modalshift.solvers.corridor import as_corridor
from modalshift.study.contenders import Contender, summary, with_columns
from modalshift.study.runner.job import Job, Row

INSTANCE = ["instance", "source", "legs", "earliest_h", "latest_h"]
STAND_IN = "stand-in"
#: Table 8 has the stand-ins of seed 0, comparisons those from 1, and tuning those from here.
FIRST_TUNING_SEED = 1_000_000
Instances = list[tuple[Row, Problem]]


def stand_ins(
    setting: Setting, sizes: Iterable[int], seeds: Iterable[int]
) -> Iterator[tuple[str, Problem]]:
    """Generated corridors with the configured rates, from which their windows follow too."""
    seeds = list(seeds)
    for legs in sizes:
        yield from ((STAND_IN, stand_in(legs, seed, like=setting.problem)) for seed in seeds)


def numbered(
    setting: Setting, found: Iterable[tuple[str, Problem]], reading: str = "table5"
) -> Instances:
    """Corridors with the config applied, each with the labels of `INSTANCE`."""
    instances = []
    for number, (source, problem) in enumerate(found, 1):
        if not problem.shipments:
            raise InputError(f"instance {number} lists no shipment; add a shipments table")
        problem = paper.under(reading, adjusted(problem, setting.config))
        plain = Problem(problem.network, problem.shipments)
        line = as_corridor(plain, f"instance {number}: this experiment")
        labels = number, source, len(line.link), line.earliest_h, line.latest_h
        instances.append((dict(zip(INSTANCE, labels, strict=True)), problem))
    return instances


def contest(
    setting: Setting, instances: Instances, contenders: Iterable[Contender], **labels: object
) -> list[Job]:
    """Each contender on each instance: the configured repeats if it is seeded, or else one run."""
    config = setting.config
    return [
        job
        for each in contenders
        for own, problem in instances
        for job in each.jobs(
            problem, own | labels, config.repeats if each.seeded else 1, config.seed
        )
    ]


def optima(runs: pd.DataFrame) -> "pd.Series[float]":
    """The proven optimum of each instance that has one."""
    runs = with_columns(runs, ["total_cost"])
    return runs[runs["status"] == "optimal"].groupby("instance")["total_cost"].min()


def by_instance(runs: pd.DataFrame, optimum: "pd.Series[float]") -> pd.DataFrame:
    """A row for each solver on each instance with an optimum: its best run, hits and time."""
    runs, rows = with_columns(runs, ["total_cost", "cpu_s"]), []
    for _, own in runs[runs["instance"].isin(optimum.index)].groupby(
        ["instance", "solver"], sort=False
    ):
        first = own.iloc[0]
        cells = summary(own, optimum[first["instance"]])
        row = {**first[[*INSTANCE, "solver"]].to_dict(), "optimum": optimum[first["instance"]]}
        rows.append(row | {key: cells[key] for key in _SUMMED} | {"cpu_s": own["cpu_s"].median()})
    return pd.DataFrame(rows, columns=[*INSTANCE, "solver", "optimum", *_SUMMED, "cpu_s"])


_SUMMED = ("cost", "gap_pct", "mean_gap_pct", "hit_pct", "valid_pct")
