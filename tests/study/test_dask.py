"""Against a real scheduler and worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import joblib
import pytest

from modalshift.study.runner.execute import FOLDER, Checkpoints, Runner, execute, workers
from modalshift.study.runner.job import Job
from tests.studies import QUICK, files_in, without_timings

STUDY = ("reproduce", "experiment=time_windows", *QUICK, "solver.ga.generations=150", "repeats=4")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler's address, its process, and a function that adds a worker process."""
    elsewhere = tmp_path_factory.mktemp("cluster")
    common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def start(role, *words):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *common]
            process = subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler, file = (
            start("scheduler", "--port", "0", "--scheduler-file", "s"),
            elsewhere / "s",
        )
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        yield address, scheduler, lambda: start("worker", address, "--no-nanny", "--nthreads", "1")
        assert files_in(elsewhere) == ["s"]


def kill_midway(process, out):
    def watch():
        while len(list(Path(out, FOLDER).glob("*/*"))) < 20 and process.poll() is None:
            time.sleep(0.005)
        process.kill()

    threading.Thread(target=watch, daemon=True).start()


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(cli, cluster):
    from distributed import Client

    address, _, add_worker = cluster
    victim, _ = add_worker(), add_worker()
    with Client(address, timeout=60) as client:
        client.wait_for_workers(2, timeout=60)
    kill_midway(victim, Path("dask").resolve())
    assert cli(*STUDY, "out=dask", "runner=dask", f"runner.address={address}").code == 0
    assert victim.poll() is not None
    cli(*STUDY, "out=local")
    assert without_timings(Path("dask")) == without_timings(Path("local"))


def test_a_scheduler_without_workers_or_lost_midway_is_an_error(cli, cluster):
    address, scheduler, add_worker = cluster
    words = *STUDY, "runner=dask", f"runner.address={address}"
    run = cli(*words, "runner.timeout_s=2")
    assert (run.code, "has no worker" in run.err) == (2, True)
    add_worker()
    kill_midway(scheduler, Path.cwd())
    run = cli(*words, "runner.timeout_s=30")
    assert (run.code, "scheduler was lost" in run.err) == (2, True)
    assert "Resuming" in cli(*STUDY).err


def test_jobs_wait_when_the_last_worker_has_gone(cluster, tmp_path):
    from distributed import Client

    address, _, add_worker = cluster
    only = add_worker()
    with workers(Runner("dask", address, timeout_s=60), 1) as crash, Client(address) as client:
        only.kill()
        while client.nthreads():
            time.sleep(0.05)
        assert joblib.effective_n_jobs(-1) > 0  # joblib asks this before it sends any job.
        add_worker()
        job = Job(lambda job: [{"done": True}], None, {})
        outcomes = execute([job], Checkpoints(tmp_path), crash, lambda *_: None)
    assert outcomes.labelled([job])[0]["done"]


def test_a_cluster_that_it_starts_itself(cli):
    study = *STUDY, "windows=[[40,50]]"
    assert cli(*study, "out=dask", "runner=dask", "n_jobs=2").code == 0
    cli(*study, "out=local")
    assert without_timings(Path("dask")) == without_timings(Path("local"))


def test_an_unreachable_scheduler_is_an_error(cli):
    with socket.socket() as ours:  # Bound, so that the port is no one else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        run = cli(*STUDY, "runner=dask", f"runner.address={address}", "runner.timeout_s=0.5")
    assert run.code == 2
    assert f"no dask scheduler answered at {address}" in run.err
