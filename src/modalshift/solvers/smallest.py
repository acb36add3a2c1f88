"""The problem on which a compiled solver is warmed up."""

import numpy as np

from modalshift.model import LINK, Network, Problem, Shipment


def smallest_problem() -> Problem:
    """One shipment on two links in a row."""
    links = np.array([(city, city + 1, 0, 1, 1, 1, 1, 1) for city in range(2)], LINK)
    return Problem(Network(("a", "b", "c"), ("road",), links), (Shipment("1", "a", "c", 1.0),))
