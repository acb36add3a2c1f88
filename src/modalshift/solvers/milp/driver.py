"""Build a formulation, solve it, and check the answer against the model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from modalshift.model import Plan, Problem, Result, evaluate
from modalshift.model.index import Floats
from modalshift.solvers.conclusion import UNSOUND, conclude
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits
from modalshift.solvers.milp.arcs import count_arcs
from modalshift.solvers.milp.cplex import solve_cplex
from modalshift.solvers.milp.cuts import cuts_for
from modalshift.solvers.milp.flow import FlowFormulation
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.paper import PaperFormulation
from modalshift.solvers.milp.proof import Engine, Judged, prove
from modalshift.solvers.parameters import MilpParameters

_BYTES_PER_VARIABLE = 1000


def run(
    problem: Problem,
    limits: Limits,
    settings: MilpParameters,
    optima: Sequence[float] = (),
    known: Plan | None = None,
) -> Result:
    """Solve to proven optimality, or to the time limit. ``known`` is a valid plan to beat."""
    network = problem.network
    changes, size = len(network.cities) * len(network.modes) ** 2, 0.0
    for case in problem.cases:
        for shipment in case.shipments:
            size += (count_arcs(case, shipment) + changes) * _BYTES_PER_VARIABLE
            if size > limits.memory_bytes or limits.expired:
                note = limits.why_stopped(f"{OUT_OF_MEMORY} by the model's size")
                return conclude(problem, settings.backend, known, None, note, optima)
    try:
        formulation = (
            FlowFormulation(problem, optima, limits)
            if settings.formulation == "flow"
            else PaperFormulation(problem)
        )
    except TimeoutError:
        return conclude(problem, settings.backend, known, None, limits.why_stopped(), optima)

    def judge(values: Floats) -> Judged[Plan]:
        plan, taken = formulation.read(values)
        own = evaluate(problem, plan, optima)
        cuts = cuts_for(own, taken, optima)
        return Judged(plan, own.gross_cost if own.feasible else math.inf, cuts)

    # The paper's weak formulation needs presolve, and its one limit is in plain hours.
    engine: Engine = partial(solve_highs, presolve=settings.formulation == "paper")
    if settings.backend == "cplex":
        engine = solve_cplex
    cost = evaluate(problem, known, optima).gross_cost if known else math.inf
    proof = prove(formulation.model, judge, engine, limits, cost)
    plan, note = proof.answer or known, limits.why_stopped(UNSOUND)
    return replace(
        conclude(problem, settings.backend, plan, proof.bound, note, optima), engine_s=proof.seconds
    )
