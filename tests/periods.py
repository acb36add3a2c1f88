"""Random problems with periods, changed figures and freight left behind, and their optimum.

Each period's plans are enumerated alone, and then every way of timing what they need.
"""

import itertools
import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from modalshift import Period, Policy, Problem, Scenario, Shipment, from_frames
from modalshift.model import Change, evaluate
from tests.magnitudes import near
from tests.schedules import scheduled_problem
from tests.services import service_problem, trips_by_case, whole_plans

_MOST_PLANS = 700
_LINKS = "from,to,mode,cost_per_t,co2_kg_per_t,investment"
#: 10 t a year and then 30 t go by road at 10 a ton, or at 4 on a line that costs 500.
GROWTH = {
    "links": f"{_LINKS}|A,B,road,10,3,|A,B,rail,4,1,500",
    "shipments": "id,origin,destination,tons|S,A,B,10",
    "periods": "period,years,demand_factor|now,5,1|later,5,3",
}
#: Each period can pay for one of two lines, and all the freight comes in the second.
TWO_LINES = {
    "links": f"{_LINKS}|A,B,road,10,3,|A,B,rail,4,1,100|A,C,road,10,3,|A,C,rail,4,1,80",
    "shipments": "id,origin,destination,tons,period|S,A,B,100,later|T,A,C,100,later",
    "periods": "period,years,budget|now,1,100|later,1,100",
}
#: The line fails one time in four.
STORM = {
    "links": f"{_LINKS}|A,B,road,10,3,|A,B,rail,4,1,",
    "shipments": GROWTH["shipments"],
    "scenarios": 'scenario,probability,set|calm,0.75,|storm,0.25,"links.A,B,rail.capacity_t=0"',
}


def service_periods(seed):
    """A `service_problem` over some periods. Its budgets are often on the edge."""
    rng = np.random.default_rng([seed, 2])
    while True:
        base = service_problem(int(rng.integers(2**32)))
        size = 10.0 ** np.floor(np.log10(base.shipments[0].tons / 4))
        problem = over_the_years(rng, base, size)
        counts = [
            [max(len(trips), 1) for case in trips_by_case(year) for trips in case]
            for year in problem.by_period or [problem]
        ]
        if max(map(math.prod, counts)) <= _MOST_PLANS:
            return problem


def scheduled_periods(seed):
    """A `scheduled_problem` over some periods. Its times stay whole hours."""
    rng = np.random.default_rng([seed, 3])
    base = scheduled_problem(seed)
    return over_the_years(rng, base.with_shipments(base.shipments[:3]), size=1, hours=True)


def budgeted_lines(seed):
    """Lines to build from one city, whose freight comes late. The budgets come in good time."""
    rng = np.random.default_rng([seed, 4])
    size = 10.0 ** rng.integers(7)
    names = [str(2025 + 5 * number) for number in range(rng.integers(2, 5))]
    links, shipments = [], []
    for city in "BCDE"[: rng.integers(2, 5)]:
        price = size * rng.choice([30, 50, 80, 100])
        capacity_t = rng.choice([math.inf, math.inf, 12 * size])
        links.append(("A", city, "rail", rng.choice([1, 4]), price, capacity_t))
        if rng.random() < 0.8:
            links.append(("A", city, "road", 10, 0, math.inf))
        for _ in range(rng.choice([1, 1, 2])):
            tons = size * float(rng.choice([2, 8, 10]))
            period = rng.choice([names[-1], rng.choice(names)])
            shipments.append(Shipment(str(len(shipments)), "A", city, tons, period=period))
    columns = ["from", "to", "mode", "cost_per_t", "investment", "capacity_t"]
    with warnings.catch_warnings(action="ignore"):
        network = from_frames(links=pd.DataFrame(links, columns=columns)).network
    budgets = size * rng.choice([0, 50, 80, 100, 100, 130], len(names))
    periods = [Period(name, 5, budget=float(b)) for name, b in zip(names, budgets, strict=True)]
    policy = Policy(discount_rate=float(rng.choice([0, 0.04, 0.1])))
    return Problem(network, shipments, policy, periods=periods)


