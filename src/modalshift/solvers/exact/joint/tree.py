"""Branch and price on the terminals."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from modalshift.solvers.conclusion import PROOF_GAP, closes
from modalshift.solvers.exact.joint.candidates import candidates
from modalshift.solvers.exact.joint.head_start import HeadStart
from modalshift.solvers.exact.joint.master import Master
from modalshift.solvers.exact.joint.pool import Column, Pool
from modalshift.solvers.exact.joint.pricing import Pricer, Sweep
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.exact.joint.selection import Selection
from modalshift.solvers.exact.joint.tariff import Relaxed, Tariff
from modalshift.solvers.limits import Limits

_WHOLE = 1e-6
_CENTRAL_UNTIL_GAP = 1e-7
_HEURISTIC_NODES = 100
#: Within this gap, all the routes that could match the best plan are listed at once.
_SMALL_GAP = 0.002
_MOST_JOBS_FOR_SIMPLEX = 400
_UNLISTED = "too many routes are nearly as good to finish the proof"


class Tree:
    """A node is a set of decided terminals. Nodes are taken lowest bound first."""

    def __init__(self, pool: Pool, limits: Limits) -> None:
        self._pool, self._limits, self._pricer = pool, limits, Pricer(pool)
        self.best: list[Column] | None = None
        self.cost, self.note = math.inf, _UNLISTED
        self._open: list[tuple[float, int, dict[int, bool]]] = []
        self._rounded: set[tuple[bytes, int]] = set()
        #: Bounds of the node in hand, and of nodes that could be neither closed nor split.
        self._current, self._stuck = 0.0, math.inf

    @property
    def bound(self) -> float:
        """A lower bound on every plan that has not been ruled out."""
        return min(self._current, self._stuck, self._open[0][0] if self._open else math.inf)

    def search(self) -> None:
        """Run until every node is closed or the time is up."""
        pool, limits = self._pool, self._limits
        self._current = self._pricer.sweep(Tariff(pool, Relaxed(), {}), limits).bound
        if self._current == math.inf:
            return
        is_large = len(pool.jobs) > _MOST_JOBS_FOR_SIMPLEX
        if is_large and pool.rows.has_capacities:  # Routes for a first plan, in one sweep.
            tariff = Tariff(pool, Relaxed(), {})
            tariff.keep_off_capacities()
            self._pricer.sweep(tariff, limits.portion(0.3))
        self._offer(round_plan(pool, np.ones(len(pool.investment), bool), np.empty(0), limits))
        if is_large and closes(self._current, self.cost):
            return
        if is_large and all(pool.of_job):
            for plan, bound in HeadStart(pool, self._pricer, limits).steps():
                self._current = max(self._current, bound)
                self._offer(plan)
                if closes(self._current, self.cost):
                    return
        if limits.expired:
            return
        self._master = Master(pool, self._current or float(pool.investment.max()) or 1.0)
        serial = itertools.count(0, -1)
        self._open = [(self._current, next(serial), {})]
        while self._open and not limits.expired:
            self._current, _, decided = heapq.heappop(self._open)
            if not self._is_beaten(self._current):
                for child in self._explore(decided):
                    heapq.heappush(self._open, (self._current, next(serial), child))
            self._current = math.inf

    def _explore(self, decided: dict[int, bool]) -> list[dict[int, bool]]:
        """Bound a node, then close it or return its two children."""
        self._master.fix(decided)
        relaxed, priced = self._generate_columns(decided)
        if self._is_beaten(self._current):
            return []
        if relaxed is not None and priced is not None:
            self._round(relaxed)
            if self._pool.rows.has_limits and not decided:
                self._select_from_pool()
            doubt = np.minimum(relaxed.built, 1 - relaxed.built)
            # Capacities leave a gap in every node, which cuts close better in one model.
            at_once = self._pool.rows.has_capacities and not decided and doubt.max() > _WHOLE
            if at_once and self._close(priced):
                return []
            if doubt.max() > _WHOLE:
                city = int(np.argmax(np.where(doubt > _WHOLE, doubt * self._pool.investment, -1)))
                return [{**decided, city: False}, {**decided, city: True}]
            self._close(priced)
        if not closes(self._current, self.cost):
            self._stuck = min(self._stuck, self._current)
        return []

    def _generate_columns(self, decided: Mapping[int, bool]) -> tuple[Relaxed | None, Sweep | None]:
        """Alternate master and pricing until the Lagrangian bound meets the master's value."""
        pool, best, central = self._pool, None, not decided
        relaxed = self._master.solve(self._limits, central) or self._find_feasible(decided)
        while relaxed is not None:
            known = len(pool.columns)
            priced = self._pricer.sweep(Tariff(pool, relaxed, decided), self._limits)
            best = priced if best is None or priced.bound > best.bound else best
            self._current, self.note = max(self._current, priced.bound), priced.note or self.note
            settled = len(pool.columns) == known or closes(best.bound, relaxed.objective)
            if self._is_beaten(self._current):
                break
            if settled:
                # An interior point blurs ties between designs; branching wants a vertex.
                return self._master.solve(self._limits) if central else relaxed, best
            if not decided:
                self._round(relaxed)
            self._report()
            central = not decided and best.bound < relaxed.objective * (1 - _CENTRAL_UNTIL_GAP)
            relaxed = self._master.solve(self._limits, central)
        return relaxed, best

    def _find_feasible(self, decided: Mapping[int, bool]) -> Relaxed | None:
        """Price routes that serve more jobs, or prove that not all can be served."""
        self._master.seek_feasibility(True)
        while (relaxed := self._master.solve(self._limits)) and relaxed.objective > 1e-9:
            known = len(self._pool.columns)
            tariff = Tariff(self._pool, relaxed, decided, weight=0.0)
            if self._pricer.sweep(tariff, self._limits).bound > 1e-9:
                self._current = math.inf
            if self._current == math.inf or len(self._pool.columns) == known:
                break
        if self._limits.expired:
            return None
        self._master.seek_feasibility(False)
        return None if self._current == math.inf else self._master.solve(self._limits)

    def _close(self, priced: Sweep) -> bool:
        """Choose among all the routes that could match the best plan; say if that settles a node.

        Where those are too many, the routes within a smaller gap still give a plan and a bound.
        """
        pool = self._pool
        if not closes(self._current, self.cost):
            self._select_from_pool()
        share = 1.0 if self.cost < priced.bound * (1 + _SMALL_GAP) or not self.best else 1 / 8
        while not self._limits.expired:
            gap = share * (max(self.cost * (1 + PROOF_GAP) - priced.bound, 0.0) + PROOF_GAP)
            columns = candidates(pool, priced, gap, self._limits)
            if columns is None:
                break
            if share < 1:
                columns = list({c[:2]: c for c in [*columns, *(self.best or ())]}.values())
            elif [column.job for column in columns] == list(range(len(pool.jobs))):
                self._offer(columns)
                self._current = math.inf
                break
            selection, reach = Selection(pool, columns), priced.bound + gap
            choice = selection.cheapest(self._watched(), self.best)
            self._offer(choice.chosen)
            self._current = max(self._current, min(choice.bound, self.cost, reach))
            if share == 1:
                if choice.chosen and not self._is_beaten(pool.total(choice.chosen)[0]):
                    self._offer(selection.break_ties(choice.chosen, self._limits.portion(0.5)))
                break
            share = min(2 * gap / max(self.cost - priced.bound, gap), 1.0)
        return closes(self._current, self.cost)

    def _round(self, relaxed: Relaxed) -> None:
        designs = {(relaxed.built > share).tobytes() for share in (_WHOLE, 0.25, 0.5)}
        for design in sorted(designs):
            # Without limits, the plan follows from the design and the routes alone.
            if (
                key := (design, len(self._pool.columns))
            ) in self._rounded and not self._pool.rows.has_limits:
                continue
            self._rounded.add(key)
            built = np.frombuffer(design, bool)
            self._offer(round_plan(self._pool, built, relaxed.weights, self._limits))

    def _select_from_pool(self) -> None:
        selection, limits = Selection(self._pool, self._pool.columns), self._limits.portion(0.3)
        self._offer(selection.cheapest(limits, self.best, mip_max_nodes=_HEURISTIC_NODES).chosen)

    def _offer(self, chosen: Sequence[Column] | None) -> None:
        pool = self._pool
        if (
            chosen
            and (not self.best or pool.prefers(chosen, self.best))
            and not pool.overloaded(chosen)
        ):
            self.best, self.cost = list(chosen), pool.total(chosen)[0]
            for column in chosen:
                pool.add(column.job, column.legs)
        self._report()

    def _is_beaten(self, bound: float) -> bool:
        """Whether a node can hold neither a cheaper plan nor a tie."""
        return bound == math.inf or bound > self.cost * (1 + PROOF_GAP) + PROOF_GAP

    def _report(self) -> None:
        self._limits.report(self.cost, min(self.bound, self.cost))

    def _watched(self) -> Limits:
        """All the time left, with the tree's own figures reported while HiGHS works."""
        return self._limits.portion(progress=lambda best, bound: self._report())
