"""Why one shipment has no route. One kind of rule is relaxed at a time, until a route appears."""

import itertools
import math
from dataclasses import replace

from modalshift.analysis.capacities import full_capacities
from modalshift.analysis.connectivity import no_way_through
from modalshift.analysis.extremes import least
from modalshift.analysis.variants import (
    Variant,
    as_if_in_small_parts,
    transfers_everywhere,
    variant_of,
    without_running_costs,
)
from modalshift.analysis.wording import (
    ends_text,
    listed_links,
    listed_terminals,
    load_text,
    sufficient_limit,
)
from modalshift.model import Network, Policy, Problem
from modalshift.model.clock import Clock
from modalshift.model.journey import price_trip
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.limits import budget

#: A reason takes several solves, so each gets at most this share of the time that is left.
SHARE_FOR_EACH_SOLVE = 0.5


def why_stranded(problem: Problem) -> str:
    """The reason why the one shipment of a problem has no route."""
    with budget(share=SHARE_FOR_EACH_SOLVE) as clock:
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
    in_small_parts = as_if_in_small_parts(problem)
    if problem.policy.split and solve(in_small_parts).plan:
        return f"even in parts, it exceeds the {full_capacities(problem)}"
    problem = in_small_parts
    shipment = problem.shipments[0]
    if reason := no_way_through(problem.network, shipment) or _terminals_too_small(problem):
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
    return f"{reason}. Widen the window, or put a price on early arrival"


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
        f"the capacity of {listed_terminals(network, needed)} to "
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
        return f"{sufficient_limit(arrival_h)} h"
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
    repetitions = []
    for link, leg in zip(route, trip.legs, strict=True):
        opened_by_then = network.calendar(link).catchable(0.0, leg.depart_h)
        repetitions.append(opened_by_then[-1] if opened_by_then else 0)
    _, violations = price_trip(network, problem.policy, problem.shipments[0], route, repetitions)
    for violation in violations:
        if violation.startswith("misses"):
            return f"the quickest way {violation}"
    return None


def _with_slots_that_never_close(network: Network) -> Variant:
    links = network.links.copy()
    links["depart_until_h"] += math.inf  # A link without a timetable keeps its NaN.
    links["every_h"] = 0
    links["days"] = 0
    return variant_of(network, links)


def _missing_infrastructure(problem: Problem) -> str | None:
    """Name the fewest capacities to raise that open a route, or else the transfers to add.

    The capacities lie on the cheapest route where a link costs 1 if it is too small, and all else
    is free.
    """
    never_closing = _with_slots_that_never_close(problem.network).network
    network = without_running_costs(never_closing, charges_investments=False).network
    shipment = replace(problem.shipments[0], time_cost=0.0)
    policy = Policy(door_mode=problem.policy.door_mode)
    is_too_small = network.links["capacity_t"] + TOLERANCE < shipment.tons
    links = network.links.copy()
    links["cost_per_t"] = is_too_small
    links["capacity_t"] = math.inf
    terminals = {
        city: replace(terminal, capacity_t=math.inf) for city, terminal in network.terminals.items()
    }
    unlimited = variant_of(network, links, terminals=terminals)
    result = solve(Problem(unlimited.network, (shipment,), policy))
    if result.plan is None:
        return _missing_transfers(Problem(network, (shipment,), policy)) if result.proven else None

    route = unlimited.original_route(result.plan.routes[0])
    small_links = [link for link in route if is_too_small[link]]
    if not small_links:
        return _terminals_too_small(Problem(network, (shipment,), policy))
    return (
        f"every route {ends_text(shipment)} needs a link that is too small, or a change of mode "
        f"that its city cannot make; raise the capacity of {listed_links(network, small_links)} "
        f"to {load_text(network, shipment.tons)}"
    )


def _missing_transfers(problem: Problem) -> str | None:
    """Name the transfers that are missing on the route with the fewest changes of mode.

    Nothing in the problem may cost anything.
    """
    network = problem.network
    transfers = transfers_everywhere(network, cost_per_t=1)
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
