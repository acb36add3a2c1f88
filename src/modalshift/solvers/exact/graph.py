"""One shipment's view of the network, in the form that the kernel reads."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Network, Policy, Problem, Shipment
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.atlas import Atlas, atlas_of
from modalshift.solvers.exact.kernel.graph import TERMS, Graph
from modalshift.solvers.exact.kernel.pruning import CITY, prepare

_UNPREPARED = np.empty(0, bool), np.empty(0, np.int32)


class Tolls(NamedTuple):
    """Charges for links and for departures, as a `Graph` holds them. inf bars one."""

    link: Floats = np.empty(0)
    first_slot: Ints = np.empty(0, np.int64)
    slot: Floats = np.empty(0)


class Prices(NamedTuple):
    """What a shipment pays for a ton's costs, for a kg a ton, and for each city's gated transfers.

    ``tax`` is the part of ``per_kg`` that is no charge for a shared limit.
    """

    per_cost: float
    per_kg: float
    tax: float
    gate: Floats
    tolls: Tolls = Tolls()


class View(NamedTuple):
    """A graph, and the atlas of its network."""

    graph: Graph
    atlas: Atlas


def own_view(problem: Problem) -> View:
    """The view of a problem's only shipment, which pays its investments and has the whole cap."""
    shipment, policy = problem.shipments[0], problem.policy
    tax = shipment.tons * policy.carbon_rate
    prices = Prices(shipment.tons, tax, tax, problem.network.index.investment)
    return view_of(problem.network, policy, shipment, prices, policy.co2_cap_kg)


def view_of(
    network: Network, policy: Policy, shipment: Shipment, prices: Prices, cap: float | None = None
) -> View:
    """A shipment's graph. Unless the network is large, links on none of its routes are barred."""
    atlas, terms = (
        atlas_of(network),
        np.array([terms_of(network, policy, shipment, prices, cap)], TERMS),
    )
    if atlas.is_large and shipment.earliest_h <= shipment.release_h:
        return View(graph_of(network, atlas, terms, prices), atlas)
    marks = np.zeros(len(network.links), bool), np.empty(len(network.cities), np.int32)
    graph = graph_of(network, atlas, terms, prices, marks)
    prepare(graph, np.zeros(len(network.cities) + 1, CITY))
    return View(graph, atlas)


def graph_of(
    network: Network,
    atlas: Atlas,
    terms: Records,
    prices: Prices,
    marks: tuple[Records, Records] = _UNPREPARED,
) -> Graph:
    """The arrays of a graph, put together."""
    index = network.index
    link, first_slot, slot = prices.tolls
    rules = index.profile, index.changes, index.through
    return Graph(
        terms,
        network.links,
        index.first_out,
        index.first_in,
        atlas.arcs,
        *rules,
        prices.gate,
        link,
        first_slot,
        slot,
        *marks,
    )


def terms_of(
    network: Network, policy: Policy, shipment: Shipment, prices: Prices, cap: float | None = None
) -> tuple[object, ...]:
    """A row of `TERMS`."""
    ends = network.position[shipment.origin], network.position[shipment.destination]
    timetable, services, release = (
        network.has_timetable,
        network.charges_service_changes,
        shipment.release_h,
    )
    early, late = (
        math.inf if p is None else prices.per_cost * p for p in policy.window_prices(shipment)
    )
    cap_kg = math.inf if cap is None else cap + TOLERANCE
    return (
        *(*ends, len(network.modes), 0, 0, 0, False, timetable, services, timetable or services),
        *(
            shipment.tons,
            *prices[:3],
            release,
            shipment.earliest_h - release,
            shipment.latest_h - release,
        ),
        *(
            early,
            late,
            prices.per_cost * policy.wait_cost * timetable,
            cap_kg,
            cap_kg / shipment.tons,
        ),
    )


def longest_time(graph: Graph) -> float:
    """More hours than any route can take: the slowest way out of every city, added up."""
    terms, slowest = graph.terms[0], np.zeros(len(graph.profile))
    links = graph.links[graph.useful] if len(graph.useful) else graph.links
    change = (graph.changes["time_h"] + terms["tons"] * graph.changes["time_h_per_t"]).max()
    np.maximum.at(slowest, links["tail"], links["time_h"] + links["every_h"] + change)
    start = 0.0
    if terms["timetable"]:  # After this, no wait that is tried is longer than one period.
        tolled = np.diff(graph.first_slot) if len(graph.slot_toll) else 0
        opens = np.nanmax(graph.links["depart_from_h"] + tolled * graph.links["every_h"])
        start = max(opens - terms["release"], terms["earliest"] * links["every_h"].any(), 0.0)
    return float(start + slowest.sum()) * (1 + 1e-9) + TOLERANCE


def least_cost_per_hour(graph: Graph, cost_weight: float, co2_weight: float) -> float:
    """The lowest weighted cost of an hour on any link with any change of mode before it."""
    links, terms, least = graph.links[graph.useful], graph.terms[0], math.inf

    def weighted(rows: Records) -> Floats:
        money = terms["per_cost"] * rows["cost_per_t"] + terms["per_kg"] * rows["co2_kg_per_t"]
        value: Floats = cost_weight * money + co2_weight * rows["co2_kg_per_t"]
        return value

    for before in range(terms["modes"]):
        change = graph.changes[graph.profile[links["tail"]], before, links["mode"]]
        gate, made = (
            np.where(change["gated"], graph.gate[links["tail"]], 0.0),
            links["mode"] != before,
        )
        hours = links["time_h"] + made * (change["time_h"] + terms["tons"] * change["time_h_per_t"])
        kept = change["possible"] & np.isfinite(gate) & (hours > 0)
        cost = (weighted(links) + made * weighted(change))[kept] + cost_weight * gate[kept]
        least = min(least, (cost / hours[kept]).min(initial=math.inf))
    return float(least) if least < math.inf else 0.0
