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
_FOLLOWING = {"time_h": ("depart_h", "arrive_h"), "co2_kg_per_t": ("co2_kg", "transport_co2_kg")}
_COLUMNS = {
    "legs": "shipment leg from to mode parallel tons distance_km depart_h arrive_h transport_cost "
    "transport_co2_kg transfer_cost transfer_h transfer_co2_kg parallels",
    "shipments": "shipment origin destination tons earliest_h latest_h arrive_h cost co2_kg route",
    "terminals": "city investment shipments tons",
    "loads": "from to mode tons capacity_t",
    "costs": "part cost",
}


def plan_tables(plan: Evaluation | None) -> dict[str, Columns]:
    """legs, shipments, terminals, loads, costs (which add up to the total) and any scenarios."""
    rows: dict[str, list[Row]] = {name: [] for name in _COLUMNS}
    if plan:
        rows = {
            "legs": leg_rows(plan),
            "shipments": [
                {**own, **_trip_row(case, trip)}
                for own, case in _cases(plan)
                for trip in case.trips
            ],
            "terminals": terminal_rows(plan),
            "loads": load_rows(plan),
            "costs": [{"part": part, "cost": cost} for part, cost in cost_parts(plan).items()],
        }
        if plan.scenarios:
            rows["scenarios"] = scenario_totals(plan)
    return {
        name: columns_of(own, () if own else _COLUMNS[name].split()) for name, own in rows.items()
    }


def cost_parts(plan: Evaluation) -> dict[str, float]:
    """The total cost by part. Waiting is one only where there is a timetable."""
    parts = PARTS if plan.problem.network.has_timetable else PARTS[:-1]
    return {part: getattr(plan, f"{part}_cost") for part in parts}


def route_text(trip: Trip, every_city: bool = False) -> str:
    """The cities where the mode changes, such as ``Chengdu –road– Wuhan –water– Shanghai``."""
    text = trip.shipment.origin
    if every_city:
        return text + "".join(
            f" –{leg.service or leg.mode}– {leg.destination}" for leg in trip.legs
        )
    for mode, legs in itertools.groupby(trip.legs, lambda leg: leg.mode):
        text += f" –{mode}– {list(legs)[-1].destination}"
    return text


def carbon_text(problem: Problem) -> str:
    """The price of carbon in force, per kg and per tonne, with any allowance."""
    policy, taxes = problem.policy, sorted({case.policy.carbon_tax for case in problem.cases})

    def span(factor: float) -> str:
        return " to ".join(dict.fromkeys(f"{factor * tax:,.10g}" for tax in (taxes[0], taxes[-1])))

    text = (
        f"{span(1)} per kg ({span(1000)} per tonne)" + ", by scenario" * (len(taxes) > 1)
        if taxes[-1]
        else "none"
    )
    if policy.allowance_kg is None:
        return text
    price = "the same price" if policy.sell_price is None else f"{policy.sell_price:,.10g} per kg"
    return (
        f"{text}, above an allowance of {policy.allowance_kg:,.10g} kg; what is left sells at "
        f"{price}"
    )


def leg_rows(plan: Evaluation) -> list[Row]:
    """A row for each leg, with the transfer made just before it."""
    network, rows = plan.problem.network, []
    rivals = {link: network.parallel_links(*network.names_of(link)) for link in plan.loads_t}
    for own, case in _cases(plan):
        for trip in case.trips:
            tons = trip.shipment.tons
            for number, leg in enumerate(trip.legs, 1):
                change, same = leg.transfer or Transfer(0, 0, 0), rivals[leg.link]
                cells = (
                    *(trip.shipment.id, number, leg.origin, leg.destination, leg.mode),
                    *(same.index(leg.link) + 1, tons, leg.distance_km, leg.depart_h, leg.arrive_h),
                    *(leg.cost, leg.co2_kg, tons * change.cost_per_t, change.hours(tons)),
                    *(tons * change.co2_kg_per_t, len(same)),
                )
                row = {**own, **dict(zip(_COLUMNS["legs"].split(), cells, strict=True))}
                if network.has_timetable or len(network.services) > 1:
                    row |= {"service": leg.service or None, "wait_h": leg.wait_h}
                row = _given(network, row)
                row |= clock_cells(network, depart=leg.depart_h, arrive=leg.arrive_h)
                if network.has_timetable:
                    row["slot"] = _slot(network, trip, number - 1)
                rows.append(row)
    return rows


