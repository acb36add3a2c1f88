"""How the verdicts move with the settings that the paper does not give.

A retrial runs the GA again at another population, or under another penalty.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from modalshift.model import Plan, Problem, evaluate
from modalshift.replication import bench, cases, paper
from modalshift.replication.audit.claims import GA_CLAIM, UNTESTED, WINDOW_CLAIMS, overall_test
from modalshift.replication.experiments import tax_sweep
from modalshift.solvers import GaParameters, solve
from modalshift.study.config import Config
from modalshift.study.contenders import Solvers
from modalshift.study.experiment import Context
from modalshift.study.runner.execute import Runner, run_here
from modalshift.study.runner.job import Job
from modalshift.study.runs import HIT_TOLERANCE, with_columns

_VERDICT_COLUMNS = ["setting", "value", "id", "verdict", "evidence"]


def papers_config(config: Config) -> Config:
    """The paper's own settings in place of any overrides, for the exact solver alone."""
    return Config(
        out=".",
        seed=0,
        repeats=1,
        n_jobs=1,
        carbon_tax=paper.PAPER_TAX,
        tons=None,
        investment=None,
        readings=paper.PAPER_READINGS,
        windows=paper.PAPER_WINDOWS,
        instance=config.instance,
        solver=Solvers(optimum="exact", backends=(), time_limit_s=300.0, ga=GaParameters()),
        runner=Runner("local"),
        experiments={},
        defaults=config.defaults,
    )


def window_results(config: Config) -> dict[str, pd.DataFrame]:
    """The tables that the claims about windows and taxes are tested on, without any GA run."""
    context = Context.of(config, cases.PAPERS_CORRIDOR)
    sweep = tax_sweep.Settings(taxes=())
    table6_runs = _unseeded_runs(cases.case_jobs(context, [0.0, config.carbon_tax]))
    return {
        "audit_transfers": _vary_transfers(context),
        "table6": cases.case_table(context, table6_runs, "table6"),
        **tax_sweep.tables(context, sweep, _unseeded_runs(tax_sweep.jobs(context, sweep))),
    }


def window_verdicts(config: Config) -> pd.DataFrame:
    """The verdict on each claim about windows and taxes, at the configured investment."""
    tables = window_results(config)
    rows = []
    for claim in WINDOW_CLAIMS:
        labels = {"setting": "investment", "value": config.investment, "id": claim.id}
        rows.append(labels | claim.under_each_reading(tables)._asdict())
    return pd.DataFrame(rows, columns=_VERDICT_COLUMNS)


def retrial_jobs(
    context: Context,
    instances: Sequence[bench.NumberedInstance],
    populations: Iterable[int],
    penalties: Iterable[tuple[float, str]],
) -> list[Job]:
    """The GA at each population and each (weight, form), and the solvers that it is measured by."""
    _, usual_form = context.config.solver.ga.chosen_penalty()
    jobs: list[Job] = []
    for population in dict.fromkeys(populations):
        labels = {"retrial": "population", "population": population, "penalty_form": usual_form}
        jobs += bench.contender_jobs(context, instances, ["ga"], **labels)
    for weight, form in dict.fromkeys(penalties):
        labels = {"retrial": "penalty", "penalty": weight, "penalty_form": form}
        jobs += bench.contender_jobs(context, instances, ["ga"], **labels)
    if jobs:
        rivals = ["exact", "heuristic"]
        jobs += bench.contender_jobs(context, instances, rivals, retrial="rival")
    return jobs


def retrial_verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    """The verdict on the GA at each population and each penalty of `retrial_jobs`."""
    runs = with_columns(runs, ["instance", "retrial", "population", "penalty", "penalty_form"])
    rival_runs = runs[runs["retrial"] == "rival"]
    optima = bench.references(rival_runs)
    rows = []
    for setting in ("population", "penalty"):
        retrials = runs[runs["retrial"] == setting].groupby([setting, "penalty_form"], sort=False)
        for (value, form), ga_runs in retrials:
            by_instance = bench.by_instance(pd.concat([ga_runs, rival_runs]), optima)
            verdict = GA_CLAIM.decide({"comparison_instances": by_instance})
            row = {"setting": setting, "value": value, "penalty_form": form, "id": GA_CLAIM.id}
            row |= verdict._asdict()
            if verdict.verdict != UNTESTED:
                row |= dict(overall_test(by_instance))
            rows.append(row)
    columns = [*_VERDICT_COLUMNS, "wins", "losses", "timing", "penalty_form"]
    return pd.DataFrame(rows, columns=columns)


def _unseeded_runs(jobs: Iterable[Job]) -> pd.DataFrame:
    return pd.DataFrame(run_here([job for job in jobs if job.seed is None]))


def _vary_transfers(context: Context) -> pd.DataFrame:
    """Whether each optimum stops being one when transfers are free and instant, or doubled."""
    rows = []
    for labels, problem in cases.window_problems(context):
        plan = solve(problem).plan
        if plan is not None:
            row = dict(labels)
            row["displaced_if_free"] = not _is_optimal(plan, _scale_transfers(problem, 0.0))
            row["displaced_if_doubled"] = not _is_optimal(plan, _scale_transfers(problem, 2.0))
            rows.append(row)
    return pd.DataFrame(rows)


def _is_optimal(plan: Plan, problem: Problem) -> bool:
    evaluation = evaluate(problem, plan)
    optimum = solve(problem).total_cost or 0.0
    return evaluation.feasible and evaluation.total_cost <= optimum * (1 + HIT_TOLERANCE)


def _scale_transfers(problem: Problem, factor: float) -> Problem:
    """A problem with the cost and the time of every transfer multiplied by a factor."""
    transfers = {}
    for key, transfer in problem.network.transfers.items():
        transfers[key] = replace(
            transfer, cost_per_t=factor * transfer.cost_per_t, time_h=factor * transfer.time_h
        )
    return replace(problem, network=replace(problem.network, transfers=transfers))
