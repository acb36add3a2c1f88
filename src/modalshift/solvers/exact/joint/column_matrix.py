"""The pool's columns as sparse arrays, for the methods that cannot afford a loop in Python."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Bools, Floats, Ints
from modalshift.solvers.exact.joint.master_solution import Decided, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool


class Entries(NamedTuple):
    """A sparse matrix that has ``factor[i]`` in ``row[i]`` and ``column[i]``."""

    row: Ints = np.empty(0, np.int64)
    column: Ints = np.empty(0, np.int64)
    factor: Floats = np.empty(0)

    def where(self, is_kept: Bools) -> "Entries":
        """Some of the entries."""
        return Entries(self.row[is_kept], self.column[is_kept], self.factor[is_kept])

    def followed_by(self, more: "Entries") -> "Entries":
        """These entries and some more."""
        return Entries._make(map(np.append, self, more))

    def by_column(self, by_row: Floats | Bools, columns: int) -> Floats:
        """For each column, the sum of its factors, each times its row's figure."""
        return np.bincount(self.column, self.factor * by_row[self.row], columns).astype(float)


class ColumnMatrix:
    """The master's columns, as of the last `update`.

    Attributes
    ----------
    demand, cost
        By column.
    uses, links
        Their entries in the rows of the resources, and in the linking rows.
    linked_demand, linked_choice
        By linking row.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.demand: Ints = np.empty(0, np.int64)
        self.cost: Floats = np.empty(0)
        self.uses = Entries()
        self.links = Entries()
        self.linked_demand: Ints = np.empty(0, np.int64)
        self.linked_choice: Ints = np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self.cost)

    def update(self) -> None:
        """Take in the columns that the pool has gained."""
        pool = self._pool
        new = pool.columns[len(self) :]
        if not new:
            return
        numbers = np.arange(len(self), len(pool.columns))
        self.demand = np.append(self.demand, [column.demand for column in new])
        self.cost = np.append(self.cost, [column.cost for column in new])
        rows: list[int] = []
        amounts: list[float] = []
        for column in new:
            rows += column.rows
            amounts += column.amounts
        users = np.repeat(numbers, [len(column.rows) for column in new])
        self.uses = self.uses.followed_by(Entries(np.array(rows, int), users, np.array(amounts)))
        by_column = [pool.linking_rows_of(column) for column in new]
        users = np.repeat(numbers, [len(linking_rows) for linking_rows in by_column])
        linking_rows = np.fromiter(itertools.chain.from_iterable(by_column), int)
        self.links = self.links.followed_by(Entries(linking_rows, users, np.ones(len(users))))
        self.linked_demand, self.linked_choice = pool.linking_pairs()

    def priced_costs(self, duals: MasterSolution, with_linking: bool = True) -> Floats:
        """What each column costs at some duals, of which none is left off."""
        costs = self.cost + self.uses.by_column(duals.resource_duals, len(self))
        if with_linking:
            costs += self.links.by_column(duals.linking_duals, len(self))
        return costs

    def least(self, by_column: Floats, is_allowed: Bools | None = None) -> Floats:
        """For each demand, the least figure of its columns, or of those that are allowed."""
        if is_allowed is not None:
            by_column = np.where(is_allowed, by_column, math.inf)
        least = np.full(len(self._pool.demands), math.inf)
        np.minimum.at(least, self.demand, by_column)
        return least

    def allowed(self, decided: Decided) -> Bools:
        """Which columns need no investment that is forbidden."""
        is_forbidden = np.zeros(len(self._pool.choices), bool)
        is_forbidden[[number for number, is_built in decided.items() if not is_built]] = True
        forbidden_needed = self.links.by_column(is_forbidden[self.linked_choice], len(self))
        is_allowed: Bools = forbidden_needed == 0
        return is_allowed

    def by_demand(self, is_kept: Bools) -> Ints:
        """The numbers of some columns, sorted by their demands."""
        kept = np.flatnonzero(is_kept)
        return kept[np.argsort(self.demand[kept], kind="stable")]
