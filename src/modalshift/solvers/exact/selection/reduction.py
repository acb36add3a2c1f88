"""Rule out options: those that cannot fit, and those that would lift the bound to the cutoff."""

from math import inf
from typing import Any

from modalshift.solvers.exact.selection.arrays import BUILT, FORBIDDEN, FREE, Selection
from modalshift.solvers.exact.selection.relaxation import choose_investments, profit_of
from modalshift.solvers.jit import inner, subroutine


@inner
def remove(selection: Selection, place: int) -> None:
    """Rule out the option at a place among those alive. It stays just behind them."""
    counters = selection.counters[0]
    number = selection.alive[place]
    counters.alive -= 1
    selection.alive[place] = selection.alive[counters.alive]
    selection.alive[counters.alive] = number


@inner
def decide(selection: Selection, number: int, state: int) -> None:
    """Build or forbid an investment, in the node in hand and all below it."""
    investment = selection.investments[number]
    investment.state = state
    investment.depth = selection.counters[0].depth


@subroutine
def propagate(selection: Selection) -> bool:
    """Draw all the consequences of the node's decisions. Says whether it may still hold a plan."""
    counters = selection.counters[0]
    for number, investment in enumerate(selection.investments):
        # Left free, a prohibitive price would take the last digits of every bound.
        if investment.state == FREE and investment.cost >= counters.cutoff:
            decide(selection, number, FORBIDDEN)
    alive_before = -1
    while counters.alive != alive_before:
        alive_before = counters.alive
        counters.work += 3 * counters.alive
        if not (count_users(selection) and load_forced_items(selection)):
            return False
        remove_misfits(selection)
    find_covers(selection)
    list_multipliers(selection)
    return True


@inner
def count_users(selection: Selection) -> bool:
    """Give each bin the items of the options that are alive. Says whether each demand has one."""
    for a_bin in selection.bins:
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            item.users = item.guests = 0
        a_bin.count = 0
    for demand in selection.demands:
        demand.alive = 0
    served = 0
    for place in range(selection.counters[0].alive):
        option = selection.options[selection.alive[place]]
        demand = selection.demands[option.demand]
        served += demand.alive == 0
        demand.alive += 1
        for entry_number in range(option.first, option.end):
            item = selection.items[selection.entries[entry_number]]
            if item.users == 0:
                a_bin = selection.bins[item.bin]
                selection.bin_items[a_bin.first + a_bin.count] = selection.entries[entry_number]
                a_bin.count += 1
            item.users += 1
            item.guests += entry_number > option.first
    return served == len(selection.demands)


@inner
def load_forced_items(selection: Selection) -> bool:
    """An item that all its demand's options have is forced. Says whether all those fit."""
    for a_bin in selection.bins:
        a_bin.free_room = a_bin.room
        a_bin.load = 0.0
        is_needed = False
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            item.is_forced = item.users == selection.demands[item.demand].alive
            a_bin.load += item.weight
            if item.is_forced:
                a_bin.free_room -= item.weight
                is_needed = True
        state = state_of(selection, a_bin)
        if a_bin.free_room < 0 or (is_needed and state == FORBIDDEN):
            return False
        if is_needed and state == FREE:
            decide(selection, a_bin.investment, BUILT)
    for a_bin in selection.bins:
        a_bin.is_slack = a_bin.load <= a_bin.room and state_of(selection, a_bin) == BUILT
    return True


@inner
def state_of(selection: Selection, a_bin: Any) -> int:
    """The state of a bin's investment. One that needs none is built."""
    return BUILT if a_bin.investment < 0 else int(selection.investments[a_bin.investment].state)


@inner
def remove_misfits(selection: Selection) -> None:
    """Rule out what is forbidden or too heavy, and what a harmless option can replace.

    An option is harmless if each of its items is forced, or lies in a bin that is slack.
    """
    for demand in selection.demands:
        demand.chosen = len(selection.options)
    for place in range(selection.counters[0].alive - 1, -1, -1):
        number = selection.alive[place]
        option = selection.options[number]
        fits = is_harmless = True
        for entry_number in range(option.first, option.end):
            item = selection.items[selection.entries[entry_number]]
            a_bin = selection.bins[item.bin]
            if not (item.is_forced or a_bin.is_slack):
                is_harmless = False
                fits &= item.weight <= a_bin.free_room and state_of(selection, a_bin) != FORBIDDEN
        if not fits:
            remove(selection, place)
        elif is_harmless:
            demand = selection.demands[option.demand]
            demand.chosen = min(demand.chosen, number)
    for place in range(selection.counters[0].alive - 1, -1, -1):
        number = selection.alive[place]
        if number > selection.demands[selection.options[number].demand].chosen:
            remove(selection, place)


