"""Variants of a network, on which a solver answers another question than that of least cost."""

import itertools
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from modalshift.model import Network, Plan, Problem, Terminal, Transfer
from modalshift.model.index import Bools, Ints, Records
from modalshift.model.links import DERIVED_BIT
from modalshift.model.terminals import Transfers
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.rules import NEW_LINK, TERMINAL


class Variant(NamedTuple):
    """A network whose links have other figures, and the id of each link in the original."""

    network: Network
    original_links: Ints

    def original_route(self, route: Sequence[int]) -> tuple[int, ...]:
        """A route of this variant, as links of the original network."""
        return tuple(self.original_links[list(route)].tolist())

    def original_plan(self, plan: Plan) -> Plan:
        """A plan of this variant, on the links of the original network."""
        return plan.renumbered(self.original_links.item)


def variant_of(network: Network, links: Records, **changes: Any) -> Variant:
    """The network with an edited copy of its links, and with other fields changed."""
    return Variant(replace(network, links=links, **changes), network.order_of(links))


def without_running_costs(network: Network, **changes: Any) -> Variant:
    """The network on which no link, vehicle or transfer costs anything. Investments still do."""
    links = network.links.copy()
    links["cost_per_t"] = 0
    links["derived"] &= ~DERIVED_BIT["cost_per_t"]
    if "vehicle_cost" in (links.dtype.names or ()):
        links["vehicle_cost"] = 0
    rates = {
        mode: replace(rates, cost_per_vehicle_km=None) for mode, rates in network.rates.items()
    }
    transfers = {
        key: replace(transfer, cost_per_t=0.0) for key, transfer in network.transfers.items()
    }
    return variant_of(network, links, rates=rates, transfers=transfers, **changes)


def with_only_these_capacities(
    network: Network, links: Collection[int], cities: Collection[str], smallest_t: float
) -> Variant:
    """The network without its other capacities. One that is below ``smallest_t`` stays."""
    edited = network.links.copy()
    is_lifted = edited["capacity_t"] >= smallest_t
    is_lifted[list(links)] = False
    edited["capacity_t"][is_lifted] = math.inf
    terminals = dict(network.terminals)
    for city, terminal in network.terminals.items():
        if city not in cities and terminal.capacity_t >= smallest_t:
            terminals[city] = replace(terminal, capacity_t=math.inf)
    return variant_of(network, edited, terminals=terminals)


def as_if_in_small_parts(problem: Problem) -> Problem:
    """A problem with split shipments as one with whole ones, which fit wherever any part does."""
    if not problem.policy.split:
        return problem
    network = with_only_these_capacities(problem.network, (), (), smallest_t=TOLERANCE).network
    return replace(problem, network=network).with_policy(split=False)


def other_decisions(problem: Problem) -> list[str]:
    """The kinds of investment in a problem that `as_built` cannot hold fixed."""
    families = Form(problem.with_policy(max_regret=None)).investments
    return [family.name for family in families if family.name not in (TERMINAL, NEW_LINK)]


def as_built(problem: Problem, cities: Collection[str], links: Collection[int]) -> Problem:
    """The problem with some terminals and links paid for, in which no other can be built.

    A link is named by the first of its project. What costs nothing is built too. Any limit on
    regret is lifted, as it would be measured from other optima.
    """
    network = replace(problem.network, terminals=terminals_built_at(problem.network, cities))
    if network.new_links:
        unbuilt = [link for link, first in network.new_links.items() if first not in links]
        network = replace(network, links=np.delete(network.links, unbuilt))
        network = network.with_links(investment=0.0)
    return replace(problem, network=network).with_policy(max_regret=None)


def with_investment(network: Network, places: Iterable[str | int], price: float) -> Network:
    """The network with another price for some terminals and links, which keep their positions."""
    links = network.links.copy()
    terminals = dict(network.terminals)
    for place in places:
        if isinstance(place, str):
            terminals[place] = replace(terminals[place], investment=price)
        else:
            links["investment"][links["project"] == links["project"][place]] = price
    return replace(network, links=links, terminals=terminals, keeps_order=True)


def terminals_built_at(network: Network, cities: Collection[str]) -> dict[str, Terminal]:
    """The terminals when those in some cities are paid for, and only free ones can be added."""
    return {
        city: replace(each, investment=0.0 if city in cities or each.investment == 0 else None)
        for city, each in network.terminals.items()
    }


def transfers_everywhere(network: Network, cost_per_t: float) -> Transfers:
    """Every change of mode in every city, at one cost and without time or CO2."""
    transfer = Transfer(cost_per_t, time_h=0, co2_kg_per_t=0)
    pairs = itertools.combinations(network.modes, 2)
    return {(None, before, after): transfer for before, after in pairs}


def with_only_these_links(network: Network, is_kept: Bools) -> Variant:
    """The network without its other links."""
    kept = np.flatnonzero(is_kept)
    variant = variant_of(network, network.links[kept])
    return variant._replace(original_links=kept[variant.original_links])
