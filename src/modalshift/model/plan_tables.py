"""An evaluated plan as tables: the rows behind every file, frame and page that shows it."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from modalshift.model.design import LINK, TERMINAL, Decision
from modalshift.model.display import Columns, columns_of
from modalshift.model.evaluate import spent_in
from modalshift.model.evaluation import COST_PARTS, Evaluation
from modalshift.model.network import Network
from modalshift.model.problem import Problem
from modalshift.model.terminals import Transfer
from modalshift.model.trip import Trip, capacity_loads, handling_loads, shown_opening

Row = dict[str, Any]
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
#: In place of a route or a mode.
LEFT_BEHIND = "left behind"
_NO_TRANSFER = Transfer(cost_per_t=0, time_h=0, co2_kg_per_t=0)


def labelled_cases(evaluation: Evaluation) -> Iterator[tuple[Row, Evaluation]]:
    """Each case's evaluation, with the cells that name any period and scenario."""
    cases = [case for _, case in evaluation.cases]
    return zip(evaluation.problem.labels, cases, strict=True)


def link_cells(network: Network, link: int) -> Row:
    """A link's two cities and its mode."""
    tail, head, mode = network.names_of(link)
    return {"from": tail, "to": head, "mode": mode}


def departure_cells(
    case: Problem, link: int, repetition: int, moment_h: float | None = None
) -> Row:
    """The service and the time of a departure, or its scheduled moment, if the case has any."""
    network = case.network
    if not case.has_departures:
        return {}
    opens_h = shown_opening(network, link, repetition) if moment_h is None else moment_h
    service = network.service_of(link) or None
    return {"service": service, "depart_h": opens_h} | clock_cells(network, depart=opens_h)


def clock_cells(network: Network, **times_h: float | None) -> Row:
    """Times in the form of the input, where that is not plain hours."""
    clock = network.clock
    if clock.form == "hours":
        return {}
    return {name: None if hours is None else clock.text(hours) for name, hours in times_h.items()}


def finite(value: float | None) -> float | None:
    """A figure; None in place of an endless one, which tables and JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None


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
        "periods": period_totals(evaluation),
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
    if not trip.route:
        return LEFT_BEHIND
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
    """Where and when some trips catch a departure, as in ``Basel Tue 18:00``."""
    texts = []
    for trip in parts:
        for place, departure in trip.departures.items():
            link = trip.route[place]
            opens_h = shown_opening(network, link, departure.repetition)
            if opens_h is None:  # It is scheduled.
                opens_h = departure.time_h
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
        text += f", by {' and '.join(problem.labels[0])}"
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
    built_in = periods_built(evaluation)
    rows = []
    for label, case, trip in _labelled_trips(evaluation):
        if not trip.route:
            ends = {"leg": None, "from": trip.shipment.origin, "to": trip.shipment.destination}
            rows.append(label | ends | {"mode": LEFT_BEHIND, "tons": trip.tons})
        for place, link in enumerate(trip.route):
            row = label | _leg_row(case, trip, place, parallels_of[link])
            if case.policy.door_mode:
                row |= _delivery_cells(trip, place)
            if evaluation.periods:
                row |= _built_cells(case, trip, place, built_in)
            rows.append(row)
    return rows


def _built_cells(case: Problem, trip: Trip, place: int, built_in: dict[str | int, str]) -> Row:
    """The periods in which the things are built that a leg needs."""
    leg = trip.legs[place]
    is_delivered = place == len(trip.route) - 1 and leg.destination in trip.terminals
    return {
        "terminal_built": built_in.get(leg.origin) if leg.origin in trip.terminals else None,
        "link_built": built_in.get(case.network.new_links.get(leg.link, -1)),
        "delivery_built": built_in.get(leg.destination) if is_delivered else None,
    }


def periods_built(evaluation: Evaluation) -> dict[str | int, str]:
    """By place: the name of the period in which a terminal or a link is built, if there are any."""
    periods = evaluation.problem.periods
    design = [each for each in evaluation.design if periods and each.kind in (TERMINAL, LINK)]
    return {each.place: periods[each.period].name for each in design}


def _labelled_trips(evaluation: Evaluation) -> Iterator[tuple[Row, Problem, Trip]]:
    """Each trip and its case, with the cells that name that case, its shipment and any part."""
    for label, case in labelled_cases(evaluation):
        has_parts = case.problem.policy.split or len(case.trips) > len(case.problem.shipments)
        parts_so_far = Counter[int]()
        for shipment, trip in zip(case.shipment_numbers, case.trips, strict=True):
            cells = label | {"shipment": trip.shipment.id}
            if has_parts:
                parts_so_far[shipment] += 1
                cells["part"] = parts_so_far[shipment]
            yield cells, case.problem, trip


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


def _leg_row(case: Problem, trip: Trip, place: int, parallels: list[int]) -> Row:
    network = case.network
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
    if case.has_departures or len(network.services) > 1:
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
    if not network.is_timed(trip.route[place]):
        return None
    departure = trip.departures[place]
    first_open = network.calendar(trip.route[place]).first_catchable(departure.time_h)
    return max(departure.repetition - first_open, 0) + 1


def period_totals(evaluation: Evaluation) -> list[Row]:
    """What each period invests, and the cost and the CO2 of one of its years."""
    problem = evaluation.problem
    rows = []
    for number, (period, year) in enumerate(zip(problem.periods, evaluation.periods, strict=True)):
        row: Row = {"period": period.name, "years": period.years}
        row["investment"] = spent_in(number, problem.network, evaluation.design)
        row |= {"yearly_cost": year.total_cost, "yearly_co2_kg": year.co2_kg}
        if problem.may_leave_behind:
            row["yearly_unserved_t"] = year.unserved_t
        rows.append(row)
    return rows


def scenario_totals(evaluation: Evaluation) -> list[Row]:
    """Each scenario's probability, cost and CO2; with periods, those of a year of each."""
    problem = evaluation.problem
    rows = []
    cases = zip(labelled_cases(evaluation), itertools.cycle(problem.scenarios))
    for (label, case), scenario in cases:
        row = label | {"probability": scenario.probability}
        row |= {"total_cost": case.total_cost, "co2_kg": case.co2_kg}
        rows.append(row | {"unserved_t": case.unserved_t} if problem.may_leave_behind else row)
    return rows


