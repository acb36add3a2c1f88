"""What each terminal and link that can be built is worth.

A candidate's break-even is the highest price at which the best plan builds it. That is the optimum
where it may not be built, less the optimum where it is free. The plan as it stands mostly gives one
of the two, so each candidate takes one solve. Under a budget, its price also leaves less for the
other investments, and the break-even is then found by bisection.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modalshift.analysis.many_solves import CostRange, ManySolves, Tally, many_solves
from modalshift.analysis.variants import Variant, variant_of, with_only_these_links
from modalshift.model import Evaluation, Network, Problem, Result, evaluate
from modalshift.model.plan_tables import Row, built_link_rows, terminal_rows
from modalshift.model.problem import require_problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "name kind investment built break_even proven margin tons co2_kg_difference "
    "break_even_low break_even_high essential"
)
#: Under a budget, prices are told apart that differ by this share of it.
_PRICE_STEP = 1e-8

#: A terminal's city, or the first link of a project.
_Place = str | int


class _Candidate(NamedTuple):
    name: str
    place: _Place
    price: float


class _Design(NamedTuple):
    """A plan at the true prices: its totals, and the tons through each place that it builds."""

    cost: float
    spent: float
    co2_kg: float
    tons: dict[_Place, float]

    @classmethod
    def of(cls, evaluation: Evaluation) -> "_Design":
        tons: dict[_Place, float] = {row["city"]: row["tons"] for row in terminal_rows(evaluation)}
        for link, row in zip(evaluation.built_links, built_link_rows(evaluation), strict=True):
            tons[link] = row["tons"]
        return cls(evaluation.total_cost, evaluation.invested, evaluation.co2_kg, tons)


class _Side(NamedTuple):
    """What is known of the optimum with a candidate free, or without it, and the best plan."""

    optimum: CostRange = CostRange()
    design: _Design | None = None

    @property
    def is_proven(self) -> bool:
        return self.optimum.is_proven

    def with_plan(self, cost: float, design: _Design | None) -> "_Side":
        if self.is_proven or cost >= self.optimum.high:
            return self
        return _Side(self.optimum.narrowed(high=cost), design)

    def with_bound(self, low: float) -> "_Side":
        return self._replace(optimum=self.optimum.narrowed(low=low))


class _Question(NamedTuple):
    candidate: _Candidate
    is_free: bool


def investments(
    problem: Problem,
    *,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    jobs: int | None = None,
    progress: Tally | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Every terminal and link that can be built, with the most that it would be worth paying.

    That break-even is the highest price at which the best plan builds the candidate, within any
    budget. All other investments and all routes are chosen afresh. Under a limit on regret, which
    moves with the price, it is only the optimum without the candidate less that where it is free.

    Parameters
    ----------
    problem
        Its investments must be those of the period that its shipments cover.
    time_limit_s
        The time for all the solves together.
    jobs
        How many solves run at once. By default, one for each core, up to 8.
    progress
        Called after each solve, with how many are done and how many are planned.
    **options
        Other keywords of `solve`, which hold for each solve.

    Returns
    -------
    pandas.DataFrame
        A row for each candidate, the largest margin first, and none if there is no plan.

        - ``name``, ``kind``, ``investment``: its city or its link, ``terminal`` or ``link``, and
          its price.
        - ``built``: whether the best plan builds it.
        - ``break_even``, ``proven``: NaN if it is not proven, or if any price would be paid.
        - ``margin``: the break-even less the price.
        - ``tons``, ``co2_kg_difference``: the tons that use it when it is free, and the CO2 then
          less the CO2 without it. They are NaN unless those plans are proven.
        - ``break_even_low``, ``break_even_high``: the range that holds the break-even. Both are
          inf if any price would be paid. They are -inf if, were it free, no plan would keep the
          limit on regret.
        - ``essential``: whether it is proven that no plan does without it.

    Raises
    ------
    InputError
        If `solve` refuses the problem, or the solver gives no bounds.

    Examples
    --------
    A new railway saves 4 on each of 10 tons, so it is worth 40, and not its price of 50.

    >>> import pandas as pd
    >>> import modalshift as ms
    >>> figures = {"cost_per_t": [10, 6], "investment": [None, 50]}
    >>> links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], **figures})
    >>> transfers = pd.DataFrame([{"from_mode": "road", "to_mode": "rail", "cost_per_t": 1}])
    >>> shipments = pd.DataFrame([{"origin": "A", "destination": "B", "tons": 10}])
    >>> problem = ms.from_frames(links=links, transfers=transfers, shipments=shipments)
    >>> ms.investments(problem)[["name", "investment", "built", "break_even"]]
                 name  investment  built  break_even
    0  A to B by rail        50.0  False        40.0
    """
    require_problem(problem, "investments")
    with many_solves(time_limit_s, jobs, progress, **options) as solves:
        return break_evens(solves.base(problem), solves)


