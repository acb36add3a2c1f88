"""Resuming, failures, and saved runs that must not be served."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from modalshift.study.runner import execute as execute_module
from modalshift.study.runner import job as job_module
from modalshift.study.runner import work
from modalshift.study.runner.execute import FOLDER, Checkpoints, Runner, execute, workers
from modalshift.study.runner.job import Job
from tests.studies import QUICK, SMALL_AUDIT, without_timings

STUDY = ("reproduce", "experiment=time_windows", *QUICK)


def saved_runs(out="."):
    return sorted(Path(out, FOLDER).glob("*/[0-9a-f]*"))


@pytest.fixture
def solves(monkeypatch):
    """The seed of each solve that is made; those of ``solves.failing`` raise."""
    real = work.solve

    class Seeds(list):
        failing = ()

    def solve(problem, seed, **options):
        seeds.append(seed)
        if seed in seeds.failing:
            raise RuntimeError("it broke")
        return real(problem, seed=seed, **options)

    seeds = Seeds()
    monkeypatch.setattr(work, "solve", solve)
    return seeds


def test_a_finished_study_is_computed_afresh(cli, solves):
    cli(*STUDY)
    count = len(solves)
    assert not Path(FOLDER).exists()
    cli(*STUDY)
    assert len(solves) == 2 * count > 0


def test_a_failed_run_is_reported_and_alone_retried_with_a_damaged_one(cli, solves):
    cli(*STUDY, "out=whole")
    solves.failing = (seed := max(solves),)
    run = cli(*STUDY)
    assert run.code == 1
    assert f"seed={seed}: RuntimeError: it broke" in run.err and "earliest_h=" in run.err
    assert Path("results/runs/time_windows.csv").read_text(encoding="utf-8").count(",failed") == 2

    damaged = saved_runs()[0]
    damaged.write_bytes(damaged.read_bytes().replace(b'"status"', b'"statux"'))
    solves.failing = ()
    solves.clear()
    assert cli(*STUDY).code == 0
    assert len(solves) == 3
    assert without_timings(Path()) == without_timings(Path("whole"))


@pytest.mark.parametrize("experiments", ["everything", "[benchmark,benchmark_large]"])
def test_a_study_whose_runs_all_fail_still_saves_and_reports(cli, monkeypatch, experiments):
    monkeypatch.setattr(execute_module, "_attempt", lambda job, _: (job.key, "it broke"))
    small = []
    if experiments == "everything":
        small = [*SMALL_AUDIT, "experiments.tuning.legs=[4]", "experiments.timetables.phases=1"]
    run = cli("reproduce", f"experiment={experiments}", *QUICK, *small)
    assert run.code == 1 and "run(s) failed" in run.err
    for path in Path("results/runs").iterdir():
        assert set(pd.read_csv(path)["status"]) == {"failed"}


def test_a_killed_study_resumes(cli, solves):
    study = *STUDY, "solver.ga.generations=150", "repeats=4"
    with subprocess.Popen([sys.executable, "-m", "modalshift", *study]) as process:
        while len(saved_runs()) < 10 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    done = len(saved_runs())
    assert f"Resuming: {done} of 108" in cli(*study).err
    assert len(solves) == 108 - done
    cli(*study, "out=whole")
    assert without_timings(Path()) == without_timings(Path("whole"))


def test_the_key_covers_inputs_seed_and_code(base, monkeypatch):
    job = Job(work.solve_once, base, {"solver": "ga"}, seed=1)
    assert job.key == replace(job, labels={"other": "place"}).key
    changes = [
        {"seed": 2},
        {"options": {"solver": "exact"}},
        {"problem": base.with_tons(21)},
        {"problem": base.with_policy(co2_cap_kg=1e6)},
        {"problem": replace(base, network=base.network.with_links(time_h=1))},
    ]
    keys = {job.key, *(replace(job, **change).key for change in changes)}
    monkeypatch.setattr(job_module, "code_digest", lambda: "edited")
    assert len({*keys, replace(job).key}) == 7


@pytest.mark.parametrize("runner", ["local", "dask"])
def test_a_run_that_kills_its_worker_loses_no_other(tmp_path, runner):
    def fragile(job):
        return os._exit(1) if job.repeat == 1 else [{"square": job.repeat**2}]

    jobs = [Job(fragile, None, {}, repeat=repeat) for repeat in range(3)]
    with workers(Runner(runner), 2) as crash:
        outcomes = execute(jobs, Checkpoints(tmp_path), crash, lambda *_: None)
    assert [row.get("square") for row in outcomes.labelled(jobs)] == [0, None, 4]
    assert list(outcomes.errors.values()) == ["its worker process died"]
