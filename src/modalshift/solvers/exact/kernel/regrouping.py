"""Regroup loads into vehicles, by ruin and recreate (Schrimpf and others, 2000).

No single load can start a train or stop one. So a move takes several loads that could share a
departure off their routes, and puts each back by its cheapest. Simulated annealing judges the move.
"""

from math import ceil, inf, log
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.kernel.draws import next_state, uniform
from modalshift.solvers.jit import entry, inner, record_type

#: What routes share. A row with a size is *counted*: it is paid by the vehicle or the investment.
SHARED_ROW = np.dtype(
    [
        ("load", "f8"),
        ("users", "i8"),
        ("size", "f8"),  # What one unit holds; 0 if the row is not counted.
        ("count", "f8"),
        ("granted", "f8"),  # The count that a move treats as paid for.
        ("price", "f8"),  # Of one unit or, if the row is not counted, of each one above its limit.
        ("dual", "f8"),  # What one unit, or one of its load, is worth to the limits.
        ("limit", "f8"),
        ("is_hard", "?"),
    ],
    align=True,
)


class Progress(NamedTuple):
    """Where the search stands."""

    generator_state: int
    #: The most loads that one move takes off their routes.
    most_ruined: int
    best_cost: float = inf
    cost: float = 0.0
    #: How many hard rows are above their limits.
    passed: int = 0
    #: How many loads the move in hand has taken off.
    ruined: int = 0


PROGRESS = record_type(Progress)


class Sparse(NamedTuple):
    """List i has ``number[first[i] : first[i + 1]]``, each with its ``amount``."""

    first: Ints
    number: Ints
    amount: Floats


class Grouping(NamedTuple):
    """Loads with their options, which are routes, and the rows that those share.

    Attributes
    ----------
    progress, rows
        One record of `Progress`, and a `SHARED_ROW` for each row.
    first_option, load_of, cost
        Load i has the options ``first_option[i] : first_option[i + 1]``, cheapest first. And by
        option: its load, and its cost without the rows.
    uses, options, effects
        The rows of each option, the options of each row, and what a unit of each counted row uses
        of the limits.
    chosen, best
        By load: its option now, or -1 while it has none; and in the best valid plan.
    ruined, former
        The loads that a move has taken off, and the options that they had.
    """

    progress: Records
    rows: Records
    first_option: Ints
    load_of: Ints
    cost: Floats
    uses: Sparse
    options: Sparse
    effects: Sparse
    chosen: Ints
    best: Ints
    ruined: Ints
    former: Ints


@entry
def regroup(grouping: Grouping, temperatures: Floats) -> None:
    """Make one move at each temperature, and keep the best valid plan."""
    progress = grouping.progress[0]
    load_rows(grouping)
    for temperature in temperatures:
        cost_before = progress.cost
        seed = draw_option(grouping)
        ruin(grouping, seed)
        recreate(grouping, seed)
        # The Metropolis rule accepts a rise that is below an exponential draw.
        if progress.cost - cost_before > -temperature * log(1 - draw(grouping)):
            undo(grouping)
            progress.cost = cost_before
        elif progress.passed == 0 and progress.cost < progress.best_cost:
            keep_as_best(grouping)


@inner
def draw(grouping: Grouping) -> float:
    """A random number from 0 up to 1."""
    progress = grouping.progress[0]
    progress.generator_state = next_state(progress.generator_state)
    return uniform(progress.generator_state)


@inner
def load_rows(grouping: Grouping) -> None:
    """Add up the plan afresh, which drops the rounding errors of earlier moves."""
    progress = grouping.progress[0]
    progress.cost = 0.0
    progress.passed = 0
    for row in grouping.rows:
        row.load = row.count = 0.0
        row.users = 0
    for option in grouping.chosen:
        shift(grouping, option, 1)
    if progress.passed == 0 and progress.cost < progress.best_cost:
        keep_as_best(grouping)


@inner
def keep_as_best(grouping: Grouping) -> None:
    """Record the plan in hand."""
    grouping.progress[0].best_cost = grouping.progress[0].cost
    for load in range(len(grouping.chosen)):
        grouping.best[load] = grouping.chosen[load]


@inner
def draw_option(grouping: Grouping) -> int:
    """A random load's present option or, as often, any of its options."""
    load = int(draw(grouping) * len(grouping.chosen))
    if draw(grouping) < 0.5:
        return int(grouping.chosen[load])
    first = grouping.first_option[load]
    return int(first + int(draw(grouping) * (grouping.first_option[load + 1] - first)))


