"""The head start alone, on problems whose master builds terminals in part."""

import numpy as np
import pytest
from scipy.optimize import linprog

from modalshift import Problem, Shipment, solve
from modalshift.extensions.families import fixed_charge
from modalshift.model import Terminal, Transfer
from modalshift.solvers.exact.joint.head_start import HeadStart
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import MasterSolution
from modalshift.solvers.exact.joint.pool import Pool, Standing
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from tests.support import network
from tests.tuning import tune

NO_REGROUPING = {"most_ruined": 0}


def facility_location(seed, capacity=np.inf):
    """Each of 24 shippers reaches three of nine terminals by road, and goes on to Z by rail."""
    rng = np.random.default_rng(seed)
    sites, shippers = list("ABCDEFGHI"), list("abcdefghijklmnopqrstuvwx")
    links = [(site, "Z", "rail", 1, 1, 0, capacity) for site in sites]
    links += [(a, b, "water", 99, 1) for a in sites for b in sites if a != b]
    for shipper in shippers:
        links.append((shipper, "Z", "road", 60, 1))
        links += [
            (shipper, site, "road", rng.integers(1, 6), 1) for site in rng.choice(sites, 3, False)
        ]
    terminals = {site: Terminal(float(rng.integers(40, 60))) for site in sites}
    net = network(links, {(None, "road", "rail"): Transfer(0, 0, 0)}, terminals)
    return Problem(net, [Shipment(name, name, "Z", int(rng.integers(1, 4))) for name in shippers])


def relaxation(problem):
    """The master's optimum, written out over the first link of each route."""
    net = problem.network
    sites = list(net.terminals)
    first = [link for link in range(len(net.links)) if net.names_of(link)[2] == "road"]
    shipper, site, _ = np.array([net.names_of(link) for link in first]).T
    serves = np.array([shipper == shipment.origin for shipment in problem.shipments], float)
    tons = np.array([shipment.tons for shipment in problem.shipments]) @ serves
    uses = np.array([site == name for name in sites], float)
    costs = tons * (net.links["cost_per_t"][first] + uses.sum(axis=0))
    linking = np.c_[np.eye(len(first)), -uses.T][site != "Z"]
    capacity = min(net.links["capacity_t"].min(), tons.sum())
    loads = np.c_[uses * tons, -capacity * np.eye(len(sites))]
    return linprog(
        np.r_[costs, [terminal.investment for terminal in net.terminals.values()]],
        A_ub=np.r_[linking, loads],
        b_ub=np.zeros(len(linking) + len(sites)),
        A_eq=np.c_[serves, np.zeros((len(serves), len(sites)))],
        b_eq=np.ones(len(serves)),
        bounds=(0, 1),
    ).fun


def head_start(problem, **parameters):
    """Its best bound, and the cost of its best plan."""
    pool = Pool(Form(problem), False, tune(**parameters).most_threads)
    pricer = Pricer(pool)
    pricer.price(Lagrangian(pool, MasterSolution(), {}), Limits())
    standing = Standing(pool, Limits())
    search = HeadStart(pricer, standing, Limits())
    standing.follow(search.bounds_and_dives())
    standing.follow(search.improvements())
    return standing.node_bound, standing.cost


def test_a_dive_comes_near_the_optimum_and_its_bound_is_true():
    dived, optima = [], []
    for seed in range(8):
        problem = facility_location(seed)
        optima.append(solve(problem, "milp").total_cost)
        bound, cost = head_start(problem)
        dived.append(cost)
        assert 0.99 <= bound / relaxation(problem) <= 1 + 1e-6
        assert cost >= optima[-1] - 1e-6
    assert sum(dived) <= 1.02 * sum(optima)


def test_annealing_packs_full_links_better_than_rounding():
    rounded, annealed = [], []
    for seed in range(3):
        problem = facility_location(seed, capacity=8)
        rounded.append(head_start(problem, most_moves_each=0, **NO_REGROUPING)[1])
        bound, cost = head_start(problem, most_moves_each=3000, **NO_REGROUPING)
        annealed.append(cost)
        assert 0.99 <= bound / relaxation(problem) <= 1 + 1e-6
        assert bound <= cost <= rounded[-1]
    assert sum(annealed) < sum(rounded)


@pytest.mark.filterwarnings("error")
def test_a_limit_that_no_route_uses():
    capped = facility_location(0).with_policy(co2_cap_kg=0)
    assert head_start(capped)[0] == pytest.approx(relaxation(capped), rel=0.01)


def test_regrouping_comes_near_the_best_design_where_each_link_has_few_users():
    problems = [fixed_charge(8, 24, 14, seed, loads=20, charge=4) for seed in range(3)]
    optima = np.array([solve(problem, "milp").total_cost for problem in problems])
    bounds, costs = np.array([head_start(problem) for problem in problems]).T
    assert all(bounds <= optima + 1e-6)
    assert costs == pytest.approx(optima, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_the_duals_stay_finite_where_there_is_no_plan():
    net = network([("A", "B", "road", 1, 1, 0, 5)])
    orders = [Shipment(name, "A", "B", 3) for name in "xy"]
    bound, cost = head_start(Problem(net, orders).with_policy(co2_cap_kg=0))
    assert (6 < bound < np.inf, cost) == (True, np.inf)
