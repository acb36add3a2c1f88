"""One shipment's view of the network, in the form that the kernel reads."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem, Shipment
from modalshift.model.index import Floats
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.exact.kernel.graph import CITY, TERMS, Graph, prepare

_NO_TOLLS = np.empty(0)


class Prices(NamedTuple):
    """Charges for shared resources, which replace the investments and the CO2 cap.

    ``gate`` is for each city's gated transfers and ``toll`` per ton on each link (or empty);
    inf bars them. ``per_kg`` is added to the tax, and ``weight`` scales the problem's own costs.
    """

    gate: Floats
    toll: Floats = _NO_TOLLS
    per_kg: float = 0.0
    weight: float = 1.0


def shipment_graph(problem: Problem, shipment: Shipment, prices: Prices | None = None) -> Graph:
    """Price the links for a shipment, and bar those that no route of it can use."""
    network, policy, tons = problem.network, problem.policy, shipment.tons
    index, cap = network.index, None if prices else policy.co2_cap_kg
    gate, toll, per_kg, weight = prices or (index.investment, _NO_TOLLS, 0.0, 1.0)
    terms = (
        network.position[shipment.origin],
        network.position[shipment.destination],
        len(network.modes),
        0,
        False,
        tons,
        tons * weight,
        tons * (weight * policy.carbon_tax + per_kg),
        tons * weight * policy.carbon_tax,
        shipment.earliest_h,
        shipment.latest_h,
        math.inf if policy.early_cost is None else tons * weight * policy.early_cost,
        math.inf if policy.late_cost is None else tons * weight * policy.late_cost,
        math.inf if cap is None else cap + TOLERANCE,
        math.inf if cap is None else (cap + TOLERANCE) / tons,
    )
    graph = Graph(
        np.array([terms], TERMS),
        network.links,
        *index[:5],
        gate,
        np.empty(len(network.links)),
        np.empty(len(network.cities), np.int32),
    )
    prepare(graph, toll, np.zeros(len(network.cities) + 1, CITY))
    return graph


def longest_time(graph: Graph) -> float:
    """More hours than any route can take: the slowest way out of every city, added up."""
    slowest = np.zeros(len(graph.order))
    links = graph.links[np.isfinite(graph.link_cost)]
    np.maximum.at(slowest, links["tail"], links["time_h"] + graph.changes["time_h"].max())
    return float(slowest.sum()) * (1 + 1e-9) + TOLERANCE


def least_cost_per_hour(graph: Graph, cost_weight: float, co2_weight: float) -> float:
    """The lowest weighted cost of an hour on any link with any change of mode before it."""
    usable = np.isfinite(graph.link_cost)
    links, terms = graph.links[usable], graph.terms[0]
    cost = cost_weight * graph.link_cost[usable] + co2_weight * links["co2_kg_per_t"]
    least = math.inf
    for before in range(terms["modes"]):
        change = graph.changes[graph.profile[links["tail"]], before, links["mode"]]
        gate = np.where(change["gated"], graph.gate[links["tail"]], 0.0)
        hours = links["time_h"] + change["time_h"]
        takes_time = change["possible"] & np.isfinite(gate) & (hours > 0)
        change, gate = change[takes_time], gate[takes_time]
        money = terms["per_cost"] * change["cost_per_t"] + terms["per_kg"] * change["co2_kg_per_t"]
        extra = cost_weight * (money + gate) + co2_weight * change["co2_kg_per_t"]
        least = min(least, ((cost[takes_time] + extra) / hours[takes_time]).min(initial=math.inf))
    return float(least) if least < math.inf else 0.0
