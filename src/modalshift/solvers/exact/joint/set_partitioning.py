"""Choose one route for each demand from a list: the master problem in whole numbers."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.exact.joint.pool import Column, Pool, Totals
from modalshift.solvers.exact.kernel.labels import TIE
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.linear import Cut, Kind, LinearModel
from modalshift.solvers.milp.proof import Judged, fewest_over, prove

#: No excess is more than so many times its typical amount.
_LARGEST_EXCESS = 1e9


class SetPartitioning:
    """A variable for each column and each choice, under the master's rows."""

    def __init__(self, pool: Pool, columns: Sequence[Column]) -> None:
        self._pool = pool
        self._columns = columns
        self._model = model = LinearModel()
        _, self._choice_units = pool.scales()
        choices = pool.choices
        demands = np.array([column.demand for column in columns], int)
        users, rows = _flattened([column.rows for column in columns])
        amounts = np.array([amount for column in columns for amount in column.amounts])

        self._routes = model.add_variables("route", np.zeros(len(columns)))
        investments = model.add_variables("investment", np.zeros(choices.investments))
        # No excess is larger than what every column uses together.
        all_used = np.bincount(rows, amounts, len(pool.resources))[choices.excess_rows]
        most = np.minimum(all_used / self._choice_units[choices.investments :], _LARGEST_EXCESS)
        excesses = model.add_variables("excess", np.zeros(len(most)), most, Kind.REAL)
        self._choices = np.concatenate([investments, excesses])

        convexity = model.add_rows("one route for a demand", len(pool.demands), 1, 1)
        model.add_terms(convexity[demands], self._routes)
        self._add_linking_rows(demands, investments)
        is_hard = ~np.isin(np.arange(len(pool.resources)), choices.excess_rows)
        resources = model.add_rows(
            "resource", len(pool.resources), upper=pool.resources.amounts, is_limit=is_hard
        )
        model.add_terms(resources[rows], self._routes[users], amounts)
        terms = choices.terms
        choice_amounts = terms.amount * self._choice_units[terms.choice]
        model.add_terms(resources[terms.row], self._choices[terms.choice], choice_amounts)

    def cheapest(
        self, limits: Limits, start: Sequence[Column] | None, most_nodes: int | None = None
    ) -> tuple[list[Column] | None, float]:
        """The columns of least cost, if any were found, and a lower bound on every choice.

        ``start`` is a known plan, which is used if it is on the list.
        """
        return self._minimise("cost", limits, start, most_nodes)

    def break_ties(self, chosen: list[Column], limits: Limits) -> list[Column]:
        """Of the choices that cost the same, the one of least CO2, then least summed time."""
        model = self._model
        for kept, figure in itertools.pairwise(Totals._fields):
            most = getattr(self._pool.totals(chosen), kept) * (1 + TIE)
            row = model.add_rows(f"no more {kept}", 1, upper=most, is_limit=True)
            model.add_terms(row, np.arange(model.variables), self._objective(kept))
            other, _ = self._minimise(figure, limits, chosen, self._pool.parameters.tie_break_nodes)
            if other and self._pool.prefers(other, chosen):
                chosen = other
        return chosen

    def _add_linking_rows(self, demands: Ints, investments: Ints) -> None:
        """A demand takes routes that need an investment no more than that is built."""
        users, needed = _flattened([column.investments for column in self._columns])
        pairs, row_of = np.unique(demands[users] * len(investments) + needed, return_inverse=True)
        linking = self._model.add_rows("linking", len(pairs), upper=0)
        self._model.add_terms(linking[row_of], self._routes[users])
        self._model.add_terms(linking, investments[pairs % max(len(investments), 1)], -1)

    def _objective(self, figure: str) -> Floats:
        """What each variable adds to one of the `Totals`."""
        objective = np.zeros(self._model.variables)
        objective[self._routes] = [getattr(column, figure) for column in self._columns]
        if figure == "cost":
            objective[self._choices] = self._pool.choices.cost * self._choice_units
        return objective

    def _minimise(
        self, figure: str, limits: Limits, start: Sequence[Column] | None, most_nodes: int | None
    ) -> tuple[list[Column] | None, float]:
        self._model.set_cost(self._objective(figure))
        values = self._values_of(start) if start else None
        known = None
        known_value = math.inf
        if start and values is not None:
            known = list(start)
            known_value = getattr(self._pool.totals(start), figure)
        engine = partial(solve_highs, most_nodes=most_nodes)
        proof = prove(
            self._model, partial(self._judge, figure), engine, limits, known_value, values
        )
        return proof.answer or known, proof.bound

    def _judge(self, figure: str, values: Floats) -> Judged[list[Column]]:
        picked = np.flatnonzero(values[self._routes] > 0.5).tolist()
        chosen = sorted(self._columns[number] for number in picked)
        if passed := self._pool.passed_rows(chosen):
            return Judged(chosen, math.inf, self._cover_cuts(picked, passed))
        return Judged(chosen, getattr(self._pool.totals(chosen), figure), [self._cut(picked)])

    def _cover_cuts(self, picked: list[int], passed: list[int]) -> list[Cut]:
        """For each resource that a choice passes, the fewest columns that pass it."""
        uses = defaultdict[int, list[tuple[int, float]]](list)
        for number in picked:
            column = self._columns[number]
            for row, amount in zip(column.rows, column.amounts, strict=True):
                uses[row].append((number, amount))
        amounts = self._pool.resources.amounts
        return [self._cut(fewest_over(uses[row], amounts[row]) or picked) for row in passed]

    def _cut(self, numbers: list[int]) -> Cut:
        return Cut(self._routes[numbers], len(numbers))

    def _values_of(self, plan: Sequence[Column]) -> Floats | None:
        """A plan as the model's values; None unless all its columns are on the list."""
        wanted = {(column.demand, column.legs) for column in plan}
        values = np.zeros(self._model.variables)
        values[self._routes] = [(column.demand, column.legs) in wanted for column in self._columns]
        if values.sum() != len(plan):
            return None
        values[self._choices] = self._pool.choice_values(plan) / self._choice_units
        return values


def _flattened(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """For every item of some lists: the number of its list, and the item."""
    lengths = np.array([len(items) for items in lists], int)
    items = np.array(list(itertools.chain.from_iterable(lists)), int)
    return np.repeat(np.arange(len(lists)), lengths), items
