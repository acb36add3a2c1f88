"""A run replaces or deletes only what it wrote."""

import shutil
from pathlib import Path

import pytest

from modalshift.study import saved
from modalshift.study.runner import execute
from tests.files import clean, save_folder
from tests.studies import QUICK, files_in
from tests.support import ROOT

ONE_CASE = *QUICK, "windows=[[40,50]]", "readings=[uncapacitated]"
TABLE7 = "reproduce", "experiment=table7", *ONE_CASE


def write(*files):
    for file in files:
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        Path(file).write_text("mine")


def are_mine(*files):
    return all(Path(file).read_bytes() == b"mine" for file in files)


@pytest.fixture
def no_run(monkeypatch):
    monkeypatch.setattr(execute, "_attempt", lambda *_: pytest.fail("it began to compute"))


@pytest.mark.usefixtures("no_run")
def test_files_in_the_way_are_named_before_anything_is_computed(cli):
    in_the_way = "results/report.md", "results/table6.csv", "figures/fig11.pdf"
    write(*in_the_way, "results/beyond.md")
    run = cli("reproduce", *QUICK)
    assert run.code == 2 and all(file in run.err for file in in_the_way)
    assert len(files_in(Path())) == 4 and are_mine(*files_in(Path()))


@pytest.mark.usefixtures("no_run")
@pytest.mark.parametrize(
    "file",
    [
        "results/README.md",
        "results/table7.tex",
        "results/runs/time_windows.csv",
        "results/meta/time_windows.json",
        "results/meta/written.txt",
    ],
)
def test_each_kind_of_file_is_in_the_way(cli, file):
    write(file)
    run = cli(*TABLE7)
    assert run.code == 2 and file in run.err and are_mine(file)


def test_other_files_stay_through_runs_and_redraws(cli):
    others = "results/beyond.md", "results/table6.csv", "results/notes.md", "figures/table7.png"
    write(*others)
    assert [cli(*TABLE7).code, cli(*TABLE7).code, cli("redraw").code] == [0] * 3
    assert are_mine(*others)


def test_redraw_names_a_file_that_took_the_place_of_a_deleted_one(cli):
    cli("reproduce", "experiment=tradeoffs", *ONE_CASE)
    save_folder(Path("net"), clean())
    cli("reproduce", "experiment=table7", "instance=net", *QUICK)
    assert not Path("results/beyond.md").exists()
    write("results/beyond.md")
    Path("results/meta/time_windows.json").unlink()
    before = {file: Path(file).read_bytes() for file in files_in(Path())}
    run = cli("redraw")
    assert run.code == 2 and "results/beyond.md" in run.err
    assert before == {file: Path(file).read_bytes() for file in files_in(Path())}


def test_redraw_deletes_no_figure_that_it_did_not_draw(cli):
    cli("reproduce", "experiment=fig11", *QUICK, "readings=[table5]", "windows=[[20,30]]")
    write("figures/fig11.png")
    assert cli("redraw").code == 0 and are_mine("figures/fig11.png")


def test_an_own_experiment_is_stopped_before_it_writes_and_keeps_its_runs(cli):
    Path("mine.py").write_text(
        "from modalshift.replication.experiments.time_windows import Settings, jobs\n"
        "def tables(context, settings, runs): return {'costs': runs[['total_cost']]}"
    )
    words = "reproduce", "experiment=[]", "+experiments.mine.ga_variant=false", *ONE_CASE
    write("results/costs.csv")
    assert "results/costs.csv" in cli(*words).err and are_mine("results/costs.csv")
    Path("results/costs.csv").unlink()
    run = cli(*words)
    assert run.code == 0 and "Resuming: 3 of 3" in run.err


def test_a_run_that_is_stopped_while_it_saves_can_be_run_again(cli, monkeypatch):
    def stop_at_the_record(path, content, write=saved.write_atomically):
        if path.suffix == ".json":
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patched:
        patched.setattr(saved, "write_atomically", stop_at_the_record)
        assert cli(*TABLE7).code == 130
    assert Path("results/table7.csv").exists() and cli(*TABLE7).code == 0


@pytest.mark.parametrize("file", ["multirun/table7.csv", "multirun/sweep.png"])
def test_a_sweep_owns_only_what_a_sweep_joined(cli, file):
    write(file)
    run = cli(*TABLE7, "-m", "seed=0,1")
    assert run.code == 2 and file in run.err and files_in(Path()) == [file]
    Path(file).unlink()
    assert [cli(*TABLE7, "-m", seeds).code for seeds in ("seed=0,1", "seed=2,3")] == [0, 0]


def test_a_study_beside_a_sweeps_files_does_not_make_them_ours(cli):
    cli(*TABLE7, "out=all/first")
    write("all/table7.csv")
    assert cli(*TABLE7, "-m", "seed=0,1", "hydra.sweep.dir=all").code == 2
    assert are_mine("all/table7.csv")


def test_a_record_that_the_ledger_has_lost_still_owns_its_files(cli):
    cli(*TABLE7)
    ledger = Path("results/meta/written.txt").read_text()
    cli("reproduce", "experiment=tradeoffs", *ONE_CASE)
    Path("results/meta/written.txt").write_text(ledger)  # As git checkout would.
    assert cli("redraw").code == 0


def test_a_damaged_folder_of_format_1_can_be_run_again(cli):
    shutil.copytree(ROOT / "tests/release/third/sweep/multirun/carbon_tax=0/results", "results")
    Path("results/table7.csv").unlink()
    assert cli(*TABLE7).code == 0


def test_a_folder_of_format_1_owns_what_its_records_drew_and_no_more(cli):
    shutil.copytree(ROOT / "tests/release/third/sweep", ".", dirs_exist_ok=True)
    folder = "multirun/carbon_tax=0/results"
    write(f"{folder}/report.html", f"{folder}/beyond.md", f"{folder}/table6.md")
    assert cli(*TABLE7, "-m", "carbon_tax=0,1").code == 0
    assert are_mine(f"{folder}/beyond.md", f"{folder}/table6.md")
    assert not are_mine(f"{folder}/report.html")
