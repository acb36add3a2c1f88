"""How the verdicts move with the settings that the paper does not give."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from modalshift.model import Problem, evaluate
from modalshift.replication import corridors, paper
from modalshift.replication.audit.claims import GA_CLAIM, WINDOW_CLAIMS
from modalshift.replication.audit.solver_claims import wins_and_losses
from modalshift.replication.audit.verdict import UNTESTED
from modalshift.replication.cases import case_jobs, case_table, windowed
from modalshift.replication.config import Config
from modalshift.replication.experiments import tax_sweep
from modalshift.replication.setting import Setting
from modalshift.solvers import GaParameters, solve
from modalshift.study.contenders import Solvers, with_columns
from modalshift.study.runner.backends import Runner
from modalshift.study.runner.execute import run_here
from modalshift.study.runner.job import Job
from modalshift.study.statistics import HIT

_COLUMNS = ["setting", "value", "id", "verdict", "evidence"]


def papers_config(config: Config) -> Config:
    """The paper's own settings, for the exact solver alone."""
    return Config(
        *(".", 0, 1, 1, paper.PAPER_TAX, None, None, paper.PAPER_READINGS, paper.PAPER_WINDOWS),
        instance=config.instance,
        solver=Solvers("exact", (), 300.0, GaParameters(), None),
        runner=Runner("local"),
        experiments={},
        defaults=config.defaults,
    )


def window_results(config: Config) -> dict[str, pd.DataFrame]:
    """The optima of the window and tax experiments."""
    setting, no_taxes = Setting.of(config), tax_sweep.Settings(())
    runs = pd.DataFrame(run_here(case_jobs(setting, [0.0, config.carbon_tax], ())))
    curves = [job for job in tax_sweep.jobs(setting, no_taxes) if job.seed is None]
    return {
        "audit_transfers": _vary_transfers(setting),
        "table6": case_table(setting, runs, "table6"),
        **tax_sweep.tables(setting, no_taxes, pd.DataFrame(run_here(curves))),
    }


def window_verdicts(config: Config) -> pd.DataFrame:
    """The verdict on each claim about windows and taxes, at the configured investment."""
    tables = window_results(config)
    rows = []
    for claim in WINDOW_CLAIMS:
        verdict = claim.decide(tables)
        rows.append(("investment", config.investment, claim.id, verdict.verdict, verdict.evidence))
    return pd.DataFrame(rows, columns=_COLUMNS)


def retrial_jobs(
    setting: Setting,
    instances: corridors.Instances,
    populations: Iterable[int],
    penalties: Iterable[float],
) -> list[Job]:
    """The GA at each other population and weight of its penalty, and what it is measured by."""
    known, form = setting.contenders, setting.config.solver.ga.chosen_penalty()[1]
    jobs = []
    for name, values in (("population", populations), ("penalty", penalties)):
        for value in dict.fromkeys(values):
            more = {"penalty_form": form} if name == "penalty" else {}
            ga = known["ga"].with_ga(**{name: value}, **more)
            jobs += corridors.contest(setting, instances, [ga], retrial=name, **{name: value})
    rivals = [known["exact"], known["heuristic"]] * bool(jobs)
    return jobs + corridors.contest(setting, instances, rivals, retrial="rival")


def retrial_verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    """The verdict on the GA for each of the `retrial_jobs`."""
    runs, rows = with_columns(runs, ["retrial", "population", "penalty"]), []
    rivals = runs[runs["retrial"] == "rival"]
    for name in ("population", "penalty"):
        for value, own in runs[runs["retrial"] == name].groupby(name, sort=False):
            each = corridors.by_instance(pd.concat([own, rivals]), corridors.optima(rivals))
            verdict = GA_CLAIM.decide({"comparison_instances": each})
            row = {"setting": name, "value": value, "id": GA_CLAIM.id, **verdict._asdict()}
            if verdict.verdict != UNTESTED:
                test = wins_and_losses(each)
                row |= {"wins": test["wins"], "losses": test["losses"]}
            rows.append(row)
    return pd.DataFrame(rows, columns=[*_COLUMNS, "wins", "losses", "timing"])


def _vary_transfers(setting: Setting) -> pd.DataFrame:
    """Whether each optimum is still one when transfers' time and cost are zeroed or doubled."""
    rows = []
    for labels, problem in windowed(setting):
        if (plan := solve(problem).plan) is None:
            continue
        row = dict(labels)
        for name, factor in (("free", 0.0), ("doubled", 2.0)):
            changed = _scale_transfers(problem, factor)
            kept, best = evaluate(changed, plan), solve(changed).total_cost or 0.0
            row[f"displaced_if_{name}"] = not kept.feasible or kept.total_cost > best * (1 + HIT)
        rows.append(row)
    return pd.DataFrame(rows)


def _scale_transfers(problem: Problem, factor: float) -> Problem:
    transfers = {
        key: replace(t, cost_per_t=factor * t.cost_per_t, time_h=factor * t.time_h)
        for key, t in problem.network.transfers.items()
    }
    return replace(problem, network=replace(problem.network, transfers=transfers))
