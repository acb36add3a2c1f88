"""A plan: a route for each shipment, and the cities invested in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from modalshift.model.errors import InputError, unknown
from modalshift.model.names import name_key
from modalshift.model.network import Network
from modalshift.model.problem import TOLERANCE, Problem


@dataclass(frozen=True)
class Plan:
    """Routes as positions in the network's links, in the order of the problem's shipments.

    With ``investments`` left at None, the plan invests exactly where its transfers need it.
    """

    routes: tuple[tuple[int, ...], ...]
    investments: frozenset[str] | None = None


def find_link(network: Network, leg: Sequence[str], tons: float, rank: int | None = None) -> int:
    """The link for a leg (from, to, mode).

    Of parallel links it takes the one with the given rank (1 is the cheapest), or else the
    cheapest that carries the tons.
    """
    tail, head = network.find_city(leg[0]), network.find_city(leg[1])
    modes = {name_key(mode): i for i, mode in enumerate(network.modes)}
    if name_key(leg[2]) not in modes:
        raise InputError(unknown("mode", leg[2], network.modes))
    links, mode = network.links, modes[name_key(leg[2])]
    found = [link for link in network.links_between(tail, head) if links["mode"][link] == mode]
    if not found:
        raise InputError(f"the network has no {network.modes[mode]} link from {tail} to {head}")
    if rank is None:
        return next((i for i in found if links["capacity_t"][i] + TOLERANCE >= tons), found[0])
    if not 1 <= rank <= len(found):
        raise InputError(f"{network.describe(found[0])} has no parallel link number {rank}")
    return found[rank - 1]


def parallel_rank(network: Network, link: int) -> int:
    """The rank of a link among those with the same cities and mode, as `find_link` takes it."""
    ends, rank = network.links[link].item()[:3], 1
    while link >= rank and network.links[link - rank].item()[:3] == ends:
        rank += 1
    return rank


def plan_from_legs(
    problem: Problem,
    *routes: Iterable[tuple[str, str, str]],
    investments: Iterable[str] | None = None,
) -> Plan:
    """Build a plan from names, to price it with `evaluate`.

    Parameters
    ----------
    routes
        For each shipment, its legs as (from, to, mode).
    investments
        The cities invested in. By default, those that the transfers need.
    """
    network = problem.network
    require_route_count(problem, len(routes))
    return Plan(
        tuple(
            tuple(find_link(network, leg, shipment.tons) for leg in legs)
            for shipment, legs in zip(problem.shipments, routes, strict=True)
        ),
        None if investments is None else frozenset(map(network.find_city, investments)),
    )


def require_route_count(problem: Problem, routes: int) -> None:
    """Refuse a plan that does not have one route for each shipment."""
    if routes != len(problem.shipments):
        raise InputError(f"the plan has {routes} route(s) for {len(problem.shipments)} shipment(s)")
