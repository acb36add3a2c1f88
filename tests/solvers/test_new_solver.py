"""A new solver takes a module and one line of `SOLVERS`."""

import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from modalshift import InputError, Plan, Scenario, solve
from modalshift.solvers import dispatch
from modalshift.solvers.conclusion import conclude
from tests.studies import QUICK, config_of


def by_the_same_mode(problem, limits):
    """Every leg by rail."""
    corridor = dispatch.as_corridor(problem)
    rail = problem.network.modes.index("railway")
    return conclude(problem, "rail", corridor.plan([rail] * len(corridor.link)))


def by_the_exact_routes(problem, limits):
    return conclude(problem, "copy", Plan(solve(problem).plan.routes))


@pytest.fixture(autouse=True)
def two_more_solvers(monkeypatch):
    monkeypatch.setattr(dispatch, "_LOADED", dict(dispatch._LOADED))
    for name, run, corridors_only in (
        ("rail", by_the_same_mode, True),
        ("copy", by_the_exact_routes, False),
    ):
        monkeypatch.setitem(sys.modules, f"modalshift.solvers.{name}", SimpleNamespace(run=run))
        line = dispatch.Solver(f"The {name} solver", name, corridors_only=corridors_only)
        monkeypatch.setitem(dispatch.SOLVERS, name, line)


def test_python_and_the_command_line_take_it(cli, base, example):
    assert solve(base.with_window(0, 999), "rail").evaluation.transfer_cost == 0
    assert solve(example, "copy").total_cost == solve(example).total_cost
    assert cli("solve", "paper", "--solver", "copy", "--json").json["solver"] == "copy"


def test_it_refuses_what_its_line_does_not_promise(example):
    with pytest.raises(InputError, match="the rail does not support this network"):
        solve(example, "rail")
    regretful = replace(example, scenarios=[Scenario("only", 1.0)]).with_policy(max_regret=0.1)
    with pytest.raises(InputError, match="the copy does not support a limit on regret"):
        solve(regretful, "copy")


def test_table_8_gets_its_columns(cli):
    assert cli("reproduce", "experiment=algorithms", *QUICK).code == 0
    assert "The copy solver" in Path("results/table8.md").read_text(encoding="utf-8")
    assert pd.read_csv("results/table8.csv").filter(like="copy").notna().any(axis=None)


def test_a_study_leaves_out_the_solvers_that_cannot_take_a_network(example):
    contenders = config_of().solver.contenders()
    taken = {name for name, contender in contenders.items() if contender.supports(example)}
    assert taken == {"exact", "highs_flow", "copy"}
