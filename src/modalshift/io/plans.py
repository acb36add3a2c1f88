"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from modalshift.io.files import csv_text, unguard
from modalshift.io.findings import Findings
from modalshift.io.load import read_sheet
from modalshift.io.table import Names, Table, find_table
from modalshift.model import Evaluation, Plan, Problem, Transfer
from modalshift.model.plan import find_link, parallel_rank

_HEADER = (
    *("shipment", "leg", "from", "to", "mode", "parallel", "tons", "distance_km"),
    *("depart_h", "arrive_h", "transport_cost", "transport_co2_kg"),
    *("transfer_cost", "transfer_h", "transfer_co2_kg"),
)


def routes_csv(problem: Problem, evaluation: Evaluation) -> str:
    """A row for each leg, with the transfer made just before it."""
    rows = []
    for trip in evaluation.trips:
        tons = trip.shipment.tons
        for number, leg in enumerate(trip.legs, 1):
            change = leg.transfer or Transfer(0, 0, 0)
            rows.append(
                (
                    *(trip.shipment.id, number, leg.origin, leg.destination, leg.mode),
                    *(parallel_rank(problem.network, leg.link), tons, leg.distance_km),
                    *(leg.depart_h, leg.arrive_h, leg.cost, leg.co2_kg),
                    *(tons * change.cost_per_t, change.time_h, tons * change.co2_kg_per_t),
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
    return Plan(tuple(map(tuple, routes)))


def _read_routes(table: Table, problem: Problem) -> list[list[int]]:
    shipments, findings = problem.shipments, table.findings
    if len(shipments) == 1 and len(set(table.cells("shipment"))) < 2:
        owner = np.zeros(len(table), int)
    elif "shipment" in table.columns:
        owner = table.names("shipment", Names("shipment", (s.id for s in shipments)))
    else:
        findings.fault(table.header_place, "add a column shipment, with each leg's shipment id")
        return []
    ranks = table.figures("parallel", least=1).tolist()
    routes: list[list[int]] = [[] for _ in shipments]
    legs = zip(*(table.cells(column) for column in ("from", "to", "mode")), strict=True)
    for row, leg in enumerate(legs):
        if owner[row] >= 0:
            with findings.at(table.place(row)):
                rank = None if math.isnan(ranks[row]) else int(ranks[row])
                link = find_link(problem.network, leg, shipments[owner[row]].tons, rank)
                routes[owner[row]].append(link)
    for number in sorted(set(range(len(shipments))) - set(owner.tolist())):
        findings.fault(table.label, f"shipment {shipments[number].id} has no leg; add its route")
    return routes
