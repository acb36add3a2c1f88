"""The tax curve, the cost-CO2 frontier and cost against deadline, as data frames.

The last two come from the epsilon-constraint method, which minimises the cost under an ever
tighter limit on CO2 or time.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from modalshift.analysis.extremes import fastest, least
from modalshift.analysis.summary import cost_per_ton_avoided, plan_cells, plan_columns
from modalshift.analysis.taxes import (
    TaxStep,
    confirmed_steps,
    envelope,
    is_among,
    require_a_curve,
    tax_steps,
)
from modalshift.model import Evaluation, InputError, InputNotice, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers import solve

if TYPE_CHECKING:
    import pandas as pd

_POINTS_FOR_MANY_SHIPMENTS = 10
MOST_POINTS = 2000
#: Figures that differ by less than this share differ only by rounding.
_ROUNDING = 1e-11
#: The last limit of a sample is raised by this share, so that rounding cannot exclude its plan.
_LAST_LIMIT_SLACK = 1e-12


def tax_curve(problem: Problem, max_tax: float = math.inf, **options: Any) -> "pd.DataFrame":
    """The optimal plan over each range of carbon taxes, with exact break points.

    The break points come from a parametric search, which solves at the tax where the costs of two
    known plans cross. The problem's own tax and allowance are left out.

    Parameters
    ----------
    problem
        Its network must give emissions.
    max_tax
        The tax per kg at which the curve ends.
    **options
        Keywords of `solve`, which hold for each solve.

    Returns
    -------
    pandas.DataFrame
        A row for each plan, and none if there is no plan. The columns are ``tax_from``,
        ``tax_to``, ``untaxed_cost``, ``co2_kg``, ``time_h`` and ``investments``; then ``route``,
        or for many shipments ``share_MODE_pct`` for each mode; and ``proven``, which is False if
        any solve stopped at a limit.

    Raises
    ------
    InputError
        If the network lacks emissions, if ``max_tax`` is not above 0, or if the problem has a sell
        price, a limit on regret, or scenarios with a tax of their own.

    Examples
    --------
    Rail costs 6 more a ton and emits 3 kg less, so it takes over at a tax of 2.

    >>> import pandas as pd
    >>> import modalshift as ms
    >>> figures = {"cost_per_t": [10, 16], "co2_kg_per_t": [8, 5]}
    >>> links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], **figures})
    >>> transfer = {"from_mode": "road", "to_mode": "rail", "cost_per_t": 1, "co2_kg_per_t": 1}
    >>> transfers = pd.DataFrame([transfer])
    >>> shipments = pd.DataFrame([{"origin": "A", "destination": "B", "tons": 10}])
    >>> problem = ms.from_frames(links=links, transfers=transfers, shipments=shipments)
    >>> ms.tax_curve(problem)[["tax_from", "tax_to", "untaxed_cost", "co2_kg"]]
       tax_from  tax_to  untaxed_cost  co2_kg
    0       0.0     2.0         100.0    80.0
    1       2.0     inf         160.0    50.0
    """
    require_problem(problem, "tax_curve")
    steps, proven = tax_steps(problem, max_tax, **options)
    return tax_table(problem, steps, proven)


def tax_table(problem: Problem, steps: list[TaxStep], proven: bool) -> "pd.DataFrame":
    """The frame of `tax_curve`, from its steps."""
    plans = [step.plan for step in steps]
    frame = _plans_frame(problem, plans, "untaxed_cost", proven)
    frame.insert(0, "tax_from", [step.tax_from for step in steps])
    frame.insert(1, "tax_to", [step.tax_to for step in steps])
    return frame


def frontier(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The valid plans that no other beats on both untaxed cost and CO2.

    They are found by the epsilon-constraint method: the cost is minimised under a cap on CO2,
    which is lowered step by step. The problem's own tax and allowance are left out.

    Parameters
    ----------
    problem
        Its network must give emissions.
    points
        Solve at this many evenly spaced caps, from 2 to 2,000. By default the frontier of one
        shipment is complete, and that of many shipments has 10 points.
    **options
        Keywords of `solve`, which hold for each solve.

    Returns
    -------
    pandas.DataFrame
        A row for each plan, from the cheapest to the cleanest, and none if there is no plan. It
        has the columns of `tax_curve` from ``untaxed_cost`` on, and these:

        - ``cost_per_ton_avoided``: the extra cost of each ton of CO2 less than the row before.
        - ``cost_per_ton_against_first``: the same, against the cheapest plan.
        - ``selected_by_tax``: whether some range of taxes makes the plan the cheapest.
        - ``sampled``: whether other plans may lie between the rows.

    Raises
    ------
    InputError
        If the network lacks emissions, if the problem has scenarios, if ``points`` is out of
        range, or if a complete frontier has over 2,000 plans.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> figures = {"cost_per_t": [10, 16], "co2_kg_per_t": [8, 5]}
    >>> links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], **figures})
    >>> transfer = {"from_mode": "road", "to_mode": "rail", "cost_per_t": 1, "co2_kg_per_t": 1}
    >>> transfers = pd.DataFrame([transfer])
    >>> shipments = pd.DataFrame([{"origin": "A", "destination": "B", "tons": 10}])
    >>> problem = ms.from_frames(links=links, transfers=transfers, shipments=shipments)
    >>> ms.frontier(problem)[["untaxed_cost", "co2_kg", "cost_per_ton_avoided"]]
       untaxed_cost  co2_kg  cost_per_ton_avoided
    0         100.0    80.0                   NaN
    1         160.0    50.0                2000.0
    """
    require_problem(problem, "frontier")
    require_front(problem)
    points = _points_to_sample(problem, points)
    search = _cost_against_co2(untaxed(problem), points, options)
    evaluations = search.evaluations
    proven = search.proven
    if points and evaluations:
        steps, is_confirmed = confirmed_steps(untaxed(problem), evaluations, **options)
        proven &= is_confirmed
    else:
        steps = envelope(evaluations)
    selected = [step.plan for step in steps]

    frame = _plans_frame(problem, evaluations, "untaxed_cost", proven)
    previous = [*evaluations[:1], *evaluations[:-1]]
    frame.insert(1, "cost_per_ton_avoided", list(map(cost_per_ton_avoided, previous, evaluations)))
    frame.insert(2, "selected_by_tax", [is_among(plan, selected) for plan in evaluations])
    against_first = [cost_per_ton_avoided(evaluations[0], plan) for plan in evaluations]
    return frame.assign(cost_per_ton_against_first=against_first, sampled=bool(points))


