"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modalshift.io.files import csv_text, unguard
from modalshift.io.findings import Findings
from modalshift.io.load import read_sheet
from modalshift.io.table import Names, Table, find_table
from modalshift.model import Evaluation, InputError, Network, Plan, Problem, Transfer
from modalshift.model.plan import find_link

_HEADER = (
    *("shipment", "leg", "from", "to", "mode", "parallel", "tons", "distance_km"),
    *("depart_h", "arrive_h", "transport_cost", "transport_co2_kg"),
    *("transfer_cost", "transfer_h", "transfer_co2_kg", "parallels"),
)


def routes_csv(problem: Problem, evaluation: Evaluation) -> str:
    """A row for each leg, with the transfer made just before it."""
    rows = []
    for trip in evaluation.trips:
        tons = trip.shipment.tons
        for number, leg in enumerate(trip.legs, 1):
            rivals = problem.network.parallel_links(leg.origin, leg.destination, leg.mode)
            change = leg.transfer or Transfer(0, 0, 0)
            rows.append(
                (
                    *(trip.shipment.id, number, leg.origin, leg.destination, leg.mode),
                    *(rivals.index(leg.link) + 1, tons, leg.distance_km),
                    *(leg.depart_h, leg.arrive_h, leg.cost, leg.co2_kg),
                    *(tons * change.cost_per_t, change.time_h, tons * change.co2_kg_per_t),
                    len(rivals),
                )
            )
    return csv_text(_HEADER, rows)


def read_plan(path: Path, problem: Problem) -> Plan:
    """Read legs in travel order, from the columns from, to, mode and (for several) shipment."""
    findings, routes = Findings(), []
    with findings.at(str(path)):
        sheet = read_sheet(path, findings)
        sheet = replace(sheet, rows=[list(map(unguard, row)) for row in sheet.rows])
        if (table := find_table(sheet, "plan", findings)) is not None:
            routes = _read_routes(table, problem)
    findings.close()
    return Plan(tuple(map(tuple, routes))).on(problem.network)


def _read_routes(table: Table, problem: Problem) -> list[list[int]]:
    shipments, findings = problem.shipments, table.findings
    if len(shipments) == 1 and len(set(table.cells("shipment"))) < 2:
        owner = np.zeros(len(table), int)
    elif "shipment" in table.columns:
        owner = table.names("shipment", Names("shipment", (s.id for s in shipments)))
    else:
        findings.fault(table.header_place, "add a column shipment, with each leg's shipment id")
        return []
    saved = _saved_links(table)
    routes: list[list[int]] = [[] for _ in shipments]
    legs = zip(*(table.cells(column) for column in ("from", "to", "mode")), strict=True)
    for row, leg in enumerate(legs):
        if owner[row] >= 0:
            with findings.at(table.place(row)):
                link = find_link(problem.network, leg, shipments[owner[row]].tons)
                routes[owner[row]].append(_among_parallel(problem.network, link, saved[row]))
    for number in sorted(set(range(len(shipments))) - set(owner.tolist())):
        findings.fault(table.label, f"shipment {shipments[number].id} has no leg; add its route")
    return routes


class _SavedLink(NamedTuple):
    """What a saved row says of its link. NaN: nothing."""

    rank: float
    rivals: float
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    distance_km: float


def _saved_links(table: Table) -> list[_SavedLink]:
    rank, rivals = table.figures("parallel", least=1), table.figures("parallels", least=1)
    tons = np.maximum(table.figures("tons"), 1e-300)
    cost, co2 = table.figures("transport_cost") / tons, table.figures("transport_co2_kg") / tons
    hours = table.figures("arrive_h") - table.figures("depart_h")
    rows = np.column_stack([rank, rivals, cost, hours, co2, table.figures("distance_km")])
    return [_SavedLink(*row) for row in rows.tolist()]


def _among_parallel(network: Network, link: int, saved: _SavedLink) -> int:
    """The parallel link that a row means. Its rank counts only while no rival has come or gone."""
    if math.isnan(saved.rank):
        return link
    found, names = network.parallel_links(*network.names_of(link)), _SavedLink._fields[2:]
    ranked = found[int(saved.rank) - 1 : int(saved.rank)]
    agree = np.sum(
        [np.isclose(network.links[c][found], getattr(saved, c), 1e-9, 1e-9) for c in names], axis=0
    )
    best = [i for i, count in zip(found, agree, strict=True) if count == agree.max()]
    is_exact = agree.max() == sum(not math.isnan(getattr(saved, c)) for c in names) > 0
    unchanged = saved.rivals == len(found) or (math.isnan(saved.rivals) and ranked)
    if unchanged and set(ranked) & set(best):
        return ranked[0]
    if is_exact or (unchanged and len(best) == 1):
        return best[0]
    raise InputError(
        f"{network.describe(link)} no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    )
