"""Solve the problem over a list of routes, by the compiled branch and bound of ``selection/``."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Records
from modalshift.solvers.exact.joint.bins import Packing, packing_of
from modalshift.solvers.exact.joint.candidates import Candidates
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import PricingRound
from modalshift.solvers.exact.joint.standing import Finding
from modalshift.solvers.exact.selection import arrays
from modalshift.solvers.exact.selection.arrays import Counters, Selection
from modalshift.solvers.exact.selection.knapsack import new_knapsack
from modalshift.solvers.exact.selection.plans import CLOSE, DOUBT, cutoff_below
from modalshift.solvers.exact.selection.tree import explore
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits

#: The search returns after so much work, for a look at the clock. A trial counts as a tenth of it.
_SLICE = 3_000_000
_KNAPSACK_STATES = 256
#: The multipliers of so many nodes are saved, as far as they are no more than the second figure.
_SAVED_NODES = 50
_MOST_SAVED = 4_000_000


def can_select(pool: Pool) -> bool:
    """Whether whole demands share nothing but capacities, investments and a budget."""
    measures = {limit.measure for limit in pool.resources.limits}
    return not (pool.form.is_split or pool.form.fleet or measures - {Measure.INVESTMENT})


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
        self._parameters = pool.parameters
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
            work = self._parameters.selection_work + self._parameters.selection_work_each * options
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
        rise = self._parameters.first_cutoff_share * self._bound
        last_work = _SLICE / 10
        while self._may_go_on:
            work_before = counters["work"]
            is_last = rise <= 0 or self._bound + 2 * rise >= self._cutoff
            yield from self._trial(math.inf if is_last else self._bound + rise, math.inf)
            work = max(counters["work"] - work_before, _SLICE / 10)
            least_growth, most_growth = self._parameters.trial_growth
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
        parameters = self._parameters
        counters["cutoff"] = self._cutoff
        counters["bundle_steps"] = parameters.root_bundle_steps
        counters["step_size"] = parameters.root_step_size
        while self._may_go_on:
            bound_before = self._bound
            work_before = counters["work"]
            is_exhausted = explore(self._selection, work_before + 1, False)
            yield self._finding(counters["cutoff"] if is_exhausted else counters["bound"])
            if self._bound <= bound_before * (1 + 2 * parameters.settled_gap):
                break
            if counters["work"] - work_before < parameters.round_work:
                counters["step_size"] *= parameters.root_step_factor
        counters["bundle_steps"] = parameters.bundle_steps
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
    parameters = pool.parameters
    options = packing.options
    demands = np.zeros(len(pool.demands), arrays.DEMAND)
    ends = np.searchsorted(options["demand"], np.arange(len(demands) + 1))
    demands["first_option"] = ends[:-1]
    demands["end_option"] = ends[1:]
    investments = np.zeros(pool.choices.investments, arrays.INVESTMENT)
    investments["cost"] = pool.choices.investment_costs
    investments["price"] = pool.choices.prices
    multipliers = np.zeros(len(demands) + len(packing.items), arrays.MULTIPLIER)
    multipliers["value"] = np.append(least_costs, packing.prices)
    most_active = len(demands) + min(len(packing.entries) - len(options), len(packing.items))
    costs = np.append(options["cost"], investments["cost"])
    counters = Counters(
        budget=pool.form.most(Measure.INVESTMENT) * (1 + DOUBT / 2),
        bundle_steps=parameters.bundle_steps,
        round_work=parameters.round_work,
        least_progress=parameters.least_progress,
        least_reduction=parameters.least_reduction,
        grain=_grain(costs, terms=len(demands) + len(investments)),
        alive=len(options),
    )
    planes = max(parameters.bundle_planes, 2)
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
        planes=np.zeros(planes, arrays.PLANE),
        slopes=np.zeros((planes, most_active)),
        products=np.zeros((planes, planes)),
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
