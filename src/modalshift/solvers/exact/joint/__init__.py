"""Many demands, by branch and price: routes are priced one at a time, and a master joins them."""

import math
from functools import cache

from modalshift.solvers.conclusion import Outcome
from modalshift.solvers.exact.joint.branching import BranchAndPrice
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.milp_fallback import MilpPartner
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits, budget
from modalshift.solvers.smallest import smallest_problem

__all__ = ["solve_jointly", "warm_up"]


def solve_jointly(form: Form, limits: Limits, parameters: ExactParameters) -> Outcome:
    """Routes and investments for all shipments and scenarios together."""
    pool = Pool(form, parameters, form.problem.policy.fixed_routes)
    if limits.expired:
        return Outcome(None, math.inf, 0.0, limits.why_stopped())
    # Routes too many to list can still be few as flows on links.
    with MilpPartner(form.problem, limits, form.optima) as partner:
        if _timing_can_differ(pool):
            return partner.finish(_search_with_common_timing(pool, limits))
        return partner.finish(BranchAndPrice(pool, limits, partner).search())


@cache
def warm_up() -> None:
    """Compile the kernel's parts for many demands, or load them."""
    problem = smallest_problem()
    problem = problem.with_shipments(problem.shipments * 2).without_capacities()
    with budget(alone=True):
        solve_jointly(Form(problem), Limits(), ExactParameters())


def _timing_can_differ(pool: Pool) -> bool:
    """Whether a fixed route may need other times or departures in one case than in another."""
    network = pool.form.network
    if all(len(demand.cases) == 1 for demand in pool.demands):
        return False
    handling_grows = network.index.changes["time_h_per_t"].any()
    departures_fill = (pool.resources.contested_links & (network.links["every_h"] > 0)).any()
    return bool(handling_grows or departures_fill)


def _search_with_common_timing(pool: Pool, limits: Limits) -> Outcome:
    """One set of departures for all cases gives valid plans, and free routes give a bound."""
    parameters = pool.parameters
    free_pool = Pool(Form(pool.form.problem, pool.form.optima), parameters, fixed_routes=False)
    free = BranchAndPrice(free_pool, limits.portion(parameters.free_routes_share)).search()
    if free.bound == math.inf:
        return free
    fixed = BranchAndPrice(pool, limits.portion(parameters.common_timing_share)).search()
    return fixed._replace(bound=min(free.bound, fixed.cost))
