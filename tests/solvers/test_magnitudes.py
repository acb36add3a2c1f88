"""Proofs at every size of figure, with limits on the edge."""

import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from modalshift import MilpParameters, Policy, Problem, Shipment, solve
from modalshift.model import Terminal, Transfer
from modalshift.solvers.conclusion import conclude
from modalshift.solvers.milp import driver
from tests.magnitudes import extreme_problem
from tests.support import network, one_shipment, valid_plans


def cost(result):
    return math.inf if result.plan is None else result.total_cost


# HiGHS's presolve loses the optimum of these three if a soft window's edge lies on a plan.
@example(seed=8427)
@example(seed=8750)
@example(seed=9194)
@given(seed=st.integers(0, 2**32))
def test_both_solvers_against_enumeration(seed):
    problem = extreme_problem(seed)
    best = min((plan.total_cost for plan in valid_plans(problem)), default=math.inf)
    for solver in ("exact", "milp"):
        result = solve(problem, solver)
        assert result.status == ("infeasible" if best == math.inf else "optimal")
        assert cost(result) == pytest.approx(best, rel=2e-9, abs=0)


def test_cplex_against_enumeration():
    pytest.importorskip("cplex")
    for problem in map(extreme_problem, range(100)):
        best = min((plan.total_cost for plan in valid_plans(problem)), default=math.inf)
        result = solve(problem, "milp", milp=MilpParameters("flow", "cplex"))
        assert result.proven and cost(result) == pytest.approx(best, rel=2e-9, abs=0)


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_millions_of_tons_under_a_cap_a_gram_below_a_plan(solver):
    links = [
        ("A", "B", "water", 2, 18, 24, 4_500_000),
        ("A", "D", "water", 24, 5, 16, 10_250_000),
        ("A", "C", "water", 16, 15, 25, 6_500_000),
        ("C", "D", "rail", 5, 18, 4, 5_750_000),
        ("A", "D", "road", 21, 15, 13, 1_615_234.47257),
    ]
    links += [(b, a, *rest) for a, b, *rest in links]
    links += [
        ("E", "D", "rail", 15, 15, 14, 5_750_000),
        ("C", "D", "rail", 29, 19, 16, 4_162_886.31856),
        ("C", "D", "rail", 5, 18, 4, 5_708_758.4192),
    ]
    changes = {
        (None, "road", "water"): Transfer(1, 0, 1),
        (None, "rail", "water"): Transfer(0, 2, 1),
    }
    terminals = {"A": Terminal(51_250_000), "D": Terminal(51_250_000), "E": Terminal(None)}
    shipments = (
        Shipment("1", "E", "C", 3_750_000, 33, 37),
        Shipment("2", "B", "D", 2_000_000),
        Shipment("3", "D", "A", 4_500_000),
    )
    problem = Problem(network(links, changes, terminals), shipments, Policy(0.12, 247499999.999, 1))
    result = solve(problem, solver)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(261_340_000))


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_tiny_costs_are_told_apart(solver):
    net = network([("A", "B", "road", 1.0001e-3, 1), ("A", "B", "rail", 1e-3, 9)])
    assert solve(one_shipment(net, "A", "B", tons=1e-3), solver).total_cost == pytest.approx(
        1e-6, abs=0
    )


def test_an_engines_word_is_no_proof_without_its_bound(base, monkeypatch):
    real = driver.solve_highs

    def boastful(*arguments, **_):
        return real(*arguments)._replace(bound=0.0, finished=len(calls.append(1) or calls) < 3)

    calls = []
    monkeypatch.setattr(driver, "solve_highs", boastful)
    result = solve(base, "milp")
    assert (result.status, result.total_cost) == ("feasible", pytest.approx(90968.928))


@pytest.mark.parametrize("bound", [1e6, math.inf])
def test_a_bound_above_a_valid_plan_proves_nothing(base, bound):
    result = conclude(base, "exact", solve(base).plan, bound)
    assert (result.status, result.bound) == ("feasible", None)
