"""The savings of Fig 12, which depend on the plan that they are measured from."""

import pandas as pd

from modalshift.replication import paper

#: The paper quotes its savings to two decimals, and takes them from whole kilograms.
_QUOTED_TO_PCT = 0.01


def saving_pct(before_kg: float, after_kg: float) -> float:
    """The share of the CO2 that is saved."""
    return round(100 * (1 - after_kg / before_kg), 8) if before_kg else 0.0


def with_papers_baseline(fig12: pd.DataFrame, is_papers_problem: bool) -> pd.DataFrame:
    """Add the saving from Table 6's untaxed plan to the plan of least CO2.

    The printed plans break Table 5, so they are a baseline only without capacities.
    """
    untaxed = paper.printed("table6").query("carbon_tax == 0")
    untaxed = untaxed.rename(columns={"co2_kg": "printed_co2_no_tax_kg"})
    baseline = untaxed[["earliest_h", "latest_h", "printed_co2_no_tax_kg"]]
    baseline = baseline.assign(reading="uncapacitated")
    if not is_papers_problem:
        baseline = baseline.iloc[:0]
    table = fig12.astype({"earliest_h": float, "latest_h": float})
    table = table.merge(baseline, on=["reading", "earliest_h", "latest_h"], how="left")
    return table.assign(saving_from_printed_pct=_from_printed_pct(table, "co2_least_kg"))


def both_savings(saved_fig12: pd.DataFrame) -> pd.DataFrame:
    """A saved fig12 with both savings. One from the first two releases lacks the paper's."""
    if "saving_from_printed_pct" in saved_fig12:
        return saved_fig12
    return with_papers_baseline(saved_fig12, bool(saved_fig12["printed_saving_pct"].notna().any()))


def quoted_optima(fig12: pd.DataFrame) -> pd.DataFrame:
    """The windows whose quoted saving leads from the printed plan to the untaxed optimum."""
    to_optimum = _from_printed_pct(fig12, "co2_no_tax_kg")
    return fig12[(to_optimum - fig12["printed_saving_pct"]).abs() <= _QUOTED_TO_PCT]


def _from_printed_pct(fig12: pd.DataFrame, column: str) -> "pd.Series[float]":
    """The saving from each window's printed plan to the CO2 in a column; blank without either."""
    savings = map(saving_pct, fig12["printed_co2_no_tax_kg"], fig12[column])
    return pd.Series(list(savings), fig12.index, dtype=float)
