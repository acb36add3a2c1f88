"""``modalshift investments`` and ``sensitivity``."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from modalshift.analysis.break_even import break_evens
from modalshift.analysis.factors import DEMAND, factors_of
from modalshift.analysis.many_solves import ManySolves, many_solves
from modalshift.analysis.summary import split_names
from modalshift.analysis.tornado import require_share, sensitivities
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.follow_up import report_no_plan
from modalshift.cli.outputs import circumstances, save, save_decisions_picture, save_report
from modalshift.cli.plan_view import status_line
from modalshift.cli.question import currency_of
from modalshift.cli.terminal import (
    DONE,
    Column,
    ProgressLines,
    TallyLines,
    exit_code,
    json_records,
    notify,
    show,
    show_json,
    show_table,
)
from modalshift.io.output.files import frame_csv
from modalshift.model import Result
from modalshift.model.display import Columns
from modalshift.pages.report import decision_words as words
from modalshift.pages.report.content import Circumstances, Report
from modalshift.pages.report.decisions import investments_report, sensitivity_report
from modalshift.pages.report.overview import design_text
from modalshift.pages.report.tables import as_text, shown_columns
from modalshift.pages.report.units import Kind, Units

_MOST_SHOWN = 60
#: In JSON, these cells are lists of names.
_NAME_LISTS = ("investments", "built_links", "opened", "closed")


class _Question(NamedTuple):
    """What the two commands do differently. ``key`` holds the rows in JSON."""

    key: str
    compute: Callable[[Result, ManySolves], pd.DataFrame]
    columns: Callable[[pd.DataFrame], Columns]
    findings: Callable[[pd.DataFrame, Units], Sequence[str]]
    explanation: str
    report: Callable[[Result, pd.DataFrame, Circumstances], Report]


def investments(arguments: Namespace) -> int:
    """The break-even investment of every candidate."""
    question = _Question(
        key="candidates",
        compute=break_evens,
        columns=words.candidate_columns,
        findings=words.candidate_findings,
        explanation=words.BREAK_EVEN,
        report=investments_report,
    )
    return _answer(arguments, question)


def sensitivity(arguments: Namespace) -> int:
    """The optimum with each figure moved down and up."""
    require_share(arguments.by)
    question = _Question(
        key="rows",
        compute=partial(_sensitivities, arguments),
        columns=words.change_columns,
        findings=words.change_findings,
        explanation=words.KEEPING,
        report=sensitivity_report,
    )
    return _answer(arguments, question)


def _sensitivities(arguments: Namespace, base: Result, solves: ManySolves) -> pd.DataFrame:
    assert base.problem is not None
    factors = factors_of(base.problem)
    if arguments.tons is not None:
        notify("the demand is not moved, as --tons fixes it")
        factors = [factor for factor in factors if factor.name != DEMAND]
    return sensitivities(base, factors, arguments.by, solves)


def _answer(arguments: Namespace, question: _Question) -> int:
    """Solve, save what is asked for, and print the table; or say why there is no plan."""
    problem = checked_problem(arguments)
    with searching(arguments) as clock:
        problem, skipped = servable(arguments, problem)
        options = solver_options(arguments) | {"progress": TallyLines(), "jobs": arguments.jobs}
        with many_solves(**options) as solves:
            base = solves.base(problem, ProgressLines())
            if base.evaluation is None:
                return report_no_plan(arguments, problem, base, clock, **{question.key: []})
            table = question.compute(base, solves)
        if arguments.report:
            known = circumstances(arguments, clock, skipped)
            save_report(arguments, question.report(base, table, known))
    units = Units.of(problem.network, currency_of(arguments, problem))
    if arguments.csv:
        save(arguments.csv, frame_csv(table))
    if arguments.plot and table.empty:
        notify(f"{arguments.plot} is not drawn, as the table has no rows")
    elif arguments.plot:
        save_decisions_picture(arguments.plot, table, units.currency)

    if arguments.json:
        data = _data(base, table, question.key, units)
        show_json(data | {"skipped": skipped} if arguments.skip_unservable else data)
    else:
        _show(base, table, question, units)
    return exit_code(clock, DONE)


def _data(base: Result, table: pd.DataFrame, key: str, units: Units) -> dict[str, Any]:
    assert base.evaluation is not None
    rows = json_records(table)
    for row in rows:
        row |= {name: split_names(row[name]) for name in _NAME_LISTS if name in row}
    return {
        "status": base.status.value,
        "total_cost": base.total_cost,
        "co2_kg": base.co2_kg,
        "investments": base.evaluation.investments,
        "currency": units.currency or None,
        key: rows,
    }


def _show(base: Result, table: pd.DataFrame, question: _Question, units: Units) -> None:
    plan = base.evaluation
    assert plan is not None
    show(status_line(base))
    show(f"The plan builds {design_text(plan)}, and costs {units.money(plan.total_cost)}.")
    show()
    if len(table) > _MOST_SHOWN:
        show(f"The first {_MOST_SHOWN} of {len(table):,} rows (--csv saves all):")
    if not table.empty:
        first_rows = question.columns(table.head(_MOST_SHOWN))
        columns = []
        for column in shown_columns(first_rows, plan.problem.network, units):
            texts = [cell.text for cell in as_text(column, units.clock)]
            columns.append(Column(column.heading, texts, is_text=column.kind is Kind.TEXT))
        show_table(columns)
    for finding in question.findings(table, units):
        show(finding)
    if not table.empty:
        show()
        show(question.explanation)
        show(words.PERIOD)
