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
from modalshift.solvers.form.resources import CapacityRows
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
    """The ``route[i]`` puts so many ``tons[i]`` into the ``bin[i]``."""

    route: Ints
    bin: Ints
    tons: Floats

    def followed_by(self, others: "_Uses") -> "_Uses":
        return _Uses._make(map(np.concatenate, zip(self, others, strict=True)))


def packing_of(pool: Pool, listed: Candidates, pricing: PricingRound) -> Packing:
    """The bins are the capacities, then the investments, then one for routes that need neither."""
    uses, places = _uses_of_capacities(pool, listed)
    capacities = len(places.step)
    investments = np.arange(pool.choices.investments)
    bins = np.zeros(capacities + len(investments) + 1, BIN)
    bins["room"] = math.inf
    bins["room"][:capacities] = pool.resources.capacity[places.step] * (1 + DOUBT / 2)
    bins["investment"] = np.concatenate([pool.form.gates[places.step], investments, [-1]])

    route, investment = _further_investments(pool, listed, uses, bins)
    tons = pool.tons[listed.demand]
    uses = uses.followed_by(_Uses(route, capacities + investment, tons[route]))
    free = np.flatnonzero(np.bincount(uses.route, minlength=len(tons)) == 0)
    uses = uses.followed_by(_Uses(free, np.full(len(free), len(bins) - 1), tons[free]))

    items, item_of_use = _items(uses, listed, len(pool.demands))
    bins["first"] = np.searchsorted(items["bin"], np.arange(len(bins)))
    order = np.lexsort((listed.time_h, _coarse(listed.co2_kg), _coarse(listed.cost), listed.demand))
    option_of_use = np.argsort(order)[uses.route]
    options = _options(listed, order, sizes=np.bincount(option_of_use))
    # The bin with the dearest investment comes first, and so owns the option.
    worth = np.append(pool.choices.prices, 0.0)[bins["investment"][uses.bin]]
    entries = item_of_use[np.lexsort((uses.bin, -worth, option_of_use))].astype(np.int32)

    per_ton = padded(_duals_of_capacities(pool, pricing, places), len(bins))
    prices = per_ton[items["bin"]] * items["weight"]
    prices += _paid_for_investments(pool, pricing, items, bins)
    return Packing(order, options, entries, items, bins, prices)


def _uses_of_capacities(pool: Pool, listed: Candidates) -> tuple[_Uses, CapacityRows]:
    """What each load puts on the steps that can fill, and where each of their bins is."""
    resources = pool.resources
    route, step, repetition = _steps_taken(pool, listed)
    contested = np.flatnonzero(resources.contested[step])

    # A demand with a load in several cases makes one use of a step in each.
    loads = [load for demand in pool.demands for load in demand.loads]
    load_counts = np.array([len(demand.loads) for demand in pool.demands])
    first_loads = np.cumsum(load_counts) - load_counts
    demand = listed.demand[route[contested]]
    load = ranges(first_loads[demand], load_counts[demand])
    taken = np.repeat(contested, load_counts[demand])
    case = np.array([each.case for each in loads])[load]
    tons = np.array([each.shipment.tons for each in loads])[load]
    can_fill = resources.capacity[step[taken]] < np.array(resources.all_tons)[case]
    taken = taken[can_fill]
    case = case[can_fill]

    departure_key = repetition[taken] * pool.form.steps.count + step[taken]
    _, departure = np.unique(departure_key, return_inverse=True)
    bin_key = departure * len(pool.form.cases) + case
    _, first, in_bin = np.unique(bin_key, return_index=True, return_inverse=True)
    places = CapacityRows(case[first], step[taken[first]], repetition[taken[first]])
    return _Uses(route[taken], in_bin, tons[can_fill]), places


