"""A report as one HTML page, which needs no other file and reads without its script."""

from typing import NamedTuple

from modalshift.pages.article import data_uri, template
from modalshift.pages.report import coasts
from modalshift.pages.report.canvas import WIDTH
from modalshift.pages.report.content import Place, Report, Table
from modalshift.pages.report.live_map import LiveMap
from modalshift.pages.report.tables import (
    Cell,
    Column,
    all_tables,
    as_text,
    shown_columns,
)
from modalshift.pages.timeline import Timeline
from modalshift.plot.style import INVESTMENT_COLOUR, figure_files, mode_colours

#: A longer table shows only so many rows until the reader asks for all.
_OPEN_ROWS = 40


class PageTable(NamedTuple):
    """A table as text."""

    table: Table
    columns: list[Column]
    rows: list[tuple[Cell, ...]]


def page(report: Report) -> str:
    """The whole page."""
    tables = [_as_text(t, report) for t in all_tables(report) if t.place is not Place.NOWHERE]
    live_map = LiveMap(report.views, report.units) if report.views else None
    modes = live_map.modes if live_map else report.network.modes
    picture = None
    if report.picture:
        (png,) = figure_files(report.picture.draw, [".png"])
        picture = data_uri(png)
    timeline = None
    if report.timeline and report.timeline.trips and report.network.has_times:
        timeline = Timeline(report.timeline)
    return template("report/page.html").render(
        report=report,
        units=report.units,
        tables=tables,
        map=live_map,
        map_width=WIDTH,
        coast_credit=coasts.CREDIT,
        colours=dict(zip(modes, mode_colours(modes), strict=True)),
        built_colour=INVESTMENT_COLOUR,
        picture=picture,
        timeline=timeline,
        open_rows=_OPEN_ROWS,
    )


def _as_text(table: Table, report: Report) -> PageTable:
    columns = shown_columns(table.brief or table.columns, report.network, report.units)
    cells = [as_text(column, report.network.clock) for column in columns]
    return PageTable(table, columns, rows=list(zip(*cells, strict=True)))
