"""Beyond the paper: which terminals the example's flows justify, at each carbon tax."""

import tempfile
from pathlib import Path

import pandas as pd

from modalshift.analysis.summary import terminal_ranges
from modalshift.io import load
from modalshift.io.example import write_example
from modalshift.replication.experiments.cases import optimum_options
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve


def jobs(setting: Setting) -> list[Job]:
    """One exact tax curve: of a user's own network, or of what ``init --flows`` writes."""
    own, problem = setting.config.experiments.network_design, setting.problem
    if setting.config.instance.path is None:
        with tempfile.TemporaryDirectory() as folder:
            write_example(Path(folder), flows=True)
            problem = load(folder)
    options = {**optimum_options(setting), "curve": "tax_curve", "max_tax": own and own.max_tax}
    return [Job(compute_curve, problem, options)]


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """network_design, and the taxes at which each terminal is built."""
    curve = runs.drop(columns=["repeat", "seed"])
    ranges = terminal_ranges(curve.reindex(columns=["tax_from", "tax_to", "investments"]))
    return {"network_design": curve, "network_design_terminals": ranges}
