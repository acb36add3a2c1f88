"""The tax curve, the cost-CO2 frontier and cost against deadline, as data frames."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from modalshift.analysis.extremes import fastest, least
from modalshift.analysis.summary import plan_cells
from modalshift.analysis.taxes import envelope, tax_steps
from modalshift.model import Evaluation, InputError, Problem, Result
from modalshift.model.problem import TOLERANCE
from modalshift.solvers import solve

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 2000
POINTS_FOR_MANY_SHIPMENTS = 10


def tax_curve(problem: Problem, max_tax: float = math.inf, **options: Any) -> "pd.DataFrame":
    """The optimal plan over each range of carbon taxes, with exact break points.

    ``options`` go to each `solve`. The frame is empty if there is no plan, and its column
    ``proven`` is False if any solve stopped at a limit.
    """
    steps, proven = tax_steps(problem, max_tax, **options)
    rows = [
        {"tax_from": low, "tax_to": high, "untaxed_cost": plan.untaxed_cost}
        for low, high, plan in steps
    ]
    return _frame(problem, rows, [step.plan for step in steps], proven)


def frontier(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The plans in the window that no other beats on both untaxed cost and CO2.

    For one shipment the frontier is complete, and ``selected_by_tax`` marks the plans that some
    range of taxes makes the cheapest. With ``points`` (10 for many shipments), it is solved at
    that many evenly spaced CO2 caps. ``cost_per_ton_avoided`` is against the row before.
    """
    untaxed = problem.with_policy(carbon_tax=0.0)
    points = _points(problem, points)
    plans, proven = _tighten(
        solve(untaxed, **options),
        lambda cap: solve(untaxed.with_policy(co2_cap_kg=cap), **options),
        lambda plan: plan.co2_kg,
        lambda: least(untaxed, "co2_kg_per_t", **options),
        points,
    )
    selected = [step.plan for step in envelope(plans)]
    rows = []
    for before, plan in zip([None, *plans], plans, strict=False):
        row: dict[str, Any] = {"untaxed_cost": plan.untaxed_cost, "cost_per_ton_avoided": math.nan}
        if before:
            extra = plan.untaxed_cost - before.untaxed_cost
            row["cost_per_ton_avoided"] = 1000 * extra / (before.co2_kg - plan.co2_kg)
        if points is None:
            row["selected_by_tax"] = any(plan is other for other in selected)
        rows.append(row)
    return _frame(problem, rows, plans, proven)


def deadline_curve(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The least total cost for every hard deadline, from the tightest that can be met.

    Each row holds from its ``deadline_h`` until the next. Earliest times are kept, and many
    shipments share the deadline. ``points`` is as in `frontier`.
    """
    hard = problem.with_policy(late_cost=None)
    floor = max((s.earliest_h for s in problem.shipments), default=0.0)

    def solve_at(latest_h: float) -> Result | None:
        return solve(hard.with_deadline(latest_h), **options) if latest_h >= floor else None

    plans, proven = _tighten(
        solve(hard.with_deadline(math.inf), **options),
        solve_at,
        lambda plan: max(plan.time_h, floor),
        lambda: fastest(hard.with_deadline(math.inf), **options),
        _points(problem, points),
    )
    plans.reverse()
    rows = [{"deadline_h": max(p.time_h, floor), "total_cost": p.total_cost} for p in plans]
    return _frame(problem, rows, plans, proven)


def _points(problem: Problem, points: int | None) -> int | None:
    if points is not None and not 2 <= points <= MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {MOST_POINTS}, not {points}")
    return points or (POINTS_FOR_MANY_SHIPMENTS if len(problem.shipments) > 1 else None)


def _tighten(
    first: Result,
    solve_at: Callable[[float], Result | None],
    measure: Callable[[Evaluation], float],
    extreme: Callable[[], Result],
    points: int | None,
) -> tuple[list[Evaluation], bool]:
    """Lower a limit on some measure: just past each plan in turn, or in even steps."""
    if first.evaluation is None:
        return [], first.proven
    plans, proven, limits = [first.evaluation], first.proven, None
    if points:
        end = extreme()
        proven &= end.proven
        lowest = measure(end.evaluation or plans[0]) * (1 + 1e-12)
        limits = iter(np.linspace(measure(plans[0]), lowest, points)[1:].tolist())
    while True:
        below = measure(plans[-1]) * (1 - 1e-11) - 2 * TOLERANCE
        limit = below if limits is None else next((x for x in limits if x <= below), -1.0)
        result = solve_at(limit) if limit >= 0 else None
        proven &= result is None or result.proven
        if result is None or result.evaluation is None:
            return plans, proven
        if len(plans) == MOST_POINTS:
            raise InputError(f"the curve has over {MOST_POINTS} plans; give a number of points")
        # An unproven plan, or one that only tied, is superseded by a tighter one that is no dearer.
        while plans and plans[-1].total_cost >= result.evaluation.total_cost * (1 - 1e-11):
            plans.pop()
        plans.append(result.evaluation)


def _frame(
    problem: Problem, rows: list[dict[str, Any]], plans: list[Evaluation], proven: bool
) -> "pd.DataFrame":
    import pandas as pd

    modes = problem.network.modes
    return pd.DataFrame(
        {**row, **plan_cells(plan, modes), "proven": proven}
        for row, plan in zip(rows, plans, strict=True)
    )
