"""The exact solver. docs/exact.md says why each of its rules is safe."""

from modalshift.model import Plan, Problem, Result
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.exact.graph import shipment_graph
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.exact.warmup import warm_up
from modalshift.solvers.limits import Limits

__all__ = ["solve_exact"]


def solve_exact(problem: Problem, limits: Limits) -> Result:
    """The plan of least cost, then least CO2, then least time."""
    limits.deadline += warm_up()
    if len(problem.shipments) > 1:
        from modalshift.solvers.exact.joint import solve_joint

        return solve_joint(problem, limits)
    found = find_route(shipment_graph(problem, problem.shipments[0]), limits)
    plan = Plan((found.route,)) if found.route else None
    return conclude(problem, "exact", plan, found.bound, found.note)
