"""Rule out a plan that breaks a limit by a hair, and with it those that must break it too."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modalshift.model import Evaluation, Trip
from modalshift.model.index import Floats, Ints
from modalshift.model.trip import price_trip
from modalshift.solvers.form.choices import Choices
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.parts import Measure, Room
from modalshift.solvers.form.steps import Step
from modalshift.solvers.milp.linear import Cut
from modalshift.solvers.milp.proof import fewest_over
from modalshift.solvers.milp.routing import StepVariables
from modalshift.solvers.milp.shares import Move


class Taken(NamedTuple):
    """A trip's variables: one for each of its ``legs``, and all departures of its ``links``.

    ``handling`` has those by which its load is handled, on any route. The paper's formulation has
    none, and takes no terminal with a capacity.
    """

    legs: Ints
    links: Ints
    handling: StepVariables | None = None

    @property
    def as_it_is(self) -> Cut:
        """Rules out this route with these departures."""
        return Cut(self.legs, len(self.legs))

    @property
    def at_any_time(self) -> Cut:
        """Rules out this route, whichever departures it takes."""
        return Cut(self.links, len(self.legs))


def budget_cuts(choices: Choices, investments: Ints, values: Floats) -> list[Move]:
    """A cut for each budget that a solution's investments pass. If none, they are remembered."""
    built = values[investments] > 0.5
    choices.remember(built)
    cuts = []
    for spending in choices.overspent(built):
        rising = investments[~built & (spending < 0)]
        falling = investments[built & (spending > 0)]
        cuts.append(Move(rising, falling, values.round(), upper=np.ones(len(values))))
    return cuts


def cuts_for(form: Form, evaluation: Evaluation, taken: Sequence[Taken]) -> list[Cut]:
    """For each rule that a plan breaks, a few of its variables that break it by themselves.

    If there are none, the one cut rules out just this plan.
    """
    cuts = [] if evaluation.feasible else _Culprits(form, evaluation.trips, taken).cuts()
    return cuts or [Cut.together([variables.as_it_is for variables in taken])]


class _Culprits:
    """An invalid plan's trips and their variables, both by their place in the plan."""

    def __init__(self, form: Form, trips: Sequence[Trip], taken: Sequence[Taken]) -> None:
        self._form = form
        self._trips = trips
        self._taken = taken
        self._case_at = {load.route_number: case for case in form.cases for load in case.loads}

    def cuts(self) -> list[Cut]:
        """A cut for each trip that breaks a rule alone, and for each resource that is passed."""
        form = self._form
        cuts = []
        uses = defaultdict[int, list[tuple[int, float]]](list)
        for case in form.cases:
            for load in case.loads:
                trip = self._trips[load.route_number]
                # Its vehicles are counted among the choices, so it is priced without them.
                trip, broken = price_trip(case.problem, trip.shipment, trip.route, trip.repetitions)
                if broken:
                    cuts.append(self._taken[load.route_number].as_it_is)
                cost = trip.cost(case.policy.carbon_rate)
                for row, amount in form.resources.used_by(load.case, trip, cost):
                    uses[row].append((load.route_number, amount))

        used = {row: math.fsum(amount for _, amount in pairs) for row, pairs in uses.items()}
        needed = [number for needs in self._needs() for number in needs]
        for row in form.choices.passed_rows(form.choices.least_values(needed, used), used):
            cuts.append(self._cut_for(row, uses[row]))
        return cuts

    def _needs(self) -> list[set[int]]:
        """By trip: the investments that open its steps."""
        groups = [self._case_at[place].group for place in range(len(self._trips))]
        return list(map(set, map(self._form.design.needed_for, self._trips, groups)))

    def _cut_for(self, row: int, uses: list[tuple[int, float]]) -> Cut:
        resources = self._form.resources
        limit = resources.limits[row] if row < len(resources.limits) else None
        if limit and limit.measure in (Measure.INVESTMENT, Measure.GROSS_COST):
            if limit.measure is Measure.INVESTMENT or Room.EXPANDABLE in self._form.row_kinds:
                return Cut.together([variables.as_it_is for variables in self._taken])
            places = [place for place, _ in uses]
            as_dear = [self._as_dear(place) for place in places]
            return Cut.together(as_dear + self._investors(besides=places))

        places = fewest_over(uses, resources.amounts[row])
        if not places:  # It is their vehicles that take them over the limit.
            return Cut.together([self._taken[place].as_it_is for place, _ in uses])
        if limit is None:
            step = resources.capacity_rows(np.array([row])).step.item()
            link = step - self._form.steps.first(Step.LINK)
            if link >= 0:  # These loads do not fit on that departure, whatever else they do.
                legs = [self._taken[i].legs[self._trips[i].route.index(link)] for i in places]
                return Cut(np.array(legs), len(legs))
            city = step - self._form.steps.first(Step.HANDLING)
            if city >= 0:  # Nor can that city handle them all, on whatever routes.
                steps = filter(None, (self._taken[place].handling for place in places))
                there = [variables[cities == city] for variables, cities, _ in steps]
                return Cut(np.concatenate(there), len(places))
        return Cut.together([self._taken[place].at_any_time for place in places])

    def _as_dear(self, place: int) -> Cut:
        """A trip with every choice of departures, if none of those can make it cheaper."""
        trip = self._trips[place]
        if Room.COUNTED in self._form.row_kinds:  # Another departure may have room to spare.
            return self._taken[place].as_it_is
        case = self._case_at[place]
        soonest, _ = price_trip(case.problem, trip.shipment, trip.route)
        # Arriving later adds to the waiting, and to any lateness.
        least_cost = soonest.waiting_cost + soonest.time_cost
        if soonest.time_h >= trip.shipment.earliest_h:
            least_cost += soonest.window_cost
        if trip.window_cost + trip.waiting_cost + trip.time_cost <= least_cost:
            return self._taken[place].at_any_time
        return self._taken[place].as_it_is

    def _investors(self, besides: list[int]) -> list[Cut]:
        """A trip for each investment that the plan needs, and the trips at some places do not."""
        needed_for = self._needs()
        covered = set[int]().union(*(needed_for[place] for place in besides))
        investors = []
        for needed, variables in zip(needed_for, self._taken, strict=True):
            if not needed <= covered:
                covered |= needed
                investors.append(variables.at_any_time)
        return investors
