"""Choose one route for each job from a list, as a small MILP."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.rows import ALLOWANCE
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.linear import Cut, Kind, LinearModel
from modalshift.solvers.milp.proof import Judged, fewest_over, prove

_TIE_BREAK_NODES = 200


@dataclass(frozen=True)
class Choice:
    """The columns chosen, if any, and a lower bound on every choice from the list."""

    chosen: list[Column] | None
    bound: float


class Selection:
    """A set-partitioning model with the investments and the shared limits."""

    def __init__(self, pool: Pool, columns: Sequence[Column]) -> None:
        self._pool, self._columns = pool, columns
        self._model = model = LinearModel()
        owner, rows, cities = (
            np.array([column.job for column in columns], int),
            pool.rows,
            len(pool.investment),
        )
        self._x = x = model.add_variables(np.zeros(len(columns)))
        z = model.add_variables(np.zeros(cities))
        # No excess is larger than the CO2 of every column together.
        most = (rows.excess_rates > 0) * sum(column.co2_kg for column in columns) / pool.weights
        self._units = np.concatenate([np.ones(cities), pool.sizes()[1][cities:]])
        excess = model.add_variables(
            0 * most, np.minimum(most / self._units[cities:], 1e9), Kind.REAL
        )
        self._extras = np.concatenate([z, excess])
        #: Cost, CO2 and time of each variable.
        self._figures = np.zeros((3, model.variables))
        self._figures[:, x] = np.array([column[2:5] for column in columns]).reshape(-1, 3).T
        self._figures[0, self._extras] = rows.extra_cost * self._units
        model.add_terms(model.add_rows(len(pool.jobs), 1, 1)[owner], x)

        user, city = _pairs([column.terminals for column in columns])
        pairs, row = np.unique(owner[user] * cities + city, return_inverse=True)
        opening = model.add_rows(len(pairs), upper=0)
        model.add_terms(opening[row], x[user])
        model.add_terms(opening, z[pairs % cities], -1)

        user, row = _pairs([column.rows for column in columns])
        is_limit = ~np.isin(np.arange(len(rows.limits)), rows.of_policy[:, ALLOWANCE])
        limits = model.add_rows(len(rows.limits), upper=rows.limits, is_limit=is_limit)
        model.add_terms(
            limits[row], x[user], [amount for column in columns for amount in column.amounts]
        )
        terms = rows.extra_terms
        amounts = terms.amount * self._units[terms.extra]
        model.add_terms(limits[terms.row], self._extras[terms.extra], amounts)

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
            if not (passed := self._pool.overloaded(chosen)):
                return Judged(chosen, self._pool.total(chosen)[figure], [self._cut(picked)])
            return Judged(chosen, math.inf, self._culprits(picked, passed))

        self._model.set_cost(self._figures[figure])
        values = self._values(start)
        known = self._pool.total(start)[figure] if start and values is not None else math.inf
        proof = prove(self._model, judge, partial(solve_highs, **options), limits, known, values)
        return Choice(
            proof.answer or (list(start or ()) if known < math.inf else None), proof.bound
        )

    def _culprits(self, picked: list[int], passed: list[int]) -> list[Cut]:
        """For each shared limit that a choice passes, the fewest columns that pass it."""
        uses = defaultdict[int, list[tuple[int, float]]](list)
        for i in picked:
            for row, amount in zip(*self._columns[i][-2:], strict=True):
                uses[row].append((i, amount))
        return [
            self._cut(fewest_over(uses[row], self._pool.rows.limits[row]) or picked)
            for row in passed
        ]

    def _cut(self, columns: list[int]) -> Cut:
        return Cut(self._x[columns], len(columns))

    def _values(self, start: Sequence[Column] | None) -> Floats | None:
        wanted = {column[:2] for column in start or ()}
        values = np.zeros(self._model.variables)
        values[self._x] = [column[:2] in wanted for column in self._columns]
        if not start or values.sum() != len(start):
            return None
        values[self._extras] = self._pool.extras(start) / self._units
        return values


def _pairs(lists: Sequence[Sequence[int]]) -> Any:
    """(position in the outer list, item) for every item, as two arrays."""
    pairs = [(i, item) for i, items in enumerate(lists) for item in items]
    return np.array(pairs, int).reshape(-1, 2).T
