"""Price a plan and list the rules it breaks: Eqs 1-14 of the paper, on any network."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from modalshift.model.design import KINDS, TERMINAL, Decision, in_order, needed_by
from modalshift.model.errors import InputError, require_within
from modalshift.model.evaluation import COST_FIELDS, Evaluation
from modalshift.model.network import Network
from modalshift.model.plan import Plan
from modalshift.model.problem import Problem
from modalshift.model.shipment import Shipment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import (
    Trip,
    VehicleShare,
    capacity_loads,
    departure_loads,
    handling_loads,
    overload,
    price_trip,
    terminal_overload,
)
from modalshift.model.vehicles import Fleet, Run, runs_for

#: An optimum is proven to one part in 1e9 of its gross cost, so a limit on regret allows two.
_REGRET_MARGIN = 2e-9
#: The parts of a very heavy shipment may miss its weight by this share, for rounding.
_ROUNDING = 1e-14
_COSTS_OF_A_TRIP = [each.name for each in fields(Trip) if each.name in COST_FIELDS]


class _Trips(NamedTuple):
    """The trips of one case, their shipments' positions, and the rules that they break alone."""

    trips: list[Trip]
    numbers: list[int]
    violations: list[str]


class _Design(NamedTuple):
    """What a plan builds, what that adds to each part of the cost, and the rules that it breaks."""

    decisions: tuple[Decision, ...]
    costs: dict[str, float]
    violations: tuple[str, ...]


def evaluate(problem: Problem, plan: Plan, optima: Sequence[float] = ()) -> Evaluation:
    """Price a plan, valid or not. A limit on regret needs the ``optima`` of the scenarios alone."""
    problem.check()
    plan = plan.on(problem.network)
    by_case = _price_trips(problem, plan)
    design = _price_design(problem, by_case, plan.design)
    if not problem.periods:
        return _evaluate_year(problem, by_case, design, optima)
    years = []
    for period, year in enumerate(problem.by_period):
        standing = tuple(each for each in design.decisions if each.period <= period)
        paid_for = _Design(standing, dict.fromkeys(design.costs, 0.0), violations=())
        first = period * len(year.cases)
        years.append(_evaluate_year(year, by_case[first : first + len(year.cases)], paid_for))
    return replace(_together(problem, years, design), periods=tuple(years))


def _evaluate_year(
    problem: Problem, by_case: Sequence[_Trips], design: _Design, optima: Sequence[float] = ()
) -> Evaluation:
    """A problem without periods."""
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
    expected = _together(problem, cases, design)
    violations = expected.violations
    if problem.policy.fixed_routes:
        violations += tuple(_unfixed_routes(expected))
    return replace(expected, scenarios=tuple(cases), violations=violations)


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
    for what, by_leg in (("a repetition", plan.repetitions), ("a depart_h", plan.depart_h)):
        if by_leg and not plan.has_one_for_each_leg(by_leg):
            raise InputError(f"the plan needs {what} for each leg, or none at all")
    parts_of = iter(plan.parts_by_shipment(sum(len(case.shipments) for case in problem.cases)))
    by_case = []
    for case in problem.cases:
        priced = _Trips(trips=[], numbers=[], violations=[])
        for number, shipment in enumerate(case.shipments):
            parts = next(parts_of)
            violations = []
            if plan.parts:
                violations = _broken_by_parts(case, shipment, [tons for _, tons in parts])
            for place, tons in parts:
                repetitions = plan.repetitions[place] if plan.repetitions else None
                depart_h = plan.depart_h[place] if plan.depart_h else None
                route = plan.routes[place]
                trip, broken = price_trip(case, shipment, route, repetitions, tons, depart_h)
                priced.trips.append(trip)
                priced.numbers.append(number)
                violations += broken
            if violations and len(case.shipments) > 1:
                violations = [f"shipment {shipment.id}: {rule}" for rule in violations]
            priced.violations.extend(violations)
        by_case.append(priced)
    return by_case


def _broken_by_parts(case: Problem, shipment: Shipment, tons: Sequence[float | None]) -> list[str]:
    """The rules that the parts of one shipment break by their number and their weights."""
    violations = []
    if len(tons) > 1 and not case.policy.split:
        violations.append(f"is divided over {len(tons)} routes, which needs --split")
    carried = math.fsum(part or 0.0 for part in tons)
    if abs(carried - shipment.tons) > max(TOLERANCE, _ROUNDING * shipment.tons):
        unit = case.network.load_unit
        violations.append(f"its parts carry {carried:,.13g} of its {shipment.tons:,.13g} {unit}")
    return violations


