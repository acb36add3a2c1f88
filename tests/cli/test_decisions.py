"""``investments`` and ``sensitivity`` in the terminal, in JSON and in their files."""

from pathlib import Path

import pandas as pd
import pytest

import modalshift as ms
from tests.analysis.cases import COSTS_ONLY, FAR, HUB
from tests.files import write

COMMANDS = {"investments": "candidates", "sensitivity": "rows"}


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write(tmp_path / "net", **tables), *flags)


def words(outcome):
    return " ".join(outcome.out.split())


def test_the_candidates(run):
    flags = "--tax", 0.5, "--currency", "EUR", "--door-mode", "any"
    outcome = run("investments", HUB, *flags)
    assert "Build a terminal at B: the plan costs EUR 1,550, including" in outcome.out
    assert "B yes 300.00 1,000.00 700.00 20 -400.0" in words(outcome)
    assert "divided by 52" in outcome.out
    assert "1 of 1 solves done" in outcome.err
    (candidate,) = run("investments", HUB, *flags, "--json").json["candidates"]
    expected = {"name": "B", "investment": 300, "built": True, "break_even": 1000, "proven": True}
    assert candidate.items() >= expected.items()


def test_a_candidate_that_every_plan_needs_has_no_break_even(run):
    (candidate,) = run("investments", HUB, "--close", "A,C", "--json").json["candidates"]
    assert (candidate["break_even"], candidate["proven"]) == (None, True)
    assert "B yes 300.00 no plan without it" in words(run("investments", HUB, "--close", "A,C"))


def test_the_changes(run):
    out = words(run("sensitivity", FAR, "--set", "terminals.B.investment=750"))
    assert "investment in terminals +20% 50.00 800.0 drops B 100.00" in out
    # At 20% less, the road costs 1,280, and the way via B costs 720 + 750.
    assert "12 of 16 cases; keeping that design would cost at most 190.00 more, with road" in out


@pytest.mark.parametrize(
    "flags", [["--tax", 0.5], ["--tons", 30], ["--set", "links.rail.time_h=1"]]
)
def test_each_change_can_be_given_to_solve(run, flags):
    rows = run("sensitivity", HUB, *flags, "--by", "50%", "--json").json["rows"]
    assert len(rows) >= 14
    for row in rows:
        solved = run("solve", HUB, *flags, "--set", row["change"], "--json").json
        for key in ("status", "total_cost", "co2_kg", "investments"):
            assert row[key] == pytest.approx(solved[key]), row["change"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_files(run, command):
    outcome = run(command, HUB, "--csv", "a.csv", "--plot", "a.svg", "--report", "a.xlsx", "--json")
    rows = outcome.json[COMMANDS[command]]
    assert list(pd.read_csv("a.csv")) == list(rows[0])
    assert len(pd.read_excel("a.xlsx", sheet_name=1)) == len(rows)
    assert Path("a.svg").exists()


@pytest.mark.parametrize("command", ["solve", "tax-curve", *COMMANDS])
def test_with_no_plan_the_report_gives_the_reasons(run, command):
    outcome = run(command, FAR, "--window", 0, 1, "--report", "a.html")
    reason = "Why: the fastest route takes 8.0 h; the deadline is 1 h."
    assert outcome.code == 3
    assert reason in outcome.out
    assert reason in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS)
def test_with_no_plan_the_json_has_no_rows(run, command):
    data = run(command, FAR, "--window", 0, 1, "--json").json
    assert (data["status"], data[COMMANDS[command]]) == ("infeasible", [])


def test_nothing_to_build(run):
    outcome = run("investments", COSTS_ONLY, "--plot", "a.png", "--report", "a.html")
    assert (outcome.code, Path("a.png").exists()) == (0, False)
    assert "no terminal or link that could be built" in outcome.out


@pytest.mark.parametrize("flags", [["--by", 20], ["--jobs", 0], ["--currency", "a\nb"]])
def test_bad_flags_are_refused(run, flags):
    assert run("sensitivity", HUB, *flags).code == 2


def test_compare_with_only_a_tax_says_what_to_write(run):
    error = run("compare", HUB, "--tax-per-tonne", 100).err
    assert "write --set policy.carbon_tax=0.1 " in error
    assert "tax-curve" in error
    assert "cost rises by 40.00" in run("compare", FAR, "--set", "policy.carbon_tax=0.1").out


def test_the_paper_loads_by_its_name(paper):
    assert ms.load("paper").fingerprint == paper.fingerprint


def test_a_curve_that_takes_no_tax_refuses_an_allowance(run):
    for curve in ("tax-curve", "frontier"):
        refused = run(curve, HUB, "--allowance", 10)
        assert (refused.code, "takes no allowance" in refused.err) == (2, True)
    assert "add --tax" in run("solve", HUB, "--allowance", 10).err
