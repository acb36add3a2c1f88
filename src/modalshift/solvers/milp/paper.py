"""The paper's own formulation, Eqs 1-12, for one shipment on a corridor."""

import numpy as np

from modalshift.model import Plan, Problem
from modalshift.model.index import Floats
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.corridor import as_corridor
from modalshift.solvers.milp.cuts import Taken
from modalshift.solvers.milp.linear import LinearModel
from modalshift.solvers.milp.vehicles import VehicleCounts


class PaperFormulation:
    """x[leg, mode], y[city, mode before, mode after] and z[city], all binary."""

    def __init__(self, problem: Problem) -> None:
        self._corridor = corridor = as_corridor(problem, "the paper's formulation")
        self.vehicles: dict[int, VehicleCounts] = {}  # A corridor has none.
        self.model = model = LinearModel()
        # Eq 1. Eq 7 is the upper limit of 0 on a link that cannot carry the shipment.
        self._x = x = model.add_variables("x", corridor.link_cost, upper=~corridor.closed)
        y = model.add_variables("y", corridor.change_cost, upper=~corridor.impossible)
        z = model.add_variables("z", corridor.investment)

        # Eqs 2, 3 and 8: the window.
        earliest = corridor.earliest_h - TOLERANCE
        latest = corridor.latest_h + TOLERANCE
        window = model.add_rows("Eq 8", 1, earliest, latest, is_limit=True)
        model.add_terms(window, x, corridor.link_time)
        model.add_terms(window, y, corridor.change_time)
        # Eqs 4 and 5: one mode on each leg, one pair of modes in each city.
        model.add_terms(model.add_rows("Eq 4", len(x), 1, 1)[:, None], x)
        model.add_terms(model.add_rows("Eq 5", len(y), 1, 1)[:, None, None], y)
        # Eq 6: x before + x after >= 2 y.
        pairing = model.add_rows("Eq 6", y.size, lower=0).reshape(y.shape)
        model.add_terms(pairing, x[:-1, :, None])
        model.add_terms(pairing, x[1:, None, :])
        model.add_terms(pairing, y, -2)
        # Eqs 9 and 10: y <= z where the transfer does not exist yet.
        opening = model.add_rows("Eqs 9 and 10", int(corridor.gated.sum()), upper=0)
        model.add_terms(opening, y[corridor.gated])
        gated_cities, _, _ = np.nonzero(corridor.gated)
        model.add_terms(opening, z[gated_cities], -1)

    def read(self, values: Floats) -> tuple[Plan, list[Taken]]:
        """The plan in a solution, and the variable of each leg."""
        modes = values[self._x].argmax(axis=1)
        legs = self._x[np.arange(len(modes)), modes]
        return self._corridor.plan(modes), [Taken(legs, legs)]
