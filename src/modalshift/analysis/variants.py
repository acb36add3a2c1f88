"""Variants of a network, on which a solver answers another question than that of least cost."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from modalshift.model import Network, Terminal, Transfer
from modalshift.model.index import Ints, Records
from modalshift.model.links import link_order
from modalshift.model.network import Transfers


class Variant(NamedTuple):
    """A network whose links have other figures, and the id of each link in the original."""

    network: Network
    original_links: Ints

    def original_route(self, route: Sequence[int]) -> tuple[int, ...]:
        """A route of this variant, as links of the original network."""
        return tuple(self.original_links[list(route)].tolist())


def variant_of(network: Network, links: Records, **changes: Any) -> Variant:
    """The network with an edited copy of its links, and with other fields changed."""
    return Variant(replace(network, links=links, **changes), link_order(links))


def terminals_for_free(network: Network) -> dict[str, Terminal]:
    """The terminals with every investment at 0. A city that offers none still offers none."""
    return terminals_built_at(network, _cities_with_an_offer(network))


def terminals_built_at(network: Network, cities: Collection[str]) -> dict[str, Terminal]:
    """The terminals when those in some cities are already paid for, and no other can be built."""
    return {
        city: replace(terminal, investment=0.0 if city in cities else None)
        for city, terminal in network.terminals.items()
    }


def cities_with_a_free_terminal(network: Network) -> set[str]:
    """The cities whose investment costs nothing, so that any plan may use them."""
    return {city for city, terminal in network.terminals.items() if terminal.investment == 0}


def transfers_everywhere(network: Network, cost_per_t: float) -> Transfers:
    """Every change of mode in every city, at one cost and without time or CO2."""
    transfer = Transfer(cost_per_t, time_h=0, co2_kg_per_t=0)
    pairs = itertools.combinations(network.modes, 2)
    return {(None, before, after): transfer for before, after in pairs}


def _cities_with_an_offer(network: Network) -> set[str]:
    return {city for city, terminal in network.terminals.items() if terminal.investment is not None}
