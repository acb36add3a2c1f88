"""The knapsack relaxation, whose optimum is a lower bound at any multipliers.

The rule that a demand takes exactly one option is priced, and so is the rule that a guest has its
item taken. What is left is a knapsack for each bin, and one more that chooses the investments.
"""

from math import inf
from typing import Any

from modalshift.solvers.exact.selection.arrays import BUILT, FREE, Selection
from modalshift.solvers.exact.selection.knapsack import pack, put
from modalshift.solvers.jit import inner, subroutine

#: A bound is lowered by this share of the sums behind it, for their rounding.
_ROUNDING = 1e-13


@subroutine
def relax(selection: Selection) -> float:
    """Solve the relaxation at the multipliers' values, and return its bound."""
    counters = selection.counters[0]
    counters.work += counters.alive + counters.multipliers + len(selection.bins)
    find_profits(selection)
    total = size = 0.0
    for multiplier in selection.multipliers[: len(selection.demands)]:
        total += multiplier.value
        size += abs(multiplier.value)
    for investment in selection.investments:
        investment.net_cost = investment.cost
    for a_bin in selection.bins:
        if a_bin.count > 0:
            fill(selection, a_bin)
            size += abs(a_bin.profit)
            if a_bin.investment < 0:
                total -= a_bin.profit
            else:
                selection.investments[a_bin.investment].net_cost -= a_bin.profit
    return total + choose_investments(selection) - _ROUNDING * size


@inner
def find_profits(selection: Selection) -> None:
    """Give each item the profit of its best option, or else what a guest would pay for it."""
    demands = len(selection.demands)
    for a_bin in selection.bins:
        for number in selection.bin_items[a_bin.first : a_bin.first + a_bin.count]:
            item = selection.items[number]
            item.profit = -inf
            if item.guests:
                item.profit = selection.multipliers[demands + number].value
            item.option = -1
    for place in range(selection.counters[0].alive):
        option = selection.options[selection.alive[place]]
        profit = profit_of(selection, option)
        item = selection.items[selection.entries[option.first]]
        if profit > item.profit:
            item.profit = profit
            item.option = selection.alive[place]


@inner
def profit_of(selection: Selection, option: Any) -> float:
    """What an option earns its owner: its demand's multiplier, less all that it pays."""
    profit = selection.multipliers[option.demand].value - option.cost
    first_of_items = len(selection.demands)
    for entry_number in range(option.first + 1, option.end):
        profit -= selection.multipliers[first_of_items + selection.entries[entry_number]].value
    return float(profit)


@inner
def fill(selection: Selection, a_bin: Any) -> None:
    """Solve one bin's knapsack. Its pieces are then moved to the front, in their sorted order."""
    knapsack = selection.knapsack
    bin_items = selection.bin_items
    forced_profit = profit = weight = 0.0
    count = 0
    for place in range(a_bin.first, a_bin.first + a_bin.count):
        number = bin_items[place]
        item = selection.items[number]
        item.is_taken = item.is_forced or item.profit > 0
        if item.is_forced:
            forced_profit += item.profit
        elif item.is_taken:
            put(knapsack, count, number, item.profit, item.weight)
            bin_items[place] = bin_items[a_bin.first + count]
            bin_items[a_bin.first + count] = number
            profit += item.profit
            weight += item.weight
            count += 1
    linear_profit = profit
    a_bin.price = 0.0
    if weight > a_bin.free_room:
        profit, linear_profit, a_bin.price = pack(knapsack, count, a_bin.free_room)
        selection.counters[0].work += 10 * count
        for place in range(count):
            piece = knapsack.pieces[place]
            bin_items[a_bin.first + place] = piece.number
            selection.items[piece.number].is_taken = piece.is_taken
    a_bin.profit = forced_profit + profit
    a_bin.linear_profit = forced_profit + linear_profit


@subroutine
def choose_investments(selection: Selection) -> float:
    """The least net cost of a design: within a limit on spending, or else with enough capacity."""
    magnitude = 0.0
    for investment in selection.investments:
        pays = investment.state == FREE and investment.net_cost < 0
        investment.is_built = investment.state == BUILT or pays
        if investment.is_built:
            magnitude += abs(investment.net_cost)
    if selection.counters[0].most_spent < inf:
        return choose_affordable(selection) - _ROUNDING * magnitude
    return choose_cover(selection) - _ROUNDING * magnitude


