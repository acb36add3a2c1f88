import json
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from modalshift import data, save, stand_in
from modalshift.cli.hydra_config import conf_folder
from modalshift.replication import paper
from modalshift.replication.paper import PAPER
from tests.files import clean, save_folder
from tests.studies import QUICK, SMALL_AUDIT, files_in, study_of, without_timings
from tests.support import ROOT

WINDOWS = ("reproduce", "experiment=time_windows", *QUICK)


@pytest.mark.parametrize("name", sorted(p.stem for p in conf_folder().glob("experiment/*.yaml")))
def test_every_experiment_composes_and_has_jobs(name):
    parts = study_of(f"experiment={name}", "repeats=1").parts
    assert name in parts or not {"benchmark", "benchmark_large"} & set(parts)
    assert all(part.jobs for part in parts.values())


@pytest.mark.parametrize("out", ["try", "2024", "1.10", "a,b [1] 结果"])
def test_overrides_write_into_out_and_nowhere_else(cli, out):
    assert cli(*WINDOWS, "carbon_tax=0.5", "windows=[[45,55]]", f"out={out}").code == 0
    assert [path.name for path in Path().iterdir()] == [out]
    assert files_in(Path(out)) == [
        *("results/README.md", "results/meta/time_windows.json", "results/meta/written.txt"),
        *("results/report.html", "results/report.md", "results/runs/time_windows.csv"),
        *("results/table7.csv", "results/table7.md", "results/table7.tex"),
    ]
    table = pd.read_csv(Path(out, "results/table7.csv"))
    assert table[["earliest_h", "carbon_tax"]].to_numpy().tolist() == [[45, 0.5]] * 2
    assert table["printed_cost"].isna().all()
    record = json.loads(Path(out, "results/meta/time_windows.json").read_text())
    assert record["config"]["carbon_tax"] == 0.5 and "numpy" in record["versions"]


@pytest.mark.parametrize(
    ("override", "shown"),
    [
        ("seed=1", True),
        ("tons=21", False),
        ("investment=5", False),
        ("modes.highway.cost_per_tkm=0.2", True),
        ("modes.highway.cost_per_tkm=0.25", False),
        ("transfers.highway.railway.time_h=2", False),
        ("policy.late_cost=5", False),
    ],
)
def test_printed_values_stand_only_beside_the_papers_problem(cli, override, shown):
    assert cli(*WINDOWS, "windows=[[40,50]]", override).code == 0
    assert ("131,732" in Path("results/table7.md").read_text()) is shown


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("carbon_taxx=1", "did you mean 'carbon_tax'?"),
        ("population=5", "did you mean 'solver.ga.population'?"),
        ("carbon_tax=-1", "must be 0 or more"),
        ("carbon_tax=high", "takes a number"),
        ("carbon_tax=0,5", "add -m to sweep"),
        ("windows=[[50,40]]", "is reversed"),
        ("windows=[40,50]", "takes pairs"),
        ("windows=[[40,50]", "cannot read"),
        ("windows=[[40,50,60]]", "windows takes pairs"),
        ("carbon_tax=nan", "carbon_tax takes a finite number"),
        ("policy.late_cost=false", "policy.late_cost takes a number"),
        ("solver.ga.elitism=1", "solver.ga.elitism takes true or false"),
        ("readings=table5", "readings takes a list in brackets"),
        ("modes.highway.speed_kmh=x", "modes.highway.speed_kmh takes a number"),
        ("+solver.ga.populatoin=3", "did you mean 'solver.ga.population'?"),
        ("experiments.comparison.instances=0", "experiments.comparison.instances must be from 1"),
        ("experiments.tax_sweep.taxes=[-1]", "experiments.tax_sweep.taxes must be 0 or more"),
        ("repeats=0", "must be from 1"),
        ("experiment=tax_swep", "did you mean 'tax_sweep'?"),
        ("instance=nowhere", "no such folder or file"),
        ("runner.address=x", "no key of the experiments and the runner that are selected"),
        ("solver.ga.mutation=2", "must be from 0 to 1"),
        ("modes.hihgway.speed_kmh=9", "did you mean 'modes.highway.speed_kmh'?"),
        ("modes.highway.speed=9", "did you mean 'modes.highway.speed_kmh'?"),
        ("+modes.hihgway.speed_kmh=9", "did you mean 'highway'?"),
        ("transfers.railway.highway.time_h=2", "mean 'transfers.highway.railway.time_h'?"),
        ("late_cost=3", "did you mean 'policy.late_cost'?"),
        ("+policy.carbon_tax=3", "did you mean 'carbon_tax'?"),
        ("+seed=1", "already at 'seed'"),
        ("~carbon_tax", "carbon_tax is missing"),
        ("out=", "names no folder"),
        ("instance=", "instance=PATH"),
        ("hydra.job.chdir=true", "launcher"),
        ("modes.highway.speed_kmh=0", "must be above 0"),
        ("+solver.custom.x._target_=nowhere.f", "no module nowhere"),
        ("+solver.custom.ga._target_=a.f", "plain name"),
        ("carbon_tax=${nothing}", "not found"),
        ("~seed=5", "The value of 'seed' is 0"),
        ("hydra/launcher=joblib", "n_jobs"),
        ("table6", "is not KEY=VALUE"),
    ],
)
def test_a_bad_override_is_one_line_and_writes_nothing(cli, override, message):
    run = cli("reproduce", override)
    assert (run.code, run.err.count("\n"), list(Path().iterdir())) == (2, 1, [])
    assert message in run.err


