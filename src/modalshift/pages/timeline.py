"""Each trip as bars on one axis of time, against its window."""

import math
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from modalshift.model import Evaluation, Trip
from modalshift.model.clock import Clock
from modalshift.plot.style import COLOURS, mode_series


class Bar(NamedTuple):
    """Where a bar starts and how wide it is, in percent. ``kind`` names its class in the page."""

    left: float
    width: float
    kind: str
    text: str


class Timeline:
    """``lanes`` has a label and bars for each trip, and ``ticks`` the marks of the axis."""

    def __init__(self, plan: Evaluation) -> None:
        network, trips = plan.problem.network, plan.trips
        self._clock: Clock = network.clock
        self._start = min(trip.shipment.release_h for trip in trips)
        reach = self._start + 3 * (plan.time_h - self._start)
        limits = [
            h for t in trips for h in (t.shipment.earliest_h, t.shipment.latest_h) if h <= reach
        ]
        self._span = (max([plan.time_h, *limits]) - self._start) * 1.03 or 1.0
        self._kinds = {
            mode: f"m{series % len(COLOURS)}"
            for mode, series in zip(network.modes, mode_series(network.modes), strict=True)
        }
        self.colours = dict(enumerate(COLOURS))
        self.legend = [(kind, mode) for mode, kind in self._kinds.items()] + [
            ("change", "transfer")
        ]
        self.legend += [("wait", "waiting")] * network.has_timetable + [
            ("window", "arrival window")
        ]
        names = [f"{scenario.name}: " for scenario in plan.problem.scenarios] or [""]
        self.lanes = [
            (name + trip.shipment.id, self._bars(trip))
            for name, (_, case) in zip(names, plan.cases, strict=True)
            for trip in case.trips
        ]
        in_hours = self._clock.form == "hours"
        unit = 24 if not in_hours and self._span > 48 else 1
        marks = MaxNLocator(5, integer=not in_hours).tick_values(
            self._start / unit, (self._start + self._span) / unit
        )
        self.ticks = [
            (
                self._percent(unit * mark),
                f"{mark:,g} h" if in_hours else self._clock.text(unit * mark),
            )
            for mark in marks
            if 0 <= unit * mark - self._start <= 0.9 * self._span
        ]

    def _bars(self, trip: Trip) -> list[Bar]:
        shipment = trip.shipment
        spans: list[tuple[float, float, str, str, str]] = []
        if shipment.earliest_h or shipment.latest_h < math.inf:
            kind = "window" + " open" * (shipment.latest_h > self._start + self._span)
            spans.append((shipment.earliest_h, shipment.latest_h, kind, "window", ""))
        clock = shipment.release_h
        for leg in trip.legs:
            kind, ready = self._kinds[leg.mode], leg.depart_h - leg.wait_h
            spans += [(clock, ready, "change", "transfer at ", leg.origin)] * bool(leg.transfer)
            spans += [(ready, leg.depart_h, "wait", "wait at ", leg.origin)] * bool(leg.wait_h)
            start, what = leg.depart_h, f"{leg.service or leg.mode} from {leg.origin} to "
            if spans and spans[-1][2] == kind and not leg.service:
                start, _, _, what, _ = spans.pop()
            spans.append((start, clock := leg.arrive_h, kind, what, leg.destination))
        at = self._clock.phrase
        return [
            Bar(
                left := self._percent(start),
                round(self._percent(end) - left, 2),
                kind,
                f"{what}{city}, {at(start)} to {at(end)}",
            )
            for start, end, kind, what, city in spans
        ]

    def _percent(self, hours: float) -> float:
        return round(min(max(100 * (hours - self._start) / self._span, 0.0), 100.0), 2)
