"""The savings of Fig 12, which depend on the plan that they are measured from."""

import pandas as pd

from modalshift.replication import paper
from modalshift.study.statistics import PCT_DECIMALS

#: The paper quotes its savings to two decimals, and takes them from whole kilograms.
_QUOTE_TOLERANCE_PCT = 0.01


def saving_pct(before_kg: float, after_kg: float) -> float:
    """The percentage of the CO2 that is saved."""
    if not before_kg:
        return 0.0
    return round(100 * (1 - after_kg / before_kg), PCT_DECIMALS)


def with_papers_baseline(fig12: pd.DataFrame, is_papers_problem: bool) -> pd.DataFrame:
    """Add the CO2 of Table 6's untaxed plan, and the saving from it to the plan of least CO2.

    The printed plans break Table 5, so they are a baseline only without capacities. On another
    problem than the paper's, both columns are blank.
    """
    untaxed = paper.printed("table6").query("carbon_tax == 0")
    baseline = untaxed[["earliest_h", "latest_h"]].assign(
        printed_co2_no_tax_kg=untaxed["co2_kg"], reading="uncapacitated"
    )
    if not is_papers_problem:
        baseline = baseline.head(0)
    table = fig12.astype({"earliest_h": float, "latest_h": float})
    table = table.merge(baseline, on=["reading", "earliest_h", "latest_h"], how="left")
    return table.assign(saving_from_printed_pct=_saving_from_printed_pct(table, "co2_least_kg"))


def quoted_optima(fig12: pd.DataFrame) -> pd.DataFrame:
    """The windows whose quoted saving leads from the printed plan to the untaxed optimum."""
    saving_to_optimum = _saving_from_printed_pct(fig12, "co2_no_tax_kg")
    return fig12[(saving_to_optimum - fig12["printed_saving_pct"]).abs() <= _QUOTE_TOLERANCE_PCT]


def _saving_from_printed_pct(fig12: pd.DataFrame, column: str) -> "pd.Series[float]":
    """The saving from each window's printed plan to the CO2 in a column. Blanks stay blank."""
    savings = map(saving_pct, fig12["printed_co2_no_tax_kg"], fig12[column])
    return pd.Series(list(savings), fig12.index, dtype=float)
