"""The reports on what each investment is worth, and on how sure the design is."""

from dataclasses import replace
from functools import partial

import pandas as pd

from modalshift.model import Result
from modalshift.pages.report import decision_words as words
from modalshift.pages.report.content import Circumstances, Picture, Report, Table
from modalshift.pages.report.overview import counted, design_text, freight_text, has_candidates
from modalshift.pages.report.plan import plan_report
from modalshift.pages.report.units import Units


def investments_report(base: Result, table: pd.DataFrame, circumstances: Circumstances) -> Report:
    """The report on the best plan, with the candidates of `investments` first."""
    assert base.evaluation is not None
    report = plan_report(base, circumstances)
    units = report.units
    freight = freight_text(base.evaluation.problem, units)
    findings = words.candidate_findings(table, units)
    if table.empty:
        return replace(report, remarks=[*findings, *report.remarks])
    return replace(
        report,
        question=f"Of {counted(len(table), 'candidate')}, which should be built for {freight}?",
        remarks=[*findings, *report.remarks, words.PERIOD],
        picture=_picture(table, units, "Each candidate's break-even beside its price"),
        tables=[
            Table("candidates", words.candidate_columns(table), note=words.BREAK_EVEN),
            *report.tables,
        ],
    )


def sensitivity_report(base: Result, table: pd.DataFrame, circumstances: Circumstances) -> Report:
    """The report on today's plan, with the changes of `sensitivity` first."""
    assert base.evaluation is not None
    report = plan_report(base, circumstances)
    units = report.units
    picture = _picture(table, units, "A tornado chart of the changes in cost")
    share = "" if table.empty else f" by {100 * table['by'].abs().max():.4g}%"
    doubt = f"if one of the figures is wrong{share}"
    question = f"Is it still best to build {design_text(base.evaluation)} {doubt}?"
    findings = words.change_findings(table, units)
    remarks = [*report.remarks, words.PERIOD]
    if not has_candidates(base.evaluation.problem):
        question = f"What happens to the least cost {doubt}?"
        findings = findings[1:] or ["No change moves it."]
        remarks.remove(words.PERIOD)
    return replace(
        report,
        question=question,
        answer=findings[0],
        remarks=[*findings[1:], *remarks],
        picture=picture,
        tables=[Table("changes", words.change_columns(table), note=words.KEEPING), *report.tables],
    )


def _picture(table: pd.DataFrame, units: Units, description: str) -> Picture | None:
    from modalshift.plot.decisions import draw_decisions  # The terminal does without matplotlib.

    if table.empty:
        return None
    draw = partial(draw_decisions, frame=table, currency=units.currency)
    return Picture(draw, f"{description}, as in the table.")
