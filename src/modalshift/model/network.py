"""Cities, links, transfers and terminals."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from modalshift.model.calendar import Calendar
from modalshift.model.clock import Clock
from modalshift.model.errors import InputError, changed, require_figure, unknown
from modalshift.model.index import CHANGE, Bools, NetworkIndex, Records, index_links
from modalshift.model.links import (
    CALENDAR,
    FIGURES,
    FULL_LINK,
    LINK,
    RATE_OF,
    Rates,
    check_links,
    clear_unused_calendars,
    full_links,
    link_order,
)
from modalshift.model.names import name_key


@dataclass(frozen=True)
class Transfer:
    """What one change of mode takes."""

    cost_per_t: float
    time_h: float
    co2_kg_per_t: float
    time_h_per_t: float = 0.0

    def hours(self, tons: float) -> float:
        """How long it takes for a shipment."""
        return self.time_h + tons * self.time_h_per_t

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_figure(f"a transfer's {name}", value)


#: Keyed by (city or None for any city, mode before, mode after).
Transfers = Mapping[tuple[str | None, str, str], Transfer]


@dataclass(frozen=True)
class Terminal:
    """The mode pairs that a city can already join, and the price of opening the others.

    An ``investment`` of None means that the city cannot be upgraded.
    """

    investment: float | None
    existing: frozenset[frozenset[str]] = frozenset()

    def __post_init__(self) -> None:
        require_figure("an investment", self.investment or 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A multimodal network.

    The links are sorted on construction, so the order of input rows never decides a tie. No
    route passes through the ``endpoints_only``. ``coordinates`` are latitude and longitude, or
    y and x if ``projected``. With a ``load_unit`` of TEU, that stands wherever a name says tons.
    """

    cities: tuple[str, ...]
    modes: tuple[str, ...]
    links: Records
    transfers: Transfers = field(default_factory=dict)
    terminals: Mapping[str, Terminal] = field(default_factory=dict)
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    rates: Mapping[str, Rates] = field(default_factory=dict)
    services: tuple[str, ...] = ("",)
    endpoints_only: frozenset[str] = frozenset()
    projected: bool = False
    load_unit: str = "t"
    clock: Clock = field(default_factory=Clock)
    position: dict[str, int] = field(init=False, repr=False)
    index: NetworkIndex = field(init=False, repr=False)

    def __post_init__(self) -> None:
        links = full_links(self.links)
        clear_unused_calendars(links)
        check_links(links)
        links = links[link_order(links)].view(FULL_LINK)  # Frees the unsorted copy.
        object.__setattr__(self, "links", links)
        object.__setattr__(self, "position", {city: i for i, city in enumerate(self.cities)})
        object.__setattr__(self, "index", self._build_index())

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding the index on arrival halves what is sent to a worker.
        return Network, tuple(getattr(self, each.name) for each in fields(self) if each.init)

    def __repr__(self) -> str:
        return f"<Network: {self.summary}>"

    @property
    def summary(self) -> str:
        """Its size in words."""
        return (
            f"{len(self.cities):,} cities, {len(self.links):,} one-way links, "
            f"{len(self.modes)} mode(s)"
        )

    @cached_property
    def has_timetable(self) -> bool:
        """Whether some link leaves at set times."""
        return not np.isnan(self.links["depart_from_h"]).all()

    @cached_property
    def charges_service_changes(self) -> bool:
        """Whether changing between two services of one mode can cost anything."""
        return len(self.services) > 1 and any(
            before == after for _, before, after in self.transfers
        )

    @cached_property
    def missing(self) -> frozenset[str]:
        """Those of `FIGURES` that some link neither gives nor can derive, and holds as 0."""
        return frozenset(figure for figure in FIGURES if self.lacks(figure).any())

    def lacks(self, figure: str) -> Bools:
        """Which links neither give one of `FIGURES` nor can derive it."""
        links = self.links
        rates = [getattr(self.rates.get(mode, Rates()), RATE_OF[figure]) for mode in self.modes]
        has_no_rate = np.array([rate is None for rate in rates])[links["mode"]]
        is_derived = links["derived"] >> FIGURES.index(figure) & 1 > 0
        lacking: Bools = is_derived & (has_no_rate | np.isnan(links["distance_km"]))
        return lacking

    def calendar(self, link: int) -> Calendar:
        """When a link can be entered. Without a timetable, its times are NaN."""
        row = self.links[link]
        return Calendar(*(row[column].item() for column in CALENDAR))

    def is_timed(self, link: int) -> bool:
        """Whether a link leaves at set times."""
        return not np.isnan(self.links["depart_from_h"][link])

    def transfer(self, city: str, before: str, after: str) -> tuple[Transfer, bool] | None:
        """A change of mode and whether it needs the investment; None if it cannot be made."""
        rows = self.transfers
        found = (
            rows.get((city, before, after))
            or rows.get((city, after, before))
            or rows.get((None, before, after))
            or rows.get((None, after, before))
        )
        if found is None:
            return None
        terminal = self.terminals.get(city)
        if terminal is None or before == after or frozenset((before, after)) in terminal.existing:
            return found, False
        return None if terminal.investment is None else (found, True)

    def find_city(self, name: str) -> str:
        """The network's own spelling of a city's name."""
        if name in self.position:
            return name
        if (key := name_key(name)) in self._spellings:
            return self._spellings[key]
        raise InputError(unknown("city", name, self.cities))

    def find_mode(self, name: str) -> str:
        """The network's own spelling of a mode's name."""
        for mode in self.modes:
            if name_key(mode) == name_key(name):
                return mode
        raise InputError(unknown("mode", name, self.modes))

    def links_between(self, tail: str, head: str) -> list[int]:
        """Positions of the links from one city to another."""
        start, stop = self.index.first_out[self.position[tail] :][:2]
        found = np.flatnonzero(self.links["head"][start:stop] == self.position[head])
        return [int(start + offset) for offset in found]

    def parallel_links(self, tail: str, head: str, mode: str) -> list[int]:
        """Positions of the links of one mode from one city to another, cheapest first."""
        if tail not in self.position or head not in self.position:
            return []
        modes = self.links["mode"]
        return [i for i in self.links_between(tail, head) if self.modes[modes[i]] == mode]

    def names_of(self, link: int) -> tuple[str, str, str]:
        """A link's two cities and its mode."""
        row = self.links[link]
        return self.cities[row["tail"]], self.cities[row["head"]], self.modes[row["mode"]]

    def describe(self, link: int) -> str:
        """A link in words."""
        service = self.services[self.links["service"][link]]
        return "{} to {} by {}".format(*self.names_of(link)) + f" ({service})" * bool(service)

    def with_links(self, **columns: Any) -> "Network":
        """A copy with new values in some link columns, such as ``capacity_t=math.inf``."""
        links = self.links.copy()
        for column, values in columns.items():
            links[column] = values
            if column in FIGURES:
                links["derived"] &= ~(1 << FIGURES.index(column))
        return replace(self, links=links)

    def with_rates(self, mode: str, **changes: float) -> "Network":
        """A copy with other rates for a mode. Figures that a link gives for itself stay."""
        mode, links = self.find_mode(mode), self.links.copy()
        number = self.modes.index(mode)
        rates = changed(self.rates.get(mode, Rates()), "rate", changes)
        rates.derive(links, number)
        return replace(self, links=links, rates={**self.rates, mode: rates})

    def without_link(self, one: str, other: str, mode: str | None = None) -> "Network":
        """A copy without the links between two cities, in both directions."""
        ends = self.find_city(one), self.find_city(other)
        found, wanted = (
            [*self.links_between(*ends), *self.links_between(*ends[::-1])],
            mode and self.find_mode(mode),
        )
        if not (closed := [link for link in found if wanted in (None, self.names_of(link)[2])]):
            raise InputError(
                f"the network has no {f'{wanted} ' if wanted else ''}link between "
                f"{ends[0]} and {ends[1]}"
            )
        return replace(self, links=np.delete(self.links, closed))

    def with_transfer(self, before: str, after: str, **changes: float) -> "Network":
        """A copy with other figures for a change of mode, in every row that prices it."""
        pair = self.find_mode(before), self.find_mode(after)
        rows = {
            key: changed(transfer, "transfer figure", changes)
            for key, transfer in self.transfers.items()
            if key[1:] == pair or (key[:0:-1] == pair and (key[0], *pair) not in self.transfers)
        }
        if not rows:
            raise InputError(f"the network has no transfer between {pair[0]} and {pair[1]}")
        return replace(self, transfers={**self.transfers, **rows})

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a plan."""
        terminals = [
            (
                city,
                terminal.investment is None or float(terminal.investment),
                sorted(sorted(pair) for pair in terminal.existing),
            )
            for city, terminal in sorted(self.terminals.items())
        ]
        transfers = sorted(
            repr((key, *map(float, vars(t).values()))) for key, t in self.transfers.items()
        )
        digest = hashlib.sha256(repr((self.cities, self.modes, transfers, terminals)).encode())
        digest.update(repr((self.services, sorted(self.endpoints_only))).encode())
        for column in (*(LINK.names or ()), *CALENDAR, "service"):
            # Saved results record this digest, and those of format 1 were made without days.
            if column != "days" or self.links["days"].any():
                digest.update(self.links[column].astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {name_key(city): city for city in self.cities}

    def _build_index(self) -> NetworkIndex:
        with_own_rows = {city for city, _, _ in self.transfers}
        profile = np.zeros(len(self.cities), np.int32)
        investment = np.zeros(len(self.cities))
        profiles: dict[object, int] = {}
        tables: list[Records] = []
        for i, city in enumerate(self.cities):
            terminal = self.terminals.get(city)
            access = terminal and (terminal.investment is None, terminal.existing)
            key = city if city in with_own_rows else access
            if key not in profiles:
                profiles[key] = len(tables)
                tables.append(self._changes_at(city))
            profile[i] = profiles[key]
            if terminal and terminal.investment:
                investment[i] = terminal.investment
        through = np.ones(len(self.cities), bool)
        through[[self.position[city] for city in self.endpoints_only]] = False
        adjacency = index_links(self.links, len(self.cities), len(self.modes))
        return NetworkIndex(*adjacency, profile, np.array(tables, CHANGE), investment, through)

    def _changes_at(self, city: str) -> Records:
        table = np.zeros((len(self.modes),) * 2, CHANGE)
        for i, before in enumerate(self.modes):
            for j, after in enumerate(self.modes):
                if found := self.transfer(city, before, after):
                    table[i, j] = (*vars(found[0]).values(), True, found[1])
                else:
                    table[i, j]["possible"] = i == j
        return table
