"""The jobs of ``experiment=benchmark``: the exact solver against its peers, and at scale."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from benchmark import processes, queries, side_by_side
from benchmark.recipes import Recipe
from modalshift.extensions.generators import with_futures, with_periods
from modalshift.io import load
from modalshift.io.cells.workbook import SUFFIXES
from modalshift.model import InputError, InputNotice, Problem
from modalshift.model.errors import require_figure, require_within
from modalshift.study.config import MOST_REPEATS
from modalshift.study.experiment import Context
from modalshift.study.runner.job import Job, Row

#: The sizes of the links tables whose loading is timed.
_LOADED_ROWS = (100_000, 1_000_000)


@dataclass(frozen=True)
class Settings:
    """conf/experiment/benchmark.yaml explains each setting."""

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
    folder_periods: int = 0
    queries_one_way: bool = True

    def __post_init__(self) -> None:
        counts = [self.seeds, self.design_seeds, self.folder_scenarios, self.folder_periods]
        require_within("seeds", counts, 0, MOST_REPEATS)
        require_within("legs", self.corridor_legs + self.long_corridor_legs, 2, 100_000)
        cities = [*self.road_cities, self.detour_cities, self.design_cities]
        require_within("cities", cities, 4, 1_000_000)
        require_within("design_shipments", [self.design_shipments], 2, 1_000_000)
        require_figure("time_limit_s", self.time_limit_s, positive=True)
        for figure in self.design_capacity_shares + self.detour_factors:
            require_figure("each capacity share and detour factor", figure)


def jobs(context: Context, settings: Settings) -> list[Job]:
    """The generated cases, the networks in the folder, and the timings of a whole process."""
    all_jobs = _generated_jobs(settings)
    if settings.folder is not None:
        all_jobs += _folder_jobs(settings.folder, settings, context.config.carbon_tax)
    if settings.whole_process:
        all_jobs += _whole_process_jobs()
    if not all_jobs:
        raise InputError("the benchmark has nothing to measure; give it a size or a folder")
    return all_jobs


def _generated_jobs(settings: Settings) -> list[Job]:
    """Each job makes its own instance from a recipe, so that only one is in memory at a time."""
    generated = []

    def add(work: Callable[[Job], list[Row]], recipe: Recipe, case: str, seeds: int) -> None:
        labels = {"group": recipe.kind, "case": case, "size": recipe.size}
        for seed in range(seeds):
            options = {"time_limit_s": settings.time_limit_s, "recipe": replace(recipe, seed=seed)}
            generated.append(Job(work, None, options, labels, seed=seed))

    with_peers = side_by_side.compare
    alone = processes.solve_alone
    for legs in settings.corridor_legs:
        add(with_peers, Recipe("corridor", legs), f"{legs:,} legs", settings.seeds)
    for legs in settings.long_corridor_legs:
        add(with_peers, Recipe("long corridor", legs), f"{legs:,} legs", settings.seeds)
    for cities in settings.road_cities:
        work = with_peers if cities <= settings.road_peers_up_to else alone
        add(work, Recipe("road", cities), f"{cities:,} cities", settings.seeds)
    for factor in settings.detour_factors:
        recipe = Recipe("detour", settings.detour_cities, figure=factor)
        add(with_peers, recipe, f"{factor:g} times as long", settings.seeds)
    for share in settings.design_capacity_shares:
        recipe = Recipe(
            "design", settings.design_cities, shipments=settings.design_shipments, figure=share
        )
        case = f"capacity {share:.0%} of all tons" if share else "no capacities"
        add(alone, recipe, case, settings.design_seeds)
    return generated


def _folder_jobs(folder: str, settings: Settings, carbon_tax: float) -> list[Job]:
    options = {"time_limit_s": settings.time_limit_s}
    name_of_fingerprint: dict[str, str] = {}
    folder_jobs = []
    for path in _network_paths(folder):
        if (path / queries.QUERIES_FILE).is_file():
            problem, optima = queries.read_queries(path, settings.queries_one_way)
            labels = _labels("queries", path.name, problem)
            query_options = {**options, "optima": optima}
            folder_jobs.append(Job(queries.time_queries, problem, query_options, labels))
            continue
        problem = load(path).with_policy(carbon_tax=carbon_tax)
        if not problem.shipments:
            raise InputError(f"{path} lists no shipment; add a shipments table, or move it away")
        if twin := name_of_fingerprint.get(problem.fingerprint):
            text = f"{path.name} is the same problem as {twin}, and is measured only once"
            warnings.warn(InputNotice(text), stacklevel=1)
            continue
        name_of_fingerprint[problem.fingerprint] = path.name
        labels = _labels("folder", path.name, problem)
        folder_jobs.append(Job(side_by_side.compare, problem, options, labels))
        for case, variant in _with_cases(problem, settings):
            labels = _labels("folder", f"{path.name}, {case}", problem)
            folder_jobs.append(Job(side_by_side.compare, variant, options, labels))
    return folder_jobs


def _with_cases(problem: Problem, settings: Settings) -> Iterator[tuple[str, Problem]]:
    """A problem of many shipments in some scenarios, and in as many scenarios as periods."""
    if len(problem.shipments) == 1 or problem.has_cases:
        return
    if count := settings.folder_scenarios:
        yield f"{count} scenarios", with_futures(problem, count, seed=0)
    if count := settings.folder_periods:
        uncertain = with_futures(problem, count, seed=0)
        yield f"{count} periods of {count} scenarios", with_periods(uncertain, count)


def _whole_process_jobs() -> list[Job]:
    process_jobs = [Job(processes.command_line, None, {}, {"group": "command line", "case": ""})]
    for rows in _LOADED_ROWS:
        labels = {"group": "loading", "case": f"{rows:,} links", "size": rows}
        process_jobs.append(Job(processes.load_alone, None, {"rows": rows}, labels))
    return process_jobs


def _labels(group: str, case: str, problem: Problem) -> Row:
    return {"group": group, "case": case, "size": len(problem.network.links)}


def _network_paths(folder: str) -> list[Path]:
    """The folders and workbooks in a folder, or that folder itself if it has queries."""
    if (Path(folder) / queries.QUERIES_FILE).is_file():
        return [Path(folder)]
    paths = []
    if Path(folder).is_dir():
        for path in sorted(Path(folder).iterdir()):
            is_hidden_or_lock = path.name.startswith((".", "~"))
            if (path.is_dir() or path.suffix in SUFFIXES) and not is_hidden_or_lock:
                paths.append(path)
    if not paths:
        raise InputError(f"{folder} holds no network; name a folder of CSV folders or workbooks")
    return paths
