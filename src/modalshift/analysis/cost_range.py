"""What is known of an optimum that may not be proven."""

import math
from typing import NamedTuple

from modalshift.model import Result, Status
from modalshift.solvers.conclusion import PROOF_GAP


class CostRange(NamedTuple):
    """An optimum lies from ``low`` to ``high``. Both are inf if it is proven that there is no plan.

    ``high`` is the cost of a plan, and inf if none is known.
    """

    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def of(cls, result: Result | None) -> "CostRange":
        """What a solve has shown. None stands for one that was not run."""
        if result is None:
            return cls()
        if result.status == Status.INFEASIBLE:
            return cls(math.inf, math.inf)
        low = -math.inf if result.bound is None else result.bound
        return cls(low, math.inf if result.total_cost is None else result.total_cost)

    @property
    def is_proven(self) -> bool:
        """Whether the two ends meet."""
        if math.isinf(self.high):
            return self.low == self.high
        return self.high - self.low <= PROOF_GAP * abs(self.high)

    def narrowed(self, low: float = -math.inf, high: float = math.inf) -> "CostRange":
        """The range with a further bound or plan. A proven one stays as it is."""
        if self.is_proven:
            return self
        high = min(self.high, high)
        return CostRange(min(max(self.low, low), high), high)

    def plus(self, amount: float) -> "CostRange":
        """The range moved by an amount."""
        return CostRange(self.low + amount, self.high + amount)

    def minus(self, other: "CostRange") -> "CostRange":
        """The range of the difference: one point if both are, and endless if one has no plan."""
        if self.low == math.inf:
            return self
        if not (self.is_proven and other.is_proven):
            return CostRange(self.low - other.high, self.high - other.low)
        difference = self.high - other.high
        if abs(difference) <= PROOF_GAP * abs(self.high):
            difference = 0.0
        return CostRange(difference, difference)

    def cells(self, name: str) -> dict[str, float]:
        """The columns NAME, NAME_low and NAME_high. The first is NaN unless proven and finite."""
        value = self.high if self.is_proven and math.isfinite(self.high) else math.nan
        return {name: value, f"{name}_low": self.low, f"{name}_high": self.high}
