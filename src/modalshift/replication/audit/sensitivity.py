"""How the verdicts move with the two settings that the paper does not give."""

from dataclasses import replace

import pandas as pd

from modalshift.model import Problem, evaluate
from modalshift.replication import paper
from modalshift.replication.audit.claims import GA_CLAIM, WINDOW_CLAIMS
from modalshift.replication.experiments import carbon_tax, tax_sweep
from modalshift.replication.experiments.cases import HIT, windowed
from modalshift.replication.setting import Setting
from modalshift.solvers import solve
from modalshift.study.runner.execute import run_here


def verdicts(setting: Setting, runs: pd.DataFrame) -> pd.DataFrame:
    """Each affected claim's verdict at each investment and each population size."""
    own, rows = setting.config.experiments.audit, []
    for investment in dict.fromkeys(own.investments if own else ()):
        tables = window_results(setting, investment)
        rows += [("investment", investment, c.id, *c.decide(tables)) for c in WINDOW_CLAIMS]
    for size in dict.fromkeys(own.populations if own and len(runs) else ()):
        chosen = runs[(runs["population"] == size) | (runs["solver"] == "heuristic")]
        rows.append(
            ("population", size, GA_CLAIM.id, *GA_CLAIM.decide({"runs/algorithms": chosen}))
        )
    return pd.DataFrame(rows, columns=["setting", "value", "id", "verdict", "evidence"])


def window_results(setting: Setting, investment: float | None) -> dict[str, pd.DataFrame]:
    """The optima of the window and tax experiments, under the paper's settings but for one."""
    config = replace(
        setting.config,
        carbon_tax=paper.PAPER_TAX,
        tons=None,
        investment=investment,
        readings=paper.PAPER_READINGS,
        windows=paper.PAPER_WINDOWS,
        solver=replace(setting.config.solver, optimum="exact"),
    )
    varied = replace(Setting.of(config), with_ga=False)
    tables = {"audit_transfers": _vary_transfers(varied)}
    for experiment in (carbon_tax, tax_sweep):
        tables |= experiment.tables(varied, pd.DataFrame(run_here(experiment.jobs(varied))))
    return tables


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
