"""Why one shipment has no route, and which capacities together rule out every plan.

One kind of rule is relaxed at a time, until a route appears.
"""

import heapq
import itertools
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from modalshift.analysis import variants, wording
from modalshift.analysis.extremes import least
from modalshift.analysis.wording import MOST_NAMED, ends_text, load_text
from modalshift.model import Network, Policy, Problem, Result, Shipment, Status
from modalshift.model.clock import Clock
from modalshift.model.index import Ints
from modalshift.model.links import LINK, NOT_CARRIED, full_links
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import capacity_loads, handling_loads, price_trip
from modalshift.solvers import solve
from modalshift.solvers.form.resources import least_load
from modalshift.solvers.limits import time_limit

#: A reason takes several solves, so each gets at most this share of the time that is left.
SHARE_FOR_EACH_SOLVE = 0.5
#: A link's position, or a terminal's city.
_Place = int | str


def why_stranded(problem: Problem) -> str:
    """The reason why the one shipment of a problem has no route."""
    with time_limit(share=SHARE_FOR_EACH_SOLVE) as clock:
        reason = _obstacle(problem) if clock.remaining_s else None
        if reason:
            reason += advice_to_split(problem)
    return reason or "no route keeps all the rules; the cause was not found in time"


def advice_to_split(problem: Problem) -> str:
    """The end of a reason, if there would be a plan with split shipments."""
    policy = problem.policy
    is_limited = (
        problem.network.has_terminal_capacities
        or (problem.network.links["capacity_t"] < math.inf).any()
    )
    if policy.split or policy.fixed_routes or not is_limited:
        return ""
    return "; --split would give a plan" if solve(problem.with_policy(split=True)).plan else ""


def _obstacle(problem: Problem) -> str | None:
    """Try the links and terminals, the timetable and the transfers, the deadline and the window."""
    in_small_parts = variants.as_if_in_small_parts(problem)
    if problem.policy.split and solve(in_small_parts).plan:
        return f"even in parts, it exceeds the {full_capacities(problem)}"
    problem = in_small_parts
    shipment = problem.shipments[0]
    if reason := _no_way_through(problem.network, shipment) or _terminals_too_small(problem):
        return reason
    with_hard_window = problem.with_hard_windows()
    without_window = with_hard_window.with_window(0.0, math.inf)
    fastest = least(without_window, "time_h")
    if not fastest.proven:
        return None
    if fastest.evaluation is None:
        return _missed_departure(without_window) or _missing_infrastructure(without_window)
    arrival_h = fastest.evaluation.time_h
    _, late_cost = problem.policy.window_prices(shipment)
    if arrival_h > shipment.latest_h + TOLERANCE and late_cost is None:
        return _deadline_too_early(with_hard_window, arrival_h)
    reason = _window_too_narrow(with_hard_window)
    advice = "Widen the window, or put a price on early arrival"
    if problem.network.links_to_schedule and solve(problem.with_policy(schedule=True)).plan:
        advice += ". With --schedule it could wait for its vehicle"
    return f"{reason}. {advice}"


def _terminals_too_small(problem: Problem) -> str | None:
    """Name the terminals that are too small, if there would be a route without their limits."""
    network = problem.network
    shipment = problem.shipments[0]
    too_small = [
        city
        for city, terminal in network.terminals.items()
        if terminal.capacity_t + TOLERANCE < shipment.tons
    ]

    def needed_if_opened(cities: list[str]) -> list[str]:
        opened = {city: replace(network.terminals[city], capacity_t=math.inf) for city in cities}
        relaxed = replace(network, terminals={**network.terminals, **opened})
        evaluation = solve(replace(problem, network=relaxed)).evaluation
        if evaluation is None:
            return []
        return [city for city in evaluation.trips[0].handled_at if city in cities]

    needed = needed_if_opened(too_small) if too_small else []
    for city in list(needed):  # A deletion filter leaves none that the route can do without.
        others = [other for other in needed if other != city]
        if others and (fewer := needed_if_opened(others)):
            needed = fewer
    if not needed:
        return None
    return (
        f"every route {ends_text(shipment)} needs a terminal that is closed or too small; raise "
        f"the capacity of {wording.listed_terminals(network, needed)} to "
        f"{load_text(network, shipment.tons)}"
    )


