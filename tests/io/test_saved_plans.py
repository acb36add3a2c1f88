"""The link and the departure that each row of a saved plan means."""

import pytest

from modalshift import InputError
from modalshift.io.problem.plans import read_plan
from tests.files import read, write

pytestmark = pytest.mark.filterwarnings("ignore::modalshift.InputNotice")

ONE = "origin,destination,tons|A,B,10"
TWO = "id,origin,destination,tons|x,A,B,10|y,A,C,10"
#: Three links from A to B, which rank by their cost.
PARALLEL = (
    "from,to,mode,cost_per_t,time_h,co2_kg_per_t,distance_km,service,one_way"
    "|A,B,rail,1,4,7,100,slow,yes|A,B,rail,2,5,8,200,,yes|A,B,rail,3,6,9,300,fast,yes"
    "|B,C,rail,9,1,1,100,,yes"
)
TIMED = "from,to,mode,cost_per_t,time_h,capacity_t,depart_from_h,depart_until_h,every_h,days"
DAILY = f"{TIMED}|A,B,rail,1,2,,06:00,,24,"
#: At hour 25, the slots 0, 1 and 2 are all open. Each takes 10 t.
OVERLAPPING = f"{TIMED}|A,B,rail,1,2,10,0,30,10,"
LEG = "from,to,mode"


def plan_of(tmp_path, text, links=PARALLEL, shipments=ONE, **tables):
    problem, _ = read(write(tmp_path / "net", links=links, shipments=shipments, **tables))
    plan = read_plan(write(tmp_path, plan=text) / "plan.csv", problem)
    costs = problem.network.links["cost_per_t"]
    return [[costs[link] for link in route] for route in plan.routes], plan.repetitions


def faults_of(tmp_path, text, **tables):
    with pytest.raises(InputError) as error:
        plan_of(tmp_path, text, **tables)
    return list(error.value.faults)


@pytest.mark.parametrize(
    ("columns", "cells", "cost"),
    [
        ("service", "", 1),
        ("service", "Fast", 3),
        ("parallel", "2", 2),
        ("parallel,parallels", "3,3", 3),
        ("parallel,parallels,distance_km", "1,1,300", 3),
        # Where a link has come or gone, the figures find the one that was saved.
        ("parallel,parallels,tons,transport_cost", "1,2,10,20", 2),
        ("parallel,parallels,tons,transport_co2_kg", "1,2,10,90", 3),
        ("parallel,parallels,depart_h,arrive_h", "1,2,10,15", 2),
        ("parallel,parallels,distance_km", "1,4,300", 3),
        # Where a price has changed the ranks, most of the figures do.
        ("parallel,parallels,tons,transport_cost,distance_km", "1,3,10,5,200", 2),
        ("parallel,parallels,tons,transport_cost", "2,3,10,25", 2),
    ],
)
def test_which_parallel_link(tmp_path, columns, cells, cost):
    assert plan_of(tmp_path, f"{LEG},{columns}|A,B,rail,{cells}") == ([[cost]], None)


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("parallel", "4"),
        ("parallel,parallels", "1,2"),
        ("parallel,parallels,distance_km", "1,2,200.001"),
        ("parallel,parallels,tons,transport_cost,distance_km", "1,2,10,5,200"),
    ],
)
def test_a_parallel_link_that_is_gone(tmp_path, columns, cells):
    assert faults_of(tmp_path, f"{LEG},{columns}|A,B,rail,{cells}") == [
        "plan.csv, row 2: A to B by rail (slow) no longer has the parallel link that was saved; "
        "empty the cell under parallel to take the cheapest"
    ]


def test_each_shipment_takes_its_own_rows(tmp_path):
    text = f"shipment,{LEG},parallel|y,A,B,rail,3|X,A,B,rail,2|y,B,C,rail,1"
    assert plan_of(tmp_path, text, shipments=TWO) == ([[2], [3, 9]], None)


def test_the_only_shipment_may_have_another_id(tmp_path):
    assert plan_of(tmp_path, f"shipment,{LEG}|old,A,B,rail") == ([[1]], None)


def test_a_leg_without_a_scenario_holds_in_the_others(tmp_path):
    text = f"scenario,{LEG},parallel|,A,B,rail,2|dry,A,B,rail,3"
    scenarios = "scenario,probability|wet,0.5|dry,0.25|icy,0.25"
    assert plan_of(tmp_path, text, scenarios=scenarios) == ([[2], [3], [2]], None)


def test_a_guarded_name_is_read_back(tmp_path):
    tables = {"links": f"{LEG},cost_per_t|-A,B,rail,4", "shipments": "from,to,tons|-A,B,1"}
    assert plan_of(tmp_path, f"{LEG}|'-A,B,rail", **tables) == ([[4]], None)


