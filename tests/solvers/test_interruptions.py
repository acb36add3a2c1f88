"""Ctrl-C, failing callbacks, one clock for many solves, and a damaged compiled cache."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from modalshift import explain, load, solve
from modalshift.analysis import diagnosis, savings
from modalshift.cli import inquiry
from modalshift.extensions.generators import detour
from modalshift.solvers import jit
from modalshift.solvers.limits import time_limit

posix = pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")


@posix
@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_ctrl_c_ends_a_search_and_then_the_script_cleanly(solver):
    script = f"""
import signal, sys, pandas, modalshift
from modalshift.extensions.generators import detour
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    modalshift.solve(detour(400, 0, 5), {solver!r}, progress=lambda *_: print("busy", flush=True))
except KeyboardInterrupt:
    sys.exit(7)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"busy\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 7
        finally:
            process.kill()


@posix
def test_ctrl_c_in_solve_prints_and_saves_the_best_plan(cli, flows, monkeypatch):
    def press_once_there_is_a_plan(best, _):
        if best < 1e99 and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(inquiry, "ProgressLines", lambda: press_once_there_is_a_plan)
    try:
        run = cli("solve", flows, "--tax", 1.5, "--csv", "plan.csv", "--json")
    finally:
        signal.signal(signal.SIGINT, before)
    assert (run.code, run.json["status"], run.json["gap"] > 0) == (130, "feasible", True)
    priced = cli("price", flows, "--tax", 1.5, "--plan", "plan.csv", "--json")
    assert priced.json["total_cost"] == pytest.approx(run.json["total_cost"])


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_an_exception_in_a_callback_reaches_the_caller(solver):
    with pytest.raises(ZeroDivisionError):
        solve(detour(400, 0, 5), solver, progress=lambda *_: 1 / 0)


def test_the_extras_start_no_solve_once_the_commands_time_is_up(flows, monkeypatch):
    problem = load(flows).with_policy(carbon_tax=1.5, door_mode=None)
    plan = solve(problem).evaluation
    for module in (savings, diagnosis):
        monkeypatch.setattr(module, "solve", None)
    with time_limit(1e-9):
        assert [saving.net_saving for saving in savings.terminal_savings(problem, plan)] == [
            None
        ] * 4
        assert explain(problem.with_deadline(1)) == []


def test_the_cache_key_covers_the_models_constants(tmp_path, monkeypatch):
    (tmp_path / "model").mkdir()
    monkeypatch.setattr(jit, "_PACKAGE", tmp_path)
    digests = set()
    for text in ("TOLERANCE = 1", "TOLERANCE = 2"):
        (tmp_path / "model/problem.py").write_text(text)
        digests.add(jit.source_digest.__wrapped__(tmp_path))
    assert len(digests) == 2


def test_a_damaged_or_unwritable_cache_only_costs_a_compilation(tmp_path):
    (tmp_path / "tiny.py").write_text(
        "from modalshift.solvers.jit import entry\n"
        "from modalshift.cli.terminal import compile_notice\n"
        "@entry\ndef twice(x): return 2 * x\n"
        "with compile_notice(): print(twice(2))\n"
    )

    def run():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "tiny.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        assert done.stdout == "4\n"
        return done.stderr

    assert "on first use only" in run()
    (index,) = Path(tmp_path).rglob("*.nbi")
    index.write_bytes(b"")
    assert "on first use only" in run()
    assert run() == ""
    index.unlink()
    index.mkdir()
    assert "every time" in run()


def test_the_solvers_give_the_same_costs_when_nothing_is_compiled():
    code = (
        "import modalshift as ms\n"
        "from modalshift.extensions.families import facility_location\n"
        "corridor = ms.stand_in(legs=4, seed=0)\n"
        "ga = ms.GaParameters(generations=3)\n"
        "costs = [ms.solve(corridor).total_cost, ms.solve(corridor, 'ga', ga=ga).total_cost]\n"
        "costs.append(ms.solve(facility_location(6, 3, seed=0, spare=1.4)).total_cost)\n"
    )
    compiled = {}
    exec(code, compiled)
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", code + "print(*costs)"]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert list(map(float, printed.split())) == pytest.approx(compiled["costs"])
