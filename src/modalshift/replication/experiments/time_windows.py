"""Table 7: each window, with the carbon tax."""

import pandas as pd

from modalshift.replication.experiments.cases import case_jobs, case_table
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job


def jobs(setting: Setting) -> list[Job]:
    """The configured tax only."""
    own = setting.config.experiments.time_windows
    return case_jobs(setting, [setting.config.carbon_tax], bool(own and own.ga_variant))


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """table7."""
    return {"table7": case_table(setting, runs, "table7")}