def untaxed(problem: Problem) -> Problem:
    """A problem in which CO2 costs nothing."""
    return problem.with_policy(carbon_tax=0.0, allowance_kg=None, sell_price=None)


def require_front(problem: Problem, with_time: bool = False) -> None:
    """Refuse a problem whose front in cost and CO2, and perhaps in time, cannot be found."""
    problem.require("co2_kg_per_t", "the frontier")
    require_a_curve(problem, "the frontier")
    if problem.scenarios:
        raise InputError(
            "the frontier has no meaning with scenarios, as each has its own CO2; use "
            "the tax curve, or leave that table out"
        )
    if with_time:
        problem.require("time_h", "a front in time")
        is_hard = problem.policy.window_prices(problem.shipments[0]) == (None, None)
        if not (problem.is_single and is_hard) or problem.policy.split:
            raise InputError("a front in time takes one whole shipment, with a hard window")


def efficient_plans(
    problem: Problem, with_time: bool, points: int | None, **options: Any
) -> tuple[list[Evaluation], bool]:
    """A plan for each point of an untaxed problem's front, and whether all solves were proven.

    With time, the front in cost and CO2 is found again under a deadline that its slowest plan
    misses, until none is left. Some of those plans are beaten by others.
    """
    plans = []
    is_proven = True
    while True:
        search = _cost_against_co2(problem, points, options)
        plans += search.evaluations
        is_proven &= search.proven
        slowest_h = max((plan.time_h for plan in search.evaluations), default=0.0)
        if not with_time or _just_below(slowest_h) < problem.shipments[0].earliest_h:
            return plans, is_proven
        problem = problem.with_deadline(_just_below(slowest_h))


def _cost_against_co2(
    problem: Problem, points: int | None, options: dict[str, Any]
) -> "_EpsilonConstraint":
    search = _EpsilonConstraint(
        solve_within=lambda cap_kg: solve(problem.with_policy(co2_cap_kg=cap_kg), **options),
        objective=lambda evaluation: evaluation.co2_kg,
    )
    search.run(solve(problem, **options), points, lambda: least(problem, "co2_kg_per_t", **options))
    return search


