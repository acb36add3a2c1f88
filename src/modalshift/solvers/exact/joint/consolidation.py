"""Improve a plan that has vehicles: find routes that suit it, and regroup its loads."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from modalshift.model.index import Floats, Ints, Records, ranges
from modalshift.solvers.exact.joint.first_order import ColumnMatrix, Entries
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import MasterSolution
from modalshift.solvers.exact.joint.pool import Pool
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.exact.kernel.regrouping import (
    PROGRESS,
    SHARED_ROW,
    Grouping,
    Progress,
    Sparse,
    regroup,
)
from modalshift.solvers.form.columns import Column
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.paths import PathFormulation

#: The search returns after so many moves, for a look at the clock.
_SLICE = 4000
#: Passing a hard limit by a typical load costs so many typical routes.
_PENALTY = 100
#: The most loads that one move takes off their routes.
MOST_RUINED = 20
#: The first temperature, as a share of a typical vehicle's cost, and how far it then falls.
_REGROUPING_TEMPERATURE_SHARE = 0.5
_REGROUPING_COOLING = 15
#: In a round of pricing, a new vehicle carries one of these numbers of typical loads.
_NEW_VEHICLE_LOADS = (1, 1, 3, 10)
#: In that round, this share of the plan's investments counts as paid for.
_KEPT_INVESTMENT_SHARE = 0.8


class Consolidation:
    """A local search over the pool's columns. Each part of a split demand moves as a whole."""

    def __init__(self, pool: Pool, pricer: Pricer, columns: ColumnMatrix, limits: Limits) -> None:
        self._pool = pool
        self._pricer = pricer
        self._columns = columns
        self._limits = limits
        self._rng = np.random.default_rng(0)

    def add_routes_for(self, plan: Sequence[Column], duals: MasterSolution) -> None:
        """Price routes as if the plan's vehicles were partly paid for, and new ones ran light."""
        pool = self._pool
        values = pool.choice_values(plan)
        built = np.flatnonzero(values[: pool.choices.investments])
        kept = built[self._rng.random(len(built)) < _KEPT_INVESTMENT_SHARE]
        decided = dict.fromkeys(kept.tolist(), True)
        without_linking = duals._replace(linking_duals=np.zeros(0))
        lagrangian = Lagrangian(pool, without_linking, decided)
        runs = values[pool.choices.first_count :] > 0
        new_load_t = pool.tons.mean() * self._rng.choice(_NEW_VEHICLE_LOADS)
        lagrangian.favour_plan(runs, self._rng.random(len(runs)), new_load_t)
        self._pricer.price(lagrangian, self._limits)

    def regrouped(
        self, plan: Sequence[Column], duals: MasterSolution, moves: float, heat: float = 1.0
    ) -> list[Column] | None:
        """The best valid plan within so many moves, if any. ``heat`` scales the temperatures."""
        pool = self._pool
        self._columns.update()
        grouping, numbers = self._grouping(plan, duals)
        prices = pool.choices.cost[pool.choices.first_count :]
        if len(prices) == 0:
            prices = pool.design.costs
        median_price = float(np.median(prices)) if len(prices) else 0.0
        typical = min(median_price, pool.totals(plan).cost / len(plan))
        first = heat * _REGROUPING_TEMPERATURE_SHARE * typical
        temperatures = first * np.geomspace(1, 1 / _REGROUPING_COOLING, int(moves))
        with self._limits.paused():  # The first call compiles.
            regroup(grouping, temperatures[:0])
        for start in range(0, len(temperatures), _SLICE):
            if self._limits.expired:
                break
            regroup(grouping, temperatures[start : start + _SLICE])
        if grouping.progress["best_cost"][0] == math.inf:
            return None
        share_of = defaultdict[int, list[float]](list)
        for part, number in zip(plan, numbers[grouping.best].tolist(), strict=True):
            share_of[number].append(part.share)
        return [pool.columns[number].part(math.fsum(shares)) for number, shares in share_of.items()]

    def _grouping(self, plan: Sequence[Column], duals: MasterSolution) -> tuple[Grouping, Ints]:
        """The kernel's arrays, and the number in the pool of each option's column."""
        pool = self._pool
        columns = self._columns
        by_demand = np.lexsort((columns.cost, columns.demand))
        first_column = np.searchsorted(columns.demand[by_demand], np.arange(len(pool.demands) + 1))
        demand = np.array([part.demand for part in plan])
        counts = np.diff(first_column)[demand]
        numbers = by_demand[ranges(first_column[demand], counts)]
        load_of = np.repeat(np.arange(len(plan)), counts)
        shares = np.array([part.share for part in plan])[load_of]
        present = np.array([pool.numbers_of[part.demand][part.legs] for part in plan])
        chosen = np.flatnonzero(numbers == present[load_of])

        uses = self._uses(numbers, shares)
        rows = self._rows(uses, duals, typical_cost=pool.totals(plan).cost / len(plan))
        progress = Progress(int(self._rng.integers(2**48)), MOST_RUINED)
        grouping = Grouping(
            progress=np.array([progress], PROGRESS),
            rows=rows,
            first_option=np.append(0, np.cumsum(counts)),
            load_of=load_of,
            cost=shares * columns.cost[numbers],
            uses=_sparse(uses.column, uses.row, uses.factor, len(numbers)),
            options=_sparse(uses.row, uses.column, uses.factor, len(rows)),
            effects=self._effects(len(rows)),
            chosen=chosen,
            best=chosen.copy(),
            ruined=np.zeros(len(plan) + 1, np.int64),
            former=chosen.copy(),
        )
        return grouping, numbers

    def _uses(self, numbers: Ints, shares: Floats) -> Entries:
        """What some shares of some columns use. The investments are rows after the resources."""
        pool = self._pool
        columns = self._columns
        links = columns.links
        needs = links._replace(row=columns.linked_choice[links.row])
        needs = needs.where(needs.row < pool.choices.investments)
        entries = columns.uses
        while len(needs.row):  # What stands in one period also stands in the later ones.
            entries = entries.followed_by(needs._replace(row=len(pool.resources) + needs.row))
            later = pool.design.later[needs.row]
            needs = needs._replace(row=later).where(later >= 0)
        by_column = _sparse(entries.column, entries.row, entries.factor, len(columns))
        counts = np.diff(by_column.first)[numbers]
        terms = ranges(by_column.first[numbers], counts)
        option = np.repeat(np.arange(len(numbers)), counts)
        return Entries(by_column.number[terms], option, by_column.amount[terms] * shares[option])

    def _rows(self, uses: Entries, duals: MasterSolution, typical_cost: float) -> Records:
        pool = self._pool
        resources = pool.resources
        choices = pool.choices
        limits = len(resources.limits)
        rows = np.zeros(len(resources) + choices.investments, SHARED_ROW)
        rows["limit"][: len(resources)] = resources.amounts
        rows["is_hard"] = True
        users = np.bincount(uses.row, minlength=len(rows))
        typical_use = np.bincount(uses.row, uses.factor, len(rows)) / np.maximum(users, 1)
        typical_use[:limits] = np.where(
            users[:limits], typical_use[:limits], rows["limit"][:limits]
        )
        rows["price"] = _PENALTY * typical_cost / np.where(typical_use > 0, typical_use, 1.0)
        rows["dual"][:limits] = duals.resource_duals[:limits]
        rows["is_hard"][choices.excess_rows] = False
        rows["price"][choices.excess_rows] = choices.cost[choices.excesses]
        in_order = resources.rows_of(Measure.ORDER)  # What an investment needs is built with it.
        rows["is_hard"][in_order] = False
        rows["price"][in_order] = 0

        counted, choice = self._counted_rows()
        rows["size"][counted] = np.append(
            np.full(choices.investments, math.inf), choices.counts.size_t
        )
        rows["price"][counted] = choices.cost[choice]
        in_limits = choices.terms.where(choices.terms.row < limits)
        worth = in_limits.amount * duals.resource_duals[in_limits.row]
        rows["dual"][counted] = np.bincount(in_limits.choice, worth, len(choices))[choice]
        return rows

    def _counted_rows(self) -> tuple[Ints, Ints]:
        """The rows of the investments and of the vehicles, and the choice of each."""
        choices = self._pool.choices
        investments = np.arange(choices.investments)
        rows = np.append(len(self._pool.resources) + investments, choices.counts.row)
        return rows, np.append(investments, np.arange(choices.first_count, len(choices)))

    def _effects(self, rows: int) -> Sparse:
        choices = self._pool.choices
        counted, choice = self._counted_rows()
        row_of = np.full(len(choices), -1)
        row_of[choice] = counted
        terms = choices.terms
        is_effect = (terms.row < len(self._pool.resources.limits)) & (row_of[terms.choice] >= 0)
        terms = terms.where(is_effect)
        return _sparse(row_of[terms.choice], terms.row, terms.amount, rows)


def reshared(pool: Pool, plan: Sequence[Column], limits: Limits) -> list[Column] | None:
    """The best shares of all known routes, within a split plan's investments and vehicles."""
    built = {investment for column in plan for investment in column.investments}
    columns = [column for column in pool.columns if built.issuperset(column.investments)]
    return PathFormulation(pool, columns).reshared(plan, limits)


def _sparse(owner: Ints, number: Ints, amount: Floats, lists: int) -> Sparse:
    """So many lists, from the ``owner`` of each of their items."""
    order = np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], np.arange(lists + 1))
    return Sparse(first, number[order].astype(np.int64), amount[order])
