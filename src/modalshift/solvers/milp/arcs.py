"""The links that a shipment can take, each once for every departure worth considering."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model import Problem, Shipment
from modalshift.model.index import Bools, Floats, Ints, ranges
from modalshift.model.problem import TOLERANCE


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
    shift = repetition * links["every_h"][link] - shipment.release_h
    opens, closes = (
        links["depart_from_h"][link] + shift,
        links["depart_until_h"][link] + shift + TOLERANCE,
    )
    is_timed = ~np.isnan(opens)
    arcs = Arcs(link, repetition, np.fmax(opens, 0), np.fmin(closes, horizon), is_timed)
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
    last_h, own = _horizon(case, shipment), links[link]
    period = np.where(own["every_h"] > 0, own["every_h"], 1e300)
    missed, left = (
        shipment.release_h - own["depart_until_h"] - TOLERANCE,
        last_h - own["depart_from_h"],
    )
    first = np.clip(np.ceil(np.nan_to_num(missed) / period), 0, 1e12).astype(np.int64)
    last = np.clip(np.floor(np.nan_to_num(left) / period), -1, 1e12).astype(np.int64)
    return link, first, np.maximum(last - first + 1, 0), max(last_h - shipment.release_h, 0.0)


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
