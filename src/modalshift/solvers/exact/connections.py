"""The wait that a timetable forces before a link, whichever link of its mode came before."""

import itertools
import math

import numpy as np
from numpy.lib.recfunctions import repack_fields

from modalshift.model import Network
from modalshift.model.calendar import DAY_H
from modalshift.model.index import Bools, Floats, Records, ranges
from modalshift.model.links import CALENDAR
from modalshift.model.tolerance import TOLERANCE

#: With more pairs of an arriving and a leaving link, no wait is counted.
_MOST_PAIRS = 5_000_000


def least_waits(network: Network, links: Records) -> Floats:
    """For each of the network's links, with one commodity's times: a lower bound on that wait.

    It is 0 unless both links repeat with one period.
    """
    waits = np.zeros(len(links))
    repeating = np.flatnonzero(links["every_h"] > 0)
    tails = links["tail"][repeating].astype(np.int64)
    states = tails * len(network.modes) + links["mode"][repeating]
    arriving = np.diff(network.index.first_in)[states]
    if network.charges_service_changes or not 0 < arriving.sum() <= _MOST_PAIRS:
        return waits
    # Each repeating link is paired with every link of its mode that arrives where it starts.
    after = np.repeat(repeating, arriving)
    before = network.index.into[ranges(network.index.first_in[states], arriving)]
    slots = repack_fields(links[[*CALENDAR, "time_h"]])
    wait = _wait_between(slots[before], slots[after])
    wait[links["tail"][before] == links["head"][after]] = math.inf  # No route turns back.
    waits[repeating] = math.inf
    np.minimum.at(waits, after, wait)
    return np.where(np.isinf(waits), 0.0, waits)


def _wait_between(before: Records, after: Records) -> Floats:
    """For pairs of links, the least time from an arrival by one to a slot of the other."""
    period = after["every_h"]
    # Leaving later within either slot narrows the gap, and may close it.
    slack = _width(before) + _width(after) + 3 * TOLERANCE
    is_comparable = (before["every_h"] == period) & (slack < period)
    last_arrival = np.where(is_comparable, before["depart_until_h"] + before["time_h"], 0.0)
    least = np.full(len(after), math.inf)
    for day_before, day_after in itertools.product(_days_of(before), _days_of(after)):
        gap = (after["depart_from_h"] + DAY_H * (day_after - day_before) - last_arrival) % period
        wait = np.where(gap < period - slack, np.maximum(gap - 2 * TOLERANCE, 0), 0.0)
        both_run = _runs_on(before, day_before) & _runs_on(after, day_after)
        least = np.where(both_run, np.minimum(least, wait), least)
    return np.where(is_comparable, least, 0.0)


def _width(links: Records) -> Floats:
    width: Floats = links["depart_until_h"] - links["depart_from_h"]
    return width


def _days_of(links: Records) -> list[int]:
    """The days, counted from a link's first slot, on which any of these links has one."""
    return [day for day in range(7) if _runs_on(links, day).any()]


def _runs_on(links: Records, day: int) -> Bools:
    days = links["days"] | 1  # Every link runs on the day of its first slot.
    runs: Bools = days & (1 << day) > 0
    return runs
