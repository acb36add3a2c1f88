"""Services and cargo, as a user of the command line meets them."""

from pathlib import Path

import pandas as pd
import pytest

from tests.files import write
from tests.worked_services import BY_COMMODITY, RAIL_BETWEEN, TRUCKS_AND_TRAIN


def words(text):
    return " ".join(text.split())


def trains(plan):
    return [(row["depart"], row["tons"]) for row in plan["vehicles"] if row["mode"] == "rail"]


def test_the_examples_train_pays_only_when_orders_wait_for_each_other(cli):
    cli("init", "net.xlsx", "--services")
    plan = cli("solve", "net.xlsx", "--json").json
    assert (plan["status"], plan["investments"], plan["notices"]) == ("optimal", ["Zhengzhou"], [])
    assert trains(plan) == [("Wed 22:00", 350)]
    hurried = {"Tue 23:00": "apples glass", "Wed 23:00": "cable cloth tea"}
    changes = [
        f"--set=shipments.{order}.latest_h={due}"
        for due, orders in hurried.items()
        for order in orders.split()
    ]
    unshared = cli("solve", "net.xlsx", *changes, "--json").json
    assert (unshared["investments"], trains(unshared)) == ([], [])


def test_the_parts_of_every_table_add_up(cli):
    cli("init", "net", "--services")
    flags = "--tax", 0.3, "--door-mode", "road", "--split"
    plan = cli("solve", "net", *flags, "--json", "--csv", "legs.csv").json
    assert sum(plan["costs"].values()) == pytest.approx(plan["total_cost"])
    assert sum(row["cost"] for row in plan["vehicles"]) == pytest.approx(plan["costs"]["vehicle"])
    shipments = pd.DataFrame(plan["shipments"])
    assert shipments["cost"].sum() + 5000 == pytest.approx(plan["total_cost"])
    assert (shipments["co2_kg"].sum(), shipments["tons"].sum()) == pytest.approx(
        (plan["co2_kg"], 407)
    )
    legs = pd.read_csv("legs.csv")
    assert legs.filter(like="co2_kg").sum().sum() == pytest.approx(plan["co2_kg"])
    unlisted = sum(plan["costs"][part] for part in ("investment", "carbon", "time"))
    assert legs.filter(like="_cost").sum().sum() + unlisted == pytest.approx(plan["total_cost"])
    priced = cli("price", "net", *flags, "--plan", "legs.csv", "--json")
    assert (priced.code, priced.json["total_cost"]) == (0, pytest.approx(plan["total_cost"]))


def test_the_terminal_shows_the_vehicles_and_how_full_they_are(cli):
    out = words(cli("solve", write(Path("net"), **TRUCKS_AND_TRAIN)).out)
    assert "A B road 2 20 25 62.5 1,000.00" in out
    assert "A B rail 1 25 83.3 400.00" in out
    assert "vehicles 1,400.00 total 1,450.00" in out


def test_the_terminal_and_the_reports_show_what_is_built(cli):
    flags = "--budget", 120, "--set", "terminals.B.capacity_t=40"
    net = write(Path("net"), **RAIL_BETWEEN)
    out = words(cli("solve", net, *flags, "--report", "plan.xlsx", "--plot", "map.svg").out)
    for text in (
        "B 30 40 C 30",
        "B C rail 40.00 30",
        "new links 40.00 total 700.00",
        "Build a terminal at B and the rail link between B and C",
        "The budget for investments is 120.00.",
    ):
        assert text in out
    sheets = pd.read_excel("plan.xlsx", sheet_name=None)
    assert sheets["built links"][["Investment", "Load (t)"]].to_numpy().tolist() == [[40, 30]]
    assert sheets["terminal loads"]["Load (t)"].tolist() == [30, 30]
    assert "new link" in Path("map.svg").read_text()


def test_a_split_shipment_is_listed_once_for_each_part(cli):
    net = write(Path("net"), **TRUCKS_AND_TRAIN)
    plan = cli("solve", net, "--split", "--from", "A", "--to", "B", "--tons", 50, "--json").json
    parts = [(part["id"], part["tons"], part["legs"][0]["mode"]) for part in plan["shipments"]]
    assert parts == [("1", 30, "rail"), ("1", 20, "road")]


