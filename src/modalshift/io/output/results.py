"""A result as plain data, for JSON."""

from dataclasses import asdict
from typing import Any

from modalshift.model import Evaluation, Leg, Problem, Result, Transfer
from modalshift.model.plan_tables import (
    built_link_rows,
    clock_cells,
    cost_parts,
    scenario_totals,
    service_rows,
    terminal_rows,
)


def result_data(result: Result) -> dict[str, Any]:
    """The object that ``solve --json`` prints. Figures that do not exist are None."""
    return {
        "status": result.status.value,
        "solver": result.solver,
        "bound": result.bound,
        "gap": result.gap,
        "note": result.note,
        **evaluation_data(result.evaluation),
    }


def evaluation_data(evaluation: Evaluation | None) -> dict[str, Any]:
    """A plan's figures and itineraries. The latter stand under any periods and scenarios."""
    if evaluation is None:
        return {"total_cost": None, "co2_kg": None, "investments": [], "shipments": []}
    network = evaluation.problem.network
    data: dict[str, Any] = {
        "total_cost": evaluation.total_cost,
        "co2_kg": evaluation.co2_kg,
        "costs": cost_parts(evaluation),
        "investments": list(evaluation.investments),
        "shipments": [] if evaluation.problem.has_cases else _trips_data(evaluation),
        "carbon_tax": evaluation.problem.policy.carbon_tax,
    }
    if evaluation.problem.may_leave_behind:
        data["unserved_t"] = evaluation.unserved_t
    if network.links_to_schedule:
        data["scheduled"] = bool(evaluation.problem.scheduled_links)
    data |= service_rows(evaluation)
    if network.load_unit != "t":
        data["load_unit"] = network.load_unit
    if evaluation.scenarios:
        cases = zip(scenario_totals(evaluation), evaluation.scenarios, strict=True)
        data["scenarios"] = [totals | {"shipments": _trips_data(case)} for totals, case in cases]
    if evaluation.periods:
        data["discount_rate"] = evaluation.problem.policy.discount_rate
        data["periods"] = _periods_data(evaluation)

    unknown_keys: set[str] = set()
    if not network.has_co2:
        unknown_keys |= {"co2_kg", "vehicle_co2_kg"}
    if not network.has_times:
        unknown_keys |= {"time_h", "depart_h", "arrive_h"}
    if unknown_keys:
        _blank_out(data, unknown_keys)
    return data


def _blank_out(data: Any, keys: set[str]) -> None:
    """Put None under some keys, at any depth."""
    if isinstance(data, list):
        for item in data:
            _blank_out(item, keys)
    elif isinstance(data, dict):
        for key, value in data.items():
            if key in keys:
                data[key] = None
            else:
                _blank_out(value, keys)


def _periods_data(evaluation: Evaluation) -> list[dict[str, Any]]:
    """One year of each period, with the things that are built in that period."""
    terminals = terminal_rows(evaluation)
    links = built_link_rows(evaluation)
    periods = []
    for period, year in zip(evaluation.problem.periods, evaluation.periods, strict=True):
        data = {"period": period.name, "years": period.years, **evaluation_data(year)}
        data["investments"] = [row["city"] for row in terminals if row["period"] == period.name]
        data["built_links"] = [row for row in links if row["period"] == period.name]
        periods.append(data)
    return periods


def _trips_data(case: Evaluation) -> list[dict[str, Any]]:
    """An object for each shipment, or for each part of one."""
    network = case.problem.network
    policy = case.problem.policy
    trips = []
    for trip in case.trips:
        data = {
            "id": trip.shipment.id,
            "tons": trip.tons,
            "time_h": trip.time_h if trip.route else None,
            "co2_kg": trip.co2_kg,
            "legs": [_leg_data(case.problem, leg) for leg in trip.legs],
        }
        if not trip.route:
            data["unserved_cost"] = trip.unserved_cost
        if network.fleet:
            data["cost"] = trip.cost(policy.carbon_rate)
        if policy.door_mode:
            data["delivery"] = _transfer_data(trip.delivery)
        trips.append(data)
    return trips


def _transfer_data(transfer: Transfer | None) -> dict[str, float] | None:
    if transfer is None:
        return None
    data = asdict(transfer)
    if not transfer.time_h_per_t:
        del data["time_h_per_t"]
    return data


def _leg_data(case: Problem, leg: Leg) -> dict[str, Any]:
    network = case.network
    data: dict[str, Any] = {
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "distance_km": leg.distance_km,
        "depart_h": leg.depart_h,
        "arrive_h": leg.arrive_h,
        "cost": leg.cost,
        "co2_kg": leg.co2_kg,
        "transfer": _transfer_data(leg.transfer),
    }
    if network.fleet:
        data["vehicle_cost"] = leg.vehicle_cost
        data["vehicle_co2_kg"] = leg.vehicle_co2_kg
    if case.has_departures or len(network.services) > 1:
        data["service"] = leg.service or None
        data["wait_h"] = leg.wait_h
    return data | clock_cells(network, depart=leg.depart_h, arrive=leg.arrive_h)
