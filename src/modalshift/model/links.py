"""The columns of a network's links, and the rates that their figures can follow from."""

import math
from dataclasses import dataclass

import numpy as np

from modalshift.model.calendar import WEEK_H
from modalshift.model.errors import InputError, require_figure
from modalshift.model.index import Ints, Records

#: What a link or a transfer takes.
FIGURES = ("cost_per_t", "time_h", "co2_kg_per_t")
#: The rate of a mode from which each of those follows.
RATE_OF = {"cost_per_t": "cost_per_tkm", "time_h": "speed_kmh", "co2_kg_per_t": "co2_kg_per_tkm"}
FULLY_DERIVED = 2 ** len(FIGURES) - 1
#: One direction of a link. Cities and modes are positions in the network's tuples of names.
LINK = np.dtype(
    [
        *((name, "i4") for name in ("tail", "head", "mode")),
        *((name, "f8") for name in (*FIGURES, "capacity_t", "distance_km")),
    ],
    align=True,
)
#: The columns that hold a link's `Calendar`. A ``depart_from_h`` of NaN means at any time.
CALENDAR = ("depart_from_h", "depart_until_h", "every_h", "days")
#: What a network keeps beyond `LINK`, and its value where none is given. ``service`` is a
#: position in the network's services. ``derived`` has a bit for each of `FIGURES` that follows
#: from the distance and the mode's rates.
_DETAILS = {
    "depart_from_h": ("f8", math.nan),
    "depart_until_h": ("f8", math.nan),
    "every_h": ("f8", 0),
    "service": ("i4", 0),
    "derived": ("i2", 0),
    "days": ("i2", 0),
}
FULL_LINK = np.dtype(
    [*((name, LINK[name]) for name in LINK.names or ()), *((n, d[0]) for n, d in _DETAILS.items())],
    align=True,
)


def full_links(links: Records) -> Records:
    """A copy of some links with every column of `FULL_LINK`."""
    if links.dtype == FULL_LINK:
        return links.copy().view(FULL_LINK)
    full, given = np.zeros(len(links), FULL_LINK), links.dtype.names or ()
    for name in FULL_LINK.names or ():
        full[name] = links[name] if name in given else _DETAILS[name][1]
    return full


def link_keys(links: Records) -> Ints:
    """One integer for each (tail, head, mode), in that order."""
    keys: Ints = (links["tail"].astype(np.int64) << 34) + (links["head"].astype(np.int64) << 8)
    return keys + links["mode"].astype(np.int64)


def link_order(links: Records) -> Ints:
    """The order in which a network keeps these links: by each column in turn."""
    ends = link_keys(links)
    order: Ints = np.argsort(ends, kind="stable")
    same = np.flatnonzero(np.diff(ends[order]) == 0)
    places = np.union1d(same, same + 1)  # Only parallel links need the other columns.
    rivals = links[order[places]]
    order[places] = order[places][
        np.lexsort([rivals[c] for c in reversed(links.dtype.names or ())])
    ]
    return order


def check_links(links: Records) -> None:
    """Refuse figures and timetables that no solver could work with."""
    for column in (*FIGURES, "every_h"):
        if not np.all(np.isfinite(links[column]) & (links[column] >= 0)):
            raise InputError(f"every link's {column} must be a finite figure, 0 or more")
    if not np.all(links["capacity_t"] >= 0):
        raise InputError("every link's capacity_t must be 0 or more, or inf for no limit")
    timed = links[~np.isnan(links["depart_from_h"])]
    if not np.all(np.isfinite(timed["depart_from_h"])):
        raise InputError("every link's depart_from_h must be finite, or NaN for no timetable")
    if not np.all(timed["depart_until_h"] >= timed["depart_from_h"]):
        raise InputError("every link's depart_until_h must be at or after its depart_from_h")
    weekly = timed[timed["days"] != 0]
    if not np.all((weekly["every_h"] == WEEK_H) & (weekly["days"] & ~0b1111110 == 1)):
        raise InputError(f"a link with days must repeat every {WEEK_H} h, from its first day")


def clear_unused_calendars(links: Records) -> None:
    """Make sure, in place, that a link without a departure does not repeat."""
    untimed = np.isnan(links["depart_from_h"])
    if links["every_h"].any():
        links["every_h"][untimed] = 0
        links["days"][untimed] = 0


@dataclass(frozen=True)
class Rates:
    """What a km of one mode takes. None: not given."""

    cost_per_tkm: float | None = None
    co2_kg_per_tkm: float | None = None
    speed_kmh: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_figure(f"a mode's {name}", value, positive=name == "speed_kmh")

    def derive(self, links: Records, mode: int) -> None:
        """Fill in, in place, this mode's derived figures: 0 where a rate or distance is missing."""
        for bit, column in enumerate(FIGURES):
            rate = getattr(self, RATE_OF[column])
            follows = (links["mode"] == mode) & (links["derived"] >> bit & 1 > 0)
            km = np.nan_to_num(links["distance_km"][follows])
            links[column][follows] = (
                0 if not rate else km / rate if column == "time_h" else km * rate
            )
