"""Price a plan and list the rules it breaks: Eqs 1-14 of the paper, on any network."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from modalshift.model.errors import InputError
from modalshift.model.network import Network
from modalshift.model.plan import Plan, require_route_count
from modalshift.model.problem import Problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import Trip, overload, price_trip

PARTS = ("transport", "transfer", "investment", "carbon", "window", "waiting")
#: An optimum is proven to one part in 1e9 of its gross cost, so a limit on regret allows two.
_REGRET_MARGIN = 2e-9


@dataclass(frozen=True, repr=False)
class Evaluation:
    """A plan's costs, emissions and broken rules.

    Attributes
    ----------
    trips
        Each shipment's route, priced. With scenarios, those of one follow those of another.
    investments
        The cities invested in.
    transport_cost, transfer_cost, investment_cost, carbon_cost, window_cost, waiting_cost
        The parts of `total_cost`. With scenarios, they are the expected ones.
    co2_kg
        The emissions, or the expected ones.
    violations
        A sentence for each rule that the plan breaks.
    problem
        What the plan was priced on.
    scenarios
        The evaluation of each scenario, in which it pays all the investment.
    """

    trips: tuple[Trip, ...]
    investments: tuple[str, ...]
    transport_cost: float
    transfer_cost: float
    investment_cost: float
    carbon_cost: float
    window_cost: float
    co2_kg: float
    violations: tuple[str, ...]
    waiting_cost: float
    problem: Problem = field(compare=False)
    scenarios: tuple["Evaluation", ...] = ()

    def __repr__(self) -> str:
        state = "valid" if self.feasible else f"{len(self.violations)} broken rule(s)"
        return f"<Evaluation: cost {self.total_cost:,.2f}, CO2 {self.co2_kg:,.1f} kg, {state}>"

    @property
    def untaxed_cost(self) -> float:
        """The total cost without that of carbon."""
        without_timing = self.transport_cost + self.transfer_cost + self.investment_cost
        return without_timing + self.window_cost + self.waiting_cost

    @property
    def total_cost(self) -> float:
        """Eq 1, plus any charges for waiting and for early and late arrival."""
        return self.untaxed_cost + self.carbon_cost

    @property
    def gross_cost(self) -> float:
        """The total cost before an allowance is credited. It is never negative.

        It is added up afresh, as adding a large credit back would lose its last digits.
        """
        if self.scenarios:
            return sum(probability * case.gross_cost for probability, case in self.cases)
        policy = self.problem.policy
        excess_kg = max(self.co2_kg - (policy.allowance_kg or 0.0), 0.0)
        return self.untaxed_cost + policy.carbon_rate * self.co2_kg + policy.excess_rate * excess_kg

    @property
    def cases(self) -> list[tuple[float, "Evaluation"]]:
        """Each scenario's probability and evaluation. Without scenarios, just this one."""
        return list(zip(self.problem.probabilities, self.scenarios or [self], strict=True))

    @property
    def time_h(self) -> float:
        """The last arrival."""
        return max((trip.time_h for trip in self.trips), default=0.0)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @cached_property
    def loads_t(self) -> dict[int, float]:
        """Tons on each link that is used, over all its departures; expected ones with scenarios."""
        loads = defaultdict[int, float](float)
        for probability, case in self.cases:
            for (link, _), tons in departure_loads(case.trips).items():
                loads[link] += probability * tons
        return dict(sorted(loads.items()))


class _Trips(NamedTuple):
    """The trips of one case, and the rules that they break each on its own."""

    trips: list[Trip]
    violations: list[str]


class _Design(NamedTuple):
    """What a plan builds, what that costs, and the rules that it breaks."""

    cities: tuple[str, ...]
    cost: float
    violations: tuple[str, ...]


def evaluate(problem: Problem, plan: Plan, optima: Sequence[float] = ()) -> Evaluation:
    """Price a plan, valid or not. A limit on regret needs the ``optima`` of the scenarios alone."""
    problem.check()
    plan = plan.on(problem.network)
    by_case = _price_trips(problem, plan)
    needed = {city for priced in by_case for trip in priced.trips for city in trip.terminals}
    design = _price_design(problem.network, needed, plan.investments)
    if not problem.scenarios:
        return _evaluate_case(problem, by_case[0], design)

    # The design is common to all scenarios, so its faults are listed once, and not in each.
    common_design = design._replace(violations=())
    cases = []
    for case, priced, limit in zip(
        problem.cases, by_case, cost_limits(problem, optima), strict=True
    ):
        evaluation = _evaluate_case(case, priced, common_design)
        if evaluation.total_cost > limit:
            regret = f"costs {evaluation.total_cost:,.2f}; the limit on regret allows {limit:,.2f}"
            evaluation = replace(evaluation, violations=(*evaluation.violations, regret))
        cases.append(evaluation)
    return _expectation(problem, cases, design)


def departure_loads(trips: Iterable[Trip]) -> dict[tuple[int, int], float]:
    """Tons on each (link, repetition) that is used."""
    loads = defaultdict[tuple[int, int], list[float]](list)
    for trip in trips:
        for departure in zip(trip.route, trip.repetitions, strict=True):
            loads[departure].append(trip.shipment.tons)
    # Sums that meet a limit are exact, so that their order cannot decide a plan's validity.
    return {departure: math.fsum(loads[departure]) for departure in sorted(loads)}


