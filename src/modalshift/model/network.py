"""Cities, links, transfers and terminals."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from modalshift.model.errors import InputError, changed, require_figure, unknown
from modalshift.model.index import CHANGE, Ints, NetworkIndex, Records, index_links
from modalshift.model.names import name_key

#: What a link or a transfer takes.
FIGURES = ("cost_per_t", "time_h", "co2_kg_per_t")
FULLY_DERIVED = 2 ** len(FIGURES) - 1
#: One direction of a link. Cities and modes are positions in the network's tuples of names.
LINK = np.dtype(
    [
        ("tail", "i4"),
        ("head", "i4"),
        ("mode", "i4"),
        ("cost_per_t", "f8"),
        ("time_h", "f8"),
        ("co2_kg_per_t", "f8"),
        ("capacity_t", "f8"),
        ("distance_km", "f8"),
    ],
    align=True,
)


#: What a network keeps beyond `LINK`, and its value where none is given. ``derived`` has a bit
#: for each of `FIGURES` that follows from the distance and the mode's rates.
_DETAILS: dict[str, tuple[str, float]] = {"derived": ("i4", 0)}
FULL_LINK = np.dtype(
    [*((name, LINK[name]) for name in LINK.names or ()), *((n, d[0]) for n, d in _DETAILS.items())],
    align=True,
)


def full_links(links: Records) -> Records:
    """A copy of some links with every column of `FULL_LINK`."""
    full, given = np.zeros(len(links), FULL_LINK), links.dtype.names or ()
    for name in FULL_LINK.names or ():
        full[name] = links[name] if name in given else _DETAILS[name][1]
    return full


def link_order(links: Records) -> Ints:
    """The order in which a network keeps these links: by each column in turn."""
    order: Ints = np.lexsort([links[column] for column in reversed(links.dtype.names or ())])
    return order


@dataclass(frozen=True)
class Rates:
    """What a km of one mode takes."""

    cost_per_tkm: float
    co2_kg_per_tkm: float
    speed_kmh: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_figure(f"a mode's {name}", value, positive=name == "speed_kmh")

    def derive(self, links: Records, mode: int) -> None:
        """Fill in, in place, the figures of this mode's links that follow from distance."""
        km = links["distance_km"]
        figures = km * self.cost_per_tkm, km / self.speed_kmh, km * self.co2_kg_per_tkm
        for bit, (column, values) in enumerate(zip(FIGURES, figures, strict=True)):
            follows = (links["mode"] == mode) & (links["derived"] >> bit & 1 > 0)
            links[column][follows] = values[follows]


@dataclass(frozen=True)
class Transfer:
    """What one change of mode takes."""

    cost_per_t: float
    time_h: float
    co2_kg_per_t: float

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


@dataclass(frozen=True, eq=False)
class Network:
    """A multimodal network.

    The links are sorted on construction, so the order of input rows never decides a tie.
    """

    cities: tuple[str, ...]
    modes: tuple[str, ...]
    links: Records
    transfers: Transfers = field(default_factory=dict)
    terminals: Mapping[str, Terminal] = field(default_factory=dict)
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    rates: Mapping[str, Rates] = field(default_factory=dict)
    position: dict[str, int] = field(init=False, repr=False)
    index: NetworkIndex = field(init=False, repr=False)

    def __post_init__(self) -> None:
        for column in FIGURES:
            if not np.all(np.isfinite(self.links[column]) & (self.links[column] >= 0)):
                raise InputError(f"every link's {column} must be a finite figure, 0 or more")
        object.__setattr__(self, "links", full_links(self.links[link_order(self.links)]))
        object.__setattr__(self, "position", {city: i for i, city in enumerate(self.cities)})
        object.__setattr__(self, "index", self._build_index())

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding the index on arrival halves what is sent to a worker.
        parts = self.cities, self.modes, self.links, self.transfers, self.terminals
        return Network, (*parts, self.coordinates, self.rates)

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
        if terminal is None or frozenset((before, after)) in terminal.existing:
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
        return "{} to {} by {}".format(*self.names_of(link))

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
        if mode not in self.rates:
            raise InputError(f"{mode} has no rates: its links give their own figures")
        rates = changed(self.rates[mode], "rate", changes)
        rates.derive(links, number)
        return replace(self, links=links, rates={**self.rates, mode: rates})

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
            (city, terminal.investment, sorted(sorted(pair) for pair in terminal.existing))
            for city, terminal in sorted(self.terminals.items())
        ]
        transfers = sorted(map(repr, self.transfers.items()))
        digest = hashlib.sha256(repr((self.cities, self.modes, transfers, terminals)).encode())
        for column in LINK.names or ():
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
        adjacency = index_links(self.links, len(self.cities), len(self.modes))
        return NetworkIndex(*adjacency, profile, np.array(tables, CHANGE), investment)

    def _changes_at(self, city: str) -> Records:
        table = np.zeros((len(self.modes),) * 2, CHANGE)
        for i, before in enumerate(self.modes):
            for j, after in enumerate(self.modes):
                if i == j:
                    table[i, j] = (0, 0, 0, True, False)
                elif found := self.transfer(city, before, after):
                    table[i, j] = (*vars(found[0]).values(), True, found[1])
        return table
