"""A result as plain data, for JSON."""

import math
from dataclasses import asdict
from typing import Any

from modalshift.model import Evaluation, Leg, Problem, Result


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
    """A plan's figures and itineraries."""
    if evaluation is None:
        return {"total_cost": None, "co2_kg": None, "investments": [], "shipments": []}
    return {
        "total_cost": evaluation.total_cost,
        "co2_kg": evaluation.co2_kg,
        "costs": cost_parts(evaluation),
        "investments": list(evaluation.investments),
        "shipments": [
            {
                "id": trip.shipment.id,
                "tons": trip.shipment.tons,
                "time_h": trip.time_h,
                "co2_kg": trip.co2_kg,
                "legs": [_leg_data(leg) for leg in trip.legs],
            }
            for trip in evaluation.trips
        ],
    }


def cost_parts(evaluation: Evaluation) -> dict[str, float]:
    """The total cost by part."""
    parts = ("transport", "transfer", "investment", "carbon", "window")
    return {part: getattr(evaluation, f"{part}_cost") for part in parts}


def _leg_data(leg: Leg) -> dict[str, Any]:
    return {
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "distance_km": leg.distance_km,
        "depart_h": leg.depart_h,
        "arrive_h": leg.arrive_h,
        "cost": leg.cost,
        "co2_kg": leg.co2_kg,
        "transfer": leg.transfer and asdict(leg.transfer),
    }


def load_rows(problem: Problem, evaluation: Evaluation) -> list[dict[str, Any]]:
    """The tons on each link in use. A capacity of None is unlimited."""
    network, rows = problem.network, []
    for link, tons in evaluation.loads_t.items():
        names = dict(zip(("from", "to", "mode"), network.names_of(link), strict=True))
        capacity = float(network.links["capacity_t"][link])
        rows.append(
            {**names, "tons": tons, "capacity_t": capacity if capacity < math.inf else None}
        )
    return rows