def _just_below(figure: float) -> float:
    """A limit that this figure breaks, although a limit may be passed by the tolerance."""
    return figure * (1 - _ROUNDING) - 2 * TOLERANCE


def deadline_curve(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The least total cost for every hard deadline, from the tightest that can be met.

    It is found by the epsilon-constraint method: the cost is minimised under a deadline, which is
    moved forward step by step. That deadline replaces each shipment's own, and no shipment may
    be late. Earliest times are kept.

    Parameters
    ----------
    problem
        Its network must give travel times.
    points
        Solve at this many evenly spaced deadlines, from 2 to 2,000. By default the curve of one
        shipment is complete, and that of many shipments has 10 points.
    **options
        Keywords of `solve`, which hold for each solve.

    Returns
    -------
    pandas.DataFrame
        A row for each plan, and none if there is no plan. The columns are ``deadline_h``,
        ``total_cost``, those of `tax_curve` from ``co2_kg`` on, and ``sampled``. Unless the curve
        is sampled, each row holds from its deadline until the next. Where the tables write
        weekdays or dates, a first column ``deadline`` has that form.

    Raises
    ------
    InputError
        If the network lacks travel times, if regret is limited, if ``points`` is out of range, or
        if a complete curve has over 2,000 plans.

    Warns
    -----
    InputNotice
        If there are many shipments, and some have a deadline of their own.

    Examples
    --------
    >>> import pandas as pd
    >>> import modalshift as ms
    >>> figures = {"cost_per_t": [16, 10], "time_h": [5, 8]}
    >>> links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], **figures})
    >>> transfer = {"from_mode": "road", "to_mode": "rail", "cost_per_t": 1, "time_h": 1}
    >>> transfers = pd.DataFrame([transfer])
    >>> shipments = pd.DataFrame([{"origin": "A", "destination": "B", "tons": 10}])
    >>> problem = ms.from_frames(links=links, transfers=transfers, shipments=shipments)
    >>> ms.deadline_curve(problem)[["deadline_h", "total_cost"]]
       deadline_h  total_cost
    0         5.0       160.0
    1         8.0       100.0
    """
    require_problem(problem, "deadline_curve")
    problem.require("time_h", "the deadline curve")
    require_a_curve(problem, "the deadline curve")
    if any(change.column == "latest_h" for change in problem.changes):
        raise InputError("the deadline curve does not take a scenario that sets deadlines")
    if problem.policy.max_regret is not None:
        raise InputError(
            "the deadline curve has no meaning under a limit on regret, which moves with "
            "the deadline; leave it out"
        )
    if notice := replaced_deadlines(problem):
        warnings.warn(InputNotice(notice), stacklevel=2)
    points = _points_to_sample(problem, points)
    never_late = problem.with_hard_windows(early=False)
    without_deadline = never_late.with_deadline(math.inf)
    # A window cannot close before it opens.
    last_opening_h = max((shipment.earliest_h for shipment in problem.shipments), default=0.0)

    def tightest_deadline(evaluation: Evaluation) -> float:
        return max(evaluation.time_h, last_opening_h)

    search = _EpsilonConstraint(
        solve_within=lambda deadline_h: solve(never_late.with_deadline(deadline_h), **options),
        objective=tightest_deadline,
        lowest_limit=last_opening_h,
    )
    cheapest = solve(without_deadline, **options)
    search.run(cheapest, points, extreme=lambda: fastest(without_deadline, **options))
    plans = search.evaluations[::-1]
    frame = _plans_frame(problem, plans, "total_cost", search.proven).assign(sampled=bool(points))
    frame.insert(0, "deadline_h", [tightest_deadline(plan) for plan in plans])
    clock = problem.network.clock
    if clock.form != "hours":
        frame.insert(0, "deadline", [clock.deadline_text(hours) for hours in frame["deadline_h"]])
    return frame


def replaced_deadlines(problem: Problem) -> str | None:
    """The notice that the deadline curve replaces the deadlines of many shipments, if it does."""
    with_a_deadline = sum(shipment.latest_h < math.inf for shipment in problem.shipments)
    if len(problem.shipments) < 2 or not with_a_deadline:
        return None
    return (
        "each row gives all shipments one common deadline, in place of the own deadline that "
        f"{with_a_deadline:,} of them have, so its cost may be below the optimum of solve"
    )


def _points_to_sample(problem: Problem, points: int | None) -> int | None:
    """The number of limits at which to solve; None for the complete curve."""
    if points is None:
        has_few_plans = problem.is_single and not problem.policy.split
        return None if has_few_plans else _POINTS_FOR_MANY_SHIPMENTS
    if not 2 <= points <= MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {MOST_POINTS}, not {points}")
    return points


def _plans_frame(
    problem: Problem, plans: list[Evaluation], cost: str, proven: bool
) -> "pd.DataFrame":
    """A row for each plan, with the ``cost`` of that name and the columns that all curves share."""
    import pandas as pd

    rows = [{cost: getattr(plan, cost), **plan_cells(plan), "proven": proven} for plan in plans]
    return pd.DataFrame(rows, columns=[cost, *plan_columns(problem), "proven"])


@dataclass
class _EpsilonConstraint:
    """A search for the plans that no other beats on both cost and a second objective.

    Attributes
    ----------
    solve_within
        Solves under a limit on the second objective.
    objective
        A plan's value of that objective.
    lowest_limit
        No limit below this is tried.
    evaluations
        The plans found so far. Each costs more than the one before, and keeps a tighter limit.
    proven
        Whether every solve so far was proven.
    """

    solve_within: Callable[[float], Result]
    objective: Callable[[Evaluation], float]
    lowest_limit: float = 0.0
    evaluations: list[Evaluation] = field(default_factory=list)
    proven: bool = True

    def run(self, cheapest: Result, points: int | None, extreme: Callable[[], Result]) -> None:
        """Find every plan, or with ``points`` the plans at that many evenly spaced limits.

        The search starts from the ``cheapest`` result, which has no limit. ``extreme`` finds the
        plan whose objective is the last of those limits.
        """
        self.proven = cheapest.proven
        if cheapest.evaluation is None:
            return
        self._keep(cheapest.evaluation)
        if points:
            self._sample(points, extreme())
            return
        while tighter := self._best_within(self._just_below(self.evaluations[-1])):
            self._keep(tighter)

    def _sample(self, points: int, extreme: Result) -> None:
        self.proven &= extreme.proven
        cheapest = self.evaluations[0]
        highest = self.objective(cheapest)
        lowest = self.objective(extreme.evaluation or cheapest) * (1 + _LAST_LIMIT_SLACK)
        for limit in np.linspace(highest, lowest, points)[1:].tolist():
            if limit > self._just_below(self.evaluations[-1]):
                continue  # The last plan keeps this limit too.
            evaluation = self._best_within(limit)
            if evaluation is None:
                # Shipments that share a capacity cannot all do as well as each one alone.
                self._keep(self._tightest_above(limit))
                return
            self._keep(evaluation)

    def _tightest_above(self, too_tight: float) -> Evaluation:
        """The plan with the least objective, by bisection from a limit that no plan keeps."""
        tightest = self.evaluations[-1]
        while tighter := self._best_within(self._just_below(tightest)):
            tightest = tighter
            halfway = (too_tight + self.objective(tightest)) / 2
            if tighter_still := self._best_within(halfway):
                tightest = tighter_still
            else:
                too_tight = halfway
        return tightest

    def _best_within(self, limit: float) -> Evaluation | None:
        if limit < self.lowest_limit:
            return None
        result = self.solve_within(limit)
        self.proven &= result.proven
        return result.evaluation

    def _just_below(self, evaluation: Evaluation) -> float:
        return _just_below(self.objective(evaluation))

    def _keep(self, evaluation: Evaluation) -> None:
        if len(self.evaluations) == MOST_POINTS:
            raise InputError(f"the curve has over {MOST_POINTS} plans; give a number of points")
        # An unproven plan, or one that only tied, gives way to a tighter one that is no dearer.
        no_cheaper = evaluation.gross_cost * (1 - _ROUNDING)
        while self.evaluations and self.evaluations[-1].gross_cost >= no_cheaper:
            self.evaluations.pop()
        self.evaluations.append(evaluation)
