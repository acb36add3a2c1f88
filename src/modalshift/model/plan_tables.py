"""An evaluated plan as tables: the rows behind every file, frame and page that shows it."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from modalshift.model.display import Columns, columns_of
from modalshift.model.evaluate import PARTS, Evaluation, departure_loads
from modalshift.model.network import Network, Transfer
from modalshift.model.problem import Problem
from modalshift.model.trip import Trip, shown_opening

Row = dict[str, Any]
#: The columns that are blank if the network does not give a figure.
_DEPENDING_ON = {
    "time_h": ("depart_h", "arrive_h"),
    "co2_kg_per_t": ("co2_kg", "transport_co2_kg"),
}
#: The columns of a table that has no rows.
_EMPTY_TABLES = {
    "legs": "shipment leg from to mode parallel tons distance_km depart_h arrive_h transport_cost "
    "transport_co2_kg transfer_cost transfer_h transfer_co2_kg parallels",
    "shipments": "shipment origin destination tons earliest_h latest_h arrive_h cost co2_kg route",
    "terminals": "city investment shipments tons",
    "loads": "from to mode tons capacity_t",
    "costs": "part cost",
}
_NO_TRANSFER = Transfer(cost_per_t=0, time_h=0, co2_kg_per_t=0)


def plan_tables(evaluation: Evaluation | None) -> dict[str, Columns]:
    """The tables legs, shipments, terminals, loads, costs and, with scenarios, scenarios."""
    tables: dict[str, Columns] = {
        name: columns_of([], first=columns.split()) for name, columns in _EMPTY_TABLES.items()
    }
    if evaluation is None:
        return tables
    rows_of = {
        "legs": leg_rows(evaluation),
        "shipments": _shipment_rows(evaluation),
        "terminals": terminal_rows(evaluation),
        "loads": load_rows(evaluation),
        "costs": [{"part": part, "cost": cost} for part, cost in cost_parts(evaluation).items()],
        "scenarios": scenario_totals(evaluation),
    }
    return tables | {name: columns_of(rows) for name, rows in rows_of.items() if rows}


def cost_parts(evaluation: Evaluation) -> dict[str, float]:
    """The total cost by part. Waiting is one only where there is a timetable."""
    costs = {part: getattr(evaluation, f"{part}_cost") for part in PARTS}
    if not evaluation.problem.network.has_timetable:
        del costs["waiting"]
    return costs


def route_text(trip: Trip, every_city: bool = False) -> str:
    """The cities where the mode changes, such as ``Chengdu –road– Wuhan –water– Shanghai``."""
    text = trip.shipment.origin
    if every_city:
        for leg in trip.legs:
            text += f" –{leg.service or leg.mode}– {leg.destination}"
        return text
    for mode, legs in itertools.groupby(trip.legs, lambda leg: leg.mode):
        text += f" –{mode}– {list(legs)[-1].destination}"
    return text


def carbon_text(problem: Problem) -> str:
    """The price of carbon in force, per kg and per tonne, with any allowance."""
    policy = problem.policy
    lowest = min(case.policy.carbon_tax for case in problem.cases)
    highest = max(case.policy.carbon_tax for case in problem.cases)
    text = "none"
    if highest:
        per_tonne = _span(1000 * lowest, 1000 * highest)
        text = f"{_span(lowest, highest)} per kg ({per_tonne} per tonne)"
    if lowest < highest:
        text += ", by scenario"
    if policy.allowance_kg is None:
        return text
    price = "the same price" if policy.sell_price is None else f"{policy.sell_price:,.10g} per kg"
    return (
        f"{text}, above an allowance of {policy.allowance_kg:,.10g} kg; what is left sells at "
        f"{price}"
    )


def _span(low: float, high: float) -> str:
    low_text = f"{low:,.10g}"
    high_text = f"{high:,.10g}"
    return low_text if low_text == high_text else f"{low_text} to {high_text}"


def leg_rows(evaluation: Evaluation) -> list[Row]:
    """A row for each leg, with the transfer made just before it."""
    network = evaluation.problem.network
    used = {link for trip in evaluation.trips for link in trip.route}
    parallels_of = {link: network.parallel_links(*network.names_of(link)) for link in used}
    rows = []
    for label, case in _labelled_cases(evaluation):
        for trip in case.trips:
            for place, link in enumerate(trip.route):
                rows.append(label | _leg_row(network, trip, place, parallels_of[link]))
    return rows


def _leg_row(network: Network, trip: Trip, place: int, parallels: list[int]) -> Row:
    leg = trip.legs[place]
    tons = trip.shipment.tons
    transfer = leg.transfer or _NO_TRANSFER
    row: Row = {
        "shipment": trip.shipment.id,
        "leg": place + 1,
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "parallel": parallels.index(leg.link) + 1,
        "tons": tons,
        "distance_km": leg.distance_km,
        "depart_h": leg.depart_h,
        "arrive_h": leg.arrive_h,
        "transport_cost": leg.cost,
        "transport_co2_kg": leg.co2_kg,
        "transfer_cost": tons * transfer.cost_per_t,
        "transfer_h": transfer.hours(tons),
        "transfer_co2_kg": tons * transfer.co2_kg_per_t,
        "parallels": len(parallels),
    }
    if network.has_timetable or len(network.services) > 1:
        row["service"] = leg.service or None
        row["wait_h"] = leg.wait_h
    _blank_what_is_not_given(network, row)
    row |= clock_cells(network, depart=leg.depart_h, arrive=leg.arrive_h)
    if network.has_timetable:
        row["slot"] = _slot(network, trip, place)
    return row


def _slot(network: Network, trip: Trip, place: int) -> int | None:
    """Which of the slots that are open when a leg leaves it takes, counted from 1."""
    if place not in trip.departures:
        return None
    departure = trip.departures[place]
    first_open = network.calendar(trip.route[place]).first_catchable(departure.time_h)
    return max(departure.repetition - first_open, 0) + 1


def scenario_totals(evaluation: Evaluation) -> list[Row]:
    """Each scenario's probability, cost and CO2."""
    return [
        {
            "scenario": scenario.name,
            "probability": scenario.probability,
            "total_cost": case.total_cost,
            "co2_kg": case.co2_kg,
        }
        for scenario, case in zip(evaluation.problem.scenarios, evaluation.scenarios, strict=True)
    ]


