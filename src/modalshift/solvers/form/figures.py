"""What links and changes cost and take, for whole arrays of them at once.

The linear models, the corridor and the bounds all use these. `evaluate` and the compiled kernel
state the same rules for one step at a time, so the three check each other.
"""

import math

import numpy as np

from modalshift.model.index import CHANGE, Floats, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.parts import Counts

#: What lies between two links of one mode and one service.
NO_CHANGE = np.zeros((), CHANGE)
NO_CHANGE["possible"] = True


def step_costs(steps: Records, per_kg: float, per_cost: float = 1.0) -> Floats:
    """What a ton pays on each of some links or changes, with its CO2 at a price ``per_kg``."""
    return per_cost * steps["cost_per_t"] + per_kg * steps["co2_kg_per_t"]


def change_hours(changes: Records, tons: float) -> Floats:
    """How long each of some changes takes for a shipment of this weight."""
    return changes["time_h"] + tons * changes["time_h_per_t"]


def with_vehicles_alone(links: Records, counts: Counts, tons: float) -> Records:
    """A copy of all links, whose figures per ton include the vehicles of one shipment alone."""
    vehicles = np.maximum(np.ceil((tons - TOLERANCE) / counts.size_t), 1)
    links = links.copy()
    links["cost_per_t"] += vehicles * counts.cost / tons
    links["co2_kg_per_t"] += vehicles * counts.co2_kg / tons
    return links


def longest_trip_h(
    links: Records, waits_h: Floats, changes: Records, tons: float, has_door: bool
) -> float:
    """At least as long as any route: the slowest way out of every city, and a delivery.

    ``waits_h`` is the longest wait for each link.
    """
    longest_change_h = change_hours(changes, tons).max()
    hours = links["time_h"] + waits_h + longest_change_h
    slowest = np.zeros(links["tail"].max(initial=0) + 1)
    np.maximum.at(slowest, links["tail"], hours)
    return float(slowest.sum() + (longest_change_h if has_door else 0.0))


def least_hours(links: Records, cities: int, destination: int) -> Floats:
    """Each city's least time on links to the destination, by Bellman and Ford's algorithm."""
    hours = np.full(cities, math.inf)
    hours[destination] = 0
    while True:
        before = hours.copy()
        np.minimum.at(hours, links["tail"], links["time_h"] + before[links["head"]])
        if np.array_equal(hours, before):
            return hours
