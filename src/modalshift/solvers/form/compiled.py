"""A problem, compiled into its parts."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

import numpy as np

from modalshift.model import Plan, Problem
from modalshift.model.index import Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.choices import Choices
from modalshift.solvers.form.order import cases_in_order, links_in_order, mode_ranks, shipment_ranks
from modalshift.solvers.form.parts import Capacity, Case, Demand, Investments, Limit, Load, Measure
from modalshift.solvers.form.resources import Resources
from modalshift.solvers.form.rules import RULES
from modalshift.solvers.form.steps import Step, StepNumbers

#: A route's links, and which departure it takes on each.
Legs = tuple[tuple[int, ...], tuple[int, ...]]
#: A case that cannot happen must still be served, and gets sensible routes at this weight.
_LEAST_WEIGHT = 1e-30


class Form:
    """The demands, resources and design choices of a problem.

    Only the parts are gathered at once. The tables that number them are made on first use, so a
    search for one route does no work in proportion to the network.

    Attributes
    ----------
    parts, capacities, limits, investments
        What the rules have declared: all of it, and then each kind.
    steps
        The numbers of the network's steps.
    """

    def __init__(self, problem: Problem, optima: Sequence[float] = ()) -> None:
        self.problem = problem
        self.network = problem.network
        self.optima = optima
        self.steps = StepNumbers(problem.network)
        self.parts = [part for rule in RULES for part in rule(problem, optima)]
        self.capacities = [part for part in self.parts if isinstance(part, Capacity)]
        self.limits = [part for part in self.parts if isinstance(part, Limit)]
        self.investments = [part for part in self.parts if isinstance(part, Investments)]

    def rules_beyond(self, known: Collection[str]) -> list[str]:
        """The names of the rules in force that are not among those that some code knows."""
        return list(dict.fromkeys(part.name for part in self.parts if part.name not in known))

    @property
    def is_one_route(self) -> bool:
        """Whether one search solves it: there is one route, and no limit but a hard one on CO2."""
        if not self.problem.is_single:
            return False
        return all(limit.measure is Measure.CO2 and limit.is_hard for limit in self.limits)

    @property
    def tells_services_apart(self) -> bool:
        """Whether a change between two services of one mode can cost or use anything."""
        if len(self.network.services) < 2:
            return False
        is_handling_counted = any(part.step is Step.HANDLING for part in self.parts)
        return is_handling_counted or self.network.charges_service_changes

    def charges_if_alone(self, tons: float) -> Floats:
        """By step: what a shipment that is alone must invest there; inf if it is too heavy.

        The links' own capacities are left out, as every search knows them.
        """
        by_kind = [(family.step, family.cost_by_place) for family in self.investments]
        for capacity in self.capacities:
            if not capacity.is_the_links_own:
                barred = np.where(tons > capacity.tons + TOLERANCE, math.inf, 0.0)
                by_kind.append((capacity.step, barred))
        if len(by_kind) == 1 and by_kind[0][0] is Step.TERMINAL:
            return by_kind[0][1]  # Even a copy would be work in proportion to the network.
        charges = np.zeros(self.steps.count)
        for kind, by_place in by_kind:
            self.steps.part(charges, kind)[:] += by_place
        return charges

    @cached_property
    def _case_order(self) -> list[int]:
        return cases_in_order(self.problem)

    @cached_property
    def cases(self) -> list[Case]:
        """The cases in their fixed order, each with its loads in theirs.

        In loads, demands and `resources`, a case's number is its position in this list. Only the
        ``limits`` as the rules declare them number the cases as the problem does.
        """
        problem = self.problem
        ranks = shipment_ranks(problem)
        first_places = list(itertools.accumulate(map(len, problem.members), initial=0))
        cases = []
        for number, given in enumerate(self._case_order):
            carried = zip(problem.cases[given].shipments, problem.members[given], strict=True)
            loads = [
                Load(number, shipment, member, place)
                for place, (shipment, member) in enumerate(carried, first_places[given])
            ]
            loads.sort(key=lambda load: ranks[load.number])
            cases.append(Case(problem.cases[given].policy, problem.probabilities[given], loads))
        return cases

    @cached_property
    def case_weights(self) -> Floats:
        """The weight of each case in the objective."""
        return np.maximum([case.probability for case in self.cases], _LEAST_WEIGHT)

    @cached_property
    def demand_factors(self) -> Floats:
        """What each case multiplies the shipments' tons by."""
        scenarios = self.problem.scenarios
        if not scenarios:
            return np.ones(1)
        return np.array([scenarios[given].demand_factor for given in self._case_order])

    @cached_property
    def link_order(self) -> Ints:
        """The positions of the links, in their fixed order."""
        return links_in_order(self.network, self.mode_ranks)

    @cached_property
    def mode_ranks(self) -> Ints:
        """For each mode, its place in their fixed order."""
        return mode_ranks(self.network)

    @cached_property
    def resources(self) -> Resources:
        """The rows. The limits are in the order of their cases."""
        number_of = {given: number for number, given in enumerate(self._case_order)}
        limits = [limit._replace(case=number_of[limit.case]) for limit in self.limits]
        limits.sort(key=lambda limit: limit.case)
        return Resources(limits, self.capacities, self.cases, self.steps)

    @cached_property
    def choices(self) -> Choices:
        """The variables beside the routes."""
        return Choices(self.investments, self.resources, self.case_weights, self.steps)

    def demands(self, fixed_routes: bool) -> list[Demand]:
        """A demand for each load or, with ``fixed_routes``, for all the loads of each shipment."""
        shipments = self.problem.shipments
        loads = [load for case in self.cases for load in case.loads]
        if not fixed_routes:
            return [Demand((load,), (load.case,), shipments[load.number].tons) for load in loads]
        loads_of = defaultdict[int, list[Load]](list)
        for load in loads:
            loads_of[load.number].append(load)
        return [
            Demand(tuple(same), tuple(load.case for load in same), shipments[number].tons)
            for number, same in loads_of.items()
        ]

    def plan(self, routes: Iterable[tuple[Load, Legs]]) -> Plan:
        """The plan that gives each load its route."""
        in_place = [legs for _, legs in sorted(routes, key=lambda pair: pair[0].route_number)]
        links = tuple(links for links, _ in in_place)
        repetitions = tuple(repetitions for _, repetitions in in_place)
        return Plan(links, None, repetitions if self.network.has_timetable else None)
