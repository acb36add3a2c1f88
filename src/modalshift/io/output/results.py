"""A result as plain data, for JSON."""

from dataclasses import asdict
from typing import Any

from modalshift.model import Evaluation, Leg, Network, Result
from modalshift.model.plan_tables import clock_cells, cost_parts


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


def evaluation_data(plan: Evaluation | None) -> dict[str, Any]:
    """A plan's figures and itineraries. With scenarios, the itineraries stand under each."""
    if plan is None:
        return {"total_cost": None, "co2_kg": None, "investments": [], "shipments": []}
    network = plan.problem.network
    data = {
        "total_cost": plan.total_cost,
        "co2_kg": plan.co2_kg,
        "costs": cost_parts(plan),
        "investments": list(plan.investments),
        "shipments": [] if plan.scenarios else _trips_data(plan),
        "carbon_tax": plan.problem.policy.carbon_tax,
        **({} if network.load_unit == "t" else {"load_unit": network.load_unit}),
    }
    if plan.scenarios:
        data["scenarios"] = [
            {"scenario": scenario.name, "probability": scenario.probability}
            | {"total_cost": case.total_cost, "co2_kg": case.co2_kg, "shipments": _trips_data(case)}
            for scenario, case in zip(plan.problem.scenarios, plan.scenarios, strict=True)
        ]
    unknown = {"co2_kg"} if "co2_kg_per_t" in network.missing else set()
    unknown |= {"time_h", "depart_h", "arrive_h"} if "time_h" in network.missing else set()
    return dict(_without(data, unknown)) if unknown else data


def _without(data: Any, keys: set[str]) -> Any:
    """The same, with None for the figures that the network does not give."""
    if isinstance(data, dict):
        return {key: None if key in keys else _without(value, keys) for key, value in data.items()}
    return [_without(each, keys) for each in data] if isinstance(data, list) else data


def _trips_data(plan: Evaluation) -> list[dict[str, Any]]:
    network = plan.problem.network
    return [
        {
            "id": trip.shipment.id,
            "tons": trip.shipment.tons,
            "time_h": trip.time_h,
            "co2_kg": trip.co2_kg,
            "legs": [_leg_data(network, leg) for leg in trip.legs],
        }
        for trip in plan.trips
    ]


def _leg_data(network: Network, leg: Leg) -> dict[str, Any]:
    transfer = leg.transfer and {
        k: v for k, v in asdict(leg.transfer).items() if v or k != "time_h_per_t"
    }
    is_timed = network.has_timetable or len(network.services) > 1
    return {
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "distance_km": leg.distance_km,
        "depart_h": leg.depart_h,
        "arrive_h": leg.arrive_h,
        "cost": leg.cost,
        "co2_kg": leg.co2_kg,
        "transfer": transfer,
        **({"service": leg.service or None, "wait_h": leg.wait_h} if is_timed else {}),
        **clock_cells(network, depart=leg.depart_h, arrive=leg.arrive_h),
    }
