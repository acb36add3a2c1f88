"""State a list of routes as a selection problem: options that put items into bins."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records, padded, ranges
from modalshift.solvers.exact.joint.candidates import Candidates
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import PricingRound
from modalshift.solvers.exact.selection.arrays import BIN, ITEM, OPTION
from modalshift.solvers.exact.selection.plans import DOUBT
from modalshift.solvers.form.steps import Step


class Packing(NamedTuple):
    """The arrays of a `Selection` that the routes decide, and what its multipliers start from.

    Option i is the route ``order[i]``. Each item's ``prices`` are what its demand pays for it.
    """

    order: Ints
    options: Records
    entries: Ints
    items: Records
    bins: Records
    prices: Floats


class _Uses(NamedTuple):
    """Route i puts so many ``tons[i]`` into a ``bin[i]``."""

    route: Ints
    bin: Ints
    tons: Floats


def packing_of(pool: Pool, listed: Candidates, pricing: PricingRound) -> Packing:
    """The bins are the capacities, then the investments, then one for routes that need neither."""
    form = pool.form
    investments = pool.choices.investments
    of_capacities, keys = _uses_of_capacities(pool, listed)
    bins = np.zeros(len(keys) + investments + 1, BIN)
    bins["room"] = math.inf
    bins["room"][: len(keys)] = pool.resources.capacity[keys[:, 1]] * (1 + DOUBT / 2)
    bins["investment"] = np.concatenate([form.gates[keys[:, 1]], np.arange(investments), [-1]])

    route = np.repeat(np.arange(len(listed.demand)), listed.step_counts)
    needed = np.append(pool.choices.needed_by, -1)[
        np.minimum(listed.steps, len(pool.choices.needed_by))
    ]
    implied = of_capacities.route * (investments + 1) + bins["investment"][of_capacities.bin]
    is_own_bin = (needed >= 0) & ~np.isin(route * (investments + 1) + needed, implied)
    route = np.append(of_capacities.route, route[is_own_bin])
    is_free = np.bincount(route, minlength=len(listed.demand)) == 0
    free = np.flatnonzero(is_free)
    route = np.append(route, free)
    in_bin = np.concatenate(
        [of_capacities.bin, len(keys) + needed[is_own_bin], np.full(len(free), len(bins) - 1)]
    )
    tons = np.append(of_capacities.tons, pool.tons[listed.demand[route[len(of_capacities.tons) :]]])

    demands = len(pool.demands)
    pairs, first, item = np.unique(
        in_bin * demands + listed.demand[route], return_index=True, return_inverse=True
    )
    items = np.zeros(len(pairs), ITEM)
    items["bin"], items["demand"] = np.divmod(pairs, demands)
    items["weight"] = tons[first]
    bins["first"] = np.searchsorted(items["bin"], np.arange(len(bins)))

    order = np.lexsort((listed.time_h, _coarse(listed.co2_kg), _coarse(listed.cost), listed.demand))
    option_of = np.argsort(order)
    counts = np.bincount(option_of[route])
    options = np.zeros(len(order), OPTION)
    options["cost"] = listed.cost[order]
    options["co2"] = listed.co2_kg[order]
    options["time"] = listed.time_h[order]
    options["demand"] = listed.demand[order]
    options["end"] = np.cumsum(counts)
    options["first"] = options["end"] - counts
    # The bin with the dearest investment owns an option.
    worth = np.append(pool.choices.prices, 0.0)[bins["investment"][in_bin]]
    entries = item[np.lexsort((in_bin, -worth, option_of[route]))].astype(np.int32)
    return Packing(order, options, entries, items, bins, _prices(pool, pricing, items, bins, keys))


def _uses_of_capacities(pool: Pool, listed: Candidates) -> tuple[_Uses, Ints]:
    """What each load puts on the steps that can fill, and each bin's case, step and departure."""
    resources = pool.resources
    routes = np.arange(len(listed.demand))
    first_link = pool.form.steps.first(Step.LINK)
    is_in_city = listed.steps < first_link
    route = np.append(
        np.repeat(routes, listed.step_counts)[is_in_city], np.repeat(routes, listed.lengths)
    )
    step = np.append(listed.steps[is_in_city], first_link + listed.legs["link"])
    repetition = np.append(np.zeros(is_in_city.sum(), int), listed.legs["repetition"])
    contested = np.flatnonzero(resources.contested[step])

    loads = [load for demand in pool.demands for load in demand.loads]
    load_counts = np.array([len(demand.loads) for demand in pool.demands])
    demand = listed.demand[route[contested]]
    load = ranges((np.cumsum(load_counts) - load_counts)[demand], load_counts[demand])
    use = np.repeat(contested, load_counts[demand])
    case = np.array([each.case for each in loads])[load]
    tons = np.array([each.shipment.tons for each in loads])[load]
    can_fill = resources.capacity[step[use]] < np.array(resources.all_tons)[case]
    use = use[can_fill]
    case = case[can_fill]

    departure = np.unique(repetition[use] * pool.form.steps.count + step[use], return_inverse=True)[
        1
    ]
    _, first, in_bin = np.unique(
        departure * len(pool.form.cases) + case, return_index=True, return_inverse=True
    )
    keys = np.column_stack([case[first], step[use][first], repetition[use][first]])
    return _Uses(route[use], in_bin, tons[can_fill]), keys


def _prices(pool: Pool, pricing: PricingRound, items: Records, bins: Records, keys: Ints) -> Floats:
    """What each item's demand pays in a round: for the capacity, and for the investment."""
    lagrangian = pricing.lagrangian
    duals = lagrangian.duals
    rows = np.array([pool.resources.row_of(*key) for key in keys.tolist()], int)
    per_ton = padded(
        np.append(duals.resource_duals, 0.0)[np.where(rows < len(duals.resource_duals), rows, -1)],
        len(bins),
    )
    prices: Floats = per_ton[items["bin"]] * items["weight"]

    gated = np.flatnonzero(bins["investment"][items["bin"]] >= 0)
    investment = bins["investment"][items["bin"][gated]]
    demand = items["demand"][gated]
    linked_demand, linked_choice = pool.linking_pairs()
    linked = (linked_demand * len(pool.choices) + linked_choice)[: len(duals.linking_duals)]
    pairs = demand.astype(np.int64) * len(pool.choices) + investment
    _, pair = np.unique(np.append(linked, pairs), return_inverse=True)
    paid = np.bincount(pair[: len(linked)], duals.linking_duals, len(pair))[pair[len(linked) :]]
    prices[gated] += paid + lagrangian.common_prices[investment] * lagrangian.units[demand]
    return prices


def _coarse(figures: Floats) -> Floats:
    """Figures to 12 digits, so that those which differ only by rounding tie."""
    fractions, exponents = np.frexp(figures)
    rounded: Floats = np.ldexp(np.round(fractions, 12), exponents)
    return rounded
