"""Cells and columns that several tables of a plan share in the terminal."""

from collections.abc import Sequence

from modalshift.cli.terminal import Column
from modalshift.model import Network
from modalshift.model.clock import Clock
from modalshift.model.rows import Row

MOST_ROWS = 15


def with_unit(text: str, clock: Clock) -> str:
    """A time or its heading, followed by ``h`` unless times are weekdays or dates."""
    return f"{text} h" if clock.form == "hours" else text


def mode_text(mode: str, service: str | None) -> str:
    """A mode, and any service."""
    return f"{mode} {service}" if service else mode


def figure_text(figure: float | None) -> str:
    """Tons or a percentage; blank for None."""
    return "" if figure is None else f"{figure:,.1f}"


def scenario_columns(rows: Sequence[Row]) -> list[Column]:
    """The column of scenarios, if the rows have one."""
    if rows and "scenario" in rows[0]:
        return [Column("Scenario", [row["scenario"] for row in rows], is_text=True)]
    return []


def departure_columns(rows: Sequence[Row], network: Network) -> list[Column]:
    """The columns that say which link, or which departure of it, each row is about."""
    columns = [
        *scenario_columns(rows),
        Column("From", [row["from"] for row in rows], is_text=True),
        Column("To", [row["to"] for row in rows], is_text=True),
        Column("Mode", [mode_text(row["mode"], row.get("service")) for row in rows], is_text=True),
    ]
    if network.has_timetable:
        clock = network.clock
        times = ["" if row["depart_h"] is None else clock.text(row["depart_h"]) for row in rows]
        columns.append(Column(with_unit("Departs", clock), times))
    return columns
