"""A problem, compiled into its parts."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modalshift.model import Part, Plan, Problem
from modalshift.model.index import Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.vehicles import Fleet
from modalshift.solvers.form.choices import Choices, Terms
from modalshift.solvers.form.departures import Departures
from modalshift.solvers.form.gates import gates_of
from modalshift.solvers.form.order import cases_in_order, links_in_order, mode_ranks, shipment_ranks
from modalshift.solvers.form.parts import (
    Capacity,
    Case,
    Demand,
    Investments,
    Limit,
    Load,
    Measure,
)
from modalshift.solvers.form.resources import Resources
from modalshift.solvers.form.rules import RULES
from modalshift.solvers.form.steps import Step, StepNumbers

#: A route's links, and which departure it takes on each.
Legs = tuple[tuple[int, ...], tuple[int, ...]]
#: A case that cannot happen must still be served, and gets sensible routes at this weight.
_LEAST_WEIGHT = 1e-30


class Route(NamedTuple):
    """The legs that a share of a load takes."""

    load: Load
    legs: Legs
    share: float = 1.0


class Form:
    """The demands, resources and design choices of a problem.

    Only the parts are gathered at once. The tables that number them are made on first use, so a
    search for one route does no work in proportion to the network.

    Attributes
    ----------
    parts, capacities, limits, investments
        What the rules have declared: all of it, and then each kind.
    fleet
        The vehicles that a rule has declared, if any.
    door
        The position of the door mode, or -1.
    is_split
        Whether shipments are split. They stay whole where that could save nothing.
    steps
        The numbers of the network's steps.
    """

    def __init__(self, problem: Problem, optima: Sequence[float] = ()) -> None:
        self.problem = problem
        self.network = problem.network
        self.optima = optima
        self.steps = StepNumbers(problem.network)
        self.parts = [part for rule in RULES for part in rule(problem, optima)]
        self.capacities: list[Capacity] = []
        self.limits: list[Limit] = []
        self.investments: list[Investments] = []
        self.fleet: Fleet | None = None
        for part in self.parts:
            if isinstance(part, Capacity):
                self.capacities.append(part)
            elif isinstance(part, Limit):
                self.limits.append(part)
            elif isinstance(part, Investments):
                self.investments.append(part)
            else:
                self.fleet = part.fleet
        door_mode = problem.policy.door_mode
        self.door = self.network.mode_number(door_mode) if door_mode else -1
        self.is_split = problem.policy.split and self._can_a_split_pay()

    def rules_beyond(self, known: Collection[str]) -> list[str]:
        """The names of the rules in force that are not among those that some code knows."""
        return list(dict.fromkeys(part.name for part in self.parts if part.name not in known))

    @property
    def is_one_route(self) -> bool:
        """Whether there is one route, and no limit but hard ones on CO2 and on the investments."""
        if not self.problem.is_single or self.is_split:
            return False
        measures = (Measure.CO2, Measure.INVESTMENT)
        return all(limit.measure in measures and limit.is_hard for limit in self.limits)

    def most(self, measure: Measure) -> float:
        """The lowest hard limit on a measure, in any case; inf if there is none."""
        hard = [limit for limit in self.limits if limit.measure is measure and limit.is_hard]
        return min([limit.amount for limit in hard], default=math.inf)

    @property
    def tells_services_apart(self) -> bool:
        """Whether a change between two services of one mode can cost or use anything."""
        if len(self.network.services) < 2:
            return False
        is_handling_counted = any(part.step is Step.HANDLING for part in self.parts)
        return is_handling_counted or self.network.charges_service_changes

    def charges_if_alone(self, tons: float) -> Floats:
        """By step: what a shipment that is alone must invest there; inf if it cannot take it.

        The network's own capacities are left out, as every search knows them.
        """
        budget = self.most(Measure.INVESTMENT) if self.limits else math.inf
        by_kind = []
        for family in self.investments:
            prices = family.cost_by_place
            costs = prices if self.network.charges_investments else np.zeros_like(prices)
            if budget < math.inf:
                costs = np.where(prices > budget, math.inf, costs)
            by_kind.append((family.step, costs))
        for capacity in self.capacities:
            if not capacity.is_the_networks_own:
                barred = np.where(tons > capacity.tons + TOLERANCE, math.inf, 0.0)
                by_kind.append((capacity.step, barred))
        if len(by_kind) == 1 and by_kind[0][0] is Step.TERMINAL:
            return by_kind[0][1]  # Even a copy would be work in proportion to the network.
        charges = np.zeros(self.steps.count)
        for kind, by_place in by_kind:
            self.steps.part(charges, kind)[:] += by_place
        return charges

    def _can_a_split_pay(self) -> bool:
        """Without vehicles, capacities or limits on routes, each shipment has one best route."""
        if self.fleet or any(limit.measure is not Measure.INVESTMENT for limit in self.limits):
            return True
        all_tons = max(math.fsum(s.tons for s in case.shipments) for case in self.problem.cases)
        return any(
            np.any((capacity.tons > 0) & (capacity.tons + TOLERANCE < all_tons))
            for capacity in self.capacities
        )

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
        return Resources(limits, self.capacities, self.cases, self.steps, self.fleet, self.is_split)

    @cached_property
    def choices(self) -> Choices:
        """The variables beside the routes."""
        return Choices(
            families=self.investments,
            resources=self.resources,
            departures=Departures(self.resources, self.cases, self.steps),
            case_weights=self.case_weights,
            steps=self.steps,
            charges_investments=self.network.charges_investments,
        )

    @cached_property
    def gates(self) -> Ints:
        """By step: the investment without which its capacity is of no use, or -1."""
        if self.resources.has_capacities and self.choices.investments:
            return gates_of(self.problem, self.steps, self.choices.needed_by)
        return np.full(self.steps.count, -1)

    def gated_rows(self) -> tuple[Floats, Terms]:
        """The resources' amounts without any investment, and the terms that add the rest."""
        resources = self.resources
        amounts = np.array(resources.amounts)
        rows = np.arange(len(resources.limits), len(resources))
        gates = self.gates[resources.capacity_rows(rows).step]
        is_gated = (gates >= 0) & (amounts[rows] > TOLERANCE)
        rows = rows[is_gated]
        terms = Terms(rows, gates[is_gated], TOLERANCE - amounts[rows])
        amounts[rows] = TOLERANCE
        return amounts, terms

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

    def plan(self, routes: Iterable[Route]) -> Plan:
        """The plan that has these routes. The parts of a shipment stand largest first."""
        in_place = sorted(routes, key=lambda route: (route.load.route_number, -route.share))
        links = tuple(route.legs[0] for route in in_place)
        repetitions = tuple(route.legs[1] for route in in_place)
        parts = None
        if any(route.share != 1 for route in in_place):
            parts = tuple(
                Part(load.route_number, share * load.shipment.tons) for load, _, share in in_place
            )
        return Plan(links, None, repetitions if self.network.has_timetable else None, parts)
