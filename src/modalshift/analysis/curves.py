"""The tax curve, the cost-CO2 frontier and cost against deadline, as data frames."""

import math
import warnings
from typing import TYPE_CHECKING, Any

from modalshift.analysis.epsilon_constraint import MOST_POINTS, EpsilonConstraint
from modalshift.analysis.extremes import fastest, least
from modalshift.analysis.summary import cost_per_ton_avoided, plan_cells, plan_columns
from modalshift.analysis.taxes import Step, confirmed_steps, envelope, is_among, tax_steps
from modalshift.model import Evaluation, InputError, InputNotice, Problem
from modalshift.model.problem import require_problem
from modalshift.solvers import solve

if TYPE_CHECKING:
    import pandas as pd

POINTS_FOR_MANY_SHIPMENTS = 10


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


def tax_table(problem: Problem, steps: list[Step], proven: bool) -> "pd.DataFrame":
    """The frame of `tax_curve`, from its steps."""
    rows = [
        {
            "tax_from": step.tax_from,
            "tax_to": step.tax_to,
            "untaxed_cost": step.plan.untaxed_cost,
            **plan_cells(step.plan),
            "proven": proven,
        }
        for step in steps
    ]
    return _frame(rows, ["tax_from", "tax_to", "untaxed_cost", *plan_columns(problem), "proven"])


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
    problem.require("co2_kg_per_t", "the frontier")
    if problem.scenarios:
        raise InputError(
            "the frontier has no meaning with scenarios, as each has its own CO2; use "
            "the tax curve, or leave that table out"
        )
    untaxed = problem.with_policy(carbon_tax=0.0, allowance_kg=None, sell_price=None)
    points = _points_to_sample(problem, points)
    search = EpsilonConstraint(
        cheapest=solve(untaxed, **options),
        solve_within=lambda cap_kg: solve(untaxed.with_policy(co2_cap_kg=cap_kg), **options),
        objective=lambda evaluation: evaluation.co2_kg,
    )
    search.run(points, solve_extreme=lambda: least(untaxed, "co2_kg_per_t", **options))
    evaluations = search.evaluations
    proven = search.proven
    if points and evaluations:
        steps, is_confirmed = confirmed_steps(untaxed, evaluations, **options)
        proven &= is_confirmed
    else:
        steps = envelope(evaluations)
    selected = [step.plan for step in steps]

    rows = []
    for number, evaluation in enumerate(evaluations):
        previous = evaluations[max(number - 1, 0)]
        rows.append(
            {
                "untaxed_cost": evaluation.untaxed_cost,
                "cost_per_ton_avoided": cost_per_ton_avoided(previous, evaluation),
                "selected_by_tax": is_among(evaluation, selected),
                **plan_cells(evaluation),
                "proven": proven,
                "cost_per_ton_against_first": cost_per_ton_avoided(evaluations[0], evaluation),
                "sampled": bool(points),
            }
        )
    columns = ["untaxed_cost", "cost_per_ton_avoided", "selected_by_tax", *plan_columns(problem)]
    return _frame(rows, [*columns, "proven", "cost_per_ton_against_first", "sampled"])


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

    search = EpsilonConstraint(
        cheapest=solve(without_deadline, **options),
        solve_within=lambda deadline_h: solve(never_late.with_deadline(deadline_h), **options),
        objective=tightest_deadline,
        lowest_limit=last_opening_h,
    )
    search.run(points, solve_extreme=lambda: fastest(without_deadline, **options))
    rows = [
        {
            "deadline_h": tightest_deadline(evaluation),
            "total_cost": evaluation.total_cost,
            **plan_cells(evaluation),
            "proven": search.proven,
            "sampled": bool(points),
        }
        for evaluation in reversed(search.evaluations)
    ]
    frame = _frame(rows, ["deadline_h", "total_cost", *plan_columns(problem), "proven", "sampled"])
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
        return None if has_few_plans else POINTS_FOR_MANY_SHIPMENTS
    if not 2 <= points <= MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {MOST_POINTS}, not {points}")
    return points


def _frame(rows: list[dict[str, Any]], columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)
