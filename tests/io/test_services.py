"""The columns of vehicles, terminals, new links and cargo: read, edited and saved."""

import pytest

import modalshift as ms
from modalshift.io.example import example
from modalshift.io.problem.plans import read_plan
from tests.files import faults, read, write
from tests.services import service_problem
from tests.worked_services import BY_COMMODITY, RAIL_BETWEEN, TRUCKS_AND_TRAIN, problem_of

ONE_LINK = {"links": "from,to,distance_km|A,B,100", "shipments": "origin,destination,tons|A,B,30"}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("vehicle_t,cost_per_vehicle_km,co2_kg_per_vehicle_km", "20,2,0.8"),
        ("Payload (kg),Cost (EUR per truck-km),CO2 (g/vkm)", "20000,2,800"),
        ("Vehicle capacity (t),Cost per vehicle per mile,CO2 (kg/train-km)", "20,3.218688,0.8"),
        ("Load per truck (t),Vehicle cost (cents/km),Vehicle emissions (g/km)", "20,200,800"),
        ("载重 (t),运价(元/车公里),碳排放(kg/车公里)", "20,2,0.8"),
    ],
)
def test_a_modes_vehicles_under_the_usual_headers(tmp_path, header, cells):
    result = ms.solve(problem_of(tmp_path, ONE_LINK, {"modes": f"mode,{header}|road,{cells}"}))
    assert (result.total_cost, result.co2_kg) == pytest.approx((2 * 200, 2 * 80))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("vehicle_t,vehicle_cost,vehicle_co2_kg,investment", "20,500,100,3000"),
        ("Train capacity (t),Cost per train,CO2 per train (t),Capex (thousands)", "20,500,0.1,3"),
        ("Payload (t),Cost (EUR/trip),CO2 (kg/departure),Construction cost", "20,500,100,3000"),
    ],
)
def test_a_links_vehicles_and_investment_under_the_usual_headers(tmp_path, header, cells):
    result = ms.solve(problem_of(tmp_path, ONE_LINK, {"links": f"from,to,{header}|A,B,{cells}"}))
    assert (result.total_cost, result.co2_kg) == pytest.approx((1000 + 3000, 200))


def test_containers_in_vehicles_terminals_and_the_value_of_time(tmp_path):
    tables = {
        "links": "from,to,Cost per train,Vehicle (TEU),Time (h)|A,B,100,2,12",
        "terminals": "city,investment,existing,Throughput (FEU)|A,,all,5",
        "shipments": "origin,destination,TEU,Value of time (EUR/TEU/day)|A,B,3,4",
    }
    problem = problem_of(tmp_path, tables)
    assert (problem.network.load_unit, problem.network.terminals["A"].capacity_t) == ("TEU", 10)
    assert ms.solve(problem).total_cost == pytest.approx(200 + 3 * 2)
    in_tons = {"shipments": "origin,destination,tons|A,B,50"}
    assert ms.solve(problem_of(tmp_path, tables, in_tons, tons_per_teu=10)).total_cost == 300


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        ({"links": "from,to,vehicle_cost,vehicle_t|A,B,5,0"}, "row 2, column vehicle_t: a vehicle"),
        ({"links": "from,to,vehicle_cost|A,B,-5"}, "row 2, column vehicle_cost"),
        ({"links": "from,to,cost_per_t,investment|A,B,1,much"}, "row 2, column investment"),
        (
            {"modes": "mode,commodity,cost_per_tkm,vehicle_t|road,,1,|road,ore,2,20"},
            "row 3, column vehicle_t: vehicles belong to the mode's general row",
        ),
        ({"modes": "mode,commodity,cost_per_tkm|road,ore,1|road,Ore,2"}, "row 3"),
        ({"shipments": "origin,destination,tons,time_cost|A,B,1,-1"}, "row 2, column time_cost"),
        ({"links": "from,to,cost_per_t,investment|A,B,1,inf"}, "to rule the link out, use --close"),
        ({"links": "from,to,cost_per_t,vehicle_cost|A,B,1,inf"}, "cannot be endless"),
        ({"modes": "mode,cost_per_tkm,cost_per_vehicle_km|road,1,inf"}, "cannot be endless"),
        ({"modes": "mode,cost_per_tkm,cost_per_vehicle_km|road,inf,1"}, "cannot be endless"),
        ({"links": "from,to,cost_per_t,vehicle_cost|A,B,inf,1"}, "cannot be endless"),
        ({"shipments": "origin,destination,tons,time_cost|A,B,1,inf"}, "cannot be endless"),
        ({"links": "from,to,road,vehicle_cost|A,B,1,2"}, "the table has a column for each mode"),
        ({"modes": "mode,Cost per km|road,2"}, "--column 'Cost per km=cost_per_vehicle_km'"),
        ({"terminals": "city,investment,capacity_t|A,1,-2"}, "row 2, column capacity_t"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, changed, fault):
    tables = ONE_LINK | {"modes": "mode,cost_per_tkm|road,1"} | changed
    (message,) = faults(write(tmp_path, **tables))
    assert fault in message