def _steps_taken(pool: Pool, listed: Candidates) -> tuple[Ints, Ints, Ints]:
    """The route, step and repetition of each listed step in a city, and then of each leg."""
    first_link = pool.form.steps.first(Step.LINK)
    is_in_city = listed.steps < first_link
    city_steps = listed.steps[is_in_city]
    route_of_leg = np.repeat(np.arange(len(listed.demand)), listed.lengths)
    route = np.append(listed.route_of_step[is_in_city], route_of_leg)
    step = np.append(city_steps, first_link + listed.legs["link"])
    repetition = np.append(np.zeros(len(city_steps), int), listed.legs["repetition"])
    return route, step, repetition


def _further_investments(
    pool: Pool, listed: Candidates, of_capacities: _Uses, bins: Records
) -> tuple[Ints, Ints]:
    """Each route and investment that it needs, unless that gates one of the route's capacities."""
    needed_by = pool.choices.needed_by
    needed = np.append(needed_by, -1)[np.minimum(listed.steps, len(needed_by))]
    route = listed.route_of_step
    width = pool.choices.investments + 1
    implied = of_capacities.route * width + bins["investment"][of_capacities.bin]
    is_further = (needed >= 0) & ~np.isin(route * width + needed, implied)
    return route[is_further], needed[is_further]


def _items(uses: _Uses, listed: Candidates, demands: int) -> tuple[Records, Ints]:
    """One item for each bin and demand that uses it, in that order, and the item of each use."""
    keys = uses.bin * demands + listed.demand[uses.route]
    distinct, first, item_of_use = np.unique(keys, return_index=True, return_inverse=True)
    items = np.zeros(len(distinct), ITEM)
    items["bin"], items["demand"] = np.divmod(distinct, demands)
    items["weight"] = uses.tons[first]
    return items, item_of_use


def _options(listed: Candidates, order: Ints, sizes: Ints) -> Records:
    options = np.zeros(len(order), OPTION)
    options["cost"] = listed.cost[order]
    options["co2"] = listed.co2_kg[order]
    options["time"] = listed.time_h[order]
    options["demand"] = listed.demand[order]
    options["end"] = np.cumsum(sizes)
    options["first"] = options["end"] - sizes
    return options


def _duals_of_capacities(pool: Pool, pricing: PricingRound, places: CapacityRows) -> Floats:
    """What a ton pays at each place in a round. It is 0 where the master has no row."""
    duals = pricing.lagrangian.duals.resource_duals
    keys = np.column_stack(places).tolist()
    rows = np.array([pool.resources.row_of(*key) for key in keys], int)
    per_ton: Floats = np.append(duals, 0.0)[np.where(rows < len(duals), rows, -1)]
    return per_ton


def _paid_for_investments(
    pool: Pool, pricing: PricingRound, items: Records, bins: Records
) -> Floats:
    """What each item's demand pays in a round for the investment of the item's bin."""
    lagrangian = pricing.lagrangian
    linking_duals = lagrangian.duals.linking_duals
    gated = np.flatnonzero(bins["investment"][items["bin"]] >= 0)
    investment = bins["investment"][items["bin"][gated]]
    demand = items["demand"][gated].astype(np.int64)

    # Number each pair of demand and investment, in the linking rows and in the items alike.
    linked_demand, linked_choice = pool.linking_pairs()
    of_rows = (linked_demand * len(pool.choices) + linked_choice)[: len(linking_duals)]
    of_items = demand * len(pool.choices) + investment
    _, pair = np.unique(np.append(of_rows, of_items), return_inverse=True)
    dual_of_pair = np.bincount(pair[: len(of_rows)], linking_duals, len(pair))

    paid = np.zeros(len(items))
    paid[gated] = dual_of_pair[pair[len(of_rows) :]]
    paid[gated] += lagrangian.common_prices[investment] * lagrangian.units[demand]
    return paid


def _coarse(figures: Floats) -> Floats:
    """Figures to 12 digits, so that those which differ only by rounding tie."""
    fractions, exponents = np.frexp(figures)
    rounded: Floats = np.ldexp(np.round(fractions, 12), exponents)
    return rounded
