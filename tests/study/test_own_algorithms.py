"""A researcher's own algorithm and experiment, and the tools that they get."""

import itertools
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from modalshift import InputError, Plan, as_corridor, evaluate, load, save, solve, stand_in
from modalshift.replication.bench import stand_ins
from tests.studies import QUICK, context_of
from tests.support import ROOT

TABLE8 = "reproduce", "experiment=algorithms", *QUICK, "experiments.algorithms.legs=[6,6]"
SOURCE = """
import modalshift
from helper import TRIES

def guess(problem, rng, factor=1):
    corridor = modalshift.as_corridor(problem)
    modes = rng.integers(4, size=(TRIES * factor, len(corridor.link)))
    return corridor.plan(modes[corridor.price(modes).valid.argmax()])

def broken(problem, rng):
    return 1 / 0

def nonsense(problem, rng):
    return [1, 2]
"""


def own(*names):
    return [f"+solver.custom.{name}._target_=mine.{name}" for name in names]


def test_prices_of_many_sequences_are_evaluates(paper):
    problem = paper.with_policy(carbon_tax=0.12).with_window(50, 90)
    corridor, modes = (
        as_corridor(problem),
        np.array(list(itertools.product(range(4), repeat=6))[::7]),
    )
    priced, plans = (
        corridor.price(modes),
        [evaluate(problem, corridor.plan(each)) for each in modes],
    )
    for ours, name in (
        (priced.cost, "total_cost"),
        (priced.time_h, "time_h"),
        (priced.co2_kg, "co2_kg"),
    ):
        assert ours == pytest.approx([getattr(plan, name) for plan in plans])
    assert priced.valid.tolist() == [plan.feasible for plan in plans] and priced.valid.any()
    for bad in ([0] * 5, [4] * 6, [-1] * 6, [0.5] * 6):
        with pytest.raises(InputError, match="each of the 6 legs"):
            corridor.price(bad)


def test_solve_takes_a_function_and_judges_its_plan(base):
    assert solve(base, lambda problem, rng: solve(problem).plan).status == "feasible"
    assert solve(base, lambda problem, rng: None).status == "unknown"
    invalid = solve(base, lambda problem, rng: Plan(((0,),)))
    assert invalid.total_cost is None and "breaks a rule" in invalid.note


@pytest.mark.parametrize("name", ["net", "net.xlsx"])
def test_a_stand_in_is_written_as_tables(cli, name):
    assert cli("init", name, "--stand-in", 9, "--seed", 4).code == 0
    assert load(name).with_policy(carbon_tax=0.12).fingerprint == stand_in(9, 4).fingerprint
    with pytest.raises(InputError, match="overwrites nothing"):
        save(stand_in(9, 4), name)


def test_the_paper_by_name_and_as_tables(cli):
    cli("init", "copy", "--paper")
    costs = [
        cli("solve", path, "--tax", 0.12, "--json").json["total_cost"] for path in ("paper", "copy")
    ]
    assert costs == pytest.approx([94144.512] * 2)
    cli("init", "paper")
    assert "Fuzhou" in cli("solve", "paper").out


def test_stand_ins_follow_a_changed_rate():
    (instance,) = stand_ins(context_of("modes.highway.speed_kmh=40"), [10], [0])
    slow = instance.problem
    assert slow.network.rates["highway"].speed_kmh == 40
    assert slow.shipments[0].latest_h > stand_in(10, 0).shipments[0].latest_h


