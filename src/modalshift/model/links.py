"""The columns of a network's links, and the rates that their figures can follow from."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modalshift.model.calendar import WEEK_H, Calendar
from modalshift.model.errors import InputError, require_figure
from modalshift.model.index import Bools, Ints, Records

#: What a link or a transfer takes.
FIGURES = ("cost_per_t", "time_h", "co2_kg_per_t")
#: The rate of a mode from which each of those follows.
RATE_OF = {"cost_per_t": "cost_per_tkm", "time_h": "speed_kmh", "co2_kg_per_t": "co2_kg_per_tkm"}
#: The bit of each in a link's ``derived``. It is set if the figure follows from the distance.
DERIVED_BIT = {"cost_per_t": 1, "time_h": 2, "co2_kg_per_t": 4}
FULLY_DERIVED = sum(DERIVED_BIT.values())
#: A link's own figures for its vehicles, each with the rate of its mode that fills a blank one.
VEHICLE_RATE_OF = {
    "vehicle_t": "vehicle_t",
    "vehicle_cost": "cost_per_vehicle_km",
    "vehicle_co2_kg": "co2_kg_per_vehicle_km",
}
#: The figure of a vehicle that can stand in for one per ton.
PER_VEHICLE = {"cost_per_t": "vehicle_cost", "co2_kg_per_t": "vehicle_co2_kg"}
#: The capacity of a link for a commodity that its mode does not carry.
NOT_CARRIED = -math.inf
#: The columns that hold a link's `Calendar`. A ``depart_from_h`` of NaN means at any time.
CALENDAR = ("depart_from_h", "depart_until_h", "every_h", "days")
#: The figures of a link that bear on what is built and run.
DESIGN_FIGURES = ("investment", *VEHICLE_RATE_OF)


class Link(NamedTuple):
    """A row of `FULL_LINK` in plain numbers. Cities, mode and service are positions."""

    tail: int
    head: int
    mode: int
    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    capacity_t: float
    distance_km: float
    depart_from_h: float
    depart_until_h: float
    every_h: float
    service: int
    derived: int
    days: int

    @property
    def calendar(self) -> Calendar:
        """When the link can be entered. Without a timetable, its times are NaN."""
        return Calendar(self.depart_from_h, self.depart_until_h, self.every_h, self.days)


#: The columns that hold whole numbers, and their widths.
_WHOLE = {"tail": "i4", "head": "i4", "mode": "i4", "service": "i4", "derived": "i2", "days": "i2"}
_COLUMNS = [(name, _WHOLE.get(name, "f8")) for name in Link._fields]
#: Those before the timetable. The others are optional.
_BASIC_COLUMNS = _COLUMNS[: Link._fields.index("depart_from_h")]
#: Links with the same ``project`` are built together. It is -1 where there is no investment.
_DESIGN_COLUMNS = [(name, "f8") for name in DESIGN_FIGURES] + [("project", "i4")]
#: The optional columns that are not 0 where they are not given.
_BLANKS = {
    "depart_from_h": math.nan,
    "depart_until_h": math.nan,
    "project": -1,
    **dict.fromkeys(VEHICLE_RATE_OF, math.nan),
}
#: One direction of a link, with the columns that a `Network` must be given.
LINK = np.dtype(_BASIC_COLUMNS, align=True)
#: The same, with all that every network keeps.
FULL_LINK = np.dtype(_COLUMNS, align=True)
#: A network keeps these wider records only if some link has one of `DESIGN_FIGURES`.
DESIGN_LINK = np.dtype(_COLUMNS + _DESIGN_COLUMNS, align=True)
#: The days of a weekly link are seven bits, and the first is always set.
_LATER_DAYS = 0b1111110


def full_links(links: Records, kind: np.dtype[np.void] = FULL_LINK) -> Records:
    """A copy of some links with just the columns of `FULL_LINK`, or of `DESIGN_LINK`."""
    if links.dtype == kind:
        return links.copy().view(kind)
    full = np.zeros(len(links), kind)
    for name, _ in _BASIC_COLUMNS:
        full[name] = links[name]
    for name in (kind.names or ())[len(_BASIC_COLUMNS) :]:
        full[name] = link_column(links, name)
    return full


def link_column(links: Records, name: str) -> Records:
    """An optional column of some links, which is blank if they do not have it."""
    if name in (links.dtype.names or ()):
        return links[name]
    return np.broadcast_to(_BLANKS.get(name, 0), len(links))


def kind_needed(links: Records) -> np.dtype[np.void]:
    """`DESIGN_LINK` if some link has an investment or vehicles of its own, and else `FULL_LINK`."""
    for name in set(DESIGN_FIGURES).intersection(links.dtype.names or ()):
        is_given = links[name] != 0 if name == "investment" else ~np.isnan(links[name])
        if is_given.any():
            return DESIGN_LINK
    return FULL_LINK


def number_projects(links: Records) -> None:
    """Number the projects from 0 in the order of the links, in place.

    A link with an investment and no project is one by itself.
    """
    new = np.flatnonzero(links["investment"])
    given = links["project"][new].astype(np.int64)
    given = np.where(given < 0, -1 - new, given)
    _, first, group = np.unique(given, return_index=True, return_inverse=True)
    project = np.argsort(np.argsort(first))[group]
    links["project"] = -1
    links["project"][new] = project
    leaders = links[new[first[group]]]
    followers = links[new]
    is_way_back = (followers["tail"] == leaders["head"]) & (followers["head"] == leaders["tail"])
    is_way_back &= followers["investment"] == leaders["investment"]
    if np.count_nonzero(is_way_back) + len(first) != len(new):
        raise InputError("a project must be one link, or both its directions at one investment")


def is_derived(links: Records, figure: str) -> Bools:
    """Which links take one of `FIGURES` from their distance and their mode's rate."""
    return links["derived"] & DERIVED_BIT[figure] > 0


