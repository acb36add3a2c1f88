"""Pack routes into the capacities by simulated annealing, with a rising penalty on overloads."""

from math import exp
from typing import NamedTuple

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.kernel.draws import next_state
from modalshift.solvers.exact.kernel.primal_dual import SparseProgram
from modalshift.solvers.jit import entry, inner

_TWENTY_BITS = 2**20 - 1
#: A move that costs this many temperatures is too unlikely to be worth computing its chance.
_HOPELESS = 12


class Schedule(NamedTuple):
    """One sweep over the demands at each temperature.

    After a sweep, a row's penalty is multiplied by ``rise`` if the row is overloaded, and otherwise
    by ``fall``. ``seed`` is the first state of the random generator.
    """

    temperatures: Floats
    rise: float
    fall: float
    seed: int


@entry
def anneal(
    program: SparseProgram, chosen: Ints, best: Ints, best_cost: float, schedule: Schedule
) -> float:
    """Move demands away from their ``chosen`` variables, at random.

    A choice that fits and costs less than ``best_cost`` is written to ``best``. Returns the best
    cost. Here a row's ``step_size`` is its penalty for a unit too much, and its ``dual`` the least
    penalty.
    """
    cost = load_rows(program, chosen)
    generator_state = schedule.seed
    for temperature in schedule.temperatures:
        for demand in range(len(chosen)):
            first = program.first_variable[demand]
            alternatives = program.first_variable[demand + 1] - first - 1
            if alternatives == 0:
                continue
            # The top 16 bits of the state choose the move, and the next 20 whether to make it.
            generator_state = next_state(generator_state)
            old = chosen[demand]
            new = first + (((generator_state >> 32) * alternatives) >> 16)
            if new >= old:
                new += 1
            extra_cost = program.variables[new].cost - program.variables[old].cost
            change = extra_cost + add_load(program, old, -1.0) + add_load(program, new, 1.0)
            if is_accepted(change, temperature, generator_state >> 12 & _TWENTY_BITS):
                chosen[demand] = new
                cost += extra_cost
            else:
                add_load(program, new, -1.0)
                add_load(program, old, 1.0)
        fits = adjust_penalties(program.rows, schedule.rise, schedule.fall)
        if fits and cost < best_cost:
            best_cost = cost
            for demand in range(len(chosen)):
                best[demand] = chosen[demand]
    return best_cost


@inner
def load_rows(program: SparseProgram, chosen: Ints) -> float:
    """Set the rows' loads to those of a choice, and return its cost."""
    for row in program.rows:
        row.load = 0.0
    cost = 0.0
    for variable in chosen:
        cost += program.variables[variable].cost
        add_load(program, variable, 1.0)
    return cost


@inner
def add_load(program: SparseProgram, variable: int, sign: float) -> float:
    """Add a variable's loads or take them away, and return the change in the penalties."""
    change = 0.0
    for term in range(program.first_term[variable], program.first_term[variable + 1]):
        row = program.rows[program.term_row[term]]
        overload_before = max(row.load - row.limit, 0.0)
        row.load += sign * program.term_factor[term]
        change += row.step_size * (max(row.load - row.limit, 0.0) - overload_before)
    return change


@inner
def is_accepted(change: float, temperature: float, draw: int) -> bool:
    """The Metropolis rule, for a uniform ``draw`` of twenty bits."""
    if change <= 0:
        return True
    return change < _HOPELESS * temperature and draw < _TWENTY_BITS * exp(-change / temperature)


@inner
def adjust_penalties(rows: Records, rise: float, fall: float) -> bool:
    """Raise the penalties of the overloaded rows, and lower the others. Says whether all fit."""
    fits = True
    for row in rows:
        if row.load > row.limit:
            row.step_size *= rise
            fits = False
        else:
            row.step_size = max(row.step_size * fall, row.dual)
    return fits
