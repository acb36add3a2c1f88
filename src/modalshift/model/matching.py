"""Find one network's links in another."""

from collections.abc import Sequence

import numpy as np

from modalshift.model.errors import InputError
from modalshift.model.index import Ints, Records
from modalshift.model.links import FIGURES, TIMETABLE
from modalshift.model.network import Network

_COMPARED = (*FIGURES, "capacity_t", "distance_km", *TIMETABLE[:3])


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


def _of_service(network: Network, links: list[int], service: str) -> list[int]:
    return [link for link in links if network.services[network.links["service"][link]] == service]


def _likeness(these: Records, those: Records) -> Ints:
    """For each pair of links, the number of figures on which they agree."""
    agree = [np.isclose(these[c][:, None], those[c], 1e-12, 0, equal_nan=True) for c in _COMPARED]
    counts: Ints = np.sum(agree, axis=0)
    return counts


def _twins(links: Records, chosen: Sequence[int]) -> bool:
    return bool(np.all(_likeness(links[chosen], links[chosen]) == len(_COMPARED)))