@pytest.mark.parametrize(
    ("text", "tables", "fault"),
    [
        (f"{LEG}|A,C,rail", {}, "plan.csv, row 2: the network has no rail link from A to C"),
        (
            f"{LEG},parallel|A,B,rail,0",
            {},
            "plan.csv, row 2, column parallel: the figure is below 1; correct it",
        ),
        ("A,B,1", {}, "plan.csv: no header row found, as row 1 (A, B, 1) looks like data"),
        (
            f"{LEG}|A,B,rail",
            {"shipments": TWO},
            "plan.csv, row 1: add a column shipment, with each leg's shipment id",
        ),
        (
            f"shipment,{LEG}|x,A,B,rail",
            {"shipments": TWO},
            "plan.csv: shipment y has no leg; add its route",
        ),
        (
            f"shipment,{LEG}|1,A,B,rail|2,A,B,rail",
            {},
            "plan.csv, row 3, column shipment: unknown shipment '2'; use one of: 1",
        ),
        (
            f"scenario,{LEG}|wet,A,B,rail",
            {"scenarios": "scenario,probability|wet,0.5|dry,0.5"},
            "plan.csv: shipment 1 has no leg in scenario dry; add its route",
        ),
        (
            f"{LEG},depart_h|A,B,rail,30.009",
            {"links": DAILY},
            "plan.csv, row 2: A to B by rail has no departure at Tue 06:00:32; "
            "empty its departure to take the next",
        ),
    ],
)
def test_a_plan_that_will_not_do(tmp_path, text, tables, fault):
    assert faults_of(tmp_path, text, **tables) == [fault]


@pytest.mark.parametrize(
    ("name", "fault"),
    [("plan.JSON", "a plan is a table of legs"), ("plan.xml", "is XML"), ("x.csv", "cannot be")],
)
def test_a_file_that_is_no_plan(tmp_path, example, name, fault):
    with pytest.raises(InputError, match=f"{name}: {fault}"):
        read_plan(tmp_path / name, example)


@pytest.mark.parametrize(
    ("links", "columns", "cells", "repetition"),
    [
        (DAILY, "depart_h", "", None),
        (DAILY, "depart_h", "30", 1),
        (DAILY, "depart_h", "30.0083", 1),  # It is rounded by under half a minute.
        (DAILY, "depart_h,depart", "30,Tue 06:00", 1),
        (DAILY, "depart_h,depart", "30,Wed 06:00", 2),
        (f"{TIMED}|A,B,rail,1,2,,6.0125,,24,", "depart_h,depart", "6.0125,Mon 06:00", 0),
        (f"{TIMED}|A,B,rail,1,2,,2026-04-01 06:00,,24,", "depart", "2026-04-04 06:00", 3),
        (OVERLAPPING, "depart_h,slot", "25,1", 0),
        (OVERLAPPING, "depart_h,slot", "25,2", 1),
        (OVERLAPPING, "depart_h,slot", "25,9", 2),
        (OVERLAPPING, "depart_h", "25", 2),
    ],
)
def test_which_departure(tmp_path, links, columns, cells, repetition):
    _, repetitions = plan_of(tmp_path, f"{LEG},{columns}|A,B,rail,{cells}", links)
    assert repetitions == ((repetition,),)


def test_a_departure_says_which_link(tmp_path):
    links = f"{DAILY}|A,B,rail,5,2,,09:00,,24,"
    assert plan_of(tmp_path, f"{LEG},depart_h|A,B,rail,33", links) == ([[5]], ((1,),))


@pytest.mark.parametrize(
    ("tons", "release_h", "slots"),
    [
        ([10, 10, 10], 25, [2, 1, 0]),
        ([4, 10, 6], 25, [1, 2, 1]),
        # Two slots are open. The 5 t and a 4 t fit into one, and the rest then fits nowhere.
        ([5, 4, 4, 3, 2, 2], 15, [1, 0, 0, 1, 1, 0]),
        ([10, 10, 10], 15, [1, 1, 1]),
    ],
)
def test_shipments_share_out_the_open_slots(tmp_path, tons, release_h, slots):
    shipments = "|".join(["from,to,tons,release_h", *(f"A,B,{t},{release_h}" for t in tons)])
    rows = [f"{number + 1},A,B,rail,{release_h}" for number in range(len(tons))]
    text = "|".join([f"shipment,{LEG},depart_h", *rows])
    assert plan_of(tmp_path, text, OVERLAPPING, shipments)[1] == tuple((slot,) for slot in slots)


def test_a_shipment_that_waits_keeps_its_slot(tmp_path):
    shipments = "from,to,tons,release_h|A,B,10,20|A,B,5,15"
    text = f"shipment,{LEG},depart_h|1,A,B,rail,20|2,A,B,rail,20"
    assert plan_of(tmp_path, text, OVERLAPPING, shipments)[1] == ((1,), (2,))


@pytest.mark.parametrize(("parallel", "cost"), [(1, 1), (2, 1), (3, 1), (4, 5), (5, 7)])
def test_format_1_counts_each_weekday_as_a_parallel_link(tmp_path, parallel, cost):
    # The slot of Sunday night is still open as the week starts, and counts too.
    links = f"{TIMED}|A,B,rail,1,2,,22:00,02:00,,Wed Sun|A,B,rail,5,2,,06:00,,24,|A,B,rail,7,2,,,,,"
    text = f"{LEG},parallel,parallels|A,B,rail,{parallel},5"
    assert plan_of(tmp_path, text, links)[0] == [[cost]]


def test_format_1_counts_a_slot_at_hour_0_once(tmp_path):
    links = f"{TIMED}|A,B,rail,1,2,,00:00,,,Mon Tue|A,B,rail,5,2,,,,,"
    assert plan_of(tmp_path, f"{LEG},parallel,parallels|A,B,rail,3,3", links)[0] == [[5]]


@pytest.mark.parametrize(("parallel", "slot"), [(1, 0), (2, 1)])
def test_in_format_1_the_rank_says_which_weekday(tmp_path, parallel, slot):
    links = f"{TIMED}|A,B,rail,1,2,,06:00,12:00+1,,Mon Tue"
    text = f"{LEG},parallel,parallels,depart_h|A,B,rail,{parallel},2,32"
    assert plan_of(tmp_path, text, links)[1] == ((slot,),)
