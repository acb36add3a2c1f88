"""The exact solver. docs/exact.md says why each of its rules is safe."""

import math
from collections.abc import Sequence

from modalshift.model import Plan, Problem, Result, evaluate
from modalshift.solvers.conclusion import Outcome, conclude
from modalshift.solvers.exact.graph import view_of_only_shipment
from modalshift.solvers.exact.milp_fallback import finish_by_milp
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits, budget
from modalshift.solvers.smallest import smallest_problem


def run(
    problem: Problem, limits: Limits, settings: ExactParameters, optima: Sequence[float] = ()
) -> Result:
    """The plan of least cost, then least CO2, then least time."""
    if problem.scenarios and limits.expired:  # Even setting up many scenarios takes long.
        return conclude(problem, "exact", None, note=limits.why_stopped())
    form = Form(problem, optima)
    outcome = _search_one_route(form, limits, settings) if form.is_one_route else None
    if outcome is None:
        outcome = _search_jointly(form, limits, settings)
    result = conclude(problem, "exact", outcome.plan, outcome.bound, outcome.note, optima)
    if form.is_split:
        from modalshift.solvers.milp.tidy import with_tidy_shares  # It needs HiGHS.

        return with_tidy_shares(result, limits, optima)
    return result


def warm_up() -> None:
    """Compile the kernel, or load it."""
    with budget(alone=True):
        run(smallest_problem(), Limits(), ExactParameters())


def _search_one_route(form: Form, limits: Limits, parameters: ExactParameters) -> Outcome | None:
    """A label search. On a small network, the MILP finishes one that takes too much work.

    The search keeps each investment within a budget. It returns None if their sum is not.
    """
    network = form.network
    milp_can_help = len(network.links) <= parameters.most_links_for_milp
    most_work = math.inf
    if milp_can_help:
        size = min(len(network.links) / parameters.milp_work_links, 1)
        most_work = parameters.milp_work * size**2
    found = find_route(view_of_only_shipment(form, parameters), limits, most_work=most_work)
    links, repetitions = found.legs
    plan = None
    if links:
        plan = Plan((links,), None, (repetitions,) if network.has_timetable else None)
        has_budget = form.limits and form.most(Measure.INVESTMENT) < math.inf
        if has_budget and not evaluate(form.problem, plan).feasible:
            return None
    outcome = Outcome(plan, found.cost, found.bound, found.note)
    if found.note and milp_can_help:
        return finish_by_milp(form.problem, outcome, limits)
    return outcome


def _search_jointly(form: Form, limits: Limits, parameters: ExactParameters) -> Outcome:
    with limits.paused():  # It needs HiGHS and more compiled code, which one route does not.
        from modalshift.solvers.exact import joint

        joint.warm_up()
    return joint.solve_jointly(form, limits, parameters)
