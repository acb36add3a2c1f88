"""A plan: a route for each shipment, and what is built."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.design import KINDS, TERMINAL, Decision, places_of
from modalshift.model.errors import (
    InputError,
    require_choice,
    require_figure,
    require_within,
    unknown,
)
from modalshift.model.index import Ints, Records
from modalshift.model.links import CALENDAR, DESIGN_FIGURES, FIGURES, link_column
from modalshift.model.names import name_key
from modalshift.model.network import Network
from modalshift.model.problem import Problem
from modalshift.model.shipment import Shipment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import price_trip
from modalshift.model.vehicles import runs_for

#: For each route, which departure each leg takes.
Repetitions = tuple[tuple[int | None, ...], ...]
#: For each route, when each leg leaves.
Moments = tuple[tuple[float | None, ...], ...]
_COMPARED = (*FIGURES, "capacity_t", "distance_km", *CALENDAR, *DESIGN_FIGURES)


class Part(NamedTuple):
    """What one route of a plan carries, where shipments are split.

    Attributes
    ----------
    shipment
        The position of its shipment. With scenarios, those of the first are followed by those of
        the next.
    tons
        How much of that shipment it carries.
    """

    shipment: int
    tons: float


@dataclass(frozen=True, init=False)
class Plan:
    """A route for each shipment, and what is built.

    Attributes
    ----------
    routes
        Positions in the network's links, in the order of the problem's shipments. The
        routes of one period or scenario follow those of another. An empty one is left behind.
    design
        What is built. None builds exactly what the routes need, when they first do. Otherwise it
        must have every terminal that they need, and anything else that they need is added.
    investments
        The cities of the design's terminals. Given as an argument, it makes them the design.
    repetitions
        Which departure each leg takes, counted from 0. None is the first that can be caught.
    parts
        What each route carries. None gives each shipment one route.
    network
        The one whose links it numbers. A plan from `solve` or `plan_from_legs` has one, and so
        means the same legs on any other network.
    depart_h
        When each leg leaves, where vehicles are scheduled. None is as soon as its load is there.
    """

    routes: tuple[tuple[int, ...], ...]
    design: tuple[Decision, ...] | None
    repetitions: Repetitions | None
    parts: tuple[Part, ...] | None
    network: Network | None = field(compare=False, repr=False)
    depart_h: Moments | None

    def __init__(
        self,
        routes: Iterable[Iterable[int]],
        investments: Iterable[str] | EllipsisType | None = ...,
        repetitions: Repetitions | None = None,
        parts: tuple[Part, ...] | None = None,
        design: Iterable[Decision] | None = None,
        network: Network | None = None,
        depart_h: Moments | None = None,
    ) -> None:
        if investments is None:
            design = None
        elif investments is not ...:
            design = [Decision(TERMINAL, city) for city in sorted(set(investments))]
        vars(self).update(
            routes=tuple(map(tuple, routes)),
            design=None if design is None else tuple(design),
            repetitions=repetitions,
            parts=parts,
            network=network,
            depart_h=depart_h,
        )

    @property
    def investments(self) -> frozenset[str] | None:
        """The cities of the design's terminals, or None if it has no design of its own."""
        return None if self.design is None else frozenset(places_of(self.design, TERMINAL))

    def on(self, network: Network) -> "Plan":
        """The same legs, as positions in this network. Raises `InputError` if one is missing."""
        home = self.network or network
        used = {link for route in self.routes for link in route}
        for decision in self.design or ():
            require_choice("decision", decision.kind, KINDS)
            if not isinstance(decision.place, str):
                used.add(decision.place)
            elif decision.place not in network.position:
                city = decision.place
                raise InputError(f"the plan invests in {city}; this network has no such city")
        _require_links(home, sorted(used))
        if home is network:
            return self if self.network else replace(self, network=network)
        moved = {link: same_link(home, link, network) for link in sorted(used)}
        return replace(
            self.renumbered(moved.__getitem__),
            repetitions=self._repetitions_on(home, network, moved),
            depart_h=self.depart_h and _later_by(self.depart_h, _clock_lead_h(home, network)),
            network=network,
        )

    def renumbered(self, position_of: Callable[[int], int]) -> "Plan":
        """The same plan for a network in which the links have other positions."""
        design = self.design and [
            each if isinstance(each.place, str) else replace(each, place=position_of(each.place))
            for each in self.design
        ]
        routes = [map(position_of, route) for route in self.routes]
        return Plan(routes, ..., self.repetitions, self.parts, design, depart_h=self.depart_h)

    def _repetitions_on(
        self, home: Network, network: Network, moved: dict[int, int]
    ) -> Repetitions | None:
        """The same departures, as the links that they have ``moved`` to number them."""
        if not self.repetitions or not self.has_one_for_each_leg(self.repetitions):
            return self.repetitions

        def carried_over(link: int, repetition: int | None) -> int | None:
            if repetition is None:
                return None
            return same_repetition(home, link, repetition, network, moved[link])

        by_route = zip(self.routes, self.repetitions, strict=True)
        return tuple(tuple(map(carried_over, route, taken)) for route, taken in by_route)

    def parts_by_shipment(self, shipments: int) -> list[list[tuple[int, float | None]]]:
        """For each of so many shipments: the place of each route, and its tons or None for all."""
        if self.parts is None:
            require_route_count(len(self.routes), shipments)
            return [[(place, None)] for place in range(shipments)]
        if len(self.parts) != len(self.routes):
            raise InputError("the plan needs a part for each route, or none at all")
        parts_of: list[list[tuple[int, float | None]]] = [[] for _ in range(shipments)]
        for place, (shipment, tons) in enumerate(self.parts):
            require_within("a part's shipment", [shipment], 0, shipments - 1)
            require_figure("a part's tons", tons, positive=True)
            parts_of[shipment].append((place, tons))
        require_route_count(sum(map(bool, parts_of)), shipments)
        return parts_of

    def has_one_for_each_leg(self, by_leg: Repetitions | Moments) -> bool:
        """Whether some figures have the shape of the routes."""
        return list(map(len, by_leg)) == list(map(len, self.routes))


