"""The fastest plan, the cleanest and the one that invests least, found at other prices."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from modalshift.analysis.variants import (
    Variant,
    as_if_in_small_parts,
    variant_of,
    without_running_costs,
)
from modalshift.model import Change, Network, Policy, Problem, Result, Shipment, evaluate
from modalshift.model.links import DESIGN_LINK, full_links
from modalshift.model.policy import CARBON_PRICES
from modalshift.solvers import solve

#: The price of a ton is far the higher, so that no proof depends on how vehicles are shared.
_TOKEN_PER_TON = 1e-15
_TOKEN_PER_VEHICLE = 1e-35


def least(problem: Problem, figure: str, **options: Any) -> Result:
    """The plan that minimises ``time_h`` or ``co2_kg_per_t``, priced by the true costs.

    The figure takes the place of every cost, and the hard limits stay. Time is minimised for one
    shipment. The result has no bound, as the solver's bound is not one on the cost.
    """
    variant = _free_of_charge(problem.network)
    if figure == "time_h":
        return _cheapest_on(variant, problem, options, time_cost=1.0)
    carbon_tax = 1.0 if problem.network.has_co2 else 0.0
    return _cheapest_on(variant, problem, options, carbon_tax=carbon_tax)


def least_investment(problem: Problem, **options: Any) -> Result:
    """The plan that invests least, whatever the budget. It is priced as `least` prices one."""
    variant = without_running_costs(problem.network)
    return _cheapest_on(variant, problem.with_policy(budget=None), options)


def _cheapest_on(
    variant: Variant,
    problem: Problem,
    options: dict[str, Any],
    carbon_tax: float = 0.0,
    time_cost: float = 0.0,
) -> Result:
    """Solve on a variant of the network, with these two as the only prices."""
    policy = replace(
        problem.policy,
        carbon_tax=carbon_tax,
        early_cost=None,
        late_cost=None,
        wait_cost=0.0,
        allowance_kg=None,
        sell_price=None,
        max_regret=None,
        unserved_cost=None,
        discount_rate=0.0,
    )
    if problem.scheduled_links and any(shipment.earliest_h for shipment in problem.shipments):
        variant = _with_token_prices(variant, problem.scheduled_links)
    if not problem.network.has_times:
        time_cost = 0.0
    shipments = tuple(
        _repriced(shipment, problem.policy, time_cost) for shipment in problem.shipments
    )
    scenarios = tuple(replace(scenario, carbon_tax=None) for scenario in problem.scenarios)
    periods = tuple(replace(period, carbon_tax=None) for period in problem.periods)
    repriced = Problem(variant.network, shipments, policy, scenarios, periods)
    result = solve(repriced.with_case_changes(_unpriced), **options)
    if result.plan is None:
        return replace(result, bound=None, problem=problem)

    plan = variant.original_plan(result.plan).on(problem.network)
    evaluation = evaluate(problem.with_policy(max_regret=None), plan)
    return replace(result, plan=plan, evaluation=evaluation, bound=None, problem=problem)


def _with_token_prices(variant: Variant, scheduled_links: Collection[int]) -> Variant:
    """Vehicles that cost next to nothing are still scheduled, so a load can wait for its window."""
    is_scheduled = np.isin(variant.original_links, list(scheduled_links))
    links = full_links(variant.network.links, DESIGN_LINK)
    links["vehicle_cost"] = np.where(is_scheduled, _TOKEN_PER_VEHICLE, 0.0)
    links["cost_per_t"] = _TOKEN_PER_TON
    priced = variant_of(variant.network, links)
    return Variant(priced.network, variant.original_links[priced.original_links])


def fastest(problem: Problem, **options: Any) -> Result:
    """The fastest route of the shipment that needs the longest. No earlier deadline can be met.

    Each shipment is solved alone. The search ends at the first one for which no route is found.
    A split shipment counts by its fastest part.
    """
    results = []
    problem = as_if_in_small_parts(problem)
    for alone in (case.with_only(s) for case in problem.cases for s in case.shipments):
        result = least(alone, "time_h", **options)
        results.append(result)
        if result.evaluation is None:
            break
    return max(results, key=_last_arrival)


def _last_arrival(result: Result) -> float:
    return result.evaluation.time_h if result.evaluation else 0.0


def _repriced(shipment: Shipment, policy: Policy, time_cost: float) -> Shipment:
    """The shipment with each priced side of its window at a price of 0. Hard sides stay hard."""
    early_cost, late_cost = policy.window_prices(shipment)
    return replace(
        shipment,
        early_cost=None if early_cost is None else 0.0,
        late_cost=None if late_cost is None else 0.0,
        time_cost=time_cost,
        unserved_cost=None if policy.unserved_price(shipment) is None else 0.0,
    )


def _unpriced(change: Change) -> Change | None:
    """A change, unless it is to a price. One that allows something still does, for nothing."""
    if change.column in ("early_cost", "late_cost", "unserved_cost"):
        return change._replace(value=0.0) if 0 < (change.value or 0) < math.inf else change
    is_a_price = "cost" in change.column or change.column in CARBON_PRICES
    return None if is_a_price else change


@lru_cache(maxsize=1)
def _free_of_charge(network: Network) -> Variant:
    return without_running_costs(network, charges_investments=False)
