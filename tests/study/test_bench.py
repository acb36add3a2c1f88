"""A researcher's algorithms on any network: gaps, budgets, fronts, and runs that go wrong."""

import hashlib
import math
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from modalshift import grid_instance, load, save, solve, stand_in
from modalshift.analysis.curves import efficient_plans, untaxed
from modalshift.study.runs import gap_pct, paired_tests
from tests.studies import QUICK
from tests.support import ROOT, network, one_shipment, problems, valid_plans
from tests.test_docs import blocks

SOURCE = """
import math, os, time
import numpy as np
import modalshift

def sample(problem, rng, batches=5):
    encoding = modalshift.encode(problem)
    plans = []
    for _ in range(batches):
        keys = rng.random((100, encoding.size))
        plans += [encoding.plan(each) for each in keys[encoding.price(keys).valid][:20]]
    return plans

def cheapest(problem, rng):
    return modalshift.solve(problem).plan

def told(problem, rng, objectives):
    assert objectives == ["cost", "co2", "time"]
    return sample(problem, rng)

def raises(problem, rng):
    raise ValueError("no idea")

def hangs(problem, rng):
    while True:
        try:
            time.sleep(600)
        except BaseException:
            pass

def dies(problem, rng):
    os._exit(1)

def not_a_number(problem, rng):
    return math.nan

def nan_keys(problem, rng):
    encoding = modalshift.encode(problem)
    return encoding.plan(np.full(encoding.size, math.nan))

def misshapen(problem, rng):
    return np.zeros((3, 2))

def invalid(problem, rng):
    return [modalshift.Plan([[0]])]
"""
#: Three ways from A to B on the front, at (10, 9), (14, 5) and (20, 1), and one that they beat.
WAYS = [(10, 5, 9), (14, 5, 5), (20, 5, 1), (15, 1, 9)]


def own(*names):
    return [f"+solver.custom.{name}._target_=mine.{name}" for name in names]


def text(name):
    return Path("results", name).read_text("utf-8")


@pytest.fixture
def study(cli, flows):
    Path("mine.py").write_text(SOURCE)
    cli("init", "one")
    links = [("A", "B", "road", *figures) for figures in WAYS]
    save(one_shipment(network(links, terminals={}), "A", "B"), "ways")
    return lambda *words: cli("reproduce", *QUICK, *words)


def test_a_comparison_takes_any_network_and_names_who_is_left_out(study, flows):
    save(stand_in(5, 1), "line")
    files = f"experiments.comparison.files=[one,{flows},line,grid-small-2]"
    run = study("experiment=comparison", files, *own("sample", "cheapest"))
    assert run.code == 0 and "the heuristic is left out" in run.err
    table = pd.read_csv("results/comparison_instances.csv").set_index(["solver", "case"])
    optima = [solve(load(path).with_policy(carbon_tax=0.12)).total_cost for path in ("one", flows)]
    optima += [solve(stand_in(5, 1)).total_cost, solve(grid_instance("small", 2)).total_cost]
    assert table.loc["cheapest", "optimum"].tolist() == pytest.approx(optima)
    assert table.loc["cheapest", "gap_pct"].tolist() == [0] * 4
    assert table.loc["ga"].index.tolist() == ["line"]
    tests = pd.read_csv("results/comparison_tests.csv").set_index(["first", "second"])
    pairs = tests[["wins", "ties", "losses"]].sum(axis=1)
    assert (pairs["ga", "sample"], pairs["sample", "cheapest"]) == (2, 8)
    assert "line of 7 cities" not in text("report.md") and "grid-small-2" in text("comparison.tex")
    assert "like the paper's: the heuristic, the GA and" in text("comparison.md")


def test_table8_takes_any_network_with_its_capacities(study):
    links = [("A", "B", "road", 1, 1, 1, 0.5), ("A", "C", "road", 2, 1), ("C", "B", "road", 2, 1)]
    save(one_shipment(network(links, terminals={}), "A", "B"), "narrow")
    words = "experiments.algorithms.files=[narrow]", "experiments.algorithms.legs=[]"
    assert study("experiment=algorithms", *words, *own("sample"), "carbon_tax=0").code == 0
    row = pd.read_csv("results/table8.csv").iloc[1]
    assert (row["optimum"], row["sample_cost"], row["highs_flow_cost"]) == (4, 4, 4)
    assert "ended nan" not in text("table8.md") and Path("figures/table8_evaluations.png").exists()


def test_a_networks_saved_policy_holds_unless_a_key_overrules_it(study, cli):
    cli(
        "check",
        "ways",
        "--set",
        "policy.co2_cap_kg=6",
        "--set",
        "policy.carbon_tax=1",
        "--remember",
    )
    words = "experiment=comparison", "experiments.comparison.files=[ways]"
    for overrides, optimum in ([], 19), (["carbon_tax=0"], 14):
        assert study(*words, *overrides).code == 0
        assert pd.read_csv("results/comparison_instances.csv")["optimum"][0] == optimum


