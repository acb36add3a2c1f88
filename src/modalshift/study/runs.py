"""The table of single runs, and summaries of the repeated runs of one solver on one case."""

import math
from collections.abc import Iterable

import pandas as pd

from modalshift.study.runner.job import Row
from modalshift.study.statistics import HIT_TOLERANCE, gap_pct

#: The statuses of a run that ended with a proof.
PROVEN_STATUSES = ("optimal", "infeasible")
#: Costs that agree to this many decimals are equal. Further digits are noise from summing.
_COST_DECIMALS = 6


def with_columns(runs: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """A copy that has these columns. One that no run has filled is added as blanks."""
    return runs.reindex(columns=list(dict.fromkeys([*runs.columns, *names])))


def time_summary(repeats: pd.DataFrame) -> Row:
    """The median times of one run. For a user's algorithm, also the runs that passed the limit."""
    repeats = with_columns(repeats, ["cpu_s", "wall_s", "over_limit"])
    cells: Row = {"cpu_s": repeats["cpu_s"].median(), "wall_s": repeats["wall_s"].median()}
    if repeats["over_limit"].notna().any():
        cells["over_limit"] = int(repeats["over_limit"].eq(True).sum())
    return cells


def cost_summary(repeats: pd.DataFrame, optimum: float) -> Row:
    """The best run's plan and cost, and statistics of all the runs.

    The mean and the standard deviation are over the runs that found a valid plan. The shares of
    hits and of valid plans are over all runs. Gaps and hits are blank if the optimum is NaN.
    """
    costs = repeats["total_cost"].dropna().astype(float)
    best_run = {}
    if len(costs):
        runs_with_plan = repeats.loc[costs.index]
        best_run = runs_with_plan.iloc[int(costs.round(_COST_DECIMALS).argmin())].to_dict()
    hits = math.nan
    if not math.isnan(optimum):
        hits = (costs <= optimum * (1 + HIT_TOLERANCE)).sum()
    return {
        "modes": best_run.get("modes"),
        "investments": best_run.get("investments"),
        "cost": costs.min(),
        "co2_kg": best_run.get("co2_kg", math.nan),
        "gap_pct": gap_pct(costs.min(), optimum),
        "mean_cost": costs.mean(),
        "std_cost": round(costs.std(), _COST_DECIMALS),
        "mean_gap_pct": gap_pct(costs.mean(), optimum),
        "hit_pct": 100 * hits / len(repeats),
        "valid_pct": 100 * len(costs) / len(repeats),
    }


def with_prefix(prefix: str, cells: Row) -> Row:
    """Cells named for their solver, as ``ga_cost`` for ``cost``."""
    return {f"{prefix}_{name}": value for name, value in cells.items()}
