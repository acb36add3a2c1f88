"""The arrays of a label search, and how two partial routes compare."""

from typing import Any, NamedTuple

import numpy as np

from modalshift.model.index import Records
from modalshift.solvers.jit import inner

#: Costs and emissions this close, relative to their size, are a tie. Sums in another order
#: differ by about 1e-15.
TIE = 1e-11
#: Times this close, in hours, are the same.
SAME_TIME = 1e-10

#: A partial route. ``barred`` is the city just left, where U-turns are ruled out, or -1.
LABEL = np.dtype(
    [
        *((name, "f8") for name in ("cost", "time", "co2")),
        *((name, "i4") for name in ("parent", "link", "repetition", "state", "barred")),
    ],
    align=True,
)
#: A state's settled labels are ``pool[start : start + size]``, in order of time.
BUCKET = np.dtype([("start", "i4"), ("size", "i4")])
#: A whole route's totals, arrival charge included.
SCORE = np.dtype([("cost", "f8"), ("co2", "f8"), ("time", "f8")])
#: The best valid route so far, and the best of all, which may visit a city twice.
PLAN, GOAL = 0, 1

#: Counters and switches. ``walk`` is the last label of a goal that visits a city twice, or -1.
#: ``legs`` is the length of the best valid route. ``fastest`` is the tree of least time, or -1.
#: ``grain`` is the time difference that dominance overlooks, and ``strict`` makes every
#: extension check its whole route. ``longest`` is more hours than any valid route takes.
TALLY = np.dtype(
    [
        *((name, "i8") for name in ("labels", "queued", "pooled", "stamp", "work", "walk")),
        *((name, "i8") for name in ("legs", "fastest", "strict", "no_u_turns", "started")),
        *((name, "f8") for name in ("grain", "longest")),
    ]
)


class Search(NamedTuple):
    """Everything that a search holds, so that it can pause and go on.

    ``memory[label]`` has a bit for each city that the label may not enter again. A city has
    the bit ``own_bit[city]``, if any, and entering it keeps only the bits ``kept[city]``.
    ``route`` and ``draft`` hold a link and its repetition for each leg.
    """

    tally: Records
    scores: Records
    labels: Records
    heap: Records
    pool: Records
    buckets: Records
    memory: Records
    own_bit: Records
    kept: Records
    seen: Records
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
    return bool(order < 0 if order else time < score.time - SAME_TIME)
