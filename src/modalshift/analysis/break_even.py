"""What each terminal and link that can be built is worth.

A candidate's break-even is the highest price at which the best plan builds it. That is the optimum
where it may not be built, less the optimum where it is free. The plan as it stands mostly gives one
of the two, so each candidate takes one solve. Under a budget, its price also leaves less for the
other investments, and with periods it decides when to build. The break-even is then bisected.
"""

import itertools
import math
import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modalshift.analysis.many_solves import CostRange, ManySolves, Tally, many_solves
from modalshift.analysis.variants import Variant, with_investment, with_only_these_links
from modalshift.model import Evaluation, Network, Problem, Result, evaluate
from modalshift.model.evaluate import budgets_of, spent_in
from modalshift.model.plan_tables import Row, built_link_rows, terminal_rows
from modalshift.model.problem import require_problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "name kind investment built period break_even proven margin tons co2_kg_difference "
    "break_even_low break_even_high essential"
)
#: In a bisection, prices are told apart that differ by this share.
_PRICE_STEP = 1e-8

#: A terminal's city, or the first link of a project.
_Place = str | int


class _Candidate(NamedTuple):
    name: str
    place: _Place
    price: float


class _Design(NamedTuple):
    """A plan at the true prices.

    Attributes
    ----------
    tons, periods
        By each place that it builds: the tons through it, and when it is built.
    unspent
        What it leaves of each of the `budgets_of` the problem.
    """

    cost: float
    co2_kg: float
    unserved_t: float
    tons: dict[_Place, float]
    periods: dict[_Place, int]
    unspent: dict[int | None, float]

    @classmethod
    def of(cls, plan: Evaluation, problem: Problem) -> "_Design":
        tons: dict[_Place, float] = {row["city"]: row["tons"] for row in terminal_rows(plan)}
        for link, row in zip(plan.built_links, built_link_rows(plan), strict=True):
            tons[link] = row["tons"]
        periods = {each.place: each.period for each in plan.design if each.place in tons}
        unspent = {
            period: budget - spent_in(period, problem.network, plan.design)
            for period, budget in budgets_of(problem).items()
        }
        return cls(plan.total_cost, plan.co2_kg, plan.unserved_t, tons, periods, unspent)

    def affordable(self, candidate: _Candidate) -> float:
        """The highest price of a candidate at which it keeps the budgets; -inf if at none."""
        period = self.periods.get(candidate.place)
        highest = math.inf
        for of_period, unspent in self.unspent.items():
            if period is not None and of_period in (None, period):
                highest = min(highest, candidate.price + unspent)
            elif unspent < -TOLERANCE / 2:
                return -math.inf
        return highest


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
    """What the optimum is if a candidate has some price or, for None, may not be built."""

    candidate: _Candidate
    price: float | None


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
        Without periods, its investments must be those of the time that its shipments cover.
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
        - ``period``, only with periods: when the best plan does, or else would at the break-even.
        - ``break_even``, ``proven``: NaN if it is not proven, or if any price would be paid.
        - ``margin``: the break-even less the price.
        - ``tons``, ``co2_kg_difference``: the tons that use it when it is free, and the CO2 then
          less the CO2 without it. They are NaN unless those plans are proven, and the second also
          if they leave different freight behind.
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
        return pd.DataFrame(columns=_columns(base.problem))
    problem = base.evaluation.problem
    today = _Design.of(base.evaluation, problem)
    # What is built comes first, in case the time runs out.
    candidates = sorted(_candidates(problem.network), key=lambda each: each.place not in today.tons)
    questions = [_Question(each, price) for each in candidates for price in (None, 0.0)]
    sides = {question: _from_the_base(problem, question, base, today) for question in questions}

    unsettled = [question for question in questions if not sides[question].is_proven]
    designs = []
    for question, answers in solves.run(partial(_solve, problem), unsettled).items():
        for optimum, design in answers:
            side = sides[question].with_plan(optimum.high, design)
            sides[question] = side.with_bound(optimum.low)
            designs.append(design)
    for question in unsettled:
        for design in filter(None, designs):
            cost = _cost_of(design, problem, question)
            sides[question] = sides[question].with_plan(cost, design)

    worths = [_Worth(problem, candidate, sides) for candidate in candidates]
    solves.run(_Worth.bisect, [each for each in worths if each.is_bisected and not each.is_proven])
    rows = [worth.row(today) for worth in worths]
    rows.sort(key=lambda row: (row["investment"] - row["break_even_low"], row["name"]))
    return pd.DataFrame(rows, columns=_columns(problem))


def _columns(problem: Problem | None) -> list[str]:
    return [name for name in _COLUMNS.split() if name != "period" or (problem and problem.periods)]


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
    if question.price is None:
        return side.with_bound(base_bound)
    if not budgets_of(problem):
        return side.with_bound(base_bound - question.candidate.price)
    return side