def break_evens(base: Result, solves: ManySolves) -> "pd.DataFrame":
    """`investments`, for a problem that has been solved."""
    import pandas as pd

    if base.evaluation is None:
        return pd.DataFrame(columns=_COLUMNS.split())
    problem = base.evaluation.problem
    today = _Design.of(base.evaluation)
    # What is built comes first, in case the time runs out.
    candidates = sorted(_candidates(problem.network), key=lambda each: each.place not in today.tons)
    questions = [_Question(each, is_free) for each in candidates for is_free in (False, True)]
    sides = {question: _from_the_base(problem, question, base, today) for question in questions}

    unsettled = [question for question in questions if not sides[question].is_proven]
    tasks = [partial(_solve, problem, question, solves.options) for question in unsettled]
    designs = []
    for question, answers in zip(unsettled, solves.run(tasks), strict=True):
        for optimum, design in answers:
            side = sides[question].with_plan(optimum.high, design)
            sides[question] = side.with_bound(optimum.low)
            designs.append(design)
    for question in unsettled:
        for design in filter(None, designs):
            cost = _cost_of(design, problem, question)
            sides[question] = sides[question].with_plan(cost, design)

    worths = {}
    for candidate in candidates:
        without = sides[_Question(candidate, is_free=False)]
        free = sides[_Question(candidate, is_free=True)]
        worths[candidate] = _Worth(problem, candidate, without, free)
    if problem.policy.budget is not None and problem.policy.max_regret is None:
        in_doubt = [worth for worth in worths.values() if not worth.is_proven]
        solves.run([partial(worth.bisect, solves.options) for worth in in_doubt])
    rows = [worth.row(is_built=each.place in today.tons) for each, worth in worths.items()]
    rows.sort(key=lambda row: (row["investment"] - row["break_even_low"], row["name"]))
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def _candidates(network: Network) -> list[_Candidate]:
    """Parallel links that would share a name are numbered."""
    candidates = []
    for city, terminal in network.terminals.items():
        if terminal.investment is not None:
            candidates.append(_Candidate(city, city, float(terminal.investment)))
    namesakes = Counter[str]()
    for link in sorted(set(network.new_links.values())):
        name = network.describe(link)
        namesakes[name] += 1
        if namesakes[name] > 1:
            name += f", no. {namesakes[name]}"
        candidates.append(_Candidate(name, link, network.links["investment"].item(link)))
    return candidates


def _from_the_base(problem: Problem, question: _Question, base: Result, today: _Design) -> _Side:
    """What the problem's own solve shows.

    To forbid a candidate cannot lower the optimum. To make it free lowers it by at most its price,
    unless that leaves more of a budget. A limit on regret moves with either change.
    """
    policy = problem.policy
    side = _Side().with_plan(_cost_of(today, problem, question), today)
    base_bound = CostRange.of(base).low
    if policy.max_regret is not None:
        return side
    if not question.is_free:
        return side.with_bound(base_bound)
    if policy.budget is None:
        return side.with_bound(base_bound - question.candidate.price)
    return side


