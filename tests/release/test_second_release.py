"""What was written against the second release keeps working. second/ was saved by that release."""

import csv
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import modalshift as ms
from modalshift.study.saved import read_saved
from tests.files import read
from tests.release.test_first_release import LEG_COLUMNS, has, header

STORED = Path(__file__).parent / "second"
TIMETABLE = STORED / "timetable.xlsx"
SCENARIOS = STORED / "scenarios.xlsx"
PUBLIC_NAMES = """
    Comparison Corridor Evaluation GaParameters InputError InputNotice MilpParameters Plan Policy
    Problem Result Scenario Shipment Status as_corridor compare deadline_curve evaluate explain
    from_frames frontier load plan_from_legs plot save solve stand_in tax_curve
"""
STUDY_KEYS = """
    out=study repeats=1 n_jobs=1 solver.ga.population=10 solver.ga.generations=2
    solver.ga.penalty_form=scaled modes.highway.cost_per_tkm=0.21 transfers.highway.railway.time_h=2
    policy.co2_cap_kg=null policy.early_cost=null policy.late_cost=null policy.wait_cost=0
    policy.allowance_kg=null policy.sell_price=null policy.fixed_routes=false policy.max_regret=null
"""
EXPERIMENT_KEYS = {
    "comparison": "legs=[3] instances=2 solvers=null populations=[4] penalties=[1]",
    "tuning": """legs=[3] instances=2 populations=[4] penalties.flat=[1] penalties.dearest=[1]
        penalties.scaled=[2] penalties.adaptive=[3]""",
    "timetables": "modes=[railway] every_h=[0,24] phases=1 deadlines_h=[200] high_tax=2",
    "policies": "cut=0.1 trading_share=0.9 offset_share=0.5",
    "uncertainty": "spread=0.5 scenarios=2 points=2 counts=[1] draws=1 fresh=2",
}


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_program_that_uses_the_new_names(tmp_path):
    assert has(PUBLIC_NAMES, ms.__all__)
    network = ms.load(TIMETABLE).network
    shipment = ms.Shipment("s", "A", "B", 10, 0, 30, 8, None, 2.0, None)
    scenarios = ms.Scenario("low", 0.5, 0.5, None), ms.Scenario("high", 0.5, 1.0, 1.0)
    policy = ms.Policy(0.5, None, None, None, 0.1, 10.0, 0.25, True, 0.5)
    problem = ms.Problem(network, (shipment,), policy, scenarios)
    result = ms.solve(problem)
    # By the night train, after 14 h of waiting: 114 for 10 t, and 20 kg of CO2.
    assert result.optima == pytest.approx((57, 124))
    assert [case.waiting_cost for case in result.evaluation.scenarios] == pytest.approx([7, 14])
    assert has("legs shipments terminals loads costs scenarios", result.to_frames())
    leg = result.evaluation.trips[0].legs[0]
    assert (leg.service, leg.wait_h) == ("", 14)
    assert ms.evaluate(problem, result).total_cost == result.total_cost == pytest.approx(90.5)
    assert ms.evaluate(problem, ms.Plan(result.plan.routes, None, result.plan.repetitions)).feasible

    by_ship = problem.with_shipments([ms.Shipment("s", "C", "D", 10)])
    plan = ms.plan_from_legs(by_ship, [("C", "D", "water", "W1")])
    assert ms.evaluate(by_ship, plan).time_h == 54 + 20

    ms.save(problem, tmp_path / "saved")
    assert ms.load(tmp_path / "saved").scenarios == scenarios
    assert ms.from_frames(**problem.to_frames(), about=None).shipments == (shipment,)


def test_a_program_that_compares_and_plots():
    problem = ms.stand_in(4, 0)
    corridor = ms.as_corridor(problem)
    assert isinstance(corridor, ms.Corridor)
    by_road = ms.solve(problem, lambda problem, rng: corridor.plan([1] * 4), seed=1)
    assert by_road.solver == "<lambda>"
    assert has("cost time_h co2_kg missed_h broken valid", dir(corridor.price([[1] * 4])))
    ms.solve(problem, "ga", ga=ms.GaParameters(10, 2, penalty_form="flat"))

    changed = problem.with_mode("highway", cost_per_tkm=0.1).without_link("1", "2", "waterway")
    compared = ms.compare(problem, changed, solver="exact")
    assert isinstance(compared, ms.Comparison)
    assert compared.certain_range == (compared.cost_difference,) * 2
    assert has("base changed cost_per_ton_avoided summary", dir(compared))
    assert has("totals terminals shipments", compared.to_frames())
    axes = Figure().subplots()
    assert ms.plot.plan(problem, compared.base, ax=axes) is axes
    assert ms.plot.comparison(compared, ax=axes) is axes
    for name in ("tax_curve", "frontier", "deadline_curve"):
        assert getattr(ms.plot, name)(getattr(ms, name)(problem), ax=axes) is axes


def test_the_flags_and_keys_for_scenarios(cli):
    policy = "--tax-per-tonne", 50, "--allowance", 10, "--sell-price", 0, "--fixed-routes"
    what_if = "--set", "modes.rail.cost_per_tkm=-1%", "--close", "Hefei,Wuhan,road"
    more = "--max-regret", "50%", "--skip-unservable", "--report", "out.xlsx", "--json"
    solved = cli("solve", SCENARIOS, *policy, *what_if, *more).json
    assert has("carbon_tax scenarios terminals loads skipped notices", solved)
    for name in ("value_of_stochastic_solution", "value_of_perfect_information"):
        assert has(f"{name} {name}_proven", solved)
    assert has("investments total_cost serves_all", solved["average_design"])
    own = "scenario probability total_cost co2_kg shipments optimum optimum_proven regret"
    assert has(own, solved["scenarios"][0])
    assert has("scenario", solved["loads"][0])


