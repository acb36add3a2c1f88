"""Find the link and the departure that a row of a saved plan means."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import InputError, Network, Shipment
from modalshift.model.links import DESIGN_FIGURES, FIGURES, link_column
from modalshift.model.plan import best_link, links_named

#: A typed departure may be rounded to the minute, and so be off by half of one.
_ROUNDING_H = 1 / 120
#: A saved figure is a link's if they differ by no more than this, or by this share.
_FIGURE_TOLERANCE = 1e-9
_COMPARED = (*FIGURES, "distance_km")
#: The figures by which format 1 of the saved files ranks parallel links.
_RANKED_BY = (*FIGURES, "capacity_t", "distance_km")
#: Of the slots that are open at once, a row may mean the last so many.
_MOST_OPEN_SLOTS = 100
#: No slot has so high a number.
_BEYOND_ALL_SLOTS = 2**62


class SavedLeg(NamedTuple):
    """What a row says of its leg. A figure is NaN where it says nothing.

    Attributes
    ----------
    names
        Its from, to, mode and service.
    may_be_format_1
        Whether the file may be of format 1, which counts each weekday as a parallel link.
    parallel, parallels
        Its link's rank among the parallel links, from 1, and how many of those there were.
    depart_h, slot
        When it leaves, and which of the slots that are then open it takes, from 1.
    cost_per_t, time_h, co2_kg_per_t, distance_km
        The figures that its link had.
    """

    names: Sequence[str]
    may_be_format_1: bool
    parallel: float
    parallels: float
    depart_h: float
    slot: float
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    distance_km: float


class Step(NamedTuple):
    """A link of a route, and the slots that its row may mean. With none, it takes the next."""

    link: int
    slots: Sequence[int] = ()

    @property
    def repetition(self) -> int | None:
        """The last of the slots to open, which leaves at the saved time even after a wait."""
        return self.slots[-1] if self.slots else None


class SavedRoute(NamedTuple):
    """The steps of so many ``tons`` of a shipment, whose ``place`` counts through all scenarios."""

    shipment: Shipment
    place: int
    tons: float
    steps: list[Step]


class _Parallel(NamedTuple):
    """One of the parallel links, as a saved plan counts them: a link, or some of its slots."""

    link: int
    slots: range = range(_BEYOND_ALL_SLOTS)


def find_step(network: Network, shipment: Shipment, route: list[Step], saved: SavedLeg) -> Step:
    """The step that a row means, after the ``route`` of the rows before it."""
    named = links_named(network, saved.names)
    slots_of = {link: _open_slots(network, link, saved.depart_h) for link in named}
    links = [link for link in named if slots_of[link] is None or slots_of[link]]
    if not links:
        raise InputError(
            f"{network.describe(named[0])} has no departure at "
            f"{network.clock.phrase(saved.depart_h)}; empty its departure to take the next"
        )
    if math.isnan(saved.parallel):
        meant = _Parallel(best_link(network, shipment, [step.link for step in route], links))
    else:
        meant = _among_parallel(network, shipment, links, saved)
    open_slots = slots_of[meant.link]
    if not open_slots:
        return Step(meant.link)
    if not math.isnan(saved.slot):
        rank = min(int(saved.slot), len(open_slots))
        return Step(meant.link, [open_slots[rank - 1]])
    last_slots = open_slots[-_MOST_OPEN_SLOTS:]
    return Step(meant.link, [slot for slot in last_slots if slot in meant.slots] or last_slots)


def _open_slots(network: Network, link: int, hours: float) -> range | None:
    """The slots of a link that are open at a time; None if the time does not matter."""
    if math.isnan(hours) or not network.is_timed(link):
        return None
    calendar = network.calendar(link)
    return calendar.catchable(hours, hours) or calendar.catchable(hours, hours, _ROUNDING_H)


def _among_parallel(
    network: Network, shipment: Shipment, links: list[int], saved: SavedLeg
) -> _Parallel:
    """Which of some parallel links a row means, in a network that may have changed since.

    The saved rank counts only while no parallel link has come or gone, and no other link shares
    more of the saved figures. Otherwise the figures must single one out.
    """
    all_links = network.parallel_links(*network.names_of(links[0]))
    parallels = [_Parallel(link) for link in all_links]
    if saved.may_be_format_1 and saved.parallels != len(parallels):
        parallels = _parallels_of_format_1(network, all_links)
    rank = int(saved.parallel)
    by_rank = parallels[rank - 1] if rank <= len(parallels) else None
    if math.isnan(saved.parallels):
        is_unchanged = by_rank is not None
    else:
        is_unchanged = saved.parallels == len(parallels)

    given = [figure for figure in _COMPARED if not math.isnan(getattr(saved, figure))]
    shared = np.zeros(len(links), int)
    for figure in given:
        shared += np.isclose(
            network.links_for(shipment.commodity)[figure][links],
            getattr(saved, figure),
            rtol=_FIGURE_TOLERANCE,
            atol=_FIGURE_TOLERANCE,
        )
    closest = [link for link, count in zip(links, shared, strict=True) if count == shared.max()]
    if is_unchanged and by_rank and by_rank.link in closest:
        return by_rank
    shares_all = len(given) > 0 and shared.max() == len(given)
    if (shares_all and _have_one_design(network, closest)) or (is_unchanged and len(closest) == 1):
        return _Parallel(closest[0])
    raise InputError(
        f"{network.describe(links[0])} no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    )


def _have_one_design(network: Network, links: list[int]) -> bool:
    """Whether some links agree in their vehicles and investments, which no saved row gives."""
    figures = [np.nan_to_num(link_column(network.links[links], name)) for name in DESIGN_FIGURES]
    return not np.ptp(figures, axis=1).any()


def _parallels_of_format_1(network: Network, links: list[int]) -> list[_Parallel]:
    """The parallel links as format 1 ranks them: by figures, then times, then service.

    It counts each weekday of a link, and a slot that is open when the week starts, on its own.
    """
    sort_keys: dict[_Parallel, tuple[float, ...]] = {}
    for link in links:
        row = network.links[link]
        figures = [math.inf if math.isnan(row[name]) else row[name] for name in _RANKED_BY]
        if not network.is_timed(link):
            sort_keys[_Parallel(link)] = (*figures, math.inf)
            continue
        calendar = network.calendar(link)
        first = 0
        if calendar.opens_h < 0 and network.clock.start is None:
            times = (0.0, calendar.closes_h, 0.0)
            sort_keys[_Parallel(link, range(1))] = (*figures, *times, row["service"])
            first = 1
        weekdays = calendar.slots_per_period
        for slot in range(first, first + weekdays):
            times = (calendar.opens(slot), calendar.closes(slot), calendar.every_h)
            same_weekday = range(slot, _BEYOND_ALL_SLOTS, weekdays)
            sort_keys[_Parallel(link, same_weekday)] = (*figures, *times, row["service"])
    return sorted(sort_keys, key=sort_keys.__getitem__)
