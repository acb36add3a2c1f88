"""Find each job's best route under a tariff."""

import math
import os
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.atlas import atlas_of
from modalshift.solvers.exact.graph import Prices, graph_of, terms_of
from modalshift.solvers.exact.joint.pool import Legs, Pool
from modalshift.solvers.exact.joint.tariff import Tariff
from modalshift.solvers.exact.kernel.batch import ORDER, SHARED_TREES, route_all
from modalshift.solvers.exact.kernel.graph import TERMS
from modalshift.solvers.exact.rounds import new_search
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits

#: A batch ends at this many jobs, or when its trees have this many states.
_BATCH_JOBS, _BATCH_STATES = 1000, 100_000
_LABELS, _LEGS_EACH, _MOST_THREADS = 50_000, 100, 4
#: A batch with fewer jobs times states than this takes less time than handing it to a thread.
_THREAD_WORK = 500
#: On a large network, fewer jobs to one destination are better off with small trees of their own.
_FEWEST_SHARING = 8
#: A job's number, a lower bound on its cost for a unit, its legs, and any reason to stop.
Routed = tuple[int, float, Legs, str]


class _Task(NamedTuple):
    """Some jobs to route. As a batch, they have their terms, and the gates and tolls of all."""

    jobs: Ints
    terms: Records
    prices: Prices | None


@dataclass(frozen=True)
class Sweep:
    """A tariff, a lower bound on each job's cost under it, and the bound that they make."""

    tariff: Tariff
    least: Floats
    bound: float
    note: str


class Pricer:
    """Routes the jobs in batches, on several threads. Their number changes no result."""

    def __init__(self, pool: Pool) -> None:
        self._pool, network = pool, pool.problem.network
        self._atlas, unit = atlas_of(network), Prices(1.0, 0.0, 0.0, np.empty(0))
        self._terms = np.array(
            [terms_of(network, pool.problem.policy, job.heaviest, unit) for job in pool.jobs], TERMS
        )
        sharing = Counter(self._terms["destination"].tolist())
        #: The jobs that a batch cannot be expected to finish.
        self._alone = np.array(
            [
                self._atlas.is_large and sharing[city] < _FEWEST_SHARING
                for city in self._terms["destination"].tolist()
            ]
        )

    def sweep(self, tariff: Tariff, limits: Limits, known: Floats | None = None) -> Sweep:
        """Add each job's best route to the pool, unless it saves nothing on a ``known`` cost."""
        pool, least, note = self._pool, np.zeros(len(self._pool.jobs)), ""
        for number, bound, legs, why in self._routes(tariff, limits):
            least[number], note = bound * tariff.units[number], why or note
            if legs[0] and (known is None or least[number] < known[number] * (1 - 1e-6)):
                pool.add(number, legs)
        return Sweep(tariff, least, tariff.constant + float(least.sum()), note)

    def _routes(self, tariff: Tariff, limits: Limits) -> Iterator[Routed]:
        running = [limits := limits.portion()]

        def alone(number: int) -> Routed:
            # No one job may use up the time, or the others would be left without a route.
            running.append(own := limits.portion(0.5))
            found = find_route(tariff.view(number), own, break_ties=False)
            return (
                number,
                min(found.bound, found.cost),
                (found.route, found.repetitions),
                found.note,
            )

        def work(task: _Task) -> list[Routed]:
            numbers, _, prices = task
            done = [] if prices is None or limits.expired else self._batch(tariff, task, prices)
            rest = sorted(set(numbers.tolist()) - {each[0] for each in done})
            return done + [alone(number) for number in rest if not limits.expired]

        tasks = list(self._tasks(tariff))
        if len(tasks) == 1 or len(self._terms) * self._atlas.states < _THREAD_WORK * len(tasks):
            for task in tasks:
                yield from work(task)
            return
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            try:
                for routed in threads.map(work, tasks):
                    yield from routed
            finally:  # After an exception, such as Ctrl-C, the threads must end too.
                for each in running:
                    each.deadline = 0.0
                threads.shutdown(cancel_futures=True)

    def _tasks(self, tariff: Tariff) -> Iterator[_Task]:
        """Batches of jobs that pay the same tolls, in order of tax and destination."""
        terms = self._terms.copy()
        by_tolls: dict[object, tuple[Prices, list[int]]] = {}
        for cases, jobs in self._pool.jobs_of_cases.items():
            prices = tariff.market(cases)
            for name in ("per_cost", "per_kg", "tax"):
                terms[name][jobs] = getattr(prices, name)
            key = cases if len(prices.tolls.link) else None
            by_tolls.setdefault(key, (prices, []))[1].extend(jobs)
        for rate in ("early_rate", "late_rate", "wait_rate"):
            terms[rate][(terms["per_cost"] == 0) & (terms[rate] < math.inf)] = 0.0
        most_trees = max(_BATCH_STATES // self._atlas.states, 1)
        for prices, jobs in by_tolls.values():
            numbers = np.array(jobs)[~self._alone[jobs]]
            destination, per_kg = terms["destination"][numbers], terms["per_kg"][numbers]
            order = np.lexsort([destination, per_kg])
            is_new = np.diff(destination[order], prepend=-1) != 0
            is_new |= np.diff(per_kg[order], prepend=-1) != 0
            batch = (np.cumsum(is_new) - 1) // most_trees + np.arange(len(order)) // _BATCH_JOBS
            for own in np.split(numbers[order], np.flatnonzero(np.diff(batch)) + 1):
                if len(own):
                    yield _Task(own, terms[own], prices)
        for number in np.flatnonzero(self._alone):
            yield _Task(np.array([number]), terms[:0], None)

    def _batch(self, tariff: Tariff, task: _Task, prices: Prices) -> list[Routed]:
        numbers, terms = task.jobs, task.terms
        orders = np.zeros(len(numbers), ORDER)
        orders["cost"], orders["first"], orders["last"] = (
            math.nan,
            tariff.first_gate[numbers],
            tariff.first_gate[numbers + 1],
        )
        legs = np.empty((_LEGS_EACH * len(numbers) + self._atlas.states, 2), np.int32)
        own = prices._replace(gate=prices.gate.copy())
        graph = graph_of(self._pool.problem.network, self._atlas, terms[:1].copy(), own)
        with self._atlas.forest(SHARED_TREES) as forest:
            stamp = self._atlas.stamp(SHARED_TREES * len(numbers))
            route_all(
                graph,
                new_search(graph, _LABELS),
                forest,
                terms,
                orders,
                tariff.charges,
                legs,
                stamp,
            )
        links, taken = legs[: orders["stop"].max()].T.tolist()
        return [
            (number, cost, (tuple(links[start:stop]), tuple(taken[start:stop])), "")
            for number, (cost, _, _, start, stop) in zip(
                numbers.tolist(), orders.tolist(), strict=True
            )
            if not math.isnan(cost)
        ]
