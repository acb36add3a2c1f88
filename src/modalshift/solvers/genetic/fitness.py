"""Step 2: the cost of every chromosome, and how far it breaks the rules."""

import numpy as np

from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.problem import TOLERANCE
from modalshift.solvers.corridor import Corridor


class Fitness:
    """Eq 1 and the constraints as look-up tables over (leg, mode before, mode)."""

    def __init__(self, corridor: Corridor) -> None:
        cost, time, broken, gated = corridor.steps()
        legs, self._modes = corridor.link.shape
        self._corridor = corridor
        self._figures = np.stack([cost, time, broken]).reshape(3, -1)
        self._gated = gated.ravel()
        self._first = np.arange(legs) * self._modes**2
        self._ones = np.ones(legs)
        self.dearest = max(float(cost.max(axis=(1, 2)).sum() + corridor.investment.sum()), 1.0)

    def assess(self, modes: Ints, invests: Bools, repair: bool) -> tuple[Floats, Floats]:
        """Cost, and violation: hours outside the window plus the count of other broken rules.

        With ``repair``, ``invests`` is first overwritten with what the modes need.
        """
        corridor = self._corridor
        step = modes + self._first
        step[:, 1:] += modes[:, :-1] * self._modes
        cost, time, broken = self._figures.take(step, axis=1) @ self._ones
        needed = self._gated.take(step[:, 1:])
        if repair:
            invests[:] = needed
        else:
            broken += (needed > invests) @ self._ones[1:]
        missed = np.maximum(corridor.earliest_h - time, time - corridor.latest_h)
        broken += np.where(missed > TOLERANCE, missed, 0.0)
        return cost + invests @ corridor.investment, broken
