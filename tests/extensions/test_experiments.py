"""The experiments beyond the paper, at small sizes."""

from pathlib import Path

import pytest

from modalshift.study.report import planned_files
from modalshift.study.saved import LEDGER_FILE
from tests.studies import QUICK, files_in, study_of

SMALL = {
    "tuning": "legs=[3] instances=2 populations=[4] penalties.scaled=[2] penalties.adaptive=[3]",
    "timetables": "modes=[railway] every_h=[0,24] phases=1 deadlines_h=[200] high_tax=2",
    "policies": "cut=0.1 trading_share=0.9 offset_share=0.5",
    "uncertainty": "spread=0.5 scenarios=2 points=2 counts=[1] draws=1 fresh=2",
    "carbon_path": "mean_per_tonne=[0] shown_per_tonne=300",
    "network_design": "max_tax=0.1",
    "benchmark": """seeds=1 corridor_legs=[3] long_corridor_legs=[] road_cities=[9]
        road_peers_up_to=0 detour_cities=9 detour_factors=[] design_cities=9 design_shipments=2
        design_seeds=1 design_capacity_shares=[0] whole_process=false time_limit_s=9""",
}


@pytest.mark.parametrize("name", SMALL)
def test_an_experiment_writes_the_files_that_it_names(cli, name):
    words = f"experiment={name}", *QUICK, *(f"experiments.{name}.{k}" for k in SMALL[name].split())
    assert cli("reproduce", *words).code == 0
    assert set(files_in(Path())) == {*planned_files(study_of(*words)), LEDGER_FILE}