def _cost_of(design: _Design, problem: Problem, question: _Question) -> float:
    """What a plan from another solve costs in this one; inf unless it is sure to be valid."""
    candidate, price = question
    period = design.periods.get(candidate.place)
    if problem.policy.max_regret is not None or design.affordable(candidate) < -TOLERANCE / 2:
        return math.inf
    if period is None:
        return design.cost
    return math.inf if price is None else design.cost - problem.discounts[period] * candidate.price


def _solve(problem: Problem, question: _Question, options: dict[str, Any]) -> _Side:
    variant = _variant_for(problem.network, question)
    result = solve(replace(problem, network=variant.network), **options)
    design = None
    if result.plan:
        priced = evaluate(problem.with_policy(max_regret=None), variant.original_plan(result.plan))
        design = _Design.of(priced, problem)
    return _Side(CostRange.of(result), design)


def _variant_for(network: Network, question: _Question) -> Variant:
    place = question.candidate.place
    if question.price is not None:
        changed = with_investment(network, [place], question.price)
    elif isinstance(place, str):
        changed = network.with_terminal(place, investment=None)
    else:
        projects = network.links["project"]
        return with_only_these_links(network, projects != projects[place])
    return Variant(changed, np.arange(len(network.links)))


class _Worth:
    """The range that holds a candidate's break-even.

    Attributes
    ----------
    is_bisected
        Whether the break-even may differ from what the candidate saves if it is free.
    """

    def __init__(
        self, problem: Problem, candidate: _Candidate, sides: dict[_Question, _Side]
    ) -> None:
        self._problem = problem
        self._candidate = candidate
        self._without = sides[_Question(candidate, None)]
        self._free = sides[_Question(candidate, 0.0)]
        #: When it is built at the highest price that is known to pay.
        self._period: int | None = None
        self.prices = self._without.optimum.minus(self._free.optimum)
        self.is_bisected = False
        if problem.policy.max_regret is not None:
            return
        self.prices = self.prices.narrowed(low=0.0)  # A plan without it is one with it free.
        self.is_bisected = bool(problem.periods or budgets_of(problem))
        if self.is_bisected:
            highest = self.prices.high / max(problem.discounts[-1], sys.float_info.min)
            self.prices = CostRange(0.0, min(highest, budgets_of(problem).get(None, math.inf)))
            self._take(self._free, price=0.0)

    @property
    def is_proven(self) -> bool:
        return self.prices.is_proven

    def bisect(self, options: dict[str, Any]) -> "_Worth":
        """Narrow the range by solving at prices within it.

        A price just above the lowest proves that end, or raises it. One in the middle halves it.
        """
        for halves in itertools.cycle((False, True)):
            low, high = self.prices
            step = max(_PRICE_STEP * max(low, self._candidate.price), 10 * TOLERANCE)
            if low == math.inf or high - low <= step:
                self.prices = CostRange(low, low)
                break
            price = (low + high) / 2 if halves and high < math.inf else low + step / 2
            side = _solve(self._problem, _Question(self._candidate, price), options)
            self._take(side, price)
            if not (side.is_proven and self._without.is_proven):
                break
            if self.prices.low < price - step / 4:
                self.prices = CostRange(self.prices.low, price)
        return self

    def _take(self, side: _Side, price: float) -> None:
        """Raise the range to the highest price at which a plan, found at some price, would pay."""
        if side.design is None or self._candidate.place not in side.design.periods:
            return
        period = side.design.periods[self._candidate.place]
        saving = self._without.optimum.minus(CostRange(side.optimum.high, side.optimum.high)).low
        paying = price + saving / max(self._problem.discounts[period], sys.float_info.min)
        highest = min(paying, side.design.affordable(self._candidate), self.prices.high)
        if highest > self.prices.low:
            self.prices = CostRange(highest, self.prices.high)
            self._period = period

    def row(self, today: _Design) -> Row:
        candidate = self._candidate
        without = self._without
        free = self._free
        period = today.periods.get(candidate.place, self._period)
        row: Row = {
            "name": candidate.name,
            "kind": "terminal" if isinstance(candidate.place, str) else "link",
            "investment": candidate.price,
            "built": candidate.place in today.periods,
            "proven": self.is_proven,
            "essential": without.optimum.low == math.inf,
            **self.prices.cells("break_even"),
        }
        if self._problem.periods and period is not None:
            row["period"] = self._problem.periods[period].name
        row["margin"] = row["break_even"] - candidate.price
        if not (free.is_proven and free.design):
            return row
        row["tons"] = free.design.tons.get(candidate.place, 0.0)
        if not (without.is_proven and without.design and self._problem.network.has_co2):
            return row
        if math.isclose(free.design.unserved_t, without.design.unserved_t, abs_tol=TOLERANCE):
            row["co2_kg_difference"] = free.design.co2_kg - without.design.co2_kg
        return row