def test_the_papers_experiments_run_an_own_algorithm_and_the_others_say_why_not(study):
    run = study("experiment=[time_windows,tax_sweep,tradeoffs]", "instance=ways", *own("cheapest"))
    assert run.code == 0 and "tradeoffs does not run cheapest: it compares no" in run.err
    table = pd.read_csv("results/table7.csv")
    assert table["cheapest_cost"].tolist() == table["total_cost"].tolist()
    assert "cheapest: best" in text("table7.md")
    assert pd.read_csv("results/fig12.csv")["cheapest_saving_pct"].max() == pytest.approx(800 / 9)


def test_the_papers_experiments_have_the_optimum_of_solve_on_a_network(study, flows):
    assert study("experiment=carbon_tax", f"instance={flows}", "windows=[[0,500]]").code == 0
    table = pd.read_csv("results/table6.csv").query("carbon_tax == 0.12")
    problem = load(flows).with_policy(carbon_tax=0.12).with_window(0, 500)
    assert table["total_cost"].iloc[-1] == pytest.approx(solve(problem).total_cost)


def test_every_algorithm_has_the_same_evaluations(study):
    sizes = [f"experiments.comparison.{each}" for each in ("legs=[6]", "instances=2")]
    words = "solver.evaluations=450", "+solver.custom.sample.batches=1000000"
    assert study("experiment=comparison", *sizes, *own("sample"), *words).code == 0
    runs = pd.read_csv("results/runs/comparison.csv").query("retrial.isna()")
    used = runs.groupby("solver")["evaluations"].max().dropna().to_dict()
    assert used == {"ga": 400, "ga_variant": 400, "sample": 450}
    curve = pd.read_csv("results/comparison_evaluations.csv").query("solver == 'sample'")
    assert curve["median_gap_pct"].dropna().is_monotonic_decreasing
    sampled = runs[runs["solver"] == "sample"]
    optima = [solve(stand_in(6, seed)).total_cost for seed in sampled["instance"]]
    gaps = sorted(map(gap_pct, sampled["total_cost"], optima))
    assert curve.iloc[-1][["evaluations", "median_gap_pct"]].tolist() == pytest.approx(
        [450, gaps[1]], abs=1e-3
    )


def test_without_a_proof_gaps_are_to_the_bound(study, monkeypatch):
    from modalshift.solvers import conclusion, exact

    def unproven(problem, limits, **options):
        plan = solve(problem, "milp").plan
        return conclusion.conclude(problem, "exact", plan, bound=8.0)

    monkeypatch.setattr(exact, "run", unproven)
    words = "experiments.comparison.files=[ways]", "carbon_tax=0", *own("sample")
    assert study("experiment=comparison", *words).code == 0
    row = pd.read_csv("results/comparison_instances.csv").iloc[-1]
    assert (row["bound"], row["gap_pct"]) == (8, 25) and row[["optimum", "hit_pct"]].isna().all()
    assert "Gaps there are to the bound" in text("comparison.md")


def test_no_plan_is_worse_than_any_plan_and_a_negative_optimum_keeps_the_sign():
    gaps = pd.DataFrame({"poor": [250.0] * 8, "none": [math.nan] * 8})
    assert paired_tests(gaps).iloc[0][["wins", "better"]].tolist() == [8, "poor"]
    assert gap_pct(-90, -100) == 10


def test_fronts_are_scored_as_on_paper(study):
    words = "experiment=pareto", "experiments.pareto.files=[ways]"
    assert study(*words, *own("sample", "cheapest"), "repeats=6").code == 0
    table = pd.read_csv("results/pareto.csv").set_index("solver")
    # Scaled, the front is (0, 1), (0.4, 0.5) and (1, 0).
    exact = 0.4 * 0.1 + 0.6 * 0.6 + 0.1 * 1.1
    assert table["points"].tolist() == [3, 3, 1]
    assert table["hypervolume_pct"].tolist() == pytest.approx([100, 100, 100 * 0.11 / exact])
    assert table["igd_plus"].tolist() == pytest.approx([0, 0, (0 + 0.5 + 1) / 3])
    assert pd.read_csv("results/pareto_tests.csv")["better"].tolist() == ["sample"] * 2
    assert "reference point is 1.1" in text("pareto.tex") and Path("figures/pareto.png").exists()

    three = "experiments.pareto.objectives=[cost,co2,time]", "solver.evaluations=150"
    assert study(*words, *three, *own("told")).code == 0
    table = pd.read_csv("results/pareto.csv")
    assert table["points"].tolist() == [4, 4] and table["hypervolume_pct"].tolist() == [100, 100]


