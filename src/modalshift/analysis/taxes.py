"""Every tax at which the optimal plan changes, by parametric search."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from modalshift.analysis.extremes import least
from modalshift.model import Evaluation, InputError, Problem
from modalshift.model.errors import require_figure
from modalshift.solvers import solve

_CLOSE = 1e-9


class Step(NamedTuple):
    """A plan, and the range of taxes over which it is the cheapest."""

    tax_from: float
    tax_to: float
    plan: Evaluation


def tax_steps(
    problem: Problem, max_tax: float = math.inf, **options: Any
) -> tuple[list[Step], bool]:
    """The steps from no tax to ``max_tax``, and whether every solve behind them was proven.

    A plan's cost is a line in the tax. Solving where two known lines cross either finds a plan
    below both, or proves that crossing a break point (Eisner and Severance, 1976).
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
    plans = [first.evaluation, last.evaluation or first.evaluation]
    proven, pending = first.proven and last.proven, [(plans[0], plans[1])]
    while pending:
        dirty, clean = pending.pop()
        tax = _crossing(dirty, clean)
        if not 0 < tax < math.inf:
            continue
        result = solve(problem.with_policy(carbon_tax=tax), **options)
        proven &= result.proven
        new, known = result.evaluation, dirty.untaxed_cost + tax * dirty.co2_kg
        if new and new.total_cost < known * (1 - _CLOSE / 100):
            plans.append(new)
            pending += [(dirty, new), (new, clean)]
    steps = [step for step in envelope(plans) if step.tax_from < max_tax]
    return [*steps[:-1], steps[-1]._replace(tax_to=max_tax)], proven


def require_one_tax(problem: Problem, advice: str = "leave that out") -> None:
    """Refuse a problem in which a plan's cost is no line in one tax."""
    problem.require("co2_kg_per_t", "the tax curve")
    for what, is_there in (
        (
            "scenarios that have a tax of their own",
            any(s.carbon_tax is not None for s in problem.scenarios),
        ),
        ("a limit on regret", problem.policy.max_regret is not None),
        ("a sell price", problem.policy.sell_price is not None),
    ):
        if is_there:
            raise InputError(f"the tax curve has no meaning with {what}; {advice}")


def confirmed_steps(
    problem: Problem, plans: list[Evaluation], **options: Any
) -> tuple[list[Step], bool]:
    """The steps of those of some plans that a tax really selects, and whether that is proven."""
    known, proven, confirmed = list(plans), True, [plans[0], plans[-1]]
    while True:
        steps = [step for step in envelope(known) if any(step.plan is plan for plan in plans)]
        doubted = [step for step in steps if not any(step.plan is plan for plan in confirmed)]
        if not doubted:
            return steps, proven
        low, high, plan = doubted[0]
        tax = (low + high) / 2 if high < math.inf else 2 * low
        result = solve(problem.with_policy(carbon_tax=tax), **options)
        proven &= result.proven
        new = result.evaluation
        if new and new.total_cost < (plan.untaxed_cost + tax * plan.co2_kg) * (1 - _CLOSE):
            known.append(new)
        else:
            confirmed.append(plan)


def envelope(plans: Iterable[Evaluation]) -> list[Step]:
    """The plans that are the cheapest over some range of taxes, from no tax upwards."""
    steps: list[Step] = []
    for plan in sorted(plans, key=lambda p: (-p.co2_kg, p.untaxed_cost)):
        if steps and _crossing(steps[-1].plan, plan) == math.inf:
            if plan.untaxed_cost >= steps[-1].plan.untaxed_cost:
                continue
            steps.pop()
        while steps and _crossing(steps[-1].plan, plan) <= steps[-1].tax_from * (1 + _CLOSE):
            steps.pop()
        tax = _crossing(steps[-1].plan, plan) if steps else 0.0
        if steps:
            steps[-1] = steps[-1]._replace(tax_to=tax)
        steps.append(Step(tax, math.inf, plan))
    return steps


def _crossing(dirty: Evaluation, clean: Evaluation) -> float:
    """The tax from which the second plan is the cheaper; inf if it emits no less."""
    if clean.co2_kg >= dirty.co2_kg * (1 - _CLOSE / 100):
        return math.inf
    extra = clean.untaxed_cost - dirty.untaxed_cost
    is_tie = extra <= dirty.untaxed_cost * _CLOSE / 100
    return 0.0 if is_tie else extra / (dirty.co2_kg - clean.co2_kg)
