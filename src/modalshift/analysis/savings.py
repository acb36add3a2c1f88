"""What each terminal of a plan is worth."""

from dataclasses import dataclass, replace

import numpy as np

from modalshift.analysis.variants import terminals_built_at
from modalshift.model import Evaluation, Problem, Status
from modalshift.model.plan_tables import terminal_rows
from modalshift.solvers import solve
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.rules import CO2_CAP, LINK_CAPACITY, TERMINAL
from modalshift.solvers.limits import FOLLOW_UP_LIMIT_S, time_limit

#: The clock may run out just before a solve starts, and a time limit must be above 0.
_LEAST_TIME_LIMIT_S = 1e-3


@dataclass(frozen=True)
class Saving:
    """A terminal's use, and its saving net of its investment.

    ``net_saving`` is None if its users have no other route (``essential``), if time ran out,
    or if the problem has an `obstacle_to_savings`.
    """

    city: str
    investment: float
    shipments: int
    tons: float
    net_saving: float | None = None
    essential: bool = False


def terminal_savings(
    problem: Problem, evaluation: Evaluation, time_limit_s: float = FOLLOW_UP_LIMIT_S
) -> list[Saving]:
    """Close each terminal in turn and reroute its users, with the rest of the plan left as it is.

    The users may use the plan's other terminals, any that cost nothing, and the capacity and CO2
    that the other shipments leave. Each terminal gets an even share of the time that is left.
    """
    rows = terminal_rows(evaluation)
    savings = []
    with time_limit(time_limit_s) as clock:
        for done, row in enumerate(rows):
            saving = Saving(
                city=row["city"],
                investment=float(row["investment"]),
                shipments=row["shipments"],
                tons=row["tons"],
            )
            if clock.remaining_s and not obstacle_to_savings(problem):
                share_s = clock.remaining_s / (len(rows) - done)
                saving = _with_net_saving(saving, problem, evaluation, share_s)
            savings.append(saving)
    return savings


def obstacle_to_savings(problem: Problem) -> str | None:
    """What a problem has that leaves its terminals without a net saving, if anything.

    What the other shipments leave to a terminal's users must itself be a `Problem`. It is not with
    scenarios, or with any shared limit but the capacities and the CO2 cap. Nor is it where a
    repeating departure has a capacity: each repetition would need a capacity of its own.
    """
    if problem.has_cases:
        return "periods" if problem.periods else "scenarios"
    if problem.may_leave_behind:
        return "freight left behind"
    if problem.policy.split:
        return "split shipments"
    links = problem.network.links
    if ((links["every_h"] > 0) & np.isfinite(links["capacity_t"])).any():
        return "capacities on repeating departures"
    other_rules = Form(problem).rules_beyond([LINK_CAPACITY, TERMINAL, CO2_CAP])
    return other_rules[0] if other_rules else None


def _with_net_saving(
    saving: Saving, problem: Problem, evaluation: Evaluation, time_limit_s: float
) -> Saving:
    """Fill in what the users would pay without the terminal, less what it and they cost now."""
    rerouting = _rerouting_problem(problem, evaluation, saving.city)
    result = solve(rerouting, time_limit_s=max(time_limit_s, _LEAST_TIME_LIMIT_S))
    if result.status == Status.OPTIMAL and result.evaluation:
        users = [trip for trip in evaluation.trips if saving.city in trip.terminals]
        cost_now = sum(trip.cost(problem.policy.carbon_rate) for trip in users)
        cost_without = result.evaluation.gross_cost
        return replace(saving, net_saving=cost_without - cost_now - saving.investment)
    return replace(saving, essential=result.status == Status.INFEASIBLE)


def _rerouting_problem(problem: Problem, evaluation: Evaluation, city: str) -> Problem:
    """A terminal's users without it, with the capacity and the CO2 that the other trips leave."""
    users = tuple(trip.shipment for trip in evaluation.trips if city in trip.terminals)
    others = [trip for trip in evaluation.trips if city not in trip.terminals]
    links = problem.network.links.copy()
    for trip in others:
        links["capacity_t"][list(trip.route)] -= trip.shipment.tons
    links["capacity_t"] = np.maximum(links["capacity_t"], 0)
    terminals = terminals_built_at(problem.network, evaluation.investments)
    terminals[city] = replace(terminals[city], investment=None)
    network = replace(problem.network, links=links, terminals=terminals)

    policy = problem.policy
    if policy.co2_cap_kg is not None:
        co2_left_kg = policy.co2_cap_kg - sum(trip.co2_kg for trip in others)
        policy = replace(policy, co2_cap_kg=max(co2_left_kg, 0.0))
    return Problem(network, users, policy)
