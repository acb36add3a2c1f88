"""The links that a load can take, each once for every departure worth considering."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.calendar import Calendar, delay_h
from modalshift.model.index import Floats, Ints, ranges
from modalshift.model.intervals import INTERVAL, intervals_between
from modalshift.model.links import CALENDAR
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import least_hours
from modalshift.solvers.form.horizon import Horizon
from modalshift.solvers.form.parts import Load
from modalshift.solvers.form.resources import least_load

#: Far more than fit into memory, and few enough to be added up.
_MOST_SLOTS = 10**12
#: A departure makes up to two arcs, and a variable for the share of its slot.
_VARIABLES_PER_DEPARTURE = 3.0


class Arcs(NamedTuple):
    """Arc i enters ``link[i]`` from ``opens[i]`` to ``closes[i]``, in hours after the release.

    A wait before it lasts no longer than its ``longest_wait_h``.
    """

    link: Ints
    repetition: Ints
    opens: Floats
    closes: Floats
    longest_wait_h: Floats


class UsableLinks(NamedTuple):
    """The usable links, each with ``counts`` repetitions from its ``first``, up to a horizon."""

    link: Ints
    first: Ints
    counts: Ints
    horizon_h: float


def tolerance_h(margin: float) -> float:
    """A model without a margin leaves the tolerance on times to the solver that reads it.

    Slivers as thin as its own tolerance have made HiGHS's presolve call a model infeasible.
    """
    return TOLERANCE if margin else 0.0


def arcs_of(form: Form, horizon: Horizon, load: Load, margin: float) -> Arcs:
    """Where arriving early matters, a slot is two arcs: entered while open, and waited for."""
    shipment = load.shipment
    usable = usable_links(form, horizon, load)
    link = np.repeat(usable.link, usable.counts)
    repetition = ranges(usable.first, usable.counts)
    links = load.network.links_for(shipment.commodity)[link]
    later = np.flatnonzero(repetition)
    delays_h = np.vectorize(delay_h, otypes=[float])
    shift_h = np.zeros(len(link))
    shift_h[later] = delays_h(links["every_h"][later], links["days"][later], repetition[later])
    slots = np.zeros(len(link), INTERVAL)
    slots["opens_h"] = links["depart_from_h"] + shift_h
    slots["closes_h"] = links["depart_until_h"] + shift_h
    if intervals := form.problem.intervals:
        has_any = intervals.has_any[link]
        slots[has_any] = intervals.records[(intervals.first[link] + repetition)[has_any]]
    # A link without departures has NaN, so it is open from 0 to the horizon.
    opens = np.fmax(slots["opens_h"] - shipment.release_h, 0)
    closes = slots["closes_h"] - shipment.release_h + tolerance_h(margin)
    closes = np.fmin(closes, usable.horizon_h)
    if form.problem.has_departures:
        # An engine cannot see a slot that is far narrower than the horizon. Scaling would then
        # let every route gain that much time, so it is widened, and `evaluate` judges its use.
        longest_h = usable.horizon_h + links["time_h"].max(initial=0.0)
        closes = np.maximum(closes, opens + margin * longest_h)
    if shipment.earliest_h <= shipment.release_h:
        return Arcs(link, repetition, opens, closes, longest_wait_h=opens)
    is_waited_for = (opens > 0) & ~slots["is_wide"]
    return Arcs(
        link=np.append(link, link[is_waited_for]),
        repetition=np.append(repetition, repetition[is_waited_for]),
        opens=np.append(opens, opens[is_waited_for]),
        closes=np.append(closes, opens[is_waited_for]),
        longest_wait_h=np.append(np.where(slots["is_wide"], closes, 0.0), opens[is_waited_for]),
    )


def count_arcs(form: Form, horizon: Horizon, load: Load) -> float:
    """About how many variables a load's arcs would take."""
    if not form.problem.has_departures:
        return len(load.network.links)
    return _VARIABLES_PER_DEPARTURE * float(usable_links(form, horizon, load).counts.sum())


def usable_links(form: Form, horizon: Horizon, load: Load) -> UsableLinks:
    """The links and the departures that a load could take."""
    network = load.network
    shipment = load.shipment
    links = network.links_for(shipment.commodity)
    origin = network.position[shipment.origin]
    is_usable = (
        (links["capacity_t"] + TOLERANCE >= least_load(shipment.tons, form.is_split))
        & (links["head"] != origin)
        & (links["tail"] != network.position[shipment.destination])
        & (network.index.through[links["tail"]] | (links["tail"] == origin))
    )
    link = form.link_order[is_usable[form.link_order]]
    first = np.zeros(len(link), np.int64)
    count = np.ones(len(link), np.int64)
    if not form.problem.has_departures:
        return UsableLinks(link, first, count, horizon_h=math.inf)

    last_h = horizon.last_arrival_h(load)
    timed = np.flatnonzero(~np.isnan(links["depart_from_h"][link]))
    calendars = links[list(CALENDAR)][link[timed]].tolist()
    for place, cells in zip(timed.tolist(), calendars, strict=True):
        slots = Calendar(*cells).catchable(shipment.release_h, last_h)
        first[place] = min(slots.start, _MOST_SLOTS)
        count[place] = min(max(slots.stop - slots.start, 0), _MOST_SLOTS)
    if intervals := form.problem.intervals:
        cities = len(network.cities)
        backwards = links[link]
        backwards["tail"] = links["head"][link]
        backwards["head"] = links["tail"][link]
        ready_h = shipment.release_h + least_hours(backwards, cities, origin)[links["tail"]]
        to_end_h = least_hours(links[link], cities, network.position[shipment.destination])
        until_h = last_h - links["time_h"] - to_end_h[links["head"]]
        for place, number in enumerate(link.tolist()):
            if of_link := intervals.of(number):
                slots = intervals_between(of_link, ready_h.item(number), until_h.item(number))
                first[place] = slots.start
                count[place] = len(slots)
    return UsableLinks(link, first, count, horizon_h=max(last_h - shipment.release_h, 0.0))
