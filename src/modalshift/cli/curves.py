"""``modalshift tax-curve``, ``frontier`` and ``deadline-curve``."""

import math
import warnings
from argparse import Namespace
from collections.abc import Callable

import pandas as pd

from modalshift import analysis
from modalshift.analysis.summary import split_names, terminal_ranges
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.outputs import save
from modalshift.cli.solve import report_no_plan
from modalshift.cli.terminal import DONE, INTERRUPTED, say, show, show_json, show_table
from modalshift.io.output.files import frame_csv
from modalshift.model import InputNotice, Problem, Result, Status
from modalshift.pages.columns import cell, heading, is_text, with_safe_limits
from modalshift.solvers import solve
from modalshift.solvers.limits import OUT_OF_TIME

_MOST_ROWS = 40
#: No one solve of a curve may take more of the time that is left.
_SHARE_OF_TIME = 1 / 3


def tax_curve(arguments: Namespace) -> int:
    """The optimal plan over each range of taxes."""
    problem = checked_problem(arguments)
    return _run(arguments, problem, analysis.tax_curve, max_tax=arguments.max_tax)


def frontier(arguments: Namespace) -> int:
    """The plans that trade cost against CO2."""
    return _run(arguments, checked_problem(arguments), analysis.frontier, points=arguments.points)


def deadline_curve(arguments: Namespace) -> int:
    """The least cost at each deadline."""
    problem = checked_problem(arguments)
    if notice := analysis.curves.replaced_deadlines(problem):
        warnings.warn(InputNotice(notice), stacklevel=1)
    problem = problem.with_deadline(math.inf)
    return _run(arguments, problem, analysis.deadline_curve, points=arguments.points)


def _run(
    arguments: Namespace, problem: Problem, compute: Callable[..., pd.DataFrame], **extent: float
) -> int:
    with searching(arguments, _SHARE_OF_TIME) as clock:
        problem = servable(arguments, problem)[0]
        curve = compute(problem, **extent, **solver_options(arguments))
        if curve.empty:
            result = solve(problem, **solver_options(arguments))
            if result.plan:  # It came too late for the curve.
                result = Result(Status.UNKNOWN, result.solver, note=OUT_OF_TIME)
            return report_no_plan(arguments, problem, result, clock)
    code = INTERRUPTED if clock.interrupted else DONE
    if arguments.csv:
        save(arguments.csv, frame_csv(curve))
    if arguments.plot:
        from modalshift.plot.curves import draw_curve
        from modalshift.plot.style import save_figure

        save_figure(lambda figure: draw_curve(figure, curve), [arguments.plot])
        say(f"Saved {arguments.plot}")
    proven, several = bool(curve["proven"].all()), not problem.is_single
    terminals = terminal_ranges(curve) if several and "tax_from" in curve else None
    if arguments.json:
        data = {"status": "optimal" if proven else "feasible", "points": _records(curve)}
        show_json(data | ({} if terminals is None else {"terminals": _records(terminals)}))
        return code

    if "tax_from" not in curve and (several or arguments.points):
        points = arguments.points or analysis.curves.POINTS_FOR_MANY_SHIPMENTS
        show(f"Solved at {points} even steps; other plans may lie between these.")
    if "deadline_h" in curve and len(problem.shipments) > 1:
        show("In each row, all shipments have the one deadline shown, and not their own.")
    show("Every row is proven." if proven else "Not proven: a search reached its limit.")
    if "selected_by_tax" in curve:
        show("The cost of a ton avoided is given against the plan above, and against the first.")
    show()
    curve = with_safe_limits(curve).drop(columns="sampled", errors="ignore")
    if several:
        curve = curve.drop(columns="time_h")
        curve["investments"] = curve["investments"].map(split_names).map(len)
        curve = curve.rename(columns={"investments": "terminals"})
        _show_frame(curve.drop(columns="proven"))
    else:
        curve.insert(0, "plan", range(1, len(curve) + 1))
        _show_frame(curve.drop(columns=["proven", "investments", "route"]))
        _show_frame(curve[["plan", "route", "investments"]])
    if terminals is not None and len(terminals):
        show("The taxes at which each terminal is built:")
        _show_frame(with_safe_limits(terminals))
    return code


def _show_frame(frame: pd.DataFrame) -> None:
    if len(frame) > _MOST_ROWS:
        show(f"The first and last of {len(frame):,} rows (--csv saves all):")
        frame = pd.concat([frame.head(_MOST_ROWS - 10), frame.tail(10)])
    names = list(frame.columns)
    rows = [list(map(cell, names, row)) for row in frame.itertuples(index=False)]
    show_table(
        list(map(heading, names)), rows, [i for i, n in enumerate(names) if is_text(frame[n])]
    )


def _records(frame: pd.DataFrame) -> list[dict[str, object]]:
    """Rows for JSON, which has no NaN or infinity."""
    return [
        {
            str(k): None if isinstance(v, float) and not math.isfinite(v) else v
            for k, v in row.items()
        }
        for row in frame.to_dict("records")
    ]
