"""Plan a study, run it, and save its results."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from modalshift.io.output.files import require_writable
from modalshift.model import InputError, InputNotice
from modalshift.study.config import Config
from modalshift.study.experiment import Catalogue, Context, Experiment
from modalshift.study.runner.execute import Checkpoints, OnProgress, Runner, execute, workers
from modalshift.study.runner.job import Job
from modalshift.study.saved import RUNS_DIGEST, Ledger, runs_digest, runs_table, save_experiment

#: These cells of a run serve its experiment's ``tables``, and are too large for results/runs/.
_COLUMNS_NOT_SAVED = ["history", "progress", "front", "tables"]


class PlannedExperiment(NamedTuple):
    """One experiment of a study, with its checked settings and its jobs."""

    experiment: Experiment
    settings: Any
    jobs: list[Job]


@dataclass(frozen=True)
class Study:
    """A checked configuration, with the jobs of each of its experiments."""

    context: Context
    parts: dict[str, PlannedExperiment]

    @property
    def out(self) -> Path:
        """The folder that receives results/ and figures/."""
        return Path(self.context.config.out)

    @property
    def jobs(self) -> list[Job]:
        """The jobs of all its experiments."""
        return [job for part in self.parts.values() for job in part.jobs]


def plan_study(config: Config, catalogue: Catalogue) -> Study:
    """Load every input and list every job, so that any fault is raised before anything runs."""
    for folder in ("results", "figures"):
        require_writable(Path(config.out) / folder)
    experiments = [catalogue.experiment(name) for name in config.experiments]
    experiments.sort(key=lambda experiment: experiment.order)
    if not experiments:
        raise InputError("no experiment is selected; name one, as in experiment=time_windows")
    if config.instance.path:
        # A later experiment brings in the earlier ones that it needs, so the user named the last.
        for experiment in reversed(experiments):
            _require_own_network_accepted(experiment, config, catalogue.built_in.description)
    if any(experiment.timed for experiment in experiments):
        config = replace(config, n_jobs=1, runner=Runner("local"))
    context = Context.of(config, catalogue.built_in)
    context.problem.check()

    parts = {}
    for experiment in experiments:
        name = experiment.name
        problem = context.problem
        if (problem.periods or problem.may_leave_behind) and not experiment.takes_periods:
            raise InputError(f"the experiment {name} takes neither periods nor freight left behind")
        settings = experiment.settings(config.experiments[name] or {})
        jobs = list(experiment.jobs(context, settings))
        if not jobs:
            raise InputError(f"the experiment {name} has nothing to run with these settings")
        parts[name] = PlannedExperiment(experiment, settings, jobs)
    _warn_of_idle_algorithms(context, parts)
    return Study(context, parts)


def run_study(study: Study, ledger: Ledger, progress: OnProgress) -> list[str]:
    """Run the jobs, save each experiment's tables, and return a text for each failed run.

    Finished runs are kept as checkpoints. Until `discard_checkpoints` is called, running the same
    study again repeats only what failed.
    """
    config = study.context.config
    with workers(config.runner, config.n_jobs) as crash:
        outcomes = execute(study.jobs, Checkpoints(study.out), crash, progress)
    failures: dict[str, str] = {}  # By key, so that a run of two experiments is reported once.
    for name, part in study.parts.items():
        runs = pd.DataFrame(outcomes.labelled(part.jobs)).astype({"seed": "Int64"})
        tables = dict(part.experiment.tables(study.context, part.settings, runs))
        runs = runs.drop(columns=_COLUMNS_NOT_SAVED, errors="ignore")
        tables[runs_table(name)] = runs
        about = study.context.record(name)
        if not part.experiment.timed:
            about[RUNS_DIGEST] = runs_digest(runs)
        save_experiment(ledger, name, about, tables)
        _warn_of_overruns(name, runs, config.solver.time_limit_s)
        for job in part.jobs:
            if job.key in outcomes.errors and job.key not in failures:
                failures[job.key] = f"{name}: {job.describe()}: {outcomes.errors[job.key]}"
    return list(failures.values())


def discard_checkpoints(study: Study) -> None:
    """Forget a study's finished runs, so that the next study starts from nothing."""
    Checkpoints(study.out).discard(job.key for job in study.jobs)


def _require_own_network_accepted(experiment: Experiment, config: Config, subject: str) -> None:
    name = experiment.name
    if experiment.refuses_own_network:
        message = f"the experiment {name} is about {subject}, not your own network"
        if "files" in (config.experiments[name] or {}):
            message += f"; it takes networks of your own as 'experiments.{name}.files=[PATH]'"
        raise InputError(message)


def _warn_of_idle_algorithms(context: Context, parts: dict[str, PlannedExperiment]) -> None:
    for name in context.config.solver.custom:
        algorithm = context.contenders[name].options["solver"]
        for experiment, part in parts.items():
            if not any(job.options.get("solver") == algorithm for job in part.jobs):
                reason = "it compares no algorithms; comparison and pareto do"
                if getattr(part.settings, "solvers", None):
                    reason = f"experiments.{experiment}.solvers leaves it out"
                warnings.warn(
                    InputNotice(f"{experiment} does not run {name}: {reason}"), stacklevel=1
                )


def _warn_of_overruns(experiment: str, runs: pd.DataFrame, limit_s: float) -> None:
    if "over_limit" not in runs or "solver" not in runs:
        return
    late_runs = runs[runs["over_limit"].eq(True)]
    for solver, count in late_runs["solver"].value_counts().items():
        text = (
            f"{experiment}: {count} run(s) of {solver} passed solver.time_limit_s={limit_s:g}, "
            "and count as finding no plan"
        )
        warnings.warn(InputNotice(text), stacklevel=1)
