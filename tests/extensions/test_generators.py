import pytest

from benchmark.recipes import Recipe
from modalshift import solve, stand_in
from modalshift.extensions.generators import many_shipments, road_like, with_futures


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("make", "size"), [(stand_in, 10), (stand_in, 30), (road_like, 100)])
def test_a_generated_window_binds_and_can_be_met(make, size, seed):
    problem = make(size, seed)
    assert problem.network.fingerprint == make(size, seed).network.fingerprint
    assert solve(problem).total_cost > solve(problem.with_window(0, 1e9)).total_cost


def test_a_capacity_is_a_share_of_all_tons_and_roads_have_none():
    problem = many_shipments(cities=30, shipments=4, seed=0, capacity_share=0.5)
    links = problem.network.links
    half = round(sum(shipment.tons for shipment in problem.shipments) / 2)
    assert set(links["capacity_t"][links["mode"] > 0]) == {half}
    assert set(links["capacity_t"][links["mode"] == 0]) == {float("inf")}


def test_more_scenarios_extend_fewer():
    problem = many_shipments(cities=9, shipments=2, seed=0)
    two = with_futures(problem, count=2, seed=1)
    four = with_futures(problem, count=4, seed=1)
    assert four.shipments[:4] == two.shipments
    assert [scenario.probability for scenario in four.scenarios] == [0.25] * 4


def test_a_recipes_figure_means_what_its_kind_says():
    assert len(Recipe("scenarios", 9, shipments=2, figure=3).generate().scenarios) == 3
    links = Recipe("timetable", 9, shipments=2, figure=40).generate().network.links
    assert links[links["mode"] > 0][["every_h", "capacity_t"]].tolist() == [(24, 40)] * 8
