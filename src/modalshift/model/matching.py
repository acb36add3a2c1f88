"""Find one network's links in another."""

import numpy as np

from modalshift.model.errors import InputError
from modalshift.model.index import Ints, Records
from modalshift.model.links import CALENDAR, DESIGN_FIGURES, FIGURES, link_column
from modalshift.model.network import Network
from modalshift.model.tolerance import TOLERANCE

_COMPARED = (*FIGURES, "capacity_t", "distance_km", *CALENDAR, *DESIGN_FIGURES)


def same_link(old: Network, link: int, new: Network) -> int:
    """The link of ``new`` that is this link of ``old``, even if its figures have changed.

    Among parallel links, two are the same if each is more like the other than like any rival.
    """
    tail, head, mode = old.names_of(link)
    service = old.service_of(link)
    before = _of_service(old, old.parallel_links(tail, head, mode), service)
    after = _of_service(new, new.parallel_links(tail, head, mode), service)
    if not after:
        raise InputError(f"the plan goes from {old.describe(link)}; this network has no such link")
    if len(before) == len(after) == 1:
        return after[0]
    likeness = _likeness(old.links[before], new.links[after])
    place = before.index(link)
    matches = _highest(likeness[place])
    rivals = _highest(likeness[:, matches[0]])
    # Links that tie are interchangeable only if they are alike in every figure.
    if (
        place in rivals
        and _are_twins(new.links[after][matches])
        and _are_twins(old.links[before][rivals])
    ):
        return after[matches[min(rivals.index(place), len(matches) - 1)]]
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
    return [link for link in links if network.service_of(link) == service]


def _likeness(these: Records, those: Records) -> Ints:
    """For each pair of links, the number of figures on which they agree."""
    counts = np.zeros((len(these), len(those)), int)
    for column in _COMPARED:
        figures = link_column(these, column)[:, None]
        others = link_column(those, column)
        counts += np.isclose(figures, others, rtol=1e-12, atol=0, equal_nan=True)
    return counts


def _highest(counts: Ints) -> list[int]:
    places: list[int] = np.flatnonzero(counts == counts.max()).tolist()
    return places


def _are_twins(links: Records) -> bool:
    return bool(np.all(_likeness(links, links) == len(_COMPARED)))
