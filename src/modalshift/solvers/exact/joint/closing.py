"""Close a node by listing every route that a better plan could use, and choosing among them."""

import math

import numpy as np

from modalshift.solvers.conclusion import closes
from modalshift.solvers.exact.joint.candidates import Candidates, candidates
from modalshift.solvers.exact.joint.pool import Standing
from modalshift.solvers.exact.joint.pricing import Pricer, PricingRound
from modalshift.solvers.exact.joint.selector import Selector, can_select
from modalshift.solvers.form.columns import Column
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.paths import PathFormulation

#: Nodes for the MILP that looks for a plan among the known routes, and for breaking ties.
_HEURISTIC_NODES = 100
_TIE_BREAK_NODES = 200
#: The share of the time left that a heuristic may take, and that breaking ties may.
HEURISTIC_SHARE = 0.3
_TIE_BREAK_SHARE = 0.5
#: A gap below this share of the cost is listed at once. Of a larger one, a share comes first.
_SMALL_GAP = 0.002
_FIRST_SHARE_OF_GAP = 1 / 8
#: A listing gives up at so many steps for one demand, or routes for all.
_LISTING_STEPS = 20_000_000
_MOST_ROUTES = 1_000_000
#: A first, quick listing gives up at so many steps for one demand, or so many times the number
#: of demands.
_QUICK_LISTING_STEPS = 100_000
_QUICK_LISTING_STEPS_EACH = 600
#: HiGHS gets no longer list than this. Nor does it get one longer than the arc-flow MILP has
#: variables, if those are at most `_SMALL_FLOW_MODEL`.
_MOST_ROUTES_FOR_MILP = 100_000
_SMALL_FLOW_MODEL = 20_000
#: On intervals, the whole gap is listed if it has at most so many routes. Ties are broken among
#: far fewer, as each refinement does it anew.
_MOST_ROUTES_TO_KEEP = 30_000
_MOST_ROUTES_FOR_TIES = 60


