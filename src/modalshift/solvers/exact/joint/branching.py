"""Branch and price, with branching on the investments."""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.solvers.conclusion import PROOF_GAP, Outcome, closes
from modalshift.solvers.exact.joint.candidates import candidates
from modalshift.solvers.exact.joint.head_start import HeadStart
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import Master
from modalshift.solvers.exact.joint.master_solution import Decided, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.paths import PathFormulation

#: An investment this close to 0 or 1 is whole.
_WHOLE = 1e-6
#: With less than this of the demands unserved, all are served.
_ALL_SERVED = 1e-9
_UNLISTED = "too many routes are nearly as good to finish the proof"


class _Node(NamedTuple):
    """Nodes are taken lowest bound first, and then newest first."""

    bound: float
    #: It counts down, so the newest node has the least.
    serial: int
    decided: Decided


class BranchAndPrice:
    """One search. A node decides some investments, and column generation bounds it."""

    def __init__(self, pool: Pool, limits: Limits) -> None:
        self._pool = pool
        self._parameters = pool.parameters
        self._limits = limits
        self._pricer = Pricer(pool)
        self._best: list[Column] | None = None
        self._best_cost = math.inf
        self._note = _UNLISTED
        self._open: list[_Node] = []
        #: The bound of the node in hand. It is inf if that holds no plan which is still to be
        #: seen: it is infeasible, or solved, or there is no node in hand.
        self._node_bound = 0.0
        #: The least bound of the nodes that could be neither closed nor split.
        self._stuck_bound = math.inf
        #: Each design that has been rounded, with the number of columns that there were.
        self._rounded: set[tuple[bytes, int]] = set()
        #: The pool's first so many columns are known to hold no better plan.
        self._exhausted_columns = 0
        self._can_list_all = True

    def search(self) -> Outcome:
        """Run until every node is closed or the time is up."""
        if not self._start():
            self._branch()
        plan = self._pool.plan(self._best) if self._best else None
        return Outcome(plan, self._best_cost, self._bound, self._note)

    @property
    def _bound(self) -> float:
        """A lower bound on every plan."""
        least_open = self._open[0].bound if self._open else math.inf
        return min(self._node_bound, self._stuck_bound, least_open, self._best_cost)

    def _start(self) -> bool:
        """Find a first bound and a first plan, without the simplex method.

        Returns whether the search ends here, with a proof or at the time limit.
        """
        pool = self._pool
        limits = self._limits
        without_duals = Lagrangian(pool, MasterSolution(), {})
        self._node_bound = self._pricer.price(without_duals, limits).bound
        if self._node_bound == math.inf:
            return True
        most_demands = self._parameters.most_demands_for_simplex
        if pool.form.fleet:
            most_demands = self._parameters.most_demands_for_simplex_with_vehicles
        is_large = len(pool.demands) > most_demands
        if is_large and pool.resources.has_capacities:
            # One round then gives most demands a route that fits, whatever the others take.
            without_duals.bar_contested_steps()
            self._pricer.price(without_duals, limits.portion(self._parameters.heuristic_share))
        all_built = np.ones(pool.choices.investments, bool)
        self._offer(round_plan(pool, all_built, np.empty(0), limits))
        if not is_large:
            return limits.expired

        if all(pool.numbers_of) and not self._is_closed():
            for plan, bound in HeadStart(pool, self._pricer, limits).steps():
                self._node_bound = max(self._node_bound, bound)
                self._offer(plan)
                if self._is_closed():
                    break
        return self._is_closed() or limits.expired

    def _branch(self) -> None:
        """Best-first search over the investments."""
        dearest = float(self._pool.choices.investment_costs.max(initial=0.0))
        self._master = Master(self._pool, typical_total=self._node_bound or dearest or 1.0)
        serials = itertools.count(0, -1)
        self._open = [_Node(self._node_bound, next(serials), {})]
        while self._open and not self._limits.expired:
            node = heapq.heappop(self._open)
            self._node_bound = node.bound
            if not self._is_beaten(node.bound):
                for child in self._explore(node.decided):
                    heapq.heappush(self._open, _Node(self._node_bound, next(serials), child))
            self._node_bound = math.inf

    def _explore(self, decided: Decided) -> list[Decided]:
        """Bound a node, then close it or return its two children."""
        pool = self._pool
        is_root = not decided
        self._master.fix(decided)
        solution, pricing = self._generate_columns(decided)
        if self._is_beaten(self._node_bound):
            return []
        if solution is not None and pricing is not None:
            self._round(solution)
            if is_root and pool.resources.can_bind:
                self._choose_from_pool()
            is_fractional = solution.doubt > _WHOLE
            if is_fractional.any():
                # With capacities or vehicles, every node has a gap. One MILP over the listed
                # routes, with HiGHS's cutting planes, closes it sooner than branching here would.
                has_gaps = pool.resources.has_capacities or pool.form.fleet
                if is_root and has_gaps and self._close(pricing):
                    return []
                at_stake = np.where(is_fractional, solution.doubt * pool.choices.prices, -1)
                investment = int(np.argmax(at_stake))
                return [{**decided, investment: False}, {**decided, investment: True}]
            self._close(pricing)
        if not self._is_closed():
            self._stuck_bound = min(self._stuck_bound, self._node_bound)
        return []

    def _generate_columns(
        self, decided: Decided
    ) -> tuple[MasterSolution | None, PricingRound | None]:
        """Alternate master and pricing until the Lagrangian bound meets the master's value.

        Returns the last solution, and the round with the best bound.
        """
        pool = self._pool
        is_root = not decided
        interior = is_root
        best = None
        solution = self._master.solve(self._limits, interior) or self._find_feasible(decided)
        while solution is not None:
            columns_before = len(pool.columns)
            pricing = self._pricer.price(Lagrangian(pool, solution, decided), self._limits)
            if best is None or pricing.bound > best.bound:
                best = pricing
            self._node_bound = max(self._node_bound, pricing.bound)
            self._note = pricing.note or self._note
            if self._is_beaten(self._node_bound):
                break
            if len(pool.columns) == columns_before or closes(best.bound, solution.objective):
                if interior:
                    # An interior point mixes designs that tie, so branching needs a vertex.
                    solution = self._master.solve(self._limits)
                break
            if is_root:
                self._round(solution)
            self._report()
            is_far = best.bound < solution.objective * (1 - self._parameters.interior_point_gap)
            interior = is_root and is_far
            solution = self._master.solve(self._limits, interior)
        return solution, best

    def _find_feasible(self, decided: Decided) -> MasterSolution | None:
        """Phase one: price routes that serve more demands, or prove that not all can be served."""
        self._master.seek_feasibility(True)
        while (solution := self._master.solve(self._limits)) and solution.objective > _ALL_SERVED:
            columns_before = len(self._pool.columns)
            lagrangian = Lagrangian(self._pool, solution, decided, cost_weight=0.0)
            if self._pricer.price(lagrangian, self._limits).bound > _ALL_SERVED:
                self._node_bound = math.inf
                break
            if len(self._pool.columns) == columns_before:
                break
        if self._limits.expired:
            return None
        self._master.seek_feasibility(False)
        return None if self._node_bound == math.inf else self._master.solve(self._limits)

    def _close(self, pricing: PricingRound) -> bool:
        """Choose among all the routes that could match the best plan. Says if that closes a node.

        A wide gap may admit too many routes, so a share of it is listed first, and then doubled.
        Each such step can give a better plan and a higher bound.
        """
        if not self._is_closed():
            self._choose_from_pool()
        if self._pool.form.is_split:
            return self._is_closed() or self._close_split(pricing)
        share = self._parameters.first_share_of_gap
        if not self._best or self._best_cost < pricing.bound * (1 + self._parameters.small_gap):
            share = 1.0
        while not self._limits.expired:
            whole_gap = max(self._best_cost * (1 + PROOF_GAP) - pricing.bound, 0.0) + PROOF_GAP
            gap = share * whole_gap
            columns = candidates(self._pool, pricing, gap, self._limits)
            if columns is None:
                break
            if share == 1:
                self._choose_from_all(columns, pricing.bound + gap)
                break
            self._choose_from_some(columns, pricing.bound + gap)
            share = min(2 * gap / max(self._best_cost - pricing.bound, gap), 1.0)
        return self._is_closed()

    def _close_split(self, pricing: PricingRound) -> bool:
        """Even the dearest route may be worth a small share, so all of them must be listed."""
        columns = None
        if self._can_list_all:
            columns = candidates(self._pool, pricing, math.inf, self._limits)
        self._can_list_all = columns is not None
        if columns is not None:
            self._choose_from_some(columns, reach=math.inf)
        return self._is_closed()

    def _choose_from_all(self, columns: list[Column], reach: float) -> None:
        """Solve the node. The list has every route of every plan that costs up to ``reach``."""
        if [column.demand for column in columns] == list(range(len(self._pool.demands))):
            self._offer(columns)
            self._node_bound = math.inf
            return
        model = PathFormulation(self._pool, columns)
        chosen = self._choose(model, reach)
        if chosen and not self._is_beaten(self._pool.totals(chosen).cost):
            limits = self._limits.portion(self._parameters.tie_break_share)
            self._offer(model.break_ties(chosen, limits, self._parameters.tie_break_nodes))

    def _choose_from_some(self, columns: list[Column], reach: float) -> None:
        """Raise the bound towards a ``reach``, from some columns and those of the best plan."""
        pool = self._pool
        of_best = [
            pool.columns[pool.numbers_of[each.demand][each.legs]] for each in self._best or ()
        ]
        unique = {(column.demand, column.legs): column for column in columns + of_best}
        self._choose(PathFormulation(pool, list(unique.values())), reach)

    def _choose(self, model: PathFormulation, reach: float) -> list[Column] | None:
        limits = self._limits.portion(progress=lambda best, bound: self._report())
        chosen, bound = model.cheapest(limits, start=self._best)
        self._offer(chosen)
        self._node_bound = max(self._node_bound, min(bound, self._best_cost, reach))
        return chosen

    def _choose_from_pool(self) -> None:
        """Look for a plan among the known routes, for a short while."""
        columns = self._pool.columns
        if len(columns) == self._exhausted_columns:
            return
        model = PathFormulation(self._pool, columns)
        limits = self._limits.portion(self._parameters.heuristic_share)
        chosen, bound = model.cheapest(limits, self._best, self._parameters.heuristic_nodes)
        self._offer(chosen)
        if closes(bound, self._best_cost):
            self._exhausted_columns = len(columns)

    def _round(self, solution: MasterSolution) -> None:
        """Round the investments up from each threshold in turn, and make a plan with them."""
        pool = self._pool
        thresholds = self._parameters.rounding_thresholds
        for design in sorted({(solution.built > least).tobytes() for least in thresholds}):
            # Without resources, the plan follows from the design and the routes alone.
            attempt = (design, len(pool.columns))
            if pool.resources.can_bind or attempt not in self._rounded:
                self._rounded.add(attempt)
                built = np.frombuffer(design, bool)
                self._offer(round_plan(pool, built, solution.weights, self._limits))

    def _offer(self, chosen: Sequence[Column] | None) -> None:
        """Keep a plan if it is valid and the best so far."""
        pool = self._pool
        is_better = chosen and (not self._best or pool.prefers(chosen, self._best))
        if chosen and is_better and not pool.passed_rows(chosen):
            self._best = list(chosen)
            self._best_cost = pool.totals(chosen).cost
            for column in chosen:
                pool.add(column.demand, column.legs)
        self._report()

    def _is_closed(self) -> bool:
        """Whether the node in hand holds no cheaper plan than the best."""
        return closes(self._node_bound, self._best_cost)

    def _is_beaten(self, bound: float) -> bool:
        """Whether a node can hold neither a cheaper plan nor a tie."""
        return bound == math.inf or bound > self._best_cost * (1 + PROOF_GAP) + PROOF_GAP

    def _report(self) -> None:
        self._limits.report(self._best_cost, self._bound)
