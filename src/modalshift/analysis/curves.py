"""The tax curve, the cost-CO2 frontier and cost against deadline, as data frames."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from modalshift.analysis.extremes import fastest, least
from modalshift.analysis.summary import cost_per_ton_avoided, plan_cells, plan_columns
from modalshift.analysis.taxes import confirmed_steps, envelope, tax_steps
from modalshift.model import Evaluation, InputError, InputNotice, Problem, Result
from modalshift.model.problem import require_problem
from modalshift.model.tolerance import TOLERANCE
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
    require_problem(problem, "tax_curve")
    steps, proven = tax_steps(problem, max_tax, **options)
    rows = [
        {"tax_from": low, "tax_to": high, "untaxed_cost": plan.untaxed_cost}
        for low, high, plan in steps
    ]
    return _frame(
        problem, rows, [step.plan for step in steps], proven, ("tax_from", "tax_to", "untaxed_cost")
    )


def frontier(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The plans in the window that no other beats on both untaxed cost and CO2.

    For one shipment the frontier is complete. With ``points`` (10 for many shipments), it is
    ``sampled`` at that many evenly spaced CO2 caps. ``selected_by_tax`` marks the plans that some
    range of taxes makes the cheapest. ``cost_per_ton_avoided`` is against the row before, and
    ``cost_per_ton_against_first`` against the first row, which is the cheapest plan.
    """
    require_problem(problem, "frontier")
    problem.require("co2_kg_per_t", "the frontier")
    if problem.scenarios:
        raise InputError(
            "the frontier has no meaning with scenarios, as each has its own CO2; use "
            "the tax curve, or leave that table out"
        )
    untaxed = problem.with_policy(carbon_tax=0.0, allowance_kg=None, sell_price=None)
    points = _points(problem, points)
    plans, proven = _tighten(
        solve(untaxed, **options),
        lambda cap: solve(untaxed.with_policy(co2_cap_kg=cap), **options),
        lambda plan: plan.co2_kg,
        lambda: least(untaxed, "co2_kg_per_t", **options),
        points,
    )
    steps = envelope(plans)
    if points and plans:  # Plans between the samples may undercut them at every tax.
        steps, sure = confirmed_steps(untaxed, plans, **options)
        proven &= sure
    rows = [
        {
            "untaxed_cost": plan.untaxed_cost,
            "cost_per_ton_avoided": cost_per_ton_avoided(before, plan),
            "selected_by_tax": any(plan is step.plan for step in steps),
            "cost_per_ton_against_first": cost_per_ton_avoided(plans[0], plan),
            "sampled": bool(points),
        }
        for before, plan in zip([*plans[:1], *plans], plans, strict=False)
    ]
    first = "untaxed_cost", "cost_per_ton_avoided", "selected_by_tax"
    return _frame(problem, rows, plans, proven, first, ("cost_per_ton_against_first", "sampled"))


def deadline_curve(problem: Problem, points: int | None = None, **options: Any) -> "pd.DataFrame":
    """The least total cost for every hard deadline, from the tightest that can be met.

    Each row holds from its ``deadline_h`` until the next, unless the curve is ``sampled``: see
    ``points`` in `frontier`. Earliest times are kept. Many shipments share the deadline, which
    replaces each one's own, with an `InputNotice`.
    """
    require_problem(problem, "deadline_curve")
    problem.require("time_h", "the deadline curve")
    if problem.policy.max_regret is not None:
        raise InputError(
            "the deadline curve has no meaning under a limit on regret, which moves with "
            "the deadline; leave it out"
        )
    if notice := replaced_deadlines(problem):
        warnings.warn(InputNotice(notice), stacklevel=2)
    hard, points = problem.with_hard_windows(early=False), _points(problem, points)
    floor = max((s.earliest_h for s in problem.shipments), default=0.0)

    def solve_at(latest_h: float) -> Result | None:
        return solve(hard.with_deadline(latest_h), **options) if latest_h >= floor else None

    plans, proven = _tighten(
        solve(hard.with_deadline(math.inf), **options),
        solve_at,
        lambda plan: max(plan.time_h, floor),
        lambda: fastest(hard.with_deadline(math.inf), **options),
        points,
    )
    plans.reverse()
    rows = [
        {"deadline_h": max(p.time_h, floor), "total_cost": p.total_cost, "sampled": bool(points)}
        for p in plans
    ]
    frame = _frame(problem, rows, plans, proven, ("deadline_h", "total_cost"), ("sampled",))
    if (clock := problem.network.clock).form != "hours":
        frame.insert(0, "deadline", [clock.deadline_text(h) for h in frame["deadline_h"]])
    return frame


def replaced_deadlines(problem: Problem) -> str | None:
    """What the deadline curve of many shipments does to their own deadlines, if they have any."""
    due = sum(shipment.latest_h < math.inf for shipment in problem.shipments)
    if len(problem.shipments) < 2 or not due:
        return None
    return (
        f"each row gives all shipments one common deadline, in place of the own deadline that "
        f"{due:,} of them have, so its cost may be below the optimum of solve"
    )


def _points(problem: Problem, points: int | None) -> int | None:
    if points is not None and not 2 <= points <= MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {MOST_POINTS}, not {points}")
    return points or (None if problem.is_single else POINTS_FOR_MANY_SHIPMENTS)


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
    plans, proven = [first.evaluation], first.proven

    def plan_at(limit: float) -> Evaluation | None:
        nonlocal proven
        result = solve_at(limit) if limit >= 0 else None
        proven &= result is None or result.proven
        return result.evaluation if result else None

    def just_below(plan: Evaluation) -> float:
        return measure(plan) * (1 - 1e-11) - 2 * TOLERANCE

    def keep(plan: Evaluation) -> None:
        if len(plans) == MOST_POINTS:
            raise InputError(f"the curve has over {MOST_POINTS} plans; give a number of points")
        # An unproven plan, or one that only tied, is superseded by a tighter one that is no dearer.
        while plans and plans[-1].gross_cost >= plan.gross_cost * (1 - 1e-11):
            plans.pop()
        plans.append(plan)

    if not points:
        while plan := plan_at(just_below(plans[-1])):
            keep(plan)
        return plans, proven

    end = extreme()
    proven &= end.proven
    lowest = measure(end.evaluation or plans[0]) * (1 + 1e-12)
    for limit in np.linspace(measure(plans[0]), lowest, points)[1:].tolist():
        if limit > just_below(plans[-1]):
            continue
        if plan := plan_at(limit):
            keep(plan)
            continue
        # Shared limits put the true end above this one. Halve the range until it is found.
        tightest = plans[-1]
        while plan := plan_at(just_below(tightest)):
            halfway = (limit + measure(plan)) / 2
            further = plan_at(halfway)
            tightest, limit = (further, limit) if further else (plan, halfway)
        keep(tightest)
        break
    return plans, proven


def _frame(
    problem: Problem,
    rows: Sequence[Mapping[str, Any]],
    plans: list[Evaluation],
    proven: bool,
    first: Sequence[str],
    last: Sequence[str] = (),
) -> "pd.DataFrame":
    import pandas as pd

    modes = problem.network.modes
    cells = [
        {**row, **plan_cells(plan, modes), "proven": proven}
        for row, plan in zip(rows, plans, strict=True)
    ]
    return pd.DataFrame(cells, columns=[*first, *plan_columns(problem), "proven", *last])
