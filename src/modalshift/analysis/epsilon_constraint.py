"""The epsilon-constraint method: minimise the cost under an ever tighter limit on CO2 or time."""

from collections.abc import Callable

import numpy as np

from modalshift.model import Evaluation, InputError, Result
from modalshift.model.tolerance import TOLERANCE

MOST_POINTS = 2000
#: Figures that differ by less than this share differ only by rounding.
_ROUNDING = 1e-11
#: The last limit of a sample is raised by this share, so that rounding cannot exclude its plan.
_LAST_LIMIT_SLACK = 1e-12


class EpsilonConstraint:
    """A search for the plans that no other beats on both cost and a second objective.

    Parameters
    ----------
    cheapest
        The result without a limit, from which the search starts.
    solve_within
        Solves under a limit on the second objective.
    objective
        A plan's value of that objective.
    lowest_limit
        No limit below this is tried.

    Attributes
    ----------
    evaluations
        The plans found so far. Each costs more than the one before, and keeps a tighter limit.
    proven
        Whether every solve so far was proven.
    """

    def __init__(
        self,
        cheapest: Result,
        solve_within: Callable[[float], Result],
        objective: Callable[[Evaluation], float],
        lowest_limit: float = 0.0,
    ) -> None:
        self.evaluations = [cheapest.evaluation] if cheapest.evaluation else []
        self.proven = cheapest.proven
        self._solve_within = solve_within
        self._objective = objective
        self._lowest_limit = lowest_limit

    def run(self, points: int | None, solve_extreme: Callable[[], Result]) -> None:
        """Find every plan, or with ``points`` the plans at that many evenly spaced limits.

        ``solve_extreme`` finds the plan whose objective is the last of those limits.
        """
        if not self.evaluations:
            return
        if points:
            self._sample(points, solve_extreme())
            return
        while tighter := self._best_within(self._just_below(self.evaluations[-1])):
            self._keep(tighter)

    def _sample(self, points: int, extreme: Result) -> None:
        self.proven &= extreme.proven
        cheapest = self.evaluations[0]
        highest = self._objective(cheapest)
        lowest = self._objective(extreme.evaluation or cheapest) * (1 + _LAST_LIMIT_SLACK)
        for limit in np.linspace(highest, lowest, points)[1:].tolist():
            if limit > self._just_below(self.evaluations[-1]):
                continue  # The last plan keeps this limit too.
            evaluation = self._best_within(limit)
            if evaluation is None:
                # Shipments that share a capacity cannot all do as well as each one alone.
                self._keep(self._tightest_above(limit))
                return
            self._keep(evaluation)

    def _tightest_above(self, too_tight: float) -> Evaluation:
        """The plan with the least objective, by bisection from a limit that no plan keeps."""
        tightest = self.evaluations[-1]
        while tighter := self._best_within(self._just_below(tightest)):
            tightest = tighter
            halfway = (too_tight + self._objective(tightest)) / 2
            if tighter_still := self._best_within(halfway):
                tightest = tighter_still
            else:
                too_tight = halfway
        return tightest

    def _best_within(self, limit: float) -> Evaluation | None:
        if limit < self._lowest_limit:
            return None
        result = self._solve_within(limit)
        self.proven &= result.proven
        return result.evaluation

    def _just_below(self, evaluation: Evaluation) -> float:
        """A limit that this plan breaks, although a limit may be passed by the tolerance."""
        return self._objective(evaluation) * (1 - _ROUNDING) - 2 * TOLERANCE

    def _keep(self, evaluation: Evaluation) -> None:
        if len(self.evaluations) == MOST_POINTS:
            raise InputError(f"the curve has over {MOST_POINTS} plans; give a number of points")
        # An unproven plan, or one that only tied, gives way to a tighter one that is no dearer.
        no_cheaper = evaluation.gross_cost * (1 - _ROUNDING)
        while self.evaluations and self.evaluations[-1].gross_cost >= no_cheaper:
            self.evaluations.pop()
        self.evaluations.append(evaluation)
