"""The links that a shipment can take, each once for every departure worth considering."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem, Shipment
from modalshift.model.calendar import Calendar, delay_h
from modalshift.model.index import Bools, Floats, Ints, ranges
from modalshift.model.links import CALENDAR
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.milp.scaling import MARGIN

#: Far more than fit into memory, and few enough to be added up.
_MOST_SLOTS = 10**12


class Arcs(NamedTuple):
    """Arc i enters ``link[i]`` from ``opens[i]`` to ``closes[i]``, in hours after the release.

    Only one that ``may_wait`` can be preceded by a wait.
    """

    link: Ints
    repetition: Ints
    opens: Floats
    closes: Floats
    may_wait: Bools


def arcs_of(case: Problem, shipment: Shipment) -> Arcs:
    """Where arriving early matters, a slot is two arcs: waited for, and entered while open."""
    links = case.network.links
    link, first, count, horizon = _repetitions(case, shipment)
    repetition = ranges(first, count)
    link = np.repeat(link, count)
    shift = _delays(links["every_h"][link], links["days"][link], repetition) - shipment.release_h
    opens, closes = (
        links["depart_from_h"][link] + shift,
        links["depart_until_h"][link] + shift + TOLERANCE,
    )
    is_timed = ~np.isnan(opens)
    opens = np.fmax(opens, 0)
    closes = np.fmin(closes, horizon)
    if case.network.has_timetable:
        # An engine cannot see a slot that is far narrower than the horizon. Scaling would then
        # let every route gain that much time, so it is widened, and `evaluate` judges its use.
        longest_h = horizon + links["time_h"][link].max(initial=0.0)
        closes = np.maximum(closes, opens + MARGIN * longest_h)
    arcs = Arcs(link, repetition, opens, closes, is_timed)
    if shipment.earliest_h <= shipment.release_h:
        return arcs
    waited = arcs._replace(closes=arcs.opens)
    parts = zip(arcs._replace(may_wait=np.zeros_like(is_timed)), waited, strict=True)
    return Arcs(*(np.concatenate([own, other[is_timed]]) for own, other in parts))


def count_arcs(case: Problem, shipment: Shipment) -> float:
    """About how many arcs `arcs_of` would make."""
    if not case.network.has_timetable:
        return len(case.network.links)
    return 3.0 * float(_repetitions(case, shipment)[2].sum())


def _repetitions(case: Problem, shipment: Shipment) -> tuple[Ints, Ints, Ints, float]:
    """The usable links, the first repetition and their number for each, and the last hour."""
    network, links = case.network, case.network.links
    origin, destination = network.position[shipment.origin], network.position[shipment.destination]
    link = np.flatnonzero(
        (links["capacity_t"] + TOLERANCE >= shipment.tons)
        & (links["head"] != origin)
        & (links["tail"] != destination)
        & (network.index.through[links["tail"]] | (links["tail"] == origin))
    )
    if not network.has_timetable:
        return link, np.zeros_like(link), np.ones_like(link), math.inf
    last_h = _horizon(case, shipment)
    first = np.zeros(len(link), np.int64)
    count = np.ones(len(link), np.int64)
    timed = np.flatnonzero(~np.isnan(links["depart_from_h"][link]))
    for place, cells in zip(
        timed.tolist(), links[list(CALENDAR)][link[timed]].tolist(), strict=True
    ):
        slots = Calendar(*cells).catchable(shipment.release_h, last_h)
        first[place] = min(slots.start, _MOST_SLOTS)
        count[place] = min(max(slots.stop - slots.start, 0), _MOST_SLOTS)
    return link, first, count, max(last_h - shipment.release_h, 0.0)


def _delays(every_h: Floats, days: Ints, repetition: Ints) -> Floats:
    """`delay_h` for many arcs."""
    delays = np.zeros(len(repetition))
    later = np.flatnonzero(repetition)
    columns = every_h[later].tolist(), days[later].tolist(), repetition[later].tolist()
    delays[later] = list(map(delay_h, *columns))
    return delays


def _horizon(case: Problem, shipment: Shipment) -> float:
    """A time by which some optimal plan has the shipment arrive.

    Once every service runs and no arrival is early, it waits only for departures that the other
    shipments have filled, and each of those fills at most one on a link.
    """
    network, links, changes = case.network, case.network.links, case.network.index.changes
    is_shared = links["capacity_t"] + TOLERANCE < math.fsum(s.tons for s in case.shipments)
    waits = links["every_h"] * np.where(is_shared, len(case.shipments), 1)
    change = (changes["time_h"] + shipment.tons * changes["time_h_per_t"]).max()
    slowest = np.zeros(len(network.cities))
    np.maximum.at(slowest, links["tail"], links["time_h"] + waits + change)
    last_h = (
        max(shipment.release_h, shipment.earliest_h, np.nanmax(links["depart_from_h"]))
        + slowest.sum()
    )
    is_hard = case.policy.window_prices(shipment)[1] is None
    return (
        float(min(last_h, shipment.latest_h if is_hard else math.inf)) * (1 + 1e-12) + 2 * TOLERANCE
    )
