"""Problems whose routes trade cost against CO2 and time, with each shared limit on its edge.

Unguided random problems seldom have a route that only a limit makes the best.
"""

import math
from dataclasses import replace

import numpy as np
from hypothesis import assume

from modalshift import Policy, Problem, Scenario, Shipment
from modalshift.model import Terminal, Transfer, evaluate
from tests.futures import every_plan, optimum
from tests.support import MODES, network


def trading_problem(seed):
    """All features together. The limits are those of one of its own plans, or just off them."""
    rng = np.random.default_rng(seed)
    ton = float(rng.choice([1, 10, 123457.3]))
    tons = (ton * rng.integers(1, 5, rng.integers(1, 3))).tolist()
    net = _network(rng, tons)
    problem = Problem(net, _shipments(rng, net, tons), _policy(rng), _scenarios(rng))
    plans = [evaluate(problem, plan) for plan in every_plan(problem)]
    plans = [plan for plan in plans if plan.feasible]
    assume(plans)

    def most_co2(plan):
        return max(case.co2_kg for case in plan.scenarios)

    if rng.random() < 0.3:
        problem = problem.with_policy(co2_cap_kg=_near(rng, most_co2(_one_of(rng, plans))))
    if rng.random() < 0.3:
        lowest_tax = min(case.policy.carbon_tax for case in problem.cases)
        problem = problem.with_policy(
            allowance_kg=most_co2(_one_of(rng, plans)) * rng.choice([0.5, 1]),
            sell_price=[None, 0.0, lowest_tax / 2][rng.integers(3)],
        )
    optima = [optimum(case) for case in problem.cases]
    if rng.random() < 0.8 and all(optima):
        regrets = sorted(
            max(
                (case.total_cost - best) / abs(best) for case, best in zip(own, optima, strict=True)
            )
            for own in (evaluate(problem, plan).scenarios for plan in every_plan(problem))
        )
        # Only the lowest regrets rule out the plan that is best on average.
        regret = regrets[rng.integers(min(len(regrets), 3))]
        problem = problem.with_policy(max_regret=_near(rng, max(regret, 0.0)))
    return problem


def _network(rng, tons):
    """One or two legs, each with parallel links that are dearer as they are cleaner or faster."""
    links = []
    legs = ["AB", "BC"][: rng.integers(1, 3)]
    for tail, head in legs:
        count = rng.integers(3, 6) if len(legs) == 1 else rng.integers(2, 4)
        costs = np.sort(rng.integers(100, 150, count)).tolist()
        co2 = np.sort(rng.integers(0, 100, count))[::-1].tolist()
        for cost, kg in zip(costs, co2, strict=True):
            capacity = rng.choice([math.inf] * 6 + [max(tons), sum(tons), 1.5 * max(tons)])
            links.append(
                (tail, head, MODES[rng.integers(3)], cost, rng.integers(1, 9), kg, capacity)
            )
    pairs = ("road", "rail"), ("rail", "water"), ("road", "water")
    handling = rng.choice([0, 0, 0.5]) / max(tons)
    transfers = {
        (None, *pair): Transfer(*rng.integers(0, 6, 3).tolist(), handling) for pair in pairs
    }
    net = network(links, transfers, {"B": Terminal(float(rng.integers(0, 30) * tons[0]))})
    if rng.random() < 0.6:
        return net
    timed = rng.random(len(links)) < 0.4
    opens = np.where(timed, rng.integers(0, 240, len(links)) / 10, math.nan)
    every_h = rng.choice([12, 24, 168], len(links))
    return net.with_links(
        depart_from_h=opens,
        depart_until_h=opens + rng.choice([0, 0, 4, 24], len(links)),
        every_h=every_h,
        days=(every_h == 168) * rng.choice([0b11, 0b1001, 0b11111], len(links)),
    )


def _shipments(rng, net, tons):
    shipments = []
    for number, weight in enumerate(tons):
        shipment = Shipment(str(number), "A", net.cities[-1], weight)
        if rng.random() < 0.4:
            late_cost = [None, 0.7, 5.0][rng.integers(3)]
            shipment = replace(shipment, latest_h=float(rng.integers(5, 40)), late_cost=late_cost)
        if rng.random() < 0.15:
            earliest_h = min(shipment.latest_h, 12.0)
            shipment = replace(shipment, earliest_h=earliest_h, early_cost=2.0, release_h=1.5)
        if number and rng.random() < 0.3:
            shipment = replace(shipment, scenario="s0")
        shipments.append(shipment)
    return tuple(shipments)


def _scenarios(rng):
    shares = [(0.5, 0.5), (0.2, 0.8), (0.9, 0.1), (0.3333333,) * 3][rng.integers(4)]
    taxes = rng.permutation([0.0, 0.5, 1.0, 2.0]).tolist()
    return tuple(
        Scenario(f"s{number}", share, float(rng.choice([1, 1, 0.5, 1.5])), taxes[number])
        for number, share in enumerate(shares)
    )


def _policy(rng):
    return Policy(wait_cost=float(rng.choice([0, 0.5])), fixed_routes=bool(rng.random() < 0.75))


def _one_of(rng, plans):
    return plans[rng.integers(len(plans))]


def _near(rng, limit):
    return float(limit * (1 + rng.choice([0, 0, 1e-6, -1e-6, 1e-3])))