def _share_standing(problem: Problem, decision: Decision) -> float:
    """The share of all years in which a thing stands."""
    return 1 - sum(period.years for period in problem.periods[: decision.period]) / problem.years


def _period_cell(problem: Problem, decision: Decision) -> Row:
    return {"period": problem.periods[decision.period].name} if problem.periods else {}


def terminal_rows(evaluation: Evaluation) -> list[Row]:
    """Each investment, with the shipments that use it, and their tons on average once it stands."""
    problem = evaluation.problem
    users = defaultdict[str | int, set[int]](set)
    tons = defaultdict[str | int, float](float)
    for members, (probability, case) in zip(problem.members, evaluation.cases, strict=True):
        for number, trip in zip(case.shipment_numbers, case.trips, strict=True):
            for city in trip.terminals:
                users[city].add(members[number])
                tons[city] += probability * trip.tons
    return [
        {
            "city": each.place,
            **_period_cell(problem, each),
            "investment": each.price(problem.network) or 0.0,
            "shipments": len(users[each.place]),
            "tons": tons[each.place] / _share_standing(problem, each),
        }
        for each in evaluation.design
        if each.kind == TERMINAL
    ]


def load_rows(evaluation: Evaluation) -> list[Row]:
    """The tons on each link in use, or on each departure. A capacity of None is unlimited."""
    rows = []
    for label, case in labelled_cases(evaluation):
        network = case.problem.network
        for (link, repetition), tons in capacity_loads(case.problem, case.trips).items():
            capacity = finite(network.links["capacity_t"][link])
            row = label | link_cells(network, link) | {"tons": tons, "capacity_t": capacity}
            rows.append(row | departure_cells(case.problem, link, repetition))
    return rows


def shipment_rows(evaluation: Evaluation) -> list[Row]:
    """A row for each trip."""
    return [label | _shipment_row(case, trip) for label, case, trip in _labelled_trips(evaluation)]


