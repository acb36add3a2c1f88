"""Vehicles, terminals, new links and cargo, each priced on paper."""

import pytest

import modalshift as ms
from modalshift.model.plan_tables import cost_parts, route_text
from tests.worked_services import BY_COMMODITY, RAIL_BETWEEN, TRUCKS_AND_TRAIN, problem_of

ROAD = [("A", "B", "road")]
RAIL = [("A", "B", "rail")]
OUT = [("A", "B", "road"), ("B", "C", "rail"), ("C", "D", "road")]
BACK = [("D", "C", "road"), ("C", "B", "rail"), ("B", "A", "road")]


def priced(problem, *routes):
    return ms.evaluate(problem, ms.plan_from_legs(problem, *routes))


def test_loads_share_whole_trucks_by_weight(tmp_path):
    problem = problem_of(
        tmp_path, TRUCKS_AND_TRAIN, {"shipments": "origin,destination,tons|A,B,10|A,B,40"}
    )
    plan = priced(problem.with_policy(carbon_tax=0.5), ROAD, ROAD)
    (run,) = plan.runs
    assert (run.vehicles, run.tons, run.cost, run.co2_kg) == (3, 50, 1500, 300)
    assert plan.total_cost == 1500 + 150
    assert [trip.cost(0.5) for trip in plan.trips] == pytest.approx([330, 1320])
    assert [trip.co2_kg for trip in plan.trips] == pytest.approx([60, 240])


@pytest.mark.parametrize(("tons", "trucks"), [(1e-7, 1), (40, 2), (40 + 9e-7, 2), (40 + 2e-6, 3)])
def test_a_load_may_pass_its_trucks_by_the_tolerance(tmp_path, tons, trucks):
    problem = problem_of(tmp_path, TRUCKS_AND_TRAIN).with_shipments(
        ms.Shipment("1", "A", "B", tons)
    )
    assert priced(problem, ROAD).vehicle_cost == 500 * trucks


def test_each_direction_departure_and_scenario_has_vehicles_of_its_own(tmp_path):
    tables = {
        "links": "from,to,mode,vehicle_t,vehicle_cost,time_h,depart_from_h,every_h"
        "|A,B,road,20,500,1,,|A,B,rail,,400,1,6,24",
        "shipments": "origin,destination,tons,release_h|A,B,8,0|B,A,8,0|A,B,8,0|A,B,8,7",
        "scenarios": "scenario,probability,demand_factor|low,0.75,1|high,0.25,3",
    }
    plan = priced(problem_of(tmp_path, tables), ROAD, [("B", "A", "road")], RAIL, RAIL)
    assert [case.vehicle_cost for case in plan.scenarios] == [1000 + 800, 2000 + 800]
    assert plan.total_cost == 0.75 * 1800 + 0.25 * 2800


def test_a_links_own_vehicle_cells_come_before_its_modes(tmp_path):
    tables = {
        "modes": "mode,cost_per_tkm,vehicle_t,cost_per_vehicle_km|road,0.1,20,2",
        "links": "from,to,distance_km,vehicle_t,vehicle_cost|A,B,100,,|B,C,100,10,|C,D,100,,7",
        "shipments": "origin,destination,tons|A,D,30",
    }
    plan = ms.solve(problem_of(tmp_path, tables)).evaluation
    assert [leg.vehicle_cost for leg in plan.trips[0].legs] == [2 * 200, 3 * 200, 2 * 7]
    assert plan.transport_cost == pytest.approx(900)


def test_a_link_is_built_once_for_both_directions_and_counts_towards_the_budget(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN)
    plan = priced(problem.with_policy(budget=100), OUT, BACK)
    parts = {part: cost for part, cost in cost_parts(plan).items() if cost}
    assert parts == {"transport": 480, "transfer": 120, "investment": 60, "link_investment": 40}
    assert (plan.total_cost, plan.investments, len(plan.built_links)) == (700, ("B",), 1)
    assert plan.feasible
    over = priced(problem.with_policy(budget=99), OUT, BACK)
    assert over.violations == ("invests 100.00; the budget is 99.00",)


def test_a_terminal_limits_the_tons_that_are_handled_in_both_directions(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN, set={"terminals.C.capacity_t": 29})
    assert priced(problem, OUT, BACK).violations == (
        "the terminal at C handles 30 t; its capacity is 29 t",
    )
    by_road = [(a, b, "road") for a, b, _ in OUT]
    assert priced(problem, by_road, BACK).feasible


def test_a_closed_terminal_stops_a_change_of_service_but_not_a_through_train(tmp_path):
    tables = {
        "links": "from,to,mode,cost_per_t,service|A,B,rail,1,X|B,C,rail,1,Y|B,C,rail,5,X",
        "shipments": "origin,destination,tons|A,C,10",
    }
    problem = problem_of(tmp_path, tables)
    changing = ms.solve(problem)
    assert changing.total_cost == 20
    assert route_text(changing.evaluation.trips[0]) == "A –rail X– B –rail Y– C"
    closed = problem.without_terminal("B")
    assert ms.evaluate(closed, changing.plan).violations == (
        "the terminal at B handles 10 t; it is closed",
    )
    assert ms.solve(closed).total_cost == 60


