"""Make a valid plan out of the master's fractional one, greedily."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from modalshift.model.index import Bools, Floats, padded
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.exact.graph import Charges
from modalshift.solvers.exact.joint.lagrangian import ChargeTable, Lagrangian
from modalshift.solvers.exact.joint.master import MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import ONE_ROUTE_SHARE
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.form.columns import Column
from modalshift.solvers.form.parts import Measure, Room
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits

#: The master's weights are rounded to so many decimals. No part of a demand is made smaller.
_DECIMALS = 6
_LEAST_SHARE = 10.0**-_DECIMALS


def round_plan(
    pool: Pool, built: Bools, weights: Floats, limits: Limits, priced: Floats | None = None
) -> list[Column] | None:
    """Take the demands in turn, surest and heaviest first, each by a route that still fits.

    A demand takes a known route that needs only what is ``built``, or else is routed afresh. Of
    routes without weight, it takes the cheapest, as ``priced`` if that is given. A split demand
    takes as much of each as fits. The plan keeps the capacities, and may pass a limit.
    """
    rounded = padded(np.round(weights, _DECIMALS), len(pool.columns))
    ranks = _column_ranks(pool, rounded, priced)
    built = _within_limits(pool, pool.design.with_needs(built), rounded)
    packing = _Packing(pool, built, limits)
    for demand in _demand_order(pool, rounded if len(weights) else None):
        numbers = sorted(pool.numbers_of[demand].values(), key=ranks.__getitem__)
        if not packing.serve(demand, [pool.columns[number] for number in numbers]):
            return None
    pool.choices.remember(packing.built)
    if (
        pool.resources.has_capacities
        and pool.form.row_kinds == {Room.FIXED}
        and not pool.form.is_split
    ):
        packing.use_spare_room()
    return [part for demand in range(len(pool.demands)) for part in packing.chosen[demand]]


def _within_limits(pool: Pool, built: Bools, weights: Floats) -> Bools:
    """As many of some investments as the limits allow, first those with most tons for money."""
    design = pool.design
    if pool.choices.allows(built):
        return built
    tons = np.zeros(len(built))
    for column, weight in zip(pool.columns, weights if weights.any() else weights + 1, strict=True):
        tons[list(column.investments)] += weight * pool.tons[column.demand]
    kept = np.zeros(len(built), bool)
    for investment in np.argsort(-tons / np.maximum(design.prices, TOLERANCE), kind="stable"):
        more = kept.copy()
        more[investment] = built[investment]
        more = design.with_needs(more)
        if pool.choices.allows(more):
            kept = more
    return kept


def _column_ranks(pool: Pool, weights: Floats, priced: Floats | None) -> list[int]:
    """Each column's place in the order in which its demand tries them."""
    resources = pool.resources
    costs = np.array([column.cost for column in pool.columns])
    if priced is not None:
        costs[: len(priced)] = priced
    if any(limit.measure is Measure.CO2 and limit.is_hard for limit in resources.limits):
        emissions = np.array([column.co2_kg for column in pool.columns])
        order = np.lexsort((emissions, weights == 0))  # The cleanest that has weight comes first.
    elif resources.can_bind:
        order = np.lexsort((costs, -weights))
    else:
        order = np.argsort(costs, kind="stable")
    ranks: list[int] = np.argsort(order).tolist()
    return ranks


def _demand_order(pool: Pool, weights: Floats | None) -> list[int]:
    """By their largest weight or, with no mix to go by, first those that must use a resource."""
    sureness: list[float] = []
    if weights is None:
        for known in pool.numbers_of:
            sureness.append(all(pool.columns[number].rows for number in known.values()))
    else:
        weight_of = weights.tolist()
        for known in pool.numbers_of:
            sureness.append(max((weight_of[number] for number in known.values()), default=0.0))
    order: list[int] = np.lexsort(-np.array([pool.tons, sureness])).tolist()
    return order


