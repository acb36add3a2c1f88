"""Good plans and bounds for many jobs, long before branch and price could have any."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from modalshift.model.index import Ints
from modalshift.solvers.exact.joint.approximate import Approximate
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.exact.joint.tariff import Relaxed, Tariff
from modalshift.solvers.limits import Limits

#: A plan, if one was made, and a lower bound on all plans.
Step = tuple[list[Column] | None, float]
_STEPS, _MOST_ROUNDS, _MOVES = 300, 200, 2e7
#: The bound has settled when it is this close to the master, or has stopped rising by as much.
_SETTLED = 1e-4
#: A terminal this close to 0 or 1 is sure.
_SURE = 0.02
#: So many doubtful terminals are decided afresh at a time, until so many tries bring nothing.
_REGION, _PATIENCE = 16, 60


class HeadStart:
    """Column generation on an approximate master, with dives that decide the terminals."""

    def __init__(self, pool: Pool, pricer: Pricer, limits: Limits) -> None:
        self._pool, self._pricer, self._limits = pool, pricer, limits
        self._cities = np.flatnonzero(pool.investment > 0)

    def steps(self) -> Iterator[Step]:
        """Raise the bound until it settles, then improve the best design region by region."""
        master, bounds, limits = Approximate(self._pool), [0.0], self._limits
        for turn in range(1, _MOST_ROUNDS):
            root, bound = self._generate(master, {})
            bounds.append(max(bound, bounds[-1]))
            yield None, bound
            has_stalled = turn > 10 and bounds[-1] < bounds[-6] * (1 + _SETTLED)
            if limits.expired or has_stalled or abs(bound - root.objective) < _SETTLED * bound:
                break
            if turn in (2, 6) or turn % 12 == 0:
                yield from self._plans(*self._dive(master, root, {}, 3 if turn < 12 else 6), 0.1)
        if limits.expired:
            return
        best, relaxed = self._dive(master, root, {}, 10)
        yield from self._plans(best, relaxed, 0.5)

        doubtful = self._cities[np.minimum(root.built, 1 - root.built)[self._cities] > _SURE]
        rng, failures = np.random.default_rng(0), 0
        while failures < min(_PATIENCE, len(doubtful)) and not limits.expired:
            if relaxed.objective < bounds[-1] * (1 + 2 * _SETTLED):
                break
            decided = {int(city): bool(relaxed.built[city] > 0.5) for city in self._cities}
            wrong = np.abs(relaxed.built - root.built)[doubtful]
            first, *others = self._region(
                int(rng.choice(doubtful, p=wrong / wrong.sum())), doubtful
            )
            decided = {
                city: built != (city == first)
                for city, built in decided.items()
                if city not in others
            }
            trial, failures = copy.copy(best), failures + 1
            trial, found = self._dive(
                trial, trial.solve(decided, _STEPS, limits), decided, 3, prices=False
            )
            if found.objective < relaxed.objective * (1 - _SETTLED / 2) and not limits.expired:
                best, relaxed, failures = trial, found, 0
                yield from self._plans(best, relaxed, 0.5)
        yield from self._plans(best, relaxed, 4)

    def _generate(self, master: Approximate, decided: dict[int, bool]) -> tuple[Relaxed, float]:
        relaxed = master.solve(decided, _STEPS, self._limits)
        if self._limits.expired:
            return relaxed, 0.0
        known = master.least(master.priced(), master.allowed(decided))
        return relaxed, self._pricer.sweep(
            Tariff(self._pool, relaxed, decided), self._limits, known
        ).bound

    def _dive(
        self,
        master: Approximate,
        relaxed: Relaxed,
        decided: dict[int, bool],
        rounds: int,
        prices: bool = True,
    ) -> tuple[Approximate, Relaxed]:
        """Decide the least doubtful terminals, solve again, and go on until all are decided."""
        master, decided = copy.copy(master), dict(decided)
        for left in range(rounds, 0, -1):
            free = np.array([city for city in self._cities.tolist() if city not in decided], int)
            if self._limits.expired or not len(free):
                break
            doubt = np.minimum(relaxed.built[free], 1 - relaxed.built[free])
            sure = int(np.count_nonzero(doubt < _SURE))
            for city in free[np.argsort(doubt, kind="stable")][
                : sure + math.ceil((len(free) - sure) / left)
            ].tolist():
                decided[city] = bool(relaxed.built[city] > 0.5)
            if prices and left % 2:
                self._generate(master, decided)
            relaxed = master.solve(decided, _STEPS, self._limits)
        if self._pool.rows.has_limits and not self._limits.expired:
            if prices:
                self._generate(master, decided)
            relaxed = master.solve(decided, 2 * _STEPS, self._limits)
        return master, relaxed

    def _plans(self, master: Approximate, relaxed: Relaxed, effort: float) -> Iterator[Step]:
        pool, limits = self._pool, self._limits
        if limits.expired:
            return
        plan = round_plan(
            pool, relaxed.built > 0.5, relaxed.weights, limits, master.priced(gates=False)
        )
        yield plan, 0.0
        if plan and pool.rows.has_limits:
            yield master.repack(plan, min(effort * _MOVES, 1e5 * len(plan)), limits), 0.0

    def _region(self, city: int, doubtful: Ints) -> list[int]:
        """A city, and the doubtful ones that are the fewest links away."""
        network, wanted, queue, seen = (
            self._pool.problem.network,
            set(doubtful.tolist()),
            [city],
            {city},
        )
        for here in queue:
            if len(seen & wanted) >= _REGION:
                break
            heads = network.links["head"][slice(*network.index.first_out[here : here + 2])]
            queue += (new := sorted(set(heads.tolist()) - seen))
            seen.update(new)
        return [each for each in queue if each in wanted]
