"""A problem, compiled into its parts."""

import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from modalshift.model import Network, Part, Plan, Problem, evaluate
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.choices import Choices
from modalshift.solvers.form.design import Design, stages_of
from modalshift.solvers.form.order import cases_in_order, links_in_order, mode_ranks, shipment_ranks
from modalshift.solvers.form.parts import (
    Capacity,
    Case,
    Counts,
    Demand,
    Group,
    Investments,
    Limit,
    Load,
    Measure,
    Room,
)
from modalshift.solvers.form.resources import Resources
from modalshift.solvers.form.rules import RULES
from modalshift.solvers.form.steps import Step, StepNumbers

#: A route's links, and which departure it takes on each.
Legs = tuple[tuple[int, ...], tuple[int, ...]]
#: Those of freight that is left behind.
NO_LEGS: Legs = ((), ())
_ByCase = TypeVar("_ByCase", Capacity, Counts)
#: A case that cannot happen must still be served, and gets sensible routes at this weight.
_LEAST_WEIGHT = 1e-30
#: The kinds of row that a search for one route takes.
_FOR_ONE_ROUTE = {Room.FIXED, Room.COUNTED, Measure.CO2, Measure.INVESTMENT}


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
    network
        The problem's own, for the cities, modes and links. Each case has its figures.
    parts, capacities, limits, investments, counts
        What the rules have declared: all of it, and then each kind.
    row_kinds
        The kinds of row that those can make. A special method says which kinds it takes.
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
        self.steps = StepNumbers(problem.network, problem.intervals)
        self.parts = [part for rule in RULES for part in rule(problem, optima)]
        self.capacities = [part for part in self.parts if isinstance(part, Capacity)]
        self.limits = [part for part in self.parts if isinstance(part, Limit)]
        self.investments = [part for part in self.parts if isinstance(part, Investments)]
        self.counts = [part for part in self.parts if isinstance(part, Counts)]
        self.row_kinds: set[Measure | Room] = {Room.FIXED, *(each.measure for each in self.limits)}
        if self.counts:
            self.row_kinds.add(Room.COUNTED)
        for family in self.investments:
            if family.above_t is not None:
                self.row_kinds.add(Room.EXPANDABLE)
            if len(stages_of(problem)) > 1 and family.cost.any():
                self.row_kinds.add(Measure.ORDER)
        door_mode = problem.policy.door_mode
        self.door = self.network.mode_number(door_mode) if door_mode else -1
        self.is_split = problem.policy.split and self._can_a_split_pay()

    def rules_beyond(self, known: Collection[str]) -> list[str]:
        """The names of the rules in force that are not among those that some code knows."""
        return list(dict.fromkeys(part.name for part in self.parts if part.name not in known))

    @property
    def is_one_route(self) -> bool:
        """Whether there is one route, and no limit but hard ones on CO2 and on the investments."""
        if not self.problem.is_single or self.is_split or self.problem.may_leave_behind:
            return False
        return self.row_kinds <= _FOR_ONE_ROUTE and all(limit.is_hard for limit in self.limits)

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
        return is_handling_counted or any(
            each.network.charges_service_changes for each in self.groups
        )

    def charges_if_alone(self, tons: float) -> Floats:
        """By step: what a shipment that is alone must invest there; inf if it cannot take it.

        The network's own capacities are left out, as every search knows them.
        """
        most_spent = self.most(Measure.INVESTMENT) if self.limits else math.inf
        by_kind = []
        for family in self.investments:
            prices = family.cost_by_place
            costs = prices if self.network.charges_investments else np.zeros_like(prices)
            if most_spent < math.inf:
                costs = np.where(prices > most_spent, math.inf, costs)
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
        if self.row_kinds - {Room.FIXED, Measure.INVESTMENT, Measure.ORDER}:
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
    def _stage_of(self) -> list[int]:
        """For each case in the problem's order, the latest stage at which things can be built."""
        stages = stages_of(self.problem)
        periods = map(self.problem.period_of, range(len(self.problem.cases)))
        return [bisect_right(stages, period) - 1 for period in periods]

    @cached_property
    def group_of(self) -> list[int]:
        """For each case in the problem's order, its group. The first group is that of the first."""
        parts_of: list[list[int]] = [[] for _ in self.problem.cases]
        for number, part in enumerate(self.parts):
            if isinstance(part, Capacity | Counts):
                for case in part.cases or ():
                    parts_of[case].append(number)
        numbers: dict[tuple[Network, int, tuple[int, ...]], int] = {}
        networks = [case.network for case in self.problem.cases]
        keys = zip(networks, self._stage_of, map(tuple, parts_of), strict=True)
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    @cached_property
    def groups(self) -> list[Group]:
        """The cases that have the same network, stage and parts share one."""
        groups = []
        for number in range(max(self.group_of) + 1):
            case = self.group_of.index(number)
            group = Group(
                network=self.problem.cases[case].network,
                capacities=_holding_in(case, self.capacities),
                counts=next(iter(_holding_in(case, self.counts)), None),
                stage=self._stage_of[case],
            )
            groups.append(group)
        return groups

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
            case = problem.cases[given]
            carried = zip(case.shipments, problem.members[given], strict=True)
            loads = [
                Load(number, shipment, member, place, case.network)
                for place, (shipment, member) in enumerate(carried, first_places[given])
            ]
            loads.sort(key=lambda load: ranks[load.number])
            cases.append(Case(case, problem.weights[given], loads, self.group_of[given]))
        return cases

    @cached_property
    def case_weights(self) -> Floats:
        """The weight of each case in the objective."""
        return np.maximum([case.weight for case in self.cases], _LEAST_WEIGHT)

    @cached_property
    def demand_factors(self) -> Floats:
        """What each case multiplies the shipments' tons by."""
        of_periods = [period.demand_factor for period in self.problem.periods] or [1.0]
        of_scenarios = [scenario.demand_factor for scenario in self.problem.scenarios] or [1.0]
        return np.outer(of_periods, of_scenarios).ravel()[self._case_order]

    @cached_property
    def link_order(self) -> Ints:
        """The positions of the links, in their fixed order."""
        return links_in_order(self.network, self.mode_ranks)

    @cached_property
    def repeats(self) -> Bools:
        """By link: whether it can have more than one repetition."""
        repeats: Bools = self.network.links["every_h"] > 0
        repeats[list(self.problem.scheduled_links)] = True
        return repeats

    @cached_property
    def mode_ranks(self) -> Ints:
        """For each mode, its place in their fixed order."""
        return mode_ranks(self.network)

    @cached_property
    def resources(self) -> Resources:
        """The rows. The limits are in the order of their cases."""
        number_of = {given: number for number, given in enumerate(self._case_order)}
        limits = [limit._replace(case=number_of[limit.case]) for limit in self.limits]
        limits += [Limit("order", Measure.ORDER, 0.0)] * len(self.design.order)
        limits.sort(key=lambda limit: limit.case)
        return Resources(limits, self.design, self.cases, self.groups, self.steps, self.is_split)

    @cached_property
    def design(self) -> Design:
        """The investments."""
        return Design(self.problem, self.investments, self.groups, self.steps)

    @cached_property
    def choices(self) -> Choices:
        """The variables beside the routes."""
        return Choices(self.design, self.resources, self.case_weights)

    def case_names(self, case: int) -> list[str]:
        """The names of the period and the scenario of one of the `cases`, as far as it has any."""
        return list(self.problem.labels[self._case_order[case]].values())

    def demands(self, fixed_routes: bool) -> list[Demand]:
        """A demand for each load or, with ``fixed_routes``, for a shipment's loads in a period."""
        loads_of = defaultdict[tuple[int, int], list[Load]](list)
        for number, case in enumerate(self.cases):
            together = self.problem.period_of(number) if fixed_routes else number
            for load in case.loads:
                loads_of[together, load.number].append(load)
        factors = self.demand_factors.tolist()
        demands = []
        for loads in loads_of.values():
            tons = loads[0].shipment.tons / factors[loads[0].case]
            demands.append(Demand(tuple(loads), tuple([load.case for load in loads]), tons))
        return demands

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
        plan = Plan(links, None, repetitions if self.problem.has_departures else None, parts)
        has_budgets = any(period.budget is not None for period in self.problem.periods)
        return self._with_periods(plan) if has_budgets else plan

    def _with_periods(self, plan: Plan) -> Plan:
        """The plan with a design of its own, if budgets have it build things before their need."""
        needed = evaluate(self.problem, plan).design
        built = self.choices.within_budgets(self.design.built_by(needed))
        design = tuple(self.design.timed_by(built, decision) for decision in needed)
        return plan if design == needed else replace(plan, design=design)


def _holding_in(case: int, parts: Sequence[_ByCase]) -> list[_ByCase]:
    return [part for part in parts if part.cases is None or case in part.cases]
