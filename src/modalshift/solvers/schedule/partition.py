"""Where each link's time is cut into intervals, and the problems that those make."""

import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from modalshift.model import Evaluation, Plan, Problem, Shipment, Trip
from modalshift.model.calendar import DAY_H
from modalshift.model.index import Floats
from modalshift.model.intervals import Interval, Intervals, intervals_between
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import change_hours
from modalshift.solvers.form.horizon import Horizon

#: A link and an hour at which one of its intervals is to open.
Cut = tuple[int, float]
#: A timetable with no more departures than this before the horizon starts with a cut at each.
_FEW_DEPARTURES = 12
#: The least gap between two intervals. A load that is ready as one opens has missed the last.
LEAST_GAP_H = 2 * TOLERANCE
#: A smaller common unit of time is of no use, and may be chance.
_LEAST_UNIT_H = 1e-4


def links_to_cut(problem: Problem) -> frozenset[int]:
    """The scheduled links, and the repeating ones on which a load may wait to share a vehicle."""
    network = problem.network
    may_wait_for_others = problem.policy.split or not problem.is_single
    if not (may_wait_for_others and network.fleet):
        return problem.scheduled_links
    repeating = np.flatnonzero(network.fleet.is_paid & (network.links["every_h"] > 0))
    return problem.scheduled_links.union(repeating.tolist())


