"""Cities, links, transfers and terminals."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from modalshift.model.calendar import Calendar
from modalshift.model.clock import Clock
from modalshift.model.errors import InputError, changed, unknown
from modalshift.model.index import CHANGE, Bools, Floats, Ints, NetworkIndex, Records, index_links
from modalshift.model.links import (
    CALENDAR,
    DERIVED_BIT,
    DESIGN_FIGURES,
    DESIGN_LINK,
    FIGURES,
    LINK,
    Link,
    Rates,
    check_links,
    clear_unused_calendars,
    full_links,
    kind_needed,
    link_order,
    number_projects,
)
from modalshift.model.names import name_key
from modalshift.model.rate_table import RateTable
from modalshift.model.terminals import Terminal, Transfer, Transfers, all_pairs, changes_table
from modalshift.model.vehicles import Fleet, fleet_of


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A multimodal network. `load` and `from_frames` make one, as a problem's ``network``.

    Attributes
    ----------
    cities, modes, services
        Names. The links refer to them by position, and the first service is the blank one.
    links
        An array with a record for each direction of each link. They are sorted on construction,
        so the order of input rows never decides a tie. A plan refers to them by position.
    transfers, terminals, rates
        By (city or None, mode before, mode after), by city, and by mode.
    coordinates, projected
        Each city's latitude and longitude, or its y and x if projected.
    endpoints_only
        The cities that no route passes through.
    load_unit
        ``t`` or ``TEU``. The latter stands wherever a name says tons.
    clock
        How its times are written.
    commodity_rates, commodities_only
        The rates by (mode, commodity), and the modes that carry no other freight than those.
    charges_investments
        If False, investments cost nothing, but still count towards a budget.
    currency
        What its tables count money in, such as ``EUR``; empty if they do not say.
    doubtful_links
        By (from, to, mode), why its tables may not mean a link. `solve` refuses a plan on one.
    saved_edits
        What a settings file has changed in its tables, in words.
    keeps_order
        Whether the links are taken in the order given, as they are those of another network.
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
    commodity_rates: Mapping[tuple[str, str], Rates] = field(default_factory=dict)
    commodities_only: frozenset[str] = frozenset()
    charges_investments: bool = True
    currency: str = ""
    doubtful_links: Mapping[tuple[str, str, str], str] = field(default_factory=dict)
    saved_edits: str = ""
    keeps_order: bool = False
    position: dict[str, int] = field(init=False, repr=False)
    index: NetworkIndex = field(init=False, repr=False)
    rate_table: RateTable = field(init=False, repr=False)
    _rated_links: dict[str | None, Records] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        kind = kind_needed(self.links)
        links = full_links(self.links, kind)
        clear_unused_calendars(links)
        check_links(links)
        links = links[self.order_of(links)].view(kind)  # Frees the unsorted copy.
        if kind is DESIGN_LINK:
            number_projects(links)
        object.__setattr__(self, "links", links)
        object.__setattr__(self, "position", {city: i for i, city in enumerate(self.cities)})
        object.__setattr__(self, "index", self._build_index())
        rate_table = RateTable(self.modes, self.rates, self.commodity_rates, self.commodities_only)
        object.__setattr__(self, "rate_table", rate_table)
        object.__setattr__(self, "_rated_links", {})

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding the index on arrival halves what is sent to a worker.
        return Network, tuple(getattr(self, each.name) for each in fields(self) if each.init)

    def __repr__(self) -> str:
        return f"<Network: {self.summary}>"

    def order_of(self, links: Records) -> Ints:
        """The order in which a copy of the network would keep some links."""
        return np.arange(len(links)) if self.keeps_order else link_order(links)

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
        if len(self.services) < 2:
            return False
        return any(before == after for _, before, after in self.transfers)

    @cached_property
    def has_terminal_capacities(self) -> bool:
        """Whether some city can handle only so many tons."""
        return any(terminal.capacity_t < math.inf for terminal in self.terminals.values())

    @cached_property
    def fleet(self) -> Fleet | None:
        """The vehicles of each link; None if there are none."""
        return fleet_of(self.links, self.rate_table.general)

    @cached_property
    def paid_links(self) -> frozenset[int]:
        """The links whose vehicles cost or emit something."""
        return frozenset(np.flatnonzero(self.fleet.is_paid).tolist() if self.fleet else ())

    @cached_property
    def links_to_schedule(self) -> frozenset[int]:
        """Those of the `paid_links` that follow no timetable."""
        return frozenset(link for link in self.paid_links if not self.is_timed(link))

    @cached_property
    def new_links(self) -> dict[int, int]:
        """Each link that must be built, with the first link of its project."""
        if self.links.dtype != DESIGN_LINK:
            return {}
        projects = self.links["project"]
        first_of: dict[int, int] = {}
        new = np.flatnonzero(projects >= 0).tolist()
        return {link: first_of.setdefault(projects.item(link), link) for link in new}

    @property
    def has_candidates(self) -> bool:
        """Whether anything can be built."""
        return bool(self.new_links) or any(each.investment for each in self.terminals.values())

    @cached_property
    def missing(self) -> frozenset[str]:
        """Those of `FIGURES` that some link neither gives nor can derive, and holds as 0."""
        lacks_a_rate = any(any(self.rate_table.modes_without(figure)) for figure in FIGURES)
        if not (lacks_a_rate or np.isnan(self.links["distance_km"]).any()):
            return frozenset()
        return frozenset(figure for figure in FIGURES if self.lacks(figure).any())

    @property
    def has_co2(self) -> bool:
        """Whether every link's emissions are known."""
        return "co2_kg_per_t" not in self.missing

    @property
    def has_times(self) -> bool:
        """Whether every link's travel time is known."""
        return "time_h" not in self.missing

    def lacks(self, figure: str) -> Bools:
        """Which links neither give one of `FIGURES` nor can derive it."""
        return self.rate_table.lacking(self.links, figure)

    def links_for(self, commodity: str | None) -> Records:
        """The links as `FULL_LINK`, with the figures that one commodity has on them.

        Those of a mode that does not carry it have the capacity `NOT_CARRIED`.
        """
        rated = self.rate_table.rated(commodity)
        if rated not in self._rated_links:
            self._rated_links[rated] = self.rate_table.applied(self.links, rated)
        return self._rated_links[rated]

    def links_of(self, route: Sequence[int], commodity: str | None = None) -> list[Link]:
        """The links at some positions, as named tuples."""
        if not route:
            return []
        return list(map(Link._make, self.links_for(commodity).take(route).tolist()))

    def calendar(self, link: int) -> Calendar:
        """When a link can be entered. Without a timetable, its times are NaN."""
        return Link._make(self.links_for(None).item(link)).calendar

    def service_of(self, link: int) -> str:
        """The name of a link's service; empty if it has none."""
        return self.services[int(self.links["service"][link])]

    def is_timed(self, link: int) -> bool:
        """Whether a link leaves at set times."""
        return not np.isnan(self.links["depart_from_h"][link])

    def transfer(self, city: str, before: str, after: str) -> tuple[Transfer, bool] | None:
        """A change of mode and whether it needs the investment; None if it cannot be made.

        A city's own row comes before the general one, and a row before its reverse.
        """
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
        if name_key(name) in self._spellings:
            return self._spellings[name_key(name)]
        raise InputError(unknown("city", name, self.cities))

    def find_mode(self, name: str) -> str:
        """The network's own spelling of a mode's name."""
        if name in self.modes:
            return name
        for mode in self.modes:
            if name_key(mode) == name_key(name):
                return mode
        raise InputError(unknown("mode", name, self.modes))

    def mode_number(self, name: str) -> int:
        """The position of a mode, however its name is spelt."""
        return self.modes.index(self.find_mode(name))

    def links_between(self, tail: str, head: str) -> list[int]:
        """Positions of the links from one city to another."""
        start = self.index.first_out.item(self.position[tail])
        stop = self.index.first_out.item(self.position[tail] + 1)
        offsets = np.flatnonzero(self.links["head"][start:stop] == self.position[head])
        return [start + offset for offset in offsets.tolist()]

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
        service = self.service_of(link)
        tail, head, mode = self.names_of(link)
        text = f"{tail} to {head} by {mode}"
        return f"{text} ({service})" if service else text

    def with_links(self, **columns: Any) -> "Network":
        """A copy with new values in some link columns, such as ``capacity_t=math.inf``."""
        is_design = not columns.keys().isdisjoint(DESIGN_FIGURES)
        links = full_links(self.links, DESIGN_LINK if is_design else self.links.dtype)
        for column, values in columns.items():
            links[column] = values
            if column in FIGURES:
                links["derived"] &= ~DERIVED_BIT[column]
        return replace(self, links=links)

    def with_rates(self, mode: str, **changes: float | None) -> "Network":
        """A copy with other rates for a mode. Figures that a link gives for itself stay."""
        mode = self.find_mode(mode)
        rates = changed(self.rates.get(mode, Rates()), "rate", changes)
        links = self.links.copy()
        rates.derive(links, self.modes.index(mode))
        return replace(self, links=links, rates={**self.rates, mode: rates})

    def without_link(self, one: str, other: str, mode: str | None = None) -> "Network":
        """A copy without the links between two cities, in both directions."""
        one = self.find_city(one)
        other = self.find_city(other)
        closed = self.links_between(one, other) + self.links_between(other, one)
        kind = "link"
        if mode is not None:
            number = self.mode_number(mode)
            closed = [link for link in closed if self.links["mode"][link] == number]
            kind = f"{self.modes[number]} link"
        if not closed:
            raise InputError(f"the network has no {kind} between {one} and {other}")
        return replace(self, links=np.delete(self.links, closed))

    def with_terminal(self, city: str, **changes: Any) -> "Network":
        """A copy with other figures for a city's terminal, such as ``capacity_t=0``."""
        city = self.find_city(city)
        terminal = self.terminals.get(city) or Terminal(None, existing=all_pairs(self.modes))
        terminal = changed(terminal, "terminal figure", changes)
        return replace(self, terminals={**self.terminals, city: terminal})

    def with_transfer(self, before: str, after: str, **changes: float) -> "Network":
        """A copy with other figures for a change of mode, in every row that prices it."""
        before = self.find_mode(before)
        after = self.find_mode(after)
        rows = {}
        for (city, first, second), transfer in self.transfers.items():
            is_reverse = (second, first) == (before, after)
            stands_in = is_reverse and (city, before, after) not in self.transfers
            if (first, second) == (before, after) or stands_in:
                rows[city, first, second] = changed(transfer, "transfer figure", changes)
        if not rows:
            raise InputError(f"the network has no transfer between {before} and {after}")
        return replace(self, transfers={**self.transfers, **rows})

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that can change a plan. Saved results record it."""
        terminals = []
        for city, terminal in sorted(self.terminals.items()):
            investment = True if terminal.investment is None else float(terminal.investment)
            terminals.append((city, investment, sorted(map(sorted, terminal.existing))))
        transfers = []
        for key, transfer in self.transfers.items():
            transfers.append(repr((key, *map(float, vars(transfer).values()))))
        digest = hashlib.sha256(
            repr((self.cities, self.modes, sorted(transfers), terminals)).encode()
        )
        digest.update(repr((self.services, sorted(self.endpoints_only))).encode())
        for column in (*(LINK.names or ()), *CALENDAR, "service"):
            # The digests in format 1 were made without days, so unused days must not count.
            if column != "days" or self.links["days"].any():
                digest.update(self.links[column].astype("<f8").tobytes())
        digest.update(self._design_figures())
        return digest.hexdigest()

    def _design_figures(self) -> bytes:
        """The fingerprint's part for vehicles, new links, terminal capacities and commodities."""
        arrays: list[Floats] = list(self.fleet or ())
        if self.new_links:
            arrays += [self.links["investment"], self.links["project"]]
        if self.has_terminal_capacities:
            arrays.append(self.index.capacity_t)
        commodities = sorted(self.rate_table.commodities.values())
        for commodity in commodities:
            links = self.links_for(commodity)
            arrays += [links[column] for column in (*FIGURES, "capacity_t")]
        names = repr((commodities, sorted(self.commodities_only))) if commodities else ""
        return names.encode() + b"".join(array.astype("<f8").tobytes() for array in arrays)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {name_key(city): city for city in self.cities}

    def _build_index(self) -> NetworkIndex:
        """Cities share a table of changes unless their transfers or their terminals differ."""
        with_own_rows = {city for city, _, _ in self.transfers}
        profile = np.zeros(len(self.cities), np.int32)
        investment = np.zeros(len(self.cities))
        capacity_t = np.full(len(self.cities), math.inf)
        profiles: dict[object, int] = {}
        tables: list[Records] = []
        for number, city in enumerate(self.cities):
            terminal = self.terminals.get(city)
            access = terminal and (terminal.investment is None, terminal.existing)
            key = city if city in with_own_rows else access
            if key not in profiles:
                profiles[key] = len(tables)
                tables.append(changes_table(self.modes, partial(self.transfer, city)))
            profile[number] = profiles[key]
            if terminal:
                investment[number] = terminal.investment or 0.0
                capacity_t[number] = terminal.capacity_t
        through = np.ones(len(self.cities), bool)
        through[[self.position[city] for city in self.endpoints_only]] = False
        first_out, first_in, into = index_links(self.links, len(self.cities), len(self.modes))
        return NetworkIndex(
            first_out=first_out,
            first_in=first_in,
            into=into,
            profile=profile,
            changes=np.array(tables, CHANGE),
            investment=investment,
            capacity_t=capacity_t,
            through=through,
        )
