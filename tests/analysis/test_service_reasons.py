"""Why a problem with services has no plan, and the curves of one that has."""

import pytest

import modalshift as ms
from modalshift.analysis.uncertainty import cost_of_design
from tests.worked_services import BY_COMMODITY, RAIL_BETWEEN, TRUCKS_AND_TRAIN, problem_of

NO_ROAD = {"close": "B,C,road"}


def reason(problem):
    assert ms.solve(problem).status == ms.Status.INFEASIBLE
    (text,) = ms.explain(problem)
    return text


def test_the_full_terminal_is_named_and_no_other(tmp_path):
    capacities = {"terminals.B.capacity_t": 30, "terminals.C.capacity_t": 25}
    assert reason(problem_of(tmp_path, RAIL_BETWEEN, set=capacities, **NO_ROAD)) == (
        "each shipment has a route alone, but together they exceed the terminal capacities of "
        "C (25 t)"
    )


def test_a_closed_terminal_is_named(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN, close_terminal="C", **NO_ROAD)
    assert reason(problem.with_shipments(problem.shipments[0])) == (
        "every route from A to D needs a terminal that is closed or too small; raise the capacity "
        "of C (closed) to 20 t"
    )


def test_the_least_budget_is_that_of_the_leanest_plan_and_it_serves_all(tmp_path):
    dear_road = {"links.B,C,road.investment": 95, "links.B,C,road.cost_per_t": 1000}
    problem = problem_of(tmp_path, RAIL_BETWEEN, set=dear_road)
    assert reason(problem.with_policy(budget=90)) == (
        "the least budget that serves all shipments is 95.0; the budget is 90"
    )
    assert ms.solve(problem.with_policy(budget=95)).total_cost == 30 * 1010 + 95


def test_the_budget_is_not_blamed_for_a_deadline(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN).with_policy(budget=0).with_deadline(5)
    assert reason(problem.with_shipments(problem.shipments[0])) == (
        "the fastest route takes 6.0 h; the deadline is 5 h"
    )


def test_a_mode_that_does_not_carry_the_commodity_is_named(tmp_path):
    problem = problem_of(tmp_path, BY_COMMODITY, close="A,B,road")
    assert reason(problem.with_shipments(problem.shipments[1])) == (
        "every route from A to B needs a mode that does not carry fruit; add a row for it to the "
        "table modes, for rail"
    )


def test_a_door_that_has_no_transfer_is_named(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN, set={"terminals.B.investment": ""}, **NO_ROAD)
    problem = problem.with_shipments(ms.Shipment("1", "B", "C", 1)).with_policy(door_mode="road")
    assert reason(problem).endswith("allow the investment, for road/rail at B")


def test_a_shipment_that_is_too_heavy_even_in_parts(tmp_path):
    problem = problem_of(tmp_path, TRUCKS_AND_TRAIN, set={"links.A,B,road.capacity_t": 10})
    problem = problem.with_shipments(ms.Shipment("1", "A", "B", 41)).with_policy(split=True)
    assert reason(problem) == (
        "even in parts, it exceeds the link capacities of A to B by road (10 t); "
        "A to B by rail (30 t)"
    )


def test_the_least_co2_counts_whole_vehicles(tmp_path):
    problem = problem_of(tmp_path, TRUCKS_AND_TRAIN).with_policy(co2_cap_kg=200)
    assert reason(problem) == "the least CO2 in these windows is 230.0 kg; the cap is 200 kg"


def test_the_tax_curve_finds_where_the_train_starts_to_run(tmp_path):
    problem = problem_of(tmp_path, TRUCKS_AND_TRAIN, set={"links.A,B,rail.vehicle_cost": 590})
    curve = ms.tax_curve(problem)  # 1,500 and 300 kg, against 1,640 and 230 kg.
    assert curve["tax_from"].tolist() == pytest.approx([0, 140 / 70])
    assert ms.frontier(problem)["co2_kg"].tolist() == [300, 230]


def test_a_comparison_lists_the_link_that_is_built(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN)
    comparison = ms.compare(problem.with_policy(budget=99), problem)
    assert comparison.cost_difference == 700 - 900
    links = comparison.to_frames()["links"]
    assert links.to_numpy().tolist() == [["B to C by rail", "opened"]]


def test_a_design_pays_for_its_links_and_can_build_no_other(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN)
    links = ms.solve(problem).evaluation.built_links
    assert cost_of_design(problem, ["B"], links) == (700, True)
    assert cost_of_design(problem, ["B"]) == (900 + 60, True)


def test_the_frontier_of_a_split_shipment_is_sampled_and_ends_without_a_sliver(tmp_path):
    tables = {
        "links": "from,to,mode,cost_per_t,co2_kg_per_t|A,B,road,1,10|A,B,rail,2,1",
        "shipments": "origin,destination,tons|A,B,9",
    }
    frontier = ms.frontier(problem_of(tmp_path, tables).with_policy(split=True))
    assert frontier["co2_kg"].tolist() == pytest.approx(range(90, 0, -9))
    assert frontier["route"].iloc[-1] == "A –rail– B"
