"""The exact solver. docs/exact.md says why each of its rules is safe."""

import math
from collections.abc import Sequence

from modalshift.model import Plan, Problem, Result, evaluate
from modalshift.solvers.conclusion import Outcome, closes, conclude
from modalshift.solvers.exact.graph import view_of_only_shipment
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits, time_limit
from modalshift.solvers.parameters import ExactParameters, MilpParameters
from modalshift.solvers.schedule.discovery import Discovery
from modalshift.solvers.schedule.partition import Partition, links_to_cut
from modalshift.solvers.smallest import smallest_problem

#: On a network of up to so many links, the MILP is better than a label search at long detours.
_MOST_LINKS_FOR_MILP = 2000
#: It takes over after this much work. Below `_MILP_WORK_LINKS` links, the work shrinks with
#: the square of their number.
_MILP_WORK = 3e7
_MILP_WORK_LINKS = 400


def run(
    problem: Problem, limits: Limits, settings: ExactParameters, optima: Sequence[float] = ()
) -> Result:
    """The plan of least cost, then least CO2, then least time."""
    if problem.has_cases and limits.expired:  # Even setting up many cases takes long.
        return conclude(problem, "exact", None, note=limits.why_stopped())
    if links_to_cut(problem):
        outcome = discover(Partition(problem), limits, settings, optima)
    else:
        outcome = _search(Form(problem, optima), limits, settings)
    result = conclude(problem, "exact", outcome.plan, outcome.bound, outcome.note, optima)
    if problem.policy.split:
        from modalshift.solvers.milp.tidy import with_tidy_shares  # It needs HiGHS.

        return with_tidy_shares(result, limits, optima)
    return result


def warm_up() -> None:
    """Compile the kernel, or load it."""
    with time_limit(alone=True):
        run(smallest_problem(), Limits(), ExactParameters())


def discover(
    partition: Partition, limits: Limits, settings: ExactParameters, optima: Sequence[float]
) -> Outcome:
    """Refine the intervals, starting from cuts that keep the likely routes apart."""

    def search(problem: Problem, limits: Limits, start: Plan | None) -> Outcome:
        return _search(Form(problem, optima), limits, settings, start)

    discovery = Discovery(partition, search, limits, optima)
    pooled = partition.relaxation()
    if not pooled.is_single:
        with limits.paused():
            from modalshift.solvers.exact import joint

            joint.warm_up()
        outcome, routes = joint.glance(Form(pooled, optima), limits, settings.most_threads)
        discovery.take(pooled, outcome)
        partition.separate(routes)
    return discovery.run()


def _search(
    form: Form, limits: Limits, settings: ExactParameters, start: Plan | None = None
) -> Outcome:
    outcome = _search_one_route(form, limits) if form.is_one_route else None
    if outcome:
        return outcome
    with limits.paused():  # It needs HiGHS and more compiled code, which one route does not.
        from modalshift.solvers.exact import joint

        joint.warm_up()
    outcome = joint.solve_jointly(form, limits, settings.most_threads, start)
    if limits.is_quick:
        return outcome
    # Routes too many to list can still be few as flows on links.
    return finish_by_milp(form.problem, outcome, limits, form.optima)


def _search_one_route(form: Form, limits: Limits) -> Outcome | None:
    """A label search. On a small network, the MILP finishes one that takes too much work.

    It keeps each investment within a limit on spending, and returns None if their sum is not.
    """
    network = form.network
    milp_can_help = len(network.links) <= _MOST_LINKS_FOR_MILP
    most_work = math.inf
    if milp_can_help:
        size = min(len(network.links) / _MILP_WORK_LINKS, 1)
        most_work = _MILP_WORK * size**2
    found = find_route(view_of_only_shipment(form), limits, most_work=most_work)
    links, repetitions = found.legs
    plan = None
    if links:
        plan = Plan((links,), None, (repetitions,) if form.problem.has_departures else None)
        has_budget = form.limits and form.most(Measure.INVESTMENT) < math.inf
        if has_budget and not evaluate(form.problem, plan).feasible:
            return None
    outcome = Outcome(plan, found.cost, found.bound, found.note)
    if found.note and milp_can_help:
        return finish_by_milp(form.problem, outcome, limits)
    return outcome


def finish_by_milp(
    problem: Problem, search: Outcome, limits: Limits, optima: Sequence[float] = ()
) -> Outcome:
    """The outcome of a search, or the better plan and bound of the search and the MILP."""
    plan, cost, bound, note = search
    if not (closes(bound, cost) or limits.expired):
        with limits.paused():
            from modalshift.solvers.milp import driver

        def report(milp_cost: float, milp_bound: float) -> None:
            limits.report(milp_cost, max(milp_bound, search.bound))

        # A known route changes the model's scale, which on a detour costs as often as it helps.
        known = None if problem.is_single else plan
        rest = limits.portion(progress=report)
        milp, _ = driver.search(problem, rest, MilpParameters(), optima, known)
        if milp.plan and not closes(milp.cost, cost):
            plan = milp.plan
            cost = milp.cost
        bound = max(bound, milp.cost if closes(milp.bound, milp.cost) else milp.bound)
    return Outcome(plan, cost, min(bound, cost), limits.why_stopped(note))
