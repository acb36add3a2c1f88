"""Make a whole plan out of the master's fractional one, greedily."""

import math
from collections.abc import Iterable

import numpy as np

from modalshift.model.index import Bools, Floats, padded
from modalshift.solvers.exact.joint.lagrangian import Lagrangian, with_capacity_charges
from modalshift.solvers.exact.joint.master_solution import MasterSolution
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits


def round_plan(
    pool: Pool, built: Bools, weights: Floats, limits: Limits, priced: Floats | None = None
) -> list[Column] | None:
    """Take the demands in turn, surest and heaviest first, each by a route that still fits.

    A demand takes a known route that needs only what is ``built``, or else is routed afresh. Of
    routes without weight, it takes the cheapest, as ``priced`` if that is given. The plan keeps
    the capacities, and may pass a limit.
    """
    rounded = padded(np.round(weights, 6), len(pool.columns))
    ranks = _column_ranks(pool, rounded, priced)
    packing = _Packing(pool, built, limits)
    for demand in _demand_order(pool, rounded if len(weights) else None):
        numbers = sorted(pool.numbers_of[demand].values(), key=ranks.__getitem__)
        column = packing.first_to_fit(pool.columns[number] for number in numbers)
        column = column or packing.route_afresh(demand)
        if column is None:
            return None
        packing.take(column)
    if pool.resources.has_capacities and not pool.resources.limits:
        packing.use_spare_room()
    return [packing.chosen[demand] for demand in range(len(pool.demands))]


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
    tons = [demand.tons for demand in pool.demands]
    order: list[int] = np.lexsort(-np.array([tons, sureness])).tolist()
    return order


class _Packing:
    """Demands are given routes one at a time, in the room that the others have left."""

    def __init__(self, pool: Pool, built: Bools, limits: Limits) -> None:
        self._pool = pool
        self._limits = limits
        self._without_duals: Lagrangian | None = None
        self._built = set(np.flatnonzero(built).tolist())
        #: By resource. The limits are not watched here, so their room is endless.
        self._room = [math.inf] * len(pool.resources.limits)
        self.chosen: dict[int, Column] = {}

    def first_to_fit(self, columns: Iterable[Column]) -> Column | None:
        """The first column whose investments are built, and whose capacities have room."""
        room = self._updated_room()
        for column in columns:
            uses = zip(column.rows, column.amounts, strict=True)
            if self._built.issuperset(column.investments) and all(
                room[row] >= amount for row, amount in uses
            ):
                return column
        return None

    def take(self, column: Column) -> None:
        """Give a demand this column."""
        self._built.update(column.investments)
        self.chosen[column.demand] = column
        self._add_room(column, sign=-1)

    def route_afresh(self, number: int) -> Column | None:
        """A demand's cheapest route in the room that is left. It pays for what it builds."""
        if self._limits.expired:
            return None
        pool = self._pool
        demand = pool.demands[number]
        if self._without_duals is None:
            self._without_duals = Lagrangian(pool, MasterSolution(), {})
        unpaid = pool.choices.investment_costs / self._without_duals.units[number]
        unpaid[list(self._built)] = 0

        tons_by_case = np.zeros(len(pool.form.cases))
        tons_by_case[list(demand.cases)] = [load.shipment.tons for load in demand.loads]
        room = np.array(self._updated_room())
        rows = np.arange(len(pool.resources.limits), len(room))
        tons = tons_by_case[pool.resources.capacity_rows(rows).case]
        full = rows[(tons > 0) & (room[rows] < tons)]
        barred = np.full(len(full), math.inf)
        charges = with_capacity_charges(pool.form, pool.choices.by_step(unpaid), full, barred)

        prices = self._without_duals.prices(demand.cases)._replace(charges=charges)
        limits = self._limits.portion(pool.parameters.one_route_share)
        found = find_route(pool.view(number, prices), limits)
        return pool.add(number, found.legs) if found.cost < math.inf else None

    def use_spare_room(self) -> None:
        """Move demands to cheaper routes that fit after all."""
        pool = self._pool
        for demand, known in enumerate(pool.numbers_of):
            current = self.chosen[demand]
            columns = [pool.columns[number] for number in known.values()]
            cheaper = [column for column in columns if column.cost < current.cost]
            if cheaper:
                cheaper.sort(key=lambda column: column.cost)
                self._add_room(current, sign=1)
                self.take(self.first_to_fit(cheaper) or current)

    def _updated_room(self) -> list[float]:
        """The room, with that of any capacity that new routes have brought in."""
        self._room += self._pool.resources.amounts[len(self._room) :]
        return self._room

    def _add_room(self, column: Column, sign: int) -> None:
        room = self._updated_room()
        for row, amount in zip(column.rows, column.amounts, strict=True):
            room[row] += sign * amount