@pytest.mark.parametrize(
    ("tables", "notice"),
    [
        (
            BY_COMMODITY | {"shipments": "origin,destination,tons,commodity|A,B,1,timber"},
            "no row of modes names timber",
        ),
        (
            RAIL_BETWEEN | {"terminals": "city,investment,capacity_t|B,,50"},
            "if the terminal exists, write all under existing",
        ),
        ({"links": "from,to,vehicle_cost|A,B,1"}, "one vehicle carries any load"),
        ({"links": "from,to,cost_per_t,investment|A,B,1,N/A"}, "is read as 'the link exists'"),
    ],
)
def test_a_doubtful_cell_gets_a_notice(tmp_path, tables, notice):
    assert notice in "\n".join(read(write(tmp_path, **tables))[1])


@pytest.mark.parametrize(
    ("tables", "change", "cost"),
    [
        (TRUCKS_AND_TRAIN, {"links.road.vehicle_cost": "-50%"}, 750),
        (TRUCKS_AND_TRAIN, {"links.A,B,road.vehicle_t": 25}, 950),
        (TRUCKS_AND_TRAIN, {"policy.split": "yes"}, 960),
        (RAIL_BETWEEN, {"links.C,B,rail.investment": "+100%"}, 740),
        (RAIL_BETWEEN, {"terminals.B.capacity_t": 20}, 400 + 300 + 100),
        (RAIL_BETWEEN, {"shipments.2.time_cost": 3}, 400 + 100 + 300 + 180),
        (RAIL_BETWEEN, {"policy.budget": 99}, 900),
        (BY_COMMODITY, {"modes.road.cost_per_tkm": 0.2}, 10 + 50 + 20 + 20),
        (BY_COMMODITY, {"modes.road.cost_per_tkm": "-50%"}, 10 + 25 + 15 + 15),
        (BY_COMMODITY, {"modes.rail,ore.cost_per_tkm": 0.2}, 10 + 50 + 20 + 30),
        (BY_COMMODITY, {"modes.road,coal.cost_per_tkm": 0.05}, 5 + 50 + 30 + 30),
        (BY_COMMODITY, {"shipments.f.commodity": "coal"}, 10 + 10 + 30 + 30),
    ],
)
def test_set_edits_the_new_cells(tmp_path, tables, change, cost):
    assert ms.solve(problem_of(tmp_path, tables, set=change)).total_cost == pytest.approx(cost)


@pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_saved_tables_give_the_same_problem(tmp_path, name):
    worked = [TRUCKS_AND_TRAIN, RAIL_BETWEEN, BY_COMMODITY]
    problems = [problem_of(tmp_path / f"in{n}", tables) for n, tables in enumerate(worked)]
    problems += [example("services"), problems[1].without_terminal("A")]
    for number, problem in enumerate(problems):
        ms.save(problem, tmp_path / f"{number}{name}")
        saved = ms.load(tmp_path / f"{number}{name}", set={"policy.door_mode": "any"})
        assert saved.fingerprint == problem.fingerprint


@pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
@pytest.mark.parametrize("seed", range(30))
def test_frames_and_a_saved_plan_give_the_same_cost(tmp_path, seed):
    problem = service_problem(seed, edge_share=0).with_policy(max_regret=None)
    result = ms.solve(problem)
    again = ms.from_frames(**problem.to_frames()).with_policy(**vars(problem.policy))
    assert ms.solve(again).total_cost == pytest.approx(result.total_cost)
    if result.plan:
        result.to_frames()["legs"].to_csv(tmp_path / "plan.csv", index=False)
        saved = ms.evaluate(problem, read_plan(tmp_path / "plan.csv", problem))
        assert (saved.total_cost, saved.violations) == (pytest.approx(result.total_cost), ())


def test_a_share_of_a_link_cannot_overrule_the_commodities(tmp_path):
    write(tmp_path, **BY_COMMODITY)
    (fault,) = faults(tmp_path, set={"links.road.cost_per_t": "+10%"})
    assert "fruit has its own cost_per_tkm by road" in fault
    slower, _ = read(tmp_path, set={"links.road.time_h": "+50%"})
    assert ms.solve(slower).evaluation.trips[1].time_h == 3


def test_a_new_row_of_a_commodity_gets_a_notice(tmp_path):
    _, notices = read(write(tmp_path, **BY_COMMODITY), set={"modes.road,friut.cost_per_tkm": 1})
    assert "adds a row, as road has none for 'friut'" in "\n".join(notices)


def test_all_in_place_of_a_commodity_is_the_general_row(tmp_path):
    modes = {"modes": "mode,commodity,cost_per_tkm|road,All,1|road,ore,2"}
    assert ms.solve(problem_of(tmp_path, ONE_LINK, modes)).total_cost == 3000


def test_a_terminal_that_exists_needs_only_its_capacity(tmp_path):
    listed = {"terminals": "city,capacity_t|C,20"}
    assert ms.solve(problem_of(tmp_path, RAIL_BETWEEN, listed)).total_cost == 400 + 300 + 40
    problem = problem_of(tmp_path, RAIL_BETWEEN, listed, set={"terminals.B.capacity_t": 10})
    assert ms.solve(problem).total_cost == 600 + 200 + 40
    (tmp_path / "terminals.csv").unlink()
    problem, _ = read(tmp_path, set={"terminals.B.capacity_t": 10})
    assert ms.solve(problem).total_cost == 600 + 200 + 40


def test_a_saved_leg_does_not_move_to_a_parallel_link_with_other_vehicles(tmp_path):
    links = "from,to,cost_per_t,vehicle_t,vehicle_cost|A,B,2,30,500"
    problem = problem_of(tmp_path / "net", ONE_LINK, {"links": links})
    ms.solve(problem).to_frames()["legs"].to_csv(tmp_path / "plan.csv", index=False)
    changed = problem_of(tmp_path / "net", ONE_LINK, {"links": f"{links}|A,B,2,1,100"})
    with pytest.raises(ms.InputError, match="no longer has the parallel link"):
        read_plan(tmp_path / "plan.csv", changed)


def test_a_lone_part_carries_only_its_tons(tmp_path):
    problem = problem_of(tmp_path / "net", TRUCKS_AND_TRAIN).with_policy(split=True)
    write(tmp_path, plan="shipment,part,from,to,mode,tons|1,1,A,B,rail,5|2,1,A,B,road,25")
    assert ms.evaluate(problem, read_plan(tmp_path / "plan.csv", problem)).violations == (
        "shipment 1: its parts carry 5 of its 25 t",
    )
