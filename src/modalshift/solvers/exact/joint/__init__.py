"""Many shipments or scenarios: routes priced one at a time, and a master that shares resources."""

import math
from collections.abc import Sequence
from functools import cache

from modalshift.model import Problem
from modalshift.solvers.exact.handover import Outcome, finish
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.tree import Tree
from modalshift.solvers.limits import Limits
from modalshift.solvers.smallest import smallest_problem

__all__ = ["solve_joint"]


def solve_joint(problem: Problem, limits: Limits, optima: Sequence[float]) -> Outcome:
    """Routes and terminals for all shipments and scenarios together."""
    pool, floor = Pool(problem, optima, problem.policy.fixed_routes), None
    if limits.expired:
        return Outcome(None, math.inf, 0.0, limits.why_stopped())
    if _timing_differs(pool):
        # One set of departures for all scenarios gives valid plans, and free routes a bound.
        free = Tree(Pool(problem, optima, bundled=False), limits.portion(0.25))
        free.search()
        floor = min(free.bound, free.cost)
    tree = Tree(pool, limits if floor is None else limits.portion(0.4))
    if floor != math.inf:
        tree.search()
    bound = min(tree.bound if floor is None else floor, tree.cost)
    plan = pool.plan(tree.best) if tree.best else None
    # Routes too many to list can still be few as flows on links.
    return finish(problem, Outcome(plan, tree.cost, bound, tree.note), limits, optima)


@cache
def warm_up() -> None:
    """Compile the kernel's parts for many shipments, or load them."""
    problem = smallest_problem()
    solve_joint(problem.with_shipments(problem.shipments * 2).without_capacities(), Limits(), ())


def _timing_differs(pool: Pool) -> bool:
    """Whether a fixed route may need other times or departures in one scenario than in another."""
    network = pool.problem.network
    is_handled = network.index.changes["time_h_per_t"].any()
    is_contested = (pool.rows.shared & (network.links["every_h"] > 0)).any()
    return bool(is_handled or is_contested) and any(len(job.cases) > 1 for job in pool.jobs)
