"""Overrides mean what they mean in any Hydra application."""

import json
import time
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from hypothesis import given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from modalshift import InputError, InputNotice
from modalshift.cli.hydra_config import conf_folder, config_text, configs
from modalshift.replication.paper import paper_problem
from modalshift.study.config import flatten
from modalshift.study.experiment import rates_and_transfers
from tests.files import clean, save_folder
from tests.studies import QUICK, config_of, context_of

#: Any of these that Hydra composes is a valid study. Several set or interpolate the same key.
WORDS = """
    seed=3 ++seed=4 +seed=5 seed=${repeats} repeats=7 repeats=int(9.5)
    carbon_tax=0.5 carbon_tax=1e-3 +rate=0.3 ++rate=0.4 carbon_tax=${rate} tons=21 +tons=22
    out=try out=try/${seed} out='a,b' out=${instance.name}-${carbon_tax} ~nothing
    solver.ga={population:10} solver.ga={generations:5} solver.ga.population=20
    solver={ga:{mutation:0.2}} solver.ga.penalty=1e9 ~solver.variant solver.variant.repair=false
    solver=cplex solver=default runner=dask runner.timeout_s=9 instance=paper
    experiment=table6 experiment=fig12 experiment=[table7,tuning] experiment=beyond
    experiments.carbon_tax.ga_variant=false experiments.tax_sweep.taxes=[1] ~experiments.audit
    windows=[[45,55]] windows.0=[1,2] readings=[table5] policy.late_cost=3 policy={split:true}
    modes.highway.cost_per_tkm=0.25 modes.highway={speed_kmh:90} +modes.highway.speed_kmh=70
    modes.railway.speed_kmh=${modes.highway.speed_kmh} transfers.highway.railway.time_h=2
    +solver.custom.mine._target_=a.b +solver.custom.mine.seconds=${solver.time_limit_s}
""".split()  # noqa: SIM905


@pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
@settings(max_examples=60)
@given(words=st.lists(st.sampled_from(WORDS), min_size=2, max_size=7))
def test_what_runs_is_what_hydra_composes_and_what_cfg_prints(words):
    try:
        with initialize_config_dir(str(conf_folder()), version_base="1.3"):
            hydras = OmegaConf.to_container(compose("config", words), resolve=True)
    except (HydraException, OmegaConfBaseException):
        with pytest.raises(InputError):
            config_of(*words)
        return
    assert yaml.safe_load(config_text(words, None, "job", None, resolve=True)) == hydras
    context = context_of(*words)
    config = json.loads(json.dumps(asdict(context.config)))
    running = flatten(config | config["extra"] | rates_and_transfers(context.problem.network))
    assert {key: running[key] for key in flatten(hydras)} == flatten(hydras)


def test_the_papers_config_holds_the_figures_of_its_tables():
    shown = yaml.safe_load(config_text([], None, "job", None, resolve=True))
    assert rates_and_transfers(paper_problem().network).items() <= shown.items()
    assert context_of().problem.fingerprint == paper_problem().fingerprint


@pytest.mark.parametrize("more", [(), ("hydra.mode=MULTIRUN",)])
def test_sections_merge_and_the_last_option_counts(more):
    sections = "solver.ga={population:10}", "solver.ga={generations:5}"
    config = config_of(*sections, "experiment=table6", "experiment=fig11", *more)
    assert (config.solver.ga.population, config.solver.ga.generations) == (10, 5)
    assert list(config.experiments) == ["tax_sweep"]


@pytest.mark.parametrize(
    ("name", "experiment"),
    [
        ("table6", "carbon_tax"),
        ("table7", "time_windows"),
        ("table8", "algorithms"),
        ("[fig11,fig12]", "tax_sweep"),
    ],
)
def test_the_names_that_a_reader_of_the_paper_types(name, experiment):
    assert list(config_of(f"experiment={name}").experiments) == [experiment]


@pytest.mark.parametrize(
    ("words", "folder"),
    [
        (["out=try/${seed}", "seed=4"], "try/4"),
        (["hydra.run.dir=runs/${now:%Y}"], f"runs/{time.localtime().tm_year}"),
        (["out=x", "hydra.run.dir=./x"], "./x"),
        (["out=x", "hydra.run.dir=${out}/${hydra:runtime.choices.solver}"], "x/default"),
        (["out=结果/${seed}"], "结果/0"),
        (["out=~/x"], str(Path.home() / "x")),
    ],
)
def test_the_folder(words, folder):
    assert config_of(*words).out == folder
    assert config_text(words, None, "job", "out", resolve=True) == f"{folder}\n"


@pytest.mark.parametrize("key", ["hydra.run.dir", "hydra.sweep.dir"])
def test_two_folders_are_a_conflict(key):
    with pytest.raises(InputError, match=f"out=x and {key}=y disagree"):
        configs(["out=x", f"{key}=y"], multirun="sweep" in key)
    assert config_text(["out=x"], None, "hydra", "hydra.run.dir", resolve=True) == "x\n"


@pytest.mark.parametrize("key", ["modes.airway", "transfers", "solver.ga.generations", "policy"])
def test_what_would_run_all_the_same_cannot_be_removed(key):
    with pytest.raises(InputError, match=f"{key}.* is missing"):
        config_of(f"~{key}")


