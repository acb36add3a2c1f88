"""The path formulation: choose each demand's routes from a list."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.columns import TIE, Column, Costing, Totals
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.form.steps import Step
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.cuts import budget_cuts
from modalshift.solvers.milp.highs import BOUND_ONLY, solve_highs
from modalshift.solvers.milp.linear import AnyCut, Cut, Domain, Expression, LinearModel
from modalshift.solvers.milp.proof import Judged, fewest_over, prove
from modalshift.solvers.milp.scaling import margin_for
from modalshift.solvers.milp.shares import LEAST_SHARE, best_shares
from modalshift.solvers.milp.vehicles import Riders, VehicleCounts

#: No excess is more than so many times its typical amount.
_LARGEST_EXCESS = 1e9


class PathFormulation:
    """A variable for each column and each choice, under the rows of the master problem.

    For whole shipments it is a set-partitioning problem. For split ones, the columns' variables
    are shares.
    """

    def __init__(self, costing: Costing, columns: Sequence[Column]) -> None:
        self._costing = costing
        self._form = costing.form
        self._columns = columns
        self._model = model = LinearModel()
        first_of_each = {column.demand: column for column in reversed(columns)}
        _, self._choice_units = costing.scales(first_of_each.values())
        choices = costing.choices
        resources = costing.resources
        demands = np.array([column.demand for column in columns], int)
        users, rows = _flattened([column.rows for column in columns])
        amounts = np.array([amount for column in columns for amount in column.amounts])
        is_ride = np.isin(rows, list(resources.counted_rows))

        kind = Domain.REAL if self._form.is_split else Domain.WHOLE
        self._routes = model.add_variables("route", np.zeros(len(columns)), kind=kind)
        investments = model.add_variables("investment", np.zeros(choices.investments))
        # No excess is larger than what every column uses together, unless vehicles add to that.
        all_used = np.bincount(rows, amounts, len(resources))[choices.excess_rows]
        if is_ride.any():
            all_used = np.full(len(all_used), math.inf)
        most = np.minimum(all_used / self._choice_units[choices.excesses], _LARGEST_EXCESS)
        excesses = model.add_variables("excess", np.zeros(len(most)), most, Domain.REAL)
        self._choices = np.concatenate([investments, excesses])

        convexity = model.add_rows("all of a demand", len(costing.demands), 1, 1)
        model.add_terms(convexity[demands], self._routes)
        self._add_linking_rows(demands, investments)
        is_hard = ~np.isin(np.arange(len(resources)), choices.excess_rows)
        upper = choices.amounts
        resource_rows = model.add_rows("resource", len(upper), upper=upper, is_limit=is_hard)
        uses = ~is_ride
        model.add_terms(resource_rows[rows[uses]], self._routes[users[uses]], amounts[uses])
        # The counts have a tighter formulation of their own.
        terms = choices.terms.where(choices.terms.choice < choices.first_count)
        choice_amounts = terms.amount * self._choice_units[terms.choice]
        model.add_terms(resource_rows[terms.row], self._choices[terms.choice], choice_amounts)

        self._vehicles = self._add_vehicles(
            demands, users[is_ride], rows[is_ride], amounts[is_ride]
        )
        for row, limit in zip(resource_rows, resources.limits, strict=False):
            if limit.case in self._vehicles:
                model.add_terms(row, *self._vehicles[limit.case].use_of(limit.measure))
        self._tolerant_rows = self._rows_with_tolerance(resource_rows)

    def cheapest(
        self, limits: Limits, start: Sequence[Column] | None, most_nodes: int | None = None
    ) -> tuple[list[Column] | None, float]:
        """The columns of least cost, if any were found, and a lower bound on every choice.

        ``start`` is a known plan, which is used if it is on the list.
        """
        return self._minimise("cost", limits, start, most_nodes)

    def break_ties(self, chosen: list[Column], limits: Limits, most_nodes: int) -> list[Column]:
        """Of the choices that cost the same, the one of least CO2, then least summed time."""
        model = self._model
        for kept, figure in itertools.pairwise(Totals._fields):
            most = getattr(self._costing.totals(chosen), kept) * (1 + TIE)
            row = model.add_rows(f"no more {kept}", 1, upper=most, is_limit=True)
            model.add_terms(row, *self._objective(kept))
            other, _ = self._minimise(figure, limits, chosen, most_nodes)
            if other and self._costing.prefers(other, chosen):
                chosen = other
        return chosen

    def reshared(
        self, plan: Sequence[Column], limits: Limits, with_tolerance: bool = True
    ) -> list[Column] | None:
        """The best shares under the investments and the vehicles of a plan that is on the list.

        Without tolerance they keep each capacity and the cap exactly, if that can be done.
        """
        values = self._values_of(plan)
        if values is None:
            return None
        self._model.costs = [self._objective("cost")]
        model = self._model.arrays()
        if not with_tolerance:
            model.row_upper[self._tolerant_rows] -= TOLERANCE
        shares = best_shares(model, values, limits, spare=with_tolerance).values
        return None if shares is None else self._parts(shares)

    def _add_linking_rows(self, demands: Ints, investments: Ints) -> None:
        """A demand takes routes that need an investment no more than that is built."""
        users, needed = _flattened([column.investments for column in self._columns])
        pairs, row_of = np.unique(demands[users] * len(investments) + needed, return_inverse=True)
        linking = self._model.add_rows("linking", len(pairs), upper=0)
        self._model.add_terms(linking[row_of], self._routes[users])
        self._model.add_terms(linking, investments[pairs % max(len(investments), 1)], -1)

    def _add_vehicles(
        self, demands: Ints, users: Ints, rows: Ints, tons: Floats
    ) -> dict[int, VehicleCounts]:
        """By case: the vehicles for the tons that some columns put into some rows."""
        case, step, repetition = self._costing.resources.capacity_rows(rows)
        link = step - self._form.steps.first(Step.LINK)
        riders = Riders(self._routes[users], demands[users], link, repetition, tons)
        vehicles = {}
        for number in np.unique(case).tolist():
            of_case = Riders._make(figures[case == number] for figures in riders)
            vehicles[number] = VehicleCounts(self._model, self._form, number, of_case)
        return vehicles

    def _rows_with_tolerance(self, resource_rows: Ints) -> Ints:
        """The rows of the capacities, of the vehicles, and of the hard limits on the routes."""
        limits = self._costing.resources.limits
        rows = [resource_rows[len(limits) :]]
        rows += [vehicles.room_rows for vehicles in self._vehicles.values()]
        for row, limit in enumerate(limits):
            if limit.is_hard and limit.measure in (Measure.CO2, Measure.STEPS):
                rows.append(resource_rows[[row]])
        return np.concatenate(rows)

    def _objective(self, figure: str) -> Expression:
        """What the variables add to one of the `Totals`."""
        by_column = np.array([getattr(column, figure) for column in self._columns])
        parts = [Expression(self._routes, by_column)]
        if figure == "cost":
            costs = self._costing.choices.cost[: len(self._choices)]
            parts.append(Expression(self._choices, costs * self._choice_units))
        if figure != "time_h":
            for case, vehicles in self._vehicles.items():
                variables, factors = getattr(vehicles, figure)
                parts.append(Expression(variables, self._form.case_weights[case] * factors))
        return Expression.sum(parts)

    def _minimise(
        self, figure: str, limits: Limits, start: Sequence[Column] | None, most_nodes: int | None
    ) -> tuple[list[Column] | None, float]:
        self._model.costs = [self._objective(figure)]
        values = self._values_of(start) if start else None
        known = None
        known_value = math.inf
        if start and values is not None:
            known = list(start)
            known_value = getattr(self._costing.totals(start), figure)
        options = BOUND_ONLY if known and self._form.problem.intervals else {}
        engine = partial(solve_highs, mip_max_nodes=most_nodes, **options)
        judge = partial(self._judge, figure, limits)
        margin = margin_for(self._form.is_split)
        proof = prove(self._model, judge, engine, limits, known_value, values, margin)
        return proof.answer or known, proof.bound

    def _judge(self, figure: str, limits: Limits, values: Floats) -> Judged[list[Column]]:
        choices = self._costing.choices
        if cuts := budget_cuts(choices, self._choices[: choices.investments], values):
            return Judged([], math.inf, cuts)
        if self._form.is_split:
            return self._judge_split(limits, values)
        return self._judge_whole(figure, values)

    def _judge_whole(self, figure: str, values: Floats) -> Judged[list[Column]]:
        picked = np.flatnonzero(values[self._routes] > 0.5).tolist()
        chosen = sorted(self._columns[number] for number in picked)
        cuts: list[AnyCut] = []
        for vehicles in self._vehicles.values():
            cuts += vehicles.cuts(values)
        if passed := self._costing.passed_rows(chosen):
            return Judged(chosen, math.inf, cuts or self._cover_cuts(picked, passed))
        value = getattr(self._costing.totals(chosen), figure)
        return Judged(chosen, value, cuts or [self._cut(picked)])

    def _judge_split(self, limits: Limits, values: Floats) -> Judged[list[Column]]:
        shares = best_shares(self._model.arrays(), values, limits)
        if shares.values is None:
            return Judged([], math.inf, shares.cuts)
        parts = self._parts(shares.values)
        if self._costing.passed_rows(parts):
            return Judged([], math.inf, cuts=[])
        return Judged(parts, self._costing.totals(parts).cost, shares.cuts)

    def _parts(self, values: Floats) -> list[Column]:
        """The columns that have a share. The shares of each demand are made to add up to 1."""
        shares_of = defaultdict[int, dict[int, float]](dict)
        for number in np.flatnonzero(values[self._routes] > LEAST_SHARE).tolist():
            shares_of[self._columns[number].demand][number] = values.item(self._routes[number])
        parts = []
        for _, shares in sorted(shares_of.items()):
            total = math.fsum(shares.values())
            parts += [self._columns[number].part(share / total) for number, share in shares.items()]
        return parts

    def _cover_cuts(self, picked: list[int], passed: list[int]) -> list[Cut]:
        """For each resource that a choice passes, the fewest demands that pass it.

        The cut holds for all their routes that use as much of it.
        """
        cuts = []
        for row in passed:
            amount_of = {}
            for number, column in enumerate(self._columns):
                if row in column.rows:
                    amount_of[number] = column.amounts[column.rows.index(row)]
            uses = [(number, amount_of[number]) for number in picked if number in amount_of]
            cover = fewest_over(uses, self._costing.resources.amounts[row])
            least_of = {self._columns[number].demand: amount_of[number] for number in cover}
            as_large = [
                number
                for number, amount in amount_of.items()
                if amount >= least_of.get(self._columns[number].demand, math.inf)
            ]
            if cover:
                cuts.append(Cut(self._routes[as_large], len(cover)))
            elif row in self._costing.resources.rows_of(Measure.CO2):  # Their vehicles pass it.
                cuts.append(self._cut([number for number, _ in uses]))
            else:
                cuts.append(self._cut(picked))
        return cuts

    def _cut(self, numbers: list[int]) -> Cut:
        return Cut(self._routes[numbers], len(numbers))

    def _values_of(self, plan: Sequence[Column]) -> Floats | None:
        """A plan as the model's values; None unless all its columns are on the list."""
        share_of = {(column.demand, column.legs): column.share for column in plan}
        values = np.zeros(self._model.variables)
        shares = [share_of.get((column.demand, column.legs), 0.0) for column in self._columns]
        if np.count_nonzero(shares) != len(plan):
            return None
        values[self._routes] = shares
        choice_values = self._costing.choice_values(plan)[: len(self._choices)]
        values[self._choices] = choice_values / self._choice_units
        for vehicles in self._vehicles.values():
            values[vehicles.variables] = vehicles.needed(values)
        return values


def _flattened(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """For every item of some lists: the number of its list, and the item."""
    lengths = np.array([len(items) for items in lists], int)
    items = np.array(list(itertools.chain.from_iterable(lists)), int)
    return np.repeat(np.arange(len(lists)), lengths), items
