"""Depth-first branch and bound: on the investments first, and then on the items."""

from math import inf
from typing import Any

import numpy as np

from modalshift.solvers.exact.kernel.labels import beats, set_score
from modalshift.solvers.exact.selection.arrays import BUILT, FORBIDDEN, FREE, Selection
from modalshift.solvers.exact.selection.bundle import ascend
from modalshift.solvers.exact.selection.reduction import (
    decide,
    fix_by_reduced_cost,
    propagate,
    remove,
)
from modalshift.solvers.exact.selection.relaxation import is_open
from modalshift.solvers.jit import entry, inner, subroutine

# What a round of work on a node has led to.
_CLOSED = 0
_REDUCED = 1
_STALLED = 2
#: Another round on a node follows one that rules out this share of its options.
_LEAST_REDUCTION = 0.4
#: An item is tried in its bin first if its mean use is at least this.
_LIKELY = 0.3
#: Among decisions that are not in doubt at all, this makes the largest count.
_LEAST_DOUBT = 1e-3
#: The rooms are wider than the limits by half this share. A load within it cannot be judged here.
DOUBT = 4e-13
#: A plan is the best if no other is cheaper by this share, which is half of what a proof allows.
CLOSE = 5e-10
#: A sum of round costs misses its round figure by less than this share of the grain.
_GRAIN_MARGIN = 0.01


@entry
def explore(selection: Selection, until: int, may_branch: bool) -> bool:
    """Go on until the work counter reaches ``until``. Says whether the tree is exhausted."""
    while selection.counters[0].work < until:
        outcome = tighten(selection)
        if outcome == _STALLED and may_branch:
            branch(selection)
        elif outcome == _CLOSED and not backtrack(selection):
            return True
    return False


@inner
def tighten(selection: Selection) -> int:
    """One round on the node in hand: raise its bound, look for a plan, and rule out options."""
    counters = selection.counters[0]
    if counters.bound >= counters.cutoff or not propagate(selection):
        return _CLOSED
    if counters.alive == len(selection.demands):
        for number in selection.alive[: counters.alive]:
            selection.demands[selection.options[number].demand].chosen = number
        offer(selection)
        return _CLOSED
    bound = ascend(selection)
    counters.bound = max(counters.bound, bound)
    if bound < counters.cutoff:
        repair(selection)
    if counters.bound >= counters.cutoff:
        return _CLOSED
    alive_before = counters.alive
    fix_by_reduced_cost(selection, counters.cutoff - bound)
    if not propagate(selection):
        return _CLOSED
    is_reduced = counters.alive < (1 - _LEAST_REDUCTION) * alive_before
    return _REDUCED if is_reduced or counters.alive == len(selection.demands) else _STALLED


@inner
def branch(selection: Selection) -> None:
    """Put the node in hand on the path, and go to its first child."""
    counters = selection.counters[0]
    node = selection.path[counters.depth]
    node.bound = counters.bound
    node.alive = counters.alive
    node.is_second_child = False
    node.investment = most_doubtful_investment(selection)
    if node.investment >= 0:
        node.is_used_first = selection.investments[node.investment].mean_use >= 0.5
    else:
        node.item = most_doubtful_item(selection)
        node.is_used_first = selection.items[node.item].mean_use >= _LIKELY
    node.first_saved = selection.path[counters.depth - 1].end_saved if counters.depth else 0
    node.end_saved = min(node.first_saved + counters.multipliers, len(selection.saved))
    for place, saved in enumerate(selection.saved[node.first_saved : node.end_saved]):
        saved.number = selection.active[place]
        saved.value = selection.multipliers[saved.number].value
    counters.depth += 1
    enter_child(selection, node, node.is_used_first)


@inner
def most_doubtful_investment(selection: Selection) -> int:
    """The free investment with the most at stake, or -1."""
    best = -1
    most = -1.0
    for a_bin in selection.bins:
        if a_bin.count == 0 or a_bin.investment < 0:
            continue
        investment = selection.investments[a_bin.investment]
        doubt = min(investment.mean_use, 1 - investment.mean_use)
        at_stake = (doubt + _LEAST_DOUBT) * (investment.cost + investment.price)
        if investment.state == FREE and at_stake > most:
            most = at_stake
            best = a_bin.investment
    return best


@inner
def most_doubtful_item(selection: Selection) -> int:
    """The item with the most weight in doubt, among those that could overfill a bin."""
    best = -1
    most = -1.0
    for a_bin in selection.bins:
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            at_stake = (min(item.mean_use, 1 - item.mean_use) + _LEAST_DOUBT) * item.weight
            if at_stake > most and not (item.is_forced or a_bin.is_slack):
                most = at_stake
                best = selection.bin_items[place]
    return best


@inner
def enter_child(selection: Selection, node: Any, is_used: bool) -> None:
    """Require the node's investment or item, or forbid it."""
    if node.investment >= 0:
        decide(selection, node.investment, BUILT if is_used else FORBIDDEN)
        return
    demand = selection.items[node.item].demand
    for place in range(selection.counters[0].alive - 1, -1, -1):
        option = selection.options[selection.alive[place]]
        if option.demand == demand:
            has_item = False
            for entry_number in range(option.first, option.end):
                has_item |= selection.entries[entry_number] == node.item
            if has_item != is_used:
                remove(selection, place)


@inner
def backtrack(selection: Selection) -> bool:
    """Go to the deepest second child that is still to come. Says whether there is one."""
    counters = selection.counters[0]
    while counters.depth > 0 and selection.path[counters.depth - 1].is_second_child:
        counters.depth -= 1
    if counters.depth == 0:
        return False
    node = selection.path[counters.depth - 1]
    node.is_second_child = True
    counters.bound = node.bound
    counters.alive = node.alive
    for investment in selection.investments:
        if investment.depth >= counters.depth:
            investment.state = FREE
    for saved in selection.saved[node.first_saved : node.end_saved]:
        selection.multipliers[saved.number].value = saved.value
    enter_child(selection, node, not node.is_used_first)
    return True


@subroutine
def repair(selection: Selection) -> None:
    """Keep each demand's cheapest option among those taken, and fit the others in, heaviest first.

    Only the investments of the relaxation are used. A second pass moves demands into spare room.
    """
    demands = selection.demands
    for demand in demands:
        demand.chosen = len(selection.options)
    for a_bin in selection.bins:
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
    for a_bin in selection.bins:
        a_bin.load = 0.0
    cost = co2 = time = 0.0
    for demand in selection.demands:
        option = selection.options[demand.chosen]
        cost += option.cost
        co2 += option.co2
        time += option.time
        shift(selection, demand.chosen, 1.0)
    investment_cost, fullest = invest(selection)
    cost += investment_cost
    if fullest > 1 or not beats(cost, co2, time, counters):
        return
    if fullest > 1 - DOUBT:
        counters.doubtful_cost = min(counters.doubtful_cost, cost)
        return
    set_score(counters, cost, co2, time)
    counters.plans += 1
    for demand in selection.demands:
        demand.best = demand.chosen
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
    for investment in selection.investments:
        investment.is_used = False
    cost = spent = fullest = 0.0
    for a_bin in selection.bins:
        fullest = max(fullest, a_bin.load / a_bin.room)
        if a_bin.load > 0 and a_bin.investment >= 0:
            investment = selection.investments[a_bin.investment]
            if not investment.is_used:
                investment.is_used = True
                cost += investment.cost
                spent += investment.price
    return cost, max(fullest, spent / selection.counters[0].most_spent)
