"""Let the arc-flow MILP finish a proof that a search cannot: after it, or beside it."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

from modalshift.model import Problem
from modalshift.solvers.conclusion import Outcome, closes
from modalshift.solvers.limits import Limits, budget
from modalshift.solvers.parameters import MilpParameters

_POLL_S = 0.05


def finish_by_milp(
    problem: Problem, search: Outcome, limits: Limits, optima: Sequence[float] = ()
) -> Outcome:
    """The outcome of a search, or the better plan and bound of the search and the MILP."""
    plan, cost, bound, note = search
    if not (closes(bound, cost) or limits.expired):
        with limits.paused():
            from modalshift.solvers.milp import driver

        def report(milp_cost: float, milp_bound: float) -> None:
            limits.report(milp_cost, max(milp_bound, search.bound))

        # A known route changes the model's scale, which on a detour costs as often as it helps.
        known = None if problem.is_single else plan
        rest = limits.portion(progress=report)
        milp, _ = driver.search(problem, rest, MilpParameters(), optima, known)
        if milp.plan and not closes(milp.cost, cost):
            plan = milp.plan
            cost = milp.cost
        bound = max(bound, milp.cost if closes(milp.bound, milp.cost) else milp.bound)
    return Outcome(plan, cost, min(bound, cost), limits.why_stopped(note))


class MilpPartner:
    """The MILP for one search. It may run on a second thread, until the ``with`` block ends."""

    def __init__(self, problem: Problem, limits: Limits, optima: Sequence[float]) -> None:
        self._problem = problem
        self._limits = limits
        self._optima = optima
        self._run: Future[Outcome] | None = None

    def __enter__(self) -> "MilpPartner":
        return self

    def __exit__(self, *_: object) -> None:
        if self._run:
            self._clock.interrupt()
            self._thread.shutdown()

    @property
    def has_proof(self) -> bool:
        """Whether the search has nothing left to do."""
        if self._run is None or not self._run.done():
            return False
        outcome = self._run.result()
        return closes(outcome.bound, outcome.cost)

    def start(self, search: Outcome) -> None:
        """Start from where a search stands."""
        if self._limits.expired:
            return
        with budget() as self._clock:
            own_limits = Limits(self._limits.remaining_s or 1e-3, self._limits.memory_bytes / 1e6)
        self._thread = ThreadPoolExecutor(1)
        arguments = (self._problem, search, own_limits, self._optima)
        self._run = self._thread.submit(finish_by_milp, *arguments)

    def finish(self, search: Outcome) -> Outcome:
        """The better plan and bound of the two, once either has a proof or the time is up."""
        if self._run is None:
            return finish_by_milp(self._problem, search, self._limits, self._optima)
        if closes(search.bound, search.cost):
            return search
        while not (wait([self._run], timeout=_POLL_S).done or self._limits.expired):
            self._limits.report(search.cost, search.bound)
        self._clock.interrupt()
        milp = self._run.result()
        best = search if closes(milp.cost, search.cost) else milp
        bound = min(max(search.bound, milp.bound), best.cost)
        return Outcome(best.plan, best.cost, bound, self._limits.why_stopped(search.note))
