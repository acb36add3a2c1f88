"""The pricing problem: each demand's best route in a Lagrangian relaxation."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.graph import Charges, Prices, graph_of
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.batch import REQUEST, SHARED_TREES, Batch, route_all
from modalshift.solvers.exact.kernel.graph import TERMS, Graph
from modalshift.solvers.exact.kernel.labels import LEG
from modalshift.solvers.exact.route import Found, find_route, new_search
from modalshift.solvers.limits import Limits

#: A batch has room for so many legs for each demand, and for one route of any length.
_LEGS_EACH = 100
#: A route is worth keeping if it is cheaper than the known ones by this share.
_LEAST_SAVING = 1e-6
#: A batch ends at so many demands, or when its trees have so many states.
_BATCH_DEMANDS = 1000
_BATCH_STATES = 100_000
#: The labels and the work that a demand gets in a batch. With more, it is searched alone.
_BATCH_LABELS = 50_000
_BATCH_WORK = 100_000
#: On a large network, fewer demands to one destination are better off with trees of their own.
_FEWEST_SHARING_TREES = 8
#: A batch with fewer demands times states takes less time than handing it to a thread.
_LEAST_THREAD_WORK = 500
#: The share of the time left that one demand's search may take.
ONE_ROUTE_SHARE = 0.5


class PricingRound(NamedTuple):
    """A relaxation, a lower bound on each demand's cost in it, and the bound that they make."""

    lagrangian: Lagrangian
    least_costs: Floats
    bound: float
    note: str


class Task(NamedTuple):
    """Some demands with one commodity and common ``charges``, or one that is searched alone."""

    demands: Ints
    terms: Records
    charges: Charges


