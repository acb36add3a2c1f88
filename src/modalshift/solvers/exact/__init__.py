"""The exact solver. docs/exact.md says why each of its rules is safe."""

import math

from modalshift.model import Plan, Problem, Result
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.exact.graph import shipment_graph
from modalshift.solvers.exact.handover import finish
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits
from modalshift.solvers.smallest import smallest_problem

#: On a small network, HiGHS is better at long detours. It takes over after at most this much work,
#: which is counted rather than timed so that every run returns the same plan.
_PATIENCE, _MOST_LINKS_FOR_MILP = 3e8, 2000


def run(problem: Problem, limits: Limits) -> Result:
    """The plan of least cost, then least CO2, then least time."""
    if len(problem.shipments) > 1:
        with limits.paused():
            from modalshift.solvers.exact.joint import solve_joint

        return solve_joint(problem, limits)
    is_small = len(problem.network.links) <= _MOST_LINKS_FOR_MILP
    graph = shipment_graph(problem, problem.shipments[0])
    patience = _PATIENCE * min(len(problem.network.links) / 400, 1) ** 2 if is_small else math.inf
    found = find_route(graph, limits, patience=patience)
    plan = Plan((found.route,)) if found.route else None
    if found.note and is_small:
        return finish(problem, plan, found.cost, found.bound, found.note, limits)
    return conclude(problem, "exact", plan, found.bound, found.note)


def warm_up() -> None:
    """Compile the kernel, or load it."""
    run(smallest_problem(), Limits())