def test_results_depend_on_the_seed_and_not_on_workers_or_other_cases(cli):
    cli(*WINDOWS, "out=one")
    cli(*WINDOWS, "out=two", "n_jobs=2")
    cli(*WINDOWS, "out=seed", "seed=1")
    cli(*WINDOWS, "out=part", "windows=[[70,80]]", "readings=[table5]")
    one, two, seed = (without_timings(Path(out)) for out in ("one", "two", "seed"))
    assert one == two != seed
    whole, part = (Path(out, "results/table7.csv").read_bytes() for out in ("one", "part"))
    assert whole.splitlines()[-1] == part.splitlines()[-1]


def test_a_sweep_has_a_folder_for_each_value_and_is_checked_first(cli):
    assert cli(*WINDOWS, "-m", "carbon_tax=0,-1").code == 2
    assert list(Path().iterdir()) == []
    assert cli(*WINDOWS, "-m", "carbon_tax=0,0.12,1", "windows=[[40,50]]").code == 0
    taxes = {
        path.parts[1]: pd.read_csv(path)["carbon_tax"][0]
        for path in Path().glob("multirun/*/results/table7.csv")
    }
    assert taxes == {"carbon_tax=0": 0, "carbon_tax=0.12": 0.12, "carbon_tax=1": 1}
    assert pd.read_csv("multirun/table7.csv")["carbon_tax"].tolist() == [0, 0, 0.12, 0.12, 1, 1]