@inner
def find_covers(selection: Selection) -> None:
    """The capacity that each investment opens, and how much of that the demands need at least."""
    for investment in selection.investments:
        investment.cover = 0.0
    for a_bin in selection.bins:
        if a_bin.investment >= 0 and a_bin.room < inf:
            selection.investments[a_bin.investment].cover += min(a_bin.room, a_bin.load)
    for demand in selection.demands:
        demand.least_cover = inf
    for place in range(selection.counters[0].alive):
        option = selection.options[selection.alive[place]]
        weight = 0.0
        for entry_number in range(option.first, option.end):
            item = selection.items[selection.entries[entry_number]]
            a_bin = selection.bins[item.bin]
            if a_bin.investment >= 0 and a_bin.room < inf:
                weight += item.weight
        demand = selection.demands[option.demand]
        demand.least_cover = min(demand.least_cover, weight)
    total = 0.0
    for demand in selection.demands:
        total += demand.least_cover
    selection.counters[0].least_cover = total * (1 - 1e-12)


@inner
def list_multipliers(selection: Selection) -> None:
    """List those that can help. A guest that takes nothing from the others pays nothing."""
    demands = len(selection.demands)
    count = demands
    for a_bin in selection.bins:
        for number in selection.bin_items[a_bin.first : a_bin.first + a_bin.count]:
            item = selection.items[number]
            if item.guests == 0:
                continue
            multiplier = selection.multipliers[demands + number]
            if item.is_forced and item.guests == item.users:
                selection.multipliers[item.demand].value -= multiplier.value
                multiplier.value = 0.0
            elif a_bin.is_slack:
                multiplier.value = 0.0
            else:
                selection.active[count] = demands + number
                count += 1
    selection.counters[0].multipliers = count


@subroutine
def fix_by_reduced_cost(selection: Selection, gap: float) -> None:
    """Rule out each decision that would raise the relaxation's bound by the ``gap`` or more."""
    find_flip_costs(selection)
    for number, investment in enumerate(selection.investments):
        if investment.state == FREE and investment.flip_cost >= gap:
            decide(selection, number, BUILT if investment.is_built else FORBIDDEN)
    for a_bin in selection.bins:
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            item.loss = 0.0
            if not item.is_taken:
                most = a_bin.linear_profit + min(item.profit - a_bin.price * item.weight, 0.0)
                item.loss = max(a_bin.profit - most, -item.profit, 0.0)
    for place in range(selection.counters[0].alive - 1, -1, -1):
        if reduced_cost(selection, selection.options[selection.alive[place]]) >= gap:
            remove(selection, place)


@inner
def find_flip_costs(selection: Selection) -> None:
    """Where the investments' knapsack binds, it is solved again with each one turned round."""
    least = choose_investments(selection)
    is_limited = selection.counters[0].is_design_limited
    for investment in selection.investments:
        investment.flip_cost = abs(investment.net_cost)
        investment.is_used = investment.is_built
    if not is_limited:
        return
    for investment in selection.investments:
        if investment.state == FREE:
            investment.state = FORBIDDEN if investment.is_used else BUILT
            investment.flip_cost = choose_investments(selection) - least
            investment.state = FREE
            selection.counters[0].work += len(selection.investments)
    choose_investments(selection)


@inner
def reduced_cost(selection: Selection, option: Any) -> float:
    """The least that the bound rises if an option must be taken."""
    losses = opening = 0.0
    for entry_number in range(option.first, option.end):
        number = selection.entries[entry_number]
        item = selection.items[number]
        if entry_number == option.first:
            earned = profit_of(selection, option)
        else:
            earned = selection.multipliers[len(selection.demands) + number].value
        losses += item.loss + item.profit - earned
        needed = selection.bins[item.bin].investment
        if needed >= 0 and not selection.investments[needed].is_built:
            opening = max(opening, selection.investments[needed].flip_cost)
    return losses + opening
