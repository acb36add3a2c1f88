"""Bars on one axis of time: each trip against its window, and each thing that is built."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from modalshift.analysis.wording import counted, load_text
from modalshift.model import Evaluation, Leg, Trip
from modalshift.model.calendar import DAY_H
from modalshift.model.plan_tables import LEFT_BEHIND, built_name, labelled_cases
from modalshift.plot.style import COLOURS, mode_series

#: The axis includes the ends of windows up to this multiple of the plan's duration. A far deadline
#: would otherwise squeeze every trip into a sliver.
_FURTHEST_WINDOW = 3
#: The axis is this much longer than what it must show.
_MARGIN = 1.03
#: A tick beyond this share of the axis would have no room for its label.
_LAST_TICK = 0.9
_MOST_TICK_STEPS = 5


class Bar(NamedTuple):
    """Where a bar starts and how wide it is, in percent. ``kind`` names its class in the page."""

    left: float
    width: float
    kind: str
    text: str


class VehicleLane(NamedTuple):
    """A link, the ride of the vehicles that leave on it together, and what is on them."""

    label: str
    bar: Bar
    load: str


class Programme(NamedTuple):
    """The position in percent and the name of each period, and a bar for each thing built."""

    ticks: list[tuple[float, str]]
    lanes: list[tuple[str, Bar]]

    @classmethod
    def of(cls, plan: Evaluation) -> "Programme":
        """That of a plan with periods."""
        problem = plan.problem
        starts = itertools.accumulate((period.years for period in problem.periods), initial=0.0)
        lefts = [round(100 * start / problem.years, 2) for start in starts]
        lanes = []
        for decision in plan.design:
            left = lefts[decision.period]
            bar = Bar(left, 100 - left, kind="", text=built_name(problem, decision))
            lanes.append((decision.name(problem.network), bar))
        return cls(list(zip(lefts, (each.name for each in problem.periods), strict=False)), lanes)


class Timeline:
    """What the plan page needs to draw the trips of a plan.

    Attributes
    ----------
    lanes
        The label and the bars of each trip.
    departures
        If vehicles are scheduled: a `VehicleLane` for each of their departures, in order of time.
    ticks
        The position in percent, and the label, of each mark on the axis.
    legend
        Each kind of bar, and its name.
    colours
        The colour of the kinds m0, m1 and so on, which stand for modes, by their number.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        network = evaluation.problem.network
        self._clock = network.clock
        self._start_h = min(trip.shipment.release_h for trip in evaluation.trips)
        self._span_h = _span_h(evaluation, self._start_h)
        self._kind_of_mode = {
            mode: f"m{series % len(COLOURS)}"
            for mode, series in zip(network.modes, mode_series(network.modes), strict=True)
        }
        self.colours = dict(enumerate(COLOURS))
        self.legend = [(kind, mode) for mode, kind in self._kind_of_mode.items()]
        self.legend.append(("change", "transfer"))
        if evaluation.problem.has_departures:
            self.legend.append(("wait", "waiting"))
        self.legend.append(("window", "arrival window"))
        self.lanes: list[tuple[str, list[Bar]]] = []
        self.departures: list[VehicleLane] = []
        for label, case in labelled_cases(evaluation):
            prefix = "".join(f"{name}: " for name in label.values())
            self.lanes += [(prefix + _name(trip), list(self._bars(trip))) for trip in case.trips]
            if case.problem.scheduled_links:
                self.departures += self._departures(prefix, case)
        self.ticks = self._ticks()

    def _departures(self, prefix: str, case: Evaluation) -> Iterator[VehicleLane]:
        """A timetable's departures are among them, if they have vehicles."""
        aboard = defaultdict[tuple[int, int], list[tuple[Trip, Leg]]](list)
        for trip in case.trips:
            for place, departure in trip.departures.items():
                aboard[trip.route[place], departure.repetition].append((trip, trip.legs[place]))
        runs = [run for run in case.runs if (run.link, run.repetition) in aboard]
        for run in sorted(runs, key=lambda run: aboard[run.link, run.repetition][0][1].depart_h):
            trips, legs = zip(*aboard[run.link, run.repetition], strict=True)
            leaves = self._label(legs[0].depart_h)
            load = load_text(case.problem.network, round(run.tons, 3))
            names = ", ".join(map(_name, trips))
            yield VehicleLane(
                label=f"{prefix}{legs[0].origin} to {legs[0].destination}",
                bar=self._ride(legs[0]),
                load=f"{leaves}: {counted(run.vehicles, 'vehicle')} with {load} ({names})",
            )

    def _ticks(self) -> list[tuple[float, str]]:
        """Round hours or, on a clock with days, whole hours or midnights."""
        is_in_hours = self._clock.form == "hours"
        unit_h = DAY_H if not is_in_hours and self._span_h > 2 * DAY_H else 1
        locator = MaxNLocator(_MOST_TICK_STEPS, integer=not is_in_hours)
        end_h = self._start_h + self._span_h
        ticks = []
        for units in locator.tick_values(self._start_h / unit_h, end_h / unit_h):
            hours = unit_h * units
            if 0 <= hours - self._start_h <= _LAST_TICK * self._span_h:
                ticks.append((self._percent(hours), self._label(hours)))
        return ticks

    def _label(self, hours: float) -> str:
        return f"{hours:,g} h" if self._clock.form == "hours" else self._clock.text(hours)

    def _bars(self, trip: Trip) -> Iterator[Bar]:
        """The window, then each transfer, wait and ride in turn."""
        shipment = trip.shipment
        if shipment.earliest_h or shipment.latest_h < math.inf:
            is_cut_off = shipment.latest_h > self._start_h + self._span_h
            kind = "window open" if is_cut_off else "window"
            yield self._bar(shipment.earliest_h, shipment.latest_h, kind, "window")
        arrived_h = shipment.release_h
        for ride in _rides(trip):
            ready_h = ride.depart_h - ride.wait_h
            if ride.transfer:
                yield self._bar(arrived_h, ready_h, "change", f"transfer at {ride.origin}")
            if ride.wait_h:
                yield self._bar(ready_h, ride.depart_h, "wait", f"wait at {ride.origin}")
            yield self._ride(ride)
            arrived_h = ride.arrive_h
        if trip.delivery:
            yield self._bar(arrived_h, trip.time_h, "change", f"transfer at {shipment.destination}")

    def _ride(self, leg: Leg) -> Bar:
        what = f"{leg.service or leg.mode} from {leg.origin} to {leg.destination}"
        return self._bar(leg.depart_h, leg.arrive_h, self._kind_of_mode[leg.mode], what)

    def _bar(self, start_h: float, end_h: float, kind: str, what: str) -> Bar:
        left = self._percent(start_h)
        width = round(self._percent(end_h) - left, 2)
        text = f"{what}, {self._clock.phrase(start_h)} to {self._clock.phrase(end_h)}"
        return Bar(left, width, kind, text)

    def _percent(self, hours: float) -> float:
        """A time's position on the axis. One beyond the axis lies at its end."""
        percent = 100 * (hours - self._start_h) / self._span_h
        return round(min(max(percent, 0.0), 100.0), 2)