def _clock_lead_h(old: Network, new: Network) -> float:
    """What must be added to an hour on one network's clock, to name its date on the other's."""
    return old.clock.start_h - new.clock.start_h if old.clock.start and new.clock.start else 0.0


def _later_by(moments: Moments, hours: float) -> Moments:
    return tuple(tuple(None if at is None else at + hours for at in route) for route in moments)


def _require_links(network: Network, ascending: Sequence[int]) -> None:
    """Refuse a position that is no link's."""
    if ascending and (ascending[0] < 0 or ascending[-1] >= len(network.links)):
        link = ascending[0] if ascending[0] < 0 else ascending[-1]
        raise InputError(f"the plan uses link {link}; the network has {len(network.links)}")


def links_named(network: Network, leg: Sequence[Any]) -> list[int]:
    """The links that a leg (from, to, mode[, service]) may mean, cheapest first."""
    tail = network.find_city(leg[0])
    head = network.find_city(leg[1])
    mode = network.find_mode(leg[2])
    found = network.parallel_links(tail, head, mode)
    if not found:
        raise InputError(f"the network has no {mode} link from {tail} to {head}")
    service = leg[3] if len(leg) > 3 else None
    if not service:
        return found
    services = {link: network.service_of(link) for link in found}
    found = [link for link in found if name_key(services[link]) == name_key(service)]
    if not found:
        reason = unknown("service", service, services.values())
        raise InputError(f"{tail} to {head} by {mode}: {reason}")
    return found


def best_link(network: Network, shipment: Shipment, route: Sequence[int], links: list[int]) -> int:
    """Of some parallel links, the one on which a shipment goes on after a route.

    That is the cheapest that is large enough and can still be caught, and then the first to arrive.
    Its cost is for this shipment alone, with its vehicles and any investment.
    """
    capacity = network.links_for(shipment.commodity)["capacity_t"]
    links = [link for link in links if capacity[link] + TOLERANCE >= shipment.tons] or links
    if len(links) == 1:
        return links[0]

    def merit(link: int) -> tuple[bool, float, float]:
        cost = _cost_alone(network, shipment, link)
        if not network.has_timetable:
            return False, cost, 0.0
        trip, _ = price_trip(Problem(network), shipment, (*route, link))
        is_missed = False
        if departure := trip.departures.get(len(route)):
            closes_h = network.calendar(link).closes(departure.repetition)
            is_missed = departure.time_h > closes_h + TOLERANCE
        return is_missed, cost, trip.time_h

    return min(links, key=merit)


def _cost_alone(network: Network, shipment: Shipment, link: int) -> float:
    cost: float = shipment.tons * network.links_for(shipment.commodity)["cost_per_t"].item(link)
    if network.fleet:
        cost += sum(run.cost for run in runs_for(network.fleet, {(link, 0): shipment.tons}))
    if link in network.new_links:
        cost += network.links["investment"].item(link)
    return cost


