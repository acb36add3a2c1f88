"""A researcher's own algorithm is charged all its time, and keeps to the limit."""

from pathlib import Path

import pandas as pd
import psutil
import pytest

from modalshift.study.own_code import OwnAlgorithm
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import solve_once
from tests.studies import QUICK

SOURCE = """
import pathlib, subprocess, sys, time
import modalshift

BURN = "import time\\nwhile time.process_time() < 0.3: pass\\nprint(flush=True)\\n"
POOL = []

def in_a_child(problem, rng):
    subprocess.run([sys.executable, "-c", BURN], capture_output=True)

def in_a_child_that_lives_on(problem, rng):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    POOL.append(subprocess.Popen([sys.executable, "-c", BURN + "input()"], **pipes))
    POOL[-1].stdout.readline()

def sleepy(problem, rng, seconds: float = 0.2):
    time.sleep(seconds)
    return modalshift.solve(problem, "heuristic").plan

def endless(problem, rng):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    pathlib.Path("child").write_text(str(child.pid))
    while True:
        try:
            time.sleep(1)
        except Exception:
            pass

def stuck_on_a_kept_pool(problem, rng):
    if not POOL:
        POOL.append(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]))
        pathlib.Path("child").write_text(str(POOL[0].pid))
    else:
        time.sleep(600)

def needy(problem, rng, depth):
    pass

def short(problem):
    pass
"""


@pytest.fixture
def job(cli, base):
    Path("timed.py").write_text(SOURCE)

    def make(name, **options):
        own = OwnAlgorithm.of(name, {"_target_": f"timed.{name}"})
        return Job(solve_once, base, {"solver": own, **options})

    return make


@pytest.mark.parametrize("name", ["in_a_child", "in_a_child_that_lives_on"])
def test_the_cpu_time_of_child_processes_counts(job, name):
    (row,) = solve_once(job(name))
    assert row["cpu_s"] > 0.25  # The child goes on until it has used 0.3 s.


def test_wall_time_counts_waiting(job):
    (row,) = solve_once(job("sleepy", time_limit_s=300))
    assert row["wall_s"] >= 0.2 and (row["status"], row["over_limit"]) == ("feasible", False)


def has_ended(pid_file):
    try:
        psutil.Process(int(Path(pid_file).read_text())).wait(timeout=60)
    except psutil.NoSuchProcess:
        return True
    return not psutil.pid_exists(int(Path(pid_file).read_text()))


def test_a_run_is_ended_at_the_limit_with_its_children(job):
    (row,) = solve_once(job("endless", time_limit_s=1))
    assert (row["status"], row["over_limit"]) == ("unknown", True) and has_ended("child")


def test_a_pool_from_an_earlier_run_is_ended_too_and_then_made_anew(job):
    patient = job("stuck_on_a_kept_pool", time_limit_s=300)
    hasty = job("stuck_on_a_kept_pool", time_limit_s=0.1)
    for _ in range(2):
        assert [solve_once(run)[0]["over_limit"] for run in (patient, hasty)] == [False, True]
        assert has_ended("child")


def test_a_run_that_returns_just_too_late_loses_its_plan(job):
    (row,) = solve_once(job("sleepy", time_limit_s=0.01))
    assert row["over_limit"] and "total_cost" not in row


def test_a_study_says_which_runs_passed_the_limit(cli, job):
    own = "+solver.custom.slow._target_=timed.sleepy", "+solver.custom.slow.seconds=600"
    sizes = [f"experiments.comparison.{each}" for each in ("legs=[6]", "instances=1")]
    run = cli("reproduce", "experiment=comparison", *QUICK, *own, *sizes, "solver.time_limit_s=0.3")
    assert run.code == 0 and "2 run(s) of slow passed solver.time_limit_s=0.3" in run.err
    table = pd.read_csv("results/comparison.csv").query("legs == 'all'").set_index("solver")
    assert table.loc["slow", ["solved", "over_limit"]].tolist() == [0, 2]
    assert "Runs past the time limit" in Path("results/comparison.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "setting", "message"),
    [
        ("sleepy", "second=1", "unknown argument 'second'; did you mean 'seconds'?"),
        ("sleepy", "rng=1", "unknown argument 'rng'"),
        ("sleepy", "seconds=many", "the argument 'seconds' takes a number, not 'many'"),
        ("endless", "depth=1", "unknown argument 'depth'; it takes no settings"),
        ("needy", None, "missing a required argument: 'depth'"),
        ("short", None, "it must take (problem, rng, **settings)"),
    ],
)
def test_a_wrong_setting_names_the_function_and_the_argument(cli, job, name, setting, message):
    words = [f"+solver.custom.x.{each}" for each in (f"_target_=timed.{name}", setting) if each]
    run = cli("reproduce", "experiment=algorithms", *words)
    assert run.code == 2 and f"solver.custom.x: timed.{name}: {message}" in run.err
