"""A mixed-integer model as arrays, independent of the engine that solves it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model.index import Bools, Floats, Ints


@dataclass(frozen=True)
class Solution:
    """An engine's answer. ``bound`` is inf if the model is infeasible."""

    values: Floats | None
    bound: float
    finished: bool
    seconds: float


class LinearModel:
    """Minimise a linear cost over variables of 0 or more, added in blocks."""

    def __init__(self) -> None:
        self.variables = self.rows = 0
        self._columns: list[Floats] = [np.empty((3, 0))]
        self._limits: list[Floats] = [np.empty((2, 0))]
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def add_variables(self, cost: ArrayLike, upper: ArrayLike = 1.0, integer: bool = True) -> Ints:
        """One variable for each cost. Returns their numbers, in the shape of ``cost``."""
        block = np.array(np.broadcast_arrays(cost, upper, integer), float)
        self._columns.append(block.reshape(3, -1))
        self.variables += block[0].size
        return np.arange(self.variables - block[0].size, self.variables).reshape(block[0].shape)

    def add_rows(
        self, count: int, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> Ints:
        """Empty constraints. Returns their numbers."""
        self._limits.append(np.array([np.broadcast_to(v, count) for v in (lower, upper)], float))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor x variable to rows. The three arguments broadcast against each other."""
        row, variable, factor = map(np.ravel, np.broadcast_arrays(rows, variables, factors))
        self._terms.append((row.astype(np.int64), variable.astype(np.int64), factor.astype(float)))

    def forbid(self, chosen: Ints) -> None:
        """Rule out every solution in which all of these binary variables are 1."""
        self.add_terms(self.add_rows(1, upper=len(chosen) - 1), chosen)

    def set_cost(self, cost: Floats) -> None:
        """Replace the objective."""
        self._columns = [np.vstack([cost, np.hstack(self._columns)[1:]])]

    def columns(self) -> tuple[Floats, Floats, Bools]:
        """Cost, upper limit and integrality of each variable."""
        cost, upper, integer = np.hstack(self._columns)
        return cost, upper, integer > 0

    def limits(self) -> Floats:
        """Lower and upper limit of each row."""
        return np.hstack(self._limits)

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Row starts, variable numbers and factors, with repeated terms summed."""
        row, variable, factor = map(np.concatenate, zip(*self._terms, strict=True))
        width = max(self.variables, 1)
        cells, which = np.unique(row * width + variable, return_inverse=True)
        sums = np.bincount(which, factor, len(cells)).astype(float)
        cells, sums = cells[sums != 0], sums[sums != 0]
        starts = np.searchsorted(cells // width, np.arange(self.rows + 1))
        return starts.astype(np.int32), (cells % width).astype(np.int32), sums
