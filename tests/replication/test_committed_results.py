"""The optima in results/ must be what the code gives now."""

import pandas as pd
import pytest

from modalshift import GaParameters
from modalshift.replication.config import Config
from modalshift.replication.experiment import Experiment
from modalshift.replication.setting import Setting
from modalshift.study.runner.execute import run_here
from modalshift.study.saved import read_saved
from modalshift.study.typed_config import build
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
    setting, experiment = Setting.of(build(Config, {**config, "out": "."})), Experiment(name)
    own = experiment.settings(config["experiments"][name])
    jobs = [job for job in experiment.module.jobs(setting, own) if job.options["solver"] == "exact"]
    fresh = experiment.module.tables(setting, own, pd.DataFrame(run_here(jobs)))[table]
    for column in saved.tables[table].columns.intersection(columns):
        now, then = (cells(frame[column]) for frame in (fresh, saved.tables[table]))
        assert now == pytest.approx(then), f"{table}.csv, {column}: run ./reproduce.sh and commit"


def test_the_gas_defaults_are_within_a_point_of_the_best_that_tuning_found(committed):
    table, defaults = read_saved(committed).tables["tuning"], GaParameters()
    weight, form = defaults.chosen_penalty()
    own = table[(table["penalty"] == weight) & (table["penalty_form"] == form)]
    (gap,) = set(own.loc[own["population"] == defaults.population, "mean_gap_pct"])
    assert gap < table["mean_gap_pct"].min() + 1


def cells(column):
    return ["" if pd.isna(value) else value for value in column]


def repeatable(config):
    solver, files = config["solver"], config["experiments"].get("algorithms", {}).get("files")
    is_default = (solver["optimum"], solver["time_limit_s"]) == ("exact", 300)
    is_default &= not solver.get("custom")
    return (
        is_default and not files and not config["instance"]["path"] and "'inf'" not in str(config)
    )
