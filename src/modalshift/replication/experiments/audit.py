"""The audit: re-cost the printed plans, derive the findings, and vary the inferred settings."""

from dataclasses import replace

import pandas as pd

from modalshift.replication.audit import findings, recosting, sensitivity
from modalshift.replication.experiments import algorithms
from modalshift.replication.experiments.cases import ga_jobs
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job


def jobs(setting: Setting) -> list[Job]:
    """The GA at each population size, and the heuristic to compare it with."""
    own, ga = setting.config.experiments.audit, setting.config.solver.ga
    found = [job for job in algorithms.jobs(setting) if job.labels["solver"] == "heuristic"]
    for labels, problem in algorithms.instances(setting):
        for size in dict.fromkeys(own.populations if own else ()):
            named = {**labels, "solver": "ga", "population": size}
            found += ga_jobs(setting, problem, named, replace(ga, population=size))
    return found


def tables(setting: Setting, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Everything about the printed values is computed under the paper's own settings."""
    audit = recosting.recost()
    pairs, traces = recosting.taxed_beats_untaxed(audit), recosting.trace_savings()
    at_papers = sensitivity.window_results(setting, investment=None)
    return {
        "audit": audit,
        "audit_pairs": pairs,
        "audit_savings": traces,
        "audit_codings": recosting.try_codings(),
        "audit_transfers": at_papers["audit_transfers"],
        "findings": findings.derive(audit, pairs, traces, at_papers),
        "sensitivity": sensitivity.verdicts(setting, runs),
    }
