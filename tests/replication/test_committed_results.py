"""The optima in results/ must be what the code gives now."""

import numpy as np
import pandas as pd
import pytest

from modalshift import GaParameters
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.replication.experiments.tuning import choose
from modalshift.study.config import Config, build
from modalshift.study.experiment import Context
from modalshift.study.report import planned_files
from modalshift.study.runner.execute import run_here
from modalshift.study.saved import LEDGER_FILE, Ledger, Saved, is_timing, read_saved
from tests.studies import config_of, study_of
from tests.support import ROOT

PLAN = ["status", "modes", "investments", "total_cost", "co2_kg", "time_h"]
OPTIMA = {
    "table6": ("carbon_tax", PLAN),
    "table7": ("time_windows", PLAN),
    "fig11": ("tax_sweep", ["carbon_tax", *PLAN]),
    "fig12": ("tax_sweep", ["plateau_tax", "saving_pct"]),
    "table8": ("algorithms", ["legs", "optimum"]),
    "frontier": ("tradeoffs", ["untaxed_cost", "co2_kg"]),
    "network_design": ("network_design", ["tax_from", "untaxed_cost", "investments"]),
}


@pytest.fixture(scope="module", params=["committed", "working copy"])
def saved(request):
    """A user's own run changes the working copy, which is then checked under its own config."""
    folder = request.getfixturevalue("committed") if request.param == "committed" else ROOT
    paper, beyond = read_saved(folder), read_saved(folder / "beyond")
    return Saved(beyond.tables | paper.tables, beyond.meta | paper.meta)


@pytest.mark.parametrize("table", OPTIMA)
def test_the_saved_optima_match_the_code(saved, table):
    name, columns = OPTIMA[table]
    config = saved.meta[name]["config"]
    if not repeatable(config):
        pytest.skip("the user ran this on files, or with a solver or limit, of their own")
    context = Context.of(build(Config, {**config, "out": "."}), CATALOGUE.built_in)
    experiment = CATALOGUE.experiment(name)
    settings = experiment.settings(config["experiments"][name])
    jobs = [job for job in experiment.jobs(context, settings) if job.options["solver"] == "exact"]
    fresh = experiment.tables(context, settings, pd.DataFrame(run_here(jobs)))[table]
    for column in saved.tables[table].columns.intersection(columns):
        now, then = (cells(frame[column]) for frame in (fresh, saved.tables[table]))
        assert now == pytest.approx(then), f"{table}.csv, {column}: run ./reproduce.sh and commit"


def choice(tuning):
    penalty, population = tuning.loc[choose(tuning)].to_dict("records")
    return penalty["penalty"], penalty["penalty_form"], population["population"]


def test_the_gas_defaults_are_what_tuning_chose(committed):
    table, defaults = read_saved(committed / "beyond").tables["tuning"], GaParameters()
    assert choice(table) == (*defaults.chosen_penalty(), defaults.population)
    assert table.index[table["chosen"]].tolist() == choose(table)


def test_the_choice_is_stable_when_the_seeds_are_resampled(committed):
    tables = read_saved(committed / "beyond").tables
    runs, table = tables["runs/tuning"], tables["tuning"]
    optimum = runs[runs["status"] == "optimal"].set_index("instance")["total_cost"]
    runs = runs.dropna(subset="varied")
    gaps = (100 * (runs["total_cost"] / runs["instance"].map(optimum) - 1)).fillna(100)
    gaps = gaps.to_numpy().reshape(len(table), len(optimum), -1)
    assert gaps.mean(axis=(1, 2)) == pytest.approx(table["mean_gap_pct"], abs=1e-6)
    rng, same = np.random.default_rng(0), 0
    for _ in range(100):
        drawn = rng.integers(gaps.shape[2], size=(1, *gaps.shape[1:]))
        means = np.take_along_axis(gaps, drawn, axis=2).mean(axis=(1, 2))
        same += choice(table.assign(mean_gap_pct=means)) == choice(table)
    assert same >= 95


@pytest.mark.parametrize(("folder", "group"), [(".", "all"), ("beyond", "beyond")])
def test_each_folder_holds_its_own_experiments_and_the_files_that_they_name(
    committed, folder, group
):
    names = config_of(f"experiment={group}").experiments
    assert set(read_saved(committed / folder).meta) == set(names)
    assert {CATALOGUE.experiment(name).beyond for name in names} == {group == "beyond"}
    planned = planned_files(study_of(f"experiment={group}", "repeats=1"))
    planned = [name for name in planned if "_evaluations." not in name]  # These count none.
    assert Ledger(committed / folder).files == {*planned, LEDGER_FILE}


def test_few_committed_lines_hold_a_measured_time(committed):
    """Each is in the diff of a rerun, and so are the lines of the pages that show it."""
    tables = read_saved(committed).tables
    timed = [name for name, table in tables.items() if any(map(is_measured, table.columns))]
    assert sum(len(tables[name]) for name in timed) <= 60
    assert not {"table6", "table7", "fig11", "fig12"} & set(timed)


def is_measured(column):
    return is_timing(column) and column != "slower_than_heuristic"


def cells(column):
    return ["" if pd.isna(value) else value for value in column]


def repeatable(config):
    solver, files = config["solver"], config["experiments"].get("algorithms", {}).get("files")
    is_default = (solver["optimum"], solver["time_limit_s"]) == ("exact", 300)
    is_default &= not solver.get("custom")
    return (
        is_default and not files and not config["instance"]["path"] and "'inf'" not in str(config)
    )
