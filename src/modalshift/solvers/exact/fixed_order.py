"""A problem with its modes, shipments and scenarios in order, so that no row's place breaks a tie.

Cities, services and links are in order in every network.
"""

import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modalshift.model import Network, Plan, Problem, Shipment
from modalshift.model.index import Ints
from modalshift.model.links import link_order
from modalshift.model.names import name_order


class _Renumbered(NamedTuple):
    """A network with its modes in order, and the position of each of its links in the original."""

    network: Network
    original_link: Ints


_RENUMBERED = weakref.WeakKeyDictionary[Network, _Renumbered | None]()


class FixedOrder:
    """``problem`` is the given one in order. `original` carries a plan for it back."""

    def __init__(self, given: Problem) -> None:
        self._given = self.problem = given
        self._renumbered = _with_modes_in_order(given.network)
        self._shipments = [0]
        self._scenarios = [0]
        if not given.is_single:
            self._shipments = _order([_shipment_key(shipment) for shipment in given.shipments])
            self._scenarios = _order([name_order(s.name) for s in given.scenarios]) or [0]
        if self._renumbered or not (_is_sorted(self._shipments) and _is_sorted(self._scenarios)):
            network = self._renumbered.network if self._renumbered else given.network
            scenarios = self._scenarios if given.scenarios else []
            self.problem = given.rearranged(network, self._shipments, scenarios)

    def by_scenario(self, figures: Sequence[float]) -> list[float]:
        """A figure for each of the given scenarios, or none, in the order of ``problem``."""
        return [figures[number] for number in self._scenarios] if figures else []

    def original(self, plan: Plan | None) -> Plan | None:
        """A plan for ``problem`` as a plan for the given one."""
        if plan is None or self.problem is self._given:
            return plan
        places = _order(
            [
                (scenario, self._shipments[number])
                for scenario, members in zip(self._scenarios, self.problem.members, strict=True)
                for number in members
            ]
        )
        routes = [plan.routes[place] for place in places]
        if self._renumbered:
            original_link = self._renumbered.original_link
            routes = [tuple(map(original_link.item, route)) for route in routes]
        repetitions = plan.repetitions and tuple(plan.repetitions[place] for place in places)
        return Plan(tuple(routes), plan.investments, repetitions)


def _with_modes_in_order(network: Network) -> _Renumbered | None:
    """None if the modes are in order as they stand. The copy is kept while the network lives."""
    if network not in _RENUMBERED:
        order = _order([name_order(mode) for mode in network.modes])
        renumbered = None
        if not _is_sorted(order):
            links = network.links.copy()
            links["mode"] = np.argsort(order)[links["mode"]]
            modes = tuple(network.modes[number] for number in order)
            renumbered = _Renumbered(replace(network, modes=modes, links=links), link_order(links))
        _RENUMBERED[network] = renumbered
    return _RENUMBERED[network]


def _shipment_key(shipment: Shipment) -> tuple[object, ...]:
    """The id comes last, as it may be no more than the shipment's row."""
    return (
        shipment.origin,
        shipment.destination,
        shipment.tons,
        shipment.release_h,
        shipment.earliest_h,
        shipment.latest_h,
        -1.0 if shipment.early_cost is None else shipment.early_cost,
        -1.0 if shipment.late_cost is None else shipment.late_cost,
        shipment.scenario or "",
        str(shipment.id),
    )


def _order(keys: Sequence[tuple[object, ...]]) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__)


def _is_sorted(order: list[int]) -> bool:
    return order == list(range(len(order)))