def test_a_sweep_joins_its_tables_under_the_swept_keys(cli):
    words = "experiment=carbon_tax", "windows=[[70,80]]", "readings=[table5]", *QUICK
    assert (
        cli("reproduce", "-m", *words, "modes.highway.cost_per_tkm=0.2,0.25", "carbon_tax=1,2").code
        == 0
    )
    table = pd.read_csv("multirun/table6.csv").query("carbon_tax == 0 and swept_carbon_tax == 1")
    assert table["modes.highway.cost_per_tkm"].tolist() == [0.2, 0.25]
    assert table["total_cost"].tolist() == pytest.approx([24_800, 31_000])
    assert Path("multirun/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_runs_that_disagree_are_named_and_never_judged_together(cli):
    network = save_folder(Path("net"), clean())
    cli("reproduce", "instance=net", *QUICK)
    report = Path("results/report.md")
    assert "disagree" not in report.read_text(
        "utf-8"
    ) and "solver.ga.population" in report.read_text("utf-8")
    cli(*WINDOWS, "instance=net", "tons=5")
    assert "runs that disagree** on tons." in report.read_text("utf-8")
    tables = clean()
    tables["links"][1][3] = "1100"
    save_folder(network, tables)
    cli(*WINDOWS, "instance=net")
    assert "runs that disagree** on the input tables." in report.read_text("utf-8")
    cli(*WINDOWS)
    assert "Alba" not in report.read_text("utf-8") and "are left out" in report.read_text("utf-8")


def test_a_users_network_keeps_its_names_as_text(cli):
    save_folder(Path("my net"), clean(Alba="=A1", Bern="<b>|*x*", Dover="[a](b) $x$ 武汉"))
    assert cli("reproduce", "instance=my net", *QUICK).code == 0
    page = Path("results/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;|*x*" in page and "[a](b) $x$ 武汉" in page
    assert "<b>" not in page
    assert not re.search("paper|Zhang|Printed|Table [5-8]|Fig 1", re.sub('src=".*?"', "", page))
    assert "'=A1" in Path("results/table6.csv").read_text(encoding="utf-8")
    assert {"fig11.png", "fig12.pdf"} <= set(files_in(Path("figures")))


def test_the_audit_is_refused_on_another_network(cli):
    run = cli("reproduce", f"instance={data.EXAMPLE}", "experiment=audit")
    assert (run.code, "not your own network" in run.err) == (2, True)


def test_the_frontier_follows_the_windows(cli):
    cli("reproduce", "experiment=tradeoffs", *QUICK, "windows=[[70,80]]")
    assert pd.read_csv("results/frontier.csv")["time_h"].between(70, 80).all()


def test_a_users_flows(cli, flows):
    assert cli("reproduce", f"instance={flows}", "experiment=carbon_tax", *QUICK).code == 0
    assert pd.read_csv("results/table6.csv")["status"].tolist() == ["optimal"] * 2
    assert str(flows.parent) not in Path("results/meta/carbon_tax.json").read_text()


def test_own_instances_take_the_places_of_stand_ins(cli):
    files = f"experiments.algorithms.files=[{PAPER}]", "experiments.algorithms.legs=[7,8]"
    assert cli("reproduce", "experiment=algorithms", *QUICK, *files).code == 0
    table = pd.read_csv("results/table8.csv")
    assert table["source"].tolist() == ["paper", "own file", "stand-in"]
    assert table["exact_cost"].tolist() == pytest.approx(table["highs_paper_cost"].tolist())


def test_windows_without_any_plan_are_rows_and_leave_no_stale_figure(cli):
    sweep = "reproduce", "experiment=tax_sweep", *QUICK, "readings=[table5]"
    cli(*sweep, "windows=[[40,50]]")
    assert Path("figures/fig11.png").exists()
    assert cli(*sweep, "windows=[[20,30]]").code == 0
    assert pd.read_csv("results/fig12.csv")["status"].tolist() == ["infeasible"]
    assert files_in(Path("figures")) == []


def test_the_default_run_under_overrides_says_so_and_drops_verdicts(cli):
    run = cli("reproduce", *QUICK, *SMALL_AUDIT, "carbon_tax=0.5")
    claims = pd.read_csv("results/claims.csv")
    assert claims.loc[claims["applies"], "id"].tolist() == ["plateau"]
    assert "7 verdict(s) dropped" in run.out and "results/report.html" in run.out
    report = Path("results/report.md").read_text(encoding="utf-8")
    assert re.search(r"\| carbon_tax \| 0.5 \| 0.12 \|", report)
    assert "These verdicts are dropped" in report
    assert not Path("results/beyond.md").exists()


def test_the_manuals_recipe_for_the_authors_instances(cli):
    page = (ROOT / "docs/algorithms.md").read_text("utf-8").partition("## The instances of")[2]
    templates = re.findall("^modalshift (init .*)", page, re.MULTILINE)
    (run,) = re.findall(r"^\./reproduce.sh (.*)", page, re.MULTILINE)
    assert [cli(*command.split()).code for command in templates] == [0] * 5

    # In 92.5 h, the cheapest way along ten legs of 800 km flies an end and drives the rest.
    book = openpyxl.load_workbook("s1/A.xlsx")
    typed = {"links": {"distance_km": 800}, "shipments": {"earliest_h": 92, "latest_h": 92.5}}
    for sheet, figures in typed.items():
        for heading, *cells in book[sheet].iter_cols():
            for cell in cells:
                cell.value = figures.get(heading.value, cell.value)
    book.save("s1/A.xlsx")
    for name, legs in zip("BCDE", (15, 20, 25, 30), strict=True):  # Wide windows are quick.
        Path(f"s1/{name}.xlsx").unlink()
        save(stand_in(legs, 0).with_window(0, 9999), f"s1/{name}.xlsx")

    assert cli("reproduce", *shlex.split(run), *QUICK).code == 0
    table = pd.read_csv("authors/results/table8.csv")
    assert table["printed_ga_cost"].tolist() == paper.printed("table8")["ga_cost"].tolist()
    per_ton = 800 * (1.2 + 9 * 0.2) + 1.2 + 0.12 * (800 * (0.861 + 9 * 0.283) + 5.36)
    assert table["optimum"][1] == pytest.approx(20 * per_ton + 1000)
    rows = Path("authors/results/table8.md").read_text("utf-8").splitlines()
    (place,) = [number for number, row in enumerate(rows) if row.startswith("| 2 (own file)")]
    assert rows[place + 1].startswith("| 2, printed | 10 | 23.21 | 153,732.70 |")


def test_own_corridors_keep_their_own_rates_unless_the_config_changes_them(cli):
    save(stand_in(5, 3).with_mode("highway", cost_per_tkm=0.5), "dear")
    words = "experiment=comparison", "experiments.comparison.files=[dear]", "repeats=1"
    for more, rates in {
        "seed=0": (0.5, 80),
        "modes.highway.speed_kmh=70": (0.5, 70),
        "modes.highway.cost_per_tkm=0.2": (0.2, 80),  # That is the paper's own rate.
        "modes={highway:{cost_per_tkm:0.2}}": (0.2, 80),
    }.items():
        highway = study_of(*words, more).jobs[0].problem.network.rates["highway"]
        assert (highway.cost_per_tkm, highway.speed_kmh) == rates
