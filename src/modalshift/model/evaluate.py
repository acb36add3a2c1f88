"""Price a plan and list the rules it breaks: Eqs 1-14 of the paper, on any network."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from modalshift.model.errors import InputError
from modalshift.model.evaluation import Evaluation, departure_loads, handling_loads
from modalshift.model.journey import overload, price_trip, terminal_overload
from modalshift.model.network import Network
from modalshift.model.plan import Plan
from modalshift.model.problem import Problem
from modalshift.model.shipment import Shipment
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import Trip, VehicleShare
from modalshift.model.vehicles import Run, runs_for

#: An optimum is proven to one part in 1e9 of its gross cost, so a limit on regret allows two.
_REGRET_MARGIN = 2e-9
#: The parts of a very heavy shipment may miss its weight by this share, for rounding.
_ROUNDING = 1e-14


class _Trips(NamedTuple):
    """The trips of one case, their shipments' positions, and the rules that they break alone."""

    trips: list[Trip]
    numbers: list[int]
    violations: list[str]


class _Design(NamedTuple):
    """What a plan builds, what that costs, and the rules that it breaks."""

    cities: tuple[str, ...]
    terminal_cost: float
    links: tuple[int, ...]
    link_cost: float
    violations: tuple[str, ...]


def evaluate(problem: Problem, plan: Plan, optima: Sequence[float] = ()) -> Evaluation:
    """Price a plan, valid or not. A limit on regret needs the ``optima`` of the scenarios alone."""
    problem.check()
    plan = plan.on(problem.network)
    by_case = _price_trips(problem, plan)
    trips = [trip for priced in by_case for trip in priced.trips]
    design = _price_design(problem, trips, plan.investments)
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
    if plan.repetitions and not plan.has_a_repetition_for_each_leg():
        raise InputError("the plan needs a repetition for each leg, or none at all")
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
                trip, broken = price_trip(
                    problem.network, case.policy, shipment, plan.routes[place], repetitions, tons
                )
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
    problem: Problem, trips: Sequence[Trip], chosen: frozenset[str] | None
) -> _Design:
    """Eqs 9 and 10, new links and the budget. Terminals are built as needed, unless ``chosen``."""
    network = problem.network
    needed = {city for trip in trips for city in trip.terminals}
    invested = needed if chosen is None else chosen
    cities = []
    terminal_prices = []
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
            terminal_prices.append(terminal.investment)

    links = _links_to_build(network, trips)
    link_prices = [network.links["investment"].item(link) for link in links]
    budget = problem.policy.budget
    spent = math.fsum(terminal_prices + link_prices)
    if budget is not None and spent > budget + TOLERANCE:
        violations.append(f"invests {spent:,.2f}; the budget is {budget:,.2f}")
    is_charged = network.charges_investments
    return _Design(
        cities=tuple(cities),
        terminal_cost=sum(terminal_prices, 0.0) if is_charged else 0.0,
        links=links,
        link_cost=sum(link_prices, 0.0) if is_charged else 0.0,
        violations=tuple(violations),
    )


def _links_to_build(network: Network, trips: Sequence[Trip]) -> tuple[int, ...]:
    new_links = network.new_links
    if not new_links:
        return ()
    used = {link for trip in trips for link in trip.route}
    return tuple(sorted({new_links[link] for link in used & new_links.keys()}))


def _evaluate_case(case: Problem, priced: _Trips, design: _Design) -> Evaluation:
    trips = priced.trips
    transport_cost = transfer_cost = window_cost = waiting_cost = time_cost = 0.0
    for trip in trips:
        transport_cost += trip.transport_cost
        transfer_cost += trip.transfer_cost
        window_cost += trip.window_cost
        waiting_cost += trip.waiting_cost
        time_cost += trip.time_cost
    emissions = [trip.co2_kg for trip in trips]
    runs: tuple[Run, ...] = ()
    vehicle_cost = 0.0
    if case.network.fleet:
        runs = runs_for(case.network.fleet, departure_loads(trips))
        vehicle_cost = math.fsum([run.cost for run in runs])
        emissions += [run.co2_kg for run in runs]
        trips = _sharing_vehicles(trips, runs)
    co2_kg = math.fsum(emissions)
    shared = _broken_shared_limits(case, trips, co2_kg)
    return Evaluation(
        trips=tuple(trips),
        investments=design.cities,
        transport_cost=transport_cost,
        transfer_cost=transfer_cost,
        investment_cost=design.terminal_cost,
        carbon_cost=case.policy.carbon_cost(co2_kg),
        window_cost=window_cost,
        co2_kg=co2_kg,
        violations=(*priced.violations, *design.violations, *shared),
        waiting_cost=waiting_cost,
        problem=case,
        built_links=design.links,
        link_investment_cost=design.link_cost,
        vehicle_cost=vehicle_cost,
        time_cost=time_cost,
        runs=runs,
        shipment_numbers=tuple(priced.numbers),
    )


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
        for (link, repetition), tons in departure_loads(trips).items():
            if tons > network.links["capacity_t"][link] + TOLERANCE:
                yield overload(network, link, tons, repetition)
        if network.has_terminal_capacities:
            for city, tons in handling_loads(trips).items():
                if tons > network.index.capacity_t[network.position[city]] + TOLERANCE:
                    yield terminal_overload(network, city, tons)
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
    trips = [trip for case in cases for trip in case.trips]
    numbers = []
    for members, case in zip(problem.members, cases, strict=True):
        numbers += [members[number] for number in case.shipment_numbers]
    if problem.policy.fixed_routes:
        violations += _unfixed_routes(problem, trips, numbers)
    return Evaluation(
        trips=tuple(trips),
        investments=design.cities,
        transport_cost=expected("transport_cost"),
        transfer_cost=expected("transfer_cost"),
        investment_cost=design.terminal_cost,
        carbon_cost=expected("carbon_cost"),
        window_cost=expected("window_cost"),
        co2_kg=expected("co2_kg"),
        violations=tuple(violations),
        waiting_cost=expected("waiting_cost"),
        problem=problem,
        scenarios=tuple(cases),
        built_links=design.links,
        link_investment_cost=design.link_cost,
        vehicle_cost=expected("vehicle_cost"),
        time_cost=expected("time_cost"),
        shipment_numbers=tuple(numbers),
    )


def _unfixed_routes(problem: Problem, trips: list[Trip], numbers: list[int]) -> Iterator[str]:
    routes_of = defaultdict[int, set[tuple[int, ...]]](set)
    for shipment, trip in zip(numbers, trips, strict=True):
        routes_of[shipment].add(trip.route)
    for shipment, routes in routes_of.items():
        if len(routes) > 1:
            name = problem.shipments[shipment].id
            yield f"shipment {name} does not keep its route in every scenario"
