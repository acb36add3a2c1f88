"""The jobs of ``experiment=benchmark_large``: the exact solver and the MILP on large cases."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

from benchmark import processes
from benchmark.recipes import Recipe
from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure, require_within
from modalshift.study.experiment import Context
from modalshift.study.runner.job import Job

_SOLVERS = ("exact", "milp")
#: For each kind of case, how its name words the recipe's figure.
_FIGURE_FORMATS = {
    "design": "capacity {:.0%}",
    "timetable": "{:g} t a departure",
    "services": "",
    "pooled": "",
    "scenarios": "{:g} scenarios",
    "periods": "{:g} periods",
    "sites": "capacity {:g} times the tons",
    "hubs": "{:g} hubs",
    "links": "{:g} links to build",
    "timed": "{:g} scheduled links",
}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/benchmark_large.yaml explains each setting."""

    seeds: int
    cases: tuple[str, ...]

    def __post_init__(self) -> None:
        require_within("seeds, and the number of cases,", [self.seeds, len(self.cases)], 1, 1000)
        for text in self.cases:
            _parse_case(text)


class _Case(NamedTuple):
    recipe: Recipe
    time_limit_s: float


def jobs(context: Context, settings: Settings) -> list[Job]:
    """Each solver on each case and seed, in a process of its own."""
    cases = [_parse_case(text) for text in settings.cases]
    all_jobs = []
    for case, seed, solver in itertools.product(cases, range(settings.seeds), _SOLVERS):
        options = {
            "recipe": replace(case.recipe, seed=seed),
            "time_limit_s": case.time_limit_s,
            "solver": solver,
        }
        labels = {"case": _case_name(case.recipe), "solver": solver}
        all_jobs.append(Job(processes.solve_alone, None, options, labels, seed=seed))
    return all_jobs


def _parse_case(text: str) -> _Case:
    try:
        kind, cities, shipments, figure, seconds = text.split()
        recipe = Recipe(kind, size=int(cities), shipments=int(shipments), figure=float(figure))
        time_limit_s = float(seconds)
    except ValueError:
        raise InputError(
            f"write the case '{text}' as KIND CITIES SHIPMENTS FIGURE SECONDS"
        ) from None
    require_choice("kind", kind, _FIGURE_FORMATS)
    require_within("cities", [recipe.size], 4, 1_000_000)
    require_within("shipments", [recipe.shipments], 1, 1_000_000)
    require_figure("a case's figure", recipe.figure)
    _check_counts(recipe)
    require_figure("a case's time limit", time_limit_s, positive=True)
    return _Case(recipe, time_limit_s)


def _check_counts(recipe: Recipe) -> None:
    kind = recipe.kind
    if kind in ("scenarios", "periods", "hubs") and recipe.figure < 1:
        raise InputError(f"a case's number of {kind} must be 1 or more, not {recipe.figure:g}")
    pairs = recipe.size**2
    if kind == "hubs" and recipe.shipments != pairs:
        raise InputError(f"a case of hubs has a shipment for each pair of cities: write {pairs}")
    if kind in ("links", "timed"):
        other_pairs = pairs - recipe.size
        require_within("a case's number of links", [int(recipe.figure)], recipe.size, other_pairs)
        require_within("shipments", [recipe.shipments], 1, other_pairs)


def _case_name(recipe: Recipe) -> str:
    places = "sites" if recipe.kind == "sites" else "cities"
    name = f"{recipe.shipments:,} on {recipe.size:,} {places}"
    if recipe.kind == "timetable":
        name += ", daily"
    if recipe.kind in ("services", "pooled"):
        name += ", with vehicles" if recipe.kind == "services" else ", with pooled vehicles"
    elif recipe.figure:
        name += ", " + _FIGURE_FORMATS[recipe.kind].format(recipe.figure)
    return name