def _deadline_too_early(problem: Problem, fastest_arrival_h: float) -> str:
    shipment = problem.shipments[0]
    clock = problem.network.clock
    if clock.form == "hours":
        deadline = f"{shipment.latest_h:,.12g} h"
    else:
        deadline = clock.phrase(shipment.latest_h)
    verb = "arrives at" if shipment.release_h or problem.network.has_timetable else "takes"
    arrival = _sufficient_deadline(clock, fastest_arrival_h)
    reason = f"the fastest route {verb} {arrival}; the deadline is {deadline}"
    if missed := _missed_departure(problem.with_window(0.0, shipment.latest_h)):
        reason += f"; {missed}"
    return reason


def _window_too_narrow(problem: Problem) -> str:
    """Some routes are early and the others late. Name the first arrival after the window opens."""
    shipment = problem.shipments[0]
    clock = problem.network.clock
    earliest = clock.phrase(shipment.earliest_h)
    deadline = clock.phrase(shipment.latest_h)
    reason = f"no route arrives between {earliest.removesuffix(' h')} and {deadline}"
    later = least(problem.with_deadline(math.inf), "time_h")
    if later.evaluation:
        which = "the next" if later.proven else "one"
        arrival = _sufficient_deadline(clock, later.evaluation.time_h)
        return f"{reason}; {which} arrives at {arrival}"
    if later.proven:
        return f"no route takes as long as {earliest}"
    return reason


def _sufficient_deadline(clock: Clock, arrival_h: float) -> str:
    if clock.form == "hours":
        return f"{wording.sufficient_limit(arrival_h)} h"
    return clock.deadline_text(arrival_h)


def _missed_departure(problem: Problem) -> str | None:
    """The first departure missed by the route that would be in time if no slot ever closed."""
    network = problem.network
    if not network.has_timetable:
        return None
    never_closing = _with_slots_that_never_close(network)
    evaluation = least(replace(problem, network=never_closing.network), "time_h").evaluation
    if evaluation is None:
        return None
    (trip,) = evaluation.trips
    route = never_closing.original_route(trip.route)
    legs = zip(route, trip.legs, strict=True)
    repetitions = [network.calendar(link).last_opened_by(leg.depart_h) for link, leg in legs]
    _, violations = price_trip(problem, problem.shipments[0], route, repetitions)
    for violation in violations:
        if violation.startswith("misses"):
            return f"the quickest way {violation}"
    return None


def _with_slots_that_never_close(network: Network) -> variants.Variant:
    links = network.links.copy()
    links["depart_until_h"] += math.inf  # A link without a timetable keeps its NaN.
    links["every_h"] = 0
    links["days"] = 0
    return variants.variant_of(network, links)


def _missing_infrastructure(problem: Problem) -> str | None:
    """Name the fewest capacities to raise that open a route, or else the transfers to add.

    The capacities lie on the cheapest route where a link costs 1 if it is too small, and all else
    is free.
    """
    network = _with_slots_that_never_close(problem.network).network
    network = variants.without_running_costs(network, charges_investments=False).network
    shipment = replace(problem.shipments[0], time_cost=0.0)
    free = Problem(network, (shipment,), Policy(door_mode=problem.policy.door_mode))
    is_too_small = network.links["capacity_t"] + TOLERANCE < shipment.tons
    links = network.links.copy()
    links["cost_per_t"] = is_too_small
    links["capacity_t"] = math.inf
    terminals = {
        city: replace(terminal, capacity_t=math.inf) for city, terminal in network.terminals.items()
    }
    unlimited = variants.variant_of(network, links, terminals=terminals)
    result = solve(replace(free, network=unlimited.network))
    if result.plan is None:
        return _missing_transfers(free) if result.proven else None

    route = unlimited.original_route(result.plan.routes[0])
    small_links = [link for link in route if is_too_small[link]]
    if not small_links:
        return _terminals_too_small(free)
    return (
        f"every route {ends_text(shipment)} needs a link that is too small, or a change of mode "
        "that its city cannot make; raise the capacity of "
        f"{wording.listed_links(network, small_links)} to {load_text(network, shipment.tons)}"
    )


def _missing_transfers(problem: Problem) -> str | None:
    """Name the transfers that are missing on the route with the fewest changes of mode.

    Nothing in the problem may cost anything.
    """
    network = problem.network
    transfers = variants.transfers_everywhere(network, cost_per_t=1)
    changes_anywhere = replace(network, transfers=transfers, terminals={})
    evaluation = solve(replace(problem, network=changes_anywhere)).evaluation
    if evaluation is None:
        return None
    (trip,) = evaluation.trips
    door = problem.policy.door_mode and network.find_mode(problem.policy.door_mode)
    modes = [door, *(leg.mode for leg in trip.legs), door]
    cities = [trip.shipment.origin, *(leg.destination for leg in trip.legs)]
    missing = []
    for city, (before, after) in zip(cities, itertools.pairwise(modes), strict=True):
        if before and after and before != after and not network.transfer(city, before, after):
            missing.append(f"{before}/{after} at {city}")
    return (
        f"every route {ends_text(trip.shipment)} needs a change of mode that its city cannot make; "
        f"add the transfer, or allow the investment, for {' and '.join(missing)}"
    )


