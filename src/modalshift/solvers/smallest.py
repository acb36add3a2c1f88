"""The problem on which a compiled solver is warmed up."""

import numpy as np

from modalshift.model import LINK, Network, Problem, Shipment


def smallest_problem() -> Problem:
    """One shipment on two links in a row, whose figures are all 1."""
    links = np.ones(2, LINK)
    links["tail"] = [0, 1]
    links["head"] = [1, 2]
    links["mode"] = 0
    return Problem(Network(("a", "b", "c"), ("road",), links), (Shipment("1", "a", "c", 1.0),))
