"""An evaluated plan as tables: the rows behind every file, frame and page that shows it."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

from modalshift.model.design import TERMINAL, Decision
from modalshift.model.display import Columns, columns_of
from modalshift.model.evaluation import COST_PARTS, Evaluation
from modalshift.model.journey import shown_opening
from modalshift.model.network import Network
from modalshift.model.problem import Problem
from modalshift.model.rows import (
    Row,
    clock_cells,
    departure_cells,
    finite,
    labelled_cases,
    link_cells,
)
from modalshift.model.service_tables import service_rows
from modalshift.model.terminals import Transfer
from modalshift.model.trip import Trip, departure_loads

#: The columns that are blank if the network does not give a figure.
_DEPENDING_ON = {
    "time_h": ("depart_h", "arrive_h"),
    "co2_kg_per_t": ("co2_kg", "transport_co2_kg", "vehicle_co2_kg"),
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
    """The tables legs, shipments, terminals, loads, costs, and any other that has rows."""
    tables: dict[str, Columns] = {
        name: columns_of([], first=columns.split()) for name, columns in _EMPTY_TABLES.items()
    }
    if evaluation is None:
        return tables
    rows_of = {
        "legs": leg_rows(evaluation),
        "shipments": shipment_rows(evaluation),
        "terminals": terminal_rows(evaluation),
        "loads": load_rows(evaluation),
        "costs": [{"part": part, "cost": cost} for part, cost in cost_parts(evaluation).items()],
        "scenarios": scenario_totals(evaluation),
        **service_rows(evaluation),
    }
    return tables | {name: columns_of(rows) for name, rows in rows_of.items() if rows}


def cost_parts(evaluation: Evaluation) -> dict[str, float]:
    """The total cost by part. Waiting and the later ones are parts only where they can arise."""
    parts = [name for name, part in COST_PARTS.items() if part.can_arise(evaluation.problem)]
    return {name: getattr(evaluation, f"{name}_cost") for name in parts}


def route_text(trip: Trip, every_city: bool = False) -> str:
    """The cities where the mode changes, such as ``Chengdu –road– Wuhan –water– Shanghai``.

    Where only the service changes, the services are named too.
    """
    text = trip.shipment.origin
    if every_city:
        for leg in trip.legs:
            text += f" –{leg.service or leg.mode}– {leg.destination}"
        return text
    for mode, legs in itertools.groupby(trip.legs, lambda leg: leg.mode):
        last_legs = [list(ride)[-1] for _, ride in itertools.groupby(legs, lambda leg: leg.service)]
        for leg in last_legs:
            name = f"{mode} {leg.service}" if leg.service and len(last_legs) > 1 else mode
            text += f" –{name}– {leg.destination}"
    return text


def routes_text(parts: Sequence[Trip], every_city: bool = False) -> str:
    """`route_text` for the trips of one shipment. If they are several, each has its share."""
    if len(parts) == 1:
        return route_text(parts[0], every_city)
    texts = [
        f"{part.tons / part.shipment.tons:.1%} {route_text(part, every_city)}" for part in parts
    ]
    return " + ".join(texts)


def departures_text(network: Network, parts: Sequence[Trip]) -> str:
    """Where and when some trips catch a timetabled departure, as in ``Basel Tue 18:00``."""
    texts = []
    for trip in parts:
        for place, departure in trip.departures.items():
            link = trip.route[place]
            opens_h = shown_opening(network, link, departure.repetition)
            assert opens_h is not None
            city, _, _ = network.names_of(link)
            texts.append(f"{city} {network.clock.phrase(opens_h)}")
    return "; ".join(dict.fromkeys(texts))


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
    for label, case in labelled_cases(evaluation):
        for trip, name in zip(case.trips, _name_cells(case), strict=True):
            for place, link in enumerate(trip.route):
                row = label | name | _leg_row(network, trip, place, parallels_of[link])
                if case.problem.policy.door_mode:
                    row |= _delivery_cells(trip, place)
                rows.append(row)
    return rows


def _name_cells(case: Evaluation) -> list[Row]:
    """Each trip's shipment and, where shipments may be split, the number of its part."""
    cells: list[Row] = [{"shipment": trip.shipment.id} for trip in case.trips]
    if case.problem.policy.split or len(case.trips) > len(case.problem.shipments):
        parts_so_far = Counter[int]()
        for row, shipment in zip(cells, case.shipment_numbers, strict=True):
            parts_so_far[shipment] += 1
            row["part"] = parts_so_far[shipment]
    return cells


