"""Choose landmarks, and measure how far each city is from them (Goldberg and Harrelson, 2005).

Lengths are rounded down to whole units and directions are ignored, so that every bound is true.
"""

from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats, Ints, Records
from modalshift.solvers.exact.kernel.landmarks import FAR, measure_from
from modalshift.solvers.heap import ENTRY, SPARE_PLACES

#: The median link has this length, and none counts for more than `_LONGEST_LINK`.
_MEDIAN_LINK = 1024
_LONGEST_LINK = 2**22


class _Undirected(NamedTuple):
    """City c has the ``neighbours[first[c] : first[c + 1]]``, each by its shortest link."""

    first: Ints
    neighbours: Ints
    lengths: Ints


def count_joined_pairs(links: Records, cities: int) -> int:
    """How many pairs of cities have a link between them, either way."""
    lower, higher = _ordered_ends(links)
    return int(np.count_nonzero(np.diff(np.sort(lower * cities + higher)))) + 1


def measure_landmarks(links: Records, figure: str, distances: Ints) -> float:
    """Fill in ``distances[city, landmark]`` for one figure of the links, and return their unit.

    Each landmark is the city that is furthest from those before it.
    """
    cities, landmarks = distances.shape
    values = links[figure]
    if not values.any():
        return 0.0
    unit = float(np.median(values[values > 0])) / _MEDIAN_LINK
    graph = _undirected(links, cities, np.minimum(values, _LONGEST_LINK * unit) // unit)
    heap = np.empty(len(graph.neighbours) + 1 + SPARE_PLACES, ENTRY)

    def distances_from(city: int) -> Ints:
        distance = np.full(cities, FAR, np.int32)
        measure_from(city, graph.first, graph.neighbours, graph.lengths, distance, heap)
        return distance

    # The search for the first starts from the city of the middle link, which is in a large part.
    middle = np.searchsorted(graph.first, len(graph.neighbours) // 2, side="right") - 1
    to_nearest = distances_from(int(middle))
    for landmark in range(landmarks):
        furthest = int(np.argmax(np.where(to_nearest < FAR, to_nearest, -1)))
        distance = distances[:, landmark] = distances_from(furthest)
        to_nearest = np.minimum(to_nearest, distance) if landmark > 0 else distance
    return unit * (1 - 1e-9)


def _ordered_ends(links: Records) -> tuple[Ints, Ints]:
    tails = links["tail"].astype(np.int64)
    return np.minimum(tails, links["head"]), np.maximum(tails, links["head"])


def _undirected(links: Records, cities: int, lengths: Floats) -> _Undirected:
    lower, higher = _ordered_ends(links)
    pairs = np.concatenate([lower * cities + higher, higher * cities + lower])
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    shortest = np.minimum.reduceat(np.tile(lengths, 2)[order], starts)
    tails, heads = np.divmod(pairs[order[starts]], cities)
    return _Undirected(
        first=np.searchsorted(tails, np.arange(cities + 1)),
        neighbours=heads.astype(np.int32),
        lengths=shortest.astype(np.int32),
    )