def over_the_years(rng, problem, size, hours=False):
    """Most get periods. Some get changed figures, and some a price for freight left behind."""
    network = _with_more_to_build(rng, problem.network, size)
    problem = replace(problem, network=network)
    prices = [each.investment or 0 for each in network.terminals.values()]
    prices += [network.links["investment"][link] for link in network.new_links]
    has_changes, has_budgets, has_taxes = rng.random(3) < (0.5, 0.6, 0.5)
    has_taxes &= all(each.carbon_tax is None for each in problem.scenarios)

    def changes():
        return _changes(rng, problem, size, hours) if has_changes and rng.random() < 0.7 else ()

    def budget():
        spent = sum(rng.choice(prices or [0], rng.integers(3)))
        if not (has_budgets and rng.random() < 0.8):
            return None
        return float(spent) if hours else near(rng, float(spent))

    periods = [
        Period(
            name=str(2025 + 5 * number),
            years=int(rng.choice([1, 3, 5])),
            demand_factor=float(rng.choice([0.25, 0.5, 1, 1, 1.5]) if number < 2 else 1),
            carbon_tax=float(rng.choice([0, 0.5, 2])) if has_taxes else None,
            budget=budget(),
            changes=changes(),
        )
        for number in range(rng.choice([0, 1, 2, 2, 3, 3, 3]))
    ]
    scenarios = problem.scenarios
    if not (scenarios or periods):
        scenarios = (Scenario("calm", 0.75), Scenario("storm", 0.25))
    scenarios = [replace(each, changes=changes()) for each in scenarios]
    may_stay, is_dated = rng.random(2) < (0.4, 0.4)
    shipments = [
        replace(
            each,
            period=rng.choice([None, *(p.name for p in periods)]) if is_dated else None,
            unserved_cost=rng.choice([None, 0.0, 15.0, 60.0, 1e4]) if may_stay else None,
        )
        for each in problem.shipments
    ]
    problem = replace(problem, shipments=shipments, scenarios=scenarios, periods=periods)
    policy = {"unserved_cost": rng.choice([None, None, 100.0]) if may_stay else None}
    if periods:
        policy |= {"max_regret": None, "discount_rate": float(rng.choice([0, 0.04, 0.2, 1]))}
    return problem.with_policy(**policy)


def _with_more_to_build(rng, network, size):
    for city in network.cities:
        if rng.random() < 0.3:
            price = size * float(rng.choice([20, 100, 100, 300]))
            network = network.with_terminal(city, investment=price, existing=frozenset())
    if rng.random() < 0.5 and not network.new_links:
        prices = size * rng.choice([0.0, 0.0, 100.0, 100.0, 250.0], len(network.links))
        network = network.with_links(investment=prices, project=-1)
    return network


def _changes(rng, problem, size, hours):
    network = problem.network
    ends = network.names_of(rng.integers(len(network.links)))
    mode, share = ends[2], float(rng.choice([0.5, 2]))
    shipment = (problem.shipments[rng.integers(len(problem.shipments))].id,)
    possible = [
        Change("links", (*ends, "*"), "capacity_t", size * float(rng.choice([0, 0, 15]))),
        Change("links", ("*", "*", mode, "*"), "cost_per_t", factor=share),
        Change("links", ("*", "*", mode, "*"), "time_h", factor=2 if hours else share),
        Change("links", ("*", "*", mode, "*"), "vehicle_cost", factor=share),
        Change("links", (*ends, "*"), "vehicle_t", size * 20.0),
        Change("terminals", (ends[0],), "capacity_t", size * float(rng.choice([0, 12]))),
        Change("shipments", shipment, "tons", factor=share),
        Change("shipments", ("*",), "latest_h", factor=2),
        Change("shipments", shipment, "unserved_cost", 40.0),
        Change("policy", (), "late_cost", float(rng.choice([0.5, 3]))),
        Change("policy", (), "wait_cost", 1.0),
        Change("policy", (), "co2_cap_kg", size * (200.0 if hours else 2000.0)),
    ]
    if not hours:
        possible.append(Change("modes", (mode,), "co2_kg_per_tkm", factor=share))
        possible.append(Change("modes", (mode,), "speed_kmh", factor=share))
        possible.append(Change("links", (*ends, "*"), "distance_km", factor=share))
    return tuple(possible[each] for each in rng.integers(len(possible), size=rng.integers(1, 4)))


def best_programme_cost(problem):
    """The least present value of whole shipments, summed year by year; inf if there is no plan."""
    rate = problem.policy.discount_rate
    starts = np.cumsum([0] + [period.years for period in problem.periods])
    worths = [
        sum((1 + rate) ** -float(y) for y in range(*ends)) for ends in itertools.pairwise(starts)
    ]
    by_period = [_least_by_needs(year.with_policy(budget=None)) for year in problem.by_period]
    best = math.inf
    for plans in itertools.product(*(each.items() for each in by_period)):
        running = sum(worth * cost for worth, (_, cost) in zip(worths, plans, strict=True))
        if running < best:
            best = min(best, running + _least_investment(problem, [n for n, _ in plans], starts))
    return best


def _least_by_needs(year):
    """For each set of things that some valid plan needs, the least cost without them."""
    least = {}
    for plan in whole_plans(year):
        priced = evaluate(year, plan)
        if priced.feasible:
            needs = frozenset(priced.design)
            least[needs] = min(least.get(needs, math.inf), priced.total_cost - priced.invested)
    return least


def _least_investment(problem, needs, starts):
    things = list(frozenset().union(*needs))
    prices = np.array([thing.price(problem.network) for thing in things])
    budgets = [math.inf if each.budget is None else each.budget for each in problem.periods]
    if problem.policy.budget is not None and prices.sum() > problem.policy.budget + 1e-6:
        return math.inf
    latest = [min(n for n, needed in enumerate(needs) if thing in needed) for thing in things]
    best = math.inf
    for periods in itertools.product(*(range(last + 1) for last in latest)):
        spent = np.bincount(np.array(periods, int), prices, len(budgets))
        if np.all(spent <= np.add(budgets, 1e-6)):
            best = min(
                best, spent @ (1 + problem.policy.discount_rate) ** -starts[:-1].astype(float)
            )
    return best
