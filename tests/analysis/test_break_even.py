"""Break-even investments, on paper and against enumeration."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.analysis import break_even, many_solves
from tests.analysis.cases import COSTS_ONLY, FUTURES, HUB, problem_of, watch
from tests.services import best_whole_cost, service_problem
from tests.worked_services import RAIL_BETWEEN


def row_of(table, name):
    return table.set_index("name").loc[name].to_dict()


def test_a_terminal_that_is_built():
    # Via B, each of the 20 t saves 40, and 10 in tax on 20 kg.
    assert row_of(ms.investments(problem_of(HUB, carbon_tax=0.5)), "B") == {
        "kind": "terminal",
        "investment": 300,
        "built": True,
        "break_even": 1000,
        "proven": True,
        "margin": 700,
        "tons": 20,
        "co2_kg_difference": -400,
        "break_even_low": 1000,
        "break_even_high": 1000,
        "essential": False,
    }


def test_a_terminal_that_is_rejected_over_scenarios():
    # It saves 40 a ton on the 5 t and the 20 t, and the 60 t are too heavy for the train.
    row = row_of(ms.investments(problem_of(FUTURES)), "B")
    assert (row["built"], row["break_even"], row["margin"]) == (
        False,
        pytest.approx(280),
        pytest.approx(-20),
    )
    assert row["tons"] == pytest.approx(0.6 * 5 + 0.2 * 20)


def test_candidates_that_need_each_other():
    # Rail saves 300 on the 30 t. Each candidate is worth that, less the price of the other.
    table = ms.investments(problem_of(RAIL_BETWEEN))
    assert row_of(table, "B")["break_even"] == 300 - 40
    assert row_of(table, "B to C by rail")["break_even"] == 300 - 60
    assert row_of(table, "B to C by rail")["kind"] == "link"


def test_a_break_even_leaves_enough_of_the_budget_for_the_others():
    table = ms.investments(problem_of(RAIL_BETWEEN, budget=50))
    assert not table["built"].any()
    assert row_of(table, "B")["break_even"] == 50 - 40
    assert row_of(table, "B to C by rail")["break_even"] == 0


def test_a_candidate_that_every_plan_needs():
    row = row_of(ms.investments(problem_of(HUB).without_link("A", "C")), "B")
    assert math.isnan(row["break_even"])
    assert (row["proven"], row["break_even_low"]) == (True, math.inf)


def test_a_budget_is_the_most_that_an_essential_candidate_can_cost():
    row = row_of(ms.investments(problem_of(HUB, budget=500).without_link("A", "C")), "B")
    assert (row["essential"], row["break_even"]) == (True, 500)


@settings(max_examples=40)
@given(
    offers=st.lists(st.tuples(*[st.integers(0, 12)] * 2), min_size=2, max_size=6),
    budget=st.integers(0, 30),
    unit=st.sampled_from([0.01, 10, 1e6]),
    solver=st.sampled_from(["exact", "milp"]),
)
def test_the_best_plan_builds_just_below_a_break_even_and_not_above(offers, budget, unit, solver):
    """Each city's terminal has a price, and saves something on one ton: a knapsack."""
    links = "from,to,mode,cost_per_t"
    terminals = "city,investment"
    shipments = "origin,destination,tons"
    for city, (price, saving) in enumerate(offers):
        links += f"|T{city},X,road,{(5 + saving) * unit}|T{city},X,rail,{5 * unit}"
        terminals += f"|T{city},{price * unit}"
        shipments += f"|T{city},X,1"
    transfers = "from_mode,to_mode,cost_per_t|road,rail,0"
    tables = {"links": links, "terminals": terminals, "shipments": shipments}
    problem = problem_of(tables | {"transfers": transfers}, budget=budget * unit, door_mode="road")

    def is_built(city, price):
        network = problem.network.with_terminal(city, investment=price)
        return city in ms.solve(replace(problem, network=network)).evaluation.investments

    for row in ms.investments(problem, solver=solver).to_dict("records"):
        price = row["break_even"]
        assert price / unit == pytest.approx(round(price / unit), abs=1e-9)
        assert price < unit / 2 or is_built(row["name"], price - unit / 100)
        assert not is_built(row["name"], price + unit / 100)


def test_a_free_candidate_may_put_a_limit_on_regret_out_of_reach():
    (row,) = ms.investments(service_problem(6336)).to_dict("records")
    assert (row["proven"], row["break_even_high"]) == (True, -math.inf)


def test_no_plan_or_no_candidate_gives_no_rows():
    assert ms.investments(problem_of(HUB).with_deadline(1)).empty
    assert ms.investments(problem_of(COSTS_ONLY)).empty


def test_the_first_solve_saves_one_for_each_candidate(monkeypatch):
    solved = watch(monkeypatch, break_even)
    counts = []
    ms.investments(problem_of(RAIL_BETWEEN), progress=lambda *count: counts.append(count))
    assert len(solved) == 2
    assert counts == [(1, 2), (2, 2)]


def test_an_unproven_solve_gives_a_range(monkeypatch):
    def solve(problem, **options):
        result = ms.solve(problem, **options)
        return replace(result, status=ms.Status.FEASIBLE, bound=result.total_cost - 50)

    monkeypatch.setattr(break_even, "solve", solve)
    row = row_of(ms.investments(problem_of(HUB)), "B")
    assert math.isnan(row["break_even"])
    assert (row["proven"], row["break_even_low"], row["break_even_high"]) == (False, 750, 800)
    assert math.isnan(row["co2_kg_difference"])


def test_what_finds_no_time_still_has_a_true_range():
    with many_solves.many_solves() as solves:
        base = solves.base(problem_of(HUB))
        solves._clock.interrupt()
        row = row_of(break_even.break_evens(base, solves), "B")
    assert (row["proven"], row["break_even_low"], row["break_even_high"]) == (False, 300, math.inf)


@pytest.mark.parametrize("options", [{"solver": "ga"}, {"jobs": 0}, {"time_limit_s": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(ms.InputError):
        ms.investments(problem_of(HUB), **options)


def at_a_price(network, row, price):
    """The network in which a candidate has a price; None forbids it."""
    if row["kind"] == "terminal":
        return network.with_terminal(row["name"], investment=price)
    (first,) = (each.place for each in break_even._candidates(network) if each.name == row["name"])
    links = [link for link in network.new_links if network.new_links[link] == first]
    if price is None:
        return replace(network, links=np.delete(network.links, links))
    prices = network.links["investment"].copy()
    prices[links] = price
    return network.with_links(investment=prices)


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 2**32).map(service_problem), st.sampled_from(["exact", "milp"]))
def test_break_evens_match_enumeration(problem, solver):
    problem = problem.with_policy(split=False, max_regret=None)
    cost = best_whole_cost(problem)
    assume(cost < math.inf)
    step = 1e-6 * abs(cost) + 1e-4

    def optimum(row, price):
        return best_whole_cost(replace(problem, network=at_a_price(problem.network, row, price)))

    for row in ms.investments(problem, solver=solver).to_dict("records"):
        price = row["break_even_low"]
        without = optimum(row, None)
        assert (row["proven"], row["essential"]) == (True, without == math.inf)
        if price == math.inf:
            assert row["essential"] and problem.policy.budget is None
            continue
        assert optimum(row, price + step) == pytest.approx(without, abs=step / 10)
        assert price < step or optimum(row, price - step) < without - step / 2
