"""Routes as a table of legs: written by ``solve --csv``, and read back by ``price``."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modalshift.io.columns import find_table
from modalshift.io.files import unguard
from modalshift.io.findings import Findings
from modalshift.io.load import read_sheet
from modalshift.io.table import Names, Table
from modalshift.model import InputError, Network, Plan, Problem
from modalshift.model.index import Ints
from modalshift.model.plan import find_link
from modalshift.model.problem import TOLERANCE

#: A typed departure may be rounded to the minute.
_ROUNDING_H = 1 / 120


class _SavedLink(NamedTuple):
    """What a saved row says of its link. NaN: nothing."""

    rank: float
    rivals: float
    depart_h: float
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    distance_km: float


def read_plan(path: Path, problem: Problem) -> Plan:
    """Read legs in travel order, from the columns from, to, mode and (for several) shipment.

    A leg with a ``depart_h`` takes that departure. One without a scenario holds in all.
    """
    findings, routes = Findings(), []
    with findings.at(str(path)):
        if path.suffix.lower() == ".json":
            raise InputError("a plan is a table of legs; save one with solve --csv FILE")
        sheet = read_sheet(path, findings)
        sheet = replace(sheet, rows=[list(map(unguard, row)) for row in sheet.rows])
        if (table := find_table(sheet, "plan", findings)) is not None:
            routes = _read_routes(table, problem)
    findings.close()
    links = tuple(tuple(link for link, _ in legs) for legs in routes)
    taken = tuple(tuple(repetition for _, repetition in legs) for legs in routes)
    return Plan(links, None, taken if problem.network.has_timetable else None).on(problem.network)


def _read_routes(table: Table, problem: Problem) -> list[list[tuple[int, int | None]]]:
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
    scenario = (
        table.names("scenario", Names("scenario", names), blank=True).tolist()
        if names
        else [-1] * len(table)
    )
    rows_of: dict[tuple[int, int], list[int]] = {}
    for row, key in enumerate(zip(scenario, owner.tolist(), strict=True)):
        rows_of.setdefault(key, []).append(row)
    saved, routes = _saved_links(table, network), []
    legs = list(
        zip(*(table.cells(column) for column in ("from", "to", "mode", "service")), strict=True)
    )
    for number, case in enumerate(problem.cases):
        for shipment in case.shipments:
            own = ids.find(shipment.id)
            rows, route = rows_of.get((number, own)) or rows_of.get((-1, own), []), []
            if not rows:
                where = f" in scenario {names[number]}" if names else ""
                findings.fault(
                    table.label, f"shipment {shipment.id} has no leg{where}; add its route"
                )
            for row in rows:
                with findings.at(table.place(row)):
                    link = find_link(network, legs[row], shipment.tons)
                    route.append(_departure(network, link, bool(legs[row][3]), saved[row]))
            routes.append(route)
    return routes


def _saved_links(table: Table, network: Network) -> list[_SavedLink]:
    rank, rivals = table.figures("parallel", least=1), table.figures("parallels", least=1)
    tons = np.maximum(table.figures("tons"), 1e-300)
    cost, co2 = table.figures("transport_cost") / tons, table.figures("transport_co2_kg") / tons
    hours, typed = (
        np.array(list(map(network.clock.counted, table.figures(c).tolist())))
        for c in ("depart_h", "depart")
    )
    # A date comes first: the hours count from a day that moves with the tables.
    depart = np.where(np.isnan(typed) | (np.abs(typed - hours) < 1 / 60), hours, typed)
    columns = (
        rank,
        rivals,
        depart,
        cost,
        table.figures("arrive_h") - hours,
        co2,
        table.figures("distance_km"),
    )
    return [_SavedLink(*row) for row in np.column_stack(columns).tolist()]


def _departure(
    network: Network, link: int, has_service: bool, saved: _SavedLink
) -> tuple[int, int | None]:
    """The link and repetition that a row means, given one link with its names."""
    links, every = network.links, network.parallel_links(*network.names_of(link))
    found = [i for i in every if not has_service or links["service"][i] == links["service"][link]]
    repetitions = {i: _repetition(network, i, saved.depart_h) for i in found}
    found = [i for i in found if repetitions[i] != -1]
    if not found:
        raise InputError(
            f"{network.describe(link)} has no departure at {network.clock.phrase(saved.depart_h)}; "
            "empty its departure to take the next"
        )
    if not math.isnan(saved.rank):
        link = _among_parallel(network, found, every, saved)
    elif link not in found:
        link = found[0]
    return link, repetitions[link]


def _repetition(network: Network, link: int, hours: float) -> int | None:
    """The repetition that is open at a time: -1 if none is, and None if that does not matter."""
    opens, closes, every = network.links[link][
        ["depart_from_h", "depart_until_h", "every_h"]
    ].item()
    if math.isnan(opens + hours):
        return None
    for slack in (TOLERANCE, _ROUNDING_H):
        number = max(int((hours - opens + slack) // every), 0) if every else 0
        if opens - slack <= hours - number * every <= closes + 2 * slack:
            return number
    return -1


def _among_parallel(network: Network, found: list[int], every: list[int], saved: _SavedLink) -> int:
    """The parallel link that a row means. Its rank counts only while no rival has come or gone."""
    ranked, names = every[int(saved.rank) - 1 : int(saved.rank)], _SavedLink._fields[3:]
    agree = np.sum(
        [np.isclose(network.links[c][found], getattr(saved, c), 1e-9, 1e-9) for c in names], axis=0
    )
    best = [i for i, count in zip(found, agree, strict=True) if count == agree.max()]
    is_exact = agree.max() == sum(not math.isnan(getattr(saved, c)) for c in names) > 0
    unchanged = saved.rivals == len(every) or (math.isnan(saved.rivals) and ranked)
    if unchanged and set(ranked) & set(best):
        return ranked[0]
    if is_exact or (unchanged and len(best) == 1):
        return best[0]
    raise InputError(
        f"{network.describe(found[0])} no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    )
