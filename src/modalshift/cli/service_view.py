"""A plan's services in the terminal: its vehicles, its terminals' loads and its new links."""

from modalshift.cli.cells import (
    MOST_ROWS,
    departure_columns,
    figure_text,
    mode_text,
    scenario_columns,
)
from modalshift.cli.terminal import Column, show, show_table
from modalshift.model import Evaluation, Network
from modalshift.model.rows import Row
from modalshift.model.service_tables import service_rows
from modalshift.pages.plan_words import money


def show_services(evaluation: Evaluation) -> None:
    """Each of the three tables that has rows."""
    network = evaluation.problem.network
    tables = service_rows(evaluation)
    if rows := tables.get("vehicles"):
        _show_vehicles(_largest(rows, "cost", "dearest", "services"), network)
    if rows := tables.get("terminal_loads"):
        _show_terminal_loads(_largest(rows, "tons", "busiest", "terminals"), network)
    if rows := tables.get("built_links"):
        _show_built_links(_largest(rows, "investment", "dearest", "new links"), network)


def _largest(rows: list[Row], column: str, adjective: str, noun: str) -> list[Row]:
    """The rows with the largest figures in a column. A line says if some are left out."""
    if len(rows) > MOST_ROWS:
        show(f"The {MOST_ROWS} {adjective} of {len(rows):,} {noun} (--report has all):")
    return sorted(rows, key=lambda row: -row[column])[:MOST_ROWS]


def _show_vehicles(rows: list[Row], network: Network) -> None:
    show_table(
        [
            *departure_columns(rows, network),
            Column("Vehicles", [f"{row['vehicles']:,}" for row in rows]),
            Column(f"Load {network.load_unit}", [figure_text(row["tons"]) for row in rows]),
            Column("Full %", [figure_text(row["full_pct"]) for row in rows]),
            Column("Cost", [money(row["cost"]) for row in rows]),
        ]
    )


def _show_terminal_loads(rows: list[Row], network: Network) -> None:
    unit = network.load_unit
    columns = [
        *scenario_columns(rows),
        Column("Terminal", [row["city"] for row in rows], is_text=True),
        Column(f"Handled {unit}", [figure_text(row["tons"]) for row in rows]),
    ]
    if network.has_terminal_capacities:
        columns.append(Column(f"Capacity {unit}", [figure_text(row["capacity_t"]) for row in rows]))
    show_table(columns)


def _show_built_links(rows: list[Row], network: Network) -> None:
    show_table(
        [
            Column("Link to build", [f"{row['from']} – {row['to']}" for row in rows], is_text=True),
            Column("Mode", [mode_text(row["mode"], row["service"]) for row in rows], is_text=True),
            Column("Investment", [money(row["investment"]) for row in rows]),
            Column(f"Load {network.load_unit}", [figure_text(row["tons"]) for row in rows]),
        ]
    )
