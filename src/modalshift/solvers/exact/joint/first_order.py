"""The master problem, solved roughly and fast by a primal-dual method with warm starts."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from modalshift.model.index import Bools, Floats, Ints, Records, padded
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import Decided, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.kernel.primal_dual import ROW, VARIABLE, SparseProgram, iterate
from modalshift.solvers.form.choices import Terms
from modalshift.solvers.limits import Limits

#: A variable's step size is at most 1 over this share of its demand's cost.
_LEAST_WEIGHT_SHARE = 1e-3
#: A priced route counts as at most this multiple of the dearest variable.
_MOST_PRICED = 1e3
#: A solution that spends at most this share too much is nearly feasible.
_SPENDING_SLACK = 0.02
#: It keeps a divisor above 0.
_TINY = 1e-300
#: The method starts afresh from the average of each so many steps.
_RESTART_STEPS = 100
#: A column takes part while it costs at most this share more than its demand's best.
_NEAR_SHARE = 0.05
#: The typical dual of a row, as a share of the cost of the routes that pay it.
_TYPICAL_DUAL_SHARE = 0.02


class Entries(NamedTuple):
    """A sparse matrix that has ``factor[i]`` in ``row[i]`` and ``column[i]``."""

    row: Ints = np.empty(0, np.int64)
    column: Ints = np.empty(0, np.int64)
    factor: Floats = np.empty(0)

    def where(self, is_kept: Bools) -> "Entries":
        """Some of the entries."""
        return Entries(self.row[is_kept], self.column[is_kept], self.factor[is_kept])

    def followed_by(self, more: "Entries") -> "Entries":
        """These entries and some more."""
        return Entries._make(map(np.append, self, more))

    def by_column(self, by_row: Floats | Bools, columns: int) -> Floats:
        """For each column, the sum of its factors, each times its row's figure."""
        return np.bincount(self.column, self.factor * by_row[self.row], columns).astype(float)


