"""A plan of whole shipments is a split plan too, and is often far easier to find."""

from collections.abc import Callable, Sequence

from modalshift.model import Problem, Result
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.limits import Limits

#: The search for split plans leaves the rest of the time to the search for whole ones.
_SHARE_FOR_SPLITS = 0.9


def no_worse_than_whole(
    run: Callable[..., Result], problem: Problem, limits: Limits, optima: Sequence[float] = ()
) -> Result:
    """Solve with ``run``. A split plan without a proof gives way to a cheaper one of no splits."""
    if not problem.policy.split:
        return run(problem, limits, optima=optima)
    split = run(problem, limits.portion(_SHARE_FOR_SPLITS, limits.progress), optima=optima)
    if split.proven or limits.expired:
        return split
    whole = run(problem.with_policy(split=False), limits.portion(), optima=optima)
    if whole.total_cost is None:
        return split
    if split.total_cost is not None and split.total_cost <= whole.total_cost:
        return split
    bound = 0.0 if split.bound is None else problem.before_credit(split.bound)
    return conclude(problem, split.solver, whole.plan, bound, split.note, optima)
