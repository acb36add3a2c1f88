"""Many demands, by branch and price: routes are priced one at a time, and a master joins them."""

import math
from collections.abc import Sequence
from functools import cache

from modalshift.model import Plan, Shipment
from modalshift.solvers.conclusion import Outcome
from modalshift.solvers.exact.joint.branching import BranchAndPrice
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits, time_limit
from modalshift.solvers.smallest import smallest_problem

__all__ = ["glance", "solve_jointly", "warm_up"]
#: Where fixed routes may differ by case: the shares of the time for the bound, and then for plans.
_FREE_ROUTES_SHARE = 0.25
_COMMON_TIMING_SHARE = 0.4


def solve_jointly(
    form: Form, limits: Limits, most_threads: int, start: Plan | None = None
) -> Outcome:
    """Routes and investments for all shipments and scenarios together."""
    pool = Pool(form, form.problem.policy.fixed_routes, most_threads)
    if limits.expired:
        return Outcome(None, math.inf, 0.0, limits.why_stopped())
    if _cases_can_differ(pool):
        return _search_with_common_timing(pool, limits)
    return BranchAndPrice(pool, limits).search(start)


def glance(
    form: Form, limits: Limits, most_threads: int
) -> tuple[Outcome, list[tuple[Shipment, Sequence[int]]]]:
    """A first plan and bound, and the links of each shipment's routes if those are few."""
    pool = Pool(form, form.problem.policy.fixed_routes, most_threads)
    outcome, listed = BranchAndPrice(pool, limits).glance()
    routes = listed.links_by_route() if listed else []
    if _cases_can_differ(pool):
        outcome = outcome._replace(bound=0.0)
    return outcome, [(pool.demands[demand].heaviest, links) for demand, links in routes]


@cache
def warm_up() -> None:
    """Compile the kernel's parts for many demands, or load them."""
    problem = smallest_problem()
    problem = problem.with_shipments(problem.shipments * 2).without_capacities()
    with time_limit(alone=True):
        solve_jointly(Form(problem), Limits(), most_threads=1)


def _cases_can_differ(pool: Pool) -> bool:
    """Whether a fixed route may have other figures, times or departures in some case."""
    if all(len(demand.cases) == 1 for demand in pool.demands):
        return False
    if any(scenario.changes for scenario in pool.form.problem.scenarios):
        return True
    handling_grows = any(
        each.network.index.changes["time_h_per_t"].any() for each in pool.form.groups
    )
    departures_fill = (pool.resources.contested_links & pool.form.repeats).any()
    return bool(handling_grows or departures_fill)


def _search_with_common_timing(pool: Pool, limits: Limits) -> Outcome:
    """Routes that suit their first case give plans, and free routes give a bound."""
    free_pool = Pool(Form(pool.form.problem, pool.form.optima), False, pool.most_threads)
    free = BranchAndPrice(free_pool, limits.portion(_FREE_ROUTES_SHARE)).search()
    if free.bound == math.inf:
        return free
    fixed = BranchAndPrice(pool, limits.portion(_COMMON_TIMING_SHARE)).search()
    return fixed._replace(bound=min(free.bound, fixed.cost))
