"""The resources of a compiled problem, numbered as the rows of a linear model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Trip
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import Fleet
from modalshift.solvers.form.parts import Capacity, Case, Limit, Measure
from modalshift.solvers.form.steps import Step, StepNumbers


class CapacityRows(NamedTuple):
    """For each of some rows of capacity: its case, its step, and which departure of that."""

    case: Ints
    step: Ints
    repetition: Ints


class Resources:
    """The limits come first. A row for a capacity is added when some route first takes its step.

    A timetable may repeat without end, so the capacities cannot all be listed beforehand. The room
    in a departure's vehicles is such a row too. Its amount is just the tolerance, and each vehicle
    adds its size to that.

    Attributes
    ----------
    limits, limit_case
        The `Limit` behind each of the first rows, and its case.
    amounts, sizes
        By row: the most that may be used, and a typical amount.
    capacity
        By step: the most tons, with the tolerance.
    all_tons
        By case: the weight of all its loads.
    contested, contested_kinds
        By step: whether the routes of some case can together pass its capacity. And their kinds.
    fleet
        The links' vehicles, if any are paid for.
    vehicle_rows, vehicle_size_t
        A number for each row of vehicles. And by that number, what one of them can carry.
    """

    def __init__(
        self,
        limits: Sequence[Limit],
        capacities: Sequence[Capacity],
        cases: Sequence[Case],
        steps: StepNumbers,
        fleet: Fleet | None,
        is_split: bool,
    ) -> None:
        self._steps = steps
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
            if limit.measure is not Measure.INVESTMENT:
                self._route_limits_of[limit.case].append(row)

        tons_by_case = [[load.shipment.tons for load in case.loads] for case in cases]
        self.all_tons = [math.fsum(tons) for tons in tons_by_case]
        self._mean_tons = [math.fsum(tons) / max(len(tons), 1) for tons in tons_by_case]
        lightest = [least_load(min(tons, default=0.0), is_split) for tons in tons_by_case]
        self.capacity = np.full(steps.count, math.inf)
        self.contested = np.zeros(steps.count, bool)
        for capacity in capacities:
            tons = capacity.tons + TOLERANCE
            # No route takes a step that is too small even for its case's lightest load.
            least = lightest if capacity.is_the_networks_own else [0.0] * len(cases)
            places = slice(steps.first(capacity.step), steps.end(capacity.step))
            self.capacity[places] = np.minimum(self.capacity[places], tons)
            self.contested[places] |= _is_between(tons, least, self.all_tons)
        self.contested_kinds = [kind for kind in Step if steps.part(self.contested, kind).any()]
        self._capacity_rows: dict[tuple[int, int, int, bool], int] = {}
        self._capacity_keys = np.empty((0, 4), np.int64)

        self.fleet = fleet
        self.vehicle_rows: dict[int, int] = {}
        self.vehicle_size_t: list[float] = []
        self._has_vehicles = np.zeros(0, bool) if fleet is None else fleet.is_paid

    def __len__(self) -> int:
        return len(self.amounts)

    @property
    def has_capacities(self) -> bool:
        """Whether some capacity can bind."""
        return bool(self.contested_kinds)

    @property
    def contested_links(self) -> Bools:
        """By link: whether one route's load on it bears on another's, by capacity or vehicles."""
        contested = self._steps.part(self.contested, Step.LINK)
        return contested | self._has_vehicles if self.fleet else contested

    @property
    def can_bind(self) -> bool:
        """Whether there is any resource that the routes compete for."""
        return self.has_capacities or bool(self.limits or self.fleet)

    def rows_of(self, measure: Measure) -> Ints:
        """The rows of the limits on one measure."""
        return self._rows_by_measure[measure]

    def used_by(self, case: int, trip: Trip, cost: float) -> list[tuple[int, float]]:
        """The rows that a trip of this cost takes part in, each with the amount that it uses."""
        uses = [(row, self._amount_used(row, trip, cost)) for row in self._route_limits_of[case]]
        tons = trip.shipment.tons
        if self.contested_kinds:
            all_tons = self.all_tons[case]
            for step, repetition in self._steps.taken_by(trip, self.contested_kinds):
                if self.capacity.item(step) < all_tons:
                    uses.append((self._capacity_row((case, step, repetition, False)), tons))
        if self.fleet:
            first = self._steps.first(Step.LINK)
            for link, repetition in zip(trip.route, trip.repetitions, strict=True):
                if self._has_vehicles.item(link):
                    uses.append((self._capacity_row((case, first + link, repetition, True)), tons))
        return uses

    def vehicle_sizes(self, case: int, links: Ints) -> Floats:
        """What a vehicle can ever carry on some links: no more than fits there, or than exists."""
        assert self.fleet is not None
        capacity = self._steps.part(self.capacity, Step.LINK)[links]
        all_tons = self.all_tons[case]
        sizes: Floats = np.minimum(self.fleet.size_t[links], np.minimum(capacity, all_tons))
        return sizes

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

    def _capacity_row(self, key: tuple[int, int, int, bool]) -> int:
        """The row of a case, a step and a departure; with True last, that of its vehicles."""
        row = self._capacity_rows.setdefault(key, len(self.amounts))
        if row < len(self.amounts):
            return row
        case, step, _, is_of_vehicles = key
        amount = size = self.capacity.item(step)
        if self.fleet and is_of_vehicles:
            self.vehicle_rows[row] = len(self.vehicle_rows)
            amount = TOLERANCE
            link = step - self._steps.first(Step.LINK)
            self.vehicle_size_t.append(self.vehicle_sizes(case, np.array([link])).item())
            size = max(self.vehicle_size_t[-1], self._mean_tons[case])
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


def _is_between(capacity: Floats, lightest: Sequence[float], all_tons: Sequence[float]) -> Bools:
    """Which capacities lie, for some case, between its lightest load and all its tons."""
    order = np.argsort(lightest)
    # Among the cases whose lightest load fits, the one with the most tons decides.
    cases_that_fit = np.searchsorted(np.array(lightest)[order], capacity, side="right")
    most_tons = np.maximum.accumulate(np.r_[0.0, np.array(all_tons)[order]])
    between: Bools = capacity < most_tons[cases_that_fit]
    return between
