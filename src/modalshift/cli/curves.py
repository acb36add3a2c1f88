"""``modalshift tax-curve``, ``frontier`` and ``deadline-curve``."""

import math
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from modalshift import analysis
from modalshift.analysis.curves import replaced_deadlines, tax_table
from modalshift.analysis.road_alone import road_tax_steps
from modalshift.analysis.summary import KG_PER_TON, finite_rows, terminal_ranges
from modalshift.analysis.taxes import tax_steps
from modalshift.cli.inquiry import LEAST_FOLLOW_UP_S, Inquiry, inquiry
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import notify
from modalshift.io.output.files import frame_csv
from modalshift.model import Problem, Result, Status
from modalshift.pages.report.curves import limit_report, tax_report
from modalshift.solvers import solve
from modalshift.solvers.limits import OUT_OF_TIME

#: No one solve of a curve may take more of the time that is left.
_SHARE_OF_TIME = 1 / 3


def tax_curve(arguments: Namespace) -> int:
    """The optimal plan over each range of taxes."""
    with inquiry(arguments, problem_from(arguments), _SHARE_OF_TIME) as asked:
        problem = asked.problem
        steps, proven = tax_steps(problem, arguments.max_tax, **asked.options)
        if not steps:
            return _without_a_plan(asked)
        asked.clock.grant(LEAST_FOLLOW_UP_S)
        road = (
            road_tax_steps(problem, arguments.max_tax, asked.options) if arguments.report else None
        )
        curve = _per_tonne(tax_table(problem, steps, proven))
        data = _data(curve)
        if not problem.is_single:
            data["terminals"] = finite_rows(_per_tonne(terminal_ranges(curve)))
        report = partial(tax_report, problem, steps, proven, road=road)
        return asked.answer(report, lambda: data, partial(frame_csv, curve), pictured=curve)


def frontier(arguments: Namespace) -> int:
    """The plans that trade cost against CO2."""
    return _run(arguments, problem_from(arguments), analysis.frontier)


def deadline_curve(arguments: Namespace) -> int:
    """The least cost at each deadline."""
    problem = problem_from(arguments)
    if notice := replaced_deadlines(problem):
        notify(notice)
    # Without their deadlines, --skip-unservable leaves out no shipment for being late.
    return _run(arguments, problem.with_deadline(math.inf), analysis.deadline_curve)


def _run(arguments: Namespace, problem: Problem, compute: Callable[..., pd.DataFrame]) -> int:
    with inquiry(arguments, problem, _SHARE_OF_TIME) as asked:
        curve = compute(asked.problem, points=arguments.points, **asked.options)
        if curve.empty:
            return _without_a_plan(asked)
        report = partial(limit_report, asked.problem, curve)
        return asked.answer(report, partial(_data, curve), partial(frame_csv, curve), curve)


def _without_a_plan(asked: Inquiry) -> int:
    result = solve(asked.problem, **asked.options)
    if result.plan:  # It came too late for the curve.
        result = Result(Status.UNKNOWN, result.solver, note=OUT_OF_TIME)
    return asked.answer_without_a_plan(result)


def _per_tonne(taxes: pd.DataFrame) -> pd.DataFrame:
    """A table of taxes, with the same per tonne in two last columns."""
    return taxes.assign(
        tax_from_per_tonne=KG_PER_TON * taxes["tax_from"],
        tax_to_per_tonne=KG_PER_TON * taxes["tax_to"],
    )


def _data(curve: pd.DataFrame) -> dict[str, Any]:
    status = "optimal" if curve["proven"].all() else "feasible"
    return {"status": status, "points": finite_rows(curve)}
