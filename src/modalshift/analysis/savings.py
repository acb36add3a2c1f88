"""What each terminal of a plan is worth."""

from dataclasses import dataclass, replace

import numpy as np

from modalshift.model import Evaluation, Problem, Status, Terminal
from modalshift.solvers import solve
from modalshift.solvers.limits import budget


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
    savings = []
    with budget(time_limit_s) as clock:
        for done, city in enumerate(plan.investments):
            users = [trip for trip in plan.trips if city in trip.terminals]
            investment, net, essential = (
                problem.network.terminals[city].investment or 0,
                None,
                False,
            )
            if clock.remaining_s:
                seconds = clock.remaining_s / (len(plan.investments) - done)
                result = solve(_without(problem, plan, city), time_limit_s=max(seconds, 1e-3))
                essential = result.status == Status.INFEASIBLE
                if result.status == Status.OPTIMAL and result.total_cost is not None:
                    now = sum(trip.cost(problem.policy.carbon_tax) for trip in users)
                    net = result.total_cost - now - investment
            tons = sum(trip.shipment.tons for trip in users)
            savings.append(Saving(city, float(investment), len(users), tons, net, essential))
    return savings


def _without(problem: Problem, plan: Evaluation, city: str) -> Problem:
    """The users of one terminal, with what the rest of the plan leaves them but that terminal."""
    network, cap = problem.network, problem.policy.co2_cap_kg
    others = [trip for trip in plan.trips if city not in trip.terminals]
    links, kept = network.links.copy(), set(plan.investments) - {city}
    for trip in others:
        links["capacity_t"][list(trip.route)] -= trip.shipment.tons
    links["capacity_t"] = np.maximum(links["capacity_t"], 0)
    terminals = {
        name: Terminal(0.0 if name in kept else None, terminal.existing)
        for name, terminal in network.terminals.items()
    }
    left = None if cap is None else max(cap - sum(trip.co2_kg for trip in others), 0.0)
    return Problem(
        replace(network, links=links, terminals=terminals),
        tuple(trip.shipment for trip in plan.trips if city in trip.terminals),
        replace(problem.policy, co2_cap_kg=left),
    )