def cost_limits(problem: Problem, optima: Sequence[float]) -> list[float]:
    """The most that a plan may cost in each scenario; inf without a limit on regret."""
    share = problem.policy.max_regret
    if share is None:
        return [math.inf] * len(problem.cases)
    return [
        with_regret(optimum, share) + _REGRET_MARGIN * case.before_credit(optimum)
        for optimum, case in zip(optima, problem.cases, strict=True)
    ]


def with_regret(optimum: float, share: float) -> float:
    """A cost that passes an optimum by a share of its size. An allowance can make it negative."""
    return optimum + share * abs(optimum)


def _price_trips(problem: Problem, plan: Plan) -> list[_Trips]:
    require_route_count(len(plan.routes), sum(len(case.shipments) for case in problem.cases))
    if plan.repetitions and not plan.has_a_repetition_for_each_leg():
        raise InputError("the plan needs a repetition for each leg, or none at all")
    by_case = []
    place = 0
    for case in problem.cases:
        priced = _Trips(trips=[], violations=[])
        for shipment in case.shipments:
            repetitions = plan.repetitions[place] if plan.repetitions else None
            trip, broken = price_trip(
                problem.network, case.policy, shipment, plan.routes[place], repetitions
            )
            if broken and len(case.shipments) > 1:
                broken = [f"shipment {shipment.id}: {rule}" for rule in broken]
            priced.trips.append(trip)
            priced.violations.extend(broken)
            place += 1
        by_case.append(priced)
    return by_case


def _price_design(network: Network, needed: set[str], chosen: frozenset[str] | None) -> _Design:
    """Eqs 9 and 10. A plan that has not ``chosen`` its investments makes the ``needed`` ones."""
    invested = needed if chosen is None else chosen
    cities = []
    cost = 0.0
    violations = []
    for city in sorted(needed | invested, key=network.position.__getitem__):
        if city not in invested:
            violations.append(f"the transfer at {city} needs an investment")
            continue
        cities.append(city)
        terminal = network.terminals.get(city)
        if terminal is None or terminal.investment is None:
            violations.append(f"{city} offers no investment")
        else:
            cost += terminal.investment
    return _Design(tuple(cities), cost, tuple(violations))


def _evaluate_case(case: Problem, priced: _Trips, design: _Design) -> Evaluation:
    trips = priced.trips
    transport_cost = transfer_cost = window_cost = waiting_cost = 0.0
    for trip in trips:
        transport_cost += trip.transport_cost
        transfer_cost += trip.transfer_cost
        window_cost += trip.window_cost
        waiting_cost += trip.waiting_cost
    co2_kg = math.fsum([trip.co2_kg for trip in trips])
    shared = _broken_shared_limits(case, trips, co2_kg)
    return Evaluation(
        trips=tuple(trips),
        investments=design.cities,
        transport_cost=transport_cost,
        transfer_cost=transfer_cost,
        investment_cost=design.cost,
        carbon_cost=case.policy.carbon_cost(co2_kg),
        window_cost=window_cost,
        co2_kg=co2_kg,
        violations=(*priced.violations, *design.violations, *shared),
        waiting_cost=waiting_cost,
        problem=case,
    )


def _broken_shared_limits(case: Problem, trips: Sequence[Trip], co2_kg: float) -> Iterator[str]:
    """The limits that the trips of one case break together."""
    network = case.network
    if len(trips) > 1:  # A trip that is too heavy alone has been told so.
        for (link, repetition), tons in departure_loads(trips).items():
            if tons > network.links["capacity_t"][link] + TOLERANCE:
                yield overload(network, link, tons, repetition)
    cap_kg = case.policy.co2_cap_kg
    if cap_kg is not None and co2_kg > cap_kg + TOLERANCE:
        yield f"emits {co2_kg:,.1f} kg of CO2; the cap is {cap_kg:,.1f} kg"


def _expectation(problem: Problem, cases: Sequence[Evaluation], design: _Design) -> Evaluation:
    """The evaluation of all scenarios together."""

    def expected(figure: str) -> float:
        weighted = zip(problem.probabilities, cases, strict=True)
        return math.fsum(probability * getattr(case, figure) for probability, case in weighted)

    violations = []
    for scenario, case in zip(problem.scenarios, cases, strict=True):
        violations += [f"scenario {scenario.name}: {rule}" for rule in case.violations]
    violations += design.violations
    if problem.policy.fixed_routes:
        violations += _unfixed_routes(problem, cases)
    return Evaluation(
        trips=tuple(trip for case in cases for trip in case.trips),
        investments=design.cities,
        transport_cost=expected("transport_cost"),
        transfer_cost=expected("transfer_cost"),
        investment_cost=design.cost,
        carbon_cost=expected("carbon_cost"),
        window_cost=expected("window_cost"),
        co2_kg=expected("co2_kg"),
        violations=tuple(violations),
        waiting_cost=expected("waiting_cost"),
        problem=problem,
        scenarios=tuple(cases),
    )


def _unfixed_routes(problem: Problem, cases: Sequence[Evaluation]) -> Iterator[str]:
    routes_of = defaultdict[int, set[tuple[int, ...]]](set)
    for members, case in zip(problem.members, cases, strict=True):
        for shipment, trip in zip(members, case.trips, strict=True):
            routes_of[shipment].add(trip.route)
    for shipment, routes in routes_of.items():
        if len(routes) > 1:
            name = problem.shipments[shipment].id
            yield f"shipment {name} does not keep its route in every scenario"
