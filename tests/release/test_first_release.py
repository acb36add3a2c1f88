"""What was written against the first release keeps working. format1/ was saved by that release."""

import csv
import dataclasses
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import modalshift as ms
from modalshift.study.saved import read_saved

STORED = Path(__file__).parent / "format1"
BOOK = STORED / "network.xlsx"
ONE = ("--from", "Fuzhou", "--to", "Shijiazhuang", "--tons", 120, "--window", 0, 48)
COMMON = (
    *ONE,
    *("--early-cost", 1, "--late-cost", 900, "--co2-cap", 1e9, "--ignore-capacity"),
    *("--solver", "exact", "--time-limit", 60, "--memory-limit", 500),
    *("--json", "--csv", "out.csv", "--plot", "out.svg"),
)
PLAN_KEYS = "total_cost co2_kg costs investments shipments"
LEG_COLUMNS = (
    "shipment leg from to mode parallel tons distance_km depart_h arrive_h transport_cost "
    "transport_co2_kg transfer_cost transfer_h transfer_co2_kg"
)
CURVE_COLUMNS = {
    "tax-curve": "tax_from tax_to untaxed_cost",
    "frontier": "untaxed_cost cost_per_ton_avoided selected_by_tax",
    "deadline-curve": "deadline_h total_cost",
}
STUDY_KEYS = """
    out=study seed=1 repeats=1 n_jobs=1 carbon_tax=0.2 tons=21 investment=900 instance=paper
    readings=[uncapacitated] windows=[[40,50]] solver=default runner=local solver.optimum=exact
    solver.backends=[highs] solver.time_limit_s=100 solver.ga.population=10 solver.ga.generations=3
    solver.ga.crossover=0.6 solver.ga.mutation=0.2 solver.ga.rank_bias=0.1 solver.ga.penalty=2
    solver.ga.elitism=true solver.ga.repair=true solver.variant.elitism=false
    solver.variant.repair=false
"""
EXPERIMENT_KEYS = {
    "all": """carbon_tax.ga_variant=true time_windows.ga_variant=true tax_sweep.taxes=[1]
        algorithms.legs=[3] algorithms.files=[] algorithms.instance_seed=1
        algorithms.reading=table5 algorithms.timing_repeats=1 audit.investments=[0]
        audit.populations=[4] tradeoffs.points=null network_design.max_tax=0.1""",
    "benchmark": """benchmark.seeds=1 benchmark.corridor_legs=[3] benchmark.long_corridor_legs=[]
        benchmark.road_cities=[9] benchmark.road_peers_up_to=0 benchmark.detour_cities=9
        benchmark.detour_factors=[] benchmark.design_cities=9 benchmark.design_shipments=2
        benchmark.design_seeds=1 benchmark.design_capacity_shares=[0] benchmark.folder=null
        benchmark.whole_process=false benchmark.time_limit_s=9""",
}


def has(names, found):
    return [name for name in names.split() if name not in found] == []


def header(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return next(csv.reader(file))


def test_a_program_that_uses_every_public_name():
    modes = pd.DataFrame(
        [["road", 0.2, 0.1, 80], ["rail", 0.3, 0.02, 50]],
        columns=["mode", "cost_per_tkm", "co2_kg_per_tkm", "speed_kmh"],
    )
    links = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "road": 400, "rail": 400, "x": 1})
    with pytest.warns(ms.InputNotice):
        empty = ms.from_frames(
            modes=modes, links=links, transfers=None, terminals=None, shipments=None, cities=None
        )
    shipment = ms.Shipment("s", "A", "C", 20, 0, 30)
    problem = ms.Problem(empty.network, (shipment,), ms.Policy(0.5, None, None, None))
    problem = problem.with_policy(co2_cap_kg=1e6, early_cost=1, late_cost=1).with_tons(10)
    problem = problem.with_window(0, 99).with_deadline(20).without_capacities()
    problem = ms.Problem(problem.network, problem.with_shipments(*problem.shipments).shipments)

    ga = ms.GaParameters(20, 10, 0.7, 0.1, 0.05, 1.0, True, True)
    options = {"time_limit_s": 9, "memory_limit_mb": 99, "seed": 1, "progress": lambda *_: None}
    for solver in ("ga", "heuristic", "milp", "exact"):
        result = ms.solve(
            problem, solver, ga=ga, milp=ms.MilpParameters("paper", "highs"), **options
        )
        assert (result.total_cost, result.co2_kg) == pytest.approx((1600, 800))
    assert isinstance(result, ms.Result) and result.status is ms.Status.OPTIMAL and result.proven
    assert (result.solver, result.bound, result.gap, result.note) == ("exact", 1600, 0, "")
    assert (result.history, result.engine_s) == ((), None)

    plan = ms.plan_from_legs(problem, [("A", "B", "road"), ("B", "C", "road")], investments=None)
    assert plan == result.plan == ms.Plan(((0, 4),), None)
    assert json.loads(json.dumps(dataclasses.asdict(plan)))["routes"] == [[0, 4]]
    priced = ms.evaluate(problem, ms.Plan(((0, 4),)))
    assert isinstance(priced, ms.Evaluation) and priced.feasible and priced.violations == ()
    assert (priced.transport_cost, priced.untaxed_cost, priced.time_h) == (1600, 1600, 10)
    assert priced.transfer_cost == priced.investment_cost == 0
    assert priced.carbon_cost == priced.window_cost == 0
    assert (priced.investments, priced.loads_t) == ((), {0: 10, 4: 10})
    (trip,) = priced.trips
    assert (trip.route, trip.cost(1.0), trip.terminals) == ((0, 4), 2400, ())
    leg = trip.legs[1]
    assert (leg.link, leg.origin, leg.destination, leg.mode) == (4, "B", "C", "road")
    assert (leg.distance_km, leg.depart_h, leg.arrive_h, leg.transfer) == (400, 5, 10, None)

    assert ms.tax_curve(problem, max_tax=9, solver="milp")["tax_from"].tolist() == [0, 1.25]
    assert ms.frontier(problem, points=2)["co2_kg"].tolist() == [800, 160]
    assert ms.deadline_curve(problem, points=None)["deadline_h"].tolist() == [10]
    assert "10.0 h" in ms.explain(problem.with_deadline(9), time_limit_s=9)[0]
    with pytest.raises(ms.InputError) as error:
        ms.load(path="nowhere")
    assert len(error.value.faults) == 1


