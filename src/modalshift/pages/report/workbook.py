"""A report as one workbook: the summary, and a sheet for each table."""

import contextlib
import re
from datetime import datetime
from typing import Any

from modalshift.io.output.export import Formatted, workbook
from modalshift.model.clock import Clock
from modalshift.model.display import Columns
from modalshift.pages.report.content import Report, Table
from modalshift.pages.report.tables import (
    DECIMALS,
    USUAL_DECIMALS,
    all_tables,
    as_date,
    shown_columns,
)
from modalshift.pages.report.units import Kind, Units

_DATE_FORMAT = "yyyy-mm-dd hh:mm"
_ISO_DATE = re.compile(r"(19|20)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")


def report_workbook(report: Report) -> bytes:
    """The .xlsx file. Its figures are numbers, and its dates are dates."""
    sheets = {"summary": _summary(report)}
    for table in all_tables(report):
        sheets[table.name] = _sheet(table, report)
    return workbook(sheets)


def _summary(report: Report) -> Columns:
    """The sentences, and then the totals and the modal split of each summary."""
    units = report.units
    sentences = [report.question, report.full_answer, *report.all_remarks]
    rows: list[tuple[Any, ...]] = [(sentence, None, None) for sentence in sentences]
    for number, summary in enumerate(report.summaries):
        rows.append((None, None, None))
        if report.slider:
            rows.append((f"{report.slider}: {report.views[number].label}", None, None))
        for name, value, kind in summary.totals:
            rows.append((name, _cell(value, kind, units.clock), units.of_kind(kind)))
        for name, shares in summary.splits.items():
            for mode, share in shares.items():
                rows.append((f"{name}: {mode}", _cell(share, Kind.PERCENT, units.clock), "%"))
        if summary.remark:
            rows.append((summary.remark, None, None))
    texts, values, unit_names = zip(*rows, strict=True)
    title = f"Summary: {report.circumstances.title}".removesuffix(": ")
    return {title: texts, "Value": values, "Unit": unit_names}


def _sheet(table: Table, report: Report) -> Columns:
    """A user's own column may have the heading of another, and then gets a number."""
    network = table.network or report.network
    units = Units.of(network, report.circumstances.currency)
    sheet: dict[str, list[Any]] = {}
    for heading, kind, cells, is_own in shown_columns(table.columns, network, units):
        name = f"{heading} ({len(sheet) + 1})" if heading in sheet else heading
        sheet[name] = [
            _own(value) if is_own else _cell(value, kind, units.clock) for value in cells
        ]
    return sheet


def _cell(value: Any, kind: Kind, clock: Clock) -> Any:
    if value is None or isinstance(value, str):
        return value
    if kind is Kind.TIME and clock.form != "hours":
        moment = as_date(clock, value)
        return Formatted(moment, _DATE_FORMAT) if moment else clock.text(value)
    zeros = "0" * DECIMALS.get(kind, USUAL_DECIMALS)
    return Formatted(value, f"#,##0.{zeros}".removesuffix("."))


def _own(text: str | None) -> Any:
    """A cell of the user's own stays text, unless it is a date that can be read in only one way."""
    if text and _ISO_DATE.fullmatch(text):
        with contextlib.suppress(ValueError):
            return Formatted(datetime.fromisoformat(text), _DATE_FORMAT)
    return text
