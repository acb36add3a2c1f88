"""Routes that go out of their way only so as not to arrive early."""

from dataclasses import replace

from modalshift.model import Evaluation, Trip
from modalshift.solvers import solve
from modalshift.solvers.limits import budget


def early_detour(plan: Evaluation, time_limit_s: float = 1.0) -> str | None:
    """A notice about the first such route that is found in time."""
    with budget(time_limit_s) as clock:
        for _, case in plan.cases:
            for trip in case.trips:
                shipment, policy = trip.shipment, case.problem.policy
                if (
                    shipment.earliest_h <= shipment.release_h
                    or policy.window_prices(shipment)[0] is not None
                ):
                    continue
                if not clock.remaining_s:
                    return None
                best = solve(
                    case.problem.with_shipments(replace(shipment, early_cost=0.0))
                ).evaluation
                if best and _is_detour(trip, best.trips[0], policy.carbon_rate):
                    return (
                        f"shipment {shipment.id} takes a detour only to avoid arriving before "
                        f"{plan.problem.network.clock.phrase(shipment.earliest_h)}; if it "
                        "may arrive "
                        "early and wait, add --early-cost 0, or a price per ton and hour"
                    )
    return None


def _is_detour(trip: Trip, direct: Trip, tax: float) -> bool:
    cities = [[leg.destination for leg in each.legs] for each in (trip, direct)]
    is_early = direct.time_h < trip.shipment.earliest_h
    return is_early and cities[0] != cities[1] and direct.cost(tax) < trip.cost(tax)