def _shipment_row(case: Problem, trip: Trip) -> Row:
    network = case.network
    shipment = trip.shipment
    arrive_h = trip.time_h if trip.route else None
    row: Row = {
        "origin": shipment.origin,
        "destination": shipment.destination,
        "tons": trip.tons,
        "earliest_h": shipment.earliest_h,
        "latest_h": finite(shipment.latest_h),
        "arrive_h": arrive_h,
        "cost": trip.cost(case.policy.carbon_rate),
        "co2_kg": trip.co2_kg,
        "route": route_text(trip),
    }
    _blank_what_is_not_given(network, row)
    if shipment.commodity:
        row["commodity"] = shipment.commodity
    if case.has_departures:
        row["release_h"] = shipment.release_h
        row["wait_h"] = sum(leg.wait_h for leg in trip.legs)
    return row | clock_cells(network, arrive=arrive_h)


def _blank_what_is_not_given(network: Network, row: Row) -> None:
    for figure in network.missing:
        for column in _DEPENDING_ON.get(figure, ()):
            if column in row:
                row[column] = None


def service_rows(evaluation: Evaluation) -> dict[str, list[Row]]:
    """The tables built_links, vehicles and terminal_loads, as far as they apply to the problem."""
    problem = evaluation.problem
    network = problem.network
    tables = {}
    if network.new_links:
        tables["built_links"] = built_link_rows(evaluation)
    if COST_PARTS["vehicle"].can_arise(problem):
        tables["vehicles"] = vehicle_rows(evaluation)
    has_capacities = any(case.network.has_terminal_capacities for case in problem.cases)
    if tables or has_capacities or problem.policy.door_mode:
        tables["terminal_loads"] = terminal_load_rows(evaluation)
    return tables


def built_link_names(evaluation: Evaluation) -> list[str]:
    """Each link that is built, in words."""
    return list(map(evaluation.problem.network.describe, evaluation.built_links))


def built_names(evaluation: Evaluation) -> list[str]:
    """The cities that are invested in and each other thing that is built, with any period."""
    return [built_name(evaluation.problem, decision) for decision in evaluation.design]


def built_name(problem: Problem, decision: Decision) -> str:
    """A decision's name, as in ``Wuhan``, or with periods ``Wuhan in 2030``."""
    return " in ".join([decision.name(problem.network), *_period_cell(problem, decision).values()])


def built_link_rows(evaluation: Evaluation) -> list[Row]:
    """Each link that is built, with its tons in both directions, on average once it stands."""
    problem = evaluation.problem
    network = problem.network
    tons_on = dict.fromkeys(evaluation.built_links, 0.0)
    for link, tons in evaluation.loads_t.items():
        if link in network.new_links:
            tons_on[network.new_links[link]] += tons
    decisions = [decision for decision in evaluation.design if decision.kind == LINK]
    rows = []
    for (link, tons), decision in zip(tons_on.items(), decisions, strict=True):
        row = link_cells(network, link)
        row["service"] = network.service_of(link) or None
        row |= _period_cell(problem, decision)
        row["investment"] = network.links["investment"].item(link)
        rows.append(row | {"tons": tons / _share_standing(problem, decision)})
    return rows


def vehicle_rows(evaluation: Evaluation) -> list[Row]:
    """The vehicles on each link in use, or on each departure, and how full they are.

    That is their load as a share of what they can take, within any capacity of the link.
    """
    rows = []
    for label, case in labelled_cases(evaluation):
        network = case.problem.network
        for run in case.runs:
            assert network.fleet is not None
            size_t = network.fleet.size_t.item(run.link)
            room_t = finite(min(run.vehicles * size_t, network.links["capacity_t"].item(run.link)))
            row = label | link_cells(network, run.link)
            row["service"] = network.service_of(run.link) or None
            row |= departure_cells(case.problem, run.link, run.repetition, run.depart_h)
            row |= {
                "vehicles": run.vehicles,
                "vehicle_t": finite(size_t),
                "tons": run.tons,
                "full_pct": 100 * run.tons / room_t if room_t else None,
                "cost": run.cost,
                "co2_kg": run.co2_kg if network.has_co2 else None,
            }
            rows.append(row)
    return rows


def terminal_load_rows(evaluation: Evaluation) -> list[Row]:
    """The tons handled in each city where any are. A capacity of None is unlimited."""
    rows = []
    for label, case in labelled_cases(evaluation):
        network = case.problem.network
        for city, tons in handling_loads(case.trips).items():
            capacity = finite(network.index.capacity_t[network.position[city]])
            rows.append(label | {"city": city, "tons": tons, "capacity_t": capacity})
    return rows
