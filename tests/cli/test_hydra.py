"""The habits of Hydra's pages on overrides and multirun."""

from pathlib import Path

import pytest
import yaml

from modalshift import InputError, InputNotice
from modalshift.cli.hydra_config import configs
from tests.files import clean, save_folder
from tests.studies import QUICK, config_of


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
        ("experiment=glob(t*,exclude=[tr*,tu*,timet*])", ["tax_sweep", "time_windows"]),
        ("windows=[[1,2]],[[3,4]]", ["[[1,2]]", "[[3,4]]"]),
    ],
)
def test_sweeps(override, values):
    composed, is_sweep = configs([override, "hydra.mode=MULTIRUN"])
    assert is_sweep and [next(iter(each.swept.values())) for each in composed] == values


@pytest.mark.parametrize("sweep", ["range(0,1,0)", "range(0,1,0.0)", "interval(0,1)", "range(1,0)"])
def test_a_sweep_that_cannot_be_listed(sweep):
    with pytest.raises(InputError, match="carbon_tax"):
        configs([f"carbon_tax={sweep}"], multirun=True)


def test_adding_removing_and_interpolating():
    assert (
        config_of("++seed=3", "+repeats=4", "solver.ga={generations:7}").solver.ga.generations == 7
    )
    assert config_of("windows.0=[1,2]").windows[:2] == ((1, 2), (30, 40))
    assert config_of("policy.carbon_tax=2", "late_cost=3").policy.late_cost == 3
    with pytest.warns(InputNotice, match="only serves"):
        assert config_of("+rate=0.3", "carbon_tax=${rate}").carbon_tax == 0.3
    lean = config_of("~experiments.audit", "~solver.variant", "~seed=0", "~runner", "~tons")
    assert "audit" not in lean.experiments and (lean.solver.variant, lean.seed) == (None, 0)
    assert list(config_of("experiment=[tuning,tradeoffs]").experiments) == ["tuning", "tradeoffs"]


def test_cfg_prints_the_instances_own_names_and_runs_nothing(cli):
    shown = yaml.safe_load(cli("reproduce", "--cfg", "job", "modes.highway.cost_per_tkm=0.25").out)
    assert shown["modes"]["highway"] == {
        "cost_per_tkm": 0.25,
        "co2_kg_per_tkm": 0.283,
        "speed_kmh": 80,
    }
    assert list(Path().iterdir()) == []
    save_folder(Path("net"), clean(**{"road": "公 路", "road/rail": "公 路/rail"}))
    words = "instance=net", "modes.公 路.speed_kmh=7", "-p", "modes"
    assert yaml.safe_load(cli("reproduce", "-c", "job", *words).out)["公 路"]["speed_kmh"] == 7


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
    assert cli("redraw", "out=multirun/carbon_tax=1").code == 0
