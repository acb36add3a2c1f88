"""Random problems with scheduled vehicles and whole hours, and a MILP with a departure at each."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from modalshift import Policy, Problem, Scenario, Shipment
from modalshift.model import Terminal, Transfer
from modalshift.model.links import DESIGN_LINK
from modalshift.model.trip import price_trip
from tests.support import MODES, network, simple_routes

#: The MILP's departures end so many hours after the last release or earliest time.
_HOURS = 12
_MOST_TRIPS = 1500


def scheduled_problem(seed):
    """A problem that is small enough for `stepwise_optimum`. Each other rule is in some."""
    rng = np.random.default_rng(seed)
    while True:
        problem = _with_policy(rng, _with_freight(rng, _network(rng)))
        counts = [len(_trips(case, each)) for case in problem.cases for each in case.shipments]
        if sum(counts) <= _MOST_TRIPS and (min(counts) or rng.random() < 0.03):
            return problem


def _network(rng):
    names = "ABCDE"[: rng.integers(2, 6)]
    pairs = [(a, b, "road") for a, b in itertools.pairwise(names)]
    if rng.random() < 0.4:
        pairs.append((names[-1], names[0], "road"))
    for _ in range(rng.integers(0, 4)):
        pairs.append((*sorted(rng.choice(list(names), 2, False).tolist()), MODES[rng.integers(3)]))
    timed, built, limited = (rng.choice([0, 0.6]) for _ in range(3))
    links = np.zeros(len(pairs), DESIGN_LINK)
    for link, (a, b, mode) in zip(links, pairs, strict=True):
        link["tail"], link["head"], link["mode"] = names.index(a), names.index(b), MODES.index(mode)
        link["cost_per_t"], link["co2_kg_per_t"], link["time_h"] = rng.integers(1, 4, 3)
        link["capacity_t"] = rng.choice([15, 30, 45]) if rng.random() < limited / 2 else math.inf
        link["investment"] = rng.choice([20, 80]) if rng.random() < built / 2 else 0
        link["project"], link["distance_km"] = -1, math.nan
        link["vehicle_t"] = rng.choice([20, 24, 60, math.nan])
        link["vehicle_cost"] = rng.choice([0, 60, 100, 100, 200])
        link["vehicle_co2_kg"] = rng.choice([0, 0, 50])
        link["depart_from_h"] = link["depart_until_h"] = math.nan
        if rng.random() < (timed / 3 if mode == "road" else timed):
            link["depart_from_h"] = rng.integers(4)
            link["depart_until_h"] = link["depart_from_h"] + rng.choice([0, 0, 0, 1, 2])
            link["every_h"] = rng.choice([0, 1, 1, 2, 3])
    transfers = {
        (None, *modes): Transfer(1.0, float(rng.integers(2)), 1.0)
        for modes in itertools.combinations(MODES, 2)
    }
    terminals = {
        city: Terminal(float(rng.choice([0, 30])), capacity_t=rng.choice([math.inf, math.inf, 20]))
        for city in names
        if rng.random() < built
    }
    line = [(a, b, "road", 0, 0) for a, b in itertools.pairwise(names)]
    return replace(network(line, transfers, terminals), links=links)


def _with_freight(rng, net):
    scenarios = ()
    if rng.random() < 0.2:
        scenarios = (Scenario("low", 0.6, 0.5), Scenario("high", 0.4, 1.5, rng.choice([None, 1.0])))
    two_sided, open_ended, valued = (rng.choice([0, 0, 0.6]) for _ in range(3))
    shipments = []
    for number in range(rng.integers(1, 4 if scenarios else 6)):
        ends = sorted(rng.choice(net.cities, 2, False).tolist(), reverse=rng.random() < 0.25)
        release = float(rng.integers(6))
        earliest = release + rng.integers(2, 8) if rng.random() < two_sided else 0.0
        latest = earliest + rng.integers(4) if earliest else release + rng.integers(3, 11)
        shipments.append(
            Shipment(
                str(number),
                *ends,
                tons=float(rng.choice([5, 8, 10, 10, 12, 25])),
                earliest_h=float(earliest),
                latest_h=math.inf if rng.random() < open_ended else float(latest),
                release_h=release,
                time_cost=float(rng.random() < valued),
            )
        )
    return Problem(net, tuple(shipments), Policy(schedule=True), scenarios)


def _with_policy(rng, problem):
    split = rng.random() < 0.25
    uncertain = bool(problem.scenarios)
    allowance = rng.choice([None, None, None, None, 150.0])
    return problem.with_policy(
        carbon_tax=float(rng.choice([0, 0.5])),
        co2_cap_kg=rng.choice([None, None, None, None, 150.0, 300.0]),
        early_cost=rng.choice([None, None, 0.5, 2.0]),
        late_cost=rng.choice([None, None, None, 3.0]),
        wait_cost=float(rng.choice([0, 0, 0.5, 1])),
        allowance_kg=allowance,
        sell_price=allowance and rng.choice([None, 0.0]),
        fixed_routes=uncertain and not split and rng.random() < 0.4,
        max_regret=rng.choice([None, None, 0.1]) if uncertain else None,
        door_mode=rng.choice([None, None, "road"]),
        budget=rng.choice([None, None, None, 50.0]),
        split=split,
    )


def with_times_scaled(problem, factor):
    """The same problem in another unit of time."""
    net = problem.network
    columns = ("time_h", "depart_from_h", "depart_until_h", "every_h")
    net = net.with_links(**{column: factor * net.links[column] for column in columns})
    transfers = {key: replace(t, time_h=factor * t.time_h) for key, t in net.transfers.items()}
    shipments = []
    for each in problem.shipments:
        times = {
            key: factor * getattr(each, key) for key in ("release_h", "earliest_h", "latest_h")
        }
        shipments.append(replace(each, time_cost=each.time_cost / factor, **times))
    prices = {key: getattr(problem.policy, key) for key in ("early_cost", "late_cost", "wait_cost")}
    scaled = replace(problem, network=replace(net, transfers=transfers), shipments=shipments)
    return scaled.with_policy(**{key: price and price / factor for key, price in prices.items()})


def _trips(case, shipment):
    """Every valid trip whose scheduled legs leave at whole hours."""
    net = case.network
    end_h = int(max(max(each.release_h, each.earliest_h) for each in case.shipments)) + _HOURS
    if case.policy.window_prices(shipment)[1] is None:
        end_h = int(min(end_h, shipment.latest_h))

    def grown(route, repetitions, moments):
        place = len(moments)
        if place == len(route):
            trip, broken = price_trip(case, shipment, route, repetitions, None, moments)
            return [] if broken else [trip]
        start = price_trip(
            case, shipment, route[: place + 1], [*repetitions, None], None, [*moments, None]
        )[0]
        ready_h = start.legs[-1].depart_h - start.legs[-1].wait_h
        ways = [(None, None)]
        if route[place] in case.scheduled_links:
            ways = [(None, float(hour)) for hour in range(round(ready_h), end_h)]
        elif net.is_timed(route[place]):
            ways = [(slot, None) for slot in net.calendar(route[place]).catchable(ready_h, end_h)]
        return [t for slot, at in ways for t in grown(route, [*repetitions, slot], [*moments, at])]

    routes = [*simple_routes(net, shipment.origin, shipment.destination), ()]
    return [trip for route in routes for trip in grown(route, [], [])]


def stepwise_optimum(problem, optima=()):
    """The least total cost of the plans that leave at whole hours before some end; inf if none."""
    model = _Model(problem)
    for number, (case, weight) in enumerate(zip(problem.cases, problem.weights, strict=True)):
        model.period = problem.period_of(number)
        costs = model.add_case(case, weight)
        if optima:
            most = optima[number] + problem.policy.max_regret * abs(optima[number])
            model.regrets.append((costs, case.before_credit(most)))
    by_period = [model.prices_in(period) for period in range(len(problem.discounts))]
    prices = {variable: price for each in by_period for variable, price in each.items()}
    for period, spending in zip(problem.periods, by_period, strict=False):
        if period.budget is not None:
            model.row(spending, upper=period.budget + 1e-6)
    for costs, most in model.regrets:
        model.row(costs | prices, upper=most + 1e-6)
    if problem.policy.budget is not None:
        model.row(prices, upper=problem.policy.budget)
    return model.minimum() - problem.credit


class _Model:
    def __init__(self, problem):
        self.policy, self.net = problem.policy, problem.network
        self.period, self.discounts = 0, problem.discounts
        self.variables, self.rows, self.regrets = [[0.0, 1, True]], [], []
        self.built, self.route_taken = {}, {}

    def prices_in(self, period):
        return {variables[period]: price for variables, price in self.built.values()}

    def add_case(self, case, weight):
        net, rate = case.network, case.policy.carbon_rate
        costs, co2 = {}, {}
        in_vehicles, on_link, at_city = (defaultdict(dict) for _ in range(3))
        for shipment in case.shipments:
            shares_of = defaultdict(dict)
            for trip in _trips(case, shipment):
                share = self.share(trip)
                shares_of[trip.route][share] = 1
                costs[share], co2[share] = trip.cost(rate), trip.co2_kg
                for leg, repetition in zip(trip.legs, trip.repetitions, strict=True):
                    moment = leg.depart_h if leg.link in case.scheduled_links else None
                    in_vehicles[leg.link, repetition, moment][share] = trip.tons
                    on_link[leg.link, repetition][share] = trip.tons
                for city in trip.handled_at:
                    at_city[city][share] = trip.tons
            self.serve(shipment, shares_of)
        for city, tons in at_city.items():
            self.row(tons, upper=net.index.capacity_t[net.position[city]])
        for (link, _), tons in on_link.items():
            self.row(tons, upper=net.links["capacity_t"][link])
        for (link, _, _), tons in in_vehicles.items() if net.fleet else ():
            size, cost, kg = (figures[link] for figures in net.fleet)
            count = self.variable(math.inf, whole=True)
            self.row({**tons, count: -min(size, 200)}, upper=0)
            costs[count], co2[count] = cost + rate * kg, kg
        self.row(co2, upper=case.policy.co2_cap_kg or math.inf)
        if case.policy.allowance_kg is not None:
            excess = self.variable(math.inf)
            costs[excess] = case.policy.excess_rate
            self.row({**co2, excess: -1}, upper=case.policy.allowance_kg)
        for variable, cost in costs.items():
            self.variables[variable][0] = weight * cost
        return costs

    def share(self, trip):
        net, share = self.net, self.variable(whole=not self.policy.split)
        prices = {city: net.terminals[city].investment for city in trip.terminals}
        for link in set(trip.route) & net.new_links.keys():
            prices[net.new_links[link]] = net.links["investment"][link]
        for key, price in prices.items():
            if key not in self.built:
                by_period = [self.variable(whole=True, cost=d * price) for d in self.discounts]
                self.built[key] = by_period, price
            so_far = self.built[key][0][: self.period + 1]
            self.row({share: 1, **dict.fromkeys(so_far, -1)}, upper=0)
        return share

    def serve(self, shipment, shares_of):
        self.row({share: 1 for shares in shares_of.values() for share in shares}, 1, 1)
        if self.policy.fixed_routes:
            for route in simple_routes(self.net, shipment.origin, shipment.destination):
                key = self.period, shipment.id, route
                if key not in self.route_taken:
                    self.route_taken[key] = self.variable()
                self.row({**shares_of[route], self.route_taken[key]: -1}, 0, 0)

    def variable(self, upper=1, whole=False, cost=0.0):
        self.variables.append([cost, upper, whole])
        return len(self.variables) - 1

    def row(self, factors, lower=-math.inf, upper=math.inf):
        self.rows.append((factors, lower, upper))

    def minimum(self):
        cost, upper, whole = map(np.array, zip(*self.variables, strict=True))
        matrix = dok_array((len(self.rows), len(cost)))
        for number, (factors, _, _) in enumerate(self.rows):
            for variable, factor in factors.items():
                matrix[number, variable] = factor
        sides = [[row[side] for row in self.rows] for side in (1, 2)]
        found = milp(
            cost,
            integrality=whole,
            bounds=Bounds(0, upper),
            constraints=LinearConstraint(matrix.tocsr(), *sides),
            options={"mip_rel_gap": 1e-8, "time_limit": 20},
        )
        return math.inf if found.x is None else found.fun


def fault_of(problem, result):
    """What is wrong with a solver's result, or nothing. `evaluate` has found any plan valid."""
    optima = [own.cost for own in result.own_optima]
    best = stepwise_optimum(problem, () if {None, math.inf} & set(optima) else optima)
    if result.bound is not None and result.bound > best + 1e-3:
        return f"the bound {result.bound} is above a plan of {best}"
    if not result.proven:
        return f"{result.status} at {result.total_cost}, {result.bound}, not {best}: {result.note}"
    if result.evaluation is None and best < math.inf:
        return f"infeasible, though a plan costs {best}"
    return ""