def test_the_keys_of_compare_check_and_init(cli):
    change = "--set", "links.B,C,rail.capacity_t=5", "--set", "policy.carbon_tax=1"
    compared = cli("compare", TIMETABLE, *change, "--report", "out.html", "--json").json
    assert has("base changed cost_difference certain_range cost_per_ton_avoided", compared)
    assert has("totals terminals shipments", compared)
    assert has("figure base changed difference", compared["totals"][0])
    moved = "shipment base_route changed_route cost_difference co2_kg_difference"
    assert has(moved, compared["shipments"][0])

    checked = cli("check", TIMETABLE, "--json").json
    assert has("status columns cities links transfers terminals shipments scenarios", checked)
    assert has("parts shipments_between_parts", checked)
    assert has("source table header field unit filled rows values", checked["columns"][0])
    kinds = ["--timetable"], ["--scenarios"], ["--paper"], ["--stand-in", 3, "--seed", 1]
    assert [cli("init", f"net{i}", *kind).code for i, kind in enumerate(kinds)] == [0] * 4


def test_a_stored_timetable_plan_means_the_same_departures(cli):
    flags = TIMETABLE, "--wait-cost", 0.1, "--json"
    stored = STORED / "timetable_plan.csv"
    priced = cli("price", *flags, "--plan", stored, "--csv", "again.csv").json
    assert (priced["status"], priced["total_cost"]) == ("feasible", pytest.approx(1789))
    assert has("waiting", priced["costs"])
    assert has("service wait_h depart arrive", priced["shipments"][0]["legs"][0])
    columns = f"{LEG_COLUMNS} parallels service wait_h depart arrive".split()
    assert header("again.csv")[: len(columns)] == columns
    for then, now in zip(rows(stored), rows("again.csv"), strict=True):
        for column in set(then) - {"parallel", "parallels"}:
            assert now[column] == then[column]

    assert cli("solve", *flags, "--loads", "loads.csv").json["total_cost"] == pytest.approx(1789)
    loads = [
        sorted(tuple(row.items()) for row in rows(path))
        for path in ("loads.csv", STORED / "timetable_loads.csv")
    ]
    assert loads[0] == loads[1]


def test_a_stored_scenario_plan_opens_whole(cli):
    priced = cli("price", SCENARIOS, "--plan", STORED / "scenarios_plan.csv", "--json").json
    assert (priced["total_cost"], priced["co2_kg"]) == pytest.approx((702938.9922, 134767.4))
    assert priced["gap_to_optimum"] == pytest.approx(0)


def test_stored_settings_files_are_applied(cli, tmp_path):
    # 24 t over 40 + 150 km at 0.1. The direct train is a filler.
    assert cli("solve", STORED / "remembered", "--json").json["total_cost"] == pytest.approx(456)
    roads = STORED / "roads.2025.csv", "--from", "A", "--to", "B", "--tons", 3
    assert cli("solve", *roads, "--json").json["total_cost"] == pytest.approx(30)

    plain = shutil.copytree(STORED / "remembered", tmp_path / "plain")
    (plain / "modalshift.toml").unlink()
    by_keywords, _ = read(
        plain,
        column={"Ziel": "to", "Strecke": "distance_km", "Kapazität": "capacity_t"},
        unit={"Strecke": "m"},
        tons_per_teu=12,
        encoding="cp1252",
        one_way=True,
        no_link=77777,
        set={"modes.road.cost_per_tkm": "-50%", "links.Köln,Bonn,road.distance_km": 40},
    )
    assert by_keywords.fingerprint == read(STORED / "remembered")[0].fingerprint


def test_every_config_key_and_saved_column(cli):
    own = [
        f"experiments.{name}.{key}"
        for name, keys in EXPERIMENT_KEYS.items()
        for key in keys.split()
    ]
    names = ",".join(EXPERIMENT_KEYS)
    assert cli("reproduce", f"experiment=[{names}]", *STUDY_KEYS.split(), *own).code == 0
    now, then = read_saved(Path("study")), read_saved(STORED)
    for name in EXPERIMENT_KEYS:
        for table, columns in then.meta[name]["tables"].items():
            assert set(columns.split(",")) <= set(now.tables[table].columns), table
    large = "experiments.benchmark_large.seeds=1", "experiments.benchmark_large.cases=[]"
    dask = "runner=dask", "runner.address=null", "runner.timeout_s=5"
    assert cli("reproduce", "experiment=benchmark_large", *large, *dask, "--cfg", "job").code == 0


def test_a_stored_results_folder_opens_whole(cli):
    shutil.copytree(STORED / "results", "results")
    assert cli("redraw").code == 0
    saved = read_saved(Path())
    assert len(saved.meta) == 12
    for stored in (STORED / "results").rglob("*.csv"):
        name = stored.relative_to(STORED / "results").with_suffix("").as_posix()
        if name != "claims":  # Judged afresh by every redraw.
            assert len(saved.tables[name]) == len(pd.read_csv(stored))
            assert Path("results", f"{name}.csv").read_bytes() == stored.read_bytes()
    drawn = """algorithms comparison convergence deadline_curve fig11 fig12 frontier network_design
        plans policies printed_against_proven timetables tuning uncertainty"""
    assert has(drawn, [path.stem for path in Path("figures").glob("*.png")])
    written = "report table6 table6_recomputed table7 table8 comparison policies timetables tuning"
    assert has(f"{written} uncertainty", [path.stem for path in Path("results").glob("*.md")])
