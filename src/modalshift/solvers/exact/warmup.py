"""Compile or load the kernel before the clock of a time limit starts."""

import numpy as np

from modalshift.model import LINK, Network, Problem, Shipment
from modalshift.solvers.exact.graph import shipment_graph
from modalshift.solvers.exact.kernel.search import advance
from modalshift.solvers.exact.route import find_route
from modalshift.solvers.limits import Limits


def warm_up() -> None:
    """Solve a one-link problem unless the kernel is ready."""
    if getattr(advance, "overloads", True):
        return
    network = Network(("a", "b"), ("road",), np.array([(0, 1, 0, 1, 1, 1, 1, 1)], LINK))
    shipment = Shipment("warm-up", "a", "b", 1.0)
    find_route(shipment_graph(Problem(network, (shipment,)), shipment), Limits())
