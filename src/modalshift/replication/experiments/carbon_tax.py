"""Table 6: each window with and without the carbon tax."""

import pandas as pd

from modalshift.replication.experiments.cases import case_jobs, case_table
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job


def jobs(setting: Setting) -> list[Job]:
    """No tax, and the configured tax."""
    own = setting.config.experiments.carbon_tax
    return case_jobs(setting, [0.0, setting.config.carbon_tax], bool(own and own.ga_variant))


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """table6."""
    return {"table6": case_table(setting, runs, "table6")}
