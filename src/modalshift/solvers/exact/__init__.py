"""The exact solver. docs/exact.md says why each of its rules is safe."""

import math
from collections.abc import Sequence

from modalshift.model import Plan, Problem, Result
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.exact.fixed_order import FixedOrder
from modalshift.solvers.exact.graph import own_view
from modalshift.solvers.exact.handover import Outcome, finish
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits, budget
from modalshift.solvers.smallest import smallest_problem

#: On a small network, HiGHS is better at long detours. It takes over after at most this much work,
#: which is counted rather than timed so that every run returns the same plan.
_PATIENCE, _MOST_LINKS_FOR_MILP = 3e7, 2000


def run(problem: Problem, limits: Limits, optima: Sequence[float] = ()) -> Result:
    """The plan of least cost, then least CO2, then least time."""
    if problem.scenarios and limits.expired:  # Even setting up many scenarios takes long.
        return conclude(problem, "exact", None, None, limits.why_stopped())
    ordered = FixedOrder(problem)
    found = _search(ordered.problem, limits, ordered.by_scenario(optima))
    return conclude(problem, "exact", ordered.original(found.plan), found.bound, found.note, optima)


def _search(problem: Problem, limits: Limits, optima: Sequence[float]) -> Outcome:
    if not problem.is_single or problem.policy.excess_rate:
        with limits.paused():
            from modalshift.solvers.exact import joint

            with budget(alone=True):
                joint.warm_up()
        return joint.solve_joint(problem, limits, optima)
    is_small = len(problem.network.links) <= _MOST_LINKS_FOR_MILP
    patience = _PATIENCE * min(len(problem.network.links) / 400, 1) ** 2 if is_small else math.inf
    found = find_route(own_view(problem), limits, patience=patience)
    taken = (found.repetitions,) if problem.network.has_timetable else None
    plan = Plan((found.route,), None, taken) if found.route else None
    outcome = Outcome(plan, found.cost, found.bound, found.note)
    return finish(problem, outcome, limits) if found.note and is_small else outcome


def warm_up() -> None:
    """Compile the kernel, or load it."""
    with budget(alone=True):
        run(smallest_problem(), Limits())