def _delivery_cells(trip: Trip, place: int) -> Row:
    """The change to the door mode that follows a leg. Only the last can have one."""
    delivery = _NO_TRANSFER
    if trip.delivery and place == len(trip.route) - 1:
        delivery = trip.delivery
    return {
        "delivery_cost": trip.tons * delivery.cost_per_t,
        "delivery_h": delivery.hours(trip.shipment.tons),
        "delivery_co2_kg": trip.tons * delivery.co2_kg_per_t,
    }


def _leg_row(network: Network, trip: Trip, place: int, parallels: list[int]) -> Row:
    leg = trip.legs[place]
    tons = trip.tons
    transfer = leg.transfer or _NO_TRANSFER
    row: Row = {
        "leg": place + 1,
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "parallel": parallels.index(leg.link) + 1,
        "tons": tons,
        "distance_km": leg.distance_km,
        "depart_h": leg.depart_h,
        "arrive_h": leg.arrive_h,
        "transport_cost": leg.cost - leg.vehicle_cost,
        "transport_co2_kg": leg.co2_kg - leg.vehicle_co2_kg,
        "transfer_cost": tons * transfer.cost_per_t,
        "transfer_h": transfer.hours(trip.shipment.tons),
        "transfer_co2_kg": tons * transfer.co2_kg_per_t,
        "parallels": len(parallels),
    }
    if network.has_timetable or len(network.services) > 1:
        row["service"] = leg.service or None
        row["wait_h"] = leg.wait_h
    if network.fleet:
        row["vehicle_cost"] = leg.vehicle_cost
        row["vehicle_co2_kg"] = leg.vehicle_co2_kg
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
        for number, trip in zip(case.shipment_numbers, case.trips, strict=True):
            for city in trip.terminals:
                users[city].add(members[number])
                tons[city] += probability * trip.tons
    return [
        {
            "city": city,
            "investment": Decision(TERMINAL, city).price(problem.network) or 0.0,
            "shipments": len(users[city]),
            "tons": tons[city],
        }
        for city in evaluation.investments
    ]


def load_rows(evaluation: Evaluation) -> list[Row]:
    """The tons on each link in use, or on each departure. A capacity of None is unlimited."""
    network = evaluation.problem.network
    rows = []
    for label, case in labelled_cases(evaluation):
        for (link, repetition), tons in departure_loads(case.trips).items():
            capacity = finite(network.links["capacity_t"][link])
            row = label | link_cells(network, link) | {"tons": tons, "capacity_t": capacity}
            rows.append(row | departure_cells(network, link, repetition))
    return rows


def shipment_rows(evaluation: Evaluation) -> list[Row]:
    """A row for each trip."""
    rows = []
    for label, case in labelled_cases(evaluation):
        for trip, name in zip(case.trips, _name_cells(case), strict=True):
            rows.append(label | name | _shipment_row(case.problem, trip))
    return rows


def _shipment_row(case: Problem, trip: Trip) -> Row:
    network = case.network
    shipment = trip.shipment
    row: Row = {
        "origin": shipment.origin,
        "destination": shipment.destination,
        "tons": trip.tons,
        "earliest_h": shipment.earliest_h,
        "latest_h": finite(shipment.latest_h),
        "arrive_h": trip.time_h,
        "cost": trip.cost(case.policy.carbon_rate),
        "co2_kg": trip.co2_kg,
        "route": route_text(trip),
    }
    _blank_what_is_not_given(network, row)
    if shipment.commodity:
        row["commodity"] = shipment.commodity
    if network.has_timetable:
        row["release_h"] = shipment.release_h
        row["wait_h"] = sum(leg.wait_h for leg in trip.legs)
    return row | clock_cells(network, arrive=trip.time_h)


def _blank_what_is_not_given(network: Network, row: Row) -> None:
    for figure in network.missing:
        for column in _DEPENDING_ON.get(figure, ()):
            if column in row:
                row[column] = None