def mark_blanks_as_derived(links: Records) -> None:
    """Mark, in place, each of `FIGURES` that is NaN."""
    for figure, bit in DERIVED_BIT.items():
        links["derived"][np.isnan(links[figure])] |= bit


def link_keys(links: Records) -> Ints:
    """One integer for each (tail, head, mode), in that order. A head has 26 bits, and a mode 8."""
    ends: Ints = (links["tail"].astype(np.int64) << 34) + (links["head"].astype(np.int64) << 8)
    return ends + links["mode"].astype(np.int64)


def link_order(links: Records) -> Ints:
    """The order in which a network keeps these links: by each column in turn."""
    keys = link_keys(links)
    order: Ints = np.argsort(keys, kind="stable")
    # Only parallel links need the other columns.
    has_parallel_next = np.flatnonzero(np.diff(keys[order]) == 0)
    places = np.union1d(has_parallel_next, has_parallel_next + 1)
    parallel = links[order[places]]
    last_column_first = [parallel[name] for name in reversed(links.dtype.names or ())]
    order[places] = order[places][np.lexsort(last_column_first)]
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
    if not np.all((weekly["every_h"] == WEEK_H) & (weekly["days"] & ~_LATER_DAYS == 1)):
        raise InputError(f"a link with days must repeat every {WEEK_H} h, from its first day")
    if links.dtype == DESIGN_LINK:
        _check_design_figures(links)


def _check_design_figures(links: Records) -> None:
    for column in ("investment", *PER_VEHICLE.values()):
        given = links[column] if column == "investment" else links[column][~np.isnan(links[column])]
        if not np.all(np.isfinite(given) & (given >= 0)):
            raise InputError(f"every link's {column} must be a finite figure, 0 or more")
    if np.any(links["vehicle_t"] <= 0):
        raise InputError("every link's vehicle_t must be above 0, or NaN for that of its mode")


def clear_unused_calendars(links: Records) -> None:
    """Make sure, in place, that a link without a departure does not repeat."""
    if links["every_h"].any():
        untimed = np.isnan(links["depart_from_h"])
        links["every_h"][untimed] = 0
        links["days"][untimed] = 0


@dataclass(frozen=True)
class Rates:
    """What a km of one mode takes. None is not given.

    Attributes
    ----------
    cost_per_tkm, co2_kg_per_tkm, speed_kmh
        Money and kg of CO2 for each ton, and the speed.
    vehicle_t, cost_per_vehicle_km, co2_kg_per_vehicle_km
        The tons that a vehicle takes, and its own money and kg of CO2.
    """

    cost_per_tkm: float | None = None
    co2_kg_per_tkm: float | None = None
    speed_kmh: float | None = None
    vehicle_t: float | None = None
    cost_per_vehicle_km: float | None = None
    co2_kg_per_vehicle_km: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_figure(
                    f"a mode's {name}", value, positive=name in ("speed_kmh", "vehicle_t")
                )

    @property
    def has_vehicles(self) -> bool:
        """Whether any rate of a vehicle is given."""
        vehicle_rates = (self.vehicle_t, self.cost_per_vehicle_km, self.co2_kg_per_vehicle_km)
        return vehicle_rates != (None, None, None)

    def accounts_for(self, rate: str) -> bool:
        """Whether a rate per ton is given, or else the same rate per vehicle."""
        per_vehicle = rate.replace("_per_tkm", "_per_vehicle_km")
        return getattr(self, rate) is not None or getattr(self, per_vehicle) is not None

    def over(self, general: "Rates") -> "Rates":
        """A commodity's rates, with the ``general`` ones of its mode where it gives none."""
        given = {rate: getattr(self, rate) for rate in RATE_OF.values()}
        return replace(general, **{rate: v for rate, v in given.items() if v is not None})

    def derive(self, links: Records, mode: int) -> None:
        """Fill in, in place, this mode's derived figures: 0 where a rate or distance is missing."""
        for figure in FIGURES:
            rate = getattr(self, RATE_OF[figure])
            follows = (links["mode"] == mode) & is_derived(links, figure)
            km = np.nan_to_num(links["distance_km"][follows])
            if not rate:
                links[figure][follows] = 0
            elif figure == "time_h":
                links[figure][follows] = km / rate
            else:
                links[figure][follows] = km * rate
