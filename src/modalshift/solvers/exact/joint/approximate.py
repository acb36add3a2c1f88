"""The master problem, solved roughly and fast, each time from where it was left."""

import math
from collections.abc import Mapping

import numpy as np

from modalshift.model.index import Bools, Floats, Ints
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.tariff import Relaxed
from modalshift.solvers.exact.kernel.annealing import anneal
from modalshift.solvers.exact.kernel.mixing import ROW, VARIABLE, Mix, iterate
from modalshift.solvers.limits import Limits

#: The typical price of a gate and of a row, as shares of the cost of the routes that pay them.
_GATE_SHARE, _ROW_SHARE = 0.02, 0.02
#: The method starts afresh from the average of so many steps.
_RESTART = 100
#: Annealing returns to check the clock so often.
_SLICES = 50
#: A column takes part while it costs at most this share more than its job's best.
_NEAR = 0.05
#: Annealing starts at this share of a route's typical tolls and cools by a factor. It tries the
#: columns within so many times its first heat of their job's best.
_HOT, _COOLING, _REACH = 0.025, 10, 20


class Approximate:
    """The pool as sparse arrays. Terms of gates have the rows -1, -2 and so on."""

    def __init__(self, pool: Pool) -> None:
        self._pool, (_, self._units) = pool, pool.sizes()
        self._job, self._column, self._row = (np.empty(0, np.int32) for _ in range(3))
        self._cost, self._factor, self._weights, self._gates, self._prices = (
            np.empty(0) for _ in range(5)
        )
        self._extras = np.zeros(len(self._units))

    def priced(self, gates: bool = True) -> Floats:
        """What each column costs at the latest prices."""
        self._load()
        prices = np.concatenate([self._prices, self._gates[::-1] * gates])
        return self._cost + np.bincount(
            self._column, self._factor * prices[self._row], len(self._cost)
        )

    def least(self, priced: Floats, allowed: Bools | None = None) -> Floats:
        """The least of these figures for each job."""
        least = np.full(len(self._pool.jobs), math.inf)
        np.minimum.at(
            least, self._job, priced if allowed is None else np.where(allowed, priced, math.inf)
        )
        return least

    def allowed(self, decided: Mapping[int, bool]) -> Bools:
        """Which columns keep clear of the forbidden terminals."""
        self._load()
        closed = np.zeros(len(self._pool.investment), bool)
        closed[[city for city, built in decided.items() if not built]] = True
        by_row = np.concatenate([np.zeros(len(self._prices), bool), closed[self._pairs[::-1, 1]]])
        return ~np.bincount(self._column, by_row[self._row], len(self._cost)).astype(bool)

    def solve(self, decided: Mapping[int, bool], steps: int, limits: Limits) -> Relaxed:
        """Go on for some steps."""
        allowed, priced = self.allowed(decided), self.priced()
        allowed |= (self.least(priced, allowed) == math.inf)[self._job]
        near = priced <= self.least(priced, allowed)[self._job] * (1 + _NEAR)
        kept = np.flatnonzero(allowed & (near | (self._weights > 0)))
        kept = kept[np.argsort(self._job[kept], kind="stable")]
        mix, used = self._mix(kept, decided)
        with limits.paused():  # The first call compiles.
            iterate(mix, 0)
        for _ in range(0, steps, _RESTART):
            if limits.expired:
                break
            mix.variables["total"] = mix.rows["total"] = 0
            iterate(mix, _RESTART)
            for part in (mix.variables, mix.rows):
                part["value"] = part["total"] / _RESTART
        values, prices = mix.variables["value"], np.zeros(len(self._prices) + len(self._gates))
        self._weights = np.zeros(len(self._cost))
        self._weights[kept], self._extras, prices[used] = (
            values[: len(kept)],
            values[len(kept) :],
            mix.rows["value"],
        )
        self._prices, self._gates = prices[: len(self._prices)], prices[len(self._prices) :][::-1]
        built = self._extras[: len(self._pool.investment)]
        return Relaxed(
            float(values @ mix.variables["cost"]), built, self._weights, self._gates, self._prices
        )

    def repack(self, plan: list[Column], moves: float, limits: Limits) -> list[Column] | None:
        """A plan through the same terminals that makes better use of the room, if one is found."""
        pool, priced, extras = self._pool, self.priced(gates=False), self._pool.extras(plan)
        decided = dict(enumerate(extras[: len(pool.investment)].astype(bool).tolist()))
        allowed = self.allowed(
            {city: built or not pool.investment[city] for city, built in decided.items()}
        )
        start = np.array([pool.of_job[column.job][column.legs] for column in plan])
        least = self.least(priced, allowed)
        excess, rent = priced - least[self._job], priced[start] - self._cost[start]
        if not rent.any():
            return None
        heat = _HOT * float(np.median(rent[rent > 0]))
        is_kept = allowed & (excess <= np.maximum(_REACH * heat, excess[start][self._job]))
        kept = np.flatnonzero(is_kept)
        kept = kept[np.argsort(self._job[kept], kind="stable")]
        mix, _ = self._mix(kept, decided, gated=False)
        rows, place = mix.rows, np.zeros(len(priced), np.int64)
        rows["limit"][: pool.rows.first_capacity] -= pool.rows.extra_loads(extras)
        rows["value"] += 0.05 * rows["value"][rows["value"] > 0].mean()
        place[kept] = np.arange(len(kept))
        rows["step"], chosen, best, cost = rows["value"], place[start], place[start], math.inf
        sweeps = int(min(moves / max(int(np.sum(np.diff(mix.first) > 1)), 1), 1e5))
        heats = np.geomspace(heat, heat / _COOLING, sweeps)
        with limits.paused():
            anneal(mix, chosen, best, cost, heats[:0], True, 0)
        for part, own in enumerate(np.array_split(heats, _SLICES)):
            if not limits.expired:
                cost = anneal(mix, chosen, best, cost, own, part < 0.8 * _SLICES, part + 1)
        if cost == math.inf:
            return None
        return [pool.columns[i] for i in kept[best].tolist()]

    def _mix(self, kept: Ints, decided: Mapping[int, bool], gated: bool = True) -> tuple[Mix, Ints]:
        """The problem on some columns, with steps that suit each row's and each job's size."""
        pool, rows, cities = self._pool, self._pool.rows, len(self._pool.investment)
        size = np.maximum(self.least(self._cost), 1e-9 * self._cost.mean() + 1e-300)
        place = np.full(len(self._cost), -1)
        place[kept] = np.arange(len(kept))
        terms = np.flatnonzero((place[self._column] >= 0) & (gated | (self._row >= 0)))
        count = len(self._prices) + len(self._gates)
        prices = np.concatenate([self._prices, self._gates[::-1]])
        is_used = (
            (np.bincount(self._row[terms] % count, minlength=count) > 0) | (prices > 0)
            if count
            else np.zeros(0, bool)
        )
        is_used[: rows.first_capacity] = True
        is_used[len(self._prices) :] &= gated
        used, number = np.flatnonzero(is_used), np.cumsum(is_used) - 1
        gates = used[used >= len(self._prices)]
        policy, extra, amount = rows.extra_terms
        pairs = self._pairs[count - 1 - gates]
        variable = np.concatenate(
            [place[self._column[terms]], len(kept) + pairs[:, 1], len(kept) + extra]
        )
        where = number[np.concatenate([self._row[terms], gates, policy])]
        factor = np.concatenate(
            [
                self._factor[terms],
                -np.ones(len(gates)),
                amount * self._units[extra],
            ]
        )

        variables, own = np.zeros(len(kept) + len(self._extras), VARIABLE), np.zeros(len(used), ROW)
        variables["value"] = np.concatenate([self._weights[kept], self._extras])
        variables["cost"] = np.concatenate([self._cost[kept], rows.extra_cost * self._units])
        variables["upper"] = np.where(np.arange(len(variables)) < len(kept) + cities, 1, math.inf)
        for city, built in decided.items():
            variables["lower"][len(kept) + city] = variables["upper"][len(kept) + city] = built
        own["value"], own["limit"] = (
            prices[used],
            np.pad(rows.limits[: len(self._prices)], (0, len(self._gates)))[used],
        )

        users = where[: len(terms)]
        paid = np.bincount(users, size[self._job[self._column[terms]]], len(used))
        typical = (
            _ROW_SHARE
            * paid
            / np.maximum(np.bincount(users, factor[: len(terms)], len(used)), 1e-300)
        )
        typical[len(used) - len(gates) :] = _GATE_SHARE * size[pairs[:, 0]]
        typical = np.where(typical > 0, typical, own["value"])
        own["step"] = typical / np.maximum(np.bincount(where, np.abs(factor), len(used)), 1e-300)
        own["step"] = np.where(
            np.bincount(where, minlength=len(used)) > 0,
            own["step"],
            typical / np.maximum(own["limit"], 1e-9),
        )
        weight = np.bincount(variable, np.abs(factor) * typical[where], len(variables))
        first = np.searchsorted(self._job[kept], np.arange(len(pool.jobs) + 1))
        weight[: len(kept)] = np.maximum(
            np.maximum.reduceat(weight[: len(kept)], first[:-1]), 1e-3 * size
        )[self._job[kept]]
        variables["step"] = 1 / np.maximum(weight, 1e-3 * size.min())
        order = np.argsort(variable, kind="stable")
        starts = np.searchsorted(variable[order], np.arange(len(variables) + 1))
        return Mix(
            variables, own, first, starts, where[order].astype(np.int32), factor[order]
        ), used

    def _load(self) -> None:
        pool, first = self._pool, len(self._cost)
        if not (new := pool.columns[first:]):
            return
        rows = [(*c.rows, *[-1 - pool.gates[c.job, city] for city in c.terminals]) for c in new]
        factors = [amount for c in new for amount in c.amounts + (1.0,) * len(c.terminals)]
        self._job = np.append(self._job, [c.job for c in new])
        self._cost = np.append(self._cost, [c.cost for c in new])
        self._column = np.append(
            self._column, np.repeat(np.arange(first, len(self._cost)), list(map(len, rows)))
        )
        self._row = np.append(self._row, np.array([row for own in rows for row in own], np.int32))
        self._factor = np.append(self._factor, factors)
        self._pairs = np.array(list(pool.gates), np.int64).reshape(-1, 2)
        self._weights, self._gates, self._prices = (
            np.pad(values, (0, size - len(values)))
            for values, size in (
                (self._weights, len(self._cost)),
                (self._gates, len(pool.gates)),
                (self._prices, len(pool.rows.limits)),
            )
        )