def _price_design(
    problem: Problem, by_case: Sequence[_Trips], chosen: tuple[Decision, ...] | None
) -> _Design:
    """What is ``chosen``, and what the trips need, which is built when they first do.

    A plan that chooses must choose its terminals.
    """
    network = problem.network
    first_needed: dict[tuple[str, str | int], int] = {}
    for number, (case, priced) in enumerate(zip(problem.cases, by_case, strict=True)):
        for thing in needed_by(case.network, priced.trips):
            first_needed.setdefault(thing, problem.period_of(number))
    decisions = {thing: Decision(*thing, period) for thing, period in first_needed.items()}
    given = {(decision.kind, decision.place): decision for decision in chosen or ()}
    require_within(
        "a period", [each.period for each in given.values()], 0, len(problem.discounts) - 1
    )

    built = []
    costs = {kind.cost_part: 0.0 for kind in KINDS.values()}
    violations = []
    for decision in in_order(network, (decisions | given).values()):
        thing = decision.kind, decision.place
        if decision.kind == TERMINAL and chosen is not None and thing not in given:
            violations.append(f"the transfer at {decision.place} needs an investment")
            continue
        built.append(decision)
        if decision.period > first_needed.get(thing, decision.period):
            needed_in = problem.periods[first_needed[thing]].name
            violations.append(f"{decision.name(network)} is needed in {needed_in}, and built later")
        price = decision.price(network)
        if price is None:
            violations.append(f"{decision.name(network)} offers no investment")
        elif network.charges_investments:
            costs[KINDS[decision.kind].cost_part] += problem.discounts[decision.period] * price
    return _Design(tuple(built), costs, (*violations, *broken_budgets(problem, built)))


def budgets_of(problem: Problem) -> dict[int | None, float]:
    """The budget of each period that has one, by its position. That of all together is at None."""
    budgets: dict[int | None, float | None] = {None: problem.policy.budget}
    budgets |= {number: period.budget for number, period in enumerate(problem.periods)}
    return {period: budget for period, budget in budgets.items() if budget is not None}


def spent_in(period: int | None, network: Network, design: Sequence[Decision]) -> float:
    """What a design invests in a period or, for None, in all."""
    made = [decision for decision in design if period in (None, decision.period)]
    return math.fsum(decision.price(network) or 0.0 for decision in made)


def broken_budgets(problem: Problem, design: Sequence[Decision]) -> Iterator[str]:
    """A sentence for each budget that a design passes."""
    for period, budget in budgets_of(problem).items():
        spent = spent_in(period, problem.network, design)
        if spent > budget + TOLERANCE:
            when = "" if period is None else f" in {problem.periods[period].name}"
            yield f"invests {spent:,.2f}{when}; the budget is {budget:,.2f}"


def _evaluate_case(case: Problem, priced: _Trips, design: _Design) -> Evaluation:
    trips = priced.trips
    costs: dict[str, Any] = {
        part: sum([getattr(trip, part) for trip in trips], 0.0) for part in _COSTS_OF_A_TRIP
    }
    emissions = [trip.co2_kg for trip in trips]
    runs: tuple[Run, ...] = ()
    if case.fleet:
        runs = _runs(case, case.fleet, trips)
        emissions += [run.co2_kg for run in runs]
        trips = _sharing_vehicles(trips, runs)
    co2_kg = math.fsum(emissions)
    shared = _broken_shared_limits(case, trips, co2_kg)
    return Evaluation(
        trips=tuple(trips),
        design=design.decisions,
        co2_kg=co2_kg,
        violations=(*priced.violations, *design.violations, *shared),
        problem=case,
        carbon_cost=case.policy.carbon_cost(co2_kg),
        vehicle_cost=math.fsum([run.cost for run in runs]),
        runs=runs,
        shipment_numbers=tuple(priced.numbers),
        **costs | design.costs,
    )


def _runs(case: Problem, fleet: Fleet, trips: Sequence[Trip]) -> tuple[Run, ...]:
    """The vehicles of each departure that the trips take."""
    moments: dict[tuple[int, int], float] = {}
    if case.scheduled_links and not case.intervals:
        moments = _number_moments(case, trips)
    runs = runs_for(fleet, departure_loads(trips))
    return tuple(run._replace(depart_h=moments.get((run.link, run.repetition))) for run in runs)


