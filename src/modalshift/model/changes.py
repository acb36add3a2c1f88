"""Changed figures: what the ``set`` of a period or a scenario does to a problem."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from modalshift.model.errors import changed, require_choice
from modalshift.model.index import Bools, Records
from modalshift.model.links import (
    DERIVED_BIT,
    DESIGN_FIGURES,
    DESIGN_LINK,
    FIGURES,
    VEHICLE_RATE_OF,
    Rates,
    full_links,
)
from modalshift.model.names import joined_cells
from modalshift.model.network import Network
from modalshift.model.policy import Policy
from modalshift.model.terminals import Terminal, all_pairs
from modalshift.model.vehicles import vehicle_figure

#: In place of a name, this means every row.
ANY = "*"
_OF_THE_NETWORK = ("modes", "links", "transfers", "terminals")
_OF_A_LINK = (*FIGURES, "capacity_t", "distance_km", *DESIGN_FIGURES)


class Change(NamedTuple):
    """New figures for one column of some rows. The reader makes these from the texts of a ``set``.

    Attributes
    ----------
    table, row, column
        As in ``--set``. A link is named by from, to, mode and service, any of which may be ``*``,
        and has one direction. The policy has no row.
    value, factor
        The new figure, in the model's unit. Or else the number to multiply the old one by.
    is_implied
        Whether the text of an earlier change says it too: it is the way back of a two-way row, or
        a commodity's row of a mode that changes by a share.
    """

    table: str
    row: tuple[str, ...]
    column: str
    value: float | None = None
    factor: float | None = None
    is_implied: bool = False

    @property
    def text(self) -> str:
        """As ``--set`` takes it."""
        names = list(self.row)
        if self.table == "links" and names[-1] == ANY:
            names = names[2:3] if names[:2] == [ANY, ANY] else names[:3]
        key = ".".join(filter(None, [self.table, joined_cells(names), self.column]))
        if self.factor is not None:
            percent = round(100 * (self.factor - 1), 10)
            return f"{key}={np.format_float_positional(percent, sign=True, trim='-')}%"
        if self.value is None:
            return f"{key}="
        return f"{key}={np.format_float_positional(self.value, trim='-')}"

    @property
    def closes_a_terminal(self) -> bool:
        """Whether it leaves a terminal with no capacity."""
        return self.table == "terminals" and 0 in (self.value, self.factor)

    def made_to(self, record: Any) -> Any:
        """A dataclass with this change. A blank or endless figure does not change by a share."""
        figure = self.value
        if self.factor is not None:
            figure = getattr(record, self.column, None)
            if figure is not None and figure < math.inf:
                figure *= self.factor
        return changed(record, "column", {self.column: figure})


_CHANGED = WeakKeyDictionary[Network, WeakValueDictionary[tuple[Change, ...], Network]]()


def changed_network(network: Network, changes: Sequence[Change]) -> Network:
    """The network with some changes. Its links keep their positions.

    The same changes give the same object, so that the solvers prepare it only once.
    """
    own = tuple(change for change in changes if change.table in _OF_THE_NETWORK)
    if not own:
        return network
    known = _CHANGED.setdefault(network, WeakValueDictionary())
    return known.get(own) or known.setdefault(own, _with_changes(network, own))


def changed_rows(table: str, rows: Sequence[Any], changes: Sequence[Change]) -> tuple[Any, ...]:
    """The shipments, periods or scenarios with their changes. Only the first have an id."""
    for change in changes:
        if change.table == table:
            is_for_all = change.row == (ANY,)
            rows = [change.made_to(r) if is_for_all or change.row == (r.id,) else r for r in rows]
    return tuple(rows)


def changed_policy(policy: Policy, changes: Sequence[Change]) -> Policy:
    """The policy with those changes that name it."""
    for change in changes:
        if change.table == "policy":
            policy = change.made_to(policy)
    return policy


def _with_changes(network: Network, changes: Sequence[Change]) -> Network:
    """As in the tables, the rates are changed first, so that the links' figures follow them."""
    rates = {mode: network.rates.get(mode, Rates()) for mode in network.modes}
    commodity_rates = dict(network.commodity_rates)
    transfers = dict(network.transfers)
    terminals = dict(network.terminals)
    for change in changes:
        match change.table, change.row:
            case "modes", (mode,):
                rates[mode] = change.made_to(rates[mode])
            case "modes", (mode, commodity):
                commodity_rates[mode, commodity] = change.made_to(commodity_rates[mode, commodity])
            case "transfers", (before, after, *city):
                key = (city[0] if city else None, before, after)
                transfers[key] = change.made_to(transfers[key])
            case "terminals", (place,):
                terminal = terminals.get(place) or Terminal(None, all_pairs(network.modes))
                terminals[place] = change.made_to(terminal)

    links = full_links(network.links, DESIGN_LINK)
    general = list(rates.values())
    _derive(links, general)
    for change in changes:
        if change.table == "links":
            _change_links(links, general, change, links_named_by(network, change.row))
    return replace(
        network,
        links=links,
        rates=rates,
        commodity_rates=commodity_rates,
        transfers=transfers,
        terminals=terminals,
        keeps_order=True,
    )


def links_named_by(network: Network, row: Sequence[str]) -> Bools:
    """Which links have a from, a to, a mode and a service."""
    is_named = np.ones(len(network.links), bool)
    columns = ("tail", "head", "mode", "service")
    known = (network.cities, network.cities, network.modes, network.services)
    for column, names, name in zip(columns, known, row, strict=True):
        if name != ANY:
            require_choice("name", name, names)
            is_named &= network.links[column] == names.index(name)
    return is_named


def _change_links(links: Records, rates: Sequence[Rates], change: Change, is_named: Bools) -> None:
    """In place. The new figures are the links' own, and no longer follow their mode's rate."""
    column = change.column
    require_choice("column", column, _OF_A_LINK)
    if change.factor is None:
        links[column][is_named] = change.value
    else:
        old = vehicle_figure(links, rates, column) if column in VEHICLE_RATE_OF else links[column]
        is_named = is_named & (old > 0) & (old < math.inf)
        links[column][is_named] = change.factor * old[is_named]
    links["derived"][is_named] &= ~DERIVED_BIT.get(column, 0)
    if column == "distance_km":
        _derive(links, rates)


def _derive(links: Records, rates: Sequence[Rates]) -> None:
    for mode, of_mode in enumerate(rates):
        of_mode.derive(links, mode)
