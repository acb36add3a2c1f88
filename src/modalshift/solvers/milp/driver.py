"""Build a formulation, solve it, and check the answer against the model."""

from dataclasses import replace

from modalshift.model import Problem, Result, evaluate
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.limits import OUT_OF_MEMORY, OUT_OF_TIME, Limits
from modalshift.solvers.milp.cplex import solve_cplex
from modalshift.solvers.milp.flow import FlowFormulation
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.paper import PaperFormulation
from modalshift.solvers.parameters import MilpParameters

_BYTES_PER_VARIABLE = 1000


def solve_milp(problem: Problem, milp: MilpParameters, limits: Limits) -> Result:
    """Solve to proven optimality, or to the time limit."""
    network = problem.network
    each = len(network.links) + len(network.cities) * len(network.modes) ** 2
    if each * len(problem.shipments) * _BYTES_PER_VARIABLE > limits.memory_bytes:
        return conclude(problem, milp.backend, None, None, f"{OUT_OF_MEMORY} by the model's size")
    formulation = (FlowFormulation if milp.formulation == "flow" else PaperFormulation)(problem)
    engine = solve_highs if milp.backend == "highs" else solve_cplex
    seconds = 0.0
    while True:
        solution = engine(formulation.model, limits)
        seconds += solution.seconds
        plan, bound = None, solution.bound
        if solution.values is None:
            break
        plan, selected = formulation.read(solution.values)
        evaluation = evaluate(problem, plan)
        if evaluation.feasible:
            # The engine's own sum differs from the model's by its integrality tolerance.
            bound = evaluation.total_cost if solution.finished else bound
            break
        # That tolerance can also let a plan just outside a limit through.
        formulation.model.forbid(selected)
    note = OUT_OF_TIME if limits.expired else f"{milp.backend} stopped without a proof"
    return replace(conclude(problem, milp.backend, plan, bound, note), engine_s=seconds)
