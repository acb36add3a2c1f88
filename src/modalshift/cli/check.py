"""``modalshift check``."""

from argparse import Namespace
from collections import Counter
from typing import Any

from modalshift.cli.outputs import save
from modalshift.cli.question import findings_for, network_path
from modalshift.cli.terminal import DONE, show, show_json, show_table
from modalshift.io.findings import Findings
from modalshift.io.load import read_network
from modalshift.io.settings_file import settings_path, settings_text
from modalshift.model import InputError, Network, Problem

_MOST_NAMED = 5


def check(arguments: Namespace) -> int:
    """Show how each table and column was understood, even where the reading ends in faults."""
    path, findings = network_path(arguments.path), findings_for(arguments)
    if arguments.remember and path != arguments.path:
        raise InputError("--remember needs a network of your own")
    try:
        problem = read_network(path, findings)
    finally:
        if not arguments.json:
            _show_roles(findings)
            _show_columns(findings)
    facts = _facts(problem)
    if arguments.remember:
        save(settings_path(path), settings_text(findings.reading))
    if arguments.json:
        tables = [each._asdict() for each in findings.decided]
        columns = [each._asdict() for each in findings.understood]
        show_json({"status": "read", "tables": tables, "columns": columns, **facts})
        return DONE
    network, parts = problem.network, facts["parts"]
    show(
        f"{facts['cities']:,} cities; one-way links: "
        f"{', '.join(f'{n:,} {mode}' for mode, n in facts['links'].items())}"
    )
    show(
        ", ".join(
            f"{facts[name]:,} {name}"
            for name in ("transfers", "terminals", "shipments", "scenarios")
        )
    )
    for figure, what in (("time_h", "Travel times"), ("co2_kg_per_t", "Emissions")):
        if figure in network.missing:
            show(f"{what} are not given.")
    show(
        "All cities are connected."
        if len(parts) == 1
        else f"The network has {len(parts):,} disconnected parts:"
    )
    for part in parts[:_MOST_NAMED] if len(parts) > 1 else ():
        show(f"  {part['cities']:,} cities, among them {', '.join(part['among_them'])}")
    if apart := facts["shipments_between_parts"]:
        show(
            f"{len(apart):,} shipment(s) join two parts, among them "
            f"{', '.join(apart[:_MOST_NAMED])}."
        )
    return DONE


def _show_roles(findings: Findings) -> None:
    if findings.decided:
        show_table(("File or sheet", "Role", "Evidence"), findings.decided, (0, 1, 2))


def _show_columns(findings: Findings) -> None:
    for source, table, rows in dict.fromkeys(
        (each.source, each.table, each.rows) for each in findings.understood
    ):
        show(f"{source}: {table}, {rows:,} rows")
        own = [
            (u.header, u.field, u.unit, f"{u.filled:,}", u.values)
            for u in findings.understood
            if u.source == source
        ]
        show_table(("Header", "Read as", "Unit", "Filled", "Values"), own, (0, 1, 2, 4))


def _facts(problem: Problem) -> dict[str, Any]:
    network, part = problem.network, _parts(problem.network)
    members: dict[int, list[str]] = {}
    for city, number in zip(network.cities, part, strict=True):
        members.setdefault(number, []).append(city)
    counts = Counter(network.links["mode"].tolist())
    return {
        "cities": len(network.cities),
        "links": {mode: counts[number] for number, mode in enumerate(network.modes)},
        "transfers": len(network.transfers),
        "terminals": len(network.terminals),
        "shipments": len(problem.shipments),
        "scenarios": len(problem.scenarios),
        "parts": [
            {"cities": len(own), "among_them": own[:_MOST_NAMED]}
            for own in sorted(members.values(), key=len, reverse=True)
        ],
        "shipments_between_parts": [
            s.id
            for s in problem.shipments
            if part[network.position[s.origin]] != part[network.position[s.destination]]
        ],
    }


def _parts(network: Network) -> list[int]:
    """A number for each city that is the same where links join them, in either direction."""
    parent = list(range(len(network.cities)))

    def root(city: int) -> int:
        while parent[city] != city:
            parent[city] = parent[parent[city]]
            city = parent[city]
        return city

    for tail, head in network.links[["tail", "head"]].tolist():
        parent[root(tail)] = root(head)
    return list(map(root, range(len(parent))))