def test_a_users_option_of_instance_comes_after_its_networks_figures(cli):
    save_folder(Path("net"), clean())
    Path("conf/instance").mkdir(parents=True)
    Path("conf/instance/mine.yaml").write_text(
        "# @package _global_\ndefaults: [own, _self_]\ninstance: {path: net}\n"
        "modes: {road: {cost_per_tkm: 0.5}}\n"
    )
    ((config, _),), _ = configs(["instance=mine"], config_dir=Path("conf"))
    assert config.modes == {"road": {"cost_per_tkm": 0.5}}


@pytest.mark.parametrize(
    ("override", "values"),
    [
        ("seed=1,2", [1, 2]),
        ("seed=choice(1,2)", [1, 2]),
        ("seed=range(3)", [0, 1, 2]),
        ("carbon_tax=range(start=0,stop=1,step=0.5)", [0, 0.5]),
        ("seed=sort(3,1,2,reverse=true)", [3, 2, 1]),
        ("seed=int(1.5,2.5)", [1, 2]),
        ("seed=tag(log,choice(1,2))", [1, 2]),
        ("experiment=glob(table*,exclude=*8)", ["table6", "table7"]),
        ("windows=[[1,2]],[[3,4]]", ["[[1,2]]", "[[3,4]]"]),
    ],
)
def test_sweeps(override, values):
    composed, folder = configs([override, "hydra.mode=MULTIRUN"])
    assert folder == Path("multirun")
    assert [next(iter(each.swept.values())) for each in composed] == values


def test_the_folders_of_a_sweep():
    def folders(*words):
        return [each.config.out for each in configs(["seed=5,6", *words], multirun=True)[0]]

    assert (
        folders("out=a") == folders("hydra.run.dir=a") == ["a/multirun/seed=5", "a/multirun/seed=6"]
    )
    assert folders("hydra.sweep.dir=b", "hydra.sweep.subdir=${hydra.job.num}") == ["b/0", "b/1"]
    assert len({Path(out).parent for out in folders("hydra.sweep.dir=${now:%S%f}")}) == 1
    assert len({Path(out).parent for out in folders("out=${now:%S%f}")}) == 1
    assert folders("seed=7") == ["multirun/0"]
    with pytest.raises(InputError, match="the same folder"):
        folders("hydra.sweep.subdir=one")


@pytest.mark.parametrize(
    "sweep", ["range(0,1,0)", "range(0,1,0.0)", "interval(0,1)", "range(1,0)", "range(1e9)"]
)
def test_a_sweep_that_cannot_be_listed(sweep):
    with pytest.raises(InputError, match=r"carbon_tax|over 1,000"):
        configs([f"carbon_tax={sweep}"], multirun=True)


def test_a_key_of_ones_own_must_serve_something(tmp_path):
    with pytest.warns(InputNotice, match="serves only"):
        config_of("+population=3")
    (tmp_path / "study").mkdir()
    (tmp_path / "study/slip.yaml").write_text("# @package _global_\ncarbon_taxx: 1\n")
    (tmp_path / "study/dear.yaml").write_text("# @package _global_\nk: 1\ncarbon_tax: ${k}\n")
    assert configs(["+study=dear"], config_dir=tmp_path)[0][0].config.carbon_tax == 1
    with pytest.raises(InputError, match=r"did you mean 'carbon_tax'\? \(in a YAML file\)"):
        configs(["+study=slip"], config_dir=tmp_path)


def test_a_users_network_brings_its_own_figures_and_saved_policy(cli):
    save_folder(Path("网 络"), clean(**{"road": "公 路", "road/rail": "公 路/rail"}))
    cli("check", "网 络", "--set", "policy.carbon_tax=2", "--set", "policy.budget=9", "--remember")
    words = "instance=网 络", "modes.公 路.speed_kmh=7", "modes.rail.speed_kmh=8", "policy.budget=5"
    shown = yaml.safe_load(cli("reproduce", "-c", "job", *words).out)
    assert (shown["carbon_tax"], shown["policy"]["budget"]) == (2, 5)
    assert list(shown["experiments"]) == ["carbon_tax", "time_windows", "tax_sweep"]
    problem = context_of(*words).problem
    assert (problem.policy.carbon_tax, problem.policy.budget) == (2, 5)
    assert rates_and_transfers(problem.network)["modes"] == shown["modes"]
    assert [shown["modes"][mode]["speed_kmh"] for mode in ("公 路", "rail")] == [7, 8]
    assert [path.name for path in Path().iterdir()] == ["网 络"]
    assert config_of("instance=网 络", "instance=paper").instance.path is None


def test_paths_in_a_list_need_no_quotes():
    config = config_of("experiments.algorithms.files=[甲.xlsx, 2,nets/*.xlsx]")
    assert config.experiments["algorithms"]["files"] == ["甲.xlsx", "2", "nets/*.xlsx"]


def test_help_lists_the_groups(cli, capsys):
    with pytest.raises(SystemExit):
        cli("reproduce", "--help")
    assert "runner: dask, local" in capsys.readouterr().out


def test_an_own_yaml_with_a_sweep_in_it(cli):
    Path("my conf/experiment").mkdir(parents=True)
    Path("my conf/experiment/dear.yaml").write_text(
        "# @package _global_\ndefaults: [time_windows, _self_]\nwindows: [[70, 80]]\n"
        "modes: {highway: {cost_per_tkm: 0.25}}\n"
        "hydra: {mode: MULTIRUN, sweeper: {params: {carbon_tax: '0,1'}}}\n"
    )
    assert cli("reproduce", "--config-dir", "my conf", "experiment=dear", *QUICK).code == 0
    assert ",31000," in Path("multirun/table7.csv").read_text("utf-8")
    assert cli("redraw", "multirun/carbon_tax=1").code == 0
