"""Another solver reads the exported model, and gets the optimum of `solve`."""

import math
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalshift import InputError, Shipment, export, load, solve
from tests.futures import timetabled, uncertain
from tests.services import service_problem
from tests.support import network, one_shipment, problems


def read_back(path):
    """A HiGHS at its default settings but for the gap, which has solved a file."""
    engine = highspy.Highs()
    engine.setOptionValue("output_flag", False)
    engine.setOptionValue("threads", 1)
    engine.setOptionValue("mip_rel_gap", 0.0)
    assert engine.readModel(str(path)) != highspy.HighsStatus.kError
    engine.run()
    return engine


def optimum_of(path):
    engine = read_back(path)
    if engine.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert engine.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return engine.getObjectiveValue()


def assert_same_optimum(problem, suffix):
    result = solve(problem)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        try:
            export(problem, path)
        except InputError as error:
            assert result.status == "infeasible", error
            return
        expected = math.inf if result.status == "infeasible" else result.total_cost
        assert optimum_of(path) == pytest.approx(expected, rel=1e-6, abs=1e-3)


@given(
    problem=st.one_of(
        problems((1, 3), (3, 6)), timetabled((1, 2)), uncertain(), uncertain(timetable=True)
    ),
    suffix=st.sampled_from([".mps", ".lp"]),
)
def test_the_files_optimum_is_that_of_solve(problem, suffix):
    assert_same_optimum(problem, suffix)


def test_so_it_is_with_vehicles_doors_and_terminals_that_are_too_small():
    for seed in range(60):
        assert_same_optimum(service_problem(seed, edge_share=0), ".mps")


def test_a_plan_that_passes_a_large_cap_by_a_hair_is_cut_off(tmp_path):
    links = [("A", "B", "road", 1, 1, 200.0), ("A", "B", "road", 5, 1, 30.0)]
    links += [("B", "C", "road", 1, 1, 194.0), ("B", "C", "road", 7, 1, 20.0)]
    problem = one_shipment(network(links), "A", "C").with_tons(1e6)
    export(problem.with_policy(co2_cap_kg=394e6 - 0.4), tmp_path / "m.lp")
    assert "cut" in (tmp_path / "m.lp").read_text()
    assert optimum_of(tmp_path / "m.lp") == pytest.approx(6e6)


@pytest.mark.parametrize("name", ["model.mps", "MODEL.LP"])
def test_the_command_takes_the_flags_of_solve_and_keeps_the_constant(cli, flows, name):
    flags = "--tax", 1.2, "--allowance", 5e6, "--budget", 0
    assert cli("export", flows, name, *flags).code == 0
    expected = cli("solve", flows, *flags, "--json").json["total_cost"]
    assert expected < 0 and optimum_of(Path(name).rename(name.lower())) == pytest.approx(expected)


def test_a_departure_that_is_missed_by_a_second_stays_missed(tmp_path):
    links = [
        ("A", "B", "road", 1, 10 + 1 / 3600),
        ("B", "C", "road", 1, 1),
        ("A", "C", "road", 9, 1),
    ]
    net = network(links)
    leaves_h = [10 if link["tail"] == 1 else float("nan") for link in net.links]
    net = net.with_links(depart_from_h=leaves_h, depart_until_h=leaves_h)
    net = net.with_links(
        time_h=[5000 if link["cost_per_t"] == 9 else link["time_h"] for link in net.links]
    )
    export(one_shipment(net, "A", "C"), tmp_path / "m.lp")
    assert optimum_of(tmp_path / "m.lp") == pytest.approx(9)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_names_say_what_they_stand_for_and_are_legal(tmp_path, suffix):
    net = network([("A", "B", "road", 1, 1), ("B", "C", "road", 1, 1), ("B", "C", "road", 2, 0)])
    net = replace(net, cities=("Málaga: +inf", "武汉", "x" * 300), terminals={})
    problem = one_shipment(net, net.cities[0], net.cities[2])
    export(
        problem.with_shipments(Shipment("<= 1", net.cities[0], net.cities[2], 1)),
        tmp_path / f"m{suffix}",
    )
    engine = read_back(tmp_path / f"m{suffix}")
    names = list(engine.getLp().col_names_)
    assert "arc(1,Malaga_inf_to_U6B66U6C49_by_road)" in names and engine.getObjectiveValue() == 2
    names += engine.getLp().row_names_
    assert all(re.fullmatch(r"[\w(),.]{1,255}", name, re.ASCII) for name in names)
    assert len(set(names)) == len(names)


def test_the_solution_names_the_plan(tmp_path, flows):
    problem = load(flows).with_policy(carbon_tax=5)
    problem = problem.with_shipments(problem.shipments[:3])
    export(problem, tmp_path / "m.mps")
    engine = read_back(tmp_path / "m.mps")
    values = zip(engine.getLp().col_names_, engine.getSolution().col_value, strict=True)
    built = {name for name, value in values if value > 0.5 and name.startswith("build")}
    cities = [city.replace("'", "_") for city in solve(problem).evaluation.investments]
    assert built == {f"build({city})" for city in cities} != set()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["model.txt"], "ends in .mps or .lp"),
        (["model.lp", "--memory-limit", 0.01], "would need over 0.01 MB"),
        (["model.lp", "--solver", "ga"], "unrecognized"),
    ],
)
def test_a_refusal_writes_nothing(cli, words, message):
    run = cli("export", "paper", *words)
    assert run.code == 2 and message in run.err and not list(Path().iterdir())
