"""A mixed-integer model as arrays, independent of the engine that solves it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model.index import Bools, Floats, Ints

#: Says in words what the variable or the row at some place of its block stands for.
Label = Callable[[int], str]


class Domain(IntEnum):
    """What values a variable takes."""

    REAL = 0
    WHOLE = 1
    #: The whole variables force it to 0 or 1, so the engine may treat it as real.
    IMPLIED = 2


class Arrays(NamedTuple):
    """A model, as an engine takes it.

    Attributes
    ----------
    cost, upper, kind
        By variable. Every lower bound is 0.
    row_lower, row_upper, is_limit
        By row.
    row, variable, factor
        By term, sorted by row.
    """

    cost: Floats
    upper: Floats
    kind: Ints
    row_lower: Floats
    row_upper: Floats
    is_limit: Bools
    row: Ints
    variable: Ints
    factor: Floats

    @property
    def starts(self) -> Ints:
        """Where each row's terms begin, and where the last row's end."""
        return np.searchsorted(self.row, np.arange(len(self.row_lower) + 1)).astype(np.int32)


class Solution(NamedTuple):
    """An engine's answer. ``bound`` is inf if the model is infeasible."""

    values: Floats | None
    bound: float
    finished: bool
    seconds: float


class Expression(NamedTuple):
    """A sum of variables, each times a factor."""

    variables: Ints
    factors: Floats

    @classmethod
    def sum(cls, parts: Sequence["Expression"]) -> "Expression":
        """Several added up."""
        variables = np.concatenate([np.empty(0, np.int64), *(part.variables for part in parts)])
        return cls(variables, np.concatenate([np.empty(0), *(part.factors for part in parts)]))


class AnyCut(Protocol):
    """Rules out a solution that the engine has misjudged, and no plan that could be better."""

    def add_to(self, model: "LinearModel") -> None:
        """Add its rows."""


class Cut(NamedTuple):
    """Fewer than ``too_many`` of these binary variables may be 1."""

    variables: Ints
    too_many: int

    @classmethod
    def together(cls, parts: Sequence["Cut"]) -> "Cut":
        """Rules out only that every part has too many. No part can have more than that."""
        variables = np.concatenate([np.empty(0, np.int64), *(part.variables for part in parts)])
        return cls(variables, sum(part.too_many for part in parts))

    def add_to(self, model: "LinearModel") -> None:
        """Add its row."""
        model.add_terms(model.add_rows("cut", 1, upper=self.too_many - 1), self.variables)


def labels(describe: Callable[..., str], *columns: Ints) -> Label:
    """A label that describes the entries of some arrays, but only when it is asked for."""
    return lambda place: describe(*(column.item(place) for column in columns))


class _Block(NamedTuple):
    """So many variables or rows that were added together."""

    name: str
    size: int
    subject: list[str]
    label: Label | None


class LinearModel:
    """Minimise a cost of 0 or more over bounded variables of 0 or more, added in named blocks.

    Printing a model shows how many variables and rows bear each name.

    Attributes
    ----------
    variables, rows
        How many it has.
    costs
        The objective is their sum.
    subject
        Whom the blocks that are added now belong to, such as a scenario and a shipment.
    """

    def __init__(self) -> None:
        self.variables = 0
        self.rows = 0
        self.subject: list[str] = []
        self.costs: list[Expression] = []
        self._blocks: dict[str, list[_Block]] = {"variable": [], "row": []}
        # By block, the columns of `Arrays`.
        self._variables: list[tuple[Floats, Ints]] = []
        self._rows: list[tuple[Floats, Floats, Bools]] = []
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def __str__(self) -> str:
        counts = Counter[str]()
        for what, blocks in self._blocks.items():
            for block in blocks:
                counts[f"{what} {block.name}"] += block.size
        return "\n".join(f"{name}: {count:,}" for name, count in counts.items() if count)

    def add_variables(
        self,
        name: str,
        cost: ArrayLike,
        upper: ArrayLike = 1.0,
        kind: Domain = Domain.WHOLE,
        label: Label | None = None,
    ) -> Ints:
        """One variable for each cost. Returns their numbers, in the shape of ``cost``."""
        costs = np.asarray(cost, float)
        numbers = self.variables + np.arange(costs.size)
        self.costs.append(Expression(numbers, costs.ravel()))
        uppers = np.full(costs.shape, upper, float)
        self._variables.append((uppers.ravel(), np.full(costs.size, kind)))
        self._blocks["variable"].append(_Block(name, costs.size, self.subject, label))
        self.variables += costs.size
        return numbers.reshape(costs.shape)

    def add_rows(
        self,
        name: str,
        count: int,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        is_limit: ArrayLike = False,
        label: Label | None = None,
    ) -> Ints:
        """Empty constraints. ``is_limit`` marks a user's limit, which a plan may miss by a hair."""
        lowers = np.full(count, lower, float)
        uppers = np.full(count, upper, float)
        self._rows.append((lowers, uppers, np.full(count, is_limit, bool)))
        self._blocks["row"].append(_Block(name, count, self.subject, label))
        numbers = self.rows + np.arange(count)
        self.rows += count
        return numbers

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor x variable to rows. The three arguments broadcast against each other."""
        row, variable, factor = map(np.ravel, np.broadcast_arrays(rows, variables, factors))
        self._terms.append((row.astype(np.int64), variable.astype(np.int64), factor.astype(float)))

    def names(self, what: str) -> Iterator[tuple[str, list[str]]]:
        """For each ``variable`` or each ``row``: its block's name, and words that say which."""
        for name, size, subject, label in self._blocks[what]:
            for place in range(size):
                yield name, subject + ([label(place)] if label else [])

    def upper_bounds(self) -> Floats:
        """The upper bound of each variable."""
        return np.concatenate([upper for upper, _ in self._variables])

    def arrays(self) -> Arrays:
        """The model as it stands, with repeated terms summed."""
        row, variable, factor = map(np.concatenate, zip(*self._terms, strict=True))
        width = max(self.variables, 1)
        cells, cell_of = np.unique(row * width + variable, return_inverse=True)
        sums = np.bincount(cell_of, factor, len(cells)).astype(float)
        row, variable = np.divmod(cells[sums != 0], width)
        factor = sums[sums != 0]
        objective = Expression.sum(self.costs)
        cost = np.bincount(objective.variables, objective.factors, self.variables).astype(float)
        upper, kind = map(np.concatenate, zip(*self._variables, strict=True))
        row_lower, row_upper, is_limit = map(np.concatenate, zip(*self._rows, strict=True))
        return Arrays(cost, upper, kind, row_lower, row_upper, is_limit, row, variable, factor)
