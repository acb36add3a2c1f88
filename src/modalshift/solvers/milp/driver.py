"""Build a formulation, solve it, and check the answer against the model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from modalshift.model import Evaluation, Plan, Problem, Result, evaluate
from modalshift.model.index import Floats, Ints
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.conclusion import UNSOUND, conclude
from modalshift.solvers.limits import OUT_OF_MEMORY, Limits
from modalshift.solvers.milp.cplex import solve_cplex
from modalshift.solvers.milp.flow import FlowFormulation
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.paper import PaperFormulation
from modalshift.solvers.milp.proof import Engine, Judged, fewest_over, prove
from modalshift.solvers.parameters import MilpParameters

_BYTES_PER_VARIABLE = 1000


def run(
    problem: Problem, limits: Limits, settings: MilpParameters, known: Plan | None = None
) -> Result:
    """Solve to proven optimality, or to the time limit. ``known`` is a valid plan to beat."""
    network = problem.network
    each = len(network.links) + len(network.cities) * len(network.modes) ** 2
    if each * len(problem.shipments) * _BYTES_PER_VARIABLE > limits.memory_bytes:
        return conclude(
            problem, settings.backend, known, None, f"{OUT_OF_MEMORY} by the model's size"
        )
    formulation = (FlowFormulation if settings.formulation == "flow" else PaperFormulation)(problem)

    def judge(values: Floats) -> Judged[Plan]:
        plan, selected = formulation.read(values)
        own = evaluate(problem, plan)
        cuts = _culprits(problem, own, selected) or [np.concatenate(selected)]
        return Judged(plan, own.total_cost if own.feasible else math.inf, cuts)

    # The paper's weak formulation needs presolve, and its one limit is in plain hours.
    engine: Engine = partial(solve_highs, presolve=settings.formulation == "paper")
    if settings.backend == "cplex":
        engine = solve_cplex
    cost = evaluate(problem, known).total_cost if known else math.inf
    proof = prove(formulation.model, judge, engine, limits, cost)
    plan, note = proof.answer or known, limits.why_stopped(UNSOUND)
    return replace(
        conclude(problem, settings.backend, plan, proof.bound, note), engine_s=proof.seconds
    )


def _culprits(problem: Problem, plan: Evaluation, selected: list[Ints]) -> list[Ints]:
    """For each limit that a plan breaks, a few of its variables that break it by themselves."""
    if plan.feasible:
        return []
    trips, cap, cuts = list(enumerate(plan.trips)), problem.policy.co2_cap_kg, []
    for number, trip in trips:
        if not evaluate(problem.with_shipments(trip.shipment), Plan((trip.route,))).feasible:
            cuts.append(selected[number])
    for link, tons in plan.loads_t.items():
        if tons > (room := problem.network.links["capacity_t"][link] + TOLERANCE):
            users = fewest_over([(n, t.shipment.tons) for n, t in trips if link in t.route], room)
            cuts.append(np.array([selected[n][plan.trips[n].route.index(link)] for n in users]))
    if cap is not None and (
        users := fewest_over([(n, t.co2_kg) for n, t in trips], cap + TOLERANCE)
    ):
        cuts.append(np.concatenate([selected[n] for n in users]))
    return cuts
