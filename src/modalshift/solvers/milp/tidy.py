"""Give a split plan the shares that a person would expect.

The cheapest shares fill every limit to the end of its tolerance, so that a train of 30 t carries
30.000001. That saves next to nothing, and is of no use to anybody.
"""

from collections.abc import Sequence
from dataclasses import replace

from modalshift.model import Evaluation, Part, Plan, Result, evaluate
from modalshift.solvers.form.columns import Column, Costing
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.paths import PathFormulation

#: Tons are rounded to so many digits, which drops the noise of a linear program.
_DIGITS = 13
#: A smaller share of a shipment is dropped, if the plan can do without it.
_SLIVER = 1e-6
#: A tidy plan may cost this share more. Beyond that, the tolerance was worth a vehicle.
_MOST_EXTRA_COST = 1e-6


def with_tidy_shares(result: Result, limits: Limits, optima: Sequence[float]) -> Result:
    """A result with the same design and status, which keeps its limits exactly if it can."""
    if result.evaluation is None or result.plan is None or result.plan.parts is None:
        return result
    problem = result.evaluation.problem
    costing = Costing(Form(problem, optima), fixed_routes=False)
    columns, parts = _columns_of(costing, result.plan.parts, result.evaluation)
    tidy_parts = None
    for least_share in (_SLIVER, 0.0):
        kept = [place for place, part in enumerate(parts) if part.share > least_share]
        model = PathFormulation(costing, [columns[place] for place in kept])
        tidy_parts = model.reshared([parts[place] for place in kept], limits, with_tolerance=False)
        if tidy_parts or len(kept) == len(parts):
            break
    if tidy_parts is None:
        return result
    plan = _rounded(costing.plan(tidy_parts)).on(problem.network)
    evaluation = evaluate(problem, plan, optima)
    most_cost = result.evaluation.gross_cost * (1 + _MOST_EXTRA_COST)
    if not evaluation.feasible or evaluation.gross_cost > most_cost:
        return result
    bound = result.bound
    if bound is not None and (result.proven or bound > evaluation.total_cost):
        bound = evaluation.total_cost
    return replace(result, plan=plan, evaluation=evaluation, bound=bound)


def _columns_of(
    costing: Costing, parts: Sequence[Part], evaluation: Evaluation
) -> tuple[list[Column], list[Column]]:
    """The routes of a valid plan as whole columns, and with their shares."""
    demand_at = {demand.loads[0].route_number: n for n, demand in enumerate(costing.demands)}
    columns = []
    shared = []
    for part, trip in zip(parts, evaluation.trips, strict=True):
        column = costing.price(demand_at[part.shipment], (trip.route, trip.repetitions))
        assert column is not None
        columns.append(column)
        shared.append(column.part(part.tons / trip.shipment.tons))
    return columns, shared


def _rounded(plan: Plan) -> Plan:
    if plan.parts is None:
        return plan
    parts = [Part(shipment, float(f"{tons:.{_DIGITS}g}")) for shipment, tons in plan.parts]
    return replace(plan, parts=tuple(parts))
