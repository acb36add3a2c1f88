"""Build a formulation, solve it, and check the answer against the model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from modalshift.model import Plan, Problem, Result, evaluate
from modalshift.model.index import Floats
from modalshift.solvers.conclusion import UNSOUND, Outcome, conclude
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits
from modalshift.solvers.milp.arcs import count_arcs
from modalshift.solvers.milp.cplex import solve_cplex
from modalshift.solvers.milp.cuts import budget_cuts, cuts_for
from modalshift.solvers.milp.flow import BYTES_PER_VARIABLE, FlowFormulation
from modalshift.solvers.milp.highs import LITTLE_HEURISTICS, solve_highs
from modalshift.solvers.milp.paper import PaperFormulation
from modalshift.solvers.milp.proof import Engine, Judged, prove
from modalshift.solvers.milp.scaling import MARGIN, margin_for
from modalshift.solvers.milp.shares import best_shares
from modalshift.solvers.milp.tidy import with_tidy_shares
from modalshift.solvers.milp.unfolding import TooLarge
from modalshift.solvers.parameters import MilpParameters
from modalshift.solvers.schedule.discovery import Discovery
from modalshift.solvers.schedule.partition import Partition, links_to_cut


def run(
    problem: Problem, limits: Limits, settings: MilpParameters, optima: Sequence[float] = ()
) -> Result:
    """Solve to proven optimality, or to the time limit."""
    seconds: list[float] = []

    def timed_search(each: Problem, limits: Limits, start: Plan | None) -> Outcome:
        outcome, engine_s = search(each, limits, settings, optima, start)
        seconds.extend([] if engine_s is None else [engine_s])
        return outcome

    if links_to_cut(problem):
        outcome = Discovery(Partition(problem), timed_search, limits, optima).run()
    else:
        outcome = timed_search(problem, limits, None)
    engine_s = sum(seconds) if seconds else None
    bound = None if engine_s is None else outcome.bound
    result = conclude(problem, settings.backend, outcome.plan, bound, outcome.note, optima)
    return replace(with_tidy_shares(result, limits, optima), engine_s=engine_s)


def search(
    problem: Problem,
    limits: Limits,
    settings: MilpParameters,
    optima: Sequence[float],
    known: Plan | None = None,
) -> tuple[Outcome, float | None]:
    """The outcome, and the engine's seconds if it ran. ``known`` is a plan to beat."""
    to_beat = evaluate(problem, known, optima) if known else None
    if to_beat and not to_beat.feasible:
        known = to_beat = None
    known_cost = to_beat.gross_cost if to_beat else math.inf
    form = Form(problem, optima)
    formulation = formulation_of(form, limits, settings)
    if formulation is None:
        note = limits.why_stopped(f"{OUT_OF_MEMORY} by the model's size")
        return Outcome(known, known_cost, 0.0, note), None

    # The paper's weak formulation needs presolve, and its one limit is in plain hours.
    engine: Engine = partial(solve_highs, presolve=settings.formulation == "paper")
    if settings.backend == "cplex":
        engine = solve_cplex
    judge = partial(judged, form, formulation, optima, limits)
    start = None
    if to_beat and isinstance(formulation, FlowFormulation):
        start = formulation.start_from(to_beat)
        engine = partial(solve_highs, **LITTLE_HEURISTICS)
    margin = margin_for(form.is_split)
    proof = prove(formulation.model, judge, engine, limits, known_cost, start, margin)
    outcome = Outcome(proof.answer or known, proof.cost, proof.bound, limits.why_stopped(UNSOUND))
    return outcome, proof.seconds


def judged(
    form: Form,
    formulation: FlowFormulation | PaperFormulation,
    optima: Sequence[float],
    limits: Limits,
    values: Floats,
) -> Judged[Plan]:
    """The plan in a solution, its true cost, and the cuts that rule it out."""
    if isinstance(formulation, FlowFormulation):
        over_budget = budget_cuts(form.choices, formulation.investments, values)
        if over_budget:
            return Judged(Plan(()), math.inf, over_budget)
    if form.is_split:
        shares = best_shares(formulation.model.arrays(), values, limits)
        if shares.values is None:
            return Judged(Plan(()), math.inf, shares.cuts)
        values = shares.values
    plan, taken = formulation.read(values)
    evaluation = evaluate(form.problem, plan, optima)
    cost = evaluation.gross_cost if evaluation.feasible else math.inf
    if form.is_split:
        return Judged(plan, cost, shares.cuts if evaluation.feasible else [])
    cuts = [cut for each in formulation.vehicles.values() for cut in each.cuts(values)]
    return Judged(plan, cost, cuts or cuts_for(form, evaluation, taken))


def formulation_of(
    form: Form, limits: Limits, settings: MilpParameters, margin: float = MARGIN
) -> FlowFormulation | PaperFormulation | None:
    """None if the model would not fit into the memory, or the time ends before it is built."""
    network = form.network
    changes = len(network.cities) * len(network.modes) ** 2
    horizon = Horizon(form)
    variables = 0.0
    for case in form.cases:
        for load in case.loads:
            variables += count_arcs(form, horizon, load) + changes
            if variables * BYTES_PER_VARIABLE > limits.memory_bytes or limits.expired:
                return None
    if settings.formulation == "paper":
        return PaperFormulation(form.problem)
    try:
        return FlowFormulation(form, limits, margin)
    except (TimeoutError, TooLarge):
        return None
