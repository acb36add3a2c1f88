"""A plan in the terminal: one shipment's itinerary, or the design for many."""

import math
from typing import NamedTuple

from modalshift.analysis.savings import Saving
from modalshift.analysis.summary import has_distances, modal_split
from modalshift.cli.cells import MOST_ROWS, departure_columns, figure_text, mode_text, with_unit
from modalshift.cli.service_view import show_services
from modalshift.cli.terminal import Column, show, show_table
from modalshift.model import Evaluation, Network, Result, Shipment, Status, Transfer, Trip
from modalshift.model.clock import Clock
from modalshift.model.plan_tables import carbon_text, cost_parts, load_rows, route_text
from modalshift.model.service_tables import built_link_names
from modalshift.model.tolerance import TOLERANCE
from modalshift.pages.plan_words import cost_name, money


class _Stage(NamedTuple):
    """A row of an itinerary: a leg, a transfer or a wait. It starts when the one before ends."""

    city: str
    to: str
    end_h: float
    cost: float
    co2_kg: float = 0.0
    mode: str = ""
    km: str = ""


def status_line(result: Result) -> str:
    """What was found and whether it is proven."""
    solver = f"the {result.solver} solver"
    because = f"; {result.note}" if result.note else ""
    if result.status == Status.OPTIMAL:
        return f"Optimal: proven by {solver}."
    if result.status == Status.INFEASIBLE:
        return f"Infeasible: {solver} proved that no plan exists."
    if result.status == Status.UNKNOWN:
        return f"Unknown: {solver} found no plan and proved nothing{because}."
    line = f"Feasible: a valid plan from {solver}, not proven optimal{because}."
    if result.bound is not None:
        line += f" No plan costs less than {money(result.bound)} (gap {result.gap:.3%})."
    return line


def show_result(result: Result) -> None:
    """The status, then any plan."""
    show(status_line(result))
    if result.evaluation:
        show_plan(result.evaluation)


def show_plan(evaluation: Evaluation) -> None:
    """The routes, then the totals."""
    show()
    if evaluation.is_one_trip:
        network = evaluation.problem.network
        door_mode = evaluation.problem.policy.door_mode
        door = network.find_mode(door_mode) if door_mode else ""
        _show_itinerary(network, evaluation.trips[0], door)
    else:
        _show_freight(evaluation)
        _show_modal_split(evaluation)
        _show_loads(evaluation)
        _show_routes(evaluation)
    show_services(evaluation)
    _show_costs(evaluation)
    for line in closing_lines(evaluation):
        show(line)


def closing_lines(evaluation: Evaluation) -> list[str]:
    """The tax in force, CO2, arrival and investments."""
    network = evaluation.problem.network
    co2 = "not given"
    if network.has_co2:
        co2 = f"{evaluation.co2_kg:,.1f} kg"
    arrival = "not given"
    if network.has_times:
        arrival = with_unit(network.clock.text(evaluation.time_h), network.clock)
    lines = [
        f"Carbon tax: {carbon_text(evaluation.problem)}",
        f"{'Expected CO2' if evaluation.scenarios else 'CO2'}: {co2}",
        f"{'Arrival' if evaluation.is_one_trip else 'Last arrival'}: {arrival}",
        f"Investments: {', '.join(evaluation.investments) or 'none'}",
    ]
    if network.new_links:
        lines.append(f"Links built: {'; '.join(built_link_names(evaluation)) or 'none'}")
    if (budget := evaluation.problem.policy.budget) is not None:
        lines.append(f"Budget: {money(evaluation.invested)} spent of {money(budget)}")
    return lines


def show_savings(savings: list[Saving], load_unit: str, obstacle: str | None) -> None:
    """What each terminal of a design carries and, where that can be said, is worth."""
    if not savings:
        return
    load_heading = "Tons" if load_unit == "t" else load_unit
    columns = [
        Column("Terminal to build", [saving.city for saving in savings], is_text=True),
        Column("Investment", [money(saving.investment) for saving in savings]),
        Column("Shipments", [str(saving.shipments) for saving in savings]),
        Column(load_heading, [f"{saving.tons:,.1f}" for saving in savings]),
    ]
    if not obstacle:
        columns.append(Column("Net saving", [_net_saving_text(saving) for saving in savings]))
    show()
    show_table(columns)
    if obstacle:
        show(f"A terminal's net saving is not shown with {obstacle}, as it takes a new solve.")
    show("modalshift investments gives the break-even of every candidate, built or not.")


def _net_saving_text(saving: Saving) -> str:
    if saving.net_saving is not None:
        return money(saving.net_saving)
    return "no route without it" if saving.essential else "not found in time"


def _show_costs(evaluation: Evaluation) -> None:
    costs = {}
    for part, cost in cost_parts(evaluation).items():
        if cost or part != "window":
            costs[cost_name(part, evaluation.problem)] = cost
    costs["total"] = evaluation.total_cost
    title = "Expected cost" if evaluation.scenarios else "Cost"
    amounts = [money(cost) for cost in costs.values()]
    show_table([Column(title, list(costs), is_text=True), Column("", amounts)])


def _show_itinerary(network: Network, trip: Trip, door_mode: str) -> None:
    shipment = trip.shipment
    clock = network.clock
    timing = _window_text(shipment, clock)
    if shipment.release_h:
        timing = f"ready at {clock.phrase(shipment.release_h)}, {timing}"
    load = f"{shipment.tons:,.10g} {network.load_unit}"
    show(f"{load} from {shipment.origin} to {shipment.destination}, {timing}")
    show()

    stages = _stages(trip, door_mode)
    columns = [
        Column("From", [stage.city for stage in stages], is_text=True),
        Column("To", [stage.to for stage in stages], is_text=True),
        Column("Mode", [stage.mode for stage in stages], is_text=True),
        Column("km", [stage.km for stage in stages]),
    ]
    if network.has_times:
        times = [clock.text(shipment.release_h)] + [clock.text(stage.end_h) for stage in stages]
        columns.append(Column(with_unit("Start", clock), times[:-1]))
        columns.append(Column(with_unit("End", clock), times[1:]))
    columns.append(Column("Cost", [money(stage.cost) for stage in stages]))
    if network.has_co2:
        columns.append(Column("CO2 kg", [f"{stage.co2_kg:,.1f}" for stage in stages]))
    show_table(columns)


