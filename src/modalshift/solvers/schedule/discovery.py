"""The loop of Boland, Hewitt, Marshall and Savelsbergh (2017): relax, give real times, refine."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from modalshift.model import Evaluation, Plan, Problem, evaluate
from modalshift.solvers.conclusion import Outcome, closes
from modalshift.solvers.form.columns import TIE
from modalshift.solvers.limits import Limits
from modalshift.solvers.schedule.partition import Partition, in_intervals
from modalshift.solvers.schedule.timing import further_cuts, with_real_times

#: Solves a problem on intervals, from any known plan.
Search = Callable[[Problem, Limits, Plan | None], Outcome]
#: The shares of the time left for a series of quick searches, and for a full one. The rest lets
#: quick ones mend the full one's plan.
_QUICK_SHARE = 0.5
_FULL_SHARE = 0.9
#: Shares fill each vehicle to the end of its tolerance, which gains a relaxation up to this share.
_SPLIT_MARGIN = 1e-7
_TOO_FINE = "the times differ by too little to finish the proof"


class _Real(NamedTuple):
    """A plan with real times, and its evaluation."""

    plan: Plan
    priced: Evaluation


class Discovery:
    """The best real plan and the best bound, while a partition is refined."""

    def __init__(
        self, partition: Partition, search: Search, limits: Limits, optima: Sequence[float]
    ) -> None:
        self._partition = partition
        self._search = search
        self._limits = limits
        self._optima = optima
        self._best: _Real | None = None
        #: The valid plan that the last relaxation gave. Quick searches go on from it.
        self._latest: _Real | None = None
        self._cost = math.inf
        self._bound = 0.0
        self._note = ""

    def run(self) -> Outcome:
        """Refine by quick searches until they find no fault, then by a full one, and so on."""
        while not self._is_over:
            quick = self._limits.quick_portion(_QUICK_SHARE)
            while not (self._is_over or quick.expired or self._is_exact) and self._refine(quick):
                pass
            full = self._limits.portion(1.0 if self._is_exact else _FULL_SHARE)
            if self._is_over or not (self._refine(full) or full.expired):
                break
        plan = self._best.plan if self._best else None
        note = self._limits.why_stopped(self._note or _TOO_FINE)
        return Outcome(plan, self._cost, self._cost if self._is_proven else self._bound, note)

    def take(self, problem: Problem, outcome: Outcome) -> None:
        """Keep the bound that a problem on intervals has given, and its plan with real times."""
        self._bound = max(self._bound, outcome.bound)
        if outcome.plan:
            priced = evaluate(problem, outcome.plan, self._optima)
            self._offer(with_real_times(outcome.plan, priced).plan)

    @property
    def _is_proven(self) -> bool:
        margin = _SPLIT_MARGIN if self._partition.problem.policy.split else 0.0
        return closes(self._bound * (1 + margin), self._cost)

    @property
    def _is_exact(self) -> bool:
        """Whether each interval is a single departure, so that nothing is relaxed."""
        intervals = self._partition.relaxation().intervals
        assert intervals is not None
        return not intervals.records["is_wide"].any()

    @property
    def _is_over(self) -> bool:
        return self._is_proven or self._limits.expired

    def _refine(self, limits: Limits) -> bool:
        """Search the relaxation once, and say whether that has led to a new cut."""
        relaxation = self._partition.relaxation()
        known = self._latest if limits.is_quick else self._best
        start = known and in_intervals(relaxation, *known)
        outcome = self._search(relaxation, self._reporting(limits), start)
        self._bound = max(self._bound, outcome.bound)
        self._note = "" if closes(outcome.bound, outcome.cost) else outcome.note
        if outcome.plan is None:
            return False
        relaxed = evaluate(relaxation, outcome.plan, self._optima)
        plan, cuts = with_real_times(outcome.plan, relaxed)
        real = self._offer(plan)
        if real.priced.feasible:
            self._latest = real
        is_as_promised = real.priced.feasible and closes(outcome.cost, real.priced.gross_cost)
        if self._is_over or is_as_promised:
            return False
        is_cause_clear = self._partition.cut(cuts)
        is_finer = is_cause_clear or self._partition.cut_ahead(further_cuts(relaxed))
        if not (is_cause_clear and self._best):
            self._search_among_cuts(real)
        return is_finer

    def _search_among_cuts(self, real: _Real) -> None:
        """Look for a plan among the cuts and the departures of a real plan, valid or not."""
        known = [real.priced, self._best.priced] if self._best else [real.priced]
        restriction = self._partition.restriction(known)
        start = self._best and in_intervals(restriction, *self._best)
        outcome = self._search(restriction, self._limits.quick_portion(_QUICK_SHARE), start)
        self.take(restriction, outcome._replace(bound=0.0))

    def _reporting(self, limits: Limits) -> Limits:
        """Limits for a relaxation, whose bounds are true. Its costs are only if it is exact."""
        is_exact = self._is_exact

        def report(cost: float, bound: float) -> None:
            best = min(self._cost, cost) if is_exact else self._cost
            self._limits.report(best, min(max(self._bound, bound), best))

        return limits.portion(progress=report)

    def _offer(self, plan: Plan) -> _Real:
        """Keep a real plan if it is valid, and the cheapest so far or as cheap and cleaner."""
        priced = evaluate(self._partition.problem, plan, self._optima)
        is_better = priced.gross_cost < self._cost
        if self._best and math.isclose(priced.gross_cost, self._cost, rel_tol=TIE):
            is_better = priced.co2_kg < self._best.priced.co2_kg
        if priced.feasible and is_better:
            self._best = _Real(plan, priced)
            self._cost = priced.gross_cost
        self._limits.report(self._cost, min(self._bound, self._cost))
        return _Real(plan, priced)