def _number_moments(case: Problem, trips: Sequence[Trip]) -> dict[tuple[int, int], float]:
    """Give scheduled legs that leave together one repetition, in place. Returns its moment."""
    legs = []
    for number, trip in enumerate(trips):
        for place, departure in trip.departures.items():
            if trip.route[place] in case.scheduled_links:
                legs.append((departure.time_h, number, place))
    last_on: dict[int, int] = {}  # By link: its latest repetition so far.
    moments: dict[tuple[int, int], float] = {}
    for time_h, number, place in sorted(legs):
        link = trips[number].route[place]
        if link not in last_on or time_h > moments[link, last_on[link]] + TOLERANCE:
            last_on[link] = last_on.get(link, -1) + 1
            moments[link, last_on[link]] = time_h
        departures = trips[number].departures
        departures[place] = departures[place]._replace(repetition=last_on[link])
    return moments


def _sharing_vehicles(trips: Sequence[Trip], runs: Sequence[Run]) -> list[Trip]:
    """The trips, each with its share by weight of the vehicles that it travels in."""
    run_on = {(run.link, run.repetition): run for run in runs}
    sharing = []
    for trip in trips:
        shares = []
        for departure in zip(trip.route, trip.repetitions, strict=True):
            if run := run_on.get(departure):
                share = trip.tons / run.tons
                shares.append(VehicleShare(share * run.cost, share * run.co2_kg))
            else:
                shares.append(VehicleShare())
        sharing.append(trip.with_vehicles(shares))
    return sharing


def _broken_shared_limits(case: Problem, trips: Sequence[Trip], co2_kg: float) -> Iterator[str]:
    """The limits that the trips of one case break together."""
    network = case.network
    if len(trips) > 1 or case.policy.split:  # A whole shipment that is too heavy has been told so.
        for (link, repetition), tons in capacity_loads(case, trips).items():
            if tons > network.links["capacity_t"][link] + TOLERANCE:
                yield overload(network, link, tons, repetition)
        if network.has_terminal_capacities:
            for city, tons in handling_loads(trips).items():
                if tons > network.index.capacity_t[network.position[city]] + TOLERANCE:
                    yield terminal_overload(network, city, tons)
    cap_kg = case.policy.co2_cap_kg
    if cap_kg is not None and co2_kg > cap_kg + TOLERANCE:
        yield f"emits {co2_kg:,.1f} kg of CO2; the cap is {cap_kg:,.1f} kg"


def _together(problem: Problem, parts: Sequence[Evaluation], design: _Design) -> Evaluation:
    """The sum over a problem's periods or, if it has none, the expectation over its scenarios."""
    weights = times = problem.probabilities
    names = [f"scenario {scenario.name}" for scenario in problem.scenarios]
    if problem.periods:
        weights = problem.annuities
        times = [period.years for period in problem.periods]
        names = [f"period {period.name}" for period in problem.periods]

    def total(figure: str, weights: Sequence[float]) -> float:
        weighted = zip(weights, parts, strict=True)
        return math.fsum(weight * getattr(part, figure) for weight, part in weighted)

    violations = []
    for name, part in zip(names, parts, strict=True):
        violations += [f"{name}: {rule}" for rule in part.violations]
    cases = [case for part in parts for case in part.scenarios or [part]]
    numbers = []
    for members, case in zip(problem.members, cases, strict=True):
        numbers += [members[number] for number in case.shipment_numbers]
    costs: dict[str, Any] = {part: total(part, weights) for part in COST_FIELDS}
    return Evaluation(
        trips=tuple(trip for case in cases for trip in case.trips),
        design=design.decisions,
        co2_kg=total("co2_kg", times),
        violations=(*violations, *design.violations),
        problem=problem,
        shipment_numbers=tuple(numbers),
        **costs | design.costs,
    )


def _unfixed_routes(expected: Evaluation) -> Iterator[str]:
    routes_of = defaultdict[int, set[tuple[int, ...]]](set)
    for shipment, trip in zip(expected.shipment_numbers, expected.trips, strict=True):
        routes_of[shipment].add(trip.route)
    for shipment, routes in routes_of.items():
        if len(routes) > 1:
            name = expected.problem.shipments[shipment].id
            yield f"shipment {name} does not keep its route in every scenario"
