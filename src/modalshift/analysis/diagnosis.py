"""Why a problem has no plan, and what would help."""

import heapq
import math
import time
from dataclasses import replace

import numpy as np

from modalshift.analysis.extremes import least
from modalshift.model import Network, Problem, Result, Shipment, Status
from modalshift.model.problem import TOLERANCE
from modalshift.solvers import solve

_MOST_NAMED = 20


def explain(problem: Problem, time_limit_s: float = 60.0) -> list[str]:
    """Sentences on why no plan exists. Empty if there is a plan, or no cause is found in time."""
    return _Diagnosis(problem, time_limit_s).reasons()


class _Diagnosis:
    """Relax one kind of rule at a time, and see which brings a plan back."""

    def __init__(self, problem: Problem, time_limit_s: float) -> None:
        self._problem, self._deadline = problem, time.monotonic() + time_limit_s

    def reasons(self) -> list[str]:
        problem, cap = self._problem, self._problem.policy.co2_cap_kg
        uncapped, several = problem.with_policy(co2_cap_kg=None), len(problem.shipments) > 1
        alone = [uncapped.with_shipments(shipment) for shipment in problem.shipments]
        if stranded := [p for p in alone if self._solve(p).status == Status.INFEASIBLE]:
            reasons = [
                (f"shipment {p.shipments[0].id} cannot be served alone: " if several else "")
                + self._why_stranded(p)
                for p in stranded[:_MOST_NAMED]
            ]
            if rest := [p.shipments[0].id for p in stranded[_MOST_NAMED:]]:
                reasons.append(f"nor can {len(rest)} more shipments: {', '.join(rest)}")
            return reasons
        cleanest = least(uncapped, "co2_kg_per_t", time_limit_s=self._left())
        if cleanest.status == Status.INFEASIBLE:
            return [self._blocking_links(uncapped)]
        co2 = cleanest.co2_kg or 0.0
        if cleanest.proven and cap is not None and co2 > cap + TOLERANCE:
            where = "these windows" if several else "this window"
            co2_text, cap_text = _told_apart(co2, cap)
            return [f"the least CO2 in {where} is {co2_text} kg; the cap is {cap_text} kg"]
        return []

    def _why_stranded(self, problem: Problem) -> str:
        shipment = problem.shipments[0]
        if reason := _no_way_through(problem.network, shipment):
            return reason
        hard = problem.with_policy(early_cost=None, late_cost=None)
        quickest = self._fastest(hard.with_window(0.0, math.inf))
        if quickest.status == Status.INFEASIBLE:
            return (
                f"every route from {shipment.origin} to {shipment.destination} needs a change of "
                "mode that its city cannot make; add the transfer, or allow the investment"
            )
        least_h = quickest.evaluation.time_h if quickest.evaluation and quickest.proven else 0.0
        if least_h > shipment.latest_h + TOLERANCE and problem.policy.late_cost is None:
            hours, deadline = _told_apart(least_h, shipment.latest_h)
            return f"the fastest route takes {hours} h; the deadline is {deadline} h"
        reason = f"no route arrives between {shipment.earliest_h:g} and {shipment.latest_h:g} h"
        later = self._fastest(hard.with_deadline(math.inf))
        if later.evaluation:
            hours = _told_apart(later.evaluation.time_h, shipment.latest_h)[0]
            reason += f"; {'the next' if later.proven else 'one'} arrives at {hours} h"
        elif later.proven:
            reason = f"no route takes as long as {shipment.earliest_h:g} h"
        return f"{reason}. Widen the window, or put a price on early arrival"

    def _blocking_links(self, problem: Problem) -> str:
        """Find capacities that together rule out every plan, and drop those not needed for it."""
        network, blocking = problem.network, set[int]()
        capacity = network.links["capacity_t"]
        too_small_for_all = capacity < min(shipment.tons for shipment in problem.shipments)

        def solve_with(links: set[int]) -> Result:
            kept = np.isin(np.arange(len(capacity)), list(links)) | too_small_for_all
            # Capacity is only a late sort key, so this could reorder no more than twin links.
            limited = network.with_links(capacity_t=np.where(kept, capacity, math.inf))
            return self._solve(replace(problem, network=limited))

        while plan := solve_with(blocking).evaluation:
            over = {i for i, tons in plan.loads_t.items() if tons > capacity[i] + TOLERANCE}
            if over <= blocking:
                break
            blocking |= over
        for link in sorted(blocking):
            if solve_with(blocking - {link}).status == Status.INFEASIBLE:
                blocking.remove(link)
        named = [f"{network.describe(i)} ({capacity[i]:,.10g} t)" for i in sorted(blocking)]
        more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
        return "each shipment has a route alone, but together they exceed the link capacities" + (
            f" of {'; '.join(named[:_MOST_NAMED])}{more}" if named else ""
        )

    def _fastest(self, problem: Problem) -> Result:
        return least(problem, "time_h", time_limit_s=self._left() / 2)

    def _solve(self, problem: Problem) -> Result:
        return solve(problem, time_limit_s=self._left() / 2)

    def _left(self) -> float:
        return max(self._deadline - time.monotonic(), 1e-3)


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


def _told_apart(figure: float, limit: float) -> tuple[str, str]:
    """A figure above a limit, with one decimal or as many as show that it is above."""
    digits = next((d for d in range(1, 7) if round(figure, d) > limit), 7)
    return f"{figure:,.{digits}f}", f"{limit:,.12g}"
