"""A plan means the same legs on any network."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalshift import Decision, InputError, Plan, evaluate, from_frames, solve
from tests.files import clean, save_folder
from tests.support import network, one_shipment, problems

CHEAP, DEAR, OTHER = (
    ("B", "C", "road", 1, 9, 1),
    ("B", "C", "road", 5, 2, 3),
    ("A", "C", "rail", 9, 9),
)


def from_b(*links):
    return one_shipment(network(links), "B", "C")


@given(problems(shipments=(1, 2), cities=(3, 5)), st.integers(0, 99))
def test_dropping_a_link_keeps_the_plan_or_refuses_it(problem, which):
    old, links = solve(problem), problem.network.links
    if old.plan is None:
        return
    gone = which % len(links)
    changed = replace(problem, network=replace(problem.network, links=np.delete(links, gone)))
    twins = sum(row[:7] == links[gone].item()[:7] for row in links.tolist())
    if gone in old.evaluation.loads_t and twins == 1:
        with pytest.raises(InputError, match=problem.network.describe(gone)):
            evaluate(changed, old.plan)
    else:
        assert evaluate(changed, old.plan).total_cost == old.total_cost


def test_a_plan_follows_its_link_through_new_cities_figures_and_a_pickle():
    plan = pickle.loads(pickle.dumps(solve(from_b(CHEAP, DEAR)).plan))
    dearer = ("B", "C", "road", 7, 9, 1)
    assert evaluate(from_b(OTHER, DEAR, dearer), replace(plan, investments=None)).total_cost == 7
    with pytest.raises(InputError, match="parallel"):
        evaluate(from_b(DEAR), plan)


@pytest.mark.parametrize("plan", [Plan(((2,),)), Plan(((-1,),)), Plan(((0,),), frozenset("Z"))])
def test_numbers_and_names_that_the_network_lacks(plan):
    with pytest.raises(InputError, match="the plan"):
        evaluate(from_b(CHEAP, DEAR), plan)


def test_a_saved_plan_finds_its_parallel_link_or_is_refused(cli):
    def network_with(*distances):
        tables = clean()
        tables["links"] += [["Bern", "Cork", "road", km] for km in distances]
        tables["links"].remove(["Bern", "Cork", "road", "400"])
        return save_folder(Path("net"), tables)

    cost = cli("solve", network_with(400, 500), "--csv", "plan.csv", "--json").json["total_cost"]
    price = "price", "net", "--plan", "plan.csv", "--json"
    network_with(300, 400, 500)
    assert cli(*price).json["total_cost"] == cost
    network_with(500)
    assert "no longer has the parallel link" in cli(*price).json["errors"][0]


def test_a_design_is_a_list_of_records_of_which_the_fields_are_views():
    links = pd.DataFrame({"from": "A", "to": "B", "mode": ["road", "rail"], "cost_per_t": [10, 6]})
    shipments = pd.DataFrame([{"origin": "A", "destination": "B", "tons": 10}])
    problem = from_frames(links=links.assign(investment=[None, 50]), shipments=shipments)
    (rail, _) = sorted(problem.network.new_links)
    by_road = solve(problem).plan
    assert evaluate(problem, by_road).design == ()

    unused = replace(by_road, design=[Decision("link", rail)])
    priced = evaluate(problem, unused)
    assert (priced.built_links, priced.investments, priced.total_cost) == ((rail,), (), 150)
    assert Decision("link", rail, count=3).price(problem.network) == 150
    without_road = replace(problem.network, links=problem.network.links[rail:])
    assert replace(unused, routes=[[rail]]).on(without_road).design == (Decision("link", 0),)

    cities = replace(by_road, investments={"B"})
    assert (cities.design, cities.investments) == ((Decision("terminal", "B"),), {"B"})
    with pytest.raises(InputError, match="unknown decision 'crane'"):
        evaluate(problem, replace(by_road, design=[Decision("crane", "B")]))
