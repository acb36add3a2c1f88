"""Solve the problem over a list of routes, by the compiled branch and bound of ``selection/``."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records, padded, ranges
from modalshift.solvers.exact.joint.candidates import Candidates
from modalshift.solvers.exact.joint.pool import Finding, Pool
from modalshift.solvers.exact.joint.pricing import PricingRound
from modalshift.solvers.exact.selection import arrays
from modalshift.solvers.exact.selection.arrays import BIN, ITEM, OPTION, Counters, Selection
from modalshift.solvers.exact.selection.bundle import ROUND_WORK
from modalshift.solvers.exact.selection.knapsack import new_knapsack
from modalshift.solvers.exact.selection.tree import CLOSE, DOUBT, cutoff_below, explore
from modalshift.solvers.form.parts import Measure, Room
from modalshift.solvers.form.resources import CapacityRows
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits

#: The search returns after so much work, for a look at the clock. A trial counts as a tenth of it.
_SLICE = 3_000_000
_KNAPSACK_STATES = 256
#: The multipliers of so many nodes are saved, as far as they are no more than the second figure.
_SAVED_NODES = 50
_MOST_SAVED = 4_000_000
#: The work allowed, and more for each option. Both are divided by the mean number of bins in which
#: an option is priced rather than packed.
_SELECTION_WORK = 2e7
_SELECTION_WORK_EACH = 4000
#: Steps in a stage of the bundle method, and the most planes that it keeps.
_BUNDLE_STEPS = 10
_ROOT_BUNDLE_STEPS = 50
_BUNDLE_PLANES = 50
#: The root's first step goes this share of the way to the cutoff. After each round that ends by
#: itself, it shrinks by the factor.
_ROOT_STEP_SIZE = 0.5
_ROOT_STEP_FACTOR = 0.3
#: The first cutoff lies this share above the bound. The rise is doubled or halved, so that each
#: trial takes between these multiples of the last one's work.
_FIRST_CUTOFF_SHARE = 0.001
_TRIAL_GROWTH = (2, 6)
#: The root has settled when a round raises its bound by less than twice this share.
_SETTLED_GAP = 1e-4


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
    group = pool.resources.group_of[places.case]
    bins["room"][:capacities] = pool.resources.capacity[group, places.step] * (1 + DOUBT / 2)
    gates = pool.design.gates[group, places.step] if capacities else places.step
    bins["investment"] = np.concatenate([gates, investments, [-1]])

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
    worth = np.append(pool.design.prices, 0.0)[bins["investment"][uses.bin]]
    entries = item_of_use[np.lexsort((uses.bin, -worth, option_of_use))].astype(np.int32)

    rows = np.array([pool.resources.row_of(*key) for key in np.column_stack(places).tolist()], int)
    per_ton = padded(_duals_at(pricing.lagrangian.duals.resource_duals, rows), len(bins))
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
    can_fill = resources.can_fill(case, step[taken])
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
    route = listed.route_of_step
    group = pool.resources.group_of[[demand.cases[0] for demand in pool.demands]]
    needed_by = np.pad(pool.design.needed_by, ((0, 0), (0, 1)), constant_values=-1)
    needed = needed_by[
        group[listed.demand[route]], np.minimum(listed.steps, needed_by.shape[1] - 1)
    ]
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


def _duals_at(duals: Floats, rows: Ints) -> Floats:
    """The duals of some rows. It is 0 for -1, and for a row that is newer than they are."""
    return np.append(duals, 0.0)[np.where(rows < len(duals), rows, -1)]


def _paid_for_investments(
    pool: Pool, pricing: PricingRound, items: Records, bins: Records
) -> Floats:
    """What each item's demand pays in a round for the investment of the item's bin."""
    lagrangian = pricing.lagrangian
    gated = np.flatnonzero(bins["investment"][items["bin"]] >= 0)
    investment = bins["investment"][items["bin"][gated]]
    demand = items["demand"][gated]
    pairs = zip(demand.tolist(), investment.tolist(), strict=True)
    rows = np.array([pool.linking_rows.get(pair, -1) for pair in pairs], int)
    paid = np.zeros(len(items))
    paid[gated] = _duals_at(lagrangian.duals.linking_duals, rows)
    paid[gated] += lagrangian.common_prices[investment] * lagrangian.units[demand]
    return paid


def _coarse(figures: Floats) -> Floats:
    """Figures to 12 digits, so that those which differ only by rounding tie."""
    fractions, exponents = np.frexp(figures)
    rounded: Floats = np.ldexp(np.round(fractions, 12), exponents)
    return rounded


def can_select(pool: Pool) -> bool:
    """Whether the demands are whole, and the rows are of the kinds that the selection takes."""
    return pool.form.row_kinds <= {Room.FIXED, Measure.INVESTMENT} and not pool.form.is_split


class _Node(NamedTuple):
    """What a trial starts from."""

    alive: int
    investments: Records
    multipliers: Records


class Selector:
    """Seeks the best plan on a list that has every route of every plan that costs up to ``reach``.

    It does so in *trials*, each below a higher cutoff. A low cutoff rules out most options at
    once, and a trial that finds no plan raises the bound to it.
    """

    def __init__(
        self, pool: Pool, listed: Candidates, pricing: PricingRound, reach: float, limits: Limits
    ) -> None:
        self._pool = pool
        self._listed = listed
        self._reach = reach
        self._limits = limits
        packing = packing_of(pool, listed, pricing)
        self._route_of = packing.order
        self._selection = _new_selection(pool, packing, pricing.least_costs)
        self._counters = self._selection.counters[0]
        self._root = self._node_in_hand()
        self._bound = 0.0
        self._plans_seen = 0
        # The bundle method is slow to find the prices of guests, and other methods are not.
        guests = len(packing.entries) - len(packing.options)
        self._most_work = math.inf
        if guests:
            options = len(packing.options)
            work = _SELECTION_WORK + _SELECTION_WORK_EACH * options
            self._most_work = work * options / guests

    def findings(self, known_cost: float) -> Iterator[Finding]:
        """Plans that cost less than a known one, and bounds. The work may end before a proof."""
        counters = self._counters
        counters["cost"] = known_cost
        with self._limits.paused():  # The first call compiles.
            explore(self._selection, 0, False)
        yield from self._bound_the_root()
        self._root = self._node_in_hand()
        yield from self._trial(math.inf, max(_SLICE, 2 * counters["work"]))
        rise = _FIRST_CUTOFF_SHARE * self._bound
        last_work = _SLICE / 10
        while self._may_go_on:
            work_before = counters["work"]
            is_last = rise <= 0 or self._bound + 2 * rise >= self._cutoff
            yield from self._trial(math.inf if is_last else self._bound + rise, math.inf)
            work = max(counters["work"] - work_before, _SLICE / 10)
            least_growth, most_growth = _TRIAL_GROWTH
            if work < least_growth * last_work:
                rise *= 2
            elif work > most_growth * last_work:
                rise /= 2
            last_work = work

    def ties(self) -> Iterator[Finding]:
        """After a proof: plans of the same cost with less CO2 or time, for about as much work."""
        counters = self._counters
        selection = self._selection
        if not (selection.options["co2"].any() or selection.options["time"].any()):
            return
        counters["seeks_ties"] = True
        selection.investments["state"] = arrays.FREE
        self._root = _Node(
            len(selection.options), selection.investments.copy(), self._root.multipliers
        )
        self._bound = 0.0
        self._most_work = math.inf
        yield from self._trial(math.inf, max(_SLICE, counters["work"]))

    @property
    def _cutoff(self) -> float:
        """The bound at which no plan on the list is left to find."""
        cost = float(self._counters["cost"])
        if self._counters["seeks_ties"]:
            return cost * (1 + CLOSE) + CLOSE
        return min(cutoff_below(cost, float(self._counters["grain"])), self._reach)

    @property
    def _may_go_on(self) -> bool:
        has_work_left = self._counters["work"] < self._most_work
        return bool(self._bound < self._cutoff and has_work_left and not self._limits.expired)

    def _node_in_hand(self) -> _Node:
        selection = self._selection
        alive = int(self._counters["alive"])
        return _Node(alive, selection.investments.copy(), selection.multipliers.copy())

    def _bound_the_root(self) -> Iterator[Finding]:
        """Longer rounds than a node gets, with ever shorter steps, until the bound settles."""
        counters = self._counters
        counters["cutoff"] = self._cutoff
        counters["bundle_steps"] = _ROOT_BUNDLE_STEPS
        counters["step_size"] = _ROOT_STEP_SIZE
        while self._may_go_on:
            bound_before = self._bound
            work_before = counters["work"]
            is_exhausted = explore(self._selection, work_before + 1, False)
            yield self._finding(counters["cutoff"] if is_exhausted else counters["bound"])
            if self._bound <= bound_before * (1 + 2 * _SETTLED_GAP):
                break
            if counters["work"] - work_before < ROUND_WORK:
                counters["step_size"] *= _ROOT_STEP_FACTOR
        counters["bundle_steps"] = _BUNDLE_STEPS
        counters["step_size"] = 1.0

    def _trial(self, cutoff: float, most_work: float) -> Iterator[Finding]:
        """Search the whole tree below a cutoff, or for so much work."""
        counters = self._counters
        counters["cutoff"] = min(cutoff, self._cutoff)
        counters["depth"] = 0
        counters["bound"] = self._bound
        counters["alive"] = self._root.alive
        self._selection.investments[:] = self._root.investments
        self._selection.multipliers[:] = self._root.multipliers
        end = counters["work"] + most_work
        while counters["work"] < end and self._may_go_on:
            is_exhausted = explore(self._selection, counters["work"] + _SLICE, True)
            yield self._finding(counters["cutoff"] if is_exhausted else 0.0)
            if is_exhausted:
                return

    def _finding(self, bound: float) -> Finding:
        """Any new plan, and a bound that holds beyond the list too."""
        counters = self._counters
        self._bound = max(self._bound, float(bound))
        plan = None
        if counters["plans"] > self._plans_seen:
            self._plans_seen = counters["plans"]
            routes = self._route_of[self._selection.demands["best"]]
            plan = self._listed.columns(self._pool, routes)
        on_list = self._bound
        if on_list >= cutoff_below(float(counters["cost"]), float(counters["grain"])):
            on_list = math.inf  # No cost lies between the two.
        least_found = min(counters["cost"] * (1 - CLOSE), counters["doubtful_cost"])
        is_whole = plan and len(plan) == len(self._pool.demands)
        return Finding(plan if is_whole else None, float(min(on_list, least_found, self._reach)))


def _new_selection(pool: Pool, packing: Packing, least_costs: Floats) -> Selection:
    """The search at its root, with the multipliers at the prices that the list was made by."""
    options = packing.options
    demands = np.zeros(len(pool.demands), arrays.DEMAND)
    ends = np.searchsorted(options["demand"], np.arange(len(demands) + 1))
    demands["first_option"] = ends[:-1]
    demands["end_option"] = ends[1:]
    investments = np.zeros(pool.choices.investments, arrays.INVESTMENT)
    investments["cost"] = pool.design.costs
    investments["price"] = pool.design.prices
    multipliers = np.zeros(len(demands) + len(packing.items), arrays.MULTIPLIER)
    multipliers["value"] = np.append(least_costs, packing.prices)
    most_active = len(demands) + min(len(packing.entries) - len(options), len(packing.items))
    costs = np.append(options["cost"], investments["cost"])
    counters = Counters(
        most_spent=pool.form.most(Measure.INVESTMENT) * (1 + DOUBT / 2),
        bundle_steps=_BUNDLE_STEPS,
        grain=_grain(costs, terms=len(demands) + len(investments)),
        alive=len(options),
    )
    return Selection(
        counters=np.array([counters], arrays.COUNTERS),
        demands=demands,
        options=options,
        entries=packing.entries,
        items=packing.items,
        bins=packing.bins,
        bin_items=np.zeros(len(packing.items), np.int32),
        investments=investments,
        multipliers=multipliers,
        alive=np.arange(len(options), dtype=np.int32),
        active=np.arange(len(multipliers), dtype=np.int32),
        by_weight=np.argsort(-pool.tons, kind="stable").astype(np.int32),
        by_ratio=np.arange(len(investments), dtype=np.int32),
        knapsack=new_knapsack(max(len(demands), len(investments)), _KNAPSACK_STATES),
        path=np.zeros(len(options) + len(investments), arrays.NODE),
        saved=np.zeros(min(_SAVED_NODES * most_active, _MOST_SAVED), arrays.SAVED_MULTIPLIER),
        planes=np.zeros(_BUNDLE_PLANES, arrays.PLANE),
        slopes=np.zeros((_BUNDLE_PLANES, most_active)),
        products=np.zeros((_BUNDLE_PLANES, _BUNDLE_PLANES)),
        step=np.zeros(most_active),
    )


def _grain(costs: Floats, terms: int) -> float:
    """The round figure of which each sum of so many costs is a multiple; 0 if there is none.

    Sums of the same round figure must then be closer than a proof asks.
    """
    for unit in (1.0, 0.1, 0.01, 0.001):
        errors = np.abs(costs - unit * np.round(costs / unit))
        if np.all(errors <= CLOSE / 10 * costs) and errors.max() * terms < unit / 1000:
            return unit
    return 0.0