def test_a_door_is_a_transfer_at_each_end_and_arrival_follows_it(tmp_path):
    problem = problem_of(tmp_path, RAIL_BETWEEN).with_shipments(ms.Shipment("1", "B", "C", 10))
    rail = [("B", "C", "rail")]
    free = priced(problem, rail)
    assert (free.total_cost, free.time_h, free.co2_kg, free.investments) == (100, 6, 20, ())
    door = priced(problem.with_policy(door_mode="road"), rail)
    assert (door.total_cost, door.time_h, door.co2_kg, door.investments) == (200, 8, 30, ("B",))
    assert door.trips[0].handled_at == ("B", "C")


def test_a_commodity_has_its_own_rates_and_the_general_row_fills_their_blanks(tmp_path):
    problem = problem_of(tmp_path, BY_COMMODITY)
    trips = ms.solve(problem).evaluation.trips
    assert [(trip.transport_cost, trip.time_h) for trip in trips] == [
        (10, 5),
        (50, 2),
        (30, 2),
        (30, 2),
    ]
    assert priced(problem, RAIL, RAIL, RAIL, RAIL).violations == (
        "shipment f: rail does not carry fruit",
        "shipment x: rail does not carry freight without a commodity",
    )


def test_time_is_paid_from_the_release_to_the_arrival_with_any_wait(tmp_path):
    tables = {
        "links": "from,to,cost_per_t,time_h,depart_from_h|A,B,0,4,10",
        "shipments": "origin,destination,tons,release_h,time_cost|A,B,5,3,0.5",
    }
    assert ms.solve(problem_of(tmp_path, tables)).total_cost == 5 * 0.5 * 11


@pytest.mark.parametrize("solver", ["exact", "milp"])
@pytest.mark.parametrize(("split", "cost"), [(False, 450 + 1000), (True, 460 + 500)])
def test_a_split_fills_the_train_and_saves_a_truck(tmp_path, solver, split, cost):
    result = ms.solve(problem_of(tmp_path, TRUCKS_AND_TRAIN).with_policy(split=split), solver)
    assert (result.status, result.total_cost) == (ms.Status.OPTIMAL, cost)
    assert sum(trip.cost(0) for trip in result.evaluation.trips) == pytest.approx(cost)


def test_each_part_has_the_handling_time_of_the_whole_shipment(tmp_path):
    slow = {"transfers": "from_mode,to_mode,cost_per_t,time_h_per_t|road,rail,2,0.1"}
    problem = problem_of(tmp_path, RAIL_BETWEEN, slow).with_policy(split=True)
    problem = problem.with_shipments(problem.shipments[0])
    (route,) = ms.plan_from_legs(problem, OUT).routes
    plan = ms.Plan((route, route), parts=(ms.Part(0, 15), ms.Part(0, 5)))
    assert [trip.time_h for trip in ms.evaluate(problem, plan).trips] == [8 + 2 * 2, 8 + 2 * 2]


def test_parts_must_be_allowed_and_must_add_up(tmp_path):
    problem = problem_of(tmp_path, TRUCKS_AND_TRAIN)
    problem = problem.with_shipments(problem.shipments[0])
    routes = ms.plan_from_legs(problem, ROAD).routes + ms.plan_from_legs(problem, RAIL).routes
    plan = ms.Plan(routes, parts=(ms.Part(0, 20), ms.Part(0, 4)))
    assert ms.evaluate(problem, plan).violations == (
        "is divided over 2 routes, which needs --split",
        "its parts carry 24 of its 25 t",
    )
    for parts in ([ms.Part(0, 25)], [ms.Part(0, 25), ms.Part(1, 1)], [ms.Part(0, 26), (0, -1)]):
        with pytest.raises(ms.InputError, match="part"):
            ms.evaluate(problem, ms.Plan(routes, parts=tuple(parts)))


@pytest.mark.parametrize("column", ["investment", "vehicle_cost"])
@pytest.mark.parametrize(("figure", "cost"), [(20, 245), (30, 250)])
def test_a_named_leg_takes_the_parallel_link_that_is_cheapest_in_all(
    tmp_path, column, figure, cost
):
    tables = {
        "links": f"from,to,mode,cost_per_t,{column}|A,B,rail,10,|A,B,rail,9,{figure}",
        "shipments": "origin,destination,tons|A,B,25",
    }
    assert priced(problem_of(tmp_path, tables), RAIL).total_cost == cost


def test_a_commodity_is_a_name_and_a_split_a_flag():
    with pytest.raises(ms.InputError, match="a commodity must be a name or None, not nan"):
        ms.Shipment("1", "A", "B", 1, commodity=float("nan"))
    with pytest.raises(ms.InputError, match="split must be True or False"):
        ms.Policy(split="no")
