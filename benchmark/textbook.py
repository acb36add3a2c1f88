"""The textbook models of facility location, hub location and fixed-charge network design.

Each reads only the tables of a problem, and shares no formulation with the package's own MILP.
README.md, in this folder, says how an instance of each family is written as a network.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from modalshift.model import InputError, Problem
from modalshift.model.index import Floats
from modalshift.solvers.milp.highs import loaded
from modalshift.solvers.milp.linear import Domain, LinearModel

#: HiGHS's own default, which the package tightens, and the gap at which the exact solver stops.
_OPTIONS = {"mip_feasibility_tolerance": 1e-6, "mip_rel_gap": 1e-9}


class Finish(NamedTuple):
    """How a run ended. The cost is inf without a plan."""

    cost: float
    bound: float
    seconds: float

    @property
    def gap_pct(self) -> float:
        """The share of the cost that is unproven."""
        return 100.0 if self.cost == math.inf else max(100 * (1 - self.bound / self.cost), 0.0)

    @property
    def is_proven(self) -> bool:
        """Whether the gap is closed."""
        return self.gap_pct < 1e-6


def solve_textbook(problem: Problem, seconds: float) -> Finish:
    """HiGHS on one thread, on the model of the problem's family. Only its solve is timed."""
    highs = loaded(textbook_model(problem).arrays(), start=None)
    for name, value in {**_OPTIONS, "time_limit": float(seconds)}.items():
        highs.setOptionValue(name, value)
    started = time.perf_counter()
    highs.run()
    took_s = time.perf_counter() - started
    info = highs.getInfo()
    return Finish(info.objective_function_value, max(info.mip_dual_bound, 0.0), took_s)


def textbook_model(problem: Problem) -> LinearModel:
    """The model of the family that a problem belongs to, by what it can build."""
    network = problem.network
    if network.new_links and not network.terminals:
        return network_design(problem)
    if network.terminals and problem.policy.budget is not None:
        return hub_location(problem)
    if network.terminals and len({shipment.origin for shipment in problem.shipments}) == 1:
        return facility_location(problem)
    raise InputError("it is not facility location, hub location with a budget, or network design")


def facility_location(problem: Problem) -> LinearModel:
    """The strong formulation: each assignment is at most its site's being built."""
    network = problem.network
    sites = [network.position[city] for city in network.terminals]
    customers = [network.position[shipment.destination] for shipment in problem.shipments]
    tons = _tons(problem)
    costs = tons[:, None] * _costs_per_ton(problem)[np.ix_(sites, customers)].T
    is_capacitated = network.has_terminal_capacities
    is_single_source = is_capacitated and not problem.policy.split

    model = LinearModel()
    exists = np.isfinite(costs)
    kind = Domain.WHOLE if is_single_source else Domain.REAL
    assigned = model.add_variables("assigned", np.where(exists, costs, 0), exists, kind)
    built = model.add_variables("built", network.index.investment[sites])
    model.add_terms(model.add_rows("served", len(tons), 1, 1)[:, None], assigned)
    linking = model.add_rows("linking", assigned.size, upper=0).reshape(assigned.shape)
    model.add_terms(linking, assigned)
    model.add_terms(linking, built, -1)
    if is_capacitated:
        capacity_t = np.minimum(network.index.capacity_t[sites], tons.sum())
        loads = model.add_rows("capacity", len(sites), upper=0)
        model.add_terms(loads, assigned, tons[:, None])
        model.add_terms(loads, built, -capacity_t)
        model.add_terms(model.add_rows("cover", 1, lower=tons.sum()), built, capacity_t)
    return model


def hub_location(problem: Problem) -> LinearModel:
    """The path formulation of multiple allocation (Hamacher et al., 2004).

    A route through two hubs is left out if either of them alone is as cheap.
    """
    network = problem.network
    hubs = [network.position[city] for city in network.terminals]
    per_ton = _costs_per_ton(problem)
    trunk = per_ton[np.ix_(hubs, hubs)]
    np.fill_diagonal(trunk, 0)

    model = LinearModel()
    investments = network.index.investment[hubs]
    built = model.add_variables("built", investments)
    budget = model.add_rows("budget", 1, upper=problem.policy.budget or 0.0)
    model.add_terms(budget, built, investments)
    for shipment in problem.shipments:
        collection = per_ton[network.position[shipment.origin], hubs]
        delivery = per_ton[hubs, network.position[shipment.destination]]
        costs = shipment.tons * (collection[:, None] + trunk + delivery)
        through_one = costs.diagonal()
        is_kept = costs < np.minimum.outer(through_one, through_one)
        np.fill_diagonal(is_kept, np.isfinite(through_one))
        first, second = np.nonzero(is_kept)
        routes = model.add_variables("route", costs[first, second], kind=Domain.REAL)
        model.add_terms(model.add_rows("served", 1, 1, 1), routes)
        linking = model.add_rows("linking", len(hubs), upper=0)
        model.add_terms(linking[first], routes)
        model.add_terms(linking[second], routes, first != second)
        model.add_terms(linking, built, -1)
    return model


def network_design(problem: Problem) -> LinearModel:
    """The arc formulation, with the strong inequalities (Gendron and Crainic, 1994)."""
    network = problem.network
    links = network.links
    tons = _tons(problem)
    capacity_t = np.minimum(links["capacity_t"], tons.sum())

    model = LinearModel()
    kind = Domain.REAL if problem.policy.split else Domain.WHOLE
    flows = model.add_variables("flow", np.outer(tons, links["cost_per_t"]), kind=kind)
    built = model.add_variables("built", links["investment"])
    for shipment, own_flows in zip(problem.shipments, flows, strict=True):
        supply = np.zeros(len(network.cities))
        supply[network.position[shipment.origin]] = 1
        supply[network.position[shipment.destination]] = -1
        balance = model.add_rows("balance", len(supply), supply, supply)
        model.add_terms(balance[links["tail"]], own_flows)
        model.add_terms(balance[links["head"]], own_flows, -1)
        linking = model.add_rows("linking", len(links), upper=0)
        model.add_terms(linking, own_flows)
        model.add_terms(linking, built, -np.minimum(capacity_t / shipment.tons, 1))
    loads = model.add_rows("capacity", len(links), upper=0)
    model.add_terms(loads, flows, tons[:, None])
    model.add_terms(loads, built, -capacity_t)
    return model


def _tons(problem: Problem) -> Floats:
    return np.array([shipment.tons for shipment in problem.shipments], float)


def _costs_per_ton(problem: Problem) -> Floats:
    """By the two cities: the cheapest link between them, or inf."""
    links = problem.network.links
    costs = np.full([len(problem.network.cities)] * 2, math.inf)
    np.minimum.at(costs, (links["tail"], links["head"]), links["cost_per_t"])
    return costs