def _window_text(shipment: Shipment, clock: Clock) -> str:
    earliest = clock.phrase(shipment.earliest_h)
    if shipment.latest_h == math.inf:
        return f"arriving from {earliest}" if shipment.earliest_h else "no deadline"
    latest = clock.phrase(shipment.latest_h)
    if clock.form != "hours" and not shipment.earliest_h:
        return f"due by {latest}"
    return f"window {earliest.removesuffix(' h')} to {latest}"


def _stages(trip: Trip, door_mode: str) -> list[_Stage]:
    """Each leg, after any transfer and wait before it. The waits share the cost of waiting."""

    def transfer_stage(transfer: Transfer, city: str, modes: str, end_h: float) -> _Stage:
        cost = trip.tons * transfer.cost_per_t
        return _Stage(city, "(transfer)", end_h, cost, trip.tons * transfer.co2_kg_per_t, modes)

    total_wait_h = sum(leg.wait_h for leg in trip.legs)
    stages = []
    previous_mode = door_mode
    for leg in trip.legs:
        if leg.transfer:
            modes = f"{previous_mode}/{leg.mode}"
            ready_h = leg.depart_h - leg.wait_h
            stages.append(transfer_stage(leg.transfer, leg.origin, modes, ready_h))
        if leg.wait_h > TOLERANCE:
            wait = _Stage(
                city=leg.origin,
                to=f"(wait {leg.wait_h:.3g} h)",
                end_h=leg.depart_h,
                cost=trip.waiting_cost * leg.wait_h / total_wait_h,
            )
            stages.append(wait)
        ride = _Stage(
            city=leg.origin,
            to=leg.destination,
            end_h=leg.arrive_h,
            cost=leg.cost,
            co2_kg=leg.co2_kg,
            mode=mode_text(leg.mode, leg.service),
            km="" if leg.distance_km is None else f"{leg.distance_km:,.10g}",
        )
        stages.append(ride)
        previous_mode = leg.mode
    if trip.delivery:
        modes = f"{previous_mode}/{door_mode}"
        stages.append(transfer_stage(trip.delivery, trip.shipment.destination, modes, trip.time_h))
    return stages


def _show_freight(evaluation: Evaluation) -> None:
    problem = evaluation.problem
    tons = 0.0
    for probability, case in evaluation.cases:
        tons += probability * sum(trip.tons for trip in case.trips)
    noun = "shipments" if len(problem.shipments) > 1 else "shipment"
    line = f"{len(problem.shipments):,} {noun}, {tons:,.10g} {problem.network.load_unit}"
    if evaluation.scenarios:
        line += f" expected over {len(evaluation.scenarios):,} scenarios"
    show(line)
    show()


def _show_modal_split(evaluation: Evaluation) -> None:
    network = evaluation.problem.network
    split = modal_split(evaluation, network.modes)
    load = "ton" if network.load_unit == "t" else network.load_unit
    length = "km" if has_distances(evaluation) else "legs"
    shares = Column(f"Share of {load}-{length}", [f"{share:.1f}%" for share in split.values()])
    show_table([Column("Mode", list(split), is_text=True), shares])


def _show_loads(evaluation: Evaluation) -> None:
    network = evaluation.problem.network
    rows = sorted(load_rows(evaluation), key=lambda row: -row["tons"])
    all_have_vehicles = len(rows) == sum(len(case.runs) for _, case in evaluation.cases)
    if all_have_vehicles and all(row["capacity_t"] is None for row in rows):
        return  # The table of vehicles says it all.
    if len(rows) > MOST_ROWS:
        show(f"The {MOST_ROWS} busiest of {len(rows):,} links in use (--loads saves all):")
    rows = rows[:MOST_ROWS]
    columns = departure_columns(rows, network)
    columns += [
        Column(f"Load {network.load_unit}", [f"{row['tons']:,.1f}" for row in rows]),
        Column(f"Capacity {network.load_unit}", [figure_text(row["capacity_t"]) for row in rows]),
    ]
    show_table(columns)


def _show_routes(evaluation: Evaluation) -> None:
    network = evaluation.problem.network
    if len(evaluation.trips) > MOST_ROWS:
        show(f"The first {MOST_ROWS} of {len(evaluation.trips):,} routes (--csv saves all):")
    trips = evaluation.trips[:MOST_ROWS]
    columns = []
    if evaluation.scenarios:
        names = []
        for scenario, case in zip(evaluation.problem.scenarios, evaluation.scenarios, strict=True):
            names += [scenario.name] * len(case.trips)
        columns.append(Column("Scenario", names[:MOST_ROWS], is_text=True))
    columns += [
        Column("Shipment", [trip.shipment.id for trip in trips], is_text=True),
        Column("Route", [route_text(trip) for trip in trips], is_text=True),
    ]
    if any(trip.tons != trip.shipment.tons for trip in evaluation.trips):
        tons = [figure_text(trip.tons) for trip in trips]
        columns.append(Column(f"Load {network.load_unit}", tons))
    if network.has_times:
        arrivals = [network.clock.text(trip.time_h) for trip in trips]
        columns.append(Column(with_unit("Arrival", network.clock), arrivals))
    show_table(columns)
