"""What each terminal of a plan is worth."""

from dataclasses import dataclass, replace

import numpy as np

from modalshift.model import Evaluation, Problem, Status, Terminal
from modalshift.model.plan_tables import terminal_rows
from modalshift.solvers import solve
from modalshift.solvers.limits import budget


@dataclass(frozen=True)
class Saving:
    """A terminal's use, and its saving net of its investment.

    ``net_saving`` is None if its users have no other route (``essential``), if time ran out,
    or if the problem is one without `has_savings`.
    """

    city: str
    investment: float
    shipments: int
    tons: float
    net_saving: float | None
    essential: bool


def terminal_savings(problem: Problem, plan: Evaluation, time_limit_s: float = 60) -> list[Saving]:
    """Close each terminal in turn and reroute its users, with the rest of the plan left as it is.

    The users may use the plan's other terminals, any that cost nothing, and the capacity and CO2
    left to them.
    """
    savings, rows = [], terminal_rows(plan)
    with budget(time_limit_s) as clock:
        for done, row in enumerate(rows):
            city, net, essential = row["city"], None, False
            if clock.remaining_s and has_savings(problem):
                seconds = clock.remaining_s / (len(rows) - done)
                result = solve(_without(problem, plan, city), time_limit_s=max(seconds, 1e-3))
                essential = result.status == Status.INFEASIBLE
                if result.status == Status.OPTIMAL and result.evaluation:
                    now = sum(
                        t.cost(problem.policy.carbon_rate)
                        for t in plan.trips
                        if city in t.terminals
                    )
                    net = result.evaluation.gross_cost - now - row["investment"]
            savings.append(
                Saving(
                    city, float(row["investment"]), row["shipments"], row["tons"], net, essential
                )
            )
    return savings


def has_savings(problem: Problem) -> bool:
    """Whether what the other shipments leave can be written as a smaller problem."""
    links = problem.network.links
    is_contested = np.isfinite(links["capacity_t"][links["every_h"] > 0]).any()
    return not (problem.scenarios or problem.policy.excess_rate or is_contested)


def _without(problem: Problem, plan: Evaluation, city: str) -> Problem:
    """The users of one terminal, with what the rest of the plan leaves them but that terminal."""
    network, cap = problem.network, problem.policy.co2_cap_kg
    others = [trip for trip in plan.trips if city not in trip.terminals]
    links = network.links.copy()
    free = {name for name, terminal in network.terminals.items() if terminal.investment == 0}
    kept = (set(plan.investments) | free) - {city}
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
