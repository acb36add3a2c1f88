"""``modalshift verify`` names what a second run does not give again, and nothing else."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from modalshift.cli.hydra_config import recorded_config
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.study.pipeline import plan_study
from modalshift.study.saved import is_timing, read_saved, runs_digest
from modalshift.study.verify import recorded_studies, rerun_differences, table_differences
from tests.files import clean, save_folder
from tests.studies import QUICK
from tests.support import ROOT

ONE_CASE = *QUICK, "windows=[[40,50]]", "readings=[uncapacitated]"

pytestmark = pytest.mark.usefixtures("one_core")


@pytest.fixture
def one_core(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def replace_in(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def test_experiments_with_different_settings_verify_and_the_folder_is_untouched(cli):
    more = "seed=3", "solver.time_limit_s=inf", "modes.highway.speed_kmh=90", "+note=mine"
    cli("reproduce", "experiment=time_windows", *ONE_CASE, *more, "out=a")
    cli("reproduce", "experiment=carbon_tax", *ONE_CASE, "carbon_tax=2", "out=a")
    before = contents(".")
    run = cli("verify", "a")
    assert run.code == 0 and "carbon_tax and time_windows came out as saved" in run.out
    assert contents(".") == before


def test_a_changed_figure_is_named_and_a_changed_timing_is_not(cli):
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    runs = pd.read_csv("results/runs/time_windows.csv", dtype=str, keep_default_na=False)
    runs.assign(cpu_s="9", wall_s="9").to_csv("results/runs/time_windows.csv", index=False)
    assert cli("verify").code == 0

    replace_in("results/table7.csv", "90968.928", "90968.93")
    run = cli("verify")
    assert run.code == 1
    assert run.out.splitlines() == [
        "results/table7.csv: line 2, total_cost: saved 90968.93, now 90968.928",
        "1 difference(s): 1 in results/table7.csv.",
    ]


def test_pages_and_pictures_must_show_the_saved_tables(cli):
    cli("reproduce", "experiment=tradeoffs", *ONE_CASE)
    replace_in("results/beyond.md", "at most", "at least")
    shutil.copy("figures/frontier.png", "figures/deadline_curve.png")
    Path("figures/frontier.png").write_text("no picture")
    Path("figures/frontier.pdf").unlink()
    run = cli("verify")
    named = [line.partition(":")[0] for line in run.out.splitlines()[:-1]]
    figures = ["figures/deadline_curve.png", "figures/frontier.pdf", "figures/frontier.png"]
    assert (run.code, named) == (1, [*figures, "results/beyond.md"])


def test_a_damaged_table_is_a_difference_and_no_traceback(cli):
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    replace_in("results/table7.csv", "90968.928", '"90,970"')
    run = cli("verify")
    assert run.code == 1 and "total_cost: saved '90,970', now 90968.928" in run.out
    Path("results/table7.csv").unlink()
    run = cli("verify")
    assert run.code == 1 and "table7.csv is missing or damaged" in run.out
    replace_in("results/meta/time_windows.json", '"config"', '"other"')
    assert "time_windows.json is missing or damaged" in cli("verify").out


def test_a_folder_of_two_networks_verifies_whatever_the_dates_of_its_files(cli):
    save_folder(Path("net"), clean())
    cli("reproduce", "instance=net", "experiment=carbon_tax", *QUICK)
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    os.utime("results/meta/time_windows.json", (0, 0))
    assert cli("verify").code == 0


def test_a_changed_or_missing_network(cli):
    Path("work").mkdir()
    network = save_folder(Path("work/net"), clean())
    words = f"instance={network.resolve()}", "experiment=time_windows", "out=work"
    cli("reproduce", *words, *QUICK)
    assert cli("verify", "work").code == 0

    tables = clean()
    tables["links"][1][3] = "1100"
    save_folder(network, tables)
    run = cli("verify", "work")
    assert run.code == 1 and "the input tables have changed" in run.out

    shutil.rmtree(network)
    run = cli("verify", "work")
    assert run.code == 1 and "cannot be run again: net: no such folder" in run.out


def test_a_folder_with_nothing_to_verify_is_bad_input(cli):
    assert "holds no results" in cli("verify").err
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    for option, message in (("all", "no run of carbon_tax"), ("tax_swep", "did you mean")):
        run = cli("verify", "--experiment", option)
        assert (run.code, message in run.err) == (2, True)


@pytest.mark.parametrize(
    ("release", "names"),
    [
        ("first", ["tradeoffs"]),
        ("second", ["tradeoffs"]),
        ("third", ["time_windows", "comparison"]),  # Its GA had a penalty without a form.
    ],
)
def test_a_releases_record_can_be_run_again(tmp_path, release, names):
    folder = ROOT / "tests/release" / release
    saved = read_saved(folder)
    (tree,) = recorded_studies(saved, names, folder)
    study = plan_study(recorded_config(tree, tmp_path), CATALOGUE)
    differences = rerun_differences(saved, study, lambda *_: None)
    # The evidence of a verdict is in sentences, and those of a release were worded otherwise.
    assert {each.file for each in differences} <= {"results/comparison_sensitivity.csv"}


def test_a_releases_record_keeps_the_papers_rule_for_the_ends_of_routes():
    folder = ROOT / "tests/release/second"
    (tree,) = recorded_studies(read_saved(folder), ["tradeoffs"], folder)
    assert tree["policy"]["door_mode"] == "any"


def test_a_folder_of_the_last_release_verifies(cli):
    run = cli("verify", ROOT / "tests/release/third", "--experiment", "all")
    assert (run.code, "redraw" in run.err, "findings.csv" in run.err) == (0, True, True)


def test_runs_that_are_left_from_another_study_are_named(cli):
    cli("reproduce", "experiment=time_windows", *ONE_CASE, "seed=1", "out=other")
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    replace_in("results/table7.csv", "90968.928", "90968.93")
    assert "left from another run" not in cli("verify").out
    shutil.copytree("other/results/runs", "results/runs", dirs_exist_ok=True)
    assert "time_windows.csv was edited, or is left from another run" in cli("verify").out


def test_a_digest_stands_in_for_the_single_runs(cli):
    cli("reproduce", "experiment=time_windows", *ONE_CASE)
    shutil.rmtree("results/runs")
    before = contents(".")
    assert (cli("verify").code, cli("redraw").code, contents(".")) == (0, 0, before)
    replace_in("results/meta/time_windows.json", '"seed": 0', '"seed": 1')
    run = cli("verify")
    assert run.code == 1 and "time_windows.json: the single runs have changed" in run.out


def test_the_digest_leaves_out_times_and_noise_and_nothing_else():
    runs = pd.DataFrame({"seed": [4294967295], "total_cost": [1234567.885], "cpu_s": [1.0]})
    same = [
        runs.assign(cpu_s=2.0),
        *(runs.assign(total_cost=1234567.885 + e) for e in (-1e-9, 1e-9)),
    ]
    assert {runs_digest(each) for each in same} == {runs_digest(runs)}
    other = [runs.assign(seed=4294967294), runs.assign(total_cost=1234567.9)]
    assert runs_digest(runs) not in map(runs_digest, other)


def test_rows_columns_blanks_and_text_are_compared():
    saved = pd.DataFrame({"a": [1.0, None, 3.0], "gone": 1, "modes": ["1-2", "2-2", "x"]})
    now = pd.DataFrame({"a": [1 + 1e-12, 2.0], "new": 1, "modes": ["1-2", "2-1"]})
    assert [each.text for each in table_differences("t", saved, now)] == [
        "3 rows were saved, and there are now 2",
        "line 3, a: saved blank, now 2",
        "the column gone is no longer made",
        "line 3, modes: saved '2-2', now '2-1'",
    ]
    assert is_timing("ga_cpu_s") and not is_timing("printed_ga_s") and not is_timing("time_h")
