"""How late a load may have to travel, where a timetable repeats without end."""

import math
from functools import cached_property

import numpy as np

from modalshift.model import Shipment
from modalshift.model.index import Floats
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import longest_trip_h
from modalshift.solvers.form.parts import Load
from modalshift.solvers.form.steps import Step


class Horizon:
    """Times by which some optimal plan is done. docs/exact.md says why."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._repeats = form.repeats
        #: An exported model has no intervals, so it lists the departures that loads could share.
        self._waits_for_others = not form.problem.intervals and any(
            self._repeats[each.is_needed].any() for each in form.counts
        )

    def full_departures(self, case: int) -> Floats:
        """By link: how many of its departures a load may find too full to take."""
        form = self._form
        capacity = self._link_capacity(case)
        all_tons = form.resources.all_tons[case]
        full: Floats = np.full(len(capacity), len(form.cases[case].loads) - 1.0)
        if form.is_split:
            is_open = capacity > TOLERANCE
            full = np.where(is_open, all_tons // capacity, 0.0)
        return np.where(capacity < all_tons, full, 0.0)

    def last_arrival_h(self, load: Load) -> float:
        """A time by which some optimal plan has the load arrive.

        Once every service runs and no arrival is early, it waits only for departures that are
        full, unless it may wait for other loads.
        """
        shipment = load.shipment
        if self._waits_for_others:
            last_h = self.last_of_all_h
        else:
            periods = 1 + self.full_departures(load.case)
            last_h = self._start_h(shipment) + self._trip_h(load, periods)
        return min(last_h, self._deadline_h(load)) * (1 + 1e-12) + 2 * TOLERANCE

    @cached_property
    def last_of_all_h(self) -> float:
        """A time by which some optimal plan has all loads arrive, though they wait for each other.

        Every departure is then as early as its loads allow. So after the last start, the trips
        of all parts could at worst follow one another. Those with a hard deadline end by that.
        """
        form = self._form
        last_h = 0.0
        for number, case in enumerate(form.cases):
            shipments = [load.shipment for load in case.loads]
            start_h = max(map(self._start_h, shipments), default=0.0)
            trips_h = np.array([self._trip_h(load, periods=1.0) for load in case.loads])
            deadlines_h = np.array([self._deadline_h(load) for load in case.loads])
            is_due = np.isfinite(deadlines_h)
            further_parts = self._further_parts(number)
            end_h = start_h + trips_h.sum() + further_parts * trips_h.max(initial=0.0)
            after_deadlines_h = deadlines_h[is_due].max(initial=start_h) + trips_h[~is_due].sum()
            after_deadlines_h += further_parts * trips_h[~is_due].max(initial=0.0)
            last_h = max(last_h, float(min(end_h, after_deadlines_h)))
        return last_h

    def _further_parts(self, case: int) -> float:
        """How many more parts than shipments some optimal plan needs, at most.

        With its vehicles fixed, the shares solve a linear program. A vertex of that has one further
        part for each row that is tight: a full departure or vehicle, a full terminal, or a limit.
        """
        form = self._form
        if not form.is_split:
            return 0.0
        all_tons = form.resources.all_tons[case]
        room_t = self._link_capacity(case)
        is_open = room_t > TOLERANCE
        if counts := form.resources.counts_of[case]:
            room_t = np.where(counts.is_needed, np.minimum(room_t, counts.size_t), room_t)
        full = np.where(is_open & (room_t < all_tons), all_tons // room_t, 0.0)
        full = np.where(self._repeats, full, np.minimum(full, 1))
        is_contested = form.resources.contested
        other_steps = is_contested.sum() - form.steps.part(is_contested, Step.LINK).sum()
        limits = sum(limit.case == case for limit in form.limits)
        return float(full.sum() + other_steps + limits)

    def _link_capacity(self, case: int) -> Floats:
        """Without expansions, which an optimal plan may not have."""
        resources = self._form.resources
        return self._form.steps.part(resources.sure_capacity[resources.group_of[case]], Step.LINK)

    def _start_h(self, shipment: Shipment) -> float:
        return max(shipment.release_h, shipment.earliest_h, self._last_first_departure_h)

    @cached_property
    def _last_first_departure_h(self) -> float:
        firsts_h = [each.network.links["depart_from_h"] for each in self._form.groups]
        if intervals := self._form.problem.intervals:
            firsts_h.append(intervals.records["opens_h"])
        return float(np.fmax.reduce(np.concatenate(firsts_h), initial=0.0))

    def _deadline_h(self, load: Load) -> float:
        """A load's latest time, if that is a hard limit; or else inf."""
        _, late_cost = self._form.cases[load.case].policy.window_prices(load.shipment)
        return load.shipment.latest_h if late_cost is None else math.inf

    def _trip_h(self, load: Load, periods: Floats | float) -> float:
        """The longest that a trip takes if it waits so many periods for each link."""
        network = load.network
        links = network.links_for(load.shipment.commodity)
        waits_h = links["every_h"] * periods
        has_door = self._form.door >= 0
        return longest_trip_h(links, waits_h, network.index.changes, load.shipment.tons, has_door)
