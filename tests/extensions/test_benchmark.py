from pathlib import Path

import pandas as pd

from modalshift.extensions.catalogue import CATALOGUE
from modalshift.extensions.experiments import benchmark, benchmark_large
from modalshift.study.experiment import Results
from modalshift.study.saved import read_saved
from tests.files import clean, save_folder
from tests.support import ROOT


def test_the_benchmark_measures_each_kind_of_case(cli):
    Path("nets").mkdir()
    save_folder(Path("nets/mine"), clean())
    save_folder(Path("nets/twin"), clean())
    sizes = {
        "seeds": 1,
        "corridor_legs": [6],
        "long_corridor_legs": [],
        "road_cities": [16],
        "detour_cities": 9,
        "detour_factors": [1.2],
        "design_cities": 9,
        "design_seeds": 1,
        "design_shipments": 4,
        "design_capacity_shares": [0],
        "whole_process": False,
        "folder": "nets",
    }
    overrides = [f"experiments.benchmark.{key}={value}" for key, value in sizes.items()]
    run = cli("reproduce", "experiment=benchmark", *overrides)
    assert run.code == 0 and "twin is the same problem as mine" in run.err
    table = pd.read_csv("results/benchmark.csv")
    assert table["group"].tolist() == ["corridor", "road", "detour", "design", "folder"]
    assert (table["proven"] == 1).all() and not table["disagreements"].any()
    assert "| mine |" in Path("results/benchmark.md").read_text()
    assert Path("figures/benchmark.png").exists()


def test_the_benchmarks_table_is_what_its_file_of_runs_gives():
    results = Results("benchmark", read_saved(ROOT / "benchmark"), CATALOGUE.built_in)
    table = "\n".join(grid.markdown() for grid in benchmark.grids(results)["benchmark"])
    assert table == (ROOT / "benchmark/results/benchmark.md").read_text("utf-8")
    assert all(f"{case} |" in table for case in results["runs/benchmark"]["case"])


def test_a_case_without_scenarios_is_refused_by_its_own_figure(cli):
    case = "experiments.benchmark_large.cases=['scenarios 9 2 0 5']"
    run = cli("reproduce", "experiment=benchmark_large", case)
    assert run.code == 2 and "number of scenarios must be 1 or more, not 0" in run.err


def test_the_large_benchmark_takes_the_three_families(cli):
    cases = "experiments.benchmark_large.cases="
    bad = cli("reproduce", "experiment=benchmark_large", cases + "['hubs 4 9 2 5']")
    assert (bad.code, "write 16" in bad.err) == (2, True)
    for text, shipments in (("sites 4 6 2 5", 6), ("hubs 4 16 2 5", 16), ("links 4 3 9 5", 3)):
        problem = benchmark_large._parse_case(text).recipe.generate()
        assert len(problem.shipments) == shipments
