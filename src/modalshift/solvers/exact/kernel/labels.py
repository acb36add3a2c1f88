"""The arrays of a label search, and how two partial routes compare."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.form.columns import TIE
from modalshift.solvers.jit import inner, record_type

#: Times this close, in hours, are the same.
SAME_TIME = 1e-10

#: A partial route from the origin.
LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("time", "f8"),
        ("slack", "f8"),
        ("co2", "f8"),
        ("parent", "i4"),  # The label that it extends, or -1.
        ("link", "i4"),
        ("repetition", "i4"),
        ("state", "i4"),
        ("barred", "i4"),  # The city just left, where U-turns are ruled out; or -1.
    ],
    align=True,
)
#: A state's settled labels are ``settled[start : start + size]``, in order of time.
BUCKET = np.dtype([("start", "i4"), ("size", "i4")])
#: One leg of a route.
LEG = np.dtype([("link", "i4"), ("repetition", "i4")])
#: A whole route's totals. The cost includes any charge for its arrival.
SCORE = np.dtype([("cost", "f8"), ("co2", "f8"), ("time", "f8")])
#: The best valid route so far.
INCUMBENT = 0
#: The best route of the relaxation, in which a city may be visited twice. Labels must beat it.
RELAXED = 1


class Counters(NamedTuple):
    """The settings and the counters of a search."""

    #: The difference in time that dominance overlooks.
    time_grain: float = SAME_TIME
    #: More hours than any valid route takes.
    longest: float = inf
    #: Whether every extension is checked against its whole route, and against the city just left.
    no_revisits: bool = False
    no_u_turns: bool = False
    #: The tree of least time, or -1.
    fastest: int = -1
    started: bool = False
    work: int = 0
    #: How much of ``labels``, ``heap`` and ``settled`` is in use.
    labels: int = 0
    queued: int = 0
    settled: int = 0
    #: The latest of the ``visit_stamps``.
    stamp: int = 0
    #: The length of the incumbent.
    legs: int = 0
    #: The last label of a best route that visits a city twice, or -1.
    walk: int = 0


COUNTERS = record_type(Counters)


class Search(NamedTuple):
    """Everything that a search holds, so that it can pause and go on.

    Attributes
    ----------
    counters, scores
        One record of `Counters`, and a `SCORE` at `INCUMBENT` and at `RELAXED`.
    labels, heap
        All labels, and those that are still to be extended.
    settled, buckets
        The labels that have been extended, by state.
    memory, city_bit, kept_bits
        ``memory[label]`` has a bit for each city that the label may not enter again. A city has
        the bit ``city_bit[city]``, if any, and entering it keeps only the ``kept_bits[city]``.
    visit_stamps
        A city bears the latest stamp if it is on the route that was last marked.
    route, draft
        The legs of the incumbent, and of a route that is being tried.
    """

    counters: Records
    scores: Records
    labels: Records
    heap: Records
    settled: Records
    buckets: Records
    memory: Records
    city_bit: Records
    kept_bits: Records
    visit_stamps: Records
    route: Records
    draft: Records


@inner
def compare(a: float, b: float) -> int:
    """-1, 0 or 1 as a is below, level with or above b."""
    if a < b * (1 - TIE):
        return -1
    return 1 if b < a * (1 - TIE) else 0


@inner
def beats(cost: float, co2: float, time: float, score: Any) -> bool:
    """Whether a route is better than a score: by cost, then CO2, then time."""
    order = compare(cost, score.cost)
    if order == 0:
        order = compare(co2, score.co2)
    if order == 0:
        return bool(time < score.time - SAME_TIME)
    return order < 0


@inner
def set_score(score: Any, cost: float, co2: float, time: float) -> None:
    """Write a route's totals into a record."""
    score.cost = cost
    score.co2 = co2
    score.time = time
