"""Find one network's links in another."""

from collections.abc import Sequence

import numpy as np

from modalshift.model.errors import InputError
from modalshift.model.index import Ints, Records
from modalshift.model.links import CALENDAR, FIGURES
from modalshift.model.network import Network
from modalshift.model.tolerance import TOLERANCE

_COMPARED = (*FIGURES, "capacity_t", "distance_km", *CALENDAR)


def same_link(old: Network, link: int, new: Network) -> int:
    """The link of ``new`` that is this link of ``old``, even if its figures have changed.

    Among parallel links, two are the same if each is more like the other than like any rival.
    """
    tail, head, mode = old.names_of(link)
    before, after = old.parallel_links(tail, head, mode), new.parallel_links(tail, head, mode)
    before = _of_service(old, before, service := old.services[old.links["service"][link]])
    after = _of_service(new, after, service)
    if not after:
        raise InputError(f"the plan goes from {old.describe(link)}; this network has no such link")
    if len(before) == len(after) == 1:
        return after[0]
    own, alike = before.index(link), _likeness(old.links[before], new.links[after])
    matches = np.flatnonzero(alike[own] == alike[own].max()).tolist()
    rivals = np.flatnonzero(alike[:, matches[0]] == alike[:, matches[0]].max()).tolist()
    if own in rivals and _twins(new.links[after], matches) and _twins(old.links[before], rivals):
        return after[matches[min(rivals.index(own), len(matches) - 1)]]
    raise InputError(
        f"the plan goes from {old.describe(link)} on one of several parallel links; "
        "this network lacks it, or it cannot be told from the others"
    )


def same_repetition(old: Network, link: int, repetition: int, new: Network, moved: int) -> int:
    """The slot of the link ``moved`` that opens when this one does, or else the same number."""
    if not (old.is_timed(link) and new.is_timed(moved)):
        return repetition
    opens_h = old.calendar(link).opens(repetition)
    if old.clock.start and new.clock.start:
        opens_h += old.clock.start_h - new.clock.start_h
    calendar = new.calendar(moved)
    open_then = calendar.catchable(opens_h, opens_h)
    is_same = open_then and abs(calendar.opens(open_then[-1]) - opens_h) <= TOLERANCE
    return open_then[-1] if is_same else repetition


def _of_service(network: Network, links: list[int], service: str) -> list[int]:
    return [link for link in links if network.services[network.links["service"][link]] == service]


def _likeness(these: Records, those: Records) -> Ints:
    """For each pair of links, the number of figures on which they agree."""
    agree = [np.isclose(these[c][:, None], those[c], 1e-12, 0, equal_nan=True) for c in _COMPARED]
    counts: Ints = np.sum(agree, axis=0)
    return counts


def _twins(links: Records, chosen: Sequence[int]) -> bool:
    return bool(np.all(_likeness(links[chosen], links[chosen]) == len(_COMPARED)))
