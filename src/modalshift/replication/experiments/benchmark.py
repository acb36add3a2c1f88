"""The exact solver against its peers, and at scale."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from modalshift.io import load
from modalshift.io.cells.workbook import SUFFIXES
from modalshift.model import InputError, InputNotice
from modalshift.model.errors import require_figure, require_within
from modalshift.pages.markup import Grid
from modalshift.replication.benchmark import processes, queries, side_by_side
from modalshift.replication.benchmark.tables import benchmark_grids, draw_benchmark, summarise
from modalshift.replication.config import MOST_REPEATS
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.instances import with_futures
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job

PAPER_ONLY = TIMED = True
_LOADED_ROWS = (100_000, 1_000_000)


@dataclass(frozen=True)
class Settings:
    """conf/experiment/benchmark.yaml explains each."""

    seeds: int
    corridor_legs: tuple[int, ...]
    long_corridor_legs: tuple[int, ...]
    road_cities: tuple[int, ...]
    road_peers_up_to: int
    detour_cities: int
    detour_factors: tuple[float, ...]
    design_cities: int
    design_shipments: int
    design_seeds: int
    design_capacity_shares: tuple[float, ...]
    folder: str | None
    whole_process: bool
    time_limit_s: float
    folder_scenarios: int = 0
    queries_one_way: bool = True

    def __post_init__(self) -> None:
        require_within(
            "seeds", [self.seeds, self.design_seeds, self.folder_scenarios], 0, MOST_REPEATS
        )
        require_within("legs", self.corridor_legs + self.long_corridor_legs, 2, 100_000)
        require_within(
            "cities", [*self.road_cities, self.detour_cities, self.design_cities], 4, 10**6
        )
        require_within("design_shipments", [self.design_shipments], 2, 1_000_000)
        require_figure("time_limit_s", self.time_limit_s, positive=True)
        for figure in self.design_capacity_shares + self.detour_factors:
            require_figure("each capacity share and detour factor", figure)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """Generated instances are made by the job itself, so that only one is in memory at a time."""
    found = list[Job]()
    limit = {"time_limit_s": own.time_limit_s}

    def add(group: str, case: str, size: int, seeds: int, peers: bool, *more: float) -> None:
        work = side_by_side.compare if peers else processes.solve_alone
        for seed in range(seeds):
            options = {**limit, "generator": (group, size, seed, *more)}
            labels = {"group": group, "case": case, "size": size}
            found.append(Job(work, None, options, labels, seed=seed))

    for group, sizes in ("corridor", own.corridor_legs), ("long corridor", own.long_corridor_legs):
        for legs in sizes:
            add(group, f"{legs:,} legs", legs, own.seeds, True)
    for size in own.road_cities:
        add("road", f"{size:,} cities", size, own.seeds, size <= own.road_peers_up_to)
    for factor in own.detour_factors:
        add("detour", f"{factor:g} times as long", own.detour_cities, own.seeds, True, factor)
    for share in own.design_capacity_shares:
        case = f"capacity {share:.0%} of all tons" if share else "no capacities"
        add("design", case, own.design_cities, own.design_seeds, False, own.design_shipments, share)
    seen: dict[str, str] = {}
    for path in _networks(own.folder):
        if (path / queries.QUERIES).is_file():
            problem, optima = queries.read_queries(path, own.queries_one_way)
            labels = {"group": "queries", "case": path.name, "size": len(problem.network.links)}
            found.append(Job(queries.time_queries, problem, {**limit, "optima": optima}, labels))
            continue
        problem = load(path).with_policy(carbon_tax=setting.config.carbon_tax)
        if not problem.shipments:
            raise InputError(f"{path} lists no shipment; add a shipments table, or move it away")
        if (first := seen.setdefault(problem.fingerprint, path.name)) != path.name:
            text = f"{path.name} is the same problem as {first}, and is measured only once"
            warnings.warn(InputNotice(text), stacklevel=1)
            continue
        labels = {"group": "folder", "case": path.name, "size": len(problem.network.links)}
        found.append(Job(side_by_side.compare, problem, limit, labels))
        if own.folder_scenarios and len(problem.shipments) > 1 and not problem.scenarios:
            futures, case = (
                with_futures(problem, own.folder_scenarios, 0),
                f"{path.name}, {own.folder_scenarios} scenarios",
            )
            found.append(Job(side_by_side.compare, futures, limit, {**labels, "case": case}))
    if own.whole_process:
        found.append(Job(processes.command_line, None, {}, {"group": "command line", "case": ""}))
        for rows in _LOADED_ROWS:
            labels = {"group": "loading", "case": f"{rows:,} links", "size": rows}
            found.append(Job(processes.load_alone, None, {"rows": rows}, labels))
    if not found:
        raise InputError("the benchmark has nothing to measure; give it a size or a folder")
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """A row for each size or network."""
    return {"benchmark": summarise(runs)}


def grids(results: Results) -> dict[str, list[Grid]]:
    """benchmark.md, from the same runs as the figure."""
    return {"benchmark": benchmark_grids(summarise(results["runs/benchmark"]))}


def figures(results: Results) -> Figures:
    """The time of each solver on each case."""
    return {"benchmark": results.drawn(draw_benchmark, "runs/benchmark", "exact_s")}


def section(results: Results) -> None:
    """The benchmark is no part of the report."""


def _networks(folder: str | None) -> list[Path]:
    if folder is None:
        return []
    if (Path(folder) / queries.QUERIES).is_file():
        return [Path(folder)]
    entries = sorted(Path(folder).iterdir()) if Path(folder).is_dir() else []
    found = [p for p in entries if (p.is_dir() or p.suffix in SUFFIXES) and p.name[0] not in ".~"]
    if not found:
        raise InputError(f"{folder} holds no network; name a folder of CSV folders or workbooks")
    return found
