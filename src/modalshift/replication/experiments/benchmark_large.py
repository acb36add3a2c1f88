"""Plan and bound over time on large cases, beside the MILP."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure, require_within
from modalshift.pages.markup import Grid
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import legend_below, plain_numbers
from modalshift.replication.benchmark import processes
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import label, with_columns
from modalshift.study.runner.job import Job

PAPER_ONLY = TIMED = True
_SOLVERS = ("exact", "milp")
#: A case whose gap is never above this would be one flat line, and gets no panel.
_FLAT = 0.005
_FIGURE = {
    "design": "capacity {:.0%}",
    "timetable": "{:g} t a departure",
    "scenarios": "{:g} scenarios",
}
_COLUMNS = {
    "case": "Case",
    "seed": "Seed",
    "solver": "Solver",
    "status": "Status",
    "first_plan_s": "First plan (s)",
}
_COLUMNS |= {"exact_s": "Time (s)", "gap_pct": "Gap (%)", "peak_mb": "Peak (MB)", "note": "Note"}


@dataclass(frozen=True)
class Settings:
    """conf/experiment/benchmark_large.yaml explains each."""

    seeds: int
    cases: tuple[str, ...]

    def __post_init__(self) -> None:
        require_within("seeds, and the number of cases,", [self.seeds, len(self.cases)], 1, 1000)
        for case in self.cases:
            _parsed(case)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """Each solver on each case, in a process of its own."""
    found = []
    for kind, cities, shipments, figure, limit in map(_parsed, own.cases):
        case = (
            f"{shipments:,} on {cities:,} cities"
            + ", daily" * (kind == "timetable")
            + f", {_FIGURE[kind].format(figure)}" * bool(figure)
        )
        for seed, solver in ((seed, solver) for seed in range(own.seeds) for solver in _SOLVERS):
            options = {
                "generator": (kind, cities, seed, shipments, figure),
                "time_limit_s": limit,
                "solver": solver,
            }
            found.append(
                Job(
                    processes.solve_alone,
                    None,
                    options,
                    {"case": case, "solver": solver},
                    seed=seed,
                )
            )
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """Each run's end, and its course."""
    runs = with_columns(runs, [*_COLUMNS, "total_cost", "course"])
    course = [
        (run["case"], run["seed"], run["solver"], *point)
        for run in runs.dropna(subset="course").to_dict("records")
        for point in run["course"]
    ]
    return {
        "benchmark_large": runs[[*_COLUMNS, "total_cost"]],
        "benchmark_course": pd.DataFrame(
            course, columns=["case", "seed", "solver", "time_s", "plan", "bound"]
        ),
    }


def grids(results: Results) -> dict[str, list[Grid]]:
    """benchmark_large.md."""
    frame = results["benchmark_large"]
    frame = frame.assign(peak_mb=frame["peak_mb"].round(), solver=frame["solver"].map(label))
    return {"benchmark_large": [Grid.of(frame, _COLUMNS, "Each gap is to the solver's own bound.")]}


def figures(results: Results) -> Figures:
    """A panel for each case."""
    return {"benchmark_large": results.drawn(_draw, "benchmark_course", "plan")}


def section(results: Results) -> None:
    """The benchmark is no part of the report."""


def _parsed(case: str) -> tuple[str, int, int, float, float]:
    try:
        kind, cities, shipments, figure, limit = case.split()
        parsed = kind, int(cities), int(shipments), float(figure), float(limit)
    except ValueError:
        raise InputError(
            f"write the case '{case}' as KIND CITIES SHIPMENTS FIGURE SECONDS"
        ) from None
    require_choice("kind", kind, _FIGURE)
    require_within("cities", [parsed[1]], 4, 10**6)
    require_within("shipments", [parsed[2]], 1, 10**6)
    require_figure("a case's figure", parsed[3] - (kind == "scenarios"))
    require_figure("a case's time limit", parsed[4], positive=True)
    return parsed


def _draw(figure: Figure, course: pd.DataFrame) -> None:
    course = course[course["seed"] == 0]
    with_gap = course.loc[course["bound"] < (1 - _FLAT) * course["plan"], "case"]
    if len(with_gap):
        course = course[course["case"].isin(with_gap)]
    groups = list(course.groupby("case", sort=False))
    rows = math.ceil(len(groups) / 2)
    looks = solver_looks(map(label, _SOLVERS))
    figure.set_size_inches(7.2, 0.7 + 1.8 * rows)
    for number, (case, points) in enumerate(groups, 1):
        axes, best = figure.add_subplot(rows, 2, number), points["plan"].min()
        for solver in _SOLVERS:
            own = points[points["solver"] == solver]
            for part, dashes in (("plan", "-"), ("bound", "--")) if len(own) else ():
                look: dict[str, Any] = {
                    "color": looks[label(solver)]["color"],
                    "linestyle": dashes,
                    "marker": ".",
                    "markevery": [-1],
                }
                axes.step(
                    own["time_s"],
                    100 * (own[part] / best - 1),
                    where="post",
                    label=f"{label(solver)}: {part}",
                    **look,
                )
        axes.set(title=str(case), xscale="log", xlabel="Time (s)", ylim=(-8, 8))
        plain_numbers(axes, "x")
    figure.supylabel("Above the best plan (%)", fontsize=9)
    legend_below(figure, 4)
