"""Transfers and terminals: what a change of mode takes, and where it can be made."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modalshift.model.errors import require_figure
from modalshift.model.index import CHANGE, Records


@dataclass(frozen=True)
class Transfer:
    """What one change of mode takes.

    Attributes
    ----------
    cost_per_t, co2_kg_per_t
        Money and kg of CO2 for each ton.
    time_h, time_h_per_t
        Hours for each shipment, and more for each of its tons.
    """

    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    time_h_per_t: float = 0.0

    def hours(self, tons: float) -> float:
        """How long it takes for a shipment."""
        return self.time_h + tons * self.time_h_per_t

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_figure(f"a transfer's {name}", value)


#: Keyed by (city or None for any city, mode before, mode after).
Transfers = Mapping[tuple[str | None, str, str], Transfer]


@dataclass(frozen=True)
class Terminal:
    """The mode pairs that a city can already join, and the price of opening the others.

    An ``investment`` of None means that the city cannot be upgraded. ``capacity_t`` limits the
    tons that change their mode or their service there.
    """

    investment: float | None
    existing: frozenset[frozenset[str]] = frozenset()
    capacity_t: float = math.inf

    def __post_init__(self) -> None:
        require_figure("an investment", self.investment or 0.0)
        if self.capacity_t != math.inf:
            require_figure("a terminal's capacity_t", self.capacity_t)


def all_pairs(modes: Iterable[str]) -> frozenset[frozenset[str]]:
    """The ``existing`` of a terminal that can already join any two of these modes."""
    return frozenset(map(frozenset, itertools.combinations(modes, 2)))


def changes_table(
    modes: Sequence[str], transfer: Callable[[str, str], tuple[Transfer, bool] | None]
) -> Records:
    """A city's changes by [mode before, mode after], as its `Network.transfer` gives them."""
    table = np.zeros((len(modes), len(modes)), CHANGE)
    for i, before in enumerate(modes):
        for j, after in enumerate(modes):
            found = transfer(before, after)
            change = table[i, j]
            change["possible"] = found is not None or before == after
            if found:
                figures, change["gated"] = found
                for figure, value in vars(figures).items():
                    change[figure] = value
    return table
