"""Find the link and the departure that a row of a saved plan means."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import InputError, Network, Problem, Shipment
from modalshift.model.links import FIGURES
from modalshift.model.plan import best_link, links_named
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import price_trip

#: A typed departure may be rounded to the minute.
_ROUNDING_H = 1 / 120
_COMPARED = (*FIGURES, "distance_km")
_RANKED_BY = (*FIGURES, "capacity_t", "distance_km")
#: How many placings are tried on one link before its slots are left as they are.
_MOST_TRIES = 100_000


class SavedLeg(NamedTuple):
    """What a row says of its leg. NaN: nothing.

    ``names`` are its from, to, mode and service. It takes the link with the rank ``parallel`` of
    so many ``parallels``, and the ``slot``-th of the slots that are open at ``depart_h``. A file
    without a column slot may be of format 1, which ``counts_weekdays`` as parallel links.
    """

    names: Sequence[str]
    counts_weekdays: bool
    parallel: float
    parallels: float
    depart_h: float
    slot: float
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    distance_km: float


class Leg(NamedTuple):
    """A link, and the slots that the row may mean. With none, it is the first to be caught."""

    link: int
    slots: Sequence[int] = ()

    @property
    def repetition(self) -> int | None:
        """The last of the slots to open, which leaves at the saved time even after a wait."""
        return self.slots[-1] if self.slots else None


class _Rival(NamedTuple):
    """One of the parallel links, as a saved plan counts them: a link, or some of its slots."""

    link: int
    slots: range = range(2**62)


def find_leg(network: Network, shipment: Shipment, route: list[Leg], saved: SavedLeg) -> Leg:
    """The leg that a row means, after those of the rows before it."""
    named = links_named(network, saved.names)
    slots = {link: _open_slots(network, link, saved.depart_h) for link in named}
    links = [link for link in named if slots[link] is None or slots[link]]
    if not links:
        raise InputError(
            f"{network.describe(named[0])} has no departure at "
            f"{network.clock.phrase(saved.depart_h)}; empty its departure to take the next"
        )
    if math.isnan(saved.parallel):
        meant = _Rival(best_link(network, shipment, [leg.link for leg in route], links))
    else:
        meant = _among_parallel(network, links, saved)
    open_slots = slots[meant.link] or range(0)
    if open_slots and not math.isnan(saved.slot):
        return Leg(meant.link, [open_slots[min(int(saved.slot), len(open_slots)) - 1]])
    last_slots = open_slots[-100:]
    return Leg(meant.link, [slot for slot in last_slots if slot in meant.slots] or last_slots)


def share_out_slots(case: Problem, routes: list[list[Leg]]) -> list[list[Leg]]:
    """Where the rows leave a choice of slots, choose so that none is over its capacity."""
    if all(len(leg.slots) < 2 for route in routes for leg in route):
        return routes
    users = defaultdict[int, list[_User]](list)
    for shipment, route in zip(case.shipments, routes, strict=True):
        links = tuple(leg.link for leg in route)
        taken = [leg.repetition for leg in route]
        trip, _ = price_trip(case.network, case.policy, shipment, links, taken)
        for step, departure in trip.departures.items():
            # After a wait, an earlier slot would leave at another time.
            is_free = route[step].slots and departure.wait_h <= TOLERANCE
            slots = route[step].slots[::-1] if is_free else [departure.repetition]
            users[links[step]].append(_User(shipment.tons, slots, route, step))
    for link, of_link in users.items():
        of_link.sort(key=lambda user: (len(user.slots) > 1, -user.tons))
        chosen = _pack(of_link, case.network.links["capacity_t"][link] + TOLERANCE)
        for user, slot in zip(of_link, chosen, strict=False):
            user.route[user.step] = Leg(link, [slot])
    return routes


class _User(NamedTuple):
    """A leg on one link, and the slots that it may take."""

    tons: float
    slots: Sequence[int]
    route: list[Leg]
    step: int


def _pack(users: list[_User], capacity: float) -> list[int]:
    """A slot for each user within the capacity, by backtracking; empty if none is found."""
    load = defaultdict[int, float](float)
    choices: list[int] = []
    choice = 0
    for _ in range(_MOST_TRIES + len(users)):
        if len(choices) == len(users):
            return [user.slots[choice] for user, choice in zip(users, choices, strict=True)]
        user = users[len(choices)]
        if choice < len(user.slots) and load[user.slots[choice]] + user.tons <= capacity:
            load[user.slots[choice]] += user.tons
            choices.append(choice)
            choice = 0
        elif choice < len(user.slots):
            choice += 1
        elif choices:
            choice = choices.pop()
            user = users[len(choices)]
            load[user.slots[choice]] -= user.tons
            choice += 1
        else:
            break
    return []


def _open_slots(network: Network, link: int, hours: float) -> range | None:
    """The slots of a link that are open at a time; None if the time does not matter."""
    if math.isnan(hours) or not network.is_timed(link):
        return None
    calendar = network.calendar(link)
    return calendar.catchable(hours, hours) or calendar.catchable(hours, hours, _ROUNDING_H)


def _among_parallel(network: Network, links: list[int], saved: SavedLeg) -> _Rival:
    """The parallel link that a row means. Its rank counts only while no rival has come or gone."""
    parallel = network.parallel_links(*network.names_of(links[0]))
    rivals = [_Rival(link) for link in parallel]
    if saved.counts_weekdays and saved.parallels != len(rivals):
        rivals = _rivals_of_format_1(network, parallel)
    ranked = rivals[int(saved.parallel) - 1 : int(saved.parallel)]
    is_unchanged = saved.parallels == len(rivals) or (math.isnan(saved.parallels) and ranked)

    given = [name for name in _COMPARED if not math.isnan(getattr(saved, name))]
    agree = np.zeros(len(links), int)
    for name in given:
        agree += np.isclose(network.links[name][links], getattr(saved, name), 1e-9, 1e-9)
    best = [link for link, count in zip(links, agree, strict=True) if count == agree.max()]
    if is_unchanged and ranked and ranked[0].link in best:
        return ranked[0]
    if agree.max() == len(given) > 0 or (is_unchanged and len(best) == 1):
        return _Rival(best[0])
    raise InputError(
        f"{network.describe(links[0])} no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    )


def _rivals_of_format_1(network: Network, parallel: list[int]) -> list[_Rival]:
    """Format 1 ranks each weekday of a link, and a slot that is open when the week starts."""
    ranked = []
    for link in parallel:
        row = network.links[link]
        figures = tuple(math.inf if math.isnan(row[name]) else row[name] for name in _RANKED_BY)
        if not network.is_timed(link):
            ranked.append(((*figures, math.inf), _Rival(link)))
            continue
        calendar = network.calendar(link)
        first = 0
        if calendar.opens_h < 0 and network.clock.start is None:
            times = 0.0, calendar.closes_h, 0.0
            ranked.append(((*figures, *times, row["service"]), _Rival(link, range(1))))
            first = 1
        weekdays = calendar.slots_per_period
        for slot in range(first, first + weekdays):
            times = calendar.opens(slot), calendar.closes(slot), calendar.every_h
            rival = _Rival(link, range(slot, 2**62, weekdays))
            ranked.append(((*figures, *times, row["service"]), rival))
    return [rival for _, rival in sorted(ranked, key=lambda pair: pair[0])]