@inner
def choose_affordable(selection: Selection) -> float:
    """Of the investments that pay, build the best that the limit on spending has room for."""
    room = selection.counters[0].most_spent
    total = 0.0
    count = 0
    for place in range(len(selection.by_ratio)):
        investment = selection.investments[selection.by_ratio[place]]
        if investment.state == BUILT:
            room -= investment.price
            total += investment.net_cost
        elif investment.is_built:
            put_investment(selection, count, place, investment.price)
            count += 1
    if room < 0:
        return inf
    total -= pack_investments(selection, count, room)
    for piece in selection.knapsack.pieces[:count]:
        selection.investments[piece.number].is_built = piece.is_taken
    return total


@inner
def choose_cover(selection: Selection) -> float:
    """Beside those that pay, build enough capacity. The knapsack holds what is left unbuilt."""
    room = -selection.counters[0].least_cover
    total = losses = 0.0
    count = 0
    for place in range(len(selection.by_ratio)):
        investment = selection.investments[selection.by_ratio[place]]
        if investment.is_built:
            room += investment.cover
            total += investment.net_cost
        elif investment.state == FREE and investment.cover > 0:
            room += investment.cover
            losses += investment.net_cost
            put_investment(selection, count, place, investment.cover)
            count += 1
    if room < 0:
        return inf
    avoided = pack_investments(selection, count, room)
    for piece in selection.knapsack.pieces[:count]:
        selection.investments[piece.number].is_built = not piece.is_taken
    return total + losses - avoided - _ROUNDING * losses


@inner
def put_investment(selection: Selection, count: int, place: int, weight: float) -> None:
    """Make the investment at a place of ``by_ratio`` the next piece, and move it to the front."""
    number = selection.by_ratio[place]
    put(selection.knapsack, count, number, abs(selection.investments[number].net_cost), weight)
    selection.by_ratio[place] = selection.by_ratio[count]
    selection.by_ratio[count] = number


@inner
def pack_investments(selection: Selection, count: int, room: float) -> float:
    """The most profit of the pieces. Their order is kept, as they are then nearly sorted."""
    pieces = selection.knapsack.pieces
    profit = weight = 0.0
    for piece in pieces[:count]:
        profit += piece.profit
        weight += piece.weight
    selection.counters[0].is_design_limited = weight > room
    if weight > room:
        profit, _, _ = pack(selection.knapsack, count, room)
        for place in range(count):
            selection.by_ratio[place] = pieces[place].number
    return profit


@inner
def is_open(selection: Selection, a_bin: Any) -> bool:
    """Whether the relaxation has a bin."""
    return bool(a_bin.investment < 0 or selection.investments[a_bin.investment].is_built)


@inner
def find_subgradient(selection: Selection) -> None:
    """How far the relaxation's solution breaks each rule that is priced."""
    demands = len(selection.demands)
    multipliers = selection.multipliers
    for number in selection.active[: selection.counters[0].multipliers]:
        multipliers[number].subgradient = 1.0 if number < demands else 0.0
    for a_bin in selection.bins:
        if not is_open(selection, a_bin):
            continue
        for number in selection.bin_items[a_bin.first : a_bin.first + a_bin.count]:
            item = selection.items[number]
            if item.is_taken and item.option < 0:
                multipliers[demands + number].subgradient -= 1
            elif item.is_taken:
                multipliers[item.demand].subgradient -= 1
                option = selection.options[item.option]
                for entry_number in range(option.first + 1, option.end):
                    multipliers[demands + selection.entries[entry_number]].subgradient += 1


@inner
def average_solution(selection: Selection, share: float) -> None:
    """Blend the relaxation's solution into the mean uses."""
    for investment in selection.investments:
        investment.mean_use += share * (investment.is_built - investment.mean_use)
    for a_bin in selection.bins:
        has_bin = is_open(selection, a_bin)
        for place in range(a_bin.first, a_bin.first + a_bin.count):
            item = selection.items[selection.bin_items[place]]
            item.mean_use += share * ((has_bin and item.is_taken) - item.mean_use)
