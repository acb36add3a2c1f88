import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import MilpParameters, solve
from modalshift.extensions.generators import many_shipments, road_like
from modalshift.replication.instances import stand_in
from tests.magnitudes import near
from tests.support import LONG_SEARCH, best_by_enumeration, problems, rank, valid_plans
from tests.tuning import tune


def assert_matches_enumeration(problem, solver, ties=True, **parameters):
    best = best_by_enumeration(problem)
    result = solve(problem, solver, exact=tune(**parameters))
    if best is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(best.total_cost, abs=1e-6)
    if solver == "exact" and ties:
        assert rank(result.evaluation) == pytest.approx(rank(best), abs=2e-6)


@pytest.mark.parametrize("solver", ["exact", "milp"])
@given(problem=problems())
def test_one_shipment(solver, problem):
    assert_matches_enumeration(problem, solver)


@given(problem=problems(cities=(6, 8)))
def test_one_shipment_with_every_bound_and_probe_of_a_long_search(problem):
    assert_matches_enumeration(problem, "exact", **LONG_SEARCH)


@pytest.mark.parametrize("solver", ["exact", "milp"])
@given(problem=problems(shipments=(2, 3), cities=(3, 5)))
def test_many_shipments(solver, problem):
    assert_matches_enumeration(problem, solver)


@given(problem=problems(shipments=(2, 3), cities=(3, 5)))
def test_many_shipments_when_routes_cannot_be_listed(problem):
    assert_matches_enumeration(problem, "exact", ties=False, listing_steps=0)


@given(problem=problems(cities=(6, 8)))
def test_one_shipment_when_the_milp_takes_over(problem):
    assert_matches_enumeration(problem, "exact", ties=False, milp_work=0, **LONG_SEARCH)


@pytest.fixture(scope="module")
def paper_plans(base):
    return valid_plans(base.with_window(0, np.inf))


@given(earliest=st.floats(0, 210), width=st.sampled_from([0.01, 0.3, 2, 10]))
def test_any_window_of_the_papers_corridor(base, paper_plans, earliest, width):
    inside = [p for p in paper_plans if earliest - 1e-6 <= p.time_h <= earliest + width + 1e-6]
    result = solve(base.with_window(earliest, earliest + width))
    assert result.proven
    assert (result.evaluation and rank(result.evaluation)) == min(map(rank, inside), default=None)


@pytest.mark.parametrize(
    "make",
    [
        lambda: stand_in(15, 0),
        lambda: stand_in(12, 1, step_km=1).with_policy(co2_cap_kg=130_000),
        lambda: stand_in(12, 2).with_window(300, 301),
        lambda: stand_in(12, 3).with_policy(early_cost=3, late_cost=60),
        lambda: road_like(100, 0),
        lambda: many_shipments(16, 12, 0),
        lambda: many_shipments(25, 15, 1, capacity_share=0.2),
    ],
)
def test_exact_and_milp_agree_beyond_enumeration(make):
    exact, milp = solve(make()), solve(make(), "milp")
    assert exact.status == milp.status == "optimal"
    assert exact.total_cost == pytest.approx(milp.total_cost, rel=1e-9)


@pytest.mark.parametrize("backend", ["highs", "cplex"])
@pytest.mark.parametrize("formulation", ["flow", "paper"])
def test_both_formulations_on_both_engines(paper, base, formulation, backend):
    if backend == "cplex":
        pytest.importorskip("cplex")
    milp = MilpParameters(formulation, backend)
    result = solve(base, "milp", milp=milp)
    assert (result.status, result.solver) == ("optimal", backend)
    assert result.total_cost == pytest.approx(90968.928)
    assert solve(paper.with_window(20, 30), "milp", milp=milp).status == "infeasible"


@settings(max_examples=25)
@given(seed=st.integers(0, 2**32))
def test_the_papers_formulation_with_a_window_on_the_edge(base, paper_plans, seed):
    rng = np.random.default_rng(seed)
    hours = paper_plans[rng.integers(len(paper_plans))].time_h
    window = sorted([near(rng, hours), near(rng, hours) + rng.choice([-3, 0, 3])])
    problem = base.with_tons(10 ** rng.uniform(-3, 9)).with_window(*window)
    ours, theirs = solve(problem), solve(problem, "milp", milp=MilpParameters("paper"))
    assert ours.status == theirs.status
    assert ours.total_cost == pytest.approx(theirs.total_cost)
