"""How many faults and notices are shown, and the answers that are saved."""

import gc
import math

import pytest

from modalshift import InputError, InputNotice, load
from modalshift.io.findings import Findings
from modalshift.io.load import files_read, read_network, remembered_policy
from modalshift.io.reading import Reading, flag_text
from modalshift.io.settings_file import remembered, settings_path, settings_text
from tests.files import faults, read, save_workbook, sheets, write

LINKS = "from,to,cost_per_t|A,B,1"


@pytest.mark.parametrize(("count", "rest"), [(100, ()), (102, ("and 2 more faults",))])
def test_a_hundred_faults_are_shown(tmp_path, count, rest):
    found = faults(write(tmp_path, links="from,to,cost_per_t" + "|A,B,-1" * count))
    assert found[99].startswith("links.csv, row 101,")
    assert found[100:] == rest


def test_a_hundred_notices_are_shown(tmp_path):
    assert len(read(write(tmp_path, links=LINKS + "|# a remark" * 101))[1]) == 100


def test_the_garbage_collector_is_left_as_it_was(tmp_path):
    write(tmp_path, links=LINKS)
    for switch in (gc.disable, gc.enable):
        switch()
        load(tmp_path)
        assert gc.isenabled() == (switch is gc.enable)


def test_each_keyword_of_load_has_its_effect(tmp_path):
    write(tmp_path, links="from,to,x|A,B,1|B,C,7|C,D,1", march="A,B,2")
    with pytest.warns(InputNotice):
        problem = load(
            str(tmp_path),
            column={"x": "cost_per_t"},
            unit={"x": "per kg"},
            tons_per_teu=12,
            one_way=True,
            no_link=7,
            set={"links.A,B.cost_per_t": "+50%", "links.A,B.capacity_t": None},
            close="C,D",
            table={"march": "shipments"},
            header={"march": ("from", "to", "TEU")},
        )
    assert problem.network.links["cost_per_t"].tolist() == [1500]
    assert problem.shipments[0].tons == 24


def test_the_flag_for_tons_per_teu(tmp_path, cli):
    write(tmp_path / "net", links="from,to,cost_per_t|A,B,10", shipments="from,to,TEU|A,B,3")
    assert cli("solve", "net", "--tons-per-teu", 12, "--json").json["total_cost"] == 360


def test_a_flag_is_quoted_for_the_shell():
    assert flag_text("unit", "km", "m") == "--unit km=m"
    assert flag_text("unit", "a b", "m") == "--unit 'a b=m'"
    assert flag_text("unit", "-a", "m") == "--unit=-a=m"


def test_saved_answers_come_back(tmp_path):
    reading = Reading.of(
        column=[" a=b = from"],
        unit={'"x"': "km"},
        tons_per_teu="12",
        encoding="cp1251",
        one_way=True,
        no_link=[math.inf, 0],
        set=["modes.*.speed_kmh=50", "modes.*.speed_kmh=+10%"],
        close=["A,B"],
        table={"x": "mode:rail"},
        header={"x": "from,to"},
    )
    assert reading.column == {"a=b": "from"}
    settings_path(tmp_path).write_text(
        settings_text(reading, tmp_path / "new"), encoding="utf-8-sig"
    )
    assert remembered(tmp_path, Findings()) == reading
    assert reading.then(Reading()) == Reading().then(reading) == reading


def test_a_settings_file_holds_only_what_was_given(tmp_path):
    text = settings_text(Reading(one_way=True), tmp_path / "new")
    assert text == "# How modalshift reads these tables.\none_way = true\n"
    with pytest.raises(InputError, match="holds an equals sign"):
        settings_text(Reading.of(set={"links.*.service": "a=b"}), tmp_path / "new")


def test_the_policy_that_a_settings_file_sets(tmp_path):
    changes = '["policy.carbon_tax=0", "policy.wait_cost=2", "links.*.co2_cap_kg=1"]'
    write(tmp_path, modalshift__toml=f"set = {changes}")
    assert remembered_policy(tmp_path) == {"carbon_tax": 0, "wait_cost": 2}


def test_which_files_a_network_is_read_from(tmp_path):
    write(
        tmp_path, old=LINKS, march="from,to,tons|A,B,1", modalshift__toml='table = ["march=cities"]'
    )
    save_workbook(tmp_path / "links.xlsx", sheets(Data=LINKS))
    assert {file.name for file in files_read(tmp_path, Findings())} == {"links.xlsx", "march.csv"}


def test_an_answer_may_be_meant_for_the_second_of_two_networks(tmp_path):
    findings = Findings(Reading.of(column={"x": "from"}, table={"x": "links"}))
    findings.is_one_of_two = True
    assert read_network(write(tmp_path, links=LINKS), findings).network.cities == ("A", "B")
