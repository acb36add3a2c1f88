"""The vehicles of each departure that some route takes, as design choices."""

from collections.abc import Sequence

import numpy as np

from modalshift.model.index import Floats, Ints
from modalshift.solvers.form.parts import Case
from modalshift.solvers.form.resources import Resources
from modalshift.solvers.form.steps import Step, StepNumbers


class Departures:
    """The departures in the order of their rows, as of the last `update`.

    Attributes
    ----------
    row, case, link
        Each one's row among the resources, its case and its link.
    size_t, co2_kg
        What one of its vehicles can carry, and what that emits.
    price
        What one vehicle costs its case, with its CO2.
    """

    def __init__(self, resources: Resources, cases: Sequence[Case], steps: StepNumbers) -> None:
        self._resources = resources
        self._cases = cases
        self._first_link = steps.first(Step.LINK)
        self.row: Ints = np.empty(0, np.int64)
        self.case: Ints = np.empty(0, np.int64)
        self.link: Ints = np.empty(0, np.int64)
        self.size_t: Floats = np.empty(0)
        self.co2_kg: Floats = np.empty(0)
        self.price: Floats = np.empty(0)

    def __len__(self) -> int:
        return len(self.row)

    def update(self) -> bool:
        """Take in the departures that have got rows since. Says whether there were any."""
        resources = self._resources
        if resources.fleet is None or len(resources.vehicle_rows) == len(self):
            return False
        self.row = np.array(list(resources.vehicle_rows))
        self.case, step, _ = resources.capacity_rows(self.row)
        self.link = step - self._first_link
        self.size_t = np.array(resources.vehicle_size_t)
        self.co2_kg = resources.fleet.co2_kg[self.link]
        carbon_rates = np.array([case.policy.carbon_rate for case in self._cases])
        self.price = resources.fleet.cost[self.link] + carbon_rates[self.case] * self.co2_kg
        return True