def _no_way_through(network: Network, shipment: Shipment) -> str | None:
    """Why no chain of links can carry a shipment; None if one can, times and transfers aside."""
    ends = ends_text(shipment)
    is_barred = network.links_for(shipment.commodity)["capacity_t"] == NOT_CARRIED
    if is_barred.any() and _widest_route(network, shipment) is not None:
        barred_modes = [network.modes[mode] for mode in np.unique(network.links["mode"][is_barred])]
        network = replace(network, links=network.links[~is_barred])
        if _widest_route(network, shipment) is None:
            freight = shipment.commodity or "freight without a commodity"
            return (
                f"every route {ends} needs a mode that does not carry {freight}; add a row for it "
                f"to the table modes, for {' or '.join(barred_modes)}"
            )
    if reason := _blocked_end(network, shipment):
        return reason
    widest_t = _widest_route(network, shipment)
    if widest_t is not None and widest_t + TOLERANCE >= shipment.tons:
        return None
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
    transfers = variants.transfers_everywhere(network, cost_per_t=0)
    open_network = Network(network.cities, network.modes, links, transfers)
    without_window = Shipment(shipment.id, shipment.origin, shipment.destination, shipment.tons)
    evaluation = solve(Problem(open_network, (without_window,))).evaluation
    if evaluation is None:
        return []
    passed = [leg.origin for leg in evaluation.trips[0].legs[1:]]
    return [city for city in passed if city in network.endpoints_only]


def full_capacities(problem: Problem) -> str:
    """Name a set of capacities that rules out every plan, and from which none can be dropped.

    First the capacities that the best plan exceeds are enforced, until no plan is left. Then a
    deletion filter drops each one without which there is still no plan.
    """
    repetitions: dict[_Place, int] = {}  # For each enforced place, the departure that overflowed.
    with time_limit() as clock:
        while clock.remaining_s and (overloaded := _overloaded(problem, repetitions.keys())):
            repetitions |= overloaded
        blocking = set(repetitions)
        for place in sorted(repetitions, key=lambda place: (isinstance(place, str), place)):
            if not clock.remaining_s:
                break
            result, _ = _solve_with_only(problem, blocking - {place})
            if result.status == Status.INFEASIBLE:
                blocking.remove(place)

    network = problem.network
    links = {place: repetitions[place] for place in blocking if isinstance(place, int)}
    cities = sorted(place for place in blocking if isinstance(place, str))
    named = []
    if links:
        named.append(f"link capacities of {wording.listed_links(network, sorted(links), links)}")
    if cities:
        named.append(f"terminal capacities of {wording.listed_terminals(network, cities)}")
    text = ", and the ".join(named) or "link capacities"
    if not named and network.has_terminal_capacities:
        text = "capacities"
    if links and network.has_timetable:
        text += ", and no other departure with room is in time"
    return text


def _overloaded(problem: Problem, enforced: Collection[_Place]) -> dict[_Place, int]:
    """The places that the best plan under some capacities overloads, each with its repetition."""
    network = problem.network
    result, original_links = _solve_with_only(problem, enforced)
    if result.evaluation is None:
        return {}
    overloaded: dict[_Place, int] = {}
    for (relaxed_link, repetition), tons in capacity_loads(
        result.evaluation.problem, result.evaluation.trips
    ).items():
        link = int(original_links[relaxed_link])
        if tons > network.links["capacity_t"][link] + TOLERANCE:
            overloaded[link] = repetition
    for city, tons in handling_loads(result.evaluation.trips).items():
        if tons > network.index.capacity_t[network.position[city]] + TOLERANCE:
            overloaded[city] = 0
    return overloaded


def _solve_with_only(problem: Problem, enforced: Collection[_Place]) -> tuple[Result, Ints]:
    """Solve with the other capacities lifted, but for those too small for every shipment.

    Also returns, for each link of that network, its position in the problem's.
    """
    lightest_t = min(shipment.tons for shipment in problem.shipments)
    relaxed = variants.with_only_these_capacities(
        problem.network,
        links=[place for place in enforced if isinstance(place, int)],
        cities=[place for place in enforced if isinstance(place, str)],
        smallest_t=least_load(lightest_t, problem.policy.split),
    )
    return solve(replace(problem, network=relaxed.network)), relaxed.original_links
