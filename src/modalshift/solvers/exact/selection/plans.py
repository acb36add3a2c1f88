"""Make a plan out of the relaxation's solution, greedily."""

from math import inf
from typing import Any

import numpy as np

from modalshift.solvers.exact.kernel.labels import beats, set_score
from modalshift.solvers.exact.selection.arrays import Selection
from modalshift.solvers.exact.selection.relaxation import is_open
from modalshift.solvers.jit import entry, inner, subroutine

#: The rooms are wider than the limits by half this share. A load within it cannot be judged here.
DOUBT = 4e-13
#: A plan is the best if no other is cheaper by this share, which is half of what a proof allows.
CLOSE = 5e-10
#: A sum of round costs misses its round figure by less than this share of the grain.
_GRAIN_MARGIN = 0.01


@subroutine
def repair(selection: Selection) -> None:
    """Keep each demand's cheapest option among those taken, and fit the others in, heaviest first.

    Only the investments of the relaxation are used. A second pass moves demands into spare room.
    """
    demands = selection.demands
    for number in range(len(demands)):
        demands[number].chosen = len(selection.options)
    for number in range(len(selection.bins)):
        a_bin = selection.bins[number]
        a_bin.load = 0.0
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            if item.is_taken and item.option >= 0 and is_open(selection, a_bin):
                demands[item.demand].chosen = min(demands[item.demand].chosen, item.option)
    for place in range(len(demands)):
        demand = demands[selection.by_weight[place]]
        if demand.chosen < len(selection.options) and fits(selection, demand.chosen):
            shift(selection, demand.chosen, 1.0)
        else:
            demand.chosen = -1
    for place in range(2 * len(demands)):
        demand = demands[selection.by_weight[place % len(demands)]]
        is_its_turn = demand.chosen < 0 or place >= len(demands)
        if is_its_turn and not take_cheapest(selection, demand):
            return
    offer(selection)


@inner
def take_cheapest(selection: Selection, demand: Any) -> bool:
    """Move a demand to its cheapest option that fits. Says whether it has one."""
    if demand.chosen >= 0:
        shift(selection, demand.chosen, -1.0)
    for number in range(demand.first_option, demand.end_option):
        selection.counters[0].work += 1
        if number == demand.chosen or fits(selection, number):
            demand.chosen = number
            shift(selection, number, 1.0)
            return True
    return False


@inner
def fits(selection: Selection, number: int) -> bool:
    """Whether each bin of an option is open, and has room for it."""
    option = selection.options[number]
    for entry_number in range(option.first, option.end):
        item = selection.items[selection.entries[entry_number]]
        a_bin = selection.bins[item.bin]
        if not is_open(selection, a_bin) or a_bin.load + item.weight > a_bin.room:
            return False
    return True


@inner
def shift(selection: Selection, number: int, sign: float) -> None:
    """Add an option's items to their bins' loads, or take them away."""
    option = selection.options[number]
    for entry_number in range(option.first, option.end):
        item = selection.items[selection.entries[entry_number]]
        selection.bins[item.bin].load += sign * item.weight


@subroutine
def offer(selection: Selection) -> None:
    """Keep the plan of the chosen options, if it is valid and the best so far."""
    counters = selection.counters[0]
    for number in range(len(selection.bins)):
        selection.bins[number].load = 0.0
    cost = co2 = time = 0.0
    for number in range(len(selection.demands)):
        option = selection.options[selection.demands[number].chosen]
        cost += option.cost
        co2 += option.co2
        time += option.time
        shift(selection, selection.demands[number].chosen, 1.0)
    investment_cost, fullest = invest(selection)
    cost += investment_cost
    if fullest > 1 or not beats(cost, co2, time, counters):
        return
    if fullest > 1 - DOUBT:
        counters.doubtful_cost = min(counters.doubtful_cost, cost)
        return
    set_score(counters, cost, co2, time)
    counters.plans += 1
    for number in range(len(selection.demands)):
        selection.demands[number].best = selection.demands[number].chosen
    if not counters.seeks_ties:
        counters.cutoff = min(counters.cutoff, cutoff_below(cost, counters.grain))


@entry
def cutoff_below(cost: float, grain: float) -> float:
    """The bound at which no plan is cheaper than this cost, if all cost multiples of ``grain``.

    The cost itself may be that of a plan beyond the list, and then need be no such multiple.
    """
    cutoff = cost * (1 - CLOSE)
    if grain == 0 or cost == inf:
        return cutoff
    next_lower = grain * (np.ceil(cutoff / grain) - 1)
    return float(min(cutoff, next_lower + _GRAIN_MARGIN * grain))


@inner
def invest(selection: Selection) -> tuple[float, float]:
    """The cost of what the bins' loads need, and the largest share used of any limit."""
    for number in range(len(selection.investments)):
        selection.investments[number].is_used = False
    cost = spent = fullest = 0.0
    for number in range(len(selection.bins)):
        a_bin = selection.bins[number]
        fullest = max(fullest, a_bin.load / a_bin.room)
        if a_bin.load > 0 and a_bin.investment >= 0:
            investment = selection.investments[a_bin.investment]
            if not investment.is_used:
                investment.is_used = True
                cost += investment.cost
                spent += investment.price
    return cost, max(fullest, spent / selection.counters[0].most_spent)
