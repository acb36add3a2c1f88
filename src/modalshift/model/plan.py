"""A plan: a route for each shipment, and the cities invested in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from modalshift.model.errors import InputError, unknown
from modalshift.model.matching import same_link, same_repetition
from modalshift.model.names import name_key
from modalshift.model.network import Network
from modalshift.model.problem import Policy, Problem, Shipment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import price_trip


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
        repetitions = self.repetitions
        if home is not None:
            moved = {link: same_link(home, link, network) for link in sorted(used)}
            routes = _Routes(tuple(moved[link] for link in route) for route in self.routes)
            repetitions = self._repetitions_on(home, network, moved)
        elif used and not 0 <= min(used) <= max(used) < len(network.links):
            odd = min(used) if min(used) < 0 else max(used)
            raise InputError(f"the plan uses link {odd}; the network has {len(network.links)}")
        else:
            routes = _Routes(map(tuple, self.routes))
        for city in sorted(c for c in self.investments or () if c not in network.position):
            raise InputError(f"the plan invests in {city}; this network has no such city")
        routes.network = network
        return replace(self, routes=routes, repetitions=repetitions)

    def _repetitions_on(
        self, home: Network, network: Network, moved: dict[int, int]
    ) -> tuple[tuple[int | None, ...], ...] | None:
        if not self.repetitions or not self.has_a_repetition_for_each_leg():
            return self.repetitions
        return tuple(
            tuple(
                None if taken is None else same_repetition(home, link, taken, network, moved[link])
                for link, taken in zip(route, repetitions, strict=True)
            )
            for route, repetitions in zip(self.routes, self.repetitions, strict=True)
        )

    def has_a_repetition_for_each_leg(self) -> bool:
        """Whether the repetitions have the shape of the routes."""
        return list(map(len, self.repetitions or ())) == list(map(len, self.routes))


def links_named(network: Network, leg: Sequence[Any]) -> list[int]:
    """The links that a leg (from, to, mode[, service]) may mean, cheapest first."""
    tail = network.find_city(leg[0])
    head = network.find_city(leg[1])
    mode = network.find_mode(leg[2])
    found = network.parallel_links(tail, head, mode)
    if not found:
        raise InputError(f"the network has no {mode} link from {tail} to {head}")
    if len(leg) < 4 or not leg[3]:
        return found
    services = {link: network.services[network.links["service"][link]] for link in found}
    found = [link for link in found if name_key(services[link]) == name_key(leg[3])]
    if not found:
        reason = unknown("service", leg[3], services.values())
        raise InputError(f"{tail} to {head} by {mode}: {reason}")
    return found


def best_link(network: Network, shipment: Shipment, route: Sequence[int], links: list[int]) -> int:
    """Of some parallel links, the one on which a shipment goes on after a route.

    That is the cheapest that is large enough and can still be caught, and then the first to arrive.
    """
    capacity = network.links["capacity_t"]
    links = [link for link in links if capacity[link] + TOLERANCE >= shipment.tons] or links
    if len(links) == 1 or not network.has_timetable:
        return links[0]

    def merit(link: int) -> tuple[bool, float, float]:
        trip, _ = price_trip(network, Policy(), shipment, (*route, link))
        is_missed = False
        if departure := trip.departures.get(len(route)):
            closes_h = network.calendar(link).closes(departure.repetition)
            is_missed = departure.time_h > closes_h + TOLERANCE
        return is_missed, network.links["cost_per_t"][link], trip.time_h

    return min(links, key=merit)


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
    own = []
    for shipment, legs in zip(problem.shipments, routes, strict=True):
        route: list[int] = []
        for leg in legs:
            route.append(best_link(network, shipment, route, links_named(network, leg)))
        own.append(tuple(route))
    cities = None if investments is None else frozenset(map(network.find_city, investments))
    return Plan(tuple(own[i] for members in problem.members for i in members), cities).on(network)


def require_route_count(routes: int, shipments: int) -> None:
    """Refuse a plan that does not have one route for each shipment."""
    if routes != shipments:
        raise InputError(f"the plan has {routes} route(s) for {shipments} shipment(s)")