def _slot(network: Network, trip: Trip, step: int) -> int | None:
    """Which of the slots that are open when a leg leaves it takes, counted from 1."""
    if step not in trip.departures:
        return None
    departure = trip.departures[step]
    first_open = network.calendar(trip.route[step]).first_catchable(departure.time_h)
    return max(departure.repetition - first_open, 0) + 1


def scenario_totals(plan: Evaluation) -> list[Row]:
    """Each scenario's probability, cost and CO2."""
    return [
        {
            "scenario": s.name,
            "probability": s.probability,
            "total_cost": e.total_cost,
            "co2_kg": e.co2_kg,
        }
        for s, e in zip(plan.problem.scenarios, plan.scenarios, strict=True)
    ]


def terminal_rows(plan: Evaluation) -> list[Row]:
    """Each investment, with the shipments that use it and their tons (expected, with scenarios)."""
    users, tons = defaultdict[str, set[int]](set), defaultdict[str, float](float)
    for members, (probability, case) in zip(plan.problem.members, plan.cases, strict=True):
        for number, trip in zip(members, case.trips, strict=True):
            for city in trip.terminals:
                users[city].add(number)
                tons[city] += probability * trip.shipment.tons
    terminals = plan.problem.network.terminals
    return [
        {"city": city, "investment": city in terminals and (terminals[city].investment or 0.0)}
        | {"shipments": len(users[city]), "tons": tons[city]}
        for city in plan.investments
    ]


def load_rows(plan: Evaluation) -> list[Row]:
    """The tons on each link in use, or on each departure. A capacity of None is unlimited."""
    network, rows = plan.problem.network, []
    for own, case in _cases(plan):
        for (link, repetition), tons in departure_loads(case.trips).items():
            found = network.links[link]
            row = {**own, **dict(zip(("from", "to", "mode"), network.names_of(link), strict=True))}
            row |= {"tons": tons, "capacity_t": _finite(found["capacity_t"])}
            if network.has_timetable:
                opens = shown_opening(network, link, repetition)
                row |= {"service": network.services[found["service"]] or None, "depart_h": opens}
                row |= clock_cells(network, depart=opens)
            rows.append(row)
    return rows


def clock_cells(network: Network, **hours: float | None) -> Row:
    """Times in the form of the input, where that is not plain hours."""
    if network.clock.form == "hours":
        return {}
    return {name: None if h is None else network.clock.text(h) for name, h in hours.items()}


def _cases(plan: Evaluation) -> Iterator[tuple[Row, Evaluation]]:
    labels = [{"scenario": scenario.name} for scenario in plan.problem.scenarios] or [{}]
    return zip(labels, plan.scenarios or [plan], strict=True)


def _trip_row(case: Evaluation, trip: Trip) -> Row:
    s, network = trip.shipment, case.problem.network
    cells = (
        *(s.id, s.origin, s.destination, s.tons, s.earliest_h, _finite(s.latest_h), trip.time_h),
        *(trip.cost(case.problem.policy.carbon_rate), trip.co2_kg, route_text(trip)),
    )
    row = dict(zip(_COLUMNS["shipments"].split(), cells, strict=True))
    return _given(network, row) | _timing(network, trip)


def _given(network: Network, row: Row) -> Row:
    """Blanks for the figures that the network does not give."""
    for figure in network.missing:
        row |= dict.fromkeys(row.keys() & _FOLLOWING.get(figure, ()))
    return row


def _timing(network: Network, trip: Trip) -> Row:
    waits = {"release_h": trip.shipment.release_h, "wait_h": sum(leg.wait_h for leg in trip.legs)}
    return (waits if network.has_timetable else {}) | clock_cells(network, arrive=trip.time_h)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
