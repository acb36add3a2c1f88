"""Where the charge for each step, and for each of some departures, stands in one array."""

import numpy as np

from modalshift.model.index import Floats, Ints, padded
from modalshift.solvers.exact.graph import Charges
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.steps import Step


class ChargeTable:
    """The steps come first. Then each link that repeats has a place for its departures.

    They run up to the last that is in one of some rows, and one more stands for all later ones.
    """

    def __init__(self, form: Form, rows: Ints) -> None:
        self._form = form
        self._first_slot: Ints = np.empty(0, np.int64)
        self._size = form.steps.count
        _, link, repetition = self._departures(rows)
        if len(link):
            counts = np.zeros(len(form.network.links) + 1, np.int64)
            np.maximum.at(counts, link + 1, repetition + 2)
            self._first_slot = form.steps.count + np.cumsum(counts)
            self._size = int(self._first_slot[-1])

    def places(self, rows: Ints) -> Ints:
        """For each of the table's rows of capacity, the place of its step or its departure."""
        places = self._form.resources.capacity_rows(rows).step.copy()
        repeats, link, repetition = self._departures(rows)
        places[repeats] = self._first_slot[link] + repetition
        return places

    def charges(self, by_step: Floats, rows: Ints, amounts: Floats) -> Charges:
        """Some charges by step, plus an amount for each of some rows.

        An amount may take back some of its link's charge. The search needs no charge to be
        negative, so a link then bears that of its cheapest departure, and the others the rest.
        """
        charges = padded(by_step, self._size)
        np.add.at(charges, self.places(rows), amounts)
        if len(self._first_slot) and amounts.min(initial=0.0) < 0:
            counts = np.diff(self._first_slot)
            links = np.flatnonzero(counts)
            least = np.minimum.reduceat(charges, self._first_slot[links])
            charges[self._form.steps.first(Step.LINK) + links] += least
            charges[self._form.steps.count :] -= np.repeat(least, counts[links])
        return Charges(np.maximum(charges, 0), self._first_slot)

    def _departures(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """Which of some rows are of a link that repeats, and their links and repetitions."""
        _, step, repetition = self._form.resources.capacity_rows(rows)
        link = step - self._form.steps.first(Step.LINK)
        repeats = np.flatnonzero(link >= 0)
        repeats = repeats[self._form.network.links["every_h"][link[repeats]] > 0]
        return repeats, link[repeats], repetition[repeats]