def _rides(trip: Trip) -> list[Leg]:
    """Its legs, of which each is joined to the one before if it simply drives on."""
    rides: list[Leg] = []
    for leg in trip.legs:
        if rides and rides[-1].mode == leg.mode and not (leg.transfer or leg.wait_h or leg.service):
            rides[-1] = replace(rides[-1], destination=leg.destination, arrive_h=leg.arrive_h)
        else:
            rides.append(leg)
    return rides


def _name(trip: Trip) -> str:
    """Its shipment, with its share if it is a part."""
    name = trip.shipment.id
    if trip.tons != trip.shipment.tons:
        name += f" ({trip.tons / trip.shipment.tons:.0%})"
    return name if trip.route else f"{name}, {LEFT_BEHIND}"


def _span_h(evaluation: Evaluation, start_h: float) -> float:
    """The length of the axis: to the last arrival, or to the last end of a window near it."""
    furthest_h = start_h + _FURTHEST_WINDOW * (evaluation.time_h - start_h)
    end_h = evaluation.time_h
    for trip in evaluation.trips:
        for limit_h in (trip.shipment.earliest_h, trip.shipment.latest_h):
            if limit_h <= furthest_h:
                end_h = max(end_h, limit_h)
    return (end_h - start_h) * _MARGIN or 1.0
