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


class _Name(NamedTuple):
    kind: str
    subject: list[str]
    label: Label | None

    def each(self, count: int) -> Iterator[tuple[str, list[str]]]:
        for place in range(count):
            yield self.kind, self.subject + ([self.label(place)] if self.label else [])


class _Variables(NamedTuple):
    name: _Name
    cost: Floats
    upper: Floats
    kind: Domain


class _Rows(NamedTuple):
    name: _Name
    lower: Floats
    upper: Floats
    is_limit: Bools


class LinearModel:
    """Minimise a cost of 0 or more over bounded variables of 0 or more, added in named blocks.

    Printing a model shows how many variables and rows bear each name.

    Attributes
    ----------
    variables, rows
        How many it has.
    subject
        Whom the blocks that are added now belong to, such as a scenario and a shipment.
    """

    def __init__(self) -> None:
        self.variables = 0
        self.rows = 0
        self.subject: list[str] = []
        self._variable_blocks: list[_Variables] = []
        self._row_blocks: list[_Rows] = []
        self._terms: list[tuple[Ints, Ints, Floats]] = []
        self._more_costs: list[Expression] = []

    def __str__(self) -> str:
        counts = Counter[str]()
        for variables in self._variable_blocks:
            counts[f"variable {variables.name.kind}"] += len(variables.cost)
        for rows in self._row_blocks:
            counts[f"row {rows.name.kind}"] += len(rows.lower)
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
        uppers = np.full(costs.shape, upper, float)
        block = _Variables(_Name(name, self.subject, label), costs.ravel(), uppers.ravel(), kind)
        self._variable_blocks.append(block)
        numbers = self.variables + np.arange(costs.size)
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
        block = _Rows(
            name=_Name(name, self.subject, label),
            lower=np.full(count, lower, float),
            upper=np.full(count, upper, float),
            is_limit=np.full(count, is_limit, bool),
        )
        self._row_blocks.append(block)
        numbers = self.rows + np.arange(count)
        self.rows += count
        return numbers

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor x variable to rows. The three arguments broadcast against each other."""
        row, variable, factor = map(np.ravel, np.broadcast_arrays(rows, variables, factors))
        self._terms.append((row.astype(np.int64), variable.astype(np.int64), factor.astype(float)))

    def add_cost(self, cost: Expression) -> None:
        """Add to the cost of some variables."""
        self._more_costs.append(cost)

    def set_cost(self, cost: Expression) -> None:
        """Replace the objective."""
        self._variable_blocks = [
            block._replace(cost=np.zeros_like(block.cost)) for block in self._variable_blocks
        ]
        self._more_costs = [cost]

    def variable_names(self) -> list[tuple[str, list[str]]]:
        """For each variable: its kind, and words that say which of that kind it is."""
        return [
            name for block in self._variable_blocks for name in block.name.each(len(block.cost))
        ]

    def row_names(self) -> list[tuple[str, list[str]]]:
        """The same for each row."""
        return [name for block in self._row_blocks for name in block.name.each(len(block.lower))]

    def upper_bounds(self) -> Floats:
        """The upper bound of each variable."""
        return np.concatenate([block.upper for block in self._variable_blocks])

    def arrays(self) -> Arrays:
        """The model as it stands, with repeated terms summed."""
        row, variable, factor = map(np.concatenate, zip(*self._terms, strict=True))
        width = max(self.variables, 1)
        cells, cell_of = np.unique(row * width + variable, return_inverse=True)
        sums = np.bincount(cell_of, factor, len(cells)).astype(float)
        cells = cells[sums != 0]
        variables = self._variable_blocks
        rows = self._row_blocks
        cost = np.concatenate([block.cost for block in variables])
        for more in self._more_costs:
            np.add.at(cost, more.variables, more.factors)
        return Arrays(
            cost=cost,
            upper=self.upper_bounds(),
            kind=np.concatenate([np.full(len(block.cost), block.kind) for block in variables]),
            row_lower=np.concatenate([block.lower for block in rows]),
            row_upper=np.concatenate([block.upper for block in rows]),
            is_limit=np.concatenate([block.is_limit for block in rows]),
            row=cells // width,
            variable=cells % width,
            factor=sums[sums != 0],
        )
