"""The fastest and the cleanest plan, found by giving the solver another cost."""

from dataclasses import replace
from typing import Any

from modalshift.model import Plan, Problem, Result, Terminal, evaluate
from modalshift.model.network import link_order
from modalshift.solvers import solve


def least(problem: Problem, figure: str, **options: Any) -> Result:
    """The plan that minimises ``time_h`` or ``co2_kg_per_t``, priced by the true costs."""
    network, policy = problem.network, problem.policy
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
    free = problem.with_policy(
        carbon_tax=0.0,
        early_cost=policy.early_cost and 0.0,
        late_cost=policy.late_cost and 0.0,
    )
    result = solve(replace(free, network=other), **options)
    if result.plan is None:
        return replace(result, bound=None)
    # The new costs may put parallel links in another order.
    original = link_order(links).tolist()
    plan = Plan(tuple(tuple(original[link] for link in route) for route in result.plan.routes))
    return replace(result, plan=plan, evaluation=evaluate(problem, plan), bound=None)


def fastest(problem: Problem, **options: Any) -> Result:
    """The plan of the shipment whose fastest route is the slowest: no deadline below it is met."""
    results = [least(problem.with_shipments(s), "time_h", **options) for s in problem.shipments]
    return max(results, key=lambda result: result.evaluation.time_h if result.evaluation else 0)
