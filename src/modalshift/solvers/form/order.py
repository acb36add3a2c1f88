"""The order in which solvers take things, so that the place of an input row breaks no tie.

Cities and services are in order in every network. Modes, shipments and scenarios are not, so
solvers go through them in the orders given here. Links and modes keep their numbers.
"""

from collections.abc import Sequence

import numpy as np

from modalshift.model import Network, Problem, Shipment
from modalshift.model.index import Ints
from modalshift.model.names import name_order


def mode_ranks(network: Network) -> Ints:
    """For each mode, its place in the order of their names."""
    return np.argsort(_order([name_order(mode) for mode in network.modes]))


def links_in_order(network: Network, ranks: Ints) -> Ints:
    """The positions of the links, by tail, head and the `mode_ranks`."""
    links = network.links
    if np.all(np.diff(ranks) > 0):
        return np.arange(len(links))
    ends = links["tail"].astype(np.int64) * len(network.cities) + links["head"]
    return np.argsort(ends * len(ranks) + ranks[links["mode"]], kind="stable")


def cases_in_order(problem: Problem) -> list[int]:
    """The positions of the cases, by period and then by name."""
    names = [name_order(label.get("scenario", "")) for label in problem.labels]
    return _order([(problem.period_of(case), name) for case, name in enumerate(names)])


def shipment_ranks(problem: Problem) -> list[int]:
    """For each shipment, its place in the order of their ends, tons and times."""
    order = _order([_shipment_key(shipment) for shipment in problem.shipments])
    ranks: list[int] = np.argsort(order).tolist()  # The inverse of that permutation.
    return ranks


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
        shipment.commodity or "",
        shipment.time_cost,
        shipment.period or "",
        -1.0 if shipment.unserved_cost is None else shipment.unserved_cost,
        str(shipment.id),
    )


def _order(keys: Sequence[tuple[object, ...]]) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__)
