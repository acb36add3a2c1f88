"""Pack routes into the capacities by simulated annealing, with a rising price on overloads."""

from math import exp

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.kernel.mixing import Mix
from modalshift.solvers.jit import entry, inner

_RISE, _FALL = 1.02, 0.995


@entry
def anneal(
    mix: Mix, chosen: Ints, best: Ints, least: float, heats: Floats, may_fall: bool, luck: int
) -> float:
    """Move jobs from the ``chosen`` variables, in one sweep at each of the ``heats``.

    A choice that fits and costs under ``least`` goes to ``best``; returns the new least. A row's
    ``step`` is the price of a unit too much, which ``may_fall`` back towards its ``value``.
    """
    rows, cost = mix.rows, 0.0
    for number in range(len(rows)):
        rows[number].load = 0.0
    for job in range(len(chosen)):
        cost += mix.variables[chosen[job]].cost
        shift(mix, chosen[job], 1.0)
    for sweep in range(len(heats)):
        heat = heats[sweep]
        for job in range(len(chosen)):
            others, old = mix.first[job + 1] - mix.first[job] - 1, chosen[job]
            if others == 0:
                continue
            luck = (luck * 25214903917 + 11) & (2**48 - 1)
            new = mix.first[job] + (((luck >> 32) * others) >> 16)
            new += new >= old
            dearer = mix.variables[new].cost - mix.variables[old].cost
            change = dearer + shift(mix, old, -1.0) + shift(mix, new, 1.0)
            if change <= 0 or (
                change < 12 * heat and (luck >> 12 & 0xFFFFF) < 0xFFFFF * exp(-change / heat)
            ):
                chosen[job], cost = new, cost + dearer
            else:
                shift(mix, new, -1.0)
                shift(mix, old, 1.0)
        fits, fall = True, _FALL if may_fall else 1.0
        for number in range(len(rows)):
            row = rows[number]
            fits &= row.load <= row.limit
            row.step = row.step * _RISE if row.load > row.limit else max(row.step * fall, row.value)
        if fits and cost < least:
            least = cost
            for job in range(len(chosen)):
                best[job] = chosen[job]
    return least


@inner
def shift(mix: Mix, variable: int, sign: float) -> float:
    """Add a variable's loads or take them away, and return the change in the price of overloads."""
    change = 0.0
    for slot in range(mix.starts[variable], mix.starts[variable + 1]):
        row = mix.rows[mix.where[slot]]
        over = max(row.load - row.limit, 0.0)
        row.load += sign * mix.factors[slot]
        change += row.step * (max(row.load - row.limit, 0.0) - over)
    return change