def test_a_shipment_of_the_flags_can_have_a_commodity(cli):
    net = write(Path("net"), **BY_COMMODITY)
    order = "solve", net, "--from", "A", "--to", "B", "--tons", 2, "--json"
    assert cli(*order).json["total_cost"] == pytest.approx(60)
    assert cli(*order, "--commodity", "Coal").json["total_cost"] == pytest.approx(20)
    assert "'coall' 'coal'?" in cli(*order, "--commodity", "coall").err
    without_ends = cli("solve", net, "--commodity", "coal")
    assert without_ends.code == 2
    assert "--commodity goes with --from" in without_ends.err


def test_an_itinerary_has_the_transfers_at_its_doors(cli):
    shipment = "--from", "B", "--to", "C", "--tons", 100
    out = words(cli("solve", write(Path("net"), **RAIL_BETWEEN), *shipment, "--door-mode=road").out)
    assert "B (transfer) road/rail 0.00 1.00 200.00 50.0" in out
    assert "C (transfer) rail/road 7.00 8.00 200.00 50.0" in out


def test_closing_a_terminal_is_a_change_to_compare_and_can_be_remembered(cli):
    net = write(Path("net"), **RAIL_BETWEEN)
    both = cli("compare", net, "--close-terminal", "C", "--json").json
    assert (both["base"]["total_cost"], both["changed"]["total_cost"]) == (700, 900)
    assert both["links"] == [{"link": "B to C by rail", "change": "closed"}]
    cli("check", net, "--close-terminal", "C", "--remember")
    assert cli("solve", net, "--json").json["total_cost"] == 900


def test_the_examples_flows_are_collected_and_delivered_by_road(cli, flows):
    by_default = cli("solve", flows, "--tax", 1.2, "--json")
    by_road = cli("solve", flows, "--tax", 1.2, "--door-mode", "road", "--json")
    assert by_default.json["total_cost"] == by_road.json["total_cost"]
    assert by_default.json["investments"]
    assert "collected and delivered by road" in by_default.err
    assert "--door-mode" not in by_road.err + cli("solve", "paper").err


def test_a_comparison_names_a_closed_terminal(cli):
    net = write(Path("net"), **RAIL_BETWEEN | {"shipments": "origin,destination,tons|C,B,10"})
    both = cli("compare", net, "--close-terminal", "C", "--door-mode", "any")
    assert "C closed" in words(both.out)


def test_a_studys_table_has_every_part_of_the_cost(cli):
    net = write(Path("net"), **TRUCKS_AND_TRAIN)
    cli("reproduce", f"instance={net}", "experiment=carbon_tax", "n_jobs=1")
    table = pd.read_csv("results/table6.csv")
    parts = table.filter(like="_cost").drop(columns=["total_cost", "printed_cost"])
    assert parts.sum(axis=1).tolist() == pytest.approx([1450, 1450 + 0.12 * 230])


@pytest.mark.parametrize(
    ("hours", "finding"),
    [
        (1, "is 1,000 per tonne at 10 t, and falls to 0 per tonne at 20 t.** At a lower volume"),
        (9, "No plan was found at any volume."),
    ],
)
def test_the_price_that_fills_a_train(cli, hours, finding):
    links = "from,to,mode,cost_per_t,co2_kg_per_t,vehicle_cost,vehicle_co2_kg,time_h"
    links += f"|A,B,road,10,10,,,{hours}|A,B,rail,0,0,140,60,{hours}"
    net = write(Path("net"), links=links, shipments="origin,destination,tons|A,B,10")
    settings = ["least_factor=0.5", "most_factor=2", "points=3", "windows_h=[5]"]
    settings = [f"experiments.consolidation.{setting}" for setting in settings]
    run = cli("reproduce", f"instance={net}", "experiment=consolidation", "n_jobs=1", *settings)
    assert run.code == 0
    assert finding in Path("results/report.md").read_text()
