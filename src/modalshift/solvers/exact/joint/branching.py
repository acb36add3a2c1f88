"""Branch and price, with branching on the investments."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Plan
from modalshift.model.index import Bools, Floats
from modalshift.solvers.conclusion import Outcome, closes
from modalshift.solvers.exact.joint.candidates import Candidates
from modalshift.solvers.exact.joint.closing import HEURISTIC_SHARE, Closer
from modalshift.solvers.exact.joint.consolidation import reshared
from modalshift.solvers.exact.joint.head_start import HeadStart
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import Decided, Master, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool, Standing
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.form.parts import Room
from modalshift.solvers.limits import Limits

#: Until it has been branched on, an investment gains as much for its price as the others have. That
#: guess weighs as much as a move of this size.
_WEIGHT_OF_GUESS = 0.2
#: An investment this close to 0 or 1 is whole.
_WHOLE = 1e-6
#: With less than this of the demands unserved, all are served.
_ALL_SERVED = 1e-9
_UNLISTED = "too many routes are nearly as good to finish the proof"
#: Above so many demands, the head start comes first. It is what finds good plans with vehicles.
_MOST_DEMANDS_FOR_SIMPLEX = 400
_MOST_DEMANDS_FOR_SIMPLEX_WITH_VEHICLES = 10
#: It also comes before the root's next round, once the master has so many linking rows.
_MOST_LINKING_ROWS_FOR_SIMPLEX = 1000
#: On intervals, a list of all routes goes to HiGHS at once if it is no longer than this.
_SHORT_LIST = 8000
_SHORT_LIST_IF_QUICK = 800
#: The root takes its duals from an interior point until it is this close to its bound.
_INTERIOR_POINT_GAP = 1e-7
#: An investment is rounded up from each of these values in turn.
_ROUNDING_THRESHOLDS = (1e-6, 0.25, 0.5)
#: That is done at every so many nodes.
_ROUNDING_INTERVAL = 10
#: The search goes on with a child while its bound is in this lowest share of the gap.
_PLUNGE_SHARE = 0.5


class Branch(NamedTuple):
    """A decision on an investment, and how far that moves its value."""

    investment: int
    is_built: bool
    move: float


class Pseudocosts:
    """For each direction and investment: the rises of the bound, and the moves that made them."""

    def __init__(self, prices: Floats) -> None:
        self._prices = prices
        self._gains = np.zeros((2, len(prices)))
        self._moves = np.zeros((2, len(prices)))

    def learn(self, branch: Branch, gain: float) -> None:
        """Note by how much a child's bound is above its parent's."""
        self._gains[int(branch.is_built), branch.investment] += gain
        self._moves[int(branch.is_built), branch.investment] += branch.move

    def branches(self, built: Floats, candidates: Bools) -> list[Branch]:
        """The two branches whose expected gains have the largest product, the nearer one first."""
        priced_moves = self._moves @ self._prices
        rates = np.divide(
            self._gains.sum(axis=1), priced_moves, out=np.ones(2), where=priced_moves > 0
        )
        guesses = np.outer(np.maximum(rates, 1e-9), self._prices)
        pseudocosts = (self._gains + _WEIGHT_OF_GUESS * guesses) / (self._moves + _WEIGHT_OF_GUESS)
        scores = pseudocosts[0] * built * pseudocosts[1] * (1 - built)
        investment = int(np.argmax(np.where(candidates, scores, -1)))
        value = built.item(investment)
        both = [Branch(investment, True, 1 - value), Branch(investment, False, value)]
        return sorted(both, key=lambda branch: branch.move)


class _Node(NamedTuple):
    """Nodes are taken lowest bound first, and then newest first."""

    bound: float
    #: It counts down, so the newest node has the least.
    serial: int
    decided: Decided
    #: Its last decision.
    branch: Branch | None = None


class BranchAndPrice:
    """One search. A node decides some investments, and column generation bounds it."""

    def __init__(self, pool: Pool, limits: Limits) -> None:
        self._pool = pool
        self._pseudocosts = Pseudocosts(pool.design.prices)
        self._nodes = 0
        self._limits = limits
        self._pricer = Pricer(pool)
        self._standing = Standing(pool, limits)
        self._closer = Closer(self._pricer, self._standing, limits)
        self._head_start: HeadStart | None = None
        self._note = _UNLISTED
        self._open: list[_Node] = []
        #: The least bound of the nodes that could be neither closed nor split.
        self._stuck_bound = math.inf
        #: Each design that has been rounded, with the number of columns that there were.
        self._rounded: set[tuple[bytes, int]] = set()

    def search(self, start: Plan | None = None) -> Outcome:
        """Run until every node is closed or the time is up. A quick search does not branch."""
        if start:
            self._standing.offer(self._pool.columns_of(start))
        if not (self._start() or self._limits.is_quick or self._limits.expired):
            self._branch()
        return self._outcome()

    def glance(self) -> tuple[Outcome, Candidates | None]:
        """Only the first bound and plan, and all routes that a better plan could use if few."""
        first_round = self._first_round()
        listed = self._closer.list_whole_gap(first_round) if first_round.bound < math.inf else None
        return self._outcome(), listed

    def _outcome(self) -> Outcome:
        standing = self._standing
        plan = self._pool.plan(standing.best) if standing.best else None
        return Outcome(plan, standing.cost, standing.bound, self._note)

    @property
    def _is_large(self) -> bool:
        if Room.COUNTED in self._pool.form.row_kinds:
            return len(self._pool.demands) > _MOST_DEMANDS_FOR_SIMPLEX_WITH_VEHICLES
        return len(self._pool.demands) > _MOST_DEMANDS_FOR_SIMPLEX

    def _start(self) -> bool:
        """Do all that needs no simplex method. Returns whether that ends the search."""
        has_start = self._standing.best is not None
        first_round = self._first_round()
        if first_round.bound == math.inf or (self._is_large and self._standing.is_closed):
            return True
        if self._pool.form.problem.intervals and self._try_list(first_round, has_start):
            return True
        if self._closer.close_quickly(first_round):
            return True
        return self._is_large and self._take_head_start()

    def _try_list(self, first_round: PricingRound, has_start: bool) -> bool:
        """On intervals, HiGHS takes a short list of all routes. A quick search may only regroup."""
        pool = self._pool
        standing = self._standing
        may_regroup = self._limits.is_quick and standing.best is not None
        listed = self._closer.list_whole_gap(first_round)
        if listed:
            for column in listed.columns(pool, np.arange(len(listed.demand))):
                pool.keep(column)
            is_short = len(listed.demand) <= (_SHORT_LIST_IF_QUICK if may_regroup else _SHORT_LIST)
            if is_short and self._closer.choose_from_whole_gap(listed):
                return True
        if not (may_regroup and (listed or has_start)):
            return False
        head_start = HeadStart(self._pricer, standing, self._limits)
        standing.follow(head_start.quick_improvements(knows_all_routes=listed is not None))
        return True

    def _first_round(self) -> PricingRound:
        """Find a first bound, and a first plan unless one is known."""
        pool = self._pool
        limits = self._limits
        first_round = self._pricer.price(Lagrangian(pool, MasterSolution(), {}), limits)
        self._standing.raise_bound(first_round.bound)
        if first_round.bound == math.inf or self._standing.best:
            return first_round
        if self._is_large and pool.resources.has_capacities:
            # One round then gives most demands a route that fits, whatever the others take.
            barring = Lagrangian(pool, MasterSolution(), {})
            barring.bar_contested_steps()
            self._pricer.price(barring, limits.portion(HEURISTIC_SHARE))
        all_built = np.ones(pool.choices.investments, bool)
        self._standing.offer(round_plan(pool, all_built, np.empty(0), limits))
        return first_round

    def _take_head_start(self) -> bool:
        """Run the head start, unless it has run. Says whether that closes the root."""
        standing = self._standing
        if self._head_start or not all(self._pool.numbers_of):
            return False
        self._head_start = HeadStart(self._pricer, standing, self._limits)
        standing.follow(self._head_start.bounds_and_dives())
        best_round = self._head_start.best_round
        if not (
            self._limits.is_quick
            or standing.is_closed
            or (best_round and self._closer.close_quickly(best_round))
        ):
            standing.follow(self._head_start.improvements())
        return standing.is_closed

    def _branch(self) -> None:
        """Best-first search over the investments. It plunges, which suits the simplex method."""
        standing = self._standing
        dearest = float(self._pool.design.costs.max(initial=0.0))
        self._master = Master(self._pool, typical_total=standing.node_bound or dearest or 1.0)
        serials = itertools.count(-1, -1)
        node: _Node | None = _Node(standing.node_bound, 0, {})
        while node and not self._limits.expired:
            children = []
            for branch in self._explore(node):
                decided = {**node.decided, branch.investment: branch.is_built}
                children.append(_Node(standing.node_bound, next(serials), decided, branch))
            node = self._next_node(children)
            standing.node_bound = node.bound if node else math.inf
            open_bound = self._open[0].bound if self._open else math.inf
            standing.other_bound = min(self._stuck_bound, open_bound)

    def _next_node(self, children: list[_Node]) -> _Node | None:
        """The first child if its bound is low in the gap, and else the open node of least bound."""
        standing = self._standing
        for child in children[1:]:
            heapq.heappush(self._open, child)
        if not children:
            return heapq.heappop(self._open) if self._open else None
        lowest = self._open[0].bound
        if children[0].bound - lowest <= _PLUNGE_SHARE * (standing.cost - lowest):
            return children[0]
        return heapq.heappushpop(self._open, children[0])

    def _explore(self, node: _Node) -> list[Branch]:
        """Bound a node, then close it or return its two branches."""
        standing = self._standing
        if standing.is_beaten(node.bound):
            return []
        self._master.fix(node.decided)
        solution, pricing = self._generate_columns(node.decided)
        reached = min(standing.node_bound, standing.cost)
        if node.branch and reached < math.inf:
            self._pseudocosts.learn(node.branch, gain=max(reached - node.bound, 0.0))
        if standing.is_beaten(standing.node_bound):
            return []
        if solution is not None and pricing is not None:
            is_fractional = solution.doubt > _WHOLE
            if self._nodes % _ROUNDING_INTERVAL == 0 or not is_fractional.any():
                self._round(solution)
            self._nodes += 1
            if not is_fractional.any():
                self._close_leaf(solution, pricing)
            elif node.decided or self._is_root_worth_branching(pricing):
                return self._pseudocosts.branches(solution.built, is_fractional)
        if not standing.is_closed:
            self._stuck_bound = min(self._stuck_bound, standing.node_bound)
        return []

    def _close_leaf(self, solution: MasterSolution, pricing: PricingRound) -> None:
        """Without vehicles, the master's own shares are a split plan, if they are made exact."""
        pool = self._pool
        if pool.form.is_split and not self._standing.is_closed:
            weighted = zip(pool.columns, solution.weights.tolist(), strict=False)
            mix = [column.part(weight) for column, weight in weighted if weight > _WHOLE]
            self._standing.offer(reshared(pool, mix, self._limits))
        self._closer.close(pricing)

    def _is_root_worth_branching(self, pricing: PricingRound) -> bool:
        """Try what closes a gap sooner than branching on the investments would.

        Whole loads leave a gap in every node that has capacities or vehicles. One search over the
        listed routes closes it better, and so do HiGHS's cutting planes on a small flow model.
        """
        pool = self._pool
        if not (pool.resources.has_capacities or Room.COUNTED in pool.form.row_kinds):
            if pool.resources.can_bind:
                self._closer.choose_from_pool()
            return True
        if self._closer.close(pricing) or self._take_head_start():
            return False
        return pool.form.is_split or not self._closer.has_small_flow_model

    def _generate_columns(
        self, decided: Decided
    ) -> tuple[MasterSolution | None, PricingRound | None]:
        """Alternate master and pricing until the Lagrangian bound meets the master's value.

        Returns the last solution, and the round with the best bound.
        """
        pool = self._pool
        standing = self._standing
        is_root = not decided
        interior = is_root
        best = None
        solution = self._master.solve(self._limits, interior) or self._find_feasible(decided)
        while solution is not None:
            columns_before = len(pool.columns)
            pricing = self._pricer.price(Lagrangian(pool, solution, decided), self._limits)
            if best is None or pricing.bound > best.bound:
                best = pricing
            standing.raise_bound(pricing.bound)
            self._note = pricing.note or self._note
            if standing.is_beaten(standing.node_bound):
                break
            if len(pool.columns) == columns_before or closes(best.bound, solution.objective):
                if interior:
                    # An interior point mixes designs that tie, so branching needs a vertex.
                    solution = self._master.solve(self._limits)
                break
            if is_root:
                self._round(solution)
                is_slow = len(pool.linking_rows) > _MOST_LINKING_ROWS_FOR_SIMPLEX
                if is_slow and self._take_head_start():
                    return None, None
            standing.report()
            is_far = best.bound < solution.objective * (1 - _INTERIOR_POINT_GAP)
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
                self._standing.node_bound = math.inf
                break
            if len(self._pool.columns) == columns_before:
                break
        if self._limits.expired:
            return None
        self._master.seek_feasibility(False)
        return None if self._standing.node_bound == math.inf else self._master.solve(self._limits)

    def _round(self, solution: MasterSolution) -> None:
        """Round the investments up from each threshold in turn, and make a plan with them."""
        pool = self._pool
        designs = {(solution.built > least).tobytes() for least in _ROUNDING_THRESHOLDS}
        for design in sorted(designs):
            # Without resources, the plan follows from the design and the routes alone.
            attempt = (design, len(pool.columns))
            if pool.resources.can_bind or attempt not in self._rounded:
                self._rounded.add(attempt)
                built = np.frombuffer(design, bool)
                self._standing.offer(round_plan(pool, built, solution.weights, self._limits))
