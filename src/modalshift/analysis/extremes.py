"""The fastest and the cleanest plan, found by giving the solver another cost."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from modalshift.model import Network, Plan, Problem, Result, Terminal, evaluate
from modalshift.model.index import Ints
from modalshift.model.links import link_order
from modalshift.solvers import solve


def least(problem: Problem, figure: str, **options: Any) -> Result:
    """The plan that minimises ``time_h`` or ``co2_kg_per_t``, priced by the true costs."""
    policy, (other, original) = problem.policy, _costed_by(problem.network, figure)
    free = problem.with_policy(
        carbon_tax=0.0,
        early_cost=policy.early_cost and 0.0,
        late_cost=policy.late_cost and 0.0,
    )
    result = solve(replace(free, network=other), **options)
    if result.plan is None:
        return replace(result, bound=None)
    routes = tuple(tuple(original[list(route)].tolist()) for route in result.plan.routes)
    plan = Plan(routes).on(problem.network)
    return replace(result, plan=plan, evaluation=evaluate(problem, plan), bound=None)


def fastest(problem: Problem, **options: Any) -> Result:
    """The plan of the shipment whose fastest route is the slowest: no deadline below it is met."""
    results = []
    for shipment in problem.shipments:
        results.append(least(problem.with_shipments(shipment), "time_h", **options))
        if results[-1].evaluation is None:
            break
    return max(results, key=lambda result: result.evaluation.time_h if result.evaluation else 0)


@lru_cache(maxsize=1)
def _costed_by(network: Network, figure: str) -> tuple[Network, Ints]:
    """The network with a figure as its cost, and the original position of each of its links."""
    links = network.links.copy()
    links["cost_per_t"] = links[figure]
    transfers = {
        key: replace(transfer, cost_per_t=getattr(transfer, figure))
        for key, transfer in network.transfers.items()
    }
    terminals = {
        city: Terminal(terminal.investment and 0.0, terminal.existing)
        for city, terminal in network.terminals.items()
    }
    other = replace(network, links=links, transfers=transfers, terminals=terminals)
    return other, link_order(links)
