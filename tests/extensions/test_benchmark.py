from pathlib import Path

import pandas as pd
import pytest

from benchmark import ablation, large_cases, race
from benchmark.recipes import Recipe
from benchmark.textbook import Finish, solve_textbook
from modalshift import save, solve
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.extensions.experiments import benchmark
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
        problem = large_cases._parse_case(text).recipe.generate()
        assert len(problem.shipments) == shipments


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(
    "recipe",
    [
        Recipe("sites", 6, shipments=12),
        Recipe("sites", 6, seed=1, shipments=12, figure=1.5),
        Recipe("hubs", 6, figure=2),
        Recipe("links", 6, shipments=8, figure=20),
    ],
    ids=lambda recipe: f"{recipe.kind} {recipe.figure}",
)
def test_each_textbook_model_has_the_exact_optimum(recipe, split):
    problem = recipe.generate().with_policy(split=split)
    textbook = solve_textbook(problem, seconds=60)
    assert textbook.is_proven
    assert textbook.cost == pytest.approx(solve(problem).total_cost, rel=1e-6)


def test_the_race_reads_a_folder_and_fails_on_a_contradiction(tmp_path, capsys):
    problem = Recipe("links", 6, shipments=8, figure=20).generate()
    save(problem, tmp_path / "mine")
    assert race.race(race.in_folder(tmp_path), seconds=60)
    assert "| `mine` |" in capsys.readouterr().out
    optimum = solve(problem).total_cost
    wrong = race.Instance("wrong", problem, 1.01 * optimum, is_optimal=True)
    assert not race.race(iter([wrong]), seconds=60)
    assert not race.contradicts(Finish(11, 9, 1), Finish(10, 8, 1), race.Instance("", problem))


@pytest.mark.parametrize("method", ablation.SWITCHES)
def test_each_switch_of_the_ablation_names_something_that_exists(method):
    with ablation.switched_off(method):
        assert solve(Recipe("links", 6, shipments=8, figure=20).generate()).proven