def terminal_rows(evaluation: Evaluation) -> list[Row]:
    """Each investment, with the shipments that use it and their tons (expected, with scenarios)."""
    problem = evaluation.problem
    users = defaultdict[str, set[int]](set)
    tons = defaultdict[str, float](float)
    for members, (probability, case) in zip(problem.members, evaluation.cases, strict=True):
        for shipment, trip in zip(members, case.trips, strict=True):
            for city in trip.terminals:
                users[city].add(shipment)
                tons[city] += probability * trip.shipment.tons
    rows = []
    for city in evaluation.investments:
        terminal = problem.network.terminals.get(city)
        investment = terminal.investment if terminal else None
        rows.append(
            {
                "city": city,
                "investment": investment or 0.0,
                "shipments": len(users[city]),
                "tons": tons[city],
            }
        )
    return rows


def load_rows(evaluation: Evaluation) -> list[Row]:
    """The tons on each link in use, or on each departure. A capacity of None is unlimited."""
    network = evaluation.problem.network
    rows = []
    for label, case in _labelled_cases(evaluation):
        for (link, repetition), tons in departure_loads(case.trips).items():
            tail, head, mode = network.names_of(link)
            capacity = _finite(network.links["capacity_t"][link])
            row = label | {"from": tail, "to": head, "mode": mode}
            row |= {"tons": tons, "capacity_t": capacity}
            if network.has_timetable:
                opens_h = shown_opening(network, link, repetition)
                row["service"] = network.services[network.links["service"][link]] or None
                row["depart_h"] = opens_h
                row |= clock_cells(network, depart=opens_h)
            rows.append(row)
    return rows


def clock_cells(network: Network, **times_h: float | None) -> Row:
    """Times in the form of the input, where that is not plain hours."""
    clock = network.clock
    if clock.form == "hours":
        return {}
    return {name: None if hours is None else clock.text(hours) for name, hours in times_h.items()}


def _shipment_rows(evaluation: Evaluation) -> list[Row]:
    rows = []
    for label, case in _labelled_cases(evaluation):
        rows += [label | _shipment_row(case.problem, trip) for trip in case.trips]
    return rows


def _shipment_row(case: Problem, trip: Trip) -> Row:
    network = case.network
    shipment = trip.shipment
    row: Row = {
        "shipment": shipment.id,
        "origin": shipment.origin,
        "destination": shipment.destination,
        "tons": shipment.tons,
        "earliest_h": shipment.earliest_h,
        "latest_h": _finite(shipment.latest_h),
        "arrive_h": trip.time_h,
        "cost": trip.cost(case.policy.carbon_rate),
        "co2_kg": trip.co2_kg,
        "route": route_text(trip),
    }
    _blank_what_is_not_given(network, row)
    if network.has_timetable:
        row["release_h"] = shipment.release_h
        row["wait_h"] = sum(leg.wait_h for leg in trip.legs)
    return row | clock_cells(network, arrive=trip.time_h)


def _labelled_cases(evaluation: Evaluation) -> Iterator[tuple[Row, Evaluation]]:
    """Each scenario's evaluation, with the cell that names it. Without scenarios there is none."""
    if not evaluation.scenarios:
        yield {}, evaluation
    for scenario, case in zip(evaluation.problem.scenarios, evaluation.scenarios, strict=True):
        yield {"scenario": scenario.name}, case


def _blank_what_is_not_given(network: Network, row: Row) -> None:
    for figure in network.missing:
        for column in _DEPENDING_ON.get(figure, ()):
            if column in row:
                row[column] = None


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