@inner
def ruin(grouping: Grouping, seed: int) -> None:
    """Take off an option's load, the users of one of its rows, and others that could use it."""
    progress = grouping.progress[0]
    progress.ruined = 0
    is_present = grouping.chosen[grouping.load_of[seed]] == seed
    take_off(grouping, grouping.load_of[seed])
    first_use = grouping.uses.first[seed]
    uses = grouping.uses.first[seed + 1] - first_use
    if uses == 0:
        return
    row = grouping.uses.number[first_use + int(draw(grouping) * uses)]
    first = grouping.options.first[row]
    count = grouping.options.first[row + 1] - first
    wanted = 1 + int(progress.most_ruined * draw(grouping) ** 2)
    if is_present:
        start = int(draw(grouping) * count)
        for step in range(count):
            option = grouping.options.number[first + (start + step) % count]
            if grouping.chosen[grouping.load_of[option]] == option:
                take_off(grouping, grouping.load_of[option])
                if progress.ruined >= progress.most_ruined:
                    return
    for _ in range(wanted - progress.ruined + 1):
        load = grouping.load_of[grouping.options.number[first + int(draw(grouping) * count)]]
        if grouping.chosen[load] >= 0 and progress.ruined < progress.most_ruined:
            take_off(grouping, load)
    if not is_present:
        grant(grouping, seed, True)


@inner
def take_off(grouping: Grouping, load: int) -> None:
    """Take a load off its route, and put it at a random place among those to put back."""
    progress = grouping.progress[0]
    place = int(draw(grouping) * (progress.ruined + 1))
    grouping.ruined[progress.ruined] = grouping.ruined[place]
    grouping.ruined[place] = load
    progress.ruined += 1
    grouping.former[load] = grouping.chosen[load]
    shift(grouping, grouping.chosen[load], -1)
    grouping.chosen[load] = -1


@inner
def grant(grouping: Grouping, option: int, is_granted: bool) -> None:
    """Treat the units that an option needs as paid for, or no longer."""
    for term in range(grouping.uses.first[option], grouping.uses.first[option + 1]):
        row = grouping.rows[grouping.uses.number[term]]
        if row.size > 0:
            row.granted = units_for(row, grouping.uses.amount[term]) if is_granted else 0.0


@inner
def recreate(grouping: Grouping, seed: int) -> None:
    """Put the loads back one by one. A random share of each new vehicle is left to later ones."""
    optimism = max(2 * draw(grouping) - 1, 0.0)
    for load in grouping.ruined[: grouping.progress[0].ruined]:
        best_option = grouping.former[load]
        least = estimate(grouping, best_option, optimism, inf)
        for option in range(grouping.first_option[load], grouping.first_option[load + 1]):
            if grouping.cost[option] >= least:
                break
            cost = estimate(grouping, option, optimism, least)
            if cost < least:
                least = cost
                best_option = option
        grouping.chosen[load] = best_option
        shift(grouping, best_option, 1)
    grant(grouping, seed, False)


@inner
def undo(grouping: Grouping) -> None:
    """Give the loads of the last move their former options."""
    for load in grouping.ruined[: grouping.progress[0].ruined]:
        if grouping.chosen[load] != grouping.former[load]:
            shift(grouping, grouping.chosen[load], -1)
            grouping.chosen[load] = grouping.former[load]
            shift(grouping, grouping.former[load], 1)


@inner
def estimate(grouping: Grouping, option: int, optimism: float, enough: float) -> float:
    """What it would cost to take an option. The sum is broken off when it reaches ``enough``."""
    cost = float(grouping.cost[option])
    for term in range(grouping.uses.first[option], grouping.uses.first[option + 1]):
        row = grouping.rows[grouping.uses.number[term]]
        amount = grouping.uses.amount[term]
        if row.size > 0:
            more = max(units_for(row, amount) - max(row.count, row.granted), 0.0)
            if more and row.size < inf:
                more -= optimism * max(more - amount / row.size, 0.0)
            cost += more * (row.price + row.dual)
        else:
            excess = min(max(row.load + amount - row.limit, 0.0), amount)
            cost += row.dual * amount + row.price * excess
        if cost >= enough:
            break
    return cost


@inner
def units_for(row: Any, more: float) -> float:
    """The units of a counted row that hold its load and some more."""
    return max(float(ceil((row.load + more - TOLERANCE) / row.size)), 1.0)


@inner
def shift(grouping: Grouping, option: int, sign: int) -> None:
    """Add an option to the plan's cost and to its rows, or take it away."""
    progress = grouping.progress[0]
    progress.cost += sign * grouping.cost[option]
    effects = grouping.effects
    for term in range(grouping.uses.first[option], grouping.uses.first[option + 1]):
        number = grouping.uses.number[term]
        row = grouping.rows[number]
        amount = sign * grouping.uses.amount[term]
        if row.size == 0:
            add_to_limit(progress, row, amount)
            continue
        row.users += sign
        more = (units_for(row, amount) if row.users else 0.0) - row.count
        row.load += amount
        row.count += more
        progress.cost += more * row.price
        if more:
            for effect in range(effects.first[number], effects.first[number + 1]):
                limit = grouping.rows[effects.number[effect]]
                add_to_limit(progress, limit, more * effects.amount[effect])


@inner
def add_to_limit(progress: Any, row: Any, amount: float) -> None:
    """Change the load of a row that is not counted, and pay for its excess."""
    excess_before = max(row.load - row.limit, 0.0)
    row.load += amount
    excess = max(row.load - row.limit, 0.0)
    progress.cost += row.price * (excess - excess_before)
    if row.is_hard:
        progress.passed += int(excess > 0) - int(excess_before > 0)
