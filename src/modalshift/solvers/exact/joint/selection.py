"""Choose one route for each shipment from a list, as a small MILP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.linear import LinearModel
from modalshift.solvers.milp.proof import Judged, fewest_over, prove

_TIE_BREAK_NODES = 200


@dataclass(frozen=True)
class Choice:
    """The columns chosen, if any, and a lower bound on every choice from the list."""

    chosen: list[Column] | None
    bound: float


class Selection:
    """A set-partitioning model with the investments, the capacities and the CO2 cap."""

    def __init__(self, pool: Pool, columns: Sequence[Column]) -> None:
        self._pool, self._columns = pool, columns
        self._model = model = LinearModel()
        owner = np.array([column.shipment for column in columns], int)
        self._x = x = model.add_variables(np.zeros(len(columns)))
        self._z = model.add_variables(np.zeros(len(pool.investment)))
        #: Cost, CO2 and time of each variable.
        self._figures = np.zeros((3, model.variables))
        self._figures[:, x] = np.array([column[2:5] for column in columns]).reshape(-1, 3).T
        self._figures[0, self._z] = pool.investment
        model.add_terms(model.add_rows(len(pool.tons), 1, 1)[owner], x)

        user, city = _pairs([column.terminals for column in columns])
        pairs, row = np.unique(owner[user] * len(self._z) + city, return_inverse=True)
        opening = model.add_rows(len(pairs), upper=0)
        model.add_terms(opening[row], x[user])
        model.add_terms(opening, self._z[pairs % len(self._z)], -1)
        user, link = _pairs([column.links for column in columns])
        links, row = np.unique(link, return_inverse=True)
        capacity = model.add_rows(len(links), upper=pool.capacity[links], is_limit=True)
        model.add_terms(capacity[row], x[user], pool.tons[owner[user]])
        if pool.co2_cap is not None:
            self._limit(1, pool.co2_cap)

    def cheapest(self, limits: Limits, start: Sequence[Column] | None, **options: Any) -> Choice:
        """The choice of least cost. ``start`` is a known plan, used if it is on the list."""
        return self._minimise(0, limits, start, options)

    def break_ties(self, chosen: list[Column], limits: Limits) -> list[Column]:
        """Of the choices that cost the same, the one of least CO2, then least summed time."""
        for figure in (1, 2):
            self._limit(figure - 1, self._pool.total(chosen)[figure - 1] * (1 + 1e-11))
            other = self._minimise(figure, limits, chosen, {"mip_max_nodes": _TIE_BREAK_NODES})
            if other.chosen and self._pool.prefers(other.chosen, chosen):
                chosen = other.chosen
        return chosen

    def _limit(self, figure: int, most: float) -> None:
        row = self._model.add_rows(1, upper=most, is_limit=True)
        self._model.add_terms(row, np.arange(self._model.variables), self._figures[figure])

    def _minimise(
        self, figure: int, limits: Limits, start: Sequence[Column] | None, options: dict[str, Any]
    ) -> Choice:
        def judge(values: Floats) -> Judged[list[Column]]:
            picked = np.flatnonzero(values[self._x] > 0.5).tolist()
            chosen = sorted(self._columns[i] for i in picked)
            if self._pool.fits(chosen):
                return Judged(chosen, self._pool.total(chosen)[figure], [self._x[picked]])
            return Judged(chosen, math.inf, self._culprits(picked))

        self._model.set_cost(self._figures[figure])
        values = self._values(start)
        known = self._pool.total(start)[figure] if start and values is not None else math.inf
        proof = prove(self._model, judge, partial(solve_highs, **options), limits, known, values)
        return Choice(
            proof.answer or (list(start or ()) if known < math.inf else None), proof.bound
        )

    def _culprits(self, picked: list[int]) -> list[Ints]:
        """For each shared limit that a choice passes, the fewest columns that pass it."""
        pool, columns = self._pool, [(i, self._columns[i]) for i in picked]
        users = [
            fewest_over([(i, pool.tons[c.shipment]) for i, c in columns if link in c.links], room)
            for link in pool.overloaded([column for _, column in columns])
            for room in [pool.capacity[link]]
        ]
        if pool.co2_cap is not None:
            users.append(fewest_over([(i, c.co2_kg) for i, c in columns], pool.co2_cap))
        return [self._x[each] for each in users if each]

    def _values(self, start: Sequence[Column] | None) -> Floats | None:
        wanted = {column[:2] for column in start or ()}
        values = np.zeros(self._model.variables)
        values[self._x] = [column[:2] in wanted for column in self._columns]
        if not start or values.sum() != len(start):
            return None
        values[self._z[[city for column in start for city in column.terminals]]] = 1
        return values


def _pairs(lists: Sequence[Sequence[int]]) -> Any:
    """(position in the outer list, item) for every item, as two arrays."""
    pairs = [(i, item) for i, items in enumerate(lists) for item in items]
    return np.array(pairs, int).reshape(-1, 2).T
