import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings

import modalshift as ms
from modalshift.analysis.uncertainty import analyse_scenarios
from tests.files import write
from tests.futures import uncertain

TRAIN = "from,to,mode,cost_per_t,time_h,capacity_t,depart_from_h,every_h"
TRAIN += "|A,B,road,1,3,,,|B,C,road,1,2,10,{}"


def test_the_timetable_changes_the_examples_best_route(cli):
    cli("init", "net", "--timetable")
    problem = ms.load("net")
    free = replace(problem, network=problem.network.with_links(depart_from_h=math.nan, every_h=0))
    assert ms.compare(free, problem).to_frames()["shipments"].shape[0] == 1
    out = cli("solve", "net", "--report", "plan.html").out
    assert "(wait 10 h)" in out
    assert "Mon 18:00" in out


@pytest.mark.parametrize("kind", ["timetable", "scenarios"])
def test_a_saved_plan_is_priced_as_it_was_solved(cli, kind):
    cli("init", "net", f"--{kind}")
    flags = ["--wait-cost", 0.01] + ["--window", "Sat 00:00 (week 2)", "inf"] * (
        kind == "timetable"
    )
    solved = cli("solve", "net", *flags, "--csv", "plan.csv", "--json").json
    priced = cli("price", "net", *flags, "--plan", "plan.csv", "--json").json
    assert (priced["status"], priced["total_cost"]) == ("feasible", solved["total_cost"])


@pytest.mark.parametrize(
    ("slot", "shipments", "reason"),
    [
        ("1,", "A,C,1,", "misses the departure from B to C by road at 1 h by 2 h"),
        ("1,24", "A,C,1,9", "misses the departure from B to C by road at 1 h by 2 h"),
        ("4,24", "A,C,6,9|A,C,6,9", "B to C by road at 4 h (10 t)"),
    ],
)
def test_no_plan_names_the_departure(cli, tmp_path, slot, shipments, reason):
    folder = write(
        tmp_path / "net",
        links=TRAIN.format(slot),
        shipments=f"origin,destination,tons,latest_h|{shipments}",
    )
    assert reason in cli("solve", folder, "--json").json["reasons"][0]


def test_dates_come_back_as_dates(cli, tmp_path):
    shipments = "origin,destination,tons,release_h|A,C,1,2026-03-30 22:00"
    folder = write(tmp_path / "net", links=TRAIN.format("2026-03-29 06:30,24"), shipments=shipments)
    assert "2026-03-31 08:30" in cli("solve", folder).out


def test_the_average_misleads_in_the_example(cli):
    cli("init", "net", "--scenarios")
    data = cli("solve", "net", "--json").json
    assert data["average_design"]["investments"] != data["investments"]
    assert data["value_of_stochastic_solution"] > 0
    assert data["total_cost"] == pytest.approx(
        sum(s["probability"] * s["total_cost"] for s in data["scenarios"])
    )
    reason = cli("solve", "net", "--max-regret", 0, "--json").json["reasons"][0]
    least = float(reason.partition("--max-regret ")[2].partition(")")[0])
    assert [cli("solve", "net", "--max-regret", least - less).code for less in (0, 2e-4)] == [0, 3]
    assert (
        "scenario boom cannot be served"
        in cli("solve", "net", "--set", "shipments.plant.latest_h=1").out
    )
    assert "has no meaning" in cli("frontier", "net").err


@settings(max_examples=50)
@given(problem=uncertain())
def test_the_optimum_lies_between_perfect_information_and_the_averages_design(problem):
    result = ms.solve(problem.with_policy(max_regret=None))
    if result.plan:
        analysis = analyse_scenarios(result)
        assert analysis.value_of_perfect_information.value >= -1e-9
        assert (analysis.value_of_stochastic_solution.value or 0) >= -1e-9


def test_the_gap_keeps_its_sign_where_the_total_is_negative(example):
    result = ms.solve(example.with_policy(carbon_tax=1, allowance_kg=1e9))
    assert result.total_cost < 0
    assert replace(
        result, bound=result.total_cost - result.evaluation.gross_cost / 100
    ).gap == pytest.approx(0.01)


def test_the_three_experiments(cli):
    small = "counts=[1,3]", "draws=2", "fresh=4", "scenarios=3", "points=2"
    overrides = [f"experiments.uncertainty.{each}" for each in small]
    overrides += ["experiments.timetables.phases=2", "experiments.timetables.deadlines_h=[150]"]
    assert (
        cli(
            "reproduce", "experiment=[timetables,policies,uncertainty]", "n_jobs=1", *overrides
        ).code
        == 0
    )
    tables = {
        name: pd.read_csv(f"results/{name}.csv")
        for name in ("timetables", "policies", "uncertainty")
    }
    assert tables["timetables"].query("carbon_tax == 0")["total_cost"].is_monotonic_increasing
    policies = tables["policies"].set_index("policy")
    assert policies["co2_kg"].iloc[1:].tolist() == pytest.approx(
        [policies.loc["tax", "co2_kg"]] * 4
    )
    assert (
        policies["extra_cost"]["trading"]
        < policies["extra_cost"]["cap"]
        < policies["extra_cost"]["tax"]
    )
    assert tables["uncertainty"]["proven"].all()


def test_a_saved_departure_keeps_its_date_when_the_clock_moves(cli, tmp_path):
    shipments = "id,origin,destination,tons,release_h|s,A,C,1,2026-04-03 08:00"
    folder = write(tmp_path / "net", links=TRAIN.format("2026-04-01 18:00,24"), shipments=shipments)
    cli("solve", folder, "--csv", "plan.csv")
    earlier = "--set", "shipments.s.release_h=2026-03-20 08:00"
    assert "2026-04-03 20:00" in cli("price", folder, "--plan", "plan.csv", *earlier).out


@pytest.mark.parametrize(
    ("slot", "ready"),
    [
        ("22:00,06:00", "Mon 02:00"),
        ("Sun 10pm,Mon 06:00", "Mon 02:00"),
        ("22:00,06:00", "2026-04-01 02:00"),
    ],
)
def test_a_slot_over_midnight_is_open_from_the_start(cli, tmp_path, slot, ready):
    links = f"from,to,cost_per_t,time_h,depart_from_h,depart_until_h|A,B,1,2,{slot}"
    folder = write(
        tmp_path / "net", links=links, shipments=f"origin,destination,tons,release_h|A,B,1,{ready}"
    )
    assert cli("solve", folder, "--json").json["shipments"][0]["legs"][0]["wait_h"] == 0
    assert (
        "cannot change by a share" in cli("solve", folder, "--set", "shipments.*.release_h=+5%").err
    )


def test_one_side_of_a_comparison_may_have_scenarios(cli):
    cli("init", "sure", "--flows")
    cli("init", "unsure", "--flows")
    write(Path("unsure"), scenarios="scenario,probability|a,1/3|b,2/3")
    assert "Routes that change: none" in cli("compare", "sure", "unsure").out
