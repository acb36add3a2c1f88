"""Every tax at which the optimal plan changes, by parametric search.

A plan's total cost is a line in the tax: its untaxed cost, plus the tax times its CO2. The optimum
at each tax is the lower envelope of these lines.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from modalshift.analysis.extremes import least
from modalshift.model import Evaluation, InputError, Problem, Result
from modalshift.model.errors import require_figure
from modalshift.model.policy import CARBON_PRICES
from modalshift.solvers import solve

#: Costs or emissions that differ by less than this share differ only by rounding.
_ROUNDING = 1e-11
#: The share to which the solvers prove a cost. Break points that lie closer than it are one.
_PRECISION = 1e-9


class TaxStep(NamedTuple):
    """A plan, and the range of taxes over which it is the cheapest."""

    tax_from: float
    tax_to: float
    plan: Evaluation


def tax_steps(
    problem: Problem, max_tax: float = math.inf, **options: Any
) -> tuple[list[TaxStep], bool]:
    """The steps from no tax to ``max_tax``, and whether every solve behind them was proven.

    The search starts from the optima at both ends, and solves at the tax where two neighbouring
    lines cross. That either finds a plan below both, or proves the crossing to be a break point
    (Eisner and Severance, 1976).
    """
    if max_tax != math.inf:
        require_figure("the highest tax", max_tax, positive=True)
    require_one_tax(problem)
    problem = problem.with_policy(allowance_kg=None)  # Its worth is the same for every plan.
    first = solve(problem.with_policy(carbon_tax=0.0), **options)
    if first.evaluation is None:
        return [], first.proven
    if max_tax == math.inf:
        last = least(problem, "co2_kg_per_t", **options)
    else:
        last = solve(problem.with_policy(carbon_tax=max_tax), **options)
    proven = first.proven and last.proven
    cheapest = first.evaluation
    cleanest = last.evaluation or cheapest

    evaluations = [cheapest, cleanest]
    neighbours = [(cheapest, cleanest)]
    while neighbours:
        dirty, clean = neighbours.pop()
        tax = _crossing(dirty, clean)
        if not 0 < tax < math.inf:
            continue
        result = solve(problem.with_policy(carbon_tax=tax), **options)
        proven &= result.proven
        if between := _plan_that_undercuts(dirty, result, _ROUNDING):
            evaluations.append(between)
            neighbours += [(dirty, between), (between, clean)]

    steps = [step for step in envelope(evaluations) if step.tax_from < max_tax]
    steps[-1] = steps[-1]._replace(tax_to=max_tax)
    return steps, proven


def require_a_curve(problem: Problem, name: str) -> None:
    """Refuse what no curve takes: its points could not be compared, or have no single figure."""
    if problem.periods:
        raise InputError(
            f"{name} does not take periods; use compare, or add --table periods=ignore"
        )
    if problem.may_leave_behind:
        raise InputError(f"{name} does not take freight left behind; leave out the unserved cost")


def require_one_tax(problem: Problem, advice: str = "leave that out") -> None:
    """Refuse a problem in which a plan's cost is not a line in a single tax."""
    problem.require("co2_kg_per_t", "the tax curve")
    require_a_curve(problem, "the tax curve")
    own_taxes = [scenario.carbon_tax is not None for scenario in problem.scenarios]
    own_taxes += [change.column in CARBON_PRICES for change in problem.changes]
    if any(own_taxes):
        obstacle = "scenarios that have a tax of their own"
    elif problem.policy.max_regret is not None:
        obstacle = "a limit on regret"
    elif problem.policy.sell_price is not None:
        obstacle = "a sell price"
    else:
        return
    raise InputError(f"the tax curve has no meaning with {obstacle}; {advice}")


def confirmed_steps(
    problem: Problem, sample: list[Evaluation], **options: Any
) -> tuple[list[TaxStep], bool]:
    """The steps of the sampled plans that some tax selects, and whether that is proven.

    A plan outside the sample may undercut a sampled one. So each step is checked by a solve at a
    tax within its range, and any cheaper plan joins the envelope. The sample runs from the
    cheapest plan to the cleanest, and those two need no check.
    """
    known = list(sample)
    confirmed = [sample[0], sample[-1]]
    proven = True
    while True:
        steps = [step for step in envelope(known) if is_among(step.plan, sample)]
        unchecked = [step for step in steps if not is_among(step.plan, confirmed)]
        if not unchecked:
            return steps, proven
        step = unchecked[0]
        result = solve(problem.with_policy(carbon_tax=_tax_within(step)), **options)
        proven &= result.proven
        if cheaper := _plan_that_undercuts(step.plan, result, _PRECISION):
            known.append(cheaper)
        else:
            confirmed.append(step.plan)


def is_among(evaluation: Evaluation, evaluations: Iterable[Evaluation]) -> bool:
    """Whether this very object is among them. ``in`` would compare every trip."""
    return any(evaluation is other for other in evaluations)


def envelope(evaluations: Iterable[Evaluation]) -> list[TaxStep]:
    """The plans that are the cheapest over some range of taxes, from no tax upwards.

    Plans are added from the dirtiest to the cleanest. Each one removes the last steps that it
    undercuts over their whole range.
    """
    steps: list[TaxStep] = []
    for evaluation in sorted(evaluations, key=lambda e: (-e.co2_kg, e.untaxed_cost)):
        is_parallel = bool(steps) and _crossing(steps[-1].plan, evaluation) == math.inf
        if is_parallel:
            if evaluation.untaxed_cost >= steps[-1].plan.untaxed_cost:
                continue
            steps.pop()
        while steps and _is_undercut_from_its_start(steps[-1], evaluation):
            steps.pop()
        tax_from = 0.0
        if steps:
            tax_from = _crossing(steps[-1].plan, evaluation)
            steps[-1] = steps[-1]._replace(tax_to=tax_from)
        steps.append(TaxStep(tax_from=tax_from, tax_to=math.inf, plan=evaluation))
    return steps


def _is_undercut_from_its_start(step: TaxStep, clean: Evaluation) -> bool:
    return _crossing(step.plan, clean) <= step.tax_from * (1 + _PRECISION)


def _crossing(dirty: Evaluation, clean: Evaluation) -> float:
    """The tax from which the second plan is the cheaper; inf if it emits no less."""
    if clean.co2_kg >= dirty.co2_kg * (1 - _ROUNDING):
        return math.inf
    extra_cost = clean.untaxed_cost - dirty.untaxed_cost
    if extra_cost <= dirty.untaxed_cost * _ROUNDING:
        return 0.0
    return extra_cost / (dirty.co2_kg - clean.co2_kg)


def _tax_within(step: TaxStep) -> float:
    if step.tax_to == math.inf:
        return 2 * step.tax_from
    return (step.tax_from + step.tax_to) / 2


def _plan_that_undercuts(known: Evaluation, result: Result, margin: float) -> Evaluation | None:
    """The result's plan, if at its tax it is cheaper than a known one by more than a share."""
    rival = result.evaluation
    if rival is None:
        return None
    known_cost = known.untaxed_cost + rival.problem.policy.carbon_cost(known.co2_kg)
    return rival if rival.total_cost < known_cost * (1 - margin) else None
