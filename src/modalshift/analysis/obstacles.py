"""Why one shipment has no route."""

import heapq
import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

from modalshift.analysis.extremes import least
from modalshift.model import Network, Problem, Shipment, Terminal, Transfer
from modalshift.model.clock import Clock
from modalshift.model.index import Records
from modalshift.model.links import LINK, full_links, link_order
from modalshift.model.network import Transfers
from modalshift.model.rounding import rounded_up
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import departure_text, price_trip
from modalshift.solvers import solve
from modalshift.solvers.limits import budget

MOST_NAMED = 20


def why_stranded(problem: Problem) -> str:
    """Why the one shipment of a problem has no route: relax one kind of rule at a time."""
    with budget(share=0.5) as clock:
        reason = _obstacle(problem) if clock.remaining_s else None
    return reason or "no route keeps all the rules; the cause was not found in time"


def _obstacle(problem: Problem) -> str | None:
    shipment = problem.shipments[0]
    if reason := _no_way_through(problem.network, shipment):
        return reason
    hard = problem.with_hard_windows()
    quickest = least(hard.with_window(0.0, math.inf), "time_h")
    if not quickest.proven:
        return None
    if quickest.evaluation is None:
        open_ended = hard.with_window(0.0, math.inf)
        return _missed_departure(open_ended) or _missing_parts(
            replace(
                open_ended,
                network=replace(problem.network, links=_always_open_links(problem.network)),
            )
        )
    clock = problem.network.clock
    hours, deadline = quickest.evaluation.time_h, shipment.latest_h
    if hours > deadline + TOLERANCE and problem.policy.window_prices(shipment)[1] is None:
        limit = f"{deadline:,.12g} h" if clock.form == "hours" else clock.phrase(deadline)
        verb = "arrives at" if shipment.release_h or problem.network.has_timetable else "takes"
        missed = _missed_departure(hard.with_window(0.0, deadline))
        return (
            f"the fastest route {verb} {_late_enough(clock, hours)}; the deadline is {limit}"
            + f"; {missed}" * bool(missed)
        )
    reason = (
        f"no route arrives between {clock.phrase(shipment.earliest_h).removesuffix(' h')} and "
        f"{clock.phrase(deadline)}"
    )
    later = least(hard.with_deadline(math.inf), "time_h")
    if later.evaluation:
        hours_text = _late_enough(clock, later.evaluation.time_h)
        reason += f"; {'the next' if later.proven else 'one'} arrives at {hours_text}"
    elif later.proven:
        reason = f"no route takes as long as {clock.phrase(shipment.earliest_h)}"
    return f"{reason}. Widen the window, or put a price on early arrival"


def _missed_departure(problem: Problem) -> str | None:
    """The departure that a route in time would need, if every slot stayed open."""
    network, shipment = problem.network, problem.shipments[0]
    if not network.has_timetable:
        return None
    links = _always_open_links(network)
    found = least(replace(problem, network=replace(network, links=links)), "time_h").evaluation
    if found is None:
        return None
    route, taken = tuple(link_order(links)[list(found.trips[0].route)].tolist()), []
    for link, leg in zip(route, found.trips[0].legs, strict=True):
        opened = network.calendar(link).catchable(0.0, leg.depart_h)
        taken.append(opened[-1] if opened else 0)
    broken = price_trip(network, problem.policy, shipment, route, taken)[1]
    missed = next((rule for rule in broken if rule.startswith("misses")), None)
    return missed and f"the quickest way {missed}"


def _always_open_links(network: Network) -> Records:
    links = network.links.copy()
    links["depart_until_h"] += math.inf
    links["every_h"] = 0
    links["days"] = 0
    return links


def _late_enough(clock: Clock, hours: float) -> str:
    return f"{enough(hours)} h" if clock.form == "hours" else clock.deadline_text(hours)


