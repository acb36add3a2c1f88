"""The vehicles of one case in a mixed-integer model, for routes or arcs alike."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Bools, Floats, Ints, ranges
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import vehicles_needed
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.milp.linear import Expression, LinearModel, labels

#: A row for a rider counts at most so many others.
_MOST_IN_A_ROW = 8


class Riders(NamedTuple):
    """Variable i, if it is 1, puts the ``tons[i]`` of a ``demand[i]`` on a step's departure."""

    variable: Ints
    demand: Ints
    place: Ints
    repetition: Ints
    tons: Floats


class VehicleCut(NamedTuple):
    """If so many ``demands`` ride by these variables, a count must be at least ``least``."""

    variables: Ints
    demands: int
    count_variable: int
    least: int

    def add_to(self, model: LinearModel) -> None:
        """Add its row."""
        row = model.add_rows("vehicle cut", 1, upper=self.demands - 1)
        model.add_terms(row, self.variables)
        model.add_terms(row, self.count_variable, -1 / self.least)


class VehicleCounts:
    """A whole number of vehicles for each departure that riders can share.

    A whole shipment fills some vehicles by itself, whatever the others do. Only the rest of it
    shares those that are counted. That is tighter than counting all, and keeps the counts small.

    Attributes
    ----------
    variables, room_rows
        The count of each such departure. And where one vehicle may be too few, the row in which
        they must hold their riders.
    cost, co2_kg
        What all the vehicles cost the case, with the price of their CO2, and what they emit.
    """

    def __init__(self, model: LinearModel, form: Form, case: int, riders: Riders) -> None:
        counts = form.resources.counts_of[case]
        assert counts is not None
        self._is_split = form.is_split
        links = len(counts.size_t)
        departure_of = riders.repetition * links + riders.place
        size_t = form.resources.unit_sizes(case, riders.place)
        filled = np.zeros(len(size_t))
        is_shared = np.ones(len(size_t), bool)
        if not form.is_split:
            is_shared = _is_shared(departure_of, riders.demand)
            filled = np.maximum(np.ceil((riders.tons - TOLERANCE) / size_t), 1) - is_shared
        self._riders = Riders._make(figures[is_shared] for figures in riders)
        self._rest_t = (riders.tons - filled * size_t)[is_shared]
        departures, self._departure = np.unique(departure_of[is_shared], return_inverse=True)
        repetitions, link_of = np.divmod(departures, links)
        self._label = labels(form.steps.describe_link, link_of, repetitions)
        self._size_t = form.resources.unit_sizes(case, link_of)
        self.variables, self.room_rows = self._add_counts(model)

        def total(per_vehicle: Floats) -> Expression:
            counted = Expression(self.variables, per_vehicle[link_of])
            own = Expression(riders.variable, filled * per_vehicle[riders.place])
            return Expression.sum([counted, own])

        self.cost = total(counts.cost + form.cases[case].policy.carbon_rate * counts.co2_kg)
        self.co2_kg = total(counts.co2_kg)

    def use_of(self, measure: Measure) -> Expression:
        """What the vehicles use of a limit on their case."""
        if measure is Measure.CO2:
            return self.co2_kg
        return self.cost if measure is Measure.GROSS_COST else Expression.sum([])

    def needed(self, values: Floats) -> Floats:
        """The least count of each departure, for some values of the riders' variables."""
        counts = np.zeros(len(self.variables))
        for departure, riders in self._taken(values > 0).items():
            tons = self._rest_t[riders] * values[self._riders.variable[riders]]
            counts[departure] = vehicles_needed(math.fsum(tons), self._size_t[departure])
        return counts

    def cuts(self, values: Floats) -> list[VehicleCut]:
        """A cut for each departure whose whole shipments pass its vehicles by a hair."""
        is_taken = values > 0.5
        needed = self.needed(is_taken.astype(float))
        cuts = []
        for departure, riders in self._taken(is_taken).items():
            count = int(self.variables[departure])
            if needed[departure] > round(values[count]):
                by_same_demands = np.isin(self._riders.demand, self._riders.demand[riders])
                variables = self._riders.variable[by_same_demands & (self._departure == departure)]
                cuts.append(VehicleCut(variables, len(riders), count, int(needed[departure])))
        return cuts

    def _add_counts(self, model: LinearModel) -> tuple[Ints, Ints]:
        """The counts must hold their riders, and each demand that rides needs at least one.

        That row also counts other demands, if each of them all would need a vehicle of its own.
        """
        riders = self._riders
        departures = len(self._size_t)
        pairs, first, pair_of = np.unique(
            riders.demand * departures + self._departure, return_index=True, return_inverse=True
        )
        departure_of_pair = pairs % max(departures, 1)
        most_t = np.bincount(departure_of_pair, self._rest_t[first], departures)
        most = np.maximum(np.ceil(most_t / self._size_t), 1)
        counts = model.add_variables("vehicles", np.zeros(departures), most, label=self._label)

        may_fill = np.flatnonzero(most > 1)
        label = labels(self._label, may_fill)
        room = model.add_rows(
            "room in vehicles", len(may_fill), upper=TOLERANCE, is_limit=True, label=label
        )
        rides = most[self._departure] > 1
        row_of = np.searchsorted(may_fill, self._departure[rides])
        model.add_terms(room[row_of], riders.variable[rides], self._rest_t[rides])
        model.add_terms(room, counts[may_fill], -self._size_t[may_fill])
        label = labels(self._label, departure_of_pair)
        linking = model.add_rows("a vehicle for a rider", len(pairs), upper=0, label=label)
        model.add_terms(linking[pair_of], riders.variable)
        if not self._is_split:
            spare = 1 - (self._rest_t[first] - 2 * TOLERANCE) / self._size_t[departure_of_pair]
            pair, other = _unable_to_save(departure_of_pair, np.maximum(spare, 0.0))
            count = np.bincount(pair_of, minlength=len(pairs))
            others = np.argsort(pair_of, kind="stable")[
                ranges((count.cumsum() - count)[other], count[other])
            ]
            model.add_terms(np.repeat(linking[pair], count[other]), riders.variable[others])
        model.add_terms(linking, counts[departure_of_pair], -1)
        return counts, room

    def _taken(self, is_taken: Bools) -> dict[int, list[int]]:
        """By departure: the riders whose variables are marked."""
        riders_of: dict[int, list[int]] = {}
        for rider in np.flatnonzero(is_taken[self._riders.variable]).tolist():
            riders_of.setdefault(self._departure.item(rider), []).append(rider)
        return riders_of


def _unable_to_save(departure: Ints, spare: Floats) -> tuple[Ints, Ints]:
    """Each load, paired with each of the fullest others on its departure that cannot save with it.

    ``spare`` is the share of its last vehicle that each leaves empty. Loads save a vehicle together
    only if their shares add up to 1.
    """
    order = np.lexsort((spare, departure))
    first = np.searchsorted(departure[order], departure)
    total = spare.copy()
    pairs = []
    for rank in range(_MOST_IN_A_ROW):
        other = order[np.minimum(first + rank, len(order) - 1)]
        is_other = other != np.arange(len(order))
        is_there = (first + rank < len(order)) & (departure[other] == departure)
        total += np.where(is_there, spare[other] * is_other, 1.0)
        loads = np.flatnonzero(is_other & (total < 1 - 1e-9))
        pairs.append((loads, other[loads]))
    load, other = map(np.concatenate, zip(*pairs, strict=True))
    return load, other


def _is_shared(departure: Ints, demand: Ints) -> Bools:
    """By rider: whether another demand can take its departure too."""
    _, first, number = np.unique(departure, return_index=True, return_inverse=True)
    others = np.bincount(number, demand != demand[first][number], len(first))
    return others[number] > 0
