"""The 0-1 knapsack problem, by dynamic programming over an expanding core (Pisinger, 1997).

The greedy solution is nearly right. So states start from it, and take in one more item on either
side of its break at a time. Most are soon dominated, or cannot beat the best.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.jit import inner

#: Something to pack. Its ``number`` is the caller's, and its profit must be above 0.
PIECE = np.dtype(
    [("profit", "f8"), ("weight", "f8"), ("ratio", "f8"), ("number", "i4"), ("is_taken", "?")],
    align=True,
)
#: A packing. Bit i of ``changes`` says that it differs from the greedy one in the core's piece i.
STATE = np.dtype([("profit", "f8"), ("weight", "f8"), ("changes", "i8")])
_LARGEST_CORE = 62


class Knapsack(NamedTuple):
    """Working space: the pieces, two rows of states, and the places of the core's pieces."""

    pieces: Records
    states: Records
    core: Records


def new_knapsack(pieces: int, states: int) -> Knapsack:
    """Room for so many pieces. With more states than these, a search stops with a bound."""
    return Knapsack(
        pieces=np.zeros(pieces + 1, PIECE),
        states=np.zeros((2, 2 * states), STATE),
        core=np.zeros(_LARGEST_CORE, np.int64),
    )


@inner
def put(knapsack: Knapsack, place: int, number: int, profit: float, weight: float) -> None:
    """Write a piece."""
    piece = knapsack.pieces[place]
    piece.profit = profit
    piece.weight = weight
    piece.number = number
    piece.is_taken = True


@inner
def pack(knapsack: Knapsack, count: int, room: float) -> tuple[float, float, float]:
    """Sort so many pieces by their profit per weight, and mark the best that fit as taken.

    Returns the most profit, or an upper bound on it. Then come the optimum of the linear
    relaxation, and its price of room.
    """
    pieces = knapsack.pieces
    sort_by_ratio(pieces, count)
    profit = weight = 0.0
    fitting = 0
    while fitting < count and weight + pieces[fitting].weight <= room:
        profit += pieces[fitting].profit
        weight += pieces[fitting].weight
        fitting += 1
    if fitting == count:
        return profit, profit, 0.0
    for place in range(fitting, count):
        pieces[place].is_taken = False
    greedy = knapsack.states[0, 0]
    greedy.profit = profit
    greedy.weight = weight
    greedy.changes = 0
    price = pieces[fitting].ratio
    return expand_core(knapsack, count, fitting, room), profit + price * (room - weight), price


@inner
def sort_by_ratio(pieces: Records, count: int) -> None:
    """Insertion sort, as callers keep the pieces nearly in order. The last place is spare."""
    held = pieces[len(pieces) - 1]
    for place in range(count):
        pieces[place].ratio = pieces[place].profit / pieces[place].weight
        if place > 0 and pieces[place - 1].ratio < pieces[place].ratio:
            pieces[len(pieces) - 1] = pieces[place]
            hole = place
            while hole > 0 and pieces[hole - 1].ratio < held.ratio:
                pieces[hole] = pieces[hole - 1]
                hole -= 1
            pieces[hole] = held


@inner
def expand_core(knapsack: Knapsack, count: int, fitting: int, room: float) -> float:
    """Improve on the greedy packing, which has the first ``fitting`` pieces."""
    pieces = knapsack.pieces
    states = knapsack.states[0]
    best = states[0].profit
    bound = inf
    best_changes = 0
    last_in = fitting - 1
    first_out = fitting
    alive = 1
    size = 0
    while alive > 0 and size < _LARGEST_CORE and 2 * alive <= len(states):
        if first_out < count and (size % 2 == 0 or last_in < 0):
            knapsack.core[size] = first_out
            first_out += 1
        else:
            knapsack.core[size] = last_in
            last_in -= 1
        merged = merge(knapsack, alive, size)
        size += 1
        gain_rate = pieces[first_out].ratio if first_out < count else 0.0
        loss_rate = pieces[last_in].ratio if last_in >= 0 else inf
        alive = 0
        bound = 0.0
        for state in knapsack.states[1, :merged]:
            if state.weight <= room and state.profit > best:
                best = state.profit
                best_changes = state.changes
            rate = gain_rate if state.weight <= room else loss_rate
            most = state.profit + rate * (room - state.weight)
            if most > best:
                bound = max(bound, most)
                states[alive] = state
                alive += 1
    for bit in range(size):
        if best_changes >> bit & 1:
            piece = pieces[knapsack.core[bit]]
            piece.is_taken = not piece.is_taken
    return float(max(best, bound))


@inner
def merge(knapsack: Knapsack, alive: int, bit: int) -> int:
    """Merge the states with those that change one more piece. Returns how many are undominated."""
    piece = knapsack.pieces[knapsack.core[bit]]
    sign = -1.0 if piece.is_taken else 1.0
    states = knapsack.states[0]
    kept = changed = merged = 0
    most_profit = -inf
    while kept < alive or changed < alive:
        new = knapsack.states[1, merged]
        changed_weight = states[changed].weight + sign * piece.weight if changed < alive else inf
        if kept < alive and states[kept].weight <= changed_weight:
            knapsack.states[1, merged] = states[kept]
            kept += 1
        else:
            new.weight = changed_weight
            new.profit = states[changed].profit + sign * piece.profit
            new.changes = states[changed].changes | 1 << bit
            changed += 1
        if new.profit > most_profit:
            most_profit = new.profit
            merged += 1
    return merged
