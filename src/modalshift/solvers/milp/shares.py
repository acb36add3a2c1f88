"""The shares of split shipments under one design, found far more exactly than an engine does.

An engine keeps a row to about one part in 10^7, and `evaluate` allows a gram in any load. So the
whole variables of its solution are fixed, and the rest is solved again on a much larger scale.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.limits import Limits, time_limit
from modalshift.solvers.milp import highs
from modalshift.solvers.milp.linear import Arrays, Domain, LinearModel
from modalshift.solvers.milp.scaling import power_of_two

#: A whole shipment counts as this much. At HiGHS's tolerance, a share is then right to 1e-14.
_SCALE = 2.0**20
_ENGINE_TOLERANCE = 1e-8
#: A user's limit is kept with room to spare: this much, or this share of the row's figures.
#: In a row of figures below 1, the first is a share too.
_SPARE = 1e-11
_SPARE_SHARE = 3e-14
#: A search that has run out of time still gets so long to turn its last solution into a plan.
_LEAST_SECONDS = 3.0
#: A smaller share is rounding, and no part of a shipment.
LEAST_SHARE = 2e-14


class Move(NamedTuple):
    """At least one of some whole variables must rise above its value, or one of others fall."""

    rising: Ints
    falling: Ints
    values: Floats
    upper: Floats

    def add_to(self, model: LinearModel) -> None:
        """Add a binary variable for each of these moves, and the rows that force one of them."""
        rises = model.add_variables("rises", np.zeros(len(self.rising)))
        above = model.add_rows("rises", len(rises), lower=0)
        model.add_terms(above, self.rising)
        model.add_terms(above, rises, -(self.values[self.rising] + 1))

        falls = model.add_variables("falls", np.zeros(len(self.falling)))
        upper = self.upper[self.falling]
        below = model.add_rows("falls", len(falls), upper=upper)
        model.add_terms(below, self.falling)
        model.add_terms(below, falls, upper - self.values[self.falling] + 1)
        model.add_terms(model.add_rows("cut", 1, lower=1), np.append(rises, falls))


class Shares(NamedTuple):
    """The best values under a design, or None; and the ``cuts`` that any better design keeps."""

    values: Floats | None
    cuts: list[Move]


def best_shares(model: Arrays, values: Floats, limits: Limits, spare: bool = True) -> Shares:
    """Solve a model with its whole variables as they are in ``values``.

    By the duals, a better design must move one of them against its reduced cost. Where the design
    leaves no solution, those are the reduced costs of the least violation. With ``spare``, the
    users' limits are kept with a little room for rounding.
    """
    program = _FixedDesign(model, values, spare)
    with time_limit(alone=True):
        limits = Limits(max(limits.remaining_s, _LEAST_SECONDS))
    engine = program.solve(limits)
    status = engine and engine.getModelStatus()
    if status == highs.OPTIMAL:
        return Shares(program.values_of(engine), [program.move(engine, model.cost)])
    if status in highs.INFEASIBLE and spare:  # The room may be all that the design lacks.
        return best_shares(model, values, limits, spare=False)
    if status in highs.INFEASIBLE:
        engine = program.solve(limits, is_elastic=True)
        if engine and engine.getModelStatus() == highs.OPTIMAL and engine.getObjectiveValue() > 0:
            return Shares(None, [program.move(engine, np.zeros(len(model.cost)))])
    return Shares(None, [])


class _FixedDesign:
    """The linear program in a model's real variables, with each row's largest factor near 1."""

    def __init__(self, model: Arrays, values: Floats, spare: bool) -> None:
        self._model = model
        self._is_whole: Bools = model.kind == Domain.WHOLE
        self._design = np.where(self._is_whole, np.round(values), 0.0)
        self._is_free = ~self._is_whole[model.variable]
        rows = len(model.row_lower)

        largest = np.zeros(rows)
        np.maximum.at(largest, model.row[self._is_free], np.abs(model.factor[self._is_free]))
        self._row_size = power_of_two(largest)
        by_design = np.bincount(model.row, model.factor * self._design[model.variable], rows)
        self._lower = model.row_lower - by_design
        self._upper = model.row_upper - by_design
        if spare:
            figures = np.where(model.is_limit, np.maximum(largest, np.abs(self._upper)), 0.0)
            least_room = _SPARE * np.minimum(figures, 1)
            room = np.clip(_SPARE_SHARE * figures, least_room, TOLERANCE / 2)
            self._upper -= np.where(model.is_limit, np.clip(self._upper, 0, room), 0.0)
        largest_cost = model.cost[~self._is_whole].max(initial=0.0)
        self._per_money = _SCALE / float(power_of_two(np.array(largest_cost)))

    def solve(self, limits: Limits, is_elastic: bool = False) -> Any:
        """A HiGHS that has run, or None. An elastic program minimises the rows' violations."""
        model = self._model
        free = self._is_free
        scale = _SCALE / self._row_size
        program = model._replace(
            cost=np.where(self._is_whole | is_elastic, 0.0, self._per_money * model.cost),
            upper=np.where(self._is_whole, 0.0, _SCALE * model.upper),
            kind=np.zeros_like(model.kind),
            row_lower=self._lower * scale,
            row_upper=self._upper * scale,
            row=model.row[free],
            variable=model.variable[free],
            factor=model.factor[free] / self._row_size[model.row[free]],
        )
        engine = highs.loaded(
            program,
            start=None,
            presolve="off",
            primal_feasibility_tolerance=_ENGINE_TOLERANCE,
            small_matrix_value=1e-12,
        )
        if is_elastic:
            rows = np.flatnonzero(np.isinf(self._lower))
            ones = np.ones(len(rows))
            starts = np.arange(len(rows))
            engine.addCols(
                len(rows), ones, 0 * ones, math.inf * ones, len(rows), starts, rows, -ones
            )
        return engine if highs.run(engine, limits) else None

    def values_of(self, engine: Any) -> Floats:
        """The values of all the model's variables."""
        shares = np.maximum(np.array(engine.getSolution().col_value), 0) / _SCALE
        return np.where(self._is_whole, self._design, shares)

    def move(self, engine: Any, cost: Floats) -> Move:
        """The moves that could lower an objective in which the whole variables have a ``cost``."""
        model = self._model
        duals = np.array(engine.getSolution().row_dual) / (self._row_size * self._per_money)
        by_term = duals[model.row] * model.factor
        reduced_costs = cost - np.bincount(model.variable, by_term, len(cost))
        can_rise = self._is_whole & (self._design < model.upper)
        can_fall = self._is_whole & (self._design > 0)
        return Move(
            rising=np.flatnonzero(can_rise & (reduced_costs < 0)),
            falling=np.flatnonzero(can_fall & (reduced_costs > 0)),
            values=self._design,
            upper=model.upper,
        )
