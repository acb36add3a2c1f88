"""Plan a study, run it, and save its results."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from modalshift.io.output.files import require_writable
from modalshift.model import InputError, InputNotice
from modalshift.replication.config import Config
from modalshift.replication.experiment import Experiment
from modalshift.replication.setting import Setting
from modalshift.study.runner.backends import Runner, workers
from modalshift.study.runner.checkpoints import Checkpoints
from modalshift.study.runner.execute import OnProgress, execute
from modalshift.study.runner.job import Job
from modalshift.study.saved import save_experiment

#: What a run may return beside its row, for `tables` alone.
_NOT_SAVED = ["history", "tables"]


class Part(NamedTuple):
    """One experiment of a study."""

    experiment: Experiment
    own: Any
    jobs: list[Job]


@dataclass(frozen=True)
class Study:
    """A checked configuration, with the jobs of each of its experiments."""

    setting: Setting
    parts: dict[str, Part]

    @property
    def out(self) -> Path:
        """The folder that receives results/ and figures/."""
        return Path(self.setting.config.out)


def plan_study(config: Config) -> Study:
    """Load every input and list every job. Whatever is wrong with them is raised here."""
    for folder in ("results", "figures"):
        require_writable(Path(config.out) / folder)
    experiments = sorted(map(Experiment, config.experiments), key=lambda each: each.order)
    if not experiments:
        raise InputError("no experiment is selected; name one, as in experiment=time_windows")
    if config.instance.path and (refused := [e.name for e in experiments if e.paper_only]):
        name = refused[-1]
        message = f"the experiment {name} is about the paper's corridor, not your own network"
        if "files" in config.experiments[name]:
            message += f"; it takes corridors of your own as 'experiments.{name}.files=[PATH]'"
        raise InputError(message)
    if any(experiment.timed for experiment in experiments):
        config = replace(config, n_jobs=1, runner=Runner("local"))
    setting, parts = Setting.of(config), {}
    setting.problem.check()
    for experiment in experiments:
        own = experiment.settings(config.experiments[experiment.name])
        jobs = list(experiment.module.jobs(setting, own))
        if not jobs:
            raise InputError(
                f"the experiment {experiment.name} has nothing to run with these settings"
            )
        parts[experiment.name] = Part(experiment, own, jobs)
    return Study(setting, parts)


def run_study(study: Study, progress: OnProgress) -> tuple[list[str], Callable[[], None]]:
    """Run and save. Returns a text for each failed run, and a function that forgets the runs.

    Until that function is called, running the same study again repeats only what failed.
    """
    config, checkpoints = study.setting.config, Checkpoints(study.out)
    jobs = [job for part in study.parts.values() for job in part.jobs]
    with workers(config.runner, config.n_jobs) as crashes:
        outcomes = execute(jobs, checkpoints, crashes, progress)
    failures: dict[str, str] = {}
    for name, part in study.parts.items():
        runs = pd.DataFrame(outcomes.labelled(part.jobs)).astype({"seed": "Int64"})
        tables = dict(part.experiment.module.tables(study.setting, part.own, runs))
        tables[f"runs/{name}"] = runs.drop(columns=_NOT_SAVED, errors="ignore")
        save_experiment(study.out, name, study.setting.record(name), tables)
        _notice_overruns(name, runs, config.solver.time_limit_s)
        for job in part.jobs:
            if error := outcomes.errors.get(job.key):
                failures.setdefault(job.key, f"{name}: {job.describe()}: {error}")
    return list(failures.values()), lambda: checkpoints.discard(job.key for job in jobs)


def _notice_overruns(experiment: str, runs: pd.DataFrame, limit_s: float) -> None:
    if "over_limit" not in runs or "solver" not in runs:
        return
    for solver, count in runs.loc[runs["over_limit"].eq(True), "solver"].value_counts().items():
        text = (
            f"{experiment}: {count} run(s) of {solver} passed solver.time_limit_s={limit_s:g}, "
            "and count as finding no plan"
        )
        warnings.warn(InputNotice(text), stacklevel=1)
