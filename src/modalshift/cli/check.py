"""``modalshift check``."""

from argparse import Namespace
from collections import Counter, defaultdict
from typing import Any

from modalshift.cli.outputs import save
from modalshift.cli.question import findings_for
from modalshift.cli.terminal import DONE, notify, show, show_json, show_table
from modalshift.io.findings import Findings
from modalshift.io.load import network_path, read_network, with_doors
from modalshift.io.settings_file import settings_path, settings_text
from modalshift.model import InputError, Network, Problem
from modalshift.pages.report.tables import Kind, ShownColumn

_MOST_NAMED = 5


def check(arguments: Namespace) -> int:
    """Show how each table and column was understood, even where the reading ends in faults."""
    path = network_path(arguments.path)
    findings = findings_for(arguments)
    if arguments.remember and path != arguments.path:
        raise InputError("--remember needs a network of your own")
    # A change that is saved again replaces the earlier one, and is not made on top of it.
    saved_again = [key for key, _ in findings.reading.set] if arguments.remember else []
    try:
        problem = with_doors(read_network(path, findings, overruled=saved_again), findings)
    finally:
        if not arguments.json:
            _show_roles(findings)
            _show_columns(findings)
    facts = _facts(problem)
    try:
        problem.check()
    except InputError as error:
        notify(f"solve will refuse this: {error}")
    if arguments.remember:
        save(settings_path(path), settings_text(findings.reading, settings_path(path)))
    if arguments.json:
        tables = [table._asdict() for table in findings.decided]
        columns = [column._asdict() for column in findings.understood]
        show_json({"status": "read", "tables": tables, "columns": columns, **facts})
    else:
        _show_counts(facts, problem.network)
        _show_connectivity(facts)
    return DONE


def _show_roles(findings: Findings) -> None:
    tables = findings.decided
    if tables:
        show_table(
            [
                ShownColumn("File or sheet", [table.source for table in tables]),
                ShownColumn("Role", [table.role for table in tables]),
                ShownColumn("Evidence", [table.evidence for table in tables]),
            ]
        )


def _show_columns(findings: Findings) -> None:
    tables = [(column.source, column.table, column.rows) for column in findings.understood]
    for source, table, rows in dict.fromkeys(tables):
        columns = [column for column in findings.understood if column.source == source]
        show(f"{source}: {table}, {rows:,} rows")
        show_table(
            [
                ShownColumn("Header", [column.header for column in columns]),
                ShownColumn("Read as", [column.field for column in columns]),
                ShownColumn("Unit", [column.unit for column in columns]),
                ShownColumn("Filled", [column.filled for column in columns], Kind.COUNT),
                ShownColumn("Values", [column.values for column in columns]),
            ]
        )


def _show_counts(facts: dict[str, Any], network: Network) -> None:
    links = ", ".join(f"{count:,} {mode}" for mode, count in facts["links"].items())
    show(f"{facts['cities']:,} cities; one-way links: {links}")
    counted = "transfers", "terminals", "shipments", "scenarios", "periods"
    show(", ".join(f"{facts[name]:,} {name}" for name in counted if name in facts))
    if not network.has_times:
        show("Travel times are not given.")
    if not network.has_co2:
        show("Emissions are not given.")


def _show_connectivity(facts: dict[str, Any]) -> None:
    parts = facts["parts"]
    if len(parts) == 1:
        show("All cities are connected.")
        return
    show(f"The network has {len(parts):,} disconnected parts:")
    for part in parts[:_MOST_NAMED]:
        show(f"  {part['cities']:,} cities, among them {', '.join(part['among_them'])}")
    if shipments := facts["shipments_between_parts"]:
        named = ", ".join(shipments[:_MOST_NAMED])
        show(f"{len(shipments):,} shipment(s) join two parts, among them {named}.")


def _facts(problem: Problem) -> dict[str, Any]:
    """The counts and the connected parts, under their keys in JSON."""
    network = problem.network
    part_of = dict(zip(network.cities, _connected_components(network), strict=True))
    cities_in = defaultdict[int, list[str]](list)
    for city, part in part_of.items():
        cities_in[part].append(city)
    largest_first = sorted(cities_in.values(), key=len, reverse=True)
    links_by_mode = Counter(network.links["mode"].tolist())
    return {
        "cities": len(network.cities),
        "links": {mode: links_by_mode[number] for number, mode in enumerate(network.modes)},
        "transfers": len(network.transfers),
        "terminals": len(network.terminals),
        "shipments": len(problem.shipments),
        "scenarios": len(problem.scenarios),
        **({"periods": len(problem.periods)} if problem.periods else {}),
        "parts": [
            {"cities": len(cities), "among_them": cities[:_MOST_NAMED]} for cities in largest_first
        ],
        "shipments_between_parts": [
            shipment.id
            for shipment in problem.shipments
            if part_of[shipment.origin] != part_of[shipment.destination]
        ],
    }


def _connected_components(network: Network) -> list[int]:
    """A number for each city that is the same where links join them, in either direction.

    This is union-find with path halving. Importing SciPy's would take longer than most checks.
    """
    parent = list(range(len(network.cities)))

    def root(city: int) -> int:
        while parent[city] != city:
            parent[city] = parent[parent[city]]
            city = parent[city]
        return city

    for tail, head in network.links[["tail", "head"]].tolist():
        parent[root(tail)] = root(head)
    return [root(city) for city in range(len(parent))]
