"""A first-order method for the master problem, where that is too large for the simplex method.

It is the primal-dual method of Pock and Chambolle (2011), with each demand's weights kept on
their simplex. Its duals need not be accurate: any duals give a true bound.
"""

from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.jit import entry, inner

VARIABLE = np.dtype(
    [
        ("value", "f8"),
        ("total", "f8"),  # The sum of its values over the steps, for their average.
        ("step_size", "f8"),
        ("cost", "f8"),
        ("lower", "f8"),
        ("upper", "f8"),
        ("trial", "f8"),  # Its next value, before that is projected.
    ]
)
#: A constraint "load <= limit".
ROW = np.dtype(
    [
        ("dual", "f8"),
        ("total", "f8"),  # The sum of its duals over the steps.
        ("step_size", "f8"),
        ("limit", "f8"),
        ("load", "f8"),
    ]
)


class SparseProgram(NamedTuple):
    """A linear program, stored by variable.

    Attributes
    ----------
    first_variable
        Demand d has the variables ``first_variable[d] : first_variable[d + 1]``, which add up to
        1. The variables after the last demand's only lie between their bounds.
    first_term, term_row, term_factor
        Variable v has the terms ``first_term[v] : first_term[v + 1]``.
    """

    variables: Records
    rows: Records
    first_variable: Ints
    first_term: Ints
    term_row: Ints
    term_factor: Floats


@entry
def iterate(program: SparseProgram, steps: int) -> None:
    """Take some primal and dual steps in turn, and add each iterate to the totals."""
    for _ in range(steps):
        descend(program)
        for demand in range(len(program.first_variable) - 1):
            first = program.first_variable[demand]
            project(program.variables, first, program.first_variable[demand + 1])
        extrapolate(program)
        ascend(program.rows)


@inner
def descend(program: SparseProgram) -> None:
    """Move each variable's trial value against its reduced cost."""
    for number, variable in enumerate(program.variables):
        reduced_cost = variable.cost
        for term in range(program.first_term[number], program.first_term[number + 1]):
            reduced_cost += program.term_factor[term] * program.rows[program.term_row[term]].dual
        variable.trial = variable.value - variable.step_size * reduced_cost


@inner
def project(variables: Records, first: int, end: int) -> None:
    """Shift some trial values so that the positive ones add up to 1 (Michelot, 1986)."""
    largest = variables[first].trial
    for number in range(first + 1, end):
        largest = max(largest, variables[number].trial)
    shift = largest - 1
    count_before = -1
    while True:
        total = 0.0
        count = 0
        for number in range(first, end):
            if variables[number].trial > shift:
                total += variables[number].trial
                count += 1
        if count == 0 or 0 <= count_before <= count:
            break
        shift = (total - 1) / count
        count_before = count
    for number in range(first, end):
        variables[number].trial -= shift


@inner
def extrapolate(program: SparseProgram) -> None:
    """Accept the trial values within their bounds, and load the rows one such step further on."""
    for number, variable in enumerate(program.variables):
        value = min(max(variable.trial, variable.lower), variable.upper)
        ahead = 2 * value - variable.value
        variable.value = value
        if ahead != 0:
            variable.total += value
            for term in range(program.first_term[number], program.first_term[number + 1]):
                program.rows[program.term_row[term]].load += program.term_factor[term] * ahead


@inner
def ascend(rows: Records) -> None:
    """Move each dual with its row's overload, and clear the loads."""
    for row in rows:
        row.dual = max(row.dual + row.step_size * (row.load - row.limit), 0.0)
        row.total += row.dual
        row.load = 0.0
