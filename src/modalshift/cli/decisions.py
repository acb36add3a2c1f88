"""``modalshift investments`` and ``sensitivity``."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from modalshift.analysis.break_even import break_evens
from modalshift.analysis.many_solves import ManySolves, many_solves
from modalshift.analysis.summary import finite_rows, split_names
from modalshift.analysis.tornado import DEMAND, factors_of, require_share, sensitivities
from modalshift.cli.inquiry import inquiry
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import ProgressLines, TallyLines, notify
from modalshift.io.output.files import frame_csv
from modalshift.model import Result
from modalshift.pages.report.content import Report
from modalshift.pages.report.decisions import investments_report, sensitivity_report
from modalshift.pages.report.plan import plan_report

#: In JSON, these cells are lists of names.
_NAME_LISTS = ("investments", "built_links", "opened", "closed")


def investments(arguments: Namespace) -> int:
    """The break-even investment of every candidate."""
    return _answer(arguments, "candidates", break_evens, investments_report)


def sensitivity(arguments: Namespace) -> int:
    """The optimum with each figure moved down and up."""
    require_share(arguments.by)
    report = partial(sensitivity_report, by=arguments.by)
    return _answer(arguments, "rows", partial(_sensitivities, arguments), report)


def _sensitivities(arguments: Namespace, base: Result, solves: ManySolves) -> pd.DataFrame:
    assert base.problem is not None
    factors = factors_of(base.problem)
    if arguments.tons is not None:
        notify("the demand is not moved, as --tons fixes it")
        factors = [factor for factor in factors if factor.name != DEMAND]
    return sensitivities(base, factors, arguments.by, solves)


def _answer(
    arguments: Namespace,
    key: str,
    compute: Callable[[Result, ManySolves], pd.DataFrame],
    report: Callable[[Report, pd.DataFrame], Report],
) -> int:
    """``key`` holds the rows in JSON, and ``report`` adds them to the report on the plan."""
    with inquiry(arguments, problem_from(arguments)) as asked:
        options = asked.options | {"progress": TallyLines(), "jobs": arguments.jobs}
        with many_solves(**options) as solves:
            base = solves.base(asked.problem, ProgressLines())
            table = compute(base, solves)
        if base.evaluation is None:
            return asked.answer_without_a_plan(base, **{key: []})
        road = asked.by_road(asked.problem)
        return asked.answer(
            report=lambda known: report(plan_report(base, known, road), table),
            data=partial(_data, base, table, key, asked.units.currency),
            csv=partial(frame_csv, table),
            pictured=None if table.empty else table,
        )


def _data(base: Result, table: pd.DataFrame, key: str, currency: str) -> dict[str, Any]:
    assert base.evaluation is not None
    rows = finite_rows(table)
    for row in rows:
        row |= {name: split_names(row[name]) for name in _NAME_LISTS if name in row}
    return {
        "status": base.status.value,
        "total_cost": base.total_cost,
        "co2_kg": base.co2_kg,
        "investments": base.evaluation.investments,
        "currency": currency or None,
        key: rows,
    }
