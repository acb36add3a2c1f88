"""The figures of many plans at once, and a count of the plans that an algorithm prices."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import Evaluation, Plan, Problem
from modalshift.model.errors import require_choice
from modalshift.model.index import Bools, Floats

#: The objectives of a front, each with its field of a `Priced` and of an `Evaluation`.
OBJECTIVES = {"cost": "untaxed_cost", "co2": "co2_kg", "time": "time_h"}


class Priced(NamedTuple):
    """The totals of some plans, as arrays. Each plan builds just what its routes need.

    With scenarios, the costs and the CO2 are expected values, and the violations are sums.

    Attributes
    ----------
    cost, untaxed_cost
        The total cost, and the same without the cost of carbon.
    time_h, co2_kg
        The last arrival, which a corridor counts from the release. And the emissions.
    missed_h
        The hours by which the shipments together miss the hard sides of their windows.
    broken
        On a corridor, the closed links and impossible transfers. In an encoding, the shipments
        that reach no destination. The other figures leave those out.
    excess
        For each limit that shipments share, by its name: the tons, kg or money above it.
    """

    cost: Floats
    time_h: Floats
    co2_kg: Floats
    missed_h: Floats
    broken: Floats
    untaxed_cost: Floats
    excess: Mapping[str, Floats]

    @property
    def violations(self) -> Floats:
        """``missed_h``, ``broken`` and each ``excess``, along a last axis. A rule kept is 0."""
        return np.stack([self.missed_h, self.broken, *self.excess.values()], axis=-1)

    @property
    def valid(self) -> Bools:
        """Which plans keep every rule."""
        return np.logical_not(self.violations.any(axis=-1))

    def objectives(self, names: Sequence[str]) -> Floats:
        """Some of ``cost`` (untaxed), ``co2`` and ``time``, along a last axis."""
        for name in names:
            require_choice("objective", name, OBJECTIVES)
        return np.stack([getattr(self, OBJECTIVES[name]) for name in names], axis=-1)


class OutOfEvaluations(BaseException):
    """Raised inside a run that has used up its evaluations. ``except Exception`` misses it."""


class Meter:
    """Counts the plans that one run prices, and keeps the best of those that are valid.

    Attributes
    ----------
    count
        The plans so far. Those of another problem count too, but are not kept.
    improvements
        The pair [count, cost] for each valid plan that was cheaper than all before it.
    """

    def __init__(self, problem: Problem, most: float, objectives: Sequence[str] = ()) -> None:
        self.count = 0
        self.improvements: list[list[float]] = []
        self._fingerprint = problem.fingerprint
        self._most = most
        self._objectives = objectives
        self._front = np.empty((0, len(objectives)))
        self._best: list[Callable[[], Plan | None]] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count what the block prices."""
        token = _RUNNING.set(self)
        try:
            yield
        finally:
            _RUNNING.reset(token)

    def best_plans(self) -> list[Plan]:
        """The cheapest plan so far or, with objectives, each that no other beats on them all."""
        return [plan for make in self._best if (plan := make())]

    def add(
        self, problem: Problem, priced: Priced, plan_at: Callable[[int], Callable[[], Plan | None]]
    ) -> None:
        """Count a batch as far as the evaluations reach, and end the run if it is longer."""
        is_valid = np.ravel(priced.valid)
        counted = int(min(len(is_valid), self._most - self.count))
        places = np.flatnonzero(is_valid[:counted])
        if len(places) and problem.fingerprint == self._fingerprint:
            if not self._objectives:
                self._keep_cheapest(places.tolist(), np.ravel(priced.cost)[places], plan_at)
            elif self._most < math.inf:  # Otherwise the run hands in its own front.
                points = priced.objectives(self._objectives).reshape(len(is_valid), -1)
                self._keep_front(places.tolist(), points[places], plan_at)
        self.count += counted
        if counted < len(is_valid):
            raise OutOfEvaluations

    def _keep_cheapest(self, places: list[int], costs: Floats, plan_at: Callable[..., Any]) -> None:
        least = self.improvements[-1][1] if self.improvements else math.inf
        least_before = np.minimum.accumulate(np.append(least, costs))[:-1]
        for number in np.flatnonzero(costs < least_before).tolist():
            self.improvements.append([self.count + places[number] + 1, costs.item(number)])
            self._best = [plan_at(places[number])]

    def _keep_front(self, places: list[int], points: Floats, plan_at: Callable[..., Any]) -> None:
        import moocore

        known = len(self._front)
        points = np.concatenate([self._front, points])
        kept = np.flatnonzero(moocore.is_nondominated(points)).tolist()
        self._front = points[kept]
        self._best = [self._best[i] if i < known else plan_at(places[i - known]) for i in kept]


_RUNNING = ContextVar[Meter | None]("meter", default=None)


def count_batch(
    problem: Problem, priced: Priced, vectors: Any, plan_of: Callable[[Any], Plan | None]
) -> None:
    """Tell any running `Meter` that some vectors were priced. The caller may then change them."""
    if meter := _RUNNING.get():
        meter.add(problem, priced, lambda place: partial(plan_of, copy.copy(vectors[place])))


def count_plan(problem: Problem, evaluation: Evaluation, plan: Plan) -> None:
    """`count_batch` for one plan."""
    if _RUNNING.get():
        priced = Priced(
            cost=np.array(evaluation.total_cost),
            time_h=np.array(evaluation.time_h),
            co2_kg=np.array(evaluation.co2_kg),
            missed_h=np.array(0.0),
            broken=np.array(len(evaluation.violations)),
            untaxed_cost=np.array(evaluation.untaxed_cost),
            excess={},
        )
        count_batch(problem, priced, [plan], lambda same: same)
