"""What each terminal of a plan is worth."""

import time
from dataclasses import dataclass, replace

import numpy as np

from modalshift.model import Evaluation, Problem, Status, Terminal
from modalshift.solvers import solve


@dataclass(frozen=True)
class Saving:
    """A terminal's use, and its saving net of its investment.

    ``net_saving`` is None if its users have no other route (``essential``), or if time ran out.
    """

    city: str
    investment: float
    shipments: int
    tons: float
    net_saving: float | None
    essential: bool


def terminal_savings(problem: Problem, plan: Evaluation, time_limit_s: float = 60) -> list[Saving]:
    """Close each terminal in turn and reroute its users, with the rest of the plan left as it is.

    The users may use the plan's other terminals and the capacity and CO2 left to them.
    """
    network, cap, deadline = (
        problem.network,
        problem.policy.co2_cap_kg,
        time.monotonic() + time_limit_s,
    )
    savings = []
    for done, city in enumerate(plan.investments):
        users = [trip for trip in plan.trips if city in trip.terminals]
        others = [trip for trip in plan.trips if city not in trip.terminals]
        room = network.links["capacity_t"].copy()
        for trip in others:
            room[list(trip.route)] -= trip.shipment.tons
        terminals = {
            name: Terminal(0.0 if name in plan.investments and name != city else None, t.existing)
            for name, t in network.terminals.items()
        }
        left = None if cap is None else max(cap - sum(trip.co2_kg for trip in others), 0.0)
        without = Problem(
            replace(network.with_links(capacity_t=np.maximum(room, 0)), terminals=terminals),
            tuple(trip.shipment for trip in users),
            replace(problem.policy, co2_cap_kg=left),
        )
        seconds = max(deadline - time.monotonic(), 1e-3) / (len(plan.investments) - done)
        result, investment = (
            solve(without, time_limit_s=seconds),
            network.terminals[city].investment,
        )
        now = sum(trip.cost(problem.policy.carbon_tax) for trip in users)
        net = None
        if result.status == Status.OPTIMAL and result.total_cost is not None:
            net = result.total_cost - now - (investment or 0.0)
        tons = sum(trip.shipment.tons for trip in users)
        essential = result.status == Status.INFEASIBLE
        savings.append(Saving(city, investment or 0.0, len(users), tons, net, essential))
    return savings