class ColumnMatrix:
    """The master's columns, as of the last `update`.

    Attributes
    ----------
    demand, cost
        By column.
    uses, links
        Their entries in the rows of the resources, and in the linking rows.
    linked_demand, linked_choice
        By linking row.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.demand: Ints = np.empty(0, np.int64)
        self.cost: Floats = np.empty(0)
        self.uses = Entries()
        self.links = Entries()
        self.linked_demand: Ints = np.empty(0, np.int64)
        self.linked_choice: Ints = np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self.cost)

    def update(self) -> None:
        """Take in the columns that the pool has gained."""
        pool = self._pool
        new = pool.columns[len(self) :]
        if not new:
            return
        numbers = np.arange(len(self), len(pool.columns))
        self.demand = np.append(self.demand, [column.demand for column in new])
        self.cost = np.append(self.cost, [column.cost for column in new])
        rows = [row for column in new for row in column.rows]
        amounts = [amount for column in new for amount in column.amounts]
        users = np.repeat(numbers, [len(column.rows) for column in new])
        self.uses = self.uses.followed_by(Entries(np.array(rows, int), users, np.array(amounts)))
        by_column = [pool.linking_rows_of(column) for column in new]
        users = np.repeat(numbers, [len(linking_rows) for linking_rows in by_column])
        linking_rows = np.fromiter(itertools.chain.from_iterable(by_column), int)
        self.links = self.links.followed_by(Entries(linking_rows, users, np.ones(len(users))))
        self.linked_demand, self.linked_choice = pool.linking_pairs()

    def priced_costs(self, duals: MasterSolution, with_linking: bool = True) -> Floats:
        """What each column costs at some duals, of which none is left off."""
        costs = self.cost + self.uses.by_column(duals.resource_duals, len(self))
        if with_linking:
            costs += self.links.by_column(duals.linking_duals, len(self))
        return costs

    def least(self, by_column: Floats, is_allowed: Bools | None = None) -> Floats:
        """For each demand, the least figure of its columns, or of those that are allowed."""
        if is_allowed is not None:
            by_column = np.where(is_allowed, by_column, math.inf)
        least = np.full(len(self._pool.demands), math.inf)
        np.minimum.at(least, self.demand, by_column)
        return least

    def allowed(self, decided: Decided) -> Bools:
        """Which columns need no investment that is forbidden."""
        is_forbidden = np.zeros(len(self._pool.choices), bool)
        is_forbidden[[number for number, is_built in decided.items() if not is_built]] = True
        forbidden_needed = self.links.by_column(is_forbidden[self.linked_choice], len(self))
        is_allowed: Bools = forbidden_needed == 0
        return is_allowed

    def by_demand(self, is_kept: Bools) -> Ints:
        """The numbers of some columns, sorted by their demands."""
        kept = np.flatnonzero(is_kept)
        return kept[np.argsort(self.demand[kept], kind="stable")]


class FirstOrderMaster:
    """The latest ``solution`` over the pool's ``columns``. A shallow copy can go on by itself."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        _, self._fixed_units = pool.first_scales()
        self._choice_units = self._fixed_units
        self._choice_values = np.zeros(0)
        self.columns = ColumnMatrix(pool)
        self.solution = MasterSolution()

    @property
    def is_nearly_feasible(self) -> bool:
        """Whether the limits allow its investments. Until they do, its cost says nothing."""
        return self._pool.choices.allows(self.solution.built, _SPENDING_SLACK)

    def priced_costs(self, with_linking: bool = True) -> Floats:
        """What each column costs at the latest duals."""
        self.update()
        return self.columns.priced_costs(self.solution, with_linking)

    def known_costs(self, lagrangian: Lagrangian) -> Floats:
        """For each demand, the least cost in a relaxation of the known routes that it allows."""
        self.update()
        costs = self.columns.priced_costs(lagrangian.duals)
        return self.columns.least(costs, self.columns.allowed(lagrangian.decided))

    def solve(self, decided: Decided, steps: int, limits: Limits) -> None:
        """Take some steps on the columns that have weight or are nearly the best, with restarts."""
        kept = self._promising_columns(decided)
        program, rows = self.program(kept, decided)
        with limits.paused():  # The first call compiles.
            iterate(program, 0)
        for _ in range(0, steps, _RESTART_STEPS):
            if limits.expired:
                break
            program.variables["total"] = 0
            program.rows["total"] = 0
            iterate(program, _RESTART_STEPS)
            program.variables["value"] = program.variables["total"] / _RESTART_STEPS
            program.rows["dual"] = program.rows["total"] / _RESTART_STEPS

        values = program.variables["value"]
        weights = np.zeros(len(self.columns))
        weights[kept] = values[: len(kept)]
        self._choice_values = values[len(kept) :]
        resources = len(self.solution.resource_duals)
        duals = np.zeros(resources + len(self.solution.linking_duals))
        duals[rows] = program.rows["dual"]
        self.solution = MasterSolution(
            objective=float(values @ program.variables["cost"]),
            built=self._choice_values[: self._pool.choices.investments],
            weights=weights,
            linking_duals=duals[resources:],
            resource_duals=duals[:resources],
        )

    def program(
        self, kept: Ints, decided: Decided, with_linking: bool = True
    ) -> tuple[SparseProgram, Ints]:
        """The master on some columns and all choices, at the latest solution.

        It has only the rows that can matter, whose numbers are returned with it. Those count
        through the resources, and then on through the linking rows.
        """
        solution = self.solution
        resources = len(solution.resource_duals)
        duals = np.concatenate([solution.resource_duals, solution.linking_duals])
        by_columns = self._entries_of(kept, with_linking)
        is_used = (np.bincount(by_columns.row, minlength=len(duals)) > 0) | (duals > 0)
        is_used[: len(self._pool.resources.limits)] = True
        is_used[self._pool.choices.counts.row] = True
        is_used[resources:] &= with_linking
        used = np.flatnonzero(is_used)
        linking = used[used >= resources] - resources

        choices = self._pool.choices
        terms = choices.terms.where(is_used[choices.terms.row])
        entries = by_columns.followed_by(self._entries_of_choices(len(kept), linking, terms))
        entries = entries._replace(row=(np.cumsum(is_used) - 1)[entries.row])
        rows = np.zeros(len(used), ROW)
        rows["dual"] = duals[used]
        rows["limit"] = padded(choices.amounts, len(duals))[used]
        variables = self._variables(kept, decided)
        order = np.argsort(entries.column, kind="stable")
        demands = np.arange(len(self._pool.demands) + 1)
        program = SparseProgram(
            variables=variables,
            rows=rows,
            first_variable=np.searchsorted(self.columns.demand[kept], demands),
            first_term=np.searchsorted(entries.column[order], np.arange(len(variables) + 1)),
            term_row=entries.row[order].astype(np.int32),
            term_factor=entries.factor[order],
        )
        self._set_step_sizes(program, entries, kept, linking)
        return program, used

    def update(self) -> None:
        """Take in the new columns and rows. A new departure is priced as if it ran full."""
        pool = self._pool
        self.columns.update()
        solution = self.solution
        resource_duals = padded(solution.resource_duals, len(pool.resources))
        counts = pool.choices.counts
        is_new = counts.row >= len(solution.resource_duals)
        full_rates = pool.choices.cost[pool.choices.first_count :] / counts.size_t
        resource_duals[counts.row[is_new]] = full_rates[is_new]
        self.solution = solution._replace(
            weights=padded(solution.weights, len(self.columns)),
            linking_duals=padded(solution.linking_duals, len(pool.linking_rows)),
            resource_duals=resource_duals,
        )
        self._choice_units = np.append(self._fixed_units, pool.count_units())
        self._choice_values = padded(self._choice_values, len(pool.choices))

    def _promising_columns(self, decided: Decided) -> Ints:
        costs = self.priced_costs()
        columns = self.columns
        is_allowed = columns.allowed(decided)
        # A demand that has no other routes keeps its forbidden ones, until pricing finds it one.
        is_allowed |= (columns.least(costs, is_allowed) == math.inf)[columns.demand]
        least = columns.least(costs, is_allowed)[columns.demand]
        is_near = costs <= least * (1 + _NEAR_SHARE)
        return columns.by_demand(is_allowed & (is_near | (self.solution.weights > 0)))

    def _entries_of(self, kept: Ints, with_linking: bool) -> Entries:
        """The entries of some columns, which are numbered by their places in ``kept``."""
        entries = self.columns.uses
        if with_linking:
            links = self.columns.links
            first_linking = len(self.solution.resource_duals)
            entries = entries.followed_by(links._replace(row=first_linking + links.row))
        place = np.full(len(self.columns), -1)
        place[kept] = np.arange(len(kept))
        places = place[entries.column]
        return entries._replace(column=places).where(places >= 0)

    def _entries_of_choices(self, first_choice: int, linking: Ints, terms: Terms) -> Entries:
        linked = self.columns.linked_choice[linking]
        in_linking_rows = Entries(
            row=len(self.solution.resource_duals) + linking,
            column=first_choice + linked,
            factor=-self._choice_units[linked] / np.array(self._pool.linking_needs)[linking],
        )
        row, choice, amount = terms
        in_limits = Entries(row, first_choice + choice, amount * self._choice_units[choice])
        return in_linking_rows.followed_by(in_limits)

    def _variables(self, kept: Ints, decided: Decided) -> Records:
        choices = self._pool.choices
        variables = np.zeros(len(kept) + len(choices), VARIABLE)
        variables["value"] = np.append(self.solution.weights[kept], self._choice_values)
        variables["cost"] = np.append(self.columns.cost[kept], choices.cost * self._choice_units)
        variables["upper"] = 1
        variables["upper"][len(kept) + choices.investments :] = math.inf
        fixed = len(kept) + np.array(list(decided), int)
        variables["lower"][fixed] = variables["upper"][fixed] = list(decided.values())
        return variables

    def _set_step_sizes(
        self, program: SparseProgram, entries: Entries, kept: Ints, linking: Ints
    ) -> None:
        """The diagonal preconditioner of Pock and Chambolle, scaled by each row's typical dual.

        That dual makes the row a small share of what the routes that use it cost. The steps only
        decide how fast the method is.
        """
        columns = self.columns
        rows = program.rows
        share = _TYPICAL_DUAL_SHARE
        costs = columns.priced_costs(self.solution)
        demand_costs = np.maximum(columns.least(costs), 1e-9 * costs.mean() + _TINY)
        # The duals of a master without a solution would otherwise grow exponentially.
        dearest = max(program.variables["cost"].max(), 1.0)
        demand_costs = np.minimum(demand_costs, _MOST_PRICED * dearest)
        uses = entries.where(entries.column < len(kept))
        users_costs = np.bincount(
            uses.row, demand_costs[columns.demand[kept]][uses.column], len(rows)
        )
        used = np.bincount(uses.row, uses.factor, len(rows))
        typical = _ratio(share * users_costs, used)
        typical[len(rows) - len(linking) :] = share * demand_costs[columns.linked_demand[linking]]
        sizes = entries._replace(factor=np.abs(entries.factor))
        # A row that only choices use must be able to outweigh their others.
        of_others = sizes.by_column(typical, len(program.variables))[sizes.column]
        row_sums = np.bincount(sizes.row, sizes.factor, len(rows))
        outweighing = _ratio(np.bincount(sizes.row, of_others, len(rows)), row_sums)
        typical = np.where(typical > 0, typical, np.maximum(outweighing, rows["dual"]))
        row_sizes = np.where(row_sums > 0, row_sums, np.maximum(rows["limit"], 1e-9))
        rows["step_size"] = typical / row_sizes

        # The projection needs one step size for all the columns of a demand.
        weights = sizes.by_column(typical, len(program.variables))
        by_demand = np.maximum.reduceat(weights[: len(kept)], program.first_variable[:-1])
        by_demand = np.maximum(by_demand, _LEAST_WEIGHT_SHARE * demand_costs)
        weights[: len(kept)] = by_demand[columns.demand[kept]]
        least_weight = _LEAST_WEIGHT_SHARE * demand_costs.min()
        program.variables["step_size"] = 1 / np.maximum(weights, least_weight)


def _ratio(above: NDArray[Any], below: NDArray[Any]) -> Floats:
    """The quotients, and 0 where the divisor is 0."""
    quotients: Floats = np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
    return quotients