def plan_from_legs(
    problem: Problem,
    *routes: Iterable[Sequence[str]],
    investments: Iterable[str] | None = None,
) -> Plan:
    """Build a plan from names, to price it with `evaluate`.

    Parameters
    ----------
    problem
        Whose network and shipments the plan is for.
    routes
        For each shipment, its legs as (from, to, mode) or (from, to, mode, service). Each leg
        takes the first departure that it can catch. Every period and scenario takes the same
        routes. A shipment without legs is left behind.
    investments
        The cities invested in. By default, those that the transfers need.

    Returns
    -------
    Plan
        It may break rules; `evaluate` lists them.

    Raises
    ------
    InputError
        If a name or a link is unknown, or the routes are not as many as the shipments.

    Examples
    --------
    >>> import modalshift
    >>> problem = modalshift.stand_in(legs=2, seed=0)
    >>> plan = modalshift.plan_from_legs(problem, [("1", "2", "railway"), ("2", "3", "railway")])
    >>> [leg.destination for leg in modalshift.evaluate(problem, plan).trips[0].legs]
    ['2', '3']
    """
    network = problem.network
    require_route_count(len(routes), len(problem.shipments))
    route_of = []
    for shipment, legs in zip(problem.shipments, routes, strict=True):
        route: list[int] = []
        for leg in legs:
            route.append(best_link(network, shipment, route, links_named(network, leg)))
        route_of.append(tuple(route))
    cities = None if investments is None else map(network.find_city, investments)
    in_every_case = tuple(route_of[shipment] for members in problem.members for shipment in members)
    return Plan(in_every_case, cities, network=network)


def require_route_count(routes: int, shipments: int) -> None:
    """Refuse a plan that does not have one route for each shipment."""
    if routes != shipments:
        raise InputError(f"the plan has {routes} route(s) for {shipments} shipment(s)")


def same_link(old: Network, link: int, new: Network) -> int:
    """The link of ``new`` that is this link of ``old``, even if its figures have changed.

    Among parallel links, two are the same if each is more like the other than like any rival.
    """
    tail, head, mode = old.names_of(link)
    service = old.service_of(link)
    before = _of_service(old, old.parallel_links(tail, head, mode), service)
    after = _of_service(new, new.parallel_links(tail, head, mode), service)
    if not after:
        raise InputError(f"the plan goes from {old.describe(link)}; this network has no such link")
    if len(before) == len(after) == 1:
        return after[0]
    likeness = _likeness(old.links[before], new.links[after])
    place = before.index(link)
    matches = _highest(likeness[place])
    rivals = _highest(likeness[:, matches[0]])
    # Links that tie are interchangeable only if they are alike in every figure.
    if (
        place in rivals
        and _are_twins(new.links[after][matches])
        and _are_twins(old.links[before][rivals])
    ):
        return after[matches[min(rivals.index(place), len(matches) - 1)]]
    raise InputError(
        f"the plan goes from {old.describe(link)} on one of several parallel links; "
        "this network lacks it, or it cannot be told from the others"
    )


def same_repetition(old: Network, link: int, repetition: int, new: Network, moved: int) -> int:
    """The slot of the link ``moved`` that opens when this one does, or else the same number."""
    if not (old.is_timed(link) and new.is_timed(moved)):
        return repetition
    opens_h = old.calendar(link).opens(repetition) + _clock_lead_h(old, new)
    calendar = new.calendar(moved)
    open_then = calendar.catchable(opens_h, opens_h)
    is_same = open_then and abs(calendar.opens(open_then[-1]) - opens_h) <= TOLERANCE
    return open_then[-1] if is_same else repetition


def _of_service(network: Network, links: list[int], service: str) -> list[int]:
    return [link for link in links if network.service_of(link) == service]


def _likeness(these: Records, those: Records) -> Ints:
    """For each pair of links, the number of figures on which they agree."""
    counts = np.zeros((len(these), len(those)), int)
    for column in _COMPARED:
        figures = link_column(these, column)[:, None]
        others = link_column(those, column)
        counts += np.isclose(figures, others, rtol=1e-12, atol=0, equal_nan=True)
    return counts


def _highest(counts: Ints) -> list[int]:
    return np.flatnonzero(counts == counts.max()).tolist()


def _are_twins(links: Records) -> bool:
    return bool(np.all(_likeness(links, links) == len(_COMPARED)))
