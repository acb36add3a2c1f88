"""Why a problem has no plan, and what would help."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from modalshift.analysis.extremes import least
from modalshift.model import Network, Problem, Result, Shipment, Status, Terminal, Transfer
from modalshift.model.index import Ints
from modalshift.model.links import link_order
from modalshift.model.network import Transfers
from modalshift.model.problem import TOLERANCE
from modalshift.model.rounding import rounded_up
from modalshift.solvers import solve
from modalshift.solvers.limits import Budget, budget

_MOST_NAMED = 20


def explain(problem: Problem, time_limit_s: float = 60.0) -> list[str]:
    """Sentences on why no plan exists. Empty if there is a plan, or no cause is found in time."""
    with budget(time_limit_s, share=0.5) as clock:
        uncapped, several = problem.with_policy(co2_cap_kg=None), len(problem.shipments) > 1
        stranded = stranded_shipments(uncapped)
        reasons = [
            (f"shipment {shipment.id} cannot be served alone: " if several else "") + reason
            for shipment in stranded[:_MOST_NAMED]
            for reason in [why_stranded(uncapped.with_shipments(shipment))]
        ]
        if rest := [shipment.id for shipment in stranded[_MOST_NAMED:]]:
            reasons.append(f"nor can {len(rest)} more shipments: {', '.join(rest)}")
        if stranded or not clock.remaining_s:
            return reasons
        cleanest, cap = least(uncapped, "co2_kg_per_t"), problem.policy.co2_cap_kg
        if cleanest.status == Status.INFEASIBLE:
            return [_blocking_links(uncapped, clock)]
        co2 = cleanest.co2_kg or 0.0
        if cleanest.proven and cap is not None and co2 > cap + TOLERANCE:
            where = "these windows" if several else "this window"
            return [f"the least CO2 in {where} is {_enough(co2)} kg; the cap is {cap:,.12g} kg"]
        return []


def stranded_shipments(problem: Problem) -> list[Shipment]:
    """The shipments that are proven to have no route even alone, as far as time allows."""
    with budget() as clock:
        return [
            shipment
            for shipment in problem.shipments
            if clock.remaining_s
            and solve(problem.with_shipments(shipment)).status == Status.INFEASIBLE
        ]


def why_stranded(problem: Problem) -> str:
    """Why the one shipment of a problem has no route: relax one kind of rule at a time."""
    with budget(share=0.5) as clock:
        reason = _obstacle(problem) if clock.remaining_s else None
    return reason or "no route keeps all the rules; the cause was not found in time"


def _obstacle(problem: Problem) -> str | None:
    shipment = problem.shipments[0]
    if reason := _no_way_through(problem.network, shipment):
        return reason
    hard = problem.with_policy(early_cost=None, late_cost=None)
    quickest = least(hard.with_window(0.0, math.inf), "time_h")
    if not quickest.proven:
        return None
    if quickest.evaluation is None:
        return _missing_parts(hard.with_window(0.0, math.inf))
    hours, deadline = quickest.evaluation.time_h, shipment.latest_h
    if hours > deadline + TOLERANCE and problem.policy.late_cost is None:
        return f"the fastest route takes {_enough(hours)} h; the deadline is {deadline:,.12g} h"
    reason = f"no route arrives between {shipment.earliest_h:g} and {deadline:g} h"
    later = least(hard.with_deadline(math.inf), "time_h")
    if later.evaluation:
        hours_text = _enough(later.evaluation.time_h)
        reason += f"; {'the next' if later.proven else 'one'} arrives at {hours_text} h"
    elif later.proven:
        reason = f"no route takes as long as {shipment.earliest_h:g} h"
    return f"{reason}. Widen the window, or put a price on early arrival"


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
            f"{_listed(network, [i for i in route if too_small[i]])} to {shipment.tons:,.10g} t"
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


def _blocking_links(problem: Problem, clock: Budget) -> str:
    """Find capacities that together rule out every plan, and drop those not needed for it."""
    network, blocking = problem.network, set[int]()
    capacity = network.links["capacity_t"]
    too_small_for_all = capacity < min(shipment.tons for shipment in problem.shipments)

    def solve_with(kept: set[int]) -> tuple[Result, Ints]:
        links = network.links.copy()
        links["capacity_t"][~(np.isin(np.arange(len(links)), list(kept)) | too_small_for_all)] = (
            math.inf
        )
        return solve(replace(problem, network=replace(network, links=links))), link_order(links)

    while clock.remaining_s:
        result, original = solve_with(blocking)
        loads = result.evaluation.loads_t if result.evaluation else {}
        over = {int(original[i]) for i, t in loads.items() if t > capacity[original[i]] + TOLERANCE}
        if not over:
            break
        blocking |= over
    for link in sorted(blocking):
        if clock.remaining_s and solve_with(blocking - {link})[0].status == Status.INFEASIBLE:
            blocking.remove(link)
    reason = "each shipment has a route alone, but together they exceed the link capacities"
    return f"{reason} of {_listed(network, sorted(blocking))}" if blocking else reason


def _listed(network: Network, links: list[int]) -> str:
    capacity = network.links["capacity_t"]
    named = [f"{network.describe(i)} ({capacity[i]:,.10g} t)" for i in links[:_MOST_NAMED]]
    more = f" and {len(links) - _MOST_NAMED} more" if len(links) > _MOST_NAMED else ""
    return "; ".join(named) + more


def _no_way_through(network: Network, shipment: Shipment) -> str | None:
    """A reason that lies in the links alone: none lead there, or none are large enough."""
    links, tons = network.links, f"{shipment.tons:,.10g} t"
    for way, end, city in (
        ("out of", "tail", shipment.origin),
        ("into", "head", shipment.destination),
    ):
        capacities = links["capacity_t"][links[end] == network.position[city]]
        if not len(capacities):
            return f"no link leads {way} {city}; check one_way"
        if capacities.max() + TOLERANCE < shipment.tons:
            return f"no link {way} {city} carries {tons}; the largest takes {capacities.max():,g} t"
    widest = _widest_route(network, shipment)
    ends = f"from {shipment.origin} to {shipment.destination}"
    if widest is None:
        return f"no chain of links leads {ends}; check the spelling of the cities, and one_way"
    if widest + TOLERANCE < shipment.tons:
        return f"no route {ends} carries {tons}; the widest takes {widest:,.10g} t"
    return None


def _widest_route(network: Network, shipment: Shipment) -> float | None:
    first_out = network.index.first_out.tolist()
    heads, capacities = network.links["head"].tolist(), network.links["capacity_t"].tolist()
    queue, done = [(-math.inf, network.position[shipment.origin])], set()
    while queue:
        narrowest, city = heapq.heappop(queue)
        if city == network.position[shipment.destination]:
            return -narrowest
        if city not in done:
            done.add(city)
            for link in range(first_out[city], first_out[city + 1]):
                heapq.heappush(queue, (max(narrowest, -capacities[link]), heads[link]))
    return None


def _enough(figure: float) -> str:
    """A figure that, typed in as the limit, lets the plan through."""
    return rounded_up(figure, 1, figure * 1.01 + TOLERANCE, TOLERANCE / 2)
