"""The resources of a compiled problem, numbered as the rows of a linear model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Trip
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import capacity_owner
from modalshift.model.vehicles import Fleet
from modalshift.solvers.form.design import Design
from modalshift.solvers.form.parts import Case, Group, Limit, Measure
from modalshift.solvers.form.steps import Step, StepNumbers

#: Routes use none of a limit on these measures.
_OF_THE_DESIGN = (Measure.INVESTMENT, Measure.ORDER)


class CapacityRows(NamedTuple):
    """For each of some rows of capacity: its case, its step, and which departure of that."""

    case: Ints
    step: Ints
    repetition: Ints


class Resources:
    """The limits come first. A row for a capacity is added when some route first takes its step.

    A timetable may repeat without end, so the capacities cannot all be listed beforehand. The room
    that is bought in whole units is such a row too. Its amount is just the tolerance, and each
    unit adds its size to that.

    Attributes
    ----------
    limits, limit_case
        The `Limit` behind each of the first rows, and its case.
    amounts, sizes
        By row: the most that may be used under any design, and a typical amount.
    capacity, sure_capacity
        By group and step: the most tons, with the tolerance. And the same without any expansion.
    cases, group_of, counts_of, all_tons
        By case: itself, its group, any `Counts` that it has, and the weight of all its loads.
    contested, contested_kinds
        By step: whether the routes of some case can together pass its sure capacity. And the
        kinds of those steps.
    is_counted
        By link: whether its room is bought in units, in some case.
    counted_rows, unit_t
        A number for each row that is. And by that number, what one unit can carry.
    """

    def __init__(
        self,
        limits: Sequence[Limit],
        design: Design,
        cases: Sequence[Case],
        groups: Sequence[Group],
        steps: StepNumbers,
        is_split: bool,
    ) -> None:
        self._steps = steps
        self._groups = groups
        self.cases = cases
        self.counts_of = [groups[case.group].counts for case in cases]
        self.limits = limits
        self.limit_case = np.array([limit.case for limit in limits], np.int64)
        self.amounts = [limit.amount for limit in limits]
        self.sizes = list(self.amounts)
        self._rows_by_measure = {
            measure: np.flatnonzero([limit.measure is measure for limit in limits])
            for measure in Measure
        }
        self._route_limits_of: list[list[int]] = [[] for _ in cases]
        for row, limit in enumerate(limits):
            if limit.measure not in _OF_THE_DESIGN:
                self._route_limits_of[limit.case].append(row)

        tons_by_case = [[load.shipment.tons for load in case.loads] for case in cases]
        self.group_of = np.array([case.group for case in cases])
        self.all_tons = np.array([math.fsum(tons) for tons in tons_by_case])
        self._mean_tons = [math.fsum(tons) / max(len(tons), 1) for tons in tons_by_case]
        lightest = np.array([least_load(min(tons, default=0.0), is_split) for tons in tons_by_case])
        self.capacity = np.full((len(groups), steps.count), math.inf)
        self.contested = np.zeros(steps.count, bool)
        self.is_counted = np.zeros(steps.count - steps.first(Step.LINK), bool)
        for number, group in enumerate(groups):
            self._add_group(number, group, lightest)
        self.sure_capacity = self.capacity.copy() if design.expansions else self.capacity
        for (group_number, step), ((above_t, _), *_) in design.expansions.items():
            self.sure_capacity[group_number, step] = min(self.capacity[group_number, step], above_t)
            self.contested[step] |= above_t < self.all_tons.max()
        self.contested_kinds = [kind for kind in Step if steps.part(self.contested, kind).any()]
        self._capacity_rows: dict[tuple[int, int, int, bool], int] = {}
        self._capacity_keys = np.empty((0, 4), np.int64)
        self.counted_rows: dict[int, int] = {}
        self.unit_t: list[float] = []

    def __len__(self) -> int:
        return len(self.amounts)

    @property
    def has_capacities(self) -> bool:
        """Whether some capacity can bind."""
        return bool(self.contested_kinds)

    @property
    def contested_links(self) -> Bools:
        """By link: whether one route's load on it bears on another's, by capacity or vehicles."""
        return self._steps.part(self.contested, Step.LINK) | self.is_counted

    @property
    def can_bind(self) -> bool:
        """Whether there is any resource that the routes compete for."""
        return self.has_capacities or bool(self.limits or self.is_counted.any())

    def rows_of(self, measure: Measure) -> Ints:
        """The rows of the limits on one measure."""
        return self._rows_by_measure[measure]

    def used_by(self, case: int, trip: Trip, cost: float) -> list[tuple[int, float]]:
        """The rows that a trip of this cost takes part in, each with the amount that it uses."""
        uses = [(row, self._amount_used(row, trip, cost)) for row in self._route_limits_of[case]]
        tons = trip.shipment.tons
        if self.contested_kinds:
            group = self.group_of.item(case)
            all_tons = self.all_tons.item(case)
            for step, repetition in self._steps.taken_by(trip, self.contested_kinds):
                if self.sure_capacity.item(group, step) < all_tons:
                    owner = self.owner_of(case, step, repetition)
                    if owner is not None:
                        uses.append((self._capacity_row((case, step, owner, False)), tons))
        if counts := self.counts_of[case]:
            first = self._steps.first(Step.LINK)
            for link, repetition in zip(trip.route, trip.repetitions, strict=True):
                if counts.is_needed.item(link):
                    uses.append((self._capacity_row((case, first + link, repetition, True)), tons))
        return uses

    def owner_of(self, case: int, step: int, repetition: int) -> int | None:
        """The repetition whose capacity a step uses, as `capacity_owner` has it."""
        problem = self.cases[case].problem
        if problem.intervals is None or step < self._steps.first(Step.LINK):
            return repetition
        return capacity_owner(problem, step - self._steps.first(Step.LINK), repetition)

    def can_fill(self, case: Ints | int, step: Ints) -> Bools:
        """Whether the loads of each case can together pass the sure capacity of each step."""
        fills: Bools = self.sure_capacity[self.group_of[case], step] < self.all_tons[case]
        return fills

    def most_tons(self, case: Ints | int, step: Ints | int) -> Floats:
        """What each case can ever put on each step: no more than fits there, or than exists."""
        capacity = self.capacity[self.group_of[case], step]
        tons: Floats = np.minimum(capacity, self.all_tons[case] + TOLERANCE)
        return tons

    def unit_sizes(self, case: int, links: Ints) -> Floats:
        """What a unit can ever carry on some links: no more than fits there, or than exists."""
        counts = self.counts_of[case]
        assert counts is not None
        capacity = self._steps.part(self.capacity[self.group_of[case]], Step.LINK)[links]
        sizes: Floats = np.minimum(counts.size_t[links], np.minimum(capacity, self.all_tons[case]))
        return sizes

    def units_on(self, case: Ints, step: Ints) -> Fleet:
        """One unit of each case on each step, as its `Counts` has it. Any other step's is free."""
        link = step - self._steps.first(Step.LINK)
        units = Fleet(np.full(len(link), math.inf), np.zeros(len(link)), np.zeros(len(link)))
        for number, group in enumerate(self._groups):
            if counts := group.counts:
                rides = (link >= 0) & (self.group_of[case] == number)
                units.size_t[rides] = counts.size_t[link[rides]]
                units.cost[rides] = counts.cost[link[rides]]
                units.co2_kg[rides] = counts.co2_kg[link[rides]]
        return units

    def prices_by_case(self, duals: Floats) -> tuple[Floats, Floats]:
        """What the limits add, at some duals, to each unit of a case's costs and of its CO2."""
        return self._price_of(Measure.GROSS_COST, duals), self._price_of(Measure.CO2, duals)

    def row_of(self, case: int, step: int, repetition: int) -> int:
        """The row of a capacity, or -1 if no route has taken its step yet."""
        return self._capacity_rows.get((case, step, repetition, False), -1)

    def capacity_rows(self, rows: Ints) -> CapacityRows:
        """What some rows of capacity stand for."""
        known = len(self._capacity_keys)
        if len(rows) and rows.max() - len(self.limits) >= known:
            new_keys = list(self._capacity_rows)[known:]
            self._capacity_keys = np.concatenate([self._capacity_keys, new_keys])
        return CapacityRows._make(self._capacity_keys[rows - len(self.limits), :3].T)

    def limited_steps(self) -> Bools:
        """By step: whether taking it can use up anything but CO2 and money."""
        limited = self.contested.copy()
        self._steps.part(limited, Step.LINK)[:] = self.contested_links
        for row in self.rows_of(Measure.STEPS).tolist():
            limit = self.limits[row]
            self._steps.part(limited, limit.step)[limit.use_per_ton > 0] = True
        return limited

    def _price_of(self, measure: Measure, duals: Floats) -> Floats:
        rows = self.rows_of(measure)
        return np.bincount(self.limit_case[rows], duals[rows], len(self.cases)).astype(float)

    def _add_group(self, number: int, group: Group, lightest: Floats) -> None:
        """Enter a group's capacities. ``lightest`` has the least load of every case."""
        is_member = self.group_of == number
        for capacity in group.capacities:
            tons = capacity.tons + TOLERANCE
            # No route takes a step that is too small even for its case's lightest load.
            least = lightest if capacity.is_the_networks_own else 0 * lightest
            places = slice(self._steps.first(capacity.step), self._steps.end(capacity.step))
            self.capacity[number, places] = np.minimum(self.capacity[number, places], tons)
            self.contested[places] |= _is_between(tons, least[is_member], self.all_tons[is_member])
        if group.counts:
            self.is_counted |= group.counts.is_needed

    def _capacity_row(self, key: tuple[int, int, int, bool]) -> int:
        """The row of a case, a step and a departure; with True last, that of its units."""
        row = self._capacity_rows.setdefault(key, len(self.amounts))
        if row < len(self.amounts):
            return row
        case, step, _, is_counted = key
        amount = size = float(self.most_tons(case, step))
        if is_counted:
            self.counted_rows[row] = len(self.counted_rows)
            amount = TOLERANCE
            link = step - self._steps.first(Step.LINK)
            self.unit_t.append(self.unit_sizes(case, np.array([link])).item())
            size = max(self.unit_t[-1], self._mean_tons[case])
        self.amounts.append(amount)
        self.sizes.append(size)
        return row

    def _amount_used(self, row: int, trip: Trip, cost: float) -> float:
        limit = self.limits[row]
        if limit.measure is Measure.CO2:
            return trip.co2_kg
        if limit.measure is Measure.GROSS_COST:
            return cost
        first = self._steps.first(limit.step)
        places = [step - first for step, _ in self._steps.taken_by(trip, [limit.step])]
        return trip.shipment.tons * math.fsum(limit.use_per_ton[places])


def least_load(tons: float, is_split: bool) -> float:
    """The tons for which a step must have room. Part of a shipment needs only an open step."""
    return min(tons, 2 * TOLERANCE) if is_split else tons


def _is_between(capacity: Floats, lightest: Floats, all_tons: Floats) -> Bools:
    """Which capacities lie, for some case, between its lightest load and all its tons."""
    order = np.argsort(lightest)
    # Among the cases whose lightest load fits, the one with the most tons decides.
    cases_that_fit = np.searchsorted(lightest[order], capacity, side="right")
    most_tons = np.maximum.accumulate(np.r_[0.0, all_tons[order]])
    return capacity < most_tons[cases_that_fit]
