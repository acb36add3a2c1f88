"""A plan: a route for each shipment, and the cities invested in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from modalshift.model.errors import InputError
from modalshift.model.matching import same_link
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
    """

    routes: tuple[tuple[int, ...], ...]
    investments: frozenset[str] | None = None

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
        for city in sorted(set(self.investments or ()) - network.position.keys()):
            raise InputError(f"the plan invests in {city}; this network has no such city")
        routes.network = network
        return replace(self, routes=routes)


def find_link(network: Network, leg: Sequence[str], tons: float) -> int:
    """The link for a leg (from, to, mode); of parallel ones, the cheapest that carries the tons."""
    tail, head = network.find_city(leg[0]), network.find_city(leg[1])
    links, mode = network.links, network.find_mode(leg[2])
    found = network.parallel_links(tail, head, mode)
    if not found:
        raise InputError(f"the network has no {mode} link from {tail} to {head}")
    return next((i for i in found if links["capacity_t"][i] + TOLERANCE >= tons), found[0])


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
    ).on(network)


def require_route_count(problem: Problem, routes: int) -> None:
    """Refuse a plan that does not have one route for each shipment."""
    if routes != len(problem.shipments):
        raise InputError(f"the plan has {routes} route(s) for {len(problem.shipments)} shipment(s)")
