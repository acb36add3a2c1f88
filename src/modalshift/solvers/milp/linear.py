"""A mixed-integer model as arrays, independent of the engine that solves it."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model.index import Floats, Ints


class Kind(IntEnum):
    """A variable is real, whole, or left real because the whole ones force it to 0 or 1."""

    REAL, WHOLE, IMPLIED = range(3)


class Arrays(NamedTuple):
    """A model's variables, rows and terms. The terms are sorted by row."""

    cost: Floats
    upper: Floats
    kind: Floats
    low: Floats
    high: Floats
    is_limit: Floats
    row: Ints
    variable: Ints
    factor: Floats

    @property
    def starts(self) -> Ints:
        """Where each row's terms begin, and where the last row's end."""
        return np.searchsorted(self.row, np.arange(len(self.low) + 1)).astype(np.int32)


class Solution(NamedTuple):
    """An engine's answer. ``bound`` is inf if the model is infeasible."""

    values: Floats | None
    bound: float
    finished: bool
    seconds: float


class Cut(NamedTuple):
    """Fewer than ``too_many`` of these binary variables may be 1."""

    variables: Ints
    too_many: int

    @classmethod
    def together(cls, parts: Sequence["Cut"]) -> "Cut":
        """Rules out only that every part has too many. No part can have more than that."""
        variables = np.concatenate([np.empty(0, np.int64), *(part.variables for part in parts)])
        return cls(variables, sum(part.too_many for part in parts))


class LinearModel:
    """Minimise a cost of 0 or more over bounded variables of 0 or more, added in blocks."""

    def __init__(self) -> None:
        self.variables = self.rows = 0
        self._columns: list[Floats] = [np.empty((3, 0))]
        self._rows: list[Floats] = [np.empty((3, 0))]
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def add_variables(
        self, cost: ArrayLike, upper: ArrayLike = 1.0, kind: Kind = Kind.WHOLE
    ) -> Ints:
        """One variable for each cost. Returns their numbers, in the shape of ``cost``."""
        block = np.array(np.broadcast_arrays(cost, upper, kind), float)
        self._columns.append(block.reshape(3, -1))
        self.variables += block[0].size
        return np.arange(self.variables - block[0].size, self.variables).reshape(block[0].shape)

    def add_rows(
        self,
        count: int,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        is_limit: ArrayLike = False,
    ) -> Ints:
        """Empty constraints. ``is_limit`` marks a user's limit, which a plan may miss by a hair."""
        parts = [np.broadcast_to(part, count) for part in (lower, upper, is_limit)]
        self._rows.append(np.array(parts, float))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor x variable to rows. The three arguments broadcast against each other."""
        row, variable, factor = map(np.ravel, np.broadcast_arrays(rows, variables, factors))
        self._terms.append((row.astype(np.int64), variable.astype(np.int64), factor.astype(float)))

    def forbid(self, cut: Cut) -> None:
        """Add a cut."""
        self.add_terms(self.add_rows(1, upper=cut.too_many - 1), cut.variables)

    def set_cost(self, cost: Floats) -> None:
        """Replace the objective."""
        self._columns = [np.vstack([cost, np.hstack(self._columns)[1:]])]

    def arrays(self) -> Arrays:
        """The model as it stands, with repeated terms summed."""
        row, variable, factor = map(np.concatenate, zip(*self._terms, strict=True))
        width = max(self.variables, 1)
        cells, which = np.unique(row * width + variable, return_inverse=True)
        sums = np.bincount(which, factor, len(cells)).astype(float)
        cells, sums = cells[sums != 0], sums[sums != 0]
        (cost, upper, kind), (low, high, is_limit) = map(np.hstack, (self._columns, self._rows))
        return Arrays(cost, upper, kind, low, high, is_limit, cells // width, cells % width, sums)
