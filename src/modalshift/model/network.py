"""Cities, links, transfers and terminals."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from modalshift.model.errors import InputError, require_figure, unknown
from modalshift.model.index import CHANGE, Ints, NetworkIndex, Records, index_links
from modalshift.model.names import name_key

#: What a link or a transfer takes.
FIGURES = ("cost_per_t", "time_h", "co2_kg_per_t")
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


def link_order(links: Records) -> Ints:
    """The order in which a network keeps these links: by each column in turn."""
    order: Ints = np.lexsort([links[column] for column in reversed(LINK.names or ())])
    return order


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
    position: dict[str, int] = field(init=False, repr=False)
    index: NetworkIndex = field(init=False, repr=False)

    def __post_init__(self) -> None:
        for column in FIGURES:
            if not np.all(np.isfinite(self.links[column]) & (self.links[column] >= 0)):
                raise InputError(f"every link's {column} must be a finite figure, 0 or more")
        object.__setattr__(self, "links", self.links[link_order(self.links)].view(LINK))
        object.__setattr__(self, "position", {city: i for i, city in enumerate(self.cities)})
        object.__setattr__(self, "index", self._build_index())

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding the index on arrival halves what is sent to a worker.
        parts = self.cities, self.modes, self.links, self.transfers, self.terminals
        return Network, (*parts, self.coordinates)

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
        return replace(self, links=links)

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