class Pricer:
    """Routes the demands in batches, on several threads. Their number changes no result."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        unpriced = Prices(per_cost=1.0, per_kg=0.0, tax=0.0, charges=Charges(np.empty(0)))
        terms = [pool.terms(demand, unpriced) for demand in range(len(pool.demands))]
        self._terms = np.array(terms, TERMS)
        destinations = self._terms["destination"]
        few_share_trees = np.bincount(destinations)[destinations] < _FEWEST_SHARING_TREES
        numbers = {cache: number for number, cache in enumerate(dict.fromkeys(pool.cache_of))}
        #: By demand: a number that is the same where the links have the same figures.
        self._commodity = np.array([numbers[cache] for cache in pool.cache_of])
        self._goes_alone = few_share_trees & pool.cache.is_large

    def price(
        self, lagrangian: Lagrangian, limits: Limits, known_costs: Floats | None = None
    ) -> PricingRound:
        """Add each demand's best route to the pool, unless it saves nothing on its known cost."""
        pool = self.pool
        least_costs = np.zeros(len(pool.demands))
        note = ""
        for demand, found in self._route_all(lagrangian, limits):
            cost = least_costs[demand] = min(found.bound, found.cost) * lagrangian.units[demand]
            note = found.note or note
            saves = known_costs is None or cost < known_costs[demand] * (1 - _LEAST_SAVING)
            if found.legs[0] and saves:
                pool.add(demand, found.legs)
        least_costs = np.minimum(least_costs, lagrangian.unserved_costs())
        total = lagrangian.constant + float(least_costs.sum())
        return PricingRound(lagrangian, least_costs, total, note)

    def _route_all(self, lagrangian: Lagrangian, limits: Limits) -> Iterator[tuple[int, Found]]:
        """Each demand that there is time for, with its best route and the figures for one unit."""
        limits = limits.portion()
        clocks = [limits]

        def work(task: Task) -> dict[int, Found]:
            routed = {} if limits.expired else self._route_batch(lagrangian, task)
            for demand in sorted(set(task.demands.tolist()) - routed.keys()):
                if not limits.expired:
                    # No one demand may use up the time, or the others would have no route.
                    clock = limits.portion(ONE_ROUTE_SHARE)
                    clocks.append(clock)
                    view = self.pool.view(demand, lagrangian.prices_of(demand))
                    routed[demand] = find_route(view, clock, break_ties=False)
            return routed

        tasks = list(self.tasks(lagrangian))
        work_each = len(self._terms) * self.pool.cache.states / len(tasks)
        if len(tasks) == 1 or work_each < _LEAST_THREAD_WORK:
            for task in tasks:
                yield from work(task).items()
            return
        with ThreadPoolExecutor(min(os.cpu_count() or 1, self.pool.most_threads)) as threads:
            try:
                for routed in threads.map(work, tasks):
                    yield from routed.items()
            finally:  # After an exception, such as Ctrl-C, the threads must end too.
                for clock in clocks:
                    clock.deadline = 0.0
                threads.shutdown(cancel_futures=True)

    def tasks(self, lagrangian: Lagrangian) -> Iterator[Task]:
        """Batches of demands with the same charges and commodity, then those that go alone."""
        terms = self._terms.copy()
        groups: dict[int, tuple[Charges, list[int]]] = {}
        for cases, demands in self.pool.demands_in.items():
            prices = lagrangian.prices(cases)
            terms["per_cost"][demands] = prices.per_cost
            terms["per_kg"][demands] = prices.per_kg
            terms["tax"][demands] = prices.tax
            # Cases without charges of their own share one object.
            _, group = groups.setdefault(id(prices.charges), (prices.charges, []))
            group += demands
        for rate in ("early_rate", "late_rate", "time_rate", "wait_rate"):
            terms[rate][(terms["per_cost"] == 0) & (terms[rate] < math.inf)] = 0.0

        for charges, group in groups.values():
            together = np.array(group)[~self._goes_alone[group]]
            for commodity in np.unique(self._commodity[together]):
                for batch in self._batches(together[self._commodity[together] == commodity], terms):
                    yield Task(batch, terms[batch], charges)
        for demand in np.flatnonzero(self._goes_alone):
            charges = lagrangian.prices(self.pool.demands[demand].cases).charges
            yield Task(np.array([demand]), terms[[demand]], charges)

    def _batches(self, demands: Ints, terms: Records) -> list[Ints]:
        """Demands in order of their price of CO2 and their destination, cut into batches."""
        destination = terms["destination"][demands]
        per_kg = terms["per_kg"][demands]
        order = np.lexsort([destination, per_kg])
        needs_new_trees = np.diff(destination[order], prepend=-1) != 0
        needs_new_trees |= np.diff(per_kg[order], prepend=-1) != 0
        most_trees = max(_BATCH_STATES // self.pool.cache.states, 1)
        ended_by_trees = (np.cumsum(needs_new_trees) - 1) // most_trees
        ended_by_demands = np.arange(len(order)) // _BATCH_DEMANDS
        starts = np.flatnonzero(np.diff(ended_by_trees + ended_by_demands)) + 1
        return np.split(demands[order], starts)

    def batch_of(
        self, lagrangian: Lagrangian, task: Task, stamps_each: int, work: int
    ) -> tuple[Graph, Batch]:
        """A task as the kernel takes it."""
        cache = self.pool.cache_of[task.demands[0]]
        requests = np.zeros(len(task.demands), REQUEST)
        requests["cost"] = math.nan
        requests["first_charge"] = lagrangian.first_own_charge[task.demands]
        requests["end_charge"] = lagrangian.first_own_charge[task.demands + 1]
        batch = Batch(
            terms=task.terms,
            requests=requests,
            charges=lagrangian.own_charges,
            legs=np.empty(_LEGS_EACH * len(requests) + cache.states, LEG),
            first_stamp=cache.stamp(stamps_each * len(requests)),
            work=work,
        )
        case = self.pool.case_of(task.demands[0])
        # The kernel writes to the graph's terms and charges.
        charges = task.charges._replace(by_step=task.charges.by_step.copy())
        return graph_of(case, cache, task.terms[:1].copy(), charges), batch

    def _route_batch(self, lagrangian: Lagrangian, task: Task) -> dict[int, Found]:
        """Those of a task's demands whose searches end quickly under shared trees."""
        if self._goes_alone[task.demands[0]]:
            return {}
        cache = self.pool.cache_of[task.demands[0]]
        graph, batch = self.batch_of(lagrangian, task, SHARED_TREES, _BATCH_WORK)
        requests = batch.requests
        with cache.forest(SHARED_TREES) as forest:
            route_all(graph, new_search(graph, _BATCH_LABELS), forest, batch)

        legs = batch.legs[: requests["end_leg"].max()]
        links = legs["link"].tolist()
        repetitions = legs["repetition"].tolist()
        answers = requests[["cost", "first_leg", "end_leg"]].tolist()
        routed = {}
        for demand, (cost, first, end) in zip(task.demands.tolist(), answers, strict=True):
            if not math.isnan(cost):
                route = (tuple(links[first:end]), tuple(repetitions[first:end]))
                routed[demand] = Found(route, cost, bound=cost)
        return routed
