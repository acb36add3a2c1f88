"""A plan: a route for each shipment, and the cities invested in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from modalshift.model.errors import InputError, unknown
from modalshift.model.matching import same_link
from modalshift.model.names import name_key
from modalshift.model.network import Network
from modalshift.model.problem import TOLERANCE, Problem


class _Routes(tuple[tuple[int, ...], ...]):
    """Routes that remember the network whose links they number."""

    network: Network | None = None


@dataclass(frozen=True)
class Plan:
    """Routes as positions in the network's links, in the order of the problem's shipments.

    A plan from `solve` or `plan_from_legs` remembers its network, and so means the same legs on
    any other. With ``investments`` left at None, it invests exactly where its transfers need it.
    With scenarios, the routes of the first are followed by those of the next. ``repetitions``
    says which departure each leg takes, counted from 0; None is the first that can be caught.
    """

    routes: tuple[tuple[int, ...], ...]
    investments: frozenset[str] | None = None
    repetitions: tuple[tuple[int | None, ...], ...] | None = None

    def on(self, network: Network) -> "Plan":
        """The same legs, as positions in this network. Raises `InputError` if one is missing."""
        home = getattr(self.routes, "network", None)
        if home is network:
            return self
        used = {link for route in self.routes for link in route}
        if home is not None:
            moved = {link: same_link(home, link, network) for link in sorted(used)}
            routes = _Routes(tuple(moved[link] for link in route) for route in self.routes)
        elif used and not 0 <= min(used) <= max(used) < len(network.links):
            odd = min(used) if min(used) < 0 else max(used)
            raise InputError(f"the plan uses link {odd}; the network has {len(network.links)}")
        else:
            routes = _Routes(map(tuple, self.routes))
        for city in sorted(c for c in self.investments or () if c not in network.position):
            raise InputError(f"the plan invests in {city}; this network has no such city")
        routes.network = network
        return replace(self, routes=routes)


def find_link(network: Network, leg: Sequence[Any], tons: float) -> int:
    """The link for a leg (from, to, mode[, service]); of several, the cheapest for the tons."""
    tail, head = network.find_city(leg[0]), network.find_city(leg[1])
    links, mode = network.links, network.find_mode(leg[2])
    found = network.parallel_links(tail, head, mode)
    if not found:
        raise InputError(f"the network has no {mode} link from {tail} to {head}")
    if len(leg) > 3 and leg[3]:
        names = [network.services[number] for number in links["service"][found]]
        found = [
            i for i, name in zip(found, names, strict=True) if name_key(name) == name_key(leg[3])
        ]
        if not found:
            raise InputError(f"{tail} to {head} by {mode}: {unknown('service', leg[3], names)}")
    return next((i for i in found if links["capacity_t"][i] + TOLERANCE >= tons), found[0])


def plan_from_legs(
    problem: Problem,
    *routes: Iterable[Sequence[str]],
    investments: Iterable[str] | None = None,
) -> Plan:
    """Build a plan from names, to price it with `evaluate`.

    Parameters
    ----------
    routes
        For each shipment, its legs as (from, to, mode) or (from, to, mode, service). Each leg
        takes the first departure that it can catch. Every scenario takes the same routes.
    investments
        The cities invested in. By default, those that the transfers need.
    """
    network = problem.network
    require_route_count(len(routes), len(problem.shipments))
    own = [
        tuple(find_link(network, leg, shipment.tons) for leg in legs)
        for shipment, legs in zip(problem.shipments, routes, strict=True)
    ]
    cities = None if investments is None else frozenset(map(network.find_city, investments))
    return Plan(tuple(own[i] for members in problem.members for i in members), cities).on(network)


def require_route_count(routes: int, shipments: int) -> None:
    """Refuse a plan that does not have one route for each shipment."""
    if routes != shipments:
        raise InputError(f"the plan has {routes} route(s) for {shipments} shipment(s)")
