"""The JSON of a result, for plans that can be priced on paper."""

from modalshift import solve
from modalshift.io.output.results import evaluation_data, result_data
from tests.files import read, write

LINKS = "from,to,mode,distance_km,cost_per_t,time_h,co2_kg_per_t"


def data_of(folder, **reading):
    return result_data(solve(read(folder, **reading)[0]))


def test_a_plan_with_a_transfer(tmp_path):
    write(
        tmp_path,
        links=f"{LINKS}|A,B,road,100,10,2,5|B,C,rail,300,20,6,1",
        transfers="from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,3,1,0",
        terminals="city,investment|B,50",
        shipments="id,origin,destination,tons|x,A,C,2",
    )
    data = data_of(tmp_path, set="policy.carbon_tax=0.5")
    by_road = {"from": "A", "to": "B", "mode": "road", "distance_km": 100}
    by_road |= {"depart_h": 0, "arrive_h": 2, "cost": 20, "co2_kg": 10, "transfer": None}
    by_rail = {"from": "B", "to": "C", "mode": "rail", "distance_km": 300}
    by_rail |= {"depart_h": 3, "arrive_h": 9, "cost": 40, "co2_kg": 2}
    by_rail["transfer"] = {"cost_per_t": 3, "time_h": 1, "co2_kg_per_t": 0}
    assert data == {
        "status": "optimal",
        "solver": "exact",
        "bound": 122,
        "gap": 0,
        "note": "",
        "total_cost": 122,
        "co2_kg": 12,
        "costs": {"transport": 60, "transfer": 6, "investment": 50, "carbon": 6, "window": 0},
        "investments": ["B"],
        "shipments": [
            {"id": "x", "tons": 2, "time_h": 9, "co2_kg": 12, "legs": [by_road, by_rail]}
        ],
        "carbon_tax": 0.5,
    }
    (shipment,) = data_of(tmp_path, set="transfers.*.time_h_per_t=0.25")["shipments"]
    assert shipment["legs"][1]["transfer"]["time_h_per_t"] == 0.25


def test_no_plan():
    expected = {"total_cost": None, "co2_kg": None, "investments": [], "shipments": []}
    assert evaluation_data(None) == expected


def test_figures_that_the_network_lacks_are_null(tmp_path):
    write(tmp_path, links="from,to,cost per TEU|A,B,10", shipments="from,to,TEU|A,B,2")
    data = data_of(tmp_path)
    (shipment,) = data["shipments"]
    (leg,) = shipment["legs"]
    assert (data["load_unit"], data["total_cost"], leg["cost"]) == ("TEU", 20, 20)
    assert {data["co2_kg"], shipment["co2_kg"], shipment["time_h"]} == {None}
    assert {leg["co2_kg"], leg["depart_h"], leg["arrive_h"]} == {None}


def test_a_leg_on_a_timetable(tmp_path):
    write(tmp_path, shipments="from,to,tons|A,B,2")
    write(tmp_path, links=f"{LINKS},depart_from_h|A,B,rail,100,10,2,5,Tue 06:00")
    (leg,) = data_of(tmp_path)["shipments"][0]["legs"]
    timing = [leg[key] for key in ("service", "wait_h", "depart", "arrive")]
    assert timing == [None, 30, "Tue 06:00", "Tue 08:00"]
    write(tmp_path, links=f"{LINKS},service|A,B,rail,100,10,2,5,Arrow")
    (leg,) = data_of(tmp_path)["shipments"][0]["legs"]
    assert (leg["service"], leg["wait_h"], "depart" in leg) == ("Arrow", 0, False)


def test_with_scenarios_the_shipments_stand_under_each(tmp_path):
    write(tmp_path, links=f"{LINKS}|A,B,road,100,10,2,5", shipments="from,to,tons|A,B,2")
    data = data_of(write(tmp_path, scenarios="scenario,probability,demand|low,0.75,1|high,0.25,3"))
    assert (data["total_cost"], data["co2_kg"], data["shipments"]) == (30, 15, [])
    assert [scenario.pop("shipments")[0]["tons"] for scenario in data["scenarios"]] == [2, 6]
    assert data["scenarios"] == [
        {"scenario": "low", "probability": 0.75, "total_cost": 20, "co2_kg": 10},
        {"scenario": "high", "probability": 0.25, "total_cost": 60, "co2_kg": 30},
    ]
