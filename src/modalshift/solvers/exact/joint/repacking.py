"""Pack a plan's routes better into the resources, by simulated annealing."""

import math

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.joint.first_order import FirstOrderMaster
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.annealing import Schedule, anneal
from modalshift.solvers.exact.kernel.primal_dual import SparseProgram
from modalshift.solvers.exact_parameters import ExactParameters
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits

#: The annealing returns so often, for a look at the clock.
_SLICES = 50


def repack(
    pool: Pool, master: FirstOrderMaster, plan: list[Column], moves: float, limits: Limits
) -> list[Column] | None:
    """A plan with the same investments that keeps the resources, if one is found."""
    parameters = pool.parameters
    costs = master.priced_costs(with_linking=False)
    columns = master.columns
    start = np.array([pool.numbers_of[column.demand][column.legs] for column in plan])
    duals_paid = costs[start] - columns.cost[start]
    if not duals_paid.any():
        return None
    temperature = parameters.first_temperature_share * float(np.median(duals_paid[duals_paid > 0]))

    choice_values = pool.choice_values(plan)
    decided = dict(enumerate((choice_values[: pool.choices.investments] > 0).tolist()))
    is_allowed = columns.allowed(decided)
    reduced_costs = costs - columns.least(costs, is_allowed)[columns.demand]
    reach = np.maximum(parameters.annealing_reach * temperature, reduced_costs[start])
    kept = columns.by_demand(is_allowed & (reduced_costs <= reach[columns.demand]))

    program, _ = master.program(kept, decided, with_linking=False)
    rows = program.rows
    rows["limit"][: len(pool.resources.limits)] -= pool.choices.amounts_used(choice_values)
    rows["dual"] += parameters.least_penalty_share * rows["dual"][rows["dual"] > 0].mean()
    rows["step_size"] = rows["dual"]

    movable = int(np.count_nonzero(np.diff(program.first_variable) > 1))
    sweeps = int(min(moves / max(movable, 1), parameters.most_moves_each))
    temperatures = np.geomspace(temperature, temperature / parameters.cooling, sweeps)
    place = np.zeros(len(columns), np.int64)
    place[kept] = np.arange(len(kept))
    best = _anneal_in_slices(program, place[start], temperatures, parameters, limits)
    return None if best is None else [pool.columns[number] for number in kept[best].tolist()]


def _anneal_in_slices(
    program: SparseProgram,
    chosen: Ints,
    temperatures: Floats,
    parameters: ExactParameters,
    limits: Limits,
) -> Ints | None:
    """The variables of the best choice that fits, if there was any."""
    best = chosen.copy()
    cost = math.inf
    with limits.paused():  # The first call compiles.
        anneal(program, chosen, best, cost, Schedule(temperatures[:0], rise=1.0, fall=1.0, seed=0))
    for number, part in enumerate(np.array_split(temperatures, _SLICES)):
        if limits.expired:
            break
        may_fall = number < parameters.falling_share * _SLICES
        fall = parameters.penalty_fall if may_fall else 1.0
        schedule = Schedule(part, rise=parameters.penalty_rise, fall=fall, seed=number + 1)
        cost = anneal(program, chosen, best, cost, schedule)
    return best if cost < math.inf else None
