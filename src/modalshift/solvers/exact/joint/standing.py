"""Where a search for many demands stands: its best plan, and a bound on all plans."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from modalshift.solvers.conclusion import PROOF_GAP, closes
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits


class Finding(NamedTuple):
    """A plan, which may pass a limit, and a lower bound on the node in hand."""

    plan: list[Column] | None = None
    bound: float = 0.0


class Standing:
    """The best plan, and the bounds of the node in hand and of all the others.

    Attributes
    ----------
    node_bound
        It is inf if the node holds no plan which is still to be seen.
    other_bound
        Gives the least bound of the other nodes.
    """

    def __init__(self, pool: Pool, limits: Limits) -> None:
        self._pool = pool
        self._limits = limits
        self.best: list[Column] | None = None
        self.cost = math.inf
        self.node_bound = 0.0
        self.other_bound: Callable[[], float] = lambda: math.inf

    @property
    def bound(self) -> float:
        """A lower bound on every plan."""
        return min(self.node_bound, self.other_bound(), self.cost)

    @property
    def is_closed(self) -> bool:
        """Whether the node in hand holds no cheaper plan than the best."""
        return closes(self.node_bound, self.cost)

    def is_beaten(self, bound: float) -> bool:
        """Whether a node can hold neither a cheaper plan nor a tie."""
        return bound == math.inf or bound > self.cost * (1 + PROOF_GAP) + PROOF_GAP

    def gap_to(self, bound: float) -> float:
        """How far above a bound a plan may cost, and still tie with the best."""
        return max(self.cost * (1 + PROOF_GAP) - bound, 0.0) + PROOF_GAP

    def raise_bound(self, bound: float) -> None:
        """Take a bound on the node in hand, if it is the best so far."""
        self.node_bound = max(self.node_bound, bound)

    def offer(self, chosen: Sequence[Column] | None) -> None:
        """Keep a plan if it is valid and the best so far."""
        pool = self._pool
        is_better = chosen and (not self.best or pool.prefers(chosen, self.best))
        if chosen and is_better and not pool.passed_rows(chosen):
            self.best = list(chosen)
            self.cost = pool.totals(chosen).cost
            for column in chosen:
                pool.add(column.demand, column.legs)
        self.report()

    def follow(self, findings: Iterable[Finding]) -> None:
        """Take some findings in turn, until the node in hand is closed."""
        for plan, bound in findings:
            self.raise_bound(bound)
            self.offer(plan)
            if self.is_closed:
                return

    def report(self) -> None:
        """Show the progress."""
        self._limits.report(self.cost, self.bound)