def _cost_of(design: _Design, problem: Problem, question: _Question) -> float:
    """What a plan from another solve costs in this one; inf unless it is sure to be valid."""
    policy = problem.policy
    is_used = question.candidate.place in design.tons
    if policy.max_regret is not None or (is_used and not question.is_free):
        return math.inf
    saved = question.candidate.price if is_used else 0.0
    if policy.budget is not None and design.spent - saved > policy.budget + TOLERANCE / 2:
        return math.inf
    return design.cost - saved


def _solve(problem: Problem, question: _Question, options: dict[str, Any]) -> _Side:
    variant = _variant_for(problem.network, question)
    result = solve(replace(problem, network=variant.network), **options)
    design = None
    if result.plan:
        unlimited = problem.with_policy(budget=None, max_regret=None)
        design = _Design.of(evaluate(unlimited, variant.original_plan(result.plan)))
    return _Side(CostRange.of(result), design)


def _variant_for(network: Network, question: _Question) -> Variant:
    place = question.candidate.place
    if isinstance(place, str):
        changed = network.with_terminal(place, investment=0.0 if question.is_free else None)
        return Variant(changed, np.arange(len(network.links)))
    is_its_link = network.links["project"] == network.links["project"][place]
    if not question.is_free:
        return with_only_these_links(network, ~is_its_link)
    links = network.links.copy()
    links["investment"][is_its_link] = 0
    return variant_of(network, links)


class _Worth:
    """The range that holds a candidate's break-even."""

    def __init__(
        self, problem: Problem, candidate: _Candidate, without: _Side, free: _Side
    ) -> None:
        self._problem = problem
        self._candidate = candidate
        self._without = without
        self._free = free
        self._budget = problem.policy.budget
        self.prices = without.optimum.minus(free.optimum)
        if problem.policy.max_regret is not None:
            return
        self.prices = self.prices.narrowed(low=0.0)  # A plan without it is one with it free.
        if self._budget is not None:
            highest = min(self.prices.high, self._budget)
            self.prices = CostRange(min(self._affordable(free), highest), highest)

    @property
    def is_proven(self) -> bool:
        return self.prices.is_proven

    def bisect(self, options: dict[str, Any]) -> "_Worth":
        """Narrow the range by solving with the candidate free, and a price taken off the budget.

        A price in the middle halves the range. One just above the lowest proves that end.
        """
        assert self._budget is not None
        step = max(_PRICE_STEP * self._budget, 10 * TOLERANCE)
        question = _Question(self._candidate, is_free=True)
        for share in itertools.cycle((0.0, 0.5)):
            low, high = self.prices
            if high - low <= step:
                self.prices = CostRange(low, low)
                break
            price = low + max(share * (high - low), step / 2)
            free = _solve(self._problem.with_policy(budget=self._budget - price), question, options)
            saving = self._without.optimum.high - free.optimum.low
            highest = price if free.optimum.low == math.inf else max(price, saving)
            self.prices = self.prices.narrowed(self._affordable(free), highest)
            if not (free.is_proven and self._without.is_proven):
                break
        return self

    def _affordable(self, free: _Side) -> float:
        """The highest price at which a plan is sure to pay, and to keep within the budget."""
        if free.design is None or self._budget is None:
            return 0.0
        spent_on_others = free.design.spent
        if self._candidate.place in free.design.tons:
            spent_on_others -= self._candidate.price
        saving = self._without.optimum.minus(CostRange(free.optimum.high, free.optimum.high)).low
        return max(min(saving, self._budget - spent_on_others), 0.0)

    def row(self, is_built: bool) -> Row:
        candidate = self._candidate
        without = self._without
        free = self._free
        row: Row = {
            "name": candidate.name,
            "kind": "terminal" if isinstance(candidate.place, str) else "link",
            "investment": candidate.price,
            "built": is_built,
            "proven": self.is_proven,
            "essential": without.optimum.low == math.inf,
            **self.prices.cells("break_even"),
        }
        row["margin"] = row["break_even"] - candidate.price
        if not (free.is_proven and free.design):
            return row
        row["tons"] = free.design.tons.get(candidate.place, 0.0)
        if without.is_proven and without.design and self._problem.network.has_co2:
            row["co2_kg_difference"] = free.design.co2_kg - without.design.co2_kg
        return row
