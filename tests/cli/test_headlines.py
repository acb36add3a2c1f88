"""A headline is true if it is quoted alone, and is the same wherever it is shown."""

import html
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.analysis.cases import FAR, HUB
from tests.files import write

LINE = {
    "links": "from,to,cost_per_t,co2_kg_per_t|A,B,10,1|B,C,10,1|X,Y,1,1",
    "shipments": "id,origin,destination,tons|S1,A,B,10|S2,A,C,10",
}


def net(tables, name="net"):
    return write(Path(name), **tables)


def test_a_closure_that_strands_freight_saves_nothing(cli):
    words = "compare", net(LINE), "--close", "B,C", "--skip-unservable"
    assert cli(*words, "--plot", "a.svg").out.splitlines()[0] == (
        "The change strands shipment S2 (10 of 20 t). For the rest, the total cost stays the same, "
        "and CO2 stays the same."
    )
    assert "strands shipment S2" in Path("a.svg").read_text(encoding="utf-8")
    data = cli(*words, "--json").json
    assert (data["cost_difference"], data["cost_per_ton_avoided"]) == (0, None)
    for side in ("base", "changed"):
        assert data[side]["total_cost"] == 100
        assert [row["shipment"] for row in data[side]["skipped"]] == ["S2"]


def test_a_link_that_serves_more_freight_is_no_extra_cost(cli):
    orders = {"shipments": LINE["shipments"] + "|S3,A,X,5"}
    before = net(LINE | orders | {"links": LINE["links"].replace("B,C", "Y,C")}, "before")
    answer = cli("compare", before, net(LINE | orders), "--skip-unservable").out.splitlines()[0]
    assert answer.startswith(
        "Only before the change, no route serves shipment S2 (10 of 25 t). Neither case can serve "
        "shipment S3 (5 of 25 t). For the rest, the total cost stays the same"
    )


def test_less_demand_is_no_saving(cli):
    words = "compare", net(LINE), "--set", "shipments.S2.tons=5"
    out = cli(*words, "--plot", "a.svg").out
    assert out.startswith("The totals are for different freight: before the change 20 t cost 300")
    assert "Difference" not in out
    assert "carry different freight" in Path("a.svg").read_text(encoding="utf-8")
    assert cli(*words, "--json").json["same_freight"] is False


def test_no_table_has_a_difference_over_different_freight(cli):
    tables = LINE | {"links": "from,to,mode,cost_per_t,capacity_t|A,B,rail,1,10|A,B,road,9,"}
    tables["shipments"] = "id,origin,destination,tons|S1,A,B,10"
    words = "compare", net(tables), "--set", "shipments.S1.tons=20", "--csv", "totals.csv"
    out = cli(*words).out
    assert "A –road– B" in out
    assert "Change in cost" not in out
    assert "total cost,10,180,\n" in Path("totals.csv").read_text(encoding="utf-8")


def test_a_door_mode_that_only_the_change_needs_is_in_the_headline(cli):
    tables = {
        "links": "from,to,mode,cost_per_t|A,B,rail,1|A,B,road,2",
        "transfers": "from_mode,to_mode,cost_per_t|road,rail,5",
        "shipments": "origin,destination,tons|A,B,10",
    }
    assert cli("compare", net(tables), "--close-terminal", "A").out.splitlines()[0] == (
        "The total cost stays the same, if freight is collected and delivered by road in both "
        "cases."
    )


def test_freight_that_is_left_out_is_an_average_over_scenarios(cli):
    tables = LINE | {"scenarios": "scenario,probability,demand_factor|low,0.5,1|high,0.5,2"}
    tables["shipments"] += "|S3,A,X,10"
    assert "S3 (15 of 45 t on average)" in cli("solve", net(tables), "--skip-unservable").out


def test_a_leg_without_a_distance_is_left_out_of_the_modal_split(cli):
    tables = {
        "links": "from,to,mode,km,cost_per_t|A,B,rail,990,1|C,D,road,10,1|E,F,road,,1",
        "shipments": "origin,destination,tons|A,B,100|C,D,100|E,F,0.001",
    }
    split = "by ton-km, without 0.001 t on legs that have no distance: rail 99.0%, road 1.0%."
    assert split in cli("solve", net(tables)).out
    data = cli("solve", "net", "--json").json
    assert data["modal_split_pct"] == {"rail": 99, "road": 1}
    assert data["modal_split_of"] == {"measure": "ton-km", "tons_left_out": 0.001}


def test_a_saving_that_is_only_tax_says_so(cli):
    dear = "--set", "terminals.B.investment=900", "--tax", 1, "--door-mode", "any"
    assert (
        "Against road alone, it costs 300.00 (12.5%) less with the carbon tax, and 100.00 (6.2%) "
        "more before the tax."
    ) in cli("solve", net(FAR), *dear, "--report", "a.html").out


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "solve --window 0 1",
        "solve --set shipments.far.latest_h=1 --skip-unservable",
        "compare --close B,C",
        "price --from A --to C --tons 5 --route A,road,C",
        "investments",
        "sensitivity",
        "tax-curve",
        "frontier",
        "deadline-curve",
    ],
)
def test_the_terminal_the_page_and_the_workbook_give_one_answer(cli, command):
    name, *flags = command.split()
    out = cli(name, net(HUB), *flags, "--report", "a.html", "--report", "a.xlsx").out
    page = html.unescape(Path("a.html").read_text(encoding="utf-8"))
    question, answer = (row[0] for row in list(load_workbook("a.xlsx")["summary"].values)[1:3])
    assert f"{question}\n{answer}\n" in out
    assert f'<h1>{question}</h1>\n<p class="answer">{answer}</p>' in page


def test_every_file_that_is_named_is_written(cli):
    names = {
        "--csv": ("a.csv", "b.csv"),
        "--plot": ("a.svg", "a.pdf"),
        "--loads": ("c.csv", "d.csv"),
    }
    flags = [word for flag in names for name in names[flag] for word in (flag, name)]
    assert cli("solve", net(HUB), *flags).code == 0
    assert all(Path(name).stat().st_size for pair in names.values() for name in pair)
    assert cli("solve", "net", "--report", "a.html", "--report", "a.html").code == 2
