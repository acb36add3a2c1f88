"""The fastest and the cleanest plan, found by giving the solver another cost."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from modalshift.model import Network, Plan, Policy, Problem, Result, Terminal, evaluate
from modalshift.model.index import Ints
from modalshift.model.links import link_order
from modalshift.solvers import solve


def least(problem: Problem, figure: str, **options: Any) -> Result:
    """The plan that minimises ``time_h`` or ``co2_kg_per_t``, priced by the true costs."""
    policy, network, is_time = problem.policy, problem.network, figure == "time_h"
    is_handled = is_time and problem.shipments and network.index.changes["time_h_per_t"].any()
    other, original = _costed_by(network, figure, problem.shipments[0].tons if is_handled else 0.0)
    rules = Policy(
        0.0, policy.co2_cap_kg, wait_cost=float(is_time), fixed_routes=policy.fixed_routes
    )
    carried = [
        replace(s, early_cost=early and 0.0, late_cost=late and 0.0)
        for s in problem.shipments
        for early, late in [policy.window_prices(s)]
    ]
    untaxed = tuple(replace(scenario, carbon_tax=None) for scenario in problem.scenarios)
    result = solve(Problem(other, tuple(carried), rules, untaxed), **options)
    if result.plan is None:
        return replace(result, bound=None)
    routes = tuple(tuple(original[list(route)].tolist()) for route in result.plan.routes)
    plan = Plan(routes, None, result.plan.repetitions).on(network)
    return replace(result, plan=plan, evaluation=evaluate(problem, plan), bound=None)


def fastest(problem: Problem, **options: Any) -> Result:
    """The plan of the shipment whose fastest route is the slowest: no deadline below it is met."""
    results = []
    for alone in (case.with_shipments(s) for case in problem.cases for s in case.shipments):
        results.append(least(alone, "time_h", **options))
        if results[-1].evaluation is None:
            break
    return max(results, key=lambda result: result.evaluation.time_h if result.evaluation else 0)


@lru_cache(maxsize=1)
def _costed_by(network: Network, figure: str, tons: float) -> tuple[Network, Ints]:
    """The network with a figure as its cost, and the original position of each of its links."""
    links = network.links.copy()
    links["cost_per_t"] = links[figure]
    transfers = {
        key: replace(each, cost_per_t=getattr(each, figure) + tons * each.time_h_per_t)
        for key, each in network.transfers.items()
    }
    terminals = {
        city: Terminal(terminal.investment and 0.0, terminal.existing)
        for city, terminal in network.terminals.items()
    }
    other = replace(network, links=links, transfers=transfers, terminals=terminals)
    return other, link_order(links)
