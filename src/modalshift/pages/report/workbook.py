"""A report as one workbook: the summary, and a sheet for each table."""

import contextlib
import re
from datetime import datetime, timedelta
from typing import Any

from modalshift.io.output.files import Formatted, workbook
from modalshift.model.display import Columns
from modalshift.pages.report.content import Report, Table
from modalshift.pages.report.tables import Kind, ShownColumn, shown_columns

_DATE_FORMAT = "yyyy-mm-dd hh:mm"
_ISO_DATE = re.compile(r"(19|20)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")


def report_workbook(report: Report) -> bytes:
    """The .xlsx file. Its figures are numbers, and its dates are dates."""
    sheets = {"summary": _summary(report)}
    for table in report.all_tables:
        sheets[table.name] = _sheet(table, report)
    return workbook(sheets)


def _summary(report: Report) -> Columns:
    """The sentences, each summary's totals and modal split, and the notes on the sheets."""
    sentences = [report.question, report.full_answer, report.status, *report.all_remarks]
    rows: list[tuple[Any, ...]] = [(sentence, None, None) for sentence in sentences if sentence]
    for number, summary in enumerate(report.summaries):
        rows.append((None, None, None))
        if report.slider:
            rows.append((f"{report.slider}: {report.views[number].label}", None, None))
        for name, value, is_co2 in summary.totals:
            rows.append((name, _figure(value, 2), "kg" if is_co2 else report.units.currency))
        for name, shares in summary.splits.items():
            rows += [(f"{name}: {mode}", _figure(share, 1), "%") for mode, share in shares.items()]
        if summary.remark:
            rows.append((summary.remark, None, None))
    rows.append((None, None, None))
    rows += [(f"Sheet {each.name}: {each.note}", None, None) for each in report.tables if each.note]
    texts, values, unit_names = zip(*rows, strict=True)
    title = f"Summary: {report.circumstances.title}".removesuffix(": ")
    return {title: texts, "Value": values, "Unit": unit_names}


def _sheet(table: Table, report: Report) -> Columns:
    """A user's own column may have the heading of another, and then gets a number."""
    network = table.network or report.network
    sheet: dict[str, list[Any]] = {}
    for column in shown_columns(table.columns, network, report.circumstances.currency):
        name = f"{column.heading} ({len(sheet) + 1})" if column.heading in sheet else column.heading
        decimals = column.decimals
        sheet[name] = [_cell(value, column, decimals) for value in column.cells]
    return sheet


def _cell(value: Any, column: ShownColumn, decimals: int) -> Any:
    if value is None or isinstance(value, str):
        return _own(value) if column.kind is Kind.OWN else value
    clock = column.clock
    if clock is None:
        return _figure(value, decimals)
    if clock.form == "date" and clock.start and clock.can_name(value):
        return Formatted(clock.start + timedelta(seconds=round(3600 * value)), _DATE_FORMAT)
    return clock.text(value)


def _figure(value: float, decimals: int) -> Formatted:
    return Formatted(value, f"#,##0.{'0' * decimals}".removesuffix("."))


def _own(text: str | None) -> Any:
    """A cell of the user's own stays text, unless it is a date that can be read in only one way."""
    if text and _ISO_DATE.fullmatch(text):
        with contextlib.suppress(ValueError):
            return Formatted(datetime.fromisoformat(text), _DATE_FORMAT)
    return text