@pytest.mark.parametrize("workers", [1, 2])
def test_own_functions_join_table8_and_fail_alone(cli, workers):
    Path("mine.py").write_text(SOURCE)
    Path("helper.py").write_text("TRIES = 1")
    words = (
        *TABLE8,
        f"n_jobs={workers}",
        *own("guess", "broken", "nonsense"),
        "+solver.custom.guess.factor=2",
    )
    run = cli(*words)
    assert run.code == 1 and "return 1 / 0" in run.err and "nonsense returned a list" in run.err
    table, runs = pd.read_csv("results/table8.csv"), pd.read_csv("results/runs/algorithms.csv")
    assert table["guess_valid_pct"].mean() < 100 and (table["broken_valid_pct"] == 0).all()
    seeds = runs.groupby("solver")["seed"].agg(list)
    assert seeds["guess"] == seeds["ga"]

    Path("helper.py").write_text("TRIES = 999")
    assert "Resuming" in cli(*words).err
    assert (pd.read_csv("results/table8.csv")["guess_valid_pct"] == 100).all()
    assert "guess: best" in Path("results/report.md").read_text("utf-8")


def test_the_worked_example_in_a_comparison(cli, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT)
    runpy.run_path(ROOT / "experiments/annealing.py", run_name="__main__")
    found, optimum = (
        float(n.replace(",", "")) for n in re.findall(r"\d[\d,]+", capsys.readouterr().out)
    )
    assert optimum <= found < 1.1 * optimum
    sizes = [
        f"experiments.comparison.{each}"
        for each in ("legs=[8]", "populations=[9]", "penalties=[9]")
    ]
    target = "+solver.custom.sa._target_=experiments.annealing.anneal", "+solver.custom.sa.steps=60"
    assert cli("reproduce", "experiment=comparison", *QUICK, *sizes, *target).code == 0
    table = pd.read_csv("results/comparison.csv").query("legs == 'all'").set_index("solver")
    assert (table["instances"] == 10).all() and table["gap_pct"]["exact"] == 0 <= table["gap_pct"][
        "sa"
    ]
    assert len(pd.read_csv("results/comparison_tests.csv")) == 6
    retrials = pd.read_csv("results/comparison_sensitivity.csv")
    assert retrials[["setting", "value", "penalty_form"]].to_numpy().tolist() == [
        ["population", 9, "adaptive"],
        ["penalty", 9, "adaptive"],
        ["penalty", 1e9, "dearest"],
        ["penalty", 1e9, "flat"],
    ]
    assert r"\begin{tabular}" in Path("results/comparison.tex").read_text("utf-8")


def test_a_comparison_takes_the_users_own_corridors(cli):
    Path("mine").mkdir()
    for legs in (5, 7):
        save(stand_in(legs, 3), f"mine/{legs}.xlsx")
    save(stand_in(6, 3).with_window(0, 1), "hopeless")
    files = "experiments.comparison.files=[mine/*.xlsx,hopeless]"
    assert cli("reproduce", "experiment=comparison", *QUICK, files).code == 0
    exact = pd.read_csv("results/comparison_instances.csv").query("solver == 'exact'")
    assert exact["case"].tolist() == ["5.xlsx", "7.xlsx"] and set(exact["source"]) == {"own file"}
    optima = [solve(stand_in(legs, 3)).total_cost for legs in (5, 7)]
    assert exact["optimum"].tolist() == pytest.approx(optima)
    assert "Another 1 have no optimum" in Path("results/report.md").read_text("utf-8")
    assert "comparison.files" in cli("reproduce", "experiment=comparison", "instance=hopeless").err


def test_the_manuals_toy_experiment(cli):
    page = (ROOT / "docs/development.md").read_text("utf-8")
    section = page.partition("## Adding an experiment")[2].partition("\n## ")[0]
    (module,), (config,) = (
        re.findall(f"```{kind}\n(.*?)```", section, re.DOTALL) for kind in ("python", "yaml")
    )
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/weights.yaml").write_text(config)
    Path("weights.py").write_text(module)
    assert cli("reproduce", "--config-dir", "conf", "experiment=weights", "n_jobs=1").code == 0
    assert pd.read_csv("results/weights.csv")["tons"].tolist() == [10, 20, 40]
    assert "## Cost against" in Path("results/report.md").read_text("utf-8")