class _Packing:
    """Demands are given routes one at a time, in the room that the others have left."""

    def __init__(self, pool: Pool, built: Bools, limits: Limits) -> None:
        self._pool = pool
        self._limits = limits
        self._without_duals: Lagrangian | None = None
        self._built = set(np.flatnonzero(built).tolist())
        #: By resource. The limits and the counts are not watched here, so their room is endless.
        self._room = [math.inf] * len(pool.resources.limits)
        self.chosen: dict[int, list[Column]] = {}

    @property
    def built(self) -> Bools:
        """The investments so far."""
        built = np.zeros(len(self._pool.design), bool)
        built[list(self._built)] = True
        return self._pool.design.with_needs(built)

    def serve(self, demand: int, columns: Sequence[Column]) -> bool:
        """Give a demand the first of some columns that fit, or new ones. Says whether it could."""
        self.chosen[demand] = []
        left = 1.0
        known = iter(columns)
        while left > 0:
            column = self._first_to_fit(known, left) or self._route_afresh(demand, left)
            share = self._share_to_fit(column, left) if column else 0.0
            if column is None or share == 0:
                return False
            self._take(column.part(share))
            left -= share
        return True

    def use_spare_room(self) -> None:
        """Move whole demands to cheaper routes that fit after all."""
        pool = self._pool
        for demand, known in enumerate(pool.numbers_of):
            (current,) = self.chosen[demand]
            columns = [pool.columns[number] for number in known.values()]
            cheaper = [column for column in columns if column.cost < current.cost]
            if cheaper:
                cheaper.sort(key=lambda column: column.cost)
                self._add_room(self.chosen[demand].pop(), sign=1)
                self._take(self._first_to_fit(cheaper, 1.0) or current)

    def _first_to_fit(self, columns: Iterable[Column], share: float) -> Column | None:
        """The first column whose investments are built, and whose capacities have room."""
        for column in columns:
            if self._built.issuperset(column.investments) and self._share_to_fit(column, share):
                return column
        return None

    def _share_to_fit(self, column: Column, wanted: float) -> float:
        """The share that is wanted if it fits. Else 0, or as much as fits of a split demand."""
        room = self._updated_room()
        uses = list(zip(column.rows, column.amounts, strict=True))
        if all(room[row] >= wanted * amount for row, amount in uses):
            return wanted
        if not self._pool.form.is_split:
            return 0.0
        share = min((room[row] - TOLERANCE) / amount for row, amount in uses if amount)
        return share if share >= _LEAST_SHARE else 0.0

    def _take(self, column: Column) -> None:
        self._built.update(column.investments)
        self.chosen[column.demand].append(column)
        self._add_room(column, sign=-1)

    def _route_afresh(self, number: int, share: float) -> Column | None:
        """A demand's cheapest route in the room that is left. It pays for what it builds."""
        if self._limits.expired:
            return None
        pool = self._pool
        if self._without_duals is None:
            self._without_duals = Lagrangian(pool, MasterSolution(), {})
        charges = self._charges(number, share * self._without_duals.units[number])
        prices = self._without_duals.prices(pool.demands[number].cases)._replace(charges=charges)
        limits = self._limits.portion(ONE_ROUTE_SHARE)
        found = find_route(pool.view(number, prices), limits)
        return pool.add(number, found.legs) if found.cost < math.inf else None

    def _charges(self, number: int, units: float) -> Charges:
        """For so many units of a demand: investments, full units, and inf where no room is."""
        pool = self._pool
        form = pool.form
        demand = pool.demands[number]
        case = demand.cases[0]
        built = self.built
        unpaid = pool.design.with_later(np.where(built, 0.0, pool.design.costs / units))
        unpaid[~pool.choices.can_add(built)] = math.inf
        by_step = padded(pool.design.by_step(unpaid, form.cases[case].group), form.steps.count)
        if Room.COUNTED in form.row_kinds:
            rates = pool.choices.rates_if_full(case, per_cost=1.0, per_kg=0.0, most_t=math.inf)
            form.steps.part(by_step, Step.LINK)[:] += rates

        tons_by_case = np.zeros(len(form.cases))
        tons_by_case[list(demand.cases)] = [load.shipment.tons for load in demand.loads]
        room = np.array(self._updated_room())
        rows = np.arange(len(pool.resources.limits), len(room))
        tons = tons_by_case[pool.resources.capacity_rows(rows).case]
        needed = _LEAST_SHARE * tons + 2 * TOLERANCE if form.is_split else tons
        full = rows[(tons > 0) & (room[rows] < needed)]
        return ChargeTable(form, full).charges(by_step, full, np.full(len(full), math.inf))

    def _updated_room(self) -> list[float]:
        """The room, with that of any capacity that new routes have brought in."""
        resources = self._pool.resources
        for row in range(len(self._room), len(resources)):
            self._room.append(math.inf if row in resources.counted_rows else resources.amounts[row])
        return self._room

    def _add_room(self, column: Column, sign: int) -> None:
        room = self._updated_room()
        for row, amount in zip(column.rows, column.amounts, strict=True):
            room[row] += sign * amount
