"""Plan and bound over time on large cases, beside the MILP."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalshift.extensions.experiments.benchmark import harness_jobs
from modalshift.pages.markup import Grid
from modalshift.plot.solvers import solver_looks
from modalshift.plot.style import PAGE_WIDTH, legend_below, plain_numbers
from modalshift.study.contenders import label
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runs import with_columns

PAPER_ONLY = True
FILES = ("benchmark_large.csv", "benchmark_course.csv", "benchmark_large.md", "benchmark_large.png")
TIMED = True
#: A case whose gap is never above this share would be one flat line, and gets no panel.
_LEAST_GAP_DRAWN = 0.005
_HEADINGS = {
    "case": "Case",
    "seed": "Seed",
    "solver": "Solver",
    "status": "Status",
    "first_plan_s": "First plan (s)",
    "exact_s": "Time (s)",
    "gap_pct": "Gap (%)",
    "peak_mb": "Peak (MB)",
    "note": "Note",
}


def jobs(context: Context, settings: dict[str, Any]) -> list[Job]:
    """Each solver on each case and seed, in a process of its own."""
    return harness_jobs("large_cases", context, settings, "benchmark_large")


def tables(context: Context, settings: object, runs: pd.DataFrame) -> Tables:
    """How each run ended, and the course of its best plan and its bound."""
    runs = with_columns(runs, [*_HEADINGS, "total_cost", "course"])
    points = []
    for run in runs.dropna(subset="course").to_dict("records"):
        for time_s, cost, bound in run["course"]:
            points.append([run["case"], run["seed"], run["solver"], time_s, cost, bound])
    course = pd.DataFrame(points, columns=["case", "seed", "solver", "time_s", "plan", "bound"])
    return {"benchmark_large": runs[[*_HEADINGS, "total_cost"]], "benchmark_course": course}


def grids(results: Results) -> Grids:
    """The table of benchmark_large.md."""
    frame = results["benchmark_large"]
    frame = frame.assign(peak_mb=frame["peak_mb"].round(), solver=frame["solver"].map(label))
    caption = "Each gap is to the solver's own bound."
    return {"benchmark_large": [Grid.of(frame, _HEADINGS, caption)]}


def figures(results: Results) -> Figures:
    """A panel for each case."""
    return {"benchmark_large": results.drawing(_draw, "benchmark_course", needs="plan")}


def section(results: Results) -> None:
    """The benchmark is no part of the report."""


def _draw(figure: Figure, course: pd.DataFrame) -> None:
    """The first seed of each case that has a gap to show, or of all cases if none has."""
    course = course[course["seed"] == 0]
    has_gap = course["bound"] < (1 - _LEAST_GAP_DRAWN) * course["plan"]
    if has_gap.any():
        course = course[course["case"].isin(course.loc[has_gap, "case"])]
    cases = course.groupby("case", sort=False)
    panel_rows = math.ceil(cases.ngroups / 2)
    figure.set_size_inches(PAGE_WIDTH, 0.7 + 1.8 * panel_rows)
    for number, (case, points) in enumerate(cases, 1):
        axes = figure.add_subplot(panel_rows, 2, number)
        _draw_case(axes, points)
        axes.set(title=str(case), xscale="log", xlabel="Time (s)", ylim=(-8, 8))
        plain_numbers(axes, "x")
    figure.supylabel("Above the best plan (%)", fontsize=9)
    legend_below(figure, 4)


def _draw_case(axes: Axes, points: pd.DataFrame) -> None:
    """Each solver's plan and bound, in percent above the best plan of any solver."""
    looks = solver_looks(points["solver"].map(label))
    best_cost = points["plan"].min()
    for name, solver_points in points.groupby(points["solver"].map(label)):
        for column, dashes in {"plan": "-", "bound": "--"}.items():
            axes.step(
                solver_points["time_s"],
                100 * (solver_points[column] / best_cost - 1),
                where="post",
                label=f"{name}: {column}",
                color=looks[str(name)]["color"],
                linestyle=dashes,
                marker=".",
                markevery=[-1],
            )
