from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from modalshift import InputError, solve
from modalshift.model import Scenario
from tests.futures import optimum, timetabled, uncertain
from tests.support import LONG_SEARCH, problems
from tests.tradeoffs import trading_problem
from tests.tuning import tune

fewer = settings(max_examples=settings().max_examples // 3)


def assert_solved(problem, solvers=("exact", "milp"), **parameters):
    best = optimum(problem)
    for solver in solvers:
        result = solve(problem, solver, exact=tune(**parameters))
        assert result.status == ("infeasible" if best is None else "optimal"), solver
        assert result.total_cost == pytest.approx(best, abs=1e-6), solver


@given(problem=timetabled())
def test_one_shipment_with_a_timetable(problem):
    assert_solved(problem)
    assert_solved(problem, ["exact"], **LONG_SEARCH)


@given(problem=timetabled((2, 3), (3, 4)))
def test_many_shipments_with_a_timetable(problem):
    assert_solved(problem)


@given(problem=uncertain())
def test_scenarios(problem):
    assert_solved(problem)


@fewer
@given(problem=uncertain(timetable=True))
def test_scenarios_with_a_timetable(problem):
    assert_solved(problem)


@fewer
@given(seed=st.integers(0, 2**32))
# The first four have a route that only the limit on regret needs. In the others, very many choices
# of departures break a limit by the same hair.
@example(seed=4)
@example(seed=190)
@example(seed=264)
@example(seed=425)
@example(seed=373)
@example(seed=556)
@example(seed=589)
def test_routes_that_trade_cost_against_co2_and_time(seed):
    problem = trading_problem(seed)
    best = optimum(problem)
    for solver in ("exact", "milp"):
        result = solve(problem, solver)
        assert result.status == ("infeasible" if best is None else "optimal"), solver
        assert result.total_cost == (best and pytest.approx(best, rel=2e-9, abs=1e-6)), solver


@fewer
@given(problem=st.one_of(uncertain(), timetabled((2, 3), (3, 4))))
def test_the_head_start_for_many_demands(problem):
    assert_solved(problem, ["exact"], most_demands_for_simplex=0)


@given(
    problem=st.one_of(problems(cities=(6, 8)), timetabled(), problems((2, 2), (4, 5))),
    hard=st.booleans(),
)
def test_the_partial_trees_of_a_large_network(problem, hard):
    never_early = problem.with_shipments(replace(s, earliest_h=0) for s in problem.shipments)
    assert_solved(never_early, ["exact"], large_network_links=0, **(LONG_SEARCH if hard else {}))


@fewer
@given(problem=problems((1, 2), (3, 5)))
def test_a_slot_that_is_always_open_is_no_timetable(problem):
    always = problem.network.with_links(depart_from_h=0, depart_until_h=1e4)
    assert solve(replace(problem, network=always)).total_cost == pytest.approx(
        solve(problem).total_cost, abs=1e-6
    )


@fewer
@given(problem=timetabled((1, 2), (3, 4)), hours=st.sampled_from([0.25, 168, 8760]))
def test_shifting_every_time_changes_no_cost(problem, hours):
    links = problem.network.links
    slots = {name: links[name] + hours for name in ("depart_from_h", "depart_until_h")}
    times = ("release_h", "earliest_h", "latest_h")
    carried = [
        replace(s, **{name: getattr(s, name) + hours for name in times}) for s in problem.shipments
    ]
    later = replace(problem, network=problem.network.with_links(**slots), shipments=carried)
    assert solve(later).total_cost == pytest.approx(solve(problem).total_cost, abs=1e-6)


@fewer
@given(problem=problems((1, 2), (3, 5)))
def test_one_scenario_is_none(problem):
    one = replace(problem, scenarios=[Scenario("only", 1.0)])
    assert solve(one).total_cost == pytest.approx(solve(problem).total_cost, abs=1e-6)


@pytest.mark.parametrize("solver", ["ga", "heuristic"])
def test_the_papers_algorithms_refuse_what_they_cannot_take(base, solver):
    daily = base.network.with_links(depart_from_h=0, depart_until_h=0, every_h=24)
    for what, problem in (
        ("a timetable", replace(base, network=daily)),
        ("scenarios", replace(base, scenarios=[Scenario("only", 1.0)])),
        ("an allowance", base.with_policy(allowance_kg=1)),
    ):
        with pytest.raises(InputError, match=f"does not support {what}; use the solver exact"):
            solve(problem, solver)
