"""A first-order method for the master problem, where that is too large for the simplex method.

It is the primal-dual method of Pock and Chambolle (2011), with each job's weights kept on their
simplex. Its prices need not be accurate: any prices give a true bound.
"""

from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.jit import entry, inner

#: ``value`` is a variable's own or a row's price, and ``total`` the sum of these over the steps.
VARIABLE = np.dtype(
    [(name, "f8") for name in ("value", "total", "step", "cost", "lower", "upper", "next")]
)
ROW = np.dtype([(name, "f8") for name in ("value", "total", "step", "limit", "load")])


class Mix(NamedTuple):
    """Job j has the variables ``first[j]:first[j + 1]``; the rest lie between bounds.

    Variable v has the ``factors[starts[v]:starts[v + 1]]`` in the rows that ``where`` names.
    """

    variables: Records
    rows: Records
    first: Ints
    starts: Ints
    where: Ints
    factors: Floats


@entry
def iterate(mix: Mix, steps: int) -> None:
    """Take some steps, and add each to the totals."""
    variables, rows = mix.variables, mix.rows
    for _ in range(steps):
        for number in range(len(variables)):
            own, priced = variables[number], variables[number].cost
            for slot in range(mix.starts[number], mix.starts[number + 1]):
                priced += mix.factors[slot] * rows[mix.where[slot]].value
            own.next = own.value - own.step * priced
        for job in range(len(mix.first) - 1):
            project(variables, mix.first[job], mix.first[job + 1])
        for number in range(len(variables)):
            own = variables[number]
            value = min(max(own.next, own.lower), own.upper)
            ahead, own.value = 2 * value - own.value, value
            if ahead != 0:
                own.total += value
                for slot in range(mix.starts[number], mix.starts[number + 1]):
                    rows[mix.where[slot]].load += mix.factors[slot] * ahead
        for number in range(len(rows)):
            row = rows[number]
            row.value = max(row.value + row.step * (row.load - row.limit), 0.0)
            row.total, row.load = row.total + row.value, 0.0


@inner
def project(variables: Records, first: int, last: int) -> None:
    """Shift some next values so that the positive ones add up to 1 (Michelot, 1986)."""
    shift = variables[first].next
    for number in range(first + 1, last):
        shift = max(shift, variables[number].next)
    shift, before = shift - 1, -1
    while True:
        total, count = 0.0, 0
        for number in range(first, last):
            if variables[number].next > shift:
                total, count = total + variables[number].next, count + 1
        if count == 0 or 0 <= before <= count:
            break
        shift, before = (total - 1) / count, count
    for number in range(first, last):
        variables[number].next -= shift
