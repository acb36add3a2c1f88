"""The limit on regret, where the scenarios' own optima are unproven, missing or negative."""

import math
from dataclasses import replace

import pytest

from modalshift import Scenario, solve
from modalshift.model import OwnOptimum
from modalshift.solvers.dispatch import SolverCall
from modalshift.solvers.regret import strictest_optimum
from tests.support import network, one_shipment

both = pytest.mark.parametrize("solver", ["exact", "milp"])
PROVEN = OwnOptimum(100, 100, True), OwnOptimum(130, 130, True)


def problem(max_regret, **policy):
    """Without and with the tax, road costs 100 and 200, rail 110 and 150, and water 130 and 130."""
    links = [
        ("A", "B", "road", 100, 1, 100),
        ("A", "B", "rail", 110, 1, 40),
        ("A", "B", "water", 130, 1),
    ]
    one = one_shipment(network(links), "A", "B", fixed_routes=True, max_regret=max_regret, **policy)
    return replace(one, scenarios=[Scenario("free", 0.9, 1, 0), Scenario("taxed", 0.1, 1, 1)])


@both
@pytest.mark.parametrize(
    ("max_regret", "cost"), [(0.54, 110), (0.53, 114), (20 / 130, 114), (0.15, None)]
)
def test_the_limit_decides_the_mode(solver, max_regret, cost):
    result = solve(problem(max_regret), solver)
    assert (result.proven, result.total_cost) == (True, cost and pytest.approx(cost))
    assert result.own_optima == PROVEN


@both
def test_a_negative_optimum_still_allows_a_share_more(solver):
    # With the tax, road, rail and water now cost -100, -150 and -170.
    assert solve(problem(0.42, allowance_kg=300), solver).total_cost == pytest.approx(80)
    assert solve(problem(0.41, allowance_kg=300), solver).total_cost == pytest.approx(84)


@both
def test_an_unproven_optimum_tightens_the_limit_and_proves_nothing(solver):
    doubtful = PROVEN[0], OwnOptimum(130, bound=120, proven=False)
    result = SolverCall(solver).solve(problem(0.54), doubtful)
    assert result.status == "feasible"
    assert (result.total_cost, result.bound) == pytest.approx((114, 0.9 * 100 + 0.1 * 120))
    assert "not proven" in result.note
    # At 0.2, rail keeps the true limit, but not the tightened one.
    assert SolverCall(solver).solve(problem(0.2), doubtful).status == "unknown"


def test_a_scenario_without_a_plan_of_its_own():
    for cost, status in ((None, "unknown"), (math.inf, "infeasible")):
        known = PROVEN[0], OwnOptimum(cost, None, proven=cost is not None)
        assert SolverCall().solve(problem(1), known).status == status


def test_a_scenario_that_carries_nothing_sells_its_whole_allowance():
    traded = problem(0.5, allowance_kg=7)
    only_free = traded.with_shipments(replace(traded.shipments[0], scenario="free"))
    assert solve(only_free).own_optima == (PROVEN[0], OwnOptimum(-7, -7, True))


@pytest.mark.parametrize(
    ("least", "most", "share", "strictest"),
    [
        (10, 20, 0.5, 10),
        (-20, -10, 0.5, -20),
        (-20, -10, 2, -10),
        (-20, 10, 2, 0),
        (-20, 10, 0.5, -20),
    ],
)
def test_the_strictest_limit_that_a_range_of_optima_allows(least, most, share, strictest):
    assert strictest_optimum(least, most, share) == strictest
