import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from modalshift import load
from modalshift.replication.paper import PAPER
from tests.files import clean, contents, save_folder

BASE = ("--tax", 0.12, "--ignore-capacity")
MARKUP = {"Alba": "=A1", "Bern": "<b>[red]", "Cork": "$x^$", "Dover": "武汉", "rail": "铁路"}


def rows(name):
    with Path(name).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_json_holds_the_plan_and_nothing_else(cli, solver):
    run = cli("solve", PAPER, *BASE, "--solver", solver, "--json")
    result, (shipment,) = run.json, run.json["shipments"]
    assert (run.code, result["status"], shipment["id"]) == (0, "optimal", "base")
    assert (result["total_cost"], result["co2_kg"]) == pytest.approx((90968.928, 67674.4))
    assert [(leg["from"], leg["to"]) for leg in shipment["legs"]][:2] == [("1", "2"), ("2", "3")]


def test_the_itinerary(cli):
    out = cli("solve", PAPER, *BASE).out
    assert out.startswith("Optimal: proven by the exact solver.")
    assert "3 (transfer) highway/airway 21.25 22.75 24.00 107.2" in " ".join(out.split())
    assert "Build terminals at 3 and 5: the plan costs 90,969" in out
    assert "$" not in out


def test_flags_replace_the_shipments_table(cli):
    flags = "--from", "2", "--to", "3.0", "--tons", 10, "--window", 0, 10, "--late-cost", 1
    # By rail: 1,200 km at 0.09, and 10 hours late.
    answer = cli("solve", PAPER, *flags, "--door-mode", "any", "--json").json
    assert answer["total_cost"] == pytest.approx(1180)


def test_no_plan_says_why(cli):
    run = cli("solve", PAPER, "--window", 30, 40, "--csv", "route.csv")
    assert run.code == 3
    assert "the fastest route takes 49.4 h; the deadline is 40 h" in run.out
    assert not Path("route.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--tax", -1), "the carbon tax must be 0 or more"),
        (("--tax", "nan"), "the carbon tax must be 0 or more"),
        (("--window", 50, 40), "is reversed"),
        (("--from", "1"), "--from and --to go together"),
        (("--from", "1", "--to", "77", "--tons", 1), "unknown city '77'; use one of: 1, 2"),
        (("--solver", "ga", "--co2-cap", 5), "the GA does not support a CO2 cap"),
        (("--plot", "a.bmp"), "end the name in .png"),
        (("--time-limit", 0), "must be above 0"),
        (("--taxx", 1), "unrecognized arguments"),
    ],
)
def test_a_bad_flag_is_one_line(cli, flags, message):
    run = cli("solve", PAPER, *flags)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_an_output_never_replaces_an_input(cli):
    before = contents(load(save_folder(Path("net"), clean())))
    assert cli("solve", "net", "--csv", "net/links.csv").code == 2
    assert contents(load("net")) == before


def test_names_stay_text_everywhere(cli):
    tables = clean(**MARKUP)
    del tables["terminals"]
    save_folder(Path("net"), tables)
    run = cli("solve", "net", "--csv", "route.csv", "--plot", "route.svg")
    picture = Path("route.svg").read_text(encoding="utf-8")
    assert all(name in run.out for name in MARKUP.values())
    assert "NotoSansCJK" in picture and "<b>" not in picture
    assert [row["from"] for row in rows("route.csv")] == ["'=A1", "<b>[red]", "$x^$"]
    assert cli("price", "net", "--plan", "route.csv", "--json").json["gap_to_optimum"] == 0


def test_many_shipments(cli, flows):
    files = "--csv", "routes.csv", "--loads", "loads.csv", "--plot", "map.png"
    out = cli("solve", flows, "--tax", 1, *files).out
    assert all(text in out for text in ("Those to build", "Hefei", "by ton-km", "Load (t)"))
    legs, loads = rows("routes.csv"), rows("loads.csv")
    assert list(dict.fromkeys(r["shipment"] for r in legs)) == [s.id for s in load(flows).shipments]
    assert sum(float(r["tons"]) for r in legs) == sum(float(r["tons"]) for r in loads)
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_the_first_call_says_why_it_waits(tmp_path):
    command = [sys.executable, "-m", "modalshift", "solve", str(PAPER)]
    options = {"env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    first, second = (subprocess.run(command, check=True, **options) for _ in range(2))
    assert first.stderr.startswith(b"Compiling the solver")
    assert (second.stderr, second.stdout) == (b"", first.stdout)
