"""Whether the links alone rule out a shipment: none lead there, or none are large enough."""

import heapq
import math
from dataclasses import replace

import numpy as np

from modalshift.analysis.variants import transfers_everywhere
from modalshift.analysis.wording import MOST_NAMED, ends_text, load_text
from modalshift.model import Network, Problem, Shipment
from modalshift.model.links import LINK, NOT_CARRIED, full_links
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve


def no_way_through(network: Network, shipment: Shipment) -> str | None:
    """Why no chain of links can carry a shipment; None if one can, times and transfers aside."""
    is_barred = network.links_for(shipment.commodity)["capacity_t"] == NOT_CARRIED
    if is_barred.any() and _widest_route(network, shipment) is not None:
        barred_modes = np.unique(network.links["mode"][is_barred])
        network = replace(network, links=network.links[~is_barred])
        if _widest_route(network, shipment) is None:
            return _not_carried(shipment, [network.modes[mode] for mode in barred_modes])
    if reason := _blocked_end(network, shipment):
        return reason
    widest_t = _widest_route(network, shipment)
    if widest_t is not None and widest_t + TOLERANCE >= shipment.tons:
        return None
    ends = ends_text(shipment)
    load = load_text(network, shipment.tons)
    if cities := _endpoints_in_the_way(network, shipment):
        return (
            f"every route {ends} that carries {load} passes through a city that is only an "
            f"endpoint; set through to yes for {', '.join(cities[:MOST_NAMED])}"
        )
    if widest_t is None:
        return (
            f"no chain of links leads {ends}; check the spelling of the cities, one_way, and "
            "any closures"
        )
    return f"no route {ends} carries {load}; the widest takes {load_text(network, widest_t)}"


def _not_carried(shipment: Shipment, modes: list[str]) -> str:
    freight = shipment.commodity or "freight without a commodity"
    return (
        f"every route {ends_text(shipment)} needs a mode that does not carry {freight}; add a row "
        f"for it to the table modes, for {' or '.join(modes)}"
    )


def _blocked_end(network: Network, shipment: Shipment) -> str | None:
    """Why the shipment cannot leave its origin or enter its destination, if it cannot."""
    links = network.links
    leaves_origin = links["tail"] == network.position[shipment.origin]
    enters_destination = links["head"] == network.position[shipment.destination]
    for where, is_there in (
        (f"out of {shipment.origin}", leaves_origin),
        (f"into {shipment.destination}", enters_destination),
    ):
        if not is_there.any():
            return f"no link leads {where}; check one_way, and any closures"
        largest_t = links["capacity_t"][is_there].max()
        if largest_t + TOLERANCE < shipment.tons:
            return (
                f"no link {where} carries {load_text(network, shipment.tons)}; the largest takes "
                f"{largest_t:,g} {network.load_unit}"
            )
    return None


def _widest_route(network: Network, shipment: Shipment) -> float | None:
    """The most tons that any chain of links carries; None if there is no chain.

    This is Dijkstra's algorithm for bottleneck paths. The heap holds negated widths, so that the
    widest comes out first.
    """
    first_out = network.index.first_out.tolist()
    heads = network.links["head"].tolist()
    capacities = network.links["capacity_t"].tolist()
    origin = network.position[shipment.origin]
    destination = network.position[shipment.destination]
    heap = [(-math.inf, origin)]
    settled = set[int]()
    while heap:
        negated_width, city = heapq.heappop(heap)
        width_t = -negated_width
        if city == destination:
            return width_t
        may_be_left = city == origin or network.index.through[city]
        if may_be_left and city not in settled:
            settled.add(city)
            for link in range(first_out[city], first_out[city + 1]):
                heapq.heappush(heap, (-min(width_t, capacities[link]), heads[link]))
    return None


def _endpoints_in_the_way(network: Network, shipment: Shipment) -> list[str]:
    """The fewest endpoints-only cities that a large enough chain of links passes through.

    They lie on the cheapest route in a network without timetables, where each costs 1 to enter.
    """
    if not network.endpoints_only:
        return []
    links = full_links(network.links[list(LINK.names or ())])
    links["cost_per_t"] = ~network.index.through[links["head"]]
    transfers = transfers_everywhere(network, cost_per_t=0)
    open_network = Network(network.cities, network.modes, links, transfers)
    without_window = Shipment(shipment.id, shipment.origin, shipment.destination, shipment.tons)
    evaluation = solve(Problem(open_network, (without_window,))).evaluation
    if evaluation is None:
        return []
    passed = [leg.origin for leg in evaluation.trips[0].legs[1:]]
    return [city for city in passed if city in network.endpoints_only]
