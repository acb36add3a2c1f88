"""Scheduled vehicles, as a user of the command line meets them."""

from pathlib import Path

import pandas as pd
import pytest

from tests.files import write

TABLES = {
    "links": "from,to,mode,cost_per_t,time_h,vehicle_t,vehicle_cost\nA,B,road,0,4,24,100\n",
    "shipments": (
        "id,origin,destination,tons,release_h,latest_h\n"
        "<b>x,A,B,10,Mon 08:00,Mon 18:00\n"
        "y,A,B,12,Mon 09:20,Fri 18:00\n"
        "z,A,B,2,Fri 08:00,Fri 18:00\n"
    ),
}


@pytest.fixture
def net(tmp_path):
    write(tmp_path / "net", **TABLES)
    return "net"


def test_each_vehicle_has_a_row_and_each_leg_its_moment(cli, net):
    plan = cli("solve", net, "--wait-cost", 0.3, "--json").json
    assert (plan["status"], plan["scheduled"], plan["total_cost"]) == ("optimal", True, 204)
    vehicles = [(row["depart"], row["vehicles"], row["tons"]) for row in plan["vehicles"]]
    assert vehicles == [("Mon 09:20", 1, 22), ("Fri 08:00", 1, 2)]
    first, second, _ = (shipment["legs"][0] for shipment in plan["shipments"])
    assert first["depart_h"] == second["depart_h"] == plan["vehicles"][0]["depart_h"]
    assert first["wait_h"] == pytest.approx(4 / 3)
    assert [row["tons"] for row in plan["loads"]] == [24]


@pytest.mark.parametrize("flags", [["--no-schedule"], ["--set", "policy.schedule=no"]])
def test_pooling_must_be_asked_for_and_is_named(cli, net, flags):
    plan = cli("solve", net, *flags, "--json").json
    assert (plan["scheduled"], plan["total_cost"]) == (False, 100)
    assert "are pooled" in cli("solve", net, *flags).out


def test_a_saved_plan_keeps_its_departures(cli, net):
    cli("solve", net, "--wait-cost", 0.3, "--csv", "plan.csv")
    priced = cli("price", net, "--wait-cost", 0.3, "--plan", "plan.csv", "--json").json
    assert priced["total_cost"] == pytest.approx(204)
    later = cli("price", net, "--set", "shipments.y.release_h=Mon 10:00", "--plan", "plan.csv")
    assert "misses the departure from A to B by road at Mon 09:20" in " ".join(later.out.split())


def test_a_plan_that_was_pooled_pays_for_its_own_times_unless_pooled_again(cli, net):
    cli("solve", net, "--no-schedule", "--csv", "plan.csv")
    assert cli("price", net, "--plan", "plan.csv", "--json").json["total_cost"] == 300
    assert (
        cli("price", net, "--no-schedule", "--plan", "plan.csv", "--json").json["total_cost"] == 100
    )


def test_a_comparison_names_the_rule(cli, net):
    compared = cli("compare", net, "--set", "policy.schedule=no", "--json", "--report", "a.html")
    assert compared.json["cost_difference"] == -100
    assert "vehicles are no longer scheduled" in Path("a.html").read_text(encoding="utf-8")


def test_the_page_shows_when_each_vehicle_leaves_and_what_is_on_it(cli, net):
    cli("solve", net, "--wait-cost", 0.3, "--report", "plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<small>Mon 09:20: 1 vehicle with 22 t (&lt;b&gt;x, y)</small>" in page
    assert "<small>Fri 08:00: 1 vehicle with 2 t (z)</small>" in page


def test_a_schedule_needs_travel_times(cli, tmp_path):
    write(
        tmp_path / "net",
        links="from,to,mode,cost_per_t,vehicle_t,vehicle_cost\nA,B,road,0,24,100\n",
        shipments="origin,destination,tons,release_h\nA,B,10,0\nA,B,10,5\n",
    )
    refused = cli("solve", "net")
    assert refused.code == 2
    assert "--no-schedule" in refused.err
    assert cli("solve", "net", "--no-schedule", "--json").json["total_cost"] == 100


def test_check_says_what_solve_will_refuse(cli, tmp_path):
    links = "from,to,mode,cost_per_t,vehicle_t,vehicle_cost\nA,B,road,0,24,100\n"
    shipments = "origin,destination,tons,release_h\nA,B,10,0\nA,B,10,5\n"
    write(tmp_path / "net", links=links, shipments=shipments)
    assert "solve will refuse this: without --no-schedule" in cli("check", "net").err


def test_times_that_are_typed_to_the_minute_keep_their_vehicles(cli, tmp_path):
    write(
        tmp_path / "net",
        links="from,to,mode,cost_per_t,time_h,vehicle_t,vehicle_cost|"
        "A,B,road,0,1.2377,24,100|B,C,road,0,1.0045,24,100|C,D,road,0,1,24,100",
        shipments="id,origin,destination,tons,release_h|a,A,D,10,Mon 08:00|b,B,D,10,Mon 09:00",
    )
    cli("solve", "net", "--csv", "plan.csv")
    pd.read_csv("plan.csv")[["shipment", "from", "to", "mode", "depart"]].to_csv(
        "typed.csv", index=False
    )
    priced = cli("price", "net", "--plan", "typed.csv", "--json")
    assert (priced.code, priced.json["total_cost"]) == (0, 300)


def test_both_cases_of_a_comparison_are_scheduled_if_one_is(cli, tmp_path):
    write(
        tmp_path / "net",
        links="from,to,mode,cost_per_t,time_h,vehicle_t,vehicle_cost|"
        "A,B,road,0,4,24,100|B,C,road,0,1,24,100",
        shipments="id,origin,destination,tons,latest_h|a,A,C,10,5|b,B,C,10,2",
    )
    compared = cli("compare", "net", "--set", "shipments.b.release_h=0.1", "--json").json
    assert (compared["base"]["total_cost"], compared["cost_difference"]) == (300, 0)


def test_the_loads_that_change_count_all_vehicles_of_a_link(cli, net):
    cli("compare", net, "--set", "policy.schedule=no", "--report", "a.xlsx")
    sheets = pd.read_excel("a.xlsx", sheet_name=None, header=None, engine="openpyxl")
    (loads,) = (sheet for name, sheet in sheets.items() if "loads that" in name.lower())
    assert loads.iloc[-1].dropna().tolist() == ["A", "B", "road", 24, 24, 2, 1]
