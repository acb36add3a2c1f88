"""The fastest and the cleanest plan, found by giving the solver another cost."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from modalshift.analysis.variants import Variant, terminals_for_free, variant_of
from modalshift.model import Network, Plan, Policy, Problem, Result, Shipment, evaluate
from modalshift.solvers import solve


def least(problem: Problem, figure: str, **options: Any) -> Result:
    """The plan that minimises ``time_h`` or ``co2_kg_per_t``, priced by the true costs.

    The figure takes the place of every cost, and the hard limits stay. Time is minimised for one
    shipment. The result has no bound, as the solver's bound is not one on the cost.
    """
    is_time = figure == "time_h"
    tons = _tons_handled(problem) if is_time else 0.0
    variant = _costed_by(problem.network, figure, tons)
    policy = replace(
        problem.policy,
        carbon_tax=0.0,
        early_cost=None,
        late_cost=None,
        wait_cost=1.0 if is_time else 0.0,
        allowance_kg=None,
        sell_price=None,
        max_regret=None,
    )
    shipments = tuple(_with_free_soft_window(s, problem.policy) for s in problem.shipments)
    scenarios = tuple(replace(scenario, carbon_tax=None) for scenario in problem.scenarios)
    result = solve(Problem(variant.network, shipments, policy, scenarios), **options)
    if result.plan is None:
        return replace(result, bound=None)
    routes = tuple(variant.original_route(route) for route in result.plan.routes)
    plan = Plan(routes, repetitions=result.plan.repetitions).on(problem.network)
    return replace(result, plan=plan, evaluation=evaluate(problem, plan), bound=None)


def fastest(problem: Problem, **options: Any) -> Result:
    """The fastest route of the shipment that needs the longest. No earlier deadline can be met.

    Each shipment is solved alone. The search ends at the first one for which no route is found.
    """
    results = []
    for alone in (case.with_shipments(s) for case in problem.cases for s in case.shipments):
        result = least(alone, "time_h", **options)
        results.append(result)
        if result.evaluation is None:
            break
    return max(results, key=_last_arrival)


def _last_arrival(result: Result) -> float:
    return result.evaluation.time_h if result.evaluation else 0.0


def _tons_handled(problem: Problem) -> float:
    """The shipment's tons; 0 if no transfer's time depends on them, so that one variant serves."""
    if problem.shipments and problem.network.index.changes["time_h_per_t"].any():
        return problem.shipments[0].tons
    return 0.0


def _with_free_soft_window(shipment: Shipment, policy: Policy) -> Shipment:
    """The shipment with each priced side of its window at a price of 0. Hard sides stay hard."""
    early_cost, late_cost = policy.window_prices(shipment)
    return replace(
        shipment,
        early_cost=None if early_cost is None else 0.0,
        late_cost=None if late_cost is None else 0.0,
    )


@lru_cache(maxsize=1)
def _costed_by(network: Network, figure: str, tons: float) -> Variant:
    """The network with a figure in place of the cost of each link and transfer."""
    links = network.links.copy()
    links["cost_per_t"] = links[figure]
    transfers = {}
    for key, transfer in network.transfers.items():
        cost = transfer.hours(tons) if figure == "time_h" else transfer.co2_kg_per_t
        transfers[key] = replace(transfer, cost_per_t=cost)
    return variant_of(network, links, transfers=transfers, terminals=terminals_for_free(network))
