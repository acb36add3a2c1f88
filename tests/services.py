"""Random problems with every feature together, and their optimum by other means than the solvers'.

Their vehicles are pooled. Whole shipments are enumerated. Split ones get a MILP over all their
routes, written out here.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from modalshift import Plan, Policy, Problem, Scenario, Shipment
from modalshift.model import Rates, Terminal, Transfer, evaluate
from modalshift.model.links import DESIGN_LINK, FULLY_DERIVED, full_links
from modalshift.model.terminals import all_pairs
from modalshift.model.trip import departure_loads, handling_loads, price_trip
from tests.magnitudes import near
from tests.support import MODES, network, simple_routes

_MOST_PLANS = 500
_MOST_TRIPS = 60
#: A load is offered so many departures of a link after the first that it can catch.
_LATER_DEPARTURES = 2
#: SciPy keeps a row to a tenth of this share of its largest factor.
_CLEAR = 1e-5


def service_problem(seed, edge_share=0.6):
    """A problem that is small enough to enumerate. A third have national magnitudes."""
    rng = np.random.default_rng(seed)
    size = float(rng.choice([1, 1, 1, 1, 1e3, 1e5]))
    while True:
        problem = _with_policy(rng, _with_freight(rng, _network(rng, size), size), size)
        counts = [len(trips) for case in trips_by_case(problem) for trips in case]
        if max(counts) <= _MOST_TRIPS and math.prod(max(n, 1) for n in counts) <= _MOST_PLANS:
            if min(counts) == 0 and rng.random() < 0.9:
                continue
            is_on_the_edge = min(counts) and rng.random() < edge_share
            return _on_the_edge(rng, problem) if is_on_the_edge else problem


def _links(rng, names, size):
    def sometimes(share):
        return rng.random() < share

    pairs = [(a, b, "road") for a, b in itertools.pairwise(names)]
    for _ in range(rng.integers(2, 6)):
        pairs.append((*sorted(rng.choice(list(names), 2, False).tolist()), MODES[rng.integers(3)]))
    timed, built, run, limited = (rng.choice([0, 0.5]) for _ in range(4))
    links = []
    for project, (a, b, mode) in enumerate(pairs):
        link = np.zeros(1, DESIGN_LINK)[0]
        link["tail"], link["head"], link["mode"] = names.index(a), names.index(b), MODES.index(mode)
        link["distance_km"], link["derived"] = rng.integers(50, 400), FULLY_DERIVED
        link["capacity_t"] = size * rng.choice([0, 10, 25, 40]) if sometimes(limited) else math.inf
        link["investment"] = size * rng.choice([0, 50, 150, 400]) if sometimes(built) else 0
        link["project"], link["service"] = project, rng.integers(3) * (mode != "road")
        link["vehicle_t"] = size * rng.choice([15, 30]) if sometimes(run) else math.nan
        link["vehicle_cost"] = size * rng.integers(0, 300) if sometimes(run) else math.nan
        link["vehicle_co2_kg"] = size * rng.integers(0, 400) if sometimes(run) else math.nan
        link["depart_from_h"] = link["depart_until_h"] = math.nan
        if mode != "road" and sometimes(2 * timed):
            link["depart_from_h"] = rng.integers(24)
            link["depart_until_h"] = link["depart_from_h"] + rng.choice([0, 0, 3])
            link["every_h"] = rng.choice([0, 12, 24, 24])
        links.append(link.item())
        if math.isnan(link["depart_from_h"]) and sometimes(0.7):
            link["tail"], link["head"] = link["head"], link["tail"]
            links.append(link.item())
    return np.array(links, DESIGN_LINK)


def _network(rng, size):
    def sometimes(share):
        return rng.random() < share

    names = "ABCDE"[: rng.integers(2, 6)]
    records, limited = _links(rng, names, size), rng.choice([0, 0.5])
    rates = {"road": Rates(0.2, 0.28, 80), "rail": Rates(0.09, 0.02, 60)}
    rates["water"] = Rates(0.06, 0.016, 30)
    if sometimes(0.4):  # Trucks keep their real size under national flows.
        truck_t = float(rng.choice([24, 24 * size, 7 * size]))
        rates["road"] = Rates(0.1, 0.1, 80, truck_t, 0.1 * truck_t, 0.15 * truck_t)
    if sometimes(0.3):
        rates["rail"] = Rates(0.04, 0.01, 60, 40 * size, 1.5 * size, 1.2 * size)
    special = {}
    if sometimes(0.3):
        special["rail", "coal"] = Rates(cost_per_tkm=0.03, speed_kmh=40)
        special["road", "fruit"] = Rates(co2_kg_per_tkm=0.5, speed_kmh=100)
        special["water", "coal"] = Rates(cost_per_tkm=0.02)
    for number, mode in enumerate(MODES):
        rates[mode].derive(records, number)

    transfers = {}
    for modes in itertools.combinations_with_replacement(MODES, 2):
        if sometimes(0.2 if modes[0] == modes[1] else 0.95):
            by_ton = rng.choice([0, 0, 0.05]) / size
            transfers[None, *modes] = Transfer(*np.round(rng.uniform(0, 4, 3), 1).tolist(), by_ton)
    terminals = {}
    for city in (name for name in names if sometimes(0.7)):
        existing = all_pairs(MODES[: rng.choice([0, 0, 2, 3])])
        investment = None if sometimes(0.1) else size * rng.choice([0.0, 60, 100, 250])
        capacity = size * rng.choice([0, 12, 30]) if sometimes(limited) else math.inf
        terminals[city] = Terminal(investment, existing, capacity)
    return replace(
        network([(a, b, "road", 0, 0) for a, b in itertools.pairwise(names)], transfers, terminals),
        links=records,
        rates=rates,
        services=("", "a", "b"),
        commodity_rates=special,
        commodities_only=frozenset(["water"] if special and sometimes(0.5) else []),
    )


def _with_freight(rng, net, size):
    scenarios = ()
    if rng.random() < 0.25:
        tax = rng.choice([None, 0.6])
        scenarios = (Scenario("low", 0.6, 0.5), Scenario("high", 0.4, 1.5, tax))
    shipments = []
    for number in range(rng.integers(1, 3 if scenarios else 5)):
        ends = sorted(rng.choice(net.cities, 2, False).tolist(), reverse=rng.random() < 0.15)
        release = float(rng.choice([0, 0, 6, 20]))
        earliest = release + rng.choice([0, 0, 0, 0, 6, 15])
        shipments.append(
            Shipment(
                str(number),
                *ends,
                tons=size * float(rng.choice([8, 12, 15, 25, 30])),
                earliest_h=float(earliest if earliest > release else 0),
                latest_h=float(earliest + rng.choice([12, 30, 30, 60, math.inf])),
                release_h=release,
                late_cost=rng.choice([None, None, None, 0.5]),
                commodity=rng.choice([None, "coal", "Fruit"]),
                time_cost=float(rng.choice([0, 0, 0.5])),
            )
        )
    return Problem(net, tuple(shipments), Policy(schedule=False), scenarios)


def _with_policy(rng, problem, size):
    tax = float(rng.choice([0, 0.12, 1.5]))
    allowance = rng.choice([None, None, None, 1500 * size])
    split = rng.random() < 0.35
    uncertain = bool(problem.scenarios)
    return problem.with_policy(
        carbon_tax=tax,
        co2_cap_kg=rng.choice([None, None, None, None, 3000 * size]),
        early_cost=rng.choice([None, 0.0, 1.0]),
        wait_cost=float(rng.choice([0, 0, 0.3])),
        allowance_kg=allowance,
        sell_price=allowance and rng.choice([None, 0.0]),
        fixed_routes=uncertain and not split and rng.random() < 0.3,
        max_regret=rng.choice([None, None, 0.05, 0.3]) if uncertain else None,
        door_mode=rng.choice([None, None, "road", "road", "rail"]),
        budget=rng.choice([None, None, None, 0.0, 160 * size]),
        split=split,
    )


def _on_the_edge(rng, problem):
    """Put limits at what some good plan uses of them, or just to either side."""
    loose = problem.with_policy(max_regret=None)
    plans = sorted((evaluate(loose, plan) for plan in whole_plans(loose)), key=_cost)
    if not plans:
        return problem
    _, sample = plans[rng.integers(min(len(plans), 3))].cases[-1]
    net, links = problem.network, problem.network.links.copy()
    links = full_links(links, DESIGN_LINK)
    for (link, _), tons in departure_loads(sample.trips).items():
        if rng.random() < 0.25:
            links["capacity_t"][link] = near(rng, tons)
        elif rng.random() < 0.4:
            links["vehicle_t"][link] = max(near(rng, tons), 1) / rng.choice([1, 2, 3])
    net = replace(net, links=links)
    for city, tons in handling_loads(sample.trips).items():
        if rng.random() < 0.4:
            net = net.with_terminal(city, capacity_t=near(rng, tons))
    problem = replace(problem, network=net)
    if rng.random() < 0.3:
        spent = sample.investment_cost + sample.link_investment_cost
        problem = problem.with_policy(budget=near(rng, spent))
    if rng.random() < 0.3:
        problem = problem.with_policy(co2_cap_kg=near(rng, sample.co2_kg))
    return problem


def with_windows_on_the_edge(seed):
    """A problem with slow handling by the ton, whose windows open or close as some trip arrives.

    Most shipments go the first one's way, so that their searches share trees.
    """
    rng = np.random.default_rng([seed, 1])
    problem = service_problem(seed, edge_share=0)
    first = problem.shipments[0]
    transfers = {
        key: replace(transfer, time_h_per_t=rng.choice([0, 2, 6]) / first.tons)
        for key, transfer in problem.network.transfers.items()
    }
    problem = replace(problem, network=replace(problem.network, transfers=transfers))
    case = problem.cases[-1]
    shipments = []
    for shipment, in_case in zip(problem.shipments, case.shipments, strict=True):
        changes = {"earliest_h": 0.0, "latest_h": math.inf}
        if rng.random() < 0.7:
            changes |= {"origin": first.origin, "destination": first.destination}
        trips = _valid_trips(case, replace(in_case, **changes))
        if not trips:
            shipments.append(shipment)
            continue
        arrival_h = trips[rng.integers(len(trips))].time_h
        earliest_h = near(rng, arrival_h) if rng.random() < 0.7 else 0.0
        latest_h = near(rng, arrival_h) + rng.choice([0, 1, 30])
        changes |= {"earliest_h": earliest_h, "latest_h": max(latest_h, earliest_h)}
        shipments.append(replace(shipment, **changes))
    return problem.with_shipments(shipments)


def _cost(evaluation):
    return evaluation.total_cost


def trips_by_case(problem):
    """For each shipment of each case, its valid trips on the first few departures."""
    return [[_valid_trips(case, s) for s in case.shipments] for case in problem.cases]


def _valid_trips(case, shipment):
    net, trips = case.network, []
    for route in simple_routes(net, shipment.origin, shipment.destination):
        choices = [()]
        for place, link in enumerate(route):
            later = range(1 + _LATER_DEPARTURES * bool(net.links["every_h"][link]))
            start, grown = route[: place + 1], []
            for taken in choices:
                first = price_trip(case, shipment, start, (*taken, None))[0]
                grown += [(*taken, first.repetitions[-1] + step) for step in later]
            choices = grown
        priced = [price_trip(case, shipment, route, taken) for taken in choices]
        trips += [trip for trip, broken in priced if not broken]
    left_behind, broken = price_trip(case, shipment, ())
    return trips if broken else [*trips, left_behind]


def whole_plans(problem):
    options = [trips for case in trips_by_case(problem) for trips in case]
    for trips in itertools.islice(itertools.product(*options), 4 * _MOST_PLANS):
        yield Plan(tuple(t.route for t in trips), None, tuple(t.repetitions for t in trips))


def best_whole_cost(problem, optima=()):
    """The least cost of the enumerated plans that are valid; inf if none is."""
    plans = (evaluate(problem, plan, optima) for plan in whole_plans(problem))
    return min((plan.total_cost for plan in plans if plan.feasible), default=math.inf)


def safe_split_cost(problem):
    """The least cost of split plans that keep clear of every limit, without one on regret.

    SciPy's tolerances cannot make such a plan invalid, so no optimum costs more.
    """
    model = _SplitModel(problem.network)
    by_case = zip(problem.cases, problem.probabilities, trips_by_case(problem), strict=True)
    for case, weight, trips_of in by_case:
        model.add_case(case.policy, weight, trips_of)
    if problem.policy.budget is not None:
        model.limit(dict(model.built.values()), problem.policy.budget)
    return model.minimum() - problem.credit


class _SplitModel:
    def __init__(self, net):
        self.net, self.built = net, {}
        self.variables, self.rows = [(0.0, 1, True)], []

    def add_case(self, policy, weight, trips_of):
        net, rate, co2 = self.net, policy.carbon_rate, {}
        on_link, at_city = defaultdict(dict), defaultdict(dict)
        for trips in trips_of:
            shares = [self.route(trip, weight * trip.cost(rate)) for trip in trips]
            self.row(dict.fromkeys(shares, 1), 1, 1)
            for share, trip in zip(shares, trips, strict=True):
                co2[share] = trip.co2_kg
                for departure in zip(trip.route, trip.repetitions, strict=True):
                    on_link[departure][share] = trip.tons
                for city in trip.handled_at:
                    at_city[city][share] = trip.tons
        for city, tons in at_city.items():
            self.limit(tons, net.index.capacity_t[net.position[city]])
        for (link, _), tons in on_link.items():
            self.limit(tons, net.links["capacity_t"][link])
            co2 |= self.vehicles(link, tons, weight, rate)
        self.limit(co2, math.inf if policy.co2_cap_kg is None else policy.co2_cap_kg)
        if policy.allowance_kg is not None:
            excess = self.variable(weight * policy.excess_rate, math.inf)
            self.row({**co2, excess: -1}, upper=policy.allowance_kg)

    def route(self, trip, cost):
        net, share = self.net, self.variable(cost)
        prices = {city: net.terminals[city].investment for city in trip.terminals}
        for link in set(trip.route) & net.new_links.keys():
            prices[net.new_links[link]] = net.links["investment"][link]
        for key, price in prices.items():
            if key not in self.built:
                self.built[key] = self.variable(price, whole=True), price
            self.row({share: 1, self.built[key][0]: -1}, upper=0)
        return share

    def vehicles(self, link, tons, weight, rate):
        if not self.net.fleet:
            return {}
        size, cost, kg = (figures[link] for figures in self.net.fleet)
        count = self.variable(weight * (cost + rate * kg), math.inf, whole=True)
        size = min(size, 2 * sum(tons.values()))
        spare = min(_CLEAR * max(size, *tons.values()), size / 2)
        self.row({**tons, count: spare - size}, upper=0)
        for share in tons:
            self.row({share: 1, count: -1}, upper=0)
        return {count: kg}

    def limit(self, factors, most):
        spare = _CLEAR * max(factors.values(), default=0)
        self.row(factors, upper=max(most - spare, 0))

    def variable(self, cost, upper=1, whole=False):
        self.variables.append((cost, upper, whole))
        return len(self.variables) - 1

    def row(self, factors, lower=-math.inf, upper=math.inf):
        self.rows.append((factors, lower, upper))

    def minimum(self):
        cost, upper, whole = map(np.array, zip(*self.variables, strict=True))
        matrix = np.zeros((len(self.rows), len(cost)))
        for number, (factors, _, _) in enumerate(self.rows):
            matrix[number, list(factors)] = list(factors.values())
        size = np.maximum(matrix.max(axis=1), 1)
        sides = [np.array([row[side] for row in self.rows]) / size for side in (1, 2)]
        rows = LinearConstraint(matrix / size[:, None], *sides)
        options = {"mip_rel_gap": 1e-7, "presolve": False}
        found = milp(
            cost, integrality=whole, bounds=Bounds(0, upper), constraints=rows, options=options
        )
        return found.fun if found.success else math.inf


def fault_of(problem, result):
    """What is wrong with a solver's result, or nothing. `evaluate` has found any plan valid."""
    if not result.proven:
        return f"{result.status}: {result.note}"
    optima = [own.cost for own in result.own_optima]
    if math.inf in optima:  # Some scenario has no plan.
        problem = problem.with_policy(max_regret=None)
    cost = math.inf if result.evaluation is None else result.total_cost
    size = result.evaluation.gross_cost if result.evaluation else 0.0
    share = 2e-7 if problem.policy.split else 3e-9
    if cost - share * size > (best := best_whole_cost(problem, optima)):
        return f"{cost} is above the whole plan of {best}"
    if problem.policy.split and problem.policy.max_regret is None:
        best = safe_split_cost(problem)
        if cost - 2e-6 * size > best:
            return f"{cost} is above the split plan of {best}"
    return ""
