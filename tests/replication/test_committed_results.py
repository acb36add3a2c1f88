"""The optima in results/ must be what the code gives now."""

import numpy as np
import pandas as pd
import pytest

from modalshift import GaParameters
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.replication.experiments.tuning import choose
from modalshift.study.config import Config
from modalshift.study.context import Context
from modalshift.study.runner.execute import run_here
from modalshift.study.saved import read_saved
from modalshift.study.typed_config import build
from tests.studies import config_of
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
    return read_saved(
        request.getfixturevalue("committed") if request.param == "committed" else ROOT
    )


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
    table, defaults = read_saved(committed).tables["tuning"], GaParameters()
    assert choice(table) == (*defaults.chosen_penalty(), defaults.population)
    assert table.index[table["chosen"]].tolist() == choose(table)


def test_the_choice_is_stable_when_the_seeds_are_resampled(committed):
    tables = read_saved(committed).tables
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


def test_everything_makes_the_committed_experiments_and_the_default_the_replication(committed):
    assert set(config_of("experiment=everything").experiments) == set(read_saved(committed).meta)
    names = read_saved(committed).meta
    replication = {name for name in names if not CATALOGUE.experiment(name).beyond}
    assert replication <= set(config_of().experiments)


def cells(column):
    return ["" if pd.isna(value) else value for value in column]


def repeatable(config):
    solver, files = config["solver"], config["experiments"].get("algorithms", {}).get("files")
    is_default = (solver["optimum"], solver["time_limit_s"]) == ("exact", 300)
    is_default &= not solver.get("custom")
    return (
        is_default and not files and not config["instance"]["path"] and "'inf'" not in str(config)
    )
