"""``modalshift tax-curve``, ``frontier`` and ``deadline-curve``."""

import math
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from modalshift import analysis
from modalshift.analysis.curves import POINTS_FOR_MANY_SHIPMENTS, replaced_deadlines, tax_table
from modalshift.analysis.summary import KG_PER_TON, split_names, terminal_ranges
from modalshift.analysis.taxes import tax_steps
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.follow_up import report_no_plan
from modalshift.cli.outputs import circumstances, save, save_curve_picture, save_report
from modalshift.cli.question import currency_of
from modalshift.cli.terminal import (
    DONE,
    Column,
    exit_code,
    json_records,
    notify,
    show,
    show_json,
    show_table,
)
from modalshift.io.output.files import frame_csv
from modalshift.model import Problem, Result, Status
from modalshift.pages.columns import cell, heading, is_text, with_prices_per_tonne, with_safe_limits
from modalshift.solvers import solve
from modalshift.solvers.limits import OUT_OF_TIME, Budget

#: Of a longer table, the terminal shows only so many first and last rows.
_FIRST_ROWS = 30
_LAST_ROWS = 10
#: No one solve of a curve may take more of the time that is left.
_SHARE_OF_TIME = 1 / 3
_TAX_HEADINGS = {
    "tax_from": "Per kg, from",
    "tax_to": "to",
    "tax_from_per_tonne": "Per tonne, from",
    "tax_to_per_tonne": "to",
}


def tax_curve(arguments: Namespace) -> int:
    """The optimal plan over each range of taxes."""
    problem = checked_problem(arguments)
    with searching(arguments, _SHARE_OF_TIME) as clock:
        problem, skipped = servable(arguments, problem)
        steps, proven = tax_steps(problem, arguments.max_tax, **solver_options(arguments))
        if not steps:
            return _without_a_plan(arguments, problem, clock)
        if arguments.report:
            from modalshift.pages.report.tax_curve import tax_report

            known = circumstances(arguments, clock, skipped)
            save_report(arguments, tax_report(problem, steps, proven, known))
    curve = tax_table(problem, steps, proven)
    _save_files(arguments, problem, _per_tonne(curve))
    terminals = None if problem.is_single else terminal_ranges(curve)
    if arguments.json:
        data = _data(_per_tonne(curve))
        if terminals is not None:
            data["terminals"] = json_records(_per_tonne(terminals))
        show_json(data)
    else:
        _show_introduction(arguments, problem, curve)
        _show_plans(problem, with_prices_per_tonne(curve))
        if terminals is not None and not terminals.empty:
            show("The taxes at which each terminal is built:")
            _show_frame(with_prices_per_tonne(terminals))
    return exit_code(clock, DONE)


def frontier(arguments: Namespace) -> int:
    """The plans that trade cost against CO2."""
    compute = partial(analysis.frontier, points=arguments.points)
    return _run(arguments, checked_problem(arguments), compute)


def deadline_curve(arguments: Namespace) -> int:
    """The least cost at each deadline."""
    problem = checked_problem(arguments)
    if notice := replaced_deadlines(problem):
        notify(notice)
    compute = partial(analysis.deadline_curve, points=arguments.points)
    # Without their deadlines, --skip-unservable leaves out no shipment for being late.
    return _run(arguments, problem.with_deadline(math.inf), compute)


def _run(arguments: Namespace, problem: Problem, compute: Callable[..., pd.DataFrame]) -> int:
    """Compute a curve, save it and print it; or say why there is no plan."""
    with searching(arguments, _SHARE_OF_TIME) as clock:
        problem, _ = servable(arguments, problem)
        curve = compute(problem, **solver_options(arguments))
        if curve.empty:
            return _without_a_plan(arguments, problem, clock)
    _save_files(arguments, problem, curve)
    if arguments.json:
        show_json(_data(curve))
    else:
        _show_introduction(arguments, problem, curve)
        _show_plans(problem, with_safe_limits(curve))
    return exit_code(clock, DONE)


def _without_a_plan(arguments: Namespace, problem: Problem, clock: Budget) -> int:
    result = solve(problem, **solver_options(arguments))
    if result.plan:  # It came too late for the curve.
        result = Result(Status.UNKNOWN, result.solver, note=OUT_OF_TIME)
    return report_no_plan(arguments, problem, result, clock)


def _per_tonne(taxes: pd.DataFrame) -> pd.DataFrame:
    """A table of taxes, with the same per tonne in two last columns."""
    return taxes.assign(
        tax_from_per_tonne=KG_PER_TON * taxes["tax_from"],
        tax_to_per_tonne=KG_PER_TON * taxes["tax_to"],
    )


def _save_files(arguments: Namespace, problem: Problem, curve: pd.DataFrame) -> None:
    if arguments.csv:
        save(arguments.csv, frame_csv(curve))
    if arguments.plot:
        save_curve_picture(arguments.plot, curve, currency_of(arguments, problem))


def _data(curve: pd.DataFrame) -> dict[str, Any]:
    status = "optimal" if curve["proven"].all() else "feasible"
    return {"status": status, "points": json_records(curve)}


def _show_introduction(arguments: Namespace, problem: Problem, curve: pd.DataFrame) -> None:
    if "sampled" in curve and curve["sampled"].any():
        points = arguments.points or POINTS_FOR_MANY_SHIPMENTS
        show(f"Solved at {points} even steps; other plans may lie between these.")
    if "deadline_h" in curve and len(problem.shipments) > 1:
        show("In each row, all shipments have the one deadline shown, and not their own.")
    if curve["proven"].all():
        show("Every row is proven.")
    else:
        show("Not proven: a search reached its limit.")
    if "tax_from" in curve:
        money = currency_of(arguments, problem) or "the tables' money"
        show(f"The tax is in {money}, per kg and per tonne of CO2.")
    if "selected_by_tax" in curve:
        show("The cost of a ton avoided is given against the plan above, and against the first.")
    show()


def _show_plans(problem: Problem, curve: pd.DataFrame) -> None:
    """One shipment's routes get a table of their own. For many, what is built is counted."""
    table = curve.drop(columns=["proven", "sampled"], errors="ignore")
    built = [name for name in ("investments", "built_links") if name in table]
    if problem.is_single:
        table.insert(0, "plan", range(1, len(table) + 1))
        _show_frame(table.drop(columns=["route", *built]))
        _show_frame(table[["plan", "route", *built]])
    else:
        for name in built:
            table[name] = table[name].map(split_names).map(len)
        _show_frame(table.drop(columns="time_h").rename(columns={"investments": "terminals"}))


def _show_frame(frame: pd.DataFrame) -> None:
    if len(frame) > _FIRST_ROWS + _LAST_ROWS:
        show(f"The first and last of {len(frame):,} rows (--csv saves all):")
        frame = pd.concat([frame.head(_FIRST_ROWS), frame.tail(_LAST_ROWS)])
    columns = []
    for name in frame.columns:
        cells = [cell(name, value) for value in frame[name]]
        columns.append(
            Column(_TAX_HEADINGS.get(name) or heading(name), cells, is_text=is_text(frame[name]))
        )
    show_table(columns)
