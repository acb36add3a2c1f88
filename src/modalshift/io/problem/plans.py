"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from modalshift.io.cells.folder import read_sheet
from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.io.output.files import unguard
from modalshift.io.problem.saved_legs import Leg, SavedLeg, find_leg, share_out_slots
from modalshift.io.roles.columns import find_table
from modalshift.model import InputError, Network, Plan, Problem
from modalshift.model.index import Ints


def read_plan(path: Path, problem: Problem) -> Plan:
    """Read legs in travel order, from the columns from, to, mode and (for several) shipment.

    A leg with a ``depart_h`` takes that departure. One without a scenario holds in all.
    """
    findings = Findings()
    routes: list[list[Leg]] = []
    with findings.at(str(path)):
        if path.suffix.lower() == ".json":
            raise InputError("a plan is a table of legs; save one with solve --csv FILE")
        sheet = read_sheet(path, findings)
        sheet = replace(sheet, rows=[list(map(unguard, row)) for row in sheet.rows])
        if (table := find_table(sheet, "plan", findings)) is not None:
            routes = _read_routes(table, problem)
    findings.close()
    links = tuple(tuple(leg.link for leg in legs) for legs in routes)
    taken = tuple(tuple(leg.repetition for leg in legs) for legs in routes)
    return Plan(links, None, taken if problem.network.has_timetable else None).on(problem.network)


def _read_routes(table: Table, problem: Problem) -> list[list[Leg]]:
    network, findings = problem.network, table.findings
    ids = Names("shipment", dict.fromkeys(s.id for s in problem.shipments))
    if len(ids.names) == 1 and len(set(table.cells("shipment"))) < 2:
        owner: Ints = np.zeros(len(table), int)
    elif "shipment" in table.columns:
        owner = table.names("shipment", ids)
    else:
        findings.fault(table.header_place, "add a column shipment, with each leg's shipment id")
        return []
    names = [scenario.name for scenario in problem.scenarios]
    scenario = [-1] * len(table)
    if names:
        scenario = table.names("scenario", Names("scenario", names), blank=True).tolist()
    rows_of: dict[tuple[int, int], list[int]] = {}
    for row, key in enumerate(zip(scenario, owner.tolist(), strict=True)):
        rows_of.setdefault(key, []).append(row)

    saved = _saved_legs(table, network)
    routes = []
    for number, case in enumerate(problem.cases):
        of_case = []
        for shipment in case.shipments:
            own = ids.find(shipment.id)
            rows = rows_of.get((number, own)) or rows_of.get((-1, own), [])
            if not rows:
                where = f" in scenario {names[number]}" if names else ""
                findings.fault(
                    table.label, f"shipment {shipment.id} has no leg{where}; add its route"
                )
            route: list[Leg] = []
            for row in rows:
                with findings.at(table.place(row)):
                    route.append(find_leg(network, shipment, route, saved[row]))
            of_case.append(route)
        routes += share_out_slots(case, of_case)
    return routes


def _saved_legs(table: Table, network: Network) -> list[SavedLeg]:
    def times(column: str) -> list[float]:
        return [network.clock.counted(hours) for hours in table.figures(column).tolist()]

    tons = np.maximum(table.figures("tons"), 1e-300)
    counted_h = np.array(times("depart_h"))
    typed_h = np.array(times("depart"))
    # A date comes first: the hours count from a day that moves with the tables.
    agree = np.isnan(typed_h) | (np.abs(typed_h - counted_h) < 1 / 60)
    columns = {
        "parallel": table.figures("parallel", least=1),
        "parallels": table.figures("parallels", least=1),
        "depart_h": np.where(agree, counted_h, typed_h),
        "slot": table.figures("slot", least=1),
        "cost_per_t": table.figures("transport_cost") / tons,
        "time_h": table.figures("arrive_h") - counted_h,
        "co2_kg_per_t": table.figures("transport_co2_kg") / tons,
        "distance_km": table.figures("distance_km"),
    }
    names = zip(*(table.cells(name) for name in ("from", "to", "mode", "service")), strict=True)
    counts_weekdays = "slot" not in table.columns
    return [
        SavedLeg(own, counts_weekdays, **dict(zip(columns, figures, strict=True)))
        for own, figures in zip(names, np.column_stack([*columns.values()]).tolist(), strict=True)
    ]
