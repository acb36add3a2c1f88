"""Time cut into intervals, with which the solvers relax a problem that has many departures."""

from bisect import bisect_left, bisect_right
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from modalshift.model.calendar import Calendar
from modalshift.model.index import Bools, Ints, Records
from modalshift.model.tolerance import TOLERANCE

#: An `Interval`, as an array holds it.
INTERVAL = np.dtype([("opens_h", "f8"), ("closes_h", "f8"), ("is_wide", "?")], align=True)


class Interval(NamedTuple):
    """The departures of a link from one time to another. A wide one has more than one."""

    opens_h: float
    closes_h: float
    is_wide: bool

    def from_first_departure(self, calendar: Calendar, ready_h: float) -> "Interval":
        """The rest of it for a load that is ready at some time, if its link has a timetable."""
        if not (self.is_wide and calendar.every_h):
            return self
        first_h = calendar.opens(calendar.first_catchable(ready_h))
        return self._replace(opens_h=max(self.opens_h, first_h))


def slot_of(calendar: Calendar, repetition: int) -> Interval:
    """One departure of a timetable."""
    return Interval(calendar.opens(repetition), calendar.closes(repetition), is_wide=False)


def intervals_between(intervals: list[Interval], ready_h: float, until_h: float) -> range:
    """The intervals that have not closed at ``ready_h``, and that have opened by ``until_h``."""
    first = bisect_left(intervals, ready_h - TOLERANCE, key=attrgetter("closes_h"))
    return range(first, bisect_right(intervals, until_h + TOLERANCE, key=attrgetter("opens_h")))


def slack_after(slack_h: float, wait_h: float, room_h: float, is_wide: bool) -> float:
    """How much later a load could have left, given its slack before a departure.

    It waited so long for that, and left ``room_h`` before it closed. The kernel compiles this.
    """
    return max(room_h if is_wide else min(slack_h - wait_h, room_h), 0.0)


class Intervals:
    """Some links' intervals. On those links, a *repetition* is the number of an interval.

    All loads in one interval share its vehicles, though each leaves as early as it can. A load that
    would arrive too early may stay to the end of a wide one. A wide interval of a timetable has no
    capacity. So every plan that the intervals cover is also a plan on them, and no dearer.

    Attributes
    ----------
    first, records
        Link i has ``records[first[i] : first[i + 1]]``, in order of time.
    has_any
        By link: whether it has intervals.
    """

    def __init__(self, links: int, by_link: dict[int, list[Interval]]) -> None:
        self._by_link = by_link
        counts = np.zeros(links + 1, np.int64)
        counts[[link + 1 for link in by_link]] = list(map(len, by_link.values()))
        self.first: Ints = np.cumsum(counts)
        self.has_any: Bools = counts[1:] > 0
        in_order = [interval for link in sorted(by_link) for interval in by_link[link]]
        self.records: Records = np.array(in_order, INTERVAL)

    def of(self, link: int) -> list[Interval]:
        """A link's intervals; none if its departures stand for themselves."""
        return self._by_link.get(link, [])
