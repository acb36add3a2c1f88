"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from modalshift.io.cells.folder import read_sheet
from modalshift.io.cells.sheet import unguard
from modalshift.io.figures.figure_columns import read_figures
from modalshift.io.figures.names import NO_NAME, Names, read_names
from modalshift.io.findings import Findings
from modalshift.io.problem.saved_legs import SavedLeg, SavedRoute, find_step
from modalshift.io.problem.saved_slots import share_out_slots
from modalshift.io.roles.columns import find_table
from modalshift.io.roles.table import Table
from modalshift.model import InputError, Network, Part, Plan, Problem, Shipment
from modalshift.model.index import Floats
from modalshift.model.names import name_key

#: Stands in for 0 tons, by which a leg's cost cannot be divided.
_FEWEST_TONS = 1e-300
_MINUTE_H = 1 / 60
#: A file keeps 13 digits, so the parts of a shipment may miss its weight by this share.
_SAVED_DIGITS = 1e-12


def read_plan(path: Path, problem: Problem) -> Plan:
    """Read legs in travel order, from the columns from, to, mode and (for several) shipment.

    A leg with a ``depart_h`` takes that departure. One without a scenario holds in all. Where
    a column ``part`` numbers several routes of a shipment, each carries its ``tons``.
    """
    findings = Findings()
    routes: list[SavedRoute] = []
    with findings.at(str(path)):
        if path.suffix.lower() == ".json":
            raise InputError("a plan is a table of legs; save one with solve --csv FILE")
        sheet = read_sheet(path, findings)
        sheet = replace(sheet, rows=[list(map(unguard, row)) for row in sheet.rows])
        if (table := find_table(sheet, "plan", findings)) is not None:
            routes = _read_routes(table, problem)
    findings.close()
    links = tuple(tuple(step.link for step in route.steps) for route in routes)
    repetitions = None
    if problem.network.has_timetable:
        repetitions = tuple(tuple(step.repetition for step in route.steps) for route in routes)
    parts = None
    if any(route.tons != route.shipment.tons for route in routes):
        parts = tuple(Part(route.place, route.tons) for route in routes)
    return Plan(routes=links, repetitions=repetitions, parts=parts).on(problem.network)


def _read_routes(table: Table, problem: Problem) -> list[SavedRoute]:
    """The routes of each shipment, scenario by scenario."""
    findings = table.findings
    ids = Names("shipment", dict.fromkeys(shipment.id for shipment in problem.shipments))
    scenarios = Names("scenario", [scenario.name for scenario in problem.scenarios])
    rows_of = _rows_by_route(table, ids, scenarios)
    if rows_of is None:
        return []
    saved = _saved_legs(table, problem.network)
    tons = read_figures(table, "tons")

    routes = []
    places = itertools.count()
    for scenario, case in enumerate(problem.cases):
        routes_of_case = []
        for shipment in case.shipments:
            owner = ids.find(shipment.id)
            rows = rows_of.get((scenario, owner)) or rows_of.get((NO_NAME, owner), [])
            if not rows:
                where = f" in scenario {scenarios.names[scenario]}" if scenarios.names else ""
                findings.fault(
                    table.label, f"shipment {shipment.id} has no leg{where}; add its route"
                )
            place = next(places)
            for part_rows, part_t in _parts(table, rows, tons, shipment):
                route = SavedRoute(shipment, place, part_t, steps=[])
                for row in part_rows:
                    with findings.at(table.place(row)):
                        step = find_step(problem.network, shipment, route.steps, saved[row])
                        route.steps.append(step)
                routes_of_case.append(route)
        share_out_slots(case, routes_of_case)
        routes += routes_of_case
    return routes


def _parts(
    table: Table, rows: list[int], tons: Floats, shipment: Shipment
) -> list[tuple[list[int], float]]:
    """The rows and the tons of each part of a shipment. Without a number, one carries all."""
    rows_of: dict[str, list[int]] = {}
    for row in rows:
        rows_of.setdefault(name_key(table.cells("part")[row]), []).append(row)
    if rows_of.keys() <= {""} or (len(rows_of) == 1 and np.isnan(tons[rows[0]])):
        return [(rows, shipment.tons)]
    weights = [tons.item(part_rows[0]) for part_rows in rows_of.values()]
    for part_rows, weight in zip(rows_of.values(), weights, strict=True):
        if not weight > 0:
            table.findings.fault(table.place(part_rows[0], "tons"), "a part needs its tons")
    total = math.fsum(weights)
    if math.isclose(total, shipment.tons, rel_tol=_SAVED_DIGITS):
        weights = [weight * (shipment.tons / total) for weight in weights]
    return list(zip(rows_of.values(), weights, strict=True))


def _rows_by_route(
    table: Table, ids: Names, scenarios: Names
) -> dict[tuple[int, int], list[int]] | None:
    """The rows of each pair of scenario and shipment; None if the table does not say whose."""
    if len(ids.names) == 1 and len(set(table.cells("shipment"))) <= 1:
        owner = [0] * len(table)  # The only route is the only shipment's, whatever its id.
    elif "shipment" in table.columns:
        owner = read_names(table, "shipment", ids).tolist()
    else:
        fault = "add a column shipment, with each leg's shipment id"
        table.findings.fault(table.header_place, fault)
        return None
    scenario = [NO_NAME] * len(table)
    if scenarios.names:
        scenario = read_names(table, "scenario", scenarios, optional=True).tolist()
    rows_of: dict[tuple[int, int], list[int]] = {}
    for row in range(len(table)):
        rows_of.setdefault((scenario[row], owner[row]), []).append(row)
    return rows_of


def _saved_legs(table: Table, network: Network) -> list[SavedLeg]:
    """What each row says."""
    tons = np.maximum(read_figures(table, "tons"), _FEWEST_TONS)
    depart_h = _read_hours(table, "depart_h", network)
    clock_depart_h = _read_hours(table, "depart", network)
    # The hours are more exact than the clock's time. But they count from the first date in the
    # tables, which may have moved since the plan was saved.
    agree = np.isnan(clock_depart_h) | (np.abs(clock_depart_h - depart_h) < _MINUTE_H)
    figures = {
        "parallel": read_figures(table, "parallel", least=1),
        "parallels": read_figures(table, "parallels", least=1),
        "depart_h": np.where(agree, depart_h, clock_depart_h),
        "slot": read_figures(table, "slot", least=1),
        "cost_per_t": read_figures(table, "transport_cost") / tons,
        "time_h": read_figures(table, "arrive_h") - depart_h,
        "co2_kg_per_t": read_figures(table, "transport_co2_kg") / tons,
        "distance_km": read_figures(table, "distance_km"),
    }
    name_columns = [table.cells(field) for field in ("from", "to", "mode", "service")]
    legs = []
    for row in range(len(table)):
        legs.append(
            SavedLeg(
                names=[cells[row] for cells in name_columns],
                may_be_format_1="slot" not in table.columns,
                **{field: float(values[row]) for field, values in figures.items()},
            )
        )
    return legs


def _read_hours(table: Table, field: str, network: Network) -> Floats:
    """A column of times, as hours on the network's clock."""
    return np.array([network.clock.counted(hours) for hours in read_figures(table, field).tolist()])