def test_a_run_gains_nothing_by_passing_its_budget(study):
    words = "experiments.pareto.files=[grid-small-1]", "solver.evaluations=500"
    names = [f"+solver.custom.{name}._target_=mine.sample" for name in ("at", "over")]
    assert study("experiment=pareto", *words, *names, "+solver.custom.over.batches=6").code == 0
    table = pd.read_csv("results/pareto.csv").set_index("solver")
    assert table["igd_plus"]["at"] == table["igd_plus"]["over"] and table["points"]["exact"] > 8


def test_a_sampled_front_that_is_beaten_says_so(study):
    shipments = load("ways").shipments
    save(load("ways").with_shipments(*shipments, type(shipments[0])("2", "A", "B", 2)), "two")
    words = "experiment=pareto", "instance=two", *own("sample")
    assert study(*words, "experiments.pareto.points=2").code == 0
    assert pd.read_csv("results/pareto.csv")["hypervolume_pct"][1] > 100
    assert "only sampled" in text("pareto.md") and "sample pass 100%" in text("report.md")
    assert study(*words, "experiments.pareto.points=null").code == 0
    assert pd.read_csv("results/pareto.csv")["hypervolume_pct"].tolist() == [100, 100]
    assert "sampled" not in text("pareto.md")
    refused = study(*words, "experiments.pareto.objectives=[cost,time]")
    assert refused.code == 2 and "two: a front in time takes one whole shipment" in refused.err


@given(problem=problems(cities=(3, 5), soft=False))
def test_the_front_with_time_is_that_of_enumeration(problem):
    def front(plans):
        points = {tuple(np.round([p.untaxed_cost, p.co2_kg, p.time_h], 5)) for p in plans}
        return {p for p in points if not any(q != p and np.less_equal(q, p).all() for q in points)}

    plans, is_proven = efficient_plans(untaxed(problem), with_time=True, points=None)
    assert is_proven and front(plans) == front(valid_plans(untaxed(problem)))


@pytest.mark.parametrize(("experiment", "runner"), [("comparison", "local"), ("pareto", "dask")])
def test_a_run_that_goes_wrong_gets_a_row_that_says_so(study, experiment, runner):
    notes = {
        "raises": "ValueError: no idea",
        "hangs": "passed the time limit of 1 s",
        "dies": "its process died",
        "not_a_number": "returned a float",
        "nan_keys": "from 0 to 1, not nan",
        "misshapen": "returned a ndarray",
        "invalid": "a rule: ",
    }
    words = f"experiments.{experiment}.files=[one]", "solver.time_limit_s=1", "repeats=1"
    run = study(f"experiment={experiment}", f"runner={runner}", *words, *own(*notes, "sample"))
    assert run.code == 1 and 'raise ValueError("no idea")' in run.err
    runs = pd.read_csv(f"results/runs/{experiment}.csv").set_index("solver")
    assert [name for name, note in notes.items() if note not in runs["note"][name]] == []
    assert runs["status"]["sample"] == "feasible"
    said = {"comparison": "5 run(s) failed", "pareto": "no idea"}
    assert said[experiment] in text(f"{experiment}.md")
    again = study(f"experiment={experiment}", *words, *own("sample"))
    assert again.code == 0 and "Resuming: 2 of 2" in again.err


def test_the_named_networks_never_change(cli):
    digests = {}
    for size in ("small", "medium", "large"):
        problem = grid_instance(size, 1)
        assert cli("init", size, "--grid", size, "--seed", 1).code == 0
        assert load(size).with_policy(carbon_tax=0.12).fingerprint == problem.fingerprint
        figures = problem.network.links[["tail", "head", "cost_per_t", "co2_kg_per_t"]].tolist()
        figures += [(each.origin, each.tons, each.latest_h) for each in problem.shipments]
        digests[size] = hashlib.sha256(repr(figures).encode()).hexdigest()[:8]
    assert digests == {"small": "57a41bdc", "medium": "1f03fa90", "large": "47835dfb"}


def test_the_manuals_page_and_its_examples(cli, monkeypatch):
    pytest.importorskip("pymoo")
    monkeypatch.syspath_prepend(ROOT)
    for name in ("pymoo_ga", "pymoo_nsga2"):
        assert len((ROOT / f"experiments/{name}.py").read_text("utf-8").splitlines()) < 40
    Path("mine.py").write_text(blocks("docs/bench.md", "python")[0])
    for command in "".join(blocks("docs/bench.md", "sh")).replace("\\\n", "").splitlines():
        program, *words = shlex.split(command, comments=True)
        if program == "./reproduce.sh":
            words = ["reproduce", *words, "n_jobs=1", "repeats=2", "solver.evaluations=300"]
        if program != "source":
            assert cli(*words).code == 0, command
    for table in ("comparison", "pareto"):
        assert "Wilcoxon" in Path(f"try/results/{table}.tex").read_text("utf-8")
    assert cli("verify", "try").code == 0