class Closer:
    """The compiled selection chooses where it can, and the path formulation on HiGHS elsewhere.

    Attributes
    ----------
    has_small_flow_model
        Whether the arc-flow MILP is small enough to be the better method.
    """

    def __init__(self, pricer: Pricer, standing: Standing, limits: Limits) -> None:
        self._pricer = pricer
        self._pool = pool = pricer.pool
        self._standing = standing
        self._limits = limits
        #: The pool's first so many columns are known to hold no better plan.
        self._exhausted_columns = 0
        self._can_list_all = True
        network = pool.form.network
        self._flow_variables = len(network.links) * sum(map(len, pool.form.problem.members))
        is_small = self._flow_variables <= _SMALL_FLOW_MODEL
        self.has_small_flow_model = is_small and not pool.form.problem.has_departures

    def close_quickly(self, pricing: PricingRound) -> bool:
        """Select from the whole gap, if it is easily listed. Says if that closes the root."""
        if can_select(self._pool):
            gap = self._standing.gap_to(pricing.bound)
            steps = _QUICK_LISTING_STEPS_EACH * len(self._pool.demands)
            steps = max(steps, _QUICK_LISTING_STEPS)
            steps = min(steps, _LISTING_STEPS)
            if listed := candidates(self._pricer, pricing, gap, self._limits, steps, _MOST_ROUTES):
                return self._select(listed, pricing, pricing.bound + gap)
        return False

    def list_whole_gap(self, pricing: PricingRound) -> Candidates | None:
        """All routes that could match the best plan, if they are few."""
        gap = math.inf if self._pool.form.is_split else self._standing.gap_to(pricing.bound)
        steps = _QUICK_LISTING_STEPS
        return candidates(self._pricer, pricing, gap, self._limits, steps, _MOST_ROUTES_TO_KEEP)

    def choose_from_whole_gap(self, listed: Candidates) -> bool:
        """Choose among those routes at once. Says if that closes the root.

        If a plan is known, a quick search does not let HiGHS branch.
        """
        form = self._pool.form
        is_short = len(listed.demand) <= _MOST_ROUTES_FOR_TIES
        breaks_ties = is_short and form.network.has_co2 and not form.is_split
        self._choose(listed, math.inf, breaks_ties)
        return self._standing.is_closed

    def close(self, pricing: PricingRound) -> bool:
        """Choose among all the routes that could match the best plan. Says if that closes the node.

        A small gap is listed all at once, unless it admits too many routes after all.
        """
        standing = self._standing
        if self._pool.form.is_split:
            return standing.is_closed or self._close_split(pricing)
        if not standing.is_closed and not pricing.lagrangian.decided:
            self.choose_from_pool()
        is_small = standing.cost < pricing.bound * (1 + _SMALL_GAP)
        is_listed = False
        if is_small or not standing.best:
            is_listed = self._close_in_steps(pricing, share=1.0)
        if standing.best and not is_listed:
            self._close_in_steps(pricing, _FIRST_SHARE_OF_GAP)
        return standing.is_closed

    def choose_from_pool(self) -> None:
        """Look for a plan among the known routes, for a short while."""
        columns = self._pool.columns
        if len(columns) == self._exhausted_columns:
            return
        model = PathFormulation(self._pool, columns)
        limits = self._limits.portion(HEURISTIC_SHARE)
        chosen, bound = model.cheapest(limits, self._standing.best, _HEURISTIC_NODES)
        self._standing.offer(chosen)
        if closes(bound, self._standing.cost):
            self._exhausted_columns = len(columns)

    def _close_in_steps(self, pricing: PricingRound, share: float) -> bool:
        """List a share of the gap and choose, then double it. Says whether the last list was made.

        Each step can give a better plan and a higher bound.
        """
        standing = self._standing
        selects = can_select(self._pool) and not pricing.lagrangian.decided
        while not self._limits.expired:
            gap = share * standing.gap_to(pricing.bound)
            listed = self._list(pricing, gap)
            if listed is None:
                break
            reach = pricing.bound + gap
            selects = selects and self._select(listed, pricing, reach)
            if not selects:
                self._choose(listed, reach, is_complete=share == 1)
            if share == 1 or (selects and standing.is_closed and reach > standing.cost):
                return True
            share = min(2 * gap / max(standing.cost - pricing.bound, gap), 1.0)
        return False

    def _list(self, pricing: PricingRound, gap: float) -> Candidates | None:
        """None if the routes are too many for HiGHS, or outnumber a small flow model's arcs."""
        steps = _LISTING_STEPS
        most_routes: float = _MOST_ROUTES_FOR_MILP
        if self.has_small_flow_model:
            steps = min(steps, _QUICK_LISTING_STEPS)
            most_routes = min(most_routes, self._flow_variables)
        return candidates(self._pricer, pricing, gap, self._limits, steps, most_routes)

    def _select(self, listed: Candidates, pricing: PricingRound, reach: float) -> bool:
        """Says whether the list is exhausted: the bound is at its reach, or at the best plan."""
        standing = self._standing
        if self._take_the_only_plan(listed, reach):
            return True
        selector = Selector(self._pool, listed, pricing, reach, self._limits)
        standing.follow(selector.findings(standing.cost))
        if standing.is_closed and standing.best and reach > standing.cost:
            for plan, _ in selector.ties():
                standing.offer(plan)
        return standing.is_closed or standing.node_bound >= reach

    def _take_the_only_plan(self, listed: Candidates, reach: float) -> bool:
        """Say whether a list has just one route for each demand, and offer them if so."""
        demands = len(self._pool.demands)
        if len(listed.demand) != demands or len(np.unique(listed.demand)) != demands:
            return False
        if self._pool.choices.may_build_sooner:
            return False
        columns = listed.columns(self._pool, np.arange(demands))
        self._standing.offer(columns if len(columns) == demands else None)
        self._standing.raise_bound(min(reach, self._standing.cost))
        return True

    def _close_split(self, pricing: PricingRound) -> bool:
        """Even the dearest route may be worth a small share, so all of them must be listed."""
        listed = self._list(pricing, math.inf) if self._can_list_all else None
        self._can_list_all = listed is not None
        if listed is not None:
            self._choose(listed, reach=math.inf, is_complete=False)
        return self._standing.is_closed

    def _choose(self, listed: Candidates, reach: float, is_complete: bool) -> None:
        """Raise the bound towards the ``reach``. If the list is complete, break the ties too."""
        pool = self._pool
        standing = self._standing
        if is_complete and self._take_the_only_plan(listed, reach):
            return
        columns = listed.columns(pool, np.arange(len(listed.demand)))
        if not is_complete:
            columns = self._with_the_best(columns)
        model = PathFormulation(pool, columns)
        limits = self._limits.portion(progress=lambda best, bound: standing.report())
        most_nodes = 1 if limits.is_quick and standing.best else None
        chosen, bound = model.cheapest(limits, standing.best, most_nodes)
        standing.offer(chosen)
        standing.raise_bound(min(bound, standing.cost, reach))
        if is_complete and chosen and not standing.is_beaten(pool.totals(chosen).cost):
            limits = self._limits.portion(_TIE_BREAK_SHARE)
            standing.offer(model.break_ties(chosen, limits, _TIE_BREAK_NODES))

    def _with_the_best(self, columns: list[Column]) -> list[Column]:
        """Some columns and those of the best plan, which gives the MILP a start."""
        pool = self._pool
        unique = {(column.demand, column.legs): column for column in columns}
        for part in self._standing.best or ():
            unique[part.demand, part.legs] = pool.columns[pool.numbers_of[part.demand][part.legs]]
        return list(unique.values())