class Partition:
    """The cuts of the `links_to_cut`. At first, each has one interval, up to the `Horizon`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._links = links = links_to_cut(problem)
        horizon = Horizon(Form(problem.with_policy(max_regret=None)))
        self._end_h = horizon.last_of_all_h * (1 + 1e-12) + LEAST_GAP_H
        self._unit_h = _common_unit(_all_hours(problem))
        timetabled = links - problem.scheduled_links
        self._calendars = {link: problem.network.calendar(link) for link in timetabled}
        self._openings = {link: [self._opening(link, -math.inf)] for link in links}
        #: Those of the links that have not been cut since the last relaxation.
        self._intervals: dict[int, list[Interval]] = {}
        first_release_h = min(each.release_h for case in problem.cases for each in case.shipments)
        for link, calendar in self._calendars.items():
            slots = calendar.catchable(first_release_h, self._end_h)
            if len(slots) <= _FEW_DEPARTURES:
                self._openings[link] = [calendar.opens(each) for each in slots or [slots.start]]

    def cut(self, cuts: Iterable[Cut]) -> bool:
        """Open an interval at the first departure from each of some hours. Says if any is new."""
        is_finer = False
        for link, hour in cuts:
            opens_h = self._opening(link, hour)
            openings = self._openings[link]
            place = bisect_right(openings, opens_h + LEAST_GAP_H)
            if place and openings[place - 1] + LEAST_GAP_H < opens_h <= self._end_h:
                openings.insert(place, opens_h)
                self._intervals.pop(link, None)
                is_finer = True
        return is_finer

    def cut_ahead(self, cuts: Iterable[Cut]) -> bool:
        """`cut`. A timetable that is cut in its last interval also has its intervals doubled.

        Loads without a deadline could otherwise move their fault on by one departure each round.
        """
        last_h = {link: self._openings[link][-1] for link in self._calendars}
        is_finer = self.cut(cuts)
        for link, calendar in self._calendars.items():
            openings = self._openings[link]
            if openings[-1] > last_h[link]:
                first = calendar.last_opened_by(openings[-1]) + 1
                self.cut([(link, calendar.opens(first + later)) for later in range(len(openings))])
        return is_finer

    def separate(self, routes: Sequence[tuple[Shipment, Sequence[int]]]) -> None:
        """Make the fewest cuts that keep routes apart where they can never leave together.

        A second pass does the same for routes that have waited for a cut of the first.
        """
        for _ in range(2):
            for link, windows in self._windows(routes).items():
                firsts_h = sorted({first_h for first_h, _ in windows})
                cut_h = -math.inf
                for last_h in sorted({last_h for _, last_h in windows}):
                    after = bisect_right(firsts_h, last_h + TOLERANCE)
                    if last_h >= cut_h and after < len(firsts_h):
                        cut_h = firsts_h[after]
                        self.cut([(link, cut_h)])

    def relaxation(self) -> Problem:
        """The problem on these intervals. Its optimum is a lower bound."""
        for link in self._links.difference(self._intervals):
            pairs = itertools.pairwise([*self._openings[link], math.inf])
            self._intervals[link] = [self._interval(link, *pair) for pair in pairs]
        return self._with_intervals(dict(self._intervals))

    def restriction(self, plans: Iterable[Evaluation]) -> Problem:
        """The problem with departures only at the cuts and in some real plans."""
        openings = {link: set(hours) for link, hours in self._openings.items()}
        for trip in (trip for plan in plans for trip in plan.trips):
            for place in trip.departures:
                if trip.route[place] in self._links:
                    openings[trip.route[place]].add(_opening_taken(self.problem, trip, place))
        by_link = {}
        for link, hours in openings.items():
            distinct = [
                at
                for before, at in itertools.pairwise([-math.inf, *sorted(hours)])
                if at > before + TOLERANCE
            ]
            by_link[link] = [self._departure(link, opens_h) for opens_h in distinct]
        return self._with_intervals(by_link)

    def _windows(
        self, routes: Iterable[tuple[Shipment, Sequence[int]]]
    ) -> dict[int, list[tuple[float, float]]]:
        """By link: each hour at which a route may be ready, with the last at which it can leave."""
        hours = self.problem.network.links["time_h"].tolist()
        windows = defaultdict[int, list[tuple[float, float]]](list)
        for shipment, links in routes:
            firsts_h = [shipment.release_h]
            last_h = max(shipment.latest_h - sum(hours[link] for link in links), firsts_h[0])
            for link in links:
                if link in self._links:
                    windows[link] += [(first_h, last_h) for first_h in firsts_h]
                    firsts_h += [at for at in self._openings[link] if firsts_h[0] < at <= last_h]
                firsts_h = [first_h + hours[link] for first_h in firsts_h]
                last_h += hours[link]
        return windows

    def _with_intervals(self, by_link: dict[int, list[Interval]]) -> Problem:
        return replace(self.problem, intervals=Intervals(len(self.problem.network.links), by_link))

    def _opening(self, link: int, hour: float) -> float:
        """The first moment from an hour on at which a departure can open."""
        if calendar := self._calendars.get(link):
            return calendar.opens(calendar.first_opening_from(hour))
        hour = max(hour, 0.0)
        return self._unit_h * math.ceil((hour - TOLERANCE) / self._unit_h) if self._unit_h else hour

    def _departure(self, link: int, opens_h: float) -> Interval:
        """The interval of just the departure that opens at some hour."""
        calendar = self._calendars.get(link)
        open_for_h = calendar.closes_h - calendar.opens_h if calendar else 0.0
        return Interval(opens_h, opens_h + open_for_h, is_wide=False)

    def _interval(self, link: int, opens_h: float, next_h: float) -> Interval:
        """The departures from one opening up to the next, or else up to the horizon."""
        last_h = min(next_h - (self._unit_h or LEAST_GAP_H), self._end_h)
        if calendar := self._calendars.get(link):
            last_h = calendar.opens(calendar.last_opened_by(last_h))
        closes_h = self._departure(link, max(last_h, opens_h)).closes_h
        can_be_halved = last_h > opens_h + 2 * LEAST_GAP_H
        return Interval(opens_h, closes_h, is_wide=can_be_halved)


def in_intervals(problem: Problem, plan: Plan, priced: Evaluation) -> Plan:
    """A real plan as one of a relaxation or a restriction, given its real evaluation."""
    assert problem.intervals is not None
    repetitions = []
    for trip in priced.trips:
        taken = list(trip.repetitions)
        for place in trip.departures:
            if intervals := problem.intervals.of(trip.route[place]):
                opens_h = _opening_taken(problem, trip, place)
                taken[place] = intervals_between(intervals, opens_h, opens_h).stop - 1
        repetitions.append(tuple(taken))
    return replace(plan, repetitions=tuple(repetitions), depart_h=None)


def _opening_taken(problem: Problem, trip: Trip, place: int) -> float:
    """When the departure opens that a real trip takes on a leg."""
    departure = trip.departures[place]
    if trip.route[place] in problem.scheduled_links:
        return departure.time_h
    return problem.network.calendar(trip.route[place]).opens(departure.repetition)


def _all_hours(problem: Problem) -> Floats:
    """Every time and duration that a departure can follow from."""
    hours: list[Floats | Sequence[float]] = []
    for case in problem.cases:
        network = case.network
        hours += [network.links[name] for name in ("depart_from_h", "depart_until_h", "every_h")]
        hours.append([DAY_H] if network.links["days"].any() else [])
        hours += [(each.release_h, each.earliest_h, each.latest_h) for each in case.shipments]
        for commodity in {shipment.commodity for shipment in case.shipments}:
            hours.append(network.links_for(commodity)["time_h"])
        changes = np.unique(network.index.changes)
        hours += [change_hours(changes, tons) for tons in {each.tons for each in case.shipments}]
    return np.concatenate(hours)


def _common_unit(hours: Floats) -> float:
    """The longest time of which all these are multiples, or 0.

    Some optimal plan leaves only at multiples of it, as its times solve a network flow problem.
    """
    hours = np.abs(hours[np.isfinite(hours) & (hours != 0)])
    unit_h = float(hours.min(initial=math.inf))
    while _LEAST_UNIT_H <= unit_h < math.inf:
        steps = hours / unit_h
        is_off = np.abs(steps - steps.round()) * unit_h > np.minimum(1e-11 * hours, TOLERANCE / 10)
        if not is_off.any():
            return unit_h
        unit_h /= max(Fraction(steps[is_off].item(0)).limit_denominator().denominator, 2)
    return 0.0
