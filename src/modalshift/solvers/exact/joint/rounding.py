"""Make a whole plan out of the master's fractional one."""

import math

import numpy as np

from modalshift.model.index import Bools, Floats
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.rows import CAP
from modalshift.solvers.exact.joint.tariff import Relaxed, Tariff
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits


class Packing:
    """Jobs are given routes one at a time, in the room that the others have left."""

    def __init__(self, pool: Pool, built: Bools, limits: Limits) -> None:
        self._pool, self._limits = pool, limits
        self._plain: Tariff | None = None
        self._opened = set(np.flatnonzero(built).tolist())
        self._room: list[float] = []
        self.chosen: list[Column | None] = [None] * len(pool.jobs)

    def fits(self, column: Column) -> bool:
        """Whether a column's terminals are open and its departures have room."""
        room, rows = self._room, self._pool.rows
        if len(room) < len(rows.limits):
            room += rows.limits[len(room) :]
            room[: rows.first_capacity] = [math.inf] * rows.first_capacity
        return self._opened.issuperset(column.terminals) and all(
            room[row] >= amount for row, amount in zip(column.rows, column.amounts, strict=True)
        )

    def take(self, column: Column) -> None:
        """Give a job this column."""
        self._opened.update(column.terminals)
        self.fits(column)
        self.chosen[column.job] = column
        self._book(column, -1)

    def release(self, job: int) -> None:
        """Take a job's column away."""
        if column := self.chosen[job]:
            self._book(column, 1)
        self.chosen[job] = None

    def route_afresh(self, number: int) -> Column | None:
        """A job's cheapest route in the room that is left, with any terminals that it pays for."""
        pool, job = self._pool, self._pool.jobs[number]
        if self._limits.expired:
            return None
        tariff = self._plain = self._plain or Tariff(pool, Relaxed(), {})
        gate, room = pool.investment / tariff.units[number], np.array(self._room)
        gate[list(self._opened)] = 0
        tons = np.zeros(len(pool.cases))
        tons[list(job.cases)] = [load.tons for load in job.loads]
        rows = np.arange(pool.rows.first_capacity, len(room))
        needed = tons[pool.rows.case_of(rows)]
        full = rows[(needed > 0) & (room[rows] < needed)]
        tolls = pool.rows.tolls(full, np.full(len(full), math.inf))
        found = find_route(tariff.view(number, gate=gate, tolls=tolls), self._limits.portion(0.5))
        return pool.add(number, found[:2]) if found.route else None

    def _book(self, column: Column, sign: int) -> None:
        for row, amount in zip(column.rows, column.amounts, strict=True):
            self._room[row] += sign * amount


def round_plan(
    pool: Pool, built: Bools, weights: Floats, limits: Limits, priced: Floats | None = None
) -> list[Column] | None:
    """Take the jobs in turn, surest and heaviest first, each by a route that still fits.

    A job takes a known route through ``built`` terminals, or else is routed afresh. Of routes
    that are not in the mix, it takes the cheapest, as ``priced`` if that is given.
    """
    columns, packing = pool.columns, Packing(pool, built, limits)
    weight = np.pad(np.round(weights, 6), (0, len(columns) - len(weights)))
    cost = np.array([column.cost for column in columns])
    if priced is not None:
        cost[: len(priced)] = priced
    if (pool.rows.of_policy[:, CAP] >= 0).any():
        keys = np.array([column.co2_kg for column in columns]), weight == 0
    else:
        keys = cost, -weight * pool.rows.has_limits
    rank, share = np.argsort(np.lexsort(keys)).tolist(), weight.tolist()
    sureness = [max((share[i] for i in known.values()), default=0) for known in pool.of_job]
    if not len(weights):  # With no mix to go by, those who must share a link come first.
        sureness = [all(columns[i].rows for i in known.values()) for known in pool.of_job]
    for job in np.lexsort(-np.array([[job.tons for job in pool.jobs], sureness])).tolist():
        known = (columns[i] for i in sorted(pool.of_job[job].values(), key=rank.__getitem__))
        if not (column := next(filter(packing.fits, known), None) or packing.route_afresh(job)):
            return None
        packing.take(column)
    if pool.rows.has_capacities and not pool.rows.first_capacity:
        _use_spare_room(pool, packing)
    return [column for column in packing.chosen if column]


def _use_spare_room(pool: Pool, packing: Packing) -> None:
    """Move jobs to cheaper routes that fit after all."""
    for job, own in enumerate(packing.chosen):
        known = (pool.columns[i] for i in pool.of_job[job].values())
        if own and (
            cheaper := sorted((c for c in known if c.cost < own.cost), key=lambda c: c.cost)
        ):
            packing.release(job)
            packing.take(next(filter(packing.fits, cheaper), own))