def test_the_flags_keys_and_columns_of_solve_and_price(cli):
    assert cli("init", "net", "--flows").code == 0
    solved = cli("solve", "net", *COMMON, "--tax", 1, "--seed", 1, "--loads", "loads.csv").json
    assert has(f"status solver bound gap note modal_split_pct {PLAN_KEYS}", solved)
    assert has("transport transfer investment carbon window", solved["costs"])
    (shipment,) = solved["shipments"]
    assert has("id tons time_h co2_kg legs", shipment)
    assert has(
        "from to mode distance_km depart_h arrive_h cost co2_kg transfer", shipment["legs"][0]
    )
    changes = [leg["transfer"] for leg in shipment["legs"] if leg["transfer"]]
    assert changes and has("cost_per_t time_h co2_kg_per_t", changes[0])
    assert header("out.csv")[:15] == LEG_COLUMNS.split()
    assert header("loads.csv") == ["from", "to", "mode", "tons", "capacity_t"]

    route = "--route", "Fuzhou,road,Nanchang", "--invest", "Wuhan"
    priced = cli("price", "net", *COMMON, "--tax", 1, *route).json
    assert has(f"status violations gap_to_optimum optimum {PLAN_KEYS}", priced)
    assert has("status reasons", cli("solve", "net", *ONE[:6], "--window", 0, 1, "--json").json)
    assert has("status errors", cli("solve", "nowhere", "--json").json)


@pytest.mark.parametrize("command", CURVE_COLUMNS)
def test_the_flags_and_columns_of_the_curves(cli, command):
    extent = {"tax-curve": ("--max-tax", 9), "deadline-curve": ("--points", 3, "--tax", 1)}
    curve = cli(command, BOOK, *COMMON, *extent.get(command, ())).json
    columns = f"{CURVE_COLUMNS[command]} co2_kg time_h investments route proven"
    assert curve["status"] == "optimal" and has(columns, curve["points"][0])
    assert header("out.csv")[: len(columns.split())] == columns.split()


@pytest.mark.parametrize("experiment", EXPERIMENT_KEYS)
def test_every_config_key_and_saved_column(cli, experiment):
    own = [f"experiments.{key}" for key in EXPERIMENT_KEYS[experiment].split()]
    assert cli("reproduce", f"experiment={experiment}", *STUDY_KEYS.split(), *own).code == 0
    now, then = read_saved(Path("study")), read_saved(STORED)
    made = set(then.meta) - {"benchmark"} if experiment == "all" else {"benchmark"}
    assert set(now.meta) - {"comparison"} == made
    for name in made:
        for table, columns in then.meta[name]["tables"].items():
            kept = [c for c in columns.split(",") if not c.startswith(("cplex", "cspy"))]
            optional = {"peak_mb", "gap_pct", "near_s", "terminals"} if name == "benchmark" else ()
            assert set(kept) - set(now.tables[table].columns) <= set(optional), table


def test_a_stored_workbook_and_plan_open_whole(cli):
    problem = ms.load(BOOK)
    assert (len(problem.network.links), len(problem.shipments)) == (148, 30)
    assert len(problem.network.coordinates) == len(problem.network.terminals) == 21
    priced = cli("price", BOOK, "--tax", 1, "--plan", STORED / "plan.csv", "--json").json
    assert (priced["total_cost"], priced["gap_to_optimum"]) == pytest.approx((723901.6, 0))
    solved = cli("solve", BOOK, "--tax", 1, "--json").json
    assert has("city investment shipments tons net_saving essential", solved["terminals"][0])
    assert has("from to mode tons capacity_t", solved["loads"][0])


def test_a_stored_results_folder_opens_whole(cli):
    shutil.copytree(STORED / "results", "results")
    assert cli("redraw").code == 0
    saved = read_saved(Path())
    assert len(saved.meta) == 8
    for stored in (STORED / "results").rglob("*.csv"):
        name = stored.relative_to(STORED / "results").with_suffix("").as_posix()
        if name != "claims":  # Judged afresh by every redraw.
            assert len(saved.tables[name]) == len(pd.read_csv(stored))
            assert Path("results", f"{name}.csv").read_bytes() == stored.read_bytes()
    drawn = "fig11 fig12 algorithms convergence frontier deadline_curve network_design benchmark"
    assert has(drawn, [path.stem for path in Path("figures").glob("*.png")])
    assert has(
        "table6.tex table7.md table8.md benchmark.md", [p.name for p in Path("results").iterdir()]
    )
    assert "90,968.93" in Path("results/report.html").read_text(encoding="utf-8")
