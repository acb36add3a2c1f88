"""The wait that a timetable forces before a link, whichever link of its mode came before."""

import math

import numpy as np

from modalshift.model import Network
from modalshift.model.index import Floats, ranges
from modalshift.model.problem import TOLERANCE

_MOST_PAIRS = 5_000_000


def least_waits(network: Network) -> Floats:
    """For each link, a lower bound on that wait. It is 0 unless both repeat with one period."""
    links, index, waits = network.links, network.index, np.zeros(len(network.links))
    own = np.flatnonzero(links["every_h"] > 0)
    state = links["tail"][own].astype(np.int64) * len(network.modes) + links["mode"][own]
    first, count = index.first_in[state], np.diff(index.first_in)[state]
    if network.charges_service_changes or not 0 < count.sum() <= _MOST_PAIRS:
        return waits
    after = np.repeat(own, count)
    before = index.into[ranges(first, count)]
    opens, closes, period = (links[name] for name in ("depart_from_h", "depart_until_h", "every_h"))
    gap = (opens[after] - closes[before] - links["time_h"][before]) % period[after]
    slack = (closes - opens)[before] + (closes - opens)[after] + 3 * TOLERANCE
    is_sure = (period[before] == period[after]) & (gap < period[after] - slack)
    wait = np.where(is_sure, np.maximum(gap - 2 * TOLERANCE, 0), 0.0)
    wait[links["tail"][before] == links["head"][after]] = math.inf  # No route turns back.
    waits[own] = math.inf
    np.minimum.at(waits, after, wait)
    return np.where(np.isinf(waits), 0.0, waits)