def _missing_parts(problem: Problem) -> str | None:
    """Name the fewest capacities to raise that open a route, or else the transfers to add."""
    network, shipment = problem.network, problem.shipments[0]
    ends = f"from {shipment.origin} to {shipment.destination}"
    links = network.links.copy()
    too_small = links["capacity_t"] + TOLERANCE < shipment.tons
    links["cost_per_t"], links["capacity_t"] = too_small, math.inf
    free = {key: Transfer(0, 0, 0) for key in network.transfers}
    terminals = {
        c: Terminal(t.investment and 0.0, t.existing) for c, t in network.terminals.items()
    }
    lifted = replace(network, links=links, transfers=free, terminals=terminals)
    result = solve(Problem(lifted, problem.shipments))
    if result.plan:
        route = link_order(links)[list(result.plan.routes[0])].tolist()
        return (
            f"every route {ends} needs a link that is too small, or a change of mode that its "
            f"city cannot make; raise the capacity of "
            f"{listed_links(network, [i for i in route if too_small[i]])} to "
            f"{shipment.tons:,.10g} {network.load_unit}"
        )
    pairs = itertools.combinations(network.modes, 2)
    anywhere: Transfers = {(None, *pair): Transfer(1, 0, 0) for pair in pairs}
    fewest = replace(network.with_links(cost_per_t=0), transfers=anywhere, terminals={})
    found = solve(Problem(fewest, problem.shipments)).evaluation if result.proven else None
    if found is None:
        return None
    missing = [
        f"{before.mode}/{leg.mode} at {leg.origin}"
        for before, leg in itertools.pairwise(found.trips[0].legs)
        if leg.transfer and not network.transfer(leg.origin, before.mode, leg.mode)
    ]
    return (
        f"every route {ends} needs a change of mode that its city cannot make; add the "
        f"transfer, or allow the investment, for {' and '.join(missing)}"
    )


def listed_links(network: Network, links: list[int], taken: Mapping[int, int] | None = None) -> str:
    """Links with their capacities, and with the departure ``taken`` of each."""
    capacity = network.links["capacity_t"]
    named = [
        f"{departure_text(network, i, taken[i]) if taken else network.describe(i)} "
        f"({capacity[i]:,.10g} {network.load_unit})"
        for i in links[:MOST_NAMED]
    ]
    more = f" and {len(links) - MOST_NAMED} more" if len(links) > MOST_NAMED else ""
    return "; ".join(named) + more


def _no_way_through(network: Network, shipment: Shipment) -> str | None:
    """A reason that lies in the links alone: none lead there, or none are large enough."""
    links, tons = network.links, f"{shipment.tons:,.10g} {network.load_unit}"
    for way, end, city in (
        ("out of", "tail", shipment.origin),
        ("into", "head", shipment.destination),
    ):
        capacities = links["capacity_t"][links[end] == network.position[city]]
        if not len(capacities):
            return f"no link leads {way} {city}; check one_way, and any closures"
        if capacities.max() + TOLERANCE < shipment.tons:
            return (
                f"no link {way} {city} carries {tons}; the largest takes "
                f"{capacities.max():,g} {network.load_unit}"
            )
    widest = _widest_route(network, shipment)
    ends = f"from {shipment.origin} to {shipment.destination}"
    if (widest or 0.0) + TOLERANCE < shipment.tons and (cities := _in_the_way(network, shipment)):
        return (
            f"every route {ends} that carries {tons} passes through a city that is only an "
            f"endpoint; set through to yes for {', '.join(cities[:MOST_NAMED])}"
        )
    if widest is None:
        return (
            f"no chain of links leads {ends}; check the spelling of the cities, one_way, and "
            "any closures"
        )
    if widest + TOLERANCE < shipment.tons:
        return (
            f"no route {ends} carries {tons}; the widest takes {widest:,.10g} {network.load_unit}"
        )
    return None


def _in_the_way(network: Network, shipment: Shipment) -> list[str]:
    """The fewest endpoints-only cities that a large enough chain of links passes through."""
    if not network.endpoints_only:
        return []
    links = full_links(network.links[list(LINK.names or ())])
    links["cost_per_t"] = ~network.index.through[links["head"]]
    pairs = itertools.combinations(network.modes, 2)
    anywhere: Transfers = {(None, *pair): Transfer(0, 0, 0) for pair in pairs}
    plain = Shipment(shipment.id, shipment.origin, shipment.destination, shipment.tons)
    found = solve(Problem(Network(network.cities, network.modes, links, anywhere), (plain,)))
    passed = [leg.origin for leg in found.evaluation.trips[0].legs[1:]] if found.evaluation else []
    return [city for city in passed if city in network.endpoints_only]


def _widest_route(network: Network, shipment: Shipment) -> float | None:
    """The most tons that any chain of links carries (Dijkstra's algorithm for bottlenecks)."""
    first_out = network.index.first_out.tolist()
    heads, capacities = network.links["head"].tolist(), network.links["capacity_t"].tolist()
    queue, done = [(-math.inf, network.position[shipment.origin])], set[int]()
    while queue:
        narrowest, city = heapq.heappop(queue)
        if city == network.position[shipment.destination]:
            return -narrowest
        if city not in done and (network.index.through[city] or not done):
            done.add(city)
            for link in range(first_out[city], first_out[city + 1]):
                heapq.heappush(queue, (max(narrowest, -capacities[link]), heads[link]))
    return None


def enough(figure: float) -> str:
    """A figure that, typed in as the limit, lets the plan through."""
    return rounded_up(figure, 1, figure * 1.01 + TOLERANCE, TOLERANCE / 2)
