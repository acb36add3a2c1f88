"""Plan a study, run it, and save its results."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from modalshift.io.files import frame_csv, require_writable, write_atomically
from modalshift.model import InputError
from modalshift.replication.audit.claims import judge
from modalshift.replication.config import Config, Runner
from modalshift.replication.setting import Setting
from modalshift.study.runner.backends import workers
from modalshift.study.runner.checkpoints import Checkpoints
from modalshift.study.runner.execute import OnProgress, execute
from modalshift.study.runner.job import Job
from modalshift.study.saved import Saved, read_saved, save_experiment

_FOR_ANY_NETWORK = ("carbon_tax", "time_windows", "tax_sweep", "tradeoffs", "network_design")
_DEFAULT_FOR_OWN_NETWORK = _FOR_ANY_NETWORK[:3]


@dataclass(frozen=True)
class Study:
    """A checked configuration, with the jobs of each of its experiments."""

    setting: Setting
    jobs: dict[str, list[Job]]

    @property
    def out(self) -> Path:
        """The folder that receives results/ and figures/."""
        return Path(self.setting.config.out)


def plan_study(config: Config) -> Study:
    """Load every input and list every job. Whatever is wrong with them is raised here."""
    for folder in ("results", "figures"):
        require_writable(Path(config.out) / folder)
    names = config.experiments.names()
    if config.instance.path is not None:
        if {"audit", "tradeoffs"} <= set(names):  # experiment=all
            names = list(_DEFAULT_FOR_OWN_NETWORK)
        if not set(names) <= set(_FOR_ANY_NETWORK):
            raise InputError(f"on your own network, run one of: {', '.join(_FOR_ANY_NETWORK)}")
        dropped: dict[str, Any] = {n: None for n in config.experiments.names() if n not in names}
        config = replace(config, experiments=replace(config.experiments, **dropped))
    if "benchmark" in names:  # Timings need the machine to themselves.
        config = replace(config, n_jobs=1, runner=Runner("local"))
    setting = Setting.of(config)
    return Study(setting, {name: experiment_named(name).jobs(setting) for name in names})


def run_study(study: Study, progress: OnProgress) -> tuple[list[str], Callable[[], None]]:
    """Run and save. Returns a line for each failed run, and a function that forgets the runs.

    Until that function is called, running the same study again repeats only what failed.
    """
    config, checkpoints = study.setting.config, Checkpoints(study.out)
    jobs = [job for each in study.jobs.values() for job in each]
    with workers(config.runner, config.n_jobs) as crashes:
        outcomes = execute(jobs, checkpoints, crashes, progress)
    failures: dict[str, str] = {}
    for name, own in study.jobs.items():
        runs = pd.DataFrame(outcomes.labelled(own)).astype({"seed": "Int64"})
        tables = experiment_named(name).tables(study.setting, runs)
        tables[f"runs/{name}"] = runs.drop(columns="history", errors="ignore")
        save_experiment(study.out, name, study.setting, tables)
        for job in own:
            if job.key in outcomes.errors:
                failures.setdefault(
                    job.key, f"{name}: {job.describe()}: {outcomes.errors[job.key]}"
                )
    return list(failures.values()), lambda: checkpoints.discard(job.key for job in jobs)


def experiment_named(name: str) -> Any:
    """The module of an experiment."""
    return importlib.import_module(f"modalshift.replication.experiments.{name}")


def judge_saved(out: Path) -> Saved:
    """Read all that ``out`` now holds and, if the audit is among it, judge the claims on it."""
    saved = read_saved(out)
    if not saved.meta:
        raise InputError(f"{out / 'results'} holds no results; run modalshift reproduce first")
    if "audit" in saved.meta:
        claims = saved.tables["claims"] = judge(saved.tables, saved.meta)
        write_atomically(out / "results/claims.csv", frame_csv(claims))
    return saved
