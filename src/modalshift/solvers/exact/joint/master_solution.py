"""What either way of solving the master problem returns."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats

#: The investments that a node of the search has decided: whether each is built.
Decided = Mapping[int, bool]


class MasterSolution(NamedTuple):
    """A mix of the pool's columns, and its duals. Those left off the end of an array are 0.

    Attributes
    ----------
    built, weights
        The value of each investment, and of each column.
    linking_duals, resource_duals
        For the pool's linking rows and its resources. All are 0 or more.
    """

    objective: float = 0.0
    built: Floats = np.zeros(0)
    weights: Floats = np.zeros(0)
    linking_duals: Floats = np.zeros(0)
    resource_duals: Floats = np.zeros(0)

    @property
    def doubt(self) -> Floats:
        """How far each investment is from 0 or 1."""
        return np.minimum(self.built, 1 - self.built)
