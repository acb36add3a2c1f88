"""A report as one HTML page, which needs no other file and reads without its script."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from modalshift.io.cells.cell import NumberStyle
from modalshift.pages.article import data_uri, template
from modalshift.pages.report.canvas import COAST_CREDIT, WIDTH
from modalshift.pages.report.content import Place, Report, Table
from modalshift.pages.report.live_map import LiveMap
from modalshift.pages.report.tables import Kind, ShownColumn, shown_columns
from modalshift.pages.timeline import Programme, Timeline
from modalshift.plot.style import INVESTMENT_COLOUR, mode_colours
from modalshift.plot.whole_figure import picture_file

#: A longer table shows only so many rows until the reader asks for all.
_OPEN_ROWS = 40
_LIKE_A_DATE = re.compile(r"\w[-./ ]\w+[-./, ]+\d\d")
_MONTH_OR_YEAR_FIRST = re.compile(r"\d{4}|\d\d?/(1[3-9]|[23]\d)/")


class PageTable(NamedTuple):
    """A table as text. Each cell comes with any figure by which it sorts."""

    table: Table
    columns: list[ShownColumn]
    rows: list[tuple[tuple[str, float | None], ...]]


def page(report: Report) -> str:
    """The whole page."""
    tables = [_as_text(t, report) for t in report.all_tables if t.place is not Place.NOWHERE]
    live_map = LiveMap(report.views, report.units) if report.views else None
    modes = live_map.modes if live_map else report.network.modes
    picture = None
    if report.chart:
        picture = data_uri(picture_file(report.chart.frame, ".png", report.units.currency))
    timeline = None
    plan = report.plan
    if plan and any(trip.route for trip in plan.trips) and report.network.has_times:
        timeline = Timeline(plan)
    return template("report/page.html").render(
        report=report,
        units=report.units,
        tables=tables,
        map=live_map,
        map_width=WIDTH,
        coast_credit=COAST_CREDIT,
        colours=dict(zip(modes, mode_colours(modes), strict=True)),
        built_colour=INVESTMENT_COLOUR,
        picture=picture,
        timeline=timeline,
        programme=Programme.of(plan) if plan and plan.periods and plan.design else None,
        open_rows=_OPEN_ROWS,
    )


def _as_text(table: Table, report: Report) -> PageTable:
    currency = report.circumstances.currency
    columns = shown_columns(table.brief or table.columns, report.network, currency)
    cells = [zip(column.texts(), _sort_keys(column), strict=True) for column in columns]
    return PageTable(table, columns, rows=list(zip(*cells, strict=True)))


def _sort_keys(column: ShownColumn) -> Sequence[float | None]:
    """Times sort by their hours, and a user's own column by any dates or numbers that it holds."""
    if column.clock:
        return [None if hours is None else round(hours, 4) for hours in column.cells]
    key_of: dict[str, float] = {}
    if column.kind is Kind.OWN:
        texts = list(dict.fromkeys(filter(None, column.cells)))
        key_of = max(_numbers(texts), _dates(texts), key=len)
        if 2 * len(key_of) < len(texts):
            key_of = {}
    return [key_of.get(cell) for cell in column.cells]


def _numbers(texts: list[str]) -> dict[str, float]:
    """Each text that is a number. Where nothing else shows it, a comma parts the thousands."""
    style = NumberStyle([texts], expect_commas=False)
    if not style.has_decimal_commas():
        style = NumberStyle([["0.5"]], expect_commas=False)
    numbers = {}
    for text in texts:
        with suppress(ValueError):
            numbers[text] = style.read(text.removesuffix("%"), is_own_unit=str.isalpha)
    return {text: number for text, number in numbers.items() if not pd.isna(number)}


def _dates(texts: list[str]) -> dict[str, float]:
    """Each text that is a date, in seconds. A day stands before its month, unless one cannot."""
    texts = list(filter(_LIKE_A_DATE.search, texts))
    is_day_first = not any(map(_MONTH_OR_YEAR_FIRST.match, texts))
    dates = pd.to_datetime(texts, format="mixed", dayfirst=is_day_first, errors="coerce", utc=True)
    pairs = zip(texts, dates, strict=True)
    return {text: date.timestamp() for text, date in pairs if not pd.isna(date)}
