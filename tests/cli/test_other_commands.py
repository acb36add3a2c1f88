import re
import sys
from pathlib import Path

import pandas as pd
import pytest

from modalshift import data, load
from modalshift.replication.paper import PAPER
from tests.files import contents


@pytest.mark.parametrize("name", ["net", "net.xlsx"])
def test_init_writes_the_example_and_overwrites_nothing(cli, example, name):
    assert cli("init", name).code == 0
    again = cli("init", name, "--flows")
    assert (again.code, "overwrites nothing" in again.err) == (2, True)
    assert contents(load(name)) == contents(example)


def test_deadline_and_tax_change_the_examples_route(cli):
    plans = [
        cli("solve", data.EXAMPLE, *flags, "--json").json["shipments"][0]["legs"]
        for flags in ((), ("--tax", 1), ("--window", 0, 120))
    ]
    assert len({tuple((leg["to"], leg["mode"]) for leg in legs) for legs in plans}) == 3


def test_price_gives_the_gap_of_a_printed_plan(cli):
    words = "price", PAPER, "--tax", 0.12, "--modes", "3-1-1-1-1-4"
    result = cli(*words, "--ignore-capacity", "--json").json
    assert result["gap_to_optimum"] == pytest.approx(131_731.768 / 90_968.928 - 1)
    broken = cli(*words)
    assert broken.code == 3
    assert "2 to 3 by airway carries 20 t; its capacity is 0 t" in broken.out


def test_price_takes_a_route_by_name(cli):
    ends = "--from", "Beijing", "--to", "Tianjin", "--tons", 10
    run = cli("price", data.EXAMPLE, *ends, "--route", "beijing, Road, Tianjin", "--json")
    assert run.json["total_cost"] == pytest.approx(10 * 130 * 0.3)
    assert "no water link" in cli("price", data.EXAMPLE, "--route", "Beijing,water,Tianjin").err


@pytest.mark.parametrize("command", ["tax-curve", "frontier", "deadline-curve"])
def test_a_curve_is_printed_saved_and_drawn(cli, command):
    run = cli(command, data.EXAMPLE, "--csv", "curve.csv", "--plot", "curve.pdf")
    saved = pd.read_csv("curve.csv")
    assert run.out.startswith("Every row is proven.")
    assert len(saved) == len(cli(command, data.EXAMPLE, "--json").json["points"]) > 2
    assert all(route in run.out for route in saved["route"])
    assert Path("curve.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("columns", [80, 30])
@pytest.mark.parametrize("command", ["solve", "frontier"])
def test_a_narrow_terminal_cuts_no_word_or_figure(cli, monkeypatch, command, columns):
    def words(out):
        return sorted(word for word in re.sub(r"\x1b\[\d+m", "", out).split() if "─" not in word)

    wide = cli(command, data.EXAMPLE, "--tons", 1e4).out
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    narrow = cli(command, data.EXAMPLE, "--tons", 1e4).out
    # A terminal gets the answer again, below the tables.
    assert words(narrow) == words(f"{wide} {wide.splitlines()[2]}")
    assert max(map(len, re.findall("─+", narrow))) <= 80


def test_an_invalid_plan_is_not_called_cheaper(cli):
    run = cli("price", data.EXAMPLE, "--route", "Beijing,road,Tianjin", "--invest", "Wuhan,Hefei")
    assert (run.code, "Your plan costs" in run.out) == (3, False)
    assert "it builds terminals at Hefei and Wuhan" in run.out


def test_a_curve_with_no_plan_says_why(cli):
    run = cli("frontier", PAPER, "--window", 30, 40)
    assert (run.code, "the fastest route takes" in run.out) == (3, True)


def test_the_tax_curve_of_many_shipments_names_the_terminals(cli, flows):
    (terminal,) = cli("tax-curve", flows, "--door-mode", "any", "--max-tax", 0.4, "--json").json[
        "terminals"
    ]
    assert terminal == {
        "terminal": "Yichang",
        "tax_from": pytest.approx(0.2831344),
        "tax_to": 0.4,
        "tax_from_per_tonne": pytest.approx(283.1344),
        "tax_to_per_tonne": 400,
    }
